//! Comparing how nodes look.

use std::collections::BTreeSet;

use super::{Findings, hash_of, quoted};
use crate::{AlphaMode, Aspect, Geometry, Material, Mesh, Node, Scene, Texture, Topology};

/// A material as it is compared and shown.
pub(super) struct Look {
    color: String,
    finish: String,
    /// Each texture by its role and image, and with all its settings.
    textures: Vec<[String; 2]>,
    /// Of all the above.
    pub(super) hash: u64,
}

/// The look of each material of a scene, and last that of a mesh without one.
pub(super) struct Looks(Vec<Look>);

impl Looks {
    pub(super) fn new(scene: &Scene) -> Self {
        let images: Vec<String> = (scene.images.iter())
            .map(|image| {
                format!("{} bytes, {:08x}", image.bytes.len(), hash_of(&image.bytes) as u32)
            })
            .collect();
        let describe = |texture: &Texture| {
            let Texture { role, image, uv_set, uv_transform, strength, sampler } = texture;
            let brief = format!("{role:?}, {}", images[image.index()]);
            let name = quoted(scene[*image].name.as_deref());
            let placing = uv_transform.map(|by| format!(", {by:?}")).unwrap_or_default();
            let settings = format!("UV{uv_set}{placing}, strength {strength}, {sampler:?}");
            [format!("({brief})"), format!("({brief}, name {name}, {settings})")]
        };
        let look = |material: &Material| {
            let (color, finish) = (color(material), finish(material));
            let mut textures: Vec<[String; 2]> = material.textures.iter().map(describe).collect();
            textures.sort();
            Look { hash: hash_of((&color, &finish, &textures)), color, finish, textures }
        };
        Self(scene.materials.iter().chain([&Material::default()]).map(look).collect())
    }

    pub(super) fn of(&self, mesh: &Mesh) -> &Look {
        &self.0[mesh.material.map_or(self.0.len() - 1, |material| material.index())]
    }
}

fn color(material: &Material) -> String {
    match material.to_srgb() {
        [red, green, blue, 255] => format!("#{red:02x}{green:02x}{blue:02x}"),
        rgba => format!("#{:08x}", u32::from_be_bytes(rgba)),
    }
}

fn finish(material: &Material) -> String {
    let Material { name, metallic, roughness, emissive, alpha_mode, double_sided, .. } = material;
    let alpha = material.base_color[3];
    let alpha = match alpha_mode {
        AlphaMode::Blend => "blended".to_owned(),
        AlphaMode::Opaque if alpha == 1.0 => "opaque".to_owned(),
        AlphaMode::Opaque => format!("opaque at alpha {alpha}"),
        AlphaMode::Mask(cutoff) => format!("alpha {alpha} cut off at {cutoff}"),
    };
    let (name, sides) = (quoted(name.as_deref()), 1 + u8::from(*double_sided));
    let light = if material.unlit { ", unlit" } else { "" };
    format!(
        "(name {name}, metallic {metallic}, roughness {roughness}, emissive {emissive:?}, {alpha}, \
         {sides}-sided{light})"
    )
}

/// Compares which colours, textures and kinds of vertex data two nodes have, wherever those are.
pub(super) fn compare(sides: [(&Scene, &Looks, &Node); 2], exact: bool, found: &mut Findings) {
    let [old, new] = sides.map(|(scene, looks, node)| {
        let drawn = node.drawn_meshes().map(|mesh| (&scene[mesh.geometry], looks.of(mesh)));
        drawn.filter(|(geometry, _)| !geometry.is_empty()).collect::<Vec<_>>()
    });
    // Triangles, lines or points that one side lacks are a difference once, as a shape.
    let is_shared = |topology: Topology| {
        [&old, &new].iter().all(|parts| parts.iter().any(|(shape, _)| shape.topology == topology))
    };
    let shared = [Topology::Triangles, Topology::Lines, Topology::Points].map(is_shared);
    let mut check = |aspect, what: &str, describe: &dyn Fn(&Geometry, &Look) -> Vec<String>| {
        let [old, new] = [&old, &new].map(|parts| {
            let parts = parts.iter().filter(|(shape, _)| shared[shape.topology as usize]);
            parts.flat_map(|(shape, look)| describe(shape, look)).collect::<BTreeSet<_>>()
        });
        found.compare_sets(aspect, what, old, new);
    };
    check(Aspect::Material, "colour", &|_, look| vec![look.color.clone()]);
    check(Aspect::Texture, "textures", &|_, look| {
        look.textures.iter().map(|texture| texture[usize::from(exact)].clone()).collect()
    });
    if exact {
        check(Aspect::Material, "finish", &|_, look| vec![look.finish.clone()]);
        check(Aspect::VertexData, "vertex data", &|shape, _| vertex_data(shape));
        check(Aspect::Name, "names of shapes", &|shape, _| {
            shape
                .name
                .iter()
                .filter(|name| !name.is_empty())
                .map(|name| quoted(Some(name)))
                .collect()
        });
    }
}

fn vertex_data(geometry: &Geometry) -> Vec<String> {
    let uvs = (0..geometry.uv_sets.len()).map(|set| format!("UV{set}"));
    let others = geometry.attributes.iter().map(|attribute| quoted(Some(&attribute.name)));
    uvs.chain(geometry.colors.iter().map(|_| "colours".to_owned())).chain(others).collect()
}
