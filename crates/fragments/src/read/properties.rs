//! IFC property sets and quantities, which are ordinary items joined by relations.

use std::borrow::Cow;

use hashbrown::HashSet;

use crate::{Attribute, Item, Value};

/// The relations that lead from a set or a complex property to its members.
pub(crate) const MEMBERS: [&str; 3] = ["HasProperties", "Quantities", "HasQuantities"];
/// Levels of complex properties. Real files have up to three.
pub(crate) const MAX_NESTING: usize = 8;

pub(crate) fn is_type(category: &str) -> bool {
    let endings = ["TYPE", "STYLE", "TYPEOBJECT", "TYPEPRODUCT"];
    category.starts_with("IFC") && endings.iter().any(|ending| category.ends_with(ending))
}

/// Whether an attribute of a member holds its value, or a part of it.
pub(crate) fn is_value(attribute: &str) -> bool {
    attribute.ends_with("Value") || attribute.ends_with("Values")
}

/// A property set or a set of quantities.
#[derive(Clone, Copy, Debug)]
pub struct PropertySet<'a> {
    item: Item<'a>,
    is_from_type: bool,
}

/// One property or quantity.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property<'a> {
    /// Such as `FireRating`. A member of a complex property is named `Outer/Inner`.
    pub name: Cow<'a, str>,
    /// In the units of the source file. Enumerated and list properties give a list, and bounded
    /// and table properties an object keyed by their attributes' names.
    pub value: Value<'a>,
    /// The value's IFC type, such as `IFCAREAMEASURE`.
    pub type_name: Option<Cow<'a, str>>,
    /// The item that holds it, whose relation `Unit` may name a unit.
    pub item: Item<'a>,
}

impl<'a> Item<'a> {
    /// The element's type object, such as an `IFCWALLTYPE`.
    pub fn type_object(self) -> Option<Item<'a>> {
        self.related("IsDefinedBy").chain(self.related("IsTypedBy")).find(|item| item.is_type())
    }

    /// The element's own property sets and quantities, then those of its type.
    pub fn property_sets(self) -> Vec<PropertySet<'a>> {
        let (types, own): (Vec<_>, Vec<_>) = self.related("IsDefinedBy").partition(|i| i.is_type());
        let mut seen = HashSet::new();
        let mut is_new = |item: &Item<'_>| seen.insert(item.index());
        let types: Vec<_> =
            types.into_iter().chain(self.related("IsTypedBy")).filter(&mut is_new).collect();
        let own = own.into_iter().chain(self.related("HasPropertySets")).map(|item| (item, false));
        let inherited = types.into_iter().flat_map(|item| {
            let attached = item.related("IsDefinedBy").filter(|set| !set.is_type());
            item.related("HasPropertySets").chain(attached).map(|set| (set, true))
        });
        let sets = own.chain(inherited).filter(|(item, _)| is_new(item));
        sets.map(|(item, is_from_type)| PropertySet { item, is_from_type }).collect()
    }

    /// The value of a property or quantity. The element's own wins over its type's.
    pub fn property(self, set: &str, name: &str) -> Option<Value<'a>> {
        let sets = self.property_sets().into_iter().filter(|found| found.name() == set);
        sets.flat_map(PropertySet::properties).find(|found| found.name == name).map(|p| p.value)
    }

    /// Whether the item is a type object, judged by its category.
    pub fn is_type(self) -> bool {
        self.category().is_some_and(is_type)
    }

    fn members(self) -> impl Iterator<Item = Item<'a>> {
        MEMBERS.into_iter().flat_map(move |name| self.related(name))
    }
}

impl<'a> From<Item<'a>> for PropertySet<'a> {
    /// Reads an item, such as an `IFCPROPERTYSET`, as a set.
    fn from(item: Item<'a>) -> Self {
        Self { item, is_from_type: false }
    }
}

impl<'a> PropertySet<'a> {
    /// Such as `Pset_WallCommon`; empty if the set has no name.
    pub fn name(self) -> Cow<'a, str> {
        self.item.name().unwrap_or_default()
    }

    /// The item that is the set.
    pub fn item(self) -> Item<'a> {
        self.item
    }

    /// Whether the element has the set through its type.
    pub fn is_from_type(self) -> bool {
        self.is_from_type
    }

    /// The set's members in order, each once, with complex ones flattened.
    pub fn properties(self) -> Vec<Property<'a>> {
        let mut properties = Vec::new();
        let mut seen = HashSet::new();
        let mut path = vec![(Cow::Borrowed(""), self.item.members())];
        while let Some((prefix, members)) = path.last_mut() {
            let Some(item) = members.find(|member| seen.insert(member.index())) else {
                path.pop();
                continue;
            };
            let mut property = Property::read(item);
            if !prefix.is_empty() {
                property.name = format!("{prefix}/{}", property.name).into();
            }
            if item.category().is_some_and(|c| c.contains("COMPLEX")) && path.len() < MAX_NESTING {
                path.push((property.name, item.members()));
            } else {
                properties.push(property);
            }
        }
        if seen.is_empty() {
            properties.extend(self.predefined_properties());
        }
        properties
    }

    /// Sets such as `IFCDOORLININGPROPERTIES` hold their values as attributes.
    fn predefined_properties(self) -> impl Iterator<Item = Property<'a>> {
        let item = self.item;
        let is_predefined = item.category().is_some_and(|c| c.ends_with("PROPERTIES"));
        let values = item.attributes().filter(move |a| is_predefined && a.name != "Name");
        values.map(move |Attribute { name, value, type_name }| Property {
            name,
            value,
            type_name,
            item,
        })
    }
}

impl<'a> Property<'a> {
    fn read(item: Item<'a>) -> Self {
        let mut property = Self { name: "".into(), value: Value::Null, type_name: None, item };
        let mut values = Vec::new();
        for attribute in item.attributes() {
            if attribute.name == "Name" {
                property.name = attribute.value.into_text().unwrap_or_default();
            } else if is_value(&attribute.name) {
                property.type_name = attribute.type_name;
                values.push((attribute.name, attribute.value));
            }
        }
        property.value = match values.len() {
            0 | 1 => values.pop().map(|(_, value)| value).unwrap_or_default(),
            _ => Value::Object(values),
        };
        property
    }
}
