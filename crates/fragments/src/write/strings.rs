use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// A string's number in [`Strings`].
pub(super) type Symbol = u32;

/// Every distinct string once, in one allocation.
#[derive(Clone, Default)]
pub(super) struct Strings {
    text: String,
    ends: Vec<usize>,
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
            let symbol = self.ends.len() as Symbol;
            self.text.push_str(text);
            self.ends.push(self.text.len());
            self.symbols.insert_unique(spread(hash), (hash, symbol), |&(hash, _)| spread(hash));
            symbol
        })
    }

    pub(super) fn find(&self, text: &str) -> Option<Symbol> {
        self.find_hashed(text, self.hasher.hash_one(text) as u32)
    }

    fn find_hashed(&self, text: &str, hash: u32) -> Option<Symbol> {
        let is_match = |&(other, symbol): &_| other == hash && self.get(symbol) == text;
        self.symbols.find(spread(hash), is_match).map(|&(_, symbol)| symbol)
    }

    pub(super) fn get(&self, symbol: Symbol) -> &str {
        let index = symbol as usize;
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub(super) fn text_len(&self) -> usize {
        self.text.len()
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }
}
