//! Bodies that are one line of `key=value` items.

use bstr::{BString, ByteSlice};

use crate::wire::{Reader, Writer};

/// The items of a text body. A key that is absent or unreadable leaves its default in place.
pub(crate) struct Items<'a>(Vec<(&'a [u8], &'a [u8])>);

impl<'a> Items<'a> {
    pub(crate) fn read(input: &mut Reader<'a>) -> Self {
        let mut text = input.rest().split(|&byte| byte == 0).next().unwrap_or_default();
        let mut items = Vec::new();
        while let Some((key, rest)) = text.split_once_str("=") {
            let value;
            (value, text) = split_value(rest);
            items.push((key.rsplit(u8::is_ascii_whitespace).next().unwrap_or(key), value));
        }
        Self(items)
    }

    pub(crate) fn text(&self, key: &str) -> Option<BString> {
        self.value(key).map(|value| value.replace("\\\"", "\"").into())
    }

    pub(crate) fn numbers<const N: usize>(&self, key: &str, mut values: [f64; N]) -> [f64; N] {
        let text = self.value(key).unwrap_or_default();
        let words = text.split(|byte| !byte.is_ascii_alphanumeric() && !b"+-.".contains(byte));
        let numbers = words.map_while(|word| word.to_str().ok()?.parse().ok());
        values.iter_mut().zip(numbers).for_each(|(value, number)| *value = number);
        values
    }

    pub(crate) fn number(&self, key: &str, default: f64) -> f64 {
        self.numbers(key, [default])[0]
    }

    fn value(&self, key: &str) -> Option<&'a [u8]> {
        self.0.iter().rev().find(|item| item.0 == key.as_bytes()).map(|item| item.1)
    }
}

/// A value and the text after it. Some releases cut the closing quote off.
fn split_value(text: &[u8]) -> (&[u8], &[u8]) {
    let (text, end) = match text.strip_prefix(b"\"") {
        Some(inside) => {
            (inside, (1..text.len()).position(|i| text[i] == b'"' && text[i - 1] != b'\\'))
        }
        None => (text, text.iter().position(u8::is_ascii_whitespace)),
    };
    end.map_or((text, &[]), |end| (&text[..end], &text[end + 1..]))
}

impl Writer {
    fn key(&mut self, key: &str) {
        let separator = if self.bytes.is_empty() { "" } else { " " };
        self.raw(format!("{separator}{key}=").as_bytes());
    }

    pub(super) fn text_item(&mut self, key: &str, text: &[u8]) {
        let is_quotable = !text.contains(&0) && !text.ends_with(b"\\");
        self.require(is_quotable, "a string holds a zero byte or ends in a backslash");
        self.key(key);
        self.raw(&[b"\"", &text.replace("\"", "\\\"")[..], b"\""].concat());
    }

    pub(super) fn number_item(&mut self, key: &str, values: &[f64]) {
        self.key(key);
        self.raw(values.iter().map(|&v| format_number(v)).collect::<Vec<_>>().join(",").as_bytes());
    }
}

/// C's `%.27G`, which BRL-CAD uses.
fn format_number(value: f64) -> String {
    const DIGITS: i32 = 27;
    let trimmed = |text: &str| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_string(),
        false => text.to_string(),
    };
    let scientific = format!("{value:.*E}", DIGITS as usize - 1);
    let Some((digits, exponent)) = scientific.split_once('E') else { return scientific };
    match exponent.parse().unwrap_or(0) {
        exponent @ -4..DIGITS => trimmed(&format!("{value:.*}", (DIGITS - 1 - exponent) as usize)),
        exponent => format!("{}E{exponent:+03}", trimmed(digits)),
    }
}
