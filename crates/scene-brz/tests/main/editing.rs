//! Setting properties and extracting, within the archive.

use scene_brz::UpAxis;
use scene_brz::brz::{Archive, Severity};
use scene_core::{Context, Node, Picks, Property, PropertyEdit, Relation, Scene, Value};

use crate::converting::through_brz;
use crate::{codes, open};

fn scene_of(archive: &Archive) -> Scene {
    scene_brz::to_scene(archive, &Default::default(), &mut Context::default()).unwrap()
}

fn sorted(properties: &[Property]) -> Vec<String> {
    let mut lines = Vec::from_iter(properties.iter().map(|property| format!("{property:?}")));
    lines.sort();
    lines
}

/// Makes the edits in the archive, and expects the same properties as from making them in its scene.
fn edited(archive: Archive, edits: &[PropertyEdit], context: &mut Context) -> Archive {
    let mut wanted = scene_of(&archive);
    edits.iter().for_each(|edit| edit.apply(&mut wanted[edit.node].properties));
    let mut bytes = Vec::new();
    scene_brz::set(archive, edits, &mut bytes, context).unwrap();
    let archive = Archive::from_bytes(bytes).unwrap();
    assert!(archive.validate().iter().all(|found| found.severity != Severity::Error));
    let found = scene_of(&archive);
    assert_eq!((&found.name, &found.properties), (&wanted.name, &wanted.properties));
    for (id, node) in wanted.nodes() {
        assert_eq!(sorted(&found[id].properties), sorted(&node.properties), "{}", node.label());
    }
    archive
}

#[test]
fn a_tag_adds_rows_and_changes_none() {
    let old = open("every-table");
    let window = scene_of(&old).find("Window").unwrap();
    let edits = [PropertyEdit::set(window, Property::new("Asset", "Tag", "0042"))];
    let new = edited(open("every-table"), &edits, &mut Context::default());
    let mut rest = new.tables().clone();
    assert_eq!(rest.values.pop().unwrap().text.as_deref(), Some("0042"));
    rest.attributes.pop();
    rest.schema_attributes.pop();
    assert_eq!(&rest, old.tables());
}

#[test]
fn any_value_can_be_set_replaced_and_removed_in_another_tools_archive() {
    let scene = scene_of(&open("every-table"));
    let (pump, skid) =
        (scene.find("Pump \"A\"; DROP TABLE Entity;--").unwrap(), scene.find("Skid").unwrap());
    let edits = [
        PropertyEdit::set(pump, Property::new("dimensions.physical", "mass", "heavy")),
        PropertyEdit::set(pump, Property::new("identity", "tag", "P-102")),
        PropertyEdit::remove(pump, "status", "running"),
        PropertyEdit::set(pump, Property::new("status", "installed", Value::Null)),
        PropertyEdit::set(skid, Property::new("Bruce", "a.b", 2.5).with_unit("m")),
        PropertyEdit::set(skid, Property::new("", "list", vec![Value::from(1)])),
        PropertyEdit::set(skid, Property::new("nextspace", "ID", "another")),
    ];
    let mut context = Context::default();
    let archive = edited(open("every-table"), &edits, &mut context);
    assert!(
        codes(&context).contains(&"brz-strict-type-widened")
            && context.report.losses().next().is_none()
    );
    assert!(archive.entities().any(|entity| entity.row().source_id.as_deref() == Some("another")));
    let edits = [
        PropertyEdit::set(
            pump,
            Property::new("status", "installed", Value::Date("2026-01-31".into())),
        ),
        PropertyEdit::set(skid, Property::new("count", "bolts", 12)),
        PropertyEdit::remove(skid, "Bruce", "a.b"),
    ];
    edited(archive, &edits, &mut context);
}

#[test]
fn an_edit_that_would_reach_other_entities_is_refused() {
    let scene = scene_of(&open("every-table"));
    let edit = PropertyEdit::remove(scene.find("Pump B").unwrap(), "nextspace", "typeID");
    let error =
        scene_brz::set(open("every-table"), &[edit], std::io::sink(), &mut Context::default())
            .unwrap_err();
    assert!(error.to_string().contains("other entities may share"), "{error}");
    let edit = PropertyEdit::remove(scene.find("Annex").unwrap(), "a", "b");
    assert!(
        scene_brz::set(open("office"), &[edit], std::io::sink(), &mut Context::default()).is_err()
    );
}

fn extracted(archive: Archive, names: &[&str]) -> Archive {
    let picks = Picks::new(&scene_of(&archive), |_, node| names.contains(&node.label()));
    let mut bytes = Vec::new();
    scene_brz::extract(archive, &picks, &mut bytes, &mut Context::default()).unwrap();
    Archive::from_bytes(bytes).unwrap()
}

#[test]
fn an_extract_draws_the_picked_nodes_alone() {
    let desk = extracted(open("office"), &["Desk"]);
    assert_eq!((desk.validate(), desk.tables().geometries.len()), (vec![], 1));
    // The desk of the worked example is 1.6 by 0.76 by 0.8 m.
    assert!((scene_of(&desk).measure().volume - 1.6 * 0.76 * 0.8).abs() < 1e-6);
}

#[test]
fn an_extract_keeps_the_relations_among_its_nodes_and_no_trace_of_the_rest() {
    let mut scene = Scene::new();
    let [pump, tank, valve] = ["pump", "tank", "valve"].map(|name| {
        scene.add_node(None, Node::named(name).with_property(Property::new(name, "count", 1)))
    });
    scene.relations = [(pump, tank), (pump, valve), (tank, valve)]
        .map(|(from, to)| Relation::new("feeds", from, to))
        .into();
    let part = extracted(through_brz(&scene, UpAxis::Y), &["pump", "tank"]);
    let mut context = Context::default();
    let again = scene_brz::to_scene(&part, &Default::default(), &mut context).unwrap();
    assert_eq!((&again.relations[..], codes(&context)), (&scene.relations[..1], vec![]));
    assert!(!format!("{:?}", part.tables()).contains("valve"));
}
