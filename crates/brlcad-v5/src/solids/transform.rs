//! How a matrix reaches each primitive.

use super::*;
use crate::vector::{add, cross, dot, frame, length, scale, unit};
use crate::{Body, Matrix};

impl Body {
    /// Applies a matrix to a primitive's parameters, as BRL-CAD does before it traces one.
    ///
    /// This is not always the same as moving the surface: radii are scaled by element 15 alone,
    /// and a plate's thickness and a revolved profile by nothing. Gives `false`, and changes
    /// nothing, for bodies that are not primitives with stored coordinates: breps, submodels,
    /// combinations and those without a shape.
    pub fn transform(&mut self, matrix: &Matrix) -> bool {
        let apply = Placement(matrix);
        match self {
            Self::Ell(Ell { center, axes })
            | Self::Sph(Ell { center, axes })
            | Self::Superell(Superell { center, axes, .. })
            | Self::Hrt(Hrt { center, axes, .. }) => apply.frame(center, axes, []),
            Self::Tgc(s) | Self::Rec(s) => {
                let axes = s.base_axes.iter_mut().chain(&mut s.top_axes).chain([&mut s.height]);
                apply.frame(&mut s.base, axes, []);
            }
            Self::Tor(s) => {
                apply.frame(
                    &mut s.center,
                    [&mut s.normal],
                    [&mut s.ring_radius, &mut s.tube_radius],
                );
            }
            Self::Eto(s) => {
                let radii = [&mut s.ring_radius, &mut s.minor_radius];
                apply.frame(&mut s.center, [&mut s.normal, &mut s.major_axis], radii);
            }
            Self::Part(s) => {
                apply.frame(&mut s.base, [&mut s.height], [&mut s.base_radius, &mut s.top_radius]);
            }
            Self::Rpc(s) => {
                apply.frame(&mut s.base, [&mut s.height, &mut s.breadth], [&mut s.half_width]);
            }
            Self::Rhc(s) => {
                let lengths = [&mut s.half_width, &mut s.apex_distance];
                apply.frame(&mut s.base, [&mut s.height, &mut s.breadth], lengths);
            }
            Self::Epa(s) => {
                apply.frame(&mut s.base, [&mut s.height, &mut s.major_direction], &mut s.radii);
            }
            Self::Ehy(s) => {
                let lengths = s.radii.iter_mut().chain([&mut s.apex_distance]);
                apply.frame(&mut s.base, [&mut s.height, &mut s.major_direction], lengths);
            }
            Self::Hyp(s) => {
                apply.frame(&mut s.base, [&mut s.height, &mut s.major_axis], [&mut s.minor_radius]);
            }
            Self::Cline(s) => {
                apply.frame(&mut s.base, [&mut s.height], [&mut s.radius, &mut s.thickness]);
            }
            Self::Pipe(s) => s.points.iter_mut().for_each(|p| {
                let sizes = [&mut p.inner_diameter, &mut p.outer_diameter, &mut p.bend_radius];
                apply.frame(&mut p.position, [], sizes);
            }),
            Self::Metaball(s) => {
                s.points
                    .iter_mut()
                    .for_each(|p| apply.frame(&mut p.position, [], [&mut p.strength]));
            }
            Self::Half(s) => apply.plane(s),
            Self::Arbn(s) => s.planes.iter_mut().for_each(|p| {
                *p = p.normalized();
                apply.plane(p);
            }),
            Self::Arb8(s) => apply.points(&mut s.points),
            Self::Ars(s) => s.curves.iter_mut().for_each(|curve| apply.points(curve)),
            Self::Bot(s) => apply.bot(s),
            Self::Nmg(s) => {
                s.records.iter_mut().for_each(|record| apply.nmg_record(record));
                s.visit_control_points(|points, coordinates| {
                    apply.control_points(points, coordinates);
                });
            }
            Self::Bspline(s) => {
                s.surfaces
                    .iter_mut()
                    .for_each(|it| apply.control_points(&mut it.points, it.coordinates));
            }
            Self::Pnts(s) => {
                apply.points(&mut s.positions);
                apply.normals(&mut s.normals);
            }
            Self::Sketch(s) => apply.frame(&mut s.origin, &mut s.axes, []),
            Self::Extrude(s) => {
                apply.frame(&mut s.origin, s.axes.iter_mut().chain([&mut s.height]), []);
            }
            Self::Revolve(s) => apply.frame(&mut s.origin, [&mut s.axis, &mut s.start], []),
            Self::Dsp(Dsp { matrix: grid, .. })
            | Self::Ebm(Ebm { matrix: grid, .. })
            | Self::Vol(Vol { matrix: grid, .. }) => *grid = *matrix * *grid,
            _ => return false,
        }
        true
    }
}

struct Placement<'a>(&'a Matrix);

impl Placement<'_> {
    fn frame<'v>(
        &self,
        origin: &mut [f64; 3],
        vectors: impl IntoIterator<Item = &'v mut [f64; 3]>,
        lengths: impl IntoIterator<Item = &'v mut f64>,
    ) {
        *origin = self.0.point(*origin);
        vectors.into_iter().for_each(|vector| *vector = self.0.vector(*vector));
        lengths.into_iter().for_each(|length| *length /= self.0.0[15]);
    }

    fn points(&self, points: &mut [[f64; 3]]) {
        points.iter_mut().for_each(|point| *point = self.0.point(*point));
    }

    fn normals(&self, normals: &mut [[f64; 3]]) {
        for normal in normals.iter_mut().filter(|normal| length(**normal) > 0.0) {
            *normal = unit(self.0.vector(*normal));
        }
    }

    /// BRL-CAD moves the normal like any vector, not by the inverse transpose.
    fn plane(&self, plane: &mut Half) {
        let point = self.0.point(scale(plane.normal, plane.distance));
        let normal = unit(self.0.vector(plane.normal));
        *plane = Half::new(normal, dot(normal, point));
    }

    fn bot(&self, bot: &mut Bot) {
        self.points(&mut bot.vertices);
        bot.normals.iter_mut().for_each(|normals| self.normals(&mut normals.values));
        let is_mirror = self.0.is_mirror();
        bot.orientation = match bot.orientation {
            Orientation::CounterClockwise if is_mirror => Orientation::Clockwise,
            Orientation::Clockwise if is_mirror => Orientation::CounterClockwise,
            unchanged => unchanged,
        };
    }

    fn nmg_record(&self, record: &mut NmgRecord) {
        let (vectors, rest) = record.reals.as_chunks_mut();
        match (&record.tag, vectors, rest) {
            (b"Nv_g", points, _) => self.points(points),
            (b"Nvua", normals, _) => self.normals(normals),
            (b"Negl", [point, direction], _) => self.frame(point, [direction], []),
            (b"Nfgp", [normal], [distance]) => {
                let point = self.0.point(scale(*normal, *distance));
                let [u, v] = frame(*normal).map(|tangent| self.0.vector(tangent));
                let across = unit(cross(u, v));
                *normal = scale(across, dot(across, self.0.vector(*normal)).signum());
                *distance = dot(*normal, point);
            }
            _ => {}
        }
    }

    fn control_points(&self, numbers: &mut [f64], coordinates: u32) {
        let [.., offset] = self.0.columns();
        for point in numbers.chunks_exact_mut(coordinates.max(3) as usize) {
            let weight = point.get(3).copied().unwrap_or(1.0);
            let turned = self.0.vector([point[0], point[1], point[2]]);
            point[..3].copy_from_slice(&add(turned, scale(offset, weight)));
        }
    }
}
