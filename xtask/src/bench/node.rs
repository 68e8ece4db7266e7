//! The npm package under Node: IFC to Fragments against That Open's importer, and its size.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use super::{Bench, RUNS, median};
use crate::conformance::ifc::{models, unzipped};
use crate::workspace;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let package = package()?;
    let output = bench.scratch("converted.frag");
    let mut ours = 0.0;
    let mut theirs = 0.0;
    let mut least = f64::INFINITY;
    for file in models(bench, "real")? {
        let file = unzipped(bench, &file)?;
        let peer =
            seconds(&bench.oracle("ifc-import.mjs", &file, &[&output.to_string_lossy()])?)?;
        // Each run is a new process, so that nothing is compiled yet.
        let runs = (0..RUNS).map(|_| {
            let mut script = bench.own_script("npm-convert.mjs")?;
            let printed = workspace::output(script.args([&package, &file, &output]))?;
            seconds(&serde_json::from_str(&printed)?)
        });
        let taken = median(runs.collect::<Result<Vec<_>>>()?);
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        println!("      {name:<44} {taken:.2} s, peer {peer:.2} s: {:.1}×", peer / taken);
        ours += taken;
        theirs += peer;
        least = least.min(peer / taken);
    }
    let ratio = theirs / ours;
    let figures =
        format!("{ours:.2} s, peer {theirs:.1} s: {ratio:.1}×, and at least {least:.1}× on each");
    bench.record("the real IFC files to Fragments", &figures, "2× faster", ratio >= 2.0);
    ["full", "light"].into_iter().try_for_each(|entry| print_size(&package, entry))
}

/// The built package that `$SCENEPORT_NPM` names, or else an optimised build.
fn package() -> Result<PathBuf> {
    if let Some(folder) = std::env::var_os("SCENEPORT_NPM") {
        return Ok(fs::canonicalize(folder)?);
    }
    workspace::run(workspace::ci_script("javascript").args(["npm", "run", "build"]))?;
    Ok(workspace::root().join("crates/sceneport-js"))
}

fn seconds(printed: &Value) -> Result<f64> {
    Ok(printed["ms"].as_f64().context("the script gave no time")? / 1e3)
}

fn print_size(package: &Path, entry: &str) -> Result<()> {
    let module = package.join(format!("dist/wasm/{entry}.wasm"));
    let whole = fs::metadata(&module)?.len() as f64 / 1e6;
    let gzip = Command::new("gzip").args(["--best", "--stdout"]).arg(module).output()?;
    let packed = gzip.stdout.len() as f64 / 1e6;
    println!("      {:<44} {whole:.1} MB, {packed:.1} MB with gzip", format!("{entry}.wasm"));
    Ok(())
}
