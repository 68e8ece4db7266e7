//! Tables that make look-ups take constant time, each built on first use.
//!
//! All hold positions in the model's vectors.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use crate::generated as fb;
use crate::positions::Positions;
use crate::{Generation, LocalId, Model, Warning};

const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Lookup {
    by_id: OnceLock<Positions>,
    by_guid: OnceLock<HashTable<u32>>,
    hasher: DefaultHashBuilder,
    guid_of: OnceLock<Vec<u32>>,
    relations_of: OnceLock<Vec<u32>>,
    parent_of: OnceLock<Vec<u32>>,
    /// Samples sorted by item, and where each item's run starts.
    samples_of: OnceLock<(Vec<u32>, Vec<u32>)>,
    /// Only for subset exports.
    tree_categories: OnceLock<HashMap<LocalId, Box<str>>>,
    pub(super) is_sound: OnceLock<bool>,
    pub(super) warnings: OnceLock<Vec<Warning>>,
}

fn entry(positions: &[u32], item: usize) -> Option<usize> {
    positions.get(item).filter(|&&position| position != NONE).map(|&position| position as usize)
}

impl Model<'_> {
    pub(super) fn item_count(&self) -> usize {
        self.root().array::<4>(fb::Model::VT_LOCAL_IDS).len()
    }

    pub(super) fn position_of(&self, id: LocalId) -> Option<usize> {
        let by_id = self.lookup.by_id.get_or_init(|| {
            let (mut by_id, ids) =
                (Positions::default(), self.root().array(fb::Model::VT_LOCAL_IDS));
            // Backwards, so that the first item of a repeated id counts.
            for (position, id) in ids.iter().enumerate().rev() {
                by_id.insert(LocalId(u32::from_le_bytes(*id)), position as u32, ids.len());
            }
            by_id
        });
        by_id.get(id).map(|position| position as usize)
    }

    /// Subset exports filter `local_ids` and leave the vectors beside it whole.
    #[inline]
    pub(super) fn is_misaligned(&self) -> bool {
        let longest = [fb::Model::VT_CATEGORIES, fb::Model::VT_ATTRIBUTES];
        longest.into_iter().any(|slot| self.root().list(slot).len() > self.item_count())
    }

    pub(super) fn has_guids_by_position(&self) -> bool {
        let owners = || self.root().numbers(fb::Model::VT_GUIDS_ITEMS);
        self.generation() == Generation::V3_0
            && !self.is_misaligned()
            && owners().all(|owner| (owner as usize) < self.item_count())
            && owners().any(|owner| self.position_of(LocalId(owner)).is_none())
    }

    /// For each item, its position among `owners`. As in That Open's library, the last one counts.
    fn invert(&self, owners: impl Iterator<Item = Option<usize>>) -> Vec<u32> {
        let mut positions = vec![NONE; self.item_count()];
        for (owner, position) in owners.zip(0..) {
            if let Some(item) = owner {
                positions[item] = position;
            }
        }
        positions
    }

    pub(super) fn guid_at(&self, item: usize) -> Option<&str> {
        let guid_of = self.lookup.guid_of.get_or_init(|| {
            let by_position = self.has_guids_by_position();
            self.invert(self.root().numbers(fb::Model::VT_GUIDS_ITEMS).map(|owner| {
                if by_position { Some(owner as usize) } else { self.position_of(LocalId(owner)) }
            }))
        });
        self.root().list(fb::Model::VT_GUIDS).string(entry(guid_of, item)?)
    }

    pub(super) fn position_of_guid(&self, guid: &str) -> Option<usize> {
        let hash = |guid: Option<&str>| self.lookup.hasher.hash_one(guid);
        let guid_at = |&item: &u32| self.guid_at(item as usize);
        let by_guid = self.lookup.by_guid.get_or_init(|| {
            let mut table = HashTable::with_capacity(self.root().list(fb::Model::VT_GUIDS).len());
            for item in 0..self.item_count() as u32 {
                if let guid @ Some(_) = guid_at(&item) {
                    table
                        .entry(hash(guid), |i| guid_at(i) == guid, |i| hash(guid_at(i)))
                        .or_insert(item);
                }
            }
            table
        });
        by_guid.find(hash(Some(guid)), |item| guid_at(item) == Some(guid)).map(|&at| at as usize)
    }

    pub(super) fn relations_at(&self, item: usize) -> Option<usize> {
        let relations_of = self.lookup.relations_of.get_or_init(|| {
            let owners = self.root().numbers(fb::Model::VT_RELATIONS_ITEMS);
            self.invert(owners.map(|owner| self.position_of(LocalId(owner))))
        });
        entry(relations_of, item)
    }

    pub(super) fn parent_at(&self, item: usize) -> Option<usize> {
        let parent_of = self.lookup.parent_of.get_or_init(|| {
            let mut parents = vec![NONE; self.item_count()];
            let mut is_placed = vec![false; self.item_count()];
            let mut pending: Vec<_> =
                self.spatial_root().map(|root| (root, NONE)).into_iter().collect();
            while let Some((node, mut above)) = pending.pop() {
                // Only an item's first place counts, so parents cannot form a cycle.
                if let Some(item) = node.item().map(|item| item.index()) {
                    if !std::mem::replace(&mut is_placed[item], true) {
                        parents[item] = above;
                    }
                    above = item as u32;
                }
                pending.extend(node.children().rev().map(|child| (child, above)));
            }
            parents
        });
        entry(parent_of, item)
    }

    pub(super) fn category_in_tree(&self, id: LocalId) -> Option<&str> {
        let categories = self.lookup.tree_categories.get_or_init(|| {
            let mut categories = HashMap::new();
            for group in self.spatial_root().iter().flat_map(|root| root.descendants()) {
                let Some(category) = group.category() else { continue };
                let items = group.children().filter_map(|child| child.item());
                categories.extend(items.map(|item| (item.id(), category.into())));
            }
            categories
        });
        categories.get(&id).map(|category| &**category)
    }

    pub(super) fn samples_at(&self, item: usize) -> &[u32] {
        let (sorted, starts) = self.lookup.samples_of.get_or_init(|| {
            let mut owners: Vec<_> =
                self.samples().map(|s| (s.item().index() as u32, s.index() as u32)).collect();
            owners.sort_unstable();
            let mut starts = vec![0; self.item_count() + 1];
            owners.iter().for_each(|&(item, _)| starts[item as usize + 1] += 1);
            (0..self.item_count()).for_each(|item| starts[item + 1] += starts[item]);
            (owners.into_iter().map(|(_, sample)| sample).collect(), starts)
        });
        &sorted[starts[item] as usize..starts[item + 1] as usize]
    }
}
