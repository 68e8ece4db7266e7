//! Solids that are given by planes or polygons.

use brlcad_v5::solids::{Arb8, Arbn, Ars, Bot, BotMode, CornerData, Half, Nmg, Orientation};
use foldhash::HashMap;
use glam::{DVec2, DVec3, Vec3};

use super::Drawn;
use crate::WarningKind;
use crate::bounds::Bounds;
use crate::csg::kernel;
use crate::error::Attempt;
use crate::surface::{Area, COINCIDENT, Form, Surface, Welder, across};

/// The planes of a twisted or concave arb can reach far past its points, or never close. The ray
/// tracer then sees the rest only along rays that pass near the points, which no fixed solid
/// matches. Here it ends at the cube around its bounding sphere.
pub(super) fn arb8(arb: &Arb8) -> Attempt<Drawn> {
    let (mut arbn, bounds) = (arb.to_arbn(), Bounds::around(arb.points.map(DVec3::from)));
    let allowed = Bounds::around([bounds.center()]).grown(bounds.diagonal() / 2.0 + COINCIDENT);
    let is_tame = |corners: Vec<[f64; 3]>| {
        allowed.union(Bounds::around(corners.into_iter().map(DVec3::from))) == allowed
    };
    if arbn.corners().is_some_and(is_tame) {
        return convex(&arbn, &arb.points).map(Drawn::from);
    }
    for axis in DVec3::AXES {
        arbn.planes.push(Half::new(axis.into(), axis.dot(allowed.max)));
        arbn.planes.push(Half::new((-axis).into(), -axis.dot(allowed.min)));
    }
    let message = "its faces do not close around its points, so it was cut off near them";
    Ok(Drawn::from(convex(&arbn, &arb.points)?).remark(WarningKind::Approximated, message))
}

/// The intersection of half-spaces. Corners that are `stored` keep their exact coordinates.
pub(super) fn convex(planes: &Arbn, stored: &[[f64; 3]]) -> Attempt<Surface> {
    let corners = planes.corners().ok_or("its faces do not enclose it")?;
    let bounds = Bounds::around(corners.iter().map(|&corner| corner.into()));
    let mut distinct: Vec<DVec3> = Vec::new();
    for corner in corners.into_iter().map(DVec3::from) {
        if distinct.iter().all(|known| known.distance(corner) > 1e-9 * bounds.diagonal()) {
            let is_same = |point: &DVec3| point.distance(corner) <= 1e-13 * bounds.reach();
            distinct.push(stored.iter().map(|&point| point.into()).find(is_same).unwrap_or(corner));
        }
    }
    let (positions, triangles) = kernel::hull(&distinct);
    let surface = Surface::flat(positions, triangles, Form::Convex);
    if surface.volume() > 1e-14 * bounds.diagonal().powi(3) {
        Ok(surface)
    } else {
        Err("it is flat".into())
    }
}

/// Makes a solid of triangles that should be one, and remarks on what was wrong with them.
pub(crate) fn solid(surface: Surface, is_oriented: bool) -> Drawn {
    match surface.into_solid(is_oriented) {
        (open @ Surface { form: Form::Open, .. }, _) => {
            Drawn::from(open).remark(WarningKind::Open, "it should be a solid, but is not closed")
        }
        (closed, true) => {
            Drawn::from(closed).remark(WarningKind::Repaired, "its triangles were wound wrongly")
        }
        (closed, false) => closed.into(),
    }
}

pub(super) fn ars(ars: &Ars) -> Drawn {
    let positions: Vec<DVec3> = ars.curves.iter().flatten().map(|&point| point.into()).collect();
    let count = ars.curves[0].len();
    let mut triangles = Vec::new();
    for curve in 0..ars.curves.len() - 1 {
        let index = |step: usize, column: usize| ((curve + step) * count + column % count) as u32;
        let last = count - 2;
        let gap = positions[index(0, 1) as usize].distance(positions[index(0, last) as usize]);
        // BRL-CAD takes such a curve for one that runs out and back along the same line.
        let has_tail = curve > 0 && last != 1 && gap < COINCIDENT;
        for j in (0..count).filter(|&j| !(has_tail && (j == 0 || j >= last))) {
            triangles.push([index(0, j), index(0, j + 1), index(1, j + 1)]);
            triangles.push([index(1, j), index(0, j), index(1, j + 1)]);
        }
    }
    let surface = Surface::flat(positions, triangles, Form::Closed).welded();
    solid(surface.outward(Form::Closed), true)
}

pub(super) fn bot(mut bot: Bot) -> Drawn {
    let positions = std::mem::take(&mut bot.vertices).into_iter().map(DVec3::from).collect();
    let mut surface = Surface::flat(positions, std::mem::take(&mut bot.faces), Form::Sheet);
    if !bot.is_plate() {
        shade(
            &mut surface,
            bot.normals.as_ref().filter(|_| bot.uses_normals),
            bot.texture_coordinates.as_ref(),
        );
    }
    if bot.orientation == Orientation::Clockwise {
        surface.flip_all();
    }
    let is_oriented = bot.orientation != Orientation::Unoriented;
    match bot.mode {
        BotMode::Solid => solid(surface, is_oriented),
        _ if bot.is_plate() => {
            let span = |face: usize| match bot.thickness[face].max(0.0) {
                thickness if is_oriented && bot.is_appended(face) => [thickness, 0.0],
                thickness => [thickness / 2.0; 2],
            };
            let mut surfaces = surface.thickened(span);
            let mut thickness = bot.thickness.iter();
            surface
                .triangles
                .retain(|_| thickness.next().is_some_and(|thickness| *thickness <= 0.0));
            surfaces.push(surface.without_collapsed_triangles().without_unused_vertices());
            surfaces.into()
        }
        _ => Drawn::from(surface.without_collapsed_triangles().without_unused_vertices())
            .remark(WarningKind::Sheet, "it is open by design, and encloses no volume"),
    }
}

/// Takes over a bot's normals and texture coordinates. A face that lacks normals is shaded flat.
fn shade(surface: &mut Surface, normals: Option<&CornerData>, texture: Option<&CornerData>) {
    if texture.is_none() && normals.is_none_or(|data| take_normals(surface, data)) {
        return;
    }
    let mut known: HashMap<(u128, u64), u32> = HashMap::default();
    surface.corner_normals.reserve_exact(surface.triangles.len());
    for face in 0..surface.triangles.len() {
        let stored = normals.and_then(|data| data.of_face(face));
        let coordinates = texture.and_then(|data| data.of_face(face)).unwrap_or_default();
        let mut corner = |i: usize| {
            let own = stored.and_then(|stored| DVec3::from(stored[i]).try_normalize());
            let normal = own.unwrap_or_else(|| surface.face_normal(face)).as_vec3();
            let [u, v, _] =
                coordinates[i].map(|c| Some(c as f32).filter(|c| c.is_finite()).unwrap_or(0.0));
            let [x, y, z] = normal.to_array().map(|part| u128::from(part.to_bits()));
            let key =
                (x << 64 | y << 32 | z, u64::from(u.to_bits()) << 32 | u64::from(v.to_bits()));
            *known.entry(key).or_insert_with(|| {
                surface.normals.push(normal);
                surface.texture_coordinates.extend(texture.map(|_| [u, v]));
                surface.normals.len() as u32 - 1
            })
        };
        let corners = [corner(0), corner(1), corner(2)];
        surface.corner_normals.push(corners);
    }
}

/// Takes over the normals as they are, if every corner has one and none is without direction.
fn take_normals(surface: &mut Surface, data: &CornerData) -> bool {
    let Some(corners) = data.indices.get(..surface.triangles.len()) else { return false };
    let unit = |value: &[f64; 3]| DVec3::from(*value).normalize_or_zero().as_vec3();
    let normals = Vec::from_iter(data.values.iter().map(unit));
    let highest = corners.as_flattened().iter().copied().max();
    let is_sound = highest.is_some_and(|index| (index as usize) < normals.len())
        && !normals.contains(&Vec3::ZERO);
    if is_sound {
        (surface.normals, surface.corner_normals) = (normals, corners.to_vec());
    }
    is_sound
}

/// Adds the triangles of a flat face with these boundaries.
pub(crate) fn fill_polygon(
    normal: [f64; 3],
    loops: &[Vec<DVec3>],
    mut vertex: impl FnMut(DVec3) -> u32,
    triangles: &mut Vec<[u32; 3]>,
) -> Attempt<()> {
    let normal = DVec3::from(normal).try_normalize().ok_or("a face has no plane")?;
    let Some(&origin) = loops.iter().flatten().next() else { return Ok(()) };
    let [x, y] = across(normal);
    let key = |at: DVec2| (at + 0.0).to_array().map(f64::to_bits);
    let mut corners = HashMap::default();
    let mut lines = Vec::new();
    for ring in loops {
        let flat = ring.iter().map(|&point| {
            let at = DVec2::new((point - origin).dot(x), (point - origin).dot(y));
            corners.insert(key(at), point);
            at
        });
        let flat: Vec<_> = flat.collect();
        lines.extend((0..flat.len()).map(|i| [flat[i], flat[(i + 1) % flat.len()]]));
    }
    let area = Area::enclosed_by(&lines)?;
    let lifted =
        |at: &DVec2| corners.get(&key(*at)).copied().unwrap_or(origin + x * at.x + y * at.y);
    let indices: Vec<u32> = area.points.iter().map(|at| vertex(lifted(at))).collect();
    triangles.extend(area.triangles.iter().map(|triangle| triangle.map(|i| indices[i as usize])));
    Ok(())
}

/// An nmg whose faces are all flat.
pub(super) fn nmg(nmg: &Nmg) -> Attempt<Drawn> {
    const UNLINKED: &str = "its records do not link up";
    let faces = nmg.faces().ok_or(UNLINKED)?;
    let points = faces.iter().flat_map(|face| face.loops.iter().flatten());
    let mut welder = Welder::for_size(Bounds::around(points.map(|&point| point.into())).diagonal());
    let mut triangles = Vec::new();
    for face in &faces {
        let loops: Vec<_> =
            face.loops.iter().map(|ring| ring.iter().copied().map(DVec3::from).collect()).collect();
        fill_polygon(
            face.normal.ok_or(UNLINKED)?,
            &loops,
            |point| welder.add(point),
            &mut triangles,
        )?;
    }
    Ok(solid(Surface::flat(welder.points, triangles, Form::Closed), true))
}
