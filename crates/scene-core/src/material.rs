//! How surfaces look.

use std::sync::Arc;

use crate::ImageId;

/// A metallic-roughness material, as in glTF. Colours are linear.
///
/// The default is an opaque, matt light grey, which is also how a mesh without a material looks.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Material {
    /// Its name.
    pub name: Option<String>,
    /// Red, green, blue and opacity, each from 0 to 1.
    pub base_color: [f32; 4],
    /// From 0 for paint and plastic to 1 for bare metal.
    pub metallic: f32,
    /// From 0 for a mirror finish to 1 for matt.
    pub roughness: f32,
    /// The light that it gives off: red, green and blue from 0 to 1.
    pub emissive: [f32; 3],
    /// What the opacity means.
    pub alpha_mode: AlphaMode,
    /// Whether the backs of triangles are drawn too.
    pub double_sided: bool,
    /// At most one texture for each [`TextureRole`].
    pub textures: Vec<Texture>,
    /// Whether the colour is shown as it is, whatever the light.
    #[cfg_attr(feature = "serde", serde(default))]
    pub unlit: bool,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: None,
            base_color: [0.8, 0.8, 0.8, 1.0],
            metallic: 0.0,
            roughness: 0.9,
            emissive: [0.0; 3],
            alpha_mode: AlphaMode::Opaque,
            double_sided: false,
            textures: Vec::new(),
            unlit: false,
        }
    }
}

impl Material {
    /// A matt material of a linear colour, blended if its opacity is below 1.
    pub fn from_color(base_color: [f32; 4]) -> Self {
        let alpha_mode = if base_color[3] < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
        Self { base_color, alpha_mode, ..Self::default() }
    }

    /// A matt material of sRGB bytes and an opacity, blended if that is below 255.
    pub fn from_srgb([red, green, blue, alpha]: [u8; 4]) -> Self {
        let [red, green, blue] = [red, green, blue].map(|byte| srgb_to_linear(unit(byte)));
        Self::from_color([red, green, blue, unit(alpha)])
    }

    /// The colour as sRGB bytes, and the [`opacity`](Self::opacity) as a fourth.
    pub fn to_srgb(&self) -> [u8; 4] {
        let [red, green, blue, _] = self.base_color.map(linear_to_srgb);
        [red, green, blue, self.opacity()].map(|part| (part * 255.0).round() as u8)
    }

    /// The opacity as drawn, after the alpha mode is applied.
    pub fn opacity(&self) -> f32 {
        match self.alpha_mode {
            AlphaMode::Blend => self.base_color[3],
            AlphaMode::Mask(cutoff) if self.base_color[3] < cutoff => 0.0,
            AlphaMode::Opaque | AlphaMode::Mask(_) => 1.0,
        }
    }

    /// Whether a colour, an opacity and sidedness say all there is, textures aside. A format that
    /// holds no more than those must report the other materials as approximated.
    pub fn is_plain(&self) -> bool {
        let plain = Self::default();
        (self.metallic, self.roughness, self.emissive)
            == (plain.metallic, plain.roughness, plain.emissive)
            && !matches!(self.alpha_mode, AlphaMode::Mask(_))
            && !self.unlit
    }
}

fn unit(byte: u8) -> f32 {
    f32::from(byte) / 255.0
}

/// Converts one sRGB component, from 0 to 1, to linear light.
pub fn srgb_to_linear(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { power((srgb + 0.055) / 1.055, 2.4).min(1.0) }
}

/// Converts one component of linear light, from 0 to 1, to sRGB.
pub fn linear_to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * power(linear, 1.0 / 2.4) - 0.055 }
}

/// In double precision, as the last bit of `f32::powf` differs between WebAssembly and other systems.
fn power(base: f32, exponent: f32) -> f32 {
    f64::from(base).powf(exponent.into()) as f32
}

/// What a material's opacity means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum AlphaMode {
    /// It is ignored.
    #[default]
    Opaque,
    /// The surface is hidden where the opacity is below this cutoff, and opaque elsewhere.
    Mask(f32),
    /// The surface is blended with what lies behind.
    Blend,
}

/// An image file, undecoded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Image {
    /// Its name.
    pub name: Option<String>,
    /// The bytes of the file, normally a PNG or JPEG.
    pub bytes: Arc<[u8]>,
}

impl Image {
    /// An image without a name.
    pub fn new(bytes: impl Into<Arc<[u8]>>) -> Self {
        Self { name: None, bytes: bytes.into() }
    }
}

/// What a texture controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum TextureRole {
    /// Colour and opacity.
    BaseColor,
    /// Roughness in green and metalness in blue.
    MetallicRoughness,
    /// Tangent-space normals.
    Normal,
    /// Ambient occlusion in red.
    Occlusion,
    /// Emitted light.
    Emissive,
}

/// An image laid on a material.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Texture {
    /// What it controls.
    pub role: TextureRole,
    /// The image.
    pub image: ImageId,
    /// Which of a geometry's [`uv_sets`](crate::Geometry::uv_sets) places it.
    pub uv_set: u32,
    /// What is done to those coordinates first.
    pub uv_transform: Option<UvTransform>,
    /// The scale of a normal map or the strength of an occlusion map; otherwise 1.
    pub strength: f32,
    /// How the image is sampled.
    pub sampler: Sampler,
}

impl Texture {
    /// A repeating texture on the first set of coordinates.
    pub fn new(role: TextureRole, image: ImageId) -> Self {
        let sampler = Sampler::default();
        Self { role, image, uv_set: 0, uv_transform: None, strength: 1.0, sampler }
    }
}

/// Scales, then turns, then shifts texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct UvTransform {
    /// The shift.
    pub offset: [f32; 2],
    /// The turn, counter-clockwise in radians.
    pub rotation: f32,
    /// The scale.
    pub scale: [f32; 2],
}

/// How an image is sampled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Sampler {
    /// What lies beyond the image along u and along v.
    pub wrap: [Wrap; 2],
    /// Whether pixels show as squares when enlarged, instead of blending.
    pub nearest: bool,
}

/// What lies beyond the edge of an image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Wrap {
    /// The image again.
    #[default]
    Repeat,
    /// The image again, mirrored each time.
    Mirror,
    /// The colour of the edge.
    Clamp,
}
