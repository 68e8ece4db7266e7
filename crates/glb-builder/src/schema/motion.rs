//! The JSON of animations, skins, cameras and lights, and how it maps to the public types.

use std::f32::consts::FRAC_PI_4;

use super::{Int, object};
use crate::{Extensions, Json, LightKind, Projection};

object!(Animation {}
    name: Option<String>,
    channels: Vec<Channel>,
    samplers: Vec<AnimationSampler>,
    extensions: Extensions;
    extras
);

object!(Channel { sampler: Int, target: Target });

object!(Target { path: String } node: Option<Int>);

object!(AnimationSampler { input: Int, output: Int } interpolation: Option<String>);

object!(Skin { joints: Vec<Int> }
    name: Option<String>,
    inverse_bind_matrices: Option<Int>,
    skeleton: Option<Int>,
    extensions: Extensions;
    extras
);

object!(Camera { r#type: String }
    name: Option<String>,
    perspective: Option<Perspective>,
    orthographic: Option<Orthographic>,
    extensions: Extensions;
    extras
);

object!(Perspective { yfov: f32, znear: f32 } aspect_ratio: Option<f32>, zfar: Option<f32>);

object!(Orthographic { xmag: f32, ymag: f32, znear: f32, zfar: f32 });

object!(Lights { lights: Vec<Json> });

object!(LightUse { light: Int });

object!(Light { r#type: String }
    name: Option<String>,
    color: Option<[f32; 3]>,
    intensity: Option<f32>,
    range: Option<f32>,
    spot: Option<Spot>,
    extensions: Extensions;
    extras
);

object!(Spot {} inner_cone_angle: f32, outer_cone_angle: Option<f32>);

impl Camera {
    pub(crate) fn encode(camera: crate::Camera) -> Self {
        let crate::Camera { name, projection, extras, extensions } = camera;
        let common = Self { name, extras, extensions, ..Self::default() };
        match projection {
            Projection::Perspective { field_of_view, aspect_ratio, near, far } => {
                let view =
                    Perspective { yfov: field_of_view, znear: near, aspect_ratio, zfar: far };
                Self { r#type: "perspective".into(), perspective: Some(view), ..common }
            }
            Projection::Orthographic { half_size: [xmag, ymag], near, far } => {
                let view = Orthographic { xmag, ymag, znear: near, zfar: far };
                Self { r#type: "orthographic".into(), orthographic: Some(view), ..common }
            }
        }
    }

    pub(crate) fn decode(self) -> Option<crate::Camera> {
        let projection = match self.r#type.as_str() {
            "perspective" => {
                let Perspective { yfov, znear, aspect_ratio, zfar } = self.perspective?;
                Projection::Perspective {
                    field_of_view: yfov,
                    aspect_ratio,
                    near: znear,
                    far: zfar,
                }
            }
            "orthographic" => {
                let Orthographic { xmag, ymag, znear, zfar } = self.orthographic?;
                Projection::Orthographic { half_size: [xmag, ymag], near: znear, far: zfar }
            }
            _ => return None,
        };
        let Self { name, extras, extensions, .. } = self;
        Some(crate::Camera { name, projection, extras, extensions })
    }
}

impl Light {
    pub(crate) fn encode(light: crate::Light) -> Self {
        let crate::Light { name, kind, color, intensity, range, extras, extensions } = light;
        let (kind, spot) = match kind {
            LightKind::Directional => ("directional", None),
            LightKind::Point => ("point", None),
            LightKind::Spot { inner_angle, outer_angle } => {
                // As an `f32`, a right angle is rounded up, and so out of range.
                let outer_cone_angle =
                    Some(outer_angle.min(std::f32::consts::FRAC_PI_2.next_down()));
                ("spot", Some(Spot { inner_cone_angle: inner_angle, outer_cone_angle }))
            }
        };
        let (color, intensity) = (Some(color), Some(intensity));
        Self { r#type: kind.into(), name, color, intensity, range, spot, extras, extensions }
    }

    pub(crate) fn decode(self) -> Option<crate::Light> {
        let Self { r#type, name, color, intensity, range, spot, extras, extensions } = self;
        let spot = spot.unwrap_or_default();
        let kind = match r#type.as_str() {
            "directional" => LightKind::Directional,
            "point" => LightKind::Point,
            "spot" => LightKind::Spot {
                inner_angle: spot.inner_cone_angle,
                outer_angle: spot.outer_cone_angle.unwrap_or(FRAC_PI_4),
            },
            _ => return None,
        };
        let (color, intensity) = (color.unwrap_or([1.0; 3]), intensity.unwrap_or(1.0));
        Some(crate::Light { name, kind, color, intensity, range, extras, extensions })
    }
}
