//! Files with one small flaw, which costs no more than its own part.

use glb_builder::{Document, Geometry, Transform, WarningKind};
use serde_json::{Value, json};

use crate::common::{CORNERS, builder_of, corners, gltf};

/// Opens a file that `validate` must find fault with, and that is sound once it is written again.
fn mended(file: &[u8], kind: WarningKind) -> Document<'static> {
    let document = Document::from_bytes(file.to_vec()).unwrap();
    let kinds: Vec<_> = document.warnings().iter().map(|warning| warning.kind).collect();
    assert!(kinds.contains(&kind), "{:?}", document.warnings());
    assert_ne!(document.validate(), []);
    let again = Document::from_bytes(document.to_bytes().unwrap()).unwrap();
    assert_eq!((again.warnings(), again.validate()), (&[][..], vec![]));
    document
}

fn drawn(document: &Document<'_>) -> (Geometry<'static>, Vec<WarningKind>) {
    let id = document.meshes().next().unwrap().1.primitives[0].geometry;
    let (geometry, warnings) = document.mended_geometry(id).unwrap();
    (geometry, warnings.iter().map(|warning| warning.kind).collect())
}

/// The three corners and a fourth vertex, followed by `indices`.
fn indexed(fourth: [f32; 3], indices: &[u8], component: u32) -> Vec<u8> {
    let bytes = [corners(), bytemuck::cast_slice(&fourth), indices].concat();
    let accessor = json!({"bufferView": 0, "byteOffset": 48, "componentType": component, "count": indices.len(), "type": "SCALAR"});
    gltf(
        &bytes,
        json!({"/accessors/0/count": 4, "/accessors/-": accessor, "/meshes/0/primitives/0/indices": 1}),
    )
}

#[test]
fn values_of_the_wrong_type_are_made_good() {
    let cases = [
        json!({"/nodes/0/rotation": [null, null, null, null]}),
        json!({"/nodes/0/scale": [1, null]}),
        json!({"/nodes/0/name": null}),
        json!({"/nodes/0/children": null}),
        json!({"/nodes/0/children": {}}),
        json!({"/nodes/0/mesh": "0"}),
        json!({"/nodes/0/extensions": []}),
        json!({"/nodes/-": null}),
        json!({"/asset/version": 2.0}),
        json!({"/meshes/0/primitives/0/material": -1}),
        json!({"/meshes/0/primitives/0/attributes/NORMAL": null}),
        json!({"/materials": [{"alphaMode": "blend", "doubleSided": 1, "normalTexture": {"index": -1}}]}),
        json!({"/materials": [{"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0], "metallicFactor": "0.5"}}]}),
    ];
    for changes in cases {
        let document = mended(&gltf(corners(), changes.clone()), WarningKind::Repaired);
        let node = document.nodes().next().unwrap().1;
        assert!(node.transform == Transform::default() && node.mesh.is_some(), "{changes}");
        assert_eq!(*drawn(&document).0.positions, CORNERS, "{changes}");
    }
}

#[test]
fn text_that_is_not_quite_json_is_made_good() {
    let file = String::from_utf8(gltf(
        corners(),
        json!({"/nodes/0/name": "NAME", "/nodes/0/translation": [7, 2, 3]}),
    ))
    .unwrap();
    for (written, name) in [
        (r"W\ud83d", "W\u{fffd}"),
        (r"\udc00\\ud83d\ud83d\ude00", "\u{fffd}\\ud83d😀"),
        ("a\tNaN", "a\tNaN"),
    ] {
        let document = mended(file.replace("NAME", written).as_bytes(), WarningKind::Repaired);
        assert_eq!(document.nodes().next().unwrap().1.name.as_deref(), Some(name));
    }
    let document = mended(file.replace(" 7,", " NaN,").as_bytes(), WarningKind::Repaired);
    assert_eq!(
        document.nodes().next().unwrap().1.transform,
        Transform::from_translation([0.0, 2.0, 3.0])
    );
    assert_eq!(
        Document::from_bytes(file.replace("NAME", r"\ud83d\ude00").as_bytes()).unwrap().warnings(),
        []
    );
}

#[test]
fn a_node_that_is_listed_twice_is_drawn_once() {
    let cases = [
        (json!([{"mesh": 0, "children": [1]}, {}]), json!([0, 1]), WarningKind::Repaired),
        (json!([{"mesh": 0, "children": [1, 1]}, {}]), json!([0]), WarningKind::Repaired),
        (json!([{"mesh": 0, "children": [1]}, {}]), json!([0, 0]), WarningKind::Repaired),
        (
            json!([{"mesh": 0, "children": [1]}, {}, {"children": [0]}]),
            json!([0]),
            WarningKind::Repaired,
        ),
        (
            json!([{"mesh": 0, "children": [1]}, {}, {"children": [1]}]),
            json!([0]),
            WarningKind::Dropped,
        ),
        (
            json!([{"mesh": 0, "children": [1, 9]}, {"mesh": 9}]),
            json!([0, 9]),
            WarningKind::Dropped,
        ),
    ];
    for (nodes, roots, kind) in cases {
        let document =
            mended(&gltf(corners(), json!({"/nodes": nodes, "/scenes/0/nodes": roots})), kind);
        let [root] = document.roots(document.default_scene().unwrap()) else { panic!("{nodes}") };
        assert_eq!((root.index(), document.children(*root).len()), (0, 1), "{nodes}");
    }
}

#[test]
fn lengths_and_counts_that_are_a_little_off_are_fitted_to_the_data() {
    let pointers = ["/buffers/0/byteLength", "/bufferViews/0/byteLength"];
    let lengths =
        pointers.iter().flat_map(|pointer| [34, 40].map(|length| json!({*pointer: length})));
    let both = json!({pointers[0]: 40, pointers[1]: 40});
    for changes in lengths.chain([both, json!({"/accessors/0/count": 4})]) {
        let document = mended(&gltf(corners(), changes.clone()), WarningKind::Repaired);
        assert_eq!(*drawn(&document).0.positions, CORNERS, "{changes}");
    }
    let cut_short = gltf(&corners()[..24], json!({pointers[0]: 36, pointers[1]: 36}));
    assert!(Document::from_bytes(cut_short).unwrap_err().to_string().contains("needs 36 bytes"));

    let glb = builder_of(Geometry::triangles(&CORNERS)).to_bytes().unwrap();
    let binary_length = glb.len() - size_of_val(&CORNERS) - 8;
    for (at, change) in [(8, 4), (8, -8), (binary_length, 4)] {
        let mut changed = glb.clone();
        let word = changed[at..].first_chunk_mut().unwrap();
        *word = (i32::from_le_bytes(*word) + change).to_le_bytes();
        assert_eq!(*drawn(&mended(&changed, WarningKind::Container)).0.positions, CORNERS);
    }
}

#[test]
fn signed_indices_are_read() {
    let document = mended(&indexed([0.0; 3], &[0, 1, 2, 3, 2, 1], 5120), WarningKind::Repaired);
    assert_eq!(*drawn(&document).0.indices.unwrap(), [0, 1, 2, 3, 2, 1]);
}

#[test]
fn a_bad_vertex_or_index_costs_only_its_own_triangle() {
    let cases: [([f32; 3], &[u8], _); 4] = [
        ([f32::NAN; 3], &[0, 1, 2, 3, 2, 1], WarningKind::Dropped),
        ([0.0; 3], &[0, 1, 2, 9, 2, 1], WarningKind::Dropped),
        ([f32::NAN; 3], &[0, 1, 2, 0, 1, 2], WarningKind::Repaired),
        ([0.0; 3], &[0, 1, 2, 1], WarningKind::Repaired),
    ];
    for (fourth, indices, kind) in cases {
        let document = Document::from_bytes(indexed(fourth, indices, 5121)).unwrap();
        let (geometry, kinds) = drawn(&document);
        assert_eq!((&geometry.positions[..3], kinds), (&CORNERS[..], vec![kind]), "{indices:?}");
        assert!(geometry.indices.unwrap().chunks(3).all(|triangle| triangle == [0, 1, 2]));
        assert!(geometry.positions.as_flattened().iter().all(|part| part.is_finite()));
        assert_ne!(document.validate(), []);
    }
}

#[test]
fn an_attribute_of_another_length_is_cut_or_left_out() {
    for (count, kind) in [(4, WarningKind::Repaired), (2, WarningKind::Dropped)] {
        let uvs = json!({"bufferView": 0, "componentType": 5126, "count": count, "type": "VEC2"});
        let file = gltf(
            corners(),
            json!({"/accessors/-": uvs, "/meshes/0/primitives/0/attributes/TEXCOORD_0": 1}),
        );
        let (geometry, kinds) = drawn(&Document::from_bytes(file).unwrap());
        assert_eq!(
            (geometry.uv_sets.concat().len(), kinds),
            (if count == 4 { 3 } else { 0 }, vec![kind])
        );
    }
}

#[test]
fn a_required_extension_is_refused_only_if_the_geometry_needs_it() {
    let open = |mut changes: Value| {
        changes["/extensionsRequired"] = json!(["ACME_magic"]);
        Document::from_bytes(gltf(corners(), changes))
    };
    let magic = json!({"ACME_magic": {}});
    for changes in [
        json!({"/materials": [{"extensions": magic}]}),
        json!({"/meshes/0/primitives/0/extensions": magic}),
    ] {
        assert_eq!(open(changes).unwrap().warnings()[0].kind, WarningKind::UnknownExtension);
    }
    let without_data =
        json!({"/meshes/0/primitives/0/extensions": magic, "/accessors/0/bufferView": null});
    for changes in [json!({"/bufferViews/0/extensions": magic}), without_data] {
        assert!(open(changes).unwrap_err().to_string().contains("\"ACME_magic\""));
    }
}
