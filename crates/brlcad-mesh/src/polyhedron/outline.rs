//! Dividing one face into triangles.

use glam::DVec2;
use spade::{Point2, Triangulation};

use super::{Face, Polyhedron};
use crate::csg::kernel;
use crate::surface::{Cdt, edges, enclosed};

/// Clipping ears takes quadratic time, so faces with more corners are triangulated by Delaunay.
const MANY_CORNERS: usize = 1500;
/// A corner whose sine is less than this is straight.
const STRAIGHT: f64 = 1e-9;

/// The loops of one face after another, in the plane.
pub(super) struct Outline {
    /// For each vertex of the solid, the one after it in the current face.
    next: Vec<u32>,
    corners: Vec<(u32, DVec2)>,
    /// Where each loop ends among the corners.
    ends: Vec<usize>,
}

impl Outline {
    pub(super) fn new(solid: &Polyhedron) -> Self {
        Self { next: vec![0; solid.points.len()], corners: Vec::new(), ends: Vec::new() }
    }

    /// Adds triangles that have just the edges of the face around them.
    pub(super) fn fill(&mut self, solid: &Polyhedron, face: &Face, out: &mut Vec<[u32; 3]>) {
        self.trace(solid, face);
        if self.loops().all(is_convex) {
            return self.loops().for_each(|ring| halve(ring, out));
        }
        let delaunay = (self.corners.len() > MANY_CORNERS).then(|| self.delaunay()).flatten();
        out.extend(delaunay.unwrap_or_else(|| kernel::triangulate(self.loops())));
    }

    fn trace(&mut self, solid: &Polyhedron, face: &Face) {
        const DONE: u32 = u32::MAX;
        let axis = face.normal.abs().max_position();
        let (x, y) = ((axis + 1) % 3, (axis + 2) % 3);
        let (x, y) = if face.normal[axis] > 0.0 { (x, y) } else { (y, x) };
        self.corners.clear();
        self.ends.clear();
        solid.edges_of(face).iter().for_each(|&[from, to]| self.next[from as usize] = to);
        for &[mut vertex, _] in solid.edges_of(face) {
            let start = self.corners.len();
            while self.next[vertex as usize] != DONE {
                let point = solid.point(vertex).to_array();
                self.corners.push((vertex, DVec2::new(point[x], point[y])));
                vertex = std::mem::replace(&mut self.next[vertex as usize], DONE);
            }
            if self.corners.len() > start {
                self.ends.push(self.corners.len());
            }
        }
    }

    fn loops(&self) -> impl Iterator<Item = &[(u32, DVec2)]> {
        self.ends
            .iter()
            .scan(0, |start, &end| Some(&self.corners[std::mem::replace(start, end)..end]))
    }

    /// `None` if rounding has made the loops touch or cross.
    fn delaunay(&self) -> Option<Vec<[u32; 3]>> {
        let mut following = Vec::with_capacity(self.corners.len());
        for ring in self.loops() {
            let start = following.len();
            following.extend((start + 1..start + ring.len()).chain([start]));
        }
        let point = |(_, at): &(u32, DVec2)| spade::mitigate_underflow(Point2::new(at.x, at.y));
        let points = self.corners.iter().map(point).collect();
        let sides = following.iter().enumerate().map(|(from, &to)| [from, to]).collect();
        let mut is_crossed = false;
        let cdt = Cdt::try_bulk_load_cdt(points, sides, |_| is_crossed = true).ok()?;
        let count = self.corners.len();
        if is_crossed || cdt.num_vertices() != count || cdt.num_constraints() != count {
            return None;
        }
        let triangles = enclosed(&cdt);
        let is_side = |[from, to]: &[u32; 2]| following[*from as usize] == *to as usize;
        let sides = triangles.iter().flat_map(|triangle| edges(*triangle)).filter(is_side).count();
        let vertices = |triangle: [u32; 3]| triangle.map(|corner| self.corners[corner as usize].0);
        (sides == count).then(|| triangles.into_iter().map(vertices).collect())
    }
}

/// Whether a loop turns left at every corner.
fn is_convex(ring: &[(u32, DVec2)]) -> bool {
    let [.., (_, before), (_, mut last)] = *ring else { return true };
    let mut side = last - before;
    ring.iter().all(|&(_, point)| {
        let next = point - std::mem::replace(&mut last, point);
        let side = std::mem::replace(&mut side, next);
        side.perp_dot(next) > STRAIGHT * side.dot(next).abs()
    })
}

/// Fills a convex loop. Halving keeps triangles short, where a fan would lay them across the face.
fn halve(ring: &[(u32, DVec2)], out: &mut Vec<[u32; 3]>) {
    if let [first, _, .., last] = ring
        && ring.len() > 2
    {
        let middle = ring.len() / 2;
        out.push([first.0, ring[middle].0, last.0]);
        halve(&ring[..=middle], out);
        halve(&ring[middle..], out);
    }
}
