//! Python's `convert` against the command line, on the school.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use super::{Bench, RUNS, median, usage};
use crate::workspace;

const SCHOOL: &str = "fragments/school_arq.frag";
/// Python's call may take this many times as long as the command line.
const MAX_RATIO: f64 = 1.1;
/// Prints the seconds of the first call in a new process.
const SCRIPT: &str = "\
import sceneport, sys, time
start = time.perf_counter()
sceneport.convert(*sys.argv[1:])
print(time.perf_counter() - start)";

pub(super) fn run(bench: &Bench) -> Result<()> {
    let python = interpreter(bench)?;
    let fragments = bench.corpus(SCHOOL);
    let ifc = bench.convert(&fragments, "school.ifc", &[])?;
    let conversions = [(&fragments, "glb"), (&fragments, "brz"), (&ifc, "frag")];
    for (input, to) in conversions {
        let outputs = ["python", "command-line"].map(|side| bench.scratch(side).join("school"));
        let [ours, theirs] = outputs.map(|output| output.with_extension(to));
        for folder in [&ours, &theirs].into_iter().filter_map(|output| output.parent()) {
            fs::create_dir_all(folder)?;
        }
        let mut call = Command::new(&python);
        call.args(["-c", SCRIPT]).arg(input).arg(&ours);
        let mut command_line = workspace::sceneport()?;
        command_line.args(["convert", "--quiet"]).arg(input).arg(&theirs);
        let mut time_all = || -> Result<[f64; 3]> {
            let inside = workspace::output(&mut call)?.trim().parse()?;
            Ok([inside, usage(&call)?.seconds, usage(&command_line)?.seconds])
        };
        let runs = (0..RUNS).map(|_| time_all()).collect::<Result<Vec<_>>>()?;
        ensure!(fs::read(&ours)? == fs::read(&theirs)?, "{ours:?} and {theirs:?} differ");
        let [call, process, command_line] =
            [0, 1, 2].map(|side| 1e3 * median(runs.iter().map(|run| run[side])));
        let ratio = call / command_line;
        let figures = format!(
            "{call:.0} ms, command line {command_line:.0} ms: {ratio:.2}×; {process:.0} ms with Python's start"
        );
        let from = input.extension().unwrap_or_default().display();
        let work = format!("the school's .{from} to .{to} in Python");
        bench.record(&work, &figures, "within 10 %", ratio <= MAX_RATIO);
    }
    Ok(())
}

/// The Python that `$SCENEPORT_PYTHON` names, or else a new one with a release build installed.
fn interpreter(bench: &Bench) -> Result<PathBuf> {
    if let Some(python) = std::env::var_os("SCENEPORT_PYTHON") {
        return Ok(python.into());
    }
    let folder = bench.scratch("venv");
    workspace::run(Command::new("python3").args(["-m", "venv", "--without-pip"]).arg(&folder))?;
    let python = folder.join("bin/python");
    let mut install = Command::new("python3");
    install.args(["-m", "pip", "--python"]).arg(&python).args(["install", "--quiet"]);
    workspace::run(install.arg(workspace::root().join("crates/sceneport-py")))?;
    Ok(python)
}
