use brlcad_v5::solids::*;
use brlcad_v5::{Attributes, Body, Expression, Kind, Matrix, RawBody};

use super::*;

fn reals(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn decode(kind: Kind, bytes: &[u8]) -> Body {
    database([Record::new("x", RawBody::new(kind, bytes.into()))])
        .object("x")
        .unwrap()
        .body()
        .unwrap()
}

/// Decodes bytes laid out by hand, and checks that they are encoded the same again.
fn both_ways(kind: Kind, parts: &[&[u8]]) -> Body {
    let body = decode(kind, &parts.concat());
    let encoded = database([Record::new("x", body.clone())]);
    assert_eq!(encoded.object("x").unwrap().body_bytes(), parts.concat(), "{kind}");
    body
}

#[test]
fn bodies_that_brl_cad_wrote_are_encoded_the_same() {
    let source = Database::from_bytes(SHAPES).unwrap();
    for object in source.objects() {
        let copy = database([Record::new("x", object.body().unwrap())]);
        let (old, new) = (object.body_bytes(), copy.object("x").unwrap().body_bytes());
        // A hyp ends in garbage, and the last digit of a vol is cut off.
        let (compared, added) = match object.kind() {
            Kind::Hyp => (88, 0),
            Kind::Vol => (old.len() - 1, 1),
            _ => (old.len(), 0),
        };
        assert_eq!(
            (&new[..compared], new.len()),
            (&old[..compared], old.len() + added),
            "{object:?}"
        );
    }
    assert_eq!(source.validate(), []);
}

#[test]
fn a_combination_has_the_documented_layout() {
    let header = [0, 1, 3, 9, 5, 1];
    let moved = Matrix::from_translation([1.0, 2.0, 3.0]);
    let body = both_ways(
        Kind::Combination,
        &[&header, &reals(&moved.0), b"a\0\xFFb\0\0c\0\xFF", &[1, 1, 1, 4, 2]],
    );
    assert_eq!(body, (Expression::member("a") | (Expression::placed("b", moved) - "c")).into());
    assert_eq!(both_ways(Kind::Combination, &[&[0; 6]]), Expression::default().into());
    let union = both_ways(Kind::Combination, &[&[0, 0, 2, 6, 0, 1], b"a\0\xFFb\0\xFF"]);
    assert_eq!(union, Expression::union_of(["a", "b"]).into());
}

#[test]
fn a_plate_bot_with_normals_and_texture() {
    let corners = [words(&[1, 1]), reals(&[0.0, 0.0, 1.0]), words(&[0; 3])].concat();
    let parts = [
        &words(&[3, 1])[..],
        &[3, 4, 15],
        &reals(&[0.0; 9]),
        &words(&[0, 1, 2]),
        &reals(&[2.5]),
        b"0102\0",
        &corners,
        &corners,
    ];
    let Body::Bot(bot) = both_ways(Kind::Bot, &parts) else { panic!() };
    assert_eq!((bot.orientation, bot.mode), (Orientation::Clockwise, BotMode::PlateNoCosine));
    assert_eq!((0..20).filter(|&face| bot.is_appended(face)).collect::<Vec<_>>(), [1, 8]);
    assert_eq!(bot.normals.unwrap().of_face(0), Some([[0.0, 0.0, 1.0]; 3]));
}

#[test]
fn splines_and_annotations() {
    let nurb = [
        &b"nurb"[..],
        &words(&[2, 1, 4]),
        &reals(&[0.0, 0.0, 1.0, 1.0]),
        &words(&[2, 0, 1]),
        &reals(&[1.0, 2.0]),
    ]
    .concat();
    let label = [&b"tseg"[..], &words(&[1, 5]), b"hi\0", &reals(&[3.0, 90.0])].concat();
    let parts = [
        &reals(&[0.0; 3])[..],
        &words(&[2, 2]),
        &reals(&[0.0, 0.0, 1.0, 1.0]),
        &nurb,
        &label,
        &words(&[0, 1]),
        b"ANT2..",
    ];
    let Body::Annot(annot) = both_ways(Kind::Annot, &parts) else { panic!() };
    assert!(
        matches!(&annot.drawing.segments[0], Segment::Nurb { weights, .. } if weights == &[1.0, 2.0])
    );
    assert!(
        matches!(&annot.drawing.segments[1], Segment::Text { text, position: 5, .. } if text == "hi")
    );

    let parts = [
        &words(&[1, 3, 2, 2, 5, 4, 2, 3])[..],
        &reals(&[0.0, 0.0, 1.0, 2.0, 2.0, 0.0, 0.0, 1.0, 1.0]),
        &reals(&[0.0; 18]),
    ];
    let Body::Bspline(bspline) = both_ways(Kind::Bspline, &parts) else { panic!() };
    assert_eq!((bspline.surfaces[0].counts, Body::from(bspline).flaw()), ([3, 2], None));
}

#[test]
fn objects_without_volume() {
    let Body::Joint(joint) = both_ways(Kind::Joint, &[&reals(&[1.0; 10]), b"a/b\0c\0"]) else {
        panic!()
    };
    assert_eq!(joint.second_path, "c");
    let Body::Datum(datum) =
        both_ways(Kind::Datum, &[&words(&[1, 3]), &reals(&[1.0, 2.0, 3.0]), &[0; 32]])
    else {
        panic!()
    };
    assert_eq!(datum.entries, [[1.0, 2.0, 3.0]]);
    let Body::Material(steel) = both_ways(
        Kind::Material,
        &[b"steel\0\0book\0", &words(&[0, 5]), b"E\x002\0\0", &words(&[0, 0])],
    ) else {
        panic!()
    };
    assert_eq!(steel.properties[1], Attributes::from_iter([("E", "2")]));
    let Body::Pnts(cloud) = both_ways(
        Kind::Pnts,
        &[&reals(&[1.0]), &[0, 6], &words(&[1]), &reals(&[1.0, 2.0, 3.0, 9.0, 0.0, 0.0, 1.0])],
    ) else {
        panic!()
    };
    assert_eq!(
        (cloud.colors.len(), cloud.sizes, cloud.normals),
        (0, vec![9.0], vec![[0.0, 0.0, 1.0]])
    );
    assert!(
        matches!(both_ways(Kind::Script, &[b"scritcl\0"]), Body::Script(s) if s.script_type == "tcl")
    );
    assert!(matches!(both_ways(Kind::Rec, &[&reals(&[1.0; 18])]), Body::Rec(_)));
}

#[test]
fn text_bodies_are_read_whole_or_cut() {
    let whole = both_ways(Kind::Constraint, &[b"ID=3 N=1 Ex=\"a = \\\"b\\\" c\"\0"]);
    assert!(matches!(&whole, Body::Constraint(c) if c.expression == "a = \"b\" c" && c.id == 3));
    assert_eq!(decode(Kind::Constraint, b"ID=3 N=1 Ex=\"a = \\\"b\\\" c\0"), whole);
    let submodel = both_ways(Kind::Submodel, &[b"file=\"my other.g\" treetop=\"all\" meth=0\0"]);
    assert_eq!(submodel, Submodel::new("my other.g", "all").into());
    let vol = decode(Kind::Vol, b"name=\"v\" odd=1 w=2 n=3 d=4 size=1E1/2");
    assert_eq!(vol, Vol::new(DataSource::file("v"), [2, 3, 4], [0, 255], [10.0, 2.0, 1.0]).into());
}

#[test]
fn the_builder_refuses_what_brl_cad_would_reject() {
    let mut twisted = Tgc::cylinder([0.0; 3], [0.0, 0.0, 1.0], 1.0);
    twisted.top_axes.swap(0, 1);
    let planes = |signs: &[f64]| {
        signs
            .iter()
            .flat_map(|&s| [[s, 0.0, 0.0], [0.0, s, 0.0], [0.0, 0.0, s]])
            .map(|n| Half::new(n, 1.0))
            .collect::<Vec<_>>()
    };
    let cases: [(Body, &str); 7] = [
        (Ell::sphere([f64::NAN, 0.0, 0.0], 1.0).into(), "NaN"),
        (Ell::sphere([0.0; 3], 1e300).into(), "above 1e18"),
        (twisted.into(), "twisted"),
        (Arbn::new(planes(&[1.0])).into(), "do not enclose"),
        (
            Arbn::new([planes(&[1.0, -1.0]), vec![Half::new([1.0; 3], 9.0)]].concat()).into(),
            "does not touch",
        ),
        (Bot::solid(vec![[0.0; 3]; 3], vec![[0, 1, 2]]).into(), "not closed"),
        (Bot::surface(vec![[0.0; 3]; 3], vec![[0, 1, 3]]).into(), "out of range"),
    ];
    for (body, cause) in cases {
        let error = Builder::new().add("x", body).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for name in ["", "a/b", "a\0b", "_GLOBAL"] {
        assert!(Builder::new().add_record(&ball(name, 1.0)).is_err(), "{name:?}");
    }
}

#[test]
fn radii_are_scaled_by_element_15_alone() {
    let stretch =
        Matrix::from_columns([[2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 2.0], [0.0; 3]]);
    for (matrix, radius) in [(stretch, 1.0), (Matrix::from_scale(2.0), 2.0)] {
        let mut torus = Body::from(Tor::new([1.0, 0.0, 0.0], [0.0, 0.0, 1.0], 5.0, 1.0));
        assert!(torus.transform(&matrix));
        assert_eq!(torus, Tor::new([2.0, 0.0, 0.0], [0.0, 0.0, 2.0], 5.0 * radius, radius).into());
    }
}
