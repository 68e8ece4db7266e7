//! Setting properties and extracting, with all else as it was.

use scene_core::{Picks, Property, PropertyEdit, Value};
use scene_ifc::{Model, WriteOptions};

use super::properties::with_members;
use super::*;

fn try_set(text: &str, edits: &[PropertyEdit]) -> scene_ifc::Result<String> {
    let mut out = Vec::new();
    let model = Model::from_bytes(text.as_bytes())?;
    scene_ifc::set(&model, edits, &mut out, &WriteOptions::default(), &mut Context::default())?;
    Ok(String::from_utf8(out).unwrap())
}

/// Makes the edits, and holds the result against the same edits made to the scene.
fn set(text: &str, edits: &[PropertyEdit]) -> String {
    let edited = try_set(text, edits).unwrap();
    assert_eq!(Model::from_bytes(edited.as_bytes()).unwrap().validate(), []);
    let mut wanted = clean(text);
    edits.iter().for_each(|edit| edit.apply(&mut wanted[edit.node].properties));
    let sorted = |node: &Node| {
        let mut lines: Vec<_> = node
            .properties
            .iter()
            .map(|it| format!("{:?}", (&it.group, &it.name, &it.value, &it.unit)))
            .collect();
        lines.sort();
        lines
    };
    for ((_, found), (_, wanted)) in clean(&edited).nodes().zip(wanted.nodes()) {
        assert_eq!((sorted(found), found.source_id), (sorted(wanted), wanted.source_id));
    }
    edited
}

/// The classes of the house's records that are not in `edited`.
fn touched(edited: &str) -> Vec<&'static str> {
    let gone = HOUSE.lines().filter(|line| !edited.contains(line));
    gone.map(|line| line.split(['=', '(']).nth(1).unwrap()).collect()
}

fn id(name: &str) -> scene_core::NodeId {
    clean(HOUSE).find(name).unwrap()
}

#[test]
fn no_edit_gives_the_same_bytes() {
    assert_eq!(set(HOUSE, &[]), HOUSE);
}

#[test]
fn a_value_of_one_product_alone_changes_in_place() {
    let rating = Property::new("Pset_WallCommon", "FireRating", "EI90");
    let width = Property::new("Qto_SlabBaseQuantities", "Width", 250.0)
        .with_unit("MILLIMETRE")
        .with_source_type("IFCLENGTHMEASURE");
    let edited = set(
        HOUSE,
        &[PropertyEdit::set(id("South wall"), rating), PropertyEdit::set(id("Floor"), width)],
    );
    assert_eq!(touched(&edited), ["IFCPROPERTYSINGLEVALUE", "IFCQUANTITYLENGTH"]);
    assert_eq!(edited.lines().count(), HOUSE.lines().count());
}

#[test]
fn what_is_shared_is_copied_first() {
    let edits = [
        PropertyEdit::set(
            id("East window"),
            Property::new("Pset_WindowCommon", "IsExternal", false),
        ),
        PropertyEdit::set(
            id("West wall"),
            Property::new("Pset_WallCommon", "FireRating", "it's 'none'"),
        ),
        PropertyEdit::set(id("Roof"), Property::new("Assets", "Tag", "0042")),
        PropertyEdit::set(id("Roof"), Property::new("Assets", "Pitch", 37.0).with_unit("DEGREE")),
        PropertyEdit::set(id("Roof"), Property::new("", "Supplier", "Slate & Sons")),
    ];
    assert_eq!(touched(&set(HOUSE, &edits)), ["IFCRELDEFINESBYPROPERTIES"]);
}

#[test]
fn a_set_goes_with_its_last_value() {
    let names = ["IsExternal", "GlazingAreaFraction"];
    let remove =
        |window| names.map(|name| PropertyEdit::remove(id(window), "Pset_WindowCommon", name));
    assert!(set(HOUSE, &remove("East window")).contains("GlazingAreaFraction"));
    let edited = set(HOUSE, &[remove("East window"), remove("South window")].concat());
    assert!(!edited.contains("Pset_WindowCommon") && !edited.contains("GlazingAreaFraction"));
}

#[test]
fn attributes_change_in_their_record() {
    let width = Property::new("", "OverallWidth", 1000.0).with_unit("MILLIMETRE");
    let edits = [
        PropertyEdit::set(id("Front door"), width),
        PropertyEdit::remove(id("Front door"), "", "Tag"),
    ];
    assert_eq!(touched(&set(HOUSE, &edits)), ["IFCDOOR"]);
}

#[test]
fn parts_of_complex_and_bounded_values_are_set() {
    let text = with_members(
        "#30,#32,#33",
        "#30=IFCCOMPLEXPROPERTY('Outer',$,'use',(#31));#31=IFCPROPERTYSINGLEVALUE('Inner',$,IFCINTEGER(1),$);\
         #32=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCREAL(2.),IFCREAL(1.),$,$);#33=IFCPROPERTYSINGLEVALUE('One',$,$,$);",
    );
    let thing = clean(&text).find("Thing").unwrap();
    let edit =
        |name: &str, value: Value| PropertyEdit::set(thing, Property::new("Set", name, value));
    let edits = [
        edit("Outer/Inner", 5.into()),
        edit("Range/UpperBoundValue", 9.0.into()),
        edit("One", vec!["a".into(), "b".into()].into()),
    ];
    assert_eq!(set(&text, &edits).matches('#').count(), text.matches('#').count());
    assert!(!set(&text, &[PropertyEdit::remove(thing, "Set", "Outer/Inner")]).contains("COMPLEX"));
}

#[test]
fn what_cannot_be_done_to_one_product_is_refused() {
    for (edit, cause) in [
        (
            PropertyEdit::remove(id("West wall"), "Pset_WallCommon", "FireRating"),
            "comes from a type",
        ),
        (
            PropertyEdit::set(id("Floor"), Property::new("Material", "Name", "Steel")),
            "others share",
        ),
        (
            PropertyEdit::set(id("Front door"), Property::new("", "OverallWidth", "wide")),
            "IfcPositiveLengthMeasure",
        ),
        (
            PropertyEdit::set(
                id("Floor"),
                Property::new("Qto_SlabBaseQuantities", "Width", "thick"),
            ),
            "cannot hold",
        ),
    ] {
        let error = try_set(HOUSE, &[edit]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let foreign = PropertyEdit::remove(id("Roof"), "Set", "A");
    assert!(try_set(&file(""), &[foreign]).unwrap_err().to_string().contains("does not have"));
}

#[test]
fn an_extract_has_all_that_it_needs_and_no_more() {
    let house = clean(HOUSE);
    let picks = Picks::new(&house, |_, node| node.name.as_deref() == Some("East wall"));
    let mut out = Vec::new();
    let model = Model::from_bytes(HOUSE.as_bytes()).unwrap();
    scene_ifc::extract(&model, &picks, &mut out, &WriteOptions::default(), &mut Context::default())
        .unwrap();
    assert_eq!(Model::from_bytes(&out).unwrap().validate(), []);
    let part = clean(&out);
    assert_eq!(part.nodes().len(), 5);
    let [before, after] = [&house, &part].map(|scene| {
        let wall = node(scene, "East wall");
        (
            wall.source_id,
            &wall.properties,
            &scene[wall.meshes[0].geometry],
            &scene[wall.meshes[0].material.unwrap()],
            corners(scene, "East wall"),
        )
    });
    assert_eq!(before, after);
    let text = String::from_utf8(out).unwrap();
    for absent in ["IFCWINDOW", "IFCRELFILLSELEMENT", "Glass", "Slate", "EI60", "IFCSPACE"] {
        assert!(!text.contains(absent), "{absent}");
    }
}
