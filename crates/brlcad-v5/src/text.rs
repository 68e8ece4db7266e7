//! Text files as editors save them.

use std::borrow::Cow;

use bstr::ByteSlice;

/// The text without a byte order mark, in UTF-8 if it was in UTF-16, and with plain line feeds.
pub(crate) fn decoded(bytes: &[u8]) -> Cow<'_, [u8]> {
    let from_utf16 = |units: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = char::decode_utf16(units.as_chunks().0.iter().copied().map(unit));
        let text: String = units.map(|it| it.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
        Cow::Owned(text.into_bytes())
    };
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => Cow::Borrowed(rest),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => Cow::Borrowed(bytes),
    };
    match text.find_byte(b'\r') {
        Some(_) => text.replace("\r\n", "\n").replace("\r", "\n").into(),
        None => text,
    }
}

pub(crate) fn decimal(word: &[u8]) -> Option<f64> {
    word.to_str().ok()?.parse().ok()
}

/// The words of a line.
pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}
