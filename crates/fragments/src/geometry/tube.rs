//! Meshing of circle extrusions.

use std::f64::consts::TAU;

use glam::DVec3;

use super::widen;
use crate::{AxisPart, CircleExtrusion, Mesh, Tolerance};

/// A place on a centre line, with two unit vectors across it such that `u × v` points forward.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub(super) center: DVec3,
    u: DVec3,
    v: DVec3,
}

/// `steps + 1` evenly spaced stations of a sound wire or arc.
pub(super) fn stations(part: &AxisPart, steps: usize) -> impl Iterator<Item = Station> {
    (0..=steps).filter_map(move |step| {
        let along = step as f64 / steps as f64;
        match *part {
            AxisPart::Wire(from, to) => {
                let (u, v) = (widen(to) - widen(from)).normalize().any_orthonormal_pair();
                Some(Station { center: widen(from).lerp(widen(to), along), u, v })
            }
            AxisPart::Arc { center, radius, normal, start, aperture } => {
                let normal = widen(normal).normalize() * f64::from(aperture.signum());
                let sideways = normal.cross(widen(start)).normalize();
                let (sin, cos) = (sweep(aperture) * along).sin_cos();
                let outward = sideways.cross(normal) * cos + sideways * sin;
                let center = widen(center) + outward * f64::from(radius);
                Some(Station { center, u: normal, v: outward })
            }
            AxisPart::WireSet(_) => None,
        }
    })
}

fn sweep(aperture: f32) -> f64 {
    f64::from(aperture.abs()).min(TAU)
}

/// How many segments keep `angle` of a circle within the tolerance.
fn segments(radius: f64, angle: f64, tolerance: Tolerance) -> usize {
    const FINEST: f64 = TAU / 512.0;
    const COARSEST: f64 = TAU / 6.0;
    let by_distance = 2.0 * (1.0 - (tolerance.distance / radius).min(1.0)).acos();
    let step = by_distance.min(tolerance.angle).clamp(FINEST, COARSEST);
    ((angle / step - 1e-6).ceil() as usize).max(1)
}

/// Each wire or arc with its tube's radius, its number of sides and its number of steps.
fn pieces(
    extrusion: &CircleExtrusion,
    tolerance: Tolerance,
) -> impl Iterator<Item = (AxisPart, f64, usize, usize)> {
    extrusion.axes.iter().flat_map(move |axis| {
        let sides = segments(axis.radius, TAU, tolerance);
        axis.wires_and_arcs().map(move |part| {
            let steps = match part {
                AxisPart::Arc { radius, aperture, .. } => {
                    segments(f64::from(radius) + axis.radius, sweep(aperture), tolerance)
                }
                _ => 1,
            };
            (part, axis.radius, sides, steps)
        })
    })
}

impl CircleExtrusion {
    pub(crate) fn triangle_count(&self, tolerance: Tolerance) -> u64 {
        let count = |(_, _, sides, steps)| (2 * sides * steps + 2 * (sides - 2)) as u64;
        pieces(self, tolerance).map(count).sum()
    }
}

pub(super) fn mesh(extrusion: &CircleExtrusion, tolerance: Tolerance) -> Mesh {
    let mut mesh = Mesh { damaged_parts: extrusion.damaged_parts(), ..Mesh::default() };
    let mut circle = Vec::new();
    for (part, radius, sides, steps) in pieces(extrusion, tolerance) {
        if circle.len() != sides {
            circle = (0..sides).map(|side| (TAU * side as f64 / sides as f64).sin_cos()).collect();
        }
        let mut tube = Tube { mesh: &mut mesh, circle: &circle, radius };
        for (step, station) in stations(&part, steps).enumerate() {
            if step == 0 {
                tube.add_cap(station, false);
            }
            tube.add_ring(station, None);
            if step > 0 {
                tube.join_last_rings();
            }
            if step == steps {
                tube.add_cap(station, true);
            }
        }
    }
    mesh
}

struct Tube<'a> {
    mesh: &'a mut Mesh,
    circle: &'a [(f64, f64)],
    radius: f64,
}

impl Tube<'_> {
    /// Adds vertices around a station, with radial normals unless one is given.
    fn add_ring(&mut self, station: Station, normal: Option<DVec3>) {
        for &(sin, cos) in self.circle {
            let radial = station.u * cos + station.v * sin;
            self.mesh.positions.push((station.center + radial * self.radius).as_vec3().into());
            self.mesh.normals.push(normal.unwrap_or(radial).as_vec3().into());
        }
    }

    fn join_last_rings(&mut self) {
        let sides = self.circle.len() as u32;
        let behind = self.mesh.positions.len() as u32 - 2 * sides;
        for side in 0..sides {
            let (a, b) = (behind + side, behind + (side + 1) % sides);
            self.mesh.triangles.extend([[a, b, b + sides], [a, b + sides, a + sides]]);
        }
    }

    fn add_cap(&mut self, station: Station, faces_forward: bool) {
        let first = self.mesh.positions.len() as u32;
        let forward = station.u.cross(station.v);
        self.add_ring(station, Some(if faces_forward { forward } else { -forward }));
        for next in first + 1..first + self.circle.len() as u32 - 1 {
            let [b, c] = if faces_forward { [next, next + 1] } else { [next + 1, next] };
            self.mesh.triangles.push([first, b, c]);
        }
    }
}
