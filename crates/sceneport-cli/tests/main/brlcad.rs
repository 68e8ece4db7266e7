//! `brlcad`, and conversions between the forms of a database.

use std::fs;

use serde_json::json;

use crate::Folder;

const RING: &str = "# kept by hand\r\ntitle Ring\r\nunits in\r\n\
    put ring.s tor V {0 0 254} H {0 0 1} r_a 50.8 r_h 12.7\r\n\
    put other.s ell A {1 0 0} B {0 1 0} C {0 0 1}\r\n\
    put ring.r comb region yes tree {l ring.s {1 0 0 127 0 1 0 0 0 0 1 0 0 0 0 1}}\r\n\
    attr set ring.r rgb 1/2/3 note {a\\\u{1b}b}";

/// A folder with the ring as `ring.asc` and as `ring.g`.
fn rings() -> Folder {
    let folder = Folder::new();
    fs::write(folder.path("ring.asc"), RING).unwrap();
    folder.out("convert ring.asc ring.g --strict");
    folder
}

#[test]
fn solids_stay_solids_between_the_forms() {
    let folder = rings();
    folder.out("convert ring.g part.asc --object ring.r");
    folder.out("convert part.asc part.g");
    assert_eq!(folder.json("brlcad show part.g ring.s --json")["kind"], "tor");
    assert!(folder.run("brlcad show part.g other.s").err.contains("no object \"other.s\""));
    folder.out("convert ring.asc copy.asc");
    assert_eq!(fs::read_to_string(folder.path("copy.asc")).unwrap(), RING);
    folder.out("convert room.glb room.asc");
    folder.out("diff room.glb room.asc");
}

#[test]
fn show_gives_lengths_in_the_databases_units() {
    let folder = rings();
    let ring = folder.json("brlcad show ring.g ring.s --json");
    assert_eq!(ring["units"], "in");
    assert_eq!(
        ring["parameters"],
        json!({"V": [0.0, 0.0, 10.0], "H": [0.0, 0.0, 1.0], "r_a": 2.0, "r_h": 0.5})
    );
    let region = folder.out("brlcad show ring.asc ring.r");
    assert!(region.contains("u ring.s  1 0 0 5 ") && !region.contains('\u{1b}'), "{region}");
}

#[test]
fn attributes_change_in_place() {
    let folder = rings();
    for file in ["ring.g", "ring.asc"] {
        folder.out(&format!("brlcad attr {file} ring.r offset -5"));
        folder.out(&format!(
            "brlcad attr {file} ring.r --set color=9/9/9 --set cost=$5{{ --remove note"
        ));
        let expected = json!({"region": "R", "color": "9/9/9", "offset": "-5", "cost": "$5{"});
        assert_eq!(folder.json(&format!("brlcad attr {file} ring.r --json")), expected);
        assert_eq!(folder.out(&format!("brlcad attr {file} ring.r offset")), "-5\n");
        let before = fs::read(folder.path(file)).unwrap();
        let refused = folder.run(&format!("brlcad attr {file} ring.r --set a=b --remove ofset"));
        assert!(
            refused.code == 1 && refused.err.contains("did you mean \"offset\""),
            "{}",
            refused.err
        );
        assert_eq!(fs::read(folder.path(file)).unwrap(), before);
    }
    assert!(fs::read_to_string(folder.path("ring.asc")).unwrap().starts_with(RING));
}

#[test]
fn what_is_stored_is_retrieved_byte_for_byte() {
    let folder = rings();
    for (name, content) in
        [("all", (0..=255).collect()), ("odd", vec![0, 13, 10]), ("empty", Vec::<u8>::new())]
    {
        fs::write(folder.path(name), &content).unwrap();
        for file in ["ring.g", "ring.asc"] {
            folder.out(&format!("brlcad store {file} {name} {name}"));
            folder.out(&format!("brlcad retrieve {file} {name} back"));
            assert_eq!(fs::read(folder.path("back")).unwrap(), content);
        }
    }
    for (arguments, cause) in [
        ("store ring.g all odd", "--replace"),
        ("store ring.g ring.s odd --replace", "is a tor already"),
        ("store ring.g heights odd --type u16", "no whole number of u16"),
        ("retrieve ring.g ring.s back", "not an uncompressed binary object"),
        ("retrieve ring.g all ring.g", "the database itself"),
    ] {
        let refused = folder.run(&format!("brlcad {arguments}"));
        assert!(refused.code == 1 && refused.err.contains(cause), "{}", refused.err);
    }
    folder.out("brlcad store ring.g all odd --replace");
    assert_eq!(folder.command("brlcad retrieve ring.g all").output().unwrap().stdout, [0, 13, 10]);
}

#[test]
fn a_schedule_weighs_regions_or_names_their_material() {
    let folder = rings();
    fs::write(folder.path("ring.asc"), format!("{RING} material_id 7 los 50")).unwrap();
    let command = "schedule ring.asc --object ring.r --quality fine --csv --columns @mass,@cx";
    assert!(folder.run(command).err.contains("material 7"));

    fs::write(folder.path("metals.txt"), "7 8.0 Steel\n").unwrap();
    let table = folder.out(&format!("{command} --densities metals.txt"));
    let row = table.lines().nth(1).unwrap().split(',');
    let row: Vec<f64> = row.map(|cell| cell.parse().unwrap()).collect();
    let mass = 2.0 * std::f64::consts::PI.powi(2) * 0.0508 * 0.0127 * 0.0127 * 4000.0;
    assert!((row[0] / mass - 1.0).abs() < 0.005 && (row[1] - 0.127).abs() < 1e-4, "{table}");
}
