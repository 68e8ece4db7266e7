//! Finding, changing and adding the members of sets.

use scene_core::Property;

use super::{Editor, Record, refusal};
use crate::read::items::OWN_ATTRIBUTES;
use crate::step::Entity;
use crate::step::text::Quoted;
use crate::write::records::{Id, Optional};
use crate::write::values::{Typed, as_attribute, spelt};
use crate::{Result, Schema, codes};

/// The attributes that list the members of sets and of complex properties.
const MEMBERS: [&str; 3] = ["HasProperties", "Quantities", "HasQuantities"];
/// Levels of complex properties that a name is looked for in.
const MAX_NESTING: usize = 8;

/// Where a value is below a set.
pub(super) struct Path {
    /// The index among the members, at each level.
    steps: Vec<usize>,
    /// The attribute of the last entity, if that holds several values.
    part: Option<String>,
}

impl<'m> Editor<'_, 'm> {
    /// The attribute that lists the members of a set or complex property, and those members.
    pub(super) fn members(&self, id: u32) -> Option<(&'static str, Vec<u32>)> {
        MEMBERS.into_iter().find_map(|name| {
            let list = self.overlay.attribute(id, name).filter(|list| !list.is_null())?;
            Some((name, list.references().collect()))
        })
    }

    pub(super) fn is_empty(&self, id: u32) -> bool {
        self.users.get(&id).is_none_or(|&users| users == 1)
            && self.overlay.is_changed(id)
            && self.members(id).is_some_and(|(_, members)| members.is_empty())
    }

    /// The way from a set down to the value that a scene calls `name`.
    pub(super) fn find(&self, owner: u32, name: &str, depth: usize) -> Option<Path> {
        let Some((_, members)) = self.members(owner) else {
            // Bounded and table properties, and predefined sets, hold several values.
            let is_held = !matches!(name, "Name" | "GlobalId" | "OwnerHistory")
                && self.overlay.attribute(owner, name).is_some_and(|value| !value.is_null());
            return is_held.then(|| Path { steps: Vec::new(), part: Some(name.to_owned()) });
        };
        members.iter().enumerate().rev().find_map(|(index, &member)| {
            let own = self.overlay.attribute(member, "Name")?.text().unwrap_or_default();
            let mut path = match name.strip_prefix(&*own)? {
                "" if self.members(member).is_none() => Path { steps: Vec::new(), part: None },
                rest if depth < MAX_NESTING => {
                    self.find(member, rest.strip_prefix('/')?, depth + 1)?
                }
                _ => return None,
            };
            path.steps.insert(0, index);
            Some(path)
        })
    }

    /// Changes the value at the end of a path below an entity that is the product's alone. Without
    /// a value `before`, removes it.
    pub(super) fn change(
        &mut self,
        id: u32,
        path: &Path,
        property: &Property,
        before: Option<&Property>,
    ) -> Result<()> {
        let (Some((&index, steps)), Some((list, mut members))) =
            (path.steps.split_first(), self.members(id))
        else {
            return self.change_value(id, path.part.as_deref(), property, before);
        };
        let rest = Path { steps: steps.to_vec(), part: path.part.clone() };
        let is_gone = before.is_none() && rest.steps.is_empty() && rest.part.is_none();
        if !is_gone {
            members[index] = self.own(members[index])?;
            self.change(members[index], &rest, property, before)?;
        }
        if is_gone || self.is_empty(members[index]) {
            self.release(members.remove(index));
        }
        self.update(id, |record| record.put_references(list, &members));
        Ok(())
    }

    fn change_value(
        &mut self,
        id: u32,
        part: Option<&str>,
        property: &Property,
        before: Option<&Property>,
    ) -> Result<()> {
        let Some(mut record) = self.overlay.get(id) else { return Ok(()) };
        let Some(before) = before else {
            self.update(id, |record| record.put(part.unwrap_or_default(), "$"));
            return Ok(());
        };
        let value = self.typed(property);
        let field = record.class.attributes.iter().copied().find(|attribute| match part {
            Some(part) => attribute.name == part,
            None => attribute.name.ends_with("Value") || attribute.name.ends_with("Values"),
        });
        let param = field.and_then(|field| match field.type_name {
            "IfcValue" if value.values.is_empty() || field.is_list == value.is_list => {
                Some(value.param())
            }
            "IfcValue" if field.is_list => Some(format!("({})", value.param())),
            "IfcValue" => None,
            _ if part.is_some() => as_attribute(property, &field, self.length_unit),
            declared => spelt(&property.value, &declared.to_ascii_uppercase())
                .filter(|it| !it.starts_with('-')),
        });
        match field.zip(param) {
            Some((field, param)) => record.put(field.name, param),
            None if part.is_none() && record.class.is_a("IfcProperty") => {
                let mut other = Record::empty(self.class(value.property_class()));
                other.copy(&record, &["Name", "Description", "Specification", "Unit"]);
                other.put(if value.is_list { "ListValues" } else { "NominalValue" }, value.param());
                record = other;
            }
            None => return refusal(&format!("an {} cannot hold that value", record.class.name())),
        }
        if property.unit != before.unit || property.source_type != before.source_type {
            record.put("Unit", self.unit(property, &value));
        }
        self.overlay.put(id, Some(record));
        Ok(())
    }

    fn typed(&mut self, property: &Property) -> Typed {
        /// The types that our table allows in IFC4, and that IFC2X3 lacks.
        const NEW_IN_IFC4: [&str; 6] = [
            "IFCDATE",
            "IFCDATETIME",
            "IFCTIME",
            "IFCDURATION",
            "IFCPOSITIVEINTEGER",
            "IFCNONNEGATIVELENGTHMEASURE",
        ];
        let is_old = self.graph.model.schema() == Schema::Ifc2x3;
        let value = Typed::new(property, |name| !(is_old && NEW_IN_IFC4.contains(&name)));
        if value.is_approximate {
            self.report.record(codes::VALUE_AS_TEXT, &property.name);
        }
        value
    }

    /// The unit that a member must name, as the project's is another.
    fn unit(&mut self, property: &Property, value: &Typed) -> Optional<Id> {
        let unit = property
            .unit
            .as_ref()
            .filter(|&unit| Some(unit) != self.units.of_type(Some(&value.type_name)));
        Optional(unit.map(|unit| self.unit_records.get(unit, &mut self.overlay.records)))
    }

    /// Adds a member to one of the `named` sets that can hold it, or else to a new set.
    pub(super) fn add(
        &mut self,
        product: Entity<'m>,
        property: &Property,
        named: &[usize],
        sets: &mut Vec<u32>,
    ) -> Result<()> {
        let value = self.typed(property);
        let quantity = value.quantity_class(property.unit.as_deref());
        let fitting = named.iter().find_map(|&at| match self.members(sets[at])? {
            ("Quantities", members) => quantity.map(|class| (at, "Quantities", members, class)),
            (list, members) => Some((at, list, members, value.property_class())),
        });
        let mut member =
            Record::empty(self.class(fitting.as_ref().map_or(value.property_class(), |it| it.3)));
        member.put("Name", Quoted(&property.name));
        member.put("Unit", self.unit(property, &value));
        let field = member
            .class
            .attributes
            .iter()
            .find(|it| it.name.ends_with("Value") || it.name.ends_with("Values"));
        if let Some(field) = field.copied() {
            member.put(
                field.name,
                if field.type_name == "IfcValue" { value.param() } else { value.values.concat() },
            );
        }
        let member = self.overlay.add(member)?;
        if let Some((at, list, mut members, _)) = fitting {
            members.push(member);
            self.own_set(product, &mut sets[at])?;
            self.update(sets[at], |record| record.put_references(list, &members));
            return Ok(());
        }
        let mut set = self.rooted("IfcPropertySet", product.id());
        set.put(
            "Name",
            Quoted(if property.group.is_empty() { OWN_ATTRIBUTES } else { &property.group }),
        );
        set.put_references("HasProperties", &[member]);
        let set = self.overlay.add(set)?;
        self.joined.push((product.id(), set));
        sets.push(set);
        Ok(())
    }
}
