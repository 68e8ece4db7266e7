//! The time that each hostile file takes, with the untrusted limits and with the default ones.

use std::process::Stdio;
use std::time::Instant;

use anyhow::Result;

use super::Bench;
use crate::hostile::Cases;

/// Past the default limit on inflated bytes.
const BOMB_BYTES: u64 = 5 << 30;

pub(super) fn run(bench: &Bench) -> Result<()> {
    for case in &Cases::write(bench, BOMB_BYTES)?.all {
        // A run that crashes or is killed never finishes.
        let seconds = |is_untrusted: bool| {
            let (mut command, start) = (case.command(is_untrusted)?, Instant::now());
            let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
            let has_finished = matches!(status.code(), Some(0..=2));
            anyhow::Ok(if has_finished { start.elapsed().as_secs_f64() } else { f64::INFINITY })
        };
        let (untrusted, default) = (seconds(true)?, seconds(false)?);
        let figures = format!("{untrusted:.2} s untrusted, {default:.2} s by default");
        bench.record(&case.name, &figures, "5 s, 60 s", untrusted <= 5.0 && default <= 60.0);
    }
    Ok(())
}
