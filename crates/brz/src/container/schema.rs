//! The format's schema, and what a database has of it.

use rusqlite::Connection;

use super::database::Database;
use crate::diagnostics::Findings;
use crate::error::OrError;
use crate::rules::Rule;
use crate::{Error, Result};

const SCRIPT: &str = include_str!("../../schemas/brz-v7.sql");

fn statements(start: &str) -> impl Iterator<Item = &'static str> {
    SCRIPT.split_inclusive(";\n").map(str::trim).filter(move |statement| statement.contains(start))
}

/// The name in `CREATE TABLE name (` or `INDEX name ON`.
fn name_after(keyword: &str, statement: &'static str) -> &'static str {
    statement.split_whitespace().skip_while(|&word| word != keyword).nth(1).unwrap_or_default()
}

/// Each column's name and its whole definition.
fn definitions(table: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let statement = statements("CREATE TABLE").find(|&s| name_after("TABLE", s) == table);
    let lines = statement.unwrap_or_default().lines().filter_map(|line| line.strip_prefix("  "));
    lines.filter_map(|line| Some((line.split_once(' ')?.0, line.trim_end_matches(','))))
}

pub(crate) fn create_tables(database: &Database) -> Result<()> {
    statements("PRAGMA").chain(statements("CREATE TABLE")).try_for_each(|sql| database.execute(sql))
}

pub(crate) fn create_indexes(connection: &Connection) -> Result<()> {
    statements(" INDEX ").try_for_each(|sql| connection.execute_batch(sql).or_error())
}

/// Adds the table, or those of its columns that an opened database lacks.
pub(crate) fn complete_table(connection: &Connection, table: &str) -> Result<()> {
    let present = stored_columns(connection, table)?;
    if present.is_empty() {
        let mut creation = statements("CREATE TABLE").filter(|&s| name_after("TABLE", s) == table);
        return creation.try_for_each(|sql| connection.execute_batch(sql).or_error());
    }
    definitions(table).filter(|(name, _)| !has(&present, name)).try_for_each(|(_, definition)| {
        let definition = definition.trim_end_matches(" PRIMARY KEY");
        connection.execute_batch(&format!("ALTER TABLE {table} ADD COLUMN {definition}")).or_error()
    })
}

pub(crate) fn has(names: &[String], name: &str) -> bool {
    names.iter().any(|other| other.eq_ignore_ascii_case(name))
}

fn texts(connection: &Connection, sql: &str, argument: &str) -> Result<Vec<String>> {
    let mut query = connection.prepare_cached(sql).or_error()?;
    let text = |row: &rusqlite::Row<'_>| {
        Ok(String::from_utf8_lossy(row.get_ref(0)?.as_bytes().unwrap_or_default()).into_owned())
    };
    query.query_map([argument], text).and_then(Iterator::collect).or_error()
}

/// The columns of a real table that hold data. Views, virtual tables and generated columns would
/// run the file's own SQL, and count as absent.
pub(crate) fn stored_columns(connection: &Connection, table: &str) -> Result<Vec<String>> {
    let real = "SELECT name FROM sqlite_master \
                WHERE type = 'table' AND rootpage > 0 AND name = ? COLLATE NOCASE";
    if texts(connection, real, table)?.is_empty() {
        return Ok(Vec::new());
    }
    let (mut columns, mut hides_rowid) = (Vec::new(), false);
    let add = |row: &rusqlite::Row<'_>| {
        let name: String = row.get("name")?;
        hides_rowid |= name.eq_ignore_ascii_case("_rowid_");
        columns.extend(matches!(row.get("hidden")?, 0 | 3).then_some(name));
        Ok(())
    };
    connection.pragma(None, "table_xinfo", table, add).or_error()?;
    if hides_rowid || connection.prepare(&format!("SELECT _rowid_ FROM {table}")).is_err() {
        return Err(Error::NotBrz(format!("its table {table} has no rowids")));
    }
    Ok(columns)
}

/// Holds the database's header, tables and indexes against the format's.
pub(crate) fn inspect(database: &Database, findings: &mut Findings) -> Result<()> {
    let connection = &database.connection;
    if stored_columns(connection, "Entity")?.is_empty() {
        return Err(Error::NotBrz(
            "its database has no real table Entity; a view will not do".into(),
        ));
    }
    let version = database.pragma("user_version")?;
    findings.require(version == 7, Rule::Version, format_args!("version {version}"));
    let tables: Vec<_> =
        statements("CREATE TABLE").map(|s| name_after("TABLE", s).to_owned()).collect();
    for table in &tables {
        let present = stored_columns(connection, table)?;
        if findings.require(!present.is_empty(), Rule::Table, format_args!("table {table}")) {
            let wanted: Vec<_> = definitions(table).map(|(name, _)| name.to_owned()).collect();
            for (names, among, rule) in
                [(&wanted, &present, Rule::Table), (&present, &wanted, Rule::Extra)]
            {
                for name in names.iter().filter(|name| !has(among, name)) {
                    findings.add(rule, format_args!("column {name:?} of {table}"));
                }
            }
        }
    }
    for kind in ["table", "view", "trigger"] {
        let names = texts(connection, "SELECT name FROM sqlite_master WHERE type = ?", kind)?;
        let is_known =
            |name: &String| kind == "table" && (has(&tables, name) || name.starts_with("sqlite_"));
        for name in names.iter().filter(|name| !is_known(name)) {
            findings.add(Rule::Extra, format_args!("{kind} {name:?}"));
        }
    }
    for statement in statements(" INDEX ") {
        let name = name_after("INDEX", statement);
        let place = format_args!("index {name}");
        findings.require(has_index(connection, statement).or_error()?, Rule::Index, place);
    }
    Ok(())
}

fn has_index(connection: &Connection, statement: &'static str) -> rusqlite::Result<bool> {
    let name = name_after("INDEX", statement);
    let mut is_listed = false;
    connection.pragma(None, "index_list", name_after("ON", statement), |row| {
        let is_unique = row.get::<_, bool>("unique")? == statement.contains("UNIQUE");
        is_listed |= is_unique && row.get::<_, String>("name")?.eq_ignore_ascii_case(name);
        Ok(())
    })?;
    let mut columns = Vec::new();
    connection.pragma(None, "index_info", name, |row| {
        columns.push(row.get::<_, Option<String>>("name")?.unwrap_or_default());
        Ok(())
    })?;
    let ending = format!("({});", columns.join(", "));
    Ok(is_listed && statement.to_ascii_lowercase().ends_with(&ending.to_ascii_lowercase()))
}

/// What SQLite finds wrong with the format's tables. One with a generated column is passed over,
/// as checking would evaluate it.
pub(crate) fn corruption(connection: &Connection) -> Result<Option<String>> {
    for table in statements("CREATE TABLE").map(|statement| name_after("TABLE", statement)) {
        let stored = stored_columns(connection, table)?.len();
        let all = "SELECT name FROM pragma_table_xinfo(?)";
        if stored > 0 && texts(connection, all, table)?.len() == stored {
            let verdict =
                connection.query_row(&format!("PRAGMA quick_check({table})"), [], |row| {
                    row.get::<_, String>(0)
                });
            if verdict.or_error()? != "ok" {
                return Ok(Some(format!("table {table}")));
            }
        }
    }
    Ok(None)
}

/// Whether the database has the format's tables and indexes and no more, so that rebuilding it runs
/// none of the file's own SQL.
pub(crate) fn is_the_formats_own(database: &Database) -> Result<bool> {
    let mut findings = Findings::default();
    inspect(database, &mut findings)?;
    let stated = "SELECT sql FROM sqlite_master WHERE type = ? AND sql NOT NULL";
    let indexes = texts(&database.connection, stated, "index")?;
    let is_partial = |sql: &String| sql.to_ascii_uppercase().contains("WHERE");
    let has_no_more =
        indexes.len() == statements(" INDEX ").count() && !indexes.iter().any(is_partial);
    Ok(has_no_more && findings.changes().is_empty() && !has_generated_column(&database.connection)?)
}

fn has_generated_column(connection: &Connection) -> Result<bool> {
    let generated = "SELECT name FROM pragma_table_xinfo(?) WHERE hidden";
    for table in statements("CREATE TABLE").map(|statement| name_after("TABLE", statement)) {
        if !texts(connection, generated, table)?.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}
