//! The flags that place a model, and the place in `info`.

use serde_json::{Value, json};

use crate::{EXTENSIONS, Folder, workspace};

fn with_sites() -> Folder {
    let folder = Folder::new();
    for name in ["siteA.frag", "siteB.frag"] {
        std::fs::copy(workspace().join("testdata/cases/fragments").join(name), folder.path(name))
            .unwrap();
    }
    folder
}

#[track_caller]
fn assert_near(found: &Value, wanted: &[f64], tolerance: f64) {
    let numbers: Vec<f64> = match found {
        Value::Object(_) => {
            ["longitude", "latitude", "altitude"].map(|key| found[key].as_f64().unwrap()).into()
        }
        _ => serde_json::from_value(found.clone()).unwrap(),
    };
    assert!(
        numbers.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < tolerance),
        "{found}"
    );
}

#[test]
fn info_shows_the_place_on_the_map_and_the_globe_with_its_source() {
    let shown = with_sites().out("info siteA.frag");
    let lines = [
        "map         easting 500000 m, northing 5700000 m, height 50 m",
        "grid scale  0.9996\n",
        "anchor      9° east, 51.4511822° north, 50 m",
        "placed by   the map conversion",
    ];
    assert!(lines.iter().all(|line| shown.contains(line)), "{shown}");
}

#[test]
fn a_model_is_turned_and_then_moved() {
    let folder = Folder::new();
    folder.out("convert room.glb out.glb --move -10,1,0 --turn 90");
    let bounds = folder.read("out.glb").bounds().unwrap();
    assert_near(
        &json!([bounds.min, bounds.max].as_flattened()),
        &[-10., 1., -5., -7., 3., 0.],
        1e-6,
    );
}

#[test]
fn every_format_keeps_a_place_that_was_given_by_hand() {
    let folder = Folder::new();
    for extension in EXTENSIONS.into_iter().chain(["ifc"]) {
        folder.out(&format!(
            "convert room.glb out.{extension} --anchor -1.55,47.2,12 --heading -30 --crs epsg:2154"
        ));
        let info = folder.json(&format!("info out.{extension} --json"));
        assert_near(&info["place"]["globe"], &[-1.55, 47.2, 12.0], 1e-9);
        // By PROJ, to the metre.
        assert_near(&info["place"]["map"], &[355_732.0, 6_687_667.0, 12.0], 0.5);
        assert_eq!(
            [&info["place"]["heading"], &info["place"]["source"]],
            [&json!(-30.0), &json!("hand")]
        );
        assert_near(
            &json!(folder.read(&format!("out.{extension}")).bounds().unwrap().max),
            &[5.0, 2.0, 3.0],
            1e-6,
        );
    }
}

#[test]
fn a_brz_is_stored_at_its_anchor_and_facing_north() {
    let folder = with_sites();
    folder.out("convert siteA.frag out.brz --heading 90 --strict");
    let archive = sceneport::scene_brz::brz::Archive::open(folder.path("out.brz")).unwrap();
    let root = archive.roots().next().unwrap();
    let row = root.row();
    assert_near(
        &json!([row.longitude, row.latitude, row.altitude]),
        &[9.0, 51.451_182_2, 50.0],
        1e-7,
    );
    // A quarter turn clockwise about Y takes −Z to the east.
    let half = std::f64::consts::FRAC_1_SQRT_2;
    let rotation = root.transform().rotation;
    assert_near(
        &json!(rotation.map(|part| part * rotation[3].signum())),
        &[0.0, -half, 0.0, half],
        1e-9,
    );
}

#[test]
fn map_coordinates_come_to_their_anchor_unless_the_origin_is_chosen() {
    let folder = with_sites();
    folder.out("convert room.glb far.glb --move 500000,50,-5700000 --crs 25832");
    folder.out("convert far.glb out.brz");
    assert_near(
        &json!(folder.read("out.brz").georeference.anchor),
        &[9.0, 51.451_182_2, 50.0],
        1e-7,
    );
    assert!(
        folder
            .run("convert siteA.frag out.brz --origin world")
            .err
            .contains("no place on the globe")
    );
}

#[test]
fn the_site_can_be_chosen_over_the_map_conversion() {
    let place = &with_sites().json("info siteA.frag --anchor site --json")["place"];
    assert_near(&place["globe"], &[9.0, 51.5, 0.0], 1e-9);
    assert_eq!([&place["source"], &place["map"]], [&json!("site"), &Value::Null]);
}

#[test]
fn merging_goes_through_different_systems() {
    let folder = with_sites();
    // The same zone on WGS84 has the same numbers, to a tenth of a millimetre.
    folder.out("convert siteB.frag other.glb --crs EPSG:32632");
    let ran = folder.run("merge siteA.frag other.glb --out both.glb --strict");
    assert!(ran.code == 0 && !ran.err.contains("warning"), "{}", ran.err);
    assert_near(&json!(folder.read("both.glb").bounds().unwrap().size()), &[304.0, 3.0, 0.2], 1e-3);
}

#[test]
fn what_is_no_place_is_refused_with_its_cause() {
    let folder = Folder::new();
    let cases = [
        ("--anchor 51.5,190", "longitude first"),
        ("--anchor 9,5,51,4", "decimal points"),
        ("--anchor site", "no site"),
        ("--move 1,2", "X,Y,Z"),
        ("--turn NaN", "degrees"),
        ("--crs UTM", "EPSG code"),
        ("--anchor 9,51 --crs EPSG:4326", "no map projection"),
    ];
    for (flags, cause) in cases {
        let ran = folder.run(&format!("convert room.glb out.glb {flags}"));
        assert!(ran.code != 0 && ran.err.contains(cause), "{flags}: {}", ran.err);
    }
    assert!(!folder.path("out.glb").exists());
}
