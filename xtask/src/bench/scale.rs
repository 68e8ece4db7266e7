//! Every conversion at 1, 10 and 100 times the size of the school.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use scene_core::{Report, Scene, Transform, Value};

use super::{Bench, Usage, mapped, usage};
use crate::{layers, workspace};

const FORMATS: [&str; 4] = ["frag", "glb", "brz", "g"];
const MIB: f64 = 1024.0 * 1024.0;

/// The sizes are run in turn this many times, since a machine's speed drifts.
const ROUNDS: usize = 2;

/// The slowest conversions lie so close that a small model does not tell which is slowest for a large one.
const CONTENDERS: usize = 3;

/// One size of the model, in every format.
struct Town {
    copies: usize,
    /// The paths, with their raw sizes.
    files: Vec<(PathBuf, f64)>,
}

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (school, _) = sceneport::read(&bench.corpus("fragments/school_arq.frag"))?;
    // The largest size takes long, so profiling may want to stop at 10.
    let largest = std::env::var("SCALE").map_or(Ok(100), |scale| scale.parse())?;
    let sizes = [1, 10, 100].into_iter().filter(|&copies| copies <= largest);
    let towns = sizes.map(|copies| generate(bench, &school, copies)).collect::<Result<Vec<_>>>()?;
    for from in 0..FORMATS.len() {
        FORMATS.into_iter().try_for_each(|to| convert(bench, &towns, from, to))?;
    }
    for Town { copies, files } in towns.iter().skip(1) {
        mapped::measure(bench, &format!("{copies}x"), &files[0].0, &files[3].0)?;
    }
    Ok(())
}

/// Finds the conversions that the command line `EARLIER` is slowest at for ten schools, and runs both
/// in turn on a hundred. The target is for the one that it is slowest at there. Both read files that
/// the earlier one wrote.
pub(super) fn against_earlier(bench: &Bench) -> Result<()> {
    let Some(earlier) = std::env::var_os("EARLIER") else {
        println!("      EARLIER names no command line to compare with");
        return Ok(());
    };
    let (school, _) = sceneport::read(&bench.corpus("fragments/school_arq.frag"))?;
    let path = |name: &str, format: &str| bench.scratch(&format!("{name}.{format}"));
    let convert = |mut command: Command, input: &Path, output: &Path| {
        usage(command.args(["convert", "--quiet"]).arg(input).arg(output))
    };
    let by_earlier = |input: &Path, output: &Path| convert(Command::new(&earlier), input, output);
    let write_town = |copies, formats: &[&str]| {
        let source = path("source", "glb");
        sceneport::write(&copies_of(&school, copies), &source)?;
        formats.iter().try_for_each(|format| by_earlier(&source, &path("town", format)).map(drop))
    };
    write_town(10, &FORMATS)?;
    let mut times = Vec::new();
    for (from, to) in FORMATS.into_iter().flat_map(|from| FORMATS.map(|to| (from, to))) {
        times.push((by_earlier(&path("town", from), &path("converted", to))?.seconds, from, to));
    }
    times.sort_by(|a, b| b.0.total_cmp(&a.0));
    times.truncate(CONTENDERS);
    let is_needed = |format: &&str| times.iter().any(|(_, from, _)| from == format);
    write_town(100, &Vec::from_iter(FORMATS.into_iter().filter(is_needed)))?;
    let mut results = Vec::new();
    for (_, from, to) in times {
        let (input, output) = (path("town", from), path("converted", to));
        let (mut before, mut now) = (Vec::new(), Vec::new());
        for _ in 0..ROUNDS {
            before.push(by_earlier(&input, &output)?);
            fs::remove_file(&output)?;
            now.push(convert(workspace::sceneport()?, &input, &output)?);
            fs::remove_file(&output)?;
        }
        results.push((format!("100x {from} -> {to}"), Usage::mean(&before), Usage::mean(&now)));
    }
    results.sort_by(|a, b| b.1.seconds.total_cmp(&a.1.seconds));
    for (rank, (work, before, now)) in results.into_iter().enumerate() {
        let ratio = before.seconds / now.seconds;
        let figures = format!(
            "{:.1} s and {:.0} MiB; earlier {:.1} s and {:.0} MiB: {ratio:.2}x",
            now.seconds, now.peak_mib, before.seconds, before.peak_mib
        );
        if rank == 0 {
            bench.record(&work, &figures, "3x", ratio >= 3.0);
        } else {
            println!("      {work}: {figures}");
        }
    }
    Ok(())
}

/// Measures one conversion at every size.
fn convert(bench: &Bench, towns: &[Town], from: usize, to: &str) -> Result<()> {
    let output = bench.scratch(&format!("converted.{to}"));
    let mut measured = vec![(Vec::new(), 0.0); towns.len()];
    for round in 0..ROUNDS {
        for (town, (runs, raw)) in towns.iter().zip(&mut measured) {
            let (source, source_mib) = &town.files[from];
            let mut command = workspace::sceneport()?;
            command.args(["convert", "--quiet"]).arg(source).arg(&output);
            for _ in 0..(20 / town.copies).clamp(1, 5) {
                runs.push(usage(&command)?);
            }
            if round == 0 {
                *raw = source_mib + raw_mib(&output)?;
            }
            fs::remove_file(&output)?;
        }
    }
    let mut smaller: Option<Usage> = None;
    for (town, (runs, raw)) in towns.iter().zip(measured) {
        let used = Usage::mean(&runs);
        let share = used.peak_mib / raw;
        let mut figures =
            format!("{:.2} s, {:.0} MiB = {share:.2}x raw", used.seconds, used.peak_mib);
        let mut is_met = share < 3.0;
        if let Some(before) = smaller.replace(used) {
            let (time, memory) = (used.seconds / before.seconds, used.peak_mib / before.peak_mib);
            let user = used.user_seconds / before.user_seconds;
            figures +=
                &format!("; grew {time:.1}x ({user:.1}x outside the kernel) and {memory:.1}x");
            is_met &= time.max(memory) <= 12.0;
        }
        let work = format!(
            "{}x {} ({:.0} MiB raw) -> {to}",
            town.copies, FORMATS[from], town.files[from].1
        );
        bench.record(&work, &figures, "3x raw, 12x", is_met);
    }
    Ok(())
}

/// Writes a town of schools in each format.
fn generate(bench: &Bench, school: &Scene, copies: usize) -> Result<Town> {
    let town = copies_of(school, copies);
    let write = |format| {
        let path = bench.scratch(&format!("town{copies}.{format}"));
        sceneport::write(&town, &path)?;
        Ok((path.clone(), raw_mib(&path)?))
    };
    let files = FORMATS.into_iter().map(write).collect::<Result<Vec<_>>>()?;
    let items = sceneport::scene_fragments::fragments::Model::open(&files[0].0)?.items().len();
    println!("      {copies}x: {} nodes, {items} Fragments items", town.nodes().len());
    Ok(Town { copies, files })
}

pub(super) fn copies_of(school: &Scene, copies: usize) -> Scene {
    let mut town = Scene::new();
    for number in 0..copies {
        town.merge(variant(school, number), &format!("school {number}"), &mut Report::default());
    }
    town
}

/// A school that shares no GUID, shape or text value with the others, so that nothing can be stored once.
pub(super) fn variant(school: &Scene, number: usize) -> Scene {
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
