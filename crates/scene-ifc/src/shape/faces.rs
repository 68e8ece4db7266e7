//! Items that list their flat faces: boundary representations, surface models and face sets.

use std::collections::BTreeMap;

use foldhash::HashMap;
use glam::DVec3;

use super::curves::nth;
use super::frames::vector;
use super::profiles::Region;
use super::surface::{area_vector, triangulate};
use super::{Attempt, Mesher, Piece, Surface};
use crate::codes;
use crate::read::styles::Paint;
use crate::step::{Entity, Param};

/// Divides a piece by the paint of each triangle. Together the parts are as solid as it was.
fn by_paint(whole: Piece, paints: &[Option<Paint>]) -> Vec<Piece> {
    let mut groups: BTreeMap<Option<Paint>, Vec<[u32; 3]>> = BTreeMap::new();
    for (count, &triangle) in whole.surface.triangles.iter().enumerate() {
        groups.entry(paints.get(count).copied().flatten()).or_default().push(triangle);
    }
    let part = |(paint, triangles): (Option<Paint>, Vec<[u32; 3]>)| {
        let mut surface = Surface { is_solid: whole.surface.is_solid, ..Surface::default() };
        let mut indices = HashMap::default();
        for triangle in triangles {
            let corners = triangle.map(|corner| {
                *indices.entry(corner).or_insert_with(|| {
                    surface.points.push(whole.surface.points[corner as usize]);
                    surface.normals.extend(whole.surface.normals.get(corner as usize));
                    surface.points.len() as u32 - 1
                })
            });
            surface.triangles.push(corners);
        }
        Piece { surface, frame: whole.frame, paint: paint.or(whole.paint) }
    };
    groups.into_iter().map(part).collect()
}

impl<'m> Mesher<'_, 'm> {
    /// An `IfcConnectedFaceSet`, or none if it has a face that only the engine can mesh.
    pub(super) fn shell(&mut self, shell: Entity<'m>) -> Attempt<Option<Vec<Piece>>> {
        let mut surface = Surface::default();
        let mut indices: HashMap<u32, u32> = HashMap::default();
        let mut paints = Vec::new();
        for param in shell.first::<1>()[0].list() {
            let face = self.entity(param);
            let face = face
                .and_then(|face| Ok((face, self.bounds(face, &mut indices, &mut surface.points)?)));
            let at = param.reference().unwrap_or_default();
            let Some((face, rings)) = self.tolerate(face, codes::ITEM_NOT_MESHED, at)? else {
                continue;
            };
            let Some(mut rings) = rings else { return Ok(None) };
            let before = surface.triangles.len();
            surface.add_face(&mut rings);
            if let Some(paint) = self.shop.styles.of_item(face) {
                paints.resize(before, None);
                paints.resize(surface.triangles.len(), Some(paint));
            }
        }
        self.spend_triangles(surface.triangles.len())?;
        let mut whole = Piece { paint: self.shop.styles.of_item(shell), ..surface.into() };
        if !paints.is_empty() {
            return Ok(Some(by_paint(whole, &paints)));
        }
        whole.surface.close();
        Ok(Some(vec![whole]))
    }

    /// The rings of a face with its outline first, unless one of them is no polygon.
    fn bounds(
        &mut self,
        face: Entity<'m>,
        indices: &mut HashMap<u32, u32>,
        points: &mut Vec<DVec3>,
    ) -> Attempt<Option<Vec<Vec<u32>>>> {
        let mut rings = Vec::with_capacity(1);
        for bound in face.first::<1>()[0].list() {
            let [polygon, orientation] = self.entity(bound)?.first();
            let polygon = self.entity(polygon)?;
            if polygon.kind() != "IfcPolyLoop" {
                return Ok(None);
            }
            let mut ring = self.polygon(polygon, indices, points)?;
            if orientation.is("F") {
                ring.reverse();
            }
            rings.push(ring);
        }
        // Exporters call any bound the outer one, or none.
        if rings.len() > 1 {
            let size = |ring: &Vec<u32>| {
                area_vector(ring.iter().map(|&corner| points[corner as usize])).length()
            };
            let largest =
                rings.iter().map(size).zip(0..).max_by(|one, other| one.0.total_cmp(&other.0));
            rings.swap(0, largest.map_or(0, |(_, position)| position));
        }
        Ok(Some(rings))
    }

    /// An `IfcCurveBoundedPlane`.
    pub(super) fn bounded_plane(&mut self, item: Entity<'m>) -> Attempt<Piece> {
        let [plane, outline, holes] = item.first();
        let curves = std::iter::once(outline).chain(holes.list());
        let Region(rings) =
            Region::new(curves.map(|curve| self.ring(curve)).collect::<Attempt<_>>()?)?;
        let points: Vec<DVec3> = rings.iter().flatten().map(|point| point.extend(0.0)).collect();
        self.spend_triangles(points.len())?;
        let surface = Surface { points, triangles: triangulate(&rings), ..Surface::default() };
        let [position] = self.entity(plane)?.first();
        Ok(Piece { surface, frame: self.frame(position)?, paint: None })
    }

    /// The corners of an `IfcPolyLoop`, as indices into `points`, which gains those that are new.
    fn polygon(
        &mut self,
        polygon: Entity<'m>,
        indices: &mut HashMap<u32, u32>,
        points: &mut Vec<DVec3>,
    ) -> Attempt<Vec<u32>> {
        let mut ring = Vec::with_capacity(4);
        for corner in polygon.first::<1>()[0].list() {
            let known = corner.reference().and_then(|id| indices.get(&id).copied());
            ring.push(match known {
                Some(index) => index,
                None => {
                    points.push(self.point(corner)?);
                    let index = points.len() as u32 - 1;
                    indices.extend(corner.reference().map(|id| (id, index)));
                    index
                }
            });
        }
        Ok(without_repeats(ring, points))
    }

    /// The paint of each face of a face set, if it has a map of colours.
    fn face_colours(&mut self, faces: Entity<'m>) -> Attempt<Vec<Option<Paint>>> {
        let Some(map) = self.shop.styles.colour_map(faces) else { return Ok(Vec::new()) };
        let [_, opacity, list, numbers] = map.first();
        let paint = |colour: Param<'_>| Paint::of_channels(colour.list().first(), opacity.number());
        let palette: Vec<Paint> = self.entity(list)?.first::<1>()[0].list().map(paint).collect();
        Ok(numbers.list().map(|number| nth(&palette, number).ok()).collect())
    }

    /// An `IfcTessellatedFaceSet`. Its vertices stay as the file has them.
    pub(super) fn face_set(&mut self, item: Entity<'m>) -> Attempt<Vec<Piece>> {
        // The attribute `Closed` has moved between editions, so the others are found by their form.
        let params: Vec<Param<'_>> = item.params().collect();
        let points = self.point_list(params.first().copied().unwrap_or_default())?;
        let is_list_of = |param: &&Param<'_>, is_item: fn(Param<'_>) -> bool| {
            param.list().next().is_some_and(is_item)
        };
        let faces_at = params.iter().rposition(|param| {
            is_list_of(&param, |first| matches!(first, Param::List(_) | Param::Reference(_)))
        });
        let faces_at = faces_at.ok_or("a face set of its shape has no faces")?;
        let order = item.get("PnIndex");
        let points = match is_list_of(&&order, |first| first.number().is_some()) {
            true => order.list().map(|number| nth(&points, number)).collect::<Attempt<_>>()?,
            false => points,
        };
        let mut surface = Surface { points, ..Surface::default() };
        let colours = self.face_colours(item)?;
        let mut paints = Vec::new();
        let mut flags = item.get("Flags").list();
        let all: Vec<u32> = (0..surface.points.len() as u32).collect();
        for (count, face) in params[faces_at].list().enumerate() {
            if let Param::List(corners) = face {
                let [a, b, c] = corners.first();
                // A terrain marks its holes with negative flags.
                if flags.next().and_then(Param::number).is_none_or(|flag| flag >= 0.0) {
                    surface.triangles.push([nth(&all, a)?, nth(&all, b)?, nth(&all, c)?]);
                }
            } else {
                let [outline, holes] = self.entity(face)?.first();
                let ring = |numbers: Param<'_>| {
                    let ring =
                        numbers.list().map(|number| nth(&all, number)).collect::<Attempt<_>>()?;
                    Ok(without_repeats(ring, &surface.points))
                };
                let rings = std::iter::once(outline).chain(holes.list()).map(ring);
                let mut rings = rings.collect::<Attempt<Vec<_>>>()?;
                surface.add_face(&mut rings);
            }
            if !colours.is_empty() {
                paints.resize(surface.triangles.len(), colours.get(count).copied().flatten());
            }
        }
        self.spend_triangles(surface.triangles.len())?;
        if let Some(normals) =
            params[1..faces_at].iter().find(|param| matches!(param, Param::List(_)))
        {
            let unit = |normal| vector(normal).ok()?.try_normalize();
            let normals: Option<Vec<_>> = normals.list().map(unit).collect();
            surface.normals =
                normals.filter(|all| all.len() == surface.points.len()).unwrap_or_default();
            if surface.normals.is_empty() {
                self.remark(codes::NORMALS_IGNORED, "", item.id());
                self.is_curved = true;
            }
        }
        if params.iter().any(|param| param.is("T")) {
            surface.is_solid = true;
            if surface.volume() < 0.0 {
                surface.flip();
            }
        }
        if !paints.is_empty() {
            return Ok(by_paint(surface.into(), &paints));
        } else if surface.points.len() > 3 * surface.triangles.len() {
            // Several sets may share one list of points.
            surface.compact();
        }
        Ok(vec![surface.into()])
    }
}

/// A ring without the corners that lie on the one before them.
fn without_repeats(mut ring: Vec<u32>, points: &[DVec3]) -> Vec<u32> {
    ring.dedup_by_key(|corner| points[*corner as usize]);
    if ring.len() > 1 && points[ring[0] as usize] == points[ring[ring.len() - 1] as usize] {
        ring.pop();
    }
    ring
}
