//! Fragments to a scene.

mod drawing;
mod entities;
mod tree;

use fragments::{Model, WarningKind};
use scene_core::{Context, Report, Scene, TextPool, Tolerance, Transform, ifc, parallel};
pub(crate) use tree::add_nodes;

use crate::{Result, codes, metadata, transform};

/// How a model becomes a scene.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether to mesh. Without it the scene has only hierarchy and properties. Default true.
    pub geometry: bool,
    /// How finely tubes are meshed.
    pub tolerance: Tolerance,
    /// Whether to keep types, materials, sets and units as definitions. Their values are in the
    /// nodes' properties either way. Default true.
    pub definitions: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { geometry: true, tolerance: Tolerance::default(), definitions: true }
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
    // Finding the warnings parses every attribute, so it goes on beside the rest.
    let mut report = std::mem::take(&mut context.report);
    let ((), scene) = parallel::beside(
        || report_warnings(model, &mut report),
        || convert(model, options, context),
    );
    report.append(std::mem::take(&mut context.report));
    context.report = report;
    scene
}

fn convert(model: &Model<'_>, options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    report_left_out(model, &mut context.report);
    model.indexes().for_each(|index| context.report.record(codes::INDEX, index.name));
    let mut scene = Scene::new();
    let is_placed = metadata::read(model, &mut scene, &mut TextPool::default());
    let nodes = tree::add_nodes(model, &mut scene);
    scene.check_limits(&context.limits)?;
    let units = ifc::describe(
        &entities::Items::of(model),
        &nodes.0,
        &mut scene,
        options.definitions,
        context,
    )?;
    drawing::draw(model, &nodes, &mut scene, options, context)?;
    set_origin(model, &mut scene, context);
    if !is_placed {
        ifc::place(&mut scene, &units, &mut context.report);
    }
    scene.check_limits(&context.limits)?;
    Ok(scene)
}

pub(crate) fn report_warnings(model: &Model<'_>, report: &mut Report) {
    for warning in model.warnings() {
        let code = match warning.kind {
            WarningKind::DanglingRelation => codes::DANGLING_RELATION,
            WarningKind::RepeatedLocalId | WarningKind::RepeatedGuid => codes::REPEATED_ID,
            WarningKind::GuidsByPosition => codes::GUIDS_BY_POSITION,
            WarningKind::MisalignedItems | WarningKind::BadJson => codes::BAD_DATA,
            WarningKind::BadSample | WarningKind::BadAlignment | WarningKind::ImplicitWalls => {
                codes::BAD_GEOMETRY
            }
            _ => codes::BAD_TABLE,
        };
        report.record_as(code, &warning.message, &warning.place, warning.count);
    }
}

/// Reports what is sound, and yet in neither a scene nor an edit.
pub(crate) fn report_left_out(model: &Model<'_>, report: &mut Report) {
    if model.has_unknown_fields() {
        report.record(codes::UNKNOWN_FIELDS, "");
    }
    for (index, _) in
        drawing::drawn_geometries(model).iter().enumerate().filter(|(_, is_drawn)| !**is_drawn)
    {
        report.record(codes::UNDRAWN_GEOMETRY, format_args!("geometry {index}"));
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
        return context.report.record(codes::COORDINATES, "");
    };
    let conversion = scene.georeference.map_conversion.map(|known| known.to_transform());
    scene.georeference.origin =
        conversion.unwrap_or_default().apply(back.translation).map(|part| part + 0.0);
    if back.axes != Transform::IDENTITY.axes {
        scene.transform_roots(&Transform { translation: [0.0; 3], ..back });
    }
}
