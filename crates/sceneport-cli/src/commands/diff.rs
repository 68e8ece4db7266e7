//! `diff`.

use anyhow::Result;
use sceneport::scene_core::CompareOptions;

use crate::arguments::Diff;
use crate::console::{counted, printable, write_json};
use crate::session::Session;

pub(super) fn run(arguments: Diff, session: &Session) -> Result<bool> {
    let mut options = CompareOptions::default();
    (options.tolerance, options.exact) = (arguments.tolerance, arguments.exact);
    options.matching = arguments.matching.unwrap_or_default();
    let (before, after) = (session.input(&arguments.before)?, session.input(&arguments.after)?);
    let (differences, report) =
        session.reading(arguments.read.options()).diff(before, after, &options)?;
    session.console.report(&report);
    super::print(session, |out| {
        if arguments.json {
            return write_json(out, &serde_json::json!({ "differences": differences }), true);
        }
        differences.iter().try_for_each(|found| writeln!(out, "{}", printable(&found.to_string())))
    })?;
    let count = differences.len() as u64;
    session.console.status(&if count == 0 {
        "no differences".into()
    } else {
        counted(count, "difference")
    });
    Ok(count == 0)
}
