//! Positions on the globe.

use glam::{DMat3, DVec3};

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
    /// Whether the numbers are finite, and the angles within their ranges.
    pub fn is_on_globe(&self) -> bool {
        self.longitude.abs() <= 180.0 && self.latitude.abs() <= 90.0 && self.altitude.is_finite()
    }

    /// Where `other` lies as seen from here, with east along +X, up along +Y and north along −Z.
    pub fn offset_to(&self, other: &Anchor) -> [f64; 3] {
        (self.axes().transpose() * (other.earth_centred() - self.earth_centred())).into()
    }

    /// The Earth-centred position of a point that lies so far east, up and south of here.
    fn locate(&self, point: [f64; 3]) -> DVec3 {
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
    pub(super) fn axes(&self) -> DMat3 {
        let (sin, cos) = self.longitude.to_radians().sin_cos();
        let (east, up) = (DVec3::new(-sin, cos, 0.0), self.up());
        DMat3::from_cols(east, up, east.cross(up))
    }

    fn up(&self) -> DVec3 {
        let (longitude, latitude) = (self.longitude.to_radians(), self.latitude.to_radians());
        (DVec3::new(longitude.cos(), longitude.sin(), 0.0) * latitude.cos()).with_z(latitude.sin())
    }

    pub(super) fn earth_centred(&self) -> DVec3 {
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
