//! Making solids of untidy triangles.

use foldhash::HashMap;
use glam::{DVec3, I64Vec3};

use super::{COINCIDENT, Form, Surface, edges, is_proper};
use crate::shape::{area_vector, signed_volume};

/// Gives nearby points one index.
#[derive(Default)]
pub(crate) struct Welder {
    cells: HashMap<I64Vec3, Vec<u32>>,
    pub(crate) points: Vec<DVec3>,
    reach: f64,
}

impl Welder {
    pub(crate) fn new(reach: f64) -> Self {
        Self { reach: reach.max(f64::MIN_POSITIVE), ..Self::default() }
    }

    /// BRL-CAD's own reach, but less for a model so small that this would swallow detail.
    pub(crate) fn for_size(size: f64) -> Self {
        Self::new(COINCIDENT.min(1e-5 * size))
    }

    pub(crate) fn add(&mut self, point: DVec3) -> u32 {
        let cell = |point: DVec3| (point / (16.0 * self.reach) + 0.5).floor().as_i64vec3();
        let (low, high) = (cell(point - self.reach), cell(point + self.reach));
        for x in low.x..=high.x.min(low.x.saturating_add(1)) {
            for y in low.y..=high.y.min(low.y.saturating_add(1)) {
                for z in low.z..=high.z.min(low.z.saturating_add(1)) {
                    let mut known = self.cells.get(&I64Vec3::new(x, y, z)).into_iter().flatten();
                    let is_near =
                        |&&i: &&u32| self.points[i as usize].distance(point) <= self.reach;
                    if let Some(&index) = known.find(is_near) {
                        return index;
                    }
                }
            }
        }
        self.cells.entry(cell(point)).or_default().push(self.points.len() as u32);
        self.points.push(point);
        self.points.len() as u32 - 1
    }
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, Default)]
struct EdgeUse {
    ends: [u32; 2],
    triangle: u32,
    is_forward: bool,
}

impl Surface {
    /// Merges vertices that coincide, and drops the triangles that this collapses.
    pub(crate) fn welded(mut self) -> Self {
        let mut welder = Welder::for_size(self.bounds().diagonal());
        let renumbered: Vec<u32> = self.positions.iter().map(|point| welder.add(*point)).collect();
        self.positions = welder.points;
        self.triangles.as_flattened_mut().iter_mut().for_each(|i| *i = renumbered[*i as usize]);
        self.without_collapsed_triangles()
    }

    pub(crate) fn without_collapsed_triangles(mut self) -> Self {
        if !self.triangles.iter().all(|triangle| is_proper(*triangle)) {
            let mut triangles = self.triangles.iter();
            self.corner_normals.retain(|_| triangles.next().is_some_and(|t| is_proper(*t)));
            self.triangles.retain(|triangle| is_proper(*triangle));
            self.facets.clear();
        }
        self
    }

    pub(crate) fn without_unused_vertices(mut self) -> Self {
        let mut renumbered = vec![u32::MAX; self.positions.len()];
        self.triangles.as_flattened().iter().for_each(|&index| renumbered[index as usize] = 0);
        if renumbered.contains(&u32::MAX) {
            let mut is_used = renumbered.iter().map(|&mark| mark == 0);
            self.positions.retain(|_| is_used.next() == Some(true));
            renumbered.iter_mut().filter(|mark| **mark == 0).zip(0..).for_each(|(new, i)| *new = i);
            self.triangles.as_flattened_mut().iter_mut().for_each(|i| *i = renumbered[*i as usize]);
        }
        self
    }

    /// Every use of an edge, in the order of their lower ends. It is a counting sort.
    fn edge_uses(&self) -> Vec<EdgeUse> {
        let mut starts = vec![0_u32; self.positions.len() + 1];
        let all = self.triangles.iter().flat_map(|&triangle| edges(triangle));
        all.for_each(|[a, b]| starts[a.min(b) as usize + 1] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut uses = vec![EdgeUse::default(); 3 * self.triangles.len()];
        for (triangle, &corners) in (0..).zip(&self.triangles) {
            for [a, b] in edges(corners) {
                let start = &mut starts[a.min(b) as usize];
                uses[*start as usize] =
                    EdgeUse { ends: [a.min(b), a.max(b)], triangle, is_forward: a < b };
                *start += 1;
            }
        }
        uses
    }

    /// The directed edges that no opposite edge answers, in the order of their ends.
    pub(crate) fn open_edges(&self) -> Vec<[u32; 2]> {
        let (mut open, mut surplus) = (Vec::new(), vec![0_i32; self.positions.len()]);
        for group in self.edge_uses().chunk_by(|a, b| a.ends[0] == b.ends[0]) {
            for used in group {
                surplus[used.ends[1] as usize] += if used.is_forward { 1 } else { -1 };
            }
            for &EdgeUse { ends: [low, high], .. } in group {
                let count = std::mem::take(&mut surplus[high as usize]);
                if count != 0 {
                    let edge = if count > 0 { [low, high] } else { [high, low] };
                    open.extend(std::iter::repeat_n(edge, count.unsigned_abs() as usize));
                }
            }
        }
        open.sort_unstable_by_key(|&[a, b]| [a.min(b), a.max(b)]);
        open
    }

    /// Winds neighbours alike, and gives the patches of triangles that this connects. Two are
    /// neighbours if they alone share an edge and `joins` accepts them, given whether their
    /// windings differ.
    pub(crate) fn orient_patches(
        &mut self,
        joins: impl Fn(&Self, [usize; 2], bool) -> bool,
    ) -> Vec<Vec<usize>> {
        let mut neighbors = vec![Vec::new(); self.triangles.len()];
        let mut uses = self.edge_uses();
        uses.sort_by_key(|used| used.ends);
        for same in uses.chunk_by(|a, b| a.ends == b.ends) {
            if let [a, b] = same {
                let (pair, differ) =
                    ([a, b].map(|u| u.triangle as usize), a.is_forward == b.is_forward);
                if joins(self, pair, differ) {
                    neighbors[pair[0]].push((pair[1], differ));
                    neighbors[pair[1]].push((pair[0], differ));
                }
            }
        }
        let mut is_flipped = vec![None; self.triangles.len()];
        let mut patches = Vec::new();
        for seed in 0..self.triangles.len() {
            let (mut patch, mut pending) = (Vec::new(), vec![(seed, false)]);
            while let Some((triangle, flip)) = pending.pop() {
                if is_flipped[triangle].is_none() {
                    is_flipped[triangle] = Some(flip);
                    patch.push(triangle);
                    pending.extend(
                        neighbors[triangle].iter().map(|&(next, differ)| (next, flip != differ)),
                    );
                }
            }
            patch.iter().filter(|&&t| is_flipped[t] == Some(true)).for_each(|&t| self.flip(t));
            patches.extend((!patch.is_empty()).then_some(patch));
        }
        patches
    }

    /// Winds every triangle outward, where inside is what an odd number of crossings leads to.
    pub(crate) fn orient_by_parity(&mut self) {
        /// Each patch casts a ray at all triangles, so very many are judged by their volume alone.
        const MOST_CROSSING_TESTS: usize = 200_000_000;
        let patches = self.orient_patches(|_, _, _| true);
        let casts_rays = patches.len() > 1
            && patches.len().saturating_mul(self.triangles.len()) <= MOST_CROSSING_TESTS;
        for patch in patches {
            let area = |triangle: &&usize| area_vector(self.corners(**triangle)).length();
            let is_inward = match patch.iter().max_by(|a, b| area(a).total_cmp(&area(b))) {
                Some(&largest) if casts_rays => self.faces_inside(largest),
                _ => signed_volume(patch.iter().map(|&triangle| self.corners(triangle))) < 0.0,
            };
            if is_inward {
                patch.into_iter().for_each(|triangle| self.flip(triangle));
            }
        }
    }

    /// Whether a ray from the front of a triangle crosses the surface an odd number of times.
    fn faces_inside(&self, triangle: usize) -> bool {
        // Odd weights keep the ray off the edges of regular models.
        let [a, b, c] = self.corners(triangle);
        let origin = a * 0.3141 + b * 0.2718 + c * 0.4141;
        let direction = self.face_normal(triangle) + DVec3::new(0.0123, 0.0457, 0.0319);
        let crosses = |other: &usize| {
            let [a, b, c] = self.corners(*other).map(|corner| corner - origin);
            let sides = [a.cross(b), b.cross(c), c.cross(a)].map(|side| side.dot(direction));
            let ahead = a.dot(b.cross(c));
            sides.iter().all(|side| side * ahead > 0.0)
        };
        (0..self.triangles.len()).filter(|&other| other != triangle).filter(crosses).count() % 2
            == 1
    }

    /// Makes triangles that are meant to enclose a volume do so, as far as welding and rewinding
    /// can. Also says whether a winding that was to be trusted had to change.
    pub(crate) fn into_solid(self, is_oriented: bool) -> (Self, bool) {
        let mut surface = self.without_collapsed_triangles();
        let mut is_closed = is_oriented && surface.open_edges().is_empty();
        if !is_closed {
            surface = surface.welded();
            is_closed = is_oriented && surface.open_edges().is_empty();
        }
        let mut is_rewound = false;
        if !is_closed {
            let mut rewound = surface.clone();
            rewound.orient_by_parity();
            is_closed = rewound.open_edges().is_empty();
            if is_closed || !is_oriented {
                (surface, is_rewound) = (rewound, is_oriented);
            }
        }
        if is_closed && surface.volume() < 0.0 {
            surface.flip_all();
            is_rewound = is_oriented;
        }
        surface.form = if is_closed { Form::Closed } else { Form::Open };
        (surface.without_unused_vertices(), is_rewound)
    }

    /// Closes each gap with a fan around its middle.
    pub(crate) fn with_gaps_filled(&self) -> Self {
        let mut filled =
            Self { facets: Vec::new(), texture_coordinates: Vec::new(), ..self.clone() };
        filled.orient_by_parity();
        let open = filled.open_edges();
        let mut leaving: HashMap<u32, Vec<u32>> = HashMap::default();
        open.iter().for_each(|&[from, to]| leaving.entry(from).or_default().push(to));
        for &[start, _] in &open {
            let mut rim = vec![start];
            while let Some(next) = rim.last().and_then(|last| leaving.get_mut(last)?.pop()) {
                rim.push(next);
                if next == start {
                    break;
                }
            }
            if let [a, b, c, _] = rim[..] {
                filled.triangles.push([c, b, a]);
            } else if rim.len() > 1 {
                let points = rim[1..].iter().map(|&index| filled.positions[index as usize]);
                let (middle, index) =
                    (points.sum::<DVec3>() / (rim.len() - 1) as f64, filled.positions.len() as u32);
                filled.positions.push(middle);
                filled.triangles.extend(rim.windows(2).map(|edge| [edge[1], edge[0], index]));
            }
        }
        if filled.is_shaded() {
            filled.shade_rest_flat();
        }
        filled.outward(Form::Closed)
    }
}
