//! Solids that lie far from the origin, as those of a surveyed site do.
//!
//! The kernel's tolerances grow with the coordinates. So such a solid is meshed about a point of its
//! own, booleans between neighbours are worked out there too, and only the result is moved.

use brlcad_v5::solids::*;
use brlcad_v5::{Body, Object};
use glam::DVec3;

/// A kilometre. Nearer than this, a millionth of a millimetre is still far above the rounding.
const FAR: f64 = 1e6;
/// Solids are neighbours if they are this many times nearer to each other than to the origin.
const NEIGHBORLY: f64 = 16.0;

pub(super) fn is_far(point: DVec3) -> bool {
    point.is_finite() && point.abs().max_element() > FAR
}

pub(super) fn are_neighbors(site: DVec3, point: DVec3) -> bool {
    is_far(site) && NEIGHBORLY * site.distance(point) < site.length()
}

/// A point in or near a primitive, if that is far out.
pub(super) fn far_point(object: &Object<'_>) -> Option<DVec3> {
    let point = match object.bot_header() {
        Some(header) => header.first_vertex?,
        None => any_point(&object.body().ok()?)?,
    };
    Some(point.into()).filter(|point| is_far(*point))
}

fn any_point(body: &Body) -> Option<[f64; 3]> {
    match body {
        Body::Ell(Ell { center: point, .. })
        | Body::Sph(Ell { center: point, .. })
        | Body::Superell(Superell { center: point, .. })
        | Body::Hrt(Hrt { center: point, .. })
        | Body::Tor(Tor { center: point, .. })
        | Body::Eto(Eto { center: point, .. })
        | Body::Tgc(Tgc { base: point, .. })
        | Body::Rec(Tgc { base: point, .. })
        | Body::Part(Part { base: point, .. })
        | Body::Rpc(Rpc { base: point, .. })
        | Body::Rhc(Rhc { base: point, .. })
        | Body::Epa(Epa { base: point, .. })
        | Body::Ehy(Ehy { base: point, .. })
        | Body::Hyp(Hyp { base: point, .. })
        | Body::Cline(Cline { base: point, .. })
        | Body::Sketch(Sketch { origin: point, .. })
        | Body::Extrude(Extrude { origin: point, .. })
        | Body::Revolve(Revolve { origin: point, .. })
        | Body::Arb8(Arb8 { points: [point, ..], .. }) => Some(*point),
        Body::Dsp(Dsp { matrix, .. })
        | Body::Ebm(Ebm { matrix, .. })
        | Body::Vol(Vol { matrix, .. }) => Some(matrix.point([0.0; 3])),
        Body::Pipe(pipe) => Some(pipe.points.first()?.position),
        Body::Metaball(metaball) => Some(metaball.points.first()?.position),
        Body::Ars(ars) => ars.curves.first()?.first().copied(),
        Body::Pnts(cloud) => cloud.positions.first().copied(),
        Body::Nmg(nmg) => nmg.faces()?.first()?.loops.first()?.first().copied(),
        Body::Brep(brep) => Some(brep.decode().ok()?.vertices.first()?.point),
        Body::Bspline(bspline) => {
            let surface = bspline.surfaces.first()?;
            let point = surface.points.get(..surface.coordinates as usize)?;
            let weight = point.get(3).copied().unwrap_or(1.0);
            Some(point.first_chunk()?.map(|part| part / weight))
        }
        Body::Arbn(arbn) => {
            // Finding corners is slow, and one of the planes of a far solid is far too.
            let is_remote = |plane: &Half| {
                plane.distance.abs() > FAR / NEIGHBORLY * DVec3::from(plane.normal).length()
            };
            arbn.planes.iter().any(is_remote).then(|| arbn.corners())??.first().copied()
        }
        _ => None,
    }
}
