//! The latitude and longitude of a site, and true north.

use crate::georeference::{SITE_REACH, horizontal_distance};
use crate::{Anchor, Node, Scene, Value};

/// The scene's property for the direction of north in plan, as `[x, y]`.
pub const TRUE_NORTH: &str = "trueNorth";

/// Metres along a meridian for a degree.
const DEGREE: f64 = 111_200.0;

/// What a model's `IFCSITE` says of its place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// Its latitude, longitude and elevation.
    pub position: Anchor,
    /// The point of the scene that has this position.
    pub point: [f64; 3],
    /// The step to which the angles are rounded, in metres.
    pub precision: f64,
    /// The heading that the model's true north gives, if it states one.
    pub heading: Option<f64>,
}

impl Site {
    /// The first site that has a latitude and longitude other than zero.
    pub fn of(scene: &Scene) -> Option<Self> {
        let sites = scene.nodes().filter(|(_, node)| node.category.as_deref() == Some("IFCSITE"));
        let (id, node, [longitude, latitude]) = sites.into_iter().find_map(|(id, node)| {
            let angles = [Angle::of(node, "RefLongitude")?, Angle::of(node, "RefLatitude")?];
            let [east, north] = angles.map(|angle| angle.degrees);
            let is_place = east.abs() <= 360.0 && north.abs() <= 90.0 && [east, north] != [0.0; 2];
            is_place.then_some((id, node, angles))
        })?;
        let elevation = node.properties.iter().find(|found| &*found.name == "RefElevation");
        let metres = elevation.and_then(|found| {
            Some(found.value.as_f64()? * super::metres_in(found.unit.as_deref()?)?)
        });
        let mut altitude = metres.filter(|metres| metres.is_finite()).unwrap_or_default();
        let middle = scene.middle();
        let mut point = scene.georeference.local_origin().map(|part| 0.0 - part);
        if !node.transform.is_identity() && !scene.children(id).is_empty() {
            point = scene.world_transform(id).ok()?.translation;
        } else if (middle[1] - point[1] - altitude).abs() < (middle[1] - point[1]).abs() {
            // The model is drawn at its true height, as That Open's importer has the elevation say.
            point[1] += altitude;
        }
        if horizontal_distance(std::array::from_fn(|axis| middle[axis] - point[axis])) > SITE_REACH
        {
            // The model is drawn in map coordinates, and the site is where the model is.
            altitude += middle[1].round() - point[1];
            point = middle.map(f64::round);
        }
        let east =
            if longitude.degrees > 180.0 { longitude.degrees - 360.0 } else { longitude.degrees };
        Some(Self {
            position: Anchor { longitude: east, latitude: latitude.degrees, altitude },
            point,
            precision: longitude.step.min(latitude.step) * DEGREE,
            heading: true_heading(scene),
        })
    }
}

/// The heading that the scene's [`TRUE_NORTH`] gives.
pub fn true_heading(scene: &Scene) -> Option<f64> {
    let north = scene
        .properties
        .iter()
        .find(|found| found.group.is_empty() && &*found.name == TRUE_NORTH)?;
    let Value::List(parts) = &north.value else { return None };
    let (x, y) = (parts.first()?.as_f64()?, parts.get(1)?.as_f64()?);
    (x.hypot(y).is_normal()).then(|| 0.0 - x.atan2(y).to_degrees())
}

#[derive(Clone, Copy)]
struct Angle {
    degrees: f64,
    /// The coarsest round step of which it is a multiple, in degrees.
    step: f64,
}

impl Angle {
    /// Reads degrees, minutes, seconds and perhaps millionths. Exporters sign all, or only the first.
    fn of(site: &Node, attribute: &str) -> Option<Self> {
        const PARTS_OF_A_DEGREE: [f64; 4] = [1.0, 60.0, 3600.0, 3.6e9];
        const HALF_A_DEGREE: f64 = 30.0;
        let Value::List(parts) = site.property("", attribute)? else { return None };
        let parts: Vec<f64> = parts.iter().map(Value::as_f64).collect::<Option<_>>()?;
        let shares = || parts.iter().zip(PARTS_OF_A_DEGREE);
        let size: f64 = shares().map(|(part, count)| part.abs() / count).sum();
        let step = match shares().rfind(|(part, _)| **part != 0.0) {
            Some((minutes, 60.0)) if minutes.abs() == HALF_A_DEGREE => 0.5,
            Some((_, count)) => count.recip(),
            None => 1.0,
        };
        let is_negative = parts.iter().any(|&part| part < 0.0);
        Some(Self { degrees: if is_negative { -size } else { size }, step })
    }
}
