//! STL and OBJ, against trimesh.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use scene_core::Bounds;
use serde_json::Value;

use super::Checks;
use crate::reference::Figures;
use crate::workspace;

const SCRIPT: &str = "mesh-check.py";

pub(super) fn run(checks: &Checks) -> Result<()> {
    let gltf = checks.expected("gltf/expected.json")?;
    let school = checks.expected("fragments/school_str-3.4.expected.json")?;
    let stairs = Figures::from_json(&gltf["PrecastStairs.glb"])?;
    let sources: [(&str, &[&str], Figures); 4] = [
        ("gltf/PrecastStairs.glb", &[], stairs),
        ("gltf/NegativeScaleTest.glb", &[], Figures::from_json(&gltf["NegativeScaleTest.glb"])?),
        ("fragments/school_str-3.4.frag", &[], Figures::from_json(&school["geometry"]["all"])?),
        ("brz/sdk-yard.brz", &["--origin", "world"], super::brz::YARD),
    ];
    let cases: Vec<_> =
        sources.iter().flat_map(|source| ["stl", "obj"].map(|to| (source, to))).collect();
    checks.record_each(
        &cases,
        |((name, ..), to)| format!("{name} -> {to} -> glb"),
        |((name, flags, expected), to)| {
            let there = checks.convert(&checks.corpus(name), &format!("{name}.{to}"), flags)?;
            // The school's bars are tubes, which every library meshes in its own way.
            let (area, distance) =
                if name.contains("school") { (1e-3, 1e-3) } else { (1e-5, 1e-3) };
            measure(checks, std::slice::from_ref(&there))?[0]
                .0
                .agree(expected, area, distance)
                .context("in trimesh")?;
            let back = checks.convert(&there, &format!("{name}.{to}.glb"), &[])?;
            checks.measure(&back)?.agree(expected, area, distance)
        },
    );
    checks.record_each(
        &["stl", "stl_ascii", "obj"],
        |kind| format!("PrecastStairs as trimesh's {kind} -> glb"),
        |kind| {
            let file = checks.scratch(&format!("trimesh {kind}"));
            let mut export = checks.own_script(SCRIPT)?;
            workspace::output(
                export.arg("export").arg(checks.corpus(sources[0].0)).arg(&file).arg(kind),
            )?;
            let glb =
                checks.convert(&file, &format!("trimesh {kind}.glb"), &["--units=m", "--up=y"])?;
            checks.measure(&glb)?.agree(&stairs, 1e-5, 1e-5)
        },
    );
    let splits = [("m35", "stl"), ("booleans", "stl"), ("booleans", "obj"), ("ktank", "stl")];
    checks.record_each(
        &splits,
        |(model, to)| format!("{model}.g split as {to}"),
        |(model, to)| split(checks, model, to),
    );
    checks.record("TextureCoordinateTest.glb: textures through obj", textures(checks));
    Ok(())
}

/// The figures of each file in the scene's frame, and whether it is closed.
fn measure(checks: &Checks, files: &[PathBuf]) -> Result<Vec<(Figures, bool)>> {
    let printed = workspace::output(checks.own_script(SCRIPT)?.arg("measure").args(files))?;
    let found: Vec<Value> = serde_json::from_str(&printed)?;
    let in_scene = |(file, json): (&PathBuf, &Value)| {
        let mut figures = Figures::from_json(json)?;
        if file.extension() == Some("stl".as_ref()) {
            // Millimetres, with Z up.
            let corners = figures.bounds.iter().flat_map(|bounds| [bounds.min, bounds.max]);
            figures.bounds = Bounds::around(corners.map(|[x, y, z]| [x / 1e3, z / 1e3, -y / 1e3]));
            figures.area /= 1e6;
        }
        Ok((figures, json["closed"] == true))
    };
    files.iter().zip(&found).map(in_scene).collect()
}

/// There is a file for each region that the model's GLB draws, and all are closed.
fn split(checks: &Checks, model: &str, to: &str) -> Result<String> {
    let truth = checks.expected(&format!("brlcad/{model}.truth.json"))?;
    let object = truth["object"].as_str().context("no object")?;
    let (source, stem) =
        (checks.corpus(&format!("brlcad/{model}.g")), format!("split-{model}-{to}"));
    checks.convert(&source, &format!("{stem}.{to}"), &["--object", object, "--split"])?;
    let listed = fs::read_dir(checks.scratch(&stem))?.map(|entry| Ok(entry?.path()));
    let mut files: Vec<PathBuf> = listed.collect::<Result<_>>()?;
    files.retain(|file| file.extension() == Some(to.as_ref()));

    let glb = checks.convert(&source, &format!("{stem}.glb"), &["--object", object])?;
    let whole = &checks.oracle("glb-oracle.mjs", &glb, &[])?["geometry"];
    ensure!(
        whole["placements"] == files.len(),
        "{} files for {} regions",
        files.len(),
        whole["placements"]
    );
    let parts = measure(checks, &files)?;
    let open = files.iter().zip(&parts).filter(|(_, (_, is_closed))| !is_closed);
    let open: Vec<_> = open.filter_map(|(file, _)| file.file_name()).collect();
    ensure!(open.is_empty(), "{} are not closed: {open:?}", open.len());
    let sum = Figures {
        triangles: parts.iter().map(|(part, _)| part.triangles).sum(),
        area: parts.iter().map(|(part, _)| part.area).sum(),
        bounds: Bounds::enclosing(parts.iter().filter_map(|(part, _)| part.bounds)),
    };
    Ok(format!(
        "{} files, all closed; {}",
        files.len(),
        sum.agree(&Figures::from_json(whole)?, 1e-5, 1e-5)?
    ))
}

/// The images are the same bytes, and each corner has the same place on its image.
fn textures(checks: &Checks) -> Result<String> {
    let source = checks.corpus("gltf/TextureCoordinateTest.glb");
    let back =
        checks.convert(&checks.convert(&source, "textured.obj", &[])?, "textured.glb", &[])?;
    checks.measure(&back)?;
    let corners = |file: &Path| {
        let (scene, _) = sceneport::read(file)?;
        let mut corners = BTreeSet::new();
        for ((_, node), world) in scene.nodes().zip(scene.world_transforms()) {
            for mesh in &node.meshes {
                let Some(texture) = mesh.material.and_then(|id| scene[id].textures.first()) else {
                    continue;
                };
                let shape = &scene[mesh.geometry];
                for (position, uv) in shape.positions.iter().zip(&shape.uv_sets[0]) {
                    let [x, y, z] = (world * mesh.transform).apply(position.map(f64::from));
                    let rounded = [x, y, z, uv[0].into(), uv[1].into()]
                        .map(|part| (1e3 * part).round() as i64);
                    corners.insert((rounded, scene[texture.image].bytes.clone()));
                }
            }
        }
        anyhow::Ok(corners)
    };
    let (before, after) = (corners(&source)?, corners(&back)?);
    ensure!(
        !before.is_empty() && before == after,
        "{} corners became {} others",
        before.len(),
        after.len()
    );
    Ok(format!("{} textured corners", after.len()))
}
