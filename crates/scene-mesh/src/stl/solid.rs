//! A part's triangles as a program that reads STL will see them.
//!
//! Such a program joins corners by their position, and takes a solid as closed if each edge then
//! lies in exactly two triangles. So corners are joined here first, after they have been rounded.

use std::f64::consts::TAU;

use foldhash::HashMap;
use glam::DVec3;

use crate::frame::Decimals;
use crate::parts::{Part, Shape};

/// How far along an edge it is divided, as the golden ratio spreads any number of points evenly.
const SPREAD: f64 = 0.618_033_988_749_895;
/// Dividing an edge can make another that is shared, where triangles coincide.
const MOST_ROUNDS: usize = 3;

pub(super) struct Solid {
    pub(super) positions: Vec<DVec3>,
    pub(super) triangles: Vec<[u32; 3]>,
    /// How many triangles were left out, as they had two corners in one place.
    pub(super) collapsed: u64,
    /// How many edges were divided, as they lay in over two triangles.
    pub(super) divided: u64,
    pub(super) is_closed: bool,
    /// Whether seams had to be closed.
    pub(super) is_sealed: bool,
}

/// One side of a triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// Its vertices, the lower first.
    edge: [u32; 2],
    /// Whether the triangle goes from the lower to the higher.
    is_rising: bool,
    triangle: u32,
}

struct Vertices {
    positions: Vec<DVec3>,
    numbers: HashMap<[u64; 3], u32>,
    decimals: Decimals,
    is_single: bool,
}

impl Vertices {
    fn number(&mut self, point: DVec3) -> u32 {
        let stored =
            if self.is_single { point.as_vec3().as_dvec3() } else { self.decimals.round(point) };
        // Near zero, single precision tells apart what is only rounding error.
        let key = self.decimals.round(stored).to_array().map(f64::to_bits);
        *self.numbers.entry(key).or_insert_with(|| {
            self.positions.push(stored);
            self.positions.len() as u32 - 1
        })
    }

    /// A new vertex between two others, unless they are too close for one.
    fn between(&mut self, [from, to]: [DVec3; 2], start: usize) -> Option<u32> {
        const TRIES: usize = 16;
        let count = self.positions.len() as u32;
        let along = |step: usize| from.lerp(to, (0.5 + SPREAD * step as f64).fract());
        (start..start + TRIES).map(|step| self.number(along(step))).find(|&vertex| vertex >= count)
    }
}

impl Solid {
    /// With `is_single`, positions are rounded to single precision, and else to the part's decimals.
    pub(super) fn new(part: &Part<'_>, is_single: bool) -> Self {
        let plain = Self::of_shapes(&part.shapes, part.decimals, is_single);
        if plain.is_closed {
            return plain;
        }
        // In building models, corners often lie on the edges of other triangles.
        let sealed: Option<Vec<_>> =
            part.shapes.iter().map(|shape| shape.geometry.watertight()).collect();
        let Some(sealed) = sealed else { return plain };
        let shapes = part.shapes.iter().zip(&sealed);
        let shapes: Vec<_> =
            shapes.map(|(shape, solid)| Shape { geometry: &solid.geometry, ..*shape }).collect();
        Self { is_sealed: true, ..Self::of_shapes(&shapes, part.decimals, is_single) }
    }

    fn of_shapes(shapes: &[Shape<'_>], decimals: Decimals, is_single: bool) -> Self {
        let (positions, numbers) = (Vec::new(), HashMap::default());
        let mut vertices = Vertices { positions, numbers, decimals, is_single };
        let mut indices = Vec::new();
        for shape in shapes {
            let mut known: HashMap<u32, u32> = HashMap::default();
            indices.extend(shape.indices().map(|vertex| {
                *known.entry(vertex).or_insert_with(|| vertices.number(shape.position(vertex)))
            }));
        }
        let all = indices.as_chunks().0;
        let mut triangles: Vec<[u32; 3]> =
            all.iter().copied().filter(|[a, b, c]| a != b && b != c && c != a).collect();
        let collapsed = (all.len() - triangles.len()) as u64;

        let mut divided = 0;
        let mut rounds = 0..MOST_ROUNDS;
        let is_closed = loop {
            let sides = sorted_sides(&triangles);
            let edges = || sides.chunk_by(|first, second| first.edge == second.edge);
            let rising = |sides: &[Side]| sides.iter().filter(|side| side.is_rising).count();
            if edges().any(|sides| 2 * rising(sides) != sides.len()) {
                break false;
            }
            let shared: Vec<_> = edges().filter(|sides| sides.len() > 2).collect();
            if shared.is_empty() || rounds.next().is_none() {
                break shared.is_empty();
            }
            divided += shared.len() as u64;
            triangles = divide_edges(&shared, &triangles, &mut vertices);
        };
        Self {
            positions: vertices.positions,
            triangles,
            collapsed,
            divided,
            is_closed,
            is_sealed: false,
        }
    }

    /// Each triangle's unit normal and corners.
    pub(super) fn facet(&self, triangle: &[u32; 3]) -> (DVec3, [DVec3; 3]) {
        let [a, b, c] = triangle.map(|vertex| self.positions[vertex as usize]);
        ((b - a).cross(c - a).normalize_or_zero() + 0.0, [a, b, c])
    }
}

fn sorted_sides(triangles: &[[u32; 3]]) -> Vec<Side> {
    let sides = (0..).zip(triangles).flat_map(|(triangle, &[a, b, c])| {
        [(a, b), (b, c), (c, a)].map(|(from, to)| Side {
            edge: [from.min(to), from.max(to)],
            is_rising: from < to,
            triangle,
        })
    });
    let mut sides: Vec<Side> = sides.collect();
    sides.sort_unstable();
    sides
}

/// The triangles, with each of these edges divided at a point of its own for each pair round it.
fn divide_edges(
    shared: &[&[Side]],
    triangles: &[[u32; 3]],
    vertices: &mut Vertices,
) -> Vec<[u32; 3]> {
    let mut divisions: HashMap<u32, Vec<([u32; 2], u32)>> = HashMap::default();
    for sides in shared {
        let edge = sides[0].edge;
        let ends = edge.map(|vertex| vertices.positions[vertex as usize]);
        // The first pair keeps the edge as it is.
        for (step, pair) in
            pairs(sides, triangles, &vertices.positions).into_iter().skip(1).enumerate()
        {
            let Some(middle) = vertices.between(ends, step) else { break };
            for triangle in pair {
                divisions.entry(triangle).or_default().push((edge, middle));
            }
        }
    }
    let pieces = (0..).zip(triangles).flat_map(|(number, triangle)| {
        divide(*triangle, divisions.get(&number).map_or(&[], Vec::as_slice))
    });
    pieces.collect()
}

/// The triangles round one edge, in pairs that have material between them.
fn pairs(sides: &[Side], triangles: &[[u32; 3]], positions: &[DVec3]) -> Vec<[u32; 2]> {
    let edge = sides[0].edge;
    let [from, to] = edge.map(|vertex| positions[vertex as usize]);
    let axis = (to - from).normalize_or(DVec3::Z);
    let across = axis.any_orthonormal_vector();
    let apex = |triangle: u32| {
        triangles[triangle as usize].into_iter().find(|vertex| !edge.contains(vertex))
    };
    let angle = |side: &Side| {
        let arm = apex(side.triangle).map_or(across, |apex| positions[apex as usize] - from);
        arm.dot(axis.cross(across)).atan2(arm.dot(across)).rem_euclid(TAU)
    };
    // Turning about the axis, material starts at a falling side and ends at a rising one. Where two
    // solids share a face, the one must end before the other starts.
    let mut round: Vec<(f64, &Side)> = sides.iter().map(|side| (angle(side), side)).collect();
    round.sort_by(|(first, a), (second, b)| {
        first.total_cmp(second).then(b.is_rising.cmp(&a.is_rising))
    });
    let (mut started, mut unmatched, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
    for (_, side) in round {
        if !side.is_rising {
            started.push(side.triangle);
        } else if let Some(start) = started.pop() {
            pairs.push([start, side.triangle]);
        } else {
            unmatched.push(side.triangle);
        }
    }
    pairs.extend(started.into_iter().rev().zip(unmatched).map(<[u32; 2]>::from));
    // Two triangles that lie back to back would share the cut across them, so they change partners.
    for at in 0..pairs.len() {
        let next = (at + 1) % pairs.len();
        if apex(pairs[at][0]) == apex(pairs[at][1]) {
            (pairs[at][1], pairs[next][1]) = (pairs[next][1], pairs[at][1]);
        }
    }
    pairs
}

/// A triangle in pieces, with each of these edges divided at its vertex.
fn divide(triangle: [u32; 3], divisions: &[([u32; 2], u32)]) -> Vec<[u32; 3]> {
    let mut pieces = vec![triangle];
    for &(edge, middle) in divisions {
        let has_edge = |piece: &[u32; 3]| edge.iter().all(|end| piece.contains(end));
        let Some(at) = pieces.iter().position(has_edge) else { continue };
        let [first, second] =
            edge.map(|end| pieces[at].map(|vertex| if vertex == end { middle } else { vertex }));
        pieces[at] = first;
        pieces.push(second);
    }
    pieces
}
