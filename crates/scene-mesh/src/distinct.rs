//! Joining values that are equal.

use std::hash::Hash;

use foldhash::HashMap;

/// Numbers distinct keys in the order in which they first come.
pub(crate) struct Distinct<K> {
    numbers: HashMap<K, u32>,
    pub(crate) keys: Vec<K>,
}

impl<K: Copy + Eq + Hash> Distinct<K> {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        let numbers = HashMap::with_capacity_and_hasher(capacity, Default::default());
        Self { numbers, keys: Vec::with_capacity(capacity) }
    }

    #[inline]
    pub(crate) fn number(&mut self, key: K) -> u32 {
        *self.numbers.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() as u32 - 1
        })
    }
}
