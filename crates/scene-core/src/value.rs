//! The values of properties, and their text forms.

use std::fmt;

use serde_json::Value as Json;

use crate::Text;

/// The value of a [`Property`](crate::Property).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Value {
    /// The property exists, but has no value.
    Null,
    /// Text.
    Text(Text),
    /// A whole number.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// True or false.
    Boolean(bool),
    /// A moment in ISO 8601, as the source spells it: `2026-07-27T03:08:08.206Z`.
    Timestamp(Text),
    /// A day in ISO 8601, as the source spells it: `2026-07-27`.
    Date(Text),
    /// Several values in order.
    List(Vec<Value>),
}

impl Value {
    /// The name of the variant in lower case, such as `"integer"`.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Text(_) => "text",
            Self::Integer(_) => "integer",
            Self::Real(_) => "real",
            Self::Boolean(_) => "boolean",
            Self::Timestamp(_) => "timestamp",
            Self::Date(_) => "date",
            Self::List(_) => "list",
        }
    }

    /// The text of a text, timestamp or date.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Timestamp(text) | Self::Date(text) => Some(text),
            _ => None,
        }
    }

    /// The number of an integer or real.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            _ => None,
        }
    }

    /// The truth that a word stands for, as people and their spreadsheets write it, in any letter case.
    pub fn parse_truth(word: &str) -> Option<bool> {
        const WORDS: [[&str; 2]; 11] = [
            ["false", "true"],
            ["no", "yes"],
            ["0", "1"],
            ["f", "t"],
            ["n", "y"],
            [".f.", ".t."],
            ["falsch", "wahr"],
            ["faux", "vrai"],
            ["falso", "verdadero"],
            ["falso", "vero"],
            ["onwaar", "waar"],
        ];
        let word = word.trim();
        let position =
            |pair: &[&str; 2]| pair.iter().position(|known| known.eq_ignore_ascii_case(word));
        WORDS.iter().find_map(position).map(|at| at == 1)
    }

    /// About as many bytes as it takes to write it out.
    pub fn byte_size(&self) -> usize {
        size_of::<f64>()
            + match self {
                Self::List(values) => values.iter().map(Self::byte_size).sum(),
                other => other.as_str().map_or(0, str::len),
            }
    }

    /// JSON from which [`from_json`](Self::from_json) gives exactly this value back.
    ///
    /// Reals keep a fraction or exponent. What JSON lacks is an object with one key:
    /// `{"timestamp":"..."}`, `{"date":"..."}`, and `{"real":"NaN"}` or `inf` or `-inf`.
    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        self.append_json(&mut json);
        String::from_utf8(json).expect("JSON is UTF-8")
    }

    /// Appends the bytes of [`to_json`](Self::to_json).
    pub fn append_json(&self, out: &mut Vec<u8>) {
        // A text or a number always has a form in JSON, and a vector takes any bytes.
        let mut tagged = |tag: &str, text: &str| {
            out.extend([b"{\"", tag.as_bytes(), b"\":"].into_iter().flatten());
            serde_json::to_writer(&mut *out, text).map(|()| out.push(b'}'))
        };
        let _ = match self {
            Self::Real(number) if !number.is_finite() => tagged("real", &number.to_string()),
            Self::Timestamp(text) => tagged("timestamp", text),
            Self::Date(text) => tagged("date", text),
            Self::Null => serde_json::to_writer(out, &()),
            Self::Text(text) => serde_json::to_writer(out, &**text),
            Self::Integer(number) => serde_json::to_writer(out, number),
            Self::Real(number) => serde_json::to_writer(out, number),
            Self::Boolean(truth) => serde_json::to_writer(out, truth),
            Self::List(values) => {
                out.push(b'[');
                for (at, value) in values.iter().enumerate() {
                    out.extend((at > 0).then_some(b','));
                    value.append_json(out);
                }
                return out.push(b']');
            }
        };
    }

    /// Reads any JSON. An object that [`to_json`](Self::to_json) would not write becomes text.
    pub fn from_json(json: &str) -> Option<Self> {
        // Most values are text without an escape, which need not be copied twice.
        let inside = json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let is_plain =
            |text: &&str| !text.bytes().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\'));
        let parsed = || serde_json::from_str(json).ok().map(Self::from_json_tree);
        inside.filter(is_plain).map(Self::from).or_else(parsed)
    }

    /// The value to serialise as any tool reads it: without its type, and with dates, NaN and
    /// infinities as text. Unlike [`to_json`](Self::to_json), this cannot be undone exactly.
    #[cfg(feature = "serde")]
    pub fn plain(&self) -> impl serde::Serialize + '_ {
        Plain(self)
    }

    fn from_json_tree(json: Json) -> Self {
        match json {
            Json::Null => Self::Null,
            Json::Bool(truth) => Self::Boolean(truth),
            Json::String(text) => text.into(),
            Json::Number(number) => match (number.as_i64(), number.as_f64()) {
                (Some(whole), _) => Self::Integer(whole),
                (_, Some(real)) if number.is_f64() => Self::Real(real),
                // Above `i64::MAX`, only text keeps every digit.
                _ => number.to_string().into(),
            },
            Json::Array(values) => {
                Self::List(values.into_iter().map(Self::from_json_tree).collect())
            }
            Json::Object(_) => Self::from_tagged(&json).unwrap_or_else(|| json.to_string().into()),
        }
    }

    fn from_tagged(json: &Json) -> Option<Self> {
        let (tag, text) = json.as_object().filter(|object| object.len() == 1)?.iter().next()?;
        match (tag.as_str(), text.as_str()?) {
            ("timestamp", text) => Some(Self::Timestamp(text.into())),
            ("date", text) => Some(Self::Date(text.into())),
            ("real", text) => text.parse().ok().map(Self::Real),
            _ => None,
        }
    }
}

#[cfg(feature = "serde")]
struct Plain<'a>(&'a Value);

#[cfg(feature = "serde")]
impl serde::Serialize for Plain<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Null => serializer.serialize_unit(),
            Value::Text(text) => serializer.serialize_str(text),
            Value::Integer(number) => serializer.serialize_i64(*number),
            Value::Real(number) if number.is_finite() => serializer.serialize_f64(*number),
            Value::Boolean(truth) => serializer.serialize_bool(*truth),
            Value::List(values) => serializer.collect_seq(values.iter().map(Plain)),
            other => serializer.collect_str(other),
        }
    }
}

impl fmt::Display for Value {
    /// The value as people write it: text without quotes, nothing for null, lists in brackets.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Text(text) | Self::Timestamp(text) | Self::Date(text) => f.write_str(text),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Real(number) if *number == 0.0 || (1e-6..1e16).contains(&number.abs()) => {
                write!(f, "{number}")
            }
            Self::Real(number) => write!(f, "{number:e}"),
            Self::Boolean(truth) => write!(f, "{truth}"),
            Self::List(values) => {
                let items: Vec<String> = values.iter().map(Self::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
        }
    }
}

macro_rules! from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

from!(&str => Text, String => Text, Text => Text, i32 => Integer, u32 => Integer, i64 => Integer);
from!(f64 => Real, bool => Boolean, Vec<Value> => List);
