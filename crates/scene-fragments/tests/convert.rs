//! Scenes to Fragments and back.

use scene_core::{
    Anchor, Aspect, CompareOptions, Context, Crs, Geometry, Limits, Material, Mesh, Node, Property,
    Relation, Scene, Topology, Transform, Value, compare,
};
use scene_fragments::fragments::{self, Attribute, Builder, Model, Shape};

fn write(scene: &Scene, context: &mut Context) -> Model<'static> {
    let mut bytes = Vec::new();
    scene_fragments::write(scene, &mut bytes, &Default::default(), context).unwrap();
    let model = Model::from_bytes(bytes).unwrap();
    assert_eq!(model.validate(), []);
    model
}

fn read(model: &Model<'_>) -> Scene {
    scene_fragments::to_scene(model, &Default::default(), &mut Context::default()).unwrap()
}

fn assert_survives(scene: &Scene) -> Model<'static> {
    let (mut context, mut options) = (Context::default(), CompareOptions::default());
    options.exact = true;
    let model = write(scene, &mut context);
    assert_eq!(compare(scene, &read(&model), &options), []);
    assert_eq!(context.report.losses().count(), 0, "{}", context.report);
    model
}

fn element(name: &str) -> Node {
    Node::named(name).with_guid(name).with_category("IFCWALL")
}

fn house() -> Scene {
    read(&Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/house.frag")).unwrap())
}

#[test]
fn the_house_keeps_its_tree_instances_georeference_and_grid() {
    let scene = house();
    assert_eq!(scene.georeference.origin, [500_000., 40., -6_000_000.]);
    assert_eq!(scene.path(scene.find("East wall").unwrap()), "House/Ground floor/East wall");
    assert_eq!((scene.geometries().len(), scene.measure().lines), (3, 2));
    let model = assert_survives(&scene);
    assert_eq!((model.geometries().len(), model.categories()["IFCPROPERTYSET"]), (2, 2));
    let wall = model.items_in_category("IFCWALL").next().unwrap();
    let Shape::Shell(shell) = wall.samples().next().unwrap().geometry().shape() else { panic!() };
    assert_eq!(shell.profiles().len(), 10, "the faces around the window are whole again");
    assert_eq!(wall.related("ContainedInStructure").next(), wall.parent());
    assert_eq!(model.grids().next().unwrap().u_axes[0].tag.as_deref(), Some("A"));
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
fn generated_guids_are_distinct_and_outlast_other_changes() {
    let guids = |names: &[&str]| {
        let mut scene = Scene::new();
        names.iter().for_each(|&name| _ = scene.add_node(None, Node::named(name)));
        Vec::from_iter(
            write(&scene, &mut Context::default())
                .items()
                .map(|item| item.guid().unwrap().to_owned()),
        )
    };
    let (before, after) = (guids(&["bolt", "bolt"]), guids(&["nut", "bolt", "bolt"]));
    assert!(before[0] != before[1] && before[0].len() == 22 && before[0].as_bytes()[0] <= b'3');
    assert_eq!(before, after[1..]);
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
            attributes.iter().for_each(|own| builder.set_attribute(item, own.clone()).unwrap());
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
    let line = |own: &Property| {
        format!(
            "{}/{} {} {}",
            own.group,
            own.name,
            own.value.to_json(),
            own.unit.as_deref().unwrap_or("-")
        )
    };
    let expected = [
        r#"Material/Names ["Brick","Block"] -"#,
        "Material/LayerThicknesses [100.0,190.0] MILLIMETRE",
        r#"Classification/Uniformat "B2010" -"#,
        r#"Type/Category "IFCWALLTYPE" -"#,
        r#"Type/Name "Cavity" -"#,
        "Size/Width 290.0 MILLIMETRE",
    ];
    assert_eq!(Vec::from_iter(scene[scene.roots()[0]].properties.iter().map(line)), expected);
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
