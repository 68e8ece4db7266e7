//! Changes to a GLB: bringing it to the rules, and moving its origin.

use foldhash::HashMap;
use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use super::document::{Document, Surface};
use super::draft::{Draft, Object, objects, set};
use super::schema::{self, Primitive};
use super::{Glb, invalid};
use crate::Result;

/// The colour that the format's documentation gives a shape without one.
const GREY: [f64; 4] = [0.8, 0.8, 0.8, 1.0];
/// A material's colour multiplies those of the vertices, which white leaves as they are.
const WHITE: [f64; 4] = [1.0; 4];

/// Lets `change` alter the JSON of each primitive and say whether it stays, and takes a mesh that
/// is left with none off its nodes.
fn change_primitives(
    document: &Document<'_>,
    draft: &mut Draft,
    mut change: impl FnMut(&mut Draft, &Primitive, &mut Object) -> Result<bool>,
) -> Result<()> {
    /// Primitives can share data that each then gets a copy of.
    const MAX_GROWTH: usize = 16;
    const ALWAYS_ALLOWED: usize = 1 << 20;
    let room = MAX_GROWTH * document.binary.len() + ALWAYS_ALLOWED;
    let old_meshes =
        Vec::from_iter(objects(&mut draft.json, "meshes")?.into_iter().map(std::mem::take));
    let mut meshes: Vec<Value> = Vec::new();
    let mut renumbered = Vec::new();
    for (mesh, mut mesh_json) in document.root.meshes.iter().zip(old_meshes) {
        let mut kept: Vec<Value> = Vec::new();
        for (primitive, json) in mesh.primitives.iter().zip(objects(&mut mesh_json, "primitives")?)
        {
            if change(draft, primitive, json)? {
                kept.push(std::mem::take(json).into());
            }
            if draft.binary.len() > room {
                return Err(invalid("its primitives share too much data to be changed one by one"));
            }
        }
        renumbered.push((!kept.is_empty()).then_some(meshes.len()));
        if !kept.is_empty() {
            set(&mut mesh_json, "primitives", kept);
            meshes.push(mesh_json.into());
        }
    }
    set(&mut draft.json, "meshes", meshes);
    for (node, json) in document.root.nodes.iter().zip(objects(&mut draft.json, "nodes")?) {
        json.remove("mesh");
        if let Some(mesh) = node.mesh.and_then(|mesh| *renumbered.get(mesh.0)?) {
            set(json, "mesh", mesh);
        }
    }
    Ok(())
}

fn set_attribute(primitive: &mut Object, name: &str, accessor: usize) -> Result<()> {
    let attributes = primitive.get_mut("attributes").and_then(Value::as_object_mut);
    set(
        attributes.ok_or_else(|| invalid("a primitive's attributes are no object"))?,
        name,
        accessor,
    );
    Ok(())
}

/// Each vertex gets the direction of the triangles around it, weighted by their areas.
fn normals(surface: &Surface<'_>) -> Vec<[f32; 3]> {
    let mut sums = vec![DVec3::ZERO; surface.positions.count];
    for triangle in surface.corners.as_chunks::<3>().0 {
        let [a, b, c] =
            triangle.map(|at| Vec3::from(surface.positions.vector(at as usize)).as_dvec3());
        triangle.iter().for_each(|&at| sums[at as usize] += (b - a).cross(c - a));
    }
    sums.into_iter().map(|sum| sum.normalize_or(DVec3::Y).as_vec3().into()).collect()
}

impl Glb {
    /// Brings the GLB to the importer's rules. It adds normals, indices and a material where they
    /// are missing, turns strips and fans into triangles, and leaves out lines and points. The
    /// material is grey, or white under vertex colours.
    ///
    /// # Errors
    /// If it has no triangles, or a mesh outside its scene is damaged.
    pub fn conform(self) -> Result<Self> {
        self.conform_counting().map(|(glb, _)| glb)
    }

    /// Also gives the number of primitives of lines and points that were left out.
    pub(crate) fn conform_counting(self) -> Result<(Self, u64)> {
        if self.triangle_count() == 0 {
            return Err(invalid("it has no triangles"));
        } else if self.facts.broken.is_empty() {
            return Ok((self, 0));
        }
        let document = Document::parse(&self.bytes)?;
        let mut draft = Draft::of(&document)?;
        for material in objects(&mut draft.json, "materials")? {
            if material.get("pbrMetallicRoughness").is_none_or(Value::is_null) {
                set(material, "pbrMetallicRoughness", Object::new());
            }
        }
        let mut added_materials = HashMap::default();
        let mut left_out = 0;
        change_primitives(&document, &mut draft, |draft, primitive, json| {
            let Some(surface) = document.surface(primitive)? else {
                left_out +=
                    u64::from(!(schema::TRIANGLES..=schema::FAN).contains(&primitive.mode()));
                return Ok(false);
            };
            if !primitive.is_indexed_triangles() {
                set(json, "indices", draft.add_indices(&surface.corners));
                set(json, "mode", schema::TRIANGLES);
            }
            let given = document.vectors(primitive.attributes.normal);
            if !given.is_ok_and(|normals| normals.count == surface.positions.count) {
                set_attribute(json, "NORMAL", draft.add_vectors(&normals(&surface)))?;
            }
            if primitive.material.is_none() {
                let has_colors = primitive.attributes.color_0.is_some();
                let add = || draft.add_material(if has_colors { WHITE } else { GREY });
                set(json, "material", *added_materials.entry(has_colors).or_insert_with(add));
            }
            Ok(true)
        })?;
        Ok((draft.finish()?, left_out))
    }

    /// Moves the origin to the middle of the bottom of the box, where the format prefers it. Also
    /// returns where that point was, which is the translation that puts the shape back.
    ///
    /// # Errors
    /// If it has no triangles, or a mesh outside its scene is damaged.
    pub fn with_origin_at_base(self) -> Result<(Self, [f64; 3])> {
        let bounds = self.bounds().ok_or_else(|| invalid("it has no triangles"))?;
        let base = DVec3::from(bounds.min).midpoint(bounds.max.into()).with_y(bounds.min[1]);
        let document = Document::parse(&self.bytes)?;
        let mut draft = Draft::of(&document)?;
        if self.facts.has_transforms {
            add_top_node(&document, &mut draft, -base)?;
        } else {
            shift_positions(&document, &mut draft, -base.as_vec3())?;
        }
        Ok((draft.finish()?, base.into()))
    }
}

fn add_top_node(document: &Document<'_>, draft: &mut Draft, shift: DVec3) -> Result<()> {
    let shown = document.root.scene;
    let tops = &super::document::entry(&document.root.scenes, "scenes", Some(shown))?.nodes;
    let children = Vec::from_iter(tops.iter().map(|node| node.0));
    let top = draft.push("nodes", json!({ "translation": shift.to_array(), "children": children }));
    if let Some(scene) = objects(&mut draft.json, "scenes")?.get_mut(shown.0) {
        set(scene, "nodes", vec![top]);
    }
    Ok(())
}

fn shift_positions(document: &Document<'_>, draft: &mut Draft, shift: Vec3) -> Result<()> {
    let mut shifted = HashMap::default();
    change_primitives(document, draft, |draft, primitive, json| {
        let positions = document.vectors(primitive.attributes.position)?;
        let accessor = *shifted.entry(primitive.attributes.position).or_insert_with(|| {
            let moved = |at| (Vec3::from(positions.vector(at)) + shift).into();
            draft.add_vectors(&Vec::from_iter((0..positions.count).map(moved)))
        });
        set_attribute(json, "POSITION", accessor).map(|()| true)
    })
}
