//! Changes to a scene, as values.

use std::fmt::Debug;

use crate::{Context, PlaceSource, Scene, codes};

/// Why an [`Operation`] failed. Any error converts into it.
pub type OperationError = Box<dyn std::error::Error + Send + Sync>;

/// A change to a scene, made between reading and writing.
///
/// ```
/// use scene_core::{Context, Node, Operation, OperationError, Scene};
///
/// #[derive(Debug)]
/// struct Retitle(&'static str);
///
/// impl Operation for Retitle {
///     fn apply(&self, scene: &mut Scene, _: &mut Context) -> Result<(), OperationError> {
///         scene.name = Some(self.0.into());
///         Ok(())
///     }
/// }
///
/// let mut scene = Scene::new();
/// Retitle("As built").apply(&mut scene, &mut Context::default())?;
/// assert_eq!(scene.name.as_deref(), Some("As built"));
/// # Ok::<(), OperationError>(())
/// ```
pub trait Operation: Debug + Send + Sync {
    /// Changes the scene. What that loses, unless it is the very purpose, goes in `context.report`.
    ///
    /// # Errors
    /// If it cannot be done. The scene may then be half changed.
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError>;

    /// Whether it looks at the scene's definitions. If neither an operation nor the output does,
    /// readers may skip them.
    fn needs_definitions(&self) -> bool {
        true
    }

    /// Whether it chooses the scene's origin, which a writer must then leave where it is.
    fn sets_origin(&self) -> bool {
        false
    }
}

/// Keeps one level of detail, as [`Scene::keep_level`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct KeepLevel(pub u32);

impl Operation for KeepLevel {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        if self.0 > 0
            && scene.nodes.iter().flat_map(|node| &node.meshes).all(|mesh| mesh.level == 0)
        {
            context.report.record(codes::NO_LEVELS, "");
        }
        scene.keep_level(self.0);
        Ok(())
    }
}

/// Makes a world position the origin, as [`Scene::move_origin`] does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct MoveOrigin(pub [f64; 3]);

impl Operation for MoveOrigin {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        /// Positions count as equal within this many metres.
        const NOTICEABLE: f64 = 1e-3;
        if !self.0.iter().all(|part| part.is_finite()) {
            return Err("the origin is not finite".into());
        }
        let corners_on_earth = |scene: &Scene| {
            // A site's position is too rough to suffer, and a map's is worked out anew.
            let place = &scene.georeference;
            let is_exact = place.source != Some(PlaceSource::Site) && !place.is_on_map();
            let to_earth = place.to_earth().filter(|_| is_exact)?;
            Some(scene.bounds()?.corners().map(|corner| glam::DVec3::from(to_earth.apply(corner))))
        };
        let before = corners_on_earth(scene);
        scene.move_origin(self.0);
        let mut corners =
            before.into_iter().flatten().zip(corners_on_earth(scene).into_iter().flatten());
        if corners.any(|(old, new)| old.distance(new) > NOTICEABLE) {
            context.report.record(codes::ANCHOR_LEANS, "");
        }
        Ok(())
    }

    fn sets_origin(&self) -> bool {
        true
    }
}
