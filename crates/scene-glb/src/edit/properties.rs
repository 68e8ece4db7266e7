//! Setting and removing properties in the `extras` that hold them.

use std::collections::BTreeMap;

use glb_builder::{self as gltf, Document, Editor, Json};
use scene_core::{Context, EditKind, PropertyEdit};

use super::{invalid, tree_of};
use crate::extras::{Reader, edit};
use crate::read::MESH_NAME;
use crate::{Result, codes};

pub(super) fn apply(
    editor: &mut Editor<'_>,
    document: &Document<'_>,
    edits: &[PropertyEdit],
    context: &mut Context,
) -> Result<()> {
    let mut tree = tree_of(document, context)?;
    let mut by_node: BTreeMap<gltf::NodeId, Vec<&PropertyEdit>> = BTreeMap::new();
    for edit in edits {
        let source = tree.sources.get(edit.node.index());
        by_node
            .entry(*source.ok_or_else(|| invalid("an edit", "its node is of another scene"))?)
            .or_default()
            .push(edit);
    }
    let mut users = vec![0_usize; document.meshes().len()];
    document.nodes().filter_map(|(_, node)| node.mesh).for_each(|mesh| users[mesh.index()] += 1);

    for (id, edits) in by_node {
        let node = &document[id];
        let mut extras = node.extras.clone();
        // The mesh that the node has to itself, with its extras.
        let mut own_mesh: Option<(gltf::MeshId, Option<Json>)> = None;
        for change in edits {
            let (group, name) = (&*change.property.group, &*change.property.name);
            let of_mesh = tree.properties_of_mesh(node.mesh)?;
            let is_of_mesh =
                of_mesh.iter().any(|found| (&*found.group, &*found.name) == (group, name));
            let found = Reader::new(&context.limits).node(extras.as_ref())?;
            // A property of the node's own comes first, and so is the one that is set.
            let is_hidden = change.kind == EditKind::Set && found.has(group, name);
            if let Some(shared) = node.mesh.filter(|_| is_of_mesh && !is_hidden) {
                let (mesh, of_mesh) = match &mut own_mesh {
                    Some(known) => known,
                    unknown => {
                        let mesh = if users[shared.index()] > 1 {
                            editor.unshare_mesh(id)?
                        } else {
                            shared
                        };
                        unknown.insert((mesh, document[shared].extras.clone()))
                    }
                };
                let text = change.property.value.as_str().filter(|_| change.kind == EditKind::Set);
                let is_done = if (group, name) == MESH_NAME
                    && !edit::has_foreign(of_mesh.as_ref(), group, name)
                {
                    editor.set_name(*mesh, text)?;
                    text.is_some()
                } else {
                    edit::change_foreign(of_mesh, change)?
                };
                if is_done {
                    continue;
                }
            }
            if !edit::change(&mut extras, found, change)? {
                context.report.record(codes::UNIT_DROPPED, tree.scene[change.node].label());
            }
        }
        editor.set_extras(id, extras)?;
        own_mesh.map(|(mesh, extras)| editor.set_extras(mesh, extras)).transpose()?;
    }
    Ok(())
}
