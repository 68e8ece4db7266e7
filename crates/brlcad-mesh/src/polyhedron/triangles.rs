//! The triangles of a finished solid, without the traces that nudges and rounding have left.

use glam::{DAffine3, DVec3};

use super::nudge::NUDGE;
use super::outline::Outline;
use super::{FLAT, Polyhedron};

/// How many nudges a vertex is taken to have drifted by at most.
const DRIFT: f64 = 64.0;
/// Round coordinates are multiples of this share of the largest.
const ROUND: f64 = 1.0 / 65536.0;

/// A closed mesh that booleans have made.
pub(crate) struct Triangles {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) triangles: Vec<Triangle>,
    /// The tag and the place of each shaded surface that went into it.
    pub(crate) sources: Vec<(i32, DAffine3)>,
}

pub(crate) struct Triangle {
    pub(crate) vertices: [u32; 3],
    pub(crate) normal: DVec3,
    /// If it is shaded: the index of its source, and its facet there.
    pub(crate) origin: Option<(u32, u32)>,
}

impl Polyhedron {
    pub(crate) fn triangles(&self) -> Triangles {
        let drift = DRIFT * NUDGE * self.bounds.reach();
        let (mut outline, mut filling) = (Outline::new(self), Vec::new());
        let mut triangles = Vec::with_capacity(self.triangle_count());
        for face in &self.faces {
            outline.fill(self, face, &mut filling);
            let origin = (face.source != FLAT).then_some((face.source, face.facet));
            let triangle = |vertices| Triangle { vertices, normal: face.normal, origin };
            triangles.extend(filling.drain(..).map(triangle));
        }
        // Round numbers, zero above all, come back exactly.
        let unit = power_of_two_below(self.bounds.reach()) * ROUND;
        let restored = |point: &DVec3| {
            let round = nearest_integers(*point / unit) * unit;
            DVec3::select((round - *point).abs().cmple(DVec3::splat(drift)), round, *point)
        };
        let positions = self.points.iter().map(restored).collect();
        let mut mesh = Triangles { positions, triangles, sources: self.sources.clone() };
        mesh.remove_slivers(self.detail.min(self.tolerance).max(drift));
        mesh.remove_unused_positions();
        mesh
    }
}

fn power_of_two_below(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & f64::INFINITY.to_bits())
}

/// Quicker than `round`, which is a call on most processors.
fn nearest_integers(values: DVec3) -> DVec3 {
    const NO_FRACTION: f64 = (3u64 << 51) as f64;
    values + NO_FRACTION - NO_FRACTION
}

impl Triangles {
    fn remove_unused_positions(&mut self) {
        let mut numbers = vec![None; self.positions.len()];
        let mut used = Vec::with_capacity(self.positions.len());
        for vertex in self.triangles.iter_mut().flat_map(|triangle| &mut triangle.vertices) {
            *vertex = *numbers[*vertex as usize].get_or_insert_with(|| {
                used.push(self.positions[*vertex as usize]);
                used.len() as u32 - 1
            });
        }
        self.positions = used;
    }
}
