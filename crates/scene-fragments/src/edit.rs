//! Copying, changing and cutting down a model without rebuilding it from a scene.

use std::io::Write;

use fragments::{Builder, Item, LocalId, Model};
use scene_core::ifc::Units;
use scene_core::{Context, EditKind, Node, NodeId, Picks, Property, PropertyEdit, Scene};

use crate::read::{report_left_out, report_warnings};
use crate::write::{UnitWriter, is_reserved};
use crate::{Error, ReadOptions, Result, codes, metadata, value};

/// Writes the model again, and returns whether that kept every byte of its content.
///
/// A file that is older or breaks a rule is rebuilt, and what that leaves out is reported.
///
/// # Errors
/// If the writer fails, or the rebuilt model is too large.
pub fn copy(model: &Model<'_>, out: impl Write, context: &mut Context) -> Result<bool> {
    if model.is_written_verbatim() {
        for warning in model.warnings() {
            context.report.record_as(
                codes::TOLERATED,
                &warning.message,
                &warning.place,
                warning.count,
            );
        }
        return Ok(model.write_to(out).map(|()| true)?);
    }
    let mut builder = start_edit(model, context)?;
    if model.metadata().is_none_or(|known| known.get(metadata::GENERATOR_KEY).is_none()) {
        builder.set_metadata(metadata::GENERATOR_KEY, metadata::GENERATOR)?;
    }
    Ok(builder.write_to(out).map(|()| false)?)
}

/// Writes the model with `edits` made. Every other element, and every id, stays as it is.
///
/// Nodes are those of [`to_scene`](crate::to_scene). Setting the text `Name`, without a group,
/// renames an element.
///
/// # Errors
/// If an edit names no item, or removes a value that a type's own attributes, a material, a
/// classification or a group gives. Also if a limit is passed or the writer fails.
pub fn set(
    model: &Model<'_>,
    edits: &[PropertyEdit],
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    let mut scene = outline(model, context)?;
    let mut builder = start_edit(model, context)?;
    let mut units = UnitWriter::new(Units::of_scene(&scene));
    let mut attributes = Attributes::default();
    for (done, edit) in edits.iter().enumerate() {
        if done % crate::PROGRESS_INTERVAL == 0 {
            context.monitor.step("editing", done as u64, edits.len() as u64)?;
        }
        let item = item_of(model, &scene, edit.node)?;
        let node = &scene[edit.node];
        let (group, name) = (&*edit.property.group, &*edit.property.name);
        let had_attribute = group.is_empty() && attributes.remove(item, name);
        if edit.kind == EditKind::Remove {
            if had_attribute {
                builder.remove_attribute(item.id(), name)?;
            }
            let had_member = builder.remove_property(item.id(), group, name)?;
            if !had_attribute && !had_member && node.property(group, name).is_some() {
                let problem = format!(
                    "{group}.{name} describes its type, material, classification or group, and \
                     cannot be removed alone; set it to another value"
                );
                return Err(invalid(format!("node {:?}", node.label()), problem));
            }
        } else {
            if !value::survives(&edit.property) {
                context.report.record(codes::VALUE, name);
            }
            if set_value(item.id(), node, edit, had_attribute, &mut units, &mut builder)? {
                attributes.add(item, name);
            }
        }
        edit.apply(&mut scene[edit.node].properties);
    }
    Ok(builder.write_to(out)?)
}

/// Writes the picked elements with what they need, under the ids that they have.
///
/// Nodes are those of [`to_scene`](crate::to_scene).
///
/// # Errors
/// If the picks are of another model, a limit is passed, or the writer fails.
pub fn extract(
    model: &Model<'_>,
    picks: &Picks,
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    let mut scene = Scene::new();
    let nodes = crate::read::add_nodes(model, &mut scene);
    let item_count = scene.nodes().len();
    let alignments: Vec<_> = model.legacy_alignments().collect();
    if picks.node_count() != item_count + alignments.len() {
        return Err(invalid("picks".into(), "they are of another model".into()));
    }
    let mut builder = start_edit(model, context)?;
    builder.retain(
        nodes.iter(model).filter(|&(_, node)| picks.is_taken(node)).map(|(item, _)| item.id()),
    )?;
    for index in picks.taken().filter_map(|node| node.index().checked_sub(item_count)) {
        builder.add_alignment(&alignments[index])?;
    }
    model.indexes().for_each(|index| context.report.record(codes::INDEX_KEPT, index.name));
    Ok(builder.write_to(out)?)
}

fn invalid(place: String, problem: String) -> Error {
    scene_core::Error::Invalid { place, problem }.into()
}

/// A builder that holds the model, with what that leaves out in the report.
fn start_edit(model: &Model<'_>, context: &mut Context) -> Result<Builder> {
    context.monitor.step("editing", 0, 1)?;
    let report = &mut context.report;
    report_warnings(model, report);
    report_left_out(model, report);
    if !model.is_written_verbatim() {
        report.record(codes::REBUILT, "");
        for found in model.validate().iter().filter(|found| found.rule == "sound-geometry") {
            report.record(codes::DAMAGED_FACE, &found.place);
        }
    }
    Ok(model.edit()?)
}

/// The model's nodes with their properties. Nothing is reported, as no scene is written.
fn outline(model: &Model<'_>, context: &Context) -> Result<Scene> {
    let mut quiet = Context::default();
    quiet.limits = context.limits;
    quiet.monitor = context.monitor.clone();
    crate::to_scene(model, &ReadOptions { geometry: false, ..ReadOptions::default() }, &mut quiet)
}

fn item_of<'a>(model: &'a Model<'_>, scene: &Scene, node: NodeId) -> Result<Item<'a>> {
    let node = scene.node(node)?;
    let item = node.source_id.and_then(|id| model.item(LocalId(id.try_into().ok()?)));
    item.filter(|item| item.guid() == node.guid.as_deref()).ok_or_else(|| {
        let problem = "it has no local id of its own; convert the file to .frag first";
        invalid(format!("node {:?}", node.label()), problem.into())
    })
}

/// Which attributes the items have, as the edits so far leave them.
#[derive(Default)]
struct Attributes(foldhash::HashMap<(LocalId, String), bool>);

impl Attributes {
    fn add(&mut self, item: Item<'_>, name: &str) {
        self.0.insert((item.id(), name.to_owned()), true);
    }

    /// Returns whether the item had it.
    fn remove(&mut self, item: Item<'_>, name: &str) -> bool {
        let known = self.0.insert((item.id(), name.to_owned()), false);
        known.unwrap_or_else(|| item.attribute(name).is_some())
    }
}

/// Returns whether the value became an attribute, and not a member of a set.
fn set_value(
    item: LocalId,
    node: &Node,
    edit: &PropertyEdit,
    had_attribute: bool,
    units: &mut UnitWriter,
    builder: &mut Builder,
) -> Result<bool> {
    let property = &edit.property;
    let (group, name) = (&*property.group, &*property.name);
    if let ("", "Name", scene_core::Value::Text(text)) = (group, name, &property.value) {
        builder.set_attribute(item, fragments::Attribute::new(name, &**text))?;
        return Ok(true);
    }
    let previous =
        node.properties.iter().find(|found| (&*found.group, &*found.name) == (group, name));
    let is_attribute = group.is_empty()
        && (had_attribute || previous.is_none())
        && !is_reserved(node, property)
        && units.is_implied(node.category.as_deref(), property);
    if is_attribute {
        builder.set_attribute(item, value::to_attribute(name, property))?;
        return Ok(true);
    } else if had_attribute && !is_reserved(node, property) {
        builder.remove_attribute(item, name)?;
    }
    let member = builder.set_property(item, group, value::to_attribute(name, property))?;
    // What was no direct member of a set before may be a new item, which has no unit yet.
    let was_member = |found: &&Property| {
        !had_attribute
            && !name.contains('/')
            && !matches!(&*found.group, "Type" | "Material" | "Group")
    };
    let is_unchanged = previous.filter(was_member).is_some_and(|previous| {
        (&previous.unit, &previous.source_type) == (&property.unit, &property.source_type)
    });
    if !is_unchanged {
        builder.clear_relation(member, "Unit")?;
        units.attach(member, property, builder)?;
    }
    Ok(false)
}
