//! `cargo xtask conformance`: the corpus against expected figures and independent checkers.

use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::reference::Reference;
use crate::{Selection, Suite};

mod brlcad;
mod brlcad_solids;
mod browser;
mod brz;
mod commands;
mod conversions;
mod damage;
mod fragments;
mod gltf;
mod hostile;
pub(crate) mod ifc;
mod mesh;
mod placing;
mod tables;
pub(crate) mod web;

const SUITES: &[Suite<Checks>] = &[
    ("fragments", fragments::run),
    ("brz", brz::run),
    ("gltf", gltf::run),
    ("brlcad", brlcad::run),
    ("brlcad-forms", brlcad::forms::run),
    ("brlcad-written", brlcad::written::run),
    ("brlcad-solids", brlcad_solids::run),
    ("mesh", mesh::run),
    ("web", web::run),
    ("browser", browser::run),
    ("ifc", ifc::run),
    ("ifc-imports", ifc::importer::run),
    ("ifc-written", ifc::written::run),
    ("placing", placing::run),
    ("conversions", conversions::run),
    ("commands", commands::run),
    ("tables", tables::run),
    ("damage", damage::run),
    ("hostile", hostile::run),
];

/// Starts the figures of a check that misses its target for a documented cause, and has not got
/// worse. It is shown and counted apart, and does not fail the run.
const KNOWN_MISS: &str = "known miss: ";

/// The table of results, with the corpus and checkers at hand.
pub(crate) struct Checks {
    reference: Reference,
    passed: AtomicUsize,
    failed: AtomicUsize,
    known: AtomicUsize,
}

impl Deref for Checks {
    type Target = Reference;

    fn deref(&self) -> &Reference {
        &self.reference
    }
}

impl Checks {
    /// Adds a row: the figures that were found, or why the check failed.
    pub(crate) fn record(&self, name: &str, outcome: Result<String>) {
        let (verdict, counter, detail) = match outcome {
            Ok(figures) if figures.starts_with(KNOWN_MISS) => ("miss", &self.known, figures),
            Ok(figures) => ("ok  ", &self.passed, figures),
            Err(error) => ("MISS", &self.failed, format!("{error:#}")),
        };
        counter.fetch_add(1, Relaxed);
        println!("{verdict}  {name:<56} {detail}");
    }

    fn rows(&self) -> usize {
        [&self.passed, &self.failed, &self.known].map(|counter| counter.load(Relaxed)).iter().sum()
    }

    /// Runs `check` for each case on all cores, and adds the rows in order.
    pub(crate) fn record_each<T: Sync>(
        &self,
        cases: &[T],
        name: impl Fn(&T) -> String,
        check: impl Fn(&T) -> Result<String> + Sync,
    ) {
        assert!(!cases.is_empty(), "a check with no cases cannot fail");
        let outcomes: Vec<_> = cases.par_iter().with_max_len(1).map(&check).collect();
        cases.iter().zip(outcomes).for_each(|(case, outcome)| self.record(&name(case), outcome));
    }
}

pub(crate) fn run(selection: &Selection) -> Result<()> {
    let suites = selection.pick(SUITES)?;
    let reference = Reference::open(&selection.dir, "conformance")?;
    let checks = Checks { reference, passed: 0.into(), failed: 0.into(), known: 0.into() };
    for (name, suite) in suites {
        println!("\n== {name}");
        let (start, rows) = (Instant::now(), checks.rows());
        if let Err(error) = suite(&checks) {
            checks.record(name, Err(error));
        } else if checks.rows() == rows {
            checks.record(name, Err(anyhow::anyhow!("the suite checked nothing")));
        }
        println!("      ({:.0} s)", start.elapsed().as_secs_f64());
    }
    let (passed, failed) = (checks.passed.into_inner(), checks.failed.into_inner());
    println!(
        "\n{} known misses; docs/formats/brlcad-meshing.md gives their causes",
        checks.known.into_inner()
    );
    println!("conformance: {passed} passed, {failed} failed");
    ensure!(failed == 0, "{failed} conformance checks missed");
    Ok(())
}
