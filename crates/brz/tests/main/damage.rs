//! Damaged, oversized and hostile archives.

use brz::{Archive, GeometryId, Limits};
use proptest::prelude::*;

use crate::{altered, cube, errors, seeded, testdata, unzipped, with_first_blob, zipped};

fn untrusted(bytes: &[u8]) -> brz::Result<Archive> {
    Archive::from_bytes_with(bytes, &Limits::untrusted())
}

/// Asks for everything. What repair makes of it must obey the rules.
fn exercise(bytes: &[u8]) {
    let Ok(archive) = untrusted(bytes) else { return };
    for entity in archive.entities() {
        std::hint::black_box((entity.world_matrix(), entity.values().count(), entity.shapes()));
    }
    let violations = archive.validate();
    match archive.repair() {
        Ok(builder) => assert_eq!(
            errors(&untrusted(&builder.to_bytes().unwrap()).unwrap()),
            [""; 0],
            "{violations:?}"
        ),
        Err(error) => assert!(matches!(error, brz::Error::LimitExceeded { .. }), "{error}"),
    }
}

#[test]
fn every_truncation_is_refused() {
    let whole = testdata("office");
    assert!((0..whole.len() - 2).all(|length| untrusted(&whole[..length]).is_err()));
    let image = unzipped(&whole);
    (0..image.len())
        .step_by(1021)
        .for_each(|length| exercise(&zipped(&[("model.db", &image[..length])])));
}

/// Most of a small database is empty, so only bytes that hold something are changed.
fn changed(mut bytes: Vec<u8>, changes: &[(usize, u8)]) -> Vec<u8> {
    let filled: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at] != 0).collect();
    changes.iter().for_each(|&(pick, byte)| bytes[filled[pick % filled.len()]] = byte);
    bytes
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn changed_bytes_in_any_layer_never_panic(changes in proptest::collection::vec(any::<(usize, u8)>(), 1..4)) {
        exercise(&changed(testdata("every-table"), &changes));
        exercise(&zipped(&[("model.db", &changed(unzipped(&testdata("every-table")), &changes))]));
        exercise(&with_first_blob(&changed(cube().into_bytes(), &changes)));
    }
}

#[test]
fn streams_that_inflate_enormously_stop_at_the_limit() {
    let mut limits = Limits::untrusted();
    limits.max_bytes = 1 << 20;
    let zeros = vec![0; 4 << 20];
    let error = Archive::from_bytes_with(zipped(&[("model.db", &zeros)]), &limits).unwrap_err();
    assert!(
        error.to_string().ends_with("max_bytes = 1048576; raise Limits::max_bytes to allow it")
    );

    for (stated, words) in [(4u32 << 20, "max_bytes"), (100, "inflates past")] {
        let bytes =
            with_first_blob(&[b"glTF\x02\0\0\0", &stated.to_le_bytes()[..], &zeros].concat());
        let error =
            Archive::from_bytes_with(&bytes, &limits).unwrap().glb(GeometryId(1)).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_zip_entry_that_understates_its_size_is_refused() {
    let image = unzipped(&testdata("office"));
    let mut bytes = zipped(&[("model.db", &[&image[..], &[0; 1 << 20]].concat())]);
    let directory = bytes.windows(4).rposition(|four| four == b"PK\x01\x02").unwrap();
    bytes[directory + 24..][..4].copy_from_slice(&(image.len() as u32).to_le_bytes());
    assert!(matches!(untrusted(&bytes), Err(brz::Error::Damaged(_))));
}

#[test]
fn the_databases_own_sql_never_runs() {
    const ENDLESS: &str = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)";
    let entities = altered(
        "office",
        &format!(
            "DROP TABLE Entity; CREATE VIEW Entity AS {ENDLESS} SELECT i AS internalID FROM n"
        ),
    );
    assert!(untrusted(&entities).unwrap_err().to_string().contains("view"));

    let sql = format!(
        "DROP TABLE Parameter; CREATE VIEW Parameter AS {ENDLESS} SELECT i AS name, i AS value FROM n;
         ALTER TABLE Component DROP COLUMN name;
         ALTER TABLE Component ADD COLUMN name AS (hex(zeroblob(400000000)))"
    );
    let bytes = altered("office", &sql);
    let archive = untrusted(&bytes).unwrap();
    assert_eq!(
        (archive.tables().parameters.len(), &archive.tables().components[0].name),
        (0, &None)
    );
    assert_eq!(errors(&archive), ["tables"]);
    exercise(&bytes);
}

#[test]
fn cells_of_the_wrong_type_are_named_and_cost_only_themselves() {
    let sql = "UPDATE Entity SET name = x'ff00', longitude = 'east' WHERE internalID = 2;
               UPDATE ParentRelationship SET px = 1e999, sy = 1e300; UPDATE Geometry SET data = 12 WHERE id = 2";
    let bytes = altered("office", sql);
    let archive = untrusted(&bytes).unwrap();
    let warning = &archive.warnings()[0];
    assert_eq!((&*warning.place, warning.count), ("Entity.name of row 2", 6));
    assert!(archive.instances().unwrap().len() == 5 && archive.glb(GeometryId(2)).is_err());
    exercise(&bytes);
}

/// Entities from 10 to `last`, for the statements in `rest` to use as `n(i)`.
fn many(last: u32, prototype: u8, rest: &[&str]) -> Vec<u8> {
    let numbers = format!(
        "WITH RECURSIVE n(i) AS (SELECT 10 UNION ALL SELECT i + 1 FROM n WHERE i < {last})"
    );
    let entities =
        format!("INSERT INTO Entity (internalID, prototype) SELECT i, {prototype} FROM n");
    let statements = [&*entities].into_iter().chain(rest.iter().copied());
    altered("office", &Vec::from_iter(statements.map(|sql| format!("{numbers} {sql}"))).join(";"))
}

#[test]
fn a_tree_100_000_deep_is_refused_or_read_without_recursion() {
    let bytes = many(
        100_009,
        0,
        &[
            "INSERT INTO ParentRelationship SELECT iif(i = 10, 1, i - 1), i, 9, 0,1,0, 0,0,0,1, 1,1,1 FROM n",
        ],
    );
    let mut limits = Limits::default();
    assert!(
        Archive::from_bytes_with(&bytes, &limits).unwrap_err().to_string().contains("max_depth")
    );
    limits.max_depth = 200_000;
    let archive = Archive::from_bytes_with(&bytes, &limits).unwrap();
    assert_eq!(archive.instances().unwrap().last().unwrap().entity.world_matrix()[13], 100_000.0);
    limits.max_items = 1000;
    assert!(
        Archive::from_bytes_with(&bytes, &limits).unwrap_err().to_string().contains("max_items")
    );
}

#[test]
fn prototypes_that_double_sixty_times_stop_at_the_limit() {
    // Each third entity is a prototype whose two children are instances of the next.
    let bytes = many(
        192,
        1,
        &[
            "INSERT INTO ParentRelationship SELECT i - (i - 10) % 3, i, i, 0,0,0, 0,0,0,1, 1,1,1 FROM n WHERE (i - 10) % 3",
            "INSERT INTO PrototypeRelationship SELECT i, i + 3 - (i - 10) % 3 FROM n WHERE (i - 10) % 3 AND i < 190 UNION SELECT 1, 10",
        ],
    );
    let archive = untrusted(&bytes).unwrap();
    assert!(archive.instances().unwrap_err().to_string().contains("max_instances"));
    assert_eq!(errors(&archive), ["limits"]);
}
