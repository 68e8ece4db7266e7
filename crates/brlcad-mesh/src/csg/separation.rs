//! Cheap proofs that two parts need no boolean.

use glam::DVec3;

use super::part::{Part, Piece};
use crate::shape::area_vector;
use crate::surface::Form;

/// Convex parts with up to this many triangles are tested plane by plane.
const FEW_TRIANGLES: usize = 24;
const MOST_STEPS: usize = 12;
const MANY_PAIRS: usize = 48;
/// How many times the triangles of a small part a large one has.
const LOPSIDED: usize = 32;

/// The outward unit normal and a point of each face, if the part is convex and has few.
fn planes(part: &Part) -> impl Iterator<Item = (DVec3, DVec3)> {
    let surface = match &part.piece {
        Piece::Whole(source)
            if part.form().is_convex() && part.triangle_count() <= FEW_TRIANGLES =>
        {
            Some(&source.surface)
        }
        _ => None,
    };
    let side = part.placement.matrix3.determinant().signum();
    let faces = surface.into_iter().flat_map(|s| (0..s.triangles.len()).map(|t| s.corners(t)));
    faces.filter_map(move |corners| {
        let corners = corners.map(|corner| part.placement.transform_point3(corner));
        Some((area_vector(corners).try_normalize()? * side, corners[0]))
    })
}

fn are_boxes_apart(a: &Part, b: &Part, depth: f64) -> bool {
    (a.bounds.max - b.bounds.min).min(b.bounds.max - a.bounds.min).min_element() <= depth
}

/// [`are_apart`] for one of `count` pairs. Going through a large part for each of many small ones
/// would cost more than the boolean, so then only their boxes are compared.
pub(super) fn are_apart_among(count: usize, a: &Part, b: &Part, depth: f64) -> bool {
    let sizes = [a, b].map(Part::triangle_count);
    match count > MANY_PAIRS && sizes[0].max(sizes[1]) > LOPSIDED * sizes[0].min(sizes[1]) {
        true => are_boxes_apart(a, b, depth),
        false => are_apart(a, b, depth),
    }
}

/// Whether some plane is known that neither part crosses by more than `depth`. With a negative
/// depth, parts that touch are not apart.
pub(super) fn are_apart(a: &Part, b: &Part, depth: f64) -> bool {
    // A round part touches in a point at most, which no boolean would change.
    let is_round = a.form() == Form::Round || b.form() == Form::Round;
    let depth = if is_round { depth.abs() } else { depth };
    if are_boxes_apart(a, b, depth) {
        return true;
    }
    let faces_away = |own, other: &Part| {
        planes(own).any(|(normal, at)| (at - other.support(-normal)).dot(normal) <= depth)
    };
    if faces_away(a, b) || faces_away(b, a) {
        return true;
    }
    // Gilbert's search for the point nearest to zero among the differences of the two hulls.
    let mut nearest = a.bounds.center() - b.bounds.center();
    for _ in 0..MOST_STEPS {
        let Some(direction) = nearest.try_normalize() else { break };
        let extreme = a.support(-direction) - b.support(direction);
        if -extreme.dot(direction) <= depth {
            return true;
        }
        let step = extreme - nearest;
        nearest += step * (-nearest.dot(step) / step.length_squared()).clamp(0.0, 1.0);
    }
    false
}

/// Whether `outer` is known to hold all of `inner`.
pub(super) fn encloses(outer: &Part, inner: &Part) -> bool {
    let mut planes = planes(outer).peekable();
    outer.bounds.union(inner.bounds) == outer.bounds
        && planes.peek().is_some()
        && planes.all(|(normal, at)| (inner.support(normal) - at).dot(normal) <= 0.0)
}
