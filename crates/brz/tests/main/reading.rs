//! Archives from other writers, and the one of this release.

use brz::{Archive, Entity, EntityId, Error, GeometryId, Glb, Value, WarningKind};

use crate::{altered, errors, open, testdata, unzipped, zipped};

fn named<'a>(archive: &'a Archive, name: &str) -> Entity<'a> {
    archive.entities().find(|entity| entity.name() == name).unwrap()
}

#[test]
fn the_file_of_this_release_reads_back_whole() {
    let archive = open("station");
    assert_eq!(archive.validate(), []);
    let pump = named(&archive, "P-101");
    let values = [
        Value::Text("P-101"),
        Value::Number(412.5),
        Value::Boolean(true),
        Value::Timestamp("2026-03-01T08:30:00Z"),
        Value::Date("2019-11-05"),
    ];
    assert_eq!(Vec::from_iter(pump.values().map(|(_, value)| value)), values);
    assert!(pump.entity_type().unwrap().is_strict && pump.shapes().len() == 2);
    assert_eq!(pump.transform().translation, [-1.5, 0.25, 0.0]);
    assert_eq!(named(&archive, "Slab").value("history", "notes").unwrap().to_string().len(), 380);
    let root = pump.parent().unwrap();
    assert_eq!((root.row().latitude, root.geometry()), (Some(-36.85), None));
    let proxy =
        Glb::from_bytes(archive.glb(root.levels().next().unwrap().geometry).unwrap()).unwrap();
    assert_eq!(
        proxy.bounds().map(|bounds| (bounds.min, bounds.max)),
        Some(([-3., 0., -2.], [3., 1., 2.]))
    );
}

#[test]
fn odd_containers_hold_the_same_office() {
    let office = open("office");
    for (name, broken) in [
        ("office-stored-zip64", &[][..]),
        ("office-wal", &[]),
        ("office-finder", &["single-entry"]),
    ] {
        let archive = open(name);
        assert_eq!((archive.tables(), &errors(&archive)[..]), (office.tables(), broken), "{name}");
        assert_eq!(Archive::from_bytes(archive.to_bytes().unwrap()).unwrap().validate(), []);
    }
}

#[test]
fn look_alikes_are_refused_by_name() {
    let image = unzipped(&testdata("office"));
    let mut repeated = zipped(&[("model.db", &image), ("model.dc", &image)]);
    for at in 0..repeated.len() - 8 {
        if &repeated[at..at + 8] == b"model.dc" {
            repeated[at + 7] = b'b';
        }
    }
    let cases = [
        (b"BRZ\0\x01 and so on".to_vec(), "Brickadia"),
        (testdata("refuse-bare-database"), "must be zipped"),
        (Vec::new(), "not a ZIP"),
        (zipped(&[("word/document.xml", b"<w/>")]), "no entry model.db"),
        (zipped(&[("model.db", b"text")]), "not an SQLite database"),
        (zipped(&[("a/model.db", &image), ("b/model.db", &image)]), "several folders"),
        (repeated, "same name"),
        (altered("office", "PRAGMA application_id = 7"), "foreign application id"),
    ];
    for (bytes, words) in cases {
        let error = Archive::from_bytes(&bytes).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn every_table_is_typed() {
    let archive = open("every-table");
    assert_eq!((archive.warnings(), errors(&archive)), (&[][..], vec![]));
    assert_eq!(
        Vec::from_iter(archive.roots().map(Entity::name)),
        ["Pumpstation Süd 泵站", "Annex"]
    );
    let order = archive.instances().unwrap().into_iter().map(|instance| instance.entity.id().0);
    assert_eq!(Vec::from_iter(order), [1, 2, 3, 7, 4, 5, 8, 9]);

    let pump = archive.entity(EntityId(3)).unwrap();
    assert_eq!(Vec::from_iter(pump.shapes().iter().map(|row| row.geometry.0)), [2, 3]);
    assert_eq!(pump.value("status", "running"), Some(true.into()));
    assert_eq!(named(&archive, "Pump B").value("status", "running"), Some(false.into()));
    // 0.5 above a pump that is stretched to twice its height, on a skid at (10, 0, −4).
    let valve = named(&archive, "Valve");
    assert!(
        valve.world_matrix()[12..15]
            .iter()
            .zip([10.0, 1.2, -4.0])
            .all(|(a, b)| (a - b).abs() < 1e-12)
    );
    assert_eq!(valve.geometry(), Some(GeometryId(5)));

    assert!(archive.remote_url(GeometryId(7)).unwrap().ends_with("tank.glb"));
    assert!(matches!(archive.glb(GeometryId(7)), Err(Error::Geometry { .. })));
    let tables = archive.tables();
    assert_eq!(tables.materials[0].reference.as_deref(), Some("glass"));
    assert_eq!(
        (tables.accounts[0].environment.as_deref(), &*tables.parameters[0].name),
        (Some("uat"), "Producer")
    );
}

#[test]
fn the_clients_conventions_are_read_without_errors() {
    let archive = open("sdk-yard");
    assert_eq!((archive.warnings(), errors(&archive)), (&[][..], vec![]));
    assert_eq!(
        archive.roots().next().unwrap().transform().translation,
        [328_486.25, 31.5, -6_240_701.75]
    );
    let values: Vec<_> = archive.entities().flat_map(Entity::values).collect();
    assert_eq!(values.len(), 361);
    assert!(values.iter().any(|(_, value)| value.to_string().chars().count() > 240));
}

#[test]
fn a_cycle_is_named_and_cut_and_a_filepath_warns() {
    let archive = open("office-cycle");
    let warning = archive.warnings()[0].to_string();
    assert!(warning.contains("Desk") && warning.contains("Monitor"), "{warning}");
    assert_eq!((archive.instances().unwrap().len(), errors(&archive)[0]), (5, "no-cycle"));

    let archive = open("office-filepath");
    assert_eq!(
        (archive.warnings()[0].kind, errors(&archive)),
        (WarningKind::Geometry, vec!["filepath-null"])
    );
    assert_eq!(archive.glb(GeometryId(2)).unwrap(), open("office").glb(GeometryId(2)).unwrap());
}

#[test]
fn missing_parts_read_as_empty_and_names_match_in_any_case() {
    let sql = "DROP TABLE Component; DROP TABLE Parameter; ALTER TABLE Entity DROP COLUMN geohash;
               ALTER TABLE Entity RENAME COLUMN name TO NAME; PRAGMA user_version = 8;
               UPDATE ParentRelationship SET qw = 0, sx = NULL, py = '2.5' WHERE childID = 3";
    let archive = Archive::from_bytes(altered("office", sql)).unwrap();
    assert_eq!(errors(&archive), ["version", "tables", "transform", "component"]);
    assert_eq!(
        named(&archive, "Desk").transform(),
        brz::Transform::from_translation([0.0, 2.5, 0.0])
    );
    assert_eq!(archive.instances().unwrap().len(), 5);
}
