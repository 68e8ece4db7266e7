//! Bounds-checked access to a FlatBuffer.
//!
//! The generated accessors need a buffer that passed the generated verifier, which rejects older
//! generations and recurses through the spatial tree. These take slots from the generated code and
//! are safe on any bytes. The `try_` methods give `None` for damage, and are for verifying; the
//! others read damage as absence, and are for afterwards.

/// A field's offset within a vtable.
pub(crate) type Slot = u16;

pub(crate) const fn slot(number: u16) -> Slot {
    4 + 2 * number
}

#[inline]
fn read<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}

#[inline]
fn follow(bytes: &[u8], at: usize) -> Option<usize> {
    at.checked_add(u32::from_le_bytes(read(bytes, at)?) as usize)
}

#[inline]
fn elements<const N: usize>(bytes: &[u8], at: usize) -> Option<&[[u8; N]]> {
    let count = u32::from_le_bytes(read(bytes, at)?) as usize;
    bytes[at + 4..].as_chunks().0.get(..count)
}

#[inline]
fn string(bytes: &[u8], at: usize) -> Option<&str> {
    let text = elements::<1>(bytes, at)?.as_flattened();
    let is_terminated = bytes.get(at + 4 + text.len()) == Some(&0);
    str::from_utf8(text).ok().filter(|_| is_terminated)
}

/// The default is a table without fields.
#[derive(Clone, Copy, Default)]
pub(crate) struct Table<'a> {
    bytes: &'a [u8],
    at: usize,
    vtable: &'a [u8],
}

impl<'a> Table<'a> {
    #[inline]
    pub(crate) fn root(bytes: &'a [u8]) -> Option<Self> {
        Self::at(bytes, follow(bytes, 0)?)
    }

    #[inline]
    fn at(bytes: &'a [u8], at: usize) -> Option<Self> {
        let back = i32::from_le_bytes(read(bytes, at)?) as isize;
        let vtable_at = at.checked_add_signed(back.checked_neg()?)?;
        let length = usize::from(u16::from_le_bytes(read(bytes, vtable_at)?));
        let vtable = bytes[vtable_at..].get(..length)?;
        (length >= 4 && length % 2 == 0).then_some(Self { bytes, at, vtable })
    }

    #[inline]
    fn field(self, slot: Slot) -> Option<usize> {
        let offset = u16::from_le_bytes(read(self.vtable, slot.into())?);
        (offset != 0).then(|| self.at + usize::from(offset))
    }

    pub(crate) fn has(self, slot: Slot) -> bool {
        self.field(slot).is_some()
    }

    /// Whether it has a field in a later slot than `last`.
    pub(crate) fn has_any_after(self, last: Slot) -> bool {
        self.vtable.iter().skip(usize::from(last) + size_of::<Slot>()).any(|&byte| byte != 0)
    }

    /// A scalar or struct.
    #[inline]
    pub(crate) fn inline<const N: usize>(self, slot: Slot) -> Option<[u8; N]> {
        read(self.bytes, self.field(slot)?)
    }

    pub(crate) fn table(self, slot: Slot) -> Option<Self> {
        Self::at(self.bytes, follow(self.bytes, self.field(slot)?)?)
    }

    pub(crate) fn string(self, slot: Slot) -> Option<&'a str> {
        string(self.bytes, follow(self.bytes, self.field(slot)?)?)
    }

    /// A vector of scalars or structs of `N` bytes each.
    #[inline]
    pub(crate) fn try_array<const N: usize>(self, slot: Slot) -> Option<&'a [[u8; N]]> {
        let Some(field) = self.field(slot) else { return Some(&[]) };
        elements(self.bytes, follow(self.bytes, field)?)
    }

    #[inline]
    pub(crate) fn array<const N: usize>(self, slot: Slot) -> &'a [[u8; N]] {
        self.try_array(slot).unwrap_or_default()
    }

    pub(crate) fn numbers(self, slot: Slot) -> impl ExactSizeIterator<Item = u32> + Clone + 'a {
        self.array(slot).iter().copied().map(u32::from_le_bytes)
    }

    #[inline]
    pub(crate) fn number(self, slot: Slot, index: usize) -> Option<u32> {
        self.array(slot).get(index).copied().map(u32::from_le_bytes)
    }

    /// A vector of tables or strings.
    #[inline]
    pub(crate) fn try_list(self, slot: Slot) -> Option<List<'a>> {
        let Some(field) = self.field(slot) else { return Some(List::default()) };
        let at = follow(self.bytes, field)?;
        Some(List { bytes: self.bytes, start: at + 4, len: elements::<4>(self.bytes, at)?.len() })
    }

    #[inline]
    pub(crate) fn list(self, slot: Slot) -> List<'a> {
        self.try_list(slot).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct List<'a> {
    bytes: &'a [u8],
    start: usize,
    len: usize,
}

impl<'a> List<'a> {
    pub(crate) fn len(self) -> usize {
        self.len
    }

    #[inline]
    fn target(self, index: usize) -> Option<usize> {
        follow(self.bytes, (index < self.len).then(|| self.start + 4 * index)?)
    }

    #[inline]
    pub(crate) fn table(self, index: usize) -> Option<Table<'a>> {
        Table::at(self.bytes, self.target(index)?)
    }

    #[inline]
    pub(crate) fn string(self, index: usize) -> Option<&'a str> {
        string(self.bytes, self.target(index)?)
    }

    pub(crate) fn tables(self) -> impl DoubleEndedIterator<Item = Table<'a>> + ExactSizeIterator {
        (0..self.len).map(move |index| self.table(index).unwrap_or_default())
    }

    pub(crate) fn strings(self) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator {
        (0..self.len).map(move |index| self.string(index).unwrap_or_default())
    }
}
