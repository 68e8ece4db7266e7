//! Tables as text: CSV, and its relatives with semicolons or tabs.

use std::borrow::Cow;
use std::io::Write;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use scene_core::{Budget, Report, Value};

use super::cell::Cell;
use super::sheet::{CELLS, Row};
use super::{Error, Result, Table};
use crate::codes;

pub(super) const DELIMITERS: [u8; 4] = *b",;\t|";
/// A last line that comes out as a record of its own unless a quote is open.
const END_MARK: &str = "\u{1a}";

fn is_formula(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula. A [`Sheet`](super::Sheet)
/// takes it off again.
pub fn inert(text: &str) -> Cow<'_, str> {
    if is_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`inert`].
pub(super) fn without_protection(text: &str) -> &str {
    text.strip_prefix('\'').filter(|_| is_formula(text)).unwrap_or(text)
}

impl Table {
    /// Writes CSV in UTF-8, with text in quotes and [inert], and numbers as numbers.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_csv(&self, mut out: impl Write) -> Result<()> {
        // Quoted text stays one cell where a spreadsheet splits at semicolons or tabs instead.
        let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
        // A heading such as `@volume` is ours, and no spreadsheet has a function of that name.
        let headings = self.headings.iter().map(|heading| match heading.to_string() {
            text if super::figures::FIGURES.iter().any(|row| row.0 == heading.name) => {
                quoted(&text)
            }
            text => quoted(&inert(&text)),
        });
        writeln!(out, "{}", Vec::from_iter(headings).join(","))?;
        for row in &self.rows {
            let cell = |value: &Value| match value {
                Value::Null if row.len() > 1 => String::new(),
                Value::Boolean(_) => value.to_string(),
                _ if value.as_f64().is_some_and(f64::is_finite) => value.to_string(),
                _ => quoted(&inert(&value.to_string())),
            };
            writeln!(out, "{}", Vec::from_iter(row.iter().map(cell)).join(","))?;
        }
        Ok(out.flush()?)
    }
}

/// The text of a file in UTF-8, UTF-16 or Windows-1252.
pub(super) fn decode<'a>(bytes: &'a [u8], report: &mut Report) -> Result<Cow<'a, str>> {
    // Without a byte order mark, UTF-16 shows by the zero half of each plain letter.
    let zeros = |half: usize| bytes.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count();
    let unmarked =
        [UTF_16BE, UTF_16LE].into_iter().zip(0..).find(|&(_, half)| zeros(half) > bytes.len() / 8);
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or((unmarked.map_or(UTF_8, |found| found.0), 0));
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => text,
        None if encoding == UTF_8 && mark == 0 => {
            report.record(codes::WINDOWS_1252, "");
            WINDOWS_1252.decode_without_bom_handling(bytes).0
        }
        None => return Err(Error::refused(format!("the sheet is damaged {}", encoding.name()))),
    };
    if text.contains('\0') {
        return Err(Error::refused(
            "the sheet is neither text nor a workbook; save it as CSV or XLSX",
        ));
    }
    Ok(text)
}

/// The rows that hold anything, and the row in which a quote is opened and never closed.
pub(super) fn rows(
    text: &str,
    delimiter: u8,
    budget: &mut Budget,
) -> Result<(Vec<Row>, Option<usize>)> {
    // The reader passes over empty lines, but they count as rows.
    let text = format!(
        "{}\n{END_MARK}",
        text.trim_end_matches(END_MARK).replace("\r\n", "\n").replace('\r', "\n")
    );
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut rows, mut number, mut record) = (Vec::new(), 0, csv::StringRecord::new());
    loop {
        let start = reader.position().byte() as usize;
        if !reader.read_record(&mut record).map_err(std::io::Error::from)? {
            return Ok((rows, Some(number)));
        }
        number += 1 + text[start..].bytes().take_while(|&byte| byte == b'\n').count();
        if record.len() == 1 && &record[0] == END_MARK {
            return Ok((rows, None));
        }
        budget.spend_items(record.len() as u64, CELLS)?;
        let cells = record.iter().map(|field| Cell::typed(unpadded(field)));
        let cells: Vec<_> =
            cells.enumerate().filter_map(|(column, cell)| Some((column, cell?))).collect();
        rows.extend((!cells.is_empty()).then_some(Row { number, cells }));
    }
}

/// A quote after a space is no quote to the reader, though it is meant as one.
fn unpadded(field: &str) -> Cow<'_, str> {
    let inner = field.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner
        .filter(|_| !field.starts_with('"'))
        .map_or(field.into(), |inner| inner.replace("\"\"", "\"").into())
}
