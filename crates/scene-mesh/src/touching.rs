//! Edges along which solids touch.
//!
//! A slicer joins corners by their position, and takes a solid as closed if each edge then lies in
//! exactly two triangles. Where solids touch it lies in four or more, until it is divided at a
//! different point for each solid but one.

use std::f64::consts::TAU;

use foldhash::HashMap;
use glam::DVec3;

/// How far along an edge it is divided, as the golden ratio spreads any number of points evenly.
const SPREAD: f64 = 0.618_033_988_749_895;
/// Dividing an edge can make another that is shared, where triangles coincide.
const MOST_ROUNDS: usize = 3;
/// After this many places on an edge that are all taken, it is too short to divide.
const MOST_TRIES: usize = 16;

/// The numbered positions that a file's triangles share.
pub(crate) trait Vertices {
    /// What a triangle has at each vertex.
    type Corner: Copy;

    fn vertex(corner: Self::Corner) -> u32;

    fn position(&self, vertex: u32) -> DVec3;

    /// A new vertex this far from one to the other, unless it would be rounded to an old one.
    fn add_between(&mut self, edge: [u32; 2], along: f64) -> Option<u32>;

    /// The corner of a triangle where its side between these two is divided.
    fn corner_at(&mut self, cut: Cut, ends: [Self::Corner; 2]) -> Self::Corner;
}

/// Where an edge is divided.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    edge: [u32; 2],
    pub(crate) along: f64,
    pub(crate) vertex: u32,
}

/// What [`separate`] did and found.
pub(crate) struct Separated {
    /// How many edges were divided.
    pub(crate) divided: u64,
    pub(crate) is_closed: bool,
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

/// Divides the edges that lie in over two triangles. An open surface is left as it is.
pub(crate) fn separate<V: Vertices>(
    triangles: &mut Vec<[V::Corner; 3]>,
    vertices: &mut V,
) -> Separated {
    let mut divided = 0;
    let mut rounds = 0..MOST_ROUNDS;
    let is_closed = loop {
        let sides = sorted_sides(triangles.iter().map(|corners| corners.map(V::vertex)));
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
        *triangles = divide_edges(&shared, triangles, vertices);
    };
    Separated { divided, is_closed }
}

fn sorted_sides(triangles: impl Iterator<Item = [u32; 3]>) -> Vec<Side> {
    let sides = (0..).zip(triangles).flat_map(|(triangle, [a, b, c])| {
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
fn divide_edges<V: Vertices>(
    shared: &[&[Side]],
    triangles: &[[V::Corner; 3]],
    vertices: &mut V,
) -> Vec<[V::Corner; 3]> {
    let mut cuts: HashMap<u32, Vec<Cut>> = HashMap::default();
    for sides in shared {
        let edge = sides[0].edge;
        // The first pair keeps the edge as it is.
        for (first, pair) in pairs(sides, triangles, vertices).into_iter().skip(1).enumerate() {
            let cut = (first..first + MOST_TRIES).find_map(|step| {
                let along = (0.5 + SPREAD * step as f64).fract();
                Some(Cut { edge, along, vertex: vertices.add_between(edge, along)? })
            });
            let Some(cut) = cut else { break };
            for triangle in pair {
                cuts.entry(triangle).or_default().push(cut);
            }
        }
    }
    let pieces = (0..).zip(triangles).flat_map(|(number, triangle)| {
        divide(*triangle, cuts.get(&number).map_or(&[], Vec::as_slice), vertices)
    });
    pieces.collect()
}

/// The triangles round one edge, in pairs that have material between them.
fn pairs<V: Vertices>(sides: &[Side], triangles: &[[V::Corner; 3]], vertices: &V) -> Vec<[u32; 2]> {
    let edge = sides[0].edge;
    let [from, to] = edge.map(|vertex| vertices.position(vertex));
    let axis = (to - from).normalize_or(DVec3::Z);
    let across = axis.any_orthonormal_vector();
    let apex = |triangle: u32| {
        triangles[triangle as usize]
            .map(V::vertex)
            .into_iter()
            .find(|vertex| !edge.contains(vertex))
    };
    let angle = |side: &Side| {
        let arm = apex(side.triangle).map_or(across, |apex| vertices.position(apex) - from);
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

/// A triangle in pieces, with each of these cuts made.
fn divide<V: Vertices>(
    triangle: [V::Corner; 3],
    cuts: &[Cut],
    vertices: &mut V,
) -> Vec<[V::Corner; 3]> {
    let mut pieces = vec![triangle];
    for &cut in cuts {
        let found = pieces.iter().enumerate().find_map(|(at, piece)| {
            let place = |end| piece.iter().position(|&corner| V::vertex(corner) == end);
            Some((at, [place(cut.edge[0])?, place(cut.edge[1])?]))
        });
        let Some((at, [from, to])) = found else { continue };
        let mut second = pieces[at];
        let middle = vertices.corner_at(cut, [second[from], second[to]]);
        (pieces[at][from], second[to]) = (middle, middle);
        pieces.push(second);
    }
    pieces
}
