//! How finely the vertices of an element must be kept.

use glam::{DVec3, Vec3};
use scene_core::Geometry;

/// Rounding may change an element's area by this share.
const AREA_SHARE: f64 = 0.01;
/// The share of the precision by which it may move the centroid, which leaves room for the parts
/// that are rounded elsewhere. Shifting a whole element by half a step passes.
const MOMENT_SHARE: f64 = 0.55;
/// A micrometre, beyond which an element is not worth more bits.
const FINEST_STEP: f64 = 1.0 / (1 << 20) as f64;

/// Sums over a surface. A long, thin element that gets a little thicker at one end has its centroid
/// moved by far more than any of its vertices.
struct Moments {
    area: f64,
    centroid: DVec3,
    /// The root-mean-square distance of the surface from the centroid.
    radius: f64,
}

impl Moments {
    fn of(parts: &[Geometry], points: &mut Vec<DVec3>, place: impl Fn(DVec3) -> DVec3) -> Self {
        let mut twice_the_area = 0.0;
        let mut first = DVec3::ZERO;
        let mut second = 0.0;
        for part in parts {
            points.clear();
            points.extend(
                part.positions.iter().map(|&position| place(Vec3::from(position).as_dvec3())),
            );
            for triangle in part.triangles() {
                let [a, b, c] = triangle.map(|at| points[at as usize]);
                let (weight, sum) = ((b - a).cross(c - a).length(), a + b + c);
                twice_the_area += weight;
                first += sum * weight;
                second += weight
                    * (a.length_squared()
                        + b.length_squared()
                        + c.length_squared()
                        + sum.length_squared());
            }
        }
        let centroid = first / (3.0 * twice_the_area);
        let radius = (second / (12.0 * twice_the_area) - centroid.length_squared()).max(0.0).sqrt();
        Self { area: twice_the_area / 2.0, centroid, radius }
    }

    fn is_kept_by(&self, rounded: &Self, precision: f64) -> bool {
        // What an outline that moves by the precision can add, at least.
        let by_outline = 4.0 * precision * self.radius;
        (rounded.area - self.area).abs() <= by_outline.min(AREA_SHARE * self.area)
            && rounded.centroid.abs_diff_eq(self.centroid, MOMENT_SHARE * precision)
            && (rounded.radius - self.radius).abs() <= MOMENT_SHARE * precision
    }
}

/// As the encoder rounds. `f64::round` is a call on most machines, and this is the innermost loop.
fn round(number: f64) -> f64 {
    /// From here on every number is whole.
    const WHOLE: f64 = (1_u64 << 52) as f64;
    if number.abs() < WHOLE { (number + 0.5_f64.copysign(number)) as i64 as f64 } else { number }
}

/// The coarsest power of two that moves no vertex further than `precision`, and keeps the area,
/// centroid and size of the parts together.
pub(super) fn step_for(parts: &[Geometry], precision: f64) -> f64 {
    // A vertex moves by at most half the diagonal of a cell.
    let mut step = (2.0 * precision / 3_f64.sqrt()).log2().floor().exp2();
    let mut points = Vec::new();
    let exact = Moments::of(parts, &mut points, |point| point);
    while step > FINEST_STEP && exact.area > 0.0 {
        let per_metre = step.recip();
        let rounded =
            Moments::of(parts, &mut points, |point| (point * per_metre).map(round) * step);
        if exact.is_kept_by(&rounded, precision) {
            break;
        }
        step /= 2.0;
    }
    step
}
