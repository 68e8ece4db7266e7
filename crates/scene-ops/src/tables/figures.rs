//! Figures from the geometry of elements.

use std::sync::OnceLock;

use glam::DVec2;
use scene_core::{Bounds, Geometry, GeometryId, NodeId, Scene, Topology, Transform};

use super::plan::length_and_width;

/// A column that is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Figure {
    Area,
    Volume,
    Length,
    Width,
    Height,
    /// The middle of the box, along an axis.
    Position(usize),
}

/// Each with its name and unit.
pub(super) const FIGURES: [(&str, &str, Figure); 8] = [
    ("@area", "m2", Figure::Area),
    ("@volume", "m3", Figure::Volume),
    ("@length", "m", Figure::Length),
    ("@width", "m", Figure::Width),
    ("@height", "m", Figure::Height),
    ("@x", "m", Figure::Position(0)),
    ("@y", "m", Figure::Position(1)),
    ("@z", "m", Figure::Position(2)),
];

/// The digits that single-precision vertices give a size, and the decimals of a position.
const DIGITS: i32 = 6;

/// Measures the rows of one schedule.
pub(super) struct Surveyor<'scene> {
    scene: &'scene Scene,
    worlds: Vec<Transform>,
    is_row: Vec<bool>,
    /// The volume of each geometry, or none if it is open.
    volumes: Vec<OnceLock<Option<f64>>>,
}

/// What one row draws.
pub(super) struct Body<'a> {
    surveyor: &'a Surveyor<'a>,
    parts: Vec<(GeometryId, Transform)>,
    bounds: OnceLock<Option<Bounds>>,
    plan: OnceLock<[f64; 2]>,
}

impl<'scene> Surveyor<'scene> {
    pub(super) fn new(scene: &'scene Scene, rows: &[NodeId]) -> Self {
        let mut is_row = vec![false; scene.nodes().len()];
        rows.iter().for_each(|row| is_row[row.index()] = true);
        let volumes = scene.geometries().map(|_| OnceLock::new()).collect();
        Self { scene, worlds: scene.world_transforms(), is_row, volumes }
    }

    /// The row's own shapes. If it has none, those below it that belong to no other row, so that a
    /// stair is its flights and no total counts anything twice.
    pub(super) fn body(&self, row: NodeId) -> Body<'_> {
        let (mut parts, mut pending) = (Vec::new(), vec![row]);
        while let Some(id) = pending.pop() {
            let (meshes, world) = (self.scene[id].drawn_meshes(), self.worlds[id.index()]);
            parts.extend(meshes.map(|mesh| (mesh.geometry, world * mesh.transform)));
            if self.scene[row].meshes.is_empty() {
                pending.extend(
                    self.scene.children(id).iter().filter(|child| !self.is_row[child.index()]),
                );
            }
        }
        Body { surveyor: self, parts, bounds: OnceLock::new(), plan: OnceLock::new() }
    }
}

impl Body<'_> {
    pub(super) fn has_surface(&self) -> bool {
        self.surfaces().next().is_some()
    }

    /// None for a row that draws nothing, and for the volume of an open surface.
    pub(super) fn measure(&self, figure: Figure) -> Option<f64> {
        let (scene, bounds) =
            (self.surveyor.scene, || *self.bounds.get_or_init(|| self.find_bounds()));
        let size = match figure {
            Figure::Area => {
                self.surfaces().map(|(id, at)| scene[id].measure(&at).area).reduce(|a, b| a + b)?
            }
            Figure::Volume => self.volume()?,
            Figure::Height => bounds()?.size()[1],
            Figure::Length | Figure::Width => {
                let middle = bounds()?.center();
                self.plan.get_or_init(|| self.find_plan(middle))
                    [usize::from(figure == Figure::Width)]
            }
            Figure::Position(axis) => {
                return Some(rounded(
                    scene.georeference.to_world().apply(bounds()?.center())[axis],
                    DIGITS,
                ));
            }
        };
        Some(rounded(size, DIGITS - size.max(1e-6).log10().floor() as i32))
    }

    fn surfaces(&self) -> impl Iterator<Item = (GeometryId, Transform)> {
        self.parts
            .iter()
            .copied()
            .filter(|&(id, _)| !self.surveyor.scene[id].triangles().is_empty())
    }

    fn find_bounds(&self) -> Option<Bounds> {
        Bounds::enclosing(
            self.parts.iter().filter_map(|(id, at)| self.surveyor.scene[*id].bounds(at)),
        )
    }

    fn find_plan(&self, middle: [f64; 3]) -> [f64; 2] {
        let points = self.parts.iter().flat_map(|(id, at)| {
            let shape = &self.surveyor.scene[*id];
            let mut used = shape.indices.clone();
            used.sort_unstable();
            used.dedup();
            used.into_iter().map(|vertex| at.apply(shape.positions[vertex as usize].map(f64::from)))
        });
        length_and_width(points.map(|[x, _, z]| DVec2::new(x - middle[0], z - middle[2])).collect())
    }

    fn volume(&self) -> Option<f64> {
        let Surveyor { scene, volumes, .. } = self.surveyor;
        let (mut total, mut open) = (0.0, Vec::new());
        for (id, at) in self.surfaces() {
            match volumes[id.index()].get_or_init(|| enclosed_volume(&scene[id])) {
                Some(volume) => total += volume * at.determinant().abs(),
                None => open.push((&scene[id], at)),
            }
        }
        match open.len() {
            0 => self.has_surface().then_some(total),
            1 => None,
            // One solid is often stored as a part for each of its materials.
            _ => Some(total + enclosed_volume(&joined(&open))?),
        }
    }
}

pub(super) fn rounded(number: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals.max(0));
    (number * scale).round() / scale + 0.0
}

/// The volume inside, whichever way the triangles face, if they close.
fn enclosed_volume(shape: &Geometry) -> Option<f64> {
    let reversed = || shape.indices.iter().rev().copied().collect();
    let inside_out =
        || Geometry::new(Topology::Triangles, shape.positions.clone(), reversed()).watertight();
    let solid = shape.watertight().or_else(inside_out)?;
    Some(solid.geometry.measure(&Transform::IDENTITY).volume)
}

fn joined(parts: &[(&Geometry, Transform)]) -> Geometry {
    let (mut points, mut indices) = (Vec::new(), Vec::new());
    for (shape, at) in parts {
        let (start, order) =
            (points.len() as u32, if at.is_mirror() { [0, 2, 1] } else { [0, 1, 2] });
        indices.extend(
            shape.triangles().iter().flat_map(|corners| order.map(|next| start + corners[next])),
        );
        points.extend(shape.positions.iter().map(|point| at.apply(point.map(f64::from))));
    }
    Geometry::from_far_points(Topology::Triangles, &points, indices).0
}
