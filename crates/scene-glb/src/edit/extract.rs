//! Leaving only some nodes of a file.

use foldhash::HashSet;
use glb_builder::{Document, Editor, Json};
use scene_core::{Context, Picks};

use super::{invalid, tree_of};
use crate::{Result, codes, extras};

/// Removes the nodes that `picks` do not need, the shapes of those that only hold others in place,
/// and the other scenes.
pub(super) fn keep(
    editor: &mut Editor<'_>,
    document: &Document<'_>,
    picks: &Picks,
    context: &mut Context,
) -> Result<()> {
    let tree = tree_of(document, context)?;
    if picks.node_count() != tree.sources.len() {
        return Err(invalid("the picks", "they are of another scene"));
    }
    for drawn in
        tree.uses.iter().filter(|drawn| picks.is_needed(drawn.node) && !picks.is_taken(drawn.node))
    {
        if drawn.source == tree.sources[drawn.node.index()] {
            editor.set_mesh(drawn.source, None)?;
        } else {
            editor.remove(drawn.source)?;
        }
    }
    let mut remaining = HashSet::default();
    let mut needed = Vec::new();
    for ((id, _), &source) in tree.scene.nodes().zip(&tree.sources) {
        if picks.is_needed(id) {
            let structure = extras::structure_of(document[source].extras.as_ref());
            remaining.extend(structure.id);
            needed.push((id, source, structure));
        } else {
            editor.remove(source)?;
        }
    }
    for (id, source, extras::Structure { mut relations, coarser, .. }) in needed {
        let count = relations.len();
        relations.retain(|(_, target)| remaining.contains(target));
        let loses_levels = !picks.is_taken(id) && !coarser.is_empty();
        let Some(mut json) =
            document[source].extras.clone().filter(|_| loses_levels || relations.len() < count)
        else {
            continue;
        };
        json.put(
            &["sceneport", "relations"],
            (!relations.is_empty()).then(|| Json::new(&relations)).transpose()?,
        )?;
        if loses_levels {
            json.put(&["sceneport", "coarser"], None)?;
        }
        editor.set_extras(source, Some(json))?;
    }
    for (scene, _) in
        document.scenes().filter(|(scene, _)| Some(*scene) != document.default_scene())
    {
        editor.remove(scene)?;
        context.report.record(codes::OTHER_SCENES, "");
    }
    editor.prune();
    Ok(())
}
