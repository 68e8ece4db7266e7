//! What a reader says of one entity.

use crate::{DefinitionKind, Property, Text, TextPool, Value};

/// The entities of a model that become nodes or definitions, numbered from 0.
pub trait Entities: Sync {
    /// How many there are.
    fn count(&self) -> usize;

    /// Decodes one. Each is asked for once, from any thread. Text that recurs should come from `pool`.
    fn read(&self, index: usize, pool: &mut TextPool) -> Entity;

    /// A number that the file has not used, for the stand-in of a unit that is named and missing.
    fn unused_id(&self) -> Option<u64> {
        None
    }
}

/// An element, type, set, property, material or unit, in IFC's own terms.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Entity {
    /// Its number in the file.
    pub source_id: Option<u64>,
    /// Its class, in upper case.
    pub category: Option<Text>,
    /// The attribute `GlobalId`.
    pub guid: Option<String>,
    /// The attribute `Name`.
    pub name: Option<Text>,
    /// Its other attributes that are values; see [`attribute`].
    pub attributes: Vec<Property>,
    pub(super) relations: Vec<(Text, Option<usize>)>,
}

impl Entity {
    /// Adds a reference attribute such as `HasProperties`, or one side of a relationship such as
    /// `IsDefinedBy`. A target is an index, or `None` for an entity that the model lacks.
    pub fn relate(&mut self, name: Text, targets: impl IntoIterator<Item = Option<usize>>) {
        self.relations.extend(targets.into_iter().map(|target| (name.clone(), target)));
    }
}

const UNTYPED: &str = "UNDEFINED";
const TIMESTAMP: &str = "IFCDATETIME";
const DATE: &str = "IFCDATE";

/// An attribute from its value and IFC type; see [`typed`].
pub fn attribute(
    name: &str,
    value: Value,
    type_name: Option<&str>,
    pool: &mut TextPool,
) -> Property {
    let (value, source_type) = typed(value, type_name);
    let mut property = Property::new(pool.get(""), pool.get(name), value);
    property.source_type = source_type.map(|name| pool.get(name));
    property
}

/// A value as its IFC type means it, with that type unless the value says as much.
///
/// A whole number of a real type becomes a real, and the text of a date becomes a date.
pub fn typed(value: Value, type_name: Option<&str>) -> (Value, Option<&str>) {
    match (value, type_name) {
        (Value::Text(text), Some(TIMESTAMP)) => (Value::Timestamp(text), None),
        (Value::Text(text), Some(DATE)) => (Value::Date(text), None),
        (value, Some(UNTYPED)) => (value, None),
        (value @ (Value::Integer(_) | Value::List(_)), Some(name)) if is_real_type(name) => {
            (into_reals(value), type_name)
        }
        other => other,
    }
}

/// The type from which [`attribute`] gives the property back; `UNDEFINED` if it has none.
pub fn type_name(property: &Property) -> &str {
    match (&property.source_type, &property.value) {
        (Some(name), _) => name,
        (None, Value::Timestamp(_)) => TIMESTAMP,
        (None, Value::Date(_)) => DATE,
        (None, _) => UNTYPED,
    }
}

/// JavaScript writes 3.0 as 3, so the type says which kind of number is meant.
fn is_real_type(name: &str) -> bool {
    name == "IFCREAL"
        || (name.starts_with("IFC")
            && name.ends_with("MEASURE")
            && !["COUNT", "INTEGER", "COMPOUND"].iter().any(|word| name.contains(word)))
}

fn into_reals(value: Value) -> Value {
    match value {
        Value::Integer(number) => Value::Real(number as f64),
        Value::List(values) => Value::List(values.into_iter().map(into_reals).collect()),
        other => other,
    }
}

/// What kind of definition an entity of a class is, if it is no node.
pub fn definition_kind(category: &str) -> DefinitionKind {
    let Some(class) = category.strip_prefix("IFC") else { return DefinitionKind::Other };
    let starts = |words: &[&str]| words.iter().any(|word| class.starts_with(word));
    let ends = |words: &[&str]| words.iter().any(|word| class.ends_with(word));
    if matches!(class, "PROPERTYSET" | "ELEMENTQUANTITY")
        || ends(&["PROPERTIES"]) && !starts(&["REL"])
    {
        DefinitionKind::PropertySet
    } else if starts(&["PROPERTY", "QUANTITY", "COMPLEXPROPERTY", "PHYSICALCOMPLEX"]) {
        DefinitionKind::Property
    } else if starts(&["REL"]) {
        DefinitionKind::Other
    } else if ends(&["TYPE", "STYLE", "TYPEOBJECT", "TYPEPRODUCT"]) {
        DefinitionKind::Type
    } else if starts(&["MATERIAL"]) {
        DefinitionKind::Material
    } else if starts(&["CLASSIFICATION"]) {
        DefinitionKind::Classification
    } else if ends(&["UNIT", "UNITASSIGNMENT", "UNITELEMENT", "EXPONENTS", "WITHOFFSET"]) {
        DefinitionKind::Unit
    } else if super::is_subtype(category, "IfcGroup") {
        DefinitionKind::Group
    } else {
        DefinitionKind::Other
    }
}
