//! The `.asc` of version 5.

use brlcad_v5::solids::{Bot, CornerData, Datum, Material, Nmg, Pnts};
use brlcad_v5::{Array, Body, ColorRange, Expression, Limits, Matrix, Warning, WarningKind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn import(text: impl AsRef<[u8]>) -> brlcad_v5::Result<Database<'static>> {
    Database::import(text.as_ref().to_vec(), &Limits::untrusted())
}

fn script(database: &Database<'_>) -> (Vec<u8>, Vec<Warning>) {
    let mut text = Vec::new();
    let warnings = database.write_asc(&mut text).unwrap();
    (text, warnings)
}

#[track_caller]
fn assert_comes_back(before: &Database<'_>) {
    let (text, warnings) = script(before);
    let after = import(&text).unwrap();
    assert_eq!((warnings, after.object_count()), (vec![], before.object_count()));
    for object in before.objects() {
        let twin = after.object(object.name()).unwrap();
        assert_eq!(
            (twin.body().unwrap(), twin.attributes()),
            (object.body().unwrap(), object.attributes())
        );
    }
}

const CLEAN: &str = "title {A bracket}\nunits in\ncolor 0 99 255 0 0\n\
    put plate.s rec V {0 0 0} H {0 0 5} A {9 0 0} B {0 9 0} C {9 0 0} D {0 9 0}\n\
    put bracket.r comb region yes id 7 rgb {1 2 3} tree {- {l plate.s} {l {hole s} {1 0 0 4 0 1 0 0 0 0 1 0 0 0 0 1}}}\n\
    attr set bracket.r note {costs $5 [net]}\n";

#[test]
fn a_script_gives_its_objects() {
    let database = import(CLEAN).unwrap();
    let (global, region) = (database.global(), database.object("bracket.r").unwrap());
    assert_eq!((global.title, global.units), ("A bracket".into(), 25.4));
    assert_eq!(global.color_table, [ColorRange::new(0..=99, [255, 0, 0])]);
    let hole = Expression::placed("hole s", Matrix::from_translation([4.0, 0.0, 0.0]));
    assert_eq!(region.combination().unwrap().expression, Expression::member("plate.s") - hole);
    let attributes = region.attributes();
    assert_eq!(
        (attributes.is_region(), attributes.region_id(), attributes.color()),
        (true, 7, Some([1, 2, 3]))
    );
    assert_eq!(attributes.get("note").unwrap(), "costs $5 [net]");
    // Lengths are millimetres, whatever the units.
    assert!(
        matches!(database.object("plate.s").unwrap().body().unwrap(), Body::Rec(it) if it.height == [0.0, 0.0, 5.0])
    );
}

#[test]
fn a_script_edited_by_hand_reads_like_a_clean_one() {
    let utf_16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let edited = [
        format!("\u{FEFF}{CLEAN}").replace('\n', "\r\n").into_bytes(),
        utf_16(&format!("\u{FEFF}{CLEAN}")),
        format!("\n# a licence {{ \\\n  put x\n\n{}", CLEAN.replace('\n', "  \n\n\t# so\n  ")).into_bytes(),
        CLEAN.replace(" H {0 0 5}", " \\\n\tH {0 0\\\n 5}\\\n").replace(" tree", " \\ \n tree").into_bytes(),
        CLEAN.replace("\nunits in", "; units inches").replace("{A bracket}", "\"A\\x20bracket\"").trim_end().into(),
        format!("{CLEAN}put old half N {{0 0 1}} d 0\nkill old\nattr set bracket.r a 1\nattr rm bracket.r a").into_bytes(),
    ];
    for text in edited {
        assert_eq!(import(&text).unwrap().as_bytes(), import(CLEAN).unwrap().as_bytes());
    }
}

#[test]
fn what_needs_an_interpreter_or_is_wrong_is_refused_with_its_line() {
    let cases = [
        ("exec rm -rf x", "needs a Tcl interpreter"),
        ("put a ell V [list 0 0 0]", "needs a Tcl interpreter"),
        ("title \"$name\"", "needs a Tcl interpreter"),
        ("put a ell V {0 0 0\n", "never closed"),
        ("put a ell V {0 0}", "expected 3 numbers"),
        ("put a ell V {0 0 1,5}", "\"1,5\" is not a number"),
        ("put a ell R 5", "no parameter \"R\""),
        ("put a blob", "kind \"blob\" is unknown"),
        ("put plate.s ell", "an earlier object"),
        ("put a comb tree {u {l a}}", "lacks an operand"),
        ("put a ars NC 4000000000 PPC 4000000000", "counts 4000000000 curves"),
        ("attr set nothing a b", "no object is named"),
        ("units parsnips", "unknown"),
    ];
    for (line, cause) in cases {
        let message = import(format!("{CLEAN}{line}")).unwrap_err().to_string();
        assert!(message.starts_with("line 7: ") && message.contains(cause), "{line}: {message}");
    }
}

#[test]
fn later_colours_take_their_ids_from_earlier_ones() {
    let database =
        import("title t\ncolor 100 200 2 2 2\ncolor 0 100 1 1 1\ncolor 120 130 3 3 3").unwrap();
    let table: Vec<_> =
        database.global().color_table.iter().map(|it| (it.low, it.high, it.color[0])).collect();
    assert_eq!(table, [(0, 100, 1), (100, 119, 2), (120, 130, 3), (131, 200, 2)]);
}

#[test]
fn every_kind_of_object_comes_back_equal() {
    let corners = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1e-7, 0.0], [0.0, 0.0, 0.1 + 0.2]];
    let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
    let (mut cloud, mut steel, mut datum) =
        (Pnts::default(), Material::default(), Datum::default());
    (cloud.positions, cloud.sizes, cloud.normals) = (corners.into(), vec![2.0; 4], corners.into());
    steel.properties[0].set("density", "7.8 or {so");
    datum.entries = vec![vec![1.0; 3], vec![2.0; 7]];
    assert_comes_back(&database([
        Record::new(
            "nmg",
            Nmg::from_polygons(&corners, &faces.map(|face| vec![face.to_vec()])).unwrap(),
        ),
        Record::new("plate", Bot::plate(corners.into(), faces.into(), 1e300)),
        Record::new("cloud", cloud),
        Record::new("steel", steel),
        Record::new("datum", datum),
        Record::new("bytes", Array::from((0..=255u8).collect::<Vec<_>>())),
        Record::new("reals", Array::from(vec![0.5f32, -1.0])),
        Record::new("deep", (0..50_000).fold(Expression::member("nmg"), |tree, _| tree - "plate")),
        Record::group("empty", [""; 0]),
    ]));

    let shapes = Database::from_bytes(SHAPES).unwrap();
    let (text, warnings) = script(&shapes);
    let after = import(&text).unwrap();
    for object in
        shapes.objects().filter(|object| warnings.iter().all(|it| it.object != object.name()))
    {
        assert_eq!(after.object(object.name()).unwrap().body().unwrap(), object.body().unwrap());
    }
    assert!(warnings.len() < 5 && script(&after).0 == text, "{warnings:?}");
}

#[test]
fn what_a_script_cannot_hold_is_named() {
    let (mut textured, mut hidden) = (Bot::default(), ball("hidden", 1.0));
    (textured.texture_coordinates, hidden.hidden) = (Some(CornerData::default()), true);
    let objects =
        [Record::new("textured", textured), hidden, Record::new("notes", Body::AttributesOnly)];
    let named: Vec<_> =
        script(&database(objects)).1.into_iter().map(|it| (it.object, it.kind)).collect();
    let expected = [
        ("hidden", WarningKind::Simplified),
        ("notes", WarningKind::LeftOut),
        ("textured", WarningKind::Simplified),
    ];
    assert_eq!(named, expected.map(|(name, kind)| (name.into(), kind)));
}

fn awkward_text() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(prop::sample::select(&b"{}[]$\"\\;# \n\r\t\x1A\x01a7x\xE9"[..]), 1..10)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_name_or_attribute_stays_text(name in awkward_text(), value in awkward_text(), radius in prop::num::f64::NORMAL) {
        let mut builder = Builder::unchecked();
        builder.global_mut().title = value.clone().into();
        builder.add(&name, Ell::sphere([0.0; 3], radius))?;
        builder.add_record(&Record::region("region", Expression::member(&name) - Expression::member(&value)).with_attribute(&name, &value))?;
        assert_comes_back(&Database::from_bytes(builder.to_bytes()?)?);
    }

    #[test]
    fn a_damaged_script_gives_an_error_or_a_database(at in any::<prop::sample::Index>(), text in awkward_text()) {
        static WHOLE: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| script(&Database::from_bytes(SHAPES).unwrap()).0);
        let (mut damaged, at) = (WHOLE.clone(), at.index(WHOLE.len()));
        damaged.splice(at..=at, text);
        if let Ok(database) = import(damaged) {
            prop_assert!(import(script(&database).0).is_ok());
        }
    }
}

#[test]
fn aliases_get_their_standard_names_unless_a_database_had_them() {
    let typed =
        import("put r comb\nattr set r RGB 1/2/3 oshader glass shader mirror id 7 region_id 7")
            .unwrap();
    let keys: Vec<_> =
        typed.object("r").unwrap().attribute_pairs().map(|(key, _)| key.to_string()).collect();
    assert_eq!(keys, ["color", "oshader", "shader", "region_id"]);
    assert_comes_back(&database([Record::region("r", "s").with_attribute("rgb", "1/2/3")]));
}
