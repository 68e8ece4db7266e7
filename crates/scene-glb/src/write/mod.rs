//! From a scene to glTF.

mod instancing;
pub(crate) mod materials;
pub(crate) mod meshes;
mod tree;
pub(crate) mod vertices;

use std::io::Write;

use glb_builder::{self as gltf, Builder, Json};
use scene_core::{Allowed, Context, Scene, Transform, Trs};

use crate::extras::{Extras, Structure, VERSION};
use crate::{GENERATOR, Result, codes};
use instancing::Batches;
use meshes::Meshes;
use tree::{Plan, Tree};

/// How many nodes are written between two reports of progress.
const STEP: usize = 1024;
/// How many nodes are planned before they are written.
const RUN: usize = 16 * STEP;

/// How a scene is written. The default is plain glTF that needs no extension.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Draw each mesh that several nodes use as one `EXT_mesh_gpu_instancing` batch. That draws
    /// faster, but the nodes no longer own those shapes, which the report says.
    pub gpu_instancing: bool,
    /// Round and compress the geometry; see [`glb_builder::Options::compress`].
    #[cfg(feature = "meshopt")]
    pub compress: bool,
    /// Write for a reader of core glTF that has no default material, as inside a BRZ: WebP and KTX2
    /// textures are dropped and reported, and glTF's default material is written out.
    pub core_only: bool,
}

/// Writes a scene as a `.glb`.
///
/// # Errors
/// If the scene is invalid or too large, the writer fails, or the work is cancelled.
pub fn write(
    scene: &Scene,
    out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    Ok(from_scene(scene, options, context)?.write_to(out)?)
}

/// A builder that holds the scene, to be added to or saved as `.glb` or `.gltf`.
///
/// # Errors
/// If the scene is invalid or too large, or the work is cancelled.
pub fn from_scene<'scene>(
    scene: &'scene Scene,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<Builder<'scene>> {
    let layout = scene.layout(Allowed::AnyScale, context)?;
    let mut builder = new_builder(options, context);
    let mut meshes = Meshes::new(scene, &layout, options);
    let mut tree = Tree::new(scene, &layout)?;
    let ids = Vec::from_iter(scene.nodes().map(|(id, _)| id));
    let mut batches = None;
    // What is instanced is known only once all nodes are planned.
    for run in ids.chunks(if options.gpu_instancing { usize::MAX } else { RUN }) {
        let mut plans = Vec::with_capacity(run.len());
        for &id in run {
            if id.index().is_multiple_of(STEP) {
                context.monitor.step("writing glTF", id.index() as u64, ids.len() as u64)?;
            }
            plans.push(Plan::new(id, &layout, |group| {
                meshes.add(group, id, &mut builder, &mut context.report)
            })?);
        }
        if options.gpu_instancing {
            batches = Some(Batches::take(&mut plans, scene, &layout, &mut context.report));
        }
        tree.add(&plans, &mut builder)?;
    }
    batches.into_iter().try_for_each(|batches| batches.add_to(&mut builder))?;
    describe(&mut builder, scene, tree.has_extras)?;
    if scene.definitions().len() > 0 || scene.nodes().any(|(_, node)| node.source_id.is_some()) {
        context.report.record(codes::ITEMS, "");
    }
    Ok(builder)
}

#[cfg_attr(not(feature = "meshopt"), expect(unused_variables, reason = "only compression reports"))]
pub(crate) fn new_builder<'scene>(
    options: &WriteOptions,
    context: &mut Context,
) -> Builder<'scene> {
    let mut extensions = gltf::Options::default();
    extensions.gpu_instancing = options.gpu_instancing;
    #[cfg(feature = "meshopt")]
    if options.compress {
        extensions.compress = true;
        context.report.record(codes::COMPRESSED, "");
    }
    let mut builder = Builder::with_options(extensions);
    builder.set_generator(format!("{GENERATOR}{}", env!("CARGO_PKG_VERSION")));
    builder
}

/// Writes what the scene says of itself.
pub(crate) fn describe(
    builder: &mut Builder<'_>,
    scene: &Scene,
    nodes_have_extras: bool,
) -> Result<()> {
    let mut shown = gltf::Scene::default();
    shown.name.clone_from(&scene.name);
    shown.extras = scene_extras(scene, nodes_have_extras)?;
    builder.set_default_scene(shown);
    if let Some(notice) = scene.properties.iter().find(|found| crate::read::is_copyright(found)) {
        builder.set_copyright(notice.value.to_string());
    }
    Ok(())
}

pub(crate) fn scene_extras(scene: &Scene, nodes_have_extras: bool) -> Result<Option<Json>> {
    let georeference = Some(&scene.georeference).filter(|place| !place.is_empty());
    let is_ours = nodes_have_extras || georeference.is_some() || !scene.properties.is_empty();
    let structure = Structure { version: is_ours.then_some(VERSION), ..Structure::default() };
    let extras =
        Extras { properties: &scene.properties, georeference, structure, ..Extras::default() };
    Ok(extras.to_json()?)
}

pub(crate) fn to_gltf(transform: &Transform) -> gltf::Transform {
    let Trs { translation, rotation, scale } = transform.to_trs();
    gltf::Transform::Trs { translation, rotation, scale }
}
