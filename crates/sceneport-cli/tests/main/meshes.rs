//! STL and OBJ, whose units, axes and further files the flags decide.

use std::fs;

use crate::Folder;

/// The size of a file's model, to the micrometre.
fn size(folder: &Folder, arguments: &str) -> [f64; 3] {
    let bounds = &folder.json(&format!("info {arguments} --json"))["measures"]["bounds"];
    let side =
        |axis: usize| bounds["max"][axis].as_f64().unwrap() - bounds["min"][axis].as_f64().unwrap();
    [0, 1, 2].map(|axis| (side(axis) * 1e6).round() / 1e6)
}

#[test]
fn a_flag_that_gives_another_format_s_default_still_counts() {
    let folder = Folder::new();
    assert!(folder.run("convert room.glb room.stl").err.contains("assuming millimetres, Z up"));
    assert_eq!(size(&folder, "room.stl"), [5.0, 2.0, 3.0]);
    assert_eq!(size(&folder, "room.stl --units m --up y"), [5e3, 3e3, 2e3]);
    let given = folder.run("convert room.glb room.stl --output-units m --output-up y --stl-text");
    assert!(!given.err.contains("assuming") && !given.err.contains("warning"), "{}", given.err);
    assert_eq!(size(&folder, "room.stl --units m --up y"), [5.0, 2.0, 3.0]);
    folder.out("convert room.glb room.obj --output-units cm --output-up z");
    assert_eq!(size(&folder, "room.obj"), [500.0, 300.0, 200.0]);
    assert_eq!(size(&folder, "room.obj --units cm --up z"), [5.0, 2.0, 3.0]);
}

#[test]
fn elsewhere_such_a_flag_changes_nothing_and_a_new_one_gets_a_warning() {
    let folder = Folder::new();
    let same = folder.run("convert room.brz copy.brz --units m --up y --output-up y");
    assert!(same.err.contains("copied whole") && !same.err.contains("warning"), "{}", same.err);
    for flag in ["--split", "--stl-text", "--output-units mm"] {
        assert!(
            folder.run(&format!("convert room.brz out.glb {flag}")).err.contains("applies only to")
        );
    }
}

#[test]
fn a_split_output_is_a_folder_that_appears_whole_or_not_at_all() {
    let folder = Folder::new();
    assert_eq!(folder.run("convert room.glb parts.stl --split --strict").code, 1);
    assert_eq!(folder.run("convert room.glb - --to stl --split").code, 1);
    assert_eq!(folder.file_count(), 4);
    assert!(folder.run("convert room.glb parts.stl --split").err.contains("wrote parts/: "));
    folder.out("convert room.glb parts --to stl --split");
    folder.out("convert room.glb --to obj --out-dir all --split");
    assert_eq!(fs::read_dir(folder.path("parts")).unwrap().count(), 2);
    for part in ["parts/desk.stl", "parts/lamp.stl", "all/room/lamp.obj"] {
        assert_eq!(size(&folder, part), [1.0, 2.0, 3.0]);
    }
}

#[test]
fn an_obj_never_overwrites_a_library_that_is_another_s() {
    let folder = Folder::new();
    fs::write(folder.path("a.mtl"), "newmtl red\nKd 1 0 0\n").unwrap();
    fs::write(
        folder.path("b.obj"),
        "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl red\nf 1 2 3\n",
    )
    .unwrap();
    folder.out("convert b.obj a.obj --strict");
    assert_eq!(fs::read(folder.path("a.mtl")).unwrap(), b"newmtl red\nKd 1 0 0\n");
    let scene = folder.read("a.obj");
    assert!(scene.find("b").is_some());
    assert_eq!(scene.materials().next().unwrap().1.to_srgb(), [255, 0, 0, 255]);
}

#[test]
fn validate_names_the_line_that_is_broken() {
    let folder = Folder::new();
    fs::write(folder.path("a.obj"), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 two 3\n").unwrap();
    let ran = folder.run("validate a.obj");
    assert!(ran.code == 1 && ran.out.contains("error[obj-bad-line] line 5"), "{}", ran.out);
}
