//! The settings of a whole database.

use bstr::{BString, ByteSlice};

use crate::Attributes;
use crate::attributes::leading_integer;
use crate::wire::plain;

pub(crate) const GLOBAL: &str = "_GLOBAL";
pub(crate) const COLOR_TABLE: &str = "regionid_colortable";

plain! {
    /// What the hidden `_GLOBAL` object says about a database.
    Global {
        /// The title.
        pub title: BString,
        /// Millimetres in the unit that editors display. Stored lengths are always millimetres.
        pub units: f64,
        /// Colours for regions that have none of their own. The first range that matches counts.
        pub color_table: Vec<ColorRange>,
        /// The `comment` attribute.
        pub comment: Option<BString>,
    }

    /// The colour of the regions whose id lies in a range.
    #[derive(Copy, Eq)]
    ColorRange {
        /// The lowest id.
        pub low: i64,
        /// The highest id.
        pub high: i64,
        /// Red, green and blue.
        pub color: [u8; 3],
    }
}

impl ColorRange {
    /// A colour for these region ids.
    pub fn new(ids: std::ops::RangeInclusive<i64>, color: [u8; 3]) -> Self {
        Self { low: *ids.start(), high: *ids.end(), color }
    }

    fn parse(mut text: &[u8]) -> Option<Self> {
        let mut numbers = [0; 5];
        for number in &mut numbers {
            (*number, text) = leading_integer(text)?;
        }
        let [low, high, color @ ..] = numbers;
        Some(Self { low, high, color: color.map(|value| value.clamp(0, 255) as u8) })
    }
}

impl Default for Global {
    fn default() -> Self {
        let title = "Untitled BRL-CAD Database".into();
        Self { title, units: 1.0, color_table: Vec::new(), comment: None }
    }
}

impl Global {
    /// The colour that the table gives to a region with this id.
    pub fn color_of(&self, region_id: i64) -> Option<[u8; 3]> {
        let holds = |range: &&ColorRange| (range.low..=range.high).contains(&region_id);
        self.color_table.iter().find(holds).map(|range| range.color)
    }

    /// The settings that the attributes of a `_GLOBAL` object hold.
    pub fn from_attributes(attributes: &Attributes) -> Self {
        let units =
            attributes.get("units").and_then(|text| text.to_str().ok()?.trim().parse().ok());
        let table = attributes.get(COLOR_TABLE).unwrap_or_default();
        Self {
            title: attributes.get("title").unwrap_or_default().into(),
            units: units.filter(|units: &f64| units.is_finite() && *units > 1e-20).unwrap_or(1.0),
            color_table: table.split_str("{").skip(1).map_while(ColorRange::parse).collect(),
            comment: attributes.get("comment").map(BString::from),
        }
    }

    /// Stores the settings, and leaves other attributes alone.
    pub(crate) fn write(&self, attributes: &mut Attributes) {
        attributes.set("title", &self.title);
        attributes.set("units", units_text(self.units));
        match self.color_table.as_slice() {
            [] => attributes.remove(COLOR_TABLE),
            table => attributes.set(COLOR_TABLE, color_table_text(table)),
        }
        match &self.comment {
            Some(comment) => attributes.set("comment", comment),
            None => attributes.remove("comment"),
        }
    }
}

/// Millimetres in a unit, as BRL-CAD spells them.
pub(crate) fn units_text(units: f64) -> String {
    let units = format!("{units:.25e}");
    let (digits, exponent) = units.split_once('e').unwrap_or((&units, "0"));
    format!("{digits}e{:+03}", exponent.parse().unwrap_or(0))
}

pub(crate) fn color_table_text<'a>(table: impl IntoIterator<Item = &'a ColorRange>) -> String {
    let range = |ColorRange { low, high, color: [r, g, b] }: &ColorRange| {
        format!("{{{low} {high} {r} {g} {b}}} ")
    };
    table.into_iter().map(range).collect()
}
