//! Numbers and dates as people type them.

/// A number's text read with each decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Readings {
    pub(super) with_point: Option<f64>,
    pub(super) with_comma: Option<f64>,
}

/// What separates a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// These may stand between thousands with either mark.
const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

impl Readings {
    pub(super) fn of(text: &str) -> Self {
        Self { with_point: read(text, '.', ','), with_comma: read(text, ',', '.') }
    }

    /// The mark that it must have been written with, if only one gives a number.
    pub(super) fn mark(self) -> Option<Mark> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }

    /// The number, or none if it is no number.
    ///
    /// # Errors
    /// Both readings, if they differ and `usual` does not decide.
    pub(super) fn resolve(self, usual: Option<Mark>) -> Result<Option<f64>, [f64; 2]> {
        match (self.with_point, self.with_comma, usual) {
            (Some(point), Some(comma), None) if point != comma => Err([point, comma]),
            (Some(_), Some(comma), Some(Mark::Comma)) => Ok(Some(comma)),
            (point, comma, _) => Ok(point.or(comma)),
        }
    }
}

fn read(text: &str, mark: char, separator: char) -> Option<f64> {
    let (sign, text) = match text.strip_prefix(['-', '−']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let groups: Vec<&str> =
        whole.split(|letter| letter == separator || SPACERS.contains(&letter)).collect();
    let is_grouped_well = match &groups[..] {
        [first, rest @ ..] if !rest.is_empty() => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && rest.iter().all(|group| group.len() == 3)
        }
        _ => true,
    };
    let whole = groups.concat();
    let is_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    let number: f64 = format!("{sign}{whole}.{fraction}e{exponent}").parse().ok()?;
    (is_grouped_well && is_digits && number.is_finite()).then_some(number)
}

/// The start of `text` that may be a number, and the rest that may be its unit.
pub(super) fn split_unit(text: &str) -> (&str, Option<&str>) {
    let is_exponent = |at: usize| {
        let digits =
            text[at..].strip_prefix(['e', 'E']).map(|rest| rest.trim_start_matches(['+', '-']));
        digits.is_some_and(|digits| digits.starts_with(|first: char| first.is_ascii_digit()))
    };
    let starts_unit = |&(at, letter): &(usize, char)| {
        (letter.is_alphabetic() || "°\"%".contains(letter)) && !is_exponent(at)
    };
    text.char_indices()
        .find(starts_unit)
        .map_or((text, None), |(at, _)| (text[..at].trim_end(), Some(&text[at..])))
}

/// A day in ISO 8601, from that or from day, month and year in an order that is plain to see.
///
/// # Errors
/// Why it is none.
pub(super) fn read_date(text: &str) -> Result<String, &'static str> {
    const NO_DATE: &str = "is no date; write it as YYYY-MM-DD";
    let parts: Vec<&str> = text.split(['-', '/', '.']).map(str::trim).collect();
    let numbers: Vec<u32> =
        parts.iter().map(|part| part.parse().map_err(|_| NO_DATE)).collect::<Result<_, _>>()?;
    let [year, month, day] = match (&parts[..], &numbers[..]) {
        ([year, ..], &[first, second, third]) if year.len() == 4 => [first, second, third],
        ([.., year], &[first, second, third]) if year.len() == 4 => match (first > 12, second > 12)
        {
            (false, true) => [third, first, second],
            // Nobody who writes the month first writes dots.
            (false, false) if first != second && !text.contains('.') => {
                return Err("may have the day or the month first; write it as YYYY-MM-DD");
            }
            _ => [third, second, first],
        },
        _ => return Err(NO_DATE),
    };
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let days = match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    (1..=days).contains(&day).then(|| format!("{year:04}-{month:02}-{day:02}")).ok_or(NO_DATE)
}
