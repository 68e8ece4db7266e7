//! The IFC that we write, against IfcOpenShell's validator and its meshes.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use scene_core::{CompareOptions, Picks, Property, PropertyEdit, compare};
use sceneport::{Converter, scene_ifc};
use serde_json::Value;

use super::{Checks, printed};
use crate::reference::Figures;

/// The validator is slow, so these are small.
const SOURCES: [&str; 9] = [
    "brlcad/moss.g",
    "brz/office.brz",
    "brz/every-table.brz",
    "fragments/small_test-3.2.frag",
    "gltf/NegativeScaleTest.glb",
    "gltf/MeshPrimitiveModes.gltf",
    "gltf/Unicode❤♻Test.glb",
    "ifc/real/revit-tall-building.ifc",
    "ifc/standard/linear-placement-of-signal.ifc",
];
const EDITED: [&str; 2] =
    ["ifc/real/revit-tall-building.ifc", "ifc/standard/construction-scheduling-task.ifc"];

pub(crate) fn run(checks: &Checks) -> Result<()> {
    checks.record_each(&SOURCES, |name| format!("{name} -> ifc"), |name| is_valid(checks, name));
    checks.record_each(&EDITED, |name| format!("{name} edited"), |name| stays_valid(checks, name));
    Ok(())
}

fn validate(checks: &Checks, file: &Path) -> Result<Value> {
    printed(checks.script("ifc-oracle.py").arg("valid").arg(file))
}

/// It must be valid, have its source's area and box, and differ only as the report says.
fn is_valid(checks: &Checks, name: &str) -> Result<String> {
    let (converter, output) = (Converter::new(), checks.scratch(&format!("{name} written.ifc")));
    let (scene, _) = converter.read(&checks.corpus(name))?;
    let report = converter.write(&scene, &output)?.report;
    let mut found = validate(checks, &output)?;
    ensure!(found["problems"] == serde_json::json!([]), "{:.600}", found["problems"].to_string());
    let mut options = CompareOptions::default();
    options.exact = true;
    for difference in compare(&scene, &converter.read(&output)?.0, &options) {
        let is_named = report.entries().iter().any(|entry| entry.aspect == difference.aspect);
        ensure!(is_named, "the report does not name: {difference}");
    }
    let glb = checks.scratch(&format!("{name} source.glb"));
    // IfcOpenShell's box is that of triangles, and the glTF checker's takes in lines and points.
    let mut surfaces = scene.clone();
    for (id, _) in scene.nodes() {
        surfaces[id].meshes.retain(|mesh| !scene[mesh.geometry].triangles().is_empty());
    }
    converter.write(&surfaces, &glb)?;
    found["triangles"] = found["shapes"].clone();
    Figures::from_json(&found)?.agree(&checks.measure(&glb)?, 1e-5, 1e-4)
}

/// Setting a property on every wall, and extracting one, must add no fault to a file.
fn stays_valid(checks: &Checks, name: &str) -> Result<String> {
    let (input, mut context) = (checks.corpus(name), scene_core::Context::default());
    let model = scene_ifc::Model::open(&input)?;
    let scene = scene_ifc::to_scene(&model, &Default::default(), &mut context)?;
    let is_wall = |node: &scene_core::Node| {
        node.category.as_deref().is_some_and(|it| it.starts_with("IFCWALL"))
    };
    let walls: Vec<_> = scene.nodes().filter(|(_, node)| is_wall(node)).map(|(id, _)| id).collect();
    let first = *walls.first().context("it has no wall")?;
    let tag = |(number, &wall)| {
        PropertyEdit::set(
            wall,
            Property::new("Pset_WallCommon", "Reference", format!("W'{number}")),
        )
    };
    let edits: Vec<_> = walls.iter().enumerate().map(tag).collect();
    let [tagged, part] =
        ["tagged", "part"].map(|what| checks.scratch(&format!("{name} {what}.ifc")));
    scene_ifc::set(&model, &edits, fs::File::create(&tagged)?, &Default::default(), &mut context)?;
    let picks = Picks::new(&scene, |id, _| id == first);
    scene_ifc::extract(
        &model,
        &picks,
        fs::File::create(&part)?,
        &Default::default(),
        &mut context,
    )?;

    let [before, after, extracted] = [&input, &tagged, &part].map(|file| validate(checks, file));
    let (before, after, extracted) = (before?, after?, extracted?);
    let faults = |found: &Value| found["problems"].as_array().map(Vec::len);
    ensure!(
        faults(&after) == faults(&before) && after["bbox"] == before["bbox"],
        "after set: {after}"
    );
    ensure!(
        faults(&extracted) <= faults(&before) && extracted["shapes"] == 1,
        "after extract: {extracted}"
    );
    let truth = checks.scratch(&format!("{name} tagged.json.gz"));
    crate::workspace::output(checks.script("ifc-oracle.py").arg("truth").arg(&tagged).arg(&truth))?;
    let truth: Value =
        serde_json::from_reader(flate2::read::GzDecoder::new(fs::File::open(truth)?))?;
    for edit in &edits {
        let guid = scene[edit.node].guid.as_deref().unwrap_or_default();
        let found = &truth["elements"][guid]["properties"]["Pset_WallCommon"]["Reference"];
        ensure!(found.as_str() == edit.property.value.as_str(), "{guid} has {found}");
    }
    Ok(format!(
        "{} walls tagged, one extracted in {} bytes",
        edits.len(),
        fs::metadata(part)?.len()
    ))
}
