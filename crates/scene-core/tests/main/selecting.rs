//! Choosing nodes by class, container and condition.

use scene_core::{
    Condition, Definition, DefinitionKind, Link, Node, Property, Report, Scene, Selection, Value,
};

fn building() -> Scene {
    let mut scene = Scene::new();
    let mut alarm = Definition::new(DefinitionKind::Group).with_name("Alarmed");
    alarm.guid = Some("alarm-guid".into());
    let alarm = Link::new("HasAssignments", scene.add_definition(alarm));
    let [ground, upper] = ["Ground", "Upper"]
        .map(|name| scene.add_node(None, Node::named(name).with_category("IFCBUILDINGSTOREY")));
    let width =
        |number: f64, unit: &str| Property::new("Size v1.2", "Clear width", number).with_unit(unit);
    let doors = [
        (ground, "front", width(1_200.000_000_000_002, "MILLIMETRE"), Value::from("EI 60"), true),
        (ground, "back", width(0.8, "METRE"), "EI*".into(), true),
        (upper, "attic", width(3.0, "FOOT"), "0042".into(), false),
    ];
    for (storey, name, width, rating, is_external) in doors {
        let mut door = Node::named(name).with_category("IFCDOOR").with_property(width);
        door.properties.extend([
            Property::new("Common", "Rating", rating),
            Property::new("Common", "IsExternal", is_external),
        ]);
        door.links.extend((name != "back").then(|| alarm.clone()));
        scene.add_node(Some(storey), door);
    }
    let layers = Property::new("Material", "Names", vec![Value::from("Brick"), "Plaster".into()]);
    let built = Property::new("Work", "Built", Value::Date("2026-03-01".into()));
    let wall =
        Node::named("wall").with_category("IFCWALL").with_property(layers).with_property(built);
    scene.add_node(
        Some(ground),
        wall.with_property(Property::new("", "Id", 9_007_199_254_740_993_i64)),
    );
    let plain = Node::named("plain")
        .with_category("IfcWallStandardCase")
        .with_property(Property::new("", "a=b", 900));
    scene.add_node(Some(upper), plain);
    scene
}

/// The names that are found or the error, and the codes in the report.
fn find(change: impl FnOnce(&mut Selection)) -> (String, Vec<String>) {
    let (scene, mut selection, mut report) = (building(), Selection::default(), Report::default());
    change(&mut selection);
    let names = |nodes: Vec<_>| {
        Vec::from_iter(nodes.into_iter().map(|id: scene_core::NodeId| scene[id].label())).join(" ")
    };
    let found = selection.find(&scene, &mut report).map_or_else(|error| error.to_string(), names);
    (found, report.entries().iter().map(|entry| entry.code.clone()).collect())
}

fn passing(condition: &str) -> (String, Vec<String>) {
    let parsed: Condition = condition.parse().unwrap();
    assert_eq!(parsed.to_string().parse::<Condition>().unwrap(), parsed);
    find(|selection| selection.conditions.push(parsed))
}

#[test]
fn a_condition_compares_by_type_and_unit() {
    for (condition, expected) in [
        ("Size v1.2.Clear width>900mm", "front attic"),
        ("clear width <= 36 in", "back attic"),
        ("Clear width=1.2m", "front"),
        ("Clear width>2", "front attic"),
        ("Size*.Clear*!=80cm", "front attic"),
        ("Rating=ei*", "front back"),
        (r"Rating=EI\*", "back"),
        ("Rating == 'EI ?0'", "front"),
        ("Rating=0042", "attic"),
        ("Common.IsExternal=yes", "front back"),
        ("IsExternal!=TRUE", "attic"),
        ("Rating", "front back attic"),
        ("!Rating", "Ground wall Upper plain"),
        ("material=plaster", "wall"),
        ("Built>=2026-02-28", "wall"),
        ("Id>9007199254740992", "wall"),
        (r"a\=b=9*", "plain"),
        ("storey=Upper", "attic plain"),
        ("name<b", "attic"),
    ] {
        assert_eq!(passing(condition), (expected.to_owned(), vec![]), "{condition}");
    }
    assert!(["", "=3", "Width>", "!"].iter().all(|text| text.parse::<Condition>().is_err()));
}

#[test]
fn what_cannot_be_compared_is_never_passed_over_in_silence() {
    assert_eq!(passing(r"a\=b>=900mm"), ("plain".into(), vec!["unit-unknown".into()]));
    assert_eq!(passing("Rating>41"), ("attic".into(), vec!["incomparable".into()]));
    assert!(passing("Clear width>2kg").0.contains("cannot be compared"));
    assert!(passing("Clear width>0,9m").0.contains("cannot be compared"));
    assert!(passing("Rating=42").0.starts_with("nothing is selected"));
    assert!(passing("Common.Ratign=3").0.ends_with(r#"did you mean "Common.Rating"?"#));
}

#[test]
fn a_class_takes_its_subtypes_and_a_category_says_that_it_does_not() {
    assert_eq!(
        find(|selection| selection.classes.push("ifcwall".into())),
        ("wall plain".into(), vec![])
    );
    let exact = find(|selection| selection.categories.push("IFCWALL".into()));
    assert_eq!(exact, ("wall".into(), vec!["subtypes-left-out".into()]));
    assert!(
        find(|selection| selection.classes.push("IfcWal".into()))
            .0
            .contains(r#"did you mean "IfcWall""#)
    );
}

#[test]
fn a_container_narrows_the_rest_and_an_empty_result_names_its_cause() {
    let doors_within = |containers: &[&str], condition: &str| {
        let narrow = |selection: &mut Selection| {
            selection.classes.push("IfcDoor".into());
            selection.within = containers.iter().map(ToString::to_string).collect();
            selection.conditions.push(condition.parse().unwrap());
        };
        find(narrow).0
    };
    assert_eq!(doors_within(&["Ground"], "name"), "front back");
    assert_eq!(doors_within(&["Ground", "Upper"], "name"), "front back attic");
    assert_eq!(doors_within(&["alarm-guid"], "name"), "front attic");
    assert_eq!(doors_within(&["Alarmed"], "IsExternal=no"), "attic");
    assert_eq!(
        doors_within(&["wall"], "name"),
        r#"nothing is selected: of 3 nodes, none lies within "wall""#
    );
    assert_eq!(
        doors_within(&["Ground"], "IsExternal=no"),
        r#"nothing is selected: of 2 nodes, none passes "IsExternal=no""#
    );
    assert!(doors_within(&["ground"], "name").ends_with(r#"did you mean "Ground"?"#));
}
