//! IFC to a scene.

mod bodies;
mod drawing;
pub(crate) mod georeference;
pub(crate) mod graph;
pub(crate) mod items;
pub(crate) mod styles;
pub(crate) mod tree;
pub(crate) mod units;

use std::collections::BTreeMap;

use scene_core::ifc::Decoded;
use scene_core::{Context, Scene, Tolerance};

use crate::shape::Workshop;
use crate::{Model, Result, codes};

/// How a model becomes a scene.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether to mesh. Without it the scene has only hierarchy and properties. Default true.
    pub geometry: bool,
    /// Whether types, materials, sets and the like become definitions. Their values are in the
    /// nodes' properties either way. Default true.
    pub definitions: bool,
    /// How finely curves are divided.
    pub tolerance: Tolerance,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { geometry: true, definitions: true, tolerance: Tolerance::default() }
    }
}

/// Reads the bytes of an `.ifc` or `.ifczip` file.
///
/// # Errors
/// If the file is not IFC, is cut short or passes a limit, or the work is cancelled.
pub fn read(bytes: &[u8], options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    to_scene(&Model::from_bytes_in(bytes, context)?, options, context)
}

/// Converts an opened model.
///
/// # Errors
/// If the scene passes a limit, the tolerance is not positive, or the work is cancelled.
pub fn to_scene(model: &Model<'_>, options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    to_draft(model, options, context)?.finish(context)
}

/// A scene that needs its file no longer. Finishing it takes more memory, so drop the file first if it is large.
#[derive(Debug)]
pub struct Draft {
    scene: Scene,
    entities: Decoded,
    frames: tree::Frames,
    preamble: georeference::Preamble,
    keeps_definitions: bool,
}

impl Draft {
    /// The scene that [`to_scene`] gives.
    ///
    /// # Errors
    /// If it passes a limit, or the work is cancelled.
    pub fn finish(self, context: &mut Context) -> Result<Scene> {
        let mut scene = self.scene;
        let units = self.entities.describe(&mut scene, self.keeps_definitions, context)?;
        let is_placed = self.preamble.add_to(&mut scene);
        tree::set_transforms(&self.frames, &mut scene);
        if !is_placed {
            scene_core::ifc::place(&mut scene, &units, &mut context.report);
        }
        scene.check_limits(&context.limits)?;
        Ok(scene)
    }
}

/// The part of [`to_scene`] that reads the file.
///
/// # Errors
/// As for [`to_scene`].
pub fn to_draft(model: &Model<'_>, options: &ReadOptions, context: &mut Context) -> Result<Draft> {
    options.tolerance.check()?;
    report_records(model, context);
    let graph = graph::Graph::new(model, options.definitions, context)?;
    let scales = units::Scales::of(model, &mut context.report);
    let styles = if options.geometry { styles::Styles::new(model) } else { Default::default() };
    let shop = Workshop::new(model, styles, scales, options.tolerance, context);
    let mut scene = Scene::new();
    let tree = tree::Tree::grow(&graph, &mut scene, &mut context.report);
    scene.check_limits(&context.limits)?;
    let frames = tree.place(&shop, &scene, context)?;
    // What meshing needs is given back before the properties, which are most of a scene, are read.
    if options.geometry {
        drawing::draw(&shop, &graph, &tree, &frames, &mut scene, context)?;
    }
    drop(shop);
    let items = items::Items::new(&graph, &tree, &frames, scales);
    let entities = Decoded::new(&items, &tree.nodes, &mut scene, context)?;
    items.report_missing(&mut context.report);
    let preamble = georeference::Preamble::of(model);
    Ok(Draft { scene, entities, frames, preamble, keeps_definitions: options.definitions })
}

/// Reports what is in the file and will not be in the scene.
fn report_records(model: &Model<'_>, context: &mut Context) {
    const NOT_READ: [&str; 3] =
        ["IfcOwnerHistory", "IfcPresentationLayerAssignment", "IfcConnectionGeometry"];
    let report = &mut context.report;
    model.report_other_files(report);
    for line in model.malformed_lines() {
        report.record(codes::MALFORMED, format_args!("line {line}"));
    }
    for id in &model.repeated {
        report.record(codes::REPEATED_NUMBER, format_args!("#{id}"));
    }
    let stated = model.stated_schema().unwrap_or_default().to_ascii_uppercase();
    if stated.split('_').next() != Some(&model.schema().to_string()) {
        report.record(codes::SCHEMA_ASSUMED, format_args!("{stated:?} as {}", model.schema()));
    }
    let mut counts = BTreeMap::new();
    for entity in model.entities(|class| class.lineage.is_empty() || class.is_any(&NOT_READ)) {
        let class = entity.class();
        *counts.entry((class.lineage.is_empty(), &class.category)).or_default() += 1;
    }
    for ((is_unknown, category), count) in counts {
        let code = if is_unknown { codes::UNKNOWN_CLASS } else { codes::NOT_READ };
        report.record_many(code, category, count);
    }
}
