//! Files as exporters and editors save them.

use std::io::{Cursor, Write};

use scene_ifc::{Error, Model, Rule, Schema, is_ifc};
use zip::write::SimpleFileOptions;

use super::*;

fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn every_way_of_saving_reads_alike() {
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{HOUSE}").encode_utf16().flat_map(unit).collect()
    };
    let spaced = HOUSE
        .replace("=IFC", " /* it's; #1 */ = IFC")
        .replace(",#", " ,\n /* ( */ #")
        .replace(");", ") ;");
    let variants: [Vec<u8>; 10] = [
        format!("\u{FEFF}\n/* made by hand */ {HOUSE}").into(),
        HOUSE.replace('\n', "\r\n").into(),
        HOUSE.replace('\n', "\r").into(),
        HOUSE.replace('\n', "").into(),
        HOUSE
            .replace("IFCWALL", "IfcWall")
            .replace("IFCLABEL", "ifclabel")
            .replace(".T.", ".t.")
            .into(),
        spaced.into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        zipped(&[("__MACOSX/site/._House.IFC", b"\0\x05"), ("site/House.IFC", HOUSE.as_bytes())]),
        zipped(&[("export", HOUSE.as_bytes())]),
    ];
    let wanted = clean(HOUSE);
    for (number, bytes) in variants.iter().enumerate() {
        assert!(is_ifc(bytes), "variant {number}");
        assert!(clean(bytes) == wanted, "variant {number}");
    }
}

#[test]
fn entities_may_come_in_any_order() {
    let (head, data) = HOUSE.split_once("DATA;\n").unwrap();
    let (data, tail) = data.split_once("ENDSEC;").unwrap();
    let reversed: String = data.split_inclusive('\n').rev().collect();
    assert!(clean(format!("{head}DATA;\n{reversed}ENDSEC;{tail}")) == clean(HOUSE));
}

#[test]
fn strings_are_decoded() {
    let cases: [(&[u8], &str); 10] = [
        (br"T\X\FCr", "Tür"),
        (br"T\X2\00FC\X0\r \X2\D83DDEAA\X0\", "Tür 🚪"),
        (br"\X4\0001F6AA\X0\", "🚪"),
        (br"T\S\|r 5\S\'", "Tür 5§"),
        (br"\PE\\S\4", "Д"),
        ("Tür".as_bytes(), "Tür"),
        (b"T\xFCr \x80", "Tür €"),
        (br"it''s C:\\doors", r"it's C:\doors"),
        (b"wrap\r\nped", "wrapped"),
        (b"a;b) /* #1=", "a;b) /* #1="),
    ];
    let text = file(&format!("#20=IFCWALL('{}',$,'@',$,$,$,$,$,$);", guid(20)));
    let (before, after) = text.split_once('@').unwrap();
    for (escaped, wanted) in cases {
        let scene = clean([before.as_bytes(), escaped, after.as_bytes()].concat());
        assert_eq!(scene[scene.roots()[1]].name.as_deref(), Some(wanted));
    }
}

#[test]
fn the_schema_comes_from_the_header_or_else_from_the_classes() {
    let schema = |name: &str, records: &str| {
        Model::from_bytes(file(records).replace("'IFC4'", name).as_bytes())
            .map(|model| model.schema())
    };
    assert_eq!(schema("'IFC2X3'", "").unwrap(), Schema::Ifc2x3);
    assert_eq!(schema("'ifc4x3_add2'", "").unwrap(), Schema::Ifc4x3);
    assert_eq!(schema("", "#20=IFCROAD($,$,$,$,$,$,$,$,$,$);").unwrap(), Schema::Ifc4x3);
    let error = schema("'AUTOMOTIVE_DESIGN'", "").unwrap_err();
    assert!(
        matches!(&error, Error::NotIfc(cause) if cause.contains("AUTOMOTIVE_DESIGN")),
        "{error}"
    );
}

#[test]
fn a_zip_file_must_hold_one_model() {
    let house = HOUSE.as_bytes();
    let open =
        |entries: &[(&str, &[u8])]| Model::from_bytes(&zipped(entries)).unwrap_err().to_string();
    assert!(open(&[("a.ifc", house), ("b.ifc", house)]).contains("several models"));
    assert!(open(&[("model.db", b"SQLite")]).contains("no .ifc file"));
    let half = &zipped(&[("a.ifc", house)])[..200];
    assert!(is_ifc(half) && Model::from_bytes(half).unwrap_err().to_string().contains("cut short"));
    let (_, report) = read(zipped(&[("a.ifc", house), ("brick.png", b"")]));
    assert!(said(&report, "ifc-other-files").contains("brick.png"));
}

#[test]
fn validation_names_each_broken_rule() {
    assert_eq!(Model::from_bytes(HOUSE.as_bytes()).unwrap().validate(), []);
    let wall =
        |guid: &str, placement: &str| format!("#20=IFCWALL('{guid}',$,$,$,$,{placement},$,$,$);");
    for (records, rule) in [
        ("#20=IFCDIRECTION((1.,,0.));".into(), Rule::Syntax),
        ("#5=IFCDIRECTION((1.,0.));".into(), Rule::UniqueNumber),
        ("#20=IFCWOLL($);".into(), Rule::Class),
        ("#20=IFCCURVE();".into(), Rule::Class),
        ("#20=IFCDIRECTION((1.,0.),$);".into(), Rule::AttributeCount),
        ("#20=IFCPOLYLINE((#1,#99));".into(), Rule::Reference),
        (wall(&guid(20), "#4"), Rule::ReferenceClass),
        (wall("short", "$"), Rule::Guid),
        (wall(&guid(7), "$"), Rule::UniqueGuid),
        (format!("#20=IFCPROJECT('{}',$,'Other',$,$,$,$,$,$);", guid(20)), Rule::Project),
    ] {
        let found = Model::from_bytes(file(&records).as_bytes()).unwrap().validate();
        assert_eq!(
            found.iter().map(|violation| violation.rule).collect::<Vec<_>>(),
            [rule],
            "{records}"
        );
    }
}
