//! Solids with flat faces.

use std::array::from_fn;

use crate::vector::{COINCIDENT, Vector, ZERO, add, cross, dot, length, scale, sub, unit};
use crate::wire::{Decoded, Reader, Wire, Writer, plain, sequential};

/// The corners of an arb8's faces, in the order in which the ray tracer takes them.
const ARB8_FACES: [[usize; 4]; 6] =
    [[3, 2, 1, 0], [4, 5, 6, 7], [4, 7, 3, 0], [2, 6, 5, 1], [1, 5, 4, 0], [7, 6, 2, 3]];

sequential! {
    /// A half-space, or one plane of a convex solid: the points with `normal · point ≤ distance`.
    #[derive(Copy)]
    Half {
        /// Points out of the solid.
        normal: [f64; 3],
        /// How far the plane lies from the origin along the normal.
        distance: f64,
    }

    /// A bounded intersection of half-spaces.
    Arbn {
        /// The half-spaces. Each must touch the solid.
        planes: Vec<Half>,
    }

    /// A convex solid with up to eight corners. Wedges and pyramids repeat some.
    Arb8 {
        /// Four corners around one face, then the four that they are joined to.
        points: [[f64; 3]; 8],
    }
}

plain! {
    /// A skin over a series of closed rings. The first and last are usually one point repeated.
    Ars {
        /// The rings, all with the same number of points.
        pub curves: Vec<Vec<[f64; 3]>>,
    }
}

impl Arb8 {
    /// A box along the axes, between two opposite corners.
    pub fn cuboid([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> Self {
        let ring = [[y0, z0], [y1, z0], [y1, z1], [y0, z1]];
        Self::new(from_fn(|i| [if i < 4 { x1 } else { x0 }, ring[i % 4][0], ring[i % 4][1]]))
    }

    /// The solid as the ray tracer sees it: one plane through the first three corners of each
    /// face. A fourth corner off that plane is ignored, and a concave arb comes out convex.
    pub fn to_arbn(&self) -> Arbn {
        let mut points = self.points;
        for i in 1..8 {
            let earlier = points[..i].iter().find(|&&p| length(sub(p, points[i])) < COINCIDENT);
            points[i] = *earlier.unwrap_or(&points[i]);
        }
        let middle = scale(self.points.into_iter().fold([0.0; 3], add), 1.0 / 8.0);
        let plane = |face: &[usize; 4]| {
            let origin = points[face[0]];
            let mut spokes =
                face.iter().map(|&i| sub(points[i], origin)).filter(|&v| v != [0.0; 3]);
            let first = spokes.next()?;
            let spans_a_plane = |v: &Vector| length(cross(unit(first), unit(*v))) > 1e-7;
            let normal = unit(cross(first, spokes.find(spans_a_plane)?));
            let normal = scale(normal, dot(normal, sub(origin, middle)).signum());
            Some(Half::new(normal, dot(normal, origin)))
        };
        Arbn::new(ARB8_FACES.iter().filter_map(plane).collect())
    }
}

impl Arbn {
    /// The most planes that [`corners`](Self::corners) works through.
    pub(crate) const MAX_PLANES: usize = 2048;

    /// The corners of the solid, some of them more than once. `None` if it is unbounded, or has
    /// more than 2,048 planes.
    pub fn corners(&self) -> Option<Vec<[f64; 3]>> {
        if self.planes.len() > Self::MAX_PLANES {
            return None;
        }
        let mut planes: Vec<Half> = self.planes.iter().map(Half::normalized).collect();
        let site = far_middle(&planes);
        planes.iter_mut().for_each(|plane| plane.distance -= dot(plane.normal, site));
        let (mut corners, mut has_lines) = (Vec::new(), false);
        for (i, a) in planes.iter().enumerate() {
            for b in &planes[..i] {
                let along = cross(a.normal, b.normal);
                if length(along) < ZERO {
                    continue;
                }
                has_lines = true;
                let origin = meet(a, b, &Half::new(along, 0.0));
                for end in edge_ends(&planes, origin, unit(along)).into_iter().flatten() {
                    corners.push(add(meet(a, b, end?), site));
                }
            }
        }
        has_lines.then_some(corners)
    }
}

impl Half {
    /// The same inequality with a unit normal.
    pub(crate) fn normalized(&self) -> Self {
        Self::new(unit(self.normal), self.distance / length(self.normal))
    }
}

/// The point that is nearest to all planes by least squares if it lies far out, and else zero.
/// Measured from there, the planes are as exact as those of a solid at the origin.
fn far_middle(planes: &[Half]) -> Vector {
    /// A kilometre.
    const FAR: f64 = 1e6;
    let [x, y, z] = from_fn(|axis| {
        planes.iter().fold(Half::new([0.0; 3], 0.0), |sum, plane| {
            let weight = plane.normal[axis];
            Half::new(
                add(sum.normal, scale(plane.normal, weight)),
                sum.distance + weight * plane.distance,
            )
        })
    });
    let middle = meet(&x, &y, &z);
    if length(middle).is_finite() && length(middle) > FAR { middle } else { [0.0; 3] }
}

/// The point that three planes share.
fn meet(a: &Half, b: &Half, c: &Half) -> Vector {
    let term = |p: &Half, q: &Half, r: &Half| scale(cross(q.normal, r.normal), p.distance);
    let determinant = dot(a.normal, cross(b.normal, c.normal));
    add(add(term(a, b, c), term(b, c, a)), term(c, a, b)).map(|value| value / determinant)
}

/// The planes that end the part of a line inside all of `planes`, or `None` if no part is inside.
fn edge_ends(planes: &[Half], origin: Vector, along: Vector) -> Option<[Option<&Half>; 2]> {
    let mut ends = [(f64::INFINITY, None); 2];
    let slack = 1e-12 * (1.0 + length(origin));
    for plane in planes {
        let (speed, room) = (dot(plane.normal, along), plane.distance - dot(plane.normal, origin));
        if speed.abs() < 1e-12 {
            if room < -slack {
                return None;
            }
            continue;
        }
        let end = &mut ends[usize::from(speed > 0.0)];
        if room / speed.abs() < end.0 {
            *end = (room / speed.abs(), Some(plane));
        }
        if ends[0].0 + ends[1].0 < -slack {
            return None;
        }
    }
    Some(ends.map(|end| end.1))
}

impl Ars {
    /// A skin over these rings.
    pub fn new(curves: Vec<Vec<[f64; 3]>>) -> Self {
        Self { curves }
    }
}

impl Wire for Ars {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (curves, points) = (input.count()?, input.count()?);
        input.many_with(curves, points.max(1).saturating_mul(24), |i| i.many(points)).map(Self::new)
    }

    fn write(&self, out: &mut Writer) {
        let points = self.curves.first().map_or(0, Vec::len);
        out.count(self.curves.len());
        out.count(points);
        for curve in &self.curves {
            out.require(curve.len() == points, "the curves differ in length");
            out.many(curve);
        }
    }
}
