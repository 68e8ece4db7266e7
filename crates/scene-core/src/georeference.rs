//! Where a scene lies in the world.

use glam::{DMat3, DVec3};

use crate::{Property, Value};

/// Where a scene lies in the world. The default says nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Georeference {
    /// The world position of the scene's origin, in scene axes: world = scene + `origin`.
    /// On a map that is (easting, height, −northing).
    pub origin: [f64; 3],
    /// The coordinate reference system of world positions.
    pub crs: Option<Crs>,
    /// Where the scene's origin stands on the globe, with east along +X and north along −Z.
    pub anchor: Option<Anchor>,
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
}

/// A WGS84 position.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Anchor {
    /// Degrees east.
    pub longitude: f64,
    /// Degrees north.
    pub latitude: f64,
    /// Metres up.
    pub altitude: f64,
}

/// The WGS84 ellipsoid.
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

impl Anchor {
    /// Where `other` lies as seen from here, with east along +X, up along +Y and north along −Z.
    pub(crate) fn offset_to(&self, other: &Anchor) -> [f64; 3] {
        (self.axes().transpose() * (other.earth_centred() - self.earth_centred())).into()
    }

    /// The Earth-centred position of a point of a scene that stands here.
    pub(crate) fn locate(&self, point: [f64; 3]) -> DVec3 {
        self.earth_centred() + self.axes() * DVec3::from(point)
    }

    /// The anchor from which `new_point` is the place that `point` is from this one.
    pub(crate) fn keeping(&self, point: [f64; 3], new_point: [f64; 3]) -> Self {
        // The axes turn as the anchor moves. Each round cuts the error by the ratio of the Earth's
        // radius to the distance moved.
        const ROUNDS: usize = 200;
        let place = self.locate(point);
        (0..ROUNDS).fold(*self, |guess, _| {
            Self::from_earth_centred(place - guess.axes() * DVec3::from(new_point))
        })
    }

    /// East, up and south, in Earth-centred coordinates.
    fn axes(&self) -> DMat3 {
        let (sin, cos) = self.longitude.to_radians().sin_cos();
        let (east, up) = (DVec3::new(-sin, cos, 0.0), self.up());
        DMat3::from_cols(east, up, east.cross(up))
    }

    fn up(&self) -> DVec3 {
        let (longitude, latitude) = (self.longitude.to_radians(), self.latitude.to_radians());
        (DVec3::new(longitude.cos(), longitude.sin(), 0.0) * latitude.cos()).with_z(latitude.sin())
    }

    fn earth_centred(&self) -> DVec3 {
        let up = self.up();
        let radius = normal_radius(up.z);
        up * (radius + self.altitude) - DVec3::Z * (ECCENTRICITY_SQUARED * radius * up.z)
    }

    fn from_earth_centred(point: DVec3) -> Self {
        // Each round gains over two digits.
        const ROUNDS: usize = 8;
        let from_axis = point.x.hypot(point.y);
        let raised = |latitude: f64| {
            point.z + ECCENTRICITY_SQUARED * normal_radius(latitude.sin()) * latitude.sin()
        };
        let latitude = (0..ROUNDS).fold(0.0, |latitude, _| raised(latitude).atan2(from_axis));
        Self {
            longitude: point.y.atan2(point.x).to_degrees(),
            latitude: latitude.to_degrees(),
            altitude: from_axis.hypot(raised(latitude)) - normal_radius(latitude.sin()),
        }
    }
}

/// The distance along the ellipsoid's normal from its surface to its axis.
fn normal_radius(sine_of_latitude: f64) -> f64 {
    EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * sine_of_latitude.powi(2)).sqrt()
}

const ORIGIN: [&str; 3] = ["originX", "originY", "originZ"];
const ANCHOR: [&str; 3] = ["longitude", "latitude", "altitude"];
const CRS: &str = "crs";
const CRS_PARAMETER: &str = "crs:";

impl Georeference {
    /// The group of the properties that [`to_properties`](Self::to_properties) gives.
    pub const GROUP: &str = "sceneport:georeference";

    /// Whether it says nothing.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The georeference as properties, for formats that keep it in attributes of the root.
    ///
    /// The names are `originX`, `originY`, `originZ`, `longitude`, `latitude`, `altitude`, `crs`,
    /// and `crs:` before each parameter's name. What is not known is left out.
    pub fn to_properties(&self) -> Vec<Property> {
        let mut properties = Vec::new();
        let mut add = |name: &str, value: Value| {
            properties.push(Property::new(Self::GROUP, name, value));
        };
        let origin = Some((ORIGIN, self.origin)).filter(|_| self.origin != [0.0; 3]);
        let anchor = self.anchor.map(|at| (ANCHOR, [at.longitude, at.latitude, at.altitude]));
        for (names, numbers) in origin.into_iter().chain(anchor) {
            names.into_iter().zip(numbers).for_each(|(name, number)| add(name, number.into()));
        }
        if let Some(crs) = &self.crs {
            add(CRS, crs.name.as_str().into());
            for (name, value) in &crs.parameters {
                add(&format!("{CRS_PARAMETER}{name}"), value.clone());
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
        let position = |names: [&str; 3]| names.iter().position(|known| *known == &**name);
        let number = value.as_f64().filter(|number| number.is_finite());
        if let (Some(axis), Some(number)) = (position(ORIGIN), number) {
            self.origin[axis] = number;
        } else if let (Some(part), Some(number)) = (position(ANCHOR), number) {
            let Anchor { longitude, latitude, altitude } = self.anchor.get_or_insert_default();
            *[longitude, latitude, altitude][part] = number;
        } else if &**name == CRS {
            self.crs.get_or_insert_default().name = value.to_string();
        } else if let Some(name) = name.strip_prefix(CRS_PARAMETER) {
            self.crs.get_or_insert_default().parameters.push((name.to_owned(), value.clone()));
        } else {
            return false;
        }
        true
    }
}
