//! Solids whose faces, edges and corners coincide. A film or a wall left inside shows in the area.

use brlcad_mesh::brlcad_v5::solids::Tgc;
use proptest::prelude::*;

use super::*;

const GRID: usize = 4;

/// The unit cells that a tree of blocks holds, one bit each.
type Cells = u64;

#[derive(Debug, Clone)]
enum Blocks {
    /// The first and the last cell along each axis.
    One([[usize; 2]; 3]),
    Boolean(u8, Box<[Blocks; 2]>),
}

fn blocks() -> impl Strategy<Value = Blocks> {
    let span = || (0..GRID, 0..GRID).prop_map(|(a, b)| [a.min(b), a.max(b)]);
    [span(), span(), span()].prop_map(Blocks::One).prop_recursive(4, 12, 2, |inner| {
        (0..5u8, [inner.clone(), inner])
            .prop_map(|(op, sides)| Blocks::Boolean(op / 2, sides.into()))
    })
}

fn cell(bit: usize) -> [usize; 3] {
    [bit % GRID, bit / GRID % GRID, bit / GRID / GRID]
}

impl Blocks {
    fn build(&self, turn: &Matrix, records: &mut Vec<Record>) -> (Expression, Cells) {
        match self {
            Self::One(spans) => {
                let (from, to) = (spans.map(|it| it[0] as f64), spans.map(|it| it[1] as f64 + 1.0));
                let mut body = Body::from(Arb8::cuboid(from, to));
                assert!(body.transform(turn));
                let name = records.len().to_string();
                records.push(Record::new(&name, body));
                let holds = |bit: &usize| {
                    cell(*bit).iter().zip(spans).all(|(at, span)| (span[0]..=span[1]).contains(at))
                };
                (named(&name), (0..GRID.pow(3)).filter(holds).map(|bit| 1 << bit).sum())
            }
            Self::Boolean(operator, sides) => {
                let ((left, a), (right, b)) =
                    (sides[0].build(turn, records), sides[1].build(turn, records));
                match operator {
                    0 => (left | right, a | b),
                    1 => (left - right, a & !b),
                    _ => (left & right, a & b),
                }
            }
        }
    }
}

/// How many sides of the cells have no neighbour.
fn bare_sides(cells: Cells) -> u32 {
    let holds = |bit: usize| cells >> bit & 1 == 1;
    let pairs = (0..GRID.pow(3)).filter(|&bit| holds(bit)).flat_map(|bit| {
        (0..3).filter(move |&axis| cell(bit)[axis] + 1 < GRID && holds(bit + GRID.pow(axis as u32)))
    });
    6 * cells.count_ones() - 2 * pairs.count() as u32
}

proptest! {
    #![proptest_config(seeded(if cfg!(debug_assertions) { 200 } else { 5000 }))]

    #[test]
    fn blocks_on_a_grid_have_the_volume_of_their_cells(tree in blocks(), angle in prop_oneof![Just(0.0), 0.0..3.0]) {
        let mut records = Vec::new();
        let (tree, cells) = tree.build(&Matrix::from_rotation([1.0, 2.0, 3.0], angle), &mut records);
        let database = database(records.into_iter().chain([Record::region("r", tree)]));
        let model = meshed(&database, "r", Tolerance::DRAFT);
        prop_assert!(kinds(&model).iter().all(|kind| *kind == WarningKind::Empty));
        // Cutters are widened by up to a ten-thousandth of their size.
        prop_assert!((model.volume() - f64::from(cells.count_ones())).abs() < 0.05, "{}", model.volume());
        // A widened cutter can leave a film of a solid that it is itself cut from, so area may be gained.
        prop_assert!(model.area() > f64::from(bare_sides(cells)) - 0.1, "{}", model.area());
    }
}

fn turned(tree: &str) -> Expression {
    Expression::placed(tree, Matrix::from_rotation([1.0, 2.0, 3.0], 0.7))
}

#[test]
fn blocks_that_touch_keep_their_exact_corners() {
    let database = database([
        cube("low", 0.0, 10.0),
        Record::new("high", Arb8::cuboid([0.0, 0.0, 10.0], [5.0, 10.0, 12.5])),
        Record::region("step", named("low") | "high"),
    ]);
    let model = meshed(&database, "step", Tolerance::NORMAL);
    let solid = &model.regions().next().unwrap().1.solid;
    assert!(solid.positions.as_flattened().iter().all(|at| [0.0, 5.0, 10.0, 12.5].contains(at)));
    assert_near(solid.volume(), 1125.0, 1e-14);
    assert_near(solid.area(), 675.0, 1e-14);
}

#[test]
fn a_flush_cutter_that_is_not_convex_leaves_no_film() {
    let rod = |radius| Tgc::cylinder([5.0, 5.0, 0.0], [0.0, 0.0, 10.0], radius);
    let database = database([
        cube("box", 0.0, 10.0),
        Record::new("outer", rod(4.0)),
        Record::new("inner", rod(2.0)),
        Record::new("tube", named("outer") - "inner"),
        Record::region("straight", named("box") - "tube"),
        Record::region("turned", turned("box") - turned("tube")),
    ]);
    for top in ["straight", "turned"] {
        let area = 600.0 + (120.0 - 24.0) * std::f64::consts::PI;
        assert_near(meshed(&database, top, fine()).area(), area, 1e-3);
    }
}

/// No stretch moves all the faces of a comb outward, so the general kernel has to take over.
#[test]
fn combs_that_fill_each_other_become_one_block() {
    let tooth = |i: u8| {
        let x = f64::from(i);
        Record::new(format!("tooth{i}"), Arb8::cuboid([x, 0.0, 1.0], [x + 1.0, 3.0, 4.0]))
    };
    let comb = |back: &str, first: u8| {
        (first..6).step_by(2).fold(named(back), |all, i| all | format!("tooth{i}"))
    };
    let database = database((0..6).map(tooth).chain([
        Record::new("below", Arb8::cuboid(O, [6.0, 3.0, 1.0])),
        Record::new("above", Arb8::cuboid([0.0, 0.0, 4.0], [6.0, 3.0, 5.0])),
        cube("all", -1.0, 9.0),
        Record::region("r", (comb("below", 0) & "all") | (comb("above", 1) & "all")),
    ]));
    let model = meshed(&database, "r", Tolerance::NORMAL);
    assert_near(model.volume(), 90.0, 1e-9);
    assert_near(model.area(), 126.0, 1e-9);
}

#[test]
fn voids_and_islands_that_cross_no_face_are_found() {
    let void = |i: u8| {
        let [x, y] = [i % 5, i / 5].map(|step| 2.0 * f64::from(step) + 0.5);
        Record::new(format!("void{i}"), Arb8::cuboid([x, y, 4.0], [x + 1.0, y + 1.0, 5.0]))
    };
    let hollow = (0..25).fold(named("box"), |left, i| left - format!("void{i}"));
    let database = database((0..25).map(void).chain([
        cube("box", 0.0, 10.0),
        cube("far", 10.5, 11.0),
        Record::new("island", Arb8::cuboid([0.75, 0.75, 4.25], [1.25, 1.25, 4.75])),
        Record::new("buried", Arb8::cuboid([1.0; 3], [2.0; 3])),
        Record::region("r", hollow | "island" | "buried" | "far"),
    ]));
    let model = meshed(&database, "r", Tolerance::NORMAL);
    assert_near(model.volume(), 975.25, 1e-4);
    assert_near(model.area(), 753.0, 1e-3);
}

#[test]
fn a_sheet_thinner_than_the_noise_survives_a_cut() {
    let database = database([
        Record::new("foil", Arb8::cuboid(O, [100.0, 100.0, 0.0008])),
        Record::new("punch", Arb8::cuboid([-10.0; 3], [50.0, 50.0, 10.0])),
        Record::region("r", named("foil") - "punch"),
    ]);
    assert_near(meshed(&database, "r", Tolerance::NORMAL).volume(), 7500.0 * 0.0008, 1e-4);
}

#[test]
fn a_small_hole_elsewhere_leaves_no_film_in_a_window() {
    let database = database([
        Record::new("wall", Arb8::cuboid(O, [1000.0, 100.0, 1000.0])),
        Record::new("plug", Arb8::cuboid([200.0, -50.0, 200.0], [800.0, 300.0, 800.0])),
        Record::new("pocket", Arb8::cuboid([300.0, 100.0, 300.0], [700.0, 400.0, 700.0])),
        Record::new("hole", Arb8::cuboid([50.0, -1.0, 50.0], [55.0, 5.0, 55.0])),
        Record::region("r", named("wall") - (named("plug") - "pocket") - "hole"),
    ]);
    let area = 2.0 * (1e6 - 36e4) + 100.0 * (4000.0 + 2400.0) + 4.0 * 25.0;
    assert_near(meshed(&database, "r", Tolerance::NORMAL).area(), area, 1e-5);
}
