//! Property values and their type names, in both directions.

use std::borrow::Cow;

use fragments::Attribute;
use scene_core::{Property, TextPool, Value, ifc};

pub(crate) fn to_scene(stored: &fragments::Value<'_>, pool: &mut TextPool) -> Value {
    use fragments::Value as Stored;
    match stored {
        Stored::Null => Value::Null,
        &Stored::Boolean(truth) => truth.into(),
        &Stored::Integer(number) => number.into(),
        &Stored::Real(number) => number.into(),
        Stored::Text(text) => pool.get(text).into(),
        Stored::List(values) => {
            Value::List(values.iter().map(|value| to_scene(value, pool)).collect())
        }
        other => other.to_string().into(),
    }
}

pub(crate) fn to_stored(value: &Value) -> fragments::Value<'_> {
    nested_to_stored(value, 0)
}

fn nested_to_stored(value: &Value, depth: usize) -> fragments::Value<'_> {
    const MAX_NESTING: usize = 64;
    match value {
        Value::Null => fragments::Value::Null,
        &Value::Boolean(truth) => truth.into(),
        &Value::Integer(number) => number.into(),
        &Value::Real(number) if number.is_finite() => number.into(),
        Value::List(values) if depth < MAX_NESTING => {
            Vec::from_iter(values.iter().map(|value| nested_to_stored(value, depth + 1))).into()
        }
        other => other.as_str().map_or_else(|| other.to_string().into(), Cow::Borrowed).into(),
    }
}

pub(crate) fn to_attribute<'a>(name: &'a str, property: &'a Property) -> Attribute<'a> {
    Attribute::new(name, to_stored(&property.value)).with_type(ifc::type_name(property))
}

/// Whether reading the property back would give the same value and source type.
pub(crate) fn survives(property: &Property) -> bool {
    let stored = match &property.value {
        Value::Real(number) if !number.is_finite() => return false,
        Value::Timestamp(text) | Value::Date(text) => Value::Text(text.clone()),
        Value::List(_) => to_scene(&to_stored(&property.value), &mut TextPool::default()),
        plain => plain.clone(),
    };
    let (value, source_type) = ifc::typed(stored, Some(ifc::type_name(property)));
    value == property.value && source_type == property.source_type.as_deref()
}
