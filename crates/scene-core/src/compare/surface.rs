//! Comparing what two nodes draw, point by point.
//!
//! The corners and the middle of every triangle, line and point must lie on the other node, where
//! it faces the same way and has the same material and vertex data. That does not depend on the
//! order of the elements, or on how a flat face is cut into triangles.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use glam::DVec3;

use super::box_tree::{BoxTree, Corners};
use crate::geometry::widen;
use crate::{AttributeValues, Geometry, Topology, Transform};

/// The ways in which two surfaces can differ, as bits.
pub(super) mod mismatch {
    pub(in crate::compare) const MATERIAL: u8 = 1;
    pub(in crate::compare) const NORMALS: u8 = 2;
    pub(in crate::compare) const COLORS: u8 = 4;
    pub(in crate::compare) const UVS: u8 = 8;
    pub(in crate::compare) const ATTRIBUTES: u8 = 16;
    pub(in crate::compare) const FACING: u8 = 32;
    /// A point of one is not on the other.
    pub(in crate::compare) const PLACE: u8 = 64;
}

/// Formats round normals to about this, in radians.
const DIRECTION_SLACK: f64 = 0.02;
/// What single precision and interpolation leave of equal vertex data.
const VALUE_SLACK: f64 = 1e-5;
/// A triangle this much thinner than the tolerance draws nothing, and writers may leave it out.
const VANISHING: f64 = 1e-3;
/// So many elements through one point are enough to judge it by, which keeps the work linear.
const MAX_CANDIDATES: usize = 1024;

/// How much of each corner of an element a point is made of.
type Weights = [f64; 3];

/// One use of a geometry.
pub(super) struct Part<'scene> {
    pub(super) geometry: &'scene Geometry,
    pub(super) world: Transform,
    /// A hash of its whole material.
    pub(super) look: u64,
}

/// A triangle; or a line or point, with its last corner repeated.
struct Element<'a> {
    part: &'a Part<'a>,
    vertices: [usize; 3],
    corners: [DVec3; 3],
    /// The unit normal of a triangle's front.
    front: DVec3,
    /// A triangle's least height, or a line's length.
    width: f64,
}

struct Surface<'a> {
    elements: Vec<Element<'a>>,
    tolerance: f64,
    tree: OnceCell<BoxTree>,
}

/// Every way in which the parts differ, as bits of [`mismatch`].
pub(super) fn compare(old: &[Part<'_>], new: &[Part<'_>], tolerance: f64) -> u8 {
    let is_same = |(ours, theirs): (&Part<'_>, &Part<'_>)| {
        (ours.world, ours.look, ours.geometry) == (theirs.world, theirs.look, theirs.geometry)
    };
    if old.len() == new.len() && old.iter().zip(new).all(is_same) {
        return 0;
    }
    let [old, new] = [old, new].map(|parts| Surface::new(parts, tolerance));
    old.held_against(&new) | new.held_against(&old)
}

impl<'a> Surface<'a> {
    fn new(parts: &'a [Part<'a>], tolerance: f64) -> Self {
        let elements = parts.iter().flat_map(|part| {
            let corners = part.geometry.topology.corners();
            part.geometry.indices.chunks_exact(corners).map(|indices| Element::new(part, indices))
        });
        Self { elements: elements.collect(), tolerance, tree: OnceCell::new() }
    }

    fn held_against(&self, other: &Surface<'_>) -> u8 {
        const SAMPLES: [Weights; 4] =
            [[1.0 / 3.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let (mut found, mut last_match) = (0, 0);
        for element in self.elements.iter().filter(|element| element.is_drawn(self.tolerance)) {
            for weights in &SAMPLES[..=element.part.geometry.topology.corners()] {
                found |= other.least_mismatch(element, *weights, &mut last_match);
            }
            if found & mismatch::PLACE != 0 {
                break;
            }
        }
        found
    }

    /// How a point of another surface differs from the element here that suits it best.
    fn least_mismatch(
        &self,
        sampled: &Element<'_>,
        weights: Weights,
        last_match: &mut usize,
    ) -> u8 {
        let (point, start) = (sampled.point(weights), *last_match);
        let (mut least, mut candidates) = (mismatch::PLACE, 0);
        let mut visit = |index: usize| {
            let near = self.elements.get(index).and_then(|element| {
                Some((element, element.weights_near(point, sampled, self.tolerance)?))
            });
            let Some(near) = near else { return ControlFlow::Continue(()) };
            least = least.min(Pair([(sampled, weights), near], self.tolerance).mismatch());
            (*last_match, candidates) = (index, candidates + 1);
            let is_done = least == 0 || candidates >= MAX_CANDIDATES;
            if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        // Most formats keep the order of the elements, and then no tree is needed.
        if [start, start + 1].into_iter().try_for_each(&mut visit).is_continue() {
            let boxes = || self.elements.iter().map(|element| element.reach(self.tolerance));
            self.tree
                .get_or_init(|| BoxTree::new(&Vec::from_iter(boxes())))
                .search(point, &mut visit);
        }
        least
    }
}

impl<'a> Element<'a> {
    fn new(part: &'a Part<'a>, indices: &[u32]) -> Self {
        let vertices = [0, 1, 2].map(|corner| indices[corner.min(indices.len() - 1)] as usize);
        let place =
            |vertex: usize| part.world.apply(part.geometry.positions[vertex].map(f64::from));
        let corners @ [a, b, c] = vertices.map(|vertex| DVec3::from(place(vertex)));
        let normal = (b - a).cross(c - a) * if part.world.is_mirror() { -1.0 } else { 1.0 };
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        let width = match part.geometry.topology {
            Topology::Triangles if longest > 0.0 => normal.length() / longest,
            _ => longest,
        };
        Self { part, vertices, corners, front: normal.normalize_or_zero(), width }
    }

    fn is_drawn(&self, tolerance: f64) -> bool {
        self.part.geometry.topology != Topology::Triangles || self.width > VANISHING * tolerance
    }

    fn reach(&self, tolerance: f64) -> Corners {
        let [a, b, c] = self.corners;
        [a.min(b).min(c) - tolerance, a.max(b).max(c) + tolerance]
    }

    fn point(&self, [_, second, third]: Weights) -> DVec3 {
        let [a, b, c] = self.corners;
        a + (b - a) * second + (c - a) * third
    }

    /// The nearest point to one of `sampled`, if that is of this kind and within the tolerance.
    fn weights_near(&self, point: DVec3, sampled: &Element<'_>, tolerance: f64) -> Option<Weights> {
        let [min, max] = self.reach(tolerance);
        if self.part.geometry.topology != sampled.part.geometry.topology
            || !(point.cmpge(min) & point.cmple(max)).all()
        {
            return None;
        }
        let across = |corner: usize| {
            let [from, to] = [1, 2].map(|step| self.corners[(corner + step) % 3]);
            (to - from).cross(point - from).dot(self.front)
        };
        let areas = [0, 1, 2].map(across);
        let inside = areas.map(|area| area / areas.iter().sum::<f64>());
        let on_edge = |corner: usize| {
            let next = (corner + 1) % 3;
            let edge = self.corners[next] - self.corners[corner];
            let along = (point - self.corners[corner]).dot(edge) / edge.length_squared();
            let mut weights = [0.0; 3];
            weights[next] = if along > 0.0 { along.min(1.0) } else { 0.0 };
            weights[corner] = 1.0 - weights[next];
            weights
        };
        let gap = |weights: &Weights| (self.point(*weights) - point).abs().max_element();
        let nearest = match inside.iter().all(|&weight| weight >= 0.0) {
            true => Some(inside),
            false => (0..3).map(on_edge).min_by(|a, b| gap(a).total_cmp(&gap(b))),
        };
        nearest.filter(|weights| gap(weights) <= tolerance)
    }

    /// The shading normal at a vertex, in the world.
    fn normal(&self, vertex: usize) -> DVec3 {
        let stored = self.part.geometry.normals.as_ref().map(|normals| widen(normals[vertex]));
        let turned = stored.map(|normal| self.part.world.for_normals().linear() * normal);
        turned.map_or(self.front, DVec3::normalize_or_zero)
    }
}

/// Two points within the tolerance of each other, each on its element.
struct Pair<'a>([(&'a Element<'a>, Weights); 2], f64);

impl Pair<'_> {
    fn mismatch(&self) -> u8 {
        let Self([(ours, _), (theirs, _)], tolerance) = *self;
        let geometries @ [old, new] = [ours, theirs].map(|element| element.part.geometry);
        // The direction of a sliver is lost in the rounding of its corners.
        let has_front = ours.width.min(theirs.width) > tolerance;
        let has_normals = geometries.map(|geometry| geometry.normals.is_some());
        let judges_normals = has_normals == [true; 2] || (has_normals != [false; 2] && has_front);
        let normals_differ = |axis: usize| {
            self.differs(DIRECTION_SLACK, |_, element, vertex| element.normal(vertex)[axis])
        };
        let colors_differ = |channel: usize| {
            self.differs(VALUE_SLACK, |side, _, vertex| {
                geometries[side].colors.as_ref().map_or(1.0, |all| all[vertex][channel].into())
            })
        };
        let uvs_differ = |set: usize| {
            let value = |axis: usize, side: usize, vertex: usize| -> f64 {
                geometries[side].uv_sets[set][vertex][axis].into()
            };
            (0..2)
                .any(|axis| self.differs(VALUE_SLACK, |side, _, vertex| value(axis, side, vertex)))
        };
        let has_colors = old.colors.is_some() || new.colors.is_some();
        let sets = old.uv_sets.len();
        let verdicts = [
            (mismatch::MATERIAL, ours.part.look != theirs.part.look),
            (mismatch::FACING, has_front && ours.front.dot(theirs.front) < 0.0),
            (mismatch::NORMALS, judges_normals && (0..3).any(normals_differ)),
            (mismatch::COLORS, has_colors && (0..4).any(colors_differ)),
            (mismatch::UVS, sets != new.uv_sets.len() || (0..sets).any(uvs_differ)),
            (mismatch::ATTRIBUTES, self.attributes_differ(geometries)),
        ];
        verdicts.into_iter().filter(|&(_, differs)| differs).map(|(bit, _)| bit).sum()
    }

    fn attributes_differ(&self, [old, new]: [&Geometry; 2]) -> bool {
        old.attributes.len() != new.attributes.len()
            || old.attributes.iter().any(|ours| {
                let mut namesakes = new.attributes.iter().filter(|theirs| theirs.name == ours.name);
                let Some(theirs) = namesakes.find(|theirs| theirs.width == ours.width) else {
                    return true;
                };
                let stored = |values: &AttributeValues, vertex: usize, part: usize| {
                    values.get(vertex * ours.width + part).unwrap_or_default()
                };
                let slack = if ours.is_tangent() { DIRECTION_SLACK } else { VALUE_SLACK };
                (0..ours.width).any(|part| {
                    self.differs(slack, |side, element, vertex| {
                        let read = |part| stored(&[ours, theirs][side].values, vertex, part);
                        let world = &element.part.world;
                        match (ours.is_tangent(), part) {
                            (false, _) => read(part),
                            (true, 3) => read(part) * world.determinant().signum(),
                            (true, _) => {
                                let turned = world.apply_to_vector([0, 1, 2].map(read));
                                DVec3::from(turned).normalize_or_zero()[part]
                            }
                        }
                    })
                })
            })
    }

    /// Whether a number that each side's vertices have differs by more than `slack`, and by more
    /// than it can change within the tolerance.
    fn differs(&self, slack: f64, at_vertex: impl Fn(usize, &Element<'_>, usize) -> f64) -> bool {
        let Self(points, tolerance) = self;
        let [(ours, our_drift), (theirs, their_drift)] = [0, 1].map(|side| {
            let (element, [_, second, third]) = points[side];
            let [a, b, c] = element.vertices.map(|vertex| at_vertex(side, element, vertex));
            let range = a.max(b).max(c) - a.min(b).min(c);
            (a + (b - a) * second + (c - a) * third, range * (tolerance / element.width).min(1.0))
        });
        (ours - theirs).abs() > slack + our_drift.min(their_drift) * 3_f64.sqrt()
    }
}
