//! Names that are unique, and that can be typed in BRL-CAD's commands.

use std::fmt::Write;
use std::hash::BuildHasher;
use std::ops::Index;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

const LONGEST: usize = 96;

/// A name's number in [`Names`].
#[derive(Clone, Copy)]
pub(super) struct Name(u32);

/// Every name that is taken, in one text.
#[derive(Default)]
pub(super) struct Names {
    text: String,
    ends: Vec<usize>,
    /// Each name with its hash, and the last number that was tried after it.
    taken: HashTable<(u64, Name, u32)>,
    hasher: RandomState,
}

impl Names {
    /// A new name that is as close to `wanted` as it can be.
    pub(super) fn unique(&mut self, wanted: &str) -> Name {
        self.claim(stem(wanted), "")
    }

    /// A new name that is close to another, and ends in `suffix`.
    pub(super) fn unique_after(&mut self, other: Name, suffix: &str) -> Name {
        self.claim(stem(&self[other]), suffix)
    }

    fn claim(&mut self, mut name: String, suffix: &str) -> Name {
        let stem = name.len();
        name += suffix;
        if let Some((hash, plain, mut number)) = self.find(&name) {
            loop {
                number += 1;
                name.truncate(stem);
                let _ = write!(name, "_{number}{suffix}");
                if self.find(&name).is_none() {
                    break;
                }
            }
            let entry = self.taken.find_mut(hash, |entry| entry.1.0 == plain.0);
            entry.into_iter().for_each(|entry| entry.2 = number);
        }
        let (hash, new) = (self.hasher.hash_one(&*name), Name(self.ends.len() as u32));
        self.text += &name;
        self.ends.push(self.text.len());
        self.taken.insert_unique(hash, (hash, new, 1), |entry| entry.0);
        new
    }

    fn find(&self, name: &str) -> Option<(u64, Name, u32)> {
        let hash = self.hasher.hash_one(name);
        self.taken.find(hash, |entry| entry.0 == hash && self[entry.1] == *name).copied()
    }
}

impl Index<Name> for Names {
    type Output = str;

    fn index(&self, Name(number): Name) -> &str {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.text[start..self.ends[number as usize]]
    }
}

fn stem(wanted: &str) -> String {
    /// Room for a number and a suffix.
    const SPARE: usize = 16;
    // A slash separates paths, and the rest mean something to Tcl or to patterns.
    let is_legal = |c: char| c.is_alphanumeric() || "_.-+=:,@#%&~^'()".contains(c);
    let mut stem = String::with_capacity(wanted.len().min(LONGEST) + SPARE);
    stem.extend(wanted.chars().take(LONGEST).map(|c| if is_legal(c) { c } else { '_' }));
    if stem.is_empty() {
        stem.push_str("node");
    } else if stem.starts_with(['-', '+', '.', '#', '(', ')']) || matches!(&*stem, "u" | "_GLOBAL")
    {
        stem.insert(0, '_');
    }
    stem
}
