//! The glTF corpus, read into a scene and written again; then building, editing and small cases.

mod building;
mod cases;
mod editing;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use glb_builder::{Document, Severity};
use scene_core::{Context, ExternalFiles};
use scene_glb::WriteOptions;
use serde_json::Value;

use super::Checks;
use crate::reference::Figures;

pub(super) fn run(checks: &Checks) -> Result<()> {
    let expected = checks.expected("gltf/expected.json")?;
    let files: Vec<(&String, &Value)> = expected.as_object().context("no files")?.iter().collect();
    checks.record_each(
        &files,
        |(name, _)| format!("{name} -> scene -> glb"),
        |(name, expected)| {
            let input = checks.corpus(&format!("gltf/{name}"));
            let errors = Document::open(&input)?
                .validate()
                .iter()
                .filter(|fault| fault.severity == Severity::Error)
                .count();
            ensure!(
                (errors == 0) == (expected["validatorErrors"] == 0),
                "validate finds {errors} errors"
            );
            let mut expected: Value = (*expected).clone();
            if name.starts_with("FeatureId") {
                // Each of the four rows of its property table becomes a node with a mesh.
                expected["placements"] = 4.into();
            }
            matches(
                checks,
                &rewrite(checks, &input, name, &WriteOptions::default())?,
                &expected,
                1e-5,
            )
        },
    );

    let repacked = [
        ("BoxWithSpaces/Box With Spaces.gltf", "glb"),
        ("Quantized/AnimatedMorphCube.gltf", "glb"),
        ("OrientationTestMeshopt.glb", "gltf"),
        ("Unicode❤♻Test.glb", "gltf"),
    ];
    checks.record_each(
        &repacked,
        |(name, to)| format!("{name} repacked as {to}"),
        |(name, to)| {
            let output = checks.scratch(&format!("repacked {name}.{to}"));
            Document::open(checks.corpus(&format!("gltf/{name}")))?.save(&output)?;
            matches(checks, &output, &expected[name], 1e-9)
        },
    );

    let mut packed = WriteOptions::default();
    (packed.gpu_instancing, packed.compress) = (true, true);
    let names = [
        "PrecastStairs.glb",
        "NegativeScaleTest.glb",
        "MeshPrimitiveModes.gltf",
        "BoxVertexColors.glb",
    ];
    checks.record_each(
        &names,
        |name| format!("{name} instanced and compressed"),
        |name| {
            let output = rewrite(
                checks,
                &checks.corpus(&format!("gltf/{name}")),
                &format!("packed {name}"),
                &packed,
            )?;
            Ok(format!(
                "{}, {} bytes",
                matches(checks, &output, &expected[name], 1e-4)?,
                fs::metadata(&output)?.len()
            ))
        },
    );
    cases::run(checks);
    building::run(checks)?;
    editing::run(checks, &files)
}

fn rewrite(checks: &Checks, input: &Path, name: &str, options: &WriteOptions) -> Result<PathBuf> {
    let mut context = Context::default();
    context.files = ExternalFiles::Within(input.with_file_name(""));
    let scene = scene_glb::read(&fs::read(input)?, &Default::default(), &mut context)?;
    let output = checks.scratch(&format!("{name}.glb"));
    scene_glb::from_scene(&scene, options, &mut context)?.save(&output)?;
    Ok(output)
}

/// Counts must be equal. Area, volume and box must agree to the fraction `tolerance` of their size.
fn matches(checks: &Checks, output: &Path, expected: &Value, tolerance: f64) -> Result<String> {
    let found = &checks.oracle("glb-oracle.mjs", output, &[])?["geometry"];
    for count in ["placements", "triangles", "lines", "points"] {
        ensure!(
            found[count] == expected[count],
            "{} {count}, not {}",
            found[count],
            expected[count]
        );
    }
    let wanted = Figures::from_json(expected)?;
    let size = wanted.bounds.context("no box")?.diagonal();
    let [ours, theirs] =
        [found, expected].map(|figures| figures["signedVolume"].as_f64().unwrap_or(f64::NAN));
    ensure!((ours - theirs).abs() <= tolerance * wanted.area * size, "volume {ours}, not {theirs}");
    Figures::from_json(found)?.agree(&wanted, tolerance, tolerance * size)
}
