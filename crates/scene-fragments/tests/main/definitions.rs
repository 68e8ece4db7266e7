//! Sets, types, materials and units, as properties and as items.

use scene_core::{
    Context, Definition, DefinitionKind, Link, Property, PropertyEdit, Relation, Scene, Selection,
    Value,
};
use scene_fragments::ReadOptions;
use scene_fragments::fragments::{self, Attribute, Builder, LocalId, Model};

use crate::{assert_survives, codes, element, lines, open, read, write};

const WALL: LocalId = LocalId(19);

fn site() -> Model<'static> {
    open("cases/fragments/siteA.frag")
}

/// An item with what it says, and its relations to existing items.
fn facts(item: fragments::Item<'_>) -> String {
    let attribute = |found: Attribute<'_>| {
        let value =
            found.value.as_f64().map_or(found.value.to_string(), |number| number.to_string());
        format!("{} {value} {:?}", found.name, found.type_name)
    };
    let mut facts: Vec<_> = item.attributes().map(attribute).collect();
    for relation in item.relations().filter(|relation| relation.name != "Unit") {
        facts.extend(
            item.related(&relation.name).map(|to| format!("{} {}", relation.name, to.id())),
        );
    }
    facts.sort();
    format!("{:?} {:?} {facts:?}", item.category(), item.guid())
}

/// A door in millimetres, on a storey, with one property of each kind and in a system.
pub(crate) fn door() -> Model<'static> {
    let mut builder = Builder::new();
    let mut add = |owner: Option<(LocalId, &str)>, category, name, attributes: &[Attribute<'_>]| {
        let item = builder.add_item(category);
        builder.set_attribute(item, Attribute::new("Name", name)).unwrap();
        attributes.iter().for_each(|value| builder.set_attribute(item, value.clone()).unwrap());
        match owner {
            Some((parent, "")) => builder.set_parent(item, Some(parent)).unwrap(),
            Some((owner, relation)) => builder.add_relation(owner, relation, item).unwrap(),
            None => builder.set_parent(item, None).unwrap(),
        }
        item
    };
    let length =
        |name, value: f64| Attribute::new(name, value).with_type("IFCPOSITIVELENGTHMEASURE");
    let list = |name, values: [i64; 2]| Attribute::new(name, values.map(Into::into).to_vec());
    let project = add(None, "IFCPROJECT", "project", &[]);
    let units = add(Some((project, "UnitsInContext")), "IFCUNITASSIGNMENT", "", &[]);
    let milli = [Attribute::new("Prefix", "MILLI"), Attribute::new("UnitType", "LENGTHUNIT")];
    add(Some((units, "Units")), "IFCSIUNIT", "METRE", &milli);
    let storey =
        add(Some((project, "")), "IFCBUILDINGSTOREY", "storey", &[length("Elevation", 3.5)]);
    let door = add(Some((storey, "")), "IFCDOOR", "door", &[length("OverallWidth", 900.0)]);
    let set = add(Some((door, "IsDefinedBy")), "IFCPROPERTYSET", "Set", &[]);
    let member = Some((set, "HasProperties"));
    add(member, "IFCPROPERTYBOUNDEDVALUE", "Gap", &[length("UpperBoundValue", 4.0)]);
    add(member, "IFCPROPERTYLISTVALUE", "Keys", &[list("ListValues", [1, 2])]);
    let columns = [list("DefiningValues", [100, 200]), list("DefinedValues", [20, 42])];
    let table = add(member, "IFCPROPERTYTABLEVALUE", "Loss", &columns);
    add(Some((table, "DefiningUnit")), "IFCSIUNIT", "HERTZ", &[]);
    let lock = add(member, "IFCCOMPLEXPROPERTY", "Lock", &[]);
    let flow = [Attribute::new("NominalValue", 2.5)];
    let flow = add(Some((lock, "HasProperties")), "IFCPROPERTYSINGLEVALUE", "Speed", &flow);
    let speed = add(Some((flow, "Unit")), "IFCDERIVEDUNIT", "", &[]);
    for (name, exponent) in [("METRE", 1), ("SECOND", -1)] {
        let exponent = [Attribute::new("Exponent", exponent)];
        let part = add(Some((speed, "Elements")), "IFCDERIVEDUNITELEMENT", "", &exponent);
        add(Some((part, "Unit")), "IFCSIUNIT", name, &[]);
    }
    add(Some((door, "HasAssociations")), "IFCMATERIAL", "Oak", &[]);
    add(Some((door, "HasAssignments")), "IFCSYSTEM", "Escape route", &[]);
    let kind = add(Some((door, "IsDefinedBy")), "IFCDOORSTYLE", "Plain", &[]);
    add(Some((kind, "HasAssociations")), "IFCMATERIAL", "Pine", &[]);
    let lining = [length("LiningDepth", 50.0)];
    add(Some((kind, "HasPropertySets")), "IFCDOORLININGPROPERTIES", "Lining", &lining);
    Model::from_bytes(builder.to_bytes().unwrap()).unwrap()
}

fn read_plain(model: &Model<'_>, context: &mut Context) -> Scene {
    let mut options = ReadOptions::default();
    options.definitions = false;
    scene_fragments::to_scene(model, &options, context).unwrap()
}

#[test]
fn an_element_overrides_its_type_and_a_missing_unit_is_not_the_projects() {
    let scene = read(&site());
    let found = lines(&scene[scene.find("Wall").unwrap()]);
    let expected = [
        "Pset_WallCommon/PipeSleeve 12.0 -",
        r#"Pset_WallCommon/FireRating "EI120" -"#,
        "Pset_WallCommon/Section 800000.0 SQUARE_MILLIMETRE",
    ];
    assert_eq!(Vec::from_iter(found.iter().filter(|line| line.starts_with("Pset"))), expected);
    assert_survives(&scene);
}

#[test]
fn every_kind_of_property_is_flattened_with_its_unit() {
    let scene = read(&door());
    assert_eq!(lines(&scene[scene.find("storey").unwrap()]), ["/Elevation 3.5 METRE"]);
    let expected = [
        "/OverallWidth 900.0 MILLIMETRE",
        "Set/Gap/UpperBoundValue 4.0 MILLIMETRE",
        "Set/Keys [1,2] -",
        "Set/Loss/DefiningValues [100,200] HERTZ",
        "Set/Loss/DefinedValues [20,42] -",
        "Set/Lock/Speed 2.5 METRE/SECOND",
        r#"Material/Name "Oak" -"#,
        r#"Group/IFCSYSTEM "Escape route" -"#,
        r#"Type/Category "IFCDOORSTYLE" -"#,
        r#"Type/Name "Plain" -"#,
        "Lining/LiningDepth 50.0 MILLIMETRE",
    ];
    assert_eq!(lines(&scene[scene.find("door").unwrap()]), expected);
}

#[test]
fn a_rebuilt_model_has_the_same_items_under_the_same_ids() {
    let mut builder = site().edit().unwrap();
    let relationship = builder.add_item("IFCRELDEFINESBYTYPE");
    builder.add_relation(relationship, "RelatedObjects", WALL).unwrap();
    builder.add_relation(relationship, "RelatingType", LocalId(30)).unwrap();
    let model = Model::from_bytes(builder.to_bytes().unwrap()).unwrap();
    let rebuilt = write(&read(&model), &mut Context::default());
    for item in model.items() {
        assert_eq!(rebuilt.item(item.id()).map(facts), Some(facts(item)), "item {}", item.id());
    }
}

#[test]
fn a_selection_keeps_its_ids_type_and_units() {
    let mut selection = Selection::default();
    selection.categories.push("IFCWALL".into());
    let rebuilt = assert_survives(&read(&site()).select(&selection));
    let wall = rebuilt.item(WALL).unwrap();
    assert_eq!((wall.category(), wall.type_object().unwrap().id()), (Some("IFCWALL"), LocalId(30)));
    assert_eq!(rebuilt.item(LocalId(5)).unwrap().category(), Some("IFCUNITASSIGNMENT"));
}

#[test]
fn without_definitions_attributes_stay_attributes_with_their_units() {
    let mut context = Context::default();
    let scene = read_plain(&door(), &mut context);
    assert_eq!((scene.definitions().len(), codes(&context)), (0, vec![]));
    let rebuilt = read(&write(&scene, &mut context));
    for name in ["storey", "door"] {
        let [before, after] = [&scene, &rebuilt].map(|scene| &scene[scene.find(name).unwrap()]);
        assert_eq!(after.properties, before.properties);
    }
    let model = write(&scene, &mut context);
    let door = model.items_in_category("IFCDOOR").next().unwrap();
    assert_eq!(door.attribute("OverallWidth").unwrap().as_f64(), Some(900.0));
}

#[test]
fn only_items_that_are_not_ifcs_own_count_as_a_loss_when_unused() {
    let mut builder = site().edit().unwrap();
    builder.add_item("IFCSIUNIT");
    builder.add_item("IFCDOORTYPE");
    let mut context = Context::default();
    read_plain(&Model::from_bytes(builder.to_bytes().unwrap()).unwrap(), &mut context);
    assert!(codes(&context).contains(&"ifc-unused") && context.report.losses().count() == 0);
    builder.add_item("Comment");
    read_plain(&Model::from_bytes(builder.to_bytes().unwrap()).unwrap(), &mut context);
    assert_eq!(context.report.losses().next().unwrap().places, ["Comment"]);
}

#[test]
fn any_edit_of_a_nodes_properties_wins_over_its_definitions() {
    let original = read(&door());
    let door = original.find("door").unwrap();
    let changes = |property: &Property| {
        let changed = Property::new(property.group.clone(), property.name.clone(), "changed");
        [
            PropertyEdit::remove(door, property.group.clone(), property.name.clone()),
            PropertyEdit::set(door, Property::new(property.group.clone(), "New", 1)),
            PropertyEdit::set(door, changed),
        ]
    };
    for edit in original[door].properties.iter().flat_map(changes) {
        let mut scene = original.clone();
        edit.apply(&mut scene[door].properties);
        let model = write(&scene, &mut Context::default());
        let again = read(&model);
        let [mut wanted, mut found] =
            [&scene, &again].map(|scene| lines(&scene[scene.find("door").unwrap()]));
        wanted.sort();
        found.sort();
        assert_eq!(found, wanted, "{edit:?}");
        let keeps_type = model.categories().contains_key("IFCDOORSTYLE");
        assert!(
            keeps_type || matches!(&*edit.property.group, "Type" | "Lining" | "Material"),
            "{edit:?}"
        );
    }
}

#[test]
fn definitions_that_a_program_made_become_items() {
    let mut scene = Scene::new();
    let oak = scene.add_definition(Definition::new(DefinitionKind::Material).with_name("Oak"));
    let set = Definition::new(DefinitionKind::PropertySet).with_name("Set");
    let set = scene.add_definition(set.with_property(Property::new("", "Keys", 2)));
    let door = element("door").with_link(Link::new("HasAssociations", oak));
    scene.add_node(None, door.with_link(Link::new("IsDefinedBy", set)));
    let again = read(&write(&scene, &mut Context::default()));
    assert_eq!(lines(&again[again.roots()[0]]), ["Set/Keys 2 -", r#"Material/Name "Oak" -"#]);
}

#[test]
fn a_nested_element_gets_no_other_relation_to_its_parent() {
    let mut scene = Scene::new();
    let pump = scene.add_node(None, element("pump"));
    let port = scene.add_node(Some(pump), element("port"));
    scene.relations =
        vec![Relation::new("IsNestedBy", pump, port), Relation::new("Nests", port, pump)];
    let model = assert_survives(&scene);
    let names = model.item_by_guid("port").unwrap().relations().map(|relation| relation.name);
    assert_eq!(Vec::from_iter(names), ["Nests"]);
}

#[test]
fn members_that_lead_back_to_their_set_end() {
    let mut builder = Builder::new();
    let wall = builder.add_item("IFCWALL");
    builder.set_parent(wall, None).unwrap();
    let set = builder.add_property_set(wall, "Set", [Attribute::new("A", 1)]).unwrap();
    let complex = builder.add_item("IFCCOMPLEXPROPERTY");
    for (from, to) in [(set, complex), (complex, complex), (complex, set)] {
        builder.add_relation(from, "HasProperties", to).unwrap();
    }
    let scene = read(&Model::from_bytes(builder.to_bytes().unwrap()).unwrap());
    let values = scene[scene.roots()[0]].properties.iter().map(|property| &property.value);
    assert_eq!(Vec::from_iter(values), [&Value::Integer(1)]);
}
