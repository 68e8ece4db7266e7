//! The parameters of a record: checking their syntax once, and reading them on demand.

use std::borrow::Cow;

use ifc_lite_core::step_encoding::step_string_literal_end;

use super::text;

/// Passes white space and comments. A comment that never ends runs to the end of the text.
#[inline]
pub(super) fn skip_blank(text: &[u8], mut at: usize) -> usize {
    loop {
        match text.get(at) {
            Some(0..=b' ') => at += 1,
            Some(b'/') if text.get(at + 1) == Some(&b'*') => {
                let length = text[at + 2..].windows(2).position(|pair| pair == b"*/");
                at = length.map_or(text.len(), |length| at + length + 4);
            }
            _ => return at,
        }
    }
}

#[inline]
fn skip_while(text: &[u8], mut at: usize, belongs: impl Fn(&u8) -> bool) -> usize {
    while text.get(at).is_some_and(&belongs) {
        at += 1;
    }
    at
}

#[inline]
pub(super) fn skip_word(text: &[u8], at: usize) -> usize {
    skip_while(text, at, |byte| byte.is_ascii_alphanumeric() || *byte == b'_')
}

/// The entity number that begins at `at`, and its end. None if it has no digit or is too large.
#[inline]
pub(super) fn entity_number(text: &[u8], at: usize) -> Option<(u32, usize)> {
    let mut number = 0_u32;
    let mut end = at;
    while let Some(digit) = text.get(end).filter(|byte| byte.is_ascii_digit()) {
        number = number.checked_mul(10)?.checked_add(u32::from(digit - b'0'))?;
        end += 1;
    }
    (end > at).then_some((number, end))
}

/// The end of the number at `at`, and whether it is written as a whole one.
#[inline]
fn number_end(text: &[u8], at: usize) -> Option<(usize, bool)> {
    let signed = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let digits = |at: usize| skip_while(text, at, u8::is_ascii_digit);
    let whole = digits(signed(at));
    let has_point = text.get(whole) == Some(&b'.');
    let mut end = if has_point { digits(whole + 1) } else { whole };
    if end - signed(at) == usize::from(has_point) {
        return None;
    }
    if matches!(text.get(end), Some(b'E' | b'e')) {
        let exponent = signed(end + 1);
        end = Some(digits(exponent)).filter(|&end| end > exponent)?;
    }
    Some((end, end == whole))
}

fn is_enumeration(text: &[u8], at: usize) -> bool {
    text.get(at + 1).is_some_and(|next| !next.is_ascii_digit())
}

/// The end of the list whose bracket is at `open`, or else where its syntax breaks.
pub(super) fn check_list(text: &[u8], open: usize) -> Result<usize, usize> {
    let mut at = open;
    let mut depth = 0_usize;
    loop {
        // A value is due.
        at = skip_blank(text, at);
        at = match *text.get(at).ok_or(at)? {
            b'(' => {
                depth += 1;
                at = skip_blank(text, at + 1);
                if text.get(at) != Some(&b')') {
                    continue;
                }
                at
            }
            b'#' => entity_number(text, at + 1).ok_or(at)?.1,
            b'$' | b'*' => at + 1,
            b'\'' => step_string_literal_end(text, at).ok_or(text.len())?,
            b'"' => closed_by(text, skip_word(text, at + 1), b'"')?,
            b'.' if is_enumeration(text, at) => closed_by(text, skip_word(text, at + 1), b'.')?,
            byte if byte.is_ascii_alphabetic() => {
                at = skip_blank(text, skip_word(text, at));
                closed_by(text, at, b'(')?;
                continue;
            }
            _ => number_end(text, at).ok_or(at)?.0,
        };
        // Brackets may close, and then a comma is due.
        loop {
            at = skip_blank(text, at);
            match *text.get(at).ok_or(at)? {
                b')' if depth == 1 => return Ok(at + 1),
                b')' => (depth, at) = (depth - 1, at + 1),
                b',' => break at += 1,
                _ => return Err(at),
            }
        }
    }
}

pub(super) fn closed_by(text: &[u8], at: usize, mark: u8) -> Result<usize, usize> {
    if text.get(at) == Some(&mark) { Ok(at + 1) } else { Err(at) }
}

/// One parameter of a record, borrowed from the file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Param<'a> {
    /// `$`, or `*` for a value that the schema derives.
    #[default]
    Null,
    Reference(u32),
    Integer(i64),
    Real(f64),
    /// What lies between the quotes, still escaped.
    Text(&'a [u8]),
    /// What lies between the dots.
    Enumeration(&'a [u8]),
    /// Hexadecimal digits.
    Binary(&'a [u8]),
    List(Params<'a>),
    /// A type's name, and the value in brackets after it.
    Typed(&'a [u8], Params<'a>),
}

impl<'a> Param<'a> {
    /// The value without its type's name.
    pub(crate) fn plain(self) -> Self {
        if let Self::Typed(_, mut value) = self { value.next().unwrap_or_default() } else { self }
    }

    pub(crate) fn is_null(self) -> bool {
        matches!(self, Self::Null)
    }

    pub(crate) fn reference(self) -> Option<u32> {
        if let Self::Reference(id) = self { Some(id) } else { None }
    }

    /// The value of a finite number.
    pub(crate) fn number(self) -> Option<f64> {
        match self.plain() {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) if number.is_finite() => Some(number),
            _ => None,
        }
    }

    pub(crate) fn text(self) -> Option<Cow<'a, str>> {
        if let Self::Text(escaped) = self.plain() { Some(text::decode(escaped)) } else { None }
    }

    /// The item of an enumeration, in upper case.
    pub(crate) fn item(self) -> Option<Cow<'a, str>> {
        if let Self::Enumeration(item) = self.plain() { Some(text::upper(item)) } else { None }
    }

    /// Whether it is this item of an enumeration.
    pub(crate) fn is(self, item: &str) -> bool {
        matches!(self.plain(), Self::Enumeration(found) if found.eq_ignore_ascii_case(item.as_bytes()))
    }

    /// The items of a list; none of anything else.
    pub(crate) fn list(self) -> Params<'a> {
        if let Self::List(items) = self.plain() { items } else { Params::default() }
    }

    /// The entity that it names, or those of its list.
    pub(crate) fn references(self) -> impl Iterator<Item = u32> + use<'a> {
        self.reference().into_iter().chain(self.list().filter_map(Self::reference))
    }
}

/// What is left of a list whose syntax [`check_list`] has passed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Params<'a>(&'a [u8]);

impl<'a> Params<'a> {
    /// The items of the list that `text` begins with.
    pub(crate) fn of_list(text: &'a [u8]) -> Self {
        Self(text.get(1..).unwrap_or_default())
    }

    /// The first few, with null for any that are missing.
    pub(crate) fn first<const N: usize>(mut self) -> [Param<'a>; N] {
        std::array::from_fn(|_| self.next().unwrap_or_default())
    }

    /// The next item as it is written.
    pub(crate) fn next_text(&mut self) -> Option<&'a [u8]> {
        let before = self.0;
        self.next()?;
        Some(&before[item_start(before)..before.len() - self.0.len()])
    }

    /// Every entity number in it, at any depth.
    pub(crate) fn all_references(self) -> impl Iterator<Item = u32> + use<'a> {
        let mut at = 0;
        std::iter::from_fn(move || {
            loop {
                at = next_mark(self.0, at)? + 1;
                if self.0[at - 1] == b'#' {
                    return Some(entity_number(self.0, at)?.0);
                }
            }
        })
    }
}

#[inline]
fn item_start(text: &[u8]) -> usize {
    let at = skip_blank(text, 0);
    if text.get(at) == Some(&b',') { skip_blank(text, at + 1) } else { at }
}

/// The next bracket or `#` outside strings and comments.
#[inline]
fn next_mark(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at = match text.get(at)? {
            b'(' | b')' | b'#' => return Some(at),
            b'\'' => step_string_literal_end(text, at)?,
            b'/' => skip_blank(text, at).max(at + 1),
            _ => at + 1,
        };
    }
}

/// The list whose bracket is at `open`, and its end.
fn list_at(text: &[u8], open: usize) -> Option<(Params<'_>, usize)> {
    let mut at = open + 1;
    let mut depth = 1_usize;
    while depth > 0 {
        at = next_mark(text, at)? + 1;
        depth = depth + usize::from(text[at - 1] == b'(') - usize::from(text[at - 1] == b')');
    }
    Some((Params::of_list(&text[open..at]), at))
}

impl<'a> Iterator for Params<'a> {
    type Item = Param<'a>;

    fn next(&mut self) -> Option<Param<'a>> {
        let text = self.0;
        let at = item_start(text);
        let (param, end) = match *text.get(at)? {
            b')' => return None,
            b'$' | b'*' => (Param::Null, at + 1),
            b'#' => entity_number(text, at + 1).map(|(id, end)| (Param::Reference(id), end))?,
            b'(' => list_at(text, at).map(|(items, end)| (Param::List(items), end))?,
            b'\'' => {
                let end = step_string_literal_end(text, at)?;
                (Param::Text(&text[at + 1..end - 1]), end)
            }
            b'"' => {
                let end = skip_word(text, at + 1);
                (Param::Binary(&text[at + 1..end]), end + 1)
            }
            b'.' if is_enumeration(text, at) => {
                let end = skip_word(text, at + 1);
                (Param::Enumeration(&text[at + 1..end]), end + 1)
            }
            byte if byte.is_ascii_alphabetic() => {
                let name_end = skip_word(text, at);
                let (value, end) = list_at(text, skip_blank(text, name_end))?;
                (Param::Typed(&text[at..name_end], value), end)
            }
            _ => {
                let (end, is_whole) = number_end(text, at)?;
                let digits = str::from_utf8(&text[at..end]).ok()?;
                let whole = if is_whole { digits.parse().ok().map(Param::Integer) } else { None };
                (whole.or_else(|| digits.parse().ok().map(Param::Real))?, end)
            }
        };
        self.0 = text.get(end..)?;
        Some(param)
    }
}
