//! Meshing BRL-CAD models as a whole process, and reading a million objects, binary and as text.

use std::collections::HashMap;
use std::hint::black_box;
use std::process::Command;

use anyhow::{Context, Result};
use brlcad_v5::solids::{Arb8, Tgc};
use brlcad_v5::{Builder, Database, Expression, Limits, Matrix, Record};

use super::{Bench, RUNS, median, time, usage};
use crate::workspace;

/// A file, an object, and the most units that converting it may take on one thread and on two.
type Model = (&'static str, &'static str, Option<f64>, f64);

const MODELS: [Model; 4] = [
    ("havoc.g", "havoc", Some(2.5), 1.5),
    ("m35.g", "component", Some(1.03), 0.58),
    ("sphflake.g", "depth3.r", None, 2.0),
    ("pinewood.g", "brep_pinewood", None, 3.0),
];
const MOST_MIB: f64 = 250.0;

pub(super) fn run(bench: &Bench) -> Result<()> {
    MODELS.into_iter().try_for_each(|model| convert(bench, model))?;
    open(bench)?;
    read_script(bench)
}

/// Linear growth takes ten times as long. The rest is room for the caches, which the larger misses.
const MOST_GROWTH: f64 = 13.0;

fn read_script(bench: &Bench) -> Result<()> {
    let seconds = |objects| {
        let mut text = Vec::new();
        generate(objects)?.database().write_asc(&mut text)?;
        anyhow::Ok((time(1, || Ok(Database::import(&text, &Limits::default())?))?, text.len()))
    };
    let ((small, _), (large, bytes)) = (seconds(100_000)?, seconds(1_000_000)?);
    let figures =
        format!("{large:.2} s for {} MB, {:.1}x a tenth of it", bytes / 1_000_000, large / small);
    let target = format!("at most {MOST_GROWTH}x");
    bench.record(
        "Read an .asc of a million objects",
        &figures,
        &target,
        large <= MOST_GROWTH * small,
    );
    Ok(())
}

/// Times are in units of compressing one file with `xz`, as BRL-CAD's own converters were timed.
fn convert(bench: &Bench, (file, object, most_on_one, most_on_two): Model) -> Result<()> {
    let mut unit = Command::new("xz");
    unit.args(["-T1", "-6", "-c"]).arg(bench.corpus("brlcad/pinewood.g"));
    let mut ours = workspace::sceneport()?;
    ours.arg("convert")
        .arg(bench.corpus(&format!("brlcad/{file}")))
        .arg(bench.scratch("model.glb"));
    ours.args(["--object", object]);
    let mut runs = Vec::new();
    for _ in 0..RUNS {
        let one = usage(ours.env("RAYON_NUM_THREADS", "1"))?;
        runs.push((usage(&unit)?.seconds, [one, usage(ours.env("RAYON_NUM_THREADS", "2"))?]));
    }
    let [one, two] =
        [0, 1].map(|at| median(runs.iter().map(|(unit, ours)| ours[at].seconds / unit)));
    let seconds = median(runs.iter().map(|(_, [_, two])| two.seconds));
    let peak = median(runs.iter().map(|(_, [_, two])| two.peak_mib));
    let figures =
        format!("{one:.2} units on one thread, {two:.2} on two ({seconds:.2} s), {peak:.0} MiB");
    let on_one = most_on_one.map(|most| format!("{most} on one, ")).unwrap_or_default();
    let target = format!("{on_one}{most_on_two} on two");
    let is_met =
        most_on_one.is_none_or(|most| one <= most) && two <= most_on_two && peak < MOST_MIB;
    bench.record(&format!("{file} {object} to GLB"), &figures, &target, is_met);
    Ok(())
}

/// A database of about `objects` objects: drilled plates, each its own region, in groups.
fn generate(objects: usize) -> Result<Builder> {
    const GROUP: usize = 100;
    let mut builder = Builder::new();
    let parts = objects / 3;
    for part in 0..parts {
        let [plate, hole] = ["plate", "hole"].map(|kind| format!("{kind}{part}.s"));
        builder.add(&plate, Arb8::cuboid([0.0; 3], [80.0 + (part % 17) as f64, 40.0, 5.0]))?;
        builder.add(&hole, Tgc::cylinder([20.0, 20.0, -1.0], [0.0, 0.0, 7.0], 4.0))?;
        let region = Record::region(format!("part{part}.r"), Expression::member(plate) - hole);
        builder.add_record(&region.with_color([(part % 256) as u8, 120, 60]))?;
    }
    let groups = parts.div_ceil(GROUP);
    for group in 0..groups {
        let placed = |part: usize| {
            let offset = [100.0 * (part % GROUP) as f64, 50.0 * group as f64, 0.0];
            Expression::placed(format!("part{part}.r"), Matrix::from_translation(offset))
        };
        builder.add_record(&Record::group(
            format!("row{group}"),
            (group * GROUP..parts.min((group + 1) * GROUP)).map(placed),
        ))?;
    }
    builder.add_record(&Record::group("all", (0..groups).map(|group| format!("row{group}"))))?;
    Ok(builder)
}

#[allow(unsafe_code)]
fn open(bench: &Bench) -> Result<()> {
    let (path, builder) = (bench.scratch("million.g"), generate(1_000_000)?);
    builder.save(&path)?;
    let names: Vec<&[u8]> = builder.database().objects().map(|object| &**object.name()).collect();
    let peer = time(1, || {
        let index: HashMap<&[u8], usize> = names.iter().copied().zip(0..).collect();
        Ok((std::fs::read(&path)?, index))
    })?;
    let look_up = |database: Database<'static>| {
        black_box(database.get("part123456.r").context("the part is missing")?.body()?);
        Ok(database)
    };
    let loaded = time(1, || look_up(Database::open(&path)?))?;
    // SAFETY: the file is this benchmark's own, and nothing writes to it any more.
    let mapped = time(1, || look_up(unsafe { Database::open_mapped(&path, &Limits::default()) }?))?;
    let figures = format!(
        "{:.0} ms, {:.2}x reading and hashing; {:.0} ms mapped",
        1e3 * loaded,
        loaded / peer,
        1e3 * mapped
    );
    bench.record(
        "Open a million objects, look one up",
        &figures,
        "at most 3x",
        loaded <= 3.0 * peer,
    );
    Ok(std::fs::remove_file(path)?)
}
