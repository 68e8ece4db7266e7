//! BRZ to a scene.

mod losses;
mod properties;
mod shapes;

use brz::{Archive, Entity, EntityId, Instance};
use scene_core::{Context, Node, NodeId, Scene, Transform, Trs, parallel};

use crate::{BATCH, Result, UpAxis};

/// How an archive becomes a scene.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether to read the GLBs. Without them the scene has only hierarchy and properties.
    /// Default true.
    pub geometry: bool,
    /// Takes one level of detail from each entity: the coarsest up to this one, else its finest.
    /// By default all levels are kept.
    pub level: Option<u32>,
    /// The up axis of the archive's transforms.
    pub up_axis: UpAxis,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { geometry: true, level: None, up_axis: UpAxis::Y }
    }
}

/// Reads the bytes of a `.brz` file.
///
/// # Errors
/// If the archive cannot be opened, passes a limit, or the work is cancelled.
pub fn read(bytes: &[u8], options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    to_scene(&Archive::from_bytes_with(bytes, &crate::limits(&context.limits))?, options, context)
}

/// Converts an opened archive. A geometry that cannot be read is reported and left out.
///
/// # Errors
/// If the scene passes a limit, its transforms overflow, or the work is cancelled.
pub fn to_scene(archive: &Archive, options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    to_scene_with_entities(archive, options, context).map(|(scene, _)| scene)
}

/// Also gives the entity of each node.
pub(crate) fn to_scene_with_entities(
    archive: &Archive,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<(Scene, Vec<EntityId>)> {
    losses::report(archive, &mut context.report)?;
    let instances = archive.instances()?;
    let (entities, aside) = (instances.iter().map(|instance| instance.entity), context.clone());
    let read_shapes =
        || options.geometry.then(|| shapes::read(archive, entities, options.level, aside));
    let (shapes, tree) =
        parallel::beside(read_shapes, || tree(archive, &instances, options, context));
    let (mut scene, placed) = tree?;
    if let Some(shapes) = shapes {
        shapes::add_meshes(shapes?, &placed, &mut scene, options.level, context)?;
    }
    scene.check_limits(&context.limits)?;
    scene.check()?;
    Ok((scene, placed.into_iter().map(|(entity, _)| entity.id()).collect()))
}

/// The scene without its meshes, and the node of each entity that has one.
fn tree<'a>(
    archive: &'a Archive,
    instances: &[Instance<'a>],
    options: &ReadOptions,
    context: &mut Context,
) -> Result<(Scene, Vec<(Entity<'a>, NodeId)>)> {
    let mut scene = Scene::new();
    let mut properties = properties::Reader::new(archive, options.level, context)?;
    let mut nodes: Vec<Option<NodeId>> = Vec::with_capacity(instances.len());
    for (done, &Instance { entity, parent, .. }) in instances.iter().enumerate() {
        if done.is_multiple_of(BATCH) {
            context.monitor.step("reading entities", done as u64, instances.len() as u64)?;
        }
        let mut node = Node::default().with_transform(transform(entity, options.up_axis));
        let marks = properties.describe(entity, &mut node, &mut scene)?;
        // A wrapper that has since been given a place, a shape or values is a node like any other.
        let is_bare = node.transform.is_identity()
            && node.properties.is_empty()
            && entity.geometry().is_none();
        let id = (!(marks.is_wrapper && is_bare))
            .then(|| scene.add_node(parent.and_then(|at| nodes[at]), node));
        id.into_iter().for_each(|id| properties.note_links(id, &marks));
        nodes.push(id);
    }
    properties.finish(&mut scene, &mut context.report);
    let placed =
        instances.iter().zip(nodes).filter_map(|(instance, node)| Some((instance.entity, node?)));
    Ok((scene, placed.collect()))
}

fn transform(entity: Entity<'_>, up_axis: UpAxis) -> Transform {
    let brz::Transform { translation, rotation, scale, .. } = match up_axis {
        UpAxis::Y => entity.transform(),
        UpAxis::Z => entity.transform().z_up_to_y_up(),
    };
    Transform::from_trs(Trs { translation, rotation, scale })
}
