//! Curves to points.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec2, DVec3, DVec4};

use super::frames::vector;
use super::{Attempt, COINCIDENT, Mesher};
use crate::step::{Entity, Param};

/// Splines of a higher degree are no exporter's work.
const MAX_DEGREE: usize = 25;

/// A circle or ellipse.
struct Conic {
    frame: DAffine3,
    radii: DVec2,
}

/// An item of a list that counts from 1.
pub(super) fn nth<T: Copy>(items: &[T], number: Param<'_>) -> Attempt<T> {
    let index = number.number().and_then(|number| (number as usize).checked_sub(1));
    Ok(*index.and_then(|index| items.get(index)).ok_or("an index of its shape is out of range")?)
}

impl<'m> Mesher<'_, 'm> {
    /// The points of a curve, from its start to its end.
    pub(super) fn curve(&mut self, curve: Entity<'m>) -> Attempt<Vec<DVec3>> {
        self.within(curve, |mesher| mesher.open_curve(curve))
    }

    /// The same, for a curve that is being worked on already.
    pub(super) fn open_curve(&mut self, curve: Entity<'m>) -> Attempt<Vec<DVec3>> {
        let mut points = match curve.kind() {
            "IfcPolyline" => curve.first::<1>()[0].list().map(|point| self.point(point)).collect(),
            "IfcEdge" => curve.params().map(|vertex| self.point(vertex)).collect(),
            "IfcIndexedPolyCurve" => self.indexed_curve(curve),
            "IfcCircle" | "IfcEllipse" => {
                let conic = self.conic(curve)?;
                self.arc(&conic, 0.0, TAU)
            }
            "IfcTrimmedCurve" => self.trimmed_curve(curve),
            "IfcGradientCurve" | "IfcSegmentedReferenceCurve" => {
                self.engine_alignment(curve, [None; 2])
            }
            _ if curve.is_a("IfcCompositeCurve") => self.composite_curve(curve),
            _ if curve.is_a("IfcBSplineCurveWithKnots") => {
                self.spline(curve, [f64::NEG_INFINITY, f64::INFINITY])
            }
            _ => self.engine_curve(curve, [None; 2]),
        }?;
        points.dedup();
        if points.iter().all(|point| point.is_finite()) {
            Ok(points)
        } else {
            Err("a curve of its shape is out of range".into())
        }
    }

    fn conic(&mut self, curve: Entity<'m>) -> Attempt<Conic> {
        let [position, first, second] = curve.first();
        let second = if second.is_null() { first } else { second };
        let radii = DVec2::new(self.length(first)?, self.length(second)?);
        Ok(Conic { frame: self.frame(position)?, radii })
    }

    fn arc(&mut self, conic: &Conic, start: f64, sweep: f64) -> Attempt<Vec<DVec3>> {
        let segments = self.segments(conic.radii.max_element(), sweep)?;
        let at = |step: usize| {
            let angle = start + sweep * step as f64 / segments as f64;
            conic.frame.transform_point3((DVec2::from_angle(angle) * conic.radii).extend(0.0))
        };
        Ok((0..=segments).map(at).collect())
    }

    /// An ellipse about the origin, anticlockwise, with no point repeated.
    pub(super) fn ellipse(&mut self, radii: DVec2) -> Attempt<Vec<DVec2>> {
        let points = self.arc(&Conic { frame: DAffine3::IDENTITY, radii }, 0.0, TAU)?;
        Ok(points[..points.len() - 1].iter().map(|point| point.truncate()).collect())
    }

    fn arc_through(&mut self, [start, middle, end]: [DVec3; 3]) -> Attempt<Vec<DVec3>> {
        let (out, across) = (middle - start, end - start);
        let normal = out.cross(across);
        if normal.length() <= COINCIDENT * across.length() {
            return Ok(vec![start, middle, end]);
        }
        let to_centre = (across * out.length_squared() - out * across.length_squared())
            .cross(normal)
            / (2.0 * normal.length_squared());
        let x = -to_centre.normalize();
        let y = normal.normalize().cross(x);
        let to_end = across - to_centre;
        let sweep = to_end.dot(y).atan2(to_end.dot(x)).rem_euclid(TAU);
        let frame = DAffine3::from_cols(x, y, x.cross(y), start + to_centre);
        let mut points =
            self.arc(&Conic { frame, radii: DVec2::splat(to_centre.length()) }, 0.0, sweep)?;
        let last = points.len() - 1;
        (points[0], points[last]) = (start, end);
        Ok(points)
    }

    fn indexed_curve(&mut self, curve: Entity<'m>) -> Attempt<Vec<DVec3>> {
        let [list, segments] = curve.first();
        let corners = self.point_list(list)?;
        let mut points = Vec::new();
        for segment in segments.list() {
            let stops = segment.list().map(|number| nth(&corners, number));
            let stops = stops.collect::<Attempt<Vec<_>>>()?;
            let is_arc = matches!(segment, Param::Typed(name, _) if name.eq_ignore_ascii_case(b"IFCARCINDEX"));
            points.extend(match stops[..] {
                [start, middle, end] if is_arc => self.arc_through([start, middle, end])?,
                _ => stops,
            });
        }
        Ok(if points.is_empty() { corners } else { points })
    }

    fn trimmed_curve(&mut self, curve: Entity<'m>) -> Attempt<Vec<DVec3>> {
        let [basis, first, second, sense, master] = curve.first();
        let basis = self.entity(basis)?;
        let mut trim = |choices: Param<'_>| -> Attempt<Trim> {
            let point = choices.list().find(|choice| choice.reference().is_some());
            match (point, choices.list().find_map(Param::number)) {
                (Some(_), Some(number)) if master.is("PARAMETER") => Ok(Trim::Parameter(number)),
                (Some(point), _) => self.point(point).map(Trim::Point),
                (None, number) => Ok(Trim::Parameter(number.ok_or("a trimmed curve has no end")?)),
            }
        };
        let trims = [trim(first)?, trim(second)?];
        match basis.kind() {
            "IfcLine" => {
                let [origin, step] = basis.first();
                let [direction, magnitude] = self.entity(step)?.first();
                let direction =
                    vector(self.entity(direction)?.first::<1>()[0])?.normalize_or_zero();
                let (origin, step) = (self.point(origin)?, direction * self.length(magnitude)?);
                let end = |trim: Trim| match trim {
                    Trim::Point(point) => point,
                    Trim::Parameter(number) => origin + step * number,
                };
                Ok(trims.map(end).to_vec())
            }
            "IfcCircle" | "IfcEllipse" => self.trimmed_conic(basis, trims, !sense.is("F")),
            _ => self.trimmed_path(basis, trims),
        }
    }

    /// The part of a spline or chain of lines between two ends.
    fn trimmed_path(&mut self, basis: Entity<'m>, trims: [Trim; 2]) -> Attempt<Vec<DVec3>> {
        if let [Trim::Parameter(start), Trim::Parameter(end)] = trims {
            let (low, high) = (start.min(end), start.max(end));
            let mut points = match basis.is_a("IfcBSplineCurveWithKnots") {
                true => self.spline(basis, [low, high])?,
                false => self.engine_curve(basis, [Some(low), Some(high)])?,
            };
            if start > end {
                points.reverse();
            }
            return Ok(points);
        }
        let [Trim::Point(start), Trim::Point(end)] = trims else {
            return Err("a trimmed curve has ends of two kinds".into());
        };
        let whole = self.curve(basis)?;
        let leg_of = |point: DVec3| {
            let gap = |leg: &[DVec3]| {
                let share = (point - leg[0]).dot(leg[1] - leg[0]) / leg[0].distance_squared(leg[1]);
                leg[0].lerp(leg[1], share.clamp(0.0, 1.0)).distance(point)
            };
            let nearest =
                whole.windows(2).map(gap).zip(0..).min_by(|one, other| one.0.total_cmp(&other.0));
            nearest.map_or(0, |(_, leg)| leg)
        };
        let (first, last): (usize, usize) = (leg_of(start), leg_of(end));
        let mut between =
            whole.get(first.min(last) + 1..=first.max(last)).unwrap_or_default().to_vec();
        if first > last {
            between.reverse();
        }
        Ok([&[start], &between[..], &[end]].concat())
    }

    fn trimmed_conic(
        &mut self,
        basis: Entity<'m>,
        trims: [Trim; 2],
        is_forward: bool,
    ) -> Attempt<Vec<DVec3>> {
        /// Ends that are closer than this, in radians, mean a whole turn.
        const SAME_ANGLE: f64 = 1e-9;
        let conic = self.conic(basis)?;
        let given = trims.iter().filter_map(|trim| match trim {
            Trim::Parameter(number) => Some(number.abs()),
            Trim::Point(_) => None,
        });
        let unit = self.shop.scales.angle_unit(given.fold(0.0, f64::max));
        let [start, end] = trims.map(|trim| match trim {
            Trim::Parameter(number) => number * unit,
            Trim::Point(point) => {
                (conic.frame.inverse().transform_point3(point).truncate() / conic.radii).to_angle()
            }
        });
        let sign = if is_forward { 1.0 } else { -1.0 };
        let sweep = (sign * (end - start)).rem_euclid(TAU);
        // A turn in a rounded degree is a little more than a turn.
        let is_whole = sweep < SAME_ANGLE || ((end - start).abs() - TAU).abs() < COINCIDENT;
        self.arc(&conic, start, sign * if is_whole { TAU } else { sweep })
    }

    fn composite_curve(&mut self, curve: Entity<'m>) -> Attempt<Vec<DVec3>> {
        let mut points: Vec<DVec3> = Vec::new();
        for (count, segment) in curve.first::<1>()[0].list().enumerate() {
            let segment = self.entity(segment)?;
            if segment.kind() == "IfcCurveSegment" {
                return self.engine_curve(curve, [None; 2]);
            }
            let [_, same_sense, parent] = segment.first();
            let parent = self.entity(parent)?;
            let mut part = self.curve(parent)?;
            if same_sense.is("F") {
                part.reverse();
            }
            // Exporters get the sense wrong, and the ends that meet say what they meant.
            let meets = |one: Option<&DVec3>, other: Option<&DVec3>| {
                one.zip(other).is_some_and(|(one, other)| one.abs_diff_eq(*other, COINCIDENT))
            };
            let meets_part = |end| meets(end, part.first()) || meets(end, part.last());
            if count == 1 && !meets_part(points.last()) && meets_part(points.first()) {
                points.reverse();
            }
            if !meets(points.last(), part.first()) && meets(points.last(), part.last()) {
                part.reverse();
            }
            let repeated = usize::from(meets(points.last(), part.first()));
            points.extend(&part[repeated..]);
        }
        Ok(points)
    }

    /// The part of a spline between two parameters.
    fn spline(&mut self, curve: Entity<'m>, [start, end]: [f64; 2]) -> Attempt<Vec<DVec3>> {
        let [degree, controls, _, _, _, multiplicities, values, _, weights] = curve.first();
        let degree = degree.number().unwrap_or_default() as usize;
        let weights = weights.list().filter_map(Param::number).chain(std::iter::repeat(1.0));
        let weighted = |(point, weight)| Ok(self.point(point)?.extend(1.0) * weight);
        let controls: Vec<DVec4> =
            controls.list().zip(weights).map(weighted).collect::<Attempt<_>>()?;
        let mut knots = Vec::new();
        for (count, value) in multiplicities.list().zip(values.list().filter_map(Param::number)) {
            let count = (count.number().unwrap_or_default() as usize).min(MAX_DEGREE + 1);
            knots.extend(std::iter::repeat_n(value, count));
        }
        if !(1..=MAX_DEGREE).contains(&degree) || knots.len() != controls.len() + degree + 1 {
            return Err("the knots of a spline do not fit its points".into());
        }
        let mut points = Vec::new();
        for span in degree..controls.len() {
            let (low, high) = (knots[span].max(start), knots[span + 1].min(end));
            if low >= high {
                continue;
            }
            let hull = &controls[span - degree..=span];
            // A span turns no further than its control polygon, and is no longer.
            let place = |control: &DVec4| control.truncate() / control.w;
            let legs: Vec<_> = hull.windows(2).map(|leg| place(&leg[1]) - place(&leg[0])).collect();
            let turns = legs.windows(2).map(|pair| pair[0].angle_between(pair[1]));
            let turn = turns.filter(|turn| turn.is_finite()).sum::<f64>().max(f64::EPSILON);
            let length: f64 = legs.iter().map(|leg| leg.length()).sum();
            let steps = self.segments(length / turn, turn)?;
            self.spend(steps * degree)?;
            for step in usize::from(!points.is_empty())..=steps {
                let at = low + (high - low) * step as f64 / steps as f64;
                points.push(place(&de_boor(hull, &knots[span + 1 - degree..], at)));
            }
        }
        Ok(points)
    }
}

/// Where a trimmed curve ends.
#[derive(Clone, Copy)]
enum Trim {
    Point(DVec3),
    Parameter(f64),
}

/// A point of one span, from the control points and the knots that bear on it.
fn de_boor(hull: &[DVec4], knots: &[f64], at: f64) -> DVec4 {
    let degree = hull.len() - 1;
    let mut points = hull.to_vec();
    for level in 1..=degree {
        for index in (level..=degree).rev() {
            let (low, high) = (knots[index - 1], knots[index + degree - level]);
            points[index] = points[index - 1].lerp(points[index], (at - low) / (high - low));
        }
    }
    points[degree]
}
