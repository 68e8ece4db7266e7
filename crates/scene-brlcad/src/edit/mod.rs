//! Changing properties and taking parts, in the database itself: solids stay solids.
//!
//! What was read from an `.asc` is written as one, and all else as a binary `.g` of version 5.

mod properties;
mod variants;

use std::io::Write;

use brlcad_v5::{Database, Record};
use foldhash::HashMap;
use scene_core::{Context, NodeId, Picks, PropertyEdit, Report, Value};

use crate::attributes::{self, RELATIONS, text};
use crate::copy::write_like;
use crate::read::outline;
use crate::{Error, ReadOptions, Result, codes};
use variants::{Fate, Variants};

/// Writes the database with these changes to its nodes' properties, and all else as it was.
/// It is an `.asc` again if it was one.
///
/// The nodes are those of [`to_scene`](crate::to_scene) with the same `options`. A property of the
/// group `BRL-CAD` is the attribute of its name. If only some instances of an object change, it is
/// copied under a new name, and so are the groups above it that have other instances.
///
/// # Errors
/// If an edit names a node that the scene lacks, a limit is passed, or the writer fails.
pub fn set(
    database: &Database<'_>,
    options: &ReadOptions,
    edits: &[PropertyEdit],
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    let (scene, instances) = outline(database, options, context)?;
    let mut of_node: HashMap<NodeId, Vec<&PropertyEdit>> = HashMap::default();
    for edit in edits {
        if edit.node.index() >= scene.nodes().len() {
            return Err(Error::ForeignNodes);
        }
        of_node.entry(edit.node).or_default().push(edit);
    }
    let variants = Variants::new(database, &instances, |object, node, _| {
        let edits = node.and_then(|node| of_node.get(&node));
        Fate::Kept(edits.map(|edits| properties::edited(object, edits)))
    });
    let names = variants.names(|object| variants.is_used_unchanged(object), &mut context.report);
    write_like(database, &database.with_records(variants.records(&names, false)?)?, out, context)
}

/// Writes the nodes that are picked, with the groups above them and all that they need.
/// The result is an `.asc` if the database was one.
///
/// The nodes are those of [`to_scene`](crate::to_scene) with the same `options`. Groups lose the
/// members that are not picked, and keep those that cut the rest.
///
/// # Errors
/// If the picks are of another scene, a limit is passed, or the writer fails.
pub fn extract(
    database: &Database<'_>,
    options: &ReadOptions,
    picks: &Picks,
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    let (scene, instances) = outline(database, options, context)?;
    if picks.node_count() != scene.nodes().len() {
        return Err(Error::ForeignNodes);
    }
    let variants = Variants::new(database, &instances, |_, node, above| {
        // What has no node, such as air, goes with the node above it.
        let is_kept =
            node.map_or(above.is_none_or(|it| picks.is_taken(it)), |it| picks.is_needed(it));
        if is_kept { Fate::Kept(None) } else { Fate::Dropped }
    });
    let part = |names: &[_]| -> Result<_> {
        Ok(database.with_records(variants.records(names, true)?)?.extract(variants.tops(names))?)
    };
    // A group that loses members keeps its name, unless the whole of it is needed too, as a cutter.
    let trial = part(&variants.names(|_| true, &mut Report::default()))?;
    let part = part(&variants.names(|object| trial.contains(object.name()), &mut context.report))?;
    let part = part.with_records(without_cut_relations(&part, &mut context.report))?;
    write_like(database, &part, out, context)
}

/// The objects whose relations lead out of `part`, without those.
fn without_cut_relations(part: &Database<'_>, report: &mut Report) -> Vec<Record> {
    let mut records = Vec::new();
    for object in part.objects() {
        let Some(items) = object.attribute(RELATIONS).and_then(attributes::list) else { continue };
        let is_inside =
            |[_, target]: &&[Value; 2]| target.as_str().is_some_and(|it| part.contains(it));
        let kept: Vec<Value> =
            items.as_chunks().0.iter().filter(is_inside).flatten().cloned().collect();
        if kept.len() < items.len() {
            report.record(codes::CUT_RELATION, text(object.name()));
            records.push(object.to_record().with_attribute(RELATIONS, Value::List(kept).to_json()));
        }
    }
    records
}
