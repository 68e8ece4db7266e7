//! The nodes of a scene, with each run of instances stored once.

use std::ops::{Index, IndexMut};

use crate::Node;

/// A list of nodes. Changing one that is shared gives it a copy of its own first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Nodes {
    stored: Vec<Node>,
    /// For each stored node, how many of the list's are it.
    users: Vec<u32>,
    /// For each of the list's nodes, its position in `stored`.
    slots: Vec<u32>,
}

impl Nodes {
    pub(crate) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub(crate) fn get(&self, index: usize) -> Option<&Node> {
        self.slots.get(index).map(|&slot| &self.stored[slot as usize])
    }

    /// A number that a node has in common with its instances, if it has any.
    pub(crate) fn shared_slot(&self, index: usize) -> Option<u32> {
        Some(self.slots[index]).filter(|&slot| self.users[slot as usize] > 1)
    }

    pub(crate) fn iter(
        &self,
    ) -> impl ExactSizeIterator<Item = &Node> + DoubleEndedIterator + Clone {
        self.slots.iter().map(|&slot| &self.stored[slot as usize])
    }

    /// Each stored node once and in no order, for a change that is the same wherever a node stands.
    pub(crate) fn distinct_mut(&mut self) -> std::slice::IterMut<'_, Node> {
        self.stored.iter_mut()
    }

    pub(crate) fn reserve(&mut self, distinct: usize, all: usize) {
        self.stored.reserve(distinct);
        self.users.reserve(distinct);
        self.slots.reserve(all);
    }

    pub(crate) fn push(&mut self, node: Node) {
        let slot = self.store(node);
        self.slots.push(slot);
    }

    pub(crate) fn push_instance(&mut self, original: usize) {
        let slot = self.slots[original];
        self.users[slot as usize] += 1;
        self.slots.push(slot);
    }

    pub(crate) fn append(&mut self, mut other: Self) {
        let first = self.stored.len() as u32;
        self.slots.extend(other.slots.iter().map(|slot| first + slot));
        self.stored.append(&mut other.stored);
        self.users.append(&mut other.users);
    }

    /// The nodes at these positions, none of which may repeat.
    pub(crate) fn into_picked(mut self, positions: impl Iterator<Item = usize>) -> Self {
        let mut picked = Self::default();
        let mut firsts = vec![None; self.stored.len()];
        for slot in positions.map(|position| self.slots[position] as usize) {
            match firsts[slot] {
                Some(first) => picked.push_instance(first),
                None => {
                    firsts[slot] = Some(picked.len());
                    picked.push(std::mem::take(&mut self.stored[slot]));
                }
            }
        }
        picked
    }

    fn store(&mut self, node: Node) -> u32 {
        self.stored.push(node);
        self.users.push(1);
        self.stored.len() as u32 - 1
    }
}

impl Index<usize> for Nodes {
    type Output = Node;

    fn index(&self, index: usize) -> &Node {
        &self.stored[self.slots[index] as usize]
    }
}

impl IndexMut<usize> for Nodes {
    fn index_mut(&mut self, index: usize) -> &mut Node {
        if let Some(shared) = self.shared_slot(index) {
            self.users[shared as usize] -= 1;
            self.slots[index] = self.store(self.stored[shared as usize].clone());
        }
        &mut self.stored[self.slots[index] as usize]
    }
}

impl PartialEq for Nodes {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}
