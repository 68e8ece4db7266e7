//! Writing a part of an archive.

use std::io::Write;

use brz::{Archive, AttributeId, Builder, EntityId, Value as Stored};
use foldhash::HashSet;
use scene_core::{Context, NodeId, Picks};

use super::{outline, refused};
use crate::reserved::{self, Meanings};
use crate::write::properties::set_json;
use crate::{Result, codes};

/// Writes the picked nodes with what they need, and with their ids and all else as it was.
///
/// The picks are of the scene that [`to_scene`](crate::to_scene) gives without geometry.
///
/// # Errors
/// If the picks are empty or of another scene, or the writer or a temporary file fails.
pub fn extract(
    archive: Archive,
    picks: &Picks,
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    let (scene, entities) = outline(&archive, context)?;
    if picks.node_count() != entities.len() {
        return Err(refused("the selection", "it is of another model"));
    }
    let entities_where = |holds: &dyn Fn(NodeId) -> bool| -> Vec<EntityId> {
        scene.nodes().filter(|&(id, _)| holds(id)).map(|(id, _)| entities[id.index()]).collect()
    };
    let parts = entities_where(&|node| picks.is_taken(node));
    let holders = entities_where(&|node| picks.is_needed(node));
    let kept: HashSet<_> = holders.iter().copied().collect();
    for (id, node) in scene.nodes().filter(|&(id, _)| !picks.is_needed(id)) {
        let is_below_kept = scene.parent(id).is_some_and(|parent| picks.is_needed(parent));
        if is_below_kept && kept.contains(&entities[id.index()]) {
            context.report.record(codes::EXTRACT_SHARES, node.label());
        }
    }
    let is_ours = reserved::is_ours(&archive);
    let relations = if is_ours { cut_relations(&archive, &kept) } else { Vec::new() };
    let meanings = reserved::meanings(&archive, &context.limits)?.unwrap_or_default();

    let mut builder = archive.extract(&parts, &holders)?;
    let emptied = relations.iter().filter(|relations| relations.left.is_empty());
    builder.remove_values(emptied.map(|relations| (relations.entity, relations.attribute)))?;
    for relations in relations.iter().filter(|relations| !relations.left.is_empty()) {
        set_json(relations.entity, reserved::RELATIONS, &relations.left, &mut builder)?;
    }
    prune_meanings(meanings, &mut builder)?;
    context.monitor.step("writing", 0, 1)?;
    Ok(builder.write_to(out)?)
}

/// The relations of an entity that had some to what is left out.
struct CutRelations {
    entity: EntityId,
    attribute: AttributeId,
    left: Vec<(String, u64)>,
}

fn cut_relations(archive: &Archive, kept: &HashSet<EntityId>) -> Vec<CutRelations> {
    let entities = || archive.entities().filter(|entity| kept.contains(&entity.id()));
    let ids =
        entities().filter_map(|entity| match entity.value(reserved::CATEGORY, reserved::ID)? {
            Stored::Number(id) => Some(id as u64),
            _ => None,
        });
    let targets: HashSet<u64> = ids.collect();
    let cut = |entity: brz::Entity<'_>| {
        let key = (reserved::CATEGORY, reserved::RELATIONS);
        let (attribute, json) =
            entity.own_values().find(|(attribute, _)| attribute.key() == key)?;
        let mut left: Vec<(String, u64)> = serde_json::from_str(&json.to_string()).ok()?;
        let before = left.len();
        left.retain(|(_, target)| targets.contains(target));
        (left.len() < before).then_some(CutRelations {
            entity: entity.id(),
            attribute: attribute.id,
            left,
        })
    };
    entities().filter_map(cut).collect()
}

fn prune_meanings(mut meanings: Meanings, builder: &mut Builder) -> Result<()> {
    let before = meanings.len();
    let keys: HashSet<_> = builder.tables().attributes.iter().map(|row| row.key()).collect();
    meanings.retain(|(category, name, _)| keys.contains(&(category.as_str(), name.as_str())));
    if meanings.len() == before {
        return Ok(());
    }
    set_json(builder.root(), reserved::ATTRIBUTES, &meanings, builder)
}
