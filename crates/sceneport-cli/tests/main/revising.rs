//! `schedule`, `set` and `extract`, in every format that holds properties.

use std::fs;

use sceneport::scene_core::Value;
use serde_json::json;

use crate::{EXTENSIONS, Folder};

#[test]
fn a_schedule_is_the_same_from_every_format() {
    let folder = Folder::new();
    for extension in EXTENSIONS {
        let flags = "--within room --columns name,Cost.Price,@volume --json";
        let table = folder.json(&format!("schedule room.{extension} {flags}"));
        let rows = json!([{"name": "desk", "Cost.Price": 120.5, "@volume": 6.0}, {"name": "lamp", "Cost.Price": null, "@volume": 6.0}]);
        assert_eq!(
            (&table["rows"], &table["columns"][2]["unit"]),
            (&rows, &json!("m3")),
            "{extension}"
        );
    }
    let totals = folder.out("schedule room.frag --within room --sum-by @height --columns @area");
    assert_eq!(totals, "@height [m]  count  @area [m2]\n          2      2          44\n");
    assert!(
        folder.run("schedule room.glb --columns @volumen").err.contains("did you mean \"@volume\"")
    );
    assert_eq!(folder.run("schedule room.glb --out doors.pdf").code, 2);
}

#[test]
fn set_changes_what_is_asked_for_and_nothing_else() {
    let folder = Folder::new();
    fs::write(folder.path("tags.csv"), "GUID;Asset.Tag;Cost.Price\nl;0042;\nd;;99,5\nx;1;\n")
        .unwrap();
    for extension in EXTENSIONS.into_iter().chain(["gltf", "asc"]) {
        let (room, out) = (format!("room.{extension}"), format!("out.{extension}"));
        folder.save(&room, &crate::room());
        let dry = folder.run(&format!("set {room} {out} --from tags.csv --dry-run"));
        assert_eq!(
            dry.out,
            "lamp (l): Asset.Tag none -> \"0042\"\ndesk (d): Cost.Price 120.5 -> 99.5\n"
        );
        assert!(dry.err.contains("row 4: no element has the guid \"x\""), "{}", dry.err);
        assert_eq!(folder.run(&format!("set {room} {out} --from tags.csv --strict")).code, 1);
        assert!(!folder.path(&out).exists());

        assert!(
            folder
                .run(&format!("set {room} {out} --from tags.csv"))
                .err
                .contains("2 changes to 2 elements")
        );
        let differences = folder.run(&format!("diff --exact {room} {out}")).out;
        assert_eq!(
            differences,
            "changed room/desk: Cost/Price 120.5 -> 99.5\nchanged room/lamp: Asset/Tag none -> \"0042\"\n",
            "{extension}"
        );

        folder.out(&format!(
            "set {out} {out} --where Price<100 --remove Cost.Price --value Cost.Sold=true"
        ));
        let scene = folder.read(&out);
        let desk = &scene[scene.find("desk").unwrap()];
        assert_eq!(
            (desk.property("Cost", "Price"), desk.property("Cost", "Sold")),
            (None, Some(&Value::Boolean(true)))
        );
    }
    assert_eq!(folder.run("set room.glb out.glb --value A.B=1").code, 2);
}

#[test]
fn extract_takes_the_selection_in_its_place() {
    let folder = Folder::new();
    for (from, to) in
        EXTENSIONS.map(|same| (same, same)).into_iter().chain([("glb", "gltf"), ("frag", "brz")])
    {
        let ran = folder.run(&format!("extract room.{from} lamp.{to} --guid l"));
        assert_eq!(
            (ran.code, ran.err.contains("edited")),
            (0, from == to || to == "gltf"),
            "{}",
            ran.err
        );
        let differences = folder.run(&format!("diff room.{from} lamp.{to}")).out;
        assert_eq!(differences, "removed room/desk\n", "{from} to {to}");
    }
    assert_eq!(folder.run("extract room.glb out.glb").code, 2);
    let emptied = folder.run("extract room.glb out.glb --within room --where Price>200");
    assert!(
        emptied.code == 1 && emptied.err.contains("of 2 nodes, none passes \"Price>200\""),
        "{}",
        emptied.err
    );
}
