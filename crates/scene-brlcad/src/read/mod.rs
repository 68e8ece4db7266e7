//! From a database to a scene.

mod geometry;
mod tops;
mod tree;

use std::ops::ControlFlow;

use brlcad_mesh::{Mesher, Warning, WarningKind};
use brlcad_v5::{BStr, Database, Folder, NoFiles, Resolver};
use scene_core::{Aspect, Context, EntryKind, ExternalFiles, Quality, Report, Scene, Tolerance};
pub use tops::default_tops;

use crate::attributes::text;
use crate::error::from_meshing;
use crate::space::MILLIMETRES_IN_A_METRE;
use crate::{Result, limits};
use tree::Tree;

/// What to read from a database.
#[derive(Clone, Debug, PartialEq)]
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
    /// The file's name without its extension, which [`default_tops`] looks for among the tops.
    pub file_stem: Option<String>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        let (tolerance, objects, air, file_stem) = Default::default();
        Self { geometry: true, tolerance, objects, air, file_stem }
    }
}

/// Reads the bytes of a `.g` file.
///
/// # Errors
/// If the bytes are not a sound v5 database, or as for [`to_scene`].
pub fn read(bytes: &[u8], options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    to_scene(&Database::from_bytes_with(bytes, &limits(&context.limits))?, options, context)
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
    options.tolerance.check()?;
    for warning in database.warnings() {
        context.report.add(
            EntryKind::Warning,
            Aspect::Other,
            "an oddity of the database",
            warning,
            1,
        );
    }
    let tops = tops::chosen(database, options, &mut context.report)?;
    let (files, monitor) = (resolver(&context.files), context.monitor.clone());
    let mut mesher =
        Mesher::with_files(database, &meshing(options), &files).map_err(from_meshing)?;
    if !options.geometry {
        mesher = mesher.without_shapes();
    }

    let mut tree = Tree::new(database, options.air, context);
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
    let scene = tree.finish(shapes);
    warnings.iter().for_each(|warning| report(warning, &mut context.report));
    Ok(scene)
}

fn meshing(options: &ReadOptions) -> brlcad_mesh::Options {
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
    meshing.air = options.air;
    meshing
}

/// Opens the outside files that a database names, as far as `files` allows.
pub fn resolver(files: &ExternalFiles) -> impl Resolver + use<> {
    let files = files.clone();
    move |name: &BStr, max_bytes| match &files {
        ExternalFiles::Within(folder) => Folder::new(folder).read(name, max_bytes),
        ExternalFiles::Custom(read) => read(&text(name), max_bytes),
        _ => NoFiles.read(name, max_bytes),
    }
}

fn report(warning: &Warning, report: &mut Report) {
    let (kind, message) = match warning.kind {
        WarningKind::BadMember => (EntryKind::Warning, "a member that counts as empty"),
        WarningKind::InvalidSolid => (EntryKind::Dropped, "a solid that cannot be meshed"),
        WarningKind::NoShape => (EntryKind::Note, "an object without a shape"),
        WarningKind::Failed => (EntryKind::Dropped, "a region that cannot be evaluated"),
        WarningKind::Empty => (EntryKind::Note, "a region without geometry"),
        WarningKind::Clipped => (EntryKind::Approximated, "an unbounded region"),
        WarningKind::Sheet => (EntryKind::Note, "a surface"),
        WarningKind::Open => (EntryKind::Warning, "an open solid"),
        WarningKind::Repaired => (EntryKind::Repaired, "a faulty solid"),
        _ => (EntryKind::Approximated, "a shape that has no exact mesh"),
    };
    report.add(
        kind,
        Aspect::Geometry,
        message,
        format_args!("{}: {}", text(&warning.object), warning.message),
        1,
    );
}
