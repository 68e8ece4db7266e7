//! The conditions under which BRL-CAD accepts a primitive.

use std::f64::consts::PI;

use super::*;
use crate::vector::{COINCIDENT, Vector, ZERO, cosine, cross, dot, length, sub};
use crate::wire::{Wire, Writer};
use crate::{Body, Matrix};

/// Past this many millimetres, products of lengths lose all meaning.
const LARGEST: f64 = 1e18;
const PERPENDICULAR: f64 = 0.001;

type Checked = Result<(), &'static str>;

impl Body {
    /// Why BRL-CAD would treat this primitive as empty, if it would. The check sees the body
    /// alone, so not whether a sketch or an array that it names exists.
    pub fn flaw(&self) -> Option<&'static str> {
        self.check().err()
    }

    fn check(&self) -> Checked {
        match self {
            Self::Ell(s) => reals(s).and(axes(&s.axes)),
            Self::Sph(s) => {
                let [a, b, c] = s.axes.map(length);
                reals(s)
                    .and(axes(&s.axes))
                    .and(require(same(a, b) && same(a, c), "its radii differ"))
            }
            Self::Superell(s) => {
                reals(s).and(axes(&s.axes)).and(positive([s.north_south, s.east_west]))
            }
            Self::Hrt(s) => reals(s).and(axes(&s.axes)).and(positive([s.cusp_distance])),
            Self::Tgc(s) | Self::Rec(s) => reals(s).and(tgc(s)),
            Self::Tor(s) => {
                reals(s).and(positive([length(s.normal), s.ring_radius, s.tube_radius]))
            }
            Self::Eto(s) => reals(s).and(eto(s)),
            Self::Part(s) => {
                reals(s)?;
                require(s.base_radius >= 0.0 && s.top_radius >= 0.0, "a radius is negative")?;
                positive([s.base_radius + s.top_radius])
            }
            Self::Rpc(s) => reals(s).and(square(s.height, s.breadth)).and(positive([s.half_width])),
            Self::Rhc(s) => {
                reals(s).and(square(s.height, s.breadth))?;
                positive([s.half_width, s.apex_distance])
            }
            Self::Epa(s) => {
                reals(s).and(square(s.height, s.major_direction)).and(positive(s.radii))
            }
            Self::Ehy(s) => {
                reals(s).and(square(s.height, s.major_direction))?;
                positive(s.radii).and(positive([s.apex_distance]))
            }
            Self::Hyp(s) => {
                reals(s).and(square(s.height, s.major_axis))?;
                positive([s.minor_radius, s.neck_ratio])?;
                require(s.neck_ratio <= 1.0, "its neck is wider than its ends")
            }
            Self::Cline(s) => reals(s).and(positive([s.radius, length(s.height)])),
            Self::Pipe(s) => s.points.iter().try_for_each(reals).and(pipe(s)),
            Self::Metaball(s) => {
                s.points.iter().try_for_each(reals).and(in_range(&[s.threshold]))?;
                require(matches!(s.method, 1 | 2), "BRL-CAD has no field for its method")?;
                require(s.threshold > 0.0, "its threshold is not positive")
            }
            Self::Half(s) => reals(s).and(positive([length(s.normal)])),
            Self::Arb8(s) => reals(s).and_then(|()| arb8(s)),
            Self::Arbn(s) => s.planes.iter().try_for_each(reals).and_then(|()| arbn(s)),
            Self::Ars(s) => {
                s.curves.iter().try_for_each(|curve| in_range(curve.as_flattened()))?;
                require(s.curves.len() > 1 && s.curves[0].len() > 2, "it has too few points")
            }
            Self::Bot(s) => {
                in_range(s.vertices.as_flattened()).and(in_range(&s.thickness))?;
                indices(s.faces.as_flattened(), s.vertices.len())
            }
            Self::Nmg(s) => {
                s.records.iter().try_for_each(|record| in_range(&record.reals))?;
                require(s.faces().is_some(), "its records do not link up")
            }
            Self::Bspline(s) => s.surfaces.iter().try_for_each(surface),
            Self::Pnts(s) => in_range(s.positions.as_flattened()),
            Self::Sketch(s) => reals(&s.origin).and(reals(&s.axes)).and(drawing(&s.drawing)),
            Self::Annot(s) => drawing(&s.drawing),
            Self::Extrude(s) => {
                reals(&[s.origin, s.height, s.axes[0], s.axes[1]])?;
                let slope = cosine(cross(s.axes[0], s.axes[1]), s.height);
                require(slope.abs() > ZERO, "its height is zero or lies in the sketch's plane")
            }
            Self::Revolve(s) => {
                reals(&[s.origin, s.axis, s.start]).and(in_range(&[s.angle]))?;
                positive([length(cross(s.axis, s.start)), s.angle])
            }
            Self::Dsp(s) => grid(&s.matrix, &s.samples.map(|n| n.saturating_sub(1)), &[]),
            Self::Ebm(s) => grid(&s.matrix, &s.cells, &[s.height]),
            Self::Vol(s) => grid(&s.matrix, &s.cells, &s.cell_size),
            Self::Submodel(s) => require(!s.top.is_empty(), "it names no object"),
            Self::Array(a) => require(a.tuple == 1, "BRL-CAD reads no arrays of tuples"),
            _ => Ok(()),
        }
    }
}

fn require(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

fn in_range(values: &[f64]) -> Checked {
    require(values.iter().all(|v| v.abs() <= LARGEST), "a number is NaN, infinite or above 1e18")
}

/// Checks a value that is stored as real numbers and nothing else.
fn reals(value: &impl Wire) -> Checked {
    let mut out = Writer::default();
    out.put(value);
    out.bytes.as_chunks().0.iter().try_for_each(|bytes| in_range(&[f64::from_be_bytes(*bytes)]))
}

fn positive<const N: usize>(values: [f64; N]) -> Checked {
    require(values.iter().all(|&value| value > ZERO), "a size is zero or negative")
}

fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-4 * a.max(b).max(1.0)
}

fn indices(indices: &[u32], count: usize) -> Checked {
    require(indices.iter().all(|&index| (index as usize) < count), "a vertex index is out of range")
}

fn square(a: Vector, b: Vector) -> Checked {
    positive([length(a), length(b)])?;
    require(cosine(a, b).abs() < PERPENDICULAR, "its axes are not perpendicular")
}

fn axes(axes: &[Vector; 3]) -> Checked {
    require(axes.iter().all(|&axis| length(axis) >= COINCIDENT), "an axis is zero")?;
    let is_square = |i: usize| cosine(axes[i], axes[(i + 1) % 3]).abs() < COINCIDENT;
    require((0..3).all(is_square), "its axes are not perpendicular")
}

fn tgc(tgc: &Tgc) -> Checked {
    let is_ellipse = |axes: &&[Vector; 2]| axes.iter().all(|&axis| length(axis) > ZERO);
    let ends: Vec<_> = [&tgc.base_axes, &tgc.top_axes].into_iter().filter(is_ellipse).collect();
    let &&[a, b] = ends.first().ok_or("both its ends are degenerate")?;
    ends.iter().try_for_each(|axes| square(axes[0], axes[1]))?;
    let rises = length(tgc.height) > ZERO && cosine(cross(a, b), tgc.height).abs() > PERPENDICULAR;
    require(rises, "its height is zero or lies in the plane of its base")?;
    let is_aligned = |(&base, &top): (&Vector, &Vector)| {
        length(base).min(length(top)) <= ZERO || 1.0 - cosine(base, top) < PERPENDICULAR
    };
    require(tgc.base_axes.iter().zip(&tgc.top_axes).all(is_aligned), "its ends are twisted")
}

fn eto(eto: &Eto) -> Checked {
    let major = length(eto.major_axis);
    positive([length(eto.normal), major, eto.ring_radius, eto.minor_radius])?;
    require(eto.minor_radius <= major * (1.0 + 1e-9), "its minor axis is the longer one")?;
    let sine = cosine(eto.major_axis, eto.normal);
    let reach = (major * (1.0 - sine * sine).max(0.0).sqrt()).max(eto.minor_radius * sine);
    require(reach <= eto.ring_radius * (1.0 + 1e-9), "its tube crosses its axis")
}

fn pipe(pipe: &Pipe) -> Checked {
    require(pipe.points.len() > 1, "it has fewer than two points")?;
    let has_wall = |p: &PipePoint| (0.0..=p.outer_diameter).contains(&p.inner_diameter.max(0.0));
    require(pipe.points.iter().all(has_wall), "its bore is wider than itself")?;
    let reverses = |p: &[PipePoint]| {
        let (back, on) = (sub(p[0].position, p[1].position), sub(p[2].position, p[1].position));
        cosine(back, on).min(1.0).acos() < 1e-7 * PI && length(back).min(length(on)) > 0.0
    };
    require(!pipe.points.windows(3).any(reverses), "it doubles back on itself")
}

fn arb8(arb: &Arb8) -> Checked {
    let planes = arb.to_arbn();
    require(planes.planes.len() >= 4, "it has fewer than four faces")
}

fn arbn(arbn: &Arbn) -> Checked {
    require(arbn.planes.len() <= Arbn::MAX_PLANES, "it has more than 2,048 planes")?;
    arbn.planes.iter().try_for_each(|plane| positive([length(plane.normal)]))?;
    let corners = arbn.corners().ok_or("its planes do not enclose it")?;
    require(!corners.is_empty(), "its planes leave no room")?;
    let touches = |plane: Half| {
        corners.iter().any(|&corner| dot(plane.normal, corner) > plane.distance - COINCIDENT)
    };
    require(arbn.planes.iter().map(Half::normalized).all(touches), "a plane does not touch it")
}

fn knots(knots: &[f64], order: u32, points: usize) -> Checked {
    let order = order as usize;
    let fits = (2..=points).contains(&order) && knots.len() == points + order;
    in_range(knots)?;
    require(fits && knots.is_sorted() && knots[order - 1] < knots[points], "its knots are invalid")
}

fn surface(surface: &BsplineSurface) -> Checked {
    require(matches!(surface.coordinates, 3 | 4), "its points have neither 3 nor 4 coordinates")?;
    in_range(&surface.points)?;
    (0..2).try_for_each(|i| knots(&surface.knots[i], surface.orders[i], surface.counts[i] as usize))
}

fn drawing(drawing: &Drawing) -> Checked {
    in_range(drawing.vertices.as_flattened())?;
    drawing.segments.iter().try_for_each(|segment| {
        indices(segment.vertices(), drawing.vertices.len())?;
        match segment {
            Segment::Arc { radius, .. } => in_range(&[*radius]),
            Segment::Nurb { order, knots: values, points, weights, .. } => {
                in_range(weights).and(knots(values, *order, points.len()))
            }
            _ => Ok(()),
        }
    })
}

fn grid(matrix: &Matrix, cells: &[u32], sizes: &[f64]) -> Checked {
    let [x, y, z, offset] = matrix.columns();
    reals(&[x, y, z, offset]).and(in_range(sizes))?;
    require(dot(x, cross(y, z)) != 0.0, "its matrix flattens it")?;
    require(!cells.contains(&0) && sizes.iter().all(|&size| size > 0.0), "its grid is empty")
}
