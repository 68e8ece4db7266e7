//! Map projections against PROJ, and placing through them.

use scene_ops::projection::{self, Error, Locate, SetCrs, System};
use scene_ops::scene_core::{
    Anchor, Context, Crs, Geometry, MapConversion, Mesh, Move, Node, Operation, PlaceSource,
    Property, Report, Scene, SetAnchor, SetHeading, Value,
};

/// From PROJ 9.5.1: the EPSG code, an easting and northing in the system's unit, their longitude
/// and latitude, and from `Geod` the bearing of grid north and the scale along it.
type Point = (u32, [f64; 2], [f64; 2], f64, f64);
const PROJ: [Point; 14] = [
    // Transverse Mercator, north and south.
    (25832, [645921., 5930146.], [11.199998991, 53.499998044], 1.7688, 0.999861),
    (32632, [353411., 5118024.], [7.100004266, 46.200001509], -1.3716, 0.999864),
    (32756, [333569., 6247473.], [151.200000574, -33.900003046], 1.0042, 0.999941),
    (7855, [320399., 5814415.], [144.960004663, -37.799999026], 1.2507, 0.999997),
    (27700, [325785., 673636.], [-3.189996017, 55.950002122], -0.9862, 0.999698),
    // The same, with northing first.
    (2180, [636640., 483432.], [20.999993088, 52.199998311], 1.5805, 0.999529),
    (31467, [3458451., 5440465.], [8.429999309, 49.100001753], -0.4304, 1.000023),
    (2193, [1749023., 5426411.], [174.779999638, -41.300001459], -1.1750, 0.999873),
    // Lambert conics, the second in US survey feet.
    (2154, [355732., 6687667.], [-1.550001203, 47.200000196], -3.3015, 0.999122),
    (2263, [989791., 212523.], [-73.980001650, 40.750001320], 0.0131, 0.999996),
    // Oblique stereographic, oblique Mercator, equal area, and the web's Mercator.
    (28992, [121819., 487014.], [4.899994616, 52.370002125], -0.3852, 0.999921),
    (2056, [2683186., 1247157.], [8.539996275, 47.370002348], 0.8042, 1.000035),
    (3035, [5142478., 4208976.], [24.900001764, 60.199997736], 12.7011, 0.998795),
    (3857, [261601., 6249448.], [2.350001766, 48.850001461], 0.0000, 1.521221),
];

fn system(code: u32) -> System {
    System::new(&Crs::named(format!("EPSG:{code}"))).unwrap()
}

fn metres_between(found: Anchor, [longitude, latitude]: [f64; 2]) -> f64 {
    let [east, _, south] = found.offset_to(&Anchor { longitude, latitude, ..found });
    east.hypot(south)
}

fn codes(report: &Report) -> Vec<&str> {
    report.entries().iter().map(|entry| &*entry.code).collect()
}

fn hut() -> Scene {
    let mut scene = Scene::new();
    let block = Mesh::new(scene.add_geometry(Geometry::cuboid([0.; 3], [40., 3., 20.])));
    scene.add_node(None, Node::named("hut").with_mesh(block));
    scene
}

fn hut_on(code: u32, [east, north]: [f64; 2], rotation: f64) -> Scene {
    let mut scene = hut();
    scene.georeference.crs = Some(Crs::named(format!("EPSG:{code}")));
    scene.georeference.set_map_conversion(MapConversion::new([east, 50., -north], rotation, 1.));
    scene.georeference.source = Some(PlaceSource::MapConversion);
    scene
}

fn add_site(scene: &mut Scene, latitude: [i64; 3], longitude: [i64; 3]) {
    let angle = |name, parts: [i64; 3]| Property::new("", name, parts.map(Value::from).to_vec());
    let site =
        Node::default().with_category("IFCSITE").with_property(angle("RefLatitude", latitude));
    scene.add_node(None, site.with_property(angle("RefLongitude", longitude)));
}

fn apply(scene: &mut Scene, operations: &[&dyn Operation]) -> Report {
    let mut context = Context::default();
    operations.iter().for_each(|operation| operation.apply(scene, &mut context).unwrap());
    context.report
}

#[test]
fn points_agree_with_proj_within_five_centimetres_both_ways() {
    for (code, position, globe @ [longitude, latitude], convergence, scale_factor) in PROJ {
        let system = system(code);
        let position = position.map(|part| part * system.unit());
        let found = system.to_globe(position).unwrap();
        assert!(metres_between(found, globe) < 0.05, "{code}: {}", metres_between(found, globe));
        let back = system.to_map(&Anchor { longitude, latitude, altitude: 0. }).unwrap();
        assert!((back[0] - position[0]).hypot(back[1] - position[1]) < 0.05, "{code}: {back:?}");
        let grid = system.grid_at(position).unwrap();
        assert!((grid.convergence - convergence).abs() < 2e-4, "{code}: {grid:?}");
        assert!((grid.scale_factor - scale_factor).abs() < 2e-6, "{code}: {grid:?}");
        assert_eq!(system.distance_outside(&found), 0., "{code}");
    }
}

#[test]
fn a_system_is_known_by_any_spelling_of_its_code() {
    let names = [
        "epsg 25832",
        "25832",
        "urn:ogc:def:crs:EPSG::25832",
        "EPSG:25832+7837",
        "def/crs/EPSG/0/25832",
    ];
    assert!(names.iter().all(|&name| Crs::named(name).epsg_code() == Some(25832)));
    let error = |name| System::new(&Crs::named(name)).unwrap_err();
    assert!(matches!(error("EPSG:4326"), Error::NotAMap(_)));
    assert!(
        ["", "local grid", "EPSG:99999"]
            .map(error)
            .iter()
            .all(|it| matches!(it, Error::UnknownSystem(_)))
    );
}

#[test]
fn a_turned_model_has_its_corners_where_its_map_has_them() {
    let (code, position, globe, convergence, _) = PROJ[0];
    let mut scene = hut_on(code, position, 30.);
    assert_eq!(codes(&apply(&mut scene, &[&Locate])), ["map-heights"]);
    let place = &scene.georeference;
    let anchor = place.anchor.unwrap();
    assert!(metres_between(anchor, globe) < 0.05 && anchor.altitude == 50.);
    assert!((place.heading.unwrap() - (convergence - 30.)).abs() < 2e-4);
    let corner = [40., 0., 20.];
    let [east, _, south] = place.to_world().apply(corner);
    let by_map = anchor
        .offset_to(&Anchor { altitude: 50., ..system(code).to_globe([east, -south]).unwrap() });
    let by_heading = place.to_compass().apply(corner);
    assert!((0..3).all(|axis| (by_map[axis] - by_heading[axis]).abs() < 0.01), "{by_map:?}");
}

#[test]
fn an_anchor_and_a_heading_give_a_map_conversion() {
    let (code, [east, north], [longitude, latitude], convergence, scale_factor) = PROJ[8];
    let mut scene = hut();
    let anchor = SetAnchor(Anchor { longitude, latitude, altitude: 12. });
    apply(&mut scene, &[&anchor, &SetHeading(10.), &SetCrs(format!("EPSG:{code}")), &Locate]);
    let MapConversion { position: [x, y, z], rotation, scale, .. } =
        scene.georeference.map_conversion.unwrap();
    assert!((x - east).hypot(z + north) < 0.05 && y == 12.);
    assert!((rotation - (convergence - 10.)).abs() < 2e-4 && (scale - scale_factor).abs() < 2e-6);
    assert_eq!(
        (scene.georeference.anchor, scene.georeference.heading),
        (Some(anchor.0), Some(10.))
    );
}

#[test]
fn a_heading_turns_a_model_on_its_map() {
    let (code, position, _, convergence, _) = PROJ[0];
    let mut scene = hut_on(code, position, 30.);
    apply(&mut scene, &[&SetHeading(0.), &Locate]);
    assert!((scene.georeference.map_conversion.unwrap().rotation - convergence).abs() < 2e-4);
    assert_eq!(scene.georeference.origin, [position[0], 50., -position[1]]);
}

#[test]
fn a_model_in_map_coordinates_gets_an_anchor_only_if_its_origin_may_come_to_it() {
    let (code, [east, north], globe, ..) = PROJ[2];
    let mut scene = hut();
    apply(&mut scene, &[&Move([east, 0., -north]), &SetCrs(code.to_string()), &Locate]);
    assert!(scene.georeference.anchor.is_none());
    projection::locate(&mut scene, true, &mut Report::default());
    assert!(metres_between(scene.georeference.anchor.unwrap(), globe) < 0.05);
    assert_eq!(scene.bounds(), hut().bounds());
}

#[test]
fn survey_feet_that_are_called_feet_are_the_systems() {
    const FOOT: f64 = 0.3048;
    let (code, position, globe, ..) = PROJ[9];
    let mut scene = hut_on(code, position.map(|part| part * FOOT), 0.);
    scene.georeference.map_conversion.as_mut().unwrap().unit = FOOT;
    apply(&mut scene, &[&Locate]);
    assert!(metres_between(scene.georeference.anchor.unwrap(), globe) < 0.05);
}

#[test]
fn what_cannot_be_exact_says_how_far_off_it_may_be() {
    let cases = [
        (26718, [586073., 4511294.], "map-datum-grid", "20 m"),
        (28992, [121819., 487014.], "map-datum-shifted", "metres"),
        (7415, [121819., 487014.], "map-vertical-datum", "110 m"),
        (2000, [300000., 2010000.], "map-datum-unknown", "kilometre"),
        (99999, [1e5, 1e5], "map-unknown-system", "anywhere"),
        (25832, [5700000., 500000.], "map-outside-area", "swapped, they would fit"),
        (2263, [64777., 301689.], "map-outside-area", "km outside"),
    ];
    for (code, position, expected, words) in cases {
        let report = apply(&mut hut_on(code, position, 0.), &[&Locate]);
        let entry = report.entries().iter().find(|entry| entry.code == expected);
        assert!(entry.is_some_and(|entry| entry.to_string().contains(words)), "{code}: {report}");
    }
    // PROJ has the same shift where it lacks the grids.
    let found = system(26718).to_globe([586073., 4511294.]).unwrap();
    assert!(metres_between(found, [-73.980004757, 40.750001887]) < 0.05);
}

#[test]
fn a_site_is_held_to_its_own_precision_and_stands_in_for_an_unknown_map() {
    let located = |code, latitude| {
        let mut scene = hut_on(code, [500_000., 5_700_000.], 0.);
        add_site(&mut scene, latitude, [9, 0, 0]);
        let report = apply(&mut scene, &[&Locate]);
        (
            scene.georeference.anchor.unwrap().latitude,
            codes(&report).contains(&"map-site-disagrees"),
        )
    };
    for (latitude, disagrees) in [([51, 30, 0], false), ([51, 27, 4], false), ([51, 30, 1], true)] {
        let (found, warns) = located(25832, latitude);
        assert!((found - 51.451_182_2).abs() < 1e-7 && warns == disagrees, "{latitude:?}");
    }
    assert_eq!(located(99999, [51, 30, 0]), (51.5, false));
}

#[test]
fn true_north_is_held_against_the_map_conversion() {
    for (north, warns) in [([0.5, 0.866], false), ([-0.5, 0.866], true)] {
        let mut scene = hut_on(25832, [500_000., 5_700_000.], 30.);
        scene.properties.push(Property::new("", "trueNorth", north.map(Value::from).to_vec()));
        assert_eq!(codes(&apply(&mut scene, &[&Locate])).contains(&"map-north-disagrees"), warns);
    }
}

#[test]
fn models_line_up_across_systems_and_anchors() {
    // The second hut's zero and its corner 40 m east, from zone 33 into zone 32, by PROJ.
    let (zero, corner) = ([707411.5630, 5709934.8483], [707451.4284, 5709938.1240]);
    let mut anchored = hut();
    apply(
        &mut anchored,
        &[&SetAnchor(Anchor { longitude: 11.9885538948, latitude: 51.5024319181, altitude: 50. })],
    );
    for (mut other, is_turned) in
        [(hut_on(25833, [291_000., 5_710_000.], 0.), true), (anchored, false)]
    {
        let (mut site, mut report) = (Scene::new(), Report::default());
        site.merge(hut_on(25832, [708_000., 5_710_000.], 20.), "first", &mut report);
        projection::line_up(&site, &mut other, "second", &mut report);
        let root = site.merge(other, "second", &mut report);
        let to_world = site.georeference.to_world() * site[root].transform;
        let is_at = |point, [east, north]: [f64; 2]| {
            let [x, y, z] = to_world.apply(point);
            (x - east).hypot(z + north).hypot(y - 50.) < 0.001
        };
        assert!(is_at([0.; 3], zero) && is_at([40., 0., 0.], corner) == is_turned);
        assert_eq!(codes(&report), ["map-heights", "map-reprojected"]);
    }
}
