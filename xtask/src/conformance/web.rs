//! The output for browsers, as `web-oracle.mjs` draws and picks it.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use scene_core::{Bounds, Value};
use serde::Deserialize;

use super::Checks;
use crate::workspace;

const MAX_DRAWS: u64 = 100;
const MAX_AREA_ERROR: f64 = 0.05;
pub(crate) const MAX_TILE_BYTES: u64 = 2_000_000;
const SCHOOL: &str = "fragments/school_arq.frag";
const SCHOOL_ELEMENTS: usize = 5512;
const SCHOOL_MAX_GZIPPED: usize = 1_000_000;

/// On the equator at 90° east, east is −X, up is Y and north is Z from the Earth's centre.
const ANCHOR: &str = "90,0,0";
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;

/// What `web-oracle.mjs` prints.
#[derive(Deserialize)]
pub(crate) struct Seen {
    draws: u64,
    pub(crate) areas: HashMap<String, f64>,
    bbox: Bounds,
    pub(crate) contents: Vec<Content>,
    pub(crate) problems: Vec<String>,
}

#[derive(Deserialize)]
pub(crate) struct Content {
    pub(crate) bytes: u64,
    triangles: u64,
}

pub(super) fn run(checks: &Checks) -> Result<()> {
    let models = [SCHOOL, "fragments/school_str-3.4.frag", "fragments/small_road-3.4.frag"];
    checks.record_each(
        &models,
        |model| format!("{model} --web, and as a tileset"),
        |model| deliver(checks, model),
    );
    checks.record("school_arq --web reads back the same", reads_back(checks));
    checks.record("school_str --lods 2 as a tileset and as BRZ", levels(checks));
    checks.record("another tool's features become elements", foreign_features(checks));
    Ok(())
}

fn see(checks: &Checks, file: &Path) -> Result<Seen> {
    Ok(serde_json::from_value(checks.oracle("web-oracle.mjs", file, &[])?)?)
}

/// The model as plain glTF, in which each element is a node with its GUID.
fn see_plain(checks: &Checks, model: &str, name: &str) -> Result<Seen> {
    see(checks, &checks.convert(&checks.corpus(model), &format!("{name} plain.glb"), &[])?)
}

/// The largest share by which the area of a pick differs.
fn area_error(found: &Seen, wanted: &Seen) -> Result<f64> {
    ensure!(
        found.areas.len() == wanted.areas.len(),
        "{} of {} elements",
        found.areas.len(),
        wanted.areas.len()
    );
    let mut worst: f64 = 0.0;
    for (guid, wanted) in &wanted.areas {
        let area = found.areas.get(guid).with_context(|| format!("{guid:?} cannot be picked"))?;
        let error = (area - wanted).abs() / wanted.max(f64::MIN_POSITIVE);
        ensure!(error <= MAX_AREA_ERROR, "{guid:?} has {area} m², not {wanted}");
        worst = worst.max(error);
    }
    Ok(worst)
}

fn deliver(checks: &Checks, model: &str) -> Result<String> {
    let wanted = see_plain(checks, model, model)?;
    let glb = checks.convert(
        &checks.corpus(model),
        &format!("{model} web.glb"),
        &["--web", "--properties", "none"],
    )?;
    let found = see(checks, &glb)?;
    let error = area_error(&found, &wanted)?;
    ensure!(found.draws <= MAX_DRAWS, "{} draw calls", found.draws);
    ensure!(found.bbox.distance(&wanted.bbox) <= 1e-3, "the box is {:?}", found.bbox);
    checks.measure(&glb).context("the validator")?;
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(&fs::read(&glb)?)?;
    let gzipped = gzip.finish()?.len();
    if model == SCHOOL {
        ensure!(
            found.areas.len() == SCHOOL_ELEMENTS && !found.areas.contains_key(""),
            "{} elements",
            found.areas.len()
        );
        ensure!(gzipped <= SCHOOL_MAX_GZIPPED, "{gzipped} bytes after gzip");
    }
    let tiles = tileset(checks, model, model, &[], &wanted)?;
    let largest = tiles.contents.iter().map(|content| content.bytes).max().unwrap_or_default();
    Ok(format!(
        "{} elements, areas within {:.1} %; {} of {} draws, {gzipped} B gzipped; {} tiles, at most {largest} B",
        found.areas.len(),
        100.0 * error,
        found.draws,
        wanted.draws,
        tiles.contents.len(),
    ))
}

fn tileset(
    checks: &Checks,
    model: &str,
    name: &str,
    options: &[&str],
    wanted: &Seen,
) -> Result<Seen> {
    let arguments = [&["--to", "3dtiles", "--anchor", ANCHOR, "--heading", "0"], options].concat();
    let folder = checks.convert(&checks.corpus(model), &format!("{name} tileset"), &arguments)?;
    let found = see(checks, &folder.join("tileset.json"))?;
    ensure!(found.problems.is_empty(), "{:?}", found.problems);
    ensure!(
        found.contents.iter().all(|content| content.bytes <= MAX_TILE_BYTES),
        "a tile is over 2 MB"
    );
    area_error(&found, wanted).context("in the tileset")?;
    let on_earth = wanted.bbox.corners().map(|[x, y, z]| [-x, EQUATORIAL_RADIUS + y, -z]);
    let off = Bounds::around(on_earth).context("no box")?.distance(&found.bbox);
    ensure!(off <= 1e-3, "the tileset is {off} m from its place");
    checks.measure(&folder.join("tiles/0.glb")).context("the validator, on the first tile")?;
    Ok(found)
}

fn reads_back(checks: &Checks) -> Result<String> {
    let glb = checks.convert(&checks.corpus(SCHOOL), "school web.glb", &["--web"])?;
    checks.measure(&glb).context("the validator")?;
    workspace::output(workspace::sceneport()?.arg("diff").arg(checks.corpus(SCHOOL)).arg(&glb))?;
    Ok("no difference, within 1 mm".into())
}

fn levels(checks: &Checks) -> Result<String> {
    const MODEL: &str = "fragments/school_str-3.4.frag";
    let wanted = see_plain(checks, MODEL, "levels")?;
    let tiles = tileset(checks, MODEL, "levels", &["--lods", "2"], &wanted)?;
    let brz = checks.convert(&checks.corpus(MODEL), "levels.brz", &["--lods", "2"])?;
    let finest = checks.measure(&brz)?;
    let coarsest = checks.measure(&checks.convert(&brz, "level 2.glb", &["--level", "2"])?)?;
    ensure!(coarsest.triangles < finest.triangles, "level 2 has {} triangles", coarsest.triangles);
    ensure!(coarsest.area >= 0.8 * finest.area, "level 2 has {} m²", coarsest.area);
    let stored: u64 = tiles.contents.iter().map(|content| content.triangles).sum();
    ensure!(stored > finest.triangles, "the tileset has no coarser tile");
    Ok(format!("{} triangles, {} at level 2", finest.triangles, coarsest.triangles))
}

/// The sample is four squares of 0.45 m, each with a vector.
fn foreign_features(checks: &Checks) -> Result<String> {
    let (scene, report) =
        sceneport::read(&checks.corpus("gltf/FeatureIdAttributeAndPropertyTable.gltf"))?;
    ensure!(report.losses().next().is_none(), "{report}");
    let features = scene.children(scene.roots()[0]);
    ensure!(features.len() == 4, "{} features", features.len());
    for &feature in features {
        let area = scene.measure_node(feature)?.area;
        ensure!((area - 0.45 * 0.45).abs() < 1e-6, "a feature has {area} m²");
        let vector = scene[feature].property("exampleMetadataClass", "example_VEC3_FLOAT32");
        ensure!(
            matches!(vector, Some(Value::List(parts)) if parts.len() == 3),
            "a feature has {vector:?}"
        );
    }
    Ok("4 elements, each with its vector".into())
}
