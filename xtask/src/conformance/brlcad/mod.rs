//! BRL-CAD databases: the container against its inventory, and scenes written as `.g`.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use anyhow::{Context as _, Result, ensure};
use brlcad_v5::{Database, Kind, Object, Record};
use scene_core::{Aspect, Context, ExternalFiles, Scene};
use serde_json::{Value, json};

use super::Checks;

pub(super) mod forms;
pub(super) mod written;

pub(super) fn run(checks: &Checks) -> Result<()> {
    let inventory = checks.expected("brlcad/inventory.json")?;
    let files: Vec<_> = inventory.as_object().context("no inventory")?.iter().collect();
    checks.record_each(
        &files,
        |(name, _)| format!("{name}: inventory, bytes, tops"),
        |(name, expected)| {
            let opened = Database::open(checks.corpus(&format!("brlcad/{name}")));
            let command = match expected["format"].as_str() {
                Some("v4") => "dbupgrade",
                Some("asc") => "asc2g",
                _ => return database(checks, name, &opened?, expected),
            };
            let error = opened.err().context("it was opened")?.to_string();
            ensure!(error.contains(command), "{error}");
            Ok(error)
        },
    );
    let sources = [
        "fragments/school_arq.frag",
        "fragments/school_str-3.4.frag",
        "gltf/NegativeScaleTest.glb",
    ];
    checks.record_each(
        &sources,
        |name| format!("{name} to .g and back"),
        |name| through_g(checks, name),
    );
    Ok(())
}

fn database(
    checks: &Checks,
    name: &str,
    database: &Database<'_>,
    expected: &Value,
) -> Result<String> {
    for (key, found) in inventory(database)? {
        ensure!(expected[key] == found, "{key} is {found}, not {}", expected[key]);
    }
    let path = checks.corpus(&format!("brlcad/{name}"));
    let original = std::fs::read(&path)?;
    ensure!(database.to_bytes() == original, "the written file differs");
    database.objects().try_for_each(|object| same_when_encoded(&object, &original))?;

    let (tops, mut slowest) = (database.tops(), 0.0f64);
    for top in &tops {
        let (mut options, mut context) = (scene_brlcad::ReadOptions::default(), Context::default());
        options.objects = vec![top.name().to_string()];
        context.files = ExternalFiles::Within(path.parent().context("no folder")?.into());
        let start = Instant::now();
        let scene = scene_brlcad::to_scene(database, &options, &mut context)?;
        slowest = slowest.max(start.elapsed().as_secs_f64());
        scene.check()?;
        let report = &context.report;
        let has_failed = report.entries().iter().any(|entry| entry.code == "brlcad-failed-region");
        ensure!(!has_failed, "{top:?}: {report}");
        let is_explained = report.entries().iter().any(|entry| entry.aspect == Aspect::Geometry);
        ensure!(
            scene.geometries().len() > 0 || is_explained || !top.kind().is_geometry(),
            "{top:?} is empty in silence"
        );
    }
    Ok(format!(
        "{} objects; {} tops, the slowest in {slowest:.1} s",
        database.object_count(),
        tops.len()
    ))
}

fn inventory(database: &Database<'_>) -> Result<[(&'static str, Value); 6]> {
    let (mut counts, mut missing) = (BTreeMap::<_, u64>::new(), BTreeSet::new());
    for object in database.objects() {
        *counts.entry(object.kind().name()).or_default() += 1;
        let names = object.references()?.into_iter().filter(|name| !database.contains(name));
        missing.extend(names.map(|name| name.to_string()));
    }
    let tops = database.tops().into_iter();
    let global = database.global();
    Ok([
        ("title", json!(global.title.to_string())),
        ("units", json!(global.units)),
        ("counts", json!(counts)),
        ("tops", tops.map(|top| top.name().to_string()).collect()),
        ("regions", json!(database.objects().filter(Object::is_region).count())),
        ("missing", json!(missing)),
    ])
}

/// Decodes and encodes an object, and looks for the result where the file has the object.
fn same_when_encoded(object: &Object<'_>, file: &[u8]) -> Result<()> {
    let mut record = object.to_record();
    let whole = record.to_bytes()?;
    ensure!(
        file.as_chunks::<8>()
            .0
            .iter()
            .enumerate()
            .any(|(i, start)| { whole.starts_with(start) && file[8 * i..].starts_with(&whole) }),
        "{object:?} has another wrapper"
    );
    record = Record::new("copy", object.body()?);
    let copy = Database::from_bytes([&file[..8], &record.to_bytes()?].concat())?;
    let (old, new) = (object.body_bytes(), copy.object("copy")?.body_bytes());
    // A hyp ends in uninitialised memory, and a vol's text is cut short.
    let is_same = match object.kind() {
        Kind::Hyp => old[..88] == new[..88] && old.len() == new.len(),
        Kind::Vol => new.starts_with(&old[..old.len() - 1]),
        _ => old == new,
    };
    ensure!(is_same, "the body of {object:?} differs");
    Ok(())
}

fn through_g(checks: &Checks, name: &str) -> Result<String> {
    let direct = checks.convert(&checks.corpus(name), &format!("{name}.direct.glb"), &[])?;
    let database = checks.convert(&checks.corpus(name), &format!("{name}.g"), &[])?;
    let figures = checks.measure(&database)?.agree(&checks.measure(&direct)?, 0.001, 0.001)?;
    let back = checks.convert(&database, &format!("{name}.back.glb"), &[])?;
    let labels = |path| -> Result<Vec<_>> {
        let scene: Scene =
            scene_glb::read(&std::fs::read(path)?, &Default::default(), &mut Context::default())?;
        let label = |(id, _): (scene_core::NodeId, _)| {
            (scene[id].name.clone().unwrap_or_default(), scene[id].guid.clone())
        };
        Ok(scene.walk().map(label).collect())
    };
    let (before, after) = (labels(direct)?, labels(back)?);
    ensure!(before == after, "names or GUIDs differ");
    Ok(format!("{figures}; {} names and GUIDs", after.len()))
}
