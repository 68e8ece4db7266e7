//! Selecting, merging and comparing whole scenes.

use scene_core::{
    Anchor, Aspect, Change, CompareOptions, Crs, Geometry, Georeference, Material, Mesh, Node,
    Property, Relation, Report, Scene, Selection, Transform, Value, compare,
};

/// A storey with a space that holds a desk, and three bolts of one name.
fn building() -> Scene {
    let mut scene = Scene::new();
    let block = scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0, 2.0, 3.0]));
    let air = scene.add_geometry(Geometry::cuboid([0.0; 3], [5.0; 3]));
    let storey = scene.add_node(None, Node::named("storey"));
    let space = Node::named("office").with_category("IFCSPACE").with_mesh(Mesh::new(air));
    let space = scene.add_node(Some(storey), space);
    let desk = Node::named("desk").with_guid("d").with_mesh(Mesh::new(block));
    let desk = scene.add_node(Some(space), desk.with_property(Property::new("Cost", "Price", 3)));
    for x in [10.0, 20.0, 30.0] {
        let at = Transform::from_translation([x, 0.0, 0.0]);
        scene.add_node(
            Some(storey),
            Node::named("bolt").with_transform(at).with_mesh(Mesh::new(block)),
        );
    }
    scene.relations.push(Relation::new("Near", desk, storey));
    scene
}

fn differences(after: &Scene) -> Vec<String> {
    compare(&building(), after, &CompareOptions::default())
        .iter()
        .map(ToString::to_string)
        .collect()
}

fn with_desk(edit: impl FnOnce(&mut Node)) -> Scene {
    let mut scene = building();
    let desk = scene.find("desk").unwrap();
    edit(&mut scene[desk]);
    scene
}

#[test]
fn a_walk_puts_each_node_before_its_descendants() {
    let mut scene = building();
    scene.add_node(scene.find("office"), Node::named("lamp"));
    let walked: Vec<_> =
        scene.walk().map(|(id, depth)| (scene[id].label(), depth)).take(5).collect();
    assert_eq!(walked, [("storey", 0), ("office", 1), ("desk", 2), ("lamp", 2), ("bolt", 1)]);
}

#[test]
fn excluding_a_category_keeps_what_is_inside_it() {
    let mut selection = Selection::default();
    selection.excluded_categories.push("IfcSpace".into());
    let part = building().select(&selection);
    assert!((part.measure().volume - 24.0).abs() < 1e-9);
    assert_eq!(part.path(part.find("desk").unwrap()), "storey/office/desk");
    assert_eq!(part.geometries().len(), 1);
}

#[test]
fn a_selection_takes_descendants_and_their_relations() {
    let mut selection = Selection::default();
    selection.names.push("office".into());
    let part = building().select(&selection);
    assert_eq!((part.nodes().len(), part.relations.len()), (3, 1));
    assert!((part.measure().volume - 131.0).abs() < 1e-9);
}

#[test]
fn merged_models_line_up_by_their_origins() {
    let (mut site, mut report) = (Scene::new(), Report::default());
    for (name, east) in [("a", 700_000.0), ("b", 700_052.0)] {
        let mut model = building();
        model.georeference.origin = [east, 0.0, 0.0];
        site.merge(model, name, &mut report);
    }
    site.check().unwrap();
    assert!(report.is_empty());
    assert_eq!(site.bounds().unwrap().max[0], 52.0 + 31.0);
    assert_eq!(site.path(site.relations[1].from), "b/storey/office/desk");
    site.move_origin([0.0; 3]);
    assert_eq!(site.bounds().unwrap().min[0], 700_000.0);
}

#[test]
fn merged_models_line_up_by_their_anchors() {
    let mut site = Scene::new();
    let roots = [(0.0, 0.0), (0.001, 0.001)].map(|(longitude, latitude)| {
        let mut model = building();
        model.georeference.anchor = Some(Anchor { longitude, latitude, altitude: 0.0 });
        site.merge(model, "model", &mut Report::default())
    });
    // At the equator a degree is 111.319 km along it and 110.574 km across it.
    let [east, _, south] = site[roots[1]].transform.translation;
    assert!((east - 111.319).abs() < 1e-3 && (south + 110.574).abs() < 1e-3, "{east} {south}");
}

#[test]
fn a_move_of_a_centimetre_is_found_and_one_within_the_tolerance_is_not() {
    let moved =
        |x: f64| with_desk(|desk| desk.transform = Transform::from_translation([x, 0.0, 0.0]));
    assert_eq!(differences(&moved(0.01)), ["moved storey/office/desk: by (0.01, 0, 0) m"]);
    assert_eq!(differences(&moved(0.0005)), [""; 0]);
}

#[test]
fn a_turn_is_a_move_and_a_stretch_is_a_new_shape() {
    let change = |transform: Transform| {
        let after = with_desk(|desk| desk.transform = transform);
        compare(&building(), &after, &CompareOptions::default())[0].change
    };
    assert_eq!(change(Transform::from_rotation([0.0, 1.0, 0.0], 0.7)), Change::Moved);
    assert_eq!(change(Transform::from_scale([1.02, 1.0, 1.0])), Change::Reshaped);
}

#[test]
fn a_baked_mirror_and_another_origin_are_no_difference() {
    let mut after = building();
    let desk = after.find("desk").unwrap();
    let mirror = Transform::from_scale([-1.0, 1.0, 1.0]);
    let baked = after[after[desk].meshes[0].geometry].transformed(&mirror).with_normals(0.0);
    after[desk].meshes[0] = Mesh::new(after.add_geometry(baked)).with_transform(mirror);
    after.move_origin([100.0, 0.0, -6e6]);
    assert_eq!(differences(&after), [""; 0]);
}

#[test]
fn removing_the_first_of_several_namesakes_is_one_difference() {
    let first = building().find("bolt").unwrap();
    assert_eq!(differences(&building().subset(|id, _| id != first)), ["removed storey/bolt"]);
}

#[test]
fn a_new_root_is_one_difference() {
    let mut wrapped = Scene::new();
    wrapped.merge(building(), "site", &mut Report::default());
    assert_eq!(differences(&wrapped), ["added site"]);
}

#[test]
fn changed_values_names_colours_and_relations_are_found() {
    let mut after = with_desk(|desk| {
        desk.name = Some("table".into());
        desk.properties[0].value = 4.into();
    });
    let (desk, red) = (after.find("table").unwrap(), Material::from_srgb([255, 0, 0, 255]));
    after[desk].meshes[0].material = Some(after.add_material(red));
    after.relations.clear();
    let details = [
        r#"name "desk" -> "table""#,
        "colour #e7e7e7 -> #ff0000",
        "Cost/Price 3 -> 4",
        "relation Near to storey removed",
    ];
    assert_eq!(
        differences(&after),
        details.map(|detail| format!("changed storey/office/desk: {detail}"))
    );
}

#[test]
fn an_integer_that_became_a_real_differs_only_when_exact() {
    let after = with_desk(|desk| desk.properties[0].value = 3.0.into());
    assert_eq!(differences(&after), [""; 0]);
    let mut exact = CompareOptions::default();
    exact.exact = true;
    assert_eq!(compare(&building(), &after, &exact)[0].aspect, Aspect::Property);
}

#[test]
fn a_guid_that_was_gained_is_no_difference_and_one_that_was_lost_is() {
    let mut after = with_desk(|desk| desk.guid = None);
    let storey = after.roots()[0];
    after[storey].guid = Some("new".into());
    assert_eq!(differences(&after), [r#"changed storey/office/desk: GUID "d" -> none"#]);
}

#[test]
fn a_georeference_survives_as_properties() {
    let mut crs = Crs::named("EPSG:25830");
    crs.parameters.push(("mapZone".into(), "30N".into()));
    let mut georeference = Georeference::default();
    georeference.origin = [720_048.0, 1007.0, -4_757_035.0];
    georeference.crs = Some(crs);
    georeference.anchor = Some(Anchor { longitude: -0.3, latitude: 42.9, altitude: 1007.0 });
    let mut properties = georeference.to_properties();
    properties.push(Property::new("", "crs", "a user's own"));
    assert_eq!(Georeference::take_from(&mut properties), georeference);
    assert_eq!(properties.len(), 1);
}

#[test]
fn values_keep_their_types_in_json() {
    let values = vec![
        Value::Null,
        3.into(),
        3.0.into(),
        f64::INFINITY.into(),
        Value::Date("2026-07-27".into()),
        "3".into(),
    ];
    let json = r#"[null,3,3.0,{"real":"inf"},{"date":"2026-07-27"},"3"]"#;
    assert_eq!(Value::List(values.clone()).to_json(), json);
    assert_eq!(Value::from_json(json), Some(Value::List(values)));
}

#[test]
fn a_report_folds_repeats() {
    let mut report = Report::default();
    for place in ["a", "b", "c", "d"] {
        report.dropped(Aspect::Geometry, "lines", place);
    }
    report.note(Aspect::Other, "a choice", "");
    assert_eq!(report.to_string(), "dropped: lines (4 times: a, b, c, ...)\nnote: a choice\n");
    assert_eq!(report.losses().count(), 1);
}

#[cfg(feature = "serde")]
#[test]
fn stored_limits_may_omit_a_field_but_not_misspell_one() {
    use scene_core::Limits;
    let mut expected = Limits::default();
    expected.max_depth = 7;
    assert_eq!(serde_json::from_str::<Limits>(r#"{"max_depth": 7}"#).unwrap(), expected);
    assert!(serde_json::from_str::<Limits>(r#"{"max_dept": 7}"#).is_err());
}
