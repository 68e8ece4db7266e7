//! One pass over STEP text, which finds its records and checks their syntax.

use std::ops::Range;

use foldhash::HashMap;
use scene_core::{Limits, Monitor};

use super::token::{check_list, closed_by, entity_number, skip_blank, skip_word};
use crate::{Error, Result};

pub(super) const MAGIC: &str = "ISO-10303-21";
const END: &str = "END-ISO-10303-21";
/// How many records lie between two reports of progress.
const PROGRESS_INTERVAL: usize = 1 << 16;

/// Where a file's records are, in the order of the file.
#[derive(Default)]
pub(super) struct Records<'a> {
    pub(super) ids: Vec<u32>,
    pub(super) starts: Vec<u32>,
    pub(super) lengths: Vec<u32>,
    /// For each record, an index into `keywords`.
    pub(super) classes: Vec<u16>,
    pub(super) keywords: Vec<&'a [u8]>,
    /// The keyword of each record of the header, and where its list of parameters is.
    pub(super) header: Vec<(&'a [u8], Range<usize>)>,
    /// Where each statement begins whose syntax is broken.
    pub(super) malformed: Vec<usize>,
    /// Where the last `ENDSEC` begins.
    pub(super) data_end: usize,
    known_keywords: HashMap<&'a [u8], u16>,
}

pub(super) fn starts_with_word(text: &[u8], at: usize, word: &str) -> bool {
    text.get(at..at + word.len()).is_some_and(|found| found.eq_ignore_ascii_case(word.as_bytes()))
}

pub(super) fn scan<'a>(text: &'a [u8], limits: &Limits, monitor: &Monitor) -> Result<Records<'a>> {
    let mut at = skip_blank(text, super::container::start(text));
    if !starts_with_word(text, at, MAGIC) {
        return Err(not_step(&text[at..]));
    } else if u32::try_from(text.len()).is_err() {
        return Err(Error::Invalid("an IFC file of 4 GiB or more cannot be read".into()));
    }
    at += MAGIC.len();
    let mut records = Records::default();
    // A quote or comment that is left open can make each of many records run on to the end.
    let mut rereading = text.len().saturating_mul(4);
    loop {
        at = skip_blank(text, at);
        let outcome = match text.get(at) {
            None => return Err(cut_short(text)),
            Some(b';') => Ok(at + 1),
            Some(b'#') => records.entity(text, at),
            Some(_) if starts_with_word(text, at, END) => return Ok(records),
            Some(_) => records.statement(text, at),
        };
        at = match outcome {
            Ok(end) => end,
            Err(broken) => {
                rereading = rereading.checked_sub(broken - at).ok_or_else(|| {
                    Error::Damaged("its quotes or comments do not close where they should".into())
                })?;
                records.malformed.push(at);
                next_statement(text, at)
            }
        };
        let count = records.ids.len() + records.header.len() + records.malformed.len();
        limits.check_items(count as u64, "the number of entities")?;
        if count % PROGRESS_INTERVAL == 1 {
            monitor.step("reading records", at as u64, text.len() as u64)?;
        }
    }
}

fn not_step(text: &[u8]) -> Error {
    Error::NotIfc(match text.first() {
        None => "it is empty".into(),
        Some(b'<') => "it is XML or a web page; export ifcXML again as plain IFC".into(),
        Some(_) => format!("it does not begin with {MAGIC}"),
    })
}

fn cut_short(text: &[u8]) -> Error {
    Error::Damaged(format!("it is cut short: it ends after {} bytes, without {END}", text.len()))
}

/// Where reading goes on after the broken statement at `at`.
fn next_statement(text: &[u8], at: usize) -> usize {
    let begins_one = |&at: &usize| match text[at] {
        b'#' => entity_number(text, at + 1)
            .is_some_and(|(_, end)| matches!(text[end..], [b'=', ..] | [b' ', b'=', ..])),
        _ => ["FILE_", "DATA;", "ENDSEC", END].iter().any(|word| starts_with_word(text, at, word)),
    };
    let follows_break = |&at: &usize| matches!(text[at - 1], b';' | 0..=b' ');
    (at + 1..text.len()).filter(follows_break).find(begins_one).unwrap_or(text.len())
}

/// The keyword at `at`, the list after it, and the end of the statement.
fn call(text: &[u8], at: usize) -> Result<(&[u8], Range<usize>, usize), usize> {
    let keyword = &text[at..skip_word(text, at)];
    let open = skip_blank(text, at + keyword.len());
    let close = if text.get(open) == Some(&b'(') { check_list(text, open)? } else { open };
    let end = closed_by(text, skip_blank(text, close), b';')?;
    if keyword.is_empty() { Err(end) } else { Ok((keyword, open..close, end)) }
}

/// The methods give the end of a statement, or else where its syntax breaks.
impl<'a> Records<'a> {
    fn entity(&mut self, text: &'a [u8], start: usize) -> Result<usize, usize> {
        let (id, at) = entity_number(text, start + 1).ok_or(start)?;
        let at = skip_blank(text, closed_by(text, skip_blank(text, at), b'=')?);
        let (keyword, list, end) = call(text, at)?;
        if list.is_empty() {
            return Err(end);
        }
        let class = match self.known_keywords.get(keyword) {
            Some(&known) => known,
            None => {
                let new = u16::try_from(self.keywords.len()).map_err(|_| end)?;
                self.keywords.push(keyword);
                *self.known_keywords.entry(keyword).or_insert(new)
            }
        };
        self.ids.push(id);
        self.starts.push(start as u32);
        self.lengths.push((end - start) as u32);
        self.classes.push(class);
        Ok(end)
    }

    /// The name of a section, or a record of the header.
    fn statement(&mut self, text: &'a [u8], start: usize) -> Result<usize, usize> {
        let (keyword, list, end) = call(text, start)?;
        let is = |word: &str| keyword.eq_ignore_ascii_case(word.as_bytes());
        if is("ENDSEC") {
            self.data_end = start;
        } else if !is("HEADER") && !is("DATA") {
            // Among the entities, this is one that has lost its number.
            if list.is_empty() || !self.ids.is_empty() {
                return Err(end);
            }
            self.header.push((keyword, list));
        }
        Ok(end)
    }
}
