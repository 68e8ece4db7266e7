//! Closing seams where the corners of some triangles lie on the edges of others.

use foldhash::HashMap;
use glam::DVec3;

use super::watertight::{Face, is_proper, split};
use super::widen;
use crate::Bounds;

/// How far a corner may be from an edge, in steps of single precision at the largest coordinate.
const STEPS: [f64; 2] = [2.0, 32.0];
/// The same in metres, for models whose points were rounded to a tenth of a millimetre, as That
/// Open's importer does.
const DISTANCES: [f64; 2] = [2e-5, 2e-4];
/// No more than this share of a shape's size is ever taken for a seam.
const WIDEST_SEAM: f64 = 2e-3;
/// Joining a corner to an edge can bring out another junction.
const MOST_ROUNDS: usize = 4;
/// How many corners may be looked at for each loose edge, on average, before the search is given
/// up. It keeps the time linear for a heap of unconnected triangles.
const TESTS_PER_EDGE: usize = 512;
/// How many times as many faces one round may make. Each corner adds one where it lies on a single
/// edge, so only edges that overlap many times over reach this.
const MOST_GROWTH: usize = 4;

/// Makes the faces use each edge as often in one direction as in the other. Says whether they had to
/// be changed, or gives `None` if they have a real hole.
pub(super) fn close_seams(positions: &[[f32; 3]], faces: &mut Vec<Face>) -> Option<bool> {
    let loose = loose_edges(faces);
    if loose.is_empty() {
        return Some(false);
    }
    let used =
        faces.iter().flat_map(|face| face.0).map(|vertex| widen(positions[vertex as usize]).into());
    let bounds = Bounds::around(used)?;
    let step = f64::from(f32::EPSILON)
        * DVec3::from(bounds.min).abs().max(DVec3::from(bounds.max).abs()).max_element();
    let slacks = STEPS.map(|steps| steps * step).into_iter().chain(DISTANCES);
    let mut slacks: Vec<f64> =
        slacks.map(|slack| slack.min(WIDEST_SEAM * bounds.diagonal())).collect();
    // The tight tries go first, as a loose one can take a thin feature for a seam.
    slacks.sort_by(f64::total_cmp);
    slacks.dedup();
    let attempt = |slack: f64| {
        let (mut faces, mut loose) = (faces.clone(), loose.clone());
        for _ in 0..MOST_ROUNDS {
            let mut corners = Corners::new(positions, &loose, slack);
            let is_changed =
                corners.join(&mut faces)? || corners.split_edges(&loose, &mut faces)?;
            loose = is_changed.then(|| loose_edges(&faces))?;
            if loose.is_empty() {
                return Some(faces);
            }
        }
        None
    };
    *faces = slacks.into_iter().find_map(attempt)?;
    Some(true)
}

/// The edges that are used more often in one direction than in the other, lower vertex first.
fn loose_edges(faces: &[Face]) -> Vec<[u32; 2]> {
    let sides = faces.iter().flat_map(|&([a, b, c], _)| [[a, b], [b, c], [c, a]]);
    let mut sides: Vec<_> = sides
        .map(|[from, to]| if from < to { ([from, to], 1) } else { ([to, from], -1) })
        .collect();
    sides.sort_unstable();
    let edges = sides.chunk_by(|a, b| a.0 == b.0);
    edges
        .filter(|uses| uses.iter().map(|side| side.1).sum::<i32>() != 0)
        .map(|uses| uses[0].0)
        .collect()
}

/// The ends of loose edges, sorted along each axis.
struct Corners<'a> {
    positions: &'a [[f32; 3]],
    sorted: [Vec<u32>; 3],
    slack: f64,
    tests_left: usize,
}

impl<'a> Corners<'a> {
    fn new(positions: &'a [[f32; 3]], loose: &[[u32; 2]], slack: f64) -> Self {
        let mut vertices = loose.as_flattened().to_vec();
        vertices.sort_unstable();
        vertices.dedup();
        let sorted = [0, 1, 2].map(|axis| {
            let mut along = vertices.clone();
            along.sort_by(|&a, &b| {
                positions[a as usize][axis].total_cmp(&positions[b as usize][axis])
            });
            along
        });
        Self { positions, sorted, slack, tests_left: TESTS_PER_EDGE * loose.len() }
    }

    fn at(&self, vertex: u32) -> DVec3 {
        widen(self.positions[vertex as usize])
    }

    /// The corners that may lie in the box between two points, or `None` once the work is used up.
    fn near(&mut self, from: DVec3, to: DVec3) -> Option<Vec<u32>> {
        let (min, max) = (from.min(to) - self.slack, from.max(to) + self.slack);
        let slab = |axis: usize| {
            let below =
                |limit: f64| self.sorted[axis].partition_point(|&at| self.at(at)[axis] < limit);
            &self.sorted[axis][below(min[axis])..below(max[axis])]
        };
        let fewest = (0..3).map(slab).min_by_key(|slab| slab.len())?.to_vec();
        self.tests_left = self.tests_left.checked_sub(fewest.len())?;
        Some(fewest)
    }

    /// Makes one vertex of corners that nearly coincide. Says whether there were any.
    fn join(&mut self, faces: &mut Vec<Face>) -> Option<bool> {
        let mut replaced: HashMap<u32, u32> = HashMap::default();
        for vertex in self.sorted[0].clone() {
            let point = self.at(vertex);
            if !replaced.contains_key(&vertex) {
                for other in self.near(point, point)? {
                    if other != vertex && self.at(other).distance(point) < self.slack {
                        replaced.entry(other).or_insert(vertex);
                    }
                }
            }
        }
        for corner in faces.iter_mut().flat_map(|face| &mut face.0) {
            *corner = replaced.get(corner).copied().unwrap_or(*corner);
        }
        faces.retain(is_proper);
        Some(!replaced.is_empty())
    }

    /// Splits the faces at each corner that lies on a loose edge. Says whether there were any.
    fn split_edges(&mut self, loose: &[[u32; 2]], faces: &mut Vec<Face>) -> Option<bool> {
        let mut on_sides: HashMap<[u32; 2], Vec<u32>> = HashMap::default();
        for &[from, to] in loose {
            let (start, end) = (self.at(from), self.at(to));
            let share =
                |point: DVec3| (point - start).dot(end - start) / start.distance_squared(end);
            let mut found = self.near(start, end)?;
            found.retain(|&vertex| {
                let (point, share) = (self.at(vertex), share(self.at(vertex)));
                let is_between = vertex != from && vertex != to && share > 0.0 && share < 1.0;
                is_between && start.lerp(end, share).distance(point) < self.slack
            });
            found.sort_by(|&a, &b| share(self.at(a)).total_cmp(&share(self.at(b))));
            if !found.is_empty() {
                on_sides.insert([to, from], found.iter().rev().copied().collect());
                on_sides.insert([from, to], found);
            }
        }
        let most_faces = MOST_GROWTH * faces.len();
        for face @ ([a, b, c], _) in std::mem::take(faces) {
            let on_side = |side| on_sides.get(&side).map_or(&[][..], Vec::as_slice);
            split(face, [[a, b], [b, c], [c, a]].map(on_side), faces);
            if faces.len() > most_faces {
                return None;
            }
        }
        Some(!on_sides.is_empty())
    }
}
