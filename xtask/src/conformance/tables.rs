//! Selecting, scheduling, setting and extracting on real files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use brlcad_v5::{Database, Kind};
use serde_json::Value;

use super::Checks;
use super::ifc::{models, unzipped};
use crate::layers;
use crate::workspace::{output, sceneport};

const SCHOOL: &str = "fragments/school_arq.frag";
const STRUCTURE: &str = "fragments/school_str-3.4.frag";
const IFC: &str = "ifc/real/revit2014-structure.ifc";
const TAGGED: usize = 100;
/// The tolerance of `ifc-oracle.py`.
const VOLUME_TOLERANCE: f64 = 0.03;
/// The share of shapes that reading IFC must get right, and so the most that a volume can.
const LEAST_RIGHT: f64 = 0.995;
/// Few elements of real models are open, and a check of none would pass.
const LEAST_CLOSED: f64 = 0.9;

pub(super) fn run(checks: &Checks) -> Result<()> {
    let school = checks.corpus(SCHOOL);
    let count = |flags: &[&str], expected: usize| {
        let found = schedule(&school, "guid,OverallWidth,OverallHeight", flags)?.len();
        ensure!(found == expected, "{found} rows, not {expected}");
        Ok(format!("{found} rows"))
    };
    checks.record("school: --class IfcWall", count(&["--class", "IfcWall"], 146));
    checks.record(
        "school: doors of one floor",
        count(&["--class=IfcDoor", "--within=02 - Floor"], 31),
    );
    checks.record("real IFC files: @volume", volumes(checks));
    checks.record_each(
        &["frag", "brz", "g", "glb", "ifc"],
        |extension| format!("{extension}: {TAGGED} tags from a semicolon sheet"),
        |extension| tag(checks, extension),
    );
    checks.record("school: a schedule read back", read_back(checks, &school));
    checks.record("moss.g: extract tor.r", torus(checks));
    Ok(())
}

fn schedule(file: &Path, columns: &str, flags: &[&str]) -> Result<Vec<Value>> {
    let printed = output(
        sceneport()?.arg("schedule").arg(file).args(["--json", "--columns", columns]).args(flags),
    )?;
    Ok(serde_json::from_value(serde_json::from_str::<Value>(&printed)?["rows"].take())?)
}

fn read_truth(path: &Path) -> Result<Value> {
    let mut json = Vec::new();
    flate2::read::GzDecoder::new(fs::File::open(path)?).read_to_end(&mut json)?;
    Ok(serde_json::from_slice::<Value>(&json)?["elements"].take())
}

/// The truth has a figure for every mesh. Where that mesh is open, or some of its faces are turned
/// inward, the figure is no volume: it changes as the element is turned, and can exceed its box.
fn volumes(checks: &Checks) -> Result<String> {
    let (mut shapes, mut closed, mut unjudged, mut wrong) = (0, 0, 0, Vec::new());
    for model in models(checks, "real")? {
        let truth = read_truth(&model.with_extension("truth.json.gz"))?;
        let mut disputed = Vec::new();
        for row in schedule(&model, "guid,@volume", &[])? {
            let guid = row["guid"].as_str().unwrap_or_default();
            let Some(expected) = truth[guid]["shape"]["volume"].as_f64().map(f64::abs) else {
                continue;
            };
            shapes += 1;
            let Some(found) = row["@volume"].as_f64() else { continue };
            closed += 1;
            if (found - expected).abs() > VOLUME_TOLERANCE * expected {
                disputed.push(guid.to_owned());
            }
        }
        if !disputed.is_empty() {
            let mut script = checks.own_script("ifc_open_meshes.py")?;
            let printed = output(script.arg(unzipped(checks, &model)?).args(&disputed))?;
            let open: Vec<String> = serde_json::from_str(&printed)?;
            unjudged += open.len();
            wrong.extend(disputed.into_iter().filter(|guid| !open.contains(guid)));
        }
    }
    let judged = closed - unjudged;
    let right = judged - wrong.len();
    let figures = format!(
        "{right} agree and {} differ; of {shapes} shapes, {} are open here and {unjudged} in the truth",
        wrong.len(),
        shapes - closed
    );
    let is_met =
        right as f64 >= LEAST_RIGHT * judged as f64 && judged as f64 > LEAST_CLOSED * shapes as f64;
    ensure!(is_met, "{figures}: {:?}", &wrong[..wrong.len().min(10)]);
    Ok(figures)
}

fn tag(checks: &Checks, extension: &str) -> Result<String> {
    let before: PathBuf = match extension {
        "frag" => checks.corpus(SCHOOL),
        "ifc" => checks.corpus(IFC),
        _ => checks.convert(&checks.corpus(STRUCTURE), &format!("untagged.{extension}"), &[])?,
    };
    let rows = schedule(&before, "guid", &["--class=IfcColumn", "--class=IfcBeam"])?;
    let guids = rows.iter().filter_map(|row| row["guid"].as_str()).take(TAGGED);
    let tags: BTreeMap<&str, String> =
        guids.zip(0..).map(|(guid, n)| (guid, format!("00731{n:03}"))).collect();
    ensure!(tags.len() == TAGGED, "only {} elements to tag", tags.len());
    let [sheet, after] =
        ["csv", extension].map(|end| checks.scratch(&format!("tagged {extension}.{end}")));
    let lines = tags.iter().map(|(guid, tag)| format!("{guid};{tag}\r\n"));
    fs::write(&sheet, format!("GUID;Asset.Tag\r\n{}", String::from_iter(lines)))?;
    output(
        sceneport()?.args(["set", "--strict"]).args([&before, &after]).arg("--from").arg(&sheet),
    )?;

    let seen_by_checker = |file: &Path| match extension {
        "frag" => checks.oracle("frag-oracle.mjs", file, &["--dump"]).map(Some),
        "ifc" if file == before => read_truth(&before.with_extension("truth.json.gz")).map(Some),
        "ifc" => {
            let truth = checks.scratch("tagged.truth.json.gz");
            output(checks.script("ifc-oracle.py").arg("truth").args([file, &truth]))?;
            read_truth(&truth).map(Some)
        }
        _ => Ok(None),
    };
    if let Some((old, new)) = seen_by_checker(&before)?.zip(seen_by_checker(&after)?) {
        only_tags_differ(&old, &new, &tags)?;
    } else {
        // These checkers show no properties, so the tags are sought in the file's own bytes.
        checks.measure(&after)?.agree(&checks.measure(&before)?, 0.0, 0.0)?;
        let file = fs::read(&after)?;
        let content = String::from_utf8_lossy(&layers::unwrap(&file)?.unwrap_or(file)).into_owned();
        ensure!(tags.values().all(|tag| content.contains(tag)), "a tag is not in the file");
    }
    let [old, new] = [&before, &after].map(|file| sceneport::read(file).map(|(scene, _)| scene));
    let (old, new) = (old?, new?);
    for ((_, old), (_, new)) in old.nodes().zip(new.nodes()) {
        let is_added = |property: &&scene_core::Property| property.is_called("Asset.Tag");
        let tag = new.properties.iter().find(is_added).and_then(|property| property.value.as_str());
        let expected = old.guid.as_deref().and_then(|guid| tags.get(guid)).map(String::as_str);
        let others = new.properties.iter().filter(|property| !is_added(property));
        let is_same =
            (&old.guid, old.source_id, old.transform) == (&new.guid, new.source_id, new.transform);
        ensure!(
            is_same && tag == expected && others.eq(&old.properties),
            "{} has changed",
            old.label()
        );
    }
    ensure!(old.nodes().len() == new.nodes().len(), "the number of nodes has changed");
    Ok(format!("the other {} nodes and all ids are as they were", old.nodes().len() - TAGGED))
}

/// Both are a checker's elements by GUID.
fn only_tags_differ(old: &Value, new: &Value, tags: &BTreeMap<&str, String>) -> Result<()> {
    let (old, new) = old.as_object().zip(new.as_object()).context("no elements")?;
    let facts = |element: Option<&Value>| {
        element.map(|element| ["name", "properties"].map(|key| element[key].clone()))
    };
    let changed =
        old.keys().chain(new.keys()).filter(|&guid| facts(old.get(guid)) != facts(new.get(guid)));
    let changed: BTreeSet<&str> = changed.map(String::as_str).collect();
    ensure!(changed.iter().eq(tags.keys()), "the checker sees {} elements changed", changed.len());
    let has_tag = |(guid, tag): (&&str, &String)| {
        new[*guid]["properties"].to_string().contains(&format!("{tag:?}"))
    };
    ensure!(tags.iter().all(has_tag), "the checker misses a tag");
    Ok(())
}

/// Every property of the school is scheduled, and reading that back changes nothing.
fn read_back(checks: &Checks, school: &Path) -> Result<String> {
    let (scene, _) = sceneport::read(school)?;
    let paths = scene_core::Fields::new(&scene)
        .keys()
        .map(|(group, name)| format!("{group}.{name}").replace(',', "\\,"))
        .collect::<Vec<_>>();
    for extension in ["csv", "xlsx"] {
        let sheet = checks.scratch(&format!("everything.{extension}"));
        let columns = format!("--columns=guid,name,storey,@volume,{}", paths.join(","));
        output(sceneport()?.arg("schedule").arg(school).arg(columns).arg("--out").arg(&sheet))?;
        let changes = output(
            sceneport()?
                .args(["set", "--dry-run", "--strict"])
                .arg(school)
                .arg("--from")
                .arg(&sheet),
        )?;
        ensure!(changes.is_empty(), "the {extension} changes {changes:.300}");
    }
    Ok(format!("{} columns, as CSV and XLSX, change nothing", paths.len()))
}

fn torus(checks: &Checks) -> Result<String> {
    let part = checks.scratch("part.g");
    output(
        sceneport()?
            .arg("extract")
            .args([&checks.corpus("brlcad/moss.g"), &part])
            .arg("--object=tor.r"),
    )?;
    let (size, database) = (fs::metadata(&part)?.len(), Database::open(&part)?);
    let kinds: Vec<Kind> = database.objects().map(|object| object.kind()).collect();
    ensure!(
        size < 1000 && kinds.iter().any(|kind| kind.to_string() == "tor"),
        "{size} bytes of {kinds:?}"
    );
    Ok(format!("{size} bytes"))
}
