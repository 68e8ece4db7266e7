//! Validating and repairing.

use brz::{Archive, Builder, ChangeKind, GeometryId, Value};
use serde_json::json;

use crate::{altered, errors, open, reopen, testdata, unzipped, with_first_blob, zipped};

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
        let describe = |instance: brz::Instance<'_>| {
            let shape = instance.entity.geometry().map(|id| archive.glb(id).ok());
            let values = Vec::from_iter(instance.entity.values());
            format!(
                "{} {:?} {:?} {shape:?} {values:?}",
                instance.entity.name(),
                instance.parent,
                instance.entity.transform()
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

/// The rules for which a repair says that it dropped something.
fn dropped(bytes: &[u8]) -> Vec<&'static str> {
    let (_, changes) = Archive::from_bytes(bytes).unwrap().repair_with_changes().unwrap();
    assert!(!changes.is_empty());
    changes
        .iter()
        .filter(|change| change.kind == ChangeKind::Dropped)
        .map(|change| change.rule)
        .collect()
}

#[test]
fn a_repair_tells_what_it_drops_from_what_it_mends() {
    let cases: [(&str, &[&str]); 14] = [
        ("PRAGMA application_id = 0", &[]),
        ("UPDATE Geometry SET hash = 5, filepath = id", &[]),
        ("UPDATE ParentRelationship SET qw = 3", &[]),
        ("UPDATE EntityAttribute SET StringValue = NumericValue WHERE AttributeID = 3", &[]),
        (
            "UPDATE EntityAttribute SET StringValue = 'heavy' WHERE AttributeID = 3",
            &["value-column"],
        ),
        ("CREATE TABLE Notes (text)", &["schema-extras"]),
        ("UPDATE Entity SET typeid = 9 WHERE internalID = 2", &["references"]),
        ("UPDATE Entity SET latitude = 100, longitude = 0", &["position"]),
        ("DROP INDEX IDX_Entity_ID; UPDATE Entity SET ID = 'same'", &["unique-source-ids"]),
        ("UPDATE Geometry SET data = NULL WHERE id = 1", &["geometry-data"]),
        ("UPDATE Geometry SET data = substr(data, 3) WHERE id = 1", &["glb"]),
        ("INSERT INTO GeometryRemoteURL VALUES (1, 'https://example.invalid')", &["remote-url"]),
        ("INSERT INTO Component VALUES (2, 'Inner', 3)", &["component"]),
        ("INSERT INTO Entity (internalID, prototype) VALUES (90, 1)", &["no-prototypes"]),
    ];
    for (sql, rules) in cases {
        assert_eq!(dropped(&altered("station", sql)), rules, "{sql}");
    }
    assert_eq!(open("station").repair_with_changes().unwrap().1, []);
}

#[test]
fn a_repair_drops_lines_but_only_mends_a_strip() {
    let with_lines = crate::glb::bare(|document| {
        let lines = json!({ "attributes": { "POSITION": 0 }, "mode": 1 });
        document["meshes"][0]["primitives"].as_array_mut().unwrap().push(lines);
    });
    assert_eq!(dropped(&with_first_blob(&with_lines)), ["glb-triangles"]);
    assert_eq!(dropped(&with_first_blob(&crate::glb::bare(|_| {}))), [""; 0]);
}

#[test]
fn a_further_file_is_a_loss_but_what_a_file_manager_adds_is_not() {
    let image = unzipped(&testdata("office"));
    assert_eq!(dropped(&zipped(&[("model.db", &image), ("notes.txt", b"keep")])), ["single-entry"]);
    assert_eq!(dropped(&testdata("office-finder")), [""; 0]);
}

#[test]
fn a_day_or_time_must_be_in_the_calendar() {
    let broken =
        Vec::from_iter(open("cases/brz/bad-date").validate().into_iter().map(|found| found.rule));
    assert!(broken.contains(&"iso-8601"), "{broken:?}");
    let mut builder = Builder::new("").unwrap();
    let mut accepts = |value: Value<'_>| {
        builder.set(builder.root(), "when", &format!("{:?}", value.data_type()), value).is_ok()
    };
    for date in ["2024-02-29", "2000-02-29", "2026-12-31"] {
        assert!(accepts(Value::Date(date)), "{date}");
    }
    for date in [
        "2026-13-45",
        "2026-02-29",
        "1900-02-29",
        "2026-04-31",
        "2026-00-10",
        "2026-01-00",
        "2026-+1-01",
    ] {
        assert!(!accepts(Value::Date(date)), "{date}");
        assert!(!accepts(Value::Timestamp(&format!("{date}T10:00"))), "{date}");
    }
    for time in [
        "03:08",
        "03:08:08.206Z",
        "23:59:60Z",
        "24:00:00",
        "03:08+05:30",
        "03:08:08-0800",
        "03:08+01",
    ] {
        assert!(accepts(Value::Timestamp(&format!("2026-07-27T{time}"))), "{time}");
    }
    for time in
        ["25:00", "24:01", "03:60", "03:08:61", "03:08:08.", "03:08ZZ", "03:08+25:00", "03:08::"]
    {
        assert!(!accepts(Value::Timestamp(&format!("2026-07-27T{time}"))), "{time}");
    }
}

#[test]
fn a_repair_counts_a_prototypes_text_at_each_use() {
    let sql = "WITH RECURSIVE n(i) AS (SELECT 100 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
               INSERT INTO Entity (internalID) SELECT i FROM n;
               INSERT INTO PrototypeRelationship SELECT internalID, 6 FROM Entity WHERE internalID >= 100;
               INSERT INTO EntityAttribute VALUES (6, 6, NULL, hex(zeroblob(50000)), NULL)";
    let mut limits = brz::Limits::default();
    limits.max_bytes = 1 << 20;
    let archive = Archive::from_bytes_with(altered("every-table", sql), &limits).unwrap();
    assert!(archive.repair().unwrap_err().to_string().contains("max_bytes"));
}
