//! The curves of a brep, ready to evaluate in their own parameters.

use brlcad_v5::brep::{self, ArcCurve, CurveUse};
use glam::{DVec3, DVec4};

use super::Spline;
use crate::Tolerance;
use crate::error::Attempt;
use crate::surface::sample_count;

/// No arc is first divided into more pieces than this, however often it claims to go round.
const MOST_ARC_STEPS: usize = 4096;

/// Breaks within this share of a range are one knot, as rounded by the program that wrote them.
const SAME_BREAK: f64 = 1e-6;

pub(super) enum Curve {
    Spline(Spline),
    Arc(ArcCurve),
    /// Curves, and the parameters between which each runs.
    Joined(Vec<Curve>, Vec<f64>),
}

/// The value that lies in `to` as `t` lies in `from`.
pub(super) fn remap(t: f64, from: [f64; 2], to: [f64; 2]) -> f64 {
    let fraction = if from[0] == from[1] { 0.0 } else { (t - from[0]) / (from[1] - from[0]) };
    to[0] + fraction * (to[1] - to[0])
}

/// Equal steps through `domain`, enough for an arc over `angles`.
pub(super) fn arc_breaks(
    radius: f64,
    angles: [f64; 2],
    domain: [f64; 2],
    tolerance: &Tolerance,
) -> Vec<f64> {
    let steps = tolerance.arc(radius.abs(), angles[1] - angles[0]).clamp(2, MOST_ARC_STEPS);
    sample_count(domain[0], domain[1], steps).collect()
}

/// The ends of `range`, and the breaks that lie clearly between them.
pub(super) fn within(breaks: Vec<f64>, [from, to]: [f64; 2]) -> Vec<f64> {
    let margin = SAME_BREAK * (to - from);
    let mut inner: Vec<_> =
        breaks.into_iter().filter(|t| *t > from + margin && *t < to - margin).collect();
    inner.sort_unstable_by(f64::total_cmp);
    inner.dedup_by(|later, earlier| *later - *earlier < margin);
    [&[from], &inner[..], &[to]].concat()
}

impl Curve {
    pub(super) fn new(curve: &brep::Curve) -> Attempt<Self> {
        let straight = |points: &[[f64; 3]], parameters: &[f64]| {
            let knots =
                [&parameters[..1], parameters, &parameters[parameters.len() - 1..]].concat();
            Spline::new(knots, points.iter().map(|&point| DVec3::from(point).extend(1.0)).collect())
        };
        Ok(match curve {
            brep::Curve::Nurbs(c) => Self::Spline(Spline::new(
                c.knots.clone(),
                c.points.iter().copied().map(DVec4::from).collect(),
            )?),
            brep::Curve::Line(line) => Self::Spline(straight(&line.ends, &line.domain)?),
            brep::Curve::Polyline(line) => Self::Spline(straight(&line.points, &line.parameters)?),
            brep::Curve::Arc(arc) => Self::Arc(arc.clone()),
            brep::Curve::Poly(poly) => Self::Joined(
                poly.segments.iter().map(Self::new).collect::<Attempt<_>>()?,
                poly.breaks.clone(),
            ),
            _ => return Err("it has a curve of an unknown class".into()),
        })
    }

    fn domain(&self) -> [f64; 2] {
        match self {
            Self::Spline(spline) => spline.domain(),
            Self::Arc(arc) => arc.domain,
            Self::Joined(_, breaks) => [breaks[0], breaks[breaks.len() - 1]],
        }
    }

    pub(super) fn at(&self, t: f64) -> DVec3 {
        match self {
            Self::Spline(spline) => spline.at(t),
            Self::Arc(arc) => {
                let (sin, cos) = remap(t, arc.domain, arc.angles).sin_cos();
                let [x, y] = arc.plane.axes.map(DVec3::from);
                DVec3::from(arc.plane.origin) + (x * cos + y * sin) * arc.radius
            }
            Self::Joined(curves, breaks) => {
                let i = breaks.partition_point(|start| *start <= t).clamp(1, curves.len()) - 1;
                curves[i].at(remap(t, [breaks[i], breaks[i + 1]], curves[i].domain()))
            }
        }
    }

    /// Parameters between which the curve is smooth and bends one way.
    pub(super) fn breaks(&self, tolerance: &Tolerance) -> Vec<f64> {
        match self {
            Self::Spline(spline) => spline.breaks(),
            Self::Arc(arc) => arc_breaks(arc.radius, arc.angles, arc.domain, tolerance),
            Self::Joined(curves, breaks) => {
                let of_segment = |(curve, span): (&Self, &[f64])| {
                    let (from, to) = (curve.domain(), [span[0], span[1]]);
                    curve.breaks(tolerance).into_iter().map(move |t| remap(t, from, to))
                };
                curves.iter().zip(breaks.windows(2)).flat_map(of_segment).collect()
            }
        }
    }

    /// The breaks of the part that is used, in the order of the curve's own parameter.
    pub(super) fn breaks_of(&self, used: &CurveUse, tolerance: &Tolerance) -> Attempt<Vec<f64>> {
        let [from, to] = used.interval;
        if !(from < to && (to - from).is_finite()) {
            return Err("an edge or trim has an invalid interval".into());
        }
        Ok(within(self.breaks(tolerance), used.interval))
    }
}
