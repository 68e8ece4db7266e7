//! Output for browsers, tilesets and levels of detail, through the pipeline.
#![cfg(all(feature = "tiles", feature = "levels"))]

use std::collections::BTreeMap;

use sceneport::scene_glb::web::Properties;
use sceneport::{Converter, Format, Output, Treatment};

use crate::{blocks, bytes};

fn converted(converter: &Converter, name: &str) -> (Vec<String>, Vec<String>) {
    let mut files = BTreeMap::new();
    let summary = converter
        .convert(&bytes(&blocks(), Format::Glb), Output::memory(&mut files, name))
        .unwrap();
    let codes = summary.report.entries().iter().map(|entry| entry.code.clone());
    (files.into_keys().collect(), codes.collect())
}

#[test]
fn a_glb_for_the_web_is_rebuilt_and_can_be_selected_from_again() {
    let mut converter = Converter::new();
    (converter.write_options.web, converter.strict) = (true, true);
    let mut glb = Vec::new();
    let summary = converter
        .convert(&bytes(&blocks(), Format::Glb), Output::writer(&mut glb, Format::Glb))
        .unwrap();
    assert_eq!(summary.treatment, Treatment::Rebuilt);

    let (mut converter, mut part) = (Converter::new(), Vec::new());
    converter.read_options.selection.names.push("south wall".into());
    converter.convert(&glb, Output::writer(&mut part, Format::Glb)).unwrap();
    let bounds = sceneport::read(&part).unwrap().0.bounds().unwrap();
    assert_eq!((bounds.min, bounds.max), ([5.0, 0.0, 0.0], [6.0, 2.0, 3.0]));
}

#[test]
fn a_sidecar_and_tiles_are_named_after_the_main_file() {
    let mut converter = Converter::new();
    converter.write_options.properties = Properties::Sidecar;
    assert_eq!(
        converted(&converter, "a.glb"),
        (vec!["a.glb".into()], vec!["option-ignored".into()])
    );
    assert_eq!(
        converted(&converter, "tileset.json").0,
        ["tiles/0.glb", "tileset.json", "tileset.properties.json"]
    );
    assert_eq!(converted(&converter, "b.json").0, ["b-tiles/0.glb", "b.json", "b.properties.json"]);
    converter.write_options.web = true;
    assert_eq!(converted(&converter, "a.glb").0, ["a.glb", "a.properties.json"]);
}

#[test]
fn a_tileset_is_refused_as_an_input_and_for_a_stream() {
    let mut files = BTreeMap::new();
    sceneport::write(&blocks(), Output::memory(&mut files, "tileset.json")).unwrap();
    let error = sceneport::read(&files["tileset.json"]).unwrap_err().to_string();
    assert!(error.contains("3D Tiles"), "{error}");
    let error =
        sceneport::write(&blocks(), Output::writer(&mut Vec::new(), Format::Tiles)).unwrap_err();
    assert!(error.to_string().contains("several files"), "{error}");
}

#[test]
fn the_levels_of_a_brlcad_sphere_are_meshed_from_the_sphere() {
    let mut converter = Converter::new();
    converter.read_options.lods = 2;
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/cases/brlcad/hidden-shaders.g");
    let (scene, _) = converter.read(file).unwrap();
    let (_, node) = scene.nodes().find(|(_, node)| !node.meshes.is_empty()).unwrap();
    let triangles = [0, 1, 2].map(|level| {
        node.meshes_at(level).map(|mesh| scene[mesh.geometry].element_count()).sum::<usize>()
    });
    assert!(triangles.is_sorted_by(|finer, coarser| finer > coarser), "{triangles:?}");
    // With 8 segments a facet spans 45° each way, so it sags by less than a chord of 90° does.
    let most = 0.1 * (1.0 - std::f64::consts::FRAC_PI_4.cos());
    assert!((most / 10.0..most).contains(&scene.level_error(2).unwrap()), "{:?}", scene.properties);
}
