//! `--web` against gltfpack, and tilesets of more and more schools.

use std::process::Command;

use anyhow::Result;
use scene_core::{Report, Scene};

use super::scale::variant;
use super::{Bench, RUNS, Usage, median, usage};
use crate::conformance::web::{MAX_TILE_BYTES, Seen};
use crate::{viewers, workspace};

const SCHOOL: &str = "fragments/school_arq.frag";
/// Ten times the schools may take this many times the time and memory.
const MAX_GROWTH: f64 = 12.0;

pub(super) fn run(bench: &Bench) -> Result<()> {
    against_gltfpack(bench)?;
    let (school, _) = sceneport::read(&bench.corpus(SCHOOL))?;
    let largest = std::env::var("SCALE").map_or(Ok(100), |scale| scale.parse())?;
    let mut smaller = None;
    for copies in [1, 10, 100].into_iter().filter(|&copies| copies <= largest) {
        smaller = Some(tile_town(bench, &school, copies, smaller)?);
    }
    Ok(())
}

/// Its makers' build on npm is WebAssembly. A native one is timed too, if it is on the `PATH`.
fn against_gltfpack(bench: &Bench) -> Result<()> {
    let input = bench.convert(&bench.corpus(SCHOOL), "school.glb", &[])?;
    let output = bench.scratch("packed.glb");
    let mut from_npm = Command::new("node");
    from_npm.arg(viewers::install()?.join("node_modules/gltfpack/cli.js"));
    let mut peers = vec![("gltfpack from npm", from_npm)];
    match Command::new("gltfpack").arg("-v").output() {
        Ok(_) => peers.push(("native gltfpack", Command::new("gltfpack"))),
        Err(_) => println!("      no native gltfpack is on the PATH"),
    }
    for (name, mut peer) in peers {
        peer.args(["-cc", "-i"]).arg(&input).arg("-o").arg(&output);
        let mut ours = workspace::sceneport()?;
        ours.args(["convert", "--quiet", "--web"]).arg(&input).arg(&output);
        let runs = (0..RUNS).map(|_| Ok([usage(&ours)?.seconds, usage(&peer)?.seconds]));
        let runs = runs.collect::<Result<Vec<_>>>()?;
        let [ours, theirs] = [0, 1].map(|side| median(runs.iter().map(|run| run[side])));
        let figures =
            format!("{:.0} ms, {name} {:.0} ms: {:.1}x", 1e3 * ours, 1e3 * theirs, theirs / ours);
        bench.record("the school's GLB --web", &figures, "3x", theirs / ours >= 3.0);
    }
    Ok(())
}

fn tile_town(
    bench: &Bench,
    school: &Scene,
    copies: usize,
    smaller: Option<Usage>,
) -> Result<Usage> {
    let input = bench.scratch("town.frag");
    let mut town = Scene::new();
    for number in 0..copies {
        town.merge(variant(school, number), &format!("school {number}"), &mut Report::default());
    }
    let elements = town.nodes().filter(|(_, node)| !node.meshes.is_empty()).count();
    sceneport::write(&town, &input)?;
    drop(town);
    let tileset = bench.scratch(&format!("town{copies}")).join("tileset.json");
    let used =
        usage(workspace::sceneport()?.args(["convert", "--quiet"]).arg(&input).arg(&tileset))?;
    let seen: Seen = serde_json::from_value(bench.oracle("web-oracle.mjs", &tileset, &[])?)?;
    let largest = seen.contents.iter().map(|content| content.bytes).max().unwrap_or_default();
    let mut is_met =
        seen.problems.is_empty() && seen.areas.len() == elements && largest <= MAX_TILE_BYTES;
    let mut figures = format!(
        "{:.2} s, {:.0} MiB; {} of {elements} elements in {} tiles of at most {largest} B, {} problems",
        used.seconds,
        used.peak_mib,
        seen.areas.len(),
        seen.contents.len(),
        seen.problems.len(),
    );
    if let Some(before) = smaller {
        let (time, memory) = (used.seconds / before.seconds, used.peak_mib / before.peak_mib);
        figures += &format!("; grew {time:.1}x and {memory:.1}x");
        is_met &= time.max(memory) <= MAX_GROWTH;
    }
    bench.record(&format!("{copies} schools as a tileset"), &figures, "2 MB, 12x", is_met);
    Ok(used)
}
