//! Units of measure, as far as values are compared and converted between them.

use crate::ifc::SiUnit;

const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;
const YARD: f64 = 0.9144;

/// Each unit's symbol, its name in IFC, the SI unit of its kind, and how many of those it makes.
#[rustfmt::skip]
const UNITS: &[(&str, &str, &str, f64)] = &[
    ("mm", "MILLIMETRE", "METRE", 1e-3), ("cm", "CENTIMETRE", "METRE", 1e-2),
    ("dm", "DECIMETRE", "METRE", 0.1), ("m", "METRE", "METRE", 1.0), ("km", "KILOMETRE", "METRE", 1e3),
    ("in", "INCH", "METRE", INCH), ("ft", "FOOT", "METRE", FOOT), ("yd", "YARD", "METRE", YARD),
    ("mi", "MILE", "METRE", 5280.0 * FOOT),
    ("mm2", "SQUARE_MILLIMETRE", "SQUARE_METRE", 1e-6), ("cm2", "SQUARE_CENTIMETRE", "SQUARE_METRE", 1e-4),
    ("m2", "SQUARE_METRE", "SQUARE_METRE", 1.0), ("ha", "HECTARE", "SQUARE_METRE", 1e4),
    ("in2", "SQUARE_INCH", "SQUARE_METRE", INCH * INCH), ("ft2", "SQUARE_FOOT", "SQUARE_METRE", FOOT * FOOT),
    ("yd2", "SQUARE_YARD", "SQUARE_METRE", YARD * YARD),
    ("mm3", "CUBIC_MILLIMETRE", "CUBIC_METRE", 1e-9), ("cm3", "CUBIC_CENTIMETRE", "CUBIC_METRE", 1e-6),
    ("l", "LITRE", "CUBIC_METRE", 1e-3), ("m3", "CUBIC_METRE", "CUBIC_METRE", 1.0),
    ("in3", "CUBIC_INCH", "CUBIC_METRE", INCH * INCH * INCH), ("ft3", "CUBIC_FOOT", "CUBIC_METRE", FOOT * FOOT * FOOT),
    ("yd3", "CUBIC_YARD", "CUBIC_METRE", YARD * YARD * YARD),
    ("g", "GRAM", "GRAM", 1.0), ("kg", "KILOGRAM", "GRAM", 1e3), ("t", "TONNE", "GRAM", 1e6),
    ("lb", "POUND", "GRAM", 453.592_37),
    ("s", "SECOND", "SECOND", 1.0), ("min", "MINUTE", "SECOND", 60.0), ("h", "HOUR", "SECOND", 3600.0),
    ("rad", "RADIAN", "RADIAN", 1.0), ("deg", "DEGREE", "RADIAN", std::f64::consts::PI / 180.0),
    ("W", "WATT", "WATT", 1.0), ("kW", "KILOWATT", "WATT", 1e3),
    ("N", "NEWTON", "NEWTON", 1.0), ("kN", "KILONEWTON", "NEWTON", 1e3),
    ("Pa", "PASCAL", "PASCAL", 1.0), ("kPa", "KILOPASCAL", "PASCAL", 1e3), ("MPa", "MEGAPASCAL", "PASCAL", 1e6),
    ("V", "VOLT", "VOLT", 1.0), ("A", "AMPERE", "AMPERE", 1.0), ("Hz", "HERTZ", "HERTZ", 1.0),
];

/// Other spellings, and what they become before a name is looked up.
#[rustfmt::skip]
const RESPELLINGS: &[(&str, &str)] = &[
    ("²", "2"), ("³", "3"), ("^", ""), (" ", "_"), ("°", "DEG"), ("\"", "IN"),
    ("METER", "METRE"), ("LITER", "LITRE"), ("FEET", "FOOT"), ("INCHES", "INCH"),
];

/// A unit of measure.
///
/// ```
/// use scene_core::Unit;
///
/// assert_eq!(Unit::convert(2.0, "ft", "MILLIMETRE").map(f64::round), Some(610.0));
/// assert_eq!(Unit::convert(2.0, "ft", "m²"), None);
/// assert_eq!(Unit::parse("SQUARE_METRE").and_then(|unit| unit.symbol), Some("m2"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unit {
    /// Its symbol, if it is a common unit.
    pub symbol: Option<&'static str>,
    /// Its name in IFC, if it is a common unit.
    pub name: Option<&'static str>,
    /// The SI unit of its kind, by its name in IFC.
    pub base: &'static str,
    /// How many of those it makes.
    pub factor: f64,
}

impl Unit {
    /// Reads a common symbol or name, or any of IFC's SI units, in any letter case.
    pub fn parse(text: &str) -> Option<Self> {
        let respell = |text: String, (from, to): &(&str, &str)| text.replace(from, to);
        let spelt = RESPELLINGS.iter().fold(text.trim().to_uppercase(), respell);
        let singular = spelt.strip_suffix('S').unwrap_or(&spelt);
        let common = UNITS.iter().find(|&&(symbol, name, ..)| {
            symbol.eq_ignore_ascii_case(&spelt) || name == spelt || name == singular
        });
        match common {
            Some(&(symbol, name, base, factor)) => {
                Some(Self { symbol: Some(symbol), name: Some(name), base, factor })
            }
            None => SiUnit::parse(&spelt).map(|unit| Self {
                symbol: None,
                name: None,
                base: unit.name,
                factor: unit.factor,
            }),
        }
    }

    /// `number` of the unit `from`, in the unit `to`, if they are spelt alike or are of one kind.
    pub fn convert(number: f64, from: &str, to: &str) -> Option<f64> {
        if from == to {
            return Some(number);
        }
        let (from, to) = Self::parse(from).zip(Self::parse(to))?;
        (from.base == to.base).then(|| number * (from.factor / to.factor))
    }

    /// The number that `text` starts with, and the rest as its unit: `900mm`, `2.5 ft` or `3`.
    pub fn split_measure(text: &str) -> Option<(f64, Option<&str>)> {
        /// No number that a person or a program writes is longer.
        const MAX_NUMBER_BYTES: usize = 64;
        let text = text.trim();
        let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"+-.eE".contains(byte);
        let longest = text.bytes().take(MAX_NUMBER_BYTES).take_while(is_numeric).count();
        let parsed =
            |end: usize| Some((text[..end].parse::<f64>().ok()?, text[end..].trim_start()));
        let (number, unit) = (1..=longest).rev().find_map(parsed)?;
        let is_unit =
            !unit.starts_with(|first: char| first.is_ascii_digit() || "+-.,:/".contains(first));
        (number.is_finite() && is_unit)
            .then_some((number, Some(unit).filter(|unit| !unit.is_empty())))
    }

    /// Whether two measures differ by no more than a spreadsheet's ten digits explain.
    pub fn are_equal(first: f64, second: f64) -> bool {
        (first - second).abs() <= 1e-9 * first.abs().max(second.abs())
    }
}
