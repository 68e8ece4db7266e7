//! Affine transforms, and splitting them for formats that allow only some.

use std::ops::Mul;

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3};

/// An affine transform in double precision. `a * b` applies `b` first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Transform {
    /// Where the unit vectors along X, Y and Z go: the columns of the linear part.
    pub axes: [[f64; 3]; 3],
    /// Where the origin goes.
    pub translation: [f64; 3],
}

/// A transform as a scale, then a rotation, then a translation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Trs {
    /// The translation.
    pub translation: [f64; 3],
    /// A unit quaternion: x, y, z, w.
    pub rotation: [f64; 4],
    /// The scale along each axis.
    pub scale: [f64; 3],
}

/// The transforms that a format can store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Allowed {
    /// Rotation and translation.
    Rigid,
    /// Those, a mirror, and the same scale on every axis. Products of these keep right angles.
    Conformal,
    /// Rotation, translation and a positive scale on each axis.
    PositiveScale,
    /// Rotation, translation and any scale on each axis: all but shear.
    AnyScale,
    /// Rotation, translation and the same positive scale on every axis.
    Similar,
}

/// A transform in two parts, whose product is `allowed * remainder`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Split {
    /// The part that the format can store, with the whole translation.
    pub allowed: Transform,
    /// The linear part that is left to bake into geometry, if any.
    pub remainder: Option<Transform>,
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Transform {
    /// Changes nothing.
    pub const IDENTITY: Self = Self::from_scale([1.0; 3]);

    /// Takes Z-up (x, y, z) to Y-up (x, z, −y).
    pub const Z_UP_TO_Y_UP: Self =
        Self { axes: [[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0]], translation: [0.0; 3] };

    /// A translation.
    pub const fn from_translation(translation: [f64; 3]) -> Self {
        Self { translation, ..Self::IDENTITY }
    }

    /// A scale along each axis.
    pub const fn from_scale([x, y, z]: [f64; 3]) -> Self {
        Self { axes: [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]], translation: [0.0; 3] }
    }

    /// A right-handed turn by `angle` radians about `axis`, which need not be of unit length.
    pub fn from_rotation(axis: [f64; 3], angle: f64) -> Self {
        let axis = DVec3::from(axis).try_normalize();
        axis.map_or(Self::IDENTITY, |axis| {
            Self::from_affine(DAffine3::from_axis_angle(axis, angle))
        })
    }

    /// From a 4×4 matrix given column by column. Its last row is ignored.
    pub fn from_matrix(matrix: [f64; 16]) -> Self {
        Self::from_affine(DAffine3::from_mat4(DMat4::from_cols_array(&matrix)))
    }

    /// The 4×4 matrix, column by column.
    pub fn to_matrix(&self) -> [f64; 16] {
        DMat4::from(self.affine()).to_cols_array()
    }

    /// From its parts. The quaternion is normalised, and one of zero length is no rotation.
    pub fn from_trs(Trs { translation, rotation, scale }: Trs) -> Self {
        let rotation = glam::DVec4::from(rotation).try_normalize();
        let rotation = rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4);
        Self::from_parts(DMat3::from_quat(rotation) * diagonal(scale.into()), translation)
    }

    /// Its parts. Shear is left out, so [`split`](Self::split) it first.
    pub fn to_trs(&self) -> Trs {
        let (rotation, scale) = self.rotation_and_scale();
        let rotation = DQuat::from_mat3(&rotation).normalize();
        Trs { translation: self.translation, rotation: rotation.to_array(), scale: scale.into() }
    }

    /// Where a point goes.
    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        self.affine().transform_point3(point.into()).into()
    }

    /// Where a direction goes: the same without the translation.
    pub fn apply_to_vector(&self, vector: [f64; 3]) -> [f64; 3] {
        (self.linear() * DVec3::from(vector)).into()
    }

    /// The transform that undoes this one, unless this one flattens space.
    pub fn inverse(&self) -> Option<Self> {
        Some(Self::from_affine(self.affine().inverse())).filter(Self::is_finite)
    }

    /// The linear transform that takes surface normals along; its results need normalising.
    pub fn for_normals(&self) -> Self {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.linear();
        let side = if self.is_mirror() { -1.0 } else { 1.0 };
        Self::from_parts(DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * side, [0.0; 3])
    }

    /// The factor by which volumes change; negative for a mirror.
    pub fn determinant(&self) -> f64 {
        self.linear().determinant()
    }

    /// Whether it turns right hands into left hands, and so reverses the winding of triangles.
    /// One that flattens does not, whichever sign rounding has left on its determinant.
    pub fn is_mirror(&self) -> bool {
        let largest = self.linear().to_cols_array().into_iter().fold(0.0, |a, b| b.abs().max(a));
        self.determinant() < -16.0 * f64::EPSILON * largest.powi(3)
    }

    /// Whether it is exactly [`IDENTITY`](Self::IDENTITY).
    pub fn is_identity(&self) -> bool {
        *self == Self::IDENTITY
    }

    /// Whether no element is NaN or infinite.
    pub fn is_finite(&self) -> bool {
        self.affine().is_finite()
    }

    /// Splits it into the part that is `allowed` and a remainder.
    ///
    /// The remainder does not depend on how the whole is turned or moved, so instances that are
    /// stretched alike can share one baked copy. A transform that is allowed comes back unchanged.
    pub fn split(&self, allowed: Allowed) -> Split {
        const ROUNDING: f64 = 1e-12;
        if self.axes == Self::IDENTITY.axes {
            return Split { allowed: *self, remainder: None };
        }
        let (rotation, scale) = self.rotation_and_scale();
        let lengths = scale.abs();
        let flattens = lengths.min_element() <= ROUNDING * lengths.max_element();
        let kept = match allowed {
            Allowed::AnyScale if !flattens => scale,
            Allowed::PositiveScale if !flattens => lengths,
            Allowed::Conformal if !flattens => scale.signum() * lengths.x,
            Allowed::Similar if !flattens => DVec3::splat(lengths.x),
            _ => DVec3::ONE,
        };
        let remainder = diagonal(kept.recip()) * rotation.transpose() * self.linear();
        if remainder.abs_diff_eq(DMat3::IDENTITY, ROUNDING) {
            return Split { allowed: *self, remainder: None };
        }
        Split {
            allowed: Self::from_parts(rotation * diagonal(kept), self.translation),
            remainder: Some(Self::from_parts(remainder, [0.0; 3])),
        }
    }

    /// The nearest right-handed frame by Gram-Schmidt, and each axis's length along it.
    /// A mirror shows as a negative scale along Z.
    fn rotation_and_scale(&self) -> (DMat3, DVec3) {
        let DMat3 { x_axis, y_axis, z_axis } = self.linear();
        let x = x_axis.try_normalize().or(y_axis.cross(z_axis).try_normalize()).unwrap_or(DVec3::X);
        // The second rejection mends what cancellation leaves of the first when axes nearly agree.
        let across = |axis: DVec3| {
            let unit = axis.reject_from_normalized(x).try_normalize()?;
            Some(unit.reject_from_normalized(x)).filter(|rest| rest.length() > 0.5)?.try_normalize()
        };
        let y = across(y_axis).or(across(z_axis.cross(x))).unwrap_or(x.any_orthonormal_vector());
        let z = x.cross(y);
        (DMat3::from_cols(x, y, z), DVec3::new(x.dot(x_axis), y.dot(y_axis), z.dot(z_axis)))
    }

    pub(crate) fn linear(&self) -> DMat3 {
        DMat3::from_cols_array_2d(&self.axes)
    }

    pub(crate) fn affine(&self) -> DAffine3 {
        DAffine3 { matrix3: self.linear(), translation: self.translation.into() }
    }

    fn from_affine(affine: DAffine3) -> Self {
        Self::from_parts(affine.matrix3, affine.translation.into())
    }

    fn from_parts(linear: DMat3, translation: [f64; 3]) -> Self {
        Self { axes: linear.to_cols_array_2d(), translation }
    }
}

fn diagonal(scale: DVec3) -> DMat3 {
    DMat3::from_diagonal(scale)
}

impl Mul for Transform {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self::from_affine(self.affine() * first.affine())
    }
}
