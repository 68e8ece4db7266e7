//! The BRZ corpus against its stated results, and our archives against the checker.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use brz::{Archive, Severity};
use rayon::prelude::*;
use scene_core::{Bounds, Context};
use serde_json::Value;

use super::{Checks, fragments};
use crate::reference::Figures;

const OFFICE: Figures = Figures {
    triangles: 48,
    area: 34.102,
    bounds: Some(Bounds { min: [-2.0, 0.0, -1.5], max: [2.0, 1.22, 1.5] }),
};
pub(super) const YARD: Figures = Figures {
    triangles: 1440,
    area: 2088.07,
    bounds: Some(Bounds {
        min: [328_484.880, 31.5, -6_240_703.526],
        max: [328_683.146, 34.481, -6_240_690.097],
    }),
};

/// A file, its entities, words that its warnings must have, and whether it passes validation.
type Case = (&'static str, usize, &'static [&'static str], bool);

const CORPUS: [Case; 8] = [
    ("office", 5, &[], true),
    ("office-stored-zip64", 5, &[], true),
    ("office-wal", 5, &[], true),
    ("office-finder", 5, &["model.db"], false),
    ("office-filepath", 5, &["Nextspace would drop"], false),
    ("office-cycle", 5, &["Desk", "Monitor"], false),
    ("every-table", 9, &[], true),
    ("sdk-yard", 124, &[], true),
];

pub(super) fn run(checks: &Checks) -> Result<()> {
    checks.record_each(
        &CORPUS,
        |case| format!("{}.brz read, saved and repaired", case.0),
        |case| read(checks, case),
    );
    checks.record(
        "refuse-bare-database.brz",
        match Archive::open(checks.corpus("brz/refuse-bare-database.brz")) {
            Err(error) if error.to_string().contains("must be zipped") => {
                Ok("refused by name".into())
            }
            other => Err(anyhow::anyhow!("{other:?}")),
        },
    );
    checks.record_each(
        &fragments::READABLE,
        |name| format!("{name} -> brz"),
        |name| {
            let output =
                checks.convert(&fragments::source(checks, name), &format!("{name}.brz"), &[])?;
            passes(checks, &output, &fragments::expected_figures(checks, name)?)
        },
    );
    let vehicles = [("m35.g", "component"), ("havoc.g", "havoc")];
    checks.record_each(
        &vehicles,
        |(name, _)| format!("{name} -> brz"),
        |(name, object)| {
            let (input, options) = (checks.corpus(&format!("brlcad/{name}")), ["--object", object]);
            let wanted = checks.measure(&checks.convert(
                &input,
                &format!("{name} for brz.glb"),
                &options,
            )?)?;
            passes(checks, &checks.convert(&input, &format!("{name}.brz"), &options)?, &wanted)
        },
    );
    checks.record("school_str-3.4: each embedded GLB", embedded_glbs(checks));
    checks.record("school_arq -> brz -> glb keeps properties", school_properties(checks));
    Ok(())
}

fn passes(checks: &Checks, file: &Path, wanted: &Figures) -> Result<String> {
    let violations = Archive::open(file)?.validate();
    ensure!(violations.is_empty(), "{}", violations[0]);
    checks.measure(file)?.agree(wanted, 1e-3, 1e-3)
}

fn read(checks: &Checks, &(name, entities, words, is_valid): &Case) -> Result<String> {
    let input = checks.corpus(&format!("brz/{name}.brz"));
    let archive = Archive::open(&input)?;
    ensure!(archive.entities().len() == entities, "{} entities", archive.entities().len());
    ensure!(
        name != "sdk-yard" || archive.entities().flat_map(brz::Entity::values).count() == 361,
        "values are missing"
    );
    let warnings = format!("{:?}", archive.warnings());
    ensure!(words.is_empty() == archive.warnings().is_empty(), "the warnings are {warnings}");
    ensure!(words.iter().all(|word| warnings.contains(word)), "the warnings are {warnings}");
    let violations = archive.validate();
    ensure!(
        violations.iter().all(|found| found.severity != Severity::Error) == is_valid,
        "{violations:?}"
    );
    let saved = Archive::from_bytes(archive.to_bytes()?)?;
    ensure!(saved.tables() == archive.tables(), "saving changed a row");

    let drawn = checks.measure(&checks.convert(&input, &format!("{name}.glb"), &[])?)?;
    let wanted = match name {
        "sdk-yard" => YARD,
        // The checker leaves out the valve: a box of 0.2 × 0.3 × 0.2 m, stretched by its pump, that
        // lies within the box of the rest.
        "every-table" => {
            Figures { triangles: 72, area: 34.94 + 0.52, ..as_checked(checks, &input)? }
        }
        // The cut leaves the monitor under the desk, and so raised by the desk's 0.05 m.
        "office-cycle" => {
            let raised = |Bounds { min, max: [x, y, z] }| Bounds { min, max: [x, y + 0.05, z] };
            Figures { bounds: OFFICE.bounds.map(raised), ..OFFICE }
        }
        _ => OFFICE,
    };
    ensure!(drawn.triangles == wanted.triangles, "{} triangles", drawn.triangles);
    let repaired = checks.scratch(&format!("{name} repaired.brz"));
    archive.repair()?.save(&repaired)?;
    passes(checks, &repaired, &wanted).context("repaired")?;
    drawn.agree(&wanted, 1e-5, 1e-3)
}

/// What the checker measures in a file, whatever rules it finds broken.
fn as_checked(checks: &Checks, file: &Path) -> Result<Figures> {
    let printed = checks.script("brz-check.py").arg(file).output()?.stdout;
    Figures::from_json(&serde_json::from_slice(&printed)?)
}

/// Starting Node for each GLB would take minutes, so a few processes validate many each.
const VALIDATE_ALL: &str = "
    const { validateBytes } = require('gltf-validator');
    (async () => { for (const file of process.argv.slice(1)) {
        const bytes = new Uint8Array(require('fs').readFileSync(file));
        console.log((await validateBytes(bytes)).issues.numErrors);
    } })();";

fn embedded_glbs(checks: &Checks) -> Result<String> {
    let archive = Archive::open(checks.scratch("school_str-3.4.brz"))?;
    let extract = |row: &brz::rows::Geometry| {
        let path = checks.scratch(&format!("embedded {}.glb", row.id));
        std::fs::write(&path, archive.glb(row.id)?)?;
        Ok(path)
    };
    let files: Vec<_> = archive.tables().geometries.iter().map(extract).collect::<Result<_>>()?;
    ensure!(files.len() > 250, "only {} GLBs", files.len());
    files.par_chunks(200).try_for_each(|files| {
        let printed = crate::workspace::output(checks.script("-e").arg(VALIDATE_ALL).args(files))?;
        ensure!(
            printed == "0\n".repeat(files.len()),
            "the validator counts these errors: {printed:?}"
        );
        Ok(())
    })?;
    Ok(format!("{} GLBs, no validator error", files.len()))
}

/// Compares with what That Open's library finds in the source, and with the plain `extras`.
fn school_properties(checks: &Checks) -> Result<String> {
    let input = checks.scratch("school_arq.brz");
    let [guid, category, name] = fragments::school_wall(checks)?;
    let archive = Archive::open(&input)?;
    let is_wall =
        |entity: &brz::Entity<'_>| entity.value("sceneport", "guid") == Some(guid.as_str().into());
    let wall = archive.entities().find(is_wall).context("the wall is missing")?;
    let kind = wall.entity_type().and_then(|kind| kind.name.as_deref());
    ensure!((wall.name(), kind) == (&name, Some(&category)), "the wall is {wall:?} of {kind:?}");

    let glb = std::fs::read(checks.convert(&input, "school_arq through brz.glb", &[])?)?;
    let scene = scene_glb::read(&glb, &Default::default(), &mut Context::default())?;
    let nodes: HashMap<_, _> =
        scene.nodes().filter_map(|(_, node)| Some((node.guid.as_deref()?, node))).collect();
    let dump =
        checks.oracle("frag-oracle.mjs", &fragments::source(checks, "school_arq"), &["--dump"])?;
    let (elements, mut values) = (dump.as_object().context("no dump")?, 0);
    for (guid, element) in elements {
        let node = nodes.get(guid.as_str()).with_context(|| format!("{guid} is missing"))?;
        for wanted in element["properties"].as_array().into_iter().flatten() {
            let is_wanted = |property: &scene_core::Property| {
                let value: Value =
                    serde_json::from_str(&property.value.to_json()).unwrap_or_default();
                let is_equal = value == wanted[2]
                    || (value.is_number() && value.as_f64() == wanted[2].as_f64());
                wanted[0] == *property.group && wanted[1] == *property.name && is_equal
            };
            ensure!(node.properties.iter().any(is_wanted), "{guid} lacks {wanted}");
            values += 1;
        }
    }
    Ok(format!("{} elements, {values} values", elements.len()))
}
