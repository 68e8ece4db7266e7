//! Shapes, their placement and colour, and meshing.

pub(crate) mod chunks;
pub(crate) mod extrusion;
mod faces;
mod merge;
mod polygon;
mod shading;
pub(crate) mod shell;
mod tube;

use glam::{DVec3, Vec3};

use crate::{CircleExtrusion, Error, Result, Shell};

/// Either kind of geometry.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// Flat faces.
    Shell(Shell),
    /// Round tubes.
    CircleExtrusion(CircleExtrusion),
}

impl From<Shell> for Shape {
    fn from(shell: Shell) -> Self {
        Self::Shell(shell)
    }
}

impl From<CircleExtrusion> for Shape {
    fn from(extrusion: CircleExtrusion) -> Self {
        Self::CircleExtrusion(extrusion)
    }
}

/// Indexed triangles, counter-clockwise from the front, in the shape's own frame.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Mesh {
    /// In metres.
    pub positions: Vec<[f32; 3]>,
    /// One unit vector for each position.
    pub normals: Vec<[f32; 3]>,
    /// Indices into both.
    pub triangles: Vec<[u32; 3]>,
    /// How many faces or tube parts were left out for a bad index or a number that is not finite.
    pub damaged_parts: usize,
}

impl Mesh {
    /// The surface area in square metres.
    pub fn area(&self) -> f64 {
        let corner = |index: u32| self.positions.get(index as usize).copied().map(widen);
        let area = |&[a, b, c]: &[u32; 3]| {
            let origin = corner(a)?;
            Some((corner(b)? - origin).cross(corner(c)? - origin).length() / 2.0)
        };
        self.triangles.iter().filter_map(area).sum()
    }
}

/// How closely meshes follow round tubes. The tighter of the two bounds holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Tolerance {
    /// The greatest gap between a circle and its polygon, in metres. It may be infinite.
    pub distance: f64,
    /// The greatest turn of one segment, in radians.
    pub angle: f64,
}

impl Default for Tolerance {
    /// One millimetre and 45°.
    fn default() -> Self {
        Self::new(1e-3, std::f64::consts::FRAC_PI_4)
    }
}

impl Tolerance {
    /// Both must be above zero, or meshing refuses them.
    pub fn new(distance: f64, angle: f64) -> Self {
        Self { distance, angle }
    }

    pub(crate) fn check(self) -> Result<()> {
        if self.distance > 0.0 && self.angle > 0.0 {
            return Ok(());
        }
        let Self { distance, angle } = self;
        Err(Error::invalid("tolerance", format!("{distance} m and {angle} rad must be above zero")))
    }
}

/// A rigid placement: the matrix with the columns X, Y, X × Y and the position.
///
/// Imported axes are rounded, and miss unit length by up to 6.4e-4. Use them as they are to draw
/// what That Open's viewer draws.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Transform {
    /// In metres.
    pub position: [f64; 3],
    /// Where the X axis points.
    pub x_direction: [f32; 3],
    /// Where the Y axis points.
    pub y_direction: [f32; 3],
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Transform {
    /// No movement.
    pub const IDENTITY: Self = Self::from_translation([0.0; 3]);

    /// A placement from its position and two axes.
    pub const fn new(position: [f64; 3], x_direction: [f32; 3], y_direction: [f32; 3]) -> Self {
        Self { position, x_direction, y_direction }
    }

    /// A shift without rotation.
    pub const fn from_translation(position: [f64; 3]) -> Self {
        Self::new(position, [1.0, 0.0, 0.0], [0.0, 1.0, 0.0])
    }

    /// The columns X, Y, Z and position.
    pub fn columns(&self) -> [[f64; 3]; 4] {
        let (x, y) = (widen(self.x_direction), widen(self.y_direction));
        [x.into(), y.into(), x.cross(y).into(), self.position]
    }

    /// Moves a point.
    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        let [x, y, z, position] = self.columns().map(DVec3::from);
        (x * point[0] + y * point[1] + z * point[2] + position).into()
    }

    /// Whether the axes are square and of unit length, allowing for the importer's rounding.
    pub(crate) fn is_rigid(&self) -> bool {
        let (x, y) = (widen(self.x_direction), widen(self.y_direction));
        let errors = [x.length() - 1.0, y.length() - 1.0, x.dot(y)];
        DVec3::from(self.position).is_finite() && errors.iter().all(|error| error.abs() < 5e-3)
    }
}

/// A flat colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Material {
    /// sRGB red, green and blue, then opacity.
    pub color: [u8; 4],
    /// Whether back faces are drawn.
    pub double_sided: bool,
}

impl Material {
    /// A material that shows front faces only.
    pub const fn new(color: [u8; 4]) -> Self {
        Self { color, double_sided: false }
    }

    /// The same colour, with or without back faces.
    #[must_use]
    pub const fn with_double_sided(self, double_sided: bool) -> Self {
        Self { double_sided, ..self }
    }
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) min: Vec3,
    pub(crate) max: Vec3,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    pub(crate) fn with_ball(self, center: Vec3, radius: f32) -> Self {
        Self { min: self.min.min(center - radius), max: self.max.max(center + radius) }
    }

    /// That Open's library throws on any other box.
    pub(crate) fn is_loadable(self) -> bool {
        let size = self.max - self.min;
        size.is_finite() && size.min_element() >= 0.0 && size.max_element() > 0.0
    }
}

#[inline]
fn widen(point: [f32; 3]) -> DVec3 {
    Vec3::from(point).as_dvec3()
}
