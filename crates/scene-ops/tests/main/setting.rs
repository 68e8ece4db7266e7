//! Changes from flags, and from sheets as people save them.

use scene_ops::scene_core::{Context, Node, NodeId, Property, Scene, Value};
use scene_ops::tables::{Changes, Schedule, Sheet};

fn doors() -> Scene {
    let mut scene = Scene::new();
    for (guid, name, width, unit) in
        [("a", "Tür", 0.8, "METRE"), ("b", "=Door", 2_135.855_304_347_83, "MILLIMETRE")]
    {
        let mut door = Node::named(name).with_guid(guid);
        door.properties = vec![
            Property::new("Size v1.2", "Width", width)
                .with_unit(unit)
                .with_source_type("IFCLENGTHMEASURE"),
            Property::new("Common", "Mark", format!("00{}", name.len())),
            Property::new("Common", "Leaves", 1),
            Property::new("Common", "IsExternal", false),
            Property::new("Common", "Note", "-see \"A\",\r\n then B "),
            Property::new("Work", "Due", Value::Date("2026-03-01".into())),
            Property::new("Work", "Layers", vec![Value::Real(12.5), Value::Real(100.0)]),
        ];
        scene.add_node(None, door);
    }
    scene
}

fn all(scene: &Scene) -> Vec<NodeId> {
    scene.nodes().map(|(id, _)| id).collect()
}

/// The changes, one a line, and after them the report; or the error.
fn planned(
    changes: impl FnOnce(&mut Changes, &mut Context) -> scene_ops::tables::Result<()>,
) -> String {
    let (scene, mut asked, mut context) = (doors(), Changes::default(), Context::default());
    match changes(&mut asked, &mut context)
        .and_then(|()| asked.plan(&scene, &all(&scene), &mut context))
    {
        Err(error) => format!("error: {error}"),
        Ok(changes) => {
            let entries = context
                .report
                .entries()
                .iter()
                .map(|entry| format!("{} {}", entry.code, entry.places.join("; ")));
            Vec::from_iter(changes.iter().map(ToString::to_string).chain(entries)).join("\n")
        }
    }
}

fn keyed(sheet: impl AsRef<[u8]>, key: &str) -> String {
    planned(|changes, context| {
        Sheet::read(sheet.as_ref(), key, context).map(|sheet| changes.sheet = Some(sheet))
    })
}

fn from_sheet(sheet: impl AsRef<[u8]>) -> String {
    keyed(sheet, "guid")
}

fn from_flag(path: &str, value: &str) -> String {
    let first = planned(|changes, _| {
        changes.values.push((path.into(), value.into()));
        Ok(())
    });
    first.lines().next().unwrap_or_default().trim_start_matches("Tür (a): ").to_owned()
}

#[test]
fn a_sheet_reads_alike_however_it_was_saved() {
    let clean = "guid,Asset.Tag,Asset.Cost,Asset.Owner\na,0042,1234.5,Müller\nb,1043,7,=X\n";
    let expected = "Tür (a): Asset.Tag none -> \"0042\"\nTür (a): Asset.Cost none -> 1234.5\n\
        Tür (a): Asset.Owner none -> \"Müller\"\n=Door (b): Asset.Tag none -> \"1043\"\n\
        =Door (b): Asset.Cost none -> 7\n=Door (b): Asset.Owner none -> \"=X\"";
    let expected = format!("{expected}\nnew-text Asset.Tag");
    let semicolons = clean.replace(',', ";").replace("4.5", "4,5");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let variants: Vec<Vec<u8>> = vec![
        clean.into(),
        semicolons.clone().into(),
        semicolons.replace("1234", "1.234").into(),
        format!("sep=;\r\n{}", semicolons.replace('\n', ";;\r\n")).into(),
        clean.replace("1234.5", "\"1,234.50\"").into(),
        clean.replace(',', "\t").replace('\n', "\r").into(),
        format!("\u{feff}Asset register, 2026\n\n,,,\n{}\n\n", clean.replace("\nb", "\n,,,\n\nb"))
            .into(),
        clean
            .replace("guid", " GlobalId ")
            .replace(',', " , ")
            .replace("Müller", "\"Müller\"")
            .into(),
        clean.replace("=X", "'=X").replace("0042", "'0042").replace("\nb", "\nB").into(),
        clean.replace("\nb", "\nguid,Asset.Tag,Asset.Cost,Asset.Owner\nb").into(),
        utf16(&format!("\u{feff}{}", clean.replace(',', "\t")), u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
    ];
    for variant in variants {
        assert_eq!(from_sheet(&variant), expected, "{}", String::from_utf8_lossy(&variant));
    }
    let latin: Vec<u8> = clean.chars().map(|letter| letter as u8).collect();
    assert_eq!(from_sheet(latin), expected.replace("new-text", "windows-1252 \nnew-text"));
}

#[test]
fn a_schedule_that_is_read_back_changes_only_the_edited_cells() {
    let scene = doors();
    let columns = [
        "guid",
        "name",
        "storey",
        "Size v1.2.Width",
        "Mark",
        "Leaves",
        "IsExternal",
        "Note",
        "Due",
        "Layers",
        "@volume",
    ];
    let mut table =
        Schedule::new(columns).make(&scene, &all(&scene), &mut Context::default()).unwrap();
    for expected in ["", "=Door (b): Size v1.2.Width 2135.85530434783 mm -> 2100 mm"] {
        let (mut csv, mut xlsx) = (Vec::new(), Vec::new());
        table.write_csv(&mut csv).unwrap();
        table.write_xlsx(&mut xlsx).unwrap();
        assert_eq!([from_sheet(csv), from_sheet(xlsx)], [expected; 2]);
        table.rows[1][3] = 2.1.into();
    }
    // So Excel saves it again: rounded, without zeros in front, and in its own language.
    let resaved = "GUID;NAME;size v1.2.width [m];common.mark;IsExternal;Due\nb;'=Door;2,135855304;5;FALSCH;01.03.2026";
    assert_eq!(from_sheet(resaved), "mangled-text row 2: common.mark");
}

#[test]
fn a_property_keeps_its_type_and_unit_and_a_new_one_gets_a_plain_type() {
    for (path, value, expected) in [
        ("Width", "36 in", "Size v1.2.Width 0.8 m -> 0.9144 m"),
        ("Width", "0,95", "Size v1.2.Width 0.8 m -> 0.95 m"),
        ("Common.Mark", "17", "Common.Mark \"004\" -> \"17\""),
        ("Common.Mark", "", "Common.Mark \"004\" -> \"\""),
        ("Leaves", "2.0", "Common.Leaves 1 -> 2"),
        ("IsExternal", "Yes", "Common.IsExternal false -> true"),
        ("Due", "31/12/2026", "Work.Due 2026-03-01 -> 2026-12-31"),
        ("Layers", "[15, 90]", "Work.Layers [12.5, 100] -> [15, 90]"),
        ("size v1.2.Depth", "45mm", "Size v1.2.Depth none -> 45 mm"),
        ("A.B.c", "42", "A.B.c none -> 42"),
        ("Tag", "0042", "Tag none -> \"0042\""),
        ("Tag", "1E5", "Tag none -> \"1E5\""),
        ("Tag", "2 h", "Tag none -> \"2 h\""),
        ("Tag", "+4412345", "Tag none -> \"+4412345\""),
        ("Checked", "31.12.2026", "Checked none -> 2026-12-31"),
        ("Tag", "TRUE", "Tag none -> true"),
    ] {
        assert_eq!(from_flag(path, value), expected);
    }
    let (scene, mut changes) = (doors(), Changes::default());
    changes.values.push(("Width".into(), "1".into()));
    changes.removals.push("Work.*".into());
    let planned = changes.plan(&scene, &all(&scene)[..1], &mut Context::default()).unwrap();
    assert_eq!(planned[0].to_string(), "Tür (a): Work.Due 2026-03-01 -> none");
    let mut expected = scene[all(&scene)[0]].properties[0].clone();
    expected.value = 1.0.into();
    assert_eq!(planned[2].edit.property, expected);
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_row_and_cause() {
    for (sheet, cause) in [
        ("guid;Width\na;1,234", "row 2: \"1,234\" for Width may mean 1234 or 1.234"),
        ("guid,Width\n\na,wide", "row 3: \"wide\" for Width is no number"),
        ("guid,Width\na,3 kg", "is in kg, and the property in m"),
        ("guid,Width\na,0,9", "row 2: \"9\" is in column 3, which has no heading"),
        ("guid,Leaves\na,1.5", "is not whole"),
        ("guid,Due\na,01/02/2026", "the day or the month first"),
        ("guid,Due\na,2026-02-30", "is no date"),
        ("guid,Mark\na,#N/A", "is the error of a formula"),
        ("guid,Mark\na,x\nb,\"open\n", "row 3: a quote is opened and never closed"),
        (
            "guid,Mark\na,x\nzz,y\na,y",
            "rows 2, 4: \"a\" is repeated, with different values for Mark; row 3: no element",
        ),
        ("guid,Mark\nzz,x", "row 2: no element has the guid \"zz\""),
        ("guid,Mark,common.mark\na,x,y", "two columns"),
        ("guid,name\na,x", "no column headed GROUP.NAME"),
        ("giud,Mark\na,x", "did you mean \"giud\""),
        ("PK\u{3}\u{4}cut short", "the workbook cannot be used"),
        ("", "no column headed \"guid\""),
    ] {
        let outcome = from_sheet(sheet);
        assert!(outcome.starts_with("error: ") && outcome.contains(cause), "{sheet}: {outcome}");
    }
    assert!(
        from_sheet("guid;Width\na;1,234\nb;0,5")
            .starts_with("Tür (a): Size v1.2.Width 0.8 m -> 1.234 m")
    );
}

#[test]
fn rows_that_change_nothing_are_listed() {
    let sheet = "Mark,name,Leaves\n004,Tor,2\n999,x,3\n004,Tor,2\n005,=Door,\n,y,4";
    let expected = "Tür (a): Common.Leaves 1 -> 2\nrepeated-key rows 2, 4: \"004\"\nfixed-column row 2: name\n\
        empty-cell row 5: Leaves\nunknown-key row 3: no element has the mark \"999\"; row 6: it has no mark";
    assert_eq!(keyed(sheet, "mark"), expected);
}

#[test]
fn a_decimal_comma_in_one_column_makes_no_thousands_in_another() {
    let typed = from_sheet("guid,Width [m],Asset.Cost\na,1.125,\"249,50\"");
    assert!(typed.starts_with("error:") && typed.contains("may mean 1.125 or 1125"), "{typed}");

    let headings = ["guid", "Width [m]", "Asset.Cost", "Mark"].map(Value::from);
    let row = ["a".into(), Value::Real(1.125), "249,50".into(), Value::Null];
    let given = planned(|changes, context| {
        Sheet::from_values([headings, row], "guid", context).map(|it| changes.sheet = Some(it))
    });
    let changes =
        ["Tür (a): Size v1.2.Width 0.8 m -> 1.125 m", "Tür (a): Asset.Cost none -> 249.5"];
    assert_eq!(Vec::from_iter(given.lines()), [changes[0], changes[1], "empty-cell row 2: Mark"]);
}

#[test]
fn a_new_column_without_a_group_gets_a_warning() {
    let outcome = from_sheet("index,guid,Leaves\n7,a,1");
    assert_eq!(outcome, "Tür (a): index none -> 7\nnew-without-group index");
}

#[test]
fn names_that_differ_only_in_case_or_padding_are_told_apart() {
    let mut scene = Scene::new();
    let mut window = Node::named("Window").with_guid("w");
    window
        .properties
        .extend(["Left", "left", " Depth "].map(|name| Property::new("Size", name, 1)));
    let (window, context) = (scene.add_node(None, window), &mut Context::default());
    let mut changes = Changes::default();
    let sheet = b"guid;Size.Left;Size.left;Size. Depth \nw;2;3;4";
    changes.sheet = Some(Sheet::read(sheet, "guid", context).unwrap());
    let planned = changes.plan(&scene, &[window], context).unwrap();
    let set = planned.iter().map(|it| (&*it.edit.property.name, it.edit.property.value.clone()));
    assert!(set.eq([("Left", 2.into()), ("left", 3.into()), (" Depth ", 4.into())]));
    assert!(from_sheet("guid;New.Tag;new.tag\na;1;2").contains("two columns are headed"));
}
