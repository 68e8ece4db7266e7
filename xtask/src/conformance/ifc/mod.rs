//! The IFC corpus against IfcOpenShell and That Open's importer, and the IFC that we write.

pub(super) mod importer;
pub(super) mod written;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::Checks;
use crate::reference::Reference;
use crate::workspace;

/// The files with shapes that IfcOpenShell gets wrong, and how many. `docs/formats/ifc.md` shows it.
const PEER_FAULTS: [(&str, u64); 2] =
    [("swept-on-surface", 1), ("fixed-reference-swept-area-solid", 1)];
/// The variables that `ifc-lite` heeds, each with a value that changes its meshes.
const ENGINE_VARIABLES: [(&str, &str); 9] = [
    ("IFC_LITE_CSG_BUDGET", "1"),
    ("IFC_LITE_CSG_ELEMENT_BUDGET", "1"),
    ("IFC_LITE_DEDUP_EXTRA", "1"),
    ("IFC_LITE_HALFSPACE_CAP_OFF", "1"),
    ("IFC_LITE_LOCAL_FRAME", "1"),
    ("IFC_LITE_PRISM_CUT", "0"),
    ("IFC_LITE_RECT_FAST", "0"),
    ("IFC_LITE_VOID_2D", "0"),
    ("IFC_LITE_VOID_UNION", "0"),
];

pub(super) fn run(checks: &Checks) -> Result<()> {
    let real = models(checks, "real")?;
    let all = [real.clone(), models(checks, "standard")?].concat();
    checks.record_each(&all, |file| format!("{} -> glb", stem(file)), |file| agrees(checks, file));
    let steady =
        ["real/revit-house-ifc4.ifc", "real/tekla18-steel.ifc", "standard/basin-advanced-brep.ifc"];
    checks.record_each(&steady, |name| format!("{name} is steady"), |name| is_steady(checks, name));
    let tables = [
        ("classes", "crates/scene-core/src/ifc/classes.txt"),
        ("layouts", "crates/scene-ifc/src/schema/layouts.txt"),
        ("types", "crates/scene-ifc/src/schema/types.txt"),
    ];
    checks.record_each(
        &tables,
        |(table, _)| format!("the table of {table} is current"),
        |(table, path)| {
            let printed = checks.own_script("ifc_schemas.py")?.arg(table).output()?.stdout;
            ensure!(
                printed == fs::read(workspace::root().join(path))?,
                "{path} differs from the schemas"
            );
            Ok(format!("{} bytes", printed.len()))
        },
    );
    Ok(())
}

/// The IFC files in a folder of the corpus.
pub(crate) fn models(reference: &Reference, folder: &str) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(reference.corpus("ifc").join(folder))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension != "gz"));
    files.sort();
    Ok(files)
}

/// The file itself, or if it is a ZIP file, a copy of its model. That Open's importer reads only those.
pub(crate) fn unzipped(reference: &Reference, file: &Path) -> Result<PathBuf> {
    let Ok(mut zip) = zip::ZipArchive::new(fs::File::open(file)?) else { return Ok(file.into()) };
    let copy = reference.scratch(&format!("{}.ifc", stem(file)));
    std::io::copy(&mut zip.by_index(zip.len() - 1)?, &mut fs::File::create(&copy)?)?;
    Ok(copy)
}

fn stem(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// What a command prints, as JSON.
fn printed(command: &mut Command) -> Result<Value> {
    let output = command.output()?;
    let errors = String::from_utf8_lossy(&output.stderr);
    serde_json::from_slice(&output.stdout).with_context(|| format!("{command:?}: {errors:.600}"))
}

/// Every shape, element and value must be as IfcOpenShell has it.
fn agrees(checks: &Checks, file: &Path) -> Result<String> {
    let name = stem(file);
    let glb = checks.convert(file, &format!("{name}.glb"), &[])?;
    let truth = file.with_file_name(format!("{name}.truth.json.gz"));
    let found = printed(checks.script("ifc-oracle.py").arg("check").arg(truth).arg(glb))?;
    let faults =
        PEER_FAULTS.iter().find(|(known, _)| *known == name).map_or(0, |&(_, count)| count);
    let mut figures = Vec::new();
    for (what, excused) in [("shapes", faults), ("elements", 0), ("values", 0)] {
        let count = |key: &str| found[key].as_u64().with_context(|| format!("no count of {key}"));
        let (right, all) = (count(&format!("{what}_right"))?, count(what)?);
        ensure!(
            right + excused == all,
            "{right} of {all} {what}: {:.500}",
            found["wrong"][what].to_string()
        );
        figures.push(format!("{right}/{all} {what}"));
    }
    Ok(figures.join(", "))
}

/// The bytes must not depend on the number of threads, or on the engine's variables.
fn is_steady(checks: &Checks, name: &str) -> Result<String> {
    let input = checks.corpus(&format!("ifc/{name}"));
    let first = fs::read(checks.convert(&input, &format!("{name} alone.frag"), &["--jobs=1"])?)?;
    let other = checks.scratch(&format!("{name} disturbed.frag"));
    let mut command = workspace::sceneport()?;
    workspace::output(
        command.envs(ENGINE_VARIABLES).args(["convert", "--jobs=5"]).arg(&input).arg(&other),
    )?;
    ensure!(first == fs::read(other)?, "the bytes differ");
    Ok(format!("{} equal bytes", first.len()))
}
