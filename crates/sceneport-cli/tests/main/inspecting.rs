use std::fs;

use sceneport::scene_core::{Node, Property, Transform};
use serde_json::json;

use crate::{EXTENSIONS, Folder, Ran, room, workspace};

#[test]
fn info_measures_all_but_a_g_unless_asked() {
    let folder = Folder::new();
    for (extension, format) in EXTENSIONS.into_iter().zip(["glb", "brz", "fragments", "brlcad"]) {
        let info = folder.json(&format!("info room.{extension} --json --mesh"));
        assert_eq!((&info["format"], &info["measures"]["triangles"]), (&json!(format), &json!(24)));
        assert!(
            folder
                .out(&format!("info room.{extension} --mesh"))
                .contains("size        5 × 2 × 3 m")
        );
    }
    let info = folder.json("info room.g --json");
    assert_eq!(
        (&info["measures"], &info["tops"], &info["counts"]["regions"]),
        (&json!(null), &json!(["room"]), &json!(2))
    );
}

#[test]
fn tree_draws_the_hierarchy_to_a_depth() {
    let folder = Folder::new();
    for extension in ["glb", "brz", "frag"] {
        assert_eq!(
            folder.out(&format!("tree room.{extension}")),
            "room [IFCSPACE]\n├─ desk [FURNITURE]\n└─ lamp [LIGHT]\n"
        );
    }
    assert_eq!(folder.out("tree room.glb --depth 0"), "room [IFCSPACE] (+2)\n");
}

#[test]
fn tree_shows_the_booleans_and_faults_of_a_g() {
    use sceneport::scene_brlcad::brlcad_v5::solids::Arb8;
    use sceneport::scene_brlcad::brlcad_v5::{Builder, Expression, Record};

    let mut builder = Builder::new();
    for name in ["plate", "slot", "gone", "loop"] {
        builder.add(name, Arb8::cuboid([0.0; 3], [1.0; 3])).unwrap();
    }
    let shape = ((Expression::member("plate") - "slot") & "gone") | "loop";
    builder.add_record(&Record::region("part", shape)).unwrap();
    // The builder refuses a missing member and a cycle, so two members are renamed in the bytes.
    let mut bytes = builder.to_bytes().unwrap();
    for (old, new) in [(b"gone\0\xff", b"lost\0\xff"), (b"loop\0\xff", b"part\0\xff")] {
        let at = bytes.windows(6).rposition(|window| window == old).unwrap();
        bytes[at..at + 6].copy_from_slice(new);
    }
    let folder = Folder::new();
    fs::write(folder.path("part.g"), bytes).unwrap();
    let tree = "part [region]\n├─ u plate [arb8]\n├─ - slot [arb8]\n├─ + lost [missing]\n└─ u part [cycle]\n";
    assert_eq!(folder.out("tree part.g --object part"), tree);
    assert_eq!(folder.run("validate part.g").code, 1);
}

#[test]
fn props_filters_in_every_format() {
    let folder = Folder::new();
    for extension in EXTENSIONS {
        for filter in ["--name DES", "--guid d", "--category furniture", "--property price"] {
            let nodes = folder.json(&format!("props room.{extension} --json {filter}"));
            assert_eq!(
                (nodes.as_array().unwrap().len(), &nodes[0]["path"]),
                (1, &json!("room/desk")),
                "{extension} {filter}"
            );
            assert_eq!(nodes[0]["properties"][0]["value"], 120.5);
        }
    }
    assert_eq!(folder.out("props room.glb --guid d"), "desk [FURNITURE] d\n  Cost  Price  120.5\n");
}

#[test]
fn text_is_never_a_formula_in_csv() {
    let (folder, mut scene) = (Folder::new(), room());
    let node = Node::named("@me")
        .with_property(Property::new("+g", "text", " =1+1"))
        .with_property(Property::new("", "number", -5));
    scene.add_node(None, node);
    folder.save("sheet.glb", &scene);
    let expected = [
        r#""node","guid","category","group","property","value","type","unit""#,
        r#""'@me","","","'+g","text","' =1+1","text","""#,
        r#""'@me","","","","number",-5,"integer","""#,
    ];
    assert_eq!(folder.out("props sheet.glb --csv --name me").lines().collect::<Vec<_>>(), expected);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let (folder, mut scene) = (Folder::new(), room());
    let hostile = "a\x1b[2J\u{9b}\r\u{202e}z";
    let node = Node::named(hostile)
        .with_category(hostile)
        .with_property(Property::new(hostile, hostile, hostile));
    scene.name = Some(hostile.into());
    scene.add_node(None, node);
    folder.save("odd.glb", &scene);
    for line in [
        "info odd.glb",
        "info odd.glb --json",
        "tree odd.glb",
        "props odd.glb",
        "props odd.glb --json",
        "diff room.glb odd.glb",
        "tree odd.glb --object [2J",
    ] {
        let ran = folder.run(line);
        let shown = ran.out + &ran.err;
        assert!(
            shown.contains("[2J") && !shown.contains(['\x1b', '\u{9b}', '\r', '\u{202e}']),
            "{line}: {shown:?}"
        );
    }
    assert_eq!(folder.json("info odd.glb --json")["title"], hostile);
}

#[test]
fn validate_gives_the_place_and_the_remedy() {
    let folder = Folder::new();
    for extension in EXTENSIONS {
        assert_eq!(folder.json(&format!("validate room.{extension} --json"))["valid"], true);
    }
    fs::write(
        folder.path("bad.gltf"),
        r#"{"asset":{"version":"2.0"},"nodes":[{"mesh":0},{"children":[9]}]}"#,
    )
    .unwrap();
    let ran = folder.run("validate bad.gltf");
    assert_eq!(ran.code, 1);
    assert!(
        ran.out.starts_with(
            "error[reference-exists] /nodes/1: node 9 does not exist\n  remedy: point it"
        ),
        "{}",
        ran.out
    );
    assert!(ran.out.ends_with("bad.gltf is not valid: 2 errors, 0 warnings\n"));
}

#[test]
fn diff_finds_nothing_between_an_archive_and_its_glb_but_finds_edits() {
    let folder = Folder::new();
    fs::copy(workspace().join("testdata/office.brz"), folder.path("office.brz")).unwrap();
    folder.out("convert office.brz office.glb");
    assert_eq!(folder.out("diff office.brz office.glb --exact"), "");

    let mut scene = room();
    let desk = scene.find("desk").unwrap();
    scene[desk].transform = Transform::from_translation([0.01, 0.0, 0.0]);
    scene[desk].properties[0].value = 99.5.into();
    folder.save("edited.glb", &scene);
    for extension in EXTENSIONS {
        let ran = folder.run(&format!("diff room.{extension} edited.glb"));
        assert_eq!(
            (ran.code, ran.out.as_str()),
            (
                1,
                "moved room/desk: by (0.01, 0, 0) m\nchanged room/desk: Cost/Price 120.5 -> 99.5\n"
            ),
            "{extension}"
        );
    }
    assert!(!folder.run("diff room.glb edited.glb --tolerance 2cm").out.contains("moved"));
}

#[test]
fn render_writes_a_png_of_the_size_asked_for() {
    let folder = Folder::new();
    for extension in EXTENSIONS {
        folder.out(&format!("render room.{extension} room.PNG --size 64x40 --view -30,10"));
        let png = fs::read(folder.path("room.PNG")).unwrap();
        assert_eq!((&png[1..4], &png[16..24]), (&b"PNG"[..], &[0, 0, 0, 64, 0, 0, 0, 40][..]));
    }
}

#[test]
fn colour_can_be_forced_and_no_color_forbids_it() {
    let folder = Folder::new();
    let is_coloured = |no_color: &str| {
        let output = folder
            .command("info missing")
            .env("CLICOLOR_FORCE", "1")
            .env("NO_COLOR", no_color)
            .output();
        output.unwrap().stderr.contains(&0x1b)
    };
    assert!(is_coloured("") && !is_coloured("1"));
}

#[test]
fn the_cases_of_diff_and_of_a_far_origin_give_their_right_results() {
    let folder = Folder::new();
    let case = |name: &str| workspace().join("testdata/cases").join(name);
    for (name, expected) in [("vertex-colours", "vertex colours"), ("line-bent", "reshaped")] {
        let pair = ["a", "b"].map(|side| case(&format!("diff/{name}-{side}.glb")));
        let ran = Ran::from(folder.command("diff --exact").args(pair).output().unwrap());
        assert!(ran.code == 1 && ran.out.contains(expected), "{}", ran.out);
    }
    std::fs::copy(case("gltf/far.glb"), folder.path("far.glb")).unwrap();
    folder.out("convert far.glb near.glb --origin 3412345,5123456,-881234");
    let near = folder.read("near.glb");
    let [x, y, z] = near[near.find("Pier").unwrap()].transform.translation;
    assert!((x - 0.123456).abs().max((y - 0.654321).abs()).max((z + 0.987654).abs()) < 1e-8);
    assert!(
        near.nodes().all(|(_, node)| node
            .transform
            .translation
            .iter()
            .all(|part| part.abs() < 1.0))
    );
}

#[test]
fn diff_pairs_by_what_is_asked_for() {
    let folder = Folder::new();
    let mut exported = room();
    let desk = exported.find("desk").unwrap();
    (exported[desk].guid, exported[desk].name) = (Some("new".into()), Some("table".into()));
    folder.save("again.glb", &exported);
    let changes = |key: &str| folder.run(&format!("diff room.glb again.glb --match {key}"));
    assert_eq!(changes("guid").out, "removed room/desk\nadded room/table\n");
    assert_eq!(changes("position").out, changes("property:Cost.Price").out);
    assert!(changes("position").out.lines().all(|line| line.starts_with("changed room/desk")));
    assert!(changes("property:Cost.Prize").err.contains("did you mean \"Cost.Price\""));
    assert_eq!(changes("colour").code, 2);
}

#[test]
fn validate_warns_of_repeated_guids_which_fragments_gets_distinct() {
    let folder = Folder::new();
    folder.out("merge room.glb room.brz --out twice.glb");
    assert!(folder.out("validate twice.glb").contains("unique-guids"));
    assert!(folder.run("convert twice.glb twice.frag").err.contains("a repeated GUID"));
    assert!(!folder.out("validate twice.frag").contains("unique-guids"));
}
