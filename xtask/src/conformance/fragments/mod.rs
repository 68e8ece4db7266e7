//! The Fragments corpus against That Open's figures, and our files in That Open's library.

mod editing;
mod reading;
mod shapes;

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use fragments::{Error, Model, Severity};
use serde_json::Value;

use super::Checks;
use crate::reference::Figures;

/// The files that can be read, without their extension.
pub(super) const READABLE: [&str; 11] = [
    "school_arq",
    "school_str-3.0",
    "school_str-3.4",
    "small_road-3.1",
    "small_road-3.4",
    "small_test-3.1",
    "small_test-3.2",
    "small_test-pre3.0-raw",
    "made-big_shell",
    "made-subset",
    "made-wall_grid_indexes",
];

pub(super) fn source(checks: &Checks, name: &str) -> PathBuf {
    checks.corpus(&format!("fragments/{name}.frag"))
}

pub(super) fn expected(checks: &Checks, name: &str) -> Result<Value> {
    checks.expected(&format!("fragments/{name}.expected.json"))
}

pub(super) fn expected_figures(checks: &Checks, name: &str) -> Result<Figures> {
    Figures::from_json(&expected(checks, name)?["geometry"]["all"])
}

pub(super) fn run(checks: &Checks) -> Result<()> {
    checks.record_each(
        &READABLE,
        |name| format!("{name} read"),
        |name| reading::check(checks, name),
    );
    checks.record(
        "legacy_group-2.0 read",
        match Model::open(source(checks, "legacy_group-2.0")) {
            Err(Error::LegacyGroup) => Ok("refused by name".into()),
            other => Err(anyhow::anyhow!("{other:?}")),
        },
    );
    checks.record_each(&READABLE, |name| format!("{name} saved"), |name| saved(checks, name));
    let conversions: [(&str, &[&str]); 4] = [
        ("brlcad/m35.g", &["--object", "component"]),
        ("brlcad/booleans.g", &[]),
        ("brz/sdk-yard.brz", &[]),
        ("gltf/NegativeScaleTest.glb", &[]),
    ];
    checks.record_each(
        &conversions,
        |(name, _)| format!("{name} -> frag"),
        |(name, options)| converted(checks, name, options),
    );
    shapes::run(checks);
    editing::run(checks);
    checks.record("school_arq -> glb", school_as_glb(checks));
    checks.record("small_road-3.4 -> glb -> frag", road_through_glb(checks));
    Ok(())
}

/// Holds a file against `wanted` as the library draws it, and again after its editor has saved it.
/// With `in_world`, `wanted` is where the model lay before `coordinates` moved it.
fn loads(checks: &Checks, file: &Path, wanted: &Figures, in_world: bool) -> Result<String> {
    let broken = Model::open(file)?.validate();
    let is_fault = |found: &&fragments::Violation| {
        found.severity == Severity::Error || found.rule == "editable"
    };
    if let Some(violation) = broken.iter().find(is_fault) {
        anyhow::bail!("{violation}");
    }
    let mut said = String::new();
    for options in [&["--resave"][..], &[]] {
        let seen = checks.oracle("frag-oracle.mjs", file, options)?;
        let shift: [f64; 3] = serde_json::from_value(seen["coordinates"]["position"].clone())?;
        let back = if in_world { shift.map(|part| -part) } else { [0.0; 3] };
        let found = Figures::from_json(&seen["geometry"]["all"])?.moved(back);
        said = found.agree(wanted, 1e-4, 1e-3).with_context(|| format!("with {options:?}"))?;
    }
    Ok(said)
}

/// A current file that is saved as it is keeps its bytes, so the library is given the rebuilt one.
fn saved(checks: &Checks, name: &str) -> Result<String> {
    let model = Model::open(source(checks, name))?;
    let (plain, rebuilt) = (
        checks.scratch(&format!("{name} saved.frag")),
        checks.scratch(&format!("{name} rebuilt.frag")),
    );
    model.save(&plain)?;
    model.edit()?.save(&rebuilt)?;
    let (again, edited) = (Model::open(plain)?, Model::open(&rebuilt)?);
    ensure!(
        [model.raw_bytes(), edited.raw_bytes()].contains(&again.raw_bytes()),
        "saving made a third form"
    );
    let known = |item: fragments::Item<'_>| {
        let (attributes, relations) =
            (Vec::from_iter(item.attributes()), Vec::from_iter(item.relations()));
        format!("{item:?} {:?} {:?} {attributes:?} {relations:?}", item.guid(), item.parent())
    };
    for item in model.items().filter(|item| item.category().is_some()) {
        ensure!(edited.item(item.id()).map(known) == Some(known(item)), "{item:?} changed");
    }
    ensure!(edited.indexes().eq(model.indexes()), "the indexes changed");
    ensure!(edited.alignments().eq(model.alignments()), "the alignments changed");
    loads(checks, &rebuilt, &expected_figures(checks, name)?, false)
}

fn converted(checks: &Checks, name: &str, options: &[&str]) -> Result<String> {
    let input = checks.corpus(name);
    let wanted = match input.extension().and_then(|extension| extension.to_str()) {
        Some("brz") => super::brz::YARD,
        // A `.g` has no triangles of its own, so its GLB stands for it.
        Some("g") => {
            checks.measure(&checks.convert(&input, &format!("{name} for frag.glb"), options)?)?
        }
        _ => checks.measure(&input)?,
    };
    loads(checks, &checks.convert(&input, &format!("{name}.frag"), options)?, &wanted, true)
}

/// The GUID, category and name of the school's first wall.
pub(super) fn school_wall(checks: &Checks) -> Result<[String; 3]> {
    let model = Model::open(source(checks, "school_arq"))?;
    let wall = model.items_in_category("IFCWALLSTANDARDCASE").next().context("no wall")?;
    let texts = [wall.guid().map(Into::into), wall.category().map(Into::into), wall.name()];
    Ok(texts.map(|text| text.unwrap_or_default().into_owned()))
}

fn school_as_glb(checks: &Checks) -> Result<String> {
    let output = checks.convert(&source(checks, "school_arq"), "school_arq.glb", &[])?;
    let glb = std::fs::read(&output)?;
    let json: Value = serde_json::Deserializer::from_slice(&glb[20..])
        .into_iter()
        .next()
        .context("no JSON")??;
    let [guid, category, name] = school_wall(checks)?;
    let mut nodes = json["nodes"].as_array().into_iter().flatten();
    let wall = nodes.find(|node| node["extras"]["guid"] == guid).context("the wall is missing")?;
    ensure!(wall["name"] == name && wall["extras"]["category"] == category, "the wall is {wall}");
    checks.measure(&output)?.agree(&expected_figures(checks, "school_arq")?, 1e-3, 1e-3)
}

fn road_through_glb(checks: &Checks) -> Result<String> {
    const NAME: &str = "small_road-3.4";
    let glb = checks.convert(&source(checks, NAME), "road.glb", &[])?;
    let output = checks.convert(&glb, "road again.frag", &[])?;
    let (before, after) = (Model::open(source(checks, NAME))?, Model::open(&output)?);
    ensure!(
        after.alignments().count() == 2 && after.alignments().eq(before.alignments()),
        "the alignments changed"
    );
    ensure!(after.crs().is_some() && after.crs() == before.crs(), "the CRS is {:?}", after.crs());
    let shift: [f64; 3] =
        serde_json::from_value(expected(checks, NAME)?["coordinates"]["position"].clone())?;
    let kept = after.coordinates().position;
    ensure!(
        (0..3).all(|axis| (kept[axis] - shift[axis]).abs() < 1e-3),
        "the coordinates are {kept:?}"
    );
    loads(checks, &output, &expected_figures(checks, NAME)?.moved(shift.map(|part| -part)), true)
}
