//! Files as other tools write them, and damaged ones.

use crate::common::{CORNERS, PNG, builder_of, corners, first_geometry, gltf, json_of};
use glb_builder::{Document, Error, Folder, Geometry, Limits, Resolver, Topology, WarningKind};
use proptest::prelude::*;
use serde_json::{Value, json};

fn geometry(file: &[u8]) -> glb_builder::Result<Geometry<'static>> {
    first_geometry(&Document::from_bytes_with(file, &Limits::untrusted())?)
}

#[test]
fn byte_order_marks_and_windows_line_ends_read_the_same() {
    let text = String::from_utf8(gltf(corners(), json!({}))).unwrap().replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    for file in
        [marked.clone().into_bytes(), marked.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        assert_eq!(*geometry(&file).unwrap().positions, CORNERS);
    }
}

#[test]
fn interleaved_normalised_integers_are_scaled() {
    let shorts: [i16; 8] = [32767, -32768, 0, 99, 0, 32767, -32767, 99];
    let changes = json!({"/accessors/0/componentType": 5122, "/accessors/0/normalized": true, "/accessors/0/count": 2, "/bufferViews/0/byteStride": 8});
    let decoded = geometry(&gltf(bytemuck::cast_slice(&shorts), changes)).unwrap();
    assert_eq!(*decoded.positions, [[1.0, -1.0, 0.0], [0.0, 1.0, -1.0]]);
}

#[test]
fn a_sparse_accessor_without_a_view_is_zeros_with_overrides() {
    let sparse = json!({"count": 1, "indices": {"bufferView": 0, "byteOffset": 36, "componentType": 5121}, "values": {"bufferView": 0, "byteOffset": 24}});
    let changes = json!({"/accessors/0/bufferView": null, "/accessors/0/sparse": sparse});
    let decoded = geometry(&gltf(&[corners(), &[1]].concat(), changes.clone())).unwrap();
    assert_eq!(*decoded.positions, [[0.0; 3], CORNERS[2], [0.0; 3]]);
    let error = geometry(&gltf(&[corners(), &[3]].concat(), changes)).unwrap_err();
    assert!(error.to_string().contains("sparse indices"), "{error}");
}

#[test]
fn loops_strips_and_fans_become_lists() {
    let lists: [(u32, Topology, &[u32]); 4] = [
        (2, Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 0]),
        (3, Topology::Lines, &[0, 1, 1, 2, 2, 3]),
        (5, Topology::Triangles, &[0, 1, 2, 1, 3, 2]),
        (6, Topology::Triangles, &[1, 2, 0, 2, 3, 0]),
    ];
    for (mode, topology, indices) in lists {
        let decoded = geometry(&gltf(
            &[0; 48],
            json!({"/accessors/0/count": 4, "/meshes/0/primitives/0/mode": mode}),
        ))
        .unwrap();
        assert_eq!((decoded.topology, &*decoded.indices.unwrap()), (topology, indices));
    }
}

#[test]
fn a_primitive_that_uses_part_of_an_array_decodes_only_that_part() {
    let glb = builder_of(Geometry::lines(&CORNERS).with_indices(&[2, 0])).to_bytes().unwrap();
    assert_eq!(
        geometry(&glb).unwrap(),
        Geometry::lines(&[CORNERS[0], CORNERS[2]]).with_indices(&[1, 0])
    );
}

#[test]
fn each_fault_is_named() {
    let index = json!({"bufferView": 0, "byteOffset": 14, "componentType": 5121, "count": 3, "type": "SCALAR"});
    let cases = [
        (json!({"/asset/version": "1.0", "/nodes": {}}), "version \"1.0\""),
        (json!({"/nodes/0/mesh": 7}), "/nodes/0: mesh 7 does not exist"),
        (json!({"/nodes/-": {"children": [1]}}), "/nodes/1: its ancestors form a cycle"),
        (json!({"/accessors/0/byteOffset": 32}), "its 3 elements do not fit"),
        (json!({"/accessors/0/count": -1}), "-1 is not a whole number"),
        (json!({"/bufferViews/0/byteOffset": 1e19}), "/bufferViews/0: it needs 36 bytes"),
        (
            json!({"/accessors/-": index, "/meshes/0/primitives/0/indices": 1}),
            "index 128 is beyond the 3 vertices",
        ),
        (
            json!({"/accessors/0/bufferView": null, "/accessors/0/count": 1e15}),
            "raise Limits::max_triangles",
        ),
        (json!({"/buffers/0/uri": "beside.bin"}), "cannot load \"beside.bin\""),
    ];
    for (changes, message) in cases {
        let error = geometry(&gltf(corners(), changes)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(matches!(Document::from_bytes(b"solid cube"), Err(Error::NotGltf)));
}

#[test]
fn a_deep_tree_and_a_swarm_of_instances_meet_their_limits() {
    let mut nodes: Vec<Value> = (1..100_000).map(|child| json!({"children": [child]})).collect();
    nodes.push(json!({}));
    let error = Document::from_bytes(gltf(corners(), json!({"/nodes": nodes}))).unwrap_err();
    assert!(matches!(error, Error::LimitExceeded { limit: "max_depth", .. }), "{error}");

    let swarm = json!({
        "/accessors/-": {"componentType": 5126, "count": 1_000_000, "type": "VEC3"},
        "/nodes/0/extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 1}}},
    });
    let error = geometry(&gltf(corners(), swarm)).unwrap_err();
    assert!(matches!(error, Error::LimitExceeded { limit: "max_instances", .. }), "{error}");
}

#[test]
fn validation_lists_every_broken_rule() {
    let changes = json!({
        "/accessors/0/max": [9, 9, 9],
        "/nodes/0/rotation": [0, 0, 0, 2],
        "/nodes/0/extensions": {"ACME_paint": {}},
        "/materials": [{"emissiveFactor": [5, 0, 0]}],
    });
    let violations = Document::from_bytes(gltf(corners(), changes)).unwrap().validate();
    let rules: Vec<_> = violations.iter().map(|found| (found.rule, found.place.as_str())).collect();
    let expected = [
        ("extension-declared", "/extensionsUsed"),
        ("position-bounds", "/accessors/0"),
        ("material", "/materials/0"),
        ("node-transform", "/nodes/0"),
    ];
    assert_eq!(rules, expected);
}

#[test]
fn files_are_found_beside_the_input_and_nowhere_else() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("model");
    std::fs::create_dir_all(folder.join("data")).unwrap();
    let outside = outer.path().join("outside.bin");
    for path in [
        folder.join("a b.bin"),
        folder.join("50%25.bin"),
        folder.join("data/c.bin"),
        outside.clone(),
    ] {
        std::fs::write(path, corners()).unwrap();
    }
    let open = |uri: &str| {
        std::fs::write(folder.join("m.gltf"), gltf(corners(), json!({"/buffers/0/uri": uri})))
            .unwrap();
        Document::open(folder.join("m.gltf"))
    };
    for uri in ["a b.bin", "a%20b.bin", "50%25.bin", "data\\c.bin", "./data/../a b.bin"] {
        assert_eq!(*first_geometry(&open(uri).unwrap()).unwrap().positions, CORNERS, "{uri}");
    }
    let mut refused = vec![
        "../outside.bin",
        "%2E%2E/outside.bin",
        outside.to_str().unwrap(),
        "https://example.invalid/a.bin",
        "data",
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.join("link.bin")).unwrap();
        refused.push("link.bin");
    }
    for uri in refused {
        let Err(Error::External { cause, .. }) = open(uri) else { panic!("{uri} was opened") };
        assert_eq!(cause.kind(), std::io::ErrorKind::PermissionDenied, "{uri}");
    }
}

#[test]
fn a_wider_folder_admits_a_sibling_of_the_input_and_nothing_beyond() {
    let outer = tempfile::tempdir().unwrap();
    let project = outer.path().join("project");
    std::fs::create_dir_all(project.join("model")).unwrap();
    std::fs::write(project.join("inside.bin"), "in").unwrap();
    std::fs::write(outer.path().join("outside.bin"), "out").unwrap();
    let files = Folder::new(&project).resolving_from(project.join("model"));
    assert_eq!(files.read("../inside.bin", 9).unwrap(), b"in");
    for name in ["../../outside.bin", "../../absent.bin"] {
        assert_eq!(files.read(name, 9).unwrap_err().kind(), std::io::ErrorKind::PermissionDenied);
    }
}

#[test]
fn repacking_embeds_images_and_keeps_what_has_no_type() {
    let cameras = json!([{"type": "perspective", "perspective": {"yfov": 0.7, "znear": 0.01}}]);
    let file = gltf(
        corners(),
        json!({"/cameras": cameras, "/images": [{"uri": "here.png"}, {"uri": "gone.png"}]}),
    );
    let resolver = |name: &str, _| {
        if name == "here.png" { Ok(PNG.to_vec()) } else { Err(std::io::ErrorKind::NotFound.into()) }
    };
    let document = Document::from_bytes_with_files(&file, &Limits::default(), &resolver).unwrap();
    assert_eq!(document.warnings()[0].kind, WarningKind::MissingImage);
    assert_eq!(document.untyped_content().collect::<Vec<_>>(), [("cameras", 1)]);

    let glb = document.to_bytes().unwrap();
    assert_eq!(
        (&json_of(&glb)["cameras"], &json_of(&glb)["images"][1]["uri"]),
        (&cameras, &json!("gone.png"))
    );
    let again = Document::from_bytes(&glb).unwrap();
    assert_eq!(*again.image(again.images().next().unwrap()).bytes, *PNG);
    assert_eq!(*first_geometry(&again).unwrap().positions, CORNERS);
}

fn sample_glb() -> Vec<u8> {
    #[cfg_attr(not(feature = "meshopt"), expect(unused_mut))]
    let mut options = glb_builder::Options::default();
    #[cfg(feature = "meshopt")]
    {
        options.compress = true;
    }
    let mut builder = glb_builder::Builder::with_options(options);
    let triangle =
        Geometry::triangles(&CORNERS).with_indices(&[0, 1, 2]).with_normals(&[[0.0, 1.0, 0.0]; 3]);
    crate::common::add_mesh(&mut builder, triangle);
    builder.to_bytes().unwrap()
}

#[test]
fn every_truncation_is_refused() {
    let glb = sample_glb();
    assert_eq!(Document::from_bytes(&glb).unwrap().to_bytes().unwrap(), glb);
    assert!((0..glb.len()).all(|length| Document::from_bytes(&glb[..length]).is_err()));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_changed_byte_gives_an_error_or_indices_in_range(at: prop::sample::Index, byte in prop_oneof![any::<u8>(), b'0'..=b'9']) {
        let mut glb = sample_glb();
        *at.get_mut(&mut glb) = byte;
        let Ok(document) = Document::from_bytes_with(&glb, &Limits::untrusted()) else { return Ok(()) };
        let violations = document.validate();
        for primitive in document.meshes().flat_map(|(_, mesh)| &mesh.primitives) {
            match document.mended_geometry(primitive.geometry).map(|(geometry, _)| geometry) {
                Ok(found) => prop_assert!(found.indices.iter().flat_map(|all| all.iter()).all(|&index| (index as usize) < found.positions.len())),
                Err(_) => prop_assert!(!violations.is_empty()),
            }
        }
    }
}

#[test]
fn the_main_types_can_cross_threads() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(Document<'_>, glb_builder::Builder<'_>, glb_builder::Writer<'_>, Error)>();
}
