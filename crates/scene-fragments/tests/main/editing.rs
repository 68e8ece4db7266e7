//! Copying, setting and extracting without a rebuild from the scene.

use scene_core::{Context, Picks, Property, PropertyEdit, Scene};
use scene_fragments::fragments::{LocalId, Model};

use crate::definitions::door;
use crate::{codes, lines, open, read};

fn set(model: &Model<'_>, edits: &[PropertyEdit]) -> scene_fragments::Result<Model<'static>> {
    let mut bytes = Vec::new();
    scene_fragments::set(model, edits, &mut bytes, &mut Context::default())?;
    Ok(Model::from_bytes(bytes).unwrap())
}

#[test]
fn an_edit_of_the_file_gives_what_the_same_edit_of_the_scene_does() {
    let model = door();
    let scene = read(&model);
    let door = scene.find("door").unwrap();
    let length = |group, name| Property::new(group, name, 7.0).with_source_type("IFCLENGTHMEASURE");
    let edits = [
        PropertyEdit::set(door, Property::new("", "Tag", "0042")),
        PropertyEdit::set(door, length("", "OverallWidth").with_unit("MILLIMETRE")),
        PropertyEdit::set(door, length("", "OverallWidth").with_unit("INCH")),
        PropertyEdit::set(door, length("Set", "Gap/UpperBoundValue").with_unit("METRE")),
        PropertyEdit::set(door, length("Lining", "LiningDepth")),
        PropertyEdit::set(door, length("Asset", "Reach").with_unit("MILLIMETRE")),
        PropertyEdit::set(door, Property::new("Set", "Lock/Speed", 3.5).with_unit("METRE/SECOND")),
        PropertyEdit::set(door, Property::new("Material", "Name", "Ash")),
        PropertyEdit::remove(door, "", "OverallWidth"),
        PropertyEdit::remove(door, "Set", "Keys"),
        PropertyEdit::remove(door, "Lining", "LiningDepth"),
        PropertyEdit::remove(door, "Set", "not there"),
    ];
    for edit in edits {
        let mut expected = scene[door].clone();
        edit.apply(&mut expected.properties);
        let edited = read(&set(&model, std::slice::from_ref(&edit)).unwrap());
        let [mut wanted, mut found] = [&expected, &edited[door]].map(lines);
        wanted.sort();
        found.sort();
        assert_eq!((found, edited[door].source_id), (wanted, expected.source_id), "{edit:?}");
    }
}

#[test]
fn what_cannot_be_edited_is_an_error() {
    let model = door();
    let door = read(&model).find("door").unwrap();
    let error = set(&model, &[PropertyEdit::remove(door, "Type", "Name")]).unwrap_err();
    assert!(error.to_string().contains("Type.Name describes its type"), "{error}");
    let mut other = Scene::new();
    let foreign = (0..9).map(|_| other.add_node(None, Default::default())).last().unwrap();
    assert!(set(&model, &[PropertyEdit::remove(foreign, "", "Tag")]).is_err());
    let picks = Picks::new(&other, |_, _| true);
    assert!(scene_fragments::extract(&model, &picks, Vec::new(), &mut Context::default()).is_err());
}

#[test]
fn an_extract_has_the_element_as_it_was_and_no_other() {
    let model = open("house.frag");
    let scene = read(&model);
    let wall = scene.find("East wall").unwrap();
    let mut bytes = Vec::new();
    let picks = Picks::new(&scene, |id, _| id == wall);
    scene_fragments::extract(&model, &picks, &mut bytes, &mut Context::default()).unwrap();
    let part = read(&Model::from_bytes(bytes).unwrap());
    let labels = part.nodes().map(|(_, node)| node.label());
    assert_eq!(Vec::from_iter(labels), ["House", "Ground floor", "East wall"]);
    let kept = &part[part.find("East wall").unwrap()];
    assert_eq!(
        (&kept.properties, kept.source_id),
        (&scene[wall].properties, scene[wall].source_id)
    );
    assert_eq!((kept.transform, &part.georeference), (scene[wall].transform, &scene.georeference));
}

#[test]
fn only_a_sound_file_is_copied_as_it_is() {
    let model = open("house.frag");
    let (mut bytes, mut context) = (Vec::new(), Context::default());
    assert!(scene_fragments::copy(&model, &mut bytes, &mut context).unwrap());
    assert_eq!(Model::from_bytes(bytes).unwrap().raw_bytes(), model.raw_bytes());
    assert_eq!(codes(&context), [""; 0]);

    // An attribute that is no JSON any more.
    let mut raw = model.raw_bytes().to_vec();
    let at = raw.windows(9).position(|window| window == b"East wall").unwrap();
    raw[at] = b'"';
    let mut bytes = Vec::new();
    assert!(
        !scene_fragments::copy(&Model::from_bytes(raw).unwrap(), &mut bytes, &mut context).unwrap()
    );
    assert_eq!(codes(&context), ["frag-bad-data", "frag-rebuilt"]);
    assert!(Model::from_bytes(bytes).unwrap().item(LocalId(1)).is_some());
}
