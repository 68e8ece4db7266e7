//! Which way each kind of representation item is meshed.

use super::{Attempt, Mesher, Piece, Surface};
use crate::codes;
use crate::step::{Entity, Param};

impl<'m> Mesher<'_, 'm> {
    /// The pieces of an item that is not mapped.
    pub(crate) fn item(&mut self, item: Entity<'m>) -> Attempt<Vec<Piece>> {
        let was_curved = std::mem::take(&mut self.is_curved);
        let pieces = self.within(item, |mesher| mesher.unpainted(item));
        let is_curved = std::mem::replace(&mut self.is_curved, was_curved);
        let mut pieces = pieces?;
        pieces.retain(|piece| !piece.surface.is_empty());
        for piece in &mut pieces {
            piece.paint = piece.paint.or(self.shop.styles.of_item(item));
            piece.surface.is_curved |= is_curved;
            if !piece.frame.is_finite()
                || !piece.surface.points.iter().all(|point| point.is_finite())
            {
                return Err("a number of its shape is out of range".into());
            }
        }
        Ok(pieces)
    }

    /// An item as one piece, in the frame of its first.
    pub(crate) fn whole_item(&mut self, item: Entity<'m>) -> Attempt<Piece> {
        let mut pieces = self.item(item)?.into_iter();
        let mut whole = pieces.next().unwrap_or_else(|| Surface::default().into());
        for piece in pieces {
            whole.surface.append(&piece.surface.moved(&(whole.frame.inverse() * piece.frame)));
        }
        Ok(whole)
    }

    fn unpainted(&mut self, item: Entity<'m>) -> Attempt<Vec<Piece>> {
        let first = || item.first::<1>()[0];
        let piece = match item.kind() {
            "IfcExtrudedAreaSolid" => self.extrusion(item)?,
            "IfcRevolvedAreaSolid" => self.revolution(item)?,
            "IfcSweptDiskSolid" | "IfcSweptDiskSolidPolygonal" => self.pipe(item)?,
            "IfcFixedReferenceSweptAreaSolid" | "IfcSurfaceCurveSweptAreaSolid" => {
                self.moulding(item)?
            }
            "IfcBooleanResult" | "IfcBooleanClippingResult" => self.boolean(item)?,
            "IfcCsgSolid" => return self.entity(first()).and_then(|tree| self.item(tree)),
            "IfcFacetedBrep" | "IfcFacetedBrepWithVoids" => return self.faceted_solid(item),
            "IfcFaceBasedSurfaceModel" | "IfcShellBasedSurfaceModel" => {
                return self.shells(item, first().list());
            }
            "IfcGeometricSet" | "IfcGeometricCurveSet" => return self.members(first().list()),
            "IfcAnnotationFillArea" => {
                let [outline, holes] = item.first();
                return self.members(std::iter::once(outline).chain(holes.list()));
            }
            "IfcCurveBoundedPlane" => self.bounded_plane(item)?,
            "IfcPolyline" => {
                // Unlike a profile or a path, a line that is drawn keeps its repeated points.
                let points = first().list().map(|point| self.point(point));
                Surface::of_lines(points.collect::<Attempt<_>>()?).into()
            }
            "IfcEdge" => Surface::of_lines(self.open_curve(item)?).into(),
            _ if item.is_a("IfcTessellatedFaceSet") => return self.face_set(item),
            _ if item.is_a("IfcCsgPrimitive3D") => self.primitive(item)?,
            _ if item.is_a("IfcCurve") => Surface::of_lines(self.open_curve(item)?).into(),
            _ => self.engine_item(item)?,
        };
        Ok(vec![piece])
    }

    fn faceted_solid(&mut self, item: Entity<'m>) -> Attempt<Vec<Piece>> {
        let [outer, voids] = item.first();
        let mut pieces = self.shells(item, std::iter::once(outer).chain(voids.list()))?;
        if let [solid, cavities @ ..] = &mut pieces[..]
            && cavities.len() == voids.list().count()
        {
            for cavity in cavities {
                cavity.surface.flip();
                solid.surface.append(&cavity.surface);
            }
            pieces.truncate(1);
        }
        Ok(pieces)
    }

    fn shells(
        &mut self,
        item: Entity<'m>,
        shells: impl Iterator<Item = Param<'m>>,
    ) -> Attempt<Vec<Piece>> {
        let mut pieces = Vec::new();
        for shell in shells {
            let shell = self.entity(shell)?;
            match self.shell(shell)? {
                Some(parts) => pieces.extend(parts),
                None => return Ok(vec![self.engine_item(item)?]),
            }
        }
        Ok(pieces)
    }

    /// The members of a set. Lines that look alike are one piece.
    fn members(&mut self, members: impl Iterator<Item = Param<'m>>) -> Attempt<Vec<Piece>> {
        let mut pieces: Vec<Piece> = Vec::new();
        for member in members {
            let drawn = self.entity(member).and_then(|member| self.item(member));
            let at = member.reference().unwrap_or_default();
            for piece in self.tolerate(drawn, codes::ITEM_NOT_MESHED, at)?.unwrap_or_default() {
                let is_alike = |last: &&mut Piece| {
                    last.surface.triangles.is_empty()
                        && piece.surface.triangles.is_empty()
                        && last.paint == piece.paint
                };
                match pieces.last_mut().filter(is_alike) {
                    Some(last) => last.surface.append(&piece.surface),
                    None => {
                        self.shop.count_instances(1)?;
                        pieces.push(piece);
                    }
                }
            }
        }
        Ok(pieces)
    }
}
