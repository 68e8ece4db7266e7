//! Runs of the command line whose exit statuses and JSON keys are promised.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use sceneport::scene_core::{Anchor, Crs, Geometry, Mesh, Node, Property, Scene, Transform};
use sceneport::scene_core::{Topology, Value as PropertyValue};
use serde_json::Value;

use super::Facts;
use crate::workspace;

/// Arguments, where `{a,b}` stands for a run with each. Add to these, and never change one.
const PROBES: &[&str] = &[
    "convert v1.{brz,frag,g,glb} out.{brz,frag,g,glb,gltf,GLB} --report -",
    "convert v1.glb out --to {brz,frag,g,glb,gltf}",
    "convert v1.glb v1.frag --to glb --out-dir folder --report -",
    "convert v1.glb missing.glb --to brz --out-dir folder --report -",
    "convert lines.glb out.brz --strict --report -",
    "convert office-cycle.brz out.brz --repair --report -",
    "convert v1.frag out.glb --units mm --report -",
    "convert before.glb out.glb --compress --report -",
    "convert before.glb out.glb --{compress,instancing,strict}",
    "convert before.glb out.glb --origin {world,World}",
    "convert before.glb out.glb --origin -1,2,3",
    "convert before.glb out.glb --units {mm,cm,m,km,in,ft,0.5}",
    "convert before.glb out.glb --limit max_{bytes,items,depth,instances,triangles}={1,1G}",
    "convert before.glb out.glb --object absent",
    "convert before.glb out.unknown",
    "convert before.glb",
    "convert --no-such-flag",
    "merge v1.glb v1.frag --out out.glb --report -",
    "info {v1.brz,v1.frag,v1.g,v1.glb,before.glb,office-cycle.brz} --json",
    "info v1.g --mesh --json",
    "info missing.glb",
    "tree {v1.g,before.glb} --json",
    "props {before.glb,every-table.brz} --json",
    "props before.glb --csv",
    "validate {before.glb,broken.gltf,office-cycle.brz} --json",
    "diff before.glb {before,after}.glb --json",
    "diff before.glb before.glb --tolerance {5mm,0.005}",
    "render before.glb out.png --size 8x6 --view {iso,front,back,left,right,top,bottom}",
    "render before.glb out.png --size 8 --view -120,15 --background {none,102030}",
    "render before.glb out.png --size 0x0",
    "completions {bash,elvish,fish,powershell,zsh}",
    "--version",
    "convert v1.glb out.{asc,ifc,obj,stl} --report -",
    "convert v1.frag out.glb --web --properties {all,none,sidecar}",
    "diff before.glb after.glb --match {guid,name,position,colour}",
    "schedule before.glb --columns guid,@volume --json",
    "schedule before.glb --out out.{csv,xlsx,pdf}",
    "schedule before.glb --where absent=1",
    "set before.glb out.glb --where name --value A.b=1 --report -",
    "set before.glb out.glb --value A.b=1",
    "extract before.glb out.glb --where name --report -",
    "convert before.glb parts.{obj,stl} --split --output-units {cm,0}",
    "brlcad {show,attr} v1.g {Pump.r,absent} --json",
];

/// Keys whose values are names that a script would match, and not the model's own text.
const NAMED_VALUES: [&str; 6] = ["change", "format", "kind", "rule", "severity", "type"];
/// An object whose keys are the model's own text.
const TALLY: &str = ".categories";

pub(super) fn run(facts: &mut Facts) -> Result<()> {
    let folder = workspace::scratch("released")?;
    write_inputs(&folder)?;
    for arguments in PROBES.iter().flat_map(|probe| expand(probe)) {
        let ran =
            workspace::sceneport()?.args(arguments.split(' ')).current_dir(&folder).output()?;
        let status = ran.status.code().with_context(|| format!("{arguments}: {}", ran.status))?;
        facts.insert(format!("status {status}: sceneport {arguments}"));
        let depth = if arguments.starts_with("brlcad ") { 2 } else { 1 };
        let command = arguments.split(' ').take(depth).collect::<Vec<_>>().join(" ");
        if arguments.ends_with("--json") || arguments.ends_with("--report -") {
            for json in serde_json::Deserializer::from_slice(&ran.stdout).into_iter() {
                let json = json.with_context(|| format!("{arguments} prints no JSON"))?;
                add_keys(&format!("sceneport {command} prints "), &json, facts);
            }
        } else if arguments.ends_with("--csv") {
            let text = String::from_utf8(ran.stdout)?;
            for (column, heading) in text.lines().next().unwrap_or_default().split(',').enumerate()
            {
                facts.insert(format!("sceneport {command} has CSV column {column}: {heading}"));
            }
        }
    }
    facts.insert(format!("status {}: interrupted", interrupted(&folder)?));
    Ok(())
}

fn expand(probe: &str) -> Vec<String> {
    let parts =
        probe.split_once('{').and_then(|(start, rest)| Some((start, rest.split_once('}')?)));
    let Some((start, (choices, end))) = parts else { return vec![probe.to_owned()] };
    choices.split(',').flat_map(|choice| expand(&format!("{start}{choice}{end}"))).collect()
}

/// Adds that `path` exists, its type unless it is null, and the same for all that is inside it.
fn add_keys(path: &str, json: &Value, facts: &mut Facts) {
    facts.insert(path.trim_end().to_owned());
    let kind = match json {
        Value::Null => return,
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(text) => {
            if path.rsplit('.').next().is_some_and(|key| NAMED_VALUES.contains(&key)) {
                facts.insert(format!("{path} = {text}"));
            }
            "string"
        }
        Value::Array(items) => {
            items.iter().for_each(|item| add_keys(&format!("{path}[]"), item, facts));
            "array"
        }
        Value::Object(members) => {
            for (key, member) in members.iter().filter(|_| !path.ends_with(TALLY)) {
                add_keys(&format!("{path}.{key}"), member, facts);
            }
            "object"
        }
    };
    facts.insert(format!("{path}: {kind}"));
}

/// The status after Ctrl-C during a conversion.
fn interrupted(folder: &Path) -> Result<i32> {
    let mut convert = workspace::sceneport()?;
    convert.args(["convert", "-", "out.glb"]).current_dir(folder);
    let mut child = convert.stdin(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let mut input = child.stdin.take().context("no standard input")?;
    // More than a pipe holds, so the program has started reading once this returns.
    input.write_all(&vec![b' '; 1 << 20])?;
    workspace::run(Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())))?;
    child.wait()?.code().context("Ctrl-C was not handled")
}

fn write_inputs(folder: &Path) -> Result<()> {
    let written = ["brz", "frag", "g", "glb"].map(|extension| format!("written/v1.{extension}"));
    for name in written.iter().map(String::as_str).chain(["every-table.brz", "office-cycle.brz"]) {
        let source = workspace::root().join("testdata").join(name);
        fs::copy(source, folder.join(name.trim_start_matches("written/")))?;
    }
    let broken = r#"{"asset": {"version": "2.0"}, "nodes": [{"mesh": 3}]}"#;
    fs::write(folder.join("broken.gltf"), broken)?;

    let mut lines = Scene::new();
    let line = Geometry::new(Topology::Lines, vec![[0.0; 3], [1.0; 3]], vec![0, 1]);
    let line = Mesh::new(lines.add_geometry(line));
    lines.add_node(None, Node::named("line").with_mesh(line));
    for (name, scene) in [("before", model(false)), ("after", model(true)), ("lines", lines)] {
        sceneport::write(&scene, &folder.join(format!("{name}.glb")))?;
    }
    Ok(())
}

/// A model that fills every optional key. Its edited form differs from it in every way.
fn model(is_edited: bool) -> Scene {
    let mut scene = Scene::new();
    scene.name = Some("Yard".into());
    let mut crs = Crs::named("EPSG:25832");
    crs.parameters.push(("VerticalDatum".into(), "DHHN2016".into()));
    scene.georeference.crs = Some(crs);
    scene.georeference.anchor = Some(Anchor { longitude: 9.0, latitude: 51.0, altitude: 50.0 });
    let [cube, tall] = [[1.0; 3], [1.0, 3.0, 1.0]]
        .map(|size| Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], size))));
    let part = |name: &str| Node::named(name).with_guid(name).with_category("PART");
    let mut root = part("root");
    let values: [PropertyValue; 4] = [is_edited.into(), 1_i64.into(), 0.5.into(), "text".into()];
    for value in values {
        let mut property = Property::new("Set", value.type_name(), value);
        (property.unit, property.source_type) = (Some("m".into()), Some("IFCLABEL".into()));
        root.properties.push(property);
    }
    let root = scene.add_node(None, root);
    let shift = Transform::from_translation([if is_edited { 9.0 } else { 5.0 }, 0.0, 0.0]);
    scene.add_node(Some(root), part("moved").with_mesh(cube).with_transform(shift));
    scene.add_node(Some(root), part("reshaped").with_mesh(if is_edited { tall } else { cube }));
    scene.add_node(is_edited.then_some(root), part("reparented"));
    let (name, mesh, z) = if is_edited { ("added", tall, 20.0) } else { ("removed", cube, -20.0) };
    let apart = Transform::from_translation([0.0, 0.0, z]);
    scene.add_node(None, part(name).with_mesh(mesh).with_transform(apart));
    scene
}
