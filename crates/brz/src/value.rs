//! Attribute values, and the columns that hold them.

use crate::calendar;
use crate::rows::EntityAttribute;

/// Longer text goes into `LongTextValue`.
pub(crate) const SHORT_TEXT: usize = 240;

/// The type of an attribute's values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum DataType {
    /// Code 0.
    #[default]
    Text,
    /// Code 1.
    Number,
    /// Code 2.
    Boolean,
    /// Code 3.
    Timestamp,
    /// Code 4.
    Date,
    /// Any other code, or none. Values are read from whichever column is filled.
    Unknown(Option<i64>),
}

impl DataType {
    const KNOWN: [Self; 5] = [Self::Text, Self::Number, Self::Boolean, Self::Timestamp, Self::Date];

    pub(crate) fn from_code(code: Option<i64>) -> Self {
        let known = code.and_then(|code| Self::KNOWN.get(usize::try_from(code).ok()?));
        known.copied().unwrap_or(Self::Unknown(code))
    }

    pub(crate) fn code(self) -> Option<i64> {
        match self {
            Self::Unknown(code) => code,
            known => {
                (0..).zip(Self::KNOWN).find(|&(_, other)| other == known).map(|(code, _)| code)
            }
        }
    }
}

/// One value of an attribute.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Text of any length.
    Text(&'a str),
    /// A finite number.
    Number(f64),
    /// True or false.
    Boolean(bool),
    /// ISO 8601, such as `2026-07-27T03:08:08.206Z`. Without a zone it is in UTC.
    Timestamp(&'a str),
    /// ISO 8601, such as `2026-07-27`.
    Date(&'a str),
}

impl<'a> Value<'a> {
    /// The type of attribute that holds such a value.
    pub fn data_type(self) -> DataType {
        match self {
            Self::Text(_) => DataType::Text,
            Self::Number(_) => DataType::Number,
            Self::Boolean(_) => DataType::Boolean,
            Self::Timestamp(_) => DataType::Timestamp,
            Self::Date(_) => DataType::Date,
        }
    }

    /// Whether the builder takes it: a number must be finite, and a date or timestamp must be in
    /// ISO 8601 and exist in the calendar.
    pub fn is_valid(self) -> bool {
        match self {
            Self::Number(number) => number.is_finite(),
            Self::Date(text) => calendar::is_date(text),
            Self::Timestamp(text) => calendar::is_timestamp(text),
            Self::Text(_) | Self::Boolean(_) => true,
        }
    }

    /// From the column that the type calls for, else from whichever is filled.
    pub(crate) fn read(row: &'a EntityAttribute, data_type: DataType) -> Option<Self> {
        let long = row.long_text.as_deref();
        let text = long.filter(|text| !text.is_empty()).or(row.text.as_deref()).or(long);
        let number = row.number.map(Self::Number);
        let typed = match data_type {
            DataType::Number => number.or_else(|| {
                text?.trim().parse().ok().map(Self::Number).filter(|number| number.is_valid())
            }),
            DataType::Boolean => {
                row.number.map(|n| n != 0.0).or_else(|| truth(text?)).map(Self::Boolean)
            }
            DataType::Timestamp => text.map(Self::Timestamp),
            DataType::Date => text.map(Self::Date),
            DataType::Text | DataType::Unknown(_) => None,
        };
        typed
            .or(text.filter(|text| !text.is_empty() || number.is_none()).map(Self::Text))
            .or(number)
    }

    /// Whether the row has both text and a number, which do not say the same.
    pub(crate) fn has_rival(row: &EntityAttribute, data_type: DataType) -> bool {
        let texts = [&row.long_text, &row.text].into_iter().flatten();
        let Some((text, number)) =
            texts.map(|text| text.trim()).find(|text| !text.is_empty()).zip(row.number)
        else {
            return false;
        };
        let is_same_truth = data_type == DataType::Boolean && truth(text) == Some(number != 0.0);
        !is_same_truth && text.parse() != Ok(number)
    }

    pub(crate) fn store(self, row: &mut EntityAttribute) {
        (row.text, row.long_text, row.number) = match self {
            Self::Number(number) => (None, None, Some(number)),
            // The documentation names both columns for booleans.
            Self::Boolean(truth) => (Some(truth.to_string()), None, Some(u8::from(truth).into())),
            Self::Text(text) if is_long(text) => (None, Some(text.into()), None),
            Self::Text(text) | Self::Timestamp(text) | Self::Date(text) => {
                (Some(text.into()), None, None)
            }
        };
    }
}

pub(crate) fn is_long(text: &str) -> bool {
    text.len() > SHORT_TEXT && text.chars().nth(SHORT_TEXT).is_some()
}

fn truth(text: &str) -> Option<bool> {
    let is = |word: &str, digit: &str| text.eq_ignore_ascii_case(word) || text == digit;
    (is("true", "1") || is("false", "0")).then(|| is("true", "1"))
}

impl std::fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Boolean(truth) => truth.fmt(f),
            Self::Text(text) | Self::Timestamp(text) | Self::Date(text) => text.fmt(f),
        }
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl<'a> From<&'a String> for Value<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(text)
    }
}

impl From<i32> for Value<'_> {
    fn from(number: i32) -> Self {
        Self::Number(number.into())
    }
}

impl From<u32> for Value<'_> {
    fn from(number: u32) -> Self {
        Self::Number(number.into())
    }
}

impl From<f64> for Value<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<bool> for Value<'_> {
    fn from(truth: bool) -> Self {
        Self::Boolean(truth)
    }
}
