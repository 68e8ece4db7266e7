//! `schedule`.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use sceneport::scene_core::{Aspect, Value};
use sceneport::scene_ops::tables::Table;

use crate::arguments::wrong_usage;
use crate::console::{counted, printable, write_json};
use crate::flags::ReadFlags;
use crate::session::{Session, spelled};

/// A longer cell does not widen its column.
const MAX_WIDTH: usize = 60;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The model
    file: PathBuf,
    /// guid, name, category, storey, type, material, GROUP.NAME, @area, @volume, @length, @width, @height, @position, @mass or @centroid
    #[arg(long, value_name = "COLUMN,...")]
    columns: Vec<String>,
    /// Give one row for each value of this column, with a count and totals
    #[arg(long, value_name = "COLUMN")]
    sum_by: Vec<String>,
    /// Take the densities of BRL-CAD's materials from this .density file
    #[arg(long, value_name = "FILE")]
    densities: Option<PathBuf>,
    /// Print CSV, in which no text is a spreadsheet formula
    #[arg(long, group = "form")]
    csv: bool,
    /// Print JSON
    #[arg(long, group = "form")]
    json: bool,
    /// Write a .csv or .xlsx file
    #[arg(long, short, value_name = "FILE", group = "form")]
    out: Option<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn run(arguments: Arguments, session: &Session) -> Result<()> {
    let Arguments { file, columns, sum_by, densities, csv, json, out, read } = arguments;
    let extension =
        out.as_ref().map(|out| out.extension().unwrap_or_default().to_ascii_lowercase());
    if extension.is_some_and(|extension| extension != "csv" && extension != "xlsx") {
        return Err(wrong_usage("schedule", "--out takes a file that ends in .csv or .xlsx"));
    }
    let schedule = sceneport::parse::schedule(&columns, &sum_by);
    let mut options = read.options();
    if let Some(path) = densities {
        let table = fs::read(&path).with_context(|| spelled(&path))?;
        (options.densities, options.density_table) = (true, Some(table));
    }
    let converter = session.reading(options);
    let (mut table, report) =
        session.with_input(&file, |input| converter.schedule(input, &schedule))?;
    let shown = [Aspect::Property, Aspect::Hierarchy, Aspect::Geometry];
    session.console.report_on(&report, &shown[..2 + usize::from(schedule.needs_geometry())]);
    if let Some(path) = out {
        sceneport::save_table(&table, &path)?;
        session.console.status(&format!(
            "wrote {}: {}",
            spelled(&path),
            counted(table.rows.len() as u64, "row")
        ));
        return Ok(());
    }
    if csv && io::stdout().is_terminal() {
        let texts = table
            .rows
            .iter_mut()
            .flatten()
            .filter(|value| matches!(value, Value::Text(_) | Value::List(_)));
        texts.for_each(|value| *value = (*printable(&value.to_string())).into());
    }
    super::print(session, |out| match (csv, json) {
        (true, _) => table.write_csv(out).map_err(io::Error::other),
        (_, true) => write_json(out, &table, true),
        _ => write_aligned(out, &table),
    })
}

/// Text stands to the left of its column, and numbers to the right.
fn write_aligned(out: &mut dyn Write, table: &Table) -> io::Result<()> {
    let headings =
        table.headings.iter().map(|heading| printable(&heading.to_string()).into_owned());
    let rows = table.rows.iter().map(|row| row.iter().map(shown).collect());
    let lines: Vec<Vec<String>> = std::iter::once(headings.collect()).chain(rows).collect();
    let layout = |column: usize| {
        let width = lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        (width.min(MAX_WIDTH), table.rows.iter().any(|row| row[column].as_f64().is_some()))
    };
    let columns: Vec<(usize, bool)> = (0..table.headings.len()).map(layout).collect();
    lines.iter().try_for_each(|line| {
        let padded = line.iter().zip(&columns).map(|(text, &(width, is_number))| {
            if is_number { format!("{text:>width$}") } else { format!("{text:width$}") }
        });
        writeln!(out, "{}", Vec::from_iter(padded).join("  ").trim_end())
    })
}

/// A real is shown to ten digits, which leaves out the rounding of the program that wrote it.
fn shown(value: &Value) -> String {
    match value {
        Value::Real(number) => {
            Value::Real(format!("{number:.9e}").parse().unwrap_or(*number)).to_string()
        }
        other => printable(&other.to_string()).into_owned(),
    }
}
