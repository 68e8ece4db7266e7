//! Tables as XLSX workbooks.

use std::io::{self, Cursor, Read, Write};

use calamine::{DataRef, Reader, Xlsx};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, XlsxError};
use scene_core::{Budget, Limits, Value};

use super::cell::Cell;
use super::sheet::{CELLS, Row};
use super::{Error, Result, Table};

/// A spreadsheet keeps 15 digits.
const MAX_EXACT_WHOLE: u64 = 999_999_999_999_999;
/// Columns are as wide as their first rows need, within these bounds in characters.
const WIDTHS: [usize; 2] = [8, 60];
const ROWS_FOR_WIDTH: usize = 1000;

impl Table {
    /// Writes an XLSX workbook, with numbers as numbers, text as text, and the headings frozen.
    ///
    /// # Errors
    /// If a worksheet cannot hold so many rows or so long a text, or `out` fails.
    pub fn write_xlsx(&self, mut out: impl Write) -> Result<()> {
        out.write_all(&self.to_workbook().map_err(Error::workbook)?)?;
        Ok(out.flush()?)
    }

    fn to_workbook(&self) -> Result<Vec<u8>, XlsxError> {
        let mut workbook = Workbook::new();
        // A fixed date gives the same bytes for the same table.
        workbook.set_properties(
            &DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?),
        );
        let sheet = workbook.add_worksheet().set_name("Schedule")?.set_freeze_panes(1, 0)?;
        // In the format for text, `0042` and `=1` stay text when they are edited too.
        let (bold, as_text) = (Format::new().set_bold(), Format::new().set_num_format("@"));
        for (index, heading) in self.headings.iter().enumerate() {
            let column = u16::try_from(index).map_err(|_| XlsxError::RowColumnLimitError)?;
            let values = || self.rows.iter().map(|row| &row[index]);
            let shown =
                values().take(ROWS_FOR_WIDTH).map(Value::to_string).chain([heading.to_string()]);
            let width = shown.map(|text| text.chars().count() + 2).max().unwrap_or_default();
            sheet.set_column_width(column, width.clamp(WIDTHS[0], WIDTHS[1]) as f64)?;
            sheet.write_string_with_format(0, column, heading.to_string(), &bold)?;
            for (row, value) in (1..).zip(values()) {
                match *value {
                    Value::Null => continue,
                    Value::Boolean(truth) => sheet.write_boolean(row, column, truth),
                    Value::Real(number) if number.is_finite() => {
                        sheet.write_number(row, column, number)
                    }
                    Value::Integer(whole) if whole.unsigned_abs() <= MAX_EXACT_WHOLE => {
                        sheet.write_number(row, column, whole as f64)
                    }
                    _ => sheet.write_string_with_format(row, column, value.to_string(), &as_text),
                }?;
            }
        }
        workbook.save_to_buffer()
    }
}

/// The name of each worksheet, and its rows that hold anything.
pub(super) fn worksheets(bytes: &[u8], limits: &Limits) -> Result<Vec<(String, Vec<Row>)>> {
    check_inflated_size(bytes, limits)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(Error::workbook)?;
    let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<String> = workbook
        .sheets_metadata()
        .iter()
        .filter(is_worksheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    let mut budget = Budget::new(limits);
    let mut worksheets = Vec::new();
    for name in names {
        // Cell by cell, as a range would be as large as its furthest corner.
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(Error::workbook)?;
        let mut rows: Vec<Row> = Vec::new();
        while let Some(found) = cells.next_cell().map_err(Error::workbook)? {
            let (row, column) = found.get_position();
            let Some(cell) = to_cell(found.get_value()) else { continue };
            budget.spend_items(1, CELLS)?;
            budget.spend_bytes(cell.text.len() as u64, "the size of the sheet's cells")?;
            let (number, cell) = (row as usize + 1, (column as usize, cell));
            match rows.last_mut().filter(|last| last.number == number) {
                Some(last) => last.cells.push(cell),
                None => rows.push(Row { number, cells: vec![cell] }),
            }
        }
        worksheets.push((name, rows));
    }
    Ok(worksheets)
}

/// The sizes that a ZIP file states may be false, so its entries are inflated to count them.
fn check_inflated_size(bytes: &[u8], limits: &Limits) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(Error::workbook)?;
    if archive.index_for_name("content.xml").is_some() {
        return Err(Error::refused("the sheet is an OpenDocument file; save it as XLSX or CSV"));
    }
    let mut budget = Budget::new(limits);
    for index in 0..archive.len() {
        let mut entry = archive
            .by_index(index)
            .map_err(Error::workbook)?
            .take(limits.max_bytes.saturating_add(1));
        let size = io::copy(&mut entry, &mut io::sink()).map_err(Error::workbook)?;
        budget.spend_bytes(size, "the inflated size of the workbook")?;
    }
    Ok(())
}

fn to_cell(data: &DataRef<'_>) -> Option<Cell> {
    Some(Cell::stored(match data {
        DataRef::Empty => return None,
        DataRef::SharedString(text) => return Cell::text(text),
        DataRef::String(text) | DataRef::DurationIso(text) => return Cell::text(text),
        DataRef::DateTimeIso(text) => return Cell::typed(text.into()),
        DataRef::Error(error) => return Cell::typed(error.to_string().into()),
        DataRef::Bool(truth) => (*truth).into(),
        DataRef::Int(whole) => (*whole).into(),
        DataRef::Float(number)
            if number.fract() == 0.0 && number.abs() <= MAX_EXACT_WHOLE as f64 =>
        {
            (*number as i64).into()
        }
        DataRef::Float(number) => (*number).into(),
        DataRef::DateTime(moment) if moment.is_duration() => moment.as_f64().into(),
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let date = format!("{year:04}-{month:02}-{day:02}");
            match (hour, minute, second) {
                (0, 0, 0) => Value::Date(date.into()),
                _ => Value::Timestamp(format!("{date}T{hour:02}:{minute:02}:{second:02}").into()),
            }
        }
    }))
}
