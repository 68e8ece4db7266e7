//! A list of names and values in two allocations, however long it is.

use std::fmt;
use std::ops::Range;

use bstr::{BStr, ByteSlice};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pairs {
    /// Each name and each value, with a zero after it, as in a file.
    text: Vec<u8>,
    /// Where each pair's value starts, and where the next pair does.
    bounds: Vec<[usize; 2]>,
}

impl Pairs {
    pub(crate) fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&BStr, &BStr)> + ExactSizeIterator {
        (0..self.bounds.len()).map(|index| {
            let [name, value] = self.ranges(index);
            (self.text[name].as_bstr(), self.text[value].as_bstr())
        })
    }

    fn ranges(&self, index: usize) -> [Range<usize>; 2] {
        let start = index.checked_sub(1).map_or(0, |before| self.bounds[before][1]);
        let [middle, end] = self.bounds[index];
        [start..middle - 1, middle..end - 1]
    }

    /// The pairs as they lie in a file, unless a name or value holds a zero itself.
    pub(crate) fn encoded(&self) -> Option<&[u8]> {
        // Counting in bytes lets the compiler take many at once.
        let of_run = |run: &[u8]| run.iter().fold(0_u8, |count, &byte| count + u8::from(byte == 0));
        let zeros: usize = self.text.chunks(128).map(|run| usize::from(of_run(run))).sum();
        (zeros == 2 * self.bounds.len()).then_some(&self.text)
    }

    pub(crate) fn push(&mut self, name: &[u8], value: &[u8]) {
        let mut put = |part: &[u8]| {
            self.text.extend_from_slice(part);
            self.text.push(0);
            self.text.len()
        };
        self.bounds.push([put(name), put(value)]);
    }

    pub(crate) fn reserve(&mut self, pairs: usize, bytes: usize) {
        self.bounds.reserve(pairs);
        self.text.reserve(bytes + 2 * pairs);
    }

    pub(crate) fn set_value(&mut self, index: usize, value: &[u8]) {
        let [_, old] = self.ranges(index);
        for bound in &mut self.bounds.as_flattened_mut()[2 * index + 1..] {
            *bound = *bound + value.len() - old.len();
        }
        self.text.splice(old, value.iter().copied());
    }

    pub(crate) fn retain(&mut self, mut keep: impl FnMut(&BStr, &BStr) -> bool) {
        let Some(first_gone) = self.iter().position(|(name, value)| !keep(name, value)) else {
            return;
        };
        let old = std::mem::take(self);
        for (index, (name, value)) in old.iter().enumerate() {
            if index < first_gone || (index > first_gone && keep(name, value)) {
                self.push(name, value);
            }
        }
    }
}

impl fmt::Debug for Pairs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Pairs {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Pairs {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut pairs = Self::default();
        for (name, value) in Vec::<(bstr::BString, bstr::BString)>::deserialize(deserializer)? {
            pairs.push(&name, &value);
        }
        Ok(pairs)
    }
}
