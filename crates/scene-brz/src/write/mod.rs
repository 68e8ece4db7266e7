//! A scene to BRZ.

pub(crate) mod properties;
mod shapes;

use std::io::Write;

use brz::{Builder, EntityId, GeometryId};
use scene_core::{Allowed, Anchor, Context, Scene, Transform, Trs};

use crate::reserved::{self, Scope};
use crate::{BATCH, Result, UpAxis, codes, columns};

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
    let builder = from_scene(scene, options, context)?;
    context.monitor.step("writing", 0, 1)?;
    Ok(builder.write_to(out)?)
}

/// A builder that holds the scene, to be added to or saved.
///
/// # Errors
/// If the scene is invalid or too large, a temporary file fails, or the work is cancelled.
pub fn from_scene(scene: &Scene, options: &WriteOptions, context: &mut Context) -> Result<Builder> {
    let layout = scene.layout(Allowed::PositiveScale, context)?;
    let only_root = if let &[root] = scene.roots() { Some(root) } else { None };
    let name = only_root
        .map_or(scene.name.as_deref().or(Some("Model")), |root| scene[root].name.as_deref());
    let mut builder = Builder::new(scene.name.as_deref().or(name).unwrap_or_default())?;
    builder.set_name(builder.root(), name.unwrap_or_default())?;
    let mut shapes = shapes::Shapes::new(scene, &layout);
    let mut entities = vec![builder.root(); scene.nodes().len()];
    let to_compass = crate::to_compass(&scene.georeference);
    for (id, _) in scene.walk() {
        let planned = shapes.plan(id, &mut context.report);
        let turn = to_compass.filter(|_| scene.parent(id).is_none());
        let transform =
            stored_transform(turn.map_or(planned, |turn| turn * planned), options.up_axis);
        if only_root == Some(id) {
            builder.set_transform(builder.root(), transform)?;
        } else {
            let parent = scene.parent(id).map_or(builder.root(), |parent| entities[parent.index()]);
            let name = scene[id].name.as_deref().unwrap_or_default();
            entities[id.index()] = builder.add_entity(parent, name, transform)?;
        }
    }
    // The builder's own proxy would take the transforms for Y up.
    if options.up_axis == UpAxis::Z
        && let Some(bounds) = shapes.bounds(only_root)
    {
        builder.set_bounds_proxy(builder.root(), bounds)?;
    }
    let shapes = shapes.write(&entities, &mut builder, context)?;
    describe(scene, &entities, &shapes, &mut builder, context)?;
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

/// Writes everything but names, places and shapes.
fn describe(
    scene: &Scene,
    entities: &[EntityId],
    shapes: &[Vec<(GeometryId, u32)>],
    builder: &mut Builder,
    context: &mut Context,
) -> Result<()> {
    let Context { report, monitor, .. } = context;
    let root = builder.root();
    let anchor = scene.georeference.anchor;
    let georeference = scene.georeference.to_properties();
    let mut properties = properties::Writer::default();
    let mut columns = columns::Writer::default();
    for (id, node) in scene.nodes() {
        if id.index().is_multiple_of(BATCH) {
            monitor.step("writing properties", id.index() as u64, entities.len() as u64)?;
        }
        let entity = entities[id.index()];
        if let Some(category) = node.category.as_deref() {
            let kind = builder.define_type(category)?;
            builder.set_type(entity, kind)?;
        }
        // `Entity.ID` is for ids that came from Nextspace, so a GUID is an attribute.
        if let Some(guid) = node.guid.as_deref() {
            builder.set(entity, reserved::CATEGORY, reserved::GUID, guid)?;
        }
        let root_position = (entity == root).then(|| anchor.map(|at| [at.longitude, at.latitude]));
        let target = columns::Target { entity, shapes: &shapes[id.index()], root_position };
        let rest = columns.take_from_node(node, &target, report);
        properties.write(entity, Scope::Node, rest, builder, report)?;
    }
    properties.write(
        root,
        Scope::Model,
        columns.take_from_model(&scene.properties),
        builder,
        report,
    )?;
    properties.write(root, Scope::Georeference, &georeference, builder, report)?;
    properties.finish(builder)?;
    reserved::mark_as_ours(root, scene.name.as_deref(), builder)?;
    if let Some(Anchor { longitude, latitude, altitude }) = anchor
        && builder.set_position(root, longitude, latitude, altitude).is_err()
    {
        report.record(codes::ANCHOR_OFF_GLOBE, "");
    }
    if scene.definitions().len() > 0 || scene.nodes().any(|(_, node)| node.source_id.is_some()) {
        report.record(codes::NO_ITEMS, "");
    }
    add_relations(scene, entities, builder)?;
    columns.finish(builder)
}

fn add_relations(scene: &Scene, entities: &[EntityId], builder: &mut Builder) -> Result<()> {
    let mut relations: Vec<_> = scene.relations.iter().collect();
    relations.sort_by_key(|relation| relation.from);
    for of_node in relations.chunk_by(|a, b| a.from == b.from) {
        let edges: Vec<_> =
            of_node.iter().map(|relation| (&*relation.name, relation.to.index())).collect();
        for &(_, target) in &edges {
            builder.set(entities[target], reserved::CATEGORY, reserved::ID, target as f64)?;
        }
        properties::set_json(
            entities[of_node[0].from.index()],
            reserved::RELATIONS,
            &edges,
            builder,
        )?;
    }
    Ok(())
}
