//! Schedules as people ask for them, and as files.

use scene_ops::tables::Schedule;

const DEFAULT_COLUMNS: [&str; 5] = ["guid", "name", "category", "storey", "type"];

/// A schedule of the columns in these lists. With none, it has `guid`, `name`, `category`, `storey`
/// and `type`. Commas part the names in a list, but one after a backslash belongs to a name.
pub fn schedule(columns: &[String], sum_by: &[String]) -> Schedule {
    let mut schedule = Schedule::new(split(columns));
    schedule.sum_by = split(sum_by);
    if schedule == Schedule::default() { Schedule::new(DEFAULT_COLUMNS) } else { schedule }
}

fn split(lists: &[String]) -> Vec<String> {
    let each = lists.iter().map(|list| list.replace("\\,", "\0"));
    let names = each.flat_map(|list| {
        Vec::from_iter(list.split(',').map(|name| name.trim().replace('\0', ",")))
    });
    names.filter(|name| !name.is_empty()).collect()
}

/// Saves a table, whole or not at all, as the `.csv` or `.xlsx` file that `path` names.
///
/// # Errors
/// If it has another extension, the table does not fit a workbook, or the file cannot be written.
#[cfg(not(target_family = "wasm"))]
pub fn save_table(
    table: &scene_ops::tables::Table,
    path: impl AsRef<std::path::Path>,
) -> crate::Result<()> {
    /// By this mark, Excel knows that a file is in UTF-8.
    const BYTE_ORDER_MARK: &str = "\u{feff}";
    let path = path.as_ref();
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("xlsx") => crate::save(path, |out| Ok(table.write_xlsx(out)?)),
        Some("csv") => crate::save(path, |out| {
            let mut text = Vec::new();
            table.write_csv(&mut text)?;
            let mark = if text.is_ascii() { "" } else { BYTE_ORDER_MARK };
            Ok([mark.as_bytes(), &text].iter().try_for_each(|part| out.write_all(part))?)
        }),
        _ => Err(crate::Error::InvalidOption(format!("{path:?} must end in .csv or .xlsx"))),
    }
}
