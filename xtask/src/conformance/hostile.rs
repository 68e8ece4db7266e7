//! How each hostile file ends, with the untrusted limits and under a memory cap.

use std::process::Stdio;

use anyhow::{Context, Result, anyhow, ensure};

use super::Checks;
use crate::hostile::{Case, Cases, MEMORY_CAP, Outcome};
use crate::workspace;

/// More than fits under the cap, so that inflating one whole cannot pass.
const BOMB_BYTES: u64 = MEMORY_CAP + 1;

pub(super) fn run(checks: &Checks) -> Result<()> {
    let cases = Cases::write(checks, BOMB_BYTES)?;
    checks.record_each(&cases.all, |case| case.name.clone(), check);
    let calls =
        if cases.was_server_called() { Err(anyhow!("one was")) } else { Ok("none was".into()) };
    checks.record("no URL is followed", calls);
    Ok(())
}

fn check(case: &Case) -> Result<String> {
    let ran = case.command(true)?.stdout(Stdio::null()).output()?;
    let said = String::from_utf8_lossy(&ran.stderr);
    let line = |starts: &[&str], words: &str| {
        let starts_so = |line: &str| starts.iter().any(|start| line.starts_with(start));
        said.lines().find(|line| starts_so(line) && line.contains(words))
    };
    let is_refused = line(&["error"], "").is_some();
    let evidence = match (case.outcome, ran.status.code()) {
        (Outcome::Limit(name), Some(1)) => line(&["error"], name),
        (Outcome::Bounded, Some(1)) if is_refused => line(&["error"], "max_"),
        // Status 1 without an error is a difference that `diff` found.
        (Outcome::Bounded, Some(0 | 1)) | (Outcome::Harmless, Some(0)) => Some("a result"),
        (Outcome::Usage, Some(2)) => line(&["error"], ""),
        (Outcome::Told(words), Some(1)) => line(&["error"], words),
        (Outcome::Told(words), Some(0)) => line(&["dropped", "repaired", "warning"], words),
        _ => None,
    };
    let evidence =
        evidence.with_context(|| format!("not {:?}; {}: {said:.600}", case.outcome, ran.status))?;
    if let Some(output) = &case.output {
        ensure!(output.exists() == ran.status.success(), "the output and the status disagree");
        if output.exists() {
            workspace::output(workspace::sceneport()?.arg("validate").arg(output))
                .context("what it wrote is not valid")?;
        }
    }
    Ok(format!("{evidence:.140}"))
}
