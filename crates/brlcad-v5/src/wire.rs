//! Big-endian fields, and the trait that bodies are decoded and encoded through.

use bstr::{BStr, BString, ByteSlice};

/// A decoded value, or what is wrong with the bytes.
pub(crate) type Decoded<T> = Result<T, String>;

/// Takes a string and the zero byte that ends it from the front of `bytes`.
#[inline]
pub(crate) fn split_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a BStr> {
    const ONES: u128 = u128::MAX / 255;
    /// Most strings end before a general search has been set up.
    const SHORT_WORDS: usize = 4;
    let mut words = bytes.as_chunks().0.iter().take(SHORT_WORDS).enumerate();
    let early = words.find_map(|(at, &word)| {
        let word = u128::from_le_bytes(word);
        // The lowest bit that this leaves is in the first byte that is zero.
        let zeros = word.wrapping_sub(ONES) & !word & ONES << 7;
        (zeros != 0).then(|| size_of::<u128>() * at + zeros.trailing_zeros() as usize / 8)
    });
    let (text, rest) = bytes.split_at(early.or_else(|| bytes.find_byte(0))?);
    *bytes = &rest[1..];
    Some(text.as_bstr())
}

/// A cursor that checks every length against the bytes that remain.
pub(crate) struct Reader<'a>(pub(crate) &'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn take(&mut self, length: usize) -> Decoded<&'a [u8]> {
        self.0.split_off(..length).ok_or_else(|| "the body ends early".into())
    }

    pub(crate) fn bytes<const N: usize>(&mut self) -> Decoded<[u8; N]> {
        let (head, rest) = self.0.split_first_chunk().ok_or("the body ends early")?;
        self.0 = rest;
        Ok(*head)
    }

    pub(crate) fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.0)
    }

    /// Consumes `prefix` if the bytes start with it.
    pub(crate) fn skip(&mut self, prefix: &[u8]) -> bool {
        self.0.strip_prefix(prefix).map(|rest| self.0 = rest).is_some()
    }

    pub(crate) fn get<T: Wire>(&mut self) -> Decoded<T> {
        T::read(self)
    }

    pub(crate) fn count(&mut self) -> Decoded<usize> {
        Ok(self.get::<u32>()? as usize)
    }

    /// An integer of `1 << width` bytes.
    pub(crate) fn uint(&mut self, width: u8) -> Decoded<u64> {
        Ok(self.take(1 << width)?.iter().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    pub(crate) fn text(&mut self) -> Decoded<&'a BStr> {
        Ok(split_text(&mut self.0).ok_or("a string has no end")?)
    }

    pub(crate) fn many<T: Wire>(&mut self, count: usize) -> Decoded<Vec<T>> {
        self.many_with(count, T::SIZE, T::read)
    }

    /// As [`many`](Self::many) for triples of numbers, which are most of a large body.
    pub(crate) fn triples<T, const SIZE: usize>(
        &mut self,
        count: usize,
        number: impl Fn([u8; SIZE]) -> T + Copy,
    ) -> Decoded<Vec<[T; 3]>> {
        self.check_count(count, 3 * SIZE)?;
        let triples = self.take(count * 3 * SIZE)?.as_chunks().0.as_chunks().0;
        Ok(triples.iter().map(|&[x, y, z]| [number(x), number(y), number(z)]).collect())
    }

    /// Fails unless there is room for `count` values of `size` bytes.
    pub(crate) fn check_count(&self, count: usize, size: usize) -> Decoded<()> {
        if count > self.0.len() / size.max(1) {
            return Err(format!("it counts {count} entries, but {} bytes remain", self.0.len()));
        }
        Ok(())
    }

    /// Reads `count` values of at least `size` bytes each.
    pub(crate) fn many_with<T>(
        &mut self,
        count: usize,
        size: usize,
        mut read: impl FnMut(&mut Self) -> Decoded<T>,
    ) -> Decoded<Vec<T>> {
        self.check_count(count, size)?;
        let mut values = Vec::with_capacity(count);
        for _ in 0..count {
            values.push(read(self)?);
        }
        Ok(values)
    }
}

/// A growing body. It remembers the first value that the layout cannot hold.
#[derive(Default)]
pub(crate) struct Writer {
    pub(crate) bytes: Vec<u8>,
    fault: Option<&'static str>,
}

impl Writer {
    pub(crate) fn raw(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    pub(crate) fn put<T: Wire>(&mut self, value: &T) {
        value.write(self);
    }

    pub(crate) fn many<T: Wire>(&mut self, values: &[T]) {
        self.bytes.reserve(values.len() * T::SIZE);
        values.iter().for_each(|value| value.write(self));
    }

    pub(crate) fn count(&mut self, count: usize) {
        self.require(u32::try_from(count).is_ok(), "a list has more than 2^32 entries");
        self.put(&(count as u32));
    }

    pub(crate) fn uint(&mut self, width: u8, value: u64) {
        self.raw(&value.to_be_bytes()[8 - (1 << width)..]);
    }

    pub(crate) fn require(&mut self, holds: bool, otherwise: &'static str) {
        if !holds {
            self.fault.get_or_insert(otherwise);
        }
    }

    pub(crate) fn finish(self) -> Decoded<Vec<u8>> {
        self.fault.map_or(Ok(self.bytes), |fault| Err(fault.into()))
    }
}

/// A value with a layout in the file.
pub(crate) trait Wire: Sized {
    /// The fewest bytes that a value takes.
    const SIZE: usize = 1;
    fn read(input: &mut Reader<'_>) -> Decoded<Self>;
    fn write(&self, out: &mut Writer);
}

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Wire for $type {
            const SIZE: usize = size_of::<Self>();
            #[inline]
            fn read(input: &mut Reader<'_>) -> Decoded<Self> {
                input.bytes().map(Self::from_be_bytes)
            }
            #[inline]
            fn write(&self, out: &mut Writer) {
                out.raw(&self.to_be_bytes());
            }
        }
    )*};
}
numbers!(u8, i8, u16, i16, u32, i32, u64, i64, f32, f64);

impl Wire for bool {
    const SIZE: usize = 4;
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        Ok(input.get::<i32>()? != 0)
    }
    fn write(&self, out: &mut Writer) {
        out.put(&i32::from(*self));
    }
}

impl<T: Wire + Copy + Default, const N: usize> Wire for [T; N] {
    const SIZE: usize = N * T::SIZE;
    #[inline]
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let mut values = [T::default(); N];
        for value in &mut values {
            *value = input.get()?;
        }
        Ok(values)
    }
    #[inline]
    fn write(&self, out: &mut Writer) {
        self.iter().for_each(|value| value.write(out));
    }
}

/// A list after its 32-bit count.
impl<T: Wire> Wire for Vec<T> {
    const SIZE: usize = 4;
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let count = input.count()?;
        input.many(count)
    }
    fn write(&self, out: &mut Writer) {
        out.count(self.len());
        out.many(self);
    }
}

impl Wire for BString {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        input.text().map(Self::from)
    }
    fn write(&self, out: &mut Writer) {
        out.require(!self.contains(&0), "a string holds a zero byte");
        out.raw(self);
        out.raw(&[0]);
    }
}

/// Declares plain-data structs, with the derives that all of them share.
macro_rules! plain {
    ($($(#[$meta:meta])* $name:ident { $($fields:tt)* })*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub struct $name { $($fields)* }
    )*};
}

/// Declares structs whose layout is their fields in order, each with a constructor.
macro_rules! sequential {
    ($($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty,)* })*) => {$(
        $crate::wire::plain! { $(#[$meta])* $name { $($(#[$doc])* pub $field: $type,)* } }

        impl $name {
            /// Takes the fields in the order in which they are listed.
            pub fn new($($field: $type),*) -> Self {
                Self { $($field),* }
            }
        }

        impl $crate::wire::Wire for $name {
            const SIZE: usize = 0 $(+ <$type as $crate::wire::Wire>::SIZE)*;
            fn read(input: &mut $crate::wire::Reader<'_>) -> $crate::wire::Decoded<Self> {
                Ok(Self { $($field: input.get()?),* })
            }
            fn write(&self, out: &mut $crate::wire::Writer) {
                $(out.put(&self.$field);)*
            }
        }
    )*};
}

/// Declares enums that are stored as one byte.
macro_rules! coded {
    ($($(#[$meta:meta])* $name:ident $what:literal {
        $($(#[$doc:meta])* $variant:ident = $code:literal,)*
    })*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum $name { $($(#[$doc])* $variant,)* }

        impl $crate::wire::Wire for $name {
            fn read(input: &mut $crate::wire::Reader<'_>) -> $crate::wire::Decoded<Self> {
                match input.get::<u8>()? {
                    $($code => Ok(Self::$variant),)*
                    other => Err(format!("{} {other} is unknown", $what)),
                }
            }
            fn write(&self, out: &mut $crate::wire::Writer) {
                out.put::<u8>(&match self { $(Self::$variant => $code,)* });
            }
        }
    )*};
}

pub(crate) use {coded, plain, sequential};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_ends_at_its_first_zero_whatever_its_length_and_bytes() {
        for (length, filler) in (0..100).zip([1, 0x80, 0xFF, b'a'].into_iter().cycle()) {
            let bytes = [vec![filler; length], vec![0, 1, 0], vec![filler; 40]].concat();
            let mut rest = &bytes[..];
            assert_eq!(split_text(&mut rest), Some(bytes[..length].as_bstr()));
            assert_eq!(rest, &bytes[length + 1..]);
            assert_eq!(split_text(&mut &bytes[..length]), None);
        }
    }
}
