use std::borrow::Cow;
use std::fmt;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A JSON value, as attributes and metadata hold. Text borrows from the model where it can.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// No value.
    #[default]
    Null,
    /// True or false.
    Boolean(bool),
    /// A number written without a fraction. JavaScript writes whole reals this way too.
    Integer(i64),
    /// Any other number.
    Real(f64),
    /// A string.
    Text(Cow<'a, str>),
    /// An array.
    List(Vec<Value<'a>>),
    /// An object, with its keys in order.
    Object(Vec<(Cow<'a, str>, Value<'a>)>),
}

impl<'a> Value<'a> {
    /// The text, if this is text.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The number, if this is one of either kind.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer) => Some(integer as f64),
            Self::Real(real) => Some(real),
            _ => None,
        }
    }

    /// The truth value, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Boolean(truth) = *self { Some(truth) } else { None }
    }

    /// The text without copying it, if this is text.
    pub fn into_text(self) -> Option<Cow<'a, str>> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The value under `key`, if this is an object that has it.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Self::Object(entries) = self else { return None };
        entries.iter().rfind(|(name, _)| name == key).map(|(_, value)| value)
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Value<'static> {
        let own = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        match self {
            Self::Null => Value::Null,
            Self::Boolean(truth) => Value::Boolean(truth),
            Self::Integer(integer) => Value::Integer(integer),
            Self::Real(real) => Value::Real(real),
            Self::Text(text) => Value::Text(own(text)),
            Self::List(values) => Value::List(values.into_iter().map(Self::into_owned).collect()),
            Self::Object(entries) => Value::Object(
                entries.into_iter().map(|(key, value)| (own(key), value.into_owned())).collect(),
            ),
        }
    }

    /// Reads JSON text, or gives `None` if it is not JSON.
    pub fn from_json(json: &'a str) -> Option<Self> {
        serde_json::from_str(json).ok().or_else(|| {
            let mended = without_lone_surrogates(json);
            serde_json::from_str::<Value<'_>>(&mended).ok().map(Value::into_owned)
        })
    }

    /// Why this value would not read back from JSON, if it would not.
    pub(crate) fn unwritable(&self, depth: usize) -> Option<&'static str> {
        const MAX_NESTING: usize = 126;
        match self {
            Self::Real(real) if !real.is_finite() => Some("JSON has no NaN or infinity"),
            Self::List(_) | Self::Object(_) if depth >= MAX_NESTING => Some("it nests too deep"),
            Self::List(values) => values.iter().find_map(|value| value.unwritable(depth + 1)),
            Self::Object(entries) => entries.iter().find_map(|(_, v)| v.unwritable(depth + 1)),
            _ => None,
        }
    }
}

/// JavaScript escapes half a surrogate pair and leaves whole pairs as they are. Rust strings cannot
/// hold a half, so it becomes the replacement character.
fn without_lone_surrogates(json: &str) -> String {
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some((before, escape)) = rest.split_once('\\') {
        mended.push_str(before);
        let unit = escape.strip_prefix('u').and_then(|hex| hex.get(..4));
        if let Some(Ok(0xD800..=0xDFFF)) = unit.map(|hex| u16::from_str_radix(hex, 16)) {
            mended.push(char::REPLACEMENT_CHARACTER);
            rest = &escape[5..];
        } else {
            let mut letters = escape.chars();
            mended.push('\\');
            mended.extend(letters.next());
            rest = letters.as_str();
        }
    }
    mended + rest
}

impl fmt::Display for Value<'_> {
    /// Writes the value as JSON.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl<'a> From<$source> for Value<'a> {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
value_from!(bool => Boolean, i32 => Integer, i64 => Integer, u32 => Integer, f64 => Real);
value_from!(&'a str => Text, String => Text, Cow<'a, str> => Text, Vec<Value<'a>> => List);

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Boolean(truth) => serializer.serialize_bool(*truth),
            Self::Integer(integer) => serializer.serialize_i64(*integer),
            Self::Real(real) => serializer.serialize_f64(*real),
            Self::Text(text) => serializer.serialize_str(text),
            Self::List(values) => serializer.collect_seq(values),
            Self::Object(entries) => serializer.collect_map(entries.iter().map(|(k, v)| (k, v))),
        }
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Value<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Self::Value, E> {
        Ok(truth.into())
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Self::Value, E> {
        Ok(integer.into())
    }

    fn visit_u64<E>(self, integer: u64) -> Result<Self::Value, E> {
        Ok(i64::try_from(integer).map_or(Value::Real(integer as f64), Value::Integer))
    }

    fn visit_f64<E>(self, real: f64) -> Result<Self::Value, E> {
        Ok(real.into())
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(text.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(text.to_owned().into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Self::Value, A::Error> {
        let mut values = Vec::new();
        while let Some(value) = array.next_element()? {
            values.push(value);
        }
        Ok(Value::List(values))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some((key, value)) = object.next_entry::<Value<'de>, _>()? {
            entries.push((key.into_text().unwrap_or_default(), value));
        }
        Ok(Value::Object(entries))
    }
}
