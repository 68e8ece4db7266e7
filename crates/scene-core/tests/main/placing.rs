//! Headings, map conversions, and merging through them.

use scene_core::{
    Anchor, AnchorAtSite, Context, Crs, Geometry, Georeference, MapConversion, Mesh, Node,
    Operation, PlaceSource, Property, Report, Scene, SetAnchor, SetHeading, Transform, Value, ifc,
};

const EQUATOR: Anchor = Anchor { longitude: 0.0, latitude: 0.0, altitude: 0.0 };

fn hut() -> Scene {
    let mut scene = Scene::new();
    let block = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [4.0, 3.0, 2.0])));
    scene.add_node(None, Node::named("hut").with_mesh(block));
    scene
}

fn on_map(east: f64, rotation: f64) -> Scene {
    let mut scene = hut();
    scene.georeference.crs = Some(Crs::named("EPSG:25832"));
    scene.georeference.set_map_conversion(MapConversion::new([east, 50.0, -5.7e6], rotation, 1.0));
    scene
}

/// A hut that is stored `shift` metres from where it was drawn, on a site so many seconds east.
fn on_site(degrees: [i64; 2], seconds: i64, shift: f64) -> Scene {
    let mut scene = hut();
    let angle = |name, parts: [i64; 3]| Property::new("", name, parts.map(Value::from).to_vec());
    let mut site = Node::default().with_category("IFCSITE");
    site.properties = vec![
        angle("RefLongitude", [degrees[0], 0, seconds]),
        angle("RefLatitude", [degrees[1], 0, 0]),
    ];
    scene.add_node(None, site);
    scene.georeference.origin = [shift, 0.0, 0.0];
    ifc::place(&mut scene, &ifc::Units::default(), &mut Report::default());
    scene
}

/// The second model's root, the georeference of both, and the codes of the report.
fn merged(first: Scene, second: Scene) -> (Transform, Georeference, Vec<String>) {
    let (mut scene, mut report) = (Scene::new(), Report::default());
    scene.merge(first, "first", &mut report);
    let root = scene.merge(second, "second", &mut report);
    let codes = report.entries().iter().map(|entry| entry.code.to_string()).collect();
    (scene[root].transform, scene.georeference, codes)
}

#[track_caller]
fn assert_near(found: [f64; 3], wanted: [f64; 3]) {
    assert!((0..3).all(|axis| (found[axis] - wanted[axis]).abs() < 1e-3), "{found:?}");
}

#[test]
fn a_heading_of_90_degrees_points_minus_z_east() {
    let (mut scene, mut context) = (hut(), Context::default());
    SetAnchor(EQUATOR).apply(&mut scene, &mut context).unwrap();
    SetHeading(90.0).apply(&mut scene, &mut context).unwrap();
    // At longitude 0, Earth-centred X is up, Y east and Z north.
    let to_earth = scene.georeference.to_earth().unwrap();
    assert_near(to_earth.apply([1.0, 2.0, -3.0]), [6_378_139.0, 3.0, -1.0]);
    assert!(context.report.is_empty());
}

#[test]
fn what_is_no_place_is_refused_and_a_heading_alone_is_warned_of() {
    let (mut scene, mut context) = (hut(), Context::default());
    assert!(
        SetAnchor(Anchor { latitude: 151.0, ..EQUATOR }).apply(&mut scene, &mut context).is_err()
    );
    assert!(SetHeading(f64::NAN).apply(&mut scene, &mut context).is_err());
    assert!(AnchorAtSite.apply(&mut scene, &mut context).is_err());
    assert!(scene.georeference.is_empty());
    SetHeading(5.0).apply(&mut scene, &mut context).unwrap();
    assert_eq!(context.report.entries()[0].code, "place-heading-alone");
}

#[test]
fn an_anchor_takes_a_model_off_its_map_facing_as_it_did() {
    let mut scene = on_map(500_000.0, 30.0);
    SetAnchor(EQUATOR).apply(&mut scene, &mut Context::default()).unwrap();
    let place = scene.georeference;
    assert_eq!((place.origin, place.crs, place.heading), ([0.0; 3], None, Some(-30.0)));
}

#[test]
fn true_north_gives_the_heading_and_a_placed_site_its_point() {
    let mut scene = on_site([9, 51], 0, 0.0);
    let site = scene.roots()[1];
    scene.add_node(Some(site), Node::default());
    scene[site].transform = Transform::from_translation([10.0, 0.0, 0.0]);
    scene.properties.push(Property::new("", ifc::TRUE_NORTH, vec![Value::from(1), 0.into()]));
    scene.georeference = Georeference::default();
    ifc::place(&mut scene, &ifc::Units::default(), &mut Report::default());
    let place = scene.georeference;
    assert_eq!((place.heading, place.source), (Some(-90.0), Some(PlaceSource::Site)));
    // North is along +X, so the origin is 10 m south of the site.
    let position = Anchor { longitude: 9.0, latitude: 51.0, altitude: 0.0 };
    assert_near(position.offset_to(&place.anchor.unwrap()), [0.0, 0.0, 10.0]);
}

#[test]
fn a_new_origin_takes_the_turn_into_the_scene_and_moves_nothing_on_earth() {
    let mut scene = on_map(500_000.0, 90.0);
    scene.georeference.anchor = Some(EQUATOR);
    scene.georeference.heading = Some(-89.0);
    let corner = |scene: &Scene| {
        let point = scene[scene.roots()[0]].transform.apply([4.0, 3.0, 2.0]);
        (
            scene.georeference.to_world().apply(point),
            scene.georeference.to_earth().unwrap().apply(point),
        )
    };
    let (_, on_earth) = corner(&scene);
    scene.move_origin([500_010.0, 0.0, -5.7e6]);
    assert!(scene.georeference.map_conversion.is_none() && scene.georeference.is_on_map());
    assert_near(corner(&scene).0, [500_002.0, 53.0, -5_700_004.0]);
    assert_near(corner(&scene).1, on_earth);
}

#[test]
fn every_field_survives_as_properties() {
    let mut place = on_map(500_000.0, 30.0).georeference;
    place.anchor = Some(EQUATOR);
    place.heading = Some(0.0);
    place.source = Some(PlaceSource::PropertySet);
    assert_eq!(Georeference::take_from(&mut place.to_properties()), place);
}

#[test]
fn models_on_one_map_merge_through_their_conversions() {
    let (root, _, codes) = merged(on_map(500_000.0, 90.0), on_map(500_300.0, 0.0));
    // The first model's X is north, so its +Z is east.
    assert_near(root.apply([1.0, 0.0, 0.0]), [0.0, 0.0, 301.0]);
    assert_eq!(codes, [""; 0]);
}

#[test]
fn a_model_without_a_place_shares_the_coordinates_of_one_with_it_and_is_warned_of() {
    let place = on_map(500_000.0, 30.0).georeference;
    for (first, second) in [(on_map(500_000.0, 30.0), hut()), (hut(), on_map(500_000.0, 30.0))] {
        assert_eq!(
            merged(first, second),
            (Transform::IDENTITY, place.clone(), vec!["merge-unplaced".into()])
        );
    }
    assert_eq!(merged(hut(), hut()).2, ["merge-unplaced"]);
}

#[test]
fn sites_line_models_up_only_where_they_are_credible() {
    // At the equator a second of arc is 30.922 m.
    let cases = [
        (on_site([9, 0], 0, 7.0), 7.0, None),
        (on_site([9, 0], 2, 7.0), 68.844, Some("merge-by-anchor")),
        (on_site([10, 0], 0, 7.0), 7.0, Some("merge-sites-ignored")),
    ];
    for (second, east, code) in cases {
        let (root, _, codes) = merged(on_site([9, 0], 0, 0.0), second);
        assert_near(root.translation, [east, 0.0, 0.0]);
        assert_eq!(codes.first().map(String::as_str), code);
    }
}
