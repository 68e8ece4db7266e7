//! The envelope around every object: magic bytes, flags and length fields.

use crate::Kind;
use crate::wire::{Writer, split_text};

/// The object that every database starts with.
pub(crate) const HEADER: [u8; 8] = [FIRST, 0x01, 0, 0, 0, 0, 1, LAST];
/// The smallest object of free space.
pub(crate) const FREE_UNIT: [u8; 8] = [FIRST, FREE, 0, 0, 0, 0, 1, LAST];

const FIRST: u8 = 0x76;
const LAST: u8 = 0x35;
const PRESENT: u8 = 0x20;
const HIDDEN: u8 = 0x04;
const FREE: u8 = 0x02;
const USE_MASK: u8 = 0x03;
const COMPRESSION_MASK: u8 = 0x07;
const FLAG_BYTES: usize = 6;

/// The parts of one object.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Parts<'a> {
    pub(crate) kind: Kind,
    pub(crate) hidden: bool,
    /// Empty for headers, free space and unnamed objects.
    pub(crate) name: &'a [u8],
    pub(crate) attributes: &'a [u8],
    pub(crate) attribute_compression: u8,
    pub(crate) body: &'a [u8],
    pub(crate) body_compression: u8,
}

/// One object as it lies in the file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wrapper<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) parts: Parts<'a>,
}

pub(crate) fn is_header(bytes: &[u8]) -> bool {
    const TESTED_BITS: [u8; 8] = [0xFF, 0xE3, 0xE7, 0xE7, 0xFF, 0xFF, 0xFF, 0xFF];
    bytes.len() >= 8 && (0..8).all(|i| bytes[i] & TESTED_BITS[i] == HEADER[i])
}

#[inline]
fn length_field(bytes: &mut &[u8], width: u8) -> Option<usize> {
    let field = bytes.split_off(..1usize << (width & 3))?;
    field.iter().fold(0u64, |value, &byte| value << 8 | u64::from(byte)).try_into().ok()
}

#[inline]
fn part<'a>(inside: &mut &'a [u8], flags: u8, shift: u8) -> Result<&'a [u8], &'static str> {
    if flags & PRESENT == 0 {
        return Ok(&[]);
    }
    length_field(inside, flags >> shift)
        .and_then(|length| inside.split_off(..length))
        .ok_or("has a part that is longer than itself")
}

impl<'a> Wrapper<'a> {
    /// Parses the object at the start of `input`.
    #[inline]
    pub(crate) fn parse(input: &'a [u8]) -> Result<Self, &'static str> {
        const TRUNCATED: &str = "runs past the end of the file";
        let (&[magic, flags, attribute_flags, body_flags, major, minor], mut rest) =
            input.split_first_chunk::<FLAG_BYTES>().ok_or(TRUNCATED)?;
        if magic != FIRST {
            return Err("does not start with the magic byte");
        }
        let units = length_field(&mut rest, flags >> 6).ok_or(TRUNCATED)?;
        let bytes = units.checked_mul(8).and_then(|n| input.get(..n)).ok_or(TRUNCATED)?;
        let inside = bytes.get(input.len() - rest.len()..).ok_or("is shorter than its header")?;
        let mut inside = inside.strip_suffix(&[LAST]).ok_or("does not end with the magic byte")?;

        let mut parts = Parts {
            kind: Kind::from_codes(major, minor),
            hidden: flags & HIDDEN != 0,
            name: &[],
            attributes: &[],
            attribute_compression: attribute_flags & COMPRESSION_MASK,
            body: &[],
            body_compression: body_flags & COMPRESSION_MASK,
        };
        // The inside of free space is stale data.
        if !matches!(flags & USE_MASK, 1 | FREE) {
            let name = part(&mut inside, flags, 3)?;
            parts.name = split_text(&mut &*name).map_or(name, |text| text);
            parts.attributes = part(&mut inside, attribute_flags, 6)?;
            parts.body = part(&mut inside, body_flags, 6)?;
        }
        Ok(Self { bytes, parts })
    }

    pub(crate) fn is_free(&self) -> bool {
        self.bytes[1] & USE_MASK == FREE
    }
}

/// The width code that BRL-CAD picks for a value.
pub(crate) fn width_code(value: usize) -> u8 {
    match value {
        0..=0xFF => 0,
        0x100..=0xFFFF => 1,
        0x1_0000..0x7FFF_FFFE => 2,
        _ => 3,
    }
}

impl Parts<'_> {
    /// Encodes a named object with the field widths that BRL-CAD would choose.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let name = [self.name, &[0]].concat();
        let parts = [&name[..], self.attributes, self.body];
        let present = || parts.iter().filter(|part| !part.is_empty());
        let inside: usize = present().map(|part| (1 << width_code(part.len())) + part.len()).sum();
        let width = width_code((inside + 22).div_ceil(8));
        let length = (FLAG_BYTES + (1 << width) + inside + 1).next_multiple_of(8);
        let flags = |part: &[u8], shift: u8| match part.len() {
            0 => 0,
            length => PRESENT | width_code(length) << shift,
        };

        let (major, minor) = self.kind.codes();
        let mut out = Writer::default();
        out.bytes.reserve_exact(length);
        out.raw(&[
            FIRST,
            width << 6 | flags(&name, 3) | if self.hidden { HIDDEN } else { 0 },
            flags(self.attributes, 6) | self.attribute_compression & COMPRESSION_MASK,
            flags(self.body, 6) | self.body_compression & COMPRESSION_MASK,
            major,
            minor,
        ]);
        out.uint(width, length as u64 / 8);
        for part in present() {
            out.uint(width_code(part.len()), part.len() as u64);
            out.raw(part);
        }
        out.bytes.resize(length - 1, 0);
        out.raw(&[LAST]);
        out.bytes
    }
}

/// The bytes that turn `length` bytes which end in the closing magic into free space.
pub(crate) fn free_header(length: usize) -> Vec<u8> {
    let width = width_code(length / 8);
    let mut out = Writer::default();
    out.raw(&[FIRST, width << 6 | FREE, 0, 0, 0, 0]);
    out.uint(width, length as u64 / 8);
    out.bytes
}
