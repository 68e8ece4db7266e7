//! What ten times the input costs, in whole conversions on one thread.

use std::process::Command;

use anyhow::Result;
use brlcad_v5::solids::{Arb8, Tgc};
use brlcad_v5::{Builder, Expression, Record};

use super::{Bench, RUNS, median, usage};
use crate::workspace;

/// Sorting and halving cost a little more than ten times, and so do the caches that the larger misses.
const MOST_GROWTH: f64 = 15.0;

/// Makes a database of a size, whose top is `all`.
type Generator = fn(usize) -> Result<Builder>;

/// What is converted, and the smaller of its two sizes.
const BOOLEANS: [(&str, Generator, usize); 5] = [
    ("Unions and subtractions in turn", in_turn, 1000),
    ("A group less a group", group_less_group, 1000),
    ("A group less one solid after another", group_less_solids, 1000),
    ("A plate less cylinders", drilled_plate, 400),
    ("A plate with holes and bosses in turn", studded_plate, 400),
];

pub(super) fn run(bench: &Bench) -> Result<()> {
    for (work, generate, size) in BOOLEANS {
        compare(bench, work, size, |size| {
            let input = bench.scratch(&format!("growth-{size}.g"));
            generate(size)?.save(&input)?;
            let mut convert = workspace::sceneport()?;
            convert.arg("convert").arg(input).arg(bench.scratch("growth.glb"));
            convert.args(["--object", "all"]).env("RAYON_NUM_THREADS", "1");
            Ok(convert)
        })?;
    }
    Ok(())
}

/// Times the commands for `size` and for ten times that, in turn.
fn compare(
    bench: &Bench,
    work: &str,
    size: usize,
    command: impl Fn(usize) -> Result<Command>,
) -> Result<()> {
    let (small, large) = (command(size)?, command(10 * size)?);
    let runs = (0..RUNS).map(|_| Ok((usage(&small)?, usage(&large)?)));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    let growth = median(runs.iter().map(|(small, large)| large.seconds / small.seconds));
    let seconds = median(runs.iter().map(|(_, large)| large.seconds));
    let peak = median(runs.iter().map(|(_, large)| large.peak_mib));
    let figures =
        format!("{growth:.1}x from {size} to {}: {seconds:.2} s, {peak:.0} MiB", 10 * size);
    bench.record(work, &figures, &format!("at most {MOST_GROWTH}x"), growth <= MOST_GROWTH);
    Ok(())
}

fn block([x, y, z]: [f64; 3], [length, width, height]: [f64; 3]) -> Arb8 {
    Arb8::cuboid([x, y, z], [x + length, y + width, z + height])
}

/// One region: a row of overlapping blocks, each drilled before the next is added.
fn in_turn(solids: usize) -> Result<Builder> {
    let (mut builder, mut tree) = (Builder::new(), Expression::member("block0"));
    for i in 0..solids / 2 {
        let (x, y, z) = (20.0 * i as f64, (2 * i % 3) as f64, (2 * i % 5) as f64);
        builder.add(format!("block{i}"), block([x, y, z], [25.0, 20.0, 20.0]))?;
        builder.add(format!("hole{i}"), block([x + 10.0, 5.0, -9.0], [3.0, 4.0, 49.0]))?;
        if i > 0 {
            tree = tree | format!("block{i}");
        }
        tree = tree - format!("hole{i}");
    }
    builder.add_record(&Record::region("all", tree))?;
    Ok(builder)
}

/// The group `parts` of as many regions, and a solid that goes through each.
fn parts_and_holes(count: usize) -> Result<(Builder, Vec<String>)> {
    let mut builder = Builder::new();
    let holes: Vec<String> = (0..count).map(|i| format!("hole{i}")).collect();
    for (i, hole) in holes.iter().enumerate() {
        let x = 20.0 * i as f64;
        builder.add(format!("block{i}"), block([x, 0.0, 0.0], [15.0, 20.0, 20.0]))?;
        builder.add(hole, block([x + 5.0, 5.0, -1.0], [5.0, 5.0, 22.0]))?;
        builder.add_record(&Record::region(format!("part{i}"), format!("block{i}")))?;
    }
    builder.add_record(&Record::group("parts", (0..count).map(|i| format!("part{i}"))))?;
    Ok((builder, holes))
}

fn group_less_group(count: usize) -> Result<Builder> {
    let (mut builder, holes) = parts_and_holes(count)?;
    builder.add_record(&Record::group("holes", holes))?;
    builder.add_record(&Record::new("all", Expression::member("parts") - "holes"))?;
    Ok(builder)
}

fn group_less_solids(count: usize) -> Result<Builder> {
    let (mut builder, holes) = parts_and_holes(count)?;
    let tree = holes.into_iter().fold(Expression::member("parts"), |tree, hole| tree - hole);
    builder.add_record(&Record::new("all", tree))?;
    Ok(builder)
}

fn drilled_plate(holes: usize) -> Result<Builder> {
    plate(holes, false)
}

fn studded_plate(holes: usize) -> Result<Builder> {
    plate(holes, true)
}

/// One region: a square plate with a grid of holes, and perhaps a boss added after each.
fn plate(holes: usize, has_bosses: bool) -> Result<Builder> {
    let columns = holes.isqrt() + 1;
    let (mut builder, mut tree) = (Builder::new(), Expression::member("plate"));
    builder.add("plate", block([0.0; 3], [10.0 * columns as f64, 10.0 * columns as f64, 5.0]))?;
    for i in 0..holes {
        let [x, y] = [i % columns, i / columns].map(|cell| 10.0 * cell as f64 + 4.0);
        builder.add(format!("hole{i}"), Tgc::cylinder([x, y, -1.0], [0.0, 0.0, 7.0], 3.0))?;
        tree = tree - format!("hole{i}");
        if has_bosses {
            let boss = Tgc::cylinder([x + 4.0, y + 4.0, 5.0], [0.0, 0.0, 4.0], 1.0);
            builder.add(format!("boss{i}"), boss)?;
            tree = tree | format!("boss{i}");
        }
    }
    builder.add_record(&Record::region("all", tree))?;
    Ok(builder)
}
