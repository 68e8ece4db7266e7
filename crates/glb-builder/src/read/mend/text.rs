//! Mending text that JSON parsers disagree on.

use std::fmt::Write;
use std::ops::RangeInclusive;

use crate::diagnostics::Rule;
use crate::{Violation, WarningKind};

const HIGH_SURROGATES: RangeInclusive<u16> = 0xd800..=0xdbff;
const LOW_SURROGATES: RangeInclusive<u16> = 0xdc00..=0xdfff;
/// The length of `\uXXXX`.
const ESCAPE: usize = 6;
/// How Python and C print what JSON has no number for.
const NOT_NUMBERS: [&str; 7] = ["NaN", "-Infinity", "Infinity", "-nan", "nan", "-inf", "inf"];

/// The JSON without half surrogate pairs, raw control characters and bare NaNs, if it had any.
pub(super) fn mend(json: &str, flaws: &mut Vec<(WarningKind, Violation)>) -> Option<String> {
    let mut mended = String::with_capacity(json.len());
    let mut found: Vec<&str> = Vec::new();
    let mut note = |flaw| found.extend((!found.contains(&flaw)).then_some(flaw));
    let mut rest = json;
    let mut is_in_text = false;
    while let Some(next) = rest.chars().next() {
        let mut length = next.len_utf8();
        if !is_in_text && let Some(word) = NOT_NUMBERS.iter().find(|word| rest.starts_with(**word))
        {
            note("NaN or an infinity stands where JSON has no such number");
            mended.push_str("null");
            length = word.len();
        } else if is_in_text && next < ' ' {
            note("a text holds a control character that is not escaped");
            let _ = write!(mended, "\\u{:04x}", next as u32);
        } else if is_in_text && next == '\\' {
            let is_paired =
                || unit(&rest[ESCAPE..]).is_some_and(|low| LOW_SURROGATES.contains(&low));
            let kept = match unit(rest) {
                Some(high) if HIGH_SURROGATES.contains(&high) => is_paired().then_some(2 * ESCAPE),
                Some(low) if LOW_SURROGATES.contains(&low) => None,
                _ => Some(rest.chars().take(2).map(char::len_utf8).sum()),
            };
            if kept.is_none() {
                note("a text holds half a character, which was replaced");
            }
            mended.push_str(kept.map_or("\u{fffd}", |kept| &rest[..kept]));
            length = kept.unwrap_or(ESCAPE);
        } else {
            is_in_text ^= next == '"';
            mended.push(next);
        }
        rest = &rest[length..];
    }
    flaws.extend(found.iter().map(|flaw| (WarningKind::Repaired, Rule::VALUE.broken("/", *flaw))));
    (!found.is_empty()).then_some(mended)
}

/// The UTF-16 unit of the escape that `text` starts with.
fn unit(text: &str) -> Option<u16> {
    u16::from_str_radix(text.get(..ESCAPE)?.strip_prefix("\\u")?, 16).ok()
}
