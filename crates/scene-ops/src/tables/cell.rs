//! A cell, and the value that it gives a property.

use std::borrow::Cow;

use scene_core::{Property, Unit, Value};

use super::delimited::without_protection;
use super::number::{Mark, Readings, read_date, split_unit};
use super::schedule::scaled;
use super::table::symbol_of;

/// What a spreadsheet shows for a formula that has failed.
const FORMULA_ERRORS: [&str; 8] =
    ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"];
/// A longer run of digits is an identifier, which a spreadsheet would round.
const MAX_DIGITS: usize = 15;

/// A cell that is not empty.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cell {
    /// Without padding.
    pub(super) text: String,
    /// Its value, if the sheet says of what type that is.
    pub(super) stored: Option<Value>,
}

/// How the cells of a column are read.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Style<'a> {
    pub(super) mark: Option<Mark>,
    /// The unit in its heading.
    pub(super) unit: Option<&'a str>,
}

/// Why a cell gives no value, to follow its text in a sentence.
type Reason = Cow<'static, str>;

impl Cell {
    /// A cell as it was typed. An apostrophe before a number makes it text, as in a spreadsheet.
    pub(super) fn typed(text: Cow<'_, str>) -> Option<Self> {
        let text = text.trim();
        let unmarked =
            text.strip_prefix('\'').filter(|rest| Readings::of(rest).with_point.is_some());
        match unmarked.unwrap_or(without_protection(text)) {
            bare if bare.len() < text.len() => Self::text(bare),
            _ => (!text.is_empty()).then(|| Self { text: text.to_owned(), stored: None }),
        }
    }

    pub(super) fn text(text: &str) -> Option<Self> {
        Some(text.trim()).filter(|text| !text.is_empty()).map(|text| Self::stored(text.into()))
    }

    pub(super) fn stored(value: Value) -> Self {
        Self { text: value.to_string(), stored: Some(value) }
    }

    /// The decimal mark that it can only have been written with.
    pub(super) fn mark(&self) -> Option<Mark> {
        let (number, unit) = split_unit(&self.text);
        let is_typed = self.stored.as_ref().is_none_or(|value| value.as_str().is_some());
        Readings::of(number)
            .mark()
            .filter(|_| is_typed && unit.is_none_or(|unit| Unit::parse(unit).is_some()))
    }

    /// Whether it says `value` as a table shows it, but for padding and line ends.
    pub(super) fn shows(&self, value: &Value) -> bool {
        let shown = value.to_string();
        [&*self.text, without_protection(&self.text)]
            .iter()
            .any(|text| text.lines().eq(shown.trim().lines()))
    }

    /// Whether it is what a spreadsheet makes of the text `value` by taking it for a number or a
    /// truth, as `42` is of `0042`.
    pub(super) fn is_mangled(&self, value: &Value, style: Style<'_>) -> bool {
        let Value::Text(text) = value else { return false };
        let is_explicit = matches!(self.stored, Some(Value::Text(_)));
        let has_leading_zero = self.text.starts_with('0') && self.text.len() > text.len();
        let numbers = Readings::of(text)
            .with_point
            .zip(self.number(style).ok().filter(|found| found.1.is_none()));
        let is_same_truth = ["TRUE", "FALSE"].contains(&&*self.text.to_uppercase())
            && self.text.eq_ignore_ascii_case(text);
        let is_rounded =
            |exact: f64, found: f64| self.text.contains("E+") && (exact / found - 1.0).abs() < 1e-2;
        let is_same_number =
            numbers.is_some_and(|(exact, (found, _))| exact == found || is_rounded(exact, found));
        !is_explicit && !has_leading_zero && (is_same_truth || is_same_number)
    }

    /// The property that `model` becomes, with its type and unit.
    pub(super) fn to_property(
        &self,
        model: &Property,
        style: Style<'_>,
    ) -> Result<Property, Reason> {
        if FORMULA_ERRORS.contains(&&*self.text) && self.stored.is_none() {
            return Err("is the error of a formula".into());
        }
        let mut property = model.clone();
        property.value = self.to_value(&model.value, model.unit.as_deref(), style)?;
        Ok(property)
    }

    fn to_value(
        &self,
        model: &Value,
        unit: Option<&str>,
        style: Style<'_>,
    ) -> Result<Value, Reason> {
        Ok(match model {
            Value::Boolean(_) => {
                Value::parse_truth(&self.text).ok_or("is neither true nor false")?.into()
            }
            Value::Real(_) => self.measure(unit, style)?,
            Value::Integer(_) => match self.text.parse::<i64>() {
                Ok(whole)
                    if style.unit.zip(unit).is_none_or(|(from, to)| from == symbol_of(to)) =>
                {
                    whole.into()
                }
                _ => {
                    let number = self.measure(unit, style)?.as_f64().unwrap_or_default();
                    let is_whole =
                        number.fract() == 0.0 && number.abs() < 10_f64.powi(MAX_DIGITS as i32);
                    Value::Integer(
                        is_whole
                            .then_some(number as i64)
                            .ok_or("is not whole, and the property is")?,
                    )
                }
            },
            Value::Date(_) => Value::Date(read_date(&self.text)?.into()),
            Value::Timestamp(_) => {
                let (day, time) =
                    self.text.split_once(['T', ' ']).unwrap_or((&self.text, "00:00:00"));
                let is_time = |time: &str| {
                    let is_below = |part: &str, end: u8| {
                        part.len() >= 2
                            && part
                                .get(..2)
                                .and_then(|digits| digits.parse::<u8>().ok())
                                .is_some_and(|n| n < end)
                    };
                    time.contains(':')
                        && time.split(':').zip([24, 60, 61]).all(|(part, end)| is_below(part, end))
                        && time
                            .bytes()
                            .all(|byte| byte.is_ascii_digit() || b":.+-Z".contains(&byte))
                };
                let time =
                    Some(time).filter(|time| is_time(time)).ok_or("has no time as HH:MM:SS")?;
                Value::Timestamp(
                    format!(
                        "{}T{time}{}",
                        read_date(day)?,
                        if time.len() == 5 { ":00" } else { "" }
                    )
                    .into(),
                )
            }
            Value::List(items) => {
                // A list whose unit is not the column's has it behind the bracket.
                let (list, spelt) = self
                    .text
                    .rsplit_once(']')
                    .filter(|_| self.text.starts_with('['))
                    .unwrap_or((&self.text, ""));
                let style = Style {
                    mark: Some(Mark::Point),
                    unit: Some(spelt.trim()).filter(|unit| !unit.is_empty()).or(style.unit),
                };
                let model = items
                    .iter()
                    .find(|item| !matches!(item, Value::Null | Value::List(_)))
                    .unwrap_or(&Value::Null);
                let item = |text: &str| {
                    Self::typed(text.into())
                        .map_or(Ok(Value::Null), |cell| cell.to_value(model, unit, style))
                };
                let texts =
                    list.strip_prefix('[').unwrap_or(list).split(',').filter(|_| list != "[");
                Value::List(texts.map(item).collect::<Result<_, _>>()?)
            }
            _ => self.text.as_str().into(),
        })
    }

    /// Its number in the unit `to`.
    fn measure(&self, to: Option<&str>, style: Style<'_>) -> Result<Value, Reason> {
        let (number, spelt) = self.number(style)?;
        let factor = match (spelt.or(style.unit), to) {
            (Some(from), Some(to)) => Unit::convert(1.0, from, to).ok_or_else(|| format!("is in {from}, and the property in {}", symbol_of(to)))?,
            (Some(from), None) => return Err(format!("is in {from}, and the model does not say what the property is in; leave the unit out").into()),
            (None, _) => 1.0,
        };
        Ok(scaled(number.into(), factor))
    }

    /// Its number, and the unit after that.
    fn number(&self, style: Style<'_>) -> Result<(f64, Option<&str>), Reason> {
        if let Some(number) = self.stored.as_ref().and_then(Value::as_f64) {
            return Ok((number, None));
        }
        let (digits, unit) = split_unit(&self.text);
        let ambiguous = |[point, comma]: [f64; 2]| {
            format!(
                "may mean {point} or {comma}; write it with no separator of thousands, or with other than three decimals"
            )
        };
        Ok((
            Readings::of(digits).resolve(style.mark).map_err(ambiguous)?.ok_or("is no number")?,
            unit,
        ))
    }

    /// A value of the type that it would have as a new property, and its unit.
    pub(super) fn natural_type(&self, style: Style<'_>) -> (Value, Option<&'static str>) {
        let (digits, spelt) = split_unit(&self.text);
        let unsigned = digits.trim_start_matches(['-', '−']);
        // Zeros in front, a plus, `1E5`, `3 t` and long runs of digits are how codes and tags look.
        let is_code = (unsigned.starts_with('0')
            && unsigned[1..].starts_with(|next: char| next.is_ascii_digit()))
            || unsigned.starts_with('+')
            || unsigned.bytes().take_while(u8::is_ascii_digit).count() > MAX_DIGITS
            || unsigned
                .split_once(['e', 'E'])
                .is_some_and(|(_, exponent)| !exponent.starts_with(['+', '-']));
        let unit = spelt.and_then(Unit::parse).filter(|unit| {
            (unit.base.ends_with("METRE") || unit.base == "GRAM")
                && spelt.is_some_and(|spelt| spelt == "m" || spelt.len() > 1)
        });
        let readings = Readings::of(digits);
        let value = match (&self.stored, readings.resolve(style.mark).unwrap_or(Some(0.5))) {
            (Some(value), _) => return (value.clone(), None),
            (_, Some(_)) if is_code || spelt.is_some() != unit.is_some() => Value::Null,
            (_, Some(_))
                if unit.is_none() && unsigned.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                Value::Integer(0)
            }
            (_, Some(_)) => return (Value::Real(0.0), unit.and_then(|unit| unit.name)),
            _ if self.text.len() > 3 && Value::parse_truth(&self.text).is_some() => false.into(),
            _ if read_date(&self.text).is_ok() => Value::Date("".into()),
            _ => Value::Null,
        };
        (value, None)
    }
}
