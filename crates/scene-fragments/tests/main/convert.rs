//! Scenes to Fragments and back.

use scene_core::{
    Anchor, Aspect, Context, Crs, Geometry, Limits, Material, Mesh, Node, Property, Relation,
    Scene, Topology, Transform, Value,
};
use scene_fragments::fragments::{self, Attribute, Builder, Model, Shape};

use crate::{assert_survives, element, lines, open, read, write};

fn house() -> Scene {
    read(&open("house.frag"))
}

#[test]
fn the_house_keeps_its_tree_instances_georeference_and_grid() {
    let scene = house();
    assert_eq!(scene.georeference.origin, [500_000., 40., -6_000_000.]);
    assert_eq!(scene.path(scene.find("East wall").unwrap()), "House/Ground floor/East wall");
    assert_eq!((scene.geometries().len(), scene.measure().lines), (3, 2));
    let model = assert_survives(&scene);
    assert_eq!(
        (model.geometries().len(), model.categories()),
        (2, open("house.frag").categories())
    );
    let wall = model.items_in_category("IFCWALL").next().unwrap();
    let Shape::Shell(shell) = wall.samples().next().unwrap().geometry().shape() else { panic!() };
    assert_eq!(shell.profiles().len(), 10, "the faces around the window are whole again");
    assert_eq!(wall.related("ContainedInStructure").next(), wall.parent());
    assert_eq!(model.grids().next().unwrap().u_axes[0].tag.as_deref(), Some("A"));
}

#[test]
fn equal_sets_of_a_scene_without_definitions_are_written_once() {
    let mut scene = Scene::new();
    for (name, rating) in [("first", 30), ("second", 30), ("third", 60)] {
        scene
            .add_node(None, element(name).with_property(Property::new("Common", "Rating", rating)));
    }
    assert_eq!(assert_survives(&scene).categories()["IFCPROPERTYSET"], 2);
}

#[test]
fn a_grid_follows_its_node_and_bare_lines_become_an_alignment() {
    let mut scene = house();
    scene.transform_roots(&Transform::from_translation([10., 0., 0.]));
    let points = vec![[0., 0., 0.], [1., 0., 0.], [2., 0., 1.]];
    let lines = scene.add_geometry(Geometry::new(Topology::Lines, points, vec![0, 1, 1, 2]));
    scene.add_node(
        None,
        Node::default().with_category("ThatOpenAlignment").with_mesh(Mesh::new(lines)),
    );
    let model = write(&scene, &mut Context::default());
    let grid = model.grids().next().unwrap();
    assert_eq!((grid.transform[12], grid.u_axes[0].tag.as_deref()), (10.0, Some("A")));
    assert_eq!(
        model.alignments().next().unwrap().absolute[0].points,
        [[0., 0., 0.], [1., 0., 0.], [2., 0., 1.]]
    );
}

#[test]
fn the_lines_of_an_ifc_grid_become_a_grid_item() {
    let mut scene = Scene::new();
    let mut node = element("grid").with_category("IFCGRID");
    node.source_id = Some(70);
    for (tag, end) in [("A", [5., 0., 0.]), ("1", [0., 0., -4.])] {
        let mut axis = Geometry::new(Topology::Lines, vec![[0.; 3], end], vec![0, 1]);
        axis.name = Some(tag.into());
        node.meshes.push(Mesh::new(scene.add_geometry(axis)));
    }
    scene.add_node(None, node.with_transform(Transform::from_translation([0., 3., 0.])));
    let mut context = Context::default();
    let model = write(&scene, &mut context);
    let grid = model.grids().next().unwrap();
    assert_eq!((grid.id, grid.u_axes[0].tag.as_deref()), (70, Some("A")));
    assert_eq!(grid.v_axes[0].points, [[0.; 3], [0., 4., 0.]]);
    assert_eq!((read(&model).bounds(), context.report.losses().count()), (scene.bounds(), 0));
}

#[test]
fn mirrors_are_baked_and_a_far_model_is_stored_near_the_origin() {
    let mut scene = Scene::new();
    let block = Mesh::new(scene.add_geometry(Geometry::cuboid([0.; 3], [1., 2., 3.])))
        .with_material(scene.add_material(Material::from_color([0.214_041, 0., 1., 0.4])));
    let far = Transform::from_translation([500_000., 0., -6_000_000.]);
    let turn = Transform::from_rotation([1., 2., 3.], 0.7);
    scene.add_node(
        None,
        element("far part")
            .with_transform(turn)
            .with_mesh(block.with_transform(turn.inverse().unwrap() * far)),
    );
    for name in ["mirrored", "again"] {
        scene.add_node(
            None,
            element(name)
                .with_transform(far * Transform::from_scale([-2., 1., 1.]))
                .with_mesh(block),
        );
    }
    scene.add_node(None, element("marker").with_transform(far));
    let model = assert_survives(&scene);
    assert_eq!(
        (model.geometries().len(), model.coordinates().position),
        (2, [-500_000., 0., 6_000_000.])
    );
    assert!(matches!(model.samples().next().unwrap().material().color, [127 | 128, 0, 255, 102]));
    assert!((read(&model).measure().volume - 30.0).abs() < 1e-3);
}

#[test]
fn properties_of_every_kind_relations_and_the_models_own_data_survive() {
    let list = Value::List(vec![1.into(), "two".into(), Value::Null]);
    let mut node = element("wall");
    node.properties = vec![
        Property::new("", "Tag", "W-1").with_source_type("IFCIDENTIFIER"),
        Property::new("", "Tag", "repeated"),
        Property::new("", "Name", 7),
        Property::new("", "_guid", 3.0).with_unit("kg"),
        Property::new("Qto_WallBaseQuantities", "Length", 4.0)
            .with_source_type("IFCLENGTHMEASURE")
            .with_unit("m"),
        Property::new("日付", "at", Value::Timestamp("2026-07-27T03:08:08Z".into())),
        Property::new("日付", "on", Value::Date("2026-07-27".into())),
        Property::new("日付", "list", list.clone()),
        Property::new("日付", "list", list),
    ];
    let mut scene = Scene::new();
    let (wall, door) = (scene.add_node(None, node), scene.add_node(None, element("door")));
    scene.relations =
        vec![Relation::new("FillsVoids", door, wall), Relation::new("IsDefinedBy", door, wall)];
    scene.properties =
        vec![Property::new("", "schema", "IFC4"), Property::new("file", "size", 2).with_unit("MB")];
    scene.georeference.anchor = Some(Anchor { longitude: 9.0, latitude: 54.1, altitude: 3.0 });
    let mut crs = Crs::named("EPSG:25832");
    crs.parameters.push(("mapConversion.eastings".into(), 500_000.5.into()));
    scene.georeference.crs = Some(crs);
    let model = assert_survives(&scene);
    assert_eq!(model.categories()["IFCQUANTITYLENGTH"], 1);
    assert_eq!(model.crs().unwrap().map_conversion.unwrap().eastings, Some(500_000.5));
    assert_eq!(model.metadata().unwrap().get("schema"), Some(&"IFC4".into()));
}

#[test]
fn what_fragments_cannot_hold_is_reported() {
    let mut scene = Scene::new();
    let block = scene.add_geometry(Geometry::cuboid([0.; 3], [1.; 3]));
    let points = scene.add_geometry(Geometry::new(Topology::Points, vec![[0.; 3]], vec![0]));
    let node = element("part").with_property(Property::new("", "mass", f64::NAN));
    scene.add_node(
        None,
        node.with_mesh(Mesh::new(points)).with_mesh(Mesh::new(block).with_level(1)),
    );
    let mut context = Context::default();
    write(&scene, &mut context);
    let aspects = Vec::from_iter(context.report.losses().map(|entry| entry.aspect));
    assert_eq!(aspects, [Aspect::Property, Aspect::Geometry, Aspect::LevelOfDetail]);
}

#[test]
fn the_type_layers_classification_and_units_become_properties() {
    let mut builder = Builder::new();
    let mut add =
        |owner: Option<(fragments::LocalId, &str)>, category, attributes: &[Attribute<'_>]| {
            let item = builder.add_item(category);
            attributes.iter().for_each(|value| builder.set_attribute(item, value.clone()).unwrap());
            match owner {
                Some((owner, relation)) => builder.add_relation(owner, relation, item).unwrap(),
                None => builder.set_parent(item, None).unwrap(),
            }
            item
        };
    let name = |name| Attribute::new("Name", name);
    let wall = add(None, "IFCWALL", &[name("wall")]);
    let units = add(Some((wall, "UnitsInContext")), "IFCUNITASSIGNMENT", &[]);
    add(
        Some((units, "Units")),
        "IFCSIUNIT",
        &[
            name("METRE"),
            Attribute::new("Prefix", "MILLI"),
            Attribute::new("UnitType", "LENGTHUNIT"),
        ],
    );
    let kind = add(Some((wall, "IsDefinedBy")), "IFCWALLTYPE", &[name("Cavity")]);
    let set = add(Some((kind, "HasPropertySets")), "IFCPROPERTYSET", &[name("Size")]);
    let width = Attribute::new("NominalValue", 290).with_type("IFCPOSITIVELENGTHMEASURE");
    add(Some((set, "HasProperties")), "IFCPROPERTYSINGLEVALUE", &[name("Width"), width]);
    let layers = add(Some((wall, "HasAssociations")), "IFCMATERIALLAYERSET", &[]);
    for (material, thickness) in [("Brick", 100), ("Block", 190)] {
        let layer = add(
            Some((layers, "MaterialLayers")),
            "IFCMATERIALLAYER",
            &[Attribute::new("LayerThickness", thickness)],
        );
        add(Some((layer, "Material")), "IFCMATERIAL", &[name(material)]);
    }
    let code = add(
        Some((wall, "HasAssociations")),
        "IFCCLASSIFICATIONREFERENCE",
        &[Attribute::new("Identification", "B2010")],
    );
    add(Some((code, "ReferencedSource")), "IFCCLASSIFICATION", &[name("Uniformat")]);

    let scene = read(&Model::from_bytes(builder.to_bytes().unwrap()).unwrap());
    let expected = [
        r#"Material/Names ["Brick","Block"] -"#,
        "Material/LayerThicknesses [100.0,190.0] MILLIMETRE",
        r#"Classification/Uniformat "B2010" -"#,
        r#"Type/Category "IFCWALLTYPE" -"#,
        r#"Type/Name "Cavity" -"#,
        "Size/Width 290.0 MILLIMETRE",
    ];
    assert_eq!(lines(&scene[scene.roots()[0]]), expected);
}

#[test]
fn one_set_that_every_element_shares_cannot_expand_without_limit() {
    let mut builder = Builder::new();
    let first = builder.add_item("IFCWALL");
    let set = builder
        .add_property_set(first, "Set", (0..300).map(|at| Attribute::new(at.to_string(), at)))
        .unwrap();
    for _ in 0..300 {
        let wall = builder.add_item("IFCWALL");
        builder.set_parent(wall, None).and(builder.attach_property_set(wall, set)).unwrap();
    }
    let mut context = Context::default();
    context.limits = Limits::untrusted();
    context.limits.max_items = 5000;
    let error =
        scene_fragments::read(&builder.to_bytes().unwrap(), &Default::default(), &mut context)
            .unwrap_err();
    assert!(
        error.to_string().starts_with("the number of properties of all elements exceeds"),
        "{error}"
    );
}
