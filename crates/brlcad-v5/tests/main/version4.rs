//! The two forms of version 4, laid out here field by field.

use brlcad_v5::solids::{Arb8, Bot, Half, Pipe, PipePoint, Tor};
use brlcad_v5::{Body, Error, Form, Limits, Matrix, WarningKind};

use super::*;

fn import(bytes: impl AsRef<[u8]>) -> brlcad_v5::Result<Database<'static>> {
    Database::import(bytes.as_ref().to_vec(), &Limits::untrusted())
}

fn record(fields: &[(usize, &[u8])]) -> [u8; 128] {
    let mut record = [0; 128];
    fields.iter().for_each(|(at, bytes)| record[*at..][..bytes.len()].copy_from_slice(bytes));
    record
}

fn binary(real: fn(f32) -> [u8; 4], short: fn(i16) -> [u8; 2]) -> Vec<u8> {
    let reals = |values: &[f32]| values.iter().copied().flat_map(real).collect::<Vec<_>>();
    let member = |relation: &[u8], name: &[u8], x: f64| {
        let matrix = Matrix::from_translation([x, 0.0, 0.0]).0.map(|element| element as f32);
        record(&[(0, b"M"), (1, relation), (18, name), (36, &reals(&matrix))])
    };
    let ring = reals(&[1.0, 2.0, 3.0, 0.0, 0.0, 5.0, 40.0, 0.0, 0.0, 0.0, 40.0, 0.0]);
    [
        record(&[(0, b"I\x04v4"), (8, b"Old ring")]),
        record(&[(0, b"S\x10ring.s"), (20, &ring)]),
        record(&[(0, b"F")]),
        record(&[(0, b"S\x19spline")]),
        record(&[
            (0, b"CRring.r"),
            (18, &short(1001)),
            (28, &short(100)),
            (30, &[1, 9, 8, 7]),
            (34, b"glass"),
            (66, b"ri=1.5"),
        ]),
        member(b"u", b"ring.s", 0.0),
        member(b"u", b"ring.s", 2.5),
        member(b"-", b"sixteen_letters_", 0.0),
        record(&[(0, b"m"), (2, &short(1000)), (4, &short(1999)), (6, &[1, 2, 3])]),
    ]
    .concat()
}

#[test]
fn both_byte_orders_give_the_same_database() {
    let [little, big] =
        [binary(f32::to_le_bytes, i16::to_le_bytes), binary(f32::to_be_bytes, i16::to_be_bytes)]
            .map(|bytes| import(bytes).unwrap());
    assert_eq!((little.as_bytes(), big.form()), (big.as_bytes(), Form::Version4));
    let (global, region) = (big.global(), big.object("ring.r").unwrap());
    assert_eq!(
        (global.color_of(1001), global.title, global.units),
        (Some([1, 2, 3]), "Old ring".into(), 25.4)
    );
    assert_eq!(
        big.object("ring.s").unwrap().body().unwrap(),
        Tor::new([1.0, 2.0, 3.0], [0.0, 0.0, 1.0], 40.0, 5.0).into()
    );
    assert_eq!(
        region.combination().unwrap().expression.to_string(),
        "ring.s u (ring.s - sixteen_letters_)"
    );
    let attributes = region.attributes();
    assert_eq!(
        (attributes.region_id(), attributes.los(), attributes.color()),
        (1001, 100, Some([9, 8, 7]))
    );
    assert_eq!(attributes.shader().unwrap(), "glass {ri 1.5}");
    let left_out: Vec<_> =
        big.warnings().iter().map(|warning| (warning.kind, warning.object.to_string())).collect();
    assert_eq!(left_out, [(WarningKind::LeftOut, "spline".into())]);
}

#[test]
fn a_binary_file_that_breaks_off_is_refused_and_no_record_panics() {
    let whole = binary(f32::to_le_bytes, i16::to_le_bytes);
    assert!(matches!(import(&whole[..300]), Err(Error::Damaged { offset: 256, .. })));
    for (letter, fill) in (0..=127).flat_map(|letter| [0, 1, 0x7F, 0xFF].map(|fill| (letter, fill)))
    {
        for follower in [b'B', b'D', b'Q', b'M'] {
            let odd = [letter, follower].map(|letter| record(&[(0, &[fill; 128]), (0, &[letter])]));
            if let Ok(database) = import([&whole, odd.as_flattened(), &[0; 1024]].concat()) {
                assert!(database.contains("ring.r"));
            }
        }
    }
}

const RECORDS: &str = "I 3 v4\nA yard\n\
    S 20 box 1 5 5 5 0 1 0 0 1 1 0 0 1 -1 0 0 -1 1 0 -1 1 1 -1 0 1\n\
    S 24 ground 0 0 0 1 -2 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0\n\
    w hose\n1 2 3 0 0 0\n1 2 3 0 0 9\nEND_PIPE hose\n\
    t flag 1 2 0 3 1\n\t0: 0 0 0\n\t1: 1 0 0\n\t2: 0 1 0\n\t0: 0 1 2\n\
    P tile\nQ 4 0 0 0 1 0 0 1 1 0 0 1 0 0 0 0 0 0 1 0 0 1 0 0 1 0 0 1 0 0 0\n\
    C Y yard.r 12 0 2 0 1 100 0 0 0 0 1 1 0\nstack\ncamo s=2;plastic tr=0.5\n\
    M u box 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 0\nM + ground 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 0\n";

#[test]
fn records_give_their_objects() {
    let database = import(RECORDS).unwrap();
    let body = |name| database.object(name).unwrap().body().unwrap();
    let corners = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    assert_eq!((database.global().title, database.global().units), ("A yard".into(), 1000.0));
    assert_eq!(body("box"), Arb8::cuboid([4.0, 5.0, 5.0], [5.0, 6.0, 6.0]).into());
    assert_eq!(body("ground"), Half::new([0.0, 0.0, 1.0], -2.0).into());
    assert_eq!(
        body("hose"),
        Pipe::new([0.0, 9.0].map(|z| PipePoint::new([0.0, 0.0, z], 1.0, 2.0, 3.0)).into()).into()
    );
    assert_eq!(body("flag"), Bot::surface(corners, vec![[0, 1, 2]]).into());
    assert!(matches!(body("tile"), Body::Bot(tile) if tile.faces == [[0, 1, 2], [0, 2, 3]]));
    let region = database.object("yard.r").unwrap();
    assert_eq!(region.combination().unwrap().expression.to_string(), "box + ground");
    assert_eq!(region.attributes().shader().unwrap(), "stack {{camo {s 2}} {plastic {tr 0.5}} }");
}

#[test]
fn records_edited_by_hand_read_like_clean_ones() {
    let edited = [
        format!("\u{FEFF}# kept since 1987\n{RECORDS}").replace('\n', "\r\n"),
        RECORDS.replace('\n', "\n\n# so\n"),
        RECORDS.replace("5 5 5", "5\t5 \\\n  5").trim_end().into(),
    ];
    for text in edited {
        assert_eq!(import(text).unwrap().as_bytes(), import(RECORDS).unwrap().as_bytes());
    }
    for (old, new, message) in [
        ("5 5 5", "5 x 5", "line 3: \"x\" is not a number"),
        ("P tile\n", "", "line 14: this record belongs"),
    ] {
        let error = import(RECORDS.replace(old, new)).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_combination_may_lack_later_fields_or_have_a_blank_line_of_parameters() {
    let member = "M u box 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 0\n";
    let text = format!(
        "I 1 v4\n\nC N old 0 0 1 0 0 0 0 0 0 0\n{member}C N blank 0 0 1 0 0 0 0 0 0 0 1 1 0\nglass\n\n{member}"
    );
    let database = import(text).unwrap();
    for name in ["old", "blank"] {
        assert_eq!(database.object(name).unwrap().references().unwrap(), ["box"]);
    }
    assert_eq!(database.object("blank").unwrap().attributes().shader().unwrap(), "glass ");
    assert_eq!(database.global().title, "");
}
