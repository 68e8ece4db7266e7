//! A scene to BRZ.

mod describe;
pub(crate) mod properties;
mod shapes;

use std::io::Write;

use brz::{Builder, EntityId};
use scene_core::{Allowed, Context, Scene, Transform, Trs};

use crate::{BATCH, Result, UpAxis, columns, reserved};
use describe::Describer;

/// So many entities are held before they go to the database.
const OPEN_ENTITIES: usize = 8192;

/// How a scene becomes an archive.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The up axis of the archive's transforms.
    pub up_axis: UpAxis,
}

/// Writes a scene as a `.brz` file.
///
/// # Errors
/// If the scene is invalid or too large, the writer or a temporary file fails, or the work is
/// cancelled.
pub fn write(
    scene: &Scene,
    out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let builder = build(scene, options, !columns::are_in(scene), context)?;
    context.monitor.step("writing", 0, 1)?;
    Ok(builder.write_to(out)?)
}

/// A builder that holds the scene, to be added to or saved.
///
/// # Errors
/// If the scene is invalid or too large, a temporary file fails, or the work is cancelled.
pub fn from_scene(scene: &Scene, options: &WriteOptions, context: &mut Context) -> Result<Builder> {
    build(scene, options, false, context)
}

fn build(
    scene: &Scene,
    options: &WriteOptions,
    seals: bool,
    context: &mut Context,
) -> Result<Builder> {
    let layout = scene.layout(Allowed::PositiveScale, context)?;
    let only_root = if let &[root] = scene.roots() { Some(root) } else { None };
    let name = only_root
        .map_or(scene.name.as_deref().or(Some("Model")), |root| scene[root].name.as_deref());
    let mut builder = Builder::new(scene.name.as_deref().or(name).unwrap_or_default())?;
    builder.set_name(builder.root(), name.unwrap_or_default())?;
    let mut shapes = shapes::Shapes::new(scene, &layout);
    scene.walk().for_each(|(id, _)| shapes.plan(id, &mut context.report));
    // The builder's own proxy would take the transforms for Y up.
    if options.up_axis == UpAxis::Z
        && let Some(bounds) = shapes.bounds(only_root)
    {
        builder.set_bounds_proxy(builder.root(), bounds)?;
    }
    let mut uses = shapes.write(&mut builder, context)?.peekable();
    let to_compass = crate::to_compass(&scene.georeference);
    let mut describer = Describer::new(scene);
    let mut path: Vec<EntityId> = Vec::new();
    let mut levels = Vec::new();
    for (done, (id, depth)) in scene.walk().enumerate() {
        if done.is_multiple_of(BATCH) {
            context.monitor.step("writing properties", done as u64, scene.nodes().len() as u64)?;
        }
        path.truncate(depth);
        let parent = path.last().copied().unwrap_or(builder.root());
        if seals && (done + 1).is_multiple_of(OPEN_ENTITIES) {
            builder.seal_all_but(parent)?;
        }
        let (own, turn) = (shapes.transform(id), to_compass.filter(|_| depth == 0));
        let transform = stored_transform(turn.map_or(own, |turn| turn * own), options.up_axis);
        let entity = if only_root == Some(id) {
            builder.set_transform(parent, transform).map(|()| parent)?
        } else {
            builder.add_entity(parent, scene[id].name.as_deref().unwrap_or_default(), transform)?
        };
        path.push(entity);
        levels.clear();
        while let Some((_, geometry, level)) = uses.next_if(|&(node, ..)| node == id) {
            builder.set_geometry(entity, level, geometry)?;
            levels.push((geometry, level));
        }
        describer.node(id, entity, &levels, &mut builder, &mut context.report)?;
    }
    describer.finish(&mut builder, &mut context.report)?;
    if only_root.is_none() {
        builder.set(builder.root(), reserved::CATEGORY, reserved::WRAPPER, true)?;
    }
    Ok(builder)
}

fn stored_transform(transform: Transform, up_axis: UpAxis) -> brz::Transform {
    let Trs { translation, rotation, scale } = transform.to_trs();
    let stored = brz::Transform::new(translation, rotation, scale);
    if up_axis == UpAxis::Z { stored.y_up_to_z_up() } else { stored }
}
