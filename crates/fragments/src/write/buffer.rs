//! A FlatBuffer that is handed to the [`Packer`] as it grows.
//!
//! The builder of the `flatbuffers` crate holds the whole buffer, which for a large model is more
//! than all else together. As there, bytes are written from the end to the start.

use std::num::NonZeroU32;

use flatbuffers::VOffsetT;

use crate::container::MAX_BUFFER;
use crate::packer::{BLOCK, Packer};
use crate::{Compression, Error, Result};

const WORD: usize = 4;
/// No element is aligned to more than a double is.
const WIDEST: usize = 8;

/// Where something was written, counted from the end.
#[derive(Clone, Copy)]
pub(super) struct Offset(NonZeroU32);

/// What a table has in one of its slots.
#[derive(Clone, Copy)]
pub(super) enum Field<'a> {
    Absent,
    /// A narrower number lies in the first bytes of the word.
    Number(u32),
    To(Offset),
    /// A struct, which must be the table's first field.
    Struct(&'a [u8]),
}

pub(super) struct Buffer {
    /// Those from `head` on are written.
    bytes: Vec<u8>,
    head: usize,
    /// The length of the buffer, were `head` zero.
    reach: usize,
    packer: Packer,
    /// The hash of each block that was handed on.
    hashes: Vec<[u8; 16]>,
    /// The slots and the size of each kind of table, with its vtable.
    vtables: Vec<((u64, usize), Offset)>,
}

impl From<Offset> for Field<'_> {
    fn from(offset: Offset) -> Self {
        Self::To(offset)
    }
}

impl From<Option<Offset>> for Field<'_> {
    fn from(offset: Option<Offset>) -> Self {
        offset.map_or(Self::Absent, Self::To)
    }
}

impl Field<'_> {
    fn size(&self) -> usize {
        match self {
            Self::Absent => 0,
            Self::Number(_) | Self::To(_) => WORD,
            Self::Struct(bytes) => bytes.len(),
        }
    }
}

impl Offset {
    /// The word that leads here from a place with so many bytes behind its start.
    fn seen_from(self, place: usize) -> [u8; WORD] {
        (place as u32).wrapping_sub(self.0.get()).to_le_bytes()
    }
}

impl Buffer {
    pub(super) fn new(compression: Compression) -> Self {
        let packer = Packer::new(compression);
        Self {
            bytes: Vec::new(),
            head: 0,
            reach: 0,
            packer,
            hashes: Vec::new(),
            vtables: Vec::new(),
        }
    }

    fn len(&self) -> usize {
        self.reach - self.head
    }

    /// A buffer that is too long for this is refused when it is finished.
    fn here(&self) -> Offset {
        Offset(NonZeroU32::new(self.len() as u32).unwrap_or(NonZeroU32::MAX))
    }

    /// The next `size` bytes, which start at a multiple of `alignment`. They are zero.
    #[inline]
    fn take(&mut self, size: usize, alignment: usize) -> &mut [u8] {
        let padded = size + ((self.len() + size).wrapping_neg() & (alignment - 1));
        if padded > self.head {
            self.make_room(padded);
        }
        self.head -= padded;
        &mut self.bytes[self.head..self.head + size]
    }

    #[cold]
    fn make_room(&mut self, size: usize) {
        let (length, blocks) = (self.len(), self.bytes[self.head..].rchunks_exact(BLOCK));
        let rest = blocks.remainder();
        for block in blocks.filter(|_| length <= MAX_BUFFER) {
            self.hashes.push(content_hash(block).to_le_bytes());
            self.packer.prepend(block);
        }
        self.head = size.max(length.min(BLOCK));
        self.reach = length + self.head;
        let mut bytes = vec![0; self.head + rest.len()];
        bytes[self.head..].copy_from_slice(rest);
        self.bytes = bytes;
    }

    #[inline]
    pub(super) fn string(&mut self, text: &[u8]) -> Offset {
        let (length, rest) = self.take(WORD + text.len() + 1, WORD).split_at_mut(WORD);
        length.copy_from_slice(&(text.len() as u32).to_le_bytes());
        rest[..text.len()].copy_from_slice(text);
        self.here()
    }

    /// A vector of numbers or structs, each given as its bytes.
    #[inline]
    pub(super) fn vector<const SIZE: usize>(
        &mut self,
        elements: impl DoubleEndedIterator<Item = [u8; SIZE]> + ExactSizeIterator,
    ) -> Offset {
        self.vector_with(elements, |element, _| element)
    }

    pub(super) fn numbers(
        &mut self,
        numbers: impl DoubleEndedIterator<Item = u32> + ExactSizeIterator,
    ) -> Offset {
        self.vector(numbers.map(u32::to_le_bytes))
    }

    /// A vector of strings or tables.
    #[inline]
    pub(super) fn list(&mut self, offsets: &[Offset]) -> Offset {
        self.vector_with(offsets.iter(), |offset, place| offset.seen_from(place))
    }

    /// `bytes_of` is also given the element's place.
    #[inline]
    fn vector_with<T, const SIZE: usize>(
        &mut self,
        mut elements: impl DoubleEndedIterator<Item = T> + ExactSizeIterator,
        bytes_of: impl Fn(T, usize) -> [u8; SIZE],
    ) -> Offset {
        let count = elements.len();
        let alignment = if SIZE.is_multiple_of(WIDEST) { WIDEST } else { WORD };
        self.take((self.len() + count * SIZE).wrapping_neg() & (alignment - 1), 1);
        let mut left = count;
        while left > 0 {
            let (run, behind) = (left.min(BLOCK / SIZE), self.len());
            let slots = self.take(run * SIZE, 1).as_chunks_mut().0.iter_mut().rev();
            for ((slot, element), number) in slots.zip(elements.by_ref().rev()).zip(1..) {
                *slot = bytes_of(element, behind + number * SIZE);
            }
            left -= run;
        }
        self.take(WORD, 1).copy_from_slice(&(count as u32).to_le_bytes());
        self.here()
    }

    /// A table of at most 15 slots, each named by its place in a vtable.
    #[inline(always)]
    pub(super) fn table<const N: usize>(&mut self, fields: [(VOffsetT, Field<'_>); N]) -> Offset {
        let present = fields.iter().filter(|(_, field)| field.size() > 0);
        let slots = present.fold(0, |slots, (slot, _)| slots << 4 | u64::from(slot / 2 - 1));
        let size = WORD + fields.iter().map(|(_, field)| field.size()).sum::<usize>();
        let known = self.vtables.iter().find(|(kind, _)| *kind == (slots, size));
        let vtable = match known {
            Some(&(_, vtable)) => vtable,
            None => self.vtable((slots, size), &fields),
        };
        if let Some((_, Field::Struct(_))) = fields.first() {
            self.take((self.len() + size - WORD).wrapping_neg() & (WIDEST - 1), 1);
        }
        let start = (self.len() + size).next_multiple_of(WORD);
        let (bytes, mut at) = (self.take(size, WORD), WORD);
        bytes[..WORD].copy_from_slice(&vtable.0.get().wrapping_sub(start as u32).to_le_bytes());
        for (_, field) in fields {
            let slot = &mut bytes[at..at + field.size()];
            match field {
                Field::Absent => {}
                Field::Number(number) => slot.copy_from_slice(&number.to_le_bytes()),
                Field::To(offset) => slot.copy_from_slice(&offset.seen_from(start - at)),
                Field::Struct(value) => slot.copy_from_slice(value),
            }
            at += field.size();
        }
        self.here()
    }

    #[inline(never)]
    fn vtable(&mut self, kind: (u64, usize), fields: &[(VOffsetT, Field<'_>)]) -> Offset {
        let length = fields.iter().map(|(slot, _)| slot + 2).fold(4, VOffsetT::max);
        let entries = self.take(length.into(), WORD).as_chunks_mut().0;
        (entries[0], entries[1]) = (length.to_le_bytes(), (kind.1 as VOffsetT).to_le_bytes());
        let mut at = WORD;
        for (slot, field) in fields.iter().filter(|(_, field)| field.size() > 0) {
            entries[usize::from(slot / 2)] = (at as VOffsetT).to_le_bytes();
            at += field.size();
        }
        self.vtables.push((kind, self.here()));
        self.here()
    }

    /// Makes the tables that follow bring their own vtables. Parts that are alike then have like
    /// bytes wherever they lie, and compress well.
    pub(super) fn start_part(&mut self) {
        self.vtables.clear();
    }

    /// Of all that has been written.
    pub(super) fn hash(&self) -> u128 {
        let rest = content_hash(&self.bytes[self.head..]).to_le_bytes();
        content_hash(&[self.hashes.as_flattened(), &rest].concat())
    }

    pub(super) fn finish(mut self, root: Offset, identifier: &str) -> Result<Packer> {
        let size = WORD + identifier.len();
        let start = (self.len() + size).next_multiple_of(WIDEST);
        self.take(size, WIDEST)
            .copy_from_slice(&[&root.seen_from(start), identifier.as_bytes()].concat());
        if self.len() > MAX_BUFFER {
            return Err(Error::TooLarge);
        }
        self.bytes[self.head..].rchunks(BLOCK).for_each(|block| self.packer.prepend(block));
        Ok(self.packer)
    }
}

/// An FNV-style hash, which no release of a dependency can change.
pub(super) fn content_hash(bytes: &[u8]) -> u128 {
    const PRIME: u128 = 0x2d35_8dcc_aa6c_78a5_8bb8_4b93_962e_acc9;
    let mix = |hash: u128, word: u128| (hash ^ word).wrapping_mul(PRIME).rotate_left(61);
    let (words, rest) = bytes.as_chunks();
    let words = words.iter().copied().map(u128::from_le_bytes);
    words.chain(rest.iter().map(|&byte| byte.into())).chain([0, 0]).fold(PRIME, mix)
}
