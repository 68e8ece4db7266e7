//! Breps, from archives that are laid out here field by field.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI, TAU};

use brlcad_mesh::brlcad_v5::solids::{Brep, Bspline, BsplineSurface, Tgc};
use proptest::prelude::*;
use proptest::sample::Index;

use super::*;

type Bytes = Vec<u8>;

fn ints(values: &[i32]) -> Bytes {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn reals(values: &[f64]) -> Bytes {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn chunk(code: i32, content: &[&[u8]]) -> Bytes {
    let content = [content.concat(), vec![0; if code & 0x8000 == 0 { 0 } else { 4 }]].concat();
    [ints(&[code, content.len() as i32]), content].concat()
}

fn object(class: u32, version: u8, data: &[&[u8]]) -> Bytes {
    let id = chunk(0x2FFFB, &[&class.to_le_bytes(), &[0x11; 12]]);
    chunk(0x27FFA, &[&id, &chunk(0x2FFFC, &[&[version], &data.concat()])])
}

fn plane(origin: [f64; 3], x: [f64; 3], y: [f64; 3]) -> Bytes {
    [reals([origin, x, y].as_flattened()), vec![0; 56]].concat()
}

fn line(from: [f64; 3], to: [f64; 3]) -> Bytes {
    object(0x4ED7D4DB, 0x10, &[&reals(&from), &reals(&to), &reals(&[0.0, 1.0]), &ints(&[3])])
}

fn arc(plane: Bytes, radius: f64, angles: [f64; 2]) -> Bytes {
    object(
        0xCF33BE2A,
        0x10,
        &[&plane, &reals(&[radius]), &[0; 72], &reals(&angles), &reals(&[0.0, 1.0]), &ints(&[3])],
    )
}

/// The unit circle's points and weights as a quadratic NURBS, and its knots.
fn circle() -> (Vec<[f64; 3]>, [f64; 12]) {
    let point = |i: i32| {
        let (sin, cos) = (f64::from(i % 8) * PI / 4.0).sin_cos();
        [cos, sin, if i % 2 == 0 { 1.0 } else { FRAC_1_SQRT_2 }]
    };
    ((0..9).map(point).collect(), [0.0, 0.0, 0.0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1.0, 1.0, 1.0])
}

fn nurbs_circle(radius: f64) -> Bytes {
    let (points, knots) = circle();
    let points: Vec<f64> =
        points.iter().flat_map(|[x, y, w]| [x * radius, y * radius, *w]).collect();
    object(
        0x4ED7D4DD,
        0x10,
        &[
            &ints(&[2, 1, 3, 9]),
            &[0; 56],
            &ints(&[10]),
            &reals(&knots[1..11]),
            &ints(&[9]),
            &reals(&points),
        ],
    )
}

/// A hemisphere of radius 10 on a flat base; or without the base.
fn dome(has_base: bool, surface_class: u32) -> Brep {
    let group = |items: Vec<Bytes>| {
        chunk(0x4000_8000, &[&[0x10], &ints(&[items.len() as i32]), &items.concat()])
    };
    let present = |items: Vec<Bytes>| {
        group(items.into_iter().map(|item| [ints(&[1]), item].concat()).collect())
    };
    let numbered = |items: Vec<Bytes>| {
        group((0..).zip(items).map(|(i, item)| [ints(&[i]), item].concat()).collect())
    };
    let (unit, square) = (reals(&[0.0, 1.0]), [O, X, [1.0, 1.0, 0.0], Y]);
    let meridian = arc(plane(O, X, Z), 10.0, [0.0, FRAC_PI_2]);
    let surfaces = vec![
        object(
            surface_class,
            0x20,
            &[
                &reals(&O),
                &reals(&Z),
                &reals(&[0.0, TAU]),
                &unit,
                &[0; 48],
                &ints(&[0]),
                &[1],
                &meridian,
            ],
        ),
        object(0x4ED7D4DF, 0x10, &[&plane(O, X, Y), &reals(&[-20.0, 20.0, -20.0, 20.0])]),
    ];
    let vertex = |at: [f64; 3]| [reals(&at), ints(&[0]), reals(&[0.0])].concat();
    let edge = |curve, end| {
        [ints(&[curve, 0]), unit.clone(), ints(&[0, end, 0]), reals(&[0.0]), unit.clone()].concat()
    };
    // Its curve, edge, two vertices, whether it is against the edge, and its kind.
    let trim = |[curve, rest @ ..]: [i32; 6]| {
        [ints(&[curve]), unit.clone(), ints(&rest), vec![0; 88]].concat()
    };
    let mut trims = vec![
        [0, 0, 0, 0, 0, 1 + i32::from(has_base)],
        [1, 1, 0, 1, 0, 3],
        [2, -1, 1, 1, 0, 4],
        [3, 1, 1, 0, 1, 3],
    ];
    let (mut loops, mut faces) = (vec![ints(&[4, 0, 1, 2, 3, 1, 0])], vec![ints(&[1, 0, 0, 0, 0])]);
    if has_base {
        trims.push([4, 0, 0, 0, 0, 2]);
        loops.push(ints(&[1, 4, 1, 1]));
        faces.push(ints(&[1, 1, 1, 1, 0]));
    }
    let groups = [
        present(
            (0..4)
                .map(|i| line(square[i], square[(i + 1) % 4]))
                .chain([nurbs_circle(10.0)])
                .collect(),
        ),
        present(vec![arc(plane(O, X, Y), 10.0, [0.0, TAU]), meridian]),
        present(surfaces),
        numbered(vec![vertex([10.0, 0.0, 0.0]), vertex([0.0, 0.0, 10.0])]),
        numbered(vec![edge(0, 0), edge(1, 1)]),
        numbered(trims.into_iter().map(trim).collect()),
        numbered(loops),
        numbered(faces),
    ];
    let record = chunk(0x2000_8070, &[&object(0x60B5DBC5, 0x32, &[&groups.concat()])]);
    Brep::new(
        [
            b"3D Geometry File Format        4".to_vec(),
            chunk(1, &[b"a comment"]),
            chunk(0x1000_0013, &[&record]),
        ]
        .concat(),
    )
}

const REV_SURFACE: u32 = 0xA16220D3;

#[test]
fn a_closed_brep_with_a_seam_and_a_pole_is_a_solid() {
    let drilled = Record::region("drilled", Expression::member("dome") - "drill");
    let database = database([
        Record::new("dome", dome(true, REV_SURFACE)),
        Record::new("drill", Tgc::cylinder(O, [0.0, 0.0, 20.0], 6.0)),
        drilled,
    ]);
    let model = meshed(&database, "dome", Tolerance::FINE);
    assert_eq!(model.warnings(), []);
    assert_near(model.volume(), 2000.0 * PI / 3.0, 0.002);
    let solid = &model.regions().next().unwrap().1.solid;
    for (position, normal) in solid.positions.iter().zip(&solid.normals) {
        let normal = DVec3::from(normal.map(f64::from));
        assert!(normal.z == -1.0 || normal.dot(DVec3::from(*position)) > 9.998, "{position:?}");
    }
    assert_near(meshed(&database, "drilled", Tolerance::NORMAL).volume(), 1024.0 * PI / 3.0, 0.01);
}

#[test]
fn an_open_brep_is_a_sheet_or_a_plate() {
    let plate = Record::new("plate", dome(false, REV_SURFACE))
        .with_attribute("_plate_mode_thickness", "0.5");
    let database = database([Record::new("sheet", dome(false, REV_SURFACE)), plate]);
    let sheet = meshed(&database, "sheet", Tolerance::FINE);
    assert_eq!((sheet.volume(), kinds(&sheet)), (0.0, vec![WarningKind::Sheet]));
    assert_near(sheet.area(), 200.0 * PI, 0.002);
    assert_near(meshed(&database, "plate", Tolerance::FINE).volume(), 100.0 * PI, 0.005);
}

#[test]
fn an_unknown_class_is_named() {
    for (class, name) in
        [(0x00C61749, "OffsetSurface"), (0x12345678, "12345678-1111-1111-1111-111111111111")]
    {
        let database = database([Record::new("s", dome(true, class))]);
        assert!(meshed(&database, "s", Tolerance::DRAFT).warnings()[0].message.contains(name));
    }
}

#[test]
fn untrimmed_surfaces_enclose_a_volume_together() {
    let (points, knots) = circle();
    let band = |rings: [[f64; 2]; 2]| {
        let mut surface = BsplineSurface::default();
        (surface.orders, surface.counts, surface.coordinates) = ([3, 2], [9, 2], 4);
        surface.knots = [knots.into(), vec![0.0, 0.0, 1.0, 1.0]];
        let ring = |&[radius, z]: &[f64; 2]| {
            points.iter().flat_map(move |[x, y, w]| [x * radius, y * radius, z * w, *w])
        };
        surface.points = rings.iter().flat_map(ring).collect();
        surface
    };
    let cone = Bspline::new(vec![band([[0.0, 0.0], [3.0, 0.0]]), band([[0.0, 10.0], [3.0, 0.0]])]);
    assert_near(
        meshed(&database([Record::new("s", cone)]), "s", Tolerance::FINE).volume(),
        30.0 * PI,
        0.002,
    );
}

#[test]
fn every_truncation_of_an_archive_is_an_error() {
    let whole = dome(true, REV_SURFACE);
    assert!(whole.decode().unwrap().is_closed());
    assert!(
        (0..whole.archive.len())
            .all(|length| Brep::new(whole.archive[..length].into()).decode().is_err())
    );
}

proptest! {
    #![proptest_config(seeded(if cfg!(debug_assertions) { 400 } else { 30_000 }))]

    #[test]
    fn damaged_archives_are_meshed_or_reported(has_base: bool, changes in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        let mut brep = dome(has_base, REV_SURFACE);
        changes.iter().for_each(|(at, byte)| *at.get_mut(&mut brep.archive) = *byte);
        hostile::survives([Record::new("s", brep)], "s");
    }
}
