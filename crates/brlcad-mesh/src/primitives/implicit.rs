//! Superellipsoids, hearts and metaballs.

use brlcad_v5::solids::{Hrt, Metaball, Superell};
use glam::{DVec2, DVec3};

use super::{Workshop, frame};
use crate::Tolerance;
use crate::bounds::Bounds;
use crate::csg::kernel;
use crate::error::Attempt;
use crate::surface::{Form, Skin, Surface, circle};

/// The most samples of a metaball's field along one axis. Their cube is the cost.
const MOST_CELLS: usize = 64;

impl Workshop<'_> {
    /// A closed surface over latitude and longitude, each given as its cosine and sine.
    fn globe(
        &self,
        axes: [[f64; 3]; 3],
        center: [f64; 3],
        point: impl Fn(DVec2, DVec2) -> (DVec3, DVec3),
    ) -> Attempt<Surface> {
        let radius = axes.iter().fold(0.0, |radius, &axis| DVec3::from(axis).length().max(radius));
        // These bend unevenly, so they get half the angle of a circle.
        let segments =
            Tolerance { angle: self.tolerance.angle / 2.0, ..self.tolerance }.circle(radius);
        self.reserve(&[segments, segments])?;
        let circle = circle(segments);
        let mut skin = Skin::default();
        for latitude in circle[..=segments / 2].iter().map(|from_pole| -from_pole.perp()) {
            skin.ring(circle.iter().map(|&longitude| point(latitude, longitude)));
        }
        Ok(skin.finish(Form::Closed).transformed(&frame(axes, center)))
    }

    pub(super) fn superell(&self, superell: &Superell) -> Attempt<Surface> {
        // A point of the superellipse with this exponent, and its normal there.
        let curve = |at: DVec2, exponent: f64| {
            let power = |v: DVec2, p: f64| {
                v.map(|v| if v == 0.0 { 0.0 } else { v.signum() * v.abs().powf(p) })
            };
            // Powers crowd points into the corners, which leaves boxy sides too few; rays do not.
            let point = match exponent < 1.0 {
                true => {
                    let edge = at / at.abs().max_element();
                    edge / power(edge.abs(), 2.0 / exponent).element_sum().powf(exponent / 2.0)
                }
                false => power(at, exponent),
            };
            (point, power(point, 2.0 / exponent - 1.0))
        };
        self.globe(superell.axes, superell.center, |latitude, longitude| {
            let (up, up_normal) = curve(latitude, superell.north_south);
            let (around, normal) = curve(longitude, superell.east_west);
            ((around * up.x).extend(up.y), (normal * up_normal.x).extend(up_normal.y))
        })
    }

    pub(super) fn heart(&self, heart: &Hrt) -> Attempt<Surface> {
        // The cube root of the heart's equation, whose gradient does not vanish on the equator.
        let field = |p: DVec3| {
            let square = p * p;
            square.x + 2.25 * square.y + square.z
                - 1.0
                - p.z * (square.x + 0.1125 * square.y).cbrt()
        };
        self.globe(heart.axes, heart.center, |latitude, longitude| {
            let ray = (longitude * DVec2::new(1.0, 2.0 / 3.0) * latitude.x).extend(latitude.y);
            let mut range = [0.0, 2.0];
            for _ in 0..50 {
                let middle = f64::midpoint(range[0], range[1]);
                range[usize::from(field(ray * middle) > 0.0)] = middle;
            }
            (ray * range[0], gradient(field, ray * range[0], 1e-6))
        })
    }

    pub(super) fn metaball(&self, metaball: &Metaball) -> Attempt<Surface> {
        let field = |at: DVec3| {
            let terms = metaball.points.iter().map(|point| {
                let (distance, strength) =
                    (at.distance_squared(point.position.into()), point.strength);
                match metaball.method {
                    1 => strength * strength.abs() / distance.max(1e-30),
                    _ => (point.blobbiness * (1.0 - distance / strength.powi(2))).exp(),
                }
            });
            // Squashing the poles of the field makes interpolating it accurate.
            let ratio = terms.filter(|term| !term.is_nan()).sum::<f64>() / metaball.threshold;
            1.0 - 1.0 / ratio.clamp(1e-6, 1e12).sqrt()
        };
        let bounds = reach(metaball)?;
        let segments = self.tolerance.circle(bounds.diagonal() / 2.0);
        let cells = segments.clamp(8, MOST_CELLS);
        self.reserve(&[cells, cells, cells * metaball.points.len().max(20) / 200])?;
        let step = bounds.size().max_element() / cells as f64;
        let (positions, triangles) = kernel::level_set(field, bounds.grown(step), step);
        let normal = |&at: &DVec3| -gradient(field, at, 1e-4 * step).normalize_or_zero().as_vec3();
        let normals = positions.iter().map(normal).collect();
        Ok(Surface::smooth(positions, normals, triangles))
    }
}

/// A box that holds the whole metaball.
fn reach(metaball: &Metaball) -> Attempt<Bounds> {
    let (points, threshold) = (&metaball.points, metaball.threshold);
    let total: f64 = points.iter().map(|point| point.strength.max(0.0).powi(2)).sum();
    let mut bounds = Bounds::EMPTY;
    for point in points {
        let radius = match metaball.method {
            1 => (total / threshold).sqrt(),
            _ if point.blobbiness <= 0.0 => return Err("its field does not fall off".into()),
            _ => {
                let spread = (points.len() as f64 / threshold).ln() / point.blobbiness;
                point.strength.abs() * (1.0 + spread).max(0.0).sqrt()
            }
        };
        bounds = bounds.union(Bounds::around([point.position.into()]).grown(radius));
    }
    match bounds.diagonal() {
        size if size > 1e-9 * bounds.reach() && size < 1e19 => Ok(bounds),
        _ => Err("its field reaches the threshold nowhere or everywhere".into()),
    }
}

fn gradient(field: impl Fn(DVec3) -> f64, at: DVec3, step: f64) -> DVec3 {
    DVec3::AXES.map(|axis| field(at + axis * step) - field(at - axis * step)).into()
}
