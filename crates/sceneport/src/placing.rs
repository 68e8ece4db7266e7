//! Where map projections come into a conversion, if this build has them.

use scene_core::{Anchor, Georeference, PlaceSource, Report, Scene};
#[cfg(feature = "projection")]
use scene_ops::projection;

use crate::{Converter, Profile, codes};

/// One point of a model on its map and on the globe, as far as each is known. It is the scene's
/// origin, unless that is far from the model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Place {
    /// Its easting, northing and height, in metres.
    pub map: Option<[f64; 3]>,
    /// Its longitude, latitude and altitude.
    pub globe: Option<Anchor>,
    /// The compass bearing of the scene's −Z axis, in degrees.
    pub heading: Option<f64>,
    /// Metres on the map for a metre on the ellipsoid.
    pub scale_factor: Option<f64>,
    /// What it was taken from.
    pub source: Option<PlaceSource>,
}

impl Place {
    fn stated(place: &Georeference) -> Option<Self> {
        let [east, height, south] = place.origin;
        let map = place.is_on_map().then_some([east, 0.0 - south, height]);
        let Georeference { anchor: globe, heading, source, .. } = *place;
        (map.is_some() || globe.is_some()).then_some(Self {
            map,
            globe,
            heading,
            scale_factor: None,
            source,
        })
    }
}

/// The scene's place. The scene gets the anchor that goes with it.
#[cfg(feature = "projection")]
pub(crate) fn describe(scene: &mut Scene, report: &mut Report) -> Option<Place> {
    let is_worked_out = projection::needs_locating(scene);
    projection::locate(scene, false, report);
    let stated = Place::stated(&scene.georeference);
    let Some(found) = projection::position(scene, &mut Report::default()) else { return stated };
    let scale_factor = Some(found.grid.scale_factor);
    if !is_worked_out {
        return stated.map(|stated| Place { map: Some(found.map), scale_factor, ..stated });
    }
    let source = scene.georeference.source.or(Some(PlaceSource::MapCoordinates));
    let (globe, heading) = (Some(found.anchor), Some(found.heading));
    Some(Place { map: Some(found.map), globe, heading, scale_factor, source })
}

#[cfg(not(feature = "projection"))]
pub(crate) fn describe(scene: &mut Scene, _: &mut Report) -> Option<Place> {
    Place::stated(&scene.georeference)
}

/// Restates a model's place so that it can be merged into `first`. What is left, merging reports.
#[cfg_attr(not(feature = "projection"), allow(unused_variables))]
pub(crate) fn line_up(first: &Scene, other: &mut Scene, name: &str, report: &mut Report) {
    #[cfg(feature = "projection")]
    projection::line_up(first, other, name, report);
}

/// Whether the target needs an anchor, and the scene may have to be changed for that.
pub(crate) fn needs_anchoring(scene: &Scene, target: &Profile) -> bool {
    let place = &scene.georeference;
    target.needs_anchor && (place.is_on_map() || (place.crs.is_some() && place.anchor.is_none()))
}

impl Converter {
    /// Gives a scene that is on a map its anchor, if the target needs one.
    pub(crate) fn anchor(&self, scene: &mut Scene, target: &Profile, report: &mut Report) {
        if !needs_anchoring(scene, target) {
            return;
        }
        #[cfg(feature = "projection")]
        projection::locate(scene, !self.keeps_origin(), report);
        if scene.georeference.is_on_map() && scene.georeference.anchor.is_none() {
            let cause = if !cfg!(feature = "projection") {
                "this build lacks the feature `projection`"
            } else if self.keeps_origin() {
                "an anchor needs an origin within 10 km of the model"
            } else {
                ""
            };
            report.record(codes::NO_ANCHOR, cause);
        }
    }
}
