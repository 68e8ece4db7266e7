//! Dividing curves into straight pieces.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::COINCIDENT;
use crate::bounds::Bounds;
use crate::error::Attempt;
use crate::primitives::Workshop;

/// Bounds the halving of a span, which would never end at a cusp.
const MAX_HALVINGS: u32 = 10;
/// The share of its coordinates by which a computed curve may wobble, up to [`COINCIDENT`].
const NOISE: f64 = 1e-10;
/// The same share where the coordinates are so large that their rounding is more than that.
const ROUNDING: f64 = 1e-14;
/// Times the squared angle, the share of a curve's size below which a bend is not followed. It is a
/// twenty-fifth of the sag of a circle of that size.
const NEGLIGIBLE_BEND: f64 = 1.0 / 400.0;
/// Keeps an arc that turns by just the allowed angle from being halved.
const ANGLE_SLACK: f64 = 1.2;

/// Points around the unit circle, exactly symmetric about both axes. `count` is a multiple of four.
pub(crate) fn circle(count: usize) -> Vec<DVec2> {
    let quarter = count / 4;
    let sine = |step: usize| (TAU * step as f64 / count as f64).sin();
    let mut points: Vec<_> = (0..quarter).map(|i| DVec2::new(sine(quarter - i), sine(i))).collect();
    for i in 0..3 * quarter {
        points.push(points[i].perp());
    }
    points
}

impl Workshop<'_> {
    /// Parameters at which to divide a curve: `breaks`, and more between them where it bends.
    pub(crate) fn sample(&self, curve: impl Fn(f64) -> DVec3, breaks: &[f64]) -> Attempt<Vec<f64>> {
        let tolerance = &self.tolerance;
        let probes =
            breaks.windows(2).flat_map(|span| [span[0], span[0].midpoint(span[1]), span[1]]);
        let bounds = Bounds::around(probes.map(&curve));
        let (size, reach) = (bounds.diagonal(), bounds.reach());
        let noise = (NOISE * reach).min(COINCIDENT).max(ROUNDING * reach);
        let sag = tolerance.sag(size);
        let negligible = size * tolerance.angle.powi(2) * NEGLIGIBLE_BEND;
        let mut parameters = Vec::from_iter(breaks.first().copied());
        let mut pending: Vec<_> =
            breaks.windows(2).rev().map(|span| (span[0], span[1], 0)).collect();
        while let Some((from, to, halvings)) = pending.pop() {
            let (start, end) = (curve(from), curve(to));
            let along = (end - start).normalize_or_zero();
            let offset =
                |t: f64| (curve(from + t * (to - from)) - start).reject_from_normalized(along);
            let deviation =
                [0.25, 0.5, 0.75].map(|t| offset(t).length()).into_iter().fold(0.0, f64::max);
            // An arc that turns by an angle keeps an eighth of that angle times its chord.
            let by_angle =
                (start.distance(end) * tolerance.angle / 8.0 * ANGLE_SLACK).max(negligible);
            if deviation > by_angle.min(sag).max(noise) && halvings < MAX_HALVINGS {
                let middle = from.midpoint(to);
                pending.extend([(middle, to, halvings + 1), (from, middle, halvings + 1)]);
            } else {
                parameters.push(to);
                // Noise can make a curve bend at every scale, so the limit is checked along the way.
                if parameters.len().is_multiple_of(256) {
                    self.reserve(&[4096])?;
                }
            }
        }
        Ok(parameters)
    }
}

/// `count` equal steps from `from` to `to`, both included.
pub(crate) fn sample_count(
    from: f64,
    to: f64,
    count: usize,
) -> impl DoubleEndedIterator<Item = f64> {
    (0..=count)
        .map(move |i| if i == count { to } else { from + (to - from) * i as f64 / count as f64 })
}
