//! Changes to a GLB: bringing it to the rules, and moving its origin.

use foldhash::HashMap;
use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use super::document::{Document, index, list};
use super::inspect::{Surface, is_indexed_triangles};
use super::shapes::material;
use super::{Glb, invalid};
use crate::Result;

/// Replaces each primitive of each mesh by what `change` returns, and takes a mesh that is left with
/// none off its nodes.
fn change_primitives(
    document: &mut Document<'_>,
    mut change: impl FnMut(&mut Document<'_>, Value) -> Result<Option<Value>>,
) -> Result<()> {
    /// Primitives can share data that each then gets a copy of.
    const MAX_GROWTH: usize = 16;
    let room = MAX_GROWTH * document.binary.len() + (1 << 20);
    let (mut meshes, mut renumbered) = (Vec::new(), Vec::new());
    for mut mesh in list(&document.json["meshes"].take()).iter().cloned() {
        let mut kept = Vec::new();
        for primitive in list(&mesh["primitives"]) {
            kept.extend(change(document, primitive.clone())?);
            if document.binary.len() > room {
                return Err(invalid("its primitives share too much data to be changed one by one"));
            }
        }
        renumbered.push((!kept.is_empty()).then_some(meshes.len()));
        if !kept.is_empty() {
            mesh["primitives"] = kept.into();
            meshes.push(mesh);
        }
    }
    document.json["meshes"] = meshes.into();
    let nodes = document.json["nodes"].as_array_mut().into_iter().flatten();
    for node in nodes.filter_map(Value::as_object_mut) {
        let mesh = node.remove("mesh").and_then(|mesh| *renumbered.get(index(&mesh)?)?);
        node.extend(mesh.map(|mesh| ("mesh".to_owned(), mesh.into())));
    }
    Ok(())
}

/// Each vertex gets the direction of the triangles around it, weighted by their areas.
fn normals(document: &Document<'_>, surface: &Surface) -> Vec<[f32; 3]> {
    let mut sums = vec![DVec3::ZERO; surface.positions.count];
    for triangle in surface.corners.as_chunks::<3>().0 {
        let [a, b, c] = triangle
            .map(|at| Vec3::from(document.vector(surface.positions, at as usize)).as_dvec3());
        triangle.iter().for_each(|&at| sums[at as usize] += (b - a).cross(c - a));
    }
    sums.into_iter().map(|sum| sum.normalize_or(DVec3::Y).as_vec3().into()).collect()
}

impl Glb {
    /// Brings the GLB to the importer's rules. It adds normals, indices and a grey material where
    /// they are missing, turns strips and fans into triangles, and leaves out lines and points.
    ///
    /// # Errors
    /// If it has no triangles, or a mesh outside its scene is damaged.
    pub fn conform(self) -> Result<Self> {
        if self.triangle_count() == 0 {
            return Err(invalid("it has no triangles"));
        } else if self.facts.broken.is_empty() {
            return Ok(self);
        }
        let mut document = Document::parse(&self.bytes)?;
        let materials = document.json["materials"].as_array_mut().into_iter().flatten();
        for material in materials.filter_map(Value::as_object_mut) {
            material.entry("pbrMetallicRoughness").or_insert(json!({}));
        }
        let mut grey = None;
        change_primitives(&mut document, |document, mut primitive| {
            let Some(surface) = document.surface(&primitive)? else { return Ok(None) };
            if !is_indexed_triangles(&primitive) {
                primitive["indices"] = document.add_indices(&surface.corners).into();
                primitive["mode"] = 4.into();
            }
            let given = document.vectors(&primitive["attributes"]["NORMAL"]);
            if !given.is_ok_and(|normals| normals.count == surface.positions.count) {
                primitive["attributes"]["NORMAL"] =
                    document.add_vectors(&normals(document, &surface)).into();
            }
            if primitive.get("material").is_none() {
                let add = || document.push("materials", material([0.8, 0.8, 0.8, 1.0]));
                primitive["material"] = (*grey.get_or_insert_with(add)).into();
            }
            Ok(Some(primitive))
        })?;
        Self::from_bytes(document.into_bytes()?)
    }

    /// Moves the origin to the middle of the bottom of the box, where the format prefers it. Also
    /// returns where that point was, which is the translation that puts the shape back.
    ///
    /// # Errors
    /// If it has no triangles, or a mesh outside its scene is damaged.
    pub fn with_origin_at_base(self) -> Result<(Self, [f64; 3])> {
        let bounds = self.bounds().ok_or_else(|| invalid("it has no triangles"))?;
        let base = DVec3::from(bounds.min).midpoint(bounds.max.into()).with_y(bounds.min[1]);
        let mut document = Document::parse(&self.bytes)?;
        if self.facts.has_transforms {
            let scene = index(&document.scene_index()).unwrap_or_default();
            let roots = document.json["scenes"][scene]["nodes"].take();
            let root = document
                .push("nodes", json!({ "translation": (-base).to_array(), "children": roots }));
            document.json["scenes"][scene]["nodes"] = json!([root]);
        } else {
            shift_positions(&mut document, -base.as_vec3())?;
        }
        Ok((Self::from_bytes(document.into_bytes()?)?, base.into()))
    }
}

fn shift_positions(document: &mut Document<'_>, shift: Vec3) -> Result<()> {
    let mut shifted = HashMap::default();
    change_primitives(document, |document, mut primitive| {
        let accessor = &primitive["attributes"]["POSITION"];
        let (positions, key) = (document.vectors(accessor)?, index(accessor));
        let new = *shifted.entry(key).or_insert_with(|| {
            let moved = |at| (Vec3::from(document.vector(positions, at)) + shift).into();
            let moved: Vec<_> = (0..positions.count).map(moved).collect();
            document.add_vectors(&moved)
        });
        primitive["attributes"]["POSITION"] = new.into();
        Ok(Some(primitive))
    })
}
