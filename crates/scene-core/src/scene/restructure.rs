//! Removing nodes, and moving them within the tree.

use crate::{Error, NodeId, Relation, Result, Scene, Transform};

/// The ids of a scene's nodes after its tree has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Renumbering(Vec<Option<NodeId>>);

impl Renumbering {
    /// The id that a node has now, unless it is gone.
    pub fn get(&self, old: NodeId) -> Option<NodeId> {
        *self.0.get(old.index())?
    }
}

impl Scene {
    /// Removes nodes with their descendants and relations, and whatever nothing uses any more.
    /// All ids change.
    ///
    /// # Errors
    /// If the scene has no such node. It is then unchanged.
    pub fn remove(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> Result<Renumbering> {
        let mut is_removed = vec![false; self.nodes.len()];
        for node in nodes {
            self.node(node)?;
            is_removed[node.index()] = true;
        }
        let mut order = Vec::with_capacity(self.nodes.len());
        for (id, _) in self.nodes() {
            is_removed[id.index()] |=
                self.parent(id).is_some_and(|above| is_removed[above.index()]);
            order.extend(Some(id).filter(|_| !is_removed[id.index()]));
        }
        let renumbering = self.rebuild(&order);
        self.remove_unused();
        self.remove_unused_definitions();
        Ok(renumbering)
    }

    /// Makes `node` the last child of `parent`, or the last root, where it stands in the world.
    /// The ids of nodes change.
    ///
    /// ```
    /// use scene_core::{Node, Scene};
    ///
    /// let mut scene = Scene::new();
    /// let door = scene.add_node(None, Node::named("Door"));
    /// let storey = scene.add_node(None, Node::named("Level 1"));
    /// let door = scene.reparent(door, Some(storey))?.get(door).unwrap();
    /// assert_eq!(scene.path(door), "Level 1/Door");
    /// # Ok::<(), scene_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the scene has no such node, or the parent is inside `node` or is flattened by a scale of
    /// zero. The scene is then unchanged.
    pub fn reparent(&mut self, node: NodeId, parent: Option<NodeId>) -> Result<Renumbering> {
        let place = format!("node {:?}", self.node(node)?.label());
        let invalid =
            |problem: &str| Error::Invalid { place: place.clone(), problem: problem.into() };
        let mut into_parent = Transform::IDENTITY;
        if let Some(parent) = parent {
            into_parent = (self.world_transform(parent)?.inverse())
                .ok_or_else(|| invalid("its new parent has a scale of zero"))?;
            if parent == node || self.ancestors(parent).any(|above| above == node) {
                return Err(invalid("it cannot be put inside itself"));
            }
        }
        self[node].transform = into_parent * self.world_transform(node)?;
        self.siblings_mut(self.parent(node)).retain(|&sibling| sibling != node);
        self.siblings_mut(parent).push(node);
        self.family[node.index()].parent = parent;
        let order: Vec<NodeId> = self.walk().map(|(id, _)| id).collect();
        Ok(self.rebuild(&order))
    }

    /// Keeps the nodes of `order`, in which each parent stands before its children.
    pub(crate) fn rebuild(&mut self, order: &[NodeId]) -> Renumbering {
        let old_family = std::mem::take(&mut self.family);
        self.nodes = std::mem::take(&mut self.nodes).into_picked(order.iter().map(|id| id.index()));
        self.roots.clear();
        let mut new_ids = Renumbering(vec![None; old_family.len()]);
        for old in order.iter().map(|id| id.index()) {
            let parent = old_family[old].parent.and_then(|parent| new_ids.get(parent));
            new_ids.0[old] = Some(self.add_to_tree(parent));
        }
        let renumber = |Relation { name, from, to }| {
            Some(Relation { name, from: new_ids.get(from)?, to: new_ids.get(to)? })
        };
        self.relations = self.relations.drain(..).filter_map(renumber).collect();
        new_ids
    }
}
