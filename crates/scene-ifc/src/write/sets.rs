//! Properties as attributes, and as sets of properties and quantities.

use std::fmt::{self, Display};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use scene_core::ifc::{SiUnit, measured_kind};
use scene_core::{Property, Report};

use super::place::PROJECT_UNITS;
use super::records::{Id, List, Optional};
use super::values::{Typed, as_attribute, names_quantities};
use super::{Bond, Output};
use crate::codes;
use crate::read::items::OWN_ATTRIBUTES;
use crate::schema::Class;
use crate::step::text::Quoted;

/// The attributes of an entity that is being put together. It shows as its record.
pub(super) struct Fields {
    pub(super) class: Rc<Class>,
    params: Vec<Option<String>>,
}

impl Fields {
    pub(super) fn new(class: Rc<Class>, guid: String) -> Self {
        let mut fields = Self { params: vec![None; class.attributes.len()], class };
        fields.put("GlobalId", guid);
        fields
    }

    /// Sets an attribute, if the class has it.
    pub(super) fn put(&mut self, attribute: &str, param: impl Display) {
        if let Some(position) = self.class.position(attribute) {
            self.params[position] = Some(param.to_string());
        }
    }

    pub(super) fn get(&self, attribute: &str) -> Option<&str> {
        self.params[self.class.position(attribute)?].as_deref()
    }

    /// Takes those properties of a group that can be attributes of the class.
    pub(super) fn take_attributes(
        &mut self,
        group: &str,
        properties: &mut Vec<&Property>,
        report: &mut Report,
    ) {
        properties.retain(|property| {
            let position =
                (&*property.group == group).then(|| self.class.position(&property.name)).flatten();
            // A node's name is no property, even if it has one that is called so.
            let is_free = |&at: &usize| {
                self.params[at].is_none() && !(group.is_empty() && &*property.name == "Name")
            };
            let Some(position) = position.filter(is_free) else { return true };
            self.params[position] = as_attribute(property, &self.class.attributes[position], 1.0);
            if self.params[position].is_some()
                && property.unit.as_deref().is_some_and(|unit| unit != "METRE")
            {
                report.record(codes::IN_METRES, &property.name);
            }
            self.params[position].is_none()
        });
        // The schema wants to be told what a type of the user's own is.
        let explanation =
            if self.class.is_a("IfcTypeObject") { "ElementType" } else { "ObjectType" };
        if self.get("PredefinedType") == Some(".USERDEFINED.") && self.get(explanation).is_none() {
            self.put(explanation, "''");
        }
    }

    /// Gives each required enumeration that has no value the item that says so, and tells whether
    /// all that the class requires is then there.
    pub(super) fn complete(&mut self) -> bool {
        let mut required =
            self.class.attributes.iter().zip(&mut self.params).filter(|(it, _)| !it.is_optional);
        required.all(|(attribute, param)| {
            let unknown = Property::new("", "", "NOTDEFINED");
            *param = param.take().or_else(|| as_attribute(&unknown, attribute, 1.0));
            param.is_some()
        })
    }
}

impl Display for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            self.class.category,
            List(self.params.iter().map(|it| Optional(it.as_ref())))
        )
    }
}

/// The project's unit for a measure.
fn project_unit(type_name: &str) -> Option<&'static str> {
    let kind = measured_kind(type_name)?;
    let measures = |name: &&str| {
        SiUnit::parse(name).is_some_and(|it| it.unit_type.strip_suffix("UNIT") == Some(kind))
    };
    PROJECT_UNITS.into_iter().find(measures)
}

/// The sets and members that have been written. Equal ones are written once.
#[derive(Default)]
pub(super) struct Sets {
    /// By their record.
    members: HashMap<String, Id>,
    sets: HashMap<(scene_core::Text, Vec<Id>), Id>,
}

impl Sets {
    /// Gives an object a set for each group.
    pub(super) fn add(
        &mut self,
        object: Id,
        mut properties: Vec<&Property>,
        output: &mut Output<'_>,
    ) {
        let set_name = |property: &&'_ Property| match &*property.group {
            "" => OWN_ATTRIBUTES.into(),
            _ => property.group.clone(),
        };
        let mut ranks = HashMap::default();
        for (rank, property) in properties.iter().enumerate() {
            ranks.entry(set_name(property)).or_insert(rank);
        }
        properties.sort_by_cached_key(|property| ranks[&set_name(property)]);
        for group in properties
            .chunk_by(|one, next| one.group == next.group || set_name(one) == set_name(next))
        {
            let set = self.set(set_name(&group[0]), group, output);
            output.bind(Bond::Properties, set, object);
        }
    }

    fn set(
        &mut self,
        name: scene_core::Text,
        properties: &[&Property],
        output: &mut Output<'_>,
    ) -> Id {
        let typed = |property: &&Property| {
            // A measure without a unit would be read in the project's.
            Typed::new(property, |type_name| {
                property.unit.is_some() || project_unit(type_name).is_none()
            })
        };
        let values: Vec<Typed> = properties.iter().map(typed).collect();
        let quantity = |(value, property): (&Typed, &&Property)| {
            value.quantity_class(property.unit.as_deref())
        };
        let quantities: Option<Vec<_>> = values.iter().zip(properties).map(quantity).collect();
        let quantities = quantities.filter(|_| names_quantities(&name));
        let mut taken: HashSet<&str> = properties.iter().map(|property| &*property.name).collect();
        let given = taken.clone();
        let mut numbers = 2_u64..;
        let mut members = Vec::with_capacity(properties.len());
        for (index, (property, value)) in properties.iter().zip(&values).enumerate() {
            if value.is_approximate {
                output.report.record(codes::VALUE_AS_TEXT, &property.name);
            }
            let numbered = (!taken.remove(&*property.name)).then(|| {
                output.report.record(codes::NAME_REPEATED, &property.name);
                let mut names =
                    numbers.by_ref().map(|number| format!("{} ({number})", property.name));
                names.find(|name| !given.contains(name.as_str())).unwrap_or_default()
            });
            let name = Quoted(numbered.as_deref().unwrap_or(&property.name));
            let unit = property
                .unit
                .as_deref()
                .filter(|&unit| Some(unit) != project_unit(&value.type_name));
            let unit = Optional(unit.map(|unit| output.units.get(unit, &mut output.records)));
            let record = match &quantities {
                Some(classes) => {
                    format!("{}({name},$,{unit},{},$)", classes[index], value.values[0])
                }
                None => format!("{}({name},$,{},{unit})", value.property_class(), value.param()),
            };
            members.push(
                *self.members.entry(record).or_insert_with_key(|record| output.records.add(record)),
            );
        }
        *self.sets.entry((name, members)).or_insert_with_key(|(name, members)| {
            let (guid, name, members) = (output.new_guid(name), Quoted(name), List(members));
            match quantities {
                Some(_) => output
                    .records
                    .add(format_args!("IFCELEMENTQUANTITY({guid},$,{name},$,$,{members})")),
                None => {
                    output.records.add(format_args!("IFCPROPERTYSET({guid},$,{name},$,{members})"))
                }
            }
        })
    }
}
