//! Pipes and wires.

use brlcad_v5::solids::{Pipe, PipePoint};
use glam::{DQuat, DVec3};

use super::Workshop;
use crate::error::Attempt;
use crate::surface::{COINCIDENT, Form, Skin, Surface, across, circle, sample_count};

/// A cross-section of the pipe.
#[derive(Clone, Copy)]
struct Station {
    center: DVec3,
    /// Turns the first cross-section into this one.
    turn: DQuat,
    /// The outer and the inner radius.
    radii: [f64; 2],
}

impl Workshop<'_> {
    pub(super) fn pipe(&self, pipe: &Pipe) -> Attempt<Surface> {
        let mut points = pipe.points.clone();
        points.dedup_by(|a, b| DVec3::from(a.position).distance(b.position.into()) < COINCIDENT);
        let [first, second, ..] = points[..] else { return Err("it has no length".into()) };
        let widest = points.iter().fold(0.0, |radius, point| radii(point)[0].max(radius));
        let segments = self.tolerance.circle(widest);
        let stations = self.stations(&points, segments)?;

        let axis = (DVec3::from(second.position) - DVec3::from(first.position)).normalize();
        let [x, y] = across(axis);
        let spokes: Vec<_> = circle(segments).iter().map(|p| x * p.x + y * p.y).collect();
        // Out along the outside, and back through the bore.
        let mut walls: Vec<_> =
            stations.iter().map(|station| (station, station.radii[0])).collect();
        if stations.iter().any(|station| station.radii[1] > 0.0) {
            walls.extend(stations.iter().rev().map(|station| (station, station.radii[1])));
            walls.push(walls[0]);
        }
        let mut skin = Skin::default();
        for band in walls.windows(2) {
            let [(from, from_radius), (to, to_radius)] = [band[0], band[1]];
            let advance = (to.center - from.center).dot(from.turn * axis);
            for &(station, radius) in
                band.iter().filter(|_| advance != 0.0 || from_radius != to_radius)
            {
                skin.ring(spokes.iter().map(|&spoke| {
                    let normal = spoke * advance + axis * (from_radius - to_radius);
                    (station.center + station.turn * spoke * radius, station.turn * normal)
                }));
            }
        }
        Ok(skin.finish(Form::Closed).without_unused_vertices())
    }

    fn stations(&self, points: &[PipePoint], segments: usize) -> Attempt<Vec<Station>> {
        let mut stations: Vec<Station> = Vec::new();
        let mut turn = DQuat::IDENTITY;
        for (index, point) in points.iter().enumerate() {
            let (corner, radii) = (DVec3::from(point.position), radii(point));
            let toward =
                |i: usize| Some((DVec3::from(points.get(i)?.position) - corner).normalize());
            let legs = toward(index.wrapping_sub(1)).zip(toward(index + 1));
            let bend = legs.filter(|(back, on)| back.cross(*on).length() > 1e-7);
            let mut arc = vec![Station { center: corner, turn, radii }];
            let mut steps = 0;
            if let Some((back, on)) = bend {
                let (angle, radius) = ((-back).angle_between(on), point.bend_radius.max(0.0));
                let (axis, start) =
                    (on.cross(back).normalize(), corner + back * radius * (angle / 2.0).tan());
                let pivot = corner + (back + on).normalize() * radius / (angle / 2.0).cos();
                steps = self.tolerance.arc(radius + radii[0], angle);
                self.reserve(&[4, steps, segments])?;
                let station =
                    |by| Station { center: pivot + by * (start - pivot), turn: by * turn, radii };
                arc = sample_count(0.0, angle, steps)
                    .map(|t| station(DQuat::from_axis_angle(axis, t)))
                    .collect();
                turn = arc[steps].turn.normalize();
            }
            self.reserve(&[4, segments])?;
            // Where two bends meet, rounding must not leave a run that is tiny or goes backwards.
            if let Some((last, back)) = stations.last().zip(toward(index.wrapping_sub(1)))
                && (last.center - arc[0].center).dot(back).abs() < COINCIDENT.max(1e-4 * radii[0])
            {
                (arc[0].center, arc[0].turn) = (last.center, last.turn);
            }
            stations.extend(&arc[..=steps]);
        }
        Ok(stations)
    }
}

fn radii(point: &PipePoint) -> [f64; 2] {
    [point.outer_diameter / 2.0, point.inner_diameter.max(0.0) / 2.0]
}
