//! Figures from the geometry of elements.

use std::ops::Range;
use std::sync::OnceLock;

use glam::DVec2;
use scene_core::{Bounds, GeometryId, NodeId, Scene, Transform};

use super::matter::{Matter, density};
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
    Mass,
    /// The centre of mass, along an axis.
    Centroid(usize),
}

/// Each with its name and unit.
pub(super) const FIGURES: [(&str, &str, Figure); 12] = [
    ("@area", "m2", Figure::Area),
    ("@volume", "m3", Figure::Volume),
    ("@length", "m", Figure::Length),
    ("@width", "m", Figure::Width),
    ("@height", "m", Figure::Height),
    ("@x", "m", Figure::Position(0)),
    ("@y", "m", Figure::Position(1)),
    ("@z", "m", Figure::Position(2)),
    ("@mass", "kg", Figure::Mass),
    ("@cx", "m", Figure::Centroid(0)),
    ("@cy", "m", Figure::Centroid(1)),
    ("@cz", "m", Figure::Centroid(2)),
];

/// The names that stand for three columns.
pub(super) const POINTS: [(&str, [&str; 3]); 2] =
    [("@position", ["@x", "@y", "@z"]), ("@centroid", ["@cx", "@cy", "@cz"])];

impl Figure {
    pub(super) fn needs_density(self) -> bool {
        matches!(self, Self::Mass | Self::Centroid(_))
    }
}

/// The digits that single-precision vertices give a size, and the decimals of a position.
pub(super) const DIGITS: i32 = 6;

/// Measures the rows of one schedule.
pub(super) struct Surveyor<'scene> {
    scene: &'scene Scene,
    worlds: Vec<Transform>,
    is_row: Vec<bool>,
    /// The inside of each geometry, or none if it is open.
    volumes: Vec<OnceLock<Option<Matter>>>,
}

/// What one row draws.
pub(super) struct Body<'a> {
    surveyor: &'a Surveyor<'a>,
    parts: Vec<(GeometryId, Transform)>,
    /// The nodes that have surfaces, each with its share of `parts`.
    owners: Vec<(NodeId, Range<usize>)>,
    weight: OnceLock<Option<Matter>>,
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
        let (mut parts, mut owners, mut pending) = (Vec::new(), Vec::new(), vec![row]);
        while let Some(id) = pending.pop() {
            let (meshes, world) = (self.scene[id].drawn_meshes(), self.worlds[id.index()]);
            let start = parts.len();
            parts.extend(meshes.map(|mesh| (mesh.geometry, world * mesh.transform)));
            if self.surfaces(&parts[start..]).next().is_some() {
                owners.push((id, start..parts.len()));
            }
            if self.scene[row].meshes.is_empty() {
                pending.extend(
                    self.scene.children(id).iter().filter(|child| !self.is_row[child.index()]),
                );
            }
        }
        let (weight, bounds, plan) = Default::default();
        Body { surveyor: self, parts, owners, weight, bounds, plan }
    }

    fn surfaces(
        &self,
        parts: &[(GeometryId, Transform)],
    ) -> impl Iterator<Item = (GeometryId, Transform)> {
        parts.iter().copied().filter(|&(id, _)| !self.scene[id].triangles().is_empty())
    }

    /// The volume inside `parts`, if they have surfaces and those close.
    fn inside(&self, parts: &[(GeometryId, Transform)]) -> Option<Matter> {
        let (mut closed, mut open) = (Vec::new(), Vec::new());
        for (id, at) in self.surfaces(parts) {
            match self.volumes[id.index()].get_or_init(|| Matter::inside(&self.scene[id])) {
                Some(volume) => closed.push(volume.placed(&at)),
                None => open.push((&self.scene[id], at)),
            }
        }
        match open.len() {
            0 => {}
            1 => return None,
            // One solid is often stored as a part for each of its materials.
            _ => closed.push(Matter::inside_joined(&open)?),
        }
        closed.into_iter().reduce(Matter::plus)
    }
}

impl Body<'_> {
    pub(super) fn has_surface(&self) -> bool {
        !self.owners.is_empty()
    }

    /// What names each material of the row that has no density.
    pub(super) fn unweighed(&self) -> impl Iterator<Item = String> {
        self.owners.iter().filter_map(|&(id, _)| density(&self.surveyor.scene[id]).err())
    }

    /// The row's mass, if it is closed and all its densities are known.
    pub(super) fn weight(&self) -> Option<Matter> {
        let weigh = |(id, parts): &(NodeId, Range<usize>)| {
            let density = density(&self.surveyor.scene[*id]).ok()?;
            Some(self.surveyor.inside(&self.parts[parts.clone()])?.times(density))
        };
        *self
            .weight
            .get_or_init(|| self.owners.iter().map(weigh).reduce(|a, b| Some(a?.plus(b?)))?)
    }

    pub(super) fn is_open(&self) -> bool {
        self.has_surface() && self.surveyor.inside(&self.parts).is_none()
    }

    /// None for a row that draws nothing, and for the volume of an open surface.
    pub(super) fn measure(&self, figure: Figure) -> Option<f64> {
        let (scene, bounds) =
            (self.surveyor.scene, || *self.bounds.get_or_init(|| self.find_bounds()));
        let in_world =
            |point, axis: usize| rounded(scene.georeference.to_world().apply(point)[axis], DIGITS);
        let size = match figure {
            Figure::Area => self
                .surveyor
                .surfaces(&self.parts)
                .map(|(id, at)| scene[id].measure(&at).area)
                .reduce(|a, b| a + b)?,
            Figure::Volume => self.surveyor.inside(&self.parts)?.amount,
            Figure::Mass => self.weight()?.amount,
            Figure::Centroid(axis) => {
                // What is of one material has its centroid whatever that weighs.
                let is_uniform = self.owners.len() == 1;
                let matter =
                    if is_uniform { self.surveyor.inside(&self.parts) } else { self.weight() };
                return Some(in_world(matter?.centroid()?, axis));
            }
            Figure::Height => bounds()?.size()[1],
            Figure::Length | Figure::Width => {
                let middle = bounds()?.center();
                self.plan.get_or_init(|| self.find_plan(middle))
                    [usize::from(figure == Figure::Width)]
            }
            Figure::Position(axis) => return Some(in_world(bounds()?.center(), axis)),
        };
        Some(rounded(size, DIGITS - 1 - size.max(1e-6).log10().floor() as i32))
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
}

pub(super) fn rounded(number: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals.max(0));
    (number * scale).round() / scale + 0.0
}
