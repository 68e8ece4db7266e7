//! Comparing how nodes look.

use std::collections::BTreeSet;

use super::Findings;
use crate::{Aspect, Geometry, Material, Mesh, Node, Scene};

type Side<'scene> = (&'scene Scene, &'scene Node);

pub(super) fn compare(sides: [Side<'_>; 2], exact: bool, found: &mut Findings) {
    // Geometry that one side lacks is a difference once, as a shape.
    if sides.iter().any(|&side| drawn(side).next().is_none()) {
        return;
    }
    let mut check = |aspect, what: &str, describe: &dyn Fn(Side<'_>) -> BTreeSet<String>| {
        let [old, new] = sides.map(describe);
        if old != new {
            let list = |all: BTreeSet<String>| match all.len() {
                0 => "none".to_owned(),
                _ => Vec::from_iter(all).join(" "),
            };
            found.changed(aspect, format!("{what} {} -> {}", list(old), list(new)));
        }
    };
    check(Aspect::Material, "colour", &|side| materials(side).map(|own| color(&own)).collect());
    check(Aspect::Texture, "textures", &textures);
    if exact {
        check(Aspect::Material, "finish", &|side| {
            materials(side).map(|own| finish(&own)).collect()
        });
        check(Aspect::LevelOfDetail, "coarser levels", &coarser_levels);
        check(Aspect::VertexData, "vertex data", &|side| {
            drawn(side).flat_map(|mesh| vertex_data(&side.0[mesh.geometry])).collect()
        });
    }
}

fn drawn<'scene>((scene, node): Side<'scene>) -> impl Iterator<Item = &'scene Mesh> {
    node.drawn_meshes().filter(move |mesh| !scene[mesh.geometry].is_empty())
}

fn materials(side: Side<'_>) -> impl Iterator<Item = Material> {
    drawn(side).map(move |mesh| mesh.material.map(|id| side.0[id].clone()).unwrap_or_default())
}

fn color(material: &Material) -> String {
    match material.to_srgb() {
        [red, green, blue, 255] => format!("#{red:02x}{green:02x}{blue:02x}"),
        rgba => format!("#{:08x}", u32::from_be_bytes(rgba)),
    }
}

fn finish(Material { metallic, roughness, emissive, double_sided, .. }: &Material) -> String {
    let sides = 1 + u8::from(*double_sided);
    format!(
        "(metallic {metallic:.2}, roughness {roughness:.2}, emissive {emissive:.2?}, {sides}-sided)"
    )
}

fn textures(side: Side<'_>) -> BTreeSet<String> {
    let describe = |texture: crate::Texture| {
        let bytes = &side.0[texture.image].bytes;
        let hash = std::hash::BuildHasher::hash_one(&foldhash::fast::FixedState::default(), bytes);
        format!("({:?}, {} bytes, {:04x})", texture.role, bytes.len(), hash as u16)
    };
    materials(side).flat_map(|material| material.textures).map(describe).collect()
}

fn coarser_levels((_, node): Side<'_>) -> BTreeSet<String> {
    let levels: BTreeSet<u32> = node.meshes.iter().map(|mesh| mesh.level).collect();
    levels.iter().skip(1).map(u32::to_string).collect()
}

fn vertex_data(geometry: &Geometry) -> impl Iterator<Item = String> {
    let uvs = (0..geometry.uv_sets.len()).map(|set| format!("UV{set}"));
    uvs.chain(geometry.colors.iter().map(|_| "colours".to_owned()))
}
