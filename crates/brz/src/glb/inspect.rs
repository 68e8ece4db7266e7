//! Counts, bounds and broken rules.

use glam::{DAffine3, DMat4, DVec3, Vec3};
use serde_json::Value;

use super::document::{Document, Elements, index, list};
use super::{Facts, invalid};
use crate::rules::Rule;
use crate::{Bounds, Limits, Result, Transform};

const TRIANGLES: usize = 4;
const STRIP: usize = 5;
const FAN: usize = 6;

/// A primitive's positions, and the vertices of each of its triangles in turn.
pub(super) struct Surface {
    pub(super) positions: Elements,
    pub(super) corners: Vec<u32>,
}

pub(super) fn is_indexed_triangles(primitive: &Value) -> bool {
    primitive.get("indices").is_some()
        && primitive.get("mode").is_none_or(|mode| *mode == TRIANGLES)
}

impl Document<'_> {
    /// `None` for lines and points.
    pub(super) fn surface(&self, primitive: &Value) -> Result<Option<Surface>> {
        let mode = primitive.get("mode").map_or(Some(TRIANGLES), index);
        let Some(mode @ TRIANGLES..=FAN) = mode else { return Ok(None) };
        let positions = self.vectors(&primitive["attributes"]["POSITION"])?;
        let mut order = match primitive.get("indices") {
            Some(accessor) => self.indices(accessor)?,
            None => (0..positions.count as u32).collect(),
        };
        if order.iter().max().is_some_and(|&largest| largest as usize >= positions.count) {
            return Err(invalid("an index is beyond its vertices"));
        } else if mode == TRIANGLES && !order.len().is_multiple_of(3) {
            return Err(invalid("the indices do not make whole triangles"));
        } else if mode != TRIANGLES {
            let triangle = |(at, three): (usize, &[u32])| match (mode, at % 2) {
                (STRIP, 0) => [three[0], three[1], three[2]],
                (STRIP, _) => [three[0], three[2], three[1]],
                _ => [three[1], three[2], order[0]],
            };
            order = order.windows(3).enumerate().flat_map(triangle).collect();
        }
        Ok(Some(Surface { positions, corners: order })
            .filter(|surface| !surface.corners.is_empty()))
    }

    pub(super) fn scene_index(&self) -> Value {
        self.json.get("scene").cloned().unwrap_or(0.into())
    }

    /// Each mesh of the scene with its place.
    fn placed_meshes(&self) -> Result<Vec<(&Value, DAffine3)>> {
        let roots = list(&self.get("scenes", &self.scene_index())?["nodes"]);
        let mut pending: Vec<_> = roots.iter().map(|root| (root, DAffine3::IDENTITY)).collect();
        let (mut placed, mut seen) = (Vec::new(), foldhash::HashSet::default());
        while let Some((entry, above)) = pending.pop() {
            let node = self.get("nodes", entry)?;
            if !seen.insert(index(entry)) {
                return Err(invalid("its nodes do not form a tree"));
            }
            let world =
                above * node_transform(node).ok_or_else(|| invalid("a transform is malformed"))?;
            pending.extend(list(&node["children"]).iter().map(|child| (child, world)));
            if let Some(mesh) = node.get("mesh") {
                placed.push((self.get("meshes", mesh)?, world));
            }
        }
        Ok(placed)
    }

    fn require_self_contained(&self) -> Result<()> {
        if let Some(extension) = list(&self.json["extensionsRequired"]).first() {
            let name = extension.as_str().unwrap_or_default();
            return Err(invalid(format!("it requires the extension {name:?}; export it without")));
        }
        let is_external =
            |image: &Value| image["uri"].as_str().is_some_and(|uri| !uri.starts_with("data:"));
        let buffers = list(&self.json["buffers"]);
        if buffers.len() > 1
            || buffers.iter().any(|buffer| buffer.get("uri").is_some())
            || list(&self.json["images"]).iter().any(is_external)
        {
            return Err(invalid("it keeps data outside its binary chunk; embed that"));
        }
        Ok(())
    }
}

fn node_transform(node: &Value) -> Option<DAffine3> {
    fn numbers<const N: usize>(value: Option<&Value>, default: [f64; N]) -> Option<[f64; N]> {
        let Some(value) = value else { return Some(default) };
        list(value).iter().map(Value::as_f64).collect::<Option<Vec<_>>>()?.try_into().ok()
    }
    if let matrix @ Some(_) = node.get("matrix") {
        return numbers(matrix, [0.0; 16]).map(|m| DAffine3::from_mat4(DMat4::from_cols_array(&m)));
    }
    let Transform { translation, rotation, scale } = Transform::IDENTITY;
    let translation = numbers(node.get("translation"), translation)?;
    let (rotation, scale) =
        (numbers(node.get("rotation"), rotation)?, numbers(node.get("scale"), scale)?);
    Some(Transform { translation, rotation, scale }.affine())
}

pub(super) fn inspect(document: &Document<'_>, limits: &Limits) -> Result<Facts> {
    /// Even an empty primitive takes time, so that many nodes sharing many must end too.
    const LEAST_COST: u64 = 8;
    document.require_self_contained()?;
    let (mut facts, mut corners, mut cost) = (Facts::default(), Vec::new(), 0);
    let materials = list(&document.json["materials"]);
    facts.require(
        materials.iter().any(|m| m.get("pbrMetallicRoughness").is_some()),
        Rule::GlbMaterial,
    );
    for (mesh, world) in document.placed_meshes()? {
        facts.has_transforms |= world != DAffine3::IDENTITY;
        for primitive in list(&mesh["primitives"]) {
            let material =
                primitive.get("material").map(|m| document.get("materials", m)).transpose()?;
            facts.require(material.is_some(), Rule::GlbMaterial);
            let surface = document.surface(primitive)?;
            facts.require(surface.is_some() && is_indexed_triangles(primitive), Rule::GlbTriangles);
            cost += surface
                .as_ref()
                .map_or(0, |surface| surface.corners.len() as u64 / 3)
                .max(LEAST_COST);
            limits.triangles(cost, "the number of triangles in a GLB")?;
            let Some(surface) = surface else { continue };
            let normals =
                primitive["attributes"].get("NORMAL").map(|n| document.vectors(n)).transpose()?;
            facts.require(
                normals.is_some_and(|n| n.count == surface.positions.count),
                Rule::GlbNormals,
            );
            facts.vertices += surface.positions.count as u64;
            facts.triangles += surface.corners.len() as u64 / 3;
            let so_far = corners.drain(..).chain(extent(document, &surface, world)?);
            let bounds = Bounds::around(so_far.collect::<Vec<_>>());
            corners.extend(bounds.into_iter().flat_map(|b| [DVec3::from(b.min), b.max.into()]));
        }
    }
    facts.bounds = Bounds::around(corners);
    Ok(facts)
}

/// The least and greatest corner of a surface.
fn extent(document: &Document<'_>, surface: &Surface, world: DAffine3) -> Result<[DVec3; 2]> {
    let mut is_finite = true;
    let points = surface
        .corners
        .iter()
        .map(|&at| Vec3::from(document.vector(surface.positions, at as usize)));
    let points =
        points.inspect(|point| is_finite &= point.is_finite()).map(|point| point.as_dvec3());
    let corners = if world == DAffine3::IDENTITY {
        // The shortest decimals that stand for the same f32 make 0.05 + 0.76 come to 0.81.
        let shortest = |x: f64| (x as f32).to_string().parse().unwrap_or(x);
        Bounds::around(points)
            .map(|bounds| [bounds.min, bounds.max].map(|corner| corner.map(shortest)))
    } else {
        Bounds::around(points.map(|point| world.transform_point3(point))).map(|b| [b.min, b.max])
    };
    let corners = corners.map(|corners| corners.map(DVec3::from));
    corners
        .filter(|[min, max]| is_finite && min.is_finite() && max.is_finite())
        .ok_or_else(|| invalid("a position is not finite"))
}

impl Facts {
    fn require(&mut self, holds: bool, rule: Rule) {
        if !holds && !self.broken.contains(&rule) {
            self.broken.push(rule);
        }
    }
}
