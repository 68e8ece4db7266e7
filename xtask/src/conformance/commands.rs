//! Each command on a real file of each format, and files that must be refused.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use scene_core::{Budget, Image, Limits};

use super::Checks;
use crate::workspace::{output, sceneport};

/// A real file of each format, and a name that is in it.
const FILES: [(&str, &str); 4] = [
    ("fragments/school_str-3.4.frag", "IFCBEAM"),
    ("brlcad/ktank.g", "tank"),
    ("brz/every-table.brz", "Pump"),
    ("gltf/PrecastStairs.glb", "TRAPBOOM"),
];

pub(super) fn run(checks: &Checks) -> Result<()> {
    checks.record_each(
        &FILES,
        |(name, _)| format!("{name}: every command"),
        |(name, word)| commands(checks, name, word),
    );
    checks.record_each(
        &FILES,
        |(name, _)| format!("{name}: cut short"),
        |(name, _)| {
            let (whole, cut) =
                (fs::read(checks.corpus(name))?, checks.scratch(&format!("cut {name}")));
            fs::write(&cut, &whole[..(whole.len() / 2) | 1])?;
            refused(&cut)
        },
    );
    let (empty, foreign) = (checks.scratch("empty.frag"), checks.scratch("picture.brz"));
    fs::write(&empty, "")?;
    fs::copy(checks.corpus("gltf/BoxWithSpaces/Normal Map.png"), &foreign)?;
    for (name, input) in [
        ("a missing file", checks.scratch("missing.g")),
        ("an empty file", empty),
        ("a foreign file", foreign),
    ] {
        checks.record(name, refused(&input));
    }
    checks.record("diff: the same import again", same_import(checks));
    checks.record("diff: an export with new GUIDs", new_guids(checks));
    checks.record("diff: a revision with new GUIDs", revision(checks));
    Ok(())
}

fn commands(checks: &Checks, name: &str, word: &str) -> Result<String> {
    let file = checks.corpus(name);
    let [glb, merged, picture] =
        ["glb", "merged.glb", "png"].map(|end| checks.scratch(&format!("commands {name}.{end}")));
    let run = |command: &str, rest: &[&Path]| {
        output(sceneport()?.args(["--untrusted", command]).arg(&file).args(rest))
    };
    let json = |command: &str| {
        anyhow::Ok(serde_json::from_str::<serde_json::Value>(&run(command, &["--json".as_ref()])?)?)
    };

    ensure!(run("tree", &[])?.contains(word), "tree does not show {word}");
    ensure!(json("info")?["bytes"] == fs::metadata(&file)?.len(), "info has the wrong size");
    let props = json("props")?;
    let owners = props.as_array().context("props is not a list")?;
    // The stairs have names and nothing else.
    let has_values = owners.iter().any(|owner| owner["properties"][0]["name"].is_string());
    ensure!(has_values || name.ends_with(".glb"), "props lists no property");
    let verdict = sceneport()?.args(["validate", "--json"]).arg(&file).output()?;
    let is_valid = serde_json::from_slice::<serde_json::Value>(&verdict.stdout)?["valid"] == true;
    ensure!(
        is_valid && verdict.status.success(),
        "validate rejects a file of the format's own tools"
    );
    run("convert", &[&glb])?;
    ensure!(run("diff", &[&glb])?.is_empty(), "diff finds differences from the file's own GLB");
    run("merge", &[&glb, "--out".as_ref(), &merged])?;
    let twice = sceneport()?.arg("diff").arg(&file).arg(&merged).output()?;
    ensure!(twice.status.code() == Some(1) && !twice.stdout.is_empty(), "diff misses a whole copy");
    let (one, both) = (checks.measure(&glb)?, checks.measure(&merged)?);
    both.agree(&crate::reference::Figures { area: 2.0 * one.area, ..one }, 1e-6, 1e-6)?;
    run("render", &[&picture, "--size=320x200".as_ref()])?;
    let pixels = Image::new(fs::read(&picture)?).decode(&mut Budget::new(&Limits::default()))?;
    let drawn = pixels.rgba.iter().filter(|&&pixel| pixel != [255; 4]).count();
    ensure!(
        pixels.size == [320, 200] && drawn > pixels.rgba.len() / 100,
        "render drew {drawn} pixels"
    );
    Ok(format!("{} triangles; {drawn} pixels", one.triangles))
}

/// The change and the aspect of each difference between two Fragments files of the cases.
fn differences(checks: &Checks, names: [&str; 2], flags: &[&str]) -> Result<Vec<[String; 2]>> {
    let files = names.map(|name| checks.case(&format!("fragments/{name}.frag")));
    let ran = sceneport()?.args(["diff", "--json"]).args(files).args(flags).output()?;
    let printed: serde_json::Value = serde_json::from_slice(&ran.stdout)?;
    let all = printed["differences"].as_array().context("no differences are listed")?;
    let word =
        |found: &serde_json::Value, key: &str| found[key].as_str().unwrap_or_default().to_owned();
    Ok(all.iter().map(|found| [word(found, "change"), word(found, "aspect")]).collect())
}

fn same_import(checks: &Checks) -> Result<String> {
    let found = differences(checks, ["wall", "wall-again"], &["--exact"])?;
    ensure!(found.is_empty(), "{found:?}");
    Ok("no differences".into())
}

/// The project, its site, building and two storeys, and the wall each have a new GUID.
fn new_guids(checks: &Checks) -> Result<String> {
    let found = differences(checks, ["wall", "wall-newguids"], &[])?;
    let identifiers = found.iter().filter(|[_, aspect]| aspect == "identifier").count();
    ensure!(identifiers == 6 && found.iter().all(|[change, _]| change == "changed"), "{found:?}");
    Ok(format!("{identifiers} new GUIDs, and no node added or removed"))
}

/// No GUID of the revision is an old one, and yet most nodes are.
fn revision(checks: &Checks) -> Result<String> {
    let removed = |flags: &[&str]| {
        let found = differences(checks, ["ytong-revA", "ytong-revB"], flags)?;
        anyhow::Ok(found.iter().filter(|[change, _]| change == "removed").count())
    };
    let (by_best, by_guid) = (removed(&[])?, removed(&["--match=guid"])?);
    let figures = format!("{by_best} nodes are removed, and by GUID alone {by_guid}");
    ensure!(by_guid > 0 && 4 * by_best < by_guid, "{figures}");
    Ok(figures)
}

/// One line, exit status 1, and no output.
fn refused(input: &Path) -> Result<String> {
    let result = input.with_extension("refused.glb");
    let ran = sceneport()?
        .arg("convert")
        .arg(input.file_name().unwrap_or_default())
        .arg(&result)
        .current_dir(input.with_file_name(""))
        .output()?;
    let said = String::from_utf8(ran.stderr)?;
    ensure!(
        ran.status.code() == Some(1) && said.lines().count() == 1 && !result.exists(),
        "{}: {said}",
        ran.status
    );
    Ok(said.trim().to_owned())
}
