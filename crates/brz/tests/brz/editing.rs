//! Changing, validating and repairing.

use brz::{Archive, AttributeId, EntityId, GeometryId, Transform, Value, rows};

use crate::{altered, cube, database, errors, open, reopen, testdata, unzipped};

#[test]
fn saving_keeps_every_byte_of_the_database() {
    for name in ["every-table", "sdk-yard", "office-filepath"] {
        assert!(unzipped(&open(name).to_bytes().unwrap()) == unzipped(&testdata(name)), "{name}");
        let unedited = Archive::from_bytes(open(name).edit().unwrap().to_bytes().unwrap()).unwrap();
        assert_eq!(unedited.tables(), open(name).tables());
    }
}

#[test]
fn an_edit_keeps_unknown_content_and_runs_no_trigger() {
    let sql = "CREATE TABLE Notes (text); INSERT INTO Notes VALUES ('kept');
               ALTER TABLE Entity ADD COLUMN colour; UPDATE Entity SET colour = 'red', altitude = 'high';
               CREATE TRIGGER wipe AFTER UPDATE ON Entity BEGIN DELETE FROM Notes; END;
               DROP TABLE EntityAttribute";
    let mut builder = Archive::from_bytes(altered("office", sql)).unwrap().edit().unwrap();
    builder.set_name(EntityId(3), "Table").unwrap();
    let shape = builder.add_geometry(cube()).unwrap();
    let lamp = builder.add_part(EntityId(1), "Lamp", shape, Transform::IDENTITY).unwrap();
    builder.set(lamp, "power", "watts", 40.0).unwrap();
    let bytes = builder.to_bytes().unwrap();

    let sql = "SELECT printf('%s %s %s %s', name, colour, altitude, (SELECT text FROM Notes)) FROM Entity WHERE internalID = 3";
    assert_eq!(
        database(&bytes).query_row(sql, [], |row| row.get(0)),
        Ok("Table red high kept".to_owned())
    );
    let archive = Archive::from_bytes(&bytes).unwrap();
    let lamp = archive.roots().next().unwrap().children().last().unwrap();
    assert_eq!((lamp.name(), lamp.value("power", "watts")), ("Lamp", Some(Value::Number(40.0))));
    assert_eq!(archive.glb(lamp.geometry().unwrap()).unwrap(), cube().into_bytes());
}

#[test]
fn removing_an_entity_takes_all_that_only_it_had() {
    let mut builder = open("every-table").edit().unwrap();
    builder.remove_value(EntityId(4), AttributeId(3)).unwrap();
    builder.remove_entity(EntityId(3)).unwrap();
    builder.remove_entity(EntityId(9)).unwrap();
    assert!(builder.remove_entity(EntityId(1)).is_err());
    let bytes = builder.to_bytes().unwrap();
    assert!(!unzipped(&bytes).windows(5).any(|five| five == b"P-101"), "removed text lingers");
    let archive = Archive::from_bytes(&bytes).unwrap();
    assert_eq!(Vec::from_iter(archive.entities().map(|entity| entity.id().0)), [1, 2, 4, 5, 6, 8]);
    // The coarse level was that pump's alone. The fine one is the other pump's too.
    assert_eq!(
        Vec::from_iter(archive.tables().geometries.iter().map(|row| row.id.0)),
        [1, 2, 4, 5, 6, 7]
    );
    assert_eq!((archive.tables().values.len(), errors(&archive)), (0, vec![]));
}

#[test]
fn rows_can_be_edited_directly_but_not_broken() {
    let mut builder = open("office").edit().unwrap();
    let mut account = rows::AccountSettings::default();
    account.name = Some("Demo".into());
    builder.edit_rows(|tables| tables.accounts.push(account.clone())).unwrap();
    let breaks: [fn(&mut rows::Tables); 4] = [
        |tables| tables.geometries[0].filepath = Some("floor.glb".into()),
        |tables| tables.geometries[0].hash = Some(1),
        |tables| tables.edges[0].parent = Some(tables.edges[0].child),
        |tables| tables.components.clear(),
    ];
    assert!(breaks.into_iter().all(|change| builder.edit_rows(change).is_err()));
    assert_eq!(reopen(builder).tables().accounts, [account]);
}

/// Each breaks one rule in `station.brz`.
const FAULTS: &[(&str, &str)] = &[
    ("PRAGMA application_id = 0", "application-id"),
    ("DROP INDEX IDX_Entity_ID; CREATE INDEX IDX_Entity_ID ON Entity (ID)", "indexes"),
    ("UPDATE EntityLOD SET geometryID = 'none' WHERE id = 1", "cell-type"),
    ("UPDATE Entity SET typeid = 9 WHERE internalID = 2", "references"),
    (
        "INSERT INTO ParentRelationship SELECT * FROM ParentRelationship WHERE childID = 2",
        "one-parent",
    ),
    ("DELETE FROM ParentRelationship WHERE childID = 3", "reachable"),
    ("UPDATE ParentRelationship SET parentID = 3 WHERE childID = 1", "no-cycle"),
    ("INSERT INTO Component VALUES (2, 'Inner', 3)", "component"),
    ("UPDATE ParentRelationship SET qw = 3", "transform"),
    ("UPDATE Entity SET latitude = 100, longitude = 0", "position"),
    ("UPDATE Attribute SET category = 'Bruce.Location' WHERE id = 1", "reserved-category"),
    ("UPDATE Attribute SET dataType = 9 WHERE id = 1", "data-type"),
    (
        "UPDATE EntityAttribute SET StringValue = 'heavy', NumericValue = NULL WHERE AttributeID = 3",
        "value-column",
    ),
    ("DELETE FROM SchemaAttribute WHERE id = 2", "strict-schema"),
    ("UPDATE EntityLOD SET level = 0, LODGroup = NULL", "one-geometry-a-level"),
    ("UPDATE Geometry SET filepath = '/etc/passwd' WHERE id = 1", "filepath-null"),
    ("UPDATE Geometry SET data = NULL WHERE id = 1", "geometry-data"),
    ("INSERT INTO GeometryRemoteURL VALUES (1, 'https://example.invalid')", "remote-url"),
    ("UPDATE Geometry SET data = substr(data, 3) WHERE id = 1", "zlib"),
    ("UPDATE Geometry SET hashVersion = 2", "hash"),
    ("UPDATE Geometry SET hash = 5", "hash distinct-hashes"),
];

#[test]
fn validation_finds_each_fault_and_repair_mends_it() {
    for (sql, rules) in FAULTS {
        let archive = Archive::from_bytes(altered("station", sql)).unwrap();
        assert_eq!(errors(&archive).join(" "), *rules, "{sql}");
        let repaired = reopen(archive.repair().unwrap());
        assert_eq!(repaired.entities().flat_map(brz::Entity::values).count(), 11, "{sql}");
    }
}

#[test]
fn repair_keeps_content_and_turns_prototypes_into_shared_geometry() {
    let (old, new) = (open("every-table"), reopen(open("every-table").repair().unwrap()));
    let content = |archive: &Archive| {
        let describe = |own: brz::Instance<'_>| {
            let shape = own.entity.geometry().map(|id| archive.glb(id).ok());
            let values = Vec::from_iter(own.entity.values());
            format!(
                "{} {:?} {:?} {shape:?} {values:?}",
                own.entity.name(),
                own.parent,
                own.entity.transform()
            )
        };
        Vec::from_iter(archive.instances().unwrap().into_iter().map(describe))
    };
    assert_eq!(content(&new), content(&old));
    assert_eq!(new.remote_url(GeometryId(7)), old.remote_url(GeometryId(7)));
    let (old, new) = (old.tables(), new.tables());
    assert_eq!(
        (&new.accounts, &new.parameters, &new.materials, &new.types),
        (&old.accounts, &old.parameters, &old.materials, &old.types)
    );
    assert_eq!((new.components[0].name.as_deref(), new.entity_urls.len()), (Some("Station"), 1));
}
