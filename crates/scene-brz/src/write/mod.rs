//! A scene to BRZ.

mod properties;
mod shapes;

use std::io::Write;

use brz::{Builder, EntityId};
use scene_core::{Allowed, Anchor, Aspect, Context, Node, Report, Scene, Transform, Trs};

use crate::reserved::{self, Scope};
use crate::{BATCH, Result, UpAxis};

/// How a scene becomes an archive.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
    let mut builder = Builder::new(name.unwrap_or_default())?;
    let mut shapes = shapes::Shapes::new(scene, &layout);
    let mut entities = vec![builder.root(); scene.nodes().len()];
    for (id, _) in scene.walk() {
        let transform = stored_transform(shapes.plan(id, &mut context.report), options.up_axis);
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
    shapes.write(&entities, &mut builder, context)?;
    describe(scene, &entities, &mut builder, context)?;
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
    builder: &mut Builder,
    context: &mut Context,
) -> Result<()> {
    let georeference = scene.georeference.to_properties();
    let mut properties = properties::Writer::default();
    for (id, node) in scene.nodes() {
        if id.index().is_multiple_of(BATCH) {
            context.monitor.step("writing properties", id.index() as u64, entities.len() as u64)?;
        }
        let entity = entities[id.index()];
        if let Some(category) = node.category.as_deref() {
            let kind = builder.define_type(category)?;
            builder.set_type(entity, kind)?;
        }
        identify(node, entity, builder, &mut context.report)?;
        properties.write(entity, Scope::Node, &node.properties, builder, &mut context.report)?;
    }
    let root = builder.root();
    properties.write(root, Scope::Model, &scene.properties, builder, &mut context.report)?;
    properties.write(root, Scope::Georeference, &georeference, builder, &mut context.report)?;
    properties.finish(builder)?;
    builder.set(root, reserved::CATEGORY, reserved::VERSION, reserved::CURRENT_VERSION)?;
    if let Some(name) = scene.name.as_deref() {
        builder.set(root, reserved::CATEGORY, reserved::NAME, name)?;
    }
    if let Some(Anchor { longitude, latitude, altitude }) = scene.georeference.anchor
        && builder.set_position(root, longitude, latitude, altitude).is_err()
    {
        context.report.warning(
            Aspect::Georeference,
            "an anchor off the globe is kept only as attributes",
            "",
        );
    }
    add_relations(scene, entities, builder)
}

/// `Entity.ID` is for ids that came from Nextspace, so a GUID is an attribute.
fn identify(
    node: &Node,
    entity: EntityId,
    builder: &mut Builder,
    report: &mut Report,
) -> Result<()> {
    if let Some(guid) = node.guid.as_deref() {
        builder.set(entity, reserved::CATEGORY, reserved::GUID, guid)?;
    }
    let source_id =
        node.property(reserved::NEXTSPACE, reserved::SOURCE_ID).and_then(|id| id.as_str());
    if source_id.is_some_and(|id| builder.set_source_id(entity, id).is_err()) {
        report.note(
            Aspect::Identifier,
            "a repeated Nextspace ID is kept only as an attribute",
            node.label(),
        );
    }
    Ok(())
}

fn add_relations(scene: &Scene, entities: &[EntityId], builder: &mut Builder) -> Result<()> {
    let mut relations: Vec<_> = scene.relations.iter().collect();
    relations.sort_by_key(|relation| relation.from);
    for own in relations.chunk_by(|a, b| a.from == b.from) {
        let edges: Vec<_> =
            own.iter().map(|relation| (&*relation.name, relation.to.index())).collect();
        for &(_, target) in &edges {
            builder.set(entities[target], reserved::CATEGORY, reserved::ID, target as f64)?;
        }
        properties::set_json(entities[own[0].from.index()], reserved::RELATIONS, &edges, builder)?;
    }
    Ok(())
}
