//! Placing a model by hand.

use super::{Anchor, Georeference, PlaceSource, turn};
use crate::{Context, Operation, OperationError, Scene, Transform, codes, ifc};

/// Moves the model by so many metres along the scene's axes. The scene's origin keeps its place.
///
/// ```
/// use scene_core::{Context, Move, Node, Operation, Scene, Turn};
///
/// let mut scene = Scene::new();
/// let marker = scene.add_node(None, Node::default());
/// Move([10.0, 0.0, 0.0]).apply(&mut scene, &mut Context::default())?;
/// Turn(90.0).apply(&mut scene, &mut Context::default())?;
/// assert_eq!(scene[marker].transform.translation, [0.0, 0.0, -10.0]);
/// # Ok::<(), scene_core::OperationError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Move(pub [f64; 3]);

/// Turns the model about the vertical through the scene's origin, by so many degrees
/// counter-clockwise seen from above.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Turn(pub f64);

/// Stands the scene's origin at a place on the globe, in place of any that it had. The model keeps
/// facing as it did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SetAnchor(pub Anchor);

/// Places the model by the latitude and longitude of its IFC site, even if it has a better source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AnchorAtSite;

/// Sets the compass bearing of the scene's −Z axis, in degrees clockwise from true north. The
/// scene's coordinates stay as they are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SetHeading(pub f64);

fn require_finite(what: &str, numbers: &[f64]) -> Result<(), OperationError> {
    let is_finite = numbers.iter().all(|number| number.is_finite());
    if is_finite { Ok(()) } else { Err(format!("the {what} is not finite").into()) }
}

impl Operation for Move {
    fn apply(&self, scene: &mut Scene, _: &mut Context) -> Result<(), OperationError> {
        require_finite("move", &self.0)?;
        scene.transform_roots(&Transform::from_translation(self.0));
        Ok(())
    }

    fn needs_definitions(&self) -> bool {
        false
    }
}

impl Operation for Turn {
    fn apply(&self, scene: &mut Scene, _: &mut Context) -> Result<(), OperationError> {
        require_finite("turn", &[self.0])?;
        scene.transform_roots(&turn(self.0));
        Ok(())
    }

    fn needs_definitions(&self) -> bool {
        false
    }
}

impl Operation for SetAnchor {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        if !self.0.is_on_globe() {
            let Anchor { longitude, latitude, .. } = self.0;
            return Err(format!(
                "longitude {longitude}, latitude {latitude} is not on the globe; give the \
                 longitude first, within ±180, and then the latitude, within ±90"
            )
            .into());
        }
        scene.georeference.take_off_map(context);
        scene.georeference.anchor = Some(self.0);
        scene.georeference.source = Some(PlaceSource::Hand);
        Ok(())
    }

    fn needs_definitions(&self) -> bool {
        false
    }
}

impl Operation for AnchorAtSite {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        let site = ifc::Site::of(scene)
            .ok_or("the model has no site with a latitude and longitude; give them as numbers")?;
        let place = &mut scene.georeference;
        place.take_off_map(context);
        place.heading = place.heading.or(site.heading);
        place.anchor_point(site.point, site.position);
        place.source = Some(PlaceSource::Site);
        Ok(())
    }

    fn needs_definitions(&self) -> bool {
        false
    }
}

impl Operation for SetHeading {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        require_finite("heading", &[self.0])?;
        let site =
            ifc::Site::of(scene).filter(|_| scene.georeference.source == Some(PlaceSource::Site));
        let place = &mut scene.georeference;
        place.heading = Some(self.0);
        if place.is_on_map() {
            // A heading without an anchor tells the map projection to turn the model on its map.
            place.anchor = None;
        } else if let Some(site) = site {
            place.anchor_point(site.point, site.position);
        } else if place.anchor.is_none() {
            context.report.record(codes::HEADING_ALONE, "");
        }
        Ok(())
    }

    fn needs_definitions(&self) -> bool {
        false
    }
}

impl Georeference {
    /// Forgets the place on a map, and keeps which way the model faces.
    fn take_off_map(&mut self, context: &mut Context) {
        if !self.is_on_map() {
            return;
        }
        context.report.record(codes::PLACE_REPLACED, self.crs.as_ref().map_or("", |crs| &crs.name));
        self.origin = self.local_origin();
        self.crs = None;
        let on_grid = self.map_conversion.take().map(|conversion| 0.0 - conversion.rotation);
        self.heading = self.heading.or(on_grid);
    }
}
