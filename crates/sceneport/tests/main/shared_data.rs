//! Each kind of long shared thing with many uses, in every format that is registered.
//!
//! Copying the thing to each use takes many times the limit on bytes. So each piece of work must end
//! with a result or a limit error, and take little more memory than it does for a short thing.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use sceneport::scene_brlcad::brlcad_v5::{self, Expression, Record, solids::Arb8};
use sceneport::scene_core::{
    self, CompareOptions, Definition, DefinitionKind, ExternalFiles, Geometry, Image, Limits, Link,
    Material, Mesh, Node, NodeId, Property, Relation, Scene, Text, Texture, TextureRole, Topology,
    Transform, Value,
};
use sceneport::{Converter, Error, InfoOptions, Input, Output, Registry, Result};
use serde_json::json;

use crate::memory::peak_of;

const MAX_BYTES: usize = 1 << 20;
/// Longer than deflate looks back, so that a file is small only if it shares.
const LONG: usize = 80 << 10;
const SHORT: usize = 48;
const USES: usize = 200;
/// Each stage may hold `MAX_BYTES`, in buffers that double as they grow.
const ALLOWANCE: usize = 8 * MAX_BYTES;
const _: () = assert!(LONG * USES > ALLOWANCE * 3 / 2);

/// A model's files, and the name of the main one.
type Files = (BTreeMap<String, Vec<u8>>, String);

/// Adds one use of the text to a node.
type Use = fn(&mut Scene, NodeId, &Text);

const KINDS: &[(&str, Use)] = &[
    ("category", |scene, node, text| scene[node].category = Some(text.clone())),
    ("value", |scene, node, text| {
        add(scene, node, Property::new("Set", "A", Value::Text(text.clone())));
    }),
    ("property name", |scene, node, text| {
        add(scene, node, Property::new("Set", text.clone(), 1.0));
    }),
    ("group", |scene, node, text| add(scene, node, Property::new(text.clone(), "A", 1.0))),
    ("unit", |scene, node, text| {
        add(scene, node, Property::new("Set", "A", 1.0).with_unit(text.clone()));
    }),
    ("relation", |scene, node, text| {
        scene.relations.push(Relation::new(text.clone(), node, scene.roots()[0]));
    }),
    ("ancestor's name", |scene, _, text| {
        let root = scene.roots()[0];
        scene[root].name = Some(text.to_string());
    }),
    ("shape's name", |scene, node, text| {
        let shape = scene[node].meshes[0].geometry;
        (scene[shape].name, scene[node].name) = (Some(text.to_string()), None);
    }),
    ("material's name", |scene, node, text| {
        let material = scene[node].meshes[0].material.unwrap();
        scene[material].name = Some(text.to_string());
        own_shape(scene, node);
    }),
    ("image", |scene, node, text| {
        if scene.images().len() == 0 {
            let image =
                scene.add_image(Image::new([b"\x89PNG\r\n\x1a\n", text.as_bytes()].concat()));
            let material = scene[node].meshes[0].material.unwrap();
            scene[material].textures.push(Texture::new(TextureRole::BaseColor, image));
        }
        own_shape(scene, node);
    }),
    ("shape", long_shape),
    ("stretched shape", |scene, node, text| {
        long_shape(scene, node, text);
        scene[node].transform.axes[1][0] = node.index() as f64 / 100.0;
    }),
    ("type", |scene, node, text| {
        let property = Property::new("Set", "A", Value::Text(text.clone()));
        link(scene, node, "IsTypedBy", || {
            Definition::new(DefinitionKind::Type)
                .with_name(text.clone())
                .with_category("IFCWALLTYPE")
        });
        add(scene, node, property);
    }),
    ("definition's name", |scene, node, text| {
        link(scene, node, "HasAssociations", || {
            Definition::new(DefinitionKind::Material)
                .with_name(text.clone())
                .with_category("IFCMATERIAL")
        });
    }),
];

fn add(scene: &mut Scene, node: NodeId, property: Property) {
    scene[node].properties.push(property);
}

fn link(scene: &mut Scene, node: NodeId, name: &str, make: impl FnOnce() -> Definition) {
    let first = scene.definitions().next().map(|(id, _)| id);
    let to = first.unwrap_or_else(|| scene.add_definition(make()));
    scene[node].links.push(Link::new(name, to));
}

/// For formats that store a material with each shape.
fn own_shape(scene: &mut Scene, node: NodeId) {
    let mut shape = Geometry::cuboid([0.0; 3], [1.0 + node.index() as f32; 3]);
    shape.uv_sets.push(vec![[0.0; 2]; shape.positions.len()]);
    scene[node].meshes[0].geometry = scene.add_geometry(shape);
}

/// Loose triangles that take about as many bytes as the text.
fn long_shape(scene: &mut Scene, node: NodeId, text: &Text) {
    let shape = scene[node].meshes[0].geometry;
    if node.index() == 1 {
        let mut random = fastrand::Rng::with_seed(1);
        let count = 3 * (text.len() / SHORT);
        let positions = (0..count).map(|_| [(); 3].map(|()| random.f32())).collect();
        scene[shape] = Geometry::new(Topology::Triangles, positions, (0..count as u32).collect());
    }
}

fn text(length: usize) -> Text {
    let mut random = fastrand::Rng::with_seed(length as u64);
    std::iter::repeat_with(|| random.alphabetic()).take(length).collect::<String>().into()
}

fn scene_with(add_use: Use, length: usize, uses: usize) -> Scene {
    let (mut scene, text) = (Scene::new(), text(length));
    let cube = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3])));
    let cube = cube.with_material(scene.add_material(Material::from_srgb([200, 0, 0, 255])));
    let root = scene.add_node(None, Node::named("root"));
    for number in 0..uses {
        let place = Transform::from_translation([2.0 * number as f64, 0.0, 0.0]);
        let node = Node::named(format!("n{number}")).with_transform(place).with_mesh(cube);
        let node = scene.add_node(Some(root), node);
        add_use(&mut scene, node, &text);
    }
    scene
}

/// Files that share in ways that our writers never do.
fn foreign_files(length: usize) -> Vec<(&'static str, Files)> {
    let text = text(length).to_string();
    let single =
        |name: &str, bytes: Vec<u8>| (BTreeMap::from([(name.to_owned(), bytes)]), name.to_owned());
    let gltf = |mesh: serde_json::Value, material: serde_json::Value| {
        let mut mesh = mesh;
        mesh["primitives"] = json!([{"attributes": {"POSITION": 0}, "material": 0}]);
        let file = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": Vec::from_iter(0..USES)}],
            "nodes": vec![json!({"mesh": 0}); USES],
            "meshes": [mesh],
            "materials": [material],
            "accessors": [{"componentType": 5126, "count": 3, "type": "VEC3"}],
        });
        single("model.gltf", file.to_string().into())
    };
    let brlcad = |region: &str, attribute: (&str, &str)| {
        let mut builder = brlcad_v5::Builder::new();
        builder.add("box.s", Arb8::cuboid([0.0; 3], [1.0; 3])).unwrap();
        let record = Record::region(region, Expression::member("box.s"));
        builder.add_record(&record.with_attribute(attribute.0, attribute.1)).unwrap();
        builder.add_record(&Record::group("holder", [region])).unwrap();
        builder.add_record(&Record::group("all", vec!["holder"; USES])).unwrap();
        single("model.g", builder.to_bytes().unwrap())
    };
    let groups: String = (0..USES).map(|number| format!("g {number}\nf 1 2 3\n")).collect();
    #[cfg_attr(not(feature = "mesh"), allow(unused_variables, reason = "OBJ is not read"))]
    let obj = |first: &str| {
        single("model.obj", format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{first} {text}\n{groups}").into())
    };
    vec![
        ("a mesh's extras", gltf(json!({"extras": {"note": text}}), json!({}))),
        ("a key of a mesh's extras", gltf(json!({"extras": {&text: {"a": 1}}}), json!({}))),
        ("a mesh's name", gltf(json!({"name": text}), json!({}))),
        ("a material's extras", gltf(json!({}), json!({"extras": {"note": text}}))),
        ("a region's name", brlcad(&text, ("note", "a"))),
        ("a region's attribute", brlcad("box.r", ("note", &text))),
        ("a region's attribute's name", brlcad("box.r", (&text, "a"))),
        ("a region's shader", brlcad("box.r", ("shader", &text))),
        #[cfg(feature = "mesh")]
        ("a material's name", obj("usemtl")),
        #[cfg(feature = "mesh")]
        ("an object's name", obj("o")),
    ]
}

/// The main file's name in each format that can be written.
fn targets() -> Vec<String> {
    let formats = Registry::default();
    let profiles = formats.iter().map(|format| format.profile()).filter(|profile| profile.writes);
    profiles.map(|profile| format!("{}.{}", profile.main_stem, profile.extension())).collect()
}

fn write(converter: &Converter, scene: &Scene, name: &str) -> Result<Files> {
    let mut files = BTreeMap::new();
    converter.write(scene, Output::memory(&mut files, name))?;
    Ok((files, name.to_owned()))
}

fn strict() -> Converter {
    let mut converter = Converter::new();
    converter.limits = Limits::untrusted();
    converter.limits.max_bytes = MAX_BYTES as u64;
    converter
}

/// What is done with a file, by name. Writing its scene is tried apart from reading.
const READINGS: [&str; 4] = ["read", "info", "tree", "diff"];

fn try_reading(how: &str, (files, main): &Files) -> Result<()> {
    let (mut converter, beside) = (strict(), files.clone());
    let open =
        move |name: &str, _| beside.get(name).cloned().ok_or(std::io::ErrorKind::NotFound.into());
    converter.files = Some(ExternalFiles::Custom(Arc::new(open)));
    let input = || Input::bytes(&files[main]).with_name(main);
    match how {
        "read" => converter.read(input()).map(drop),
        "info" => converter.info(input(), &InfoOptions::default()).map(drop),
        "tree" => converter.outline(input(), usize::MAX, |_| ControlFlow::Continue(())).map(drop),
        _ => converter
            .diff(
                input(),
                Input::bytes(br#"{"asset": {"version": "2.0"}}"#),
                &CompareOptions::default(),
            )
            .map(drop),
    }
}

/// Holds `work` on the long thing against the same on the short one, which must succeed.
fn hold<T: Sync>(
    what: &str,
    [short, long]: [&T; 2],
    work: impl Fn(&T) -> Result<()> + Sync,
) -> Option<String> {
    let (outcome, usual) = peak_of(|| work(short));
    if let Err(error) = outcome {
        return Some(format!("{what}: the short one fails: {error}"));
    }
    match peak_of(|| work(long)) {
        (_, peak) if peak > usual + ALLOWANCE => {
            Some(format!("{what}: {peak} bytes, for {usual} when short"))
        }
        (Ok(()), _) => None,
        (Err(error), _) if is_limit(&error) => None,
        (Err(error), _) => Some(format!("{what}: {error:.200}", error = error.to_string())),
    }
}

fn is_limit(error: &Error) -> bool {
    match error {
        Error::Input { cause, .. } => is_limit(cause),
        other => matches!(other, Error::Scene(scene_core::Error::LimitExceeded { .. })),
    }
}

fn hold_readings(what: &str, files: [&Files; 2]) -> Vec<String> {
    let hold = |how| {
        hold(&format!("{how} of {what} in {}", files[0].1), files, |files| try_reading(how, files))
    };
    READINGS.into_iter().filter_map(hold).collect()
}

#[test]
fn writers_count_what_is_shared_at_each_use() {
    let mut faults = Vec::new();
    for &(kind, add_use) in KINDS {
        let [short, long] = [SHORT, LONG].map(|length| scene_with(add_use, length, USES));
        for name in targets() {
            let what = format!("writing a long {kind} as {name}");
            faults.extend(hold(&what, [&short, &long], |scene| {
                write(&strict(), scene, &name).map(drop)
            }));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn readers_share_or_count_what_our_writers_share() {
    let (mut faults, mut tried, lenient) = (Vec::new(), 0, Converter::new());
    let size = |(files, _): &Files| files.values().map(Vec::len).sum::<usize>();
    for name in
        targets().iter().filter(|name| lenient.formats.for_path(name).unwrap().profile().reads)
    {
        for &(kind, add_use) in KINDS {
            let file =
                |length, uses| write(&lenient, &scene_with(add_use, length, uses), name).unwrap();
            // A file that repeats the thing is refused for its size, and is slow to make.
            if size(&file(LONG, 3)) > size(&file(LONG, 2)) + LONG / 4 {
                continue;
            }
            faults.extend(hold_readings(
                &format!("a long {kind}"),
                [&file(SHORT, USES), &file(LONG, USES)],
            ));
            tried += 1;
        }
    }
    assert!(faults.is_empty() && tried > KINDS.len(), "{tried} tried:\n{}", faults.join("\n"));
}

#[test]
fn readers_share_or_count_what_other_writers_share() {
    let pairs = foreign_files(SHORT).into_iter().zip(foreign_files(LONG));
    let faults: Vec<_> =
        pairs.flat_map(|((what, short), (_, long))| hold_readings(what, [&short, &long])).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_meter_sees_what_is_held_at_once() {
    let (_, peak) =
        peak_of(|| (0..3).for_each(|_| drop(std::hint::black_box(vec![1_u8; ALLOWANCE]))));
    assert!((ALLOWANCE..ALLOWANCE + MAX_BYTES).contains(&peak));
}
