//! The place on Earth, read and written.

use scene_core::{Anchor, Context, Operation, PlaceSource, Scene, SetAnchor, SetHeading};

use crate::{block, guid, read, thing};

/// A block of 4 × 2 × 3 m at the zero, on a site, with these records too.
fn site(records: &str) -> String {
    let site = format!(
        "#30=IFCSITE('{}',$,'Site',$,$,#6,$,$,.ELEMENT.,(51,30,0),(9,0,0),7.,$,$);",
        guid(30)
    );
    thing(&(block(100, [0.0; 3], [4.0, 2.0, 3.0]) + &site + records))
}

fn written(scene: &Scene) -> String {
    let mut bytes = Vec::new();
    scene_ifc::write(scene, &mut bytes, &Default::default(), &mut Context::default()).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The file as another program would save it, so that only IFC's own entities say where it is.
fn resaved(text: &str) -> String {
    let start = text.find("FILE_NAME").unwrap();
    format!("{}{}", &text[..start], &text[text.find("FILE_SCHEMA").unwrap()..])
}

#[test]
fn a_turned_site_keeps_its_corners_on_the_map() {
    let turned = site(
        "#40=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#9);\
         #41=IFCMAPCONVERSION(#3,#40,500000.,5700000.,50.,3.,4.,0.9996);",
    );
    let text = written(&read(&turned).0);
    for file in [turned, resaved(&text), text] {
        let scene = read(file).0;
        let corner = scene.bounds().unwrap().max;
        let [east, height, south] = scene.georeference.to_world().apply(corner);
        // The top corner at IFC's (4, 0, 3), turned by the angle of a 3-4-5 triangle.
        let error = [east - 500_002.399_04, -south - 5_700_003.198_72, height - 52.9988];
        assert!(error.iter().all(|part| part.abs() < 1e-6), "{error:?}");
    }
}

#[test]
fn the_site_and_true_north_place_a_model_without_a_map() {
    let north = site("#40=IFCDIRECTION((1.,1.));").replace("1.E-05,#2,$)", "1.E-05,#2,#40)");
    let place = read(north).0.georeference;
    assert_eq!(place.anchor, Some(Anchor { longitude: 9.0, latitude: 51.5, altitude: 7.0 }));
    assert_eq!((place.heading, place.source), (Some(-45.0), Some(PlaceSource::Site)));
}

#[test]
fn a_place_given_by_hand_replaces_the_sites() {
    let (mut scene, mut context) = (read(site("")).0, Context::default());
    let anchor = Anchor { longitude: -0.25, latitude: -33.5, altitude: 120.0 };
    SetAnchor(anchor).apply(&mut scene, &mut context).unwrap();
    SetHeading(30.0).apply(&mut scene, &mut context).unwrap();
    let place = read(resaved(&written(&scene))).0.georeference;
    assert_eq!(place.anchor, Some(anchor));
    assert!((place.heading.unwrap() - 30.0).abs() < 1e-9);
}

#[test]
fn a_rigid_operation_to_the_globe_wins_over_the_site() {
    let records = "#40=IFCGEOGRAPHICCRS('EPSG:4258',$,$,$,$,$);\
         #41=IFCRIGIDOPERATION(#3,#40,IFCPLANEANGLEMEASURE(14.5),IFCPLANEANGLEMEASURE(46.25),475.);";
    let place = read(site(records).replace("'IFC4'", "'IFC4X3'")).0.georeference;
    assert_eq!(place.anchor, Some(Anchor { longitude: 14.5, latitude: 46.25, altitude: 475.0 }));
}
