//! Saving an archive again without a scene: as it is, or repaired.

use std::io::Write;

use brz::{Archive, Change, ChangeKind};
use scene_core::{Code, Context, Report};

use crate::{Result, codes};

/// The rule that further files in the ZIP file break.
const SINGLE_ENTRY: &str = "single-entry";

/// Writes the archive's database as it is, and reports the rules that it still breaks.
///
/// # Errors
/// If the writer or a temporary file fails.
pub fn copy(archive: &Archive, out: impl Write, context: &mut Context) -> Result<()> {
    report_further_files(archive, &mut context.report);
    for found in archive.validate() {
        if found.severity == brz::Severity::Error && found.rule != SINGLE_ENTRY {
            let broken = format!("the input breaks the rule {}", found.rule);
            let place = format_args!("{}: {}", found.place, found.message);
            context.report.record_as(codes::FAULT, &broken, place, 1);
        }
    }
    Ok(archive.write_to(out)?)
}

/// Writes the archive anew so that it breaks no rule, and reports what that mended and dropped.
/// Returns whether there was anything to repair; if not, it is copied, with a warning.
///
/// # Errors
/// If a limit is passed, or the writer or a temporary file fails.
pub fn repair(archive: &Archive, out: impl Write, context: &mut Context) -> Result<bool> {
    context.monitor.step("repairing", 0, 1)?;
    let (repaired, changes) = archive.repair_with_changes()?;
    for change in &changes {
        let code =
            if change.kind == ChangeKind::Mended { codes::MENDED } else { codes::REPAIR_DROPPED };
        record(code, change, &mut context.report);
    }
    if changes.is_empty() {
        context.report.record(codes::NOTHING_TO_REPAIR, "");
        archive.write_to(out)?;
        return Ok(false);
    }
    repaired.write_to(out)?;
    Ok(true)
}

/// They are all that a save or an edit leaves out.
pub(crate) fn report_further_files(archive: &Archive, report: &mut Report) {
    for change in archive.unread().iter().filter(|change| change.rule == SINGLE_ENTRY) {
        record(codes::UNREAD, change, report);
    }
}

pub(crate) fn record(code: Code, change: &Change, report: &mut Report) {
    change.places.iter().for_each(|place| report.record_as(code, &change.message, place, 1));
    report.record_as(code, &change.message, "", change.count - change.places.len() as u64);
}
