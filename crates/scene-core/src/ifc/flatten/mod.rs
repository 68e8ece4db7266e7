//! The values that a node's sets, type, materials, classifications and groups give to it.

mod shared;

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::{Units, units};
use crate::{
    Budget, Definition, DefinitionId, DefinitionKind, Limits, Link, Property, Result, Text,
    TextPool, Value,
};

pub(super) const TYPE: &str = "Type";
const MATERIAL: &str = "Material";
const CLASSIFICATION: &str = "Classification";
const GROUP: &str = "Group";

/// The links that lead from a set, or a complex property, to its members.
const MEMBERS: [&str; 5] =
    ["HasProperties", "Quantities", "HasQuantities", "Properties", "ExtendedProperties"];

/// Levels of complex properties, or of a material's parts. Real files have up to three.
const MAX_NESTING: usize = 8;
/// What following a link costs, in bytes of the budget, whatever it gives.
const VISIT: usize = 16;
const WHAT_IS_COUNTED: &str = "the number of properties of all elements";
const WHAT_IS_WEIGHED: &str = "the size of the properties of all elements";

/// How a link gives values to its owner.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// A set of its own.
    Set,
    /// A material, classification or group.
    Association,
    Type,
}

pub(super) struct Flattener<'a> {
    definitions: &'a [Definition],
    units: &'a Units,
    /// Links can lead to one definition any number of times, so following them is metered.
    budget: Budget,
    pool: TextPool,
    unit_names: HashMap<DefinitionId, Option<Text>>,
    /// What each type, material, classification and group gives to those that have it.
    shared: HashMap<DefinitionId, Rc<[Property]>>,
    /// For each definition, the last walk that came to it; 0 if none has.
    last_walk: Vec<u64>,
    walks: u64,
}

fn list_bytes(value: &Value) -> usize {
    let Value::List(values) = value else { return 0 };
    size_of_val(&values[..]) + values.iter().map(list_bytes).sum::<usize>()
}

pub(super) fn key(property: &Property) -> (&str, &str) {
    (&property.group, &property.name)
}

/// Whether a material gives such a value. A set may be called `Material` too.
pub(super) fn is_of_material(value: &Property) -> bool {
    &*value.group == MATERIAL
        && (matches!(&*value.name, "Name" | "Names" | "LayerSet" | "LayerThicknesses")
            || value.name.matches('/').count() > 1)
}

impl<'a> Flattener<'a> {
    pub(super) fn new(definitions: &'a [Definition], units: &'a Units, limits: &Limits) -> Self {
        Self {
            definitions,
            units,
            budget: Budget::new(limits),
            pool: TextPool::default(),
            unit_names: HashMap::default(),
            shared: HashMap::default(),
            last_walk: vec![0; definitions.len()],
            walks: 0,
        }
    }

    /// For each definition, whether it has been read for some node.
    pub(super) fn into_used(self) -> Vec<bool> {
        self.last_walk.into_iter().map(|walk| walk > 0).collect()
    }

    pub(super) fn source(&self, link: &Link) -> Option<Source> {
        use DefinitionKind as Kind;
        match (&*link.name, self.definitions[link.to.index()].kind) {
            _ if super::reversed_relation(link).is_some() => None,
            (_, Kind::Material | Kind::Classification | Kind::Group) => Some(Source::Association),
            ("IsDefinedBy" | "IsTypedBy", Kind::Type) => Some(Source::Type),
            ("IsDefinedBy" | "HasPropertySets", _) => Some(Source::Set),
            _ => None,
        }
    }

    pub(super) fn set_name(&self, set: DefinitionId) -> &'a str {
        self.definitions[set.index()].name.as_deref().unwrap_or_default()
    }

    /// Fills the empty `values` from an element's links: its own sets, then what its materials,
    /// classifications and groups add, then what its type adds. An earlier one overrides a later.
    pub(super) fn flatten(&mut self, links: &[Link], values: &mut Vec<Property>) -> Result<()> {
        self.add_sets_and_associations(links, values)?;
        let has_material = values.iter().any(is_of_material);
        for link in self.distinct(links, Source::Type)? {
            let inherited = self.shared(link)?;
            let given: HashSet<_> = values.iter().map(key).collect();
            // An element's materials replace its type's as a whole.
            let is_overridden = |value: &Property| {
                given.contains(&key(value)) || (has_material && is_of_material(value))
            };
            let added: Vec<_> = inherited.iter().filter(|value| !is_overridden(value)).collect();
            self.budget.spend_bytes((values.len() * VISIT) as u64, WHAT_IS_WEIGHED)?;
            values.extend(added.into_iter().cloned());
        }
        Ok(())
    }

    fn add_sets_and_associations(
        &mut self,
        links: &[Link],
        values: &mut Vec<Property>,
    ) -> Result<()> {
        for set in self.distinct(links, Source::Set)? {
            self.add_set(set, values)?;
        }
        let own = values.len();
        // A set of the element's own seldom has the name of one of these groups.
        let is_special =
            |at: &usize| matches!(&*values[*at].group, MATERIAL | CLASSIFICATION | GROUP);
        let associations = self.distinct(links, Source::Association)?;
        let rivals: Vec<_> = (0..own).filter(is_special).collect();
        for association in associations {
            let before = values.len();
            for value in self.shared(association)?.iter() {
                let compared = rivals.len() + before - own;
                self.budget.spend_bytes(compared as u64, WHAT_IS_WEIGHED)?;
                let is_overridden = rivals.iter().any(|&at| key(&values[at]) == key(value));
                if !is_overridden && !values[own..before].contains(value) {
                    values.push(value.clone());
                }
            }
        }
        Ok(())
    }

    /// The targets of the links of one source, each once.
    fn distinct(&mut self, links: &[Link], source: Source) -> Result<Vec<DefinitionId>> {
        self.budget.spend_bytes(links.len() as u64, WHAT_IS_WEIGHED)?;
        self.walks += 1;
        let is_new = |link: &&Link| self.source(link) == Some(source) && self.arrive(link.to);
        Ok(links.iter().filter(is_new).map(|link| link.to).collect())
    }

    /// Marks a definition as read, and says whether it is new to the current walk.
    fn arrive(&mut self, id: DefinitionId) -> bool {
        std::mem::replace(&mut self.last_walk[id.index()], self.walks) != self.walks
    }

    fn visit(&mut self, id: DefinitionId) -> Result<&'a Definition> {
        self.arrive(id);
        let item = &self.definitions[id.index()];
        let parts = 1 + item.links.len() + item.properties.len();
        let bytes = parts * VISIT + item.name.as_deref().map_or(0, str::len);
        self.budget.spend_bytes(bytes as u64, WHAT_IS_WEIGHED).map(|()| item)
    }

    fn pay_for(&mut self, values: &[Property]) -> Result<()> {
        let lists: usize = values.iter().map(|value| list_bytes(&value.value)).sum();
        self.budget.spend_items(values.len() as u64, WHAT_IS_COUNTED)?;
        self.budget.spend_bytes((size_of_val(values) + lists) as u64, WHAT_IS_WEIGHED)
    }

    fn push(&mut self, value: Property, values: &mut Vec<Property>) -> Result<()> {
        self.pay_for(std::slice::from_ref(&value))?;
        values.push(value);
        Ok(())
    }

    /// Adds a set's members in order, each once, with complex ones flattened.
    fn add_set(&mut self, id: DefinitionId, values: &mut Vec<Property>) -> Result<()> {
        self.walks += 1;
        let set = self.visit(id)?;
        let group = self.pool.get(set.name.as_deref().unwrap_or_default());
        let is_predefined =
            set.category.as_deref().is_none_or(|class| class.ends_with("PROPERTIES"));
        if is_predefined && !set.links.iter().any(|link| MEMBERS.contains(&&*link.name)) {
            // Sets such as `IFCDOORLININGPROPERTIES` hold their values as attributes.
            return self.add_attributes(set, &group, values);
        }
        self.add_members(set, &group, "", 1, values)
    }

    fn add_attributes(
        &mut self,
        item: &Definition,
        group: &Text,
        values: &mut Vec<Property>,
    ) -> Result<()> {
        for attribute in &item.properties {
            let unit =
                attribute.unit.as_ref().or(self.units.of_attribute(None, attribute)).cloned();
            self.push(Property { group: group.clone(), unit, ..attribute.clone() }, values)?;
        }
        Ok(())
    }

    fn add_members(
        &mut self,
        owner: &Definition,
        group: &Text,
        prefix: &str,
        depth: usize,
        values: &mut Vec<Property>,
    ) -> Result<()> {
        for link in owner.links.iter().filter(|link| MEMBERS.contains(&&*link.name)) {
            if !self.arrive(link.to) {
                continue;
            }
            let member = self.visit(link.to)?;
            let name = member.name.as_deref().unwrap_or_default();
            self.budget.spend_bytes(prefix.len() as u64, WHAT_IS_WEIGHED)?;
            let is_complex = matches!(
                member.category.as_deref(),
                Some("IFCCOMPLEXPROPERTY" | "IFCPHYSICALCOMPLEXQUANTITY")
            );
            if is_complex && depth < MAX_NESTING {
                self.add_members(member, group, &format!("{prefix}{name}/"), depth + 1, values)?;
            } else if prefix.is_empty() {
                self.add_member(member, group, name, values)?;
            } else {
                self.add_member(member, group, &format!("{prefix}{name}"), values)?;
            }
        }
        Ok(())
    }

    /// A bounded or table property gives one value for each part, as `Name/UpperBoundValue`.
    fn add_member(
        &mut self,
        member: &Definition,
        group: &Text,
        name: &str,
        values: &mut Vec<Property>,
    ) -> Result<()> {
        let is_value =
            |part: &&Property| part.name.ends_with("Value") || part.name.ends_with("Values");
        let parts = member.properties.iter().filter(is_value);
        let count = parts.clone().count();
        let has_parts = count > 1
            || matches!(
                member.category.as_deref(),
                Some("IFCPROPERTYBOUNDEDVALUE" | "IFCPROPERTYTABLEVALUE")
            );
        if count == 0 {
            let reference = member.links.iter().find(|link| &*link.name == "PropertyReference");
            let target = reference.map(|link| self.visit(link.to)).transpose()?;
            let value = target.and_then(|target| target.name.as_deref());
            let value = value.map_or(Value::Null, |name| self.pool.get(name).into());
            let mut value = Property::new(group.clone(), self.pool.get(name), value);
            value.unit = self.unit(member, "Unit", None)?;
            return self.push(value, values);
        }
        for part in parts {
            let unit_link = match &*part.name {
                "DefiningValues" => "DefiningUnit",
                "DefinedValues" => "DefinedUnit",
                _ => "Unit",
            };
            let unit = self.unit(member, unit_link, part.source_type.as_deref())?;
            let name = match has_parts {
                true => self.pool.get(&format!("{name}/{}", part.name)),
                false => self.pool.get(name),
            };
            self.budget.spend_bytes(name.len() as u64, WHAT_IS_WEIGHED)?;
            let (value, source_type) = (part.value.clone(), part.source_type.clone());
            self.push(Property { group: group.clone(), name, value, unit, source_type }, values)?;
        }
        Ok(())
    }

    /// The unit that a member or its enumeration names, or else the project's. One that is named
    /// and unknown is none.
    fn unit(
        &mut self,
        member: &Definition,
        link: &str,
        type_name: Option<&str>,
    ) -> Result<Option<Text>> {
        self.budget.spend_bytes(member.links.len() as u64, WHAT_IS_WEIGHED)?;
        let find = |owner: &Definition, name: &str| {
            owner.links.iter().find(|link| &*link.name == name).map(|link| link.to)
        };
        let enumeration =
            find(member, "EnumerationReference").map(|id| self.visit(id)).transpose()?;
        let Some(id) = find(member, link).or_else(|| find(enumeration?, link)) else {
            return Ok(self.units.of_type(type_name).cloned());
        };
        let unit = self.visit(id)?;
        let name = || units::name_of(unit, self.definitions).map(Text::from);
        Ok(self.unit_names.entry(id).or_insert_with(name).clone())
    }
}
