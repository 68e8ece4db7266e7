//! Curves and surfaces. An interval is a start and an end.

use super::archive::{Chunk, Class};
use crate::wire::{Decoded, plain};

/// How deeply curves may be made of curves.
const MAX_NESTING: usize = 16;
/// The bytes of a bounding box, which is often unset.
const BOX: usize = 48;

/// A curve in space, or in a surface's parameters with z = 0.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is the type that it holds")]
pub enum Curve {
    Nurbs(NurbsCurve),
    Line(LineCurve),
    Arc(ArcCurve),
    Polyline(PolylineCurve),
    Poly(PolyCurve),
}

/// A surface over the parameters u and v.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is the type that it holds")]
pub enum Surface {
    Nurbs(NurbsSurface),
    Plane(PlaneSurface),
    Rev(RevSurface),
    Sum(SumSurface),
}

plain! {
    /// A point with two perpendicular unit vectors.
    #[derive(Copy)]
    Plane {
        /// The point.
        pub origin: [f64; 3],
        /// The x and y directions.
        pub axes: [[f64; 3]; 2],
    }

    /// A NURBS curve.
    NurbsCurve {
        /// The degree plus one.
        pub order: usize,
        /// In the textbook form: as many as control points and order together.
        pub knots: Vec<f64>,
        /// The control points, as (wx, wy, wz, w).
        pub points: Vec<[f64; 4]>,
    }

    /// A straight line.
    LineCurve {
        /// Its ends.
        pub ends: [[f64; 3]; 2],
        /// The parameters of those.
        pub domain: [f64; 2],
    }

    /// An arc of a circle.
    ArcCurve {
        /// The centre, and the directions of the angles 0 and 90°.
        pub plane: Plane,
        /// The radius.
        pub radius: f64,
        /// The angles of its ends, in radians.
        pub angles: [f64; 2],
        /// The parameters of those.
        pub domain: [f64; 2],
    }

    /// Straight lines from point to point.
    PolylineCurve {
        /// The points, at least two.
        pub points: Vec<[f64; 3]>,
        /// The parameter of each.
        pub parameters: Vec<f64>,
    }

    /// Curves that follow each other.
    PolyCurve {
        /// The curves, at least one.
        pub segments: Vec<Curve>,
        /// The parameters between which each runs through its own domain; one more than curves.
        pub breaks: Vec<f64>,
    }

    /// A NURBS surface.
    NurbsSurface {
        /// The degree plus one, in u and v.
        pub orders: [usize; 2],
        /// The number of control points in u and v.
        pub counts: [usize; 2],
        /// The knots in u and v, in the textbook form.
        pub knots: [Vec<f64>; 2],
        /// The control points, as (wx, wy, wz, w), v running fastest.
        pub points: Vec<[f64; 4]>,
    }

    /// A rectangle of a plane.
    PlaneSurface {
        /// The plane.
        pub plane: Plane,
        /// The intervals of u and v.
        pub domains: [[f64; 2]; 2],
        /// The intervals of x and y that those stand for.
        pub extents: [[f64; 2]; 2],
    }

    /// A curve turned about an axis: u is the turn, and v the curve's parameter.
    RevSurface {
        /// Two points of the axis. The turn is right-handed about the way from first to second.
        pub axis: [[f64; 3]; 2],
        /// The first and the last angle, in radians.
        pub angles: [f64; 2],
        /// The parameters of those.
        pub domain: [f64; 2],
        /// Whether u and v are swapped.
        pub is_transposed: bool,
        /// The curve at angle 0.
        pub curve: Curve,
    }

    /// The sum of a point, a curve over u and a curve over v.
    SumSurface {
        /// The point.
        pub offset: [f64; 3],
        /// The two curves.
        pub curves: [Curve; 2],
    }
}

fn plane(data: &mut Chunk<'_>) -> Decoded<Plane> {
    let plane = Plane { origin: data.reals()?, axes: [data.reals()?, data.reals()?] };
    // The normal and the plane's equation follow from those.
    data.skip(7 * 8).map(|()| plane)
}

/// openNURBS leaves out the first and the last knot, which have no effect.
fn knots(data: &mut Chunk<'_>, order: usize, count: usize) -> Decoded<Vec<f64>> {
    let inner = data.list(8, Chunk::real)?;
    if !(2..=count).contains(&order) || Some(inner.len() + 2) != order.checked_add(count) {
        return Err("a spline's knots do not fit its order and control points".into());
    }
    Ok([&inner[..1], &inner, &inner[inner.len() - 1..]].concat())
}

fn control_points(
    data: &mut Chunk<'_>,
    dimension: usize,
    is_rational: bool,
    count: Option<usize>,
) -> Decoded<Vec<[f64; 4]>> {
    if !(2..=3).contains(&dimension) {
        return Err(format!("a spline has {dimension} dimensions"));
    }
    let points = data.list(16, |data| {
        let [x, y] = data.reals()?;
        let z = if dimension == 3 { data.real()? } else { 0.0 };
        Ok([x, y, z, if is_rational { data.real()? } else { 1.0 }])
    })?;
    if Some(points.len()) == count {
        Ok(points)
    } else {
        Err("a spline lacks control points".into())
    }
}

impl Curve {
    pub(super) fn read(mut class: Class<'_>, depth: usize) -> Decoded<Self> {
        let data = &mut class.data;
        data.byte()?;
        Ok(match class.name.as_str() {
            "NurbsCurve" => {
                let (dimension, is_rational) = (data.index()?, data.flag()?);
                let (order, count) = (data.index()?, data.index()?);
                data.skip(8 + BOX)?;
                let knots = knots(data, order, count)?;
                Self::Nurbs(NurbsCurve {
                    order,
                    knots,
                    points: control_points(data, dimension, is_rational, Some(count))?,
                })
            }
            "LineCurve" => Self::Line(LineCurve {
                ends: [data.reals()?, data.reals()?],
                domain: data.reals()?,
            }),
            "ArcCurve" => {
                let (plane, radius, _points) = (plane(data)?, data.real()?, data.reals::<9>()?);
                Self::Arc(ArcCurve { plane, radius, angles: data.reals()?, domain: data.reals()? })
            }
            "PolylineCurve" => {
                let (points, parameters) =
                    (data.list(24, Chunk::reals)?, data.list(8, Chunk::real)?);
                if points.len() < 2 || points.len() != parameters.len() {
                    return Err("a polyline's points and parameters do not fit".into());
                }
                Self::Polyline(PolylineCurve { points, parameters })
            }
            "PolyCurve" => {
                let count = data.index()?;
                data.skip(8 + BOX)?;
                let breaks = data.list(8, Chunk::real)?;
                if count == 0 || Some(count) != breaks.len().checked_sub(1) {
                    return Err("a polycurve's segments and breaks do not fit".into());
                }
                Self::Poly(PolyCurve {
                    segments: data.many(count, 32, |data| Self::inner(data, depth + 1))?,
                    breaks,
                })
            }
            _ => return Err(class.unsupported()),
        })
    }

    fn inner(data: &mut Chunk<'_>, depth: usize) -> Decoded<Self> {
        if depth > MAX_NESTING {
            return Err("curves are nested more than 16 deep".into());
        }
        Self::read(data.object()?.ok_or("a curve is missing")?, depth)
    }
}

impl Surface {
    pub(super) fn read(mut class: Class<'_>) -> Decoded<Self> {
        let data = &mut class.data;
        let minor_version = data.byte()? & 0x0F;
        Ok(match class.name.as_str() {
            "NurbsSurface" => {
                let (dimension, is_rational) = (data.index()?, data.flag()?);
                let (orders, counts) =
                    ([data.index()?, data.index()?], [data.index()?, data.index()?]);
                data.skip(8 + BOX)?;
                let knots =
                    [knots(data, orders[0], counts[0])?, knots(data, orders[1], counts[1])?];
                let points =
                    control_points(data, dimension, is_rational, counts[0].checked_mul(counts[1]))?;
                Self::Nurbs(NurbsSurface { orders, counts, knots, points })
            }
            "PlaneSurface" => {
                let (plane, domains) = (plane(data)?, [data.reals()?, data.reals()?]);
                let extents =
                    if minor_version == 0 { domains } else { [data.reals()?, data.reals()?] };
                Self::Plane(PlaneSurface { plane, domains, extents })
            }
            "RevSurface" => {
                let (axis, angles, domain) =
                    ([data.reals()?, data.reals()?], data.reals()?, data.reals()?);
                data.skip(BOX)?;
                let (is_transposed, _has_curve) = (data.flag()?, data.byte()?);
                Self::Rev(RevSurface {
                    axis,
                    angles,
                    domain,
                    is_transposed,
                    curve: Curve::inner(data, 1)?,
                })
            }
            "SumSurface" => {
                let offset = data.reals()?;
                data.skip(BOX)?;
                Self::Sum(SumSurface {
                    offset,
                    curves: [Curve::inner(data, 1)?, Curve::inner(data, 1)?],
                })
            }
            _ => return Err(class.unsupported()),
        })
    }
}
