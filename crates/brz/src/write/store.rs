//! From typed rows to the database. Only cells that changed are touched, so that unknown columns
//! and cells that could not be read stay as they are.

use foldhash::HashMap;
use rusqlite::types::ValueRef;
use rusqlite::{CachedStatement, Connection};

use crate::Result;
use crate::container::schema;
use crate::error::OrError;
use crate::read::load;
use crate::rows::Tables;
use crate::table::{Row, Visitor};

pub(super) fn insertion<'a>(
    connection: &'a Connection,
    table: &str,
    columns: &[&str],
    rows: usize,
) -> Result<CachedStatement<'a>> {
    let marks = vec![vec!["?"; columns.len()].join(", "); rows].join("), (");
    connection
        .prepare_cached(&format!("INSERT INTO {table} ({}) VALUES ({marks})", columns.join(", ")))
        .or_error()
}

pub(super) fn execute<'a>(
    statement: &mut CachedStatement<'_>,
    cells: impl IntoIterator<Item = ValueRef<'a>>,
) -> Result<()> {
    let mut cells = cells.into_iter().enumerate();
    cells.try_for_each(|(at, cell)| statement.raw_bind_parameter(at + 1, cell)).or_error()?;
    statement.raw_execute().map(drop).or_error()
}

pub(super) fn insert<'r, R: Row + 'r>(
    connection: &Connection,
    rows: impl Iterator<Item = &'r R>,
) -> Result<()> {
    /// Starting and ending a statement costs as much as a small row does.
    const ROWS_A_STATEMENT: usize = 32;
    let rows = Vec::from_iter(rows);
    let (runs, rest) = rows.split_at(rows.len() - rows.len() % ROWS_A_STATEMENT);
    for (rows, length) in [(runs, ROWS_A_STATEMENT), (rest, 1)] {
        if !rows.is_empty() {
            let mut statement = insertion(connection, R::TABLE, R::COLUMNS, length)?;
            rows.chunks(length).try_for_each(|run| {
                execute(&mut statement, run.iter().flat_map(|row| row.cells()))
            })?;
        }
    }
    Ok(())
}

pub(super) fn store_changes(
    connection: &Connection,
    tables: &mut Tables,
    stored: &Tables,
) -> Result<()> {
    tables.visit(stored, &mut Store(connection))
}

struct Store<'a>(&'a Connection);

impl Visitor for Store<'_> {
    fn visit<R: Row>(&mut self, rows: &mut Vec<R>, stored: &[R]) -> Result<()> {
        if rows == stored {
            return Ok(());
        }
        schema::complete_table(self.0, R::TABLE)?;
        let new = match rows.strip_prefix(stored) {
            Some(appended) => appended.iter().collect(),
            None => self.change_and_delete(rows)?,
        };
        insert(self.0, new.into_iter())?;
        // The database takes the rows' place in memory.
        *rows = Vec::new();
        Ok(())
    }
}

impl Store<'_> {
    /// Pairs the database's rows with `rows` by their keys, and returns those that are new.
    fn change_and_delete<'r, R: Row>(&self, rows: &'r [R]) -> Result<Vec<&'r R>> {
        let key = |row: &R| format!("{:?}", Vec::from_iter(row.cells().take(R::KEY_COLUMNS)));
        let mut stored: HashMap<_, std::collections::VecDeque<_>> = HashMap::default();
        load::scan::<R>(self.0, |rowid, cells| {
            if let Some(row) = R::read(cells, |_| {}) {
                stored.entry(key(&row)).or_default().push_back((rowid, row));
            }
            Ok(())
        })?;
        let pairs: Vec<_> = rows
            .iter()
            .map(|row| (row, stored.get_mut(&key(row)).and_then(|q| q.pop_front())))
            .collect();
        let mut gone: Vec<_> = stored.into_values().flatten().map(|(rowid, _)| rowid).collect();
        gone.sort_unstable();
        for rowid in gone {
            self.run(
                &format!("DELETE FROM {} WHERE _rowid_ = ?", R::TABLE),
                [ValueRef::Integer(rowid)],
            )?;
        }
        let mut new = Vec::new();
        for (row, partner) in pairs {
            let Some((rowid, old)) = partner else {
                new.push(row);
                continue;
            };
            for ((column, cell), _) in
                R::COLUMNS.iter().zip(row.cells()).zip(old.cells()).filter(|((_, a), b)| a != b)
            {
                let sql = format!("UPDATE {} SET {column} = ? WHERE _rowid_ = ?", R::TABLE);
                self.run(&sql, [cell, ValueRef::Integer(rowid)])?;
            }
        }
        Ok(new)
    }

    fn run<const N: usize>(&self, sql: &str, cells: [ValueRef<'_>; N]) -> Result<()> {
        execute(&mut self.0.prepare_cached(sql).or_error()?, cells)
    }
}
