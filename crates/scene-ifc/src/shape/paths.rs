//! Solids that follow a directrix: pipes, bars, mouldings and roads.

use glam::{DAffine3, DQuat, DVec3};

use super::{Attempt, COINCIDENT, Mesher, Piece};
use crate::step::{Entity, Param};

/// Bounds how far a mitre may reach where a path doubles back: by the inverse of this.
pub(super) const SHARPEST_MITRE: f64 = 0.2;

fn coincide(one: Option<&DVec3>, other: Option<&DVec3>) -> bool {
    one.zip(other).is_some_and(|(one, other)| one.abs_diff_eq(*other, COINCIDENT))
}

/// The frame of a section at each corner of a path, about its start, and whether they form a loop.
/// A section's X axis leans towards `reference`, or without one twists as little as it can.
fn sections(path: &[DVec3], reference: Option<DVec3>) -> (Vec<DAffine3>, bool) {
    let is_loop = reference.is_some() && path.len() > 3 && coincide(path.first(), path.last());
    let leg = |from: usize| Some((path.get(from + 1)? - path[from]).normalize());
    let mut along = leg(if is_loop { path.len() - 2 } else { 0 }).unwrap_or(DVec3::Z);
    let mut x = along.any_orthonormal_vector();
    let frame = |corner: usize| {
        x = reference.and_then(|up| up.reject_from_normalized(along).try_normalize()).unwrap_or(x);
        let onward = leg(corner).unwrap_or(along);
        let mitre = (along + onward).normalize_or(along);
        let slid =
            |axis: DVec3| axis - along * axis.dot(mitre) / along.dot(mitre).max(SHARPEST_MITRE);
        let frame =
            DAffine3::from_cols(slid(x), slid(along.cross(x)), mitre, path[corner] - path[0]);
        (x, along) = (DQuat::from_rotation_arc(along, onward) * x, onward);
        frame
    };
    ((0..path.len() - usize::from(is_loop)).map(frame).collect(), is_loop)
}

impl<'m> Mesher<'_, 'm> {
    /// An `IfcSweptDiskSolid`.
    pub(super) fn pipe(&mut self, item: Entity<'m>) -> Attempt<Piece> {
        let [directrix, radius, inner, start, end] = item.first();
        let path = self.directrix(directrix, [start, end])?;
        let inner = if inner.is_null() { 0.0 } else { self.length(inner)? };
        let section = self.disk(self.length(radius)?, inner)?;
        let surface = self.sweep(&[section], &sections(&path, None).0, false)?;
        Ok(Piece { surface, frame: DAffine3::from_translation(path[0]), paint: None })
    }

    /// A profile that is kept upright by a direction or by a plane. Other surfaces are the engine's.
    pub(super) fn moulding(&mut self, item: Entity<'m>) -> Attempt<Piece> {
        let [profile, position, directrix, start, end, reference] = item.first();
        let guide = self.entity(reference)?;
        let reference = match guide.kind() {
            "IfcDirection" => self.direction(reference)?,
            "IfcPlane" => Some(self.frame(guide.first::<1>()[0])?.matrix3.z_axis),
            _ => return self.engine_item(item),
        };
        let (regions, path) = (self.profile(profile)?, self.directrix(directrix, [start, end])?);
        let (frames, is_loop) = sections(&path, reference);
        let surface = self.sweep(&regions, &frames, is_loop)?;
        let frame = self.frame(position)? * DAffine3::from_translation(path[0]);
        Ok(Piece { surface, frame, paint: None })
    }

    /// At least two points of a curve, between two parameters if those are given.
    fn directrix(&mut self, curve: Param<'_>, range: [Param<'_>; 2]) -> Attempt<Vec<DVec3>> {
        let curve = self.entity(curve)?;
        let range = range.map(Param::number);
        // Exporters write 0 to 1 for the whole of a chain, and any range for a curve that has ends.
        let is_part = range != [None; 2] && range != [Some(0.0), Some(1.0)];
        let mut path = match curve.kind() {
            "IfcLine" | "IfcCircle" | "IfcEllipse" if range != [None; 2] => {
                self.engine_curve(curve, range)?
            }
            "IfcGradientCurve" | "IfcSegmentedReferenceCurve" => {
                self.engine_alignment(curve, range)?
            }
            "IfcPolyline" | "IfcCompositeCurve" if is_part => {
                let (part, whole) = (self.engine_curve(curve, range)?, self.curve(curve)?);
                let is_whole =
                    coincide(part.first(), whole.first()) && coincide(part.last(), whole.last());
                if is_whole { whole } else { part }
            }
            _ => self.curve(curve)?,
        };
        path.dedup_by(|next, kept| next.abs_diff_eq(*kept, COINCIDENT));
        if path.len() < 2 { Err("a directrix of its shape has no length".into()) } else { Ok(path) }
    }
}
