use brlcad_v5::{Error, Limits};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;

pub(super) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

#[test]
fn a_truncated_file_is_refused_unless_it_ends_between_objects() {
    let whole = Database::from_bytes(SHAPES).unwrap();
    let mut counts = Vec::new();
    for length in 8..=SHAPES.len() {
        match Database::from_bytes(&SHAPES[..length]) {
            Ok(database) => counts.push(database.object_count()),
            Err(error) => {
                assert!(matches!(error, Error::Damaged { offset, .. } if offset < length as u64));
            }
        }
    }
    counts.dedup();
    assert_eq!(counts, Vec::from_iter(0..=whole.object_count()));
}

#[test]
fn a_truncated_body_is_an_error() {
    for object in Database::from_bytes(SHAPES).unwrap().objects() {
        use brlcad_v5::Kind::{Ebm, Hyp, Vol};
        if !object.kind().is_geometry() || matches!(object.kind(), Ebm | Vol | Hyp) {
            continue;
        }
        for length in 0..object.body_bytes().len() {
            let body = brlcad_v5::RawBody::new(object.kind(), object.body_bytes()[..length].into());
            let bytes = [&HEADER[..], &Record::new("x", body).to_bytes().unwrap()].concat();
            let cut = Database::from_bytes(bytes).unwrap();
            assert!(cut.object("x").unwrap().body().is_err(), "{object:?} at {length}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn changed_bytes_cause_no_panic(changes in prop::collection::vec(any::<(Index, u8)>(), 1..12)) {
        let mut bytes = SHAPES.to_vec();
        changes.iter().for_each(|(at, byte)| bytes[at.index(SHAPES.len())] = *byte);
        let Ok(database) = Database::from_bytes_with(&bytes, &Limits::untrusted()) else { return Ok(()) };
        let violations = database.validate();
        for object in database.objects() {
            let place = format!("{:?}", object.name());
            prop_assert!(object.body().is_ok() || violations.iter().any(|found| found.place == place));
        }
        for top in database.tops() {
            prop_assert!(database.walk(top.name())?.all(|instance| instance.is_ok()));
        }
    }

    #[test]
    fn any_bytes_as_any_kind_decode_to_something_that_encodes_or_fail(
        minor in 1..47u8,
        bytes in prop::collection::vec(prop_oneof![4 => Just(0u8), 2 => 0..4u8, 1 => any::<u8>()], 0..300),
    ) {
        let kind = brlcad_v5::Kind::from_codes(1, minor);
        let source = database([Record::new("x", brlcad_v5::RawBody::new(kind, bytes))]);
        source.validate();
        if let Ok(body) = source.object("x")?.body() {
            prop_assert_eq!(body.kind(), kind);
            let _ = Record::new("x", body).to_bytes();
        }
    }
}
