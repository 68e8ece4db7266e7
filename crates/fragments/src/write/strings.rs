use std::hash::BuildHasher;
use std::num::NonZeroU32;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::paged::Paged;

/// A string's number in [`Strings`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Symbol(NonZeroU32);

impl Symbol {
    pub(super) fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub(super) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// Strings in one allocation, with each that recurs stored once.
#[derive(Clone, Default)]
pub(super) struct Strings {
    text: String,
    ends: Paged<usize>,
    /// With the low half of each hash, so that growing does not read the strings again.
    symbols: HashTable<(u32, Symbol)>,
    hasher: DefaultHashBuilder,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Strings {
    pub(super) fn intern(&mut self, text: &str) -> Symbol {
        let hash = self.hasher.hash_one(text) as u32;
        self.find_hashed(text, hash).unwrap_or_else(|| {
            let symbol = self.add(text);
            self.symbols.insert_unique(spread(hash), (hash, symbol), |&(hash, _)| spread(hash));
            symbol
        })
    }

    /// Adds a string that no other is likely to equal, and that is never looked for.
    pub(super) fn add(&mut self, text: &str) -> Symbol {
        self.text.push_str(text);
        self.ends.push(self.text.len());
        Symbol::new(self.ends.len() - 1)
    }

    pub(super) fn find(&self, text: &str) -> Option<Symbol> {
        self.find_hashed(text, self.hasher.hash_one(text) as u32)
    }

    fn find_hashed(&self, text: &str, hash: u32) -> Option<Symbol> {
        let is_match = |&(other, symbol): &_| other == hash && self.get(symbol) == text;
        self.symbols.find(spread(hash), is_match).map(|&(_, symbol)| symbol)
    }

    #[inline]
    pub(super) fn get(&self, symbol: Symbol) -> &str {
        let index = symbol.index();
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }
}
