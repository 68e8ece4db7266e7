//! Changing a model without changing more than was asked.

use fragments::{
    Attribute, Builder, Error, Item, LocalId, Model, Part, Shape, Shell, Transform, Value,
};

use crate::generated as fb;
use crate::{GREY, add_drawn, raw, reopen, square};

fn add(
    builder: &mut Builder,
    owner: LocalId,
    relation: &str,
    category: &str,
    name: &str,
) -> LocalId {
    let item = builder.add_item(category);
    builder.set_attribute(item, Attribute::new("Name", name)).unwrap();
    builder.add_relation(owner, relation, item).unwrap();
    item
}

/// Two doors on a storey that share a set, a set of quantities and a type with its set.
fn doors() -> (Builder, [LocalId; 2]) {
    let mut builder = Builder::new();
    let storey = builder.add_item("IFCBUILDINGSTOREY");
    let [front, back] = [(); 2].map(|()| add_drawn(&mut builder, square()));
    let values =
        [Attribute::new("Rating", "EI 30").with_type("IFCTEXT"), Attribute::new("Keys", 2)];
    let common = builder.add_property_set(front, "Common", values).unwrap();
    builder.set_guid(common, "0000000000000000000001").unwrap();
    let range = add(&mut builder, common, "HasProperties", "IFCPROPERTYBOUNDEDVALUE", "Swing");
    builder.set_attribute(range, Attribute::new("UpperBoundValue", 90)).unwrap();
    builder.set_attribute(range, Attribute::new("LowerBoundValue", 0)).unwrap();
    let lock = add(&mut builder, common, "HasProperties", "IFCCOMPLEXPROPERTY", "Lock");
    let make = add(&mut builder, lock, "HasProperties", "IFCPROPERTYSINGLEVALUE", "Make");
    builder.set_attribute(make, Attribute::new("NominalValue", "Acme")).unwrap();
    let kind = add(&mut builder, front, "IsDefinedBy", "IFCDOORTYPE", "Oak door");
    let sizes = add(&mut builder, kind, "HasPropertySets", "IFCELEMENTQUANTITY", "Sizes");
    let width = add(&mut builder, sizes, "Quantities", "IFCQUANTITYLENGTH", "Width");
    let value = Attribute::new("LengthValue", 900).with_type("IFCLENGTHMEASURE");
    builder.set_attribute(width, value).unwrap();
    add(&mut builder, width, "Unit", "IFCSIUNIT", "METRE");
    builder.attach_property_set(back, common).unwrap();
    builder.add_relation(back, "IsDefinedBy", kind).unwrap();
    for door in [front, back] {
        builder.add_relation(kind, "ObjectTypeOf", door).unwrap();
        builder.set_parent(door, Some(storey)).unwrap();
    }
    (reopen(&builder).edit().unwrap(), [front, back])
}

fn values(model: &Model<'_>, item: LocalId) -> Vec<String> {
    let sets = model.item(item).unwrap().property_sets();
    let members = sets.into_iter().flat_map(|set| set.properties());
    members.map(|found| format!("{}={}", found.name, found.value)).collect()
}

fn ids<'a>(items: impl Iterator<Item = Item<'a>>) -> Vec<LocalId> {
    items.map(Item::id).collect()
}

#[test]
fn setting_a_shared_property_changes_one_element() {
    let (mut builder, [front, back]) = doors();
    let before = values(&reopen(&builder), back);
    let rating = builder.set_property(front, "Common", Attribute::new("Rating", "EI 60")).unwrap();
    builder.set_property(front, "Common", Attribute::new("Swing/UpperBoundValue", 120)).unwrap();
    builder.set_property(front, "Common", Attribute::new("Lock/Make", "Best")).unwrap();
    builder.set_property(front, "Common", Attribute::new("Tag", "0042")).unwrap();
    let model = reopen(&builder);
    assert_eq!(values(&model, back), before);
    let expected = [
        r#"Rating="EI 60""#,
        "Keys=2",
        r#"Swing={"UpperBoundValue":120,"LowerBoundValue":0}"#,
        r#"Lock/Make="Best""#,
        r#"Tag="0042""#,
        "Width=900",
    ];
    assert_eq!(values(&model, front), expected);
    let stored = model.item(rating).unwrap().attributes().next_back().unwrap();
    assert_eq!(stored.type_name.as_deref(), Some("IFCTEXT"));
    let users = |set: Item<'_>| ids(set.related("DefinesOccurrence"));
    assert_eq!(
        Vec::from_iter(model.items_in_category("IFCPROPERTYSET").map(users)),
        [[back], [front]]
    );

    let count = model.items().len();
    builder.set_property(front, "Common", Attribute::new("Rating", "EI 90")).unwrap();
    builder.set_property(back, "Common", Attribute::new("Rating", "none")).unwrap();
    assert_eq!(reopen(&builder).items().len(), count, "what is no longer shared is not copied");
}

#[test]
fn a_value_of_the_type_is_overridden_with_its_class_type_and_unit() {
    let (mut builder, [front, back]) = doors();
    let width = builder.set_property(front, "Sizes", Attribute::new("Width", 812.5)).unwrap();
    let model = reopen(&builder);
    let value = |door| model.item(door).unwrap().property("Sizes", "Width");
    assert_eq!([value(front), value(back)], [Some(812.5.into()), Some(900.into())]);
    let width = model.item(width).unwrap();
    assert_eq!(width.category(), Some("IFCQUANTITYLENGTH"));
    assert_eq!(width.attributes().next_back().unwrap().type_name.unwrap(), "IFCLENGTHMEASURE");
    assert_eq!(width.related("Unit").next().unwrap().name().unwrap(), "METRE");
    assert_eq!(model.categories()["IFCDOORTYPE"], 1);
}

#[test]
fn removing_a_shared_property_changes_one_element_and_leaves_nothing_unused() {
    let (mut builder, [front, back]) = doors();
    let before = values(&reopen(&builder), back);
    let names =
        [("Common", "Keys"), ("Common", "Lock/Make"), ("Common", "Swing"), ("Sizes", "Width")];
    for (set, name) in names {
        assert!(builder.remove_property(front, set, name).unwrap(), "{name}");
        assert!(!builder.remove_property(front, set, name).unwrap(), "{name}");
    }
    let model = reopen(&builder);
    assert_eq!(
        (values(&model, front), values(&model, back)),
        (vec![r#"Rating="EI 30""#.into()], before)
    );
    let kind = model.item(front).unwrap().type_object().unwrap();
    assert_eq!(
        (kind.name().unwrap(), ids(kind.related("ObjectTypeOf"))),
        ("Oak door".into(), vec![front])
    );

    for (set, name) in names.into_iter().chain([("Common", "Rating")]) {
        builder
            .remove_property(front, set, name)
            .and(builder.remove_property(back, set, name))
            .unwrap();
    }
    let model = reopen(&builder);
    let left = Vec::from_iter(model.categories().into_keys());
    assert_eq!(left, ["IFCBUILDINGSTOREY", "IFCDOORTYPE", "IFCPLATE", "IFCSIUNIT"]);
}

#[test]
fn a_refused_property_changes_nothing() {
    let (mut builder, [front, _]) = doors();
    let before = builder.to_bytes().unwrap();
    assert!(builder.set_property(front, "Common", Attribute::new("Keys", f64::NAN)).is_err());
    let missing = builder.set_property(LocalId(999), "Common", Attribute::new("Keys", Value::Null));
    assert!(matches!(missing, Err(Error::NoSuchItem(_))));
    assert!(builder.retain([front, LocalId(999)]).is_err());
    assert_eq!(builder.to_bytes().unwrap(), before);
}

#[test]
fn retaining_keeps_what_an_element_needs_and_no_more() {
    let (mut builder, [front, back]) = doors();
    builder.add_property_set(back, "Only here", [Attribute::new("Secret", true)]).unwrap();
    let storey = LocalId(1);
    let slab = Part::new(builder.add_geometry(square()).unwrap(), GREY);
    builder.place(storey, Transform::IDENTITY, [slab]).unwrap();
    let before = values(&reopen(&builder), front);
    builder.retain([front]).unwrap();
    let model = reopen(&builder);
    assert_eq!(values(&model, front), before);
    assert_eq!(ids(model.samples().map(|sample| sample.item())), [front]);
    assert_eq!(model.item(front).unwrap().parent().unwrap().id(), storey);
    assert_eq!((model.item(back), model.categories()["IFCPROPERTYSET"]), (None, 1));
    assert_eq!(model.warnings(), []);
}

#[test]
fn a_default_builder_is_a_new_one() {
    let [made, default] = [Builder::new(), Builder::default()]
        .map(|mut builder| (add_drawn(&mut builder, square()), builder.to_bytes().unwrap()));
    assert_eq!(made, default);
}

#[test]
fn a_new_item_takes_no_id_that_the_file_has_used() {
    for (max_local_id, first_free) in
        [(0, 78), (31, 78), (500, 500), (1 << 30, 1 << 30), (u32::MAX, 78)]
    {
        let bytes = raw::model(|fbb, model, meshes| {
            model.max_local_id = max_local_id;
            meshes.sample_ids = Some(fbb.create_vector(&[77u32]));
        });
        let mut builder = Model::from_bytes(bytes).unwrap().edit().unwrap();
        assert_eq!(builder.add_item("D"), LocalId(first_free), "{max_local_id}");
    }
}

#[test]
fn an_edit_keeps_the_ids_of_mesh_entries() {
    let mesh_ids = |model: &Model<'_>| -> Vec<u32> {
        let meshes = fb::root_as_model(model.raw_bytes()).unwrap().meshes();
        let lists = [
            meshes.material_ids(),
            meshes.representation_ids(),
            meshes.sample_ids(),
            meshes.local_transform_ids(),
            meshes.global_transform_ids(),
        ];
        lists.into_iter().flatten().flatten().collect()
    };
    let model = reopen(&doors().0);
    let mut builder = model.edit().unwrap();
    builder.add_item("IFCWALL");
    assert_eq!((mesh_ids(&reopen(&builder)), mesh_ids(&model).len()), (mesh_ids(&model), 8));
}

#[test]
fn a_chosen_id_is_kept_and_never_given_twice() {
    let mut builder = Builder::new();
    builder.add_item_with_id(LocalId(64), "IFCWALL").unwrap();
    assert_eq!(builder.add_item("IFCDOOR"), LocalId(65));
    for refused in [64, 65, u32::MAX] {
        assert!(builder.add_item_with_id(LocalId(refused), "IFCSLAB").is_err());
    }
    assert_eq!(reopen(&builder).item(LocalId(64)).unwrap().category(), Some("IFCWALL"));
}

#[test]
fn a_geometry_of_another_builder_is_refused() {
    let [mut ours, mut theirs] = [Builder::new(), Builder::new()];
    let item = add_drawn(&mut ours, square());
    let foreign = Part::new(theirs.add_geometry(square()).unwrap(), GREY);
    assert!(ours.place(item, Transform::IDENTITY, [foreign]).is_err());
    let item = theirs.add_item("IFCWALL");
    theirs.clone().place(item, Transform::IDENTITY, [foreign]).unwrap();
}

#[test]
fn a_repeated_guid_is_a_warning() {
    let mut builder = Builder::new();
    for _ in 0..3 {
        let item = builder.add_item("IFCWALL");
        builder.set_guid(item, "same").unwrap();
    }
    let violations = Model::from_bytes(builder.to_bytes().unwrap()).unwrap().validate();
    let found = violations.iter().map(|found| (found.rule, found.place.as_str()));
    assert_eq!(Vec::from_iter(found), [("unique-guids", "item 2 and 1 more places")]);
}

#[test]
fn face_ids_tell_a_prisms_ends_from_its_round_side() {
    const SIDES: u32 = 12;
    let point = |at: u32| {
        let (sin, cos) = ((at / 2) as f32 * std::f32::consts::TAU / SIDES as f32).sin_cos();
        [cos, sin, (at % 2) as f32]
    };
    let mut prism = Shell::new((0..2 * SIDES).map(point).collect());
    prism.add_profile(&Vec::from_iter((0..SIDES).rev().map(|side| 2 * side)));
    prism.add_profile(&Vec::from_iter((0..SIDES).map(|side| 2 * side + 1)));
    for side in 0..SIDES {
        prism.add_profile(&[0, 2, 3, 1].map(|corner| (2 * side + corner) % (2 * SIDES)));
    }
    let mesh = prism.mesh();
    for shell in [prism, Shell::from_triangles(&mesh.positions, &mesh.triangles)] {
        let mut builder = Builder::new();
        add_drawn(&mut builder, shell);
        let Shape::Shell(stored) = reopen(&builder).geometries().next().unwrap().shape() else {
            panic!()
        };
        assert_eq!(stored.face_ids(), [0, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2]);
    }
}
