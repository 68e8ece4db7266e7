//! Trees of many solids. The limit on triangles counts the work, so it shows how that grows.

use std::f64::consts::TAU;

use brlcad_mesh::Error;
use brlcad_mesh::brlcad_v5::solids::{Ell, Tgc};

use super::*;

fn block(name: String, from: [f64; 3], size: [f64; 3]) -> Record {
    Record::new(name, Arb8::cuboid(from, (DVec3::from(from) + DVec3::from(size)).into()))
}

fn limited(records: impl IntoIterator<Item = Record>, max_triangles: usize) -> Database<'static> {
    let mut limits = Limits::untrusted();
    limits.max_triangles = max_triangles as u64;
    Database::from_bytes_with(database(records).to_bytes(), &limits).unwrap()
}

/// A row of blocks that overlap by 5, each drilled where the next one then fills half of the hole.
fn row(count: usize) -> impl Iterator<Item = Record> {
    (0..count).flat_map(|i| {
        let x = 20.0 * i as f64;
        [
            block(format!("block{i}"), [x, 0.0, 0.0], [25.0, 20.0, 20.0]),
            block(format!("hole{i}"), [x + 18.0, 5.0, -9.0], [4.0, 4.0, 40.0]),
        ]
    })
}

fn row_volume(count: usize) -> f64 {
    let count = count as f64;
    (20.0 * count + 5.0) * 400.0 - (count + 1.0) * 160.0
}

#[test]
fn unions_and_cuts_in_turn_keep_their_order_and_cost_little() {
    const COUNT: usize = 300;
    let step = |left: Expression, i: usize| (left | format!("block{i}")) - format!("hole{i}");
    let first = named("block0") - "hole0";
    let flat = Record::region("flat", (1..COUNT).fold(first.clone(), step));
    let levels =
        (1..100).map(|i| Record::new(format!("n{i}"), step(named(&format!("n{}", i - 1)), i)));
    let trees = [flat, Record::new("n0", first), Record::region("nested", "n99")];
    let database = limited(row(COUNT).chain(levels).chain(trees), 1000 * COUNT);
    for (top, count) in [("flat", COUNT), ("nested", 100)] {
        assert_near(meshed(&database, top, Tolerance::NORMAL).volume(), row_volume(count), 1e-4);
    }
}

#[test]
fn each_region_of_a_group_meets_only_its_own_cutters() {
    const COUNT: usize = 300;
    let cell = |i: usize| {
        // Neighbours in the list lie far apart.
        let x = 20.0 * (i * 7 % COUNT) as f64;
        [
            block(format!("block{i}"), [x, 0.0, 0.0], [15.0, 20.0, 20.0]),
            block(format!("hole{i}"), [x + 5.0, 5.0, -1.0], [5.0, 1.0 + (i % 9) as f64, 22.0]),
            Record::region(format!("r{i}"), format!("block{i}")),
        ]
    };
    let names = |stem: &'static str| (0..COUNT).map(move |i| format!("{stem}{i}"));
    let in_turn = |left, i| (left | format!("r{i}")) - format!("hole{i}");
    let groups = [
        Record::group("regions", names("r")),
        Record::group("holes", names("hole")),
        Record::new("by_group", named("regions") - "holes"),
        Record::new("one_by_one", names("hole").fold(named("regions"), |left, hole| left - hole)),
        Record::new("in_turn", (1..COUNT).fold(named("r0") - "hole0", in_turn)),
    ];
    let database = limited((0..COUNT).flat_map(cell).chain(groups), 200 * COUNT);
    for top in ["by_group", "one_by_one", "in_turn"] {
        let model = meshed(&database, top, Tolerance::NORMAL);
        assert_eq!(model.regions().count(), COUNT);
        for (i, (_, shape)) in model.regions().enumerate() {
            assert_near(shape.solid.volume(), 6000.0 - 100.0 * (1 + i % 9) as f64, 5e-4);
        }
    }
}

#[test]
fn a_group_cuts_each_of_its_instances_in_that_instance_s_place() {
    let moved = |name, x| Expression::placed(name, Matrix::from_translation([x, 0.0, 0.0]));
    let slots = (0..20)
        .map(|i| block(format!("slot{i}"), [2.0 * f64::from(i), -1.0, -1.0], [1.0, 3.0, 3.0]));
    let slotted = (0..20).fold(named("r") | moved("r", 30.0), |left, i| left - format!("slot{i}"));
    let database = database(slots.chain([
        block("bar".into(), [0.5, 0.0, 0.0], [20.0, 1.0, 1.0]),
        block("end".into(), [100.0, -1.0, -1.0], [10.0, 3.0, 3.0]),
        Record::region("r", "bar"),
        Record::new("slotted", slotted),
        Record::new("all", (named("slotted") | moved("slotted", 100.0)) - "end"),
    ]));
    let model = meshed(&database, "all", Tolerance::NORMAL);
    let volumes: Vec<f64> =
        model.regions().map(|(_, shape)| (10.0 * shape.solid.volume()).round()).collect();
    assert_eq!(volumes, [100.0, 155.0, 50.0, 155.0]);
}

#[test]
fn a_plate_takes_many_holes_and_then_many_bosses() {
    const SIDE: usize = 12;
    let cell = |i: usize| {
        let (x, y) = (10.0 * (i % SIDE) as f64 + 4.0, 10.0 * (i / SIDE) as f64 + 4.0);
        [
            Record::new(format!("hole{i}"), Tgc::cylinder([x, y, -1.0], [0.0, 0.0, 7.0], 2.0)),
            block(format!("boss{i}"), [x + 3.0, y + 3.0, 5.0], [2.0, 2.0, 3.0]),
        ]
    };
    let (cells, width) = (0..SIDE * SIDE, 10.0 * SIDE as f64);
    let drilled = cells.clone().fold(named("plate"), |left, i| left - format!("hole{i}"));
    let tree = cells.clone().fold(drilled, |left, i| left | format!("boss{i}"));
    let plate = [block("plate".into(), O, [width, width, 5.0]), Record::region("r", tree)];
    let database = database(cells.flat_map(cell).chain(plate));
    let model = meshed(&database, "r", Tolerance::DRAFT);
    // A draft circle has sixteen sides.
    let (hole, rim) = (32.0 * (TAU / 16.0).sin(), 64.0 * (TAU / 32.0).sin());
    let count = (SIDE * SIDE) as f64;
    assert_near(model.volume(), count * (5.0 * (100.0 - hole) + 12.0), 2e-4);
    assert_near(
        model.area(),
        count * (2.0 * (100.0 - hole) + 5.0 * rim + 24.0) + 20.0 * width,
        2e-4,
    );
}

#[test]
fn the_triangles_that_regions_come_to_count_against_the_limit() {
    let region = |i: usize| {
        let around = block(format!("box{i}"), [-2.0; 3], [4.0 + i as f64; 3]);
        [around, Record::region(format!("r{i}"), named(&format!("box{i}")) & "ball")]
    };
    let all = Record::group("all", (0..100).map(|i| format!("r{i}")));
    let records = (0..100).flat_map(region).chain([all, Record::new("ball", Ell::sphere(O, 1.0))]);
    let database = limited(records, 5000);
    assert!(mesh(&database, "r0", &Tolerance::DRAFT.into()).is_ok());
    assert!(matches!(
        mesh(&database, "all", &Tolerance::DRAFT.into()),
        Err(Error::Database(brlcad_mesh::brlcad_v5::Error::LimitExceeded {
            limit: "max_triangles",
            ..
        }))
    ));
}

#[test]
fn the_model_reaches_to_its_furthest_instance() {
    let places = [0.0, 500.0, -300.0, 20.0].map(|x| Matrix::from_translation([x, 0.0, 0.0]));
    let members = places.map(|place| Expression::placed("box", place));
    let database = database([
        cube("box", 0.0, 10.0),
        Record::new("ground", brlcad_mesh::brlcad_v5::solids::Half::new(Z, 0.0)),
        Record::group("all", members.into_iter().chain([named("ground")])),
    ]);
    let model = meshed(&database, "all", Tolerance::DRAFT);
    let ground = model.regions().last().unwrap().1.solid.positions.iter().map(|point| point[0]);
    // An unbounded region ends a tenth of the model's diagonal beyond it.
    let margin = DVec3::new(810.0, 10.0, 10.0).length() / 10.0;
    assert_near(ground.clone().fold(f64::MAX, f64::min), -300.0 - margin, 1e-6);
    assert_near(ground.fold(f64::MIN, f64::max), 510.0 + margin, 1e-6);
}

/// Each region is flush with the slots on both sides, which takes the general kernel.
#[test]
fn a_cutter_that_regions_share_goes_through_the_kernel_once() {
    const COUNT: usize = 24;
    let slot =
        |i| block(format!("slot{i}"), [10.0 + 20.0 * i as f64, -10.0, -10.0], [10.0, 60.0, 30.0]);
    let drill = |i| {
        let rod = Tgc::cylinder([10.0 + 10.0 * i as f64, 65.0, -5.0], [0.0, 0.0, 20.0], 3.0);
        Record::new(format!("drill{i}"), rod)
    };
    let depth = |i: usize| 20.0 + 0.1 * i as f64;
    let fork = |i: usize| {
        let x = 20.0 + 40.0 * i as f64;
        let shape = named(&format!("body{i}")) - format!("gap{i}") - "plate";
        [
            block(format!("body{i}"), [x, 0.0, 0.0], [30.0, depth(i), 30.0]),
            block(format!("gap{i}"), [x + 10.0, -10.0, -10.0], [10.0, 60.0, 50.0]),
            Record::region(format!("r{i}"), shape),
        ]
    };
    let cutters = Vec::from_iter((0..2 * COUNT).map(slot).chain((0..4 * COUNT).map(drill)));
    let plate = cutters.iter().fold(named("blank"), |left, cutter| left - cutter.name.to_string());
    let others = [
        block("blank".into(), O, [40.0 * COUNT as f64 + 10.0, 100.0, 10.0]),
        Record::new("plate", plate),
        Record::group("all", (0..COUNT).map(|i| format!("r{i}"))),
    ];
    let records = cutters.into_iter().chain((0..COUNT).flat_map(fork)).chain(others);
    let database = limited(records, 500_000);
    let mesh = || meshed(&database, "all", Tolerance::NORMAL);
    // Threads that come to the plate together would each pay for it.
    #[cfg(feature = "parallel")]
    let mesh = || rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(mesh);
    assert_near(mesh().volume(), (0..COUNT).map(|i| 2.0 * 10.0 * 20.0 * depth(i)).sum(), 1e-4);
}
