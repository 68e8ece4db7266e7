//! From a database to a scene.

mod density;
mod geometry;
mod nodes;
mod tops;
mod tree;

use std::ops::ControlFlow;
use std::path::PathBuf;

use brlcad_mesh::{Mesher, Warning, WarningKind};
use brlcad_v5::{BStr, Database, Folder, NoFiles, Resolver};
use scene_core::{Context, ExternalFiles, Quality, Report, Scene, Tolerance};
pub use tops::default_tops;
pub(crate) use tops::named;

use crate::attributes::text;
use crate::copy::report_oddity;
use crate::error::from_meshing;
use crate::space::MILLIMETRES_IN_A_METRE;
use crate::{Result, codes, limits};
pub(crate) use tree::Placed;
use tree::Tree;

/// What to read from a database.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether to mesh. Without it the scene has only the hierarchy and the properties.
    pub geometry: bool,
    /// How closely curved surfaces are followed.
    pub tolerance: Tolerance,
    /// The objects that become the scene's roots. If there are none, [`default_tops`] chooses.
    pub objects: Vec<String>,
    /// Whether regions of air are included.
    pub air: bool,
    /// Whether the regions that BRL-CAD never draws are included: a sky, a lamp that is set to be
    /// invisible, and those with the shader `null` or `invisible`.
    pub undrawn: bool,
    /// Whether each region gets the property [`DENSITY`](scene_core::Property::DENSITY), from the
    /// database's own densities, or else from a file `.density` beside it.
    pub densities: bool,
    /// The text of a `.density` file to take instead of either.
    pub density_table: Option<Vec<u8>>,
    /// The file's name without its extension, which [`default_tops`] looks for among the tops.
    pub file_stem: Option<String>,
    /// Whether shapes get normals. Default true. Without them the triangles are the same.
    pub normals: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            geometry: true,
            tolerance: Tolerance::default(),
            objects: Vec::new(),
            air: false,
            undrawn: false,
            densities: false,
            density_table: None,
            file_stem: None,
            normals: true,
        }
    }
}

/// Reads the bytes of a `.g` file of version 4 or 5, or of an `.asc` file.
///
/// # Errors
/// If the bytes are not a sound database, or as for [`to_scene`].
pub fn read(bytes: &[u8], options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    to_scene(&Database::import(bytes, &limits(&context.limits))?, options, context)
}

/// Converts an open database. Walking and meshing obey the limits that it was opened with; see
/// [`limits`].
///
/// # Errors
/// If the scene passes a limit, the tolerance is not positive, a named object does not exist, or
/// the work is cancelled.
pub fn to_scene(
    database: &Database<'_>,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<Scene> {
    Ok(convert(database, options, false, context)?.0)
}

/// The scene without geometry, and every instance that was walked for it, parents first.
pub(crate) fn outline(
    database: &Database<'_>,
    options: &ReadOptions,
    context: &Context,
) -> Result<(Scene, Vec<Placed>)> {
    // Whoever read the scene has had its report already.
    let mut quiet = Context::default();
    (quiet.limits, quiet.monitor) = (context.limits, context.monitor.clone());
    convert(database, &ReadOptions { geometry: false, ..options.clone() }, true, &mut quiet)
}

fn convert(
    database: &Database<'_>,
    options: &ReadOptions,
    lists_instances: bool,
    context: &mut Context,
) -> Result<(Scene, Vec<Placed>)> {
    options.tolerance.check()?;
    database.warnings().iter().for_each(|warning| report_oddity(warning, &mut context.report));
    let tops = tops::chosen(database, options, &mut context.report)?;
    let (files, monitor) = (resolver_of(context), context.monitor.clone());
    let mut mesher =
        Mesher::with_files(database, &meshing(options), &files).map_err(from_meshing)?;
    if !options.geometry {
        mesher = mesher.without_shapes();
    }

    let densities = density::table(database, options, context)?;
    let mut tree = Tree::new(database, options, densities, lists_instances, context);
    for top in &tops {
        let added = mesher.add_tree(top.name(), |instance, shape| tree.add(instance, shape));
        tree.check()?;
        added.map_err(from_meshing)?;
    }
    let progress = |done, total| match monitor.step("meshing regions", done, total) {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    };
    let (shapes, warnings) = mesher.finish(geometry::convert, progress).map_err(from_meshing)?;
    let converted = tree.finish(shapes)?;
    warnings.iter().for_each(|warning| report(warning, &mut context.report));
    Ok(converted)
}

pub(crate) fn meshing(options: &ReadOptions) -> brlcad_mesh::Options {
    let wanted = options.tolerance;
    let mut tolerance = match wanted.quality {
        Quality::Draft => brlcad_mesh::Tolerance::DRAFT,
        Quality::Fine => brlcad_mesh::Tolerance::FINE,
        _ => brlcad_mesh::Tolerance::NORMAL,
    };
    tolerance.angle = wanted.angle.unwrap_or(tolerance.angle);
    tolerance.chord = wanted.chord.map(|chord| chord * MILLIMETRES_IN_A_METRE).or(tolerance.chord);
    tolerance.relative_chord = wanted.relative_chord.or(tolerance.relative_chord);
    let mut meshing = brlcad_mesh::Options::from(tolerance);
    (meshing.air, meshing.only_drawn) = (options.air, !options.undrawn);
    meshing.without_normals = !options.normals;
    meshing
}

/// Opens the outside files that a database names, as far as `files` allows.
pub fn resolver(files: &ExternalFiles) -> impl Resolver + use<> {
    resolver_from(files.clone(), None)
}

/// As [`resolver`], for the files of `context`, and with names that start from its folder.
pub fn resolver_of(context: &Context) -> impl Resolver + use<> {
    resolver_from(context.files.clone(), context.folder.clone())
}

fn resolver_from(files: ExternalFiles, start: Option<PathBuf>) -> impl Resolver {
    move |name: &BStr, max_bytes| match &files {
        ExternalFiles::Within(folder) => Folder::new(folder)
            .resolving_from(start.as_ref().unwrap_or(folder))
            .read(name, max_bytes),
        ExternalFiles::Custom(read) => read(&text(name), max_bytes),
        _ => NoFiles.read(name, max_bytes),
    }
}

pub(crate) fn report(warning: &Warning, report: &mut Report) {
    let code = match warning.kind {
        WarningKind::BadMember => codes::BAD_MEMBER,
        WarningKind::InvalidSolid => codes::INVALID_SOLID,
        WarningKind::NoShape => codes::NO_SHAPE,
        WarningKind::Failed => codes::FAILED,
        WarningKind::Empty => codes::EMPTY,
        WarningKind::Clipped => codes::CLIPPED,
        WarningKind::Sheet => codes::SHEET,
        WarningKind::Open => codes::OPEN,
        WarningKind::Repaired => codes::REPAIRED,
        _ => codes::INEXACT,
    };
    report.record(code, format_args!("{}: {}", text(&warning.object), warning.message));
}
