//! Tests of the public interface. Expected figures come from formulas.

mod booleans;
mod coincidence;
mod growth;
mod hostile;
mod mass;
mod membership;
mod nmg;
mod nurbs;
mod primitives;

use std::collections::HashMap;

use brlcad_mesh::brlcad_v5::solids::Arb8;
use brlcad_mesh::brlcad_v5::{Body, Builder, Database, Expression, Limits, Matrix, Record};
use brlcad_mesh::{Mesh, Model, Tolerance, WarningKind, mesh};
use glam::DVec3;
use proptest::test_runner::{Config, RngSeed};

const O: [f64; 3] = [0.0; 3];
const X: [f64; 3] = [1.0, 0.0, 0.0];
const Y: [f64; 3] = [0.0, 1.0, 0.0];
const Z: [f64; 3] = [0.0, 0.0, 1.0];

/// As fine by angle, but without the chord that makes a small model's solids very fine.
fn fine() -> Tolerance {
    let mut tolerance = Tolerance::FINE;
    tolerance.model_chord = None;
    tolerance
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn named(name: &str) -> Expression {
    Expression::member(name)
}

fn cube(name: &str, from: f64, to: f64) -> Record {
    Record::new(name, Arb8::cuboid([from; 3], [to; 3]))
}

/// A database of these objects, however flawed, within the limits for strangers.
fn database(records: impl IntoIterator<Item = Record>) -> Database<'static> {
    let mut builder = Builder::unchecked();
    records.into_iter().for_each(|record| builder.add_record(&record).unwrap());
    Database::from_bytes_with(builder.to_bytes().unwrap(), &Limits::untrusted()).unwrap()
}

fn corners(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|i| mesh.positions[i as usize].into()))
}

fn is_closed(mesh: &Mesh) -> bool {
    let mut balance = HashMap::new();
    for [a, b, c] in corners(mesh).map(|t| t.map(|p| (p + 0.0).to_array().map(f64::to_bits))) {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry((from.min(to), from.max(to))).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    balance.values().all(|count| *count == 0)
}

/// Meshes `top`, and checks that every solid is closed and has unit normals.
fn meshed<'a>(database: &'a Database<'_>, top: &str, tolerance: Tolerance) -> Model<'a> {
    let model = mesh(database, top, &tolerance.into()).unwrap();
    for (instance, shape) in model.regions() {
        assert!(is_closed(&shape.solid), "{:?} is open", instance.object());
        assert!(shape.solid.normals.iter().all(|&n| glam::Vec3::from(n).is_normalized()));
    }
    model
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not {expected}");
}

fn kinds(model: &Model<'_>) -> Vec<WarningKind> {
    model.warnings().iter().map(|warning| warning.kind).collect()
}
