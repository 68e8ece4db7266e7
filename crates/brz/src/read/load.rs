//! From the database to typed rows.

use foldhash::HashMap;
use rusqlite::Connection;
use rusqlite::types::ValueRef;

use crate::container::schema;
use crate::diagnostics::Findings;
use crate::error::OrError;
use crate::rows::Tables;
use crate::rules::Rule;
use crate::table::{Field, Row, Visitor};
use crate::{GeometryId, Limits, Result};

/// Calls `each` with the rowid and cells of every row of a table. A missing table has no rows, and a
/// missing column is NULL.
pub(crate) fn scan<R: Row>(
    connection: &Connection,
    mut each: impl FnMut(i64, &[ValueRef<'_>]) -> Result<()>,
) -> Result<()> {
    const MAX_COLUMNS: usize = 16;
    let present = schema::stored_columns(connection, R::TABLE)?;
    if present.is_empty() {
        return Ok(());
    }
    let columns =
        R::COLUMNS.iter().map(|&name| if schema::has(&present, name) { name } else { "NULL" });
    let sql = format!(
        "SELECT _rowid_, {} FROM {} NOT INDEXED",
        Vec::from_iter(columns).join(", "),
        R::TABLE
    );
    let mut query = connection.prepare(&sql).or_error()?;
    let mut rows = query.raw_query();
    while let Some(row) = rows.next().or_error()? {
        let mut cells = [ValueRef::Null; MAX_COLUMNS];
        for (at, cell) in cells[..R::COLUMNS.len()].iter_mut().enumerate() {
            *cell = row.get_ref(at + 1).or_error()?;
        }
        each(row.get(0).or_error()?, &cells[..R::COLUMNS.len()])?;
    }
    Ok(())
}

struct Loader<'a> {
    connection: &'a Connection,
    limits: &'a Limits,
    findings: &'a mut Findings,
    rows: u64,
    /// Damaged pages and column defaults can make rows add up to more than their file.
    bytes: u64,
}

impl Visitor for Loader<'_> {
    fn visit<R: Row>(&mut self, rows: &mut Vec<R>, _: &[R]) -> Result<()> {
        scan::<R>(self.connection, |rowid, cells| {
            let text: usize = cells.iter().map(|cell| cell.as_bytes().map_or(0, <[u8]>::len)).sum();
            self.rows += 1;
            self.bytes += (text + size_of::<R>()) as u64;
            self.limits.items(self.rows, "the number of rows")?;
            self.limits.bytes(self.bytes, "the size of the rows")?;
            let out_of_memory =
                |_| crate::Error::Database("there is not enough memory for its rows".into());
            rows.try_reserve(1).map_err(out_of_memory)?;
            rows.extend(R::read(cells, |column| {
                self.findings
                    .add(Rule::CellType, format_args!("{}.{column} of row {rowid}", R::TABLE));
            }));
            Ok(())
        })?;
        rows.shrink_to_fit();
        Ok(())
    }
}

pub(super) fn tables(
    connection: &Connection,
    limits: &Limits,
    findings: &mut Findings,
) -> Result<Tables> {
    let mut tables = Tables::default();
    tables.visit(
        &Tables::default(),
        &mut Loader { connection, limits, findings, rows: 0, bytes: 0 },
    )?;
    Ok(tables)
}

/// The rowid of each geometry that has data.
pub(super) fn blobs(connection: &Connection) -> Result<HashMap<GeometryId, i64>> {
    let mut blobs = HashMap::default();
    let present = schema::stored_columns(connection, "Geometry")?;
    if schema::has(&present, "id") && schema::has(&present, "data") {
        let sql = "SELECT _rowid_, id FROM Geometry NOT INDEXED WHERE length(data) > 0";
        let mut query = connection.prepare(sql).or_error()?;
        let mut rows = query.raw_query();
        while let Some(row) = rows.next().or_error()? {
            if let Some(id) = GeometryId::read(row.get_ref(1).or_error()?) {
                blobs.entry(id).or_insert(row.get(0).or_error()?);
            }
        }
    }
    Ok(blobs)
}
