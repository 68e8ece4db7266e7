//! Where a node is.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

/// The transform from a node's frame to its parent's, in double precision.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Transform {
    /// A scale, then a rotation, then a translation.
    Trs {
        /// The translation.
        translation: [f64; 3],
        /// A unit quaternion: x, y, z, w.
        rotation: [f64; 4],
        /// The scale along each axis.
        scale: [f64; 3],
    },
    /// A 4×4 matrix, column by column. glTF allows no shear or perspective in it.
    Matrix([f64; 16]),
}

pub(crate) const NO_ROTATION: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

/// How far off unit length the Khronos validator lets a quaternion be, rounded down.
pub(crate) const UNIT_TOLERANCE: f64 = 5e-3;
/// A quaternion that is closer than this to unit length was only rounded, not quantised.
const ROUNDING: f64 = 1e-6;
/// The greatest cosine between a matrix's axes that the Khronos validator takes for a right angle.
const SHEAR_TOLERANCE: f64 = 5e-5;

impl Default for Transform {
    fn default() -> Self {
        Self::from_translation([0.0; 3])
    }
}

impl Transform {
    /// A translation.
    pub const fn from_translation(translation: [f64; 3]) -> Self {
        Self::Trs { translation, rotation: NO_ROTATION, scale: [1.0; 3] }
    }

    /// The 4×4 matrix, column by column.
    ///
    /// A quaternion that is off unit length by as little as quantising leaves is used as it is,
    /// because viewers draw it so. Any other is normalised.
    pub fn to_matrix(&self) -> [f64; 16] {
        match *self {
            Self::Matrix(matrix) => matrix,
            Self::Trs { translation, rotation, scale } => {
                let stored = DVec4::from(rotation);
                let is_quantised =
                    (ROUNDING..=UNIT_TOLERANCE).contains(&(stored.length() - 1.0).abs());
                let rotation = if is_quantised { stored } else { stored.normalize_or(DVec4::W) };
                let (rotation, translation) = (DQuat::from_vec4(rotation), translation.into());
                DMat4::from_scale_rotation_translation(scale.into(), rotation, translation)
                    .to_cols_array()
            }
        }
    }

    /// A bound on the factor by which it lengthens a vector; exact if it has no shear.
    pub(crate) fn stretch(&self) -> f64 {
        match self {
            Self::Trs { scale, .. } => DVec3::from(*scale).abs().max_element(),
            Self::Matrix(matrix) => {
                // No eigenvalue of a matrix passes the largest of its absolute column sums.
                let linear = DAffine3::from_mat4(DMat4::from_cols_array(matrix)).matrix3;
                ((linear.transpose() * linear).abs() * DVec3::ONE).max_element().sqrt()
            }
        }
    }

    /// Its parts, or why glTF does not allow it.
    pub(crate) fn parts(&self) -> Result<Parts, &'static str> {
        let parts = match *self {
            Self::Trs { translation, rotation, scale } => Parts {
                translation: translation.into(),
                rotation: DQuat::from_array(rotation),
                scale: scale.into(),
            },
            Self::Matrix(matrix) => Parts::of_matrix(DMat4::from_cols_array(&matrix))?,
        };
        if !(parts.translation.is_finite() && parts.scale.is_finite() && parts.rotation.is_finite())
        {
            return Err("the transform is not finite");
        }
        if (parts.rotation.length() - 1.0).abs() > UNIT_TOLERANCE {
            return Err("the rotation is not a unit quaternion");
        }
        let rotation = DVec4::from(parts.rotation.normalize()).clamp(DVec4::NEG_ONE, DVec4::ONE);
        Ok(Parts { rotation: DQuat::from_vec4(rotation), ..parts })
    }
}

/// A transform that glTF allows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parts {
    pub(crate) translation: DVec3,
    pub(crate) rotation: DQuat,
    pub(crate) scale: DVec3,
}

impl Parts {
    fn of_matrix(matrix: DMat4) -> Result<Self, &'static str> {
        if !matrix.is_finite() {
            return Err("the transform is not finite");
        }
        if matrix.row(3) != DVec4::W {
            return Err("the matrix's last row is not 0, 0, 0, 1");
        }
        let affine = DAffine3::from_mat4(matrix);
        if affine.matrix3.determinant() == 0.0 {
            return Err("the matrix flattens space; give a zero scale as Transform::Trs");
        }
        let [x, y, z] = [0, 1, 2].map(|axis| affine.matrix3.col(axis).normalize());
        if [x.dot(y), y.dot(z), z.dot(x)].iter().any(|cosine| cosine.abs() > SHEAR_TOLERANCE) {
            return Err("the matrix has shear, which must be baked into the geometry");
        }
        let (scale, rotation, translation) = affine.to_scale_rotation_translation();
        Ok(Self { translation, rotation, scale })
    }
}
