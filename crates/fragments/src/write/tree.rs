//! The builder's spatial tree, flat so that no depth can overflow the stack.

use hashbrown::HashMap;

use super::strings::Symbol;
use crate::LocalId;

/// A hidden node above the stored root.
pub(super) const TOP: usize = 0;

#[derive(Clone, Default)]
pub(super) struct Node {
    pub(super) id: Option<LocalId>,
    pub(super) category: Option<Symbol>,
    pub(super) children: Vec<usize>,
    parent: usize,
}

#[derive(Clone)]
pub(super) struct Tree {
    pub(super) nodes: Vec<Node>,
    node_of: HashMap<LocalId, usize>,
}

impl Default for Tree {
    fn default() -> Self {
        Self { nodes: vec![Node::default()], node_of: HashMap::new() }
    }
}

impl Tree {
    /// Adds a last child to `parent`. An id that is in the tree already is left off.
    pub(super) fn push(
        &mut self,
        parent: usize,
        id: Option<LocalId>,
        category: Option<Symbol>,
    ) -> usize {
        let node = self.nodes.len();
        let id = id.filter(|&id| *self.node_of.entry(id).or_insert(node) == node);
        self.nodes.push(Node { id, category, children: Vec::new(), parent });
        self.nodes[parent].children.push(node);
        node
    }

    pub(super) fn contains(&self, item: LocalId) -> bool {
        self.node_of.contains_key(&item)
    }

    /// The nearest item above this one.
    pub(super) fn parent(&self, item: LocalId) -> Option<LocalId> {
        let up = |&node: &usize| (node != TOP).then(|| self.nodes[node].parent);
        std::iter::successors(up(self.node_of.get(&item)?), up).find_map(|node| self.nodes[node].id)
    }

    /// Whether `item` is `ancestor` or lies below it.
    pub(super) fn is_within(&self, item: LocalId, ancestor: LocalId) -> bool {
        let (Some(&node), Some(&above)) = (self.node_of.get(&item), self.node_of.get(&ancestor))
        else {
            return item == ancestor;
        };
        let up = |&node: &usize| (node != TOP).then(|| self.nodes[node].parent);
        std::iter::successors(Some(node), up).any(|node| node == above)
    }

    pub(super) fn place(&mut self, item: LocalId, category: Symbol, parent: Option<LocalId>) {
        let parent = parent.map_or(TOP, |parent| self.node_of[&parent]);
        let is_fit = |node: &Node| node.id.is_none() && node.category == Some(category);
        let last = self.nodes[parent].children.last().copied();
        let group = last.filter(|&last| is_fit(&self.nodes[last]));
        let group = group.unwrap_or_else(|| self.push(parent, None, Some(category)));
        match self.node_of.get(&item) {
            Some(&node) => {
                self.detach(node);
                self.attach(node, group);
            }
            None => _ = self.push(group, Some(item), None),
        }
    }

    pub(super) fn remove(&mut self, item: LocalId) {
        let Some(node) = self.node_of.remove(&item) else { return };
        let group = self.nodes[node].parent;
        let heir = if self.nodes[group].id.is_some() { group } else { self.nodes[group].parent };
        // Without an id or children the node is not written.
        self.nodes[node].id = None;
        for child in std::mem::take(&mut self.nodes[node].children) {
            self.attach(child, heir);
        }
    }

    fn detach(&mut self, node: usize) {
        let parent = self.nodes[node].parent;
        self.nodes[parent].children.retain(|&child| child != node);
    }

    fn attach(&mut self, node: usize, parent: usize) {
        self.nodes[node].parent = parent;
        self.nodes[parent].children.push(node);
    }

    /// The nodes in the tree, each after all its children.
    pub(super) fn bottom_up(&self) -> impl Iterator<Item = usize> {
        let mut order = vec![TOP];
        let mut visited = 0;
        while let Some(&node) = order.get(visited) {
            order.extend(&self.nodes[node].children);
            visited += 1;
        }
        order.into_iter().rev()
    }
}
