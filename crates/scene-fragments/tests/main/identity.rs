//! GUIDs, local ids and the generator.

use std::collections::HashSet;

use scene_core::{Context, Geometry, Mesh, Node, Property, Scene, ifc};
use scene_fragments::WriteOptions;
use scene_fragments::fragments::Model;

use crate::{assert_survives, codes, element, open, read, write};

fn guids(names: &[&str], size: f32, model_key: Option<&str>) -> Vec<String> {
    let mut scene = Scene::new();
    let block = Mesh::new(scene.add_geometry(Geometry::cuboid([0.; 3], [size; 3])));
    let group = scene.add_node(None, Node::named("parts"));
    names
        .iter()
        .for_each(|&name| _ = scene.add_node(Some(group), Node::named(name).with_mesh(block)));
    let mut options = WriteOptions::default();
    options.model_key = model_key.map(str::to_owned);
    let builder = scene_fragments::from_scene(&scene, &options, &mut Context::default()).unwrap();
    let model = Model::from_bytes(builder.to_bytes().unwrap()).unwrap();
    model.items().map(|item| item.guid().unwrap().to_owned()).collect()
}

#[test]
fn generated_guids_differ_between_models_and_not_between_runs() {
    let [first, again, other] = [1.0, 1.0, 2.0].map(|size| guids(&["bolt", "bolt"], size, None));
    assert_eq!(first, again);
    assert_eq!(HashSet::<&String>::from_iter(first.iter().chain(&other)).len(), 6);
    assert!(first.iter().all(|guid| ifc::guid::decode(guid).is_some()));
}

#[test]
fn under_a_model_key_they_outlast_other_changes() {
    let before = guids(&["bolt", "bolt"], 1.0, Some("pump"));
    let after = guids(&["nut", "bolt", "bolt"], 2.0, Some("pump"));
    assert_eq!((&before[0], &before[1..]), (&after[0], &after[2..]));
    assert_ne!(before[0], guids(&["bolt", "bolt"], 1.0, Some("valve"))[0]);
}

#[test]
fn a_model_merged_with_itself_gets_distinct_guids_and_ids() {
    let site = read(&open("cases/fragments/siteA.frag"));
    let (mut scene, mut context) = (Scene::new(), Context::default());
    for name in ["first", "second"] {
        scene.merge(site.clone(), name, &mut context.report);
    }
    let model = write(&scene, &mut context);
    assert!(
        ["frag-guid-replaced", "frag-id-replaced"]
            .iter()
            .all(|code| codes(&context).contains(code))
    );
    let [first, second] = model.items_in_category("IFCWALL").collect::<Vec<_>>()[..] else {
        panic!()
    };
    assert_eq!((first.guid(), first.id().0), (Some("3YvctVUKr0kugbFTf53O9A"), 19));
    assert_eq!(second.attribute("OriginalGuid"), first.guid().map(Into::into));
    assert_eq!(second.property("Pset_WallCommon", "FireRating"), Some("EI120".into()));
}

#[test]
fn a_source_id_that_fragments_cannot_hold_gives_way() {
    let mut scene = Scene::new();
    for (name, source_id) in [("new", None), ("huge", Some(u64::MAX)), ("kept", Some(1))] {
        let node = scene.add_node(None, element(name));
        scene[node].source_id = source_id;
    }
    let ids =
        write(&scene, &mut Context::default()).items().map(|item| item.id().0).collect::<Vec<_>>();
    assert_eq!(ids, [2, 3, 1]);
}

#[test]
fn the_metadata_names_its_generator_and_keeps_the_sources() {
    let mut scene = Scene::new();
    for _ in 0..2 {
        let generator =
            assert_survives(&scene).metadata().unwrap().get("generator").unwrap().to_string();
        assert!(generator.starts_with("\"Sceneport "), "{generator}");
        scene.properties = vec![Property::new("", "generator", "another tool")];
    }
}
