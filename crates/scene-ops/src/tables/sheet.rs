//! A sheet as people save it: finding its headings and its rows.

use scene_core::{Budget, Context, Value};

use super::cell::Cell;
use super::number::Mark;
use super::{Error, Result, delimited, workbook};
use crate::codes;

pub(super) const CELLS: &str = "the number of cells in the sheet";
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// An `.xls` file starts so, and so does a workbook with a password.
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

/// A row that holds anything.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Row {
    /// As a spreadsheet shows it, from 1.
    pub(super) number: usize,
    /// Each cell that is not empty, after its column's number from 0.
    pub(super) cells: Vec<(usize, Cell)>,
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> Option<&Cell> {
        let at = self.cells.binary_search_by_key(&column, |&(column, _)| column).ok()?;
        Some(&self.cells[at].1)
    }
}

/// Rows of values for the elements that one column names. See [`Changes`](super::Changes).
#[derive(Clone, Debug, PartialEq)]
pub struct Sheet {
    pub(super) key: String,
    pub(super) key_column: usize,
    pub(super) headings: Row,
    pub(super) rows: Vec<Row>,
    /// The decimal mark that its delimiter implies.
    pub(super) mark: Option<Mark>,
}

impl Sheet {
    /// Reads CSV or XLSX, told apart by content. Its headings are in the first row with a cell that
    /// says `key`, in any letter case; `guid` may also be headed `GlobalId` or `IfcGUID`.
    ///
    /// Text may have commas, semicolons, tabs or bars between its cells, and be in UTF-8, UTF-16 or
    /// Windows-1252. Titles above the headings, empty rows and padding are passed over.
    ///
    /// # Errors
    /// If no row has that heading, a quote is never closed, a cell has no heading, a workbook is
    /// damaged, or a limit is passed.
    pub fn read(bytes: &[u8], key: &str, context: &mut Context) -> Result<Self> {
        context.limits.check_bytes(bytes.len() as u64, "the size of the sheet")?;
        let sheet = if bytes.starts_with(ZIP_SIGNATURE) {
            Self::of_workbook(bytes, key, context)?
        } else if bytes.starts_with(COMPOUND_FILE_SIGNATURE) {
            return Err(Error::refused(
                "the sheet is an .xls file or has a password; save it as XLSX or CSV",
            ));
        } else {
            Self::of_text(bytes, key, context)?
        };
        sheet.without_strays()
    }

    /// A table from a program, with its headings in the first row. Text is read as if it had been
    /// typed into a sheet, null is an empty cell, and any other value is taken as it is.
    ///
    /// # Errors
    /// If no column has the heading `key`, a cell has no heading, or a limit is passed.
    pub fn from_values(
        rows: impl IntoIterator<Item = impl IntoIterator<Item = Value>>,
        key: &str,
        context: &Context,
    ) -> Result<Self> {
        let cell = |(column, value)| match value {
            Value::Null => None,
            Value::Text(text) => Some((column, Cell::typed((*text).into())?)),
            other => Some((column, Cell::stored(other))),
        };
        let (mut budget, mut filled) = (Budget::new(&context.limits), Vec::new());
        for (number, values) in (1..).zip(rows) {
            let cells = Vec::from_iter(values.into_iter().enumerate().filter_map(cell));
            budget.spend_items(cells.len() as u64, CELLS)?;
            filled.extend((!cells.is_empty()).then_some(Row { number, cells }));
        }
        let missing = no_headings(key, &filled);
        let sheet = Self::of_rows(filled, key).ok_or(missing)?.without_strays()?;
        Ok(Self { mark: Some(Mark::Point), ..sheet })
    }

    fn without_strays(self) -> Result<Self> {
        let problems = Vec::from_iter(self.rows.iter().filter_map(|row| self.stray_cell(row)));
        if problems.is_empty() { Ok(self) } else { Err(Error::Refused(problems)) }
    }

    fn of_workbook(bytes: &[u8], key: &str, context: &mut Context) -> Result<Self> {
        let worksheets = workbook::worksheets(bytes, &context.limits)?;
        let missing = no_headings(key, worksheets.iter().flat_map(|(_, rows)| rows));
        let mut keyed = worksheets
            .into_iter()
            .filter_map(|(name, rows)| Some((name, Self::of_rows(rows, key)?)));
        let (_, sheet) = keyed.next().ok_or(missing)?;
        keyed.for_each(|(name, _)| context.report.record(codes::OTHER_WORKSHEET, name));
        Ok(sheet)
    }

    /// The delimiter is the one that gives the most headings beside the key's.
    fn of_text(bytes: &[u8], key: &str, context: &mut Context) -> Result<Self> {
        let text = delimited::decode(bytes, &mut context.report)?;
        let (mut best, mut seen): (Option<(Self, Option<usize>)>, _) = (None, Vec::new());
        for delimiter in delimited::DELIMITERS
            .into_iter()
            .filter(|&byte| byte == b',' || text.contains(char::from(byte)))
        {
            let (rows, unclosed) =
                delimited::rows(&text, delimiter, &mut Budget::new(&context.limits))?;
            seen.extend(rows.iter().take(TOP_ROWS).cloned());
            let Some(mut sheet) = Self::of_rows(rows, key) else { continue };
            sheet.mark = (delimiter == b',').then_some(Mark::Point);
            if best
                .as_ref()
                .is_none_or(|(best, _)| best.headings.cells.len() < sheet.headings.cells.len())
            {
                best = Some((sheet, unclosed));
            }
        }
        match best.ok_or_else(|| no_headings(key, &seen))? {
            (_, Some(row)) => {
                Err(Error::refused(format!("row {row}: a quote is opened and never closed")))
            }
            (sheet, None) => Ok(sheet),
        }
    }

    fn of_rows(rows: Vec<Row>, key: &str) -> Option<Self> {
        let key = key.trim();
        let is_key = |text: &str| {
            let is_alias = ["globalid", "global id", "ifcguid"]
                .iter()
                .any(|alias| alias.eq_ignore_ascii_case(text));
            text.to_lowercase() == key.to_lowercase()
                || (is_alias && key.eq_ignore_ascii_case("guid"))
        };
        let mut rows = rows.into_iter();
        let (key_column, headings) = rows.by_ref().find_map(|row| {
            Some((row.cells.iter().find(|(_, cell)| is_key(&cell.text))?.0, row))
        })?;
        // A printed sheet repeats its headings on each page.
        let rows = rows.filter(|row| row.cells != headings.cells).collect();
        Some(Self { key: key.to_owned(), key_column, headings, rows, mark: None })
    }

    fn stray_cell(&self, row: &Row) -> Option<String> {
        let (column, cell) =
            row.cells.iter().find(|&&(column, _)| self.headings.cell(column).is_none())?;
        let cause =
            if self.mark.is_some() { "; a cell that holds a comma needs quotes" } else { "" };
        Some(format!(
            "row {}: {:?} is in column {}, which has no heading{cause}",
            row.number,
            cell.text,
            column + 1
        ))
    }
}

/// The headings are sought for a suggestion in so many rows.
const TOP_ROWS: usize = 10;

fn no_headings<'a>(key: &str, rows: impl IntoIterator<Item = &'a Row>) -> Error {
    let cells = rows.into_iter().filter(|row| row.number <= TOP_ROWS).flat_map(|row| &row.cells);
    let near = match scene_core::Error::not_found("column", key, cells.map(|(_, cell)| &cell.text))
    {
        scene_core::Error::NotFound { suggestions, .. } => suggestions.into_iter().next(),
        _ => None,
    };
    let hint = near.map(|near| format!("; did you mean {near:?}?")).unwrap_or_default();
    Error::refused(format!("the sheet has no column headed {key:?} to find the elements by{hint}"))
}
