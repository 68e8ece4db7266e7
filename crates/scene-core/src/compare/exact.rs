//! What only an exact comparison sees of two nodes' geometry.

use std::collections::BTreeSet;

use glam::DVec3;

use super::shape::Placed;
use super::surface::{self, Part, mismatch};
use super::{Change, Findings};
use crate::{Aspect, Mesh, NodeId, Transform};

/// Single precision keeps the axes of a frame to about this share of their length.
const AXES_SLACK: f64 = 1e-5;

/// Double precision keeps a position on Earth to about this many metres.
const LEAST_TOLERANCE: f64 = 1e-8;

/// Adds what the figures and lists of the other comparisons have not shown already.
pub(super) fn compare(
    sides: &[Placed<'_>; 2],
    ids: [NodeId; 2],
    tolerance: f64,
    found: &mut Findings,
) {
    let nodes = [0, 1].map(|side| &sides[side].scene[ids[side]]);
    let worlds = [0, 1].map(|side| sides[side].world(ids[side]));
    let [old_levels, new_levels] = [0, 1].map(|side| {
        let drawn = |mesh: &&Mesh| !sides[side].scene[mesh.geometry].is_empty();
        nodes[side].meshes.iter().filter(drawn).map(|mesh| mesh.level).collect::<BTreeSet<u32>>()
    });
    let is_in_place = !found.has(Aspect::Geometry) && !found.has(Aspect::Placement);
    if old_levels.is_empty() || new_levels.is_empty() {
        let is_marker = |side: usize| sides[side].scene.children(ids[side]).is_empty();
        if is_in_place && is_marker(0) && is_marker(1) && axes_differ(worlds) {
            found.add(Change::Moved, Aspect::Placement, "turned or scaled in place".into());
        }
        return;
    }
    let levels = old_levels.iter().zip(&new_levels);
    for (rank, (&old, &new)) in levels.enumerate().filter(|&(rank, _)| is_in_place || rank > 0) {
        let [ours, theirs] = [(0, old), (1, new)].map(|(side, level)| {
            let part = |mesh: &Mesh| Part {
                geometry: &sides[side].scene[mesh.geometry],
                world: worlds[side] * mesh.transform,
                look: sides[side].looks.of(mesh).hash,
            };
            nodes[side]
                .meshes
                .iter()
                .filter(|mesh| mesh.level == level)
                .map(part)
                .collect::<Vec<_>>()
        });
        match surface::compare(&ours, &theirs, tolerance.max(LEAST_TOLERANCE)) {
            0 => {}
            bits if rank == 0 => describe(bits, found),
            _ => found.changed(Aspect::LevelOfDetail, format!("the content of level {old}")),
        }
    }
    let [old, new] = [old_levels, new_levels].map(|all| all.iter().map(u32::to_string).collect());
    found.compare_sets(Aspect::LevelOfDetail, "levels of detail", old, new);
}

fn axes_differ([old, new]: [Transform; 2]) -> bool {
    let size = old.axes.map(|axis| DVec3::from(axis).length()).into_iter().fold(0.0, f64::max);
    !old.linear().abs_diff_eq(new.linear(), AXES_SLACK * size)
}

fn describe(bits: u8, found: &mut Findings) {
    let has = |bit: u8| bits & bit != 0;
    if has(mismatch::PLACE) || has(mismatch::FACING) {
        let detail =
            if has(mismatch::PLACE) { "some of it lies elsewhere" } else { "faces are reversed" };
        return found.add(Change::Reshaped, Aspect::Geometry, detail.into());
    }
    if has(mismatch::MATERIAL) && !found.has(Aspect::Material) && !found.has(Aspect::Texture) {
        found.changed(Aspect::Material, "which part has which material".into());
    }
    let kinds = [
        (mismatch::NORMALS, "normals"),
        (mismatch::COLORS, "vertex colours"),
        (mismatch::UVS, "UVs"),
        (mismatch::ATTRIBUTES, "further vertex attributes"),
    ];
    let changed: Vec<&str> = kinds.iter().filter(|(bit, _)| has(*bit)).map(|kind| kind.1).collect();
    if !changed.is_empty() && !found.has(Aspect::VertexData) {
        found.changed(Aspect::VertexData, format!("the values of its {}", changed.join(", ")));
    }
}
