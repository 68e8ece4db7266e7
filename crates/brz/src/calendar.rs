//! Dates and times in ISO 8601.

/// A timestamp with nanoseconds and a zone has 35 characters.
const LONGEST_TIMESTAMP: usize = 40;

/// The number that `width` digits at the start of `text` spell, and the rest.
fn digits(text: &str, width: usize) -> Option<(u32, &str)> {
    let (digits, rest) = text.split_at_checked(width)?;
    digits.bytes().all(|byte| byte.is_ascii_digit()).then_some((digits.parse().ok()?, rest))
}

/// What follows a day of the Gregorian calendar.
fn after_date(text: &str) -> Option<&str> {
    let (year, rest) = digits(text, 4)?;
    let (month, rest) = digits(rest.strip_prefix('-')?, 2)?;
    let (day, rest) = digits(rest.strip_prefix('-')?, 2)?;
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let days = match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    (1..=days).contains(&day).then_some(rest)
}

/// What follows `hh:mm`, `hh:mm:ss` or that with a fraction.
fn after_time(text: &str) -> Option<&str> {
    const LEAP_SECOND: u32 = 60;
    let (hour, rest) = digits(text, 2)?;
    let (minute, mut rest) = digits(rest.strip_prefix(':')?, 2)?;
    let mut second = 0;
    if let Some(seconds) = rest.strip_prefix(':') {
        (second, rest) = digits(seconds, 2)?;
        if let Some(fraction) = rest.strip_prefix('.') {
            rest = digits(fraction, 1)?.1.trim_start_matches(|digit: char| digit.is_ascii_digit());
        }
    }
    let is_end_of_day = (hour, minute, second) == (24, 0, 0);
    (is_end_of_day || (hour < 24 && minute < 60 && second <= LEAP_SECOND)).then_some(rest)
}

/// Nothing, `Z`, or a sign with `hh`, `hhmm` or `hh:mm`.
fn is_zone(text: &str) -> bool {
    let is_offset = || {
        let (hours, rest) = digits(text.strip_prefix(['+', '-'])?, 2)?;
        let (minutes, rest) = if rest.is_empty() {
            (0, rest)
        } else {
            digits(rest.strip_prefix(':').unwrap_or(rest), 2)?
        };
        Some(hours < 24 && minutes < 60 && rest.is_empty())
    };
    matches!(text, "" | "Z") || is_offset() == Some(true)
}

pub(crate) fn is_date(text: &str) -> bool {
    after_date(text) == Some("")
}

pub(crate) fn is_timestamp(text: &str) -> bool {
    let zone = after_date(text).and_then(|rest| after_time(rest.strip_prefix('T')?));
    text.len() <= LONGEST_TIMESTAMP && zone.is_some_and(is_zone)
}
