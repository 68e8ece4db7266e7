//! Inspecting and mending GLBs.

use brz::{Bounds, Builder, Glb, Limits};
use serde_json::{Value, json};

/// The corners of a 2 by 1 rectangle at a height of 5, as an unindexed strip with no normals or
/// material, after `change`.
pub(crate) fn bare(change: impl FnOnce(&mut Value)) -> Vec<u8> {
    let points = [[0f32, 5., 0.], [0., 5., 1.], [2., 5., 0.], [2., 5., 1.]];
    let binary: Vec<u8> =
        points.as_flattened().iter().flat_map(|part| part.to_le_bytes()).collect();
    let mut document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": 5 }] }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 4 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 48 }],
        "buffers": [{ "byteLength": 48 }],
    });
    change(&mut document);
    let text = document.to_string();
    let text = format!("{text:0$}", text.len().next_multiple_of(4));
    let word = |number: usize| (number as u32).to_le_bytes();
    let parts: [&[u8]; 8] = [
        b"glTF\x02\0\0\0",
        &word(76 + text.len()),
        &word(text.len()),
        b"JSON",
        text.as_bytes(),
        &word(48),
        b"BIN\0",
        &binary,
    ];
    parts.concat()
}

#[test]
fn the_builder_takes_a_bare_glb_only_once_it_conforms() {
    let glb = Glb::from_bytes(bare(|document| {
        let lines = json!({ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": 1 }] });
        document["meshes"].as_array_mut().unwrap().insert(0, lines);
        document["nodes"] = json!([{ "mesh": 0, "children": [1] }, { "mesh": 1 }]);
    }))
    .unwrap();
    let rules = Vec::from_iter(glb.validate().into_iter().map(|found| found.rule));
    assert_eq!(rules, ["glb-material", "glb-triangles", "glb-normals"]);
    let mut builder = Builder::new("").unwrap();
    assert!(builder.add_geometry(glb.clone()).unwrap_err().to_string().contains("conform"));

    let glb = glb.conform().unwrap();
    assert_eq!((glb.validate(), glb.triangle_count(), glb.vertex_count()), (vec![], 2, 4));
    assert_eq!(glb.bounds(), Some(Bounds { min: [0., 5., 0.], max: [2., 5., 1.] }));
    let upwards = [0f32, 1., 0.].map(f32::to_le_bytes).concat().repeat(4);
    assert!(glb.as_bytes().ends_with(&upwards), "both triangles of the strip face up");
    builder.add_geometry(glb).unwrap();
}

#[test]
fn the_origin_moves_to_the_base_with_or_without_node_transforms() {
    let plain = (bare(|_| {}), [1., 5., 0.5], [1., 0., 0.5]);
    let scaled = bare(|document| document["nodes"][0]["scale"] = json!([3, 2, 1]));
    for (bytes, base, max) in [plain, (scaled, [3., 10., 0.5], [3., 0., 0.5])] {
        let (glb, offset) = Glb::from_bytes(bytes).unwrap().with_origin_at_base().unwrap();
        assert_eq!(
            (offset, glb.bounds()),
            (base, Some(Bounds { min: max.map(|part| -part), max }))
        );
    }
}

#[test]
fn a_glb_that_cannot_be_measured_is_refused_with_its_cause() {
    let cases = [
        ("/accessors/0", "count", json!(5), "outside the binary chunk"),
        ("/accessors/0", "byteOffset", json!(u64::MAX), "outside the binary chunk"),
        ("/nodes/0", "children", json!([0]), "do not form a tree"),
        ("/nodes/0", "mesh", json!(9), "out of range"),
        ("/nodes/0", "scale", json!([1e308, 1, 1]), "not finite"),
        ("/buffers/0", "uri", json!("../secret.bin"), "outside its binary chunk"),
        ("", "extensionsRequired", json!(["KHR_draco_mesh_compression"]), "KHR_draco"),
    ];
    for (object, key, value, words) in cases {
        let error =
            Glb::from_bytes(bare(|document| document.pointer_mut(object).unwrap()[key] = value))
                .unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    let mut limits = Limits::default();
    limits.max_triangles = 11;
    assert!(
        Glb::from_bytes_with(crate::cube().into_bytes(), &limits)
            .unwrap_err()
            .to_string()
            .contains("max_triangles")
    );
    let whole = bare(|_| {});
    assert!((0..whole.len()).all(|length| Glb::from_bytes(&whole[..length]).is_err()));
}

#[test]
fn a_material_under_vertex_colours_is_white() {
    let colored =
        bare(|document| document["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = json!(0));
    for (bytes, color) in [(colored, "[1.0,1.0,1.0,1.0]"), (bare(|_| {}), "[0.8,0.8,0.8,1.0]")] {
        let glb = Glb::from_bytes(bytes).unwrap().conform().unwrap();
        assert!(String::from_utf8_lossy(glb.as_bytes()).contains(color));
    }
}

#[test]
fn measures_that_are_handed_down_give_the_same_row_as_inspecting() {
    let cube = crate::cube();
    let measured = Glb::from_measured(cube.as_bytes(), 24, 12, cube.bounds().unwrap()).unwrap();
    let [inspected, handed_down] = [cube.clone(), measured].map(|glb| {
        let mut builder = Builder::new("").unwrap();
        builder.add_geometry(glb).unwrap();
        builder.tables().geometries.clone()
    });
    assert_eq!(inspected, handed_down);
    assert!(Glb::from_measured(&b"solid"[..], 24, 12, cube.bounds().unwrap()).is_err());
}
