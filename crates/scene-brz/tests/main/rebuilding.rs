//! From BRZ to BRZ, through a scene or a repair.

use scene_brz::brz::{Archive, rows};
use scene_brz::{ReadOptions, UpAxis};
use scene_core::{Anchor, Context, Node, Property, Scene};

use crate::converting::through_brz;
use crate::{codes, open};

fn row<'a>(archive: &'a Archive, name: &str) -> &'a rows::Entity {
    archive.entities().find(|entity| entity.name() == name).unwrap().row()
}

fn columns(row: &rows::Entity) -> impl PartialEq + std::fmt::Debug {
    (&row.source_id, &row.geohash, row.longitude, row.latitude, row.altitude)
}

#[test]
fn an_exports_ids_and_positions_stay_in_their_columns() {
    let (old, mut context) = (open("cases/brz/export"), Context::default());
    let mut options = ReadOptions::default();
    options.level = Some(0);
    let new = through_brz(&scene_brz::to_scene(&old, &options, &mut context).unwrap(), UpAxis::Y);
    assert_eq!(context.report.losses().next(), None);
    assert_eq!(columns(row(&new, "Desk")), columns(row(&old, "Desk")));
    let floor = new.entity(row(&new, "Floor").id).unwrap().geometry().unwrap();
    assert_eq!(new.geometry(floor).unwrap().source_id, old.tables().geometries[0].source_id);
    let (old, new) = (old.tables(), new.tables());
    assert_eq!((&new.types[0].source_id, &new.accounts), (&old.types[0].source_id, &old.accounts));
    assert!(new.attributes.iter().all(|row| !row.key().0.contains("nextspace")));
}

#[test]
fn the_first_of_several_roots_keeps_its_position_and_the_model_its_parameters() {
    let old = open("every-table");
    let scene = scene_brz::to_scene(&old, &Default::default(), &mut Context::default()).unwrap();
    let new = through_brz(&scene, UpAxis::Y);
    let name = "Pumpstation Süd 泵站";
    assert_eq!(columns(row(&new, name)), columns(row(&old, name)));
    assert_eq!(new.tables().parameters, old.tables().parameters);
}

#[test]
fn types_of_one_name_keep_their_own_ids_and_a_repeated_id_is_an_attribute() {
    let mut scene = Scene::new();
    for type_id in [Some("a"), None, Some("b"), Some("a")] {
        let mut node = Node::named("pump").with_category("Pump").with_guid("same");
        node.properties.push(Property::new("nextspace", "ID", "same"));
        node.properties.extend(type_id.map(|id| Property::new("nextspace", "typeID", id)));
        scene.add_node(None, node);
    }
    let archive = through_brz(&scene, UpAxis::Y);
    let ids =
        archive.entities().filter_map(|entity| Some(entity.entity_type()?.source_id.as_deref()));
    assert_eq!(Vec::from_iter(ids), [Some("a"), None, Some("b"), Some("a")]);
    assert_eq!(archive.entities().filter(|entity| entity.row().source_id.is_some()).count(), 1);
}

#[test]
fn a_roots_geohash_leaves_its_column_when_the_model_moves() {
    let mut scene = Scene::new();
    // The example of the geohash's own description, in Jutland.
    scene.add_node(
        None,
        Node::named("site").with_property(Property::new("nextspace", "geohash", "u4pruydqqvj")),
    );
    for (longitude, is_kept) in [(10.407_44, true), (10.5, false)] {
        scene.georeference.anchor = Some(Anchor { longitude, latitude: 57.649_11, altitude: 0.0 });
        assert_eq!(row(&through_brz(&scene, UpAxis::Y), "site").geohash.is_some(), is_kept);
    }
}

#[test]
fn a_repair_reports_what_it_did_or_that_there_was_nothing_to_do() {
    for (name, was_broken, code) in
        [("office", false, "brz-nothing-to-repair"), ("office-filepath", true, "brz-mended")]
    {
        let (mut bytes, mut context) = (Vec::new(), Context::default());
        assert_eq!(scene_brz::repair(&open(name), &mut bytes, &mut context).unwrap(), was_broken);
        assert_eq!(
            (codes(&context), Archive::from_bytes(bytes).unwrap().validate()),
            (vec![code], vec![])
        );
    }
}

#[test]
fn an_archive_with_nothing_to_repair_is_copied() {
    let mut bytes = Vec::new();
    scene_brz::repair(&open("office"), &mut bytes, &mut Context::default()).unwrap();
    assert_eq!(Archive::from_bytes(bytes).unwrap().tables(), open("office").tables());
}

#[test]
fn a_copy_reports_the_faults_that_it_keeps() {
    for (name, wanted) in [("office-finder", &[][..]), ("office-filepath", &["brz-fault"])] {
        let mut context = Context::default();
        scene_brz::copy(&open(name), std::io::sink(), &mut context).unwrap();
        assert_eq!(codes(&context), wanted);
    }
}
