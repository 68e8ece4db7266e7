//! Every conversion at 1, 10 and 100 times the size of the school.

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use scene_core::{Report, Scene, Transform, Value};

use super::{Bench, Usage, mapped, usage};
use crate::{layers, workspace};

const FORMATS: [&str; 4] = ["frag", "glb", "brz", "g"];
const MIB: f64 = 1024.0 * 1024.0;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (school, _) = sceneport::read(&bench.corpus("fragments/school_arq.frag"))?;
    // The largest size takes long, so profiling may want to stop at 10.
    let largest = std::env::var("SCALE").map_or(Ok(100), |scale| scale.parse())?;
    let mut smaller: Vec<Usage> = Vec::new();
    for copies in [1, 10, 100].into_iter().filter(|&copies| copies <= largest) {
        let sources = generate(bench, &school, copies)?;
        let mut measured = Vec::new();
        for (from, (source, source_mib)) in FORMATS.iter().zip(&sources) {
            for to in FORMATS {
                let (used, output_mib) = convert(
                    source,
                    &bench.scratch(&format!("converted.{to}")),
                    match copies {
                        1 => 5,
                        10 => 3,
                        _ => 2,
                    },
                )?;
                let share = used.peak_mib / (source_mib + output_mib);
                let growth = smaller
                    .get(measured.len())
                    .map(|own| [used.seconds / own.seconds, used.peak_mib / own.peak_mib]);
                let grown = growth.map_or(String::new(), |[time, memory]| {
                    let user = used.user_seconds / smaller[measured.len()].user_seconds;
                    format!("; grew {time:.1}x ({user:.1}x outside the kernel) and {memory:.1}x")
                });
                let figures = format!(
                    "{:.2} s, {:.0} MiB = {share:.2}x raw{grown}",
                    used.seconds, used.peak_mib
                );
                let is_met = share < 3.0 && growth.iter().flatten().all(|&factor| factor <= 12.0);
                bench.record(
                    &format!("{copies}x {from} ({source_mib:.0} MiB raw) -> {to}"),
                    &figures,
                    "3x raw, 12x",
                    is_met,
                );
                measured.push(used);
            }
        }
        smaller = measured;
        if copies > 1 {
            mapped::measure(bench, &format!("{copies}x"), &sources[0].0, &sources[3].0)?;
            println!("      filling {} MiB of new memory: {:.2} s", 40 * copies, fill(40 * copies));
        }
    }
    Ok(())
}

/// The seconds that the system takes to supply memory. On a virtual machine this can grow far
/// faster than the amount does.
fn fill(mebibytes: usize) -> f64 {
    let start = Instant::now();
    let _memory = black_box(vec![1u8; mebibytes << 20]);
    start.elapsed().as_secs_f64()
}

/// Writes a town of schools in each format, and returns the paths with their raw sizes.
fn generate(bench: &Bench, school: &Scene, copies: usize) -> Result<Vec<(PathBuf, f64)>> {
    let mut town = Scene::new();
    for number in 0..copies {
        town.merge(variant(school, number), &format!("school {number}"), &mut Report::default());
    }
    let write = |format| {
        let path = bench.scratch(&format!("town.{format}"));
        sceneport::write(&town, &path)?;
        Ok((path.clone(), raw_mib(&path)?))
    };
    let written = FORMATS.into_iter().map(write).collect::<Result<Vec<_>>>()?;
    let items = sceneport::scene_fragments::fragments::Model::open(&written[0].0)?.items().len();
    println!("      {copies}x: {} nodes, {items} Fragments items", town.nodes().len());
    Ok(written)
}

/// A school that shares no GUID, shape or text value with the others, so that nothing can be stored once.
fn variant(school: &Scene, number: usize) -> Scene {
    let mut copy = school.clone();
    copy.transform_roots(&Transform::from_translation([
        400.0 * (number % 10) as f64,
        0.0,
        200.0 * (number / 10) as f64,
    ]));
    let stretch = Transform::from_scale([1.0 + 1e-4 * number as f64; 3]);
    for (id, geometry) in school.geometries() {
        copy[id] = geometry.transformed(&stretch);
    }
    for (id, _) in school.nodes() {
        let node = &mut copy[id];
        node.guid = node.guid.take().map(|guid| format!("{number:03}{guid}"));
        for property in &mut node.properties {
            if let Value::Text(text) = &property.value {
                property.value = format!("{text} {number}.{}", id.index()).into();
            }
        }
    }
    copy
}

/// The fastest of `runs`, and the output's raw size.
fn convert(source: &Path, output: &Path, runs: usize) -> Result<(Usage, f64)> {
    let mut command = workspace::sceneport()?;
    command.args(["convert", "--quiet"]).arg(source).arg(output);
    let mut all = (0..runs).map(|_| usage(&command)).collect::<Result<Vec<_>>>()?;
    all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let size = raw_mib(output)?;
    fs::remove_file(output)?;
    Ok((all[0], size))
}

/// The size with all compression undone, that of a BRZ's embedded GLBs included.
fn raw_mib(path: &Path) -> Result<f64> {
    let file = fs::read(path)?;
    let outer = layers::inflate(&file, std::io::sink())?.unwrap_or(file.len() as u64) as f64;
    if !layers::is_zip(&file) {
        return Ok(outer / MIB);
    }
    let database = path.with_extension("db");
    layers::inflate(&file, fs::File::create(&database)?)?;
    let query = "SELECT total(size - length(data)) FROM Geometry";
    let gained: f64 =
        rusqlite::Connection::open(&database)?.query_row(query, [], |row| row.get(0))?;
    fs::remove_file(database)?;
    Ok((outer + gained) / MIB)
}
