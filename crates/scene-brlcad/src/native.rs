//! A database's own attributes as properties of the group `BRL-CAD`, and back.

use std::borrow::Cow;

use brlcad_v5::{Attributes, BStr};
use scene_core::{Property, TextPool, Value};

use crate::attributes::{is_reserved, text};

/// The group of the properties that a database's own attributes become.
pub(crate) const GROUP: &str = "BRL-CAD";
/// The standard attributes that say what a region is. The others follow from a node's material.
const OF_REGION: [&str; 5] = ["region_id", "material_id", "aircode", "los", "material_name"];

/// An attribute as a property. The standard ones that are numbers become integers.
pub(crate) fn property(key: &BStr, value: &BStr, pool: &mut TextPool) -> Property {
    let standard = Attributes::standard_name(key);
    let is_integer = matches!(standard, Some("region_id" | "material_id" | "aircode" | "los"));
    let value = text(value);
    let number =
        value.parse().ok().filter(|number: &i64| is_integer && number.to_string() == value);
    let value = number.map_or_else(|| Value::Text(pool.get(&value)), Value::Integer);
    Property::new(pool.get(GROUP), pool.get(&text(key)), value)
}

/// The name and the value of the attribute that a property stands for, if it is of [`GROUP`].
pub(crate) fn attribute(property: &Property) -> Option<(&str, Cow<'_, str>)> {
    let name = &*property.name;
    if &*property.group != GROUP
        || name.is_empty()
        || name.contains('\0')
        || is_reserved(name.as_bytes())
    {
        return None;
    }
    let value = property.value.as_str().map_or_else(|| property.value.to_json().into(), Cow::from);
    (!value.contains('\0')).then_some((name, value))
}

/// The attributes that a database gave a node, as far as its properties still have them.
pub(crate) fn attributes(properties: &[Property]) -> Attributes {
    let pairs = properties.iter().filter_map(attribute);
    pairs.map(|(name, value)| (name, value.into_owned())).collect()
}

/// Whether BRL-CAD takes an attribute of this name to say what a region is.
pub(crate) fn describes_region(name: &[u8]) -> bool {
    Attributes::standard_name(name).is_some_and(|standard| OF_REGION.contains(&standard))
}
