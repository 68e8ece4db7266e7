//! Outputs that meet other files, full disks and odd names.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use crate::{Folder, Ran};

#[test]
fn a_report_and_a_buffer_never_take_one_name() {
    let folder = Folder::new();
    folder.out("convert room.brz z.gltf --report z.bin");
    let report: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path("z.bin")).unwrap()).unwrap();
    assert_eq!(report["conversions"][0]["files"], serde_json::json!(["z.gltf", "z-1.bin"]));
    assert_eq!(folder.read("z.gltf").measure().area, 44.0);
}

#[test]
fn a_full_standard_output_is_not_blamed_on_the_input() {
    let folder = Folder::new();
    for command in [
        "convert room.brz - --to glb",
        "merge room.brz room.g --out - --to frag",
        "render room.glb -",
    ] {
        let ran = folder.shell(&format!("sceneport {command} --quiet > /dev/full"));
        assert_eq!(ran.code, 1);
        assert!(
            ran.err.starts_with("error: cannot write standard output: No space"),
            "{}",
            ran.err
        );
    }
}

#[test]
fn names_that_are_not_text_work_and_stay_distinct_in_a_report() {
    let folder = Folder::new();
    let names = [&b"caf\xe9.brz"[..], b"caf\xe8.brz"].map(OsStr::from_bytes);
    for name in names {
        fs::copy(folder.path("room.brz"), folder.0.path().join(name)).unwrap();
    }
    let mut command = folder.command("convert --to gltf --out-dir out --report -");
    let ran = Ran::from(command.args(names).output().unwrap());
    assert_eq!(ran.code, 0, "{}", ran.err);
    let report: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!(report["conversions"][0]["output"], "out/caf\\xE9.gltf");
    assert_eq!(report["conversions"][1]["inputs"][0], "caf\\xE8.brz");
    let written = folder.path("out").join(OsStr::from_bytes(b"caf\xe9.gltf"));
    assert_eq!(sceneport::read(&written).unwrap().0.measure().area, 44.0);
}
