//! Materials, both ways.

use glb_builder as gltf;
use glb_builder::extensions::{Extension, Unlit};
use scene_core::{AlphaMode, ImageId, Material, Texture, TextureRole, UvTransform, Wrap};

const WRAPS: [(Wrap, gltf::Wrap); 3] = [
    (Wrap::Repeat, gltf::Wrap::Repeat),
    (Wrap::Mirror, gltf::Wrap::Mirror),
    (Wrap::Clamp, gltf::Wrap::Clamp),
];

/// What stands for no material in another tool's file: glTF's white, and no finish of its own.
/// It is written as no material again.
pub(crate) fn gltf_default() -> Material {
    let mut white = Material::from_color([1.0; 4]);
    white.name = Some("glTF default".into());
    white
}

fn slots(material: &mut gltf::Material) -> [(TextureRole, &mut Option<gltf::Texture>); 5] {
    [
        (TextureRole::BaseColor, &mut material.base_color_texture),
        (TextureRole::MetallicRoughness, &mut material.metallic_roughness_texture),
        (TextureRole::Normal, &mut material.normal_texture),
        (TextureRole::Occlusion, &mut material.occlusion_texture),
        (TextureRole::Emissive, &mut material.emissive_texture),
    ]
}

/// `image_for` gives each texture's image in the file, or none to leave the texture out.
pub(crate) fn to_gltf(
    material: &Material,
    mut image_for: impl FnMut(&Texture) -> Option<gltf::ImageId>,
) -> gltf::Result<gltf::Material> {
    let mut converted = gltf::Material::from_color(material.base_color);
    converted.name.clone_from(&material.name);
    (converted.metallic, converted.roughness) = (material.metallic, material.roughness);
    (converted.emissive, converted.double_sided) = (material.emissive, material.double_sided);
    converted.alpha_mode = match material.alpha_mode {
        AlphaMode::Opaque => gltf::AlphaMode::Opaque,
        AlphaMode::Mask(cutoff) => gltf::AlphaMode::Mask(cutoff),
        AlphaMode::Blend => gltf::AlphaMode::Blend,
    };
    for (role, slot) in slots(&mut converted) {
        let source = material.textures.iter().find(|texture| texture.role == role);
        *slot = source.and_then(|source| Some(texture_to_gltf(source, image_for(source)?)));
    }
    if material.unlit { converted.with_extension(&Unlit::default()) } else { Ok(converted) }
}

fn texture_to_gltf(source: &Texture, image: gltf::ImageId) -> gltf::Texture {
    let mut texture = gltf::Texture::new(image);
    (texture.uv_set, texture.strength) = (source.uv_set, source.strength);
    texture.uv_transform = source.uv_transform.map(|UvTransform { offset, rotation, scale }| {
        gltf::UvTransform { offset, rotation, scale }
    });
    let wrap = |given| WRAPS.iter().find(|(listed, _)| *listed == given).map(|&(_, wrap)| wrap);
    texture.sampler.wrap = source.sampler.wrap.map(|given| wrap(given).unwrap_or_default());
    texture.sampler.magnify = source.sampler.nearest.then_some(gltf::Filter::Nearest);
    texture
}

/// The material, and whether a number had to be brought into range.
pub(crate) fn from_gltf(
    mut source: gltf::Material,
    mut image_for: impl FnMut(gltf::ImageId) -> Option<ImageId>,
) -> (Material, bool) {
    let mut clamped = false;
    let mut fraction = |number: f32| {
        clamped |= !(0.0..=1.0).contains(&number);
        number.clamp(0.0, 1.0)
    };
    let mut material = Material::from_color(source.base_color.map(&mut fraction));
    material.name = source.name.take();
    material.unlit = source.extensions.contains_key(Unlit::NAME);
    (material.metallic, material.roughness) =
        (fraction(source.metallic), fraction(source.roughness));
    (material.emissive, material.double_sided) =
        (source.emissive.map(&mut fraction), source.double_sided);
    material.alpha_mode = match source.alpha_mode {
        gltf::AlphaMode::Opaque => AlphaMode::Opaque,
        gltf::AlphaMode::Mask(cutoff) => AlphaMode::Mask(cutoff.clamp(0.0, f32::MAX)),
        gltf::AlphaMode::Blend => AlphaMode::Blend,
    };
    for (role, slot) in slots(&mut source) {
        let Some((used, image)) = slot.and_then(|used| Some((used, image_for(used.image)?))) else {
            continue;
        };
        let mut texture = texture_from_gltf(&used, role, image);
        if role == TextureRole::Occlusion {
            texture.strength = fraction(texture.strength);
        }
        material.textures.push(texture);
    }
    (material, clamped)
}

/// Whether a texture asks for other filtering than viewers choose by themselves, which a scene does not keep.
pub(crate) fn minifies_unusually(source: &mut gltf::Material) -> bool {
    const LINEAR: Option<gltf::Filter> = Some(gltf::Filter::Linear);
    let mut samplers =
        slots(source).into_iter().filter_map(|(_, slot)| slot.map(|used| used.sampler));
    samplers.any(|it| !matches!((it.minify, it.mipmap), (None, None) | (LINEAR, LINEAR)))
}

fn texture_from_gltf(source: &gltf::Texture, role: TextureRole, image: ImageId) -> Texture {
    let mut texture = Texture::new(role, image);
    (texture.uv_set, texture.strength) = (source.uv_set, source.strength);
    texture.uv_transform =
        source.uv_transform.map(|gltf::UvTransform { offset, rotation, scale }| UvTransform {
            offset,
            rotation,
            scale,
        });
    let wrap = |given| WRAPS.iter().find(|(_, listed)| *listed == given).map(|&(wrap, _)| wrap);
    texture.sampler.wrap = source.sampler.wrap.map(|given| wrap(given).unwrap_or_default());
    texture.sampler.nearest = source.sampler.magnify == Some(gltf::Filter::Nearest);
    texture
}
