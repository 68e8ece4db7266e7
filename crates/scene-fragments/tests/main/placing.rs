//! A model's place, from what its file says.

use scene_core::{Context, Crs, PlaceSource, Scene, Value};
use scene_fragments::fragments::{self, Attribute, Builder, LocalId};

use crate::{assert_survives, codes, open, read};

const PROJECT: LocalId = LocalId(7);
const SITE: LocalId = LocalId(12);

/// A wall of 4 × 0.2 × 3 m around the zero of a project in millimetres, with another `crs`.
fn site_with(crs: &str) -> Builder {
    let mut builder = open("cases/fragments/siteA.frag").edit().unwrap();
    builder.set_metadata("crs", fragments::Value::from_json(crs).unwrap()).unwrap();
    builder
}

fn converted(unit: &str, [east, north, height]: [f64; 3], scale: f64) -> Builder {
    site_with(&format!(
        r#"{{"name":"EPSG:25832","mapUnit":{unit},"mapConversion":{{"eastings":{east},"northings":{north},
        "orthogonalHeight":{height},"xAxisAbscissa":0,"xAxisOrdinate":2,"scale":{scale}}}}}"#
    ))
}

fn placed(builder: &Builder) -> (Scene, Context) {
    let mut context = Context::default();
    let scene =
        scene_fragments::read(&builder.to_bytes().unwrap(), &Default::default(), &mut context);
    (scene.unwrap(), context)
}

#[track_caller]
fn assert_in_world(scene: &Scene, centre: [f64; 3], size: [f64; 3]) {
    let mut scene = scene.clone();
    scene.move_origin([0.; 3]);
    let bounds = scene.bounds().unwrap();
    for (found, wanted) in [(bounds.center(), centre), (bounds.size(), size)] {
        assert!((0..3).all(|axis| (found[axis] - wanted[axis]).abs() < 1e-5), "{found:?}");
    }
}

#[test]
fn the_map_conversion_wins_over_the_site() {
    let scene = read(&open("cases/fragments/siteA.frag"));
    assert_in_world(&scene, [500_000., 51.5, -5_700_000.], [4., 3., 0.2]);
    let place = &scene.georeference;
    assert_eq!((place.origin, place.anchor), ([500_000., 50., -5_700_000.], None));
    assert_eq!(place.source, Some(PlaceSource::MapConversion));
}

#[test]
fn two_sites_merge_300_metres_apart_with_no_warning() {
    let (mut scene, mut context) = (Scene::new(), Context::default());
    for name in ["siteA", "siteB"] {
        let model = open(&format!("cases/fragments/{name}.frag"));
        let site = scene_fragments::to_scene(&model, &Default::default(), &mut context).unwrap();
        scene.merge(site, name, &mut context.report);
    }
    assert_in_world(&scene, [500_150., 51.5, -5_700_000.], [304., 3., 0.2]);
    assert!(context.report.entries().iter().all(|entry| entry.kind == scene_core::EntryKind::Note));
}

#[test]
fn every_known_way_of_stating_units_and_scale_gives_one_place() {
    const METRES: [f64; 3] = [500_000., 5_700_000., 50.];
    let scaled = |factor: f64| METRES.map(|part| part * factor);
    let cases = [
        (r#""METRE""#, METRES, 0.001, None),
        (r#""METRE""#, METRES, 1., Some("place-scale-repaired")),
        (r#""METRE""#, METRES, 1000., Some("place-scale-repaired")),
        (r#""METRE""#, METRES, 0., Some("place-scale-repaired")),
        (r#""METRE""#, scaled(1000.), 1., Some("place-unit-repaired")),
        (r#""MILLIMETRE""#, scaled(1000.), 1., None),
        (r#""FOOT""#, scaled(1. / 0.3048), 1. / 304.8, None),
        (r#""US survey foot""#, scaled(3937. / 1200.), 3.937 / 1200., None),
        (r#""cubit""#, METRES, 0.001, Some("place-unknown-unit")),
        ("null", METRES, 0.001, None),
        ("null", scaled(1000.), 1., None),
    ];
    for (unit, position, scale, message) in cases {
        let (scene, context) = placed(&converted(unit, position, scale));
        assert_in_world(&scene, [500_000., 51.5, -5_700_000.], [0.2, 3., 4.]);
        let found = codes(&context).into_iter().find(|code| code.starts_with("place-"));
        assert_eq!(found, message, "{unit} {scale}");
    }
}

#[test]
fn a_grids_scale_factor_is_applied_and_written_back() {
    let (scene, _) = placed(&converted(r#""METRE""#, [500_000., 5_700_000., 50.], 0.000_999_6));
    assert_in_world(&scene, [500_000., 51.4994, -5_700_000.], [0.199_92, 2.9988, 3.9984]);
    let model = assert_survives(&scene);
    let conversion = model.crs().unwrap().map_conversion.unwrap();
    assert_eq!((conversion.scale, model.coordinates().position), (Some(0.000_999_6), [0.; 3]));
}

#[test]
fn in_world_coordinates_no_conversion_is_left_to_apply_again() {
    let (mut scene, _) = placed(&converted(r#""METRE""#, [500_000., 5_700_000., 50.], 0.001));
    scene.move_origin([0.; 3]);
    let model = assert_survives(&scene);
    assert_eq!(model.crs().unwrap().map_conversion, None);
    assert_in_world(&read(&model), [500_000., 51.5, -5_700_000.], [0.2, 3., 4.]);
}

#[test]
fn the_sets_of_ifc2x3_stand_in_for_the_conversion() {
    for (owner, set) in [(PROJECT, "ePSet_MapConversion"), (SITE, "EPset_MapConversion")] {
        let mut builder = site_with("null");
        let values = [
            ("Eastings", 155_000.),
            ("Northings", 463_000.),
            ("OrthogonalHeight", 2.),
            ("Scale", 1.),
        ];
        builder
            .add_property_set(owner, set, values.map(|(name, value)| Attribute::new(name, value)))
            .unwrap();
        builder
            .add_property_set(owner, "ePSet_ProjectedCRS", [Attribute::new("Name", "EPSG:28992")])
            .unwrap();
        let (scene, _) = placed(&builder);
        assert_in_world(&scene, [155_000., 3.5, -463_000.], [4., 3., 0.2]);
        assert_eq!(scene.georeference.crs.as_ref().and_then(Crs::epsg_code), Some(28992));
        assert_eq!(scene.georeference.source, Some(PlaceSource::PropertySet));
        assert_survives(&scene);
    }
}

#[test]
fn sets_that_contradict_the_conversion_get_a_warning() {
    let mut builder = converted(r#""METRE""#, [500_000., 5_700_000., 50.], 0.001);
    builder
        .add_property_set(SITE, "ePSet_MapConversion", [Attribute::new("Eastings", 400_000)])
        .unwrap();
    let (scene, context) = placed(&builder);
    assert!(codes(&context).contains(&"place-sources-disagree"));
    assert_eq!(scene.georeference.origin[0], 500_000.);
}

#[test]
fn without_a_conversion_the_zero_of_the_model_is_at_the_site() {
    let placeholder =
        r#"{"name":"EPSG:25832","mapConversion":{"eastings":0,"northings":0,"scale":1}}"#;
    for crs in ["null", placeholder] {
        let mut builder = site_with(crs);
        let west = [-71, 3, 36].map(fragments::Value::from).to_vec();
        builder.set_attribute(SITE, Attribute::new("RefLongitude", west)).unwrap();
        let (scene, _) = placed(&builder);
        let place = &scene.georeference;
        let site = scene_core::Anchor { longitude: -71.06, latitude: 51.5, altitude: 0. };
        let origin = site.offset_to(&place.anchor.unwrap());
        assert!((0..3).all(|axis| (origin[axis] - place.origin[axis]).abs() < 1e-4), "{origin:?}");
        assert_eq!(place.source, Some(PlaceSource::Site));
        assert_survives(&scene);
    }
}

#[test]
fn a_conversion_without_numbers_is_not_applied() {
    let (scene, context) =
        placed(&site_with(r#"{"name":"EPSG:25832","mapConversion":{"eastings":"far"}}"#));
    assert!(codes(&context).contains(&"place-bad-conversion"));
    let place = scene.georeference;
    assert_eq!(place.crs.unwrap().parameter("mapConversion.eastings"), Some(&Value::from("far")));
    assert_eq!((place.map_conversion, place.source), (None, Some(PlaceSource::Site)));
}
