//! `set` and `extract`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sceneport::scene_ops::tables::{Change, Changes, Sheet};
use sceneport::{Converter, ReadOptions};

use super::run::{Action, Job, Runner};
use crate::arguments::{output_format, wrong_usage};
use crate::console::{counted, printable};
use crate::flags::{OutputFlags, SelectFlags};
use crate::session::{Session, is_stream, name_of};
use crate::values;

#[derive(clap::Args)]
pub(crate) struct Extract {
    /// The model
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, usually in the same format
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    write: OutputFlags,
    #[command(flatten)]
    select: SelectFlags,
}

#[derive(clap::Args)]
pub(crate) struct Set {
    /// The model
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, which may be the model itself
    #[arg(value_name = "OUT", required_unless_present = "dry_run")]
    output: Option<PathBuf>,
    /// Take values from a CSV or XLSX sheet whose columns are headed GROUP.NAME
    #[arg(long, value_name = "TABLE", required_unless_present_any = ["values", "removals"])]
    from: Option<PathBuf>,
    /// The column by which the sheet's rows find their elements
    #[arg(long, value_name = "COLUMN", default_value = "guid", requires = "from")]
    key: String,
    /// Give each selected element this value; may be repeated
    #[arg(long = "value", value_name = "GROUP.NAME=VALUE", value_parser = values::assignment)]
    values: Vec<(String, String)>,
    /// Take this property from each selected element; may be repeated
    #[arg(long = "remove", value_name = "GROUP.NAME")]
    removals: Vec<String>,
    /// Show the changes, and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    write: OutputFlags,
    #[command(flatten)]
    select: SelectFlags,
}

fn selecting(session: &Session, select: SelectFlags, write: &OutputFlags) -> Converter {
    let mut options = ReadOptions::default();
    options.selection = select.selection();
    let mut converter = session.reading(options);
    converter.strict = write.strict;
    converter
}

pub(super) fn extract(arguments: Extract, session: &Session) -> Result<bool> {
    let Extract { input, output, write, select } = arguments;
    let converter = selecting(session, select, &write);
    if converter.read_options.selection.is_everything() {
        return Err(wrong_usage(
            "extract",
            "say what to extract, as with --object, --class or --within",
        ));
    }
    let format = output_format("extract", write.to, &output)?;
    let job = Job { inputs: &[input], output: &output, format, action: Action::Extract };
    Runner::new("extract", session, converter, &write).run_one(job)
}

pub(super) fn set(arguments: Set, session: &Session) -> Result<bool> {
    let Set { input, output, from, key, values, removals, dry_run, write, select } = arguments;
    let converter = selecting(session, select, &write);
    if !(values.is_empty() && removals.is_empty())
        && converter.read_options.selection.is_everything()
    {
        return Err(wrong_usage(
            "set",
            "say which elements to change, as with --guid, --class or --where",
        ));
    } else if from.as_deref().is_some_and(is_stream) && is_stream(&input) {
        return Err(wrong_usage("set", "the model and the sheet cannot both be standard input"));
    }
    let mut changes = Changes::default();
    (changes.values, changes.removals) = (values, removals);
    changes.sheet = from.map(|path| read_sheet(&path, &key, session)).transpose()?;
    let Some(output) = output.filter(|_| !dry_run) else {
        let (planned, report) =
            session.with_input(&input, |input| converter.plan(input, &changes))?;
        session.console.report(&report);
        super::print(session, |out| {
            planned
                .iter()
                .try_for_each(|change| writeln!(out, "{}", printable(&change.to_string())))
        })?;
        session.console.status(&format!("{}; nothing was written", tally(&planned)));
        return Ok(!write.strict || report.losses().next().is_none());
    };
    let format = output_format("set", write.to, &output)?;
    let job = Job { inputs: &[input], output: &output, format, action: Action::Set(&changes) };
    Runner::new("set", session, converter, &write).run_one(job)
}

fn read_sheet(path: &Path, key: &str, session: &Session) -> Result<Sheet> {
    let mut context = session.converter.context();
    let source = session.input(path)?.load(&context.limits)?;
    let sheet = Sheet::read(source.bytes(), key, &mut context).with_context(|| name_of(path))?;
    session.console.report(&context.report);
    Ok(sheet)
}

/// `3 changes to 2 elements`.
pub(super) fn tally(changes: &[Change]) -> String {
    let nodes: HashSet<_> = changes.iter().map(|change| change.edit.node).collect();
    format!(
        "{} to {}",
        counted(changes.len() as u64, "change"),
        counted(nodes.len() as u64, "element")
    )
}
