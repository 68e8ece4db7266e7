//! Scenes through GLB, and other tools' files into scenes.

use scene_core::{
    Anchor, Aspect, CompareOptions, Crs, Geometry, Image, Material, Mesh, Node, Property, Relation,
    Scene, Texture, TextureRole, Transform, Value, VertexAttribute, compare,
};
use scene_glb::WriteOptions;
use serde_json::json;

use crate::common::{codes_in, json_of, read, write};

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR.....IDAT.";

fn one_node(properties: impl IntoIterator<Item = Property>) -> Scene {
    let mut scene = Scene::new();
    scene.add_node(None, properties.into_iter().fold(Node::named("n"), Node::with_property));
    scene
}

fn block(scene: &mut Scene) -> Mesh {
    Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0, 2.0, 3.0])))
}

fn along(x: f64) -> Transform {
    Transform::from_translation([x, 0.0, 0.0])
}

#[test]
fn extras_have_the_documented_layout() {
    let mut scene = one_node([Property::new("Size", "Width", 2.0)
        .with_unit("m")
        .with_source_type("IFCLENGTHMEASURE")]);
    let node = scene.roots()[0];
    (scene[node].guid, scene[node].category) = (Some("g".into()), Some("IFCWALL".into()));
    scene.georeference.origin = [1.0, 2.0, 3.0];
    let json = json_of(&scene);
    let details = json!({"units": {"Size": {"Width": "m"}}, "types": {"Size": {"Width": "IFCLENGTHMEASURE"}}});
    let extras = json!({"guid": "g", "category": "IFCWALL", "properties": {"Size": {"Width": 2.0}}, "sceneport": details});
    assert_eq!(json["nodes"][0]["extras"], extras);
    assert_eq!(
        json["scenes"][0]["extras"],
        json!({"georeference": {"origin": [1.0, 2.0, 3.0]}, "sceneport": {"version": 2}})
    );
    assert_eq!(json.get("extensionsUsed"), None);
}

#[test]
fn repeats_order_types_relations_and_the_georeference_survive() {
    let mut scene = one_node([
        Property::new("B", "x", 1),
        Property::new("A", "when", Value::Date("2026-07-27".into())),
        Property::new("B", "x", f64::INFINITY).with_unit("m"),
        Property::new("", "list", vec![Value::Null, 3.0.into(), "三".into()]),
    ]);
    let other = scene.add_node(None, Node::default());
    scene.relations.push(Relation::new("Touches", other, scene.roots()[0]));
    scene.properties.push(Property::new("asset", "copyright", "ours"));
    scene.georeference.anchor = Some(Anchor { longitude: 151.2, latitude: -33.9, altitude: 5.0 });
    scene
        .georeference
        .crs
        .insert(Crs::named("EPSG:28356"))
        .parameters
        .push(("zone".into(), 56.into()));
    assert_eq!(read(&write(&scene, &WriteOptions::default()).0).0, scene);
}

#[test]
fn a_value_edited_in_another_tool_wins_over_the_exact_copy() {
    let mut json = json_of(&one_node([Property::new("G", "x", 1.0), Property::new("G", "x", 2)]));
    for (edited, expected) in [(1, vec![1.0.into(), 2.into()]), (5, vec![Value::from(5)])] {
        json["nodes"][0]["extras"]["properties"]["G"]["x"] = json!(edited);
        let (scene, _) = read(json.to_string().as_bytes());
        let values: Vec<_> =
            scene[scene.roots()[0]].properties.iter().map(|found| found.value.clone()).collect();
        assert_eq!(values, expected);
    }
}

#[test]
fn other_tools_extras_become_properties_and_the_rest_is_reported() {
    let file = br#"{"asset":{"version":"2.0"},"cameras":[{}],"animations":[{},{}],"extensionsUsed":["KHR_lights_punctual"],
        "scenes":[{"nodes":[0]}],"nodes":[{"extras":{"mass":2.5,"guid":7,"ifc":{"type":"Door","size":{"w":900}}}},{}]}"#;
    let (scene, report) = read(file);
    let expected = [
        Property::new("", "mass", 2.5),
        Property::new("", "guid", 7),
        Property::new("ifc", "type", "Door"),
        Property::new("ifc.size", "w", 900),
    ];
    assert_eq!(scene[scene.roots()[0]].properties, expected);
    let lines = "dropped: animations (2 times)\ndropped: cameras\ndropped: the data of a glTF extension (KHR_lights_punctual)\ndropped: nodes outside the default scene\n";
    assert_eq!(report.to_string(), lines);
}

#[test]
fn parts_levels_and_shear_come_back_as_one_node() {
    let mut scene = Scene::new();
    let mesh = block(&mut scene);
    let shear = Transform {
        axes: [[1.0, 0.0, 0.0], [0.5, 1.0, 0.0], [0.0, 0.0, -1.0]],
        translation: [6e6, 0.0, 0.0],
    };
    let meshes =
        [mesh, mesh.with_transform(along(4.0)), mesh.with_transform(along(1.0)).with_level(2)];
    scene.add_node(
        None,
        meshes.into_iter().fold(Node::named("n").with_transform(shear), Node::with_mesh),
    );
    let (back, report) = read(&write(&scene, &WriteOptions::default()).0);
    let mut exact = CompareOptions::default();
    exact.exact = true;
    assert_eq!(compare(&scene, &back, &exact), []);
    assert!(report.is_empty() && (back.measure().volume - 12.0).abs() < 1e-6, "{report}");
}

#[test]
fn a_texture_is_kept_where_there_are_uvs_and_reported_where_there_are_none() {
    let mut scene = Scene::new();
    let mut material = Material::default();
    material.textures.push(Texture::new(TextureRole::BaseColor, scene.add_image(Image::new(PNG))));
    let material = scene.add_material(material);
    let [mapped, bare] = [(); 2].map(|()| block(&mut scene).with_material(material));
    scene[mapped.geometry].uv_sets.push(vec![[0.5; 2]; 8]);
    scene[bare.geometry].normals = Some(vec![[0.0; 3]; 8]);
    scene.add_node(None, Node::named("mapped").with_mesh(mapped));
    scene.add_node(None, Node::named("bare").with_mesh(bare));

    let (file, report) = write(&scene, &WriteOptions::default());
    let entries: Vec<_> =
        report.entries().iter().map(|found| (found.aspect, found.places[0].as_str())).collect();
    assert_eq!(entries, [(Aspect::Texture, "bare"), (Aspect::VertexData, "bare")]);
    let differences = compare(&scene, &read(&file).0, &CompareOptions::default());
    assert_eq!(differences.iter().map(|found| found.path.as_str()).collect::<Vec<_>>(), ["bare"]);
}

#[test]
fn gpu_instancing_keeps_the_picture_and_reports_the_lost_owners() {
    let mut scene = Scene::new();
    let mesh = block(&mut scene);
    for side in [1.0, -1.0, 2.0] {
        let at = along(10.0 * side) * Transform::from_scale([side, 1.0, 1.0]);
        scene.add_node(None, Node::named("bolt").with_transform(at).with_mesh(mesh));
    }
    let mut options = WriteOptions::default();
    options.gpu_instancing = true;
    let (file, report) = write(&scene, &options);
    let measures = read(&file).0.measure();
    assert!((measures.volume - 24.0).abs() < 1e-5);
    assert_eq!(measures.bounds, scene.bounds());
    assert_eq!(report.losses().map(|found| found.count).sum::<u64>(), 3);
}

#[test]
fn tangents_further_attributes_unlit_materials_and_webp_images_come_back() {
    let mut scene = Scene::new();
    let mut material = Material::default();
    let image = scene.add_image(Image::new(&b"RIFF....WEBPVP8 "[..]));
    (material.unlit, material.textures) = (true, vec![Texture::new(TextureRole::BaseColor, image)]);
    let mesh = block(&mut scene).with_material(scene.add_material(material));
    let geometry = &mut scene[mesh.geometry];
    (geometry.uv_sets, geometry.colors) = (vec![vec![[0.5; 2]; 8]], Some(vec![[1.0; 4]; 8]));
    geometry.attributes = vec![
        VertexAttribute::floats("TANGENT", 4, [0.0, 1.0, 0.0, -1.0].repeat(8)),
        VertexAttribute::floats("COLOR_1", 3, vec![0.25; 24]),
        VertexAttribute::floats("_HEAT", 2, vec![20.5; 16]),
        VertexAttribute::integers("_ROOM", 1, (300..308).collect()),
    ];
    scene.add_node(None, Node::named("n").with_mesh(mesh));
    let (file, report) = write(&scene, &WriteOptions::default());
    assert!(report.is_empty(), "{report}");
    assert_eq!(read(&file).0, scene);

    scene[mesh.geometry].attributes = vec![
        VertexAttribute::floats("TANGENT", 4, vec![0.0; 32]),
        VertexAttribute::floats("stress", 6, vec![0.0; 48]),
        VertexAttribute::integers("_ID", 1, vec![u32::MAX; 8]),
    ];
    let mut options = WriteOptions::default();
    options.core_only = true;
    let expected = [
        "image-format",
        "attribute-renamed",
        "attribute-unfit",
        "attribute-rounded",
        "vertices-repaired",
    ];
    assert_eq!(codes_in(&write(&scene, &options).1), expected.map(|code| format!("gltf-{code}")));
}
