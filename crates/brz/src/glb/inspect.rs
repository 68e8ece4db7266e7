//! Counts, bounds and broken rules.

use glam::{DAffine3, DMat4, DVec3, Vec3};

use super::document::{Document, Surface, entry};
use super::schema::{Mesh, Node, Root};
use super::{Facts, invalid};
use crate::rules::Rule;
use crate::{Bounds, Limits, Result, Transform};

/// Each mesh of the scene with its place.
fn placed_meshes(root: &Root) -> Result<Vec<(&Mesh, DAffine3)>> {
    let tops = &entry(&root.scenes, "scenes", Some(root.scene))?.nodes;
    let mut pending: Vec<_> = tops.iter().map(|&top| (top, DAffine3::IDENTITY)).collect();
    let mut is_seen = vec![false; root.nodes.len()];
    let mut placed = Vec::new();
    while let Some((index, above)) = pending.pop() {
        let node = entry(&root.nodes, "nodes", Some(index))?;
        if std::mem::replace(&mut is_seen[index.0], true) {
            return Err(invalid("its nodes do not form a tree"));
        }
        let world = above * node_transform(node);
        pending.extend(node.children.iter().map(|&child| (child, world)));
        if node.mesh.is_some() {
            placed.push((entry(&root.meshes, "meshes", node.mesh)?, world));
        }
    }
    Ok(placed)
}

fn require_self_contained(root: &Root) -> Result<()> {
    if let Some(name) = root.extensions_required.first() {
        return Err(invalid(format!("it requires the extension {name:?}; export it without")));
    }
    let mut image_uris = root.images.iter().filter_map(|image| image.uri.as_ref());
    if root.buffers.len() > 1
        || root.buffers.iter().any(|buffer| buffer.uri.is_some())
        || image_uris.any(|uri| !uri.starts_with("data:"))
    {
        return Err(invalid("it keeps data outside its binary chunk; embed that"));
    }
    Ok(())
}

fn node_transform(node: &Node) -> DAffine3 {
    if let Some(matrix) = &node.matrix {
        return DAffine3::from_mat4(DMat4::from_cols_array(matrix));
    }
    let neutral = Transform::IDENTITY;
    let transform = Transform {
        translation: node.translation.unwrap_or(neutral.translation),
        rotation: node.rotation.unwrap_or(neutral.rotation),
        scale: node.scale.unwrap_or(neutral.scale),
    };
    transform.affine()
}

pub(super) fn inspect(document: &Document<'_>, limits: &Limits) -> Result<Facts> {
    /// Even an empty primitive takes time, so that many nodes sharing many must end too.
    const LEAST_COST: u64 = 8;
    let root = &document.root;
    require_self_contained(root)?;
    let mut facts = Facts::default();
    let mut cost = 0;
    let has_pbr = root.materials.iter().any(|material| material.pbr_metallic_roughness.is_some());
    facts.require(has_pbr, Rule::GlbMaterial);
    for (mesh, world) in placed_meshes(root)? {
        facts.has_transforms |= world != DAffine3::IDENTITY;
        for primitive in &mesh.primitives {
            if primitive.material.is_some() {
                entry(&root.materials, "materials", primitive.material)?;
            }
            facts.require(primitive.material.is_some(), Rule::GlbMaterial);
            let surface = document.surface(primitive)?;
            facts
                .require(surface.is_some() && primitive.is_indexed_triangles(), Rule::GlbTriangles);
            let triangles = surface.as_ref().map_or(0, |surface| surface.corners.len() as u64 / 3);
            cost += triangles.max(LEAST_COST);
            limits.triangles(cost, "the number of triangles in a GLB")?;
            let Some(surface) = surface else { continue };
            let normals = primitive.attributes.normal;
            let has_normals =
                normals.is_some() && document.vectors(normals)?.count == surface.positions.count;
            facts.require(has_normals, Rule::GlbNormals);
            facts.vertices += surface.positions.count as u64;
            facts.triangles += triangles;
            let boxes = facts.bounds.into_iter().chain([extent(&surface, world)?]);
            facts.bounds =
                Bounds::around(boxes.flat_map(|part| [part.min, part.max].map(DVec3::from)));
        }
    }
    Ok(facts)
}

/// The shortest decimals that stand for the same f32 make 0.05 + 0.76 come to 0.81.
pub(super) fn tidy(Bounds { min, max }: Bounds) -> Bounds {
    let shortest = |number: f64| match number as f32 {
        single if f64::from(single) == number => single.to_string().parse().unwrap_or(number),
        _ => number,
    };
    Bounds { min: min.map(shortest), max: max.map(shortest) }
}

fn extent(surface: &Surface<'_>, world: DAffine3) -> Result<Bounds> {
    let mut is_finite = true;
    let points =
        surface.corners.iter().map(|&at| Vec3::from(surface.positions.vector(at as usize)));
    let points =
        points.inspect(|point| is_finite &= point.is_finite()).map(|point| point.as_dvec3());
    let bounds = if world == DAffine3::IDENTITY {
        Bounds::around(points).map(tidy)
    } else {
        Bounds::around(points.map(|point| world.transform_point3(point)))
    };
    bounds
        .filter(|bounds| is_finite && bounds.is_finite())
        .ok_or_else(|| invalid("a position is not finite"))
}

impl Facts {
    fn require(&mut self, holds: bool, rule: Rule) {
        if !holds && !self.broken.contains(&rule) {
            self.broken.push(rule);
        }
    }
}
