//! Strings and numbers as STEP spells them.

use std::borrow::Cow;
use std::fmt::{self, Write};

/// Bytes 0x80 to 0x9F of Windows-1252, which is what files that look like Latin-1 are in.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

/// The text between a string's quotes. Raw bytes are UTF-8 if they can be, and else Windows-1252.
pub(crate) fn decode(escaped: &[u8]) -> Cow<'_, str> {
    let mut text = str::from_utf8(escaped).map_or_else(
        |_| {
            let special = |byte: u8| WINDOWS_1252.get(usize::from(byte.wrapping_sub(0x80)));
            escaped.iter().map(|&byte| special(byte).copied().unwrap_or(byte.into())).collect()
        },
        Cow::Borrowed,
    );
    if !escaped.iter().any(|byte| matches!(byte, b'\'' | b'\\' | b'\r' | b'\n')) {
        return text;
    }
    // Line ends mean nothing in STEP: writers wrap long lines anywhere.
    text = text.replace(['\r', '\n'], "").replace("''", "'").into();
    ifc_lite_core::decode_ifc_string(&text).into_owned().into()
}

/// A keyword in upper case.
pub(crate) fn upper(keyword: &[u8]) -> Cow<'_, str> {
    let text = str::from_utf8(keyword).unwrap_or_default();
    if keyword.iter().any(u8::is_ascii_lowercase) {
        text.to_ascii_uppercase().into()
    } else {
        text.into()
    }
}

/// Shows text as a STEP string, in printable ASCII.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const END: &str = "\\X0\\";
        f.write_char('\'')?;
        // The hexadecimal digits of each letter in the escape that is open, or 0.
        let mut open = 0;
        for letter in self.0.chars() {
            let digits = match letter {
                ' '..='~' => 0,
                ..='\u{FFFF}' => 4,
                _ => 8,
            };
            if digits != open {
                f.write_str(if open > 0 { END } else { "" })?;
                if digits > 0 {
                    write!(f, "\\X{}\\", digits / 2)?;
                }
                open = digits;
            }
            match letter {
                '\'' | '\\' => write!(f, "{letter}{letter}")?,
                _ if digits == 0 => f.write_char(letter)?,
                _ => write!(f, "{:0digits$X}", u32::from(letter))?,
            }
        }
        f.write_str(if open > 0 { END } else { "" })?;
        f.write_char('\'')
    }
}

/// Shows a finite number as a STEP real, which always has a point, in the fewest digits that read
/// back as the same number.
#[derive(Clone, Copy)]
pub(crate) struct Real<T>(pub(crate) T);

impl<T: Copy + Into<f64> + fmt::Display + fmt::UpperExp> fmt::Display for Real<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Outside these sizes an exponent is shorter.
        const PLAIN: std::ops::Range<f64> = 1e-5..1e15;
        let number: f64 = self.0.into();
        if number == 0.0 {
            f.write_str("0.")
        } else if PLAIN.contains(&number.abs()) {
            write!(f, "{}{}", self.0, if number.fract() == 0.0 { "." } else { "" })
        } else {
            let short = format!("{:E}", self.0);
            f.write_str(&if short.contains('.') { short } else { short.replace('E', ".E") })
        }
    }
}
