use std::fs;
use std::process::Stdio;

use sceneport::scene_core::{Geometry, Mesh, Node, Topology};

use crate::{EXTENSIONS, Folder, room};

#[test]
fn a_conversion_ends_with_one_line_on_standard_error() {
    let folder = Folder::new();
    let ran = folder.run("convert room.glb OUT.FRAG");
    assert_eq!((ran.code, ran.out.as_str()), (0, ""));
    assert!(
        ran.err.lines().last().unwrap().starts_with("wrote OUT.FRAG: 3 nodes, 24 triangles, "),
        "{}",
        ran.err
    );
    assert!(!ran.err.contains(['\x1b', '\r']), "no colour or progress in a pipe");
    assert_eq!(folder.read("OUT.FRAG").measure().area, 44.0);
    assert_eq!(folder.run("convert room.glb out.g --quiet").err, "");
}

#[test]
fn a_bad_input_gives_one_line_and_no_output() {
    let folder = Folder::new();
    let mut cases = vec![
        ("missing".to_owned(), "cannot read"),
        ("empty".into(), "is empty"),
        ("foreign".into(), "not a BRZ"),
    ];
    fs::write(folder.path("empty"), "").unwrap();
    fs::write(folder.path("foreign"), "Dear Sir or Madam").unwrap();
    for extension in EXTENSIONS {
        let whole = fs::read(folder.path(&format!("room.{extension}"))).unwrap();
        fs::write(folder.path(&format!("cut.{extension}")), &whole[..(whole.len() / 2) | 1])
            .unwrap();
        cases.push((format!("cut.{extension}"), "damaged"));
    }
    let files = folder.file_count();
    for (input, cause) in cases {
        let ran = folder.run(&format!("convert {input} out.glb"));
        assert_eq!(
            (ran.code, ran.err.lines().count(), folder.file_count()),
            (1, 1, files),
            "{}",
            ran.err
        );
        assert!(ran.err.contains(&input) && ran.err.contains(cause), "{}", ran.err);
    }
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = Folder::new();
    let lines = [
        "convert room.glb",
        "convert room.glb out.xyz",
        "convert room.glb -",
        "convert room.glb room.g --out-dir x",
        "convert room.g out.glb --chord 0",
        "convert room.g out.glb --limit max_fun=1",
        "convert room.g out.glb --report room.g",
        "render room.g room.glb",
        "frobnicate",
    ];
    for line in lines {
        assert_eq!((folder.run(line).code, folder.file_count()), (2, 4), "{line}");
    }
}

#[test]
fn a_part_can_be_selected_or_excluded() {
    let folder = Folder::new();
    for flags in ["--object lamp", "--guid l", "--category light", "--exclude-category FURNITURE"] {
        for extension in EXTENSIONS {
            folder.out(&format!("convert room.{extension} part.glb {flags}"));
            assert!(
                (folder.read("part.glb").measure().volume - 6.0).abs() < 1e-5,
                "{extension} {flags}"
            );
        }
    }
    let ran = folder.run("convert room.g part.glb --object lmap");
    assert_eq!(
        (ran.code, ran.err.as_str()),
        (1, "error: room.g: the model has no object \"lmap\"; did you mean \"lamp\"?\n")
    );
}

#[test]
fn strict_refuses_a_loss_and_the_report_names_it() {
    let (folder, mut scene) = (Folder::new(), room());
    let line =
        scene.add_geometry(Geometry::new(Topology::Lines, vec![[0.0; 3], [1.0; 3]], vec![0, 1]));
    scene.add_node(None, Node::named("cable").with_mesh(Mesh::new(line)));
    folder.save("wired.glb", &scene);
    assert_eq!(folder.run("convert wired.glb out.brz --strict --report report.json").code, 1);
    assert!(!folder.path("out.brz").exists());

    let report: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path("report.json")).unwrap()).unwrap();
    let entries = report["conversions"][0]["entries"].as_array().unwrap();
    let loss = entries.iter().find(|entry| entry["kind"] == "dropped").unwrap();
    assert_eq!(
        (&loss["aspect"], &loss["places"][0], &loss["count"]),
        (&"geometry".into(), &"cable".into(), &1.into())
    );
    assert_eq!(folder.run("convert wired.glb out.brz").code, 0);
}

#[test]
fn a_batch_goes_on_after_a_failure_and_never_overwrites_an_output() {
    let folder = Folder::new();
    let ran = folder.run("convert room.g missing.g room.brz --to GLB --out-dir web/models");
    assert_eq!(ran.code, 1);
    assert!(
        ran.err.lines().last().unwrap().starts_with("converted 2 of 3 files, 1 failed"),
        "{}",
        ran.err
    );
    for name in ["web/models/room.glb", "web/models/room-2.glb"] {
        assert_eq!(folder.read(name).measure().triangles, 24);
    }
}

#[test]
fn a_batch_gives_the_same_files_and_messages_on_any_number_of_threads() {
    let inputs = "room.g missing.g room.brz room.frag room.glb ".repeat(3);
    let [alone, together] = ["-j1", "-j4 --memory 1G"].map(|flags| {
        let folder = Folder::new();
        let ran =
            folder.run(&format!("convert {inputs} --to gltf --out-dir out --report - {flags}"));
        let untimed = |line: &str| line.split(", in ").next().unwrap().to_owned();
        let files = std::fs::read_dir(folder.path("out")).unwrap().map(Result::unwrap);
        let files = files.map(|file| (file.file_name(), std::fs::read(file.path()).unwrap()));
        let files = std::collections::BTreeMap::from_iter(files);
        (ran.code, ran.out, Vec::from_iter(ran.err.lines().map(untimed)), files)
    });
    assert_eq!(alone.3.len(), 24);
    assert_eq!(alone, together);
}

#[test]
fn models_merge_by_their_georeferences() {
    let (folder, mut annex) = (Folder::new(), room());
    annex.georeference.origin = [52.0, 0.0, 0.0];
    folder.save("annex.frag", &annex);
    folder.out("merge annex.frag room.g --out site.glb --origin world");
    let site = folder.read("site.glb");
    let bounds = site.bounds().unwrap();
    assert!(bounds.min[0].abs() < 1e-6 && (bounds.max[0] - 57.0).abs() < 1e-6, "{bounds:?}");
    assert_eq!(
        site.roots().iter().map(|&root| site[root].label()).collect::<Vec<_>>(),
        ["annex", "room"]
    );
}

#[test]
fn a_passed_limit_says_how_to_raise_it() {
    let ran = Folder::new().run("convert room.glb out.g --untrusted --limit max_triangles=5");
    assert_eq!(ran.code, 1);
    assert!(
        ran.err.ends_with("max_triangles = 5; pass --limit max_triangles=N to allow it\n"),
        "{}",
        ran.err
    );
}

#[test]
fn the_number_of_threads_does_not_change_the_bytes() {
    let folder = Folder::new();
    fs::copy(crate::workspace().join("testdata/shapes.g"), folder.path("shapes.g")).unwrap();
    for extension in EXTENSIONS {
        let [one, three] = [1, 3].map(|jobs| {
            folder.out(&format!("convert shapes.g out.{extension} --quality draft --jobs {jobs}"));
            fs::read(folder.path(&format!("out.{extension}"))).unwrap()
        });
        assert!(one == three, "{extension}");
    }
}

#[test]
fn an_output_can_be_its_own_input() {
    let folder = Folder::new();
    for extension in EXTENSIONS {
        folder.out(&format!("convert room.{extension} room.{extension}"));
        assert_eq!(folder.read(&format!("room.{extension}")).measure().triangles, 24);
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    for line in ["convert - - --to glb", "tree -", "props - --csv", "render - - --size 8"] {
        let input = fs::File::open(folder.path("room.glb")).unwrap();
        let (_, closed) = std::io::pipe().unwrap();
        let output = folder
            .command(line)
            .stdin(input)
            .stdout(closed)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{line}");
    }
}

#[cfg(unix)]
#[test]
fn a_disk_that_fills_up_leaves_the_old_file_whole() {
    let folder = Folder::new();
    fs::copy(crate::workspace().join("testdata/shapes.g"), folder.path("shapes.g")).unwrap();
    for extension in EXTENSIONS.iter().chain(&["gltf"]) {
        let output = format!("old.{extension}");
        fs::write(folder.path(&output), "old").unwrap();
        let files = folder.file_count();
        let ran = folder.shell(&format!(
            "trap '' XFSZ; ulimit -f 8; sceneport -q convert shapes.g {output} --quality draft"
        ));
        assert!(ran.code == 1 && ran.err.contains("cannot write"), "{output}: {}", ran.err);
        assert_eq!(
            (fs::read_to_string(folder.path(&output)).unwrap().as_str(), folder.file_count()),
            ("old", files)
        );
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_or_a_kill_leaves_no_file() {
    let folder = Folder::new();
    assert_eq!(folder.shell("mkfifo slow.g").code, 0);
    for (signal, code) in [("INT", Some(130)), ("KILL", None)] {
        let mut child = folder.command("convert slow.g out.glb").spawn().unwrap();
        // Opening the pipe returns only once the child has opened it too, so it is under way.
        let _pipe = fs::File::options().write(true).open(folder.path("slow.g")).unwrap();
        folder.shell(&format!("kill -{signal} {}", child.id()));
        assert_eq!((child.wait().unwrap().code(), folder.file_count()), (code, 5));
    }
}

#[test]
fn a_damaged_brz_is_copied_with_its_faults_unless_it_is_repaired() {
    let folder = Folder::new();
    let damaged = crate::workspace().join("testdata/office-filepath.brz");
    fs::copy(damaged, folder.path("in.brz")).unwrap();
    assert_eq!(folder.run("convert in.brz copy.brz").code, 0);
    assert_eq!(folder.run("validate copy.brz").code, 1);

    let ran = folder.run("convert in.brz mended.brz --repair --strict");
    assert!(ran.code == 0 && ran.err.contains("repaired"), "{}", ran.err);
    assert_eq!(folder.run("validate mended.brz").code, 0);
    assert_eq!(folder.run("diff in.brz mended.brz").code, 0);
    assert!(folder.run("convert room.glb out.glb --repair").err.contains("only to BRZ"));
}

#[test]
fn a_texture_outside_the_models_folder_is_embedded_or_reported_and_never_left_dangling() {
    let folder = Folder::new();
    let model = crate::workspace().join("testdata/cases/gltf/sibling/model");
    for (flags, images) in [("", 0), ("--files-in ..", 1)] {
        let mut command = folder.command(&format!("convert boxes.gltf {flags}"));
        let ran = crate::Ran::from(
            command.current_dir(&model).arg(folder.path("out.glb")).output().unwrap(),
        );
        assert_eq!((ran.code, ran.err.contains("dropped: ")), (0, images == 0), "{}", ran.err);
        assert!(
            !String::from_utf8_lossy(&fs::read(folder.path("out.glb")).unwrap())
                .contains("\"uri\"")
        );
        assert_eq!(folder.read("out.glb").images().len(), images);
    }
}
