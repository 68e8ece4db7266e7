//! From glTF to glTF without a scene, so that all which is not asked to change stays as it was.

mod extract;
mod properties;

use std::io::Write;

use foldhash::HashSet;
use glb_builder::{Array, Document, Editor, Severity, Violation, Warning, WarningKind, Writer};
use scene_core::{Context, Picks, PropertyEdit, Report};

use crate::read::meshes::report_flaws;
use crate::read::report_warnings;
use crate::read::tree::Tree;
use crate::{Result, codes};

/// What [`copy`] does besides copying. The default is nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct CopyOptions {
    /// Round and compress the data; see [`Editor::compress`].
    #[cfg(feature = "meshopt")]
    pub compress: bool,
}

/// A file that [`copy`] has made ready to be written.
#[derive(Debug)]
pub struct Copied<'file> {
    document: &'file Document<'file>,
    /// None if nothing had to change.
    editor: Option<Editor<'file>>,
    is_mended: bool,
}

impl Copied<'_> {
    /// Every way to write it.
    pub fn writer(&self) -> Writer<'_> {
        self.editor.as_ref().map_or(self.document.writer(), Editor::writer)
    }

    /// Whether flaws of the input were made good.
    pub fn is_mended(&self) -> bool {
        self.is_mended
    }

    /// Whether anything but that was changed: parts were left out, or compressed.
    pub fn is_edited(&self) -> bool {
        self.editor.is_some() && !self.is_mended
    }
}

/// Copies a file, or the part of it that `picks` take, with its animations and all else that a
/// scene has no place for.
///
/// The flaws that reading tolerates are made good, and textures whose image could not be loaded are
/// left out, so that the copy opens anywhere. Other faults stay. All of that is reported.
///
/// # Errors
/// If `picks` are of another scene, a limit is passed, or the work is cancelled.
#[cfg_attr(
    not(feature = "meshopt"),
    expect(unused_variables, reason = "its one option needs that")
)]
pub fn copy<'file>(
    document: &'file Document<'file>,
    picks: Option<&Picks>,
    options: &CopyOptions,
    context: &mut Context,
) -> Result<Copied<'file>> {
    let mut faults = document.validate();
    faults.retain(|fault| fault.severity == Severity::Error);
    let is_flaw = |warning: &Warning| {
        matches!(
            warning.kind,
            WarningKind::Container | WarningKind::Repaired | WarningKind::Dropped
        )
    };
    let mut is_mended = document.warnings().iter().any(is_flaw);
    #[cfg(feature = "meshopt")]
    let compresses = options.compress;
    #[cfg(not(feature = "meshopt"))]
    let compresses = false;
    if faults.is_empty() && picks.is_none() && !compresses && !has_missing_images(document) {
        report_warnings(document.warnings(), &mut context.report);
        return Ok(Copied { document, editor: None, is_mended });
    }

    let mut editor = start(document, &mut context.report)?;
    let mut flaws = Vec::new();
    if !faults.is_empty() {
        flaws = editor.mend_geometry()?;
        if is_mended || !flaws.is_empty() {
            flaws.extend(editor.mend_bounds()?);
        }
        report_flaws(&flaws, &mut context.report);
        is_mended |= !flaws.is_empty();
    }
    report_remaining(&faults, document.warnings(), &flaws, &mut context.report);
    if let Some(picks) = picks {
        extract::keep(&mut editor, document, picks, context)?;
    }
    #[cfg(feature = "meshopt")]
    if compresses {
        editor.compress();
        context.report.record(codes::COMPRESSED, "");
    }
    report_obstacles(&editor, &mut context.report);
    let is_edited = picks.is_some() || compresses || has_missing_images(document);
    let editor = (is_edited || is_mended).then_some(editor);
    Ok(Copied { document, editor, is_mended: is_mended && !is_edited })
}

/// Writes the file with properties set or removed in the `extras` where they are, in the container
/// that it came in. A `.gltf` takes its buffers in.
///
/// The edits name nodes of the scene that [`to_scene`](crate::to_scene) gives for this document.
///
/// # Errors
/// If an edit names no such node, a limit is passed, or the writer fails.
pub fn set(
    document: &Document<'_>,
    edits: &[PropertyEdit],
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    let mut editor = start(document, &mut context.report)?;
    properties::apply(&mut editor, document, edits, context)?;
    report_obstacles(&editor, &mut context.report);
    write_alike(document, editor.writer(), out)
}

/// Writes the nodes that `picks` take, with their animations, all that they need and no more, in
/// the container that the file came in. A `.gltf` takes its buffers in.
///
/// # Errors
/// As for [`copy`], or if the writer fails.
pub fn extract(
    document: &Document<'_>,
    picks: &Picks,
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    write_alike(
        document,
        copy(document, Some(picks), &CopyOptions::default(), context)?.writer(),
        out,
    )
}

/// Whether each node of the file's scene is a node of the file, as [`set`], [`extract`] and picks
/// need. Where elements are features of merged meshes, they are not.
pub fn can_edit(document: &Document<'_>) -> bool {
    !crate::elements::has_tables(document)
}

/// Whether the file holds something that [`copy`] keeps and a scene does not, such as an animation.
pub fn outgrows_scene(document: &Document<'_>) -> bool {
    let mut primitives = document.meshes().flat_map(|(_, mesh)| &mesh.primitives);
    document.untyped_content().next().is_some()
        || document.unknown_extensions().next().is_some()
        || document.scenes().len() > 1
        || document.materials().any(|(_, material)| material.extras.is_some())
        || primitives.any(|primitive| primitive.extras.is_some())
}

/// Warns of the faults that neither opening nor the mending of geometry has spoken of.
fn report_remaining(
    faults: &[Violation],
    of_opening: &[Warning],
    of_geometry: &[Warning],
    report: &mut Report,
) {
    let said: HashSet<&str> = of_opening.iter().map(|warning| warning.message.as_str()).collect();
    // A primitive that was mended was written anew, with none of its faults.
    let mended: HashSet<&str> = of_geometry
        .iter()
        .filter_map(|warning| Some(warning.message.split_once(": ")?.0))
        .collect();
    for Violation { rule, place, message, .. } in faults {
        let whole = format!("{place}: {message}");
        let is_said = said.contains(whole.as_str()) || said.contains(message.as_str());
        if !is_said && !mended.contains(place.as_str()) {
            let broken = format!("the input breaks the rule {rule}");
            report.record_as(codes::INPUT_FAULT, &broken, whole, 1);
        }
    }
}

fn has_missing_images(document: &Document<'_>) -> bool {
    document.images().any(|image| document.image(image).bytes.is_empty())
}

/// An editor that knows our layout, and leaves no URI that leads nowhere.
fn start<'file>(document: &'file Document<'file>, report: &mut Report) -> Result<Editor<'file>> {
    report_warnings(document.warnings(), report);
    let mut editor = document.edit()?;
    editor.declare_reference("/nodes/*/extras/sceneport/coarser/*/mesh", Array::Meshes);
    for image in editor.remove_missing_images() {
        let name = document.image(image).name;
        report.record(
            codes::MISSING_IMAGE,
            name.unwrap_or_else(|| format!("image {}", image.index())),
        );
    }
    Ok(editor)
}

fn report_obstacles(editor: &Editor<'_>, report: &mut Report) {
    for warning in editor.warnings() {
        let is_kept = warning.kind == WarningKind::Kept;
        report.record_as(
            if is_kept { codes::JOINTS_KEPT } else { codes::UNKNOWN_INDICES },
            &warning.message,
            "",
            1,
        );
    }
}

/// The file's nodes as a scene has them. What a scene would lose is not lost here, so not reported.
fn tree_of<'file>(document: &'file Document<'file>, context: &Context) -> Result<Tree<'file>> {
    if !can_edit(document) {
        return Err(invalid(
            "the file",
            "its elements are features of merged meshes, which cannot be edited in place",
        ));
    }
    Tree::grow(document, &mut context.clone())
}

fn invalid(place: &str, problem: &str) -> crate::Error {
    scene_core::Error::Invalid { place: place.into(), problem: problem.into() }.into()
}

fn write_alike(document: &Document<'_>, file: Writer<'_>, out: impl Write) -> Result<()> {
    Ok(if document.is_binary() { file.write_to(out) } else { file.write_embedded_gltf_to(out) }?)
}
