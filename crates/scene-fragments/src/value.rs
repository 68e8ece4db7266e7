//! Property values and their type names, in both directions.

use std::borrow::Cow;

use scene_core::{Property, Text, TextPool, Value};

const UNTYPED: &str = "UNDEFINED";
const TIMESTAMP: &str = "IFCDATETIME";
const DATE: &str = "IFCDATE";

/// JavaScript writes 3.0 as 3, so the type says which kind of number is meant.
fn is_real_type(name: &str) -> bool {
    name == "IFCREAL"
        || (name.starts_with("IFC")
            && name.ends_with("MEASURE")
            && !["COUNT", "INTEGER", "COMPOUND"].iter().any(|word| name.contains(word)))
}

/// A value with its source type, where that says more than the value does.
pub(crate) fn to_scene(
    stored: &fragments::Value<'_>,
    type_name: Option<&str>,
    pool: &mut TextPool,
) -> (Value, Option<Text>) {
    let value = plain_to_scene(stored, type_name.is_some_and(is_real_type), pool);
    match (value, type_name) {
        (Value::Text(text), Some(TIMESTAMP)) => (Value::Timestamp(text), None),
        (Value::Text(text), Some(DATE)) => (Value::Date(text), None),
        (value, name) => (value, name.filter(|&name| name != UNTYPED).map(|name| pool.get(name))),
    }
}

fn plain_to_scene(stored: &fragments::Value<'_>, is_real: bool, pool: &mut TextPool) -> Value {
    use fragments::Value as Stored;
    match stored {
        Stored::Null => Value::Null,
        &Stored::Boolean(truth) => truth.into(),
        &Stored::Integer(number) if is_real => Value::Real(number as f64),
        &Stored::Integer(number) => number.into(),
        &Stored::Real(number) => number.into(),
        Stored::Text(text) => pool.get(text).into(),
        Stored::List(values) => {
            Value::List(values.iter().map(|value| plain_to_scene(value, is_real, pool)).collect())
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

pub(crate) fn type_name(property: &Property) -> &str {
    match (&property.source_type, &property.value) {
        (Some(name), _) => name,
        (None, Value::Timestamp(_)) => TIMESTAMP,
        (None, Value::Date(_)) => DATE,
        (None, _) => UNTYPED,
    }
}

/// Whether reading the property back would give the same value and source type.
pub(crate) fn survives(property: &Property) -> bool {
    let name = type_name(property);
    let is_named_by_value = matches!(name, TIMESTAMP | DATE | UNTYPED);
    match property.value {
        _ if is_named_by_value && property.source_type.is_some() => false,
        Value::Text(_) | Value::Boolean(_) | Value::Null => true,
        Value::Real(number) => number.is_finite(),
        Value::Integer(_) => !is_real_type(name),
        _ => {
            let stored = to_stored(&property.value);
            to_scene(&stored, Some(name), &mut TextPool::default()).0 == property.value
        }
    }
}
