//! Following a trim, and finding on it the vertices of the edge that it stands for.

use glam::{DVec2, DVec3};

use super::curve::remap;
use super::face::Anchor;
use super::patch::{DIFFERENCE_STEP, Patch};
use crate::surface::sample_count;

/// The fewest pieces in which a trim is first followed, enough for a whole turn.
const FEWEST_TRIM_STEPS: usize = 16;
/// How far towards its neighbours a vertex may slide along a trim. Below 1, they keep their order.
const MOST_SLIDE: f64 = 0.9;
/// Each step about doubles the digits of a guess that starts close.
const NEWTON_STEPS: usize = 4;

/// The breaks of a trim and more between them. A straight trim may go all the way round a surface,
/// so it is never taken whole.
pub(super) fn trim_steps(breaks: &[f64]) -> Vec<f64> {
    let steps = FEWEST_TRIM_STEPS.div_ceil(breaks.len() - 1);
    let mut parameters: Vec<_> =
        breaks.windows(2).flat_map(|span| sample_count(span[0], span[1], steps)).collect();
    parameters.dedup();
    parameters
}

/// The length along a path at each of its points.
fn distances(points: &[DVec3]) -> Vec<f64> {
    let steps = points.windows(2).scan(0.0, |sum, step| {
        *sum += step[0].distance(step[1]);
        Some(*sum)
    });
    [0.0].into_iter().chain(steps).collect()
}

/// Finds `vertices` on a trim that `parameters` follow closely: first at the same share of the
/// length, which keeps them in order, and then at the nearest point close by.
pub(super) fn anchors(
    patch: &Patch,
    trim: impl Fn(f64) -> DVec2,
    parameters: &[f64],
    vertices: &[u32],
    positions: &[DVec3],
) -> Vec<Anchor> {
    let in_space = |t: f64| patch.at(trim(t));
    let targets: Vec<_> = vertices.iter().map(|&vertex| positions[vertex as usize]).collect();
    let along_trim = distances(&parameters.iter().map(|&t| in_space(t)).collect::<Vec<_>>());
    let along_edge = distances(&targets);
    let lengths = [&along_edge, &along_trim].map(|along| [0.0, along[along.len() - 1]]);
    let guess = |distance: &f64| {
        let distance = remap(*distance, lengths[0], lengths[1]);
        let i = along_trim.partition_point(|d| *d <= distance).clamp(1, along_trim.len() - 1);
        remap(distance, [along_trim[i - 1], along_trim[i]], [parameters[i - 1], parameters[i]])
    };
    let mut found: Vec<f64> = along_edge.iter().map(guess).collect();
    let last = found.len() - 1;
    [found[0], found[last]] = [parameters[0], parameters[parameters.len() - 1]];
    for i in 1..last {
        let window = [found[i - 1], found[i + 1]]
            .map(|neighbor| found[i] + MOST_SLIDE * (neighbor - found[i]));
        found[i] = nearest(in_space, targets[i], found[i], window);
    }
    found.into_iter().map(trim).zip(vertices.iter().copied()).collect()
}

/// The parameter within `window` at which a curve comes nearest to `target`, by Gauss-Newton steps.
pub(super) fn nearest(
    curve: impl Fn(f64) -> DVec3,
    target: DVec3,
    mut t: f64,
    window: [f64; 2],
) -> f64 {
    let (low, high) = (window[0].min(window[1]), window[0].max(window[1]));
    let (step, mut point) = (DIFFERENCE_STEP * (high - low), curve(t));
    for _ in 0..NEWTON_STEPS {
        let velocity = (curve(t + step) - point) / step;
        let next =
            (t + (target - point).dot(velocity) / velocity.length_squared()).max(low).min(high);
        let moved = curve(next);
        if moved.distance(target) < point.distance(target) {
            (t, point) = (next, moved);
        } else {
            break;
        }
    }
    t
}
