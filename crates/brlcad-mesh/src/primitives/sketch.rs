//! Sketches, and their extrusions and revolutions.

use std::f64::consts::TAU;

use brlcad_v5::solids::{Drawing, Extrude, Revolve, Segment, Sketch};
use glam::{DVec2, DVec3, DVec4};

use super::{Drawn, Workshop, frame};
use crate::bounds::Bounds;
use crate::error::Attempt;
use crate::nurbs::Spline;
use crate::surface::{Area, Surface, Welder, circle, sample_count};

type Line = [DVec2; 2];

impl Workshop<'_> {
    pub(super) fn sketch_lines(&self, sketch: &Sketch) -> Attempt<Drawn> {
        let frame = frame([sketch.axes[0], sketch.axes[1], [0.0; 3]], sketch.origin);
        let place = |line: Line| line.map(|at| frame.transform_point3(at.extend(0.0)));
        let lines = self.outline(&sketch.drawing, frame.x_axis.length())?;
        Ok(Drawn { lines: lines.into_iter().map(place).collect(), ..Drawn::default() })
    }

    pub(super) fn extrude(&self, extrude: &Extrude, sketch: &Sketch) -> Attempt<Surface> {
        let frame = frame([extrude.axes[0], extrude.axes[1], extrude.height], extrude.origin);
        let scale = frame.x_axis.length().max(frame.y_axis.length());
        let area = Area::enclosed_by(&self.outline(&sketch.drawing, scale)?)?;
        if area.triangles.is_empty() {
            return Err("its sketch encloses no area".into());
        }
        Ok(area.extrude(frame, self.crease(&sketch.drawing)))
    }

    pub(super) fn revolve(&self, revolve: &Revolve, sketch: &Sketch) -> Attempt<Drawn> {
        let mut lines = self.outline(&sketch.drawing, 1.0)?;
        lines.extend(loose_ends(&lines).into_iter().map(|end| [end, end.with_x(0.0)]));
        let radius = lines.as_flattened().iter().fold(0.0, |radius, at| at.x.abs().max(radius));
        let angle = if revolve.angle > TAU - 1e-9 { TAU } else { revolve.angle };
        let steps = self.tolerance.arc(radius, angle);
        self.reserve(&[2, steps, lines.len() + 1])?;

        let axis = DVec3::from(revolve.axis).normalize();
        let start = DVec3::from(revolve.start).reject_from(axis).normalize();
        let mut surfaces = Vec::new();
        for side in [1.0, -1.0] {
            let at_angle = |angle: f64| {
                let spoke = start.rotate_axis(axis, angle % TAU) * side;
                frame([spoke, axis, axis.cross(spoke)], revolve.origin)
            };
            let frames: Vec<_> = sample_count(0.0, angle, steps).map(at_angle).collect();
            let area = Area::enclosed_by(&one_side(&lines, side))?;
            if !area.triangles.is_empty() {
                surfaces.push(area.sweep(&frames, self.crease(&sketch.drawing)));
            }
        }
        if surfaces.is_empty() {
            Err("its sketch encloses no area".into())
        } else {
            Ok(surfaces.into())
        }
    }

    /// The turn below which an outline is shaded as smooth.
    fn crease(&self, drawing: &Drawing) -> f64 {
        let is_polygon = drawing.segments.iter().all(|segment| matches!(segment, Segment::Line(_)));
        if is_polygon { 0.0 } else { 1.5 * self.tolerance.angle }
    }

    /// The curves as straight pieces, whose ends are equal wherever they coincide. One unit of
    /// the drawing is `scale` millimetres.
    fn outline(&self, drawing: &Drawing, scale: f64) -> Attempt<Vec<Line>> {
        let vertices = drawing.vertices.iter().map(|&at| DVec2::from(at).extend(0.0));
        let mut welder = Welder::for_size(Bounds::around(vertices.clone()).diagonal());
        let indices: Vec<u32> = vertices.map(|vertex| welder.add(vertex)).collect();
        let mut lines = Vec::new();
        for segment in &drawing.segments {
            let vertex = |&i: &u32| welder.points[indices[i as usize] as usize].truncate();
            let points: Vec<DVec2> = segment.vertices().iter().map(vertex).collect();
            let path = match segment {
                Segment::Line(_) => points,
                Segment::Arc { radius, .. } if *radius <= 0.0 => {
                    self.whole_circle(points[1], points[0], scale)?
                }
                Segment::Arc { clockwise, center_is_left, radius, .. } => self.arc(
                    [points[0], points[1]],
                    *radius,
                    [*clockwise != 0, *center_is_left != 0],
                    scale,
                )?,
                Segment::Bezier(_) => {
                    let knots = [0.0, 1.0].map(|end| vec![end; points.len()]).concat();
                    self.spline(&points, &[], knots, scale)?
                }
                Segment::Nurb { knots, weights, .. } => {
                    self.spline(&points, weights, knots.clone(), scale)?
                }
                _ => continue,
            };
            lines.extend(path.windows(2).map(|ends| [ends[0], ends[1]]).filter(|l| l[0] != l[1]));
        }
        Ok(lines)
    }

    fn whole_circle(&self, center: DVec2, start: DVec2, scale: f64) -> Attempt<Vec<DVec2>> {
        let segments = self.tolerance.circle(start.distance(center) * scale);
        self.reserve(&[4, segments])?;
        let rest =
            circle(segments).into_iter().skip(1).map(|turn| center + turn.rotate(start - center));
        Ok([start].into_iter().chain(rest).chain([start]).collect())
    }

    fn arc(
        &self,
        [start, end]: Line,
        radius: f64,
        flags: [bool; 2],
        scale: f64,
    ) -> Attempt<Vec<DVec2>> {
        let [clockwise, center_is_left] = flags;
        let half = (end - start) / 2.0;
        let rise = half.perp().normalize_or_zero()
            * (radius * radius - half.length_squared()).max(0.0).sqrt();
        let center = start + half + if center_is_left { rise } else { -rise };
        let (from, to) = (start - center, end - center);
        let turn = (to.to_angle() - from.to_angle()).rem_euclid(TAU);
        let sweep = if clockwise && turn > 0.0 { turn - TAU } else { turn };
        let steps = self.tolerance.arc(radius * scale, sweep).max(2);
        self.reserve(&[4, steps])?;
        let mut path: Vec<_> = sample_count(0.0, sweep, steps)
            .map(|t| center + DVec2::from_angle(t).rotate(from))
            .collect();
        (path[0], path[steps]) = (start, end);
        Ok(path)
    }

    fn spline(
        &self,
        points: &[DVec2],
        weights: &[f64],
        knots: Vec<f64>,
        scale: f64,
    ) -> Attempt<Vec<DVec2>> {
        let weighted = |(i, at): (usize, &DVec2)| {
            DVec4::new(at.x, at.y, 0.0, 1.0) * weights.get(i).unwrap_or(&1.0)
        };
        let spline = Spline::new(knots, points.iter().enumerate().map(weighted).collect())?;
        let parameters = self.sample(|t| spline.at(t) * scale, &spline.breaks())?;
        self.reserve(&[4, parameters.len()])?;
        let mut path: Vec<_> = parameters.into_iter().map(|t| spline.at(t).truncate()).collect();
        // A clamped curve ends at its control points, but for rounding.
        for (index, control) in [(0, points[0]), (path.len() - 1, points[points.len() - 1])] {
            if path[index].abs_diff_eq(control, 1e-9 * (1.0 + control.length())) {
                path[index] = control;
            }
        }
        Ok(path)
    }
}

/// The points where an odd number of lines end.
fn loose_ends(lines: &[Line]) -> Vec<DVec2> {
    let mut ends: Vec<DVec2> = lines.as_flattened().iter().map(|&end| end + 0.0).collect();
    ends.sort_unstable_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
    ends.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect()
}

/// The outline on one side of the axis, mirrored to positive x and closed along the axis.
fn one_side(lines: &[Line], side: f64) -> Vec<Line> {
    let size = lines.as_flattened().iter().fold(0.0, |size, at| at.x.abs().max(size));
    let mirror = |at: DVec2| at.with_x(if at.x.abs() < 1e-9 * size { 0.0 } else { at.x * side });
    let mut kept = Vec::new();
    let mut spokes = Vec::new();
    for [a, b] in lines.iter().map(|line| line.map(mirror)).filter(|[a, b]| a.x > 0.0 || b.x > 0.0)
    {
        let clip =
            |at: DVec2| if at.x < 0.0 { a.lerp(b, a.x / (a.x - b.x)).with_x(0.0) } else { at };
        let line = [clip(a), clip(b)];
        if a.y == b.y { spokes.push(line) } else { kept.push(line) }
    }
    // Level lines that overlap cancel out, so only what lies between their odd ends remains.
    kept.extend(loose_ends(&spokes).as_chunks().0);
    let on_axis = loose_ends(&kept);
    kept.extend(on_axis.as_chunks().0);
    kept
}
