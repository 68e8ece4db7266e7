//! A georeference as properties, for formats that keep it in attributes.

use super::{Anchor, Georeference, MapConversion, PlaceSource};
use crate::{Property, Value};

const ORIGIN: [&str; 3] = ["originX", "originY", "originZ"];
const ANCHOR: [&str; 3] = ["longitude", "latitude", "altitude"];
const CONVERSION: [&str; 6] = ["mapX", "mapY", "mapZ", "mapRotation", "mapScale", "mapUnit"];
const HEADING: &str = "heading";
const SOURCE: &str = "source";
const CRS: &str = "crs";
const CRS_PARAMETER: &str = "crs:";

impl Georeference {
    /// The group of the properties that [`to_properties`](Self::to_properties) gives.
    pub const GROUP: &str = "sceneport:georeference";

    /// The georeference as properties, for formats that keep it in attributes of the root.
    ///
    /// The names are `originX`, `originY`, `originZ`; `longitude`, `latitude`, `altitude`;
    /// `heading`; `mapX`, `mapY`, `mapZ`, `mapRotation`, `mapScale`, `mapUnit`; `source`; `crs`,
    /// and `crs:` before each parameter's name. What is not known is left out.
    pub fn to_properties(&self) -> Vec<Property> {
        let mut numbers: Vec<(&str, f64)> = Vec::new();
        if self.origin != [0.0; 3] {
            numbers.extend(ORIGIN.into_iter().zip(self.origin));
        }
        if let Some(Anchor { longitude, latitude, altitude }) = self.anchor {
            numbers.extend(ANCHOR.into_iter().zip([longitude, latitude, altitude]));
        }
        numbers.extend(self.heading.map(|heading| (HEADING, heading)));
        if let Some(MapConversion { position: [x, y, z], rotation, scale, unit }) =
            self.map_conversion
        {
            numbers.extend(CONVERSION.into_iter().zip([x, y, z, rotation, scale, unit]));
        }
        let property = |name: &str, value: Value| Property::new(Self::GROUP, name, value);
        let mut properties: Vec<_> =
            numbers.into_iter().map(|(name, number)| property(name, number.into())).collect();
        properties.extend(self.source.map(|source| property(SOURCE, source.name().into())));
        if let Some(crs) = &self.crs {
            properties.push(property(CRS, crs.name.as_str().into()));
            for (name, value) in &crs.parameters {
                properties.push(property(&format!("{CRS_PARAMETER}{name}"), value.clone()));
            }
        }
        properties
    }

    /// Removes what [`to_properties`](Self::to_properties) wrote from `properties`, and reads it.
    pub fn take_from(properties: &mut Vec<Property>) -> Self {
        let mut found = Self::default();
        properties.retain(|property| &*property.group != Self::GROUP || !found.absorb(property));
        found
    }

    fn absorb(&mut self, Property { name, value, .. }: &Property) -> bool {
        if let Some(parameter) = name.strip_prefix(CRS_PARAMETER) {
            self.crs.get_or_insert_default().parameters.push((parameter.to_owned(), value.clone()));
            return true;
        }
        match &**name {
            CRS => self.crs.get_or_insert_default().name = value.to_string(),
            SOURCE => {
                self.source = value.as_str().and_then(PlaceSource::from_name);
                return self.source.is_some();
            }
            name => {
                let is_valid =
                    |number: &f64| number.is_finite() && (name != "mapScale" || *number > 0.0);
                let Some(number) = value.as_f64().filter(is_valid) else { return false };
                return self.number_mut(name).map(|slot| *slot = number).is_some();
            }
        }
        true
    }

    fn number_mut(&mut self, name: &str) -> Option<&mut f64> {
        let position = |names: &[&str]| names.iter().position(|&known| known == name);
        if let Some(axis) = position(&ORIGIN) {
            Some(&mut self.origin[axis])
        } else if let Some(part) = position(&ANCHOR) {
            let Anchor { longitude, latitude, altitude } = self.anchor.get_or_insert_default();
            [longitude, latitude, altitude].into_iter().nth(part)
        } else if let Some(part) = position(&CONVERSION) {
            let MapConversion { position: [x, y, z], rotation, scale, unit } =
                self.map_conversion.get_or_insert(MapConversion::new([0.0; 3], 0.0, 1.0));
            [x, y, z, rotation, scale, unit].into_iter().nth(part)
        } else {
            (name == HEADING).then(|| self.heading.get_or_insert_default())
        }
    }
}
