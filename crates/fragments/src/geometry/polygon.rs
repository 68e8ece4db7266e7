//! Triangulation of one profile.

use earcut::Earcut;
use glam::DVec3;

use super::widen;
use crate::Profile;

/// Keeps its buffers from one profile to the next.
#[derive(Default)]
pub(super) struct Triangulator {
    earcut: Earcut<f64>,
    hole_starts: Vec<u32>,
    indices: Vec<u32>,
}

/// Twice the ring's area, as a vector along its normal.
#[inline(always)]
pub(super) fn area_vector(ring: &[u32], points: &[[f32; 3]]) -> DVec3 {
    let [first, second, rest @ ..] = ring else { return DVec3::ZERO };
    let origin = widen(points[*first as usize]);
    let mut previous = widen(points[*second as usize]) - origin;
    let mut sum = DVec3::ZERO;
    for &index in rest {
        let next = widen(points[index as usize]) - origin;
        sum += previous.cross(next);
        previous = next;
    }
    sum
}

/// For each diagonal of a quad, a–c then b–d, a number that is positive if it lies inside.
#[inline]
fn diagonals(quad: [u32; 4], points: &[[f32; 3]]) -> (f64, f64) {
    let [a, b, c, d] = quad.map(|index| widen(points[index as usize]));
    ((b - a).cross(c - a).dot((c - a).cross(d - a)), (c - b).cross(d - b).dot((d - b).cross(a - b)))
}

/// That Open's library tests one diagonal of a quad and then cuts along the other.
pub(super) fn is_overfilled_quad(profile: Profile<'_>, points: &[[f32; 3]]) -> bool {
    let (Ok(quad), 0) = (profile.corners.try_into(), profile.holes().len()) else { return false };
    let (tested, cut) = diagonals(quad, points);
    tested > 0.0 && cut < 0.0
}

impl Triangulator {
    /// The triangles of an undamaged profile that faces `normal`, as positions among its corners.
    #[inline]
    pub(super) fn triangulate(
        &mut self,
        profile: Profile<'_>,
        points: &[[f32; 3]],
        normal: DVec3,
    ) -> &[[u32; 3]] {
        match (profile.outline(), profile.holes().len()) {
            ([] | [_] | [_, _], _) => &[],
            ([_, _, _], 0) => &[[0, 1, 2]],
            (&[a, b, c, d], 0) => match diagonals([a, b, c, d], points) {
                (ac, bd) if ac > 0.0 && bd >= 0.0 => &[[0, 1, 3], [3, 1, 2]],
                (ac, _) if ac > 0.0 => &[[0, 1, 2], [0, 2, 3]],
                _ => self.clip_ears(profile, points, normal),
            },
            _ => self.clip_ears(profile, points, normal),
        }
    }

    fn clip_ears(
        &mut self,
        profile: Profile<'_>,
        points: &[[f32; 3]],
        normal: DVec3,
    ) -> &[[u32; 3]] {
        let size = normal.abs();
        let dropped = if size.z >= size.x.max(size.y) { 2 } else { usize::from(size.y >= size.x) };
        let (u, v) = ((dropped + 1) % 3, (dropped + 2) % 3);
        let (u, v) = if normal[dropped] < 0.0 { (v, u) } else { (u, v) };
        let flat = |index: u32| [u, v].map(|axis| f64::from(points[index as usize][axis]));

        let hole_count = profile.holes().len();
        self.hole_starts.clear();
        self.hole_starts.extend(profile.ring_ends[..hole_count].iter().map(|e| e - profile.start));
        let corners = profile.corners.iter().copied().map(flat);
        self.earcut.earcut(corners, &self.hole_starts, &mut self.indices);
        // Earcut winds counter-clockwise in the plane, which the choice of axes made the front.
        self.indices.as_chunks().0
    }
}
