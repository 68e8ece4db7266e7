//! The lines along which the faces of two solids cross.

use std::ops::Range;

use foldhash::HashMap;
use glam::DVec3;

use super::boolean::Budget;
use super::nudge::NUDGE;
use super::{Face, Polyhedron};
use crate::bounds::Bounds;
use crate::box_tree::BoxTree;

/// A face with more edges gets an index of them, once it has met [`MANY_MEETINGS`] others.
const MANY_EDGES: usize = 96;
const MANY_MEETINGS: usize = 32;

/// Where two solids cross. Index 0 of each pair is the first operand's.
#[derive(Default)]
pub(super) struct Seam {
    /// The new vertices.
    pub(super) points: Vec<DVec3>,
    /// In the order of the edges, and along each.
    pub(super) piercings: [Vec<Piercing>; 2],
    /// A face and two new vertices, in the order of the faces. Seen from outside the first operand,
    /// what lies inside the second is on the left.
    pub(super) lines: [Vec<(u32, [u32; 2])>; 2],
}

/// Where an edge passes through a face of the other solid.
pub(super) struct Piercing {
    pub(super) edge: u32,
    pub(super) vertex: u32,
    /// Grows along the edge.
    order: f64,
    pub(super) goes_in: bool,
}

/// Where an edge of one face passes through the plane of another.
struct Passage {
    point: DVec3,
    /// The place on the line that the two planes share.
    along: f64,
    order: f64,
    edge: u32,
    side: usize,
    goes_in: bool,
}

impl Passage {
    /// Whether the shared line enters the edge's face here, rather than leaving it.
    fn opens(&self) -> bool {
        self.goes_in == (self.side == 1)
    }

    /// What it has in common with the passage of the same edge in the neighbouring face.
    fn key(&self, solids: [&Polyhedron; 2], pair: [u32; 2]) -> [u32; 4] {
        let [from, to] = solids[self.side].edges[self.edge as usize];
        [self.side as u32, from.min(to), from.max(to), pair[1 - self.side]]
    }
}

struct Tracer<'a> {
    solids: [&'a Polyhedron; 2],
    seam: Seam,
    /// The new vertex for each [key](Passage::key).
    vertices: HashMap<[u32; 4], u32>,
    /// How often each new vertex was found from the face on either side of its edge.
    sightings: Vec<[u8; 2]>,
    /// For a side and a face of many edges: how many faces it has met, and its index.
    large: HashMap<(usize, u32), (usize, Option<BoxTree>)>,
    passages: Vec<Passage>,
    /// The new vertices at which lines of the current pair of faces start, and end.
    ends: [Vec<u32>; 2],
}

impl Seam {
    /// `None` if rounding has made two decisions disagree, or a solid overlaps itself.
    pub(super) fn new(
        solids: [&Polyhedron; 2],
        pairs: &[[u32; 2]],
        budget: &mut Budget,
    ) -> Option<Self> {
        let mut tracer = Tracer {
            solids,
            seam: Self::default(),
            vertices: HashMap::default(),
            sightings: Vec::new(),
            large: HashMap::default(),
            passages: Vec::new(),
            ends: Default::default(),
        };
        pairs.iter().try_for_each(|pair| tracer.cross(*pair, budget))?;
        let Tracer { mut seam, sightings, .. } = tracer;
        for side in 0..2 {
            seam.piercings[side]
                .sort_unstable_by(|a, b| a.edge.cmp(&b.edge).then(a.order.total_cmp(&b.order)));
            seam.lines[side].sort_unstable_by_key(|line| line.0);
            // The two faces at an edge might put vertices at the same place in different orders.
            let is_tie =
                |pair: &[Piercing]| pair[0].edge == pair[1].edge && pair[0].order == pair[1].order;
            if seam.piercings[side].windows(2).any(is_tie) {
                return None;
            }
        }
        sightings.iter().all(|counts| *counts == [1, 1]).then_some(seam)
    }
}

impl Tracer<'_> {
    /// Adds the pieces of the shared line that lie in both faces.
    fn cross(&mut self, pair: [u32; 2], budget: &mut Budget) -> Option<()> {
        let solids = self.solids;
        let faces = [&solids[0].faces[pair[0] as usize], &solids[1].faces[pair[1] as usize]];
        let extent = |face: &Face| (face.bounds.max - face.bounds.min).element_sum();
        let is_large = |side: usize| faces[side].edge_range().len() > MANY_EDGES;
        // The smaller face is the likelier to miss the other's plane.
        let small = match (is_large(0), is_large(1)) {
            (true, false) => 1,
            (false, true) => 0,
            _ => usize::from(extent(faces[1]) < extent(faces[0])),
        };
        let large = 1 - small;
        let direction = faces[0].normal.cross(faces[1].normal);
        let section =
            |side: usize| Section { solid: solids[side], side, plane: faces[1 - side], direction };
        self.passages.clear();
        budget.spend(faces[small].edge_range().len())?;
        section(small).add(faces[small].edge_range(), &mut self.passages);
        if self.passages.is_empty() {
            return Some(());
        }

        let (known, mut is_within) = (self.passages.len(), false);
        let index = is_large(large).then(|| {
            let (meetings, index) = self.large.entry((large, pair[large])).or_default();
            *meetings += 1;
            let build = || edge_index(solids[large], faces[large]);
            (*meetings > MANY_MEETINGS).then(|| &*index.get_or_insert_with(build))
        });
        let index = index.flatten();
        if let Some(index) = index {
            // A neighbour of the small face has often found one of its passages inside the large.
            is_within =
                self.passages.iter().any(|it| self.vertices.contains_key(&it.key(solids, pair)));
            section(large).add_near(faces[large], index, !is_within, &mut self.passages, budget)?;
        } else {
            budget.spend(faces[large].edge_range().len())?;
            section(large).add(faces[large].edge_range(), &mut self.passages);
        }
        if self.passages.len() == known && !is_within {
            return Some(());
        }

        self.passages.sort_unstable_by(|a, b| a.along.total_cmp(&b.along));
        let mut depths = [0; 2];
        if index.is_some() {
            let first = self.passages.iter().find(|it| it.side == large);
            depths[large] = i32::from(first.is_none_or(|first| !first.opens()));
        }
        self.add_lines(pair, depths)
    }

    /// Goes along the shared line. `depths` says whether it starts inside each face.
    fn add_lines(&mut self, pair: [u32; 2], mut depths: [i32; 2]) -> Option<()> {
        self.ends.iter_mut().for_each(Vec::clear);
        for passage in &self.passages {
            let Passage { side, edge, order, goes_in, .. } = *passage;
            depths[side] += if passage.opens() { 1 } else { -1 };
            match depths[1 - side] {
                0 => continue,
                1 => {}
                _ => return None,
            }
            let [from, to] = self.solids[side].edges[edge as usize];
            let key = passage.key(self.solids, pair);
            let vertex = *self.vertices.entry(key).or_insert_with(|| {
                self.seam.points.push(passage.point);
                self.sightings.push([0, 0]);
                self.seam.points.len() as u32 - 1
            });
            let count = &mut self.sightings[vertex as usize][usize::from(from < to)];
            *count = count.saturating_add(1);
            self.seam.piercings[side].push(Piercing { edge, vertex, order, goes_in });
            self.ends[usize::from(!passage.opens())].push(vertex);
        }
        let [starts, ends] = &self.ends;
        for (&start, &end) in starts.iter().zip(ends) {
            self.seam.lines[0].push((pair[0], [start, end]));
            self.seam.lines[1].push((pair[1], [start, end]));
        }
        (starts.len() == ends.len()).then_some(())
    }
}

fn edge_index(solid: &Polyhedron, face: &Face) -> BoxTree {
    let around = |edge: usize| Bounds::around(solid.edges[edge].map(|end| solid.point(end)));
    BoxTree::new(face.edge_range().map(|edge| (edge, around(edge))))
}

/// The plane of one solid's face, held against edges of the other.
struct Section<'a> {
    solid: &'a Polyhedron,
    side: usize,
    plane: &'a Face,
    /// Of the line that the two planes share.
    direction: DVec3,
}

impl Section<'_> {
    fn add(&self, edges: Range<usize>, passages: &mut Vec<Passage>) {
        let Self { solid, side, plane, direction } = *self;
        for (edge, &[from, to]) in (edges.start as u32..).zip(&solid.edges[edges]) {
            let (start, end) = (solid.point(from), solid.point(to));
            let (before, after) = (plane.height_of(start), plane.height_of(end));
            if (before > 0.0) == (after > 0.0) {
                continue;
            }
            // Both faces at an edge must find the very same point.
            let (point, order) = if from < to {
                let share = before / (before - after);
                (start + (end - start) * share, share)
            } else {
                let share = after / (after - before);
                (end + (start - end) * share, -share)
            };
            let (along, goes_in) = (point.dot(direction), before > 0.0);
            passages.push(Passage { point, along, order, edge, side, goes_in });
        }
    }

    /// To the passages of a small face, adds those of a large one that lie among them. The nearest
    /// beyond them tells whether they lie inside it.
    fn add_near(
        &self,
        large: &Face,
        index: &BoxTree,
        needs_nearest: bool,
        passages: &mut Vec<Passage>,
        budget: &mut Budget,
    ) -> Option<()> {
        let (known, span) = (passages.len(), Bounds::around(passages.iter().map(|it| it.point)));
        let places = passages.iter().map(|it| it.along);
        let first = places.clone().fold(f64::INFINITY, f64::min);
        let last = places.fold(f64::NEG_INFINITY, f64::max);
        let whole = large.bounds.union(span).diagonal();
        let rounding = NUDGE * large.bounds.reach();
        let mut reach = whole / (large.edge_range().len() as f64).sqrt() / 16.0;
        while passages.len() == known && reach < 8.0 * whole {
            let (slack, mut visited) = (0.9 * reach * self.direction.length(), 1);
            let window = span.grown(reach);
            let is_on_line = |bounds: &Bounds| {
                visited += 1;
                let radius = self.plane.normal.abs().dot(bounds.max - bounds.min) / 2.0;
                bounds.overlaps(&window)
                    && self.plane.height_of(bounds.center()).abs() <= radius + rounding
            };
            index.search_where(is_on_line, |edge| self.add(edge..edge + 1, passages));
            passages.retain(|it| (first - slack..=last + slack).contains(&it.along));
            budget.spend(visited / 4)?;
            reach *= if needs_nearest { 4.0 } else { f64::INFINITY };
        }
        Some(())
    }
}
