//! From a scene to a database.

mod bot;
mod names;
mod objects;
mod plan;

use std::io::Write;

use brlcad_v5::{Builder, Encoded, Global};
use scene_core::{Allowed, Context, Layout, Mesh, NodeId, Report, Scene, Topology, parallel};

use crate::{Result, codes, native};
use plan::Plan;

/// How many bots or combinations are encoded side by side before they are written.
const BATCH: usize = 1024;

/// How to write a database. There is nothing to choose yet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct WriteOptions {}

/// Writes a scene as a `.g` file of groups, regions and bots.
///
/// # Errors
/// If the scene is invalid or too large, the writer fails, or the work is cancelled.
pub fn write(
    scene: &Scene,
    out: impl Write,
    _options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let layout = layout(scene, context)?;
    let mut stream = empty_database(scene).into_stream(out)?;
    encode(scene, &layout, context, |object| stream.add_encoded(object))?;
    Ok(stream.finish().map(drop)?)
}

/// A builder that holds the scene, to be added to or saved. [`write()`] needs less memory.
///
/// # Errors
/// If the scene is invalid or too large, or the work is cancelled.
pub fn from_scene(
    scene: &Scene,
    _options: &WriteOptions,
    context: &mut Context,
) -> Result<Builder> {
    let (layout, mut builder) = (layout(scene, context)?, empty_database(scene));
    encode(scene, &layout, context, |object| builder.add_encoded(object))?;
    Ok(builder)
}

fn layout<'a>(scene: &'a Scene, context: &mut Context) -> Result<Layout<'a>> {
    // A mirror is baked, as BRL-CAD keeps a bot's winding under one and then gets no hit on it.
    let layout = scene.layout(Allowed::Similar, context)?;
    scene.nodes().for_each(|(id, _)| report_losses(scene, &layout, id, &mut context.report));
    if scene.definitions().len() > 0 || scene.nodes().any(|(_, node)| node.source_id.is_some()) {
        context.report.record(codes::DEFINITIONS, "");
    }
    Ok(layout)
}

/// Gives `add` the bots, and then the combinations.
fn encode(
    scene: &Scene,
    layout: &Layout<'_>,
    context: &mut Context,
    mut add: impl FnMut(&Encoded) -> brlcad_v5::Result<()>,
) -> Result<()> {
    let monitor = context.monitor.clone();
    let step = |stage, done: &mut usize, total: usize| {
        *done += 1;
        if *done % BATCH == 1 { monitor.step(stage, *done as u64, total as u64) } else { Ok(()) }
    };
    let mut plan = Plan::new(scene, layout);
    let (wanted, mut lost, mut done) = (plan.name_bots(), Vec::new(), 0);
    let encode_bot = |&(geometry, _): &_| plan.bot(geometry);
    parallel::stream(&wanted, BATCH, encode_bot, |&(geometry, node), bot| -> Result<()> {
        step("writing bots", &mut done, wanted.len())?;
        let label = scene[node].label();
        match bot {
            Ok((object, notes)) => {
                notes.into_iter().flatten().for_each(|note| context.report.record(note, label));
                add(&object?)?;
            }
            Err(cause) => {
                context.report.record(cause, label);
                lost.push(geometry);
            }
        }
        Ok(())
    })?;
    let (combinations, mut done) = (plan.combinations(&lost, context)?, 0);
    parallel::stream(
        &combinations,
        BATCH,
        |wanted| plan.record(wanted).encode(),
        |_, object| {
            step("writing nodes", &mut done, combinations.len())?;
            Ok(add(&object?)?)
        },
    )
}

/// A database with the scene's name, and the units and the like that it had in a database.
fn empty_database(scene: &Scene) -> Builder {
    let (mut builder, original) = (Builder::new(), native::attributes(&scene.properties));
    let title = scene.name.as_ref().map(|name| name.replace('\0', " ").into());
    *builder.global_mut() = Global::from_attributes(&original);
    builder.global_mut().title = title.unwrap_or_else(|| Global::default().title);
    *builder.global_attributes_mut() = original;
    builder
}

fn report_losses(scene: &Scene, layout: &Layout<'_>, id: NodeId, report: &mut Report) {
    let (meshes, label) = (layout.meshes(id), scene[id].label());
    if meshes.iter().any(|mesh| mesh.level > 0) && Mesh::finest(meshes).count() < meshes.len() {
        report.record(codes::COARSE_LEVELS, label);
    } else if meshes.iter().any(|mesh| mesh.level > 0) {
        report.record(codes::ONLY_LEVEL, label);
    }
    for mesh in Mesh::finest(meshes) {
        let geometry = layout.geometry(mesh.geometry);
        if geometry.topology != Topology::Triangles && !geometry.is_empty() {
            report.record(codes::LINES, label);
        }
        if !geometry.uv_sets.is_empty() || !geometry.attributes.is_empty() {
            report.record(codes::VERTEX_DATA, label);
        }
    }
}
