//! Transforms and boxes, in metres with Y up.

use glam::{DAffine3, DQuat, DVec3};

/// An entity's place in its parent's frame: a scale, then a rotation, then a translation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Transform {
    /// Right, up, and towards the viewer.
    pub translation: [f64; 3],
    /// A unit quaternion, with the scalar last.
    pub rotation: [f64; 4],
    /// Along each axis.
    pub scale: [f64; 3],
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Transform {
    /// No movement.
    pub const IDENTITY: Self = Self::from_translation([0.0; 3]);

    /// A transform from its three parts.
    pub const fn new(translation: [f64; 3], rotation: [f64; 4], scale: [f64; 3]) -> Self {
        Self { translation, rotation, scale }
    }

    /// A shift alone.
    pub const fn from_translation(translation: [f64; 3]) -> Self {
        Self::new(translation, [0.0, 0.0, 0.0, 1.0], [1.0; 3])
    }

    /// The same transform with its rotation set to `angle` radians about the vertical.
    #[must_use]
    pub fn with_heading(self, angle: f64) -> Self {
        Self { rotation: DQuat::from_rotation_y(angle).into(), ..self }
    }

    /// The 4×4 matrix, column by column.
    pub fn to_matrix(&self) -> [f64; 16] {
        glam::DMat4::from(self.affine()).to_cols_array()
    }

    /// Restates a row whose axes are east, north and up, which Nextspace's own converters seem to
    /// write. The GLBs are Y up either way.
    #[must_use]
    pub fn z_up_to_y_up(self) -> Self {
        self.swap_axes(|[x, y, z]| [x, z, 0.0 - y])
    }

    /// Undoes [`Transform::z_up_to_y_up`].
    #[must_use]
    pub fn y_up_to_z_up(self) -> Self {
        self.swap_axes(|[x, y, z]| [x, 0.0 - z, y])
    }

    fn swap_axes(self, turn: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        let ([x, y, z, w], [sx, sy, sz]) = (self.rotation, self.scale);
        let [x, y, z] = turn([x, y, z]);
        Self::new(turn(self.translation), [x, y, z, w], [sx, sz, sy])
    }

    pub(crate) fn affine(&self) -> DAffine3 {
        let rotation = DQuat::from_array(self.rotation);
        DAffine3::from_scale_rotation_translation(
            self.scale.into(),
            rotation,
            self.translation.into(),
        )
    }

    /// With a quaternion of unit length, unless a number is not finite or it has no length.
    pub(crate) fn normalized(self) -> Option<Self> {
        let quaternion = glam::DVec4::from(self.rotation);
        let is_unit = (quaternion.length() - 1.0).abs() < 1e-14;
        let rotation = if is_unit { self.rotation } else { quaternion.try_normalize()?.into() };
        let is_finite =
            DVec3::from(self.translation).is_finite() && DVec3::from(self.scale).is_finite();
        is_finite.then_some(Self { rotation, ..self })
    }
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bounds {
    /// The least corner.
    pub min: [f64; 3],
    /// The greatest corner.
    pub max: [f64; 3],
}

impl Bounds {
    pub(crate) fn is_finite(&self) -> bool {
        self.min.iter().chain(&self.max).all(|part| part.is_finite())
    }

    pub(crate) fn around(points: impl IntoIterator<Item = DVec3>) -> Option<Self> {
        let extend = |(min, max): (DVec3, DVec3), point| (min.min(point), max.max(point));
        let (min, max) = points.into_iter().fold((DVec3::INFINITY, DVec3::NEG_INFINITY), extend);
        min.cmple(max).all().then(|| Self { min: min.into(), max: max.into() })
    }

    pub(crate) fn corners(self, transform: DAffine3) -> impl Iterator<Item = DVec3> {
        (0..8).map(move |corner| {
            let pick =
                |axis: usize| if corner >> axis & 1 == 0 { self.min[axis] } else { self.max[axis] };
            transform.transform_point3(DVec3::new(pick(0), pick(1), pick(2)))
        })
    }
}
