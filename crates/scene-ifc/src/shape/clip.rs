//! Cutting a surface that encloses no volume, which the boolean kernel refuses.

use std::f64::consts::TAU;

use glam::DVec3;

use super::surface::{Extent, area_vector};
use super::{Attempt, Mesher, Surface};

/// A corner this close to a plane, in metres, lies in it.
const IN_PLANE: f64 = 1e-9;

/// The parts of a convex polygon behind and before a plane, if the plane divides it.
fn divide(polygon: &[DVec3], point: DVec3, normal: DVec3) -> Option<[Vec<DVec3>; 2]> {
    let height = |corner: DVec3| {
        Some(normal.dot(corner - point)).filter(|h| h.abs() > IN_PLANE).unwrap_or(0.0)
    };
    let has_side = |sign: f64| polygon.iter().any(|&corner| sign * height(corner) > 0.0);
    (has_side(-1.0) && has_side(1.0)).then(|| {
        [-1.0, 1.0].map(|sign| {
            let mut part = Vec::new();
            for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                let (start, end) = (sign * height(from), sign * height(to));
                part.extend((start >= 0.0).then_some(from));
                part.extend((start * end < 0.0).then(|| from.lerp(to, start / (start - end))));
            }
            part
        })
    })
}

/// Whether a closed surface goes round a point: its solid angle is then a whole sphere.
fn encloses(solid: &Surface, point: DVec3) -> bool {
    let half_angle = |triangle: &[u32; 3]| {
        let [a, b, c] = solid.corners(triangle).map(|corner| (corner - point).normalize_or_zero());
        a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    };
    solid.triangles.iter().map(half_angle).sum::<f64>() > TAU / 2.0
}

impl Mesher<'_, '_> {
    /// Keeps what lies inside a solid, or else what lies outside, and says whether any was lost.
    pub(super) fn clip(
        &mut self,
        surface: &mut Surface,
        solid: &Surface,
        keep_inside: bool,
    ) -> Attempt<bool> {
        let reach = solid.extent();
        let mut kept = Surface {
            points: surface.points.clone(),
            is_curved: surface.is_curved,
            ..Surface::default()
        };
        let mut has_lost = false;
        for triangle in &surface.triangles {
            let corners = surface.corners(triangle);
            if !keep_inside && !Extent::of(corners).overlaps(&reach, 0.0) {
                kept.triangles.push(*triangle);
                continue;
            }
            let mut parts = vec![corners.to_vec()];
            for face in solid.triangles.iter().map(|face| solid.corners(face)) {
                let (extent, normal) =
                    (Extent::of(face), area_vector(face.into_iter()).normalize_or_zero());
                self.spend(parts.len())?;
                for index in 0..parts.len() {
                    if Extent::of(parts[index].iter().copied()).overlaps(&extent, -IN_PLANE)
                        && let Some([behind, before]) = divide(&parts[index], face[0], normal)
                    {
                        parts[index] = behind;
                        parts.push(before);
                    }
                }
            }
            let count = parts.len();
            self.spend(count * solid.triangles.len())?;
            self.spend_triangles(count - 1)?;
            parts.retain(|part| {
                encloses(solid, part.iter().sum::<DVec3>() / part.len() as f64) == keep_inside
            });
            if parts.len() == count {
                kept.triangles.push(*triangle);
                continue;
            }
            has_lost = true;
            for part in parts {
                let first = kept.points.len() as u32;
                kept.triangles.extend(
                    (2..part.len() as u32).map(|last| [first, first + last - 1, first + last]),
                );
                kept.points.extend(part);
            }
        }
        if has_lost {
            kept.compact();
            *surface = kept;
        }
        Ok(has_lost)
    }
}
