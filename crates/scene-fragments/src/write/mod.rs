//! A scene to Fragments.

mod drawing;
mod identity;
mod properties;

use std::io::Write;

use fragments::{Attribute, Builder, Compression, LocalId};
use scene_core::{Aspect, Context, Node, Report, Scene};

use crate::{CONTAINMENT, DECOMPOSITION, PROGRESS_INTERVAL, Result, civil, metadata};

/// How a scene becomes a model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Default zlib.
    pub compression: Compression,
    /// Store a model that is over 100 km from the origin where it is. Otherwise it is stored near
    /// the origin, with the shift in `coordinates`, as viewers need to draw it steadily.
    pub keep_origin: bool,
}

/// Writes a scene as a `.frag` file.
///
/// # Errors
/// If the scene is invalid or too large, the writer fails, or the work is cancelled.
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
/// If the scene is invalid or too large, or the work is cancelled.
pub fn from_scene(scene: &Scene, options: &WriteOptions, context: &mut Context) -> Result<Builder> {
    scene.check()?;
    let mut builder = Builder::new();
    builder.set_compression(options.compression);
    metadata::write(scene, &mut builder)?;
    let items = add_items(scene, &mut builder, context)?;
    for relation in &scene.relations {
        if crate::restates_tree(relation, scene) {
            let message = "a relation that restates the hierarchy is left to it";
            context.report.note(Aspect::Relation, message, &relation.name);
        } else {
            let (from, to) = (items[relation.from.index()], items[relation.to.index()]);
            builder.add_relation(from, &relation.name, to)?;
        }
    }
    drawing::draw(scene, &items, &mut builder, options, context)?;
    Ok(builder)
}

/// Each node's item, with everything but its geometry.
fn add_items(scene: &Scene, builder: &mut Builder, context: &mut Context) -> Result<Vec<LocalId>> {
    let categories = scene.nodes().map(|(_, node)| category(node, &mut context.report));
    let items: Vec<_> = categories.map(|category| builder.add_item(category)).collect();
    let mut guids = identity::Guids::new(scene);
    let mut properties = properties::Writer::default();
    for (done, (id, _)) in scene.walk().enumerate() {
        if done % PROGRESS_INTERVAL == 0 {
            context.monitor.step("writing properties", done as u64, items.len() as u64)?;
        }
        let (node, item, parent) = (&scene[id], items[id.index()], scene.parent(id));
        // That Open's importer leaves alignments and grids out of the tree, and without a GUID.
        let is_civil = civil::is_civil(node.category.as_deref());
        let generated = guids.generate(scene, id).filter(|_| !is_civil);
        if generated.is_some() {
            context.report.note(
                Aspect::Identifier,
                "a node without a GUID got a stable one",
                node.label(),
            );
        }
        if let Some(guid) = generated.as_ref().or(node.guid.as_ref()) {
            builder.set_guid(item, guid)?;
        }
        if let Some(name) = &node.name {
            builder.set_attribute(item, Attribute::new("Name", name.as_str()))?;
        }
        properties.write(node, item, builder, &mut context.report)?;
        if parent.is_some() || !is_civil {
            builder.set_parent(item, parent.map(|parent| items[parent.index()]))?;
        }
        if let Some(parent) = parent {
            let is_contained = is_spatial(&scene[parent]) && !is_spatial(node);
            let [down, up] = if is_contained { CONTAINMENT } else { DECOMPOSITION };
            builder.add_relation(items[parent.index()], down, item)?;
            builder.add_relation(item, up, items[parent.index()])?;
        }
    }
    Ok(items)
}

fn category<'a>(node: &'a Node, report: &mut Report) -> &'a str {
    node.category.as_deref().filter(|name| !name.is_empty()).unwrap_or_else(|| {
        report.note(Aspect::Category, "a node without a category got a general one", node.label());
        if node.meshes.is_empty() { "IFCELEMENTASSEMBLY" } else { "IFCBUILDINGELEMENTPROXY" }
    })
}

fn is_spatial(node: &Node) -> bool {
    const PLACES: [&str; 9] = [
        "SITE",
        "BUILDING",
        "BUILDINGSTOREY",
        "SPACE",
        "FACILITY",
        "BRIDGE",
        "ROAD",
        "RAILWAY",
        "MARINEFACILITY",
    ];
    let class = node.category.as_deref().and_then(|name| name.strip_prefix("IFC"));
    class.is_some_and(|class| PLACES.contains(&class.strip_suffix("PART").unwrap_or(class)))
}
