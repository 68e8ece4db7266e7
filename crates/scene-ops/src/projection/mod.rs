//! Map projections: from a place on a map to one on the globe, and back.
//!
//! ```
//! use scene_ops::projection::{Locate, SetCrs};
//! use scene_ops::scene_core::{Context, MapConversion, Operation, Scene};
//!
//! let (mut scene, mut context) = (Scene::new(), Context::default());
//! scene.georeference.set_map_conversion(MapConversion::new([500_000.0, 50.0, -5_700_000.0], 0.0, 1.0));
//! SetCrs("EPSG:25832".into()).apply(&mut scene, &mut context)?;
//! Locate.apply(&mut scene, &mut context)?;
//! assert_eq!(scene.georeference.anchor.map(|anchor| anchor.longitude.round()), Some(9.0));
//! # Ok::<(), scene_ops::scene_core::OperationError>(())
//! ```

mod system;

use scene_core::ifc::{self, Site};
use scene_core::{
    Anchor, Context, Crs, Georeference, MapConversion, Operation, OperationError, PlaceSource,
    Report, Scene,
};
pub use system::{Error, Grid, System};

use crate::codes;

/// Within this many metres of an anchor, the Earth's curve is under a decimetre.
const NEAR: f64 = 1000.0;
/// Within this many metres, things are on one site.
const SITE_REACH: f64 = 10_000.0;

/// One point of a scene, on its map and on the globe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position {
    /// The point in the scene: its origin, or one in the model if the origin is far from that.
    pub point: [f64; 3],
    /// Its easting, northing and height, in metres.
    pub map: [f64; 3],
    /// Its place on the globe. The altitude is the height on the map.
    pub anchor: Anchor,
    /// The compass bearing of the scene's −Z axis there.
    pub heading: f64,
    /// The map's grid there.
    pub grid: Grid,
}

/// Gives a scene that is on a map its anchor and heading; see [`locate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Locate;

/// Names the scene's coordinate reference system, as `EPSG:N`.
///
/// A model that has only an anchor is put on that map. Any other is taken to have the coordinates
/// of that map already, whichever system its file names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SetCrs(pub String);

impl Operation for Locate {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        locate(scene, false, &mut context.report);
        Ok(())
    }

    fn needs_definitions(&self) -> bool {
        false
    }
}

impl Operation for SetCrs {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        let mut crs = Crs::named(self.0.trim());
        let is_far = scene.has_map_coordinates();
        let place = &mut scene.georeference;
        let is_by_hand = place.source == Some(PlaceSource::Hand);
        if place.anchor.is_some() && !place.is_on_map() && (is_by_hand || !is_far) {
            let system = System::new(&crs)?;
            return Ok(put_on_map(place, crs, &system, &mut context.report)?);
        }
        let previous = place.crs.take().unwrap_or_default();
        if previous.is_same_system(&crs) {
            crs = previous;
        } else if !previous.name.is_empty() {
            context.report.record(codes::CRS_REPLACED, &previous.name);
        }
        let is_bare = crs.parameters.is_empty();
        place.crs = Some(crs);
        if let Some(conversion) = place.map_conversion.filter(|_| is_bare) {
            place.set_map_conversion(conversion);
        }
        if place.anchor.take().is_some() {
            place.heading = None;
        }
        place.source =
            place.source.filter(|source| source.is_map()).or(Some(PlaceSource::MapCoordinates));
        Ok(())
    }

    fn needs_definitions(&self) -> bool {
        false
    }
}

/// Whether [`locate`] has anything to work out.
pub fn needs_locating(scene: &Scene) -> bool {
    let place = &scene.georeference;
    match place.anchor {
        Some(_) => place.source.is_some_and(PlaceSource::is_map),
        None => is_on_map(scene),
    }
}

/// Works out the anchor and heading of a scene that is on a map, and says how far off they may be.
///
/// An anchor belongs to the scene's origin. If that is far from the model, `may_move_origin` lets
/// it come to the model; else there is no anchor. If the map leads nowhere, the site's latitude and
/// longitude stand in. A heading that was set without an anchor turns the model on its map.
pub fn locate(scene: &mut Scene, may_move_origin: bool, report: &mut Report) {
    if !needs_locating(scene) {
        return;
    }
    let Some(mut found) = position(scene, report) else {
        let Some(site) = Site::of(scene).filter(|_| scene.georeference.anchor.is_none()) else {
            return;
        };
        report.record(codes::SITE_INSTEAD, "");
        let place = &mut scene.georeference;
        let on_grid = place.map_conversion.map(|conversion| 0.0 - conversion.rotation);
        place.heading = place.heading.or(on_grid).or(site.heading);
        return anchor(scene, site.point, site.position, may_move_origin);
    };
    let place = &mut scene.georeference;
    if let (None, Some(heading)) = (place.anchor, place.heading) {
        let scale = place.map_conversion.map_or(1.0, |conversion| conversion.scale);
        let world = place.to_world().apply(found.point);
        fit(place, found.point, MapConversion::new(world, found.grid.convergence - heading, scale));
        found.heading = heading;
    } else {
        compare_sources(scene, &found, report);
    }
    scene.georeference.heading = Some(found.heading);
    anchor(scene, found.point, found.anchor, may_move_origin);
}

fn anchor(scene: &mut Scene, point: [f64; 3], position: Anchor, may_move_origin: bool) {
    scene.georeference.anchor = None;
    if may_move_origin && distance(point, [0.0; 3]) > NEAR {
        scene.shift_origin(point);
        scene.georeference.anchor = Some(position);
    } else if distance(point, [0.0; 3]) < SITE_REACH {
        scene.georeference.anchor_point(point, position);
    } else {
        scene.georeference.heading = None;
    }
}

/// Where a scene that is on a map lies. What keeps that from being known or exact is reported.
pub fn position(scene: &Scene, report: &mut Report) -> Option<Position> {
    let place = &scene.georeference;
    let crs = place.crs.as_ref().filter(|crs| !crs.name.is_empty());
    if !is_on_map(scene) {
        return None;
    }
    let system = match crs.map(System::new) {
        Some(Ok(system)) => system,
        Some(Err(error)) => {
            report.record(codes::UNKNOWN_SYSTEM, error);
            return None;
        }
        None => {
            report.record(codes::UNKNOWN_SYSTEM, "none is named");
            return None;
        }
    };
    let point = reference_point(scene);
    let [x, height, z] = place.to_world().apply(point);
    // Exporters have one foot, and write the survey feet of a system as that.
    const FEET_DIFFER: f64 = 1e-5;
    let ratio = place.map_conversion.map(|conversion| system.unit() / conversion.unit);
    let ratio = ratio.filter(|ratio| (ratio - 1.0).abs() < FEET_DIFFER).unwrap_or(1.0);
    let map = [x * ratio, (0.0 - z) * ratio];
    if !system.check_area(map, report) && Site::of(scene).is_some() {
        return None;
    }
    let (globe, grid) = (system.to_globe(map).ok()?, system.grid_at(map).ok()?);
    system.report_accuracy(report);
    let rotation = place.map_conversion.map_or(0.0, |conversion| conversion.rotation);
    let anchor = Anchor { altitude: height, ..globe };
    Some(Position {
        point,
        map: [map[0], map[1], height],
        anchor,
        heading: grid.convergence - rotation,
        grid,
    })
}

/// Restates `other`'s place in the terms of `first`'s, so that [`Scene::merge`] can line them up:
/// on its map if it has one, and else by an anchor. The geometry stays as it is.
pub fn line_up(first: &Scene, other: &mut Scene, name: &str, report: &mut Report) {
    // Models that name one site were drawn in its coordinates, however rough its position is.
    let sites = Site::of(first).zip(Site::of(other));
    let angles = |site: Site| (site.position.longitude, site.position.latitude);
    let share_a_site = sites.is_some_and(|(ours, theirs)| angles(ours) == angles(theirs));
    let Some(crs) = first.georeference.crs.as_ref().filter(|_| is_on_map(first)) else {
        let is_by_site = first.georeference.source == Some(PlaceSource::Site);
        if first.georeference.anchor.is_some() && !(share_a_site && is_by_site) {
            locate(other, true, report);
        }
        return;
    };
    let Ok(system) = System::new(crs) else { return };
    let crs = Crs::named(&crs.name);
    if is_on_map(other) {
        let is_foreign =
            other.georeference.crs.as_ref().is_some_and(|theirs| !theirs.is_same_system(&crs));
        let Some(found) = is_foreign.then(|| position(other, report)).flatten() else { return };
        let place = &mut other.georeference;
        let on_ground =
            place.map_conversion.map_or(1.0, |known| known.scale) / found.grid.scale_factor;
        if let Ok(conversion) = on_map(&system, found.anchor, found.heading, on_ground, report) {
            place.crs = Some(crs);
            fit(place, found.point, conversion);
            report.record(codes::REPROJECTED, name);
        }
    } else if let Some(anchor) = other.georeference.anchor {
        let [x, _, z] = first.georeference.to_world().apply(first.middle());
        let is_near = system
            .to_map(&anchor)
            .is_ok_and(|[east, north]| (east - x).hypot(north + z) < SITE_REACH);
        let is_credible =
            other.georeference.source != Some(PlaceSource::Site) || (is_near && !share_a_site);
        if is_credible
            && !other.has_map_coordinates()
            && put_on_map(&mut other.georeference, crs, &system, report).is_ok()
        {
            report.record(codes::REPROJECTED, name);
        }
    }
}

fn is_on_map(scene: &Scene) -> bool {
    let place = &scene.georeference;
    place.is_on_map() || (place.crs.is_some() && scene.has_map_coordinates())
}

fn distance(from: [f64; 3], to: [f64; 3]) -> f64 {
    (to[0] - from[0]).hypot(to[2] - from[2])
}

/// The scene's origin if it is near the model, else a root's, else a round point in the model.
fn reference_point(scene: &Scene) -> [f64; 3] {
    let middle = scene.middle();
    let roots = scene.roots().iter().map(|&root| scene[root].transform.translation);
    let mut candidates = std::iter::once([0.0; 3]).chain(roots);
    candidates.find(|&point| distance(point, middle) < NEAR).unwrap_or(middle.map(f64::round))
}

/// Sets the map conversion under which a point of the scene is where `at_point` has its zero.
fn fit(place: &mut Georeference, point: [f64; 3], mut at_point: MapConversion) {
    let origin = place.local_origin();
    let back = std::array::from_fn(|axis| 0.0 - (origin[axis] + point[axis]));
    at_point.position = at_point.to_transform().apply(back);
    place.set_map_conversion(at_point);
}

/// The conversion of coordinates whose zero is at `anchor`. A metre of them is `on_ground` metres.
fn on_map(
    system: &System,
    anchor: Anchor,
    heading: f64,
    on_ground: f64,
    report: &mut Report,
) -> Result<MapConversion, Error> {
    let [east, north] = system.to_map(&anchor)?;
    let grid = system.grid_at([east, north])?;
    system.check_area([east, north], report);
    system.report_accuracy(report);
    let position = [east, anchor.altitude, 0.0 - north];
    Ok(MapConversion::new(position, grid.convergence - heading, grid.scale_factor * on_ground))
}

fn put_on_map(
    place: &mut Georeference,
    crs: Crs,
    system: &System,
    report: &mut Report,
) -> Result<(), Error> {
    let (anchor, heading) = (place.anchor.unwrap_or_default(), place.heading.unwrap_or_default());
    let conversion = on_map(system, anchor, heading, 1.0, report)?;
    place.crs = Some(crs);
    fit(place, [0.0; 3], conversion);
    Ok(())
}

/// Warns where the site or true north says otherwise than the map, by more than its precision.
fn compare_sources(scene: &Scene, found: &Position, report: &mut Report) {
    /// A site's reference point may be anywhere on it, within this many metres of the model.
    const SITE_SIZE: f64 = 100.0;
    /// North is often given to half a degree.
    const ROUNDED_NORTH: f64 = 0.5;
    if let Some(site) = Site::of(scene) {
        let [east, up, south] =
            found.anchor.offset_to(&Anchor { altitude: found.anchor.altitude, ..site.position });
        let gap = east.hypot(south).hypot(up);
        if gap > site.precision + SITE_SIZE + distance(site.point, found.point) {
            report.record(codes::SITE_DISAGREES, format_args!("by {:.1} km", gap / 1000.0));
        }
    }
    // Exporters give either north there. A map's own coordinates leave the grid's north unsaid.
    let turn = |from: f64, to: f64| ((to - from + 180.0).rem_euclid(360.0) - 180.0).abs();
    if let Some(stated) =
        ifc::true_heading(scene).filter(|_| scene.georeference.map_conversion.is_some())
    {
        let gap = turn(stated, found.heading);
        if gap.min(turn(stated + found.grid.convergence, found.heading)) > ROUNDED_NORTH {
            report.record(codes::NORTH_DISAGREES, format_args!("by {gap:.1}°"));
        }
    }
}
