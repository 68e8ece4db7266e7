//! How far apart two surfaces are. A simplifier's own figure is an estimate, and can be too low.

use std::ops::Range;

use glam::DVec3;

pub(super) type Triangle = [DVec3; 3];

/// Testing this many triangles costs about as much as another level of boxes.
const LEAF_SIZE: usize = 4;

/// Triangles in a tree of boxes. Box `n` has boxes `2n + 1` and `2n + 2` around its two halves.
pub(super) struct Surface {
    triangles: Vec<Triangle>,
    boxes: Vec<[DVec3; 2]>,
    /// The corners, the middles of the edges and the middle of each triangle, each once.
    samples: Vec<DVec3>,
}

fn halves(range: &Range<usize>) -> [Range<usize>; 2] {
    let middle = range.start.midpoint(range.end);
    [range.start..middle, middle..range.end]
}

impl Surface {
    pub(super) fn new(triangles: Vec<Triangle>) -> Self {
        let leaves = triangles.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let boxes = vec![[DVec3::ZERO; 2]; 2 * leaves];
        let mut surface = Self { triangles, boxes, samples: Vec::new() };
        surface.build(0, 0..surface.triangles.len());
        let mut seen = foldhash::HashSet::default();
        for &[a, b, c] in &surface.triangles {
            let shared = [a.midpoint(b), b.midpoint(c), c.midpoint(a), a, b, c].into_iter();
            surface.samples.push((a + b + c) / 3.0);
            surface
                .samples
                .extend(shared.filter(|point| seen.insert(point.to_array().map(f64::to_bits))));
        }
        surface
    }

    fn build(&mut self, index: usize, range: Range<usize>) {
        let triangles = &mut self.triangles[range.clone()];
        let widen = |[min, max]: [DVec3; 2], corner: &DVec3| [min.min(*corner), max.max(*corner)];
        let [min, max] =
            triangles.as_flattened().iter().fold([DVec3::INFINITY, DVec3::NEG_INFINITY], widen);
        self.boxes[index] = [min, max];
        if range.len() > LEAF_SIZE {
            let axis = (max - min).max_position();
            let along = |[a, b, c]: &Triangle| a[axis] + b[axis] + c[axis];
            let [low, high] = halves(&range);
            triangles.select_nth_unstable_by(low.len(), |a, b| along(a).total_cmp(&along(b)));
            self.build(2 * index + 1, low);
            self.build(2 * index + 2, high);
        }
    }

    /// The greatest distance from a sample of either surface to the other. It stops at the first one
    /// beyond `give_up`.
    pub(super) fn distance_to(&self, other: &Self, give_up: f64) -> f64 {
        let mut farthest: f64 = 0.0;
        for (from, to) in [(other, self), (self, other)] {
            // Neighbouring samples are mostly nearest to the same triangle, which spares the search.
            let mut hint = 0;
            for &point in &from.samples {
                let mut nearest = (squared_distance(point, &to.triangles[hint]), hint);
                to.search(point, 0, 0..to.triangles.len(), farthest, &mut nearest);
                (farthest, hint) = (farthest.max(nearest.0), nearest.1);
                if farthest > give_up * give_up {
                    return farthest.sqrt();
                }
            }
        }
        farthest.sqrt()
    }

    /// Lowers `nearest`, a squared distance and its triangle, until it is within `enough`.
    fn search(
        &self,
        point: DVec3,
        index: usize,
        range: Range<usize>,
        enough: f64,
        nearest: &mut (f64, usize),
    ) {
        let to_box = |index: usize| {
            let [min, max] = self.boxes[index];
            point.distance_squared(point.max(min).min(max))
        };
        if nearest.0 <= enough || to_box(index) >= nearest.0 {
            return;
        }
        if range.len() <= LEAF_SIZE {
            for at in range {
                let found = squared_distance(point, &self.triangles[at]);
                *nearest = if found < nearest.0 { (found, at) } else { *nearest };
            }
            return;
        }
        let [low, high] = halves(&range);
        let mut sides = [(2 * index + 1, low), (2 * index + 2, high)];
        if to_box(sides[1].0) < to_box(sides[0].0) {
            sides.swap(0, 1);
        }
        sides
            .into_iter()
            .for_each(|(index, range)| self.search(point, index, range, enough, nearest));
    }
}

fn squared_distance(point: DVec3, &[a, b, c]: &Triangle) -> f64 {
    let normal = (b - a).cross(c - a);
    let edges = [(a, b), (b, c), (c, a)];
    if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).powi(2) / normal.length_squared();
    }
    let to_edge = |(from, to): (DVec3, DVec3)| {
        let share =
            (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        point.distance_squared(from.lerp(to, share.clamp(0.0, 1.0)))
    };
    edges.into_iter().map(to_edge).fold(f64::INFINITY, f64::min)
}
