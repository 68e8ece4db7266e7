use brlcad_v5::{Array, ArrayType, Attributes, Body, ColorRange, Element, Error, Kind, Limits};
use brlcad_v5::{RawBody, Shader, Values, WarningKind};

use super::*;

#[test]
fn the_smallest_file_is_read() {
    let global = b"\x76\x24\x20\0\x02\0\x05\x08_GLOBAL\0\x11title\0x\0units\x001\0\0\0\0\0\0\0\x35";
    let database = Database::from_bytes([&HEADER[..], global].concat()).unwrap();
    assert_eq!((database.global().title, database.global().units), ("x".into(), 1.0));
    let object = database.object("_GLOBAL").unwrap();
    assert!(object.is_hidden() && database.tops().is_empty());
    assert_eq!(object.to_record().to_bytes().unwrap(), global);
}

#[test]
fn every_length_may_have_any_width() {
    for width in 0..4u8 {
        let field = |value: u64| value.to_be_bytes()[8 - (1 << width)..].to_vec();
        let flags =
            [0x76, width << 6 | 0x20 | width << 3, width << 6 | 0x20, width << 6 | 0x20, 9, 4];
        let parts = [&field(8), &field(2), &b"a\0"[..], &field(5), b"k\0v\0\0", &field(2), &[7, 9]];
        let mut object = [&flags[..], &parts.concat()].concat();
        object.resize(63, 0);
        let database = Database::from_bytes([&HEADER[..], &object, &[0x35]].concat()).unwrap();
        let array = database.object("a").unwrap();
        assert_eq!((array.attribute("k").unwrap(), array.body_bytes()), ("v".into(), &[7, 9][..]));
    }
}

#[test]
fn in_joined_files_the_first_object_owns_a_name() {
    let files = [1.0, 2.0, 3.0].map(|radius| database([ball("ball", radius)]).to_bytes());
    let joined = Database::from_bytes(files.concat()).unwrap();
    for (name, radius) in [("ball", 1.0), ("A_ball", 2.0), ("B_ball", 3.0)] {
        assert_eq!(joined.object(name).unwrap().body().unwrap(), ball(name, radius).body);
    }
    assert!(joined.warnings().iter().all(|warning| warning.kind == WarningKind::DuplicateName));
    assert_eq!((joined.warnings().len(), joined.to_bytes()), (4, files.concat()));
}

#[test]
fn what_is_not_understood_is_carried_through() {
    let mut compressed = RawBody::new(Kind::Ell, vec![1, 2, 3]);
    compressed.compression = 1;
    let records = [
        Record::new(b"caf\xE9", RawBody::new(Kind::Mime, vec![9; 300]))
            .with_attribute(b"\xFF", b"\xFE\n"),
        Record::new("future", RawBody::new(Kind::from_codes(1, 200), vec![4])),
        Record::new("packed", compressed),
    ];
    let source = database(records.clone());
    assert_eq!(source.warnings()[0].kind, WarningKind::Compressed);
    let mut copy = Builder::new();
    for record in &records {
        assert_eq!(source.object(&record.name).unwrap().body().unwrap(), record.body);
        copy.copy_from(&source, &record.name).unwrap();
    }
    assert_eq!(copy.to_bytes().unwrap(), source.as_bytes());
}

#[test]
fn other_versions_are_refused_with_the_command_that_converts_them() {
    let cases: [(&[u8], _); 4] = [
        (b"I\x01v4\0\0\0\0title", "dbupgrade"),
        (b"I 1 v4\nA title", "asc2g"),
        (b"# by hand\n\ntitle {A}\nunits mm\n", "asc2g"),
        (b"Ice cream", "not a BRL-CAD database"),
    ];
    for (bytes, advice) in cases {
        assert!(Database::from_bytes(bytes).unwrap_err().to_string().contains(advice));
        assert_eq!(brlcad_v5::is_brlcad(bytes), !advice.starts_with("not"));
    }
}

#[test]
fn the_number_of_objects_is_limited() {
    let mut limits = Limits::default();
    limits.max_items = 10;
    let error = Database::from_bytes_with(SHAPES, &limits).unwrap_err();
    assert!(matches!(error, Error::LimitExceeded { limit: "max_items", maximum: 10, .. }));
}

#[test]
fn standard_attributes_follow_brl_cad() {
    let of = |pairs: &[(&str, &str)]| Attributes::from_iter(pairs.iter().copied());
    for (text, expected) in
        [("R", true), ("1", true), ("0", false), (" Off ", false), ("00", false)]
    {
        assert_eq!(of(&[("Region", text)]).is_region(), expected, "{text}");
    }
    for (text, expected) in [("0x10", 16), ("010", 8), ("12 apples", 12), ("-7", -7), ("x", 0)] {
        assert_eq!(of(&[("id", text)]).region_id(), expected, "{text}");
    }
    assert_eq!(of(&[("mat", "4")]).material_id(), 0);
    assert_eq!(of(&[("RGB", "300,2 3")]).color(), Some([255, 2, 3]));
    assert_eq!(of(&[("rgb", "-1/2/3")]).color(), None);
    let mut both = of(&[("color", "1/1/1"), ("rgb", "2/2/2")]);
    assert_eq!(both.color(), Some([1; 3]));
    both.set_color(Some([3; 3]));
    assert_eq!(both, of(&[("color", "3/3/3")]));
}

#[test]
fn global_settings_are_written_as_brl_cad_writes_them() {
    let mut builder = Builder::new();
    let global = builder.global_mut();
    (global.units, global.comment) = (25.4, Some("note".into()));
    global.color_table =
        vec![ColorRange::new(0..=100, [1, 2, 3]), ColorRange::new(100..=200, [4; 3])];
    let expected = global.clone();
    let database = Database::from_bytes(builder.to_bytes().unwrap()).unwrap();
    let object = database.object("_GLOBAL").unwrap();
    assert_eq!(object.attribute("units").unwrap(), "2.5399999999999998578914528e+01");
    assert_eq!(object.attribute("regionid_colortable").unwrap(), "{0 100 1 2 3} {100 200 4 4 4} ");
    assert_eq!(database.global(), expected);
    assert_eq!([100, 201].map(|id| expected.color_of(id)), [Some([1, 2, 3]), None]);
}

#[test]
fn arrays_of_all_ten_types_go_to_and_from_plain_files() {
    use Element::*;
    let file: Vec<u8> = (1..=16).collect();
    let codes = [2, 3, 4, 5, 6, 7, 12, 13, 14, 15];
    for (element, code) in [F32, F64, U8, U16, U32, U64, I8, I16, I32, I64].into_iter().zip(codes) {
        let array = Array::from_file_bytes(element, &file).unwrap();
        let database = database([Record::new("a", array).with_attribute("purpose", "heights")]);
        let object = database.object("a").unwrap();
        assert_eq!(object.kind().codes(), (9, code));
        let (array, warnings) = object.extract_array(element, Some("heights")).unwrap();
        assert_eq!((array.to_file_bytes(), warnings), (file.clone(), vec![]));
    }
    assert_eq!(Array::from_file_bytes(U16, &[1, 2]).unwrap().values, Values::U16(vec![258]));
    assert_eq!(Array::from_file_bytes(U16, &[1, 2, 3]), None);
}

#[test]
fn the_drafts_array_codes_are_read_with_warnings() {
    assert_eq!(ArrayType::from_code(0x3B).unwrap().to_string(), "[f64; 4]");
    let database = database([Record::new("a", RawBody::new(Kind::Array(0x24), vec![1, 2, 3]))]);
    let (array, warnings) =
        database.object("a").unwrap().extract_array(Element::U8, Some("x")).unwrap();
    assert_eq!((array.tuple, &array.values), (3, &Values::U8(vec![1, 2, 3])));
    let kinds: Vec<_> = warnings.iter().map(|warning| warning.kind).collect();
    assert_eq!(kinds, [WarningKind::ArrayType, WarningKind::ArrayPurpose]);
    assert!(Builder::new().add("a", array).is_err());
}

#[test]
fn shaders_are_parsed_in_both_spellings() {
    for text in [
        "plastic {tr .5  sp 0.4}",
        " plastic tr=0.5 sp=.4",
        "stack {{cloud {}} {phong {transmit 0.5 sp .4}}}",
        "stack cloud;plastic tr=.5 sp=.4",
    ] {
        let shader = Shader::parse(text).unwrap();
        assert_eq!((shader.surface().transmit, shader.surface().specular), (0.5, 0.4), "{text}");
        assert_eq!(Shader::parse(shader.to_string()), Some(shader));
    }
    assert_eq!(Shader::parse("glass").unwrap().surface().transmit, 0.8);
    assert_eq!(Shader::parse("plastic {em {1 .5}}").unwrap().surface().emission, [1.0, 0.5, 0.0]);
    assert_eq!([Shader::parse("plastic tr 0.5"), Shader::parse("plastic {tr")], [None, None]);
}

#[test]
fn a_shader_macro_is_the_shader_of_its_object() {
    let holder =
        |name, shader| Record::new(name, Body::AttributesOnly).with_attribute("oshader", shader);
    let database = database([holder("pane", "glass {tr 0.3}"), holder("loop", "macro obj=loop")]);
    assert_eq!(database.shader("macro obj=pane"), Shader::parse("glass {tr 0.3}"));
    assert_eq!(
        [database.shader("macro obj=loop"), database.shader("macro obj=none")],
        [None, None]
    );
}

#[cfg(feature = "mmap")]
#[test]
#[allow(unsafe_code)]
fn a_mapped_file_reads_like_a_loaded_one() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/shapes.g");
    // SAFETY: nothing writes to the test data.
    let mapped = unsafe { Database::open_mapped(path, &Limits::default()) }.unwrap();
    assert_eq!(names(mapped.tops()), ["all", "ebm.data", "grip.s", "untraced", "vol.data"]);
}
