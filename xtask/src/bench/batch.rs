//! Many files in one command, and a million instances from a small file.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::{Bench, median, usage};
use crate::conformance::ifc::models;
use crate::workspace;

const BUILDINGS: usize = 200;
const ROUNDS: usize = 3;
const MEGABYTES_IN_A_MEBIBYTE: f64 = 1.048_576;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let buildings = Vec::from_iter(models(bench, "real")?.into_iter().cycle().take(BUILDINGS));
    let rounds =
        (0..ROUNDS).map(|_| Ok([time(bench, &buildings, "0")?, time(bench, &buildings, "0,1")?]));
    let rounds = rounds.collect::<Result<Vec<_>>>()?;
    let [one, two] = [0, 1].map(|side| median(rounds.iter().map(|round| round[side])));
    let figures = format!("{one:.1} s on one core, {two:.1} s on two: {:.2}x", one / two);
    bench.record(
        &format!("{BUILDINGS} buildings to Fragments"),
        &figures,
        "1.7x",
        one / two >= 1.7,
    );

    let small = workspace::root().join("testdata/house.ifc");
    let [few, many] = [200, 2000].map(|count| time(bench, &vec![small.clone(); count], "0,1"));
    let (few, many) = (few?, many?);
    let figures = format!("{few:.2} s, {many:.2} s: {:.1}x", many / few);
    bench.record("200, then 2,000 inputs with one name", &figures, "15x", many / few <= 15.0);

    for format in ["glb", "frag", "brz", "g", "ifc", "stl", "obj"] {
        let output = bench.scratch(&format!("instances.{format}"));
        let mut command = workspace::sceneport()?;
        command.args(["convert", "--quiet"]).arg(bench.case("growth/dag20.g")).arg(&output);
        // Without this, a database would only be copied.
        command.args(if format == "g" { &["--level", "0"][..] } else { &[] });
        let used = usage(&command)?;
        fs::remove_file(output)?;
        let megabytes = used.peak_mib * MEGABYTES_IN_A_MEBIBYTE;
        let figures = format!("{:.1} s, {megabytes:.0} MB", used.seconds);
        bench.record(&format!("dag20.g -> {format}"), &figures, "800 MB", megabytes <= 800.0);
    }
    Ok(())
}

/// The seconds that a batch takes on these cores. Needs `taskset`.
fn time(bench: &Bench, inputs: &[PathBuf], cores: &str) -> Result<f64> {
    let folder = bench.scratch("batch");
    let mut command = Command::new("taskset");
    command.args(["--cpu-list", cores]).arg(workspace::sceneport()?.get_program());
    command.args(["convert", "--quiet", "--to", "frag", "--out-dir"]).arg(&folder).args(inputs);
    let seconds = usage(&command)?.seconds;
    Ok(fs::remove_dir_all(folder).map(|()| seconds)?)
}
