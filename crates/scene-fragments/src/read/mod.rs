//! Fragments to a scene.

mod drawing;
mod properties;
mod tree;

use fragments::{Model, WarningKind};
use scene_core::{Aspect, Context, EntryKind, Scene, TextPool, Tolerance, Transform};

use crate::{Result, metadata, transform};

/// How a model becomes a scene.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether to mesh. Without it the scene has only hierarchy and properties. Default true.
    pub geometry: bool,
    /// How finely tubes are meshed.
    pub tolerance: Tolerance,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { geometry: true, tolerance: Tolerance::default() }
    }
}

/// Reads the bytes of a `.frag` file.
///
/// # Errors
/// If the file cannot be opened, passes a limit, or the work is cancelled.
pub fn read(bytes: &[u8], options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    to_scene(&Model::from_bytes_with(bytes, &crate::limits(&context.limits))?, options, context)
}

/// Converts an opened model.
///
/// # Errors
/// If the scene passes a limit, the tolerance is not positive, or the work is cancelled.
pub fn to_scene(model: &Model<'_>, options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    options.tolerance.check()?;
    report_warnings(model, context);
    let mut scene = Scene::new();
    let mut pool = TextPool::default();
    metadata::read(model, &mut scene, &mut pool);
    let nodes = tree::add_nodes(model, &mut scene);
    scene.check_limits(&context.limits)?;
    properties::describe(model, &nodes, &mut scene, pool, context)?;
    tree::add_relations(model, &nodes, &mut scene);
    drawing::draw(model, &nodes, &mut scene, options, context)?;
    set_origin(model, &mut scene, context);
    scene.check_limits(&context.limits)?;
    Ok(scene)
}

fn report_warnings(model: &Model<'_>, context: &mut Context) {
    for warning in model.warnings() {
        let (kind, aspect) = match warning.kind {
            WarningKind::DanglingRelation => (EntryKind::Warning, Aspect::Relation),
            WarningKind::RepeatedLocalId => (EntryKind::Warning, Aspect::Identifier),
            WarningKind::GuidsByPosition => (EntryKind::Repaired, Aspect::Identifier),
            WarningKind::MisalignedItems | WarningKind::BadJson => {
                (EntryKind::Dropped, Aspect::Property)
            }
            WarningKind::BadSample | WarningKind::BadAlignment | WarningKind::ImplicitWalls => {
                (EntryKind::Dropped, Aspect::Geometry)
            }
            _ => (EntryKind::Dropped, Aspect::Other),
        };
        context.report.add(kind, aspect, &warning.message, &warning.place, warning.count);
    }
    for index in model.indexes() {
        context.report.dropped(Aspect::Other, "an index, which a scene cannot hold", index.name);
    }
}

/// `coordinates` took original positions to stored ones, so its inverse is the georeference.
fn set_origin(model: &Model<'_>, scene: &mut Scene, context: &mut Context) {
    let mut coordinates = transform::to_scene(model.coordinates());
    // Some writers leave the axes as zeros, which That Open's library never looks at.
    if !transform::is_storable(coordinates) {
        coordinates.axes = Transform::IDENTITY.axes;
    }
    let Some(back) = coordinates.inverse().filter(Transform::is_finite) else {
        return context.report.dropped(
            Aspect::Georeference,
            "coordinates that are out of range",
            "",
        );
    };
    scene.georeference.origin = back.translation.map(|part| part + 0.0);
    if back.axes != Transform::IDENTITY.axes {
        scene.transform_roots(&Transform { translation: [0.0; 3], ..back });
    }
}
