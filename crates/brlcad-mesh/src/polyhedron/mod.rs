//! Solids bounded by plane polygons, and booleans that work only where two of them cross.
//!
//! One operand is [nudged](nudge) by far less than any tolerance, so that nothing coincides. Each
//! pair of faces that meet then gives pieces of one line, and all other faces are kept or dropped
//! whole. Faces are divided into triangles once, after the last boolean. A boolean checks that its
//! decisions agree, which proves its result closed, and gives up if they do not.

mod boolean;
mod faces;
mod nudge;
mod outline;
mod seam;
mod sides;
mod slivers;
mod triangles;

use std::ops::Range;

use glam::{DAffine3, DVec3};
pub(crate) use triangles::{Triangle, Triangles};

use crate::bounds::Bounds;

/// The source of faces that are shaded flat.
const FLAT: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    Union,
    Intersection,
    Subtraction,
}

/// A closed solid.
pub(crate) struct Polyhedron {
    points: Vec<DVec3>,
    /// Those of each face together, in any order, with the face on their left.
    edges: Vec<[u32; 2]>,
    faces: Vec<Face>,
    /// The tag and the place of each shaded surface that went into it.
    sources: Vec<(i32, DAffine3)>,
    bounds: Bounds,
    /// Edges shorter than this are no feature of any primitive.
    detail: f64,
    /// What is thinner goes in the end, unless it is a detail. The largest primitive decides.
    tolerance: f64,
}

/// A part of a plane. It may have holes and several pieces, but no two corners at one vertex.
#[derive(Clone, Copy)]
struct Face {
    normal: DVec3,
    offset: f64,
    bounds: Bounds,
    edges: [u32; 2],
    source: u32,
    /// Which facet of its source it lies in.
    facet: u32,
}

impl Face {
    fn height_of(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    fn edge_range(&self) -> Range<usize> {
        self.edges[0] as usize..self.edges[1] as usize
    }

    /// The same face in a solid that has `count` more sources before its own.
    fn after_sources(self, count: usize) -> Self {
        Self { source: self.source.saturating_add(count as u32), ..self }
    }
}

impl Polyhedron {
    fn empty() -> Self {
        Self {
            points: Vec::new(),
            edges: Vec::new(),
            faces: Vec::new(),
            sources: Vec::new(),
            bounds: Bounds::EMPTY,
            detail: f64::INFINITY,
            tolerance: 0.0,
        }
    }

    /// Joins solids that do not overlap.
    pub(crate) fn compose(solids: &[&Self]) -> Self {
        let mut all = Self::empty();
        all.edges.reserve_exact(solids.iter().map(|solid| solid.edges.len()).sum());
        all.faces.reserve_exact(solids.iter().map(|solid| solid.faces.len()).sum());
        for solid in solids {
            let (points, edges) = (all.points.len() as u32, all.edges.len() as u32);
            all.faces.extend(solid.faces.iter().map(|face| Face {
                edges: face.edges.map(|edge| edge + edges),
                ..face.after_sources(all.sources.len())
            }));
            all.edges.extend(solid.edges.iter().map(|&[from, to]| [from + points, to + points]));
            all.points.extend(&solid.points);
            all.sources.extend(&solid.sources);
            all.bounds = all.bounds.union(solid.bounds);
            all.detail = all.detail.min(solid.detail);
            all.tolerance = all.tolerance.max(solid.tolerance);
        }
        all
    }

    pub(crate) fn transformed(&self, affine: &DAffine3) -> Self {
        let (turn, volume) = (affine.matrix3.inverse().transpose(), affine.matrix3.determinant());
        let mut moved = Self {
            points: self.points.iter().map(|&point| affine.transform_point3(point)).collect(),
            edges: self.edges.clone(),
            sources: self.sources.iter().map(|&(tag, place)| (tag, *affine * place)).collect(),
            detail: self.detail * volume.abs().cbrt().min(1.0),
            tolerance: self.tolerance * volume.abs().cbrt().min(1.0),
            ..Self::empty()
        };
        if volume < 0.0 {
            moved.edges.iter_mut().for_each(|edge| edge.swap(0, 1));
        }
        let place = |face: &Face| {
            let normal = (turn * face.normal).normalize();
            let offset = normal.dot(moved.point(moved.edges[face.edge_range().start][0]));
            Face { normal, offset, bounds: moved.around(face.edge_range()), ..*face }
        };
        moved.faces = self.faces.iter().map(place).collect();
        moved.bounds = Bounds::around(moved.points.iter().copied());
        moved
    }

    pub(crate) fn points(&self) -> &[DVec3] {
        &self.points
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// About how many triangles it comes to: exactly, if no face has holes or several pieces.
    pub(crate) fn triangle_count(&self) -> usize {
        self.edges.len().saturating_sub(2 * self.faces.len())
    }

    fn point(&self, vertex: u32) -> DVec3 {
        self.points[vertex as usize]
    }

    fn edges_of(&self, face: &Face) -> &[[u32; 2]] {
        &self.edges[face.edge_range()]
    }

    /// The box around edges that form loops.
    fn around(&self, edges: Range<usize>) -> Bounds {
        Bounds::around(self.edges[edges].iter().map(|edge| self.point(edge[0])))
    }
}
