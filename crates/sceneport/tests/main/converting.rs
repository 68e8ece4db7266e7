//! The converter's options and promises.

use std::io::{Cursor, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use sceneport::render::{RenderOptions, View, render};
use sceneport::scene_core::{
    self, Context, Geometry, Material, Mesh, Monitor, Node, Scene, Topology,
};
use sceneport::{Converter, Error, Format, Output, Treatment, UpAxis};

use crate::{blocks, bytes};

#[test]
fn every_format_is_detected_and_converts_to_every_other() {
    for &from in Format::ALL {
        let input = bytes(&blocks(), from);
        assert_eq!(Format::detect(&input).unwrap(), from);
        for &to in Format::ALL {
            let mut output = Vec::new();
            let summary = sceneport::convert(&input, Output::writer(&mut output, to)).unwrap();
            let measures = sceneport::read(&output).unwrap().0.measure();
            assert!(
                (measures.area - 44.0).abs() < 1e-4 && (measures.volume - 12.0).abs() < 1e-4,
                "{from} to {to}"
            );
            assert_eq!(summary.report.losses().count(), 0, "{from} to {to}: {}", summary.report);
            let stays = from == to || (from.is_gltf() && to.is_gltf());
            assert_eq!(summary.nodes.is_none(), stays);
            assert_eq!(
                summary.treatment,
                if stays { Treatment::Copied } else { Treatment::Rebuilt }
            );
        }
    }
}

#[test]
fn a_format_to_itself_keeps_what_a_scene_cannot_hold() {
    let gltf = br#"{"asset":{"version":"2.0"},"cameras":[{"name":"kept"}]}"#;
    let mut glb = Vec::new();
    sceneport::convert(&gltf[..], Output::writer(&mut glb, Format::Glb)).unwrap();
    assert!(String::from_utf8_lossy(&glb).contains(r#""cameras":[{"name":"kept"}]"#));
}

#[test]
fn formats_are_named_in_any_letter_case() {
    let named =
        ["A.GLB", "a.Frag", "dir.x/a.G", "a.BRZ"].map(|path| Format::from_path(path).unwrap());
    assert_eq!(named, [Format::Glb, Format::Fragments, Format::Brlcad, Format::Brz]);
    assert_eq!("brl-cad".parse::<Format>().unwrap(), Format::Brlcad);
    assert!(Format::from_path("a.fbx").is_err());
    assert!(
        Format::detect(b"Kaydara FBX Binary")
            .unwrap_err()
            .to_string()
            .ends_with("it looks like FBX")
    );
}

#[test]
fn a_glb_in_millimetres_with_z_up_is_brought_to_the_convention() {
    let mut converter = Converter::new();
    (converter.read_options.unit, converter.read_options.up_axis) = (0.001, UpAxis::Z);
    let bounds = converter.read(&bytes(&blocks(), Format::Glb)).unwrap().0.bounds().unwrap();
    assert!(
        bounds.distance(&scene_core::Bounds { min: [0.0, 0.0, -0.002], max: [0.006, 0.003, 0.0] })
            < 1e-12
    );
}

#[test]
fn a_misspelt_name_suggests_the_near_one() {
    let mut converter = Converter::new();
    converter.read_options.selection.names.push("Nroth wall".into());
    let error = converter.read(&bytes(&blocks(), Format::Glb)).unwrap_err();
    assert_eq!(
        error.to_string(),
        r#"the model has no object "Nroth wall"; did you mean "north wall" or "south wall"?"#
    );
}

#[test]
fn a_strict_loss_or_a_cancellation_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.frag");
    std::fs::write(&path, "old").unwrap();
    let mut scene = blocks();
    let points = scene.add_geometry(Geometry::new(Topology::Points, vec![[0.0; 3]], vec![0]));
    scene.add_node(None, Node::named("survey").with_mesh(Mesh::new(points)));

    let mut converter = Converter::new();
    converter.strict = true;
    let Err(Error::Lossy(report)) = converter.write(&scene, &path) else {
        panic!("it was written")
    };
    assert_eq!(report.losses().next().unwrap().places, ["survey"]);
    let mut stream = Vec::new();
    assert!(
        converter.write(&scene, Output::writer(&mut stream, Format::Fragments)).is_err()
            && stream.is_empty()
    );

    converter.monitor.cancel();
    assert!(converter.write(&blocks(), &path).unwrap_err().is_cancelled());
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn progress_reaches_the_monitor() {
    let stages = Arc::new(Mutex::new(Vec::new()));
    let seen = stages.clone();
    let mut converter = Converter::new();
    converter.monitor = Monitor::new(move |progress| seen.lock().unwrap().push(progress.stage));
    converter
        .convert(&bytes(&blocks(), Format::Brlcad), Output::writer(&mut Vec::new(), Format::Glb))
        .unwrap();
    let mut stages = stages.lock().unwrap();
    stages.dedup();
    assert_eq!(
        *stages,
        ["reading", "reading the tree", "meshing regions", "writing", "writing glTF"]
    );
}

#[test]
fn a_passed_limit_is_the_same_error_in_every_format() {
    let mut converter = Converter::new();
    converter.limits.max_depth = 1;
    for &format in Format::ALL {
        let error = converter.read(&bytes(&blocks(), format)).unwrap_err();
        assert!(
            matches!(
                error,
                Error::Scene(scene_core::Error::LimitExceeded { limit: "max_depth", .. })
            ),
            "{format}: {error}"
        );
    }
}

#[test]
fn batch_outputs_collide_with_neither_each_other_nor_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let inputs = ["x/a.frag", "y/A.g", "a-2.brz", "b.glb"].map(|name| folder.path().join(name));
    std::fs::write(&inputs[3], "").unwrap();
    let expected = ["a.glb", "A-3.glb", "a-2.glb", "b-2.glb"].map(|name| folder.path().join(name));
    assert_eq!(sceneport::output_paths(&inputs, &folder, Format::Glb), expected);
}

#[test]
fn a_picture_is_framed_and_shows_what_is_behind_glass() {
    let mut scene = Scene::new();
    let mut add = |min, max, color| {
        let mesh = Mesh::new(scene.add_geometry(Geometry::cuboid(min, max)));
        let mesh = mesh.with_material(scene.add_material(Material::from_srgb(color)));
        scene.add_node(None, Node::default().with_mesh(mesh));
    };
    add([0.0; 3], [2.0, 1.0, 1.0], [255, 0, 0, 255]);
    add([1.0, 0.0, 2.0], [2.0, 1.0, 3.0], [0, 0, 255, 128]);
    let mut options = RenderOptions::default();
    (options.size, options.view) = ([100, 100], View { azimuth: 0.0, elevation: 0.0 });
    let picture = render(&scene, &options, &Context::default()).unwrap();
    let at = |x: usize, y: usize| picture.pixels()[100 * y + x];

    // The model is 94 by 47 pixels, so its top edge halves row 26.
    assert_eq!([at(1, 50), at(98, 50), at(25, 25), at(25, 75)], [[255; 4]; 4]);
    assert!(matches!(at(25, 50), [150..=255, ..40, ..40, 255]), "{:?}", at(25, 50));
    assert!(matches!(at(75, 50), [100..=255, ..40, 100..=255, 255]), "{:?}", at(75, 50));
    assert!(matches!(at(25, 26)[1], 60..240), "anti-aliased: {:?}", at(25, 26));
    assert!(at(3, 50)[0] < at(25, 50)[0] - 30, "outlined: {:?}", at(3, 50));
    assert!(matches!(
        render(&Scene::new(), &options, &Context::default()),
        Err(Error::NothingToDraw)
    ));
}

#[test]
fn the_public_types_can_cross_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Converter, Error, Scene, sceneport::Summary, sceneport::Info)>();
    is_shareable::<(sceneport::Input<'_>, sceneport::render::Picture, Context)>();
    is_shareable::<(scene_core::Layout<'_>, scene_core::TextPool, scene_core::Error)>();
}

#[test]
fn a_deadline_cancels_only_once_it_has_come() {
    let convert = |deadline| {
        let mut converter = Converter::new();
        converter.monitor = Monitor::default().with_deadline(deadline);
        converter.write(&blocks(), Output::writer(&mut Vec::new(), Format::Glb))
    };
    assert!(convert(Instant::now()).unwrap_err().is_cancelled());
    assert!(convert(Instant::now() + Duration::from_secs(86_400)).is_ok());
}

#[test]
fn bytes_are_held_to_the_same_size_as_a_file() {
    let mut glb = Vec::new();
    sceneport::write(&blocks(), Output::writer(&mut glb, Format::Glb)).unwrap();
    let mut converter = Converter::new();
    converter.limits.max_bytes = glb.len() as u64;
    assert!(converter.read(&glb).is_ok());
    converter.limits.max_bytes -= 1;
    let refusal = converter.read(&glb).unwrap_err();
    assert!(refusal.to_string().starts_with("the size of the file exceeds"), "{refusal}");
}

/// The blocks as BRZ, after some SQL has run on them.
fn altered_brz(sql: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes(&blocks(), Format::Brz))).unwrap();
    archive.extract(&folder).unwrap();
    let database = folder.path().join("model.db");
    rusqlite::Connection::open(&database).unwrap().execute_batch(sql).unwrap();
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("model.db", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&std::fs::read(database).unwrap()).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_strict_repair_is_refused_only_if_it_leaves_something_out() {
    let mut converter = Converter::new();
    (converter.repair, converter.strict) = (true, true);
    for (sql, is_loss) in [
        ("UPDATE Geometry SET hash = hash + 1", false),
        ("UPDATE ParentRelationship SET childNumber = 0", false),
        ("UPDATE Geometry SET data = x'0102'", true),
        ("UPDATE Geometry SET data = NULL", true),
        ("UPDATE EntityLOD SET geometryID = 99", true),
        ("UPDATE Entity SET latitude = 91, longitude = 0", true),
        ("CREATE TABLE Notes (text); INSERT INTO Notes VALUES ('keep')", true),
    ] {
        let mut mended = Vec::new();
        match converter.convert(&altered_brz(sql), Output::writer(&mut mended, Format::Brz)) {
            Ok(summary) => {
                assert!(!is_loss && !summary.report.is_empty(), "{sql}");
                assert_eq!(summary.treatment, Treatment::Repaired);
                assert_eq!(converter.validate(&mended).unwrap(), [], "{sql}");
            }
            Err(error) => assert!(is_loss && matches!(error, Error::Lossy(_)), "{sql}: {error}"),
        }
    }
}

#[test]
fn solids_that_are_meshed_without_normals_give_the_same_fragments() {
    for name in ["booleans", "shapes"] {
        let path = format!("{}/../../testdata/{name}.g", env!("CARGO_MANIFEST_DIR"));
        let (scene, _) = sceneport::read(&path).unwrap();
        assert!(scene.geometries().any(|(_, geometry)| geometry.normals.is_some()));
        let mut converted = Vec::new();
        sceneport::convert(&path, Output::writer(&mut converted, Format::Fragments)).unwrap();
        assert!(converted == bytes(&scene, Format::Fragments), "{name}");
    }
}
