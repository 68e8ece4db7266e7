//! `validate`.

use anyhow::Result;
use sceneport::{Severity, Violation};
use serde_json::json;

use crate::arguments::Validate;
use crate::console::{counted, printable, write_json};
use crate::session::{Session, name_of};

pub(super) fn run(arguments: &Validate, session: &Session) -> Result<bool> {
    let violations =
        session.with_input(&arguments.file, |input| session.converter.validate(input))?;
    let errors = violations.iter().filter(|own| own.severity == Severity::Error).count();
    super::print(session, |out| {
        if arguments.json {
            return write_json(out, &json!({"valid": errors == 0, "violations": violations}), true);
        }
        for Violation { severity, rule, place, message, remedy, .. } in &violations {
            let severity = if *severity == Severity::Error { "error" } else { "warning" };
            writeln!(out, "{severity}[{rule}] {}: {}", printable(place), printable(message))?;
            writeln!(out, "  remedy: {}", printable(remedy))?;
        }
        let verdict = if errors == 0 { "valid" } else { "not valid" };
        let (errors, warnings) = (
            counted(errors as u64, "error"),
            counted((violations.len() - errors) as u64, "warning"),
        );
        writeln!(out, "{} is {verdict}: {errors}, {warnings}", printable(&name_of(&arguments.file)))
    })?;
    Ok(errors == 0)
}
