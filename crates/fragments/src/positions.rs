//! Where the item of each local id is.

use hashbrown::HashMap;

use crate::LocalId;

const NONE: u32 = u32::MAX;

/// A map from ids to positions. Ids mostly count up with few gaps, and items that belong together
/// have neighbouring ones, so a plain list serves a large model far better than hashing does.
#[derive(Clone, Default)]
pub(crate) struct Positions {
    dense: Vec<u32>,
    /// Ids that would have made the list too long for the items in it.
    sparse: HashMap<LocalId, u32>,
}

impl Positions {
    /// Sets an id's position among about `count` items.
    pub(crate) fn insert(&mut self, id: LocalId, position: u32, count: usize) {
        const SLOTS_AN_ITEM: usize = 8;
        let slot = id.0 as usize;
        if slot >= self.dense.len() && slot / SLOTS_AN_ITEM <= count {
            self.dense.resize(slot + 1, NONE);
        }
        match self.dense.get_mut(slot) {
            Some(near) => *near = position,
            None => _ = self.sparse.insert(id, position),
        }
    }

    #[inline]
    pub(crate) fn get(&self, id: LocalId) -> Option<u32> {
        let near = self.dense.get(id.0 as usize).filter(|&&position| position != NONE);
        near.or_else(|| self.sparse.get(&id)).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_position_counts_for_near_and_far_ids() {
        let mut positions = Positions::default();
        for (position, id) in (0..).zip([9, 1, u32::MAX, 10, 9, 1, u32::MAX]) {
            positions.insert(LocalId(id), position, position as usize);
        }
        let found = [9, 1, u32::MAX, 10, 2, 11].map(|id| positions.get(LocalId(id)));
        assert_eq!(found, [Some(4), Some(5), Some(6), Some(3), None, None]);
        assert!(positions.dense.len() <= 11);
    }
}
