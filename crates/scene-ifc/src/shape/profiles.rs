//! Profiles to rings of points.

use glam::{DAffine3, DVec2, DVec3};

use super::surface::area_vector;
use super::{Attempt, COINCIDENT, Mesher};
use crate::step::{Entity, Param};

/// A flat area: an anticlockwise outline, then its clockwise holes. No ring repeats a point.
#[derive(Clone, Debug)]
pub(super) struct Region(pub(super) Vec<Vec<DVec2>>);

impl Region {
    /// From an outline and its holes, which may run either way and may end where they begin.
    pub(super) fn new(mut rings: Vec<Vec<DVec2>>) -> Attempt<Self> {
        /// Neighbours closer than this, in metres, are one point written twice.
        const SAME_POINT: f64 = 1e-9;
        for (count, ring) in rings.iter_mut().enumerate() {
            ring.dedup_by(|next, kept| next.abs_diff_eq(*kept, SAME_POINT));
            if ring.len() > 3 && ring[0].abs_diff_eq(ring[ring.len() - 1], COINCIDENT) {
                ring.pop();
            }
            let area = area_vector(ring.iter().map(|point| point.extend(0.0))).z;
            if !area.is_normal() {
                ring.clear();
            } else if (area > 0.0) != (count == 0) {
                ring.reverse();
            }
        }
        if rings.first().is_none_or(Vec::is_empty) {
            return Err("a profile of its shape has no area".into());
        }
        rings.retain(|ring| !ring.is_empty());
        Ok(Self(rings))
    }

    pub(super) fn rectangle(min: DVec2, max: DVec2) -> Attempt<Self> {
        Self::new(vec![vec![min, min.with_x(max.x), max, max.with_x(min.x)]])
    }

    fn moved(mut self, frame: &DAffine3) -> Attempt<Self> {
        for point in self.0.iter_mut().flatten() {
            *point = frame.transform_point3(point.extend(0.0)).truncate();
        }
        Self::new(self.0)
    }
}

impl<'m> Mesher<'_, 'm> {
    /// The areas of a profile. Only a composite one has several.
    pub(super) fn profile(&mut self, param: Param<'_>) -> Attempt<Vec<Region>> {
        let profile = self.entity(param)?;
        let [_, _, first, second, third] = profile.first();
        self.within(profile, |mesher| match profile.kind() {
            "IfcArbitraryClosedProfileDef" | "IfcArbitraryProfileDefWithVoids" => {
                let curves = std::iter::once(first).chain(second.list());
                let rings = curves.map(|curve| mesher.ring(curve)).collect::<Attempt<_>>()?;
                Ok(vec![Region::new(rings)?])
            }
            "IfcRectangleProfileDef" => {
                let half = DVec2::new(mesher.length(second)?, mesher.length(third)?) / 2.0;
                Ok(vec![Region::rectangle(-half, half)?.moved(&mesher.frame(first)?)?])
            }
            "IfcCircleProfileDef" | "IfcCircleHollowProfileDef" => {
                let radius = mesher.length(second)?;
                let wall = if third.is_null() { radius } else { mesher.length(third)? };
                Ok(vec![mesher.disk(radius, radius - wall)?.moved(&mesher.frame(first)?)?])
            }
            "IfcTrapeziumProfileDef" => {
                let [_, _, _, sizes @ ..] = profile.first::<7>();
                let [bottom, top, height, offset] = sizes.map(|size| mesher.length(size));
                let (bottom, top, height, offset) = (bottom?, top?, height?, offset?);
                let corners = [[0.0, 0.0], [bottom, 0.0], [offset + top, height], [offset, height]];
                // Every profile of this kind lies with the middle of its box on its position.
                let middle = DVec2::new(offset.min(0.0) + bottom.max(offset + top), height) / 2.0;
                let ring = corners.map(|corner| DVec2::from(corner) - middle).to_vec();
                Ok(vec![Region::new(vec![ring])?.moved(&mesher.frame(first)?)?])
            }
            "IfcEllipseProfileDef" => {
                let radii = DVec2::new(mesher.length(second)?, mesher.length(third)?);
                Ok(vec![Region(vec![mesher.ellipse(radii)?]).moved(&mesher.frame(first)?)?])
            }
            "IfcDerivedProfileDef" | "IfcMirroredProfileDef" => {
                let frame = match profile.kind() {
                    "IfcMirroredProfileDef" => DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0)),
                    _ => mesher.operator(second)?,
                };
                mesher.profile(first)?.into_iter().map(|region| region.moved(&frame)).collect()
            }
            "IfcCompositeProfileDef" => {
                let parts = first.list().map(|part| mesher.profile(part));
                Ok(parts.collect::<Attempt<Vec<_>>>()?.concat())
            }
            "IfcCenterLineProfileDef" => Ok(vec![mesher.strip(profile)?]),
            _ => mesher.engine_profile(profile),
        })
    }

    pub(super) fn ring(&mut self, curve: Param<'_>) -> Attempt<Vec<DVec2>> {
        let curve = self.entity(curve)?;
        Ok(self.curve(curve)?.into_iter().map(DVec3::truncate).collect())
    }

    /// A disk, with a hole if `inner` is positive. Both circles are divided alike, so that a thin
    /// wall keeps its thickness.
    pub(super) fn disk(&mut self, radius: f64, inner: f64) -> Attempt<Region> {
        let outline = self.ellipse(DVec2::splat(radius))?;
        let share = Some(inner / radius).filter(|share| (0.0..1.0).contains(share));
        let hole = share.map(|share| outline.iter().map(|point| point * share).collect());
        Region::new(std::iter::once(outline).chain(hole).collect())
    }

    /// The area on both sides of a centre line, with mitred corners.
    fn strip(&mut self, profile: Entity<'m>) -> Attempt<Region> {
        let [_, _, curve, thickness] = profile.first();
        let (line, half) = (self.ring(curve)?, self.length(thickness)? / 2.0);
        let normal =
            |from: usize| Some((line.get(from + 1)? - line[from]).normalize_or_zero().perp());
        let offset = |corner: usize| {
            let (before, after) = (corner.checked_sub(1).and_then(normal), normal(corner));
            let [before, after] =
                [before.or(after), after.or(before)].map(Option::unwrap_or_default);
            (before + after) * half / (1.0 + before.dot(after)).max(super::paths::SHARPEST_MITRE)
        };
        let left = (0..line.len()).map(|corner| line[corner] + offset(corner));
        let right = (0..line.len()).rev().map(|corner| line[corner] - offset(corner));
        Region::new(vec![left.chain(right).collect()])
    }
}
