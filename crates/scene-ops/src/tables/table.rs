//! Rows of values under headings.

use std::fmt;

use scene_core::{Unit, Value};

/// A schedule's result.
///
/// With the feature `serde` it is `{"columns": [{"name", "unit"}], "rows": [{NAME: VALUE}]}`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// Its columns.
    pub headings: Vec<Heading>,
    /// A value for each column, which is [`Value::Null`] where there is none.
    pub rows: Vec<Vec<Value>>,
}

/// The top of a column. It is shown as `Width [mm]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Heading {
    /// The name that it was asked for by.
    pub name: String,
    /// The unit of its numbers.
    pub unit: Option<String>,
}

impl Heading {
    pub(super) fn new(name: &str, unit: Option<&str>) -> Self {
        Self { name: name.to_owned(), unit: unit.map(|unit| symbol_of(unit).to_owned()) }
    }

    /// The name and the unit of `Width [mm]`, or of `Width (mm)` if that is a unit that we know.
    pub(super) fn split(text: &str) -> Option<(&str, &str)> {
        let between = |open: char, close: char| text.strip_suffix(close)?.rsplit_once(open);
        let (name, unit) = between('[', ']')
            .or(between('(', ')').filter(|(_, unit)| Unit::parse(unit).is_some()))?;
        Some((name.trim(), unit.trim())).filter(|(name, unit)| !name.is_empty() && !unit.is_empty())
    }
}

pub(super) fn symbol_of(unit: &str) -> &str {
    Unit::parse(unit).and_then(|known| known.symbol).unwrap_or(unit)
}

impl fmt::Display for Heading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.unit.iter().try_for_each(|unit| write!(f, " [{unit}]"))
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Table {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Row<'a>(&'a [Heading], &'a [Value]);
        impl serde::Serialize for Row<'_> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let names = self.0.iter().map(|heading| &heading.name);
                serializer.collect_map(names.zip(self.1.iter().map(Value::plain)))
            }
        }
        #[derive(serde::Serialize)]
        struct Whole<'a> {
            columns: &'a [Heading],
            rows: Vec<Row<'a>>,
        }
        let rows = self.rows.iter().map(|row| Row(&self.headings, row)).collect();
        Whole { columns: &self.headings, rows }.serialize(serializer)
    }
}
