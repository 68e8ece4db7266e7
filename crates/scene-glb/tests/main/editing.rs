//! From glTF to glTF without a scene.

use scene_core::{
    Context, Geometry, Mesh, Node, Picks, Property, PropertyEdit, Relation, Scene, Value,
};
use scene_glb::glb_builder::Document;
use scene_glb::{CopyOptions, WriteOptions};
use serde_json::json;

use crate::common::{codes_in, load, read, write};

/// A case as a GLB that needs no other file, and the codes of the report.
fn copied(name: &str) -> (Document<'static>, Vec<String>) {
    let (bytes, mut context) = load(name);
    let document = scene_glb::open(&bytes, &context).unwrap();
    let copy = scene_glb::copy(&document, None, &CopyOptions::default(), &mut context).unwrap();
    let copy = Document::from_bytes(copy.writer().to_bytes().unwrap()).unwrap();
    assert_eq!((copy.warnings(), copy.validate()), (&[][..], vec![]), "{name}");
    (copy, codes_in(&context.report).into_iter().map(String::from).collect())
}

/// The JSON after the edits, which must read as they do on a scene.
fn set(file: &[u8], edits: impl Fn(&Scene) -> Vec<PropertyEdit>) -> serde_json::Value {
    let (mut expected, _) = read(file);
    let edits = edits(&expected);
    let (mut out, mut context) = (Vec::new(), Context::default());
    scene_glb::set(&Document::from_bytes(file).unwrap(), &edits, &mut out, &mut context).unwrap();
    edits.iter().for_each(|edit| edit.apply(&mut expected[edit.node].properties));
    let sorted = |scene: &Scene| {
        let lists = scene.nodes().map(|(_, node)| {
            let mut properties = node.properties.clone();
            properties.sort_by_key(|property| (property.group.clone(), property.name.clone()));
            properties
        });
        Vec::from_iter(lists)
    };
    assert_eq!(sorted(&read(&out).0), sorted(&expected));
    assert!(context.report.is_empty(), "{}", context.report);
    serde_json::from_slice(&out).unwrap()
}

fn with_nodes(nodes: serde_json::Value, mesh_extras: serde_json::Value) -> Vec<u8> {
    let mut json: serde_json::Value =
        serde_json::from_slice(&load("morph-weights.gltf").0).unwrap();
    json["scenes"][0]["nodes"] = (0..nodes.as_array().unwrap().len()).collect();
    (json["nodes"], json["meshes"][0]["extras"]) = (nodes, mesh_extras);
    json.to_string().into_bytes()
}

#[test]
fn a_copy_of_a_flawed_file_is_sound() {
    for name in [
        "null-rotation",
        "short-indices",
        "child-listed-as-root",
        "lone-surrogate",
        "nan-unused-vertex",
    ] {
        let (copy, codes) = copied(&format!("{name}.glb"));
        let scene =
            scene_glb::to_scene(&copy, &Default::default(), &mut Context::default()).unwrap();
        assert_eq!(
            (scene.measure().area, codes),
            (12.0, vec!["gltf-flaw-mended".to_owned()]),
            "{name}"
        );
    }
}

#[test]
fn a_copy_names_no_image_that_it_lacks() {
    let (copy, codes) = copied("sibling/model/boxes.gltf");
    assert_eq!(copy.images().len(), 0);
    assert_eq!(codes, ["gltf-image-not-loaded", "gltf-missing-image"]);
}

#[test]
fn the_fallback_of_compressed_data_is_kept_or_else_the_extension_is_required() {
    let json_of = |document: &Document<'_>| {
        let mut file = Vec::new();
        document.writer().write_embedded_gltf_to(&mut file).unwrap();
        serde_json::from_slice::<serde_json::Value>(&file).unwrap()
    };
    let json = json_of(&copied("meshopt-fallback-EXT.gltf").0);
    assert_eq!(
        (&json["bufferViews"][0]["buffer"], json.get("extensionsRequired")),
        (&json!(0), None)
    );
    if cfg!(feature = "meshopt") {
        let (bytes, context) = load("meshopt-fallback-EXT.gltf");
        let text = String::from_utf8(bytes).unwrap().replace("fb.fallback.bin", "absent.bin");
        let json = json_of(&scene_glb::open(text.as_bytes(), &context).unwrap());
        assert_eq!(json["extensionsRequired"], json!(["EXT_meshopt_compression"]));
    }
}

#[test]
fn properties_in_our_layout_change_with_their_units_and_types() {
    let mut scene = Scene::new();
    let width = |millimetres: i32| Property::new("Size", "Width", millimetres).with_unit("mm");
    let plain = scene.add_node(None, Node::named("plain").with_property(width(900)).with_guid("g"));
    let repeated = scene
        .add_node(None, Node::named("repeated").with_property(width(1)).with_property(width(2)));
    let bare = scene.add_node(None, Node::named("bare"));
    let file = write(&scene, &WriteOptions::default()).0;
    let date = Property::new("", "guid", Value::Date("2026-07-27".into()));
    set(&file, |_| {
        [plain, repeated, bare]
            .map(|node| PropertyEdit::set(node, width(5).with_source_type("LENGTH")))
            .into()
    });
    set(&file, |_| {
        [plain, repeated, bare].map(|node| PropertyEdit::set(node, date.clone())).into()
    });
    let json = set(&file, |_| {
        [plain, repeated, bare].map(|node| PropertyEdit::remove(node, "Size", "Width")).into()
    });
    assert_eq!(
        json["nodes"],
        json!([{"name": "plain", "extras": {"guid": "g"}}, {"name": "repeated"}, {"name": "bare"}])
    );
}

#[test]
fn properties_of_other_tools_change_where_they_are() {
    let extras = json!({"mass": 1, "ifc": {"a.b": {"w": 900, "h": 2}}, "old": {"tag": 1}, "objects": [{"kept": true}]});
    let nodes =
        json!([{"extras": extras}, {"extras": "text"}, {"extras": {"properties": {"flat": 1}}}]);
    let json = set(&with_nodes(nodes, json!({})), |scene| {
        let set = |node: usize, property| PropertyEdit::set(scene.roots()[node], property);
        vec![
            set(0, Property::new("ifc.a.b", "w", 800)),
            set(0, Property::new("ifc.a.b", "d", 40)),
            set(0, Property::new("", "mass", 2).with_unit("kg")),
            PropertyEdit::remove(scene.roots()[0], "old", "tag"),
            set(1, Property::new("Asset", "Tag", "0042")),
            set(2, Property::new("Asset", "Tag", "0043")),
        ]
    });
    assert_eq!(json["nodes"][0]["extras"]["ifc"], json!({"a.b": {"w": 800, "h": 2, "d": 40}}));
    assert_eq!(json["nodes"][0]["extras"]["objects"], extras["objects"]);
}

#[test]
fn a_property_of_a_shared_mesh_changes_for_one_node_alone() {
    let file =
        with_nodes(json!([{"mesh": 0}, {"mesh": 0}]), json!({"grade": "S235", "coat": "zinc"}));
    let json = set(&file, |scene| {
        let node = scene.roots()[0];
        vec![
            PropertyEdit::set(node, Property::new("", "grade", "S355")),
            PropertyEdit::remove(node, "", "coat"),
        ]
    });
    assert_eq!(json["meshes"][1]["extras"], json!({"grade": "S355"}));
    assert_eq!(json["meshes"][1]["primitives"], json["meshes"][0]["primitives"]);
}

#[test]
fn an_extract_reads_as_the_same_part_of_the_scene() {
    let mut scene = Scene::new();
    let mut block =
        |size: f32| Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [size; 3])));
    let meshes = [1.0, 2.0, 3.0, 4.0, 5.0].map(&mut block);
    let shifted = scene_core::Transform::from_translation([9.0, 0.0, 0.0]);
    let other = scene.add_node(None, Node::named("other").with_mesh(meshes[0]));
    let storey =
        Node::named("storey").with_mesh(meshes[1]).with_mesh(meshes[1].with_transform(shifted));
    let storey = scene.add_node(None, storey.with_mesh(meshes[2].with_level(1)));
    let door = scene.add_node(
        Some(storey),
        Node::named("door").with_mesh(meshes[3]).with_mesh(meshes[4].with_level(1)),
    );
    scene.relations.extend([other, storey].map(|to| Relation::new("Touches", door, to)));
    let file = write(&scene, &WriteOptions::default()).0;

    let (scene, _) = read(&file);
    let is_door = |_, node: &Node| node.label() == "door";
    let mut out = Vec::new();
    let document = Document::from_bytes(&file).unwrap();
    scene_glb::extract(&document, &Picks::new(&scene, is_door), &mut out, &mut Context::default())
        .unwrap();
    let (part, report) = read(&out);
    assert!(report.is_empty(), "{report}");
    assert_eq!(part, scene.subset(is_door));
    let error = scene_glb::extract(
        &document,
        &Picks::new(&part, is_door),
        Vec::new(),
        &mut Context::default(),
    );
    assert!(error.unwrap_err().to_string().contains("another scene"));
}

#[test]
fn an_extract_keeps_the_joints_of_its_skin() {
    let (file, mut context) = load("skinned.gltf");
    let picks = Picks::new(&read(&file).0, |_, node| node.label() == "skinned");
    let mut out = Vec::new();
    scene_glb::extract(&Document::from_bytes(&file).unwrap(), &picks, &mut out, &mut context)
        .unwrap();
    assert_eq!(read(&out).0.bounds().unwrap().min[1].round(), 5.0);
    assert_eq!(codes_in(&context.report), ["gltf-joints-kept"]);
}
