//! Changing a file with all else intact.

use glb_builder::{
    Array, Builder, Document, Editor, Error, Geometry, Json, Limits, Material, Mesh, Node,
    Transform, WarningKind,
};
use serde_json::{Value, json};

use crate::animated::flag;
use crate::common::{
    CORNERS, PNG, add_mesh, assert_refused, corners, first_geometry, gltf, json_of, node_named,
};

/// The result of an edit, which must be sound, and its JSON.
fn edited(editor: &Editor<'_>) -> (Document<'static>, Value) {
    let glb = editor.writer().to_bytes().unwrap();
    let (json, document) = (json_of(&glb), Document::from_bytes(glb).unwrap());
    assert_eq!((document.warnings(), document.validate()), (&[][..], vec![]));
    (document, json)
}

fn names(json: &Value) -> Vec<&str> {
    json["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|node| node["name"].as_str().unwrap_or(""))
        .collect()
}

#[test]
fn a_new_name_is_the_only_difference() {
    let glb = flag().unwrap().to_bytes().unwrap();
    let document = Document::from_bytes(&glb).unwrap();
    let mut editor = document.edit().unwrap();
    editor.set_name(node_named(&document, "pole"), Some("mast")).unwrap();
    let at = glb.windows(4).position(|word| word == b"pole").unwrap();
    assert_eq!(editor.writer().to_bytes().unwrap(), [&glb[..at], b"mast", &glb[at + 4..]].concat());
}

#[test]
fn transforms_extras_and_materials_change_and_keep_what_is_unknown() {
    let surface = json!({"metallicFactor": 0.1, "extras": "kept"});
    let material = json!({"pbrMetallicRoughness": surface, "acme": 1});
    let changes = json!({
        "/materials": [material], "/meshes/0/primitives/0/material": 0, "/buffers/0/name": "data",
        "/nodes/0/matrix": Transform::default().to_matrix(), "/nodes/0/acme": [1],
    });
    let document = Document::from_bytes(gltf(corners(), changes)).unwrap();
    let ((node, _), (id, old)) =
        (document.nodes().next().unwrap(), document.materials().next().unwrap());
    let mut editor = document.edit().unwrap();
    editor.set_transform(node, Transform::from_translation([1.0, 2.0, 3.0])).unwrap();
    editor.set_extras(node, Some(Json::new(&"tag").unwrap())).unwrap();
    let mut red = old.clone();
    red.base_color = [1.0, 0.0, 0.0, 1.0];
    editor.set_material(id, red).unwrap();
    let image = editor.add_image(glb_builder::Image::new(PNG)).unwrap();
    assert_refused(editor.set_material(id, Material::from_image(image)), "needs UV set 0");
    assert_refused(editor.set_transform(node, Transform::Matrix([0.0; 16])), "last row");

    let (_, json) = edited(&editor);
    assert_eq!(
        json["nodes"],
        json!([{"mesh": 0, "acme": [1], "translation": [1.0, 2.0, 3.0], "extras": "tag"}])
    );
    let surface =
        json!({"metallicFactor": 0.1, "extras": "kept", "baseColorFactor": [1.0, 0.0, 0.0, 1.0]});
    assert_eq!(json["materials"], json!([{"pbrMetallicRoughness": surface, "acme": 1}]));
    assert_eq!(json["buffers"][0]["name"], "data");
}

#[test]
fn new_parts_join_old_ones_and_foreign_handles_are_refused() {
    let document = Document::from_bytes(gltf(corners(), json!({}))).unwrap();
    let old = document.meshes().next().unwrap().1.primitives[0].geometry;
    let mut editor = document.edit().unwrap();
    let image = editor.add_image(glb_builder::Image::new(PNG)).unwrap();
    let painted = editor.add_material(Material::from_image(image)).unwrap();
    let dot = editor.add_geometry(Geometry::points(&[[9.0; 3]]).with_uvs(&[[0.5; 2]])).unwrap();
    let mesh = editor
        .add_mesh(Mesh::new().with_primitive(dot, painted).with_primitive(old, None))
        .unwrap();
    assert_refused(editor.assign_material(mesh, 1, Some(painted)), "needs UV set 0");
    let node = editor
        .add_root_to(document.default_scene().unwrap(), Node::default().with_mesh(mesh))
        .unwrap();
    editor.set_name(node, Some("new")).unwrap();
    editor.remove(document.nodes().next().unwrap().0).unwrap();
    editor.prune();
    assert!(matches!(editor.remove(Builder::new().default_scene()), Err(Error::ForeignHandle)));

    let (result, json) = edited(&editor);
    assert_eq!((names(&json), result.meshes().len()), (vec!["new"], 1));
    let shapes = result
        .meshes()
        .next()
        .unwrap()
        .1
        .primitives
        .iter()
        .map(|part| result.geometry(part.geometry).unwrap());
    assert_eq!(
        Vec::from_iter(shapes.map(|shape| shape.positions.to_vec())),
        [&[[9.0; 3]][..], &CORNERS]
    );
    assert_eq!(*result.image(result.images().next().unwrap()).bytes, *PNG);
}

#[test]
fn pruning_takes_the_bytes_of_a_removed_node_out_of_a_shared_view() {
    let mut builder = Builder::new();
    for (name, positions) in [("secret", vec![[7.0; 3]; 3000]), ("open", CORNERS.to_vec())] {
        let mesh = add_mesh(&mut builder, Geometry::triangles(positions).with_indices(&[0, 1, 2]));
        builder.add_root(Node::named(name).with_mesh(mesh)).unwrap();
    }
    let document = Document::from_bytes(builder.to_bytes().unwrap()).unwrap();
    let mut editor = document.edit().unwrap();
    editor.remove(node_named(&document, "secret")).unwrap();
    assert_eq!(edited(&editor).0.meshes().len(), 2);
    editor.prune();
    let (result, json) = edited(&editor);
    assert_eq!((result.meshes().len(), &json["buffers"][0]["byteLength"]), (1, &json!(36 + 3)));
    assert_eq!(
        first_geometry(&result).unwrap(),
        Geometry::triangles(&CORNERS).with_indices(&[0, 1, 2])
    );
}

#[test]
fn a_removed_node_takes_its_channels_and_a_needed_joint_stays() {
    let document = Document::from_bytes(flag().unwrap().to_bytes().unwrap()).unwrap();
    let without = |name: &str| {
        let mut editor = document.edit().unwrap();
        editor.remove(node_named(&document, name)).unwrap();
        editor.prune();
        let kinds = Vec::from_iter(editor.warnings().iter().map(|warning| warning.kind));
        (edited(&editor), kinds)
    };
    let ((result, json), kinds) = without("flag");
    assert_eq!((names(&json), kinds), (vec!["pole", "hinge", "eye"], vec![]));
    assert!(["meshes", "skins", "materials"].iter().all(|key| json.get(key).is_none()), "{json}");
    let wave = result.animation(result.animations().next().unwrap()).unwrap();
    assert_eq!((wave.channels.len(), &*wave.channels[0].times), (1, &[0.0, 1.0, 2.0][..]));
    assert_eq!(json["accessors"].as_array().unwrap().len(), 2);

    let ((_, json), kinds) = without("pole");
    assert_eq!(
        (names(&json), kinds),
        (vec!["pole", "hinge", "flag", "eye"], vec![WarningKind::Kept])
    );
    let ((_, json), _) = without("eye");
    assert_eq!(json["extensionsUsed"], json!(["KHR_materials_sheen", "KHR_materials_variants"]));
    assert_eq!(json.get("cameras"), None);
}

#[test]
fn indices_in_an_unknown_extension_stay_right_and_a_removal_among_them_is_said() {
    let nodes = json!([{"name": "a"}, {"name": "b"}, {"name": "c", "extensions": {"ACME_hinge": {"partner": 1}}}, {"name": "d"}]);
    let file = gltf(
        corners(),
        json!({"/nodes": nodes, "/scenes/0/nodes": [0, 1, 2, 3], "/extensionsUsed": ["ACME_hinge"]}),
    );
    let document = Document::from_bytes(file).unwrap();
    let mut editor = document.edit().unwrap();
    ["a", "d"].into_iter().for_each(|name| editor.remove(node_named(&document, name)).unwrap());
    let (_, json) = edited(&editor);
    assert_eq!((names(&json), &json["scenes"][0]["nodes"]), (vec!["", "b", "c"], &json!([1, 2])));

    let mut broken = editor.clone();
    broken.remove(node_named(&document, "b")).unwrap();
    assert!(broken.warnings()[0].message.contains("\"ACME_hinge\" may point at /nodes/1"));

    editor.declare_reference("/nodes/*/extensions/ACME_hinge/partner", Array::Nodes);
    editor.trust_extension("ACME_hinge");
    let (_, json) = edited(&editor);
    assert_eq!(
        (names(&json), &json["nodes"][1]["extensions"]["ACME_hinge"]),
        (vec!["b", "c"], &json!({"partner": 0}))
    );
    assert_eq!(editor.warnings(), []);
}

#[test]
fn an_animation_pointer_follows_its_material() {
    let channel = |material: u32| {
        let pointer = json!({"KHR_animation_pointer": {"pointer": format!("/materials/{material}/alphaCutoff")}});
        json!({"sampler": material, "target": {"path": "pointer", "extensions": pointer}})
    };
    let samplers =
        json!([{"input": 0, "output": 0}, {"input": 0, "output": 0, "interpolation": "STEP"}]);
    let changes = json!({
        "/materials": [{}, {}], "/meshes/0/primitives/0/material": 1,
        "/animations": [{"channels": [channel(0), channel(1)], "samplers": samplers}],
    });
    let document = Document::from_bytes(gltf(corners(), changes)).unwrap();
    let mut editor = document.edit().unwrap();
    editor.prune();
    assert_eq!(
        edited(&editor).1["animations"],
        json!([{"channels": [channel(0)], "samplers": [samplers[1]]}])
    );
}

#[test]
fn a_missing_image_goes_with_its_textures() {
    let files = |name: &str, _| {
        if name == "here.png" { Ok(PNG.to_vec()) } else { Err(std::io::ErrorKind::NotFound.into()) }
    };
    let changes = json!({
        "/images": [{"uri": "gone.png"}, {"uri": "here.png"}], "/textures": [{"source": 0}, {"source": 1}],
        "/materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "emissiveTexture": {"index": 1}}],
    });
    let document =
        Document::from_bytes_with_files(gltf(corners(), changes), &Limits::default(), &files)
            .unwrap();
    let mut editor = document.edit().unwrap();
    assert_eq!(editor.remove_missing_images().len(), 1);
    let (_, json) = edited(&editor);
    assert_eq!(
        (&json["materials"], &json["textures"]),
        (&json!([{"emissiveTexture": {"index": 0}}]), &json!([{"source": 0}]))
    );
    assert_eq!(json["images"], json!([{"bufferView": 1, "mimeType": "image/png"}]));
}

#[cfg(feature = "meshopt")]
#[test]
fn compression_keeps_animations_skins_and_morph_targets_exactly() {
    let document = Document::from_bytes(flag().unwrap().to_bytes().unwrap()).unwrap();
    let mut editor = document.edit().unwrap();
    editor.compress();
    let (mut result, json) = edited(&editor);
    assert!(json["extensionsRequired"].to_string().contains("EXT_meshopt_compression"));
    for _ in 0..2 {
        let parts = |file: &Document<'_>| {
            let geometry = first_geometry(file).unwrap();
            let animation = file.animation(file.animations().next().unwrap()).unwrap();
            (
                animation,
                file.skin(file.skins().next().unwrap()).unwrap(),
                geometry.positions,
                geometry.attributes,
                geometry.morph_targets,
            )
        };
        assert_eq!(parts(&result), parts(&document));
        // What is compressed can be edited again.
        let mut editor = result.edit().unwrap();
        editor.prune();
        result = edited(&editor).0;
    }
}

#[cfg(feature = "meshopt")]
#[test]
fn an_unknown_extension_keeps_its_own_view_and_no_uncompressed_copy() {
    let mut builder = crate::common::builder_of(Geometry::points(vec![[1.0; 3]; 5000]));
    let view = builder.add_buffer_view(b"theirs").unwrap();
    builder.set_extension("ACME_blob", Json::new(&json!({"bufferView": view})).unwrap());
    let glb = builder.to_bytes().unwrap();
    let document = Document::from_bytes(&glb).unwrap();
    let mut editor = document.edit().unwrap();
    editor.compress();
    assert_eq!(edited(&editor).0.buffer_view(view).unwrap(), b"theirs");
    assert!(editor.writer().to_bytes().unwrap().len() < glb.len() / 10);
}
