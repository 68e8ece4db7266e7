//! Every format to every other, through the command line.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use scene_core::Bounds;
use serde_json::Value;

use super::Checks;
use crate::reference::Figures;
use crate::workspace;

const TARGETS: [&str; 4] = ["glb", "brz", "frag", "g"];

pub(super) fn run(checks: &Checks) -> Result<()> {
    sixteen(checks)?;
    let source = checks.convert(&checks.corpus("brlcad/booleans.g"), "booleans.glb", &[])?;
    let volume = signed_volume(checks, &source)?;
    checks.record_each(
        &TARGETS,
        |to| format!("booleans.g keeps its signed volume through {to}"),
        |to| {
            let through = checks.convert(
                &checks.corpus("brlcad/booleans.g"),
                &format!("mirrors.{to}"),
                &["--object", "all", "--level", "0"],
            )?;
            let found = signed_volume(
                checks,
                &checks.convert(&through, &format!("mirrors.{to}.glb"), &[])?,
            )?;
            ensure!(volume > 0.0 && (found / volume - 1.0).abs() < 1e-4, "{found}, not {volume}");
            Ok(format!("{found:.6} m3 (off {:.1e})", (found / volume - 1.0).abs()))
        },
    );
    let textured = ["gltf/TextureCoordinateTest.glb", "gltf/BoxWithSpaces/Box With Spaces.gltf"];
    checks.record_each(
        &textured,
        |name| format!("{name}: textures through brz"),
        |name| textures_survive(checks, name),
    );
    checks.record("school_arq.frag -> glb -> frag: same dump", same_dump(checks));
    Ok(())
}

fn sixteen(checks: &Checks) -> Result<()> {
    let truck = checks.convert(
        &checks.corpus("brlcad/m35.g"),
        "m35-reference.glb",
        &["--object", "component"],
    )?;
    let yard_box = Bounds {
        min: [328_484.880, 31.5, -6_240_703.526],
        max: [328_683.146, 34.481, -6_240_690.097],
    };
    let sources: [(&str, &[&str], Figures); 4] = [
        (
            "fragments/small_test-3.2.frag",
            &[],
            Figures::from_json(
                &checks.expected("fragments/small_test-3.2.expected.json")?["geometry"]["all"],
            )?,
        ),
        // The BRL-CAD suite holds this GLB against the ray tracer.
        ("brlcad/m35.g", &["--object", "component"], checks.measure(&truck)?),
        (
            "brz/sdk-yard.brz",
            &["--origin", "world"],
            Figures { triangles: 1440, area: 2088.07, bounds: Some(yard_box) },
        ),
        (
            "gltf/PrecastStairs.glb",
            &[],
            Figures::from_json(&checks.expected("gltf/expected.json")?["PrecastStairs.glb"])?,
        ),
    ];
    let cases: Vec<_> = sources.iter().flat_map(|source| TARGETS.map(|to| (source, to))).collect();
    checks.record_each(
        &cases,
        |((name, ..), to)| format!("{name} -> {to}"),
        |((name, flags, expected), to)| {
            // Choosing a level sends a .g through a scene too, which gives the bots that are measured.
            let flags =
                if name.ends_with(".g") { &[*flags, &["--level", "0"]].concat() } else { *flags };
            let output =
                checks.convert(&checks.corpus(name), &format!("sixteen {name}.{to}"), flags)?;
            workspace::output(workspace::sceneport()?.arg("validate").arg(&output))
                .context("validate")?;
            checks.measure(&output)?.agree(expected, 1e-3, 1e-3)
        },
    );
    Ok(())
}

fn signed_volume(checks: &Checks, glb: &Path) -> Result<f64> {
    checks.oracle("glb-oracle.mjs", glb, &[])?["geometry"]["signedVolume"]
        .as_f64()
        .context("no volume")
}

fn textures_survive(checks: &Checks, name: &str) -> Result<String> {
    let archive = checks.convert(&checks.corpus(name), &format!("{name}.brz"), &[])?;
    let back = checks.convert(&archive, &format!("{name}.brz.glb"), &[])?;
    checks.measure(&archive)?;
    checks.measure(&back)?;
    let images = |path: PathBuf| {
        let document = glb_builder::Document::open(path)?;
        let colored = document.materials().filter_map(|(_, own)| own.base_color_texture).count();
        let bytes = document.images().map(|id| document.image(id).bytes.into_owned());
        anyhow::Ok((bytes.collect::<std::collections::BTreeSet<_>>(), colored))
    };
    let (before, after) = (images(checks.corpus(name))?, images(back)?);
    ensure!(
        !before.0.is_empty() && before == after,
        "{} images became {}",
        before.0.len(),
        after.0.len()
    );
    Ok(format!("{} images byte for byte, on {} materials", after.0.len(), after.1))
}

/// Every element must be as it was, apart from properties that were added.
fn same_dump(checks: &Checks) -> Result<String> {
    let source = checks.corpus("fragments/school_arq.frag");
    let back = checks.convert(&checks.convert(&source, "dump.glb", &[])?, "dump.frag", &[])?;
    let dump = |file: &Path| checks.oracle("frag-oracle.mjs", file, &["--dump"]);
    let (before, after) = rayon::join(|| dump(&source), || dump(&back));
    let (before, after) = (before?, after?);
    let elements = before.as_object().filter(|all| !all.is_empty()).context("no elements")?;
    ensure!(
        after.as_object().is_some_and(|all| all.keys().eq(elements.keys())),
        "the GUIDs differ"
    );
    let properties =
        |element: &Value| element["properties"].as_array().cloned().unwrap_or_default();
    let (mut kept, mut added) = (0, 0);
    for (guid, old) in elements {
        let new = &after[guid];
        let (old_properties, new_properties) = (properties(old), properties(new));
        let is_same = ["category", "name", "parent"].iter().all(|key| old[key] == new[key]);
        ensure!(
            is_same && old_properties.iter().all(|own| new_properties.contains(own)),
            "{guid}: {old} became {new}"
        );
        kept += old_properties.len();
        added += new_properties.len() - old_properties.len();
    }
    Ok(format!(
        "{} elements, {kept} properties kept, {added} added; {} bytes",
        elements.len(),
        fs::metadata(back)?.len()
    ))
}
