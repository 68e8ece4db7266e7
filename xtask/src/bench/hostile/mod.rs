//! Files that are built to cost much, each under a memory cap of 2 GiB with the untrusted limits,
//! and again with the default ones.

mod brlcad;
mod brz;
mod fragments;
mod gltf;

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::Bench;
use crate::workspace;

/// Deeper than any stack.
const DEEP: usize = 100_000;
/// Past the default limit on inflated bytes.
const BOMB_BYTES: u64 = 5 << 30;

/// What a file is, and its bytes.
type Case = (String, Vec<u8>);

pub(super) fn run(bench: &Bench) -> Result<()> {
    // What a name that leaves the folder would find, if it were followed.
    let (folder, outside) = (bench.scratch("hostile"), bench.scratch("outside.bin"));
    fs::create_dir_all(&folder)?;
    fs::write(&outside, [1; 36])?;
    workspace::run(
        std::process::Command::new("ln").arg("-s").arg(&outside).arg(folder.join("link.bin")),
    )?;
    let names =
        ["../outside.bin", &outside.to_string_lossy(), "link.bin", "https://example.invalid/a.bin"];

    let input = folder.join("input");
    for (name, bytes) in
        [fragments::cases()?, brz::cases(bench)?, gltf::cases(&names), brlcad::cases(&names)]
            .concat()
    {
        fs::write(&input, bytes)?;
        measure(bench, &name, &input, &[])?;
    }
    measure(bench, "a zero tolerance", &bench.corpus("brlcad/moss.g"), &["--chord=0"])?;
    measure(bench, "a tolerance of 1e-300", &bench.corpus("brlcad/moss.g"), &["--chord=1e-300"])
}

fn measure(bench: &Bench, name: &str, input: &Path, flags: &[&str]) -> Result<()> {
    // A file that stays in its format is only copied.
    let output = if name.starts_with("glTF") { "hostile.brz" } else { "hostile.glb" };
    let attempt = |untrusted: bool| {
        let mut command = workspace::capped_sceneport(untrusted.then_some(2 << 30))?;
        command
            .arg("convert")
            .arg(input.file_name().unwrap_or_default())
            .arg(bench.scratch(output));
        let start = Instant::now();
        let ran = command
            .args(flags)
            .args(untrusted.then_some("--untrusted"))
            .current_dir(input.with_file_name(""))
            .output()?;
        let said = String::from_utf8_lossy(&ran.stderr)
            .lines()
            .find(|line| !line.starts_with("note") && !line.contains("_GLOBAL"))
            .map(str::to_owned);
        anyhow::Ok((
            ran.status.code().filter(|code| (0..=2).contains(code)),
            start.elapsed().as_secs_f64(),
            said,
        ))
    };
    let ((code, seconds, said), (default_code, default_seconds, _)) =
        (attempt(true)?, attempt(false)?);
    let figures = format!(
        "{seconds:.2} s, {default_seconds:.2} s; exit {code:?}, {default_code:?}: {:.170}",
        said.unwrap_or_default()
    );
    bench.record(
        name,
        &figures,
        "5 s, 60 s",
        code.and(default_code).is_some() && seconds <= 5.0 && default_seconds <= 60.0,
    );
    Ok(())
}
