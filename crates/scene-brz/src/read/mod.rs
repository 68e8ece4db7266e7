//! BRZ to a scene.

mod properties;
mod shapes;

use brz::{Archive, Entity, Instance, WarningKind};
use scene_core::{Aspect, Context, EntryKind, Node, NodeId, Scene, Transform, Trs};

use crate::{BATCH, Result, UpAxis};

/// How an archive becomes a scene.
#[derive(Clone, Debug, PartialEq, Eq)]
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
    report_warnings(archive, context);
    let instances = archive.instances()?;
    let mut scene = Scene::new();
    let mut properties = properties::Reader::new(archive, context)?;
    let mut nodes: Vec<Option<NodeId>> = Vec::with_capacity(instances.len());
    for (done, &Instance { entity, parent, .. }) in instances.iter().enumerate() {
        if done.is_multiple_of(BATCH) {
            context.monitor.step("reading entities", done as u64, instances.len() as u64)?;
        }
        let mut node = Node::default().with_transform(transform(entity, options.up_axis));
        let marks = properties.describe(entity, &mut node, &mut scene, context)?;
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
    if options.geometry {
        let placed =
            instances.iter().zip(nodes).filter_map(|(own, node)| Some((own.entity, node?)));
        shapes::add_meshes(archive, &Vec::from_iter(placed), &mut scene, options.level, context)?;
    }
    scene.check_limits(&context.limits)?;
    scene.check()?;
    Ok(scene)
}

fn transform(entity: Entity<'_>, up_axis: UpAxis) -> Transform {
    let brz::Transform { translation, rotation, scale, .. } = match up_axis {
        UpAxis::Y => entity.transform(),
        UpAxis::Z => entity.transform().z_up_to_y_up(),
    };
    Transform::from_trs(Trs { translation, rotation, scale })
}

fn report_warnings(archive: &Archive, context: &mut Context) {
    for warning in archive.warnings() {
        let (kind, aspect) = match warning.kind {
            WarningKind::BadRow => (EntryKind::Dropped, Aspect::Other),
            WarningKind::Hierarchy => (EntryKind::Repaired, Aspect::Hierarchy),
            WarningKind::Transform => (EntryKind::Repaired, Aspect::Placement),
            WarningKind::Geometry => (EntryKind::Warning, Aspect::Geometry),
            _ => (EntryKind::Warning, Aspect::Other),
        };
        context.report.add(kind, aspect, &warning.message, &warning.place, warning.count);
    }
    let tables = archive.tables();
    let is_given = |text: &Option<String>| text.as_deref().is_some_and(|text| !text.is_empty());
    let detailed_types =
        tables.types.iter().filter(|row| row.is_strict || is_given(&row.description));
    let left_out = [
        (Aspect::Material, "references to the platform's materials", tables.materials.len()),
        (Aspect::Other, "the URLs of entities", tables.entity_urls.len()),
        (
            Aspect::Category,
            "the strict schemas and descriptions of entity types",
            detailed_types.count(),
        ),
    ];
    for (aspect, message, count) in left_out {
        context.report.add(EntryKind::Dropped, aspect, message, "", count as u64);
    }
    let message = "an entity took its shape and values from a prototype";
    context.report.add(
        EntryKind::Note,
        Aspect::Instancing,
        message,
        "",
        tables.prototypes.len() as u64,
    );
}
