//! From glTF to a scene.

mod identity;
mod materials;
pub(crate) mod meshes;
mod pose;
pub(crate) mod tree;

use glb_builder::extensions::{CesiumRtc, Extension, SpecularGlossiness, Unlit};
use glb_builder::{self as gltf, Document, Folder, WarningKind};
use scene_core::{Context, ExternalFiles, Property, Report, Scene, Transform};

use crate::{Result, codes, elements, limits};
use tree::Tree;

/// How a file is read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Decode the meshes. Without them the scene has only its hierarchy and properties. Default true.
    pub geometry: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { geometry: true }
    }
}

/// Reads a `.glb` or `.gltf` as a scene.
///
/// # Errors
/// As for [`open`] and [`to_scene`].
pub fn read(bytes: &[u8], options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    to_scene(&open(bytes, context)?, options, context)
}

/// Opens a file within the context's limits, with the external files that it allows.
///
/// # Errors
/// As for [`Document::from_bytes_with_files`].
pub fn open<'data>(bytes: &'data [u8], context: &Context) -> Result<Document<'data>> {
    let limits = limits(&context.limits);
    Ok(match &context.files {
        ExternalFiles::Within(allowed) => {
            let files =
                Folder::new(allowed).resolving_from(context.folder.as_ref().unwrap_or(allowed));
            Document::from_bytes_with_files(bytes, &limits, &files)
        }
        ExternalFiles::Custom(open) => {
            Document::from_bytes_with_files(bytes, &limits, &|name: &str, max_bytes| {
                open(name, max_bytes)
            })
        }
        _ => Document::from_bytes_with(bytes, &limits),
    }?)
}

/// Converts a document's default scene as it is at rest, with skins and morph targets applied.
/// A file with no scene gives all its nodes. Features that have a property table become nodes too.
///
/// # Errors
/// If the scene passes a limit, its transforms overflow, or the work is cancelled.
pub fn to_scene(
    document: &Document<'_>,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<Scene> {
    report_warnings(document.warnings(), &mut context.report);
    report_unread(document, &mut context.report);
    let mut tree = Tree::grow(document, context)?;
    let drawn = if options.geometry { meshes::add(&mut tree, context)? } else { Vec::new() };
    if elements::has_tables(document) {
        let sources = Vec::from_iter(
            tree.uses.iter().filter(|used| used.instance == 0).map(|used| (used.node, used.source)),
        );
        elements::expand(document, &sources, &drawn, &mut tree.scene, context)?;
    }
    tree.scene.check()?;
    Ok(tree.scene)
}

pub(crate) fn is_copyright(property: &Property) -> bool {
    (&*property.group, &*property.name) == COPYRIGHT
}

const COPYRIGHT: (&str, &str) = ("asset", "copyright");

/// The property that holds the name of a node's mesh, where its shape is shared under another.
pub(crate) const MESH_NAME: (&str, &str) = ("mesh", "name");

pub(crate) fn report_warnings(warnings: &[gltf::Warning], report: &mut Report) {
    for gltf::Warning { kind, message, .. } in warnings {
        match kind {
            WarningKind::MissingImage => report.record_as(codes::IMAGE_NOT_LOADED, message, "", 1),
            WarningKind::Repaired => report.record(codes::FLAW_MENDED, message),
            WarningKind::Dropped => report.record(codes::FLAW_DROPPED, message),
            _ => report.record_as(codes::TOLERATED, message, "", 1),
        }
    }
}

fn report_unread(document: &Document<'_>, report: &mut Report) {
    let has_tables = elements::has_tables(document);
    for (what, mut count) in document.untyped_content() {
        if has_tables && what == "instance attributes" {
            count = count.saturating_sub(elements::instance_id_count(document));
        }
        report.record_as(codes::UNTYPED, what, "", count as u64);
    }
    let applied = [Unlit::NAME, SpecularGlossiness::NAME, CesiumRtc::NAME];
    let is_applied =
        |name: &&str| applied.contains(name) || (has_tables && elements::EXTENSIONS.contains(name));
    for name in document.unknown_extensions().filter(|name| !is_applied(name)) {
        let is_of_materials = name.contains("_materials_");
        report.record(
            if is_of_materials { codes::MATERIAL_EXTENSION } else { codes::EXTENSION },
            name,
        );
    }
}

fn from_gltf(transform: &gltf::Transform) -> Transform {
    Transform::from_matrix(transform.to_matrix())
}

/// A part's name for a report, else its kind and index.
struct Place<'file>(Option<&'file str>, &'static str, usize);

impl std::fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self(Some(name), ..) => f.write_str(name),
            Self(None, kind, index) => write!(f, "{kind} {index}"),
        }
    }
}
