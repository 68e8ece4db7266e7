//! From one form of a database to another, without meshing.

use std::io::Write;

use brlcad_v5::{Database, Form, Warning, WarningKind};
use scene_core::{Context, Report};

use crate::read::named;
use crate::{Result, codes};

/// The forms in which a database can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Storage {
    /// A binary `.g` of version 5.
    Binary,
    /// An `.asc` script.
    Script,
}

/// Writes a database of any form in another. With `objects`, it has only those and all that they
/// need. Each object that the result cannot hold as it is gets reported.
///
/// # Errors
/// If one of `objects` does not exist, or the writer fails.
pub fn copy(
    database: &Database<'_>,
    objects: &[String],
    storage: Storage,
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    report_left_out(database, &mut context.report);
    if objects.is_empty() {
        return write(database, storage, out, context);
    }
    let objects =
        objects.iter().map(|name| Ok(named(database, name)?.name())).collect::<Result<Vec<_>>>()?;
    write(&database.extract(objects)?, storage, out, context)
}

/// Writes `changed` as text if `original` was text, and else as a binary `.g`.
pub(crate) fn write_like(
    original: &Database<'_>,
    changed: &Database<'_>,
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    report_left_out(original, &mut context.report);
    if matches!(original.form(), Form::Version4 | Form::Records) {
        context.report.record(codes::UPGRADED, "");
    }
    write(
        changed,
        if original.form().is_text() { Storage::Script } else { Storage::Binary },
        out,
        context,
    )
}

fn write(
    database: &Database<'_>,
    storage: Storage,
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    match storage {
        Storage::Binary => database.write_to(out)?,
        Storage::Script => {
            database.write_asc(out)?.iter().for_each(|it| report_oddity(it, &mut context.report));
        }
    }
    Ok(())
}

fn report_left_out(database: &Database<'_>, report: &mut Report) {
    let left_out = database
        .warnings()
        .iter()
        .filter(|warning| matches!(warning.kind, WarningKind::LeftOut | WarningKind::Simplified));
    left_out.for_each(|warning| report_oddity(warning, report));
}

pub(crate) fn report_oddity(warning: &Warning, report: &mut Report) {
    let code = match warning.kind {
        WarningKind::LeftOut => codes::LEFT_OUT,
        WarningKind::Simplified => codes::SIMPLIFIED,
        _ => codes::ODDITY,
    };
    report.record(code, warning);
}
