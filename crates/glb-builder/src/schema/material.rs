//! The JSON of materials, and how it maps to the public types.

use serde::{Deserialize, Serialize};

use super::{Int, object};
use crate::{AlphaMode, Extensions, Filter, UvTransform, Wrap};

const DEFAULT_ALPHA_CUTOFF: f32 = 0.5;

object!(Material {}
    name: Option<String>,
    pbr_metallic_roughness: Option<Pbr>,
    normal_texture: Option<Box<TextureInfo>>,
    occlusion_texture: Option<Box<TextureInfo>>,
    emissive_texture: Option<Box<TextureInfo>>,
    emissive_factor: [f32; 3],
    alpha_mode: Mode,
    alpha_cutoff: Option<f32>,
    double_sided: bool,
    extensions: Extensions;
    extras
);

object!(Pbr {}
    base_color_factor: Option<[f32; 4]>,
    metallic_factor: Option<f32>,
    roughness_factor: Option<f32>,
    base_color_texture: Option<Box<TextureInfo>>,
    metallic_roughness_texture: Option<Box<TextureInfo>>,
);

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(crate) enum Mode {
    #[default]
    Opaque,
    Mask,
    Blend,
}

object!(TextureInfo { index: Int }
    tex_coord: Int,
    scale: Option<f32>,
    strength: Option<f32>,
    extensions: TextureExtensions,
);

object!(TextureExtensions {} #[serde(rename = "KHR_texture_transform")] transform: Option<TextureTransform>);

object!(TextureTransform {} offset: [f32; 2], rotation: f32, scale: Option<[f32; 2]>, tex_coord: Option<Int>);

object!(Texture {} source: Option<Int>, sampler: Option<Int>, extensions: OtherSources);

object!(OtherSources {}
    #[serde(rename = "EXT_texture_webp")]
    webp: Option<Source>,
    #[serde(rename = "KHR_texture_basisu")]
    basisu: Option<Source>,
    #[serde(rename = "EXT_texture_avif")]
    avif: Option<Source>,
);

object!(Source {} source: Option<Int>);

impl Texture {
    /// `extension` is the one that the image's format needs.
    pub(crate) fn encode(image: Int, sampler: Int, extension: Option<&str>) -> Self {
        let through =
            |name: &str| (extension == Some(name)).then_some(Source { source: Some(image) });
        Self {
            source: extension.is_none().then_some(image),
            sampler: Some(sampler),
            extensions: OtherSources {
                webp: through(super::WEBP),
                basisu: through(super::BASISU),
                avif: through(super::AVIF),
            },
        }
    }

    /// Its images, the most widely understood first.
    pub(crate) fn images(&self) -> impl Iterator<Item = Int> {
        let OtherSources { webp, basisu, avif } = &self.extensions;
        let others = [webp, basisu, avif].into_iter().filter_map(|other| other.as_ref()?.source);
        self.source.into_iter().chain(others)
    }
}

object!(Sampler {} mag_filter: Option<Int>, min_filter: Option<Int>, wrap_s: Option<Int>, wrap_t: Option<Int>);

impl Material {
    /// `index_of` gives the index of each texture's entry in the file.
    pub(crate) fn encode(
        material: &crate::Material,
        mut index_of: impl FnMut(&crate::Texture) -> Int,
    ) -> Self {
        let mut info = |slot: Option<crate::Texture>| {
            slot.map(|texture| Box::new(TextureInfo::encode(&texture, index_of(&texture))))
        };
        let strength = |slot: Option<crate::Texture>| {
            slot.map(|texture| texture.strength).filter(|&strength| strength != 1.0)
        };
        let (alpha_mode, alpha_cutoff) = match material.alpha_mode {
            AlphaMode::Opaque => (Mode::Opaque, None),
            AlphaMode::Mask(cutoff) => (Mode::Mask, Some(cutoff)),
            AlphaMode::Blend => (Mode::Blend, None),
        };
        let mut encoded = Self {
            name: material.name.clone(),
            pbr_metallic_roughness: Some(Pbr {
                base_color_factor: Some(material.base_color),
                metallic_factor: Some(material.metallic),
                roughness_factor: Some(material.roughness),
                base_color_texture: info(material.base_color_texture),
                metallic_roughness_texture: info(material.metallic_roughness_texture),
            }),
            normal_texture: info(material.normal_texture),
            occlusion_texture: info(material.occlusion_texture),
            emissive_texture: info(material.emissive_texture),
            emissive_factor: material.emissive,
            alpha_mode,
            alpha_cutoff,
            double_sided: material.double_sided,
            extras: material.extras.clone(),
            extensions: material.extensions.clone(),
        };
        if let Some(normal) = &mut encoded.normal_texture {
            normal.scale = strength(material.normal_texture);
        }
        if let Some(occlusion) = &mut encoded.occlusion_texture {
            occlusion.strength = strength(material.occlusion_texture);
        }
        encoded
    }

    /// `texture_at` gives the image and sampler of an entry in the file, if it has an image.
    pub(crate) fn decode(
        self,
        texture_at: impl Fn(Int) -> Option<crate::Texture>,
    ) -> crate::Material {
        let texture = |slot: Option<Box<TextureInfo>>| {
            slot.and_then(|info| Some(info.decode(texture_at(info.index)?)))
        };
        let pbr = self.pbr_metallic_roughness.unwrap_or_default();
        crate::Material {
            name: self.name,
            base_color: pbr.base_color_factor.unwrap_or([1.0; 4]),
            metallic: pbr.metallic_factor.unwrap_or(1.0),
            roughness: pbr.roughness_factor.unwrap_or(1.0),
            emissive: self.emissive_factor,
            alpha_mode: match self.alpha_mode {
                Mode::Opaque => AlphaMode::Opaque,
                Mode::Mask => AlphaMode::Mask(self.alpha_cutoff.unwrap_or(DEFAULT_ALPHA_CUTOFF)),
                Mode::Blend => AlphaMode::Blend,
            },
            double_sided: self.double_sided,
            base_color_texture: texture(pbr.base_color_texture),
            metallic_roughness_texture: texture(pbr.metallic_roughness_texture),
            normal_texture: texture(self.normal_texture),
            occlusion_texture: texture(self.occlusion_texture),
            emissive_texture: texture(self.emissive_texture),
            extras: self.extras,
            extensions: self.extensions,
        }
    }

    /// Each place for a texture, with its path within the material.
    pub(crate) fn slots(
        &mut self,
    ) -> impl Iterator<Item = (&'static str, &mut Option<Box<TextureInfo>>)> {
        let surface = self.pbr_metallic_roughness.iter_mut().flat_map(|pbr| {
            [
                ("pbrMetallicRoughness/baseColorTexture", &mut pbr.base_color_texture),
                (
                    "pbrMetallicRoughness/metallicRoughnessTexture",
                    &mut pbr.metallic_roughness_texture,
                ),
            ]
        });
        surface.chain([
            ("normalTexture", &mut self.normal_texture),
            ("occlusionTexture", &mut self.occlusion_texture),
            ("emissiveTexture", &mut self.emissive_texture),
        ])
    }
}

impl TextureInfo {
    pub(crate) fn encode(texture: &crate::Texture, index: Int) -> Self {
        let transform = texture.uv_transform.map(|UvTransform { offset, rotation, scale }| {
            TextureTransform { offset, rotation, scale: Some(scale), tex_coord: None }
        });
        let tex_coord = Int(texture.uv_set as usize);
        Self { index, tex_coord, extensions: TextureExtensions { transform }, ..Self::default() }
    }

    pub(crate) fn uv_set(&self) -> u32 {
        let overridden =
            self.extensions.transform.as_ref().and_then(|transform| transform.tex_coord);
        u32::try_from(overridden.unwrap_or(self.tex_coord).0).unwrap_or(u32::MAX)
    }

    pub(crate) fn decode(&self, plain: crate::Texture) -> crate::Texture {
        crate::Texture {
            uv_set: self.uv_set(),
            uv_transform: self.extensions.transform.as_ref().map(|transform| UvTransform {
                offset: transform.offset,
                rotation: transform.rotation,
                scale: transform.scale.unwrap_or([1.0; 2]),
            }),
            strength: self.scale.or(self.strength).unwrap_or(1.0),
            ..plain
        }
    }
}

const CLAMP_TO_EDGE: usize = 33071;
const MIRRORED_REPEAT: usize = 33648;
const NEAREST: usize = 9728;
const LINEAR: usize = 9729;
const NEAREST_MIPMAP_NEAREST: usize = 9984;
const LINEAR_MIPMAP_NEAREST: usize = 9985;
const NEAREST_MIPMAP_LINEAR: usize = 9986;
const LINEAR_MIPMAP_LINEAR: usize = 9987;

const WRAPS: [(usize, Wrap); 2] = [(CLAMP_TO_EDGE, Wrap::Clamp), (MIRRORED_REPEAT, Wrap::Mirror)];

/// Each code with its filter between pixels, and its filter between mipmap levels.
const FILTERS: [(usize, (Filter, Option<Filter>)); 6] = [
    (NEAREST, (Filter::Nearest, None)),
    (LINEAR, (Filter::Linear, None)),
    (NEAREST_MIPMAP_NEAREST, (Filter::Nearest, Some(Filter::Nearest))),
    (LINEAR_MIPMAP_NEAREST, (Filter::Linear, Some(Filter::Nearest))),
    (NEAREST_MIPMAP_LINEAR, (Filter::Nearest, Some(Filter::Linear))),
    (LINEAR_MIPMAP_LINEAR, (Filter::Linear, Some(Filter::Linear))),
];

fn code_of<T: PartialEq>(table: &[(usize, T)], meaning: &T) -> Option<Int> {
    table.iter().find(|(_, listed)| listed == meaning).map(|&(code, _)| Int(code))
}

fn meaning_of<T: Copy>(table: &[(usize, T)], code: Option<Int>) -> Option<T> {
    table.iter().find(|&&(listed, _)| Some(Int(listed)) == code).map(|&(_, meaning)| meaning)
}

impl Sampler {
    pub(crate) fn encode(sampler: crate::Sampler) -> Self {
        let [wrap_s, wrap_t] = sampler.wrap.map(|wrap| code_of(&WRAPS, &wrap));
        let minify = sampler.minify.or(sampler.mipmap);
        Self {
            mag_filter: sampler.magnify.and_then(|filter| code_of(&FILTERS, &(filter, None))),
            min_filter: minify.and_then(|filter| code_of(&FILTERS, &(filter, sampler.mipmap))),
            wrap_s,
            wrap_t,
        }
    }

    pub(crate) fn decode(&self) -> crate::Sampler {
        let minify = meaning_of(&FILTERS, self.min_filter);
        crate::Sampler {
            wrap: [self.wrap_s, self.wrap_t]
                .map(|code| meaning_of(&WRAPS, code).unwrap_or_default()),
            magnify: meaning_of(&FILTERS, self.mag_filter).map(|(filter, _)| filter),
            minify: minify.map(|(filter, _)| filter),
            mipmap: minify.and_then(|(_, mipmap)| mipmap),
        }
    }
}
