//! Building, editing and saving.

use fragments::{
    Alignment, Attribute, Builder, Cell, Column, Crs, Curve, CurveKind, Error, Index, IndexValues,
    LocalId, Model, Part, Shell, Transform, Value,
};
use proptest::prelude::*;

use crate::{GREY, add_drawn, drawn_area, generated, reopen, square, testdata};

/// Unit right triangles in a row, which share no points.
fn triangles(count: u32) -> Shell {
    let points =
        (0..count).flat_map(|at| [[0., 0.], [1., 0.], [0., 1.]].map(|[x, y]| [x, y, at as f32]));
    let mut shell = Shell::new(points.collect());
    (0..count).for_each(|at| _ = shell.add_profile(&[3 * at, 3 * at + 1, 3 * at + 2]));
    shell
}

#[test]
fn only_a_shell_that_would_end_on_a_chunk_boundary_is_split() {
    for (count, shells) in [(21_844, 1), (21_845, 2), (21_846, 1), (43_690, 2)] {
        let mut builder = Builder::new();
        add_drawn(&mut builder, triangles(count));
        let model = reopen(&builder);
        assert_eq!(
            (model.geometries().len(), drawn_area(&model)),
            (shells, f64::from(count) / 2.0)
        );
    }
}

#[test]
fn a_hole_past_the_last_profile_that_can_name_one_starts_a_new_shell() {
    let mut shell = Shell::new(vec![
        [0., 0., 0.],
        [4., 0., 0.],
        [0., 4., 0.],
        [1., 1., 0.],
        [1., 2., 0.],
        [2., 1., 0.],
    ]);
    (0..65_540).for_each(|_| _ = shell.add_profile(&[0, 1, 2]));
    shell.add_profile_with_holes(&[0, 1, 2], &[&[3, 4, 5]]);
    let mut builder = Builder::new();
    add_drawn(&mut builder, shell);
    let model = reopen(&builder);
    assert_eq!((model.geometries().len(), drawn_area(&model)), (2, 65_540. * 8. + 7.5));
}

#[test]
fn the_builder_refuses_what_it_cannot_store() {
    let mut builder = Builder::new();
    let item = add_drawn(&mut builder, square());
    let before = builder.to_bytes().unwrap();
    let stretched = Transform::new([0.; 3], [2., 0., 0.], [0., 1., 0.]);
    let short =
        Index::new("short", Column::Numbers(vec![1]), IndexValues::OneEach(Column::Text(vec![])));
    let refusals = [
        (builder.set_attribute(item, Attribute::new("Mass", f64::NAN)), "NaN"),
        (builder.set_attribute(item, Attribute::new("_guid", "mine")), "reserved"),
        (
            builder
                .add_property_set(item, "Set", [Attribute::new("Mass", f64::INFINITY)])
                .map(drop),
            "infinity",
        ),
        (builder.add_relation(item, "Has", LocalId(99)), "local id 99"),
        (builder.place(item, stretched, []), "bake scale"),
        (builder.set_coordinates(Transform::from_translation([f64::NAN; 3])), "finite"),
        (builder.add_geometry(square().add_profile(&[0, 1, 4]).clone()).map(drop), "profile 1"),
        (builder.set_parent(item, Some(item)), "cannot lie below"),
        (builder.set_index(short), "do not fit"),
    ];
    for (result, words) in refusals {
        assert!(
            result.as_ref().is_err_and(|error| error.to_string().contains(words)),
            "{result:?}"
        );
    }
    assert_eq!(builder.to_bytes().unwrap(), before);
}

#[test]
fn all_four_kinds_of_index_come_back() {
    let (keys, values) =
        (|| Column::Text(vec!["a".into(), "b".into()]), || Column::Numbers(vec![7, 8, 9]));
    let cases = [
        (IndexValues::None, vec![]),
        (IndexValues::OneEach(values()), vec![8]),
        (IndexValues::Runs { values: values(), ends: vec![1, 3] }, vec![8, 9]),
        (IndexValues::Ranges { values: values(), ranges: vec![1..3, 0..2] }, vec![7, 8]),
    ];
    for (values, of_b) in cases {
        let (mut builder, index) = (Builder::new(), Index::new("index", keys(), values));
        builder.set_index(index.clone()).unwrap();
        assert_eq!(reopen(&builder).index("index").as_ref(), Some(&index));
        assert_eq!(index.get("b"), Some(of_b.into_iter().map(Cell::Number).collect()));
        assert_eq!(index.get("c"), None);
    }
}

#[test]
fn the_crs_alignments_and_lookup_lists_are_written() {
    let (mut builder, mut crs, mut alignment) =
        (Builder::new(), Crs::default(), Alignment::default());
    crs.name = Some("EPSG:25832".into());
    crs.map_conversion.get_or_insert_default().eastings = Some(500_000.5);
    alignment.vertical.push(Curve::new(CurveKind::Parabola, vec![[0., 1., 0.], [10., 1.1, 0.]]));
    builder.set_crs(&crs).unwrap();
    builder.add_alignment(&alignment).unwrap();
    let wall = builder.add_item("IFCWALL");
    builder
        .add_property_set(wall, "Same", [Attribute::new("A", 1), Attribute::new("B", 1)])
        .unwrap();
    let model = reopen(&builder);
    assert_eq!((model.crs(), model.alignments().next()), (Some(crs), Some(alignment)));
    let stored = generated::root_as_model(model.raw_bytes()).unwrap();
    assert_eq!(
        Vec::from_iter(stored.relation_names().unwrap()),
        ["HasProperties", "IsDefinedBy", "DefinesOccurrence"]
    );
    // The alignment's data, three names, and the one value that both properties have.
    assert_eq!(stored.unique_attributes().unwrap().len(), 5);
}

#[test]
fn edits_change_what_they_name_and_nothing_else() {
    let house = Model::open(testdata("house.frag")).unwrap();
    let ids = |category| Vec::from_iter(house.items_in_category(category).map(|item| item.id()));
    let (walls, storeys, pipe) =
        (ids("IFCWALL"), ids("IFCBUILDINGSTOREY"), ids("IFCPIPESEGMENT")[0]);
    let set_of = |wall| house.item(wall).unwrap().property_sets()[0].item().id();
    let mut builder = house.edit().unwrap();
    builder.remove_item(walls[0]).unwrap();
    builder.remove_item(storeys[1]).unwrap();
    builder.set_attribute(walls[1], Attribute::new("Name", "Renamed")).unwrap();
    builder.remove_attribute(walls[2], "Name").unwrap();
    builder.remove_relation(walls[2], "IsDefinedBy", set_of(walls[2])).unwrap();
    builder.set_parent(pipe, Some(storeys[0])).unwrap();
    builder.clear_geometry(pipe).unwrap();
    let plate = Part::new(builder.add_geometry(square()).unwrap(), GREY);
    builder.place(pipe, Transform::IDENTITY, [plate]).unwrap();
    assert!(builder.add_item("IFCDOOR").0 >= house.max_local_id());
    assert!(matches!(builder.set_guid(walls[0], "gone"), Err(Error::NoSuchItem(_))));
    assert!(builder.set_parent(storeys[0], Some(pipe)).is_err());

    let model = reopen(&builder);
    let item = |id| model.item(id).unwrap();
    assert!(model.item(walls[0]).is_none() && model.warnings().is_empty());
    assert_eq!(item(set_of(walls[0])).related("DefinesOccurrence").count(), 0);
    assert_eq!(
        (item(walls[1]).name().unwrap(), item(walls[1]).attributes().count()),
        ("Renamed".into(), 1)
    );
    assert_eq!((item(walls[2]).name(), item(walls[2]).property_sets().len()), (None, 0));
    assert_eq!(item(walls[7]).parent().unwrap().name().unwrap(), "House");
    assert_eq!(item(pipe).parent().unwrap().id(), storeys[0]);
    assert_eq!(item(walls[3]).guid(), house.item(walls[3]).unwrap().guid());
    assert_eq!(
        (model.guid(), model.geometries().len(), drawn_area(&model)),
        (house.guid(), 2, 7. * 38. + 1.)
    );
}

#[test]
fn a_failed_save_leaves_nothing_and_says_where() {
    let folder = tempfile::tempdir().unwrap();
    let error = Builder::new().save(folder.path().join("missing/model.frag")).unwrap_err();
    assert!(error.to_string().contains("model.frag"), "{error}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    assert!(matches!(Builder::new().write_to(&mut [0; 8][..]), Err(Error::Io(_))));
}

#[cfg(feature = "parallel")]
#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    let bytes = |threads| {
        let mut builder = Builder::new();
        add_drawn(&mut builder, triangles(30_000));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| builder.to_bytes().unwrap())
    };
    assert!(bytes(1) == bytes(3));
}

fn values() -> impl Strategy<Value = Value<'static>> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        "(?s).{0,12}".prop_map(Value::from),
    ];
    leaf.prop_recursive(2, 6, 3, |inner| {
        proptest::collection::vec(inner, 0..3).prop_map(Value::List)
    })
}

proptest! {
    #![proptest_config(crate::damage::seeded(64))]

    #[test]
    fn items_come_back_as_they_were_built(
        specs in proptest::collection::vec(("(?s).{0,8}", "(?s).{0,8}", values(), any::<usize>()), 1..12),
    ) {
        let mut builder = Builder::new();
        let mut built: Vec<(LocalId, Option<LocalId>)> = Vec::new();
        for (category, name, value, pick) in &specs {
            let item = builder.add_item(category);
            let parent = built.get(pick % (built.len() + 1)).map(|&(id, _)| id);
            builder.set_guid(item, &format!("{name}{item}#")).unwrap();
            builder.set_attribute(item, Attribute::new(name.as_str(), value.clone())).unwrap();
            builder.set_parent(item, parent).unwrap();
            builder.add_relation(item, name, parent.unwrap_or(item)).unwrap();
            built.push((item, parent));
        }
        let first = reopen(&builder);
        for model in [&first, &reopen(&first.edit().unwrap())] {
            for ((category, name, value, _), &(id, parent)) in specs.iter().zip(&built) {
                let item = model.item_by_guid(&format!("{name}{id}#")).unwrap();
                prop_assert_eq!((item.id(), item.category()), (id, Some(&**category)));
                prop_assert_eq!(item.attribute(name), Some(value.clone()));
                prop_assert_eq!(item.parent().map(|above| above.id()), parent);
                prop_assert_eq!(Vec::from_iter(item.related(name).map(|other| other.id())), [parent.unwrap_or(id)]);
            }
        }
    }
}

#[test]
fn many_geometries_are_added_together_or_not_at_all() {
    let mut builder = Builder::new();
    let mut damaged = square();
    damaged.add_profile(&[0, 1, 9]);
    assert!(matches!(builder.add_geometries([square(), damaged]), Err(Error::Invalid { .. })));
    let geometries = builder.add_geometries([triangles(6), square()]).unwrap();
    let item = builder.add_item("IFCPLATE");
    builder.place(item, Transform::IDENTITY, [Part::new(geometries[0], GREY)]).unwrap();
    assert_eq!((geometries.len(), drawn_area(&reopen(&builder))), (2, 3.0));
}

#[test]
fn a_model_of_many_blocks_is_the_same_however_it_is_written() {
    let mut builder = Builder::new();
    let long = "é".repeat(400_001);
    let item = add_drawn(&mut builder, triangles(30_000));
    builder.set_attribute(item, Attribute::new("Name", long.as_str())).unwrap();
    let model = reopen(&builder);
    assert!(model.item(item).unwrap().name().unwrap() == long && drawn_area(&model) == 15_000.0);

    let (mut finished, mut saved) = (Vec::new(), Vec::new());
    builder.clone().finish(&mut finished).unwrap();
    model.write_to(&mut saved).unwrap();
    assert!(finished == builder.to_bytes().unwrap() && finished == saved);
    builder.set_compression(fragments::Compression::Raw);
    assert!(builder.to_bytes().unwrap() == model.raw_bytes());
}

#[test]
fn doubles_lie_at_multiples_of_eight_whatever_comes_before() {
    for count in 1..5 {
        let mut builder = Builder::new();
        builder.set_model_guid("g".repeat(3 * count));
        (0..count).for_each(|_| _ = add_drawn(&mut builder, triangles(count as u32)));
        let model = reopen(&builder);
        let meshes = generated::root_as_model(model.raw_bytes()).unwrap().meshes();
        let [globals, locals] = [meshes.global_transforms(), meshes.local_transforms()];
        for transform in [meshes.coordinates(), globals.get(0), locals.get(0)] {
            assert_eq!((transform.0.as_ptr().addr() - model.raw_bytes().as_ptr().addr()) % 8, 0);
        }
    }
}
