use std::borrow::Cow;
use std::fmt;

use crate::Value;

/// An item's id within its model. Imported items keep their IFC line numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LocalId(pub u32);

impl fmt::Display for LocalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A named, typed value of an item.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Attribute<'a> {
    /// Such as `Name` or `NominalValue`.
    pub name: Cow<'a, str>,
    /// In the units of the source file.
    #[cfg_attr(feature = "serde", serde(borrow))]
    pub value: Value<'a>,
    /// An upper-case IFC type such as `IFCLABEL`, or `UNDEFINED`. One pre-release wrote numbers,
    /// which come as their digits.
    pub type_name: Option<Cow<'a, str>>,
}

impl<'a> Attribute<'a> {
    /// An attribute with the IFC type that suits its value.
    pub fn new(name: impl Into<Cow<'a, str>>, value: impl Into<Value<'a>>) -> Self {
        let value = value.into();
        Self { name: name.into(), type_name: Some(Self::type_for(&value).into()), value }
    }

    pub(crate) fn type_for(value: &Value<'_>) -> &'static str {
        match value {
            Value::Boolean(_) => "IFCBOOLEAN",
            Value::Integer(_) => "IFCINTEGER",
            Value::Real(_) => "IFCREAL",
            Value::Text(_) => "IFCLABEL",
            _ => "UNDEFINED",
        }
    }

    /// The same attribute with another type, such as `IFCLENGTHMEASURE`.
    #[must_use]
    pub fn with_type(self, type_name: impl Into<Cow<'a, str>>) -> Self {
        Self { type_name: Some(type_name.into()), ..self }
    }

    pub(crate) fn parse(json: &'a str) -> Option<Self> {
        let (name, value, type_name) =
            plain_text_fields(json).or_else(|| serde_json::from_str(json).ok()).or_else(|| {
                let Value::List(fields) = Value::from_json(json)? else { return None };
                let mut fields = fields.into_iter();
                let mut next = || fields.next().unwrap_or_default();
                Some((next(), next(), next()))
            })?;
        let type_name = match type_name {
            Value::Integer(code) => Some(code.to_string().into()),
            other => other.into_text(),
        };
        Some(Self { name: name.into_text()?, value, type_name })
    }
}

/// The commonest form by far, `["name","text","type"]` without escapes, needs no JSON parser.
fn plain_text_fields(json: &str) -> Option<(Value<'_>, Value<'_>, Value<'_>)> {
    fn field(text: &str) -> Option<(Value<'_>, &str)> {
        let end = text.bytes().position(|byte| byte == b'"' || byte == b'\\' || byte < b' ')?;
        Some((text[..end].into(), &text[end..]))
    }
    let (name, rest) = field(json.strip_prefix("[\"")?)?;
    let (value, rest) = field(rest.strip_prefix("\",\"")?)?;
    let (type_name, rest) = field(rest.strip_prefix("\",\"")?)?;
    (rest == "\"]").then_some((name, value, type_name))
}

/// The named edges that leave an item.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Relation<'a> {
    /// Such as `IsDefinedBy`.
    pub name: Cow<'a, str>,
    /// As stored: some may repeat, and some may not be items.
    pub targets: Vec<LocalId>,
}

impl<'a> Relation<'a> {
    pub(crate) fn parse(json: &'a str) -> Option<Self> {
        Self::parse_compact(json).or_else(|| {
            let Value::List(fields) = Value::from_json(json)? else { return None };
            let mut fields = fields.into_iter();
            let name = fields.next()?.into_text()?;
            // Importers leave null where a reference was unset.
            let ids = fields.filter(|field| *field != Value::Null).map(|field| match field {
                Value::Integer(id) => u32::try_from(id).ok().map(LocalId),
                _ => None,
            });
            Some(Self { name, targets: ids.collect::<Option<_>>()? })
        })
    }

    /// `["name",1,2]` without spaces or escapes, as every known writer has it.
    fn parse_compact(json: &'a str) -> Option<Self> {
        let inner = json.strip_prefix("[\"")?.strip_suffix(']')?;
        let end = inner.bytes().position(|byte| byte == b'"' || byte == b'\\' || byte < b' ')?;
        let ids = inner[end..].strip_prefix("\",")?.as_bytes().split(|&byte| byte == b',');
        let targets = ids.map(parse_id).collect::<Option<_>>()?;
        Some(Self { name: inner[..end].into(), targets })
    }
}

fn parse_id(digits: &[u8]) -> Option<LocalId> {
    if let [] | [b'0', _, ..] = digits {
        return None;
    }
    let append =
        |id: u32, &digit: &u8| id.checked_mul(10)?.checked_add((digit as char).to_digit(10)?);
    digits.iter().try_fold(0, append).map(LocalId)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn attributes_parse_in_every_form_that_the_library_accepts() {
        let parsed = |json| Attribute::parse(json).map(|a| (a.value, a.type_name));
        assert_eq!(parsed(r#"["a","b","T"]"#), Some(("b".into(), Some("T".into()))));
        assert_eq!(parsed(r#"["a","b\",\"c","T"]"#), Some((r#"b","c"#.into(), Some("T".into()))));
        assert_eq!(parsed(r#"[ "a", 2.5 ]"#), Some((2.5.into(), None)));
        assert_eq!(parsed(r#"["a",null,12]"#), Some((Value::Null, Some("12".into()))));
        assert_eq!(parsed(r#"["a","\\u\ud83d",null]"#), Some(("\\u\u{fffd}".into(), None)));
        for broken in ["", "[]", "[1,2]", r#"["a","b","T""#, r#"["a","b","T"]]"#] {
            assert_eq!(parsed(broken), None, "{broken}");
        }
    }

    #[test]
    fn relations_parse_with_or_without_spaces_and_targets() {
        let targets = |json| Relation::parse(json).map(|relation| relation.targets);
        assert_eq!(targets(r#"["a",0,250]"#), Some(vec![LocalId(0), LocalId(250)]));
        assert_eq!(targets(r#"["a", 7, null]"#), Some(vec![LocalId(7)]));
        assert_eq!(targets(r#"["a"]"#), Some(vec![]));
        for broken in [r#"["a",]"#, r#"["a",01]"#, r#"["a",-1]"#, r#"["a",4294967296]"#] {
            assert_eq!(targets(broken), None, "{broken}");
        }
    }
}
