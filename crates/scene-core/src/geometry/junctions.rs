//! Closing seams where the corners of some triangles lie on the edges of others.

use foldhash::HashMap;
use glam::DVec3;

use super::edges::Edges;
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

/// Makes the faces use each edge as often in one direction as in the other, and keeps `edges` theirs.
/// Says whether they had to be changed, or gives `None` if they have a real hole.
pub(super) fn close_seams(
    positions: &[[f32; 3]],
    faces: &mut Vec<Face>,
    edges: &mut Edges,
) -> Option<bool> {
    let loose = edges.loose();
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
    let first_ends = Ends::of(positions, &loose);
    let attempt = |slack: f64| {
        let (mut faces, mut loose, mut later_ends) = (faces.clone(), loose.clone(), None);
        for _ in 0..MOST_ROUNDS {
            let ends = later_ends.as_ref().unwrap_or(&first_ends);
            let mut corners =
                Corners { positions, ends, slack, tests_left: TESTS_PER_EDGE * loose.len() };
            let is_changed =
                corners.join(&mut faces)? || corners.split_edges(&loose, &mut faces)?;
            let edges = is_changed.then(|| Edges::of(&faces, positions.len()))?;
            loose = edges.loose();
            if loose.is_empty() {
                return Some((faces, edges));
            }
            later_ends = Some(Ends::of(positions, &loose));
        }
        None
    };
    (*faces, *edges) = slacks.into_iter().find_map(attempt)?;
    Some(true)
}

/// The ends of loose edges, sorted along each axis.
struct Ends {
    /// Each with its coordinate on that axis.
    sorted: [Vec<(f32, u32)>; 3],
    /// For each vertex that is an end, its position in each of those.
    ranks: Vec<[u32; 3]>,
}

impl Ends {
    fn of(positions: &[[f32; 3]], loose: &[[u32; 2]]) -> Self {
        let mut is_end = vec![false; positions.len()];
        loose.as_flattened().iter().for_each(|&vertex| is_end[vertex as usize] = true);
        let vertices = Vec::from_iter(
            (0..).zip(is_end).filter_map(|(vertex, is_end)| is_end.then_some(vertex)),
        );
        let mut ranks = vec![[0; 3]; positions.len()];
        let sorted = [0, 1, 2].map(|axis| {
            let mut along =
                Vec::from_iter(vertices.iter().map(|&at: &u32| (positions[at as usize][axis], at)));
            along.sort_by(|a, b| a.0.total_cmp(&b.0));
            (0..).zip(&along).for_each(|(rank, &(_, vertex))| ranks[vertex as usize][axis] = rank);
            along
        });
        Self { sorted, ranks }
    }

    /// Those that lie between two of them along an axis, or within `slack` beyond.
    fn between(&self, [from, to]: [u32; 2], axis: usize, slack: f64) -> &[(f32, u32)] {
        let (all, from, to) =
            (&self.sorted[axis], self.ranks[from as usize], self.ranks[to as usize]);
        let (low, high) = (from[axis].min(to[axis]) as usize, from[axis].max(to[axis]) as usize);
        let at = |rank: usize| f64::from(all[rank].0);
        let before = run_length(low, |steps| at(low - steps) >= at(low) - slack);
        let after = run_length(all.len() - 1 - high, |steps| at(high + steps) < at(high) + slack);
        &all[low - before..=high + after]
    }
}

/// The most steps, up to `most`, for which `holds` does. It is quick if they are few.
fn run_length(most: usize, holds: impl Fn(usize) -> bool) -> usize {
    let (mut length, mut stride) = (0, 1);
    while length + stride <= most && holds(length + stride) {
        (length, stride) = (length + stride, 2 * stride);
    }
    while stride > 1 {
        stride /= 2;
        length += if length + stride <= most && holds(length + stride) { stride } else { 0 };
    }
    length
}

/// One round of the search for corners that lie together, or on an edge.
struct Corners<'a> {
    positions: &'a [[f32; 3]],
    ends: &'a Ends,
    slack: f64,
    tests_left: usize,
}

impl<'a> Corners<'a> {
    fn at(&self, vertex: u32) -> DVec3 {
        widen(self.positions[vertex as usize])
    }

    /// The corners that may lie in the box between two, or `None` once the work is used up.
    fn near(&mut self, edge: [u32; 2]) -> Option<impl Iterator<Item = u32> + use<'a>> {
        let mut fewest = self.ends.between(edge, 0, self.slack);
        for axis in 1..3 {
            // None can have fewer than the ends themselves.
            if fewest.len() > 1 + usize::from(edge[0] != edge[1]) {
                let slab = self.ends.between(edge, axis, self.slack);
                fewest = if slab.len() < fewest.len() { slab } else { fewest };
            }
        }
        self.tests_left = self.tests_left.checked_sub(fewest.len())?;
        Some(fewest.iter().map(|&(_, vertex)| vertex))
    }

    /// Makes one vertex of corners that nearly coincide. Says whether there were any.
    fn join(&mut self, faces: &mut Vec<Face>) -> Option<bool> {
        let mut replaced: HashMap<u32, u32> = HashMap::default();
        for &(_, vertex) in &self.ends.sorted[0] {
            let point = self.at(vertex);
            if !replaced.contains_key(&vertex) {
                for other in self.near([vertex; 2])? {
                    if other != vertex && self.at(other).distance(point) < self.slack {
                        replaced.entry(other).or_insert(vertex);
                    }
                }
            }
        }
        if replaced.is_empty() {
            return Some(false);
        }
        for corner in faces.iter_mut().flat_map(|face| &mut face.0) {
            *corner = replaced.get(corner).copied().unwrap_or(*corner);
        }
        faces.retain(is_proper);
        Some(true)
    }

    /// Splits the faces at each corner that lies on a loose edge. Says whether there were any.
    fn split_edges(&mut self, loose: &[[u32; 2]], faces: &mut Vec<Face>) -> Option<bool> {
        let mut on_sides: HashMap<(u32, u32), Vec<u32>> = HashMap::default();
        for &[from, to] in loose {
            let (start, end) = (self.at(from), self.at(to));
            let share =
                |point: DVec3| (point - start).dot(end - start) / start.distance_squared(end);
            let near = self.near([from, to])?.filter(|&vertex| vertex != from && vertex != to);
            let mut found = Vec::from_iter(near.filter(|&vertex| {
                let (point, share) = (self.at(vertex), share(self.at(vertex)));
                share > 0.0 && share < 1.0 && start.lerp(end, share).distance(point) < self.slack
            }));
            found.sort_by(|&a, &b| share(self.at(a)).total_cmp(&share(self.at(b))));
            if !found.is_empty() {
                on_sides.insert((to, from), found.iter().rev().copied().collect());
                on_sides.insert((from, to), found);
            }
        }
        if on_sides.is_empty() {
            return Some(false);
        }
        let most_faces = MOST_GROWTH * faces.len();
        let whole = std::mem::replace(faces, Vec::with_capacity(faces.len() + on_sides.len()));
        for face @ ([a, b, c], _) in whole {
            let on_side = |from, to| on_sides.get(&(from, to)).map_or(&[][..], Vec::as_slice);
            split(face, [on_side(a, b), on_side(b, c), on_side(c, a)], faces);
            if faces.len() > most_faces {
                return None;
            }
        }
        Some(true)
    }
}
