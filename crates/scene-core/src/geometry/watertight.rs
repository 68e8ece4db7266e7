//! Making a solid of triangles that enclose a volume, but are not joined as a solid's must be.

use foldhash::HashMap;
use glam::DVec3;

use super::edges::{Edges, Side};
use super::junctions::close_seams;
use super::{Geometry, Topology, widen};

/// A volume below this share of the terms that it is summed from is only their rounding.
const NO_VOLUME: f64 = 1e-9;
/// Faces around an edge that are within this many radians of each other lie in one plane.
const SAME_ANGLE: f64 = 1e-4;

/// The boundary of a volume, in which exactly two triangles meet at each edge.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Watertight {
    /// The bare shape, counter-clockwise from outside. Where the volume touches itself, each side
    /// has vertices of its own.
    pub geometry: Geometry,
    /// For each of its triangles, the triangle of the original that it is, or is a part of.
    pub sources: Vec<u32>,
    /// Whether triangles had to be split, or corners that nearly met had to be joined.
    pub is_repaired: bool,
}

/// A triangle, and the number of the one that it comes from.
pub(super) type Face = ([u32; 3], u32);

impl Geometry {
    /// The triangles as a solid, if they enclose a volume and face outward.
    ///
    /// Vertices at one position are joined. Where a corner lies on the edge of another triangle, as
    /// is usual in building models, that triangle is split there. Seams up to 0.2 mm wide
    /// are closed, and holes are never filled.
    ///
    /// ```
    /// use scene_core::Geometry;
    ///
    /// let mut cube = Geometry::cuboid([0.0; 3], [1.0; 3]);
    /// assert!(cube.watertight().is_some_and(|solid| !solid.is_repaired));
    /// cube.indices.truncate(30);
    /// assert_eq!(cube.watertight(), None);
    /// ```
    pub fn watertight(&self) -> Option<Watertight> {
        let first = self.first_at_same_position();
        let weld =
            |&[a, b, c]: &[u32; 3]| [first[a as usize], first[b as usize], first[c as usize]];
        let mut faces: Vec<Face> = self.triangles().iter().map(weld).zip(0..).collect();
        faces.retain(is_proper);
        let mut positions = self.positions.clone();
        let mut is_repaired = false;
        let mut edges = Edges::of(&faces, positions.len());
        if !edges.is_manifold() {
            is_repaired = close_seams(&positions, &mut faces, &mut edges)?;
            is_repaired |= separate(&mut positions, &mut faces, &edges);
        }
        faces_outward(&positions, &faces).then(|| {
            let (triangles, sources): (Vec<_>, _) = faces.into_iter().unzip();
            let bare = Self::new(Topology::Triangles, positions, triangles.into_flattened());
            Watertight { geometry: bare.compacted(), sources, is_repaired }
        })
    }
}

pub(super) fn is_proper(([a, b, c], _): &Face) -> bool {
    a != b && b != c && c != a
}

/// The start and the end of a side. Side `3 * f + i` starts at corner `i` of face `f`.
fn ends(faces: &[Face], side: usize) -> [u32; 2] {
    let (corners, _) = faces[side / 3];
    [corners[side % 3], corners[(side + 1) % 3]]
}

fn next(side: usize) -> usize {
    side - side % 3 + (side + 1) % 3
}

fn faces_outward(positions: &[[f32; 3]], faces: &[Face]) -> bool {
    let Some(([first, ..], _)) = faces.first() else { return false };
    let origin = widen(positions[*first as usize]);
    let term = |(corners, _): &Face| {
        let [a, b, c] = corners.map(|vertex| widen(positions[vertex as usize]) - origin);
        a.dot(b.cross(c))
    };
    let (volume, magnitude) = faces
        .iter()
        .map(term)
        .fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    volume > NO_VOLUME * magnitude
}

/// Gives each fan of faces about a vertex its own copy of it, so that no edge has more than two.
/// The faces must be closed. Says whether any had to be split.
fn separate(positions: &mut Vec<[f32; 3]>, faces: &mut Vec<Face>, edges: &Edges) -> bool {
    let partners = partners(positions, faces, edges);
    let mut is_done = vec![false; partners.len()];
    for start in 0..partners.len() {
        let (mut corner, copy) = (start, positions.len() as u32);
        if !is_done[start] {
            positions.push(positions[ends(faces, start)[0] as usize]);
        }
        while !std::mem::replace(&mut is_done[corner], true) {
            faces[corner / 3].0[corner % 3] = copy;
            corner = next(partners[corner]);
        }
    }

    // Fans can still share an edge, where the volume goes around both of its ends. A vertex in the
    // middle tells the second such edge from the first.
    let mut owners: HashMap<[u32; 2], usize> = HashMap::default();
    let mut middles: HashMap<usize, u32> = HashMap::default();
    let crowded = edges.iter().filter(|sides| sides.len() > 2).flatten();
    let mut crowded = Vec::from_iter(crowded.map(|side| side.number as usize));
    crowded.sort_unstable();
    for side in crowded {
        let ([from, to], partner) = (ends(faces, side), partners[side]);
        if from < to && *owners.entry([from, to]).or_insert(side) != side {
            middles.extend([side, partner].map(|side| (side, positions.len() as u32)));
            let [from, to] = [from, to].map(|vertex| widen(positions[vertex as usize]));
            positions.push(from.midpoint(to).as_vec3().into());
        }
    }
    if middles.is_empty() {
        return false;
    }
    for (number, face) in std::mem::take(faces).into_iter().enumerate() {
        let on_sides = [0, 1, 2].map(|side| middles.get(&(3 * number + side)));
        split(face, on_sides.map(|middle| middle.map_or(&[][..], std::slice::from_ref)), faces);
    }
    true
}

/// For each side, the one that runs against it across the same wedge of the volume.
fn partners(positions: &[[f32; 3]], faces: &[Face], edges: &Edges) -> Vec<usize> {
    let mut partners = vec![0; 3 * faces.len()];
    let mut pair = |a: Side, b: Side| {
        let [a, b] = [a.number as usize, b.number as usize];
        (partners[a], partners[b]) = (b, a);
    };
    for sides in edges.iter() {
        if let &[one, other] = sides {
            pair(one, other);
            continue;
        }
        let [from, to] = sides[0].edge().map(|vertex| widen(positions[vertex as usize]));
        let (x, y) = (to - from).normalize_or(DVec3::Z).any_orthonormal_pair();
        let mut around = sides.to_vec();
        around.sort_by_cached_key(|side| {
            let spoke =
                widen(positions[ends(faces, next(side.number as usize))[1] as usize]) - from;
            ((spoke.dot(y).atan2(spoke.dot(x)) / SAME_ANGLE).round() as i64, !side.is_rising)
        });
        // Going round the edge, a falling side opens a wedge and a rising one closes it.
        let (mut opened, mut closed) = (Vec::new(), Vec::new());
        for side in around {
            if !side.is_rising {
                opened.push(side);
            } else if let Some(opener) = opened.pop() {
                pair(opener, side);
            } else {
                closed.push(side);
            }
        }
        opened.into_iter().rev().zip(closed).for_each(|(opener, closer)| pair(opener, closer));
    }
    partners
}

/// Adds the parts of a face that has these vertices along its three sides.
pub(super) fn split(
    ([a, b, c], source): Face,
    [on_ab, on_bc, on_ca]: [&[u32]; 3],
    out: &mut Vec<Face>,
) {
    if on_ab.is_empty() {
        if on_bc.is_empty() && on_ca.is_empty() {
            out.extend(Some(([a, b, c], source)).filter(is_proper));
        } else {
            split(([b, c, a], source), [on_bc, on_ca, on_ab], out);
        }
        return;
    }
    let (first, last) = (on_ab[0], on_ab[on_ab.len() - 1]);
    split(([a, first, c], source), [&[], &[], on_ca], out);
    out.extend(on_ab.windows(2).map(|pair| ([pair[0], pair[1], c], source)).filter(is_proper));
    split(([last, b, c], source), [&[], on_bc, &[]], out);
}
