use std::f64::consts::PI;
use std::ops::ControlFlow;

use brlcad_mesh::brlcad_v5::solids::{Ell, Half, Submodel, Tgc, Tor};
use brlcad_mesh::{Error, Mesher, Options, Shape};

use super::*;

fn volume(database: &Database<'_>, top: &str) -> f64 {
    meshed(database, top, fine()).volume()
}

fn diagonal(x: f64, y: f64, z: f64) -> Matrix {
    Matrix::from_columns([[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z], O])
}

#[test]
fn each_operator_inside_and_above_regions() {
    let cases = [
        (named("a") | "b", 1875.0),
        (named("a") & "b", 125.0),
        (named("a") - "b", 875.0),
        (named("a") ^ "b", 1750.0),
    ];
    for (tree, expected) in cases {
        let is_union = tree.is_union();
        let regions = [
            Record::region("a", "a.s"),
            Record::region("b", "b.s"),
            Record::region("region", tree.clone()),
            Record::new("group", tree),
        ];
        let database =
            database([cube("a.s", 0.0, 10.0), cube("b.s", 5.0, 15.0)].into_iter().chain(regions));
        assert_near(volume(&database, "region"), expected, 1e-3);
        // Sibling regions are not merged.
        assert_near(volume(&database, "group"), if is_union { 2000.0 } else { expected }, 1e-3);
    }
}

#[test]
fn touching_solids_lose_the_wall_between_them() {
    let pair = named("s") | Expression::placed("s", Matrix::from_translation([10.0, 0.0, 0.0]));
    let stack = named("wide") | "narrow";
    let rods = [
        Record::new("wide", Tgc::cylinder(O, Z, 2.0)),
        Record::new("narrow", Tgc::cylinder(Z, Z, 1.0)),
    ];
    let database = database(rods.into_iter().chain([
        cube("s", 0.0, 10.0),
        Record::region("pair", pair),
        Record::region("stack", stack),
    ]));
    assert_near(meshed(&database, "pair", Tolerance::FINE).area(), 1000.0, 1e-9);
    assert_near(meshed(&database, "stack", Tolerance::FINE).area(), 14.0 * PI, 1e-3);
}

#[test]
fn a_hole_that_is_flush_but_for_rounding_is_open() {
    let hole = Tgc::cylinder([5.0, 5.0, 1e-5], [0.0, 0.0, 10.0 - 2e-5], 2.0);
    let database = database([
        cube("box", 0.0, 10.0),
        Record::new("hole", hole),
        Record::region("r", named("box") - "hole"),
    ]);
    assert_near(meshed(&database, "r", Tolerance::FINE).area(), 600.0 + 32.0 * PI, 1e-3);
}

#[test]
fn a_cut_is_smooth_and_its_rim_sharp() {
    let dent = Expression::placed("ball", Matrix::from_translation(O));
    let database = database([
        cube("box", 0.0, 10.0),
        Record::new("ball", Ell::sphere(O, 6.0)),
        Record::region("r", named("box") - dent),
    ]);
    let model = meshed(&database, "r", Tolerance::NORMAL);
    let solid = &model.regions().next().unwrap().1.solid;
    let mut curved = 0;
    for (points, triangle) in corners(solid).zip(&solid.triangles) {
        let face = (points[1] - points[0]).cross(points[2] - points[0]).normalize();
        let is_flat = face.abs().max_element() > 1.0 - 1e-9;
        curved += usize::from(!is_flat);
        for (point, index) in points.iter().zip(triangle) {
            let normal = DVec3::from(solid.normals[*index as usize].map(f64::from));
            assert!(
                normal.dot(if is_flat { face } else { -point.normalize() }) > 0.9997,
                "{point}"
            );
        }
    }
    assert!(curved > 100);
}

#[test]
fn a_thin_sliver_is_refined_until_its_volume_is_right() {
    let cap = Record::region("cap", named("ball") - "below");
    let solids = [
        Record::new("ball", Ell::sphere(O, 100.0)),
        Record::new("below", Half::new([0.6, 0.0, 0.8], 97.0)),
    ];
    let database = database(solids.into_iter().chain([cap]));
    assert_near(meshed(&database, "cap", Tolerance::NORMAL).volume(), PI * 9.0 * 99.0, 0.03);
}

#[test]
fn air_is_left_out_but_cuts_inside_a_region() {
    let air = Record::region("air", "small").with_attribute("aircode", "1");
    let trees = [
        Record::region("inside", named("large") - "air"),
        Record::new("above", named("large") - "air"),
    ];
    let database =
        database([cube("large", 0.0, 10.0), cube("small", 2.0, 7.0), air].into_iter().chain(trees));
    assert_eq!(
        ["air", "inside", "above"].map(|top| volume(&database, top).round()),
        [0.0, 875.0, 1000.0]
    );
    let mut options = Options::default();
    options.air = true;
    assert_eq!(
        ["air", "above"].map(|top| mesh(&database, top, &options).unwrap().volume().round()),
        [125.0, 875.0]
    );
}

#[test]
fn missing_members_and_cycles_are_empty() {
    let database = database([
        cube("s", 0.0, 10.0),
        Record::region("kept", (named("s") - "gone" - "top") | "kept"),
        Record::region("lost", named("s") & "gone"),
        Record::group("top", ["kept", "lost"]),
    ]);
    let model = meshed(&database, "top", Tolerance::NORMAL);
    assert_near(model.volume(), 1000.0, 1e-12);
    assert_eq!(
        kinds(&model),
        [[WarningKind::BadMember; 4].as_slice(), &[WarningKind::Empty]].concat()
    );
}

#[test]
fn half_spaces_enclose_a_volume_or_are_clipped() {
    let planes = [X, Y, Z]
        .into_iter()
        .flat_map(|axis| [axis, axis.map(|a| -a)])
        .map(|normal| Half::new(normal, 5.0));
    let cage = (1..6).fold(named("0"), |all, i| all & i.to_string());
    let others = [
        Record::region("cage", cage),
        Record::region("ground", "4"),
        cube("box", 5.0, 15.0),
        Record::group("site", ["box", "ground"]),
    ];
    let database = database(
        planes.enumerate().map(|(i, plane)| Record::new(i.to_string(), plane)).chain(others),
    );
    let cage = meshed(&database, "cage", Tolerance::NORMAL);
    assert_eq!((cage.volume().round(), kinds(&cage)), (1000.0, vec![]));
    let site = meshed(&database, "site", Tolerance::NORMAL);
    let ground = &site.regions().nth(1).unwrap().1.solid;
    assert_eq!(kinds(&site), [WarningKind::Clipped]);
    assert!(
        ground.volume() > 100.0
            && ground.positions.iter().all(|p| p[2] <= 5.0 + 1e-9 && p[0].abs() < 30.0)
    );
}

#[test]
fn a_matrix_reaches_each_primitive_by_its_own_rule() {
    let (torus, ball) = (2.0 * PI * PI * 10.0, 4.0 / 3.0 * PI);
    let turn = Matrix::from_rotation(Z, 0.5);
    for (name, matrix, expected) in [
        ("torus", Matrix::from_scale(2.0), 8.0 * torus),
        ("torus", diagonal(2.0, 2.0, 2.0), torus),
        ("torus", diagonal(-1.0, 1.0, 1.0), torus),
        ("ball", diagonal(2.0, 3.0, -1.0), 6.0 * ball),
        // Its axes are no longer perpendicular, and then the matrix's rows are not.
        ("ball", diagonal(2.0, 1.0, 1.0) * turn, 0.0),
        ("box", diagonal(2.0, 1.0, 1.0) * turn, 2.0),
        ("box", turn * diagonal(2.0, 1.0, 1.0), 0.0),
    ] {
        let solids = [
            Record::new("torus", Tor::new(O, Z, 10.0, 1.0)),
            Record::new("ball", Ell::sphere(O, 1.0)),
            cube("box", 0.0, 1.0),
        ];
        let placed = [
            Record::region("inside", Expression::placed(name, matrix)),
            Record::region("r", name),
            Record::new("above", Expression::placed("r", matrix)),
        ];
        let database = database(solids.into_iter().chain(placed));
        assert_near(volume(&database, "inside"), expected, 0.007);
        assert_near(volume(&database, "above"), expected, 0.007);
    }
}

#[test]
fn instances_share_one_shape() {
    let places = [
        Matrix::IDENTITY,
        Matrix::from_rotation(X, 1.0),
        Matrix::from_scale(3.0),
        diagonal(-1.0, 1.0, 1.0),
    ];
    let group = Record::group("all", places.map(|matrix| Expression::placed("r", matrix)));
    let database =
        database([Record::new("s", Tor::new(O, Z, 5.0, 1.0)), Record::region("r", "s"), group]);
    let model = meshed(&database, "all", Tolerance::DRAFT);
    let shapes: Vec<_> = model.regions().map(|(_, shape)| std::ptr::from_ref(shape)).collect();
    assert_eq!(shapes, [shapes[0]; 4]);
}

#[test]
fn a_submodel_is_one_primitive_and_may_not_contain_itself() {
    let other = database([
        cube("s", 0.0, 10.0),
        Record::new("again", Submodel::new("other.g", "all")),
        Record::group("all", ["s", "again"]),
    ]);
    let database = database([
        Record::new("sub", Submodel::new("other.g", "all")),
        cube("s", 5.0, 15.0),
        Record::region("r", named("sub") - "s"),
    ]);
    let files = |_: &_, _| Ok(other.to_bytes());
    let mut mesher = Mesher::with_files(&database, &Options::default(), &files).unwrap();
    mesher.add_tree("r", |_, _| ControlFlow::Continue(())).unwrap();
    let (volumes, warnings) = mesher
        .finish(|shape| shape.solid.volume().round(), |_, _| ControlFlow::Continue(()))
        .unwrap();
    assert_eq!((volumes, warnings[0].kind), (vec![875.0], WarningKind::BadMember));
    assert_eq!(kinds(&meshed(&database, "sub", Tolerance::DRAFT))[0], WarningKind::InvalidSolid);
}

#[test]
fn progress_can_cancel() {
    let database =
        database([cube("a", 0.0, 1.0), cube("b", 0.0, 2.0), Record::group("all", ["a", "b"])]);
    let mut mesher = Mesher::new(&database, &Options::default()).unwrap();
    mesher.add_tree("all", |_, _| ControlFlow::Continue(())).unwrap();
    let stop = |done, total| {
        if (done, total) == (2, 2) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    assert!(matches!(mesher.finish(drop, stop), Err(Error::Cancelled)));
}

#[cfg(feature = "parallel")]
#[test]
fn the_number_of_threads_changes_nothing() {
    let database =
        Database::from_bytes(&include_bytes!("../../../../testdata/booleans.g")[..]).unwrap();
    let [one, several] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| meshed(&database, "all", Tolerance::DRAFT))
    });
    assert!(one.regions().map(|region| region.1).eq(several.regions().map(|region| region.1)));
}

#[test]
fn moved_and_mirrored_copies_keep_their_place_and_near_copies_their_difference() {
    let turn =
        Matrix::from_translation([900.0, -40.0, 7.0]) * Matrix::from_rotation([1.0, 2.0, 3.0], 0.7);
    let motions = [Matrix::default(), turn, turn * diagonal(1.0, -1.0, 1.0), turn];
    let mut records = Vec::new();
    for (index, motion) in motions.iter().enumerate() {
        let depth = if index == 3 { 4.01 } else { 4.0 };
        let notch = Arb8::cuboid([-1.0; 3], [2.0, 3.0, depth]);
        let solids: [Body; 2] = [Arb8::cuboid(O, [10.0, 20.0, 30.0]).into(), notch.into()];
        for (name, mut solid) in ["block", "notch"].into_iter().zip(solids) {
            assert!(solid.transform(motion));
            records.push(Record::new(format!("{name}{index}"), solid));
        }
        let tree = named(&format!("block{index}")) - named(&format!("notch{index}"));
        records.push(Record::region(format!("r{index}"), tree));
    }
    let database =
        database(records.into_iter().chain([Record::group("all", ["r0", "r1", "r2", "r3"])]));
    let model = meshed(&database, "all", fine());
    assert_eq!(model.regions().count(), 4);
    let first = &model.regions().next().unwrap().1.solid.positions;
    for (index, (_, shape)) in model.regions().enumerate() {
        let depth = if index == 3 { 4.01 } else { 4.0 };
        let corner = DVec3::from(motions[index].point([2.0, 3.0, depth]));
        let nearest = shape.solid.positions.iter().map(|&point| corner.distance(point.into()));
        assert!(nearest.fold(f64::MAX, f64::min) < 0.002, "r{index} lacks the corner of its notch");
        assert_near(shape.solid.volume(), 6000.0 - 6.0 * depth, 5e-6);
        // Worked out by itself, a turned region would have its vertices in another order.
        let is_moved = |(&from, &to): (&[f64; 3], &[f64; 3])| {
            DVec3::from(motions[index].point(from)).distance(to.into()) < 1e-6
        };
        assert_eq!(first.iter().zip(&shape.solid.positions).all(is_moved), index < 3);
    }
}

#[test]
fn a_mirrored_copy_has_its_normals_outside() {
    let parts = [1.0, -1.0].map(|side| {
        let mut block = Body::from(Arb8::cuboid([2.5, 0.5, 1.0], [8.0, 7.0, 5.0]));
        block.transform(&diagonal(side, 1.0, 1.0));
        let mut rod = Body::from(Tgc::cylinder([3.0, 1.0, 0.0], [0.0, 0.0, 9.0], 2.0));
        rod.transform(&diagonal(side, 1.0, 1.0));
        let tree = named(&format!("rod{side}")) - named(&format!("block{side}"));
        [
            Record::new(format!("rod{side}"), rod),
            Record::new(format!("block{side}"), block),
            Record::region(format!("r{side}"), tree),
        ]
    });
    let database =
        database(parts.into_iter().flatten().chain([Record::group("all", ["r1", "r-1"])]));
    let model = meshed(&database, "all", fine());
    assert_eq!(model.regions().count(), 2);
    for (_, Shape { solid, .. }) in model.regions() {
        assert!(solid.volume() > 0.0);
        for ([a, b, c], triangle) in corners(solid).zip(&solid.triangles) {
            let normal = glam::Vec3::from(solid.normals[triangle[0] as usize]).as_dvec3();
            assert!((b - a).cross(c - a).normalize().dot(normal) > 0.99);
        }
    }
}

#[test]
fn a_thin_wall_keeps_its_thickness_6000_km_out() {
    let site = [3.4e9, 4.9e9, -8.8e8];
    let far = |corner: [f64; 3]| [0, 1, 2].map(|axis| site[axis] + corner[axis]);
    let database = database([
        Record::new("outer", Arb8::cuboid(far(O), far([1000.0; 3]))),
        Record::new("inner", Arb8::cuboid(far([0.25; 3]), far([999.75, 999.75, 1000.0]))),
        Record::region("bin", Expression::member("outer") - "inner"),
    ]);
    assert_near(meshed(&database, "bin", fine()).volume(), 1e9 - 999.5 * 999.5 * 999.75, 0.005);
}

#[test]
fn without_normals_each_point_is_one_vertex() {
    let mut builder = brlcad_v5::Builder::new();
    builder.add("can", Tgc::cylinder([0.0; 3], [0.0, 0.0, 20.0], 5.0)).unwrap();
    let mut options = brlcad_mesh::Options::default();
    options.without_normals = true;
    let mut mesher = brlcad_mesh::Mesher::new(builder.database(), &options).unwrap();
    let go_on = std::ops::ControlFlow::Continue(());
    mesher.add_tree("can", |_, _| go_on).unwrap();
    let mesh = mesher.finish(|shape| shape.solid, |_, _| go_on).unwrap().0.remove(0);
    // Euler's formula for a closed surface without handles.
    assert_eq!((mesh.positions.len(), mesh.normals.len()), (mesh.triangles.len() / 2 + 2, 0));
}
