//! New archives.

use brz::{Bounds, Builder, DataType, EntityId, GeometryId, Glb, Transform, Value};
use proptest::prelude::*;

use crate::{GREY, cube, database, reopen, seeded};

/// A cube followed by bytes that nothing reads.
fn cube_with(tail: &[u8]) -> Glb {
    let mut bytes = [cube().as_bytes(), tail].concat();
    let length = bytes.len() as u32;
    bytes[8..12].copy_from_slice(&length.to_le_bytes());
    Glb::from_bytes(bytes).unwrap()
}

#[test]
fn a_geometry_row_is_as_the_documentation_has_it() {
    let mut builder = Builder::new("Root").unwrap();
    builder.add_geometry(cube()).unwrap();
    let sql = "SELECT printf('%s %s %s %s %s %s %s %s %s %s %s', type, quote(filepath), nverts, nfaces,
               minx, maxy, size, hash, hashVersion, typeof(data), hex(substr(data, 1, 1))) FROM Geometry";
    let row: String =
        database(&builder.to_bytes().unwrap()).query_row(sql, [], |row| row.get(0)).unwrap();
    let (size, hash) = (cube().as_bytes().len(), crc32fast::hash(cube().as_bytes()) as i32);
    assert_eq!(row, format!("model/gltf-binary NULL 24 12 -0.5 1.0 {size}.0 {hash} 1 blob 78"));
}

#[test]
fn equal_geometry_is_stored_once_and_unequal_geometry_never_shares_a_hash() {
    // Adding the CRC's own polynomial to a message leaves its CRC as it was.
    let twins = [cube_with(&[0; 8]), cube_with(&[0x41, 0x06, 0x71, 0xDB, 0x01, 0, 0, 0])];
    assert_eq!(crc32fast::hash(twins[0].as_bytes()), crc32fast::hash(twins[1].as_bytes()));
    let mut builder = Builder::new("Root").unwrap();
    let add_both =
        |builder: &mut Builder| twins.clone().map(|glb| builder.add_geometry(glb).unwrap().0);
    assert_eq!([add_both(&mut builder), add_both(&mut builder)], [[1, 2]; 2]);
    let archive = reopen(builder);
    assert_ne!(archive.tables().geometries[0].hash, archive.tables().geometries[1].hash);
    assert_eq!(add_both(&mut archive.edit().unwrap()), [1, 2]);
}

#[test]
fn the_known_mistakes_are_refused_and_change_nothing() {
    let mut builder = Builder::new("Root").unwrap();
    let root = builder.root();
    let mass = builder.define_attribute("physical", "mass", DataType::Number).unwrap();
    let strict = builder.add_strict_type("Pump", &[mass]).unwrap();
    let pump = builder.add_entity(root, "Pump", Transform::IDENTITY).unwrap();
    builder.set_type(pump, strict).unwrap();
    builder.set(root, "identity", "tag", "R").unwrap();
    builder.set_source_id(root, "taken").unwrap();
    let before = builder.tables().clone();
    let refusals = [
        (builder.set(root, "Bruce", "ID", "x"), "belongs to the platform"),
        (builder.set(root, "bruce.Location", "x", 1.0), "belongs to the platform"),
        (builder.set_value(root, mass, "heavy"), "holds Number values"),
        (builder.set(root, "physical", "mass", true), "holds Number values"),
        (builder.set_value(root, mass, f64::NAN), "finite"),
        (builder.set(root, "status", "due", Value::Date("tomorrow")), "ISO 8601"),
        (builder.set(pump, "identity", "tag", "P"), "does not list"),
        (builder.set(pump, "identity", "new", "P"), "does not list"),
        (builder.set_type(root, strict), "does not list"),
        (builder.set_source_id(pump, "taken"), "in use"),
        (builder.set_position(root, 10.0, 91.0, 0.0), "latitude"),
        (builder.set_transform(pump, Transform::new([0.0; 3], [0.0; 4], [1.0; 3])), "quaternion"),
        (builder.set_transform(pump, Transform::from_translation([f64::INFINITY; 3])), "finite"),
        (builder.add_entity(EntityId(99), "Orphan", Transform::IDENTITY).map(drop), "id 99"),
        (builder.add_part(root, "Ghost", GeometryId(5), Transform::IDENTITY).map(drop), "id 5"),
        (builder.stand_on(pump, root), "no shape"),
    ];
    for (result, words) in refusals {
        assert!(
            result.as_ref().is_err_and(|error| error.to_string().contains(words)),
            "{words}: {result:?}"
        );
    }
    assert_eq!(builder.tables(), &before);
    builder.set(root, "Bruceton", "fine", 1.0).unwrap();
    reopen(builder);
}

#[test]
fn a_turned_part_in_a_scaled_group_stands_on_its_support() {
    let mut builder = Builder::new("Root").unwrap();
    let root = builder.root();
    let beam = builder.add_geometry(Glb::block([4.0, 1.0, 1.0], GREY).unwrap()).unwrap();
    let support = builder
        .add_part(root, "Support", beam, Transform::from_translation([0.0, 2.0, 0.0]))
        .unwrap();
    let doubled = Transform::new([0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0], [2.0; 3]);
    let group = builder.add_entity(root, "Group", doubled).unwrap();
    let upright = Transform::new([0.0; 3], [0.0, 0.0, 5.0, 5.0], [1.0; 3]);
    let post = builder.add_part(group, "Post", beam, upright).unwrap();
    builder.stand_on(post, support).unwrap();
    // The post is 8 m long in the world, with its origin half way up.
    assert!((reopen(builder).entity(post).unwrap().world_matrix()[13] - 7.0).abs() < 1e-12);
}

#[test]
fn z_up_rows_restate_the_same_placement() {
    let row = Transform::new([1.0, 2.0, 3.0], [0.0, 0.0, 0.6, 0.8], [4.0, 5.0, 6.0]);
    assert_eq!(
        row.z_up_to_y_up(),
        Transform::new([1.0, 3.0, -2.0], [0.0, 0.6, 0.0, 0.8], [4.0, 6.0, 5.0])
    );
    assert_eq!(row.z_up_to_y_up().y_up_to_z_up(), row);
}

#[test]
fn an_archive_that_outgrows_memory_goes_through_temporary_files() {
    let mut state = 88_172_645_463_325_252u64;
    let mut noise = || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        state.to_le_bytes()
    };
    let mut tail = Vec::from_iter((0..1 << 17).flat_map(|_| noise()));
    let mut builder = Builder::new("Root").unwrap();
    for index in 0..70 {
        tail[0] = index;
        builder.add_geometry(cube_with(&tail)).unwrap();
    }
    let remote = builder
        .add_remote_geometry(
            "https://example.invalid/a.glb",
            Bounds { min: [0.0; 3], max: [1.0; 3] },
        )
        .unwrap();
    let folder = tempfile::tempdir().unwrap();
    builder.save(folder.path().join("large.brz")).unwrap();
    let archive = brz::Archive::open(folder.path().join("large.brz")).unwrap();
    assert!(archive.glb(GeometryId(70)).unwrap().ends_with(&tail));
    assert_eq!((archive.validate(), archive.remote_url(remote).is_some()), (vec![], true));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(feature = "parallel")]
#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    let write = || {
        let mut builder = Builder::new("Root").unwrap();
        for index in 1..500 {
            let shape = builder.add_geometry(Glb::block([index.into(); 3], GREY).unwrap()).unwrap();
            builder.add_part(builder.root(), "Part", shape, Transform::IDENTITY).unwrap();
        }
        builder.to_bytes().unwrap()
    };
    let [one, three] = [1, 3]
        .map(|n| rayon::ThreadPoolBuilder::new().num_threads(n).build().unwrap().install(write));
    assert!(one == three);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn entities_come_back_as_they_were_built(
        specs in proptest::collection::vec(("(?s).{0,8}", "(?s).{0,3}|.{238,243}", any::<(f64, bool, usize)>()), 1..10),
    ) {
        let mut builder = Builder::new("Root").unwrap();
        let mut ids = vec![builder.root()];
        for (name, text, (number, truth, pick)) in &specs {
            let id = builder.add_entity(ids[pick % ids.len()], name, Transform::from_translation([*number; 3])).unwrap();
            builder.set(id, "text", name, "replaced").unwrap();
            builder.set(id, "number", name, *number).unwrap();
            builder.set(id, "truth", name, *truth).unwrap();
            builder.set(id, "text", name, text.as_str()).unwrap();
            ids.push(id);
        }
        let archive = reopen(builder);
        for (at, (name, text, (number, truth, pick))) in specs.iter().enumerate() {
            let entity = archive.entity(ids[at + 1]).unwrap();
            prop_assert_eq!((entity.name(), entity.parent().unwrap().id()), (&**name, ids[pick % (at + 1)]));
            prop_assert_eq!(entity.transform().translation, [*number; 3]);
            let values = Vec::from_iter(entity.values().map(|(_, value)| value));
            prop_assert_eq!(values, [Value::Text(text), Value::Number(*number), Value::Boolean(*truth)]);
        }
    }
}

#[test]
fn a_type_is_defined_once_even_across_a_save() {
    let mut builder = Builder::new("Plant").unwrap();
    let pump = builder.define_type("Pump").unwrap();
    assert_ne!(builder.define_type("Valve").unwrap(), pump);
    assert_eq!(builder.define_type("Pump").unwrap(), pump);
    let mut again = brz::Archive::from_bytes(builder.to_bytes().unwrap()).unwrap().edit().unwrap();
    assert_eq!(again.define_type("Pump").unwrap(), pump);
    assert_eq!(again.tables().types.len(), 2);
}

/// Three bays of 40 cubes, each bay 10 m along x and each cube 1 m along z from the one before.
fn yard(seals: bool) -> Builder {
    let mut builder = Builder::new("Yard").unwrap();
    let shape = builder.add_geometry(cube()).unwrap();
    let at = |x: i32, z: i32| Transform::from_translation([x.into(), 0.0, z.into()]);
    for row in 0..3 {
        let bay =
            builder.add_entity(builder.root(), &format!("Bay {row}"), at(10 * row, 0)).unwrap();
        for place in 0..40 {
            let part =
                builder.add_part(bay, &format!("{row}.{place}"), shape, at(0, place)).unwrap();
            builder.set(part, "stock", "place", f64::from(place)).unwrap();
            if seals && place % 35 == 34 {
                builder.seal_all_but(bay).unwrap();
            }
        }
        builder.set(bay, "stock", "full", true).unwrap();
    }
    builder
}

#[test]
fn sealing_changes_no_row_but_their_order() {
    assert_eq!(yard(true).tables().entities.len(), 2 + 5);
    let [plain, sealed] = [false, true].map(|seals| {
        let mut tables = reopen(yard(seals)).tables().clone();
        tables.edges.sort_by_key(|row| row.child);
        tables.values.sort_by_key(|row| (row.entity, row.attribute));
        tables
    });
    assert_eq!(plain, sealed);
    let proxy = Bounds { min: [-0.5, 0.0, -0.5], max: [20.5, 1.0, 39.5] };
    assert_eq!((sealed.entities.len(), sealed.geometries[1].bounds()), (124, Some(proxy)));
}

#[test]
fn what_would_need_sealed_rows_is_refused() {
    let mut builder = yard(true);
    let (bay, last, sealed) = (builder.tables().entities[1].id, EntityId(124), EntityId(3));
    let refusals = [
        builder.set_transform(bay, Transform::IDENTITY),
        builder.remove_entity(bay),
        builder.remove_value(last, brz::AttributeId(1)),
        builder.edit_rows(|_| {}),
    ];
    assert!(
        refusals.iter().all(|refusal| refusal.as_ref().unwrap_err().to_string().contains("sealed"))
    );
    assert!(builder.set_name(sealed, "Gone").is_err());
    builder.set_transform(last, Transform::IDENTITY).unwrap();
    let mut opened = reopen(builder).edit().unwrap();
    assert!(opened.seal_all_but(opened.root()).is_err());
}
