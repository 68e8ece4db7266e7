//! Solids that are an area carried along: extrusions, revolutions and primitives.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DQuat, DVec2, DVec3};

use super::profiles::Region;
use super::surface::triangulate;
use super::{Attempt, Failure, Mesher, Piece, Surface};
use crate::step::Entity;

impl<'m> Mesher<'_, 'm> {
    /// The solid that the regions pass through from frame to frame. A loop returns to its start.
    pub(super) fn sweep(
        &mut self,
        regions: &[Region],
        frames: &[DAffine3],
        is_loop: bool,
    ) -> Attempt<Surface> {
        let mut all = Surface::default();
        for Region(rings) in regions {
            let count = rings.iter().map(Vec::len).sum::<usize>();
            self.spend_triangles(2 * count.saturating_mul(frames.len()))?;
            let mut solid = Surface { is_solid: true, ..Surface::default() };
            for frame in frames {
                let points = rings.iter().flatten();
                solid.points.extend(points.map(|point| frame.transform_point3(point.extend(0.0))));
            }
            let start_of = |section: usize| (section % frames.len() * count) as u32;
            for section in 0..frames.len() - usize::from(!is_loop) {
                let (mut near, mut far) = (start_of(section), start_of(section + 1));
                for length in rings.iter().map(|ring| ring.len() as u32) {
                    for (from, to) in (0..length).map(|corner| (corner, (corner + 1) % length)) {
                        solid.triangles.push([near + from, near + to, far + to]);
                        solid.triangles.push([near + from, far + to, far + from]);
                    }
                    (near, far) = (near + length, far + length);
                }
            }
            if !is_loop {
                let last = start_of(frames.len() - 1);
                for [a, b, c] in triangulate(rings) {
                    solid.triangles.extend([[a, c, b], [last + a, last + b, last + c]]);
                }
            }
            if solid.volume() < 0.0 {
                solid.flip();
            }
            all.append(&solid);
        }
        Ok(all)
    }

    pub(super) fn prism(&mut self, regions: &[Region], from: DVec3, to: DVec3) -> Attempt<Surface> {
        self.sweep(regions, &[from, to].map(DAffine3::from_translation), false)
    }

    pub(super) fn extrusion(&mut self, item: Entity<'m>) -> Attempt<Piece> {
        let [profile, position, direction, depth] = item.first();
        let regions = self.profile(profile)?;
        let step = self.direction(direction)?.unwrap_or(DVec3::Z) * self.length(depth)?;
        if step == DVec3::ZERO {
            return Err("an extrusion of its shape has no depth".into());
        }
        let surface = self.prism(&regions, DVec3::ZERO, step)?;
        Ok(Piece { surface, frame: self.frame(position)?, paint: None })
    }

    pub(super) fn revolution(&mut self, item: Entity<'m>) -> Attempt<Piece> {
        let [profile, position, axis, angle] = item.first();
        let angle = angle.number().ok_or("a revolution of its shape has no angle")?;
        let angle = angle * self.shop.scales.angle_unit(angle.abs());
        let (regions, axis) = (self.profile(profile)?, self.frame(axis)?);
        let surface = self.revolve(&regions, axis.translation, axis.matrix3.z_axis, angle)?;
        Ok(Piece { surface, frame: self.frame(position)?, paint: None })
    }

    fn revolve(
        &mut self,
        regions: &[Region],
        pivot: DVec3,
        axis: DVec3,
        angle: f64,
    ) -> Attempt<Surface> {
        /// A turn in a rounded degree is this close to a whole one, in radians.
        const WHOLE_TURN: f64 = 1e-4;
        let points = regions.iter().flat_map(|region| &region.0[0]);
        let reach =
            |point: &DVec2| (point.extend(0.0) - pivot).reject_from_normalized(axis).length();
        let is_loop = angle.abs() > TAU - WHOLE_TURN;
        let angle = if is_loop { TAU } else { angle };
        let steps = self.segments(points.map(reach).fold(0.0, f64::max), angle)?;
        let frame = |step: usize| {
            let turn = DQuat::from_axis_angle(axis, angle * step as f64 / steps as f64);
            DAffine3::from_rotation_translation(turn, pivot - turn * pivot)
        };
        let frames: Vec<_> = (0..steps + usize::from(!is_loop)).map(frame).collect();
        let mut solid = self.sweep(regions, &frames, is_loop)?;
        // Points on the axis have not moved.
        solid.close();
        Ok(solid)
    }

    /// An `IfcCsgPrimitive3D`.
    pub(super) fn primitive(&mut self, item: Entity<'m>) -> Attempt<Piece> {
        let [position, first, second, third] = item.first();
        let first = self.length(first)?;
        let surface = match item.kind() {
            "IfcBlock" | "IfcRectangularPyramid" => {
                let size = DVec3::new(first, self.length(second)?, self.length(third)?);
                let base = Region::rectangle(DVec2::ZERO, size.truncate())?;
                let mut solid = self.prism(&[base], DVec3::ZERO, DVec3::Z * size.z)?;
                if item.kind() == "IfcRectangularPyramid" {
                    // The pyramid stands centred on its position.
                    let half = size.with_z(0.0) / 2.0;
                    for point in &mut solid.points {
                        *point = if point.z == 0.0 { *point - half } else { DVec3::Z * size.z };
                    }
                    solid.close();
                }
                solid
            }
            "IfcRightCircularCylinder" | "IfcRightCircularCone" => {
                let base = self.disk(self.length(second)?, 0.0)?;
                let width = if item.kind() == "IfcRightCircularCone" { 0.0 } else { 1.0 };
                let top = DAffine3::from_translation(DVec3::Z * first)
                    * DAffine3::from_scale(DVec3::splat(width));
                let mut solid = self.sweep(&[base], &[DAffine3::IDENTITY, top], false)?;
                solid.close();
                solid
            }
            "IfcSphere" => {
                let steps = self.segments(first, PI)?;
                let meridian = |step| DVec2::from_angle(PI * step as f64 / steps as f64) * first;
                let half = Region::new(vec![(0..=steps).map(meridian).collect()])?;
                self.revolve(&[half], DVec3::ZERO, DVec3::X, TAU)?
            }
            _ => return Err(Failure::unsupported(item)),
        };
        Ok(Piece { surface, frame: self.frame(position)?, paint: None })
    }
}
