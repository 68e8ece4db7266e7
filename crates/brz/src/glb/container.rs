//! The header and the two chunks of a GLB.

use super::invalid;
use crate::Result;

const MAGIC_AND_VERSION: &[u8] = b"glTF\x02\0\0\0";
const TOTAL_LENGTH_AT: usize = 8;
const JSON_CHUNK_AT: usize = 12;
/// A chunk starts with its length and its kind.
const CHUNK_HEADER: usize = 8;
const JSON_START: usize = JSON_CHUNK_AT + CHUNK_HEADER;
const ALIGNMENT: usize = 4;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
/// A parsed document is many times its text, and one part never needs this much.
const MAX_JSON: usize = 16 << 20;

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// The JSON text and the binary chunk.
pub(super) fn split(glb: &[u8]) -> Result<(&[u8], &[u8])> {
    if !glb.starts_with(MAGIC_AND_VERSION) {
        return Err(invalid("it does not start as binary glTF 2.0 does"));
    }
    let chunk = |at: usize, kind: &[u8]| {
        let whole = glb.get(..word(glb, TOTAL_LENGTH_AT)?)?;
        whole.get(at + size_of::<u32>()..)?.strip_prefix(kind)?.get(..word(glb, at)?)
    };
    let text = chunk(JSON_CHUNK_AT, b"JSON")
        .ok_or_else(|| invalid("it is cut off, or has no JSON chunk"))?;
    if text.len() > MAX_JSON {
        return Err(invalid("its JSON is over 16 MiB; split it into parts"));
    }
    let binary = chunk(JSON_START + text.len(), b"BIN\0").unwrap_or_default();
    Ok((text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text), binary))
}

/// The binary chunk must be aligned already.
pub(super) fn join(mut text: Vec<u8>, binary: &[u8]) -> Result<Vec<u8>> {
    text.resize(text.len().next_multiple_of(ALIGNMENT), b' ');
    let total = u32::try_from(JSON_START + text.len() + CHUNK_HEADER + binary.len())
        .map_err(|_| invalid("it would be over 4 GiB; split it into parts"))?;
    let [total, text_length, binary_length] =
        [total, text.len() as u32, binary.len() as u32].map(u32::to_le_bytes);
    Ok([MAGIC_AND_VERSION, &total, &text_length, b"JSON", &text, &binary_length, b"BIN\0", binary]
        .concat())
}

/// Fills a binary chunk up to where the next thing may start.
pub(super) fn align(binary: &mut Vec<u8>) {
    binary.resize(binary.len().next_multiple_of(ALIGNMENT), 0);
}

/// Adds spaces to the JSON of a GLB that [`split`] accepts.
pub(super) fn pad_json(glb: &mut Vec<u8>) {
    let Some(length) = word(glb, JSON_CHUNK_AT) else { return };
    glb.splice(JSON_START + length..JSON_START + length, [b' '; ALIGNMENT]);
    for at in [TOTAL_LENGTH_AT, JSON_CHUNK_AT] {
        let longer = (word(glb, at).unwrap_or_default() + ALIGNMENT) as u32;
        glb[at..][..size_of::<u32>()].copy_from_slice(&longer.to_le_bytes());
    }
}
