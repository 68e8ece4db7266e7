//! `cargo xtask bench`: our code and each format's own tools, timed in turn.

use std::hint::black_box;
use std::ops::Deref;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};

use crate::reference::Reference;
use crate::{Selection, Suite, workspace};

mod batch;
mod brlcad;
mod brz;
mod fragments;
mod gltf;
mod growth;
mod hostile;
mod ifc;
mod mapped;
mod mesh;
mod node;
mod python;
mod scale;
mod tables;
mod web;

pub(crate) use mapped::look_up;

const SUITES: &[Suite<Bench>] = &[
    ("fragments", fragments::run),
    ("brz", brz::run),
    ("gltf", gltf::run),
    ("brlcad", brlcad::run),
    ("growth", growth::run),
    ("mesh", mesh::run),
    ("web", web::run),
    ("ifc", ifc::run),
    ("node", node::run),
    ("hostile", hostile::run),
    ("tables", tables::run),
    ("python", python::run),
    ("batch", batch::run),
    ("scale", scale::run),
    ("earlier", scale::against_earlier),
];

/// Each figure is the median of this many runs.
pub(crate) const RUNS: usize = 5;

/// The table of timings, with the corpus and the peers at hand.
pub(crate) struct Bench(Reference);

impl Deref for Bench {
    type Target = Reference;

    fn deref(&self) -> &Reference {
        &self.0
    }
}

/// What one run of a program took.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Usage {
    pub(crate) seconds: f64,
    /// The processor time of all threads, without the kernel's.
    pub(crate) user_seconds: f64,
    pub(crate) peak_mib: f64,
}

impl Usage {
    pub(crate) fn mean(runs: &[Self]) -> Self {
        let mean = |of: fn(&Self) -> f64| runs.iter().map(of).sum::<f64>() / runs.len() as f64;
        Self {
            seconds: mean(|run| run.seconds),
            user_seconds: mean(|run| run.user_seconds),
            peak_mib: mean(|run| run.peak_mib),
        }
    }
}

impl Bench {
    /// Prints a row: what was timed, the figures, and whether they meet their target.
    pub(crate) fn record(&self, work: &str, figures: &str, target: &str, is_met: bool) {
        println!("{}  {work:<44} {figures}  [{target}]", if is_met { "met " } else { "MISS" });
    }
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median seconds of `work` on `threads` threads, after one run to warm up.
pub(crate) fn time<T>(threads: usize, mut work: impl FnMut() -> Result<T> + Send) -> Result<f64> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| {
        let runs = (0..=RUNS).map(|_| {
            let start = Instant::now();
            let result = black_box(work()?);
            let seconds = start.elapsed().as_secs_f64();
            drop(result);
            Ok(seconds)
        });
        Ok(median(runs.collect::<Result<Vec<_>>>()?.into_iter().skip(1)))
    })
}

/// Runs a program once, discarding its standard output. Needs GNU time.
pub(crate) fn usage(command: &Command) -> Result<Usage> {
    let log = workspace::target().join("bench-usage.txt");
    let mut timed = Command::new("time");
    timed
        .args(["--format=%U %M", "--output"])
        .arg(&log)
        .arg(command.get_program())
        .args(command.get_args());
    timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    timed
        .current_dir(command.get_current_dir().unwrap_or(".".as_ref()))
        .stdout(std::process::Stdio::null());
    let start = Instant::now();
    workspace::output(&mut timed)?;
    let seconds = start.elapsed().as_secs_f64();
    let printed = std::fs::read_to_string(log)?;
    let (user, kibibytes) = printed.trim().split_once(' ').context("GNU time printed no size")?;
    Ok(Usage { seconds, user_seconds: user.parse()?, peak_mib: kibibytes.parse::<f64>()? / 1024.0 })
}

pub(crate) fn run(selection: &Selection) -> Result<()> {
    let suites = selection.pick(SUITES)?;
    let bench = Bench(Reference::open(&selection.dir, "bench")?);
    for (name, suite) in suites {
        println!("\n== {name}");
        suite(&bench)?;
    }
    Ok(())
}
