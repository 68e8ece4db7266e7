//! Materials, textures and images.

use std::borrow::Cow;

use crate::extensions::{self, Extension};
use crate::schema::{self, Attributes};
use crate::{Extensions, ImageId, Json, MaterialId, MeshId};

/// A metallic-roughness material. Colours are linear, and factors are from 0 to 1.
///
/// The default is glTF's: white and fully metallic. [`Material::from_color`] suits most models.
///
/// ```
/// use glb_builder::Material;
///
/// let mut brass = Material::from_color([0.9, 0.7, 0.3, 1.0]);
/// (brass.metallic, brass.roughness) = (1.0, 0.3);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Its name.
    pub name: Option<String>,
    /// Red, green, blue and opacity.
    pub base_color: [f32; 4],
    /// From 0 for paint and plastic to 1 for bare metal.
    pub metallic: f32,
    /// From 0 for a mirror finish to 1 for matt.
    pub roughness: f32,
    /// The light that it gives off.
    pub emissive: [f32; 3],
    /// What the opacity means.
    pub alpha_mode: AlphaMode,
    /// Whether the backs of triangles are drawn too.
    pub double_sided: bool,
    /// Multiplies the base colour.
    pub base_color_texture: Option<Texture>,
    /// Multiplies the roughness by its green and the metalness by its blue.
    pub metallic_roughness_texture: Option<Texture>,
    /// Tangent-space normals.
    pub normal_texture: Option<Texture>,
    /// Ambient occlusion in its red.
    pub occlusion_texture: Option<Texture>,
    /// Multiplies the emitted light.
    pub emissive_texture: Option<Texture>,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The data of extensions.
    pub extensions: Extensions,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: None,
            base_color: [1.0; 4],
            metallic: 1.0,
            roughness: 1.0,
            emissive: [0.0; 3],
            alpha_mode: AlphaMode::Opaque,
            double_sided: false,
            base_color_texture: None,
            metallic_roughness_texture: None,
            normal_texture: None,
            occlusion_texture: None,
            emissive_texture: None,
            extras: None,
            extensions: Extensions::new(),
        }
    }
}

impl Material {
    /// A matt paint of this colour, blended if its opacity is below 1.
    pub fn from_color(base_color: [f32; 4]) -> Self {
        let alpha_mode = if base_color[3] < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
        Self { base_color, alpha_mode, metallic: 0.0, roughness: 0.9, ..Self::default() }
    }

    /// A matt, opaque paint in the colours of an image.
    pub fn from_image(image: ImageId) -> Self {
        Self { base_color_texture: Some(Texture::new(image)), ..Self::from_color([1.0; 4]) }
    }

    /// Adds the data of an [extension](crate::extensions).
    ///
    /// # Errors
    /// As for [`Extension::attach`].
    pub fn with_extension(mut self, extension: &impl Extension) -> crate::Result<Self> {
        extension.attach(&mut self.extensions).map(|()| self)
    }

    pub(crate) fn textures(&self) -> impl Iterator<Item = &Texture> {
        let (color, finish) = (&self.base_color_texture, &self.metallic_roughness_texture);
        [color, finish, &self.normal_texture, &self.occlusion_texture, &self.emissive_texture]
            .into_iter()
            .flatten()
    }

    /// The first number that glTF forbids.
    pub(crate) fn check_values(&self) -> Result<(), &'static str> {
        let occlusion = self.occlusion_texture.map_or(1.0, |texture| texture.strength);
        let factors = [self.metallic, self.roughness, occlusion];
        let mut fractions = self.base_color.iter().chain(&self.emissive).chain(&factors);
        if !fractions.all(|fraction| (0.0..=1.0).contains(fraction)) {
            return Err("a colour or factor is not between 0 and 1");
        }
        if matches!(self.alpha_mode, AlphaMode::Mask(at) if !(0.0..=f32::MAX).contains(&at)) {
            return Err("the alpha cutoff is negative or not finite");
        }
        self.textures().try_for_each(Texture::check_values)
    }

    /// What a geometry must have for this material.
    pub(crate) fn needs(&self) -> Needs {
        let in_extensions = extensions::check(&self.extensions).unwrap_or_default();
        let uv_sets = (self.textures().map(|texture| texture.uv_set))
            .chain(in_extensions.iter().map(|texture| texture.0.uv_set()));
        let normals = self.normal_texture.is_some();
        // Viewers work tangents out from a normal map's coordinates.
        let tangents = !normals && extensions::need_tangents(&self.extensions);
        Needs { uv_sets: uv_sets.collect(), normals, tangents }
    }
}

pub(crate) struct Needs {
    uv_sets: Vec<u32>,
    normals: bool,
    tangents: bool,
}

impl Needs {
    /// Which of them a geometry with these attributes lacks.
    pub(crate) fn check(&self, attributes: &Attributes) -> Result<(), String> {
        let has = |name: &str| attributes.contains_key(name);
        if let Some(set) = self.uv_sets.iter().find(|set| !has(&format!("TEXCOORD_{set}"))) {
            return Err(format!("the material needs UV set {set}, which the geometry lacks"));
        }
        if self.normals && !has("NORMAL") {
            return Err("the material has a normal map, and the geometry has no normals".into());
        }
        if self.tangents && !(has("NORMAL") && has("TANGENT")) {
            return Err("the material needs normals and tangents, which the geometry lacks".into());
        }
        Ok(())
    }
}

/// A named set of other materials that a viewer can switch to, through `KHR_materials_variants`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant {
    /// Its name.
    pub name: String,
    /// A mesh, the position of one of its primitives, and the material that it then has.
    pub materials: Vec<(MeshId, usize, MaterialId)>,
}

impl Variant {
    /// A variant that changes nothing yet.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), materials: Vec::new() }
    }

    /// Gives one primitive of a mesh another material.
    #[must_use]
    pub fn with_material(mut self, mesh: MeshId, primitive: usize, material: MaterialId) -> Self {
        self.materials.push((mesh, primitive, material));
        self
    }
}

/// What a material's opacity means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum AlphaMode {
    /// Nothing: the surface is solid.
    #[default]
    Opaque,
    /// The surface shows only where the opacity reaches this cutoff.
    Mask(f32),
    /// The surface is blended with what lies behind.
    Blend,
}

/// An image file, undecoded.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Image<'data> {
    /// Its name.
    pub name: Option<String>,
    /// The bytes of the file.
    pub bytes: Cow<'data, [u8]>,
}

impl<'data> Image<'data> {
    /// An image without a name.
    pub fn new(bytes: impl Into<Cow<'data, [u8]>>) -> Self {
        Self { name: None, bytes: bytes.into() }
    }

    /// `image/png` or `image/jpeg`, if the bytes have the signature and header of one.
    pub fn media_type(&self) -> Option<&'static str> {
        let is_core = |found: &MediaType| matches!(found, MediaType::Png | MediaType::Jpeg);
        MediaType::of(&self.bytes).filter(is_core).map(MediaType::name)
    }
}

/// The formats of image that glTF and its extensions know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MediaType {
    Png,
    Jpeg,
    Webp,
    Ktx2,
    Avif,
}

impl MediaType {
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        let has = |marker: &[u8]| bytes.windows(marker.len()).any(|window| window == marker);
        let at = |offset: usize, signature: &[u8]| {
            bytes.get(offset..).is_some_and(|rest| rest.starts_with(signature))
        };
        [
            (Self::Png, at(0, b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR") && has(b"IDAT")),
            (Self::Jpeg, at(0, b"\xff\xd8\xff") && has(b"\xff\xda")),
            (Self::Webp, at(0, b"RIFF") && at(8, b"WEBP")),
            (Self::Ktx2, at(0, b"\xabKTX 20")),
            (Self::Avif, at(4, b"ftypavif")),
        ]
        .into_iter()
        .find_map(|(media_type, matches)| matches.then_some(media_type))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Png => "image/png",
            Self::Jpeg => "image/jpeg",
            Self::Webp => "image/webp",
            Self::Ktx2 => "image/ktx2",
            Self::Avif => "image/avif",
        }
    }

    /// The extension through which a texture has such an image.
    pub(crate) fn extension(self) -> Option<&'static str> {
        match self {
            Self::Png | Self::Jpeg => None,
            Self::Webp => Some(schema::WEBP),
            Self::Ktx2 => Some(schema::BASISU),
            Self::Avif => Some(schema::AVIF),
        }
    }
}

/// An image as a material uses it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The image.
    pub image: ImageId,
    /// Which of a geometry's [`uv_sets`](crate::Geometry::uv_sets) places it.
    pub uv_set: u32,
    /// What is done to those coordinates first, through `KHR_texture_transform`.
    pub uv_transform: Option<UvTransform>,
    /// The scale of a normal map or the strength of an occlusion map. Others ignore it.
    pub strength: f32,
    /// How the image is sampled.
    pub sampler: Sampler,
}

impl Texture {
    pub(crate) fn check_values(&self) -> Result<(), &'static str> {
        let UvTransform { offset: [u, v], rotation, scale: [width, height] } =
            self.uv_transform.unwrap_or_default();
        if crate::geometry::is_finite(&[self.strength, u, v, rotation, width, height]) {
            Ok(())
        } else {
            Err("a texture's strength or transform is not finite")
        }
    }

    /// A repeating texture on the first set of coordinates.
    pub fn new(image: ImageId) -> Self {
        Self { image, uv_set: 0, uv_transform: None, strength: 1.0, sampler: Sampler::default() }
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

impl Default for UvTransform {
    fn default() -> Self {
        Self { offset: [0.0; 2], rotation: 0.0, scale: [1.0; 2] }
    }
}

/// How an image is sampled. What is `None` is the viewer's choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Sampler {
    /// What lies beyond the image along u and along v.
    pub wrap: [Wrap; 2],
    /// Between pixels, where the image is enlarged.
    pub magnify: Option<Filter>,
    /// Between pixels, where the image is reduced.
    pub minify: Option<Filter>,
    /// Between mipmap levels. With `minify` set and this not, no mipmaps are used.
    pub mipmap: Option<Filter>,
}

/// How a value between two samples is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Filter {
    /// The nearer one is taken.
    Nearest,
    /// The two are blended.
    Linear,
}

/// What an image shows outside the range 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Wrap {
    /// It tiles.
    #[default]
    Repeat,
    /// It tiles, with every other tile mirrored.
    Mirror,
    /// Its edge is drawn out.
    Clamp,
}
