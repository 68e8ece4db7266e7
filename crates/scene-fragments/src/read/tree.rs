//! Which items become nodes, and under which parents.

use foldhash::{HashMap, HashSet};
use fragments::{Item, LocalId, Model};
use scene_core::{DefinitionKind, Node, NodeId, Scene, ifc};

use crate::civil;

/// For each item, its node if it has one.
pub(crate) struct Nodes(pub(super) Vec<Option<NodeId>>);

impl Nodes {
    fn of(&self, item: Item<'_>) -> Option<NodeId> {
        self.0[item.index()]
    }

    pub(crate) fn iter<'a>(
        &self,
        model: &'a Model<'_>,
    ) -> impl Iterator<Item = (Item<'a>, NodeId)> {
        model.items().zip(&self.0).filter_map(|(item, node)| Some((item, (*node)?)))
    }

    fn add(&mut self, item: Item<'_>, parent: Option<NodeId>, scene: &mut Scene) -> NodeId {
        *self.0[item.index()].get_or_insert_with(|| scene.add_node(parent, Node::default()))
    }
}

pub(crate) fn add_nodes(model: &Model<'_>, scene: &mut Scene) -> Nodes {
    let mut nodes = Nodes(vec![None; model.items().len()]);
    let mut pending: Vec<_> = model.spatial_root().map(|root| (root, None)).into_iter().collect();
    while let Some((node, above)) = pending.pop() {
        let parent = node.item().map(|item| nodes.add(item, above, scene)).or(above);
        pending.extend(node.children().rev().map(|child| (child, parent)));
    }
    let orphans = model.orphan_relations();
    let above_orphans =
        orphans.filter_map(|(id, relation)| Some((id, upwards(relation)?))).collect();
    let mut seen = HashSet::default();
    for item in model.items() {
        // Relations give the parents that the tree lacks, and those are added first.
        let mut chain = Vec::new();
        let mut next = Some(item);
        while let Some(link) = next.filter(|&i| nodes.of(i).is_none() && stands_alone(i)) {
            if !seen.insert(link.index()) {
                break;
            }
            chain.push(link);
            next = stated_parent(model, link, &above_orphans);
        }
        let top = next.and_then(|above| nodes.of(above));
        chain.into_iter().rfold(top, |parent, link| Some(nodes.add(link, parent, scene)));
    }
    nodes
}

fn upwards(relation: fragments::Relation<'_>) -> Option<LocalId> {
    let is_upwards = matches!(&*relation.name, "ContainedInStructure" | "Decomposes");
    relation.targets.first().copied().filter(|_| is_upwards)
}

/// The item that contains this one, perhaps by way of entities that the importer left out.
fn stated_parent<'a>(
    model: &'a Model<'_>,
    item: Item<'_>,
    above_orphans: &HashMap<LocalId, LocalId>,
) -> Option<Item<'a>> {
    const MAX_GAP: usize = 32;
    let first = item.relations().find_map(upwards);
    let chain = std::iter::successors(first, |id| above_orphans.get(id).copied());
    chain.take(MAX_GAP).find_map(|id| model.item(id))
}

/// Whether an item outside the spatial tree is a thing of its own, and not data about one.
fn stands_alone(item: Item<'_>) -> bool {
    let category = item.category();
    let is_data = |category: &str| match ifc::definition_kind(category) {
        DefinitionKind::Type | DefinitionKind::PropertySet | DefinitionKind::Property => true,
        DefinitionKind::Group => item
            .related("IsGroupedBy")
            .next()
            .is_some_and(|member| member.related("HasAssignments").any(|group| group == item)),
        _ => category.starts_with("IFCREL"),
    };
    (item.guid().is_some() && !category.is_some_and(is_data))
        || civil::is_civil(category)
        || item.samples().next().is_some()
}
