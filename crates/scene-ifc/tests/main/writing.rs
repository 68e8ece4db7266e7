//! Scenes to IFC4, and back.

use scene_core::{
    Anchor, Aspect, CompareOptions, Crs, Geometry, Material, Mesh, Property, Relation, Topology,
    Transform, Value, compare,
};
use scene_ifc::{Model, WriteOptions};

use super::*;

/// The text of a scene, which must be valid, what that reads as, and the writer's report.
fn rewrite(scene: &Scene) -> (String, Scene, Report) {
    let (mut bytes, mut context) = (Vec::new(), Context::default());
    scene_ifc::write(scene, &mut bytes, &WriteOptions::default(), &mut context).unwrap();
    assert_eq!(Model::from_bytes(&bytes).unwrap().validate(), []);
    let back = read(&bytes).0;
    let mut options = CompareOptions::default();
    options.exact = true;
    for difference in compare(scene, &back, &options) {
        let is_named =
            context.report.entries().iter().any(|entry| entry.aspect == difference.aspect);
        assert!(is_named, "{difference} is not in\n{}", context.report);
    }
    (String::from_utf8(bytes).unwrap(), back, context.report)
}

fn with_properties(properties: Vec<Property>) -> Scene {
    let mut scene = Scene::new();
    let mut thing = Node::named("Thing").with_category("IFCDOOR");
    thing.properties = properties;
    scene.add_node(None, thing);
    scene
}

#[test]
fn the_house_comes_back_with_its_types_and_materials_as_entities() {
    let house = clean(HOUSE);
    let (text, back, report) = rewrite(&house);
    assert!(said(&report, "ifc-tree-made-up").is_empty());
    let changed: Vec<_> = compare(&house, &back, &CompareOptions::default())
        .into_iter()
        .filter(|it| it.aspect != Aspect::Property)
        .collect();
    assert_eq!(changed, []);
    for class in ["WALLTYPE", "MATERIALLAYERSET", "CLASSIFICATIONREFERENCE", "ELEMENTQUANTITY"] {
        assert_eq!(text.matches(&format!("=IFC{class}(")).count(), 1, "{class}");
    }
    let wall = node(&back, "South wall");
    assert_eq!(wall.property("Pset_WallCommon", "FireRating"), Some(&"EI60".into()));
    assert_eq!(
        wall.property("Material", "LayerThicknesses"),
        Some(&vec![0.12.into(), 0.08.into()].into())
    );
    assert_eq!(node(&back, "Front door").property("", "OverallWidth"), Some(&0.9.into()));
}

#[test]
fn a_plain_scene_gets_a_tree_and_maps_each_shape_once() {
    let mut scene = Scene::new();
    let cube = scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0, 2.0, 3.0]));
    let red = scene.add_material(Material::from_srgb([200, 10, 10, 128]));
    let line =
        scene.add_geometry(Geometry::new(Topology::Lines, vec![[0.0; 3], [1.0; 3]], vec![0, 1]));
    let turn = Transform::from_translation([5.0, 1.0, 2.0])
        * Transform::from_rotation([1.0, 2.0, 3.0], 0.7);
    let group = scene.add_node(None, Node::named("Group").with_transform(turn));
    let parts = [("Plain", [1.0; 3]), ("Large", [2.0; 3]), ("Mirrored", [-1.0, 1.0, 1.0])].map(
        |(name, scale)| {
            let part =
                Node::named(name).with_transform(Transform::from_scale(scale)).with_guid("same");
            scene.add_node(Some(group), part.with_mesh(Mesh::new(cube).with_material(red)))
        },
    );
    scene.add_node(None, Node::named("Line").with_mesh(Mesh::new(line)));
    scene.relations.push(Relation::new("Feeds", parts[0], parts[1]));
    let (text, back, report) = rewrite(&scene);
    assert_eq!(back.path(back.find("Large").unwrap()), "Project/Site/Building/Storey/Group/Large");
    assert_eq!(node(&back, "Large").category.as_deref(), Some("IFCBUILDINGELEMENTPROXY"));
    assert_eq!(node(&back, "Large").property("", "OriginalGuid"), Some(&"same".into()));
    assert_eq!(text.matches("=IFCTRIANGULATEDFACESET").count(), 1);
    assert!(!report.entries().iter().any(|entry| entry.kind.is_loss()), "{report}");
    for name in ["Plain", "Large", "Mirrored", "Line"] {
        assert_box(corners(&back, name), corners(&scene, name));
    }
    assert_near(measure(&back, "Mirrored").volume, 6.0, 1e-6);
    assert_eq!(
        back[node(&back, "Plain").meshes[0].material.unwrap()].to_srgb(),
        [200, 10, 10, 128]
    );
    assert_eq!(&*back.relations[0].name, "Feeds");
}

#[test]
fn text_stays_text() {
    let texts = [
        "');#1=IFCWALL(",
        r"C:\S\'",
        r"\X2\00FC\X0\",
        "line\nbreak\ttab",
        "Tür 門 🚪",
        "/* */",
        "",
    ];
    let properties: Vec<_> = texts
        .iter()
        .map(|&text| Property::new(format!("{text}."), text, text).with_source_type("IFCLABEL"))
        .collect();
    let mut scene = with_properties(properties.clone());
    scene.name = Some(texts.concat());
    let (text, back, _) = rewrite(&scene);
    assert!(text.is_ascii());
    assert_eq!((&node(&back, "Thing").properties, &back.name), (&properties, &scene.name));
}

#[test]
fn values_keep_their_types_and_units() {
    let typed = |name: &str, value: Value, kind: &str| {
        Property::new("Set", name, value).with_source_type(kind)
    };
    let properties = vec![
        typed("Tiny", 1.25e-30.into(), "IFCREAL"),
        typed("Huge", 1e300.into(), "IFCREAL"),
        typed("Whole", i64::MIN.into(), "IFCINTEGER"),
        typed("Width", 900.0.into(), "IFCPOSITIVELENGTHMEASURE").with_unit("MILLIMETRE"),
        typed("Span", 12.0.into(), "IFCLENGTHMEASURE").with_unit("FOOT"),
        typed("Flow", 2.5.into(), "IFCREAL").with_unit("l/s"),
        typed("List", vec![1.into(), 2.into()].into(), "IFCINTEGER"),
        Property::new("Set", "Day", Value::Date("2026-03-01".into())),
        Property::new("Set", "Nothing", Value::Null),
        Property::new("", "Supplier", "Oak & Co").with_source_type("IFCLABEL"),
    ];
    let (_, back, _) = rewrite(&with_properties(properties.clone()));
    assert_eq!(node(&back, "Thing").properties, properties);
}

#[test]
fn what_ifc_forbids_is_restated() {
    let (text, back, report) = rewrite(&with_properties(vec![
        Property::new("Set", "Odd", f64::NAN),
        Property::new("Set", "Odd", -1.0).with_source_type("IFCPOSITIVERATIOMEASURE"),
        Property::new("Set", "Unitless", 900.0).with_source_type("IFCLENGTHMEASURE"),
        Property::new("", "PredefinedType", "PORTCULLIS"),
    ]));
    assert!(
        text.contains("'Odd (2)',$,IFCREAL(-1.)") && text.contains("'Unitless',$,IFCREAL(900.),$")
    );
    assert_eq!(node(&back, "Thing").property("", "PredefinedType"), Some(&"PORTCULLIS".into()));
    assert!(
        !said(&report, "ifc-value-as-text").is_empty()
            && !said(&report, "ifc-name-repeated").is_empty()
    );
}

#[test]
fn the_georeference_becomes_a_map_conversion_and_a_site() {
    let mut scene = with_properties(Vec::new());
    scene.georeference.origin = [500_000.0, 50.0, -5_700_000.0];
    scene.georeference.crs = Some(Crs::named("EPSG:25832"));
    scene.georeference.anchor = Some(Anchor { longitude: -9.5, latitude: 51.2625, altitude: 50.0 });
    let (text, back, _) = rewrite(&scene);
    assert!(
        text.contains(",500000.,5700000.,50.,1.,0.,1.);")
            && text.contains("(51,15,45,0),(-9,-30,0,0),50.")
    );
    assert_eq!(back.georeference, scene.georeference);
}

#[test]
fn a_zipped_file_reads_as_the_plain_one() {
    let (house, mut options) = (clean(HOUSE), WriteOptions::default());
    options.zip = true;
    let mut bytes = Vec::new();
    scene_ifc::write(&house, &mut bytes, &options, &mut Context::default()).unwrap();
    assert!(bytes.starts_with(b"PK") && read(bytes).0 == rewrite(&house).1);
}
