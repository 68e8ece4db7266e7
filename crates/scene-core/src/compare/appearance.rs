//! Comparing how nodes look.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::Findings;
use crate::{Aspect, Geometry, Material, Mesh, Node, Scene, Topology};

/// A node, and those of its drawn meshes that are compared.
type Side<'a> = (&'a Scene, &'a Node, &'a [&'a Mesh]);

pub(super) fn compare(nodes: [(&Scene, &Node); 2], exact: bool, found: &mut Findings) {
    // Triangles, lines or points that one side lacks are a difference once, as a shape.
    let [old, new] = nodes.map(|(scene, node)| {
        let drawn = node.drawn_meshes().filter(|mesh| !scene[mesh.geometry].is_empty());
        drawn.map(|mesh| (scene[mesh.geometry].topology, mesh)).collect::<Vec<_>>()
    });
    let meshes = [(&old, &new), (&new, &old)].map(|(own, other)| {
        let kinds: HashSet<Topology> = other.iter().map(|(kind, _)| *kind).collect();
        own.iter()
            .filter(|(kind, _)| kinds.contains(kind))
            .map(|(_, mesh)| *mesh)
            .collect::<Vec<_>>()
    });
    if meshes[0].is_empty() {
        return;
    }
    let sides = [0, 1].map(|side| (nodes[side].0, nodes[side].1, &meshes[side][..]));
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
            side.2.iter().flat_map(|mesh| vertex_data(&side.0[mesh.geometry])).collect()
        });
    }
}

fn materials(side: Side<'_>) -> impl Iterator<Item = Material> {
    side.2.iter().map(move |mesh| mesh.material.map(|id| side.0[id].clone()).unwrap_or_default())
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

fn coarser_levels((_, node, _): Side<'_>) -> BTreeSet<String> {
    let levels: BTreeSet<u32> = node.meshes.iter().map(|mesh| mesh.level).collect();
    levels.iter().skip(1).map(u32::to_string).collect()
}

fn vertex_data(geometry: &Geometry) -> impl Iterator<Item = String> {
    let uvs = (0..geometry.uv_sets.len()).map(|set| format!("UV{set}"));
    uvs.chain(geometry.colors.iter().map(|_| "colours".to_owned()))
}
