use std::f64::consts::{PI, TAU};

use brlcad_mesh::brlcad_v5::Array;
use brlcad_mesh::brlcad_v5::solids::*;

use super::*;

const AXES: [[f64; 3]; 3] = [[30.0, 0.0, 0.0], [0.0, 20.0, 0.0], [0.0, 0.0, -10.0]];
const UP: [f64; 3] = [0.0, 0.0, 10.0];

/// Checks a solid's volume, that its normals face as its triangles do, and that the kernel takes it.
#[track_caller]
fn check_with(others: Vec<Record>, body: impl Into<Body>, volume: f64) {
    let body = body.into();
    let halves = [1.0, -1.0].map(|side| {
        Record::new(format!("{side}"), Half::new([0.48 * side, 0.6 * side, 0.64 * side], side))
    });
    check_far_out(&others, &body, volume);
    let cuts = [
        Record::region("a", Expression::member("s") & "1"),
        Record::region("b", Expression::member("s") & "-1"),
        Record::group("cut", ["a", "b"]),
    ];
    let database = database(
        others.into_iter().chain([Record::new("s", body.clone())]).chain(halves).chain(cuts),
    );
    let model = meshed(&database, "s", fine());
    assert_eq!(model.warnings(), [], "{}", body.kind());
    assert_near(model.volume(), volume, 0.007);
    let solid = &model.regions().next().unwrap().1.solid;
    let (mut agreeing, mut total) = (0.0, 0.0);
    for ([a, b, c], triangle) in corners(solid).zip(&solid.triangles) {
        let front = (b - a).cross(c - a);
        let normal = solid
            .normals
            .get(triangle[0] as usize)
            .map(|&normal| DVec3::from(normal.map(f64::from)));
        agreeing += normal.map_or(front.length(), |normal| front.dot(normal));
        total += front.length();
    }
    assert_near(agreeing, total, 0.01);
    assert_near(meshed(&database, "cut", Tolerance::DRAFT).volume(), volume, 0.07);
}

/// Checks a solid whose own coordinates are 6,000 km out, whole and cut in two by a box.
#[track_caller]
fn check_far_out(others: &[Record], body: &Body, volume: f64) {
    let site = Matrix::from_translation([3.4e9, 4.9e9 + 0.3, -8.8e8]);
    let [mut far, mut cutter] = [body.clone(), Arb8::cuboid([1.0, -1e3, -1e3], [1e3; 3]).into()];
    assert!(far.transform(&site) && cutter.transform(&site));
    let records = [
        Record::new("s", far),
        Record::new("cutter", cutter),
        Record::region("a", Expression::member("s") - "cutter"),
        Record::region("b", Expression::member("s") & "cutter"),
        Record::group("cut", ["a", "b"]),
    ];
    let database = database(others.iter().cloned().chain(records));
    let model = meshed(&database, "s", fine());
    assert_eq!(model.warnings(), [], "{} far out", body.kind());
    assert_near(model.volume(), volume, 0.007);
    assert_near(meshed(&database, "cut", Tolerance::DRAFT).volume(), volume, 0.07);
}

#[track_caller]
fn check(body: impl Into<Body>, volume: f64) {
    check_with(Vec::new(), body, volume);
}

/// The integral of `f` from 0 to 1.
fn integral(f: impl Fn(f64) -> f64) -> f64 {
    (0..2000).map(|i| f((f64::from(i) + 0.5) / 2000.0)).sum::<f64>() / 2000.0
}

#[test]
fn ellipsoids_and_cones() {
    check(Ell::new(O, AXES), 8000.0 * PI);
    check(Tgc::cone(O, UP, 0.0, 3.0), 30.0 * PI);
    let base = [AXES[0], AXES[1]];
    for [c, d] in [[30.0, 20.0], [5.0, 40.0], [10.0, 0.0], [0.0, 25.0]] {
        let section = |t: f64| PI * (30.0 + (c - 30.0) * t) * (20.0 + (d - 20.0) * t);
        check(
            Tgc::new(O, [4.0, 0.0, -10.0], base, [[c, 0.0, 0.0], [0.0, d, 0.0]]),
            10.0 * integral(section),
        );
    }
}

#[test]
fn tori() {
    check(Tor::new(O, [1.0; 3], 10.0, 3.0), 2.0 * PI * PI * 90.0);
    check(Tor::new(O, Z, 3.0, 3.0), 2.0 * PI * PI * 27.0);
    // With a tube wider than the ring, each slice is a disc less the dimple.
    let slice = |t: f64| {
        let half = (25.0 - 25.0 * t * t).sqrt();
        PI * ((3.0 + half).powi(2) - (3.0 - half).max(0.0).powi(2))
    };
    check(Tor::new(O, Z, 3.0, 5.0), 10.0 * integral(slice));
    check(Eto::new(O, Z, [3.0, 0.0, -4.0], 10.0, 2.0), 2.0 * PI * PI * 100.0);
}

#[test]
fn particles() {
    check(Part::new(O, UP, 2.0, 2.0), PI * (40.0 + 32.0 / 3.0));
    check(Part::new(O, UP, 1.0, 20.0), PI * 32_000.0 / 3.0);
    // A cone from the tip to the tangent circle, and the cap of the sphere beyond it.
    let (cone, cap) = (PI * 4.8f64.powi(2) * 6.4 / 3.0, PI * 9.6f64.powi(2) * (6.0 - 9.6 / 3.0));
    check(Part::new(O, UP, 6.0, 0.0), cone + cap);
}

#[test]
fn parabolic_and_hyperbolic_solids() {
    let hyperbola = |q: f64| 13.0 - (9.0 + 160.0 * q * q).sqrt();
    check(Rpc::new(O, AXES[0], UP, 4.0), 30.0 * 80.0 * 2.0 / 3.0);
    check(Rhc::new(O, AXES[0], UP, 4.0, 3.0), 30.0 * 8.0 * integral(hyperbola));
    check(Epa::new(O, UP, X, [3.0, 5.0]), 75.0 * PI);
    check(Ehy::new(O, UP, X, [5.0, 3.0], 3.0), 15.0 * TAU * integral(|q| q * hyperbola(q)));
    check(Hyp::new(O, UP, AXES[0], 5.0, 0.5), 1500.0 * PI * (0.25 + 0.75 / 3.0));
}

#[test]
fn superellipsoids_agree_with_their_formula() {
    for (n, e) in [(1.0, 1.0), (0.2, 0.3), (2.0, 2.0), (0.5, 1.6), (2.6, 1.0)] {
        let quadrant =
            |p: f64, power: f64| integral(|x| (1.0 - x.powf(2.0 / p)).powf(power * p / 2.0));
        check(Superell::new(O, AXES, n, e), 6000.0 * 8.0 * quadrant(e, 1.0) * quadrant(n, 2.0));
    }
}

#[test]
fn the_heart_agrees_with_its_formula() {
    let field = |[x, y, z]: [f64; 3]| {
        (x * x + 2.25 * y * y + z * z - 1.0).powi(3) - z.powi(3) * (x * x + 9.0 / 80.0 * y * y)
    };
    let cell =
        |i: i32| [i % 120, i / 120 % 120, i / 14_400].map(|k| (f64::from(k) + 0.5) / 48.0 - 1.25);
    let inside = (0..120i32.pow(3)).filter(|&i| field(cell(i)) <= 0.0).count();
    check(Hrt::new(O, AXES, 1.0), 6000.0 * inside as f64 / 48f64.powi(3));
    let database = database([Record::new("s", Hrt::new(O, [X, Y, Z], 1.0))]);
    let model = meshed(&database, "s", Tolerance::NORMAL);
    assert!(
        model.regions().all(|(_, shape)| shape
            .solid
            .positions
            .iter()
            .all(|p| field(*p).abs() < 1e-9))
    );
}

#[test]
fn clines_and_pipes() {
    check(Cline::new(0.0, 3.0, O, UP), 90.0 * PI);
    check(Cline::new(1.0, 3.0, O, UP), 50.0 * PI);
    let pipe = |corners: &[[f64; 3]], bore| {
        Pipe::new(corners.iter().map(|&at| PipePoint::new(at, bore, 4.0, 10.0)).collect())
    };
    let bent = [O, [30.0, 0.0, 0.0], [30.0, 20.0, 0.0], [30.0, 20.0, 0.0], [30.0, 20.0, 30.0]];
    check(pipe(&bent, 0.0), 4.0 * PI * (40.0 + 10.0 * PI));
    let ring =
        [[0.0, -10.0], [10.0, -10.0], [10.0, 10.0], [-10.0, 10.0], [-10.0, -10.0], [0.0, -10.0]];
    check(pipe(&ring.map(|[x, y]| [x, y, 0.0]), 2.0), 3.0 * PI * 20.0 * PI);
    let tapering = vec![PipePoint::new(O, 2.0, 4.0, 0.0), PipePoint::new(UP, 0.0, 4.0, 0.0)];
    check(Pipe::new(tapering), PI * (40.0 - 10.0 / 3.0));
}

#[test]
fn metaballs() {
    for (method, threshold, radius) in [(1, 4.0, 5.0f64), (2, 1.0, 10.0)] {
        let ball = Metaball::new(method, threshold, vec![MetaballPoint::new(O, 10.0, 1.0)]);
        let volume = meshed(&database([Record::new("s", ball)]), "s", Tolerance::DRAFT).volume();
        assert_near(volume, 4.0 / 3.0 * PI * radius.powi(3), 0.02);
    }
}

#[test]
fn a_warped_arb_ignores_the_fourth_corner_of_a_face() {
    let mut arb = Arb8::cuboid(O, [10.0; 3]);
    arb.points[0][0] += 0.5;
    check(arb, 1000.0);
}

#[test]
fn an_arb_whose_planes_never_close_ends_at_the_cube_around_its_bounding_sphere() {
    // The mean of a dart's corners lies in its notch, so its planes keep the wedge behind that.
    let dart = [[0.0, 0.0], [12.0, 0.0], [3.0, 3.0], [0.0, 12.0]];
    let points = std::array::from_fn(|i| [dart[i % 4][0], dart[i % 4][1], (i / 4 * 14) as f64]);
    let database = database([Record::new("s", Arb8::new(points))]);
    let model = meshed(&database, "s", fine());
    assert_eq!(kinds(&model), [WarningKind::Approximated]);
    // The box's diagonal is 22, so the cube ends at 6 + 11.
    assert_near(model.volume(), (17.0 * 17.0 - 2.0 * 18.0) * 14.0, 1e-3);
}

fn sketch(vertices: &[[f64; 2]], segments: Vec<Segment>) -> Vec<Record> {
    vec![Record::new("sketch", Sketch::new(O, [X, Y], Drawing::new(vertices.into(), segments)))]
}

#[test]
fn extrusions_of_all_four_kinds_of_segment() {
    let (corner, knots) = (0.5f64.sqrt(), vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
    let vertices =
        [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0], [-6.0, 5.0], [4.0, 4.0], [5.0, 4.0]];
    let arc = |ends, radius| Segment::Arc { ends, clockwise: 1, center_is_left: 0, radius };
    let segments = vec![
        Segment::Nurb {
            order: 3,
            point_type: 1,
            knots,
            points: vec![1, 2, 3],
            weights: vec![1.0, corner, 1.0],
        },
        arc([1, 0], 5.0),
        Segment::Bezier(vec![0, 4, 3]),
        arc([6, 5], -1.0),
    ];
    let area = 25.0 * PI + 12.5 * PI + 20.0 - PI;
    let prism = Extrude::new(O, [1.0, 0.0, -10.0], [X, [0.0, 2.0, 0.0]], 0, "sketch".into());
    check_with(sketch(&vertices, segments), prism.clone(), 20.0 * area);
    let bow_tie = Drawing::polygon(vec![[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]);
    check_with(sketch(&bow_tie.vertices, bow_tie.segments), prism, 40.0);
}

#[test]
fn revolutions_close_towards_the_axis() {
    let turn = |angle| Revolve::new(O, Z, X, angle, "sketch".into());
    let wall = || sketch(&[[3.0, 0.0], [3.0, 10.0]], vec![Segment::Line([0, 1])]);
    check_with(wall(), turn(7.0), 90.0 * PI);
    check_with(wall(), turn(1.0), 45.0);
    let across = Drawing::polygon(vec![[-2.0, 0.0], [3.0, 0.0], [3.0, 10.0], [-2.0, 10.0]]);
    check_with(sketch(&across.vertices, across.segments.clone()), turn(1.0), 45.0 + 20.0);
    check_with(sketch(&across.vertices, across.segments), turn(TAU), 90.0 * PI);
}

#[test]
fn grids() {
    let data = |array: Array| vec![Record::new("data", array)];
    let cells = || data(vec![9u8, 0, 0, 9, 9, 0, 9, 9].into());
    check_with(cells(), Ebm::new(DataSource::object("data"), [2, 4], 3.0), 15.0);
    check_with(
        cells(),
        Vol::new(DataSource::object("data"), [2; 3], [5, 9], [1.0, 2.0, 3.0]),
        30.0,
    );
    for (diagonal, swapped, volume) in
        [(Diagonal::Rising, false, 400.0), (Diagonal::Falling, true, 350.0)]
    {
        let mut terrain = Dsp::new(DataSource::object("data"), [2, 2], Matrix::from_scale(2.0));
        (terrain.diagonal, terrain.smoothing) = (diagonal, 0);
        let heights = [300u16, 300, 300, 600].map(|h| if swapped { h.swap_bytes() } else { h });
        check_with(data(heights.to_vec().into()), terrain, 8.0 * volume);
    }
}

fn octahedron(radius: f64) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
    let vertices =
        [radius, -radius].into_iter().flat_map(|r| [X, Y, Z].map(|axis| axis.map(|a| a * r)));
    let face = |i: u32| [3 * (i & 1), 1 + 3 * (i >> 1 & 1), 2 + 3 * (i >> 2)];
    let wound =
        |i: u32| if i.count_ones() % 2 == 1 { [0, 2, 1].map(|k| face(i)[k]) } else { face(i) };
    (vertices.collect(), (0..8).map(wound).collect())
}

#[test]
fn bots_in_every_orientation_and_mode() {
    let ((mut vertices, mut faces), (inner, _)) = (octahedron(6.0), octahedron(3.0));
    check(Bot::solid(vertices.clone(), faces.clone()), 288.0);
    // Without an orientation, the inner shell is a cavity however it is wound.
    vertices.extend(inner);
    faces.extend(faces.clone().iter().map(|face| face.map(|i| i + 6)));
    faces[2].reverse();
    let mut hollow = Bot::solid(vertices, faces);
    hollow.orientation = Orientation::Unoriented;
    check(hollow, 252.0);

    let square = vec![O, [10.0, 0.0, 0.0], [10.0, 10.0, 0.0], [0.0, 10.0, 0.0]];
    let mut plate = Bot::plate(square, vec![[0, 1, 2], [0, 2, 3]], 2.0);
    check(plate.clone(), 200.0);
    (plate.thickness[1], plate.face_modes) = (4.0, "02".into());
    check(plate, 300.0);
}

#[test]
fn an_open_bot_is_repaired_only_for_a_boolean() {
    let (vertices, mut faces) = octahedron(6.0);
    faces.pop();
    let cut = Record::region("cut", Expression::member("open") - "box");
    let database =
        database([Record::new("open", Bot::solid(vertices, faces)), cube("box", -1.0, 1.0), cut]);
    let alone = meshed(&database, "open", Tolerance::NORMAL);
    assert_eq!(
        (kinds(&alone), alone.regions().next().unwrap().1.sheets.triangles.len()),
        (vec![WarningKind::Open], 7)
    );
    let cut = meshed(&database, "cut", Tolerance::NORMAL);
    assert_eq!(kinds(&cut), [WarningKind::Open, WarningKind::Repaired]);
    assert_near(cut.volume(), 280.0, 1e-3);
}

#[test]
fn sketches_become_lines_and_clouds_points() {
    let mut cloud = Pnts::default();
    cloud.positions = vec![X, Y];
    let triangle = Drawing::polygon(vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    let both = Record::region(
        "both",
        Expression::member("sketch") | Expression::placed("cloud", Matrix::from_translation(Z)),
    );
    let database = database([
        Record::new("sketch", Sketch::new(Z, [X, Y], triangle)),
        Record::new("cloud", cloud),
        both,
    ]);
    let model = meshed(&database, "both", Tolerance::NORMAL);
    let shape = model.regions().next().unwrap().1;
    assert_eq!((shape.lines.len(), shape.lines[0]), (3, [Z, [1.0, 0.0, 1.0]]));
    assert_eq!(shape.points.positions, [[1.0, 0.0, 1.0], [0.0, 1.0, 1.0]]);
}

#[test]
fn a_chord_bounds_the_gap_in_the_world() {
    let scaled = Record::new("top", Expression::placed("rod", Matrix::from_scale(100.0)));
    let database = database([Record::new("rod", Tgc::cylinder(O, UP, 10.0)), scaled]);
    let mut tolerance = Tolerance::DRAFT;
    tolerance.chord = Some(0.01);
    let model = meshed(&database, "top", tolerance);
    let sides = corners(&model.regions().next().unwrap().1.solid)
        .filter(|[a, b, c]| a.z != b.z || b.z != c.z);
    let gap =
        sides.map(|[a, b, c]| 10.0 - (b - a).cross(c - a).normalize().dot(a)).fold(0.0, f64::max);
    assert!((0.009..=0.01).contains(&(100.0 * gap)), "{gap}");
}
