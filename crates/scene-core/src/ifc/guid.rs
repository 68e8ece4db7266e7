//! IFC's spelling of a GUID: 128 bits as 22 digits of base 64.
//!
//! ```
//! use scene_core::ifc::guid;
//!
//! let text = guid::from_uuid("00000000-0000-0000-0000-000000000041").unwrap();
//! assert_eq!((text.as_str(), guid::decode(&text)), ("0000000000000000000011", Some(65)));
//! ```

const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
const LENGTH: usize = 22;
const BITS_A_DIGIT: usize = 6;

/// The 22 characters of a GUID.
pub fn encode(number: u128) -> String {
    let digit = |place: usize| DIGITS[(number >> (BITS_A_DIGIT * place)) as usize % DIGITS.len()];
    (0..LENGTH).rev().map(|place| char::from(digit(place))).collect()
}

/// The number that `text` spells, if it is an IFC GUID.
pub fn decode(text: &str) -> Option<u128> {
    let append = |number: u128, byte: u8| {
        let digit = DIGITS.iter().position(|&digit| digit == byte)?;
        Some(number.checked_mul(DIGITS.len() as u128)? | digit as u128)
    };
    (text.len() == LENGTH).then(|| text.bytes().try_fold(0, append))?
}

/// The IFC spelling of a UUID, which may come with or without its hyphens and braces.
pub fn from_uuid(uuid: &str) -> Option<String> {
    const HEX_DIGITS: usize = 32;
    let bare = uuid.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(uuid);
    let hex = bare.replace('-', "");
    let is_uuid = hex.len() == HEX_DIGITS && hex.bytes().all(|byte| byte.is_ascii_hexdigit());
    u128::from_str_radix(&hex, 16).ok().filter(|_| is_uuid).map(encode)
}

/// An IFC GUID for any identifier: itself if it is one, else its UUID respelt, else its hash.
pub fn from_text(text: &str) -> String {
    match decode(text) {
        Some(_) => text.to_owned(),
        None => from_uuid(text).unwrap_or_else(|| encode(hash(0, text.as_bytes()))),
    }
}

/// FNV-1a with a final mix. It is written out because the GUIDs must never change.
pub(super) fn hash(seed: u128, bytes: &[u8]) -> u128 {
    const OFFSET: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
    const PRIME: u128 = (1 << 88) + 0x13b;
    let step = |hash: u128, &byte: &u8| (hash ^ u128::from(byte)).wrapping_mul(PRIME);
    let hash = bytes.iter().fold(seed ^ OFFSET, step);
    (hash ^ hash >> 64).wrapping_mul(OFFSET)
}
