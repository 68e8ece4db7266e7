//! Files that ask for too much, or make no sense.

use brlcad_mesh::Error;
use brlcad_mesh::brlcad_v5::solids::{DataSource, Dsp, Ell, Half, Tgc};
use brlcad_mesh::brlcad_v5::{self, RawBody};
use proptest::prelude::*;
use proptest::sample::Index;

use super::*;

fn exceeded(database: &Database<'_>, top: &str, tolerance: Tolerance) -> &'static str {
    match mesh(database, top, &tolerance.into()) {
        Err(Error::Database(brlcad_v5::Error::LimitExceeded { limit, .. })) => limit,
        other => panic!("{:?}", other.map(|model| model.volume())),
    }
}

/// `n0` holds `copies` of `n1`, and so on down to `leaf`; the region `r` holds `n0`.
fn nested(levels: usize, copies: u32, leaf: impl Into<Body>) -> Database<'static> {
    let member = |level: usize, copy: u32| {
        let matrix = Matrix::from_translation([f64::from(copy) / (level + 1) as f64, 0.0, 0.0]);
        Expression::placed(format!("n{}", level + 1), matrix)
    };
    let groups = (0..levels)
        .map(|i| Record::group(format!("n{i}"), (0..copies).map(|copy| member(i, copy))));
    database(groups.chain([Record::new(format!("n{levels}"), leaf), Record::region("r", "n0")]))
}

#[test]
fn exponential_and_deep_trees_meet_the_limits() {
    let ball = || Ell::sphere(O, 1.0);
    for (database, limit) in
        [(nested(60, 2, ball()), "max_instances"), (nested(100_000, 1, ball()), "max_depth")]
    {
        assert_eq!(["n0", "r"].map(|top| exceeded(&database, top, Tolerance::NORMAL)), [limit; 2]);
    }
    assert_eq!(exceeded(&nested(16, 2, ball()), "r", Tolerance::NORMAL), "max_triangles");
}

#[test]
fn a_web_of_cycles_meets_the_limits() {
    let names = || (0..20).map(|i| i.to_string());
    let database = database(
        names().map(|name| Record::group(name, names())).chain([Record::region("r", "0")]),
    );
    assert_eq!(
        ["0", "r"].map(|top| exceeded(&database, top, Tolerance::NORMAL)),
        ["max_instances"; 2]
    );
}

#[test]
fn no_depth_overflows_the_stack() {
    let mut limits = Limits::default();
    limits.max_depth = u64::MAX;
    let level = |i: usize| {
        Record::new(
            format!("n{i}"),
            Expression::placed(format!("n{}", i + 1), Matrix::from_translation(X)),
        )
    };
    let alternating = (0..100_000).fold(Expression::member("n30000"), |left, i| {
        if i % 2 == 0 { left - "far" } else { left & "all" }
    });
    let others = [
        cube("n30000", 0.0, 2.0),
        cube("far", 5.0, 6.0),
        cube("all", -1.0, 3.0),
        Record::region("r", "n0"),
        Record::region("long", alternating),
    ];
    let bytes = database((0..30_000).map(level).chain(others)).to_bytes();
    let database = Database::from_bytes_with(&bytes, &limits).unwrap();
    assert_eq!(
        ["n0", "r", "long"].map(|top| meshed(&database, top, Tolerance::DRAFT).volume().round()),
        [8.0; 3]
    );
}

#[test]
fn a_tolerance_must_be_positive_and_affordable() {
    let database = database([Record::new("s", Ell::sphere(O, 1.0))]);
    for value in [0.0, -1.0, f64::NAN, 1e-300] {
        let [mut by_angle, mut by_chord] = [Tolerance::NORMAL; 2];
        (by_angle.angle, by_chord.chord) = (value, Some(value));
        for tolerance in [by_angle, by_chord] {
            if value > 0.0 {
                assert_eq!(exceeded(&database, "s", tolerance), "max_triangles");
            } else {
                assert!(matches!(
                    mesh(&database, "s", &tolerance.into()),
                    Err(Error::InvalidTolerance { .. })
                ));
            }
        }
    }
}

#[test]
fn absurd_numbers_lose_one_solid_only() {
    for value in [f64::NAN, f64::INFINITY, 1e300] {
        let mut matrix = Matrix::IDENTITY;
        matrix.0[3] = value;
        let bodies: [Body; 4] = [
            Ell::sphere(O, value).into(),
            Tgc::cylinder([value; 3], Z, 1.0).into(),
            Half::new(X, value).into(),
            Expression::placed("good", matrix).into(),
        ];
        for body in bodies {
            let database = database([
                cube("good", 0.0, 1.0),
                Record::new("bad", body),
                Record::region("r", Expression::union_of(["bad", "good"])),
            ]);
            let model = meshed(&database, "r", Tolerance::NORMAL);
            assert_eq!(
                (model.volume().round(), kinds(&model)),
                (1.0, vec![WarningKind::InvalidSolid])
            );
        }
    }
}

#[test]
fn a_grid_cannot_claim_more_than_the_limits() {
    let terrain = Dsp::new(DataSource::file("heights"), [u32::MAX; 2], Matrix::IDENTITY);
    assert_eq!(
        exceeded(&database([Record::new("s", terrain)]), "s", Tolerance::NORMAL),
        "max_bytes"
    );
}

/// Meshes an object, and checks that whatever comes out can be used.
pub(super) fn survives(records: impl IntoIterator<Item = Record>, top: &str) {
    let bytes = database(records).to_bytes();
    let mut limits = Limits::untrusted();
    limits.max_triangles = 200_000;
    let database = Database::from_bytes_with(&bytes, &limits).unwrap();
    let Ok(model) = mesh(&database, top, &Tolerance::DRAFT.into()) else { return };
    assert!(
        model.warnings().iter().all(|it| !it.message.contains("kernel")),
        "{:?}",
        model.warnings()
    );
    for mesh in model.regions().flat_map(|(_, shape)| [&shape.solid, &shape.sheets]) {
        assert!(corners(mesh).flatten().all(DVec3::is_finite));
        assert!(mesh.normals.as_flattened().iter().all(|part| part.is_finite()));
    }
}

proptest! {
    #![proptest_config(seeded(if cfg!(debug_assertions) { 300 } else { 20_000 }))]

    #[test]
    fn damaged_primitives_are_meshed_or_reported(which: Index, changes in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        let source = Database::from_bytes(&include_bytes!("../../../../testdata/shapes.g")[..])?;
        let victims: Vec<_> = source.objects().filter(|it| it.kind().is_geometry() && !it.is_region()).collect();
        let victim = which.get(&victims);
        let mut bytes = victim.body_bytes().to_vec();
        changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        let damaged = Record::new(victim.name(), RawBody::new(victim.kind(), bytes));
        let others = source.objects().filter(|it| !it.is_hidden() && it.id() != victim.id()).map(|it| it.to_record());
        let user = source.users(victim.name()).first().map_or(victim.name(), |user| user.name());
        let cut = [Record::new("plane", Half::new([0.6, 0.8, 0.0], 1500.0)), Record::region("cut", Expression::member(user) - "plane")];
        survives(others.chain([damaged]).chain(cut), "cut");
    }
}
