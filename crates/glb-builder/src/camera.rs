//! Cameras and lights. Each looks or shines along its node's −Z.

use std::f32::consts::{FRAC_PI_2, PI};

use crate::{Extensions, Json};

/// A view from a node along its −Z, with +Y up.
///
/// ```
/// use glb_builder::{Builder, Camera, Light, LightKind, Node};
///
/// let mut gltf = Builder::new();
/// let eye = gltf.add_root(Node::named("eye"))?;
/// gltf.attach_camera(eye, Camera::perspective(0.8, 0.1))?;
/// gltf.attach_light(eye, Light::new(LightKind::Point, 40.0))?;
/// # Ok::<(), glb_builder::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Its name.
    pub name: Option<String>,
    /// What it sees.
    pub projection: Projection,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The data of extensions.
    pub extensions: Extensions,
}

/// What a [`Camera`] sees. Lengths are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Projection {
    /// Far things look smaller.
    Perspective {
        /// The angle from the bottom of the picture to its top, in radians below π.
        field_of_view: f32,
        /// Width over height. Without it, the viewer's.
        aspect_ratio: Option<f32>,
        /// The least distance that is drawn; above 0.
        near: f32,
        /// The greatest. Without it, there is no end.
        far: Option<f32>,
    },
    /// Size does not depend on distance.
    Orthographic {
        /// Half the width and half the height of the view.
        half_size: [f32; 2],
        /// The least distance that is drawn.
        near: f32,
        /// The greatest.
        far: f32,
    },
}

fn is_positive(number: f32) -> bool {
    number > 0.0 && number.is_finite()
}

impl Camera {
    /// A camera without a name.
    pub fn new(projection: Projection) -> Self {
        Self { name: None, projection, extras: None, extensions: Extensions::new() }
    }

    /// A camera with this vertical field of view in radians, which sees all beyond `near`.
    pub fn perspective(field_of_view: f32, near: f32) -> Self {
        Self::new(Projection::Perspective { field_of_view, aspect_ratio: None, near, far: None })
    }

    /// The first number that glTF forbids.
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let (has_view, has_depth) = match self.projection {
            Projection::Perspective { field_of_view, aspect_ratio, near, far } => (
                field_of_view > 0.0 && field_of_view < PI && aspect_ratio.is_none_or(is_positive),
                is_positive(near) && far.is_none_or(|far| is_positive(far - near)),
            ),
            Projection::Orthographic { half_size, near, far } => (
                half_size.iter().all(|half| is_positive(half.abs())),
                near >= 0.0 && is_positive(far - near),
            ),
        };
        match (has_view, has_depth) {
            (false, _) => Err("its field of view, aspect ratio or size is out of range"),
            (_, false) => Err("its near and far distances do not rise from 0"),
            _ => Ok(()),
        }
    }
}

/// A light of `KHR_lights_punctual`, which shines from a node along its −Z.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Its name.
    pub name: Option<String>,
    /// How it spreads.
    pub kind: LightKind,
    /// Linear red, green and blue, from 0 to 1.
    pub color: [f32; 3],
    /// Its brightness: in lux if it is directional, and otherwise in candela.
    pub intensity: f32,
    /// How far a point or spot light reaches, in metres. Without it, there is no end.
    pub range: Option<f32>,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The data of extensions.
    pub extensions: Extensions,
}

/// How a [`Light`] spreads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum LightKind {
    /// In parallel rays, like the sun.
    Directional,
    /// In all directions.
    Point,
    /// In a cone. The angles are from its axis, in radians.
    Spot {
        /// Where it starts to fade.
        inner_angle: f32,
        /// Where it ends; at most a right angle.
        outer_angle: f32,
    },
}

impl Light {
    /// A white light without a name or range.
    pub fn new(kind: LightKind, intensity: f32) -> Self {
        let extensions = Extensions::new();
        Self { name: None, kind, color: [1.0; 3], intensity, range: None, extras: None, extensions }
    }

    /// The first number that the extension forbids.
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        if !self.color.iter().all(|part| (0.0..=1.0).contains(part)) {
            return Err("its colour is not between 0 and 1");
        }
        if !((0.0..=f32::MAX).contains(&self.intensity) && self.range.is_none_or(is_positive)) {
            return Err("its intensity or range is negative or not finite");
        }
        match self.kind {
            LightKind::Directional if self.range.is_some() => {
                Err("a directional light has no range")
            }
            LightKind::Spot { inner_angle, outer_angle }
                if !((0.0..outer_angle).contains(&inner_angle) && outer_angle <= FRAC_PI_2) =>
            {
                Err("its cone's angles do not rise from 0 to at most a right angle")
            }
            _ => Ok(()),
        }
    }
}
