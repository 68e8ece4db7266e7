//! The builder's spatial tree, flat so that no depth can overflow the stack.

use std::iter::successors;

use super::paged::Paged;
use super::strings::Symbol;
use crate::LocalId;
use crate::positions::Positions;

/// A hidden node above the stored root. It is no node's child, so it also ends a list of them.
pub(super) const TOP: u32 = 0;

#[derive(Clone, Default)]
pub(super) struct Node {
    pub(super) id: Option<LocalId>,
    pub(super) category: Option<Symbol>,
    parent: u32,
    last_child: u32,
    elder_sibling: u32,
}

#[derive(Clone)]
pub(super) struct Tree {
    nodes: Paged<Node>,
    /// The latest node of each id, which has lost the id if it was removed.
    positions: Positions,
}

impl Default for Tree {
    fn default() -> Self {
        let mut nodes = Paged::default();
        nodes.push(Node::default());
        Self { nodes, positions: Positions::default() }
    }
}

impl Tree {
    pub(super) fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    fn node_mut(&mut self, node: u32) -> &mut Node {
        &mut self.nodes[node as usize]
    }

    fn node_of(&self, item: LocalId) -> Option<u32> {
        self.positions.get(item).filter(|&node| self.node(node).id.is_some())
    }

    /// From the last to the first.
    pub(super) fn children(&self, node: u32) -> impl Iterator<Item = u32> {
        let elder = |&child: &u32| Some(self.node(child).elder_sibling);
        successors(Some(self.node(node).last_child), elder).take_while(|&child| child != TOP)
    }

    /// The node, its parent, and so on.
    fn upwards(&self, node: u32) -> impl Iterator<Item = u32> {
        successors(Some(node), |&node| (node != TOP).then(|| self.node(node).parent))
    }

    /// Adds a last child to `parent`. An id that is in the tree already is left off.
    pub(super) fn push(
        &mut self,
        parent: u32,
        id: Option<LocalId>,
        category: Option<Symbol>,
    ) -> u32 {
        let (count, id) = (self.nodes.len(), id.filter(|&id| !self.contains(id)));
        id.into_iter().for_each(|id| self.positions.insert(id, count as u32, count));
        self.nodes.push(Node { id, category, ..Node::default() });
        self.attach(count as u32, parent);
        count as u32
    }

    pub(super) fn contains(&self, item: LocalId) -> bool {
        self.node_of(item).is_some()
    }

    /// The nearest item above this one.
    pub(super) fn parent(&self, item: LocalId) -> Option<LocalId> {
        self.upwards(self.node_of(item)?).skip(1).find_map(|node| self.node(node).id)
    }

    /// Whether `item` is `ancestor` or lies below it.
    pub(super) fn is_within(&self, item: LocalId, ancestor: LocalId) -> bool {
        let nodes = self.node_of(item).zip(self.node_of(ancestor));
        nodes.map_or(item == ancestor, |(node, above)| self.upwards(node).any(|it| it == above))
    }

    /// Without a parent that is in the tree, the item goes to the top.
    pub(super) fn place(&mut self, item: LocalId, category: Symbol, parent: Option<LocalId>) {
        let parent = parent.and_then(|parent| self.node_of(parent)).unwrap_or(TOP);
        let is_fit = |node: &Node| node.id.is_none() && node.category == Some(category);
        let group = self.children(parent).next().filter(|&last| is_fit(self.node(last)));
        let group = group.unwrap_or_else(|| self.push(parent, None, Some(category)));
        match self.node_of(item) {
            Some(node) => {
                self.detach(node);
                self.attach(node, group);
            }
            None => _ = self.push(group, Some(item), None),
        }
    }

    pub(super) fn remove(&mut self, item: LocalId) {
        let Some(node) = self.node_of(item) else { return };
        let group = self.node(node).parent;
        let heir = if self.node(group).id.is_some() { group } else { self.node(group).parent };
        let children = Vec::from_iter(self.children(node));
        // Without an id or children the node is not written.
        let removed = self.node_mut(node);
        (removed.id, removed.last_child) = (None, TOP);
        children.into_iter().rev().for_each(|child| self.attach(child, heir));
    }

    fn detach(&mut self, node: u32) {
        let Node { parent, elder_sibling, .. } = *self.node(node);
        match self.children(parent).take_while(|&child| child != node).last() {
            Some(younger) => self.node_mut(younger).elder_sibling = elder_sibling,
            None => self.node_mut(parent).last_child = elder_sibling,
        }
    }

    fn attach(&mut self, node: u32, parent: u32) {
        let elder_sibling = std::mem::replace(&mut self.node_mut(parent).last_child, node);
        let node = self.node_mut(node);
        (node.parent, node.elder_sibling) = (parent, elder_sibling);
    }

    /// The nodes in the tree, each right after its descendants, and the last of siblings first.
    pub(super) fn bottom_up(&self) -> impl Iterator<Item = u32> {
        let lowest = |node| successors(Some(node), |&node| self.children(node).next()).last();
        successors(lowest(TOP), move |&node| match *self.node(node) {
            _ if node == TOP => None,
            Node { elder_sibling: TOP, parent, .. } => Some(parent),
            Node { elder_sibling, .. } => lowest(elder_sibling),
        })
    }
}
