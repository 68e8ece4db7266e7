//! Changing an archive, and extracting a part of it.

use brz::{Archive, AttributeId, EntityId, Transform, Value, rows};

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

#[test]
fn an_extract_keeps_its_ids_and_only_what_its_entities_use() {
    let whole = open("every-table");
    // The valve takes its shape from a prototype, and stands on a pump on the skid.
    let part = open("every-table").extract(&[EntityId(7)], &[]).unwrap();
    let part = Archive::from_bytes(part.to_bytes().unwrap()).unwrap();
    assert_eq!(errors(&part), [""; 0]);
    assert_eq!(Vec::from_iter(part.entities().map(|entity| entity.id().0)), [1, 2, 3, 6, 7]);
    let drawn =
        part.instances().unwrap().into_iter().filter_map(|instance| instance.entity.geometry());
    assert_eq!(Vec::from_iter(drawn), [brz::GeometryId(5)]);
    let tables = part.tables();
    assert_eq!((tables.types.len(), tables.materials.len(), tables.components.len()), (1, 0, 1));
    assert_eq!(tables.accounts, whole.tables().accounts);
    let world = |archive: &Archive| archive.entity(EntityId(7)).unwrap().world_matrix();
    assert_eq!(world(&part), world(&whole));
    assert!(open("office").extract(&[EntityId(99)], &[]).is_err());
    assert!(open("office").extract(&[], &[]).is_err());
}

#[test]
fn an_extract_is_smaller_inside_too_and_has_a_proxy_of_its_own() {
    let mut builder = brz::Builder::new("Yard").unwrap();
    for size in 1..=200 {
        let shape =
            builder.add_geometry(brz::Glb::block([size.into(); 3], crate::GREY).unwrap()).unwrap();
        builder.add_part(builder.root(), "Crate", shape, Transform::IDENTITY).unwrap();
    }
    let whole = builder.to_bytes().unwrap();
    let part = Archive::from_bytes(&whole)
        .unwrap()
        .extract(&[EntityId(3)], &[])
        .unwrap()
        .to_bytes()
        .unwrap();
    assert!(unzipped(&part).len() < unzipped(&whole).len() / 2);
    let part = Archive::from_bytes(part).unwrap();
    let proxy = part.roots().next().unwrap().levels().next().unwrap().geometry;
    assert_eq!((part.geometry(proxy).unwrap().max_y, part.validate()), (Some(2.0), vec![]));
}
