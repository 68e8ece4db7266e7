//! The surfaces of a brep, ready to evaluate in their own parameters.

use brlcad_v5::brep::{self, PlaneSurface};
use brlcad_v5::solids::BsplineSurface;
use glam::{DVec2, DVec3, DVec4};

use super::curve::{Curve, arc_breaks, remap};
use super::spline::{Basis, project};
use crate::Tolerance;
use crate::error::Attempt;

/// The share of a range over which a derivative is taken. It is near the cube root of the machine's
/// precision, where the errors of rounding and of bending balance.
pub(super) const DIFFERENCE_STEP: f64 = 1e-5;

pub(super) enum Patch {
    /// Homogeneous control points, and how far apart neighbours in u and in v are in their list.
    Spline {
        bases: [Basis; 2],
        points: Vec<DVec4>,
        strides: [usize; 2],
    },
    Plane(PlaneSurface),
    /// `turn` is 0 if u is the angle, and 1 if v is.
    Revolved {
        curve: Curve,
        origin: DVec3,
        axis: DVec3,
        angles: [f64; 2],
        domain: [f64; 2],
        turn: usize,
    },
    Sum(DVec3, [Curve; 2]),
}

impl Patch {
    pub(super) fn new(surface: &brep::Surface) -> Attempt<Self> {
        Ok(match surface {
            brep::Surface::Nurbs(s) => {
                let [u, v] = [0, 1].map(|i| Basis::new(s.knots[i].clone(), s.counts[i]));
                let points = s.points.iter().copied().map(DVec4::from).collect();
                Self::Spline { bases: [u?, v?], points, strides: [s.counts[1], 1] }
            }
            brep::Surface::Plane(plane) => Self::Plane(plane.clone()),
            brep::Surface::Rev(s) => {
                let [origin, end] = s.axis.map(DVec3::from);
                let axis =
                    (end - origin).try_normalize().ok_or("a surface is turned about no axis")?;
                let (curve, turn) = (Curve::new(&s.curve)?, usize::from(s.is_transposed));
                Self::Revolved { curve, origin, axis, angles: s.angles, domain: s.domain, turn }
            }
            brep::Surface::Sum(s) => {
                Self::Sum(s.offset.into(), [Curve::new(&s.curves[0])?, Curve::new(&s.curves[1])?])
            }
            _ => return Err("it has a surface of an unknown class".into()),
        })
    }

    /// The surface of a bspline or an nmg, and its domains in u and v.
    pub(super) fn from_bspline(stored: &BsplineSurface) -> Attempt<(Self, [[f64; 2]; 2])> {
        if !matches!(stored.coordinates, 3 | 4) {
            return Err("a surface's points have neither 3 nor 4 coordinates".into());
        }
        let [u, v] = [0, 1].map(|i| Basis::new(stored.knots[i].clone(), stored.counts[i] as usize));
        let bases = [u?, v?];
        let domains = bases.each_ref().map(Basis::domain);
        let point = |p: &[f64]| DVec4::new(p[0], p[1], p[2], p.get(3).copied().unwrap_or(1.0));
        let points = stored.points.chunks_exact(stored.coordinates as usize).map(point).collect();
        Ok((Self::Spline { bases, points, strides: [1, stored.counts[0] as usize] }, domains))
    }

    pub(super) fn at(&self, uv: DVec2) -> DVec3 {
        match self {
            Self::Spline { bases, points, strides } => {
                let (along_u, along_v) = (bases[0].weights(uv.x), bases[1].weights(uv.y));
                let row = |i: usize| -> DVec4 {
                    along_v
                        .iter()
                        .map(|(j, weight)| points[i * strides[0] + j * strides[1]] * weight)
                        .sum()
                };
                project(along_u.iter().map(|(i, weight)| row(i) * weight).sum())
            }
            Self::Plane(PlaneSurface { plane, domains, extents, .. }) => {
                let step =
                    |i: usize| DVec3::from(plane.axes[i]) * remap(uv[i], domains[i], extents[i]);
                DVec3::from(plane.origin) + step(0) + step(1)
            }
            Self::Revolved { curve, origin, axis, angles, domain, turn } => {
                *origin
                    + (curve.at(uv[1 - turn]) - *origin)
                        .rotate_axis(*axis, remap(uv[*turn], *domain, *angles))
            }
            Self::Sum(offset, [u, v]) => *offset + u.at(uv.x) + v.at(uv.y),
        }
    }

    /// Values of u, for direction 0, or of v, between which the surface is smooth.
    pub(super) fn breaks(&self, direction: usize, tolerance: &Tolerance) -> Vec<f64> {
        match self {
            Self::Spline { bases, .. } => bases[direction].breaks(),
            Self::Plane(_) => Vec::new(),
            Self::Revolved { curve, origin, axis, angles, domain, turn } if direction == *turn => {
                let distance = |t| (curve.at(t) - *origin).reject_from_normalized(*axis).length();
                let radius = curve.breaks(tolerance).into_iter().map(distance).fold(0.0, f64::max);
                arc_breaks(radius, *angles, *domain, tolerance)
            }
            Self::Revolved { curve, .. } => curve.breaks(tolerance),
            Self::Sum(_, curves) => curves[direction].breaks(tolerance),
        }
    }

    /// The unit normal, from differences inside the box from `min` to `max`. Staying a little off
    /// its sides gives a pole a normal too.
    pub(super) fn normal(&self, uv: DVec2, [min, max]: [DVec2; 2]) -> DVec3 {
        let step = (max - min) * DIFFERENCE_STEP;
        let uv = uv.max(min + step).min(max - step);
        let slope = |step: DVec2| self.at(uv + step) - self.at(uv - step);
        slope(step.with_y(0.0)).cross(slope(step.with_x(0.0))).normalize_or_zero()
    }
}
