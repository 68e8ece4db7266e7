//! The words and lists of Tcl, as data. Nothing is ever substituted or run.

use std::borrow::Cow;
use std::str::FromStr;

use bstr::ByteSlice;

use crate::wire::Decoded;

pub(super) type Word<'a> = Cow<'a, [u8]>;

/// A cursor in a script or a list.
pub(super) struct Words<'a> {
    pub(super) rest: &'a [u8],
    is_script: bool,
}

impl<'a> Words<'a> {
    pub(super) fn of_script(text: &'a [u8]) -> Self {
        Self { rest: text, is_script: true }
    }

    pub(super) fn of_list(text: &'a [u8]) -> Self {
        Self { rest: text, is_script: false }
    }

    /// Moves past blank lines and comments. Says whether a command follows.
    pub(super) fn find_command(&mut self) -> bool {
        loop {
            self.skip_space();
            match self.rest {
                [b'\n' | b';', rest @ ..] => self.rest = rest,
                [b'#', ..] => self.rest = &self.rest[unescaped(self.rest, |byte| byte == b'\n')..],
                rest => return !rest.is_empty(),
            }
        }
    }

    pub(super) fn skip_space(&mut self) {
        loop {
            self.rest = match self.rest {
                [b'\\', b'\n', rest @ ..] => rest,
                [byte, rest @ ..] if byte.is_ascii_whitespace() && !self.ends_command(*byte) => {
                    rest
                }
                // Blanks that an editor left after a backslash are not meant as a word.
                [b'\\', rest @ ..] if self.is_script && blank_line(rest).is_some() => {
                    &rest[blank_line(rest).unwrap_or(0)..]
                }
                _ => return,
            };
        }
    }

    fn ends_command(&self, byte: u8) -> bool {
        self.is_script && matches!(byte, b'\n' | b';')
    }

    fn ends_word(&self, byte: u8) -> bool {
        byte.is_ascii_whitespace() || self.ends_command(byte)
    }

    /// The next word of the command or the list.
    pub(super) fn word(&mut self) -> Decoded<Option<Word<'a>>> {
        self.word_before(|_| false)
    }

    /// The next word, which may also end at a byte for which `is_end` is true.
    pub(super) fn word_before(&mut self, is_end: fn(u8) -> bool) -> Decoded<Option<Word<'a>>> {
        self.skip_space();
        let (word, rest) = match self.rest {
            [] => return Ok(None),
            [byte, ..] if self.ends_command(*byte) || is_end(*byte) => return Ok(None),
            [b'{', inside @ ..] => {
                let mut depth = 1usize;
                let end = unescaped(inside, |byte| {
                    depth = depth + usize::from(byte == b'{') - usize::from(byte == b'}');
                    depth == 0
                });
                let rest = inside.get(end + 1..).ok_or("a brace is never closed")?;
                (joined(&inside[..end]), rest)
            }
            [b'"', inside @ ..] => {
                let end = unescaped(inside, |byte| byte == b'"');
                let rest = inside.get(end + 1..).ok_or("a quotation mark is never closed")?;
                (self.unescape(&inside[..end])?, rest)
            }
            text => {
                let end = unescaped(text, |byte| self.ends_word(byte) || is_end(byte));
                let end = continuation(&text[..end]).unwrap_or(end);
                (self.unescape(&text[..end])?, &text[end..])
            }
        };
        match rest {
            [byte, ..]
                if !(self.ends_word(*byte) || is_end(*byte) || rest.starts_with(b"\\\n")) =>
            {
                Err("a space is missing after a closing brace or quotation mark".into())
            }
            _ => {
                self.rest = rest;
                Ok(Some(word))
            }
        }
    }

    /// The words up to the end of the command or the list.
    pub(super) fn all(&mut self) -> Decoded<Vec<Word<'a>>> {
        std::iter::from_fn(|| self.word().transpose()).collect()
    }

    fn unescape(&self, mut text: &'a [u8]) -> Decoded<Word<'a>> {
        let mut out = Vec::new();
        while let Some(at) = text.find_byteset(b"\\$[") {
            out.extend_from_slice(&text[..at]);
            let starts_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_{(:".contains(byte);
            let needs_tcl =
                text[at] == b'[' || text[at] == b'$' && text.get(at + 1).is_some_and(starts_name);
            if needs_tcl && self.is_script {
                return Err(format!(
                    "`{}` needs a Tcl interpreter, and nothing is run here; put text in braces",
                    char::from(text[at])
                ));
            }
            text = match text[at] {
                b'\\' => escape(&text[at + 1..], &mut out),
                plain => {
                    out.push(plain);
                    &text[at + 1..]
                }
            };
        }
        Ok(if out.is_empty() { text.into() } else { [&out, text].concat().into() })
    }
}

/// The length of the blanks and the line feed that `text` starts with, if it does.
fn blank_line(text: &[u8]) -> Option<usize> {
    let end = text.iter().position(|byte| !matches!(byte, b' ' | b'\t'))?;
    (text[end] == b'\n').then_some(end + 1)
}

/// The position of the first byte that `is_end` accepts and no backslash hides, or the length.
fn unescaped(text: &[u8], mut is_end: impl FnMut(u8) -> bool) -> usize {
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        if byte != b'\\' && is_end(byte) {
            return at;
        }
        at += 1 + usize::from(byte == b'\\');
    }
    text.len()
}

/// The position of the first backslash that continues a line.
fn continuation(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text.get(at..)?.find_byte(b'\\')?;
        if text.get(at + 1) == Some(&b'\n') {
            return Some(at);
        }
        at += 2;
    }
}

/// The text with a space for each continuation, which is all that changes inside braces.
pub(super) fn joined(mut text: &[u8]) -> Word<'_> {
    let mut out = Vec::new();
    while let Some(at) = continuation(text) {
        out.extend_from_slice(&text[..at]);
        text = escape(&text[at + 1..], &mut out);
    }
    if out.is_empty() { text.into() } else { [&out, text].concat().into() }
}

/// Adds what the text after a backslash stands for, and gives the rest.
fn escape<'t>(text: &'t [u8], out: &mut Vec<u8>) -> &'t [u8] {
    let (digits, radix, most) = match text {
        [b'x', rest @ ..] => (rest, 16, 2),
        [b'u', rest @ ..] => (rest, 16, 4),
        [b'U', rest @ ..] => (rest, 16, 8),
        _ => (text, 8, 3),
    };
    let values = digits.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
    let (length, code) =
        values.fold((0, 0), |(length, code), digit| (length + 1, code * radix + digit));
    if length > 0 {
        let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        out.extend(character.encode_utf8(&mut [0; 4]).bytes());
        return &digits[length..];
    }
    let Some((&first, rest)) = text.split_first() else {
        out.push(b'\\');
        return text;
    };
    out.push(b"abfnrtv\n".find_byte(first).map_or(first, |at| b"\x07\x08\x0C\n\r\t\x0B "[at]));
    if first == b'\n' { rest.trim_start_with(|c| c == ' ' || c == '\t') } else { rest }
}

/// Adds text as one word that stands for itself, also inside the braces of a list.
pub(super) fn quote(text: &[u8], out: &mut Vec<u8>) {
    let mut depth = 0usize;
    let fits_braces = text.iter().all(|&byte| match byte {
        b'{' => {
            depth += 1;
            true
        }
        b'}' => depth.checked_sub(1).map(|outer| depth = outer).is_some(),
        _ => byte != b'\\' && !byte.is_ascii_control(),
    });
    if fits_braces && depth == 0 {
        return out.extend([b"{", text, b"}"].into_iter().flatten());
    }
    for &byte in text {
        match byte {
            b'\n' => out.extend(b"\\n"),
            // An escaped blank at the end of a line would look like a careless continuation.
            _ if byte.is_ascii_control() || byte == b' ' => {
                out.extend(format!("\\{byte:03o}").bytes());
            }
            _ if b"\\{}[]$\";#".contains(&byte) => out.extend([b'\\', byte]),
            _ => out.push(byte),
        }
    }
}

/// Adds a number in the fewest digits that read back as it.
pub(super) fn real(number: f64, out: &mut Vec<u8>) {
    use std::io::Write;
    let is_plain = number == 0.0 || (1e-5..1e16).contains(&number.abs());
    // Writing to memory cannot fail.
    let _ = if is_plain { write!(out, "{number}") } else { write!(out, "{number:e}") };
}

pub(super) fn list(text: &[u8]) -> Decoded<Vec<Word<'_>>> {
    Words::of_list(text).all()
}

pub(super) fn number<T: FromStr>(word: &[u8]) -> Decoded<T> {
    let number = word.trim_ascii().to_str().ok().and_then(|text| text.parse().ok());
    number.ok_or_else(|| format!("{} is not a number that can stand there", shown(word)))
}

/// The start of a word, in quotes, for a message.
pub(super) fn shown(word: &[u8]) -> String {
    const LONGEST: usize = 60;
    format!("{:?}", word[..word.len().min(LONGEST)].as_bstr())
}

/// All the numbers of a list, however it is nested.
pub(super) fn numbers<T: FromStr>(text: &[u8]) -> Decoded<Vec<T>> {
    let words = text.split(|byte| byte.is_ascii_whitespace() || matches!(byte, b'{' | b'}'));
    words.filter(|word| !word.is_empty()).map(number).collect()
}

pub(super) fn array<T: FromStr, const N: usize>(text: &[u8]) -> Decoded<[T; N]> {
    let found = numbers(text)?;
    found
        .try_into()
        .map_err(|found: Vec<T>| format!("expected {N} numbers, and found {}", found.len()))
}

/// The numbers of a list in groups of `N`.
pub(super) fn tuples<T: FromStr + Copy, const N: usize>(text: &[u8]) -> Decoded<Vec<[T; N]>> {
    match numbers(text)?.as_chunks() {
        (tuples, []) => Ok(tuples.to_vec()),
        _ => Err(format!("the numbers do not come in groups of {N}")),
    }
}

/// The keys and values that alternate in `words`.
pub(super) fn pairs<'w>(
    words: &'w [Word<'_>],
) -> Decoded<impl Iterator<Item = (&'w [u8], &'w [u8])> + Clone> {
    match words.as_chunks() {
        (pairs, []) => Ok(pairs.iter().map(|[key, value]| (&**key, &**value))),
        (_, [last, ..]) => Err(format!("{} has no value", shown(last))),
    }
}

pub(super) fn unknown_key(key: &[u8]) -> String {
    format!("it has no parameter {}", shown(key))
}
