//! Text as people and programs save it: in any encoding, and with any line ends and spacing.

use std::borrow::Cow;

use scene_core::Report;

use crate::codes;

/// How much of a file is looked at to recognise it. Headers of comments can be long.
const START_BYTES: usize = 1 << 18;

/// The text of a file in UTF-8 or UTF-16, or failing those in Latin-1.
pub(crate) fn decode<'a>(bytes: &'a [u8], report: &mut Report) -> Cow<'a, str> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        char::decode_utf16(units).map(|read| read.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, ..] => wide(u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            str::from_utf8(bytes).map(Cow::from).unwrap_or_else(|_| {
                report.record(codes::NOT_UTF8, "");
                bytes.iter().copied().map(char::from).collect()
            })
        }
    }
}

/// The start of a file as text, by which it is recognised.
pub(crate) fn start_of(bytes: &[u8]) -> Cow<'_, str> {
    decode(&bytes[..bytes.len().min(START_BYTES)], &mut Report::default())
}

/// Byte order marks count, as files are joined end to end, and so do the marks that end DOS files.
fn is_space(character: char) -> bool {
    character <= ' ' || character.is_whitespace() || character == '\u{feff}'
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// Each line with its number from 1, whether lines end in LF, CR or both.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = Some(text);
    let next_line = move || {
        let text = rest?;
        let Some(end) = memchr::memchr2(b'\n', b'\r', text.as_bytes()) else { return rest.take() };
        rest = Some(text[end..].strip_prefix("\r\n").unwrap_or(&text[end + 1..]));
        Some(&text[..end])
    };
    (1..).zip(std::iter::from_fn(next_line))
}

/// The words of a line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Words<'a>(pub(crate) &'a str);

impl<'a> Words<'a> {
    /// All that is left, as one name. A lone `#` starts a comment, but `Part #2` is a name.
    pub(crate) fn name(self) -> &'a str {
        let mut words = self;
        let mut end = 0;
        while words.next().is_some_and(|word| word != "#") {
            end = self.0.len() - words.0.len();
        }
        trim(&self.0[..end])
    }

    /// The words up to a comment.
    pub(crate) fn values(self) -> impl Iterator<Item = &'a str> {
        let end = self.0.bytes().position(|byte| byte == b'#');
        // Microsoft's C library prints NaN as `1.#QNAN`.
        let end = end.filter(|&end| !self.0[..end].ends_with("1."));
        Self(&self.0[..end.unwrap_or(self.0.len())])
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let bytes = self.0.as_bytes();
        let start = bytes.iter().position(|&byte| byte > b' ')?;
        let length = bytes[start..].iter().position(|&byte| byte <= b' ' || !byte.is_ascii());
        let end = length.map_or(bytes.len(), |length| start + length);
        let (word, rest) = if bytes.get(end).is_none_or(u8::is_ascii) {
            (&self.0[start..end], &self.0[end..])
        } else {
            let text = self.0.trim_start_matches(is_space);
            text.split_at(text.find(is_space).unwrap_or(text.len()))
        };
        self.0 = rest;
        Some(word).filter(|word| !word.is_empty())
    }
}

/// The number that a word spells, which may be infinite or NaN.
#[inline]
pub(crate) fn number(word: &str, line: usize, report: &mut Report) -> Option<f64> {
    word.parse().ok().or_else(|| unusual_number(word, line, report))
}

/// Numbers as other locales, Fortran and Microsoft's C library print them.
#[cold]
fn unusual_number(word: &str, line: usize, report: &mut Report) -> Option<f64> {
    if word.contains("1.#") || word.contains("nan(") {
        return Some(f64::NAN);
    }
    let plain = word.replace(',', ".").replace(['d', 'D'], "e").replace('\u{2212}', "-");
    let number = plain.parse().ok()?;
    // A comma at the end of a word separates it from the next.
    if word.trim_end_matches(',').contains(',') {
        report.record(codes::DECIMAL_COMMA, format_args!("line {line}"));
    }
    Some(number)
}

/// The start of a word or line, to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    format!("{:?}", text.chars().take(LONGEST).collect::<String>())
}
