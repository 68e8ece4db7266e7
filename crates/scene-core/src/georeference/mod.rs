//! Where a scene lies in the world.

mod anchor;
mod operations;
mod properties;

use std::fmt;

pub use anchor::Anchor;
pub use operations::{AnchorAtSite, Move, SetAnchor, SetHeading, Turn};

use crate::{Transform, Value};

/// Within this many metres, things are on one site. A position that is further from the zero of its
/// coordinates is a position on a map.
pub(crate) const SITE_REACH: f64 = 10_000.0;

/// The start of the names of the [parameters](Crs::parameters) that spell a map conversion.
pub(crate) const CONVERSION_PREFIX: &str = "mapConversion.";
pub(crate) const MAP_UNIT: &str = "mapUnit";

/// Where a scene lies in the world. The default says nothing.
///
/// It can say so twice: on a map, by `origin`, `map_conversion` and `crs`, and on the globe, by
/// `anchor` and `heading`. `scene-ops` works out either from the other.
///
/// ```
/// use scene_core::{Georeference, MapConversion};
///
/// // The model's X axis points to the map's north.
/// let mut place = Georeference::default();
/// place.set_map_conversion(MapConversion::new([500_000.0, 50.0, -5_700_000.0], 90.0, 1.0));
/// assert_eq!(place.to_world().apply([10.0, 0.0, 0.0]), [500_000.0, 50.0, -5_700_010.0]);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Georeference {
    /// The world position of the scene's origin, in metres. On a map that is (easting, height,
    /// −northing). Unless a map conversion turns or scales the scene, world = scene + `origin`.
    pub origin: [f64; 3],
    /// The coordinate reference system of world positions.
    pub crs: Option<Crs>,
    /// Where the scene's origin stands on the globe.
    pub anchor: Option<Anchor>,
    /// The compass bearing of the scene's −Z axis at the anchor, in degrees clockwise from true
    /// north. Without one, −Z is north and +X east.
    #[cfg_attr(feature = "serde", serde(default))]
    pub heading: Option<f64>,
    /// How the model's own coordinates lie on the map.
    #[cfg_attr(feature = "serde", serde(default))]
    pub map_conversion: Option<MapConversion>,
    /// What the place was taken from.
    #[cfg_attr(feature = "serde", serde(default))]
    pub source: Option<PlaceSource>,
}

/// A coordinate reference system.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Crs {
    /// Its name, such as `EPSG:25830`.
    pub name: String,
    /// What else the source says of it, such as datums and a map conversion, by name.
    pub parameters: Vec<(String, Value)>,
}

impl Crs {
    /// A system known only by its name.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), parameters: Vec::new() }
    }

    /// The first EPSG code in its name, which may be spelt `EPSG:25832`, `epsg 25832`, `25832`,
    /// `EPSG:25832+7837`, or as an OGC name or address.
    pub fn epsg_code(&self) -> Option<u32> {
        let name = self.name.trim().to_ascii_uppercase();
        let Some((_, rest)) = name.split_once("EPSG") else { return name.parse().ok() };
        // A shorter number is the version in an OGC name.
        const LEAST_DIGITS: usize = 4;
        let mut numbers = rest.split(|character: char| !character.is_ascii_digit());
        numbers.find(|digits| digits.len() >= LEAST_DIGITS)?.parse().ok()
    }

    /// Whether both name one system, whatever else they say.
    pub fn is_same_system(&self, other: &Self) -> bool {
        match self.epsg_code().zip(other.epsg_code()) {
            Some((ours, theirs)) => ours == theirs,
            None => self.name.trim().eq_ignore_ascii_case(other.name.trim()),
        }
    }

    /// The first parameter of this name.
    pub fn parameter(&self, name: &str) -> Option<&Value> {
        self.parameters.iter().find(|(found, _)| found == name).map(|(_, value)| value)
    }
}

/// How a model's own coordinates, in which it was drawn, lie on a map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MapConversion {
    /// The world position of their zero, in metres: (easting, height, −northing).
    pub position: [f64; 3],
    /// The angle from the map's east to their X axis, in degrees counter-clockwise seen from above.
    pub rotation: f64,
    /// Metres on the map for a metre of the model.
    pub scale: f64,
    /// The metres in the unit in which the source states the position.
    pub unit: f64,
}

impl MapConversion {
    /// A conversion whose source is in metres.
    pub fn new(position: [f64; 3], rotation: f64, scale: f64) -> Self {
        Self { position, rotation, scale, unit: 1.0 }
    }

    /// From the model's own coordinates, in metres with Y up, to the world's.
    pub fn to_transform(&self) -> Transform {
        let linear = turn(self.rotation) * Transform::from_scale([self.scale; 3]);
        Transform { translation: self.position, ..linear }
    }
}

/// What a scene's place was taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum PlaceSource {
    /// IFC's `IfcMapConversion`.
    MapConversion,
    /// The set `ePSet_MapConversion`, which stands in for it in IFC2X3.
    PropertySet,
    /// The model's own coordinates, which are those of its map.
    MapCoordinates,
    /// IFC's `IfcRigidOperation` to a geographic system.
    RigidOperation,
    /// The latitude and longitude of IFC's site.
    Site,
    /// An operation or a flag.
    Hand,
}

impl PlaceSource {
    const NAMES: [(Self, &str); 6] = [
        (Self::MapConversion, "map-conversion"),
        (Self::PropertySet, "property-set"),
        (Self::MapCoordinates, "map-coordinates"),
        (Self::RigidOperation, "rigid-operation"),
        (Self::Site, "site"),
        (Self::Hand, "hand"),
    ];

    /// Its name in files, in kebab case.
    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|&&(source, _)| source == self).map_or("", |&(_, name)| name)
    }

    /// The source with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|&&(_, known)| known == name).map(|&(source, _)| source)
    }

    /// Whether it gives a position on a map, from which an anchor is only worked out.
    pub fn is_map(self) -> bool {
        matches!(self, Self::MapConversion | Self::PropertySet | Self::MapCoordinates)
    }
}

impl fmt::Display for PlaceSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MapConversion => "the map conversion",
            Self::PropertySet => "the set ePSet_MapConversion",
            Self::MapCoordinates => "the model's own map coordinates",
            Self::RigidOperation => "the rigid operation",
            Self::Site => "the site's latitude and longitude",
            Self::Hand => "what was given by hand",
        })
    }
}

/// A turn about the vertical, counter-clockwise seen from above. Right angles are exact.
pub(crate) fn turn(degrees: f64) -> Transform {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let [sin, cos] = [sin, cos].map(|part| if degrees % 90.0 == 0.0 { part.round() } else { part });
    let axes = [[cos + 0.0, 0.0, 0.0 - sin], [0.0, 1.0, 0.0], [sin + 0.0, 0.0, cos + 0.0]];
    Transform { axes, translation: [0.0; 3] }
}

pub(crate) fn horizontal_distance([x, _, z]: [f64; 3]) -> f64 {
    x.hypot(z)
}

impl Georeference {
    /// Whether it says nothing.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether world positions are positions on a map, known or not.
    pub fn is_on_map(&self) -> bool {
        self.map_conversion.is_some() || self.source.is_some_and(PlaceSource::is_map)
    }

    /// From the scene's frame to the world's.
    pub fn to_world(&self) -> Transform {
        let conversion = self.map_conversion.as_ref().map(MapConversion::to_transform);
        Transform { translation: self.origin, ..conversion.unwrap_or_default() }
    }

    /// From the scene's frame to Earth-centred WGS84 coordinates in metres, if it has an anchor.
    pub fn to_earth(&self) -> Option<Transform> {
        let anchor = self.anchor?;
        let axes = anchor.axes().to_cols_array_2d();
        Some(Transform { axes, translation: anchor.earth_centred().into() } * self.to_compass())
    }

    /// The turn that takes the scene's frame to one with north along −Z and east along +X.
    pub fn to_compass(&self) -> Transform {
        turn(-self.heading.unwrap_or_default())
    }

    /// The scene's origin in the model's own coordinates, before the map conversion.
    pub fn local_origin(&self) -> [f64; 3] {
        let Some(conversion) = self.map_conversion else { return self.origin };
        let step = std::array::from_fn(|axis| self.origin[axis] - conversion.position[axis]);
        turn(-conversion.rotation).apply(step).map(|part| part / conversion.scale + 0.0)
    }

    /// Puts the model's own coordinates on a map, in place of any conversion that it had. The
    /// origin follows, and so do the parameters of the system.
    pub fn set_map_conversion(&mut self, conversion: MapConversion) {
        self.clear_conversion_parameters();
        self.apply_conversion(conversion);
        let Some(crs) = &mut self.crs else { return };
        let ([x, y, z], (sin, cos)) =
            (conversion.position, conversion.rotation.to_radians().sin_cos());
        let numbers = [x, 0.0 - z, y, cos, sin, conversion.scale];
        crs.parameters.push((MAP_UNIT.into(), "METRE".into()));
        for (name, number) in CONVERSION_FIELDS.into_iter().zip(numbers) {
            crs.parameters.push((format!("{CONVERSION_PREFIX}{name}"), number.into()));
        }
    }

    /// Sets the anchor so that a point of the scene stands at `position`, under the heading that
    /// it has.
    pub fn anchor_point(&mut self, point: [f64; 3], position: Anchor) {
        let from_point = || position.keeping([0.0; 3], self.to_compass().apply(point));
        self.anchor = Some(if point == [0.0; 3] { position } else { from_point() });
    }

    pub(crate) fn apply_conversion(&mut self, conversion: MapConversion) {
        self.origin = conversion.to_transform().apply(self.local_origin());
        self.map_conversion = Some(conversion);
    }

    pub(crate) fn clear_conversion_parameters(&mut self) {
        let Some(crs) = &mut self.crs else { return };
        crs.parameters.retain(|(name, _)| name != MAP_UNIT && !name.starts_with(CONVERSION_PREFIX));
    }

    /// The georeference of a scene whose origin is at `step` in this one's, with the same axes.
    /// The point `middle` of this scene keeps its place on Earth exactly.
    #[must_use]
    pub fn shifted(&self, step: [f64; 3], middle: [f64; 3]) -> Self {
        let mut shifted = self.clone();
        shifted.origin = self.to_world().apply(step);
        let rest = std::array::from_fn(|axis| middle[axis] - step[axis]);
        if self.is_on_map() && self.anchor.is_some() && horizontal_distance(rest) > SITE_REACH {
            // No anchor this far from the model could stand for its place on the map.
            shifted.anchor = None;
            shifted.heading = None;
        } else if let Some(anchor) = self.anchor.filter(|_| step != [0.0; 3]) {
            let compass = self.to_compass();
            shifted.anchor = Some(anchor.keeping(compass.apply(middle), compass.apply(rest)));
        }
        shifted
    }

    /// Whether all its numbers are finite, and the scale is positive.
    pub(crate) fn is_sound(&self) -> bool {
        let anchor = self.anchor.unwrap_or_default();
        let map = self.map_conversion.unwrap_or(MapConversion::new([0.0; 3], 0.0, 1.0));
        let numbers = [
            self.origin,
            [anchor.longitude, anchor.latitude, anchor.altitude],
            map.position,
            [map.rotation, map.scale, map.unit],
            [self.heading.unwrap_or_default(); 3],
        ];
        numbers.as_flattened().iter().all(|number| number.is_finite()) && map.scale > 0.0
    }
}

/// The fields of `IfcMapConversion`, as That Open's importer names them.
pub(crate) const CONVERSION_FIELDS: [&str; 6] =
    ["eastings", "northings", "orthogonalHeight", "xAxisAbscissa", "xAxisOrdinate", "scale"];
