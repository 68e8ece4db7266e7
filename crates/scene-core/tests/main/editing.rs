//! Changing a scene: its tree, its origin, its definitions and its colours.

use scene_core::{
    Anchor, Definition, DefinitionKind, FlatColors, Geometry, Limits, Link, Material, Mesh, Node,
    Property, PropertyEdit, Relation, Report, Scene, Transform, VertexAttribute,
};

fn at(translation: [f64; 3]) -> Transform {
    Transform::from_translation(translation)
}

/// Two storeys, 3 m apart, with a unit cube each. Only the upper cube has a type, made of oak.
fn house() -> Scene {
    let mut scene = Scene::new();
    let cube = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3])));
    let oak = scene.add_definition(Definition::new(DefinitionKind::Material).with_name("oak"));
    let make = Definition::new(DefinitionKind::Type).with_link(Link::new("HasAssociations", oak));
    let make = scene.add_definition(make);
    let lower = scene.add_node(None, Node::named("lower"));
    let desk = scene.add_node(Some(lower), Node::named("desk").with_mesh(cube));
    let upper = scene.add_node(None, Node::named("upper").with_transform(at([0.0, 3.0, 0.0])));
    let bed = Node::named("bed").with_mesh(cube).with_link(Link::new("IsDefinedBy", make));
    let bed = scene.add_node(Some(upper), bed);
    scene.relations.push(Relation::new("Below", desk, bed));
    scene
}

#[test]
fn a_reparented_node_stays_where_it_is() {
    let mut scene = house();
    let [desk, bed] = ["desk", "bed"].map(|name| scene.find(name).unwrap());
    let desk = scene.reparent(desk, Some(bed)).unwrap().get(desk).unwrap();
    assert_eq!(scene.path(desk), "upper/bed/desk");
    assert_eq!(scene.relations[0].from, desk);
    assert_eq!(scene.measure_node(desk).unwrap().bounds.unwrap().max, [1.0; 3]);
    let upper = scene.find("upper").unwrap();
    assert_eq!(scene.measure_node(upper).unwrap().area, 0.0);
    assert_eq!(scene.measure_subtree(upper).unwrap().area, 12.0);

    let unchanged = scene.clone();
    assert!(scene.reparent(upper, Some(desk)).is_err());
    assert_eq!(scene, unchanged);
    assert!(Scene::new().reparent(desk, None).is_err() && Scene::new().remove([desk]).is_err());
}

#[test]
fn definitions_stay_as_long_as_a_node_leads_to_them() {
    for (removed, definitions) in [("lower", 2), ("upper", 0)] {
        let mut scene = house();
        scene.remove(scene.find(removed)).unwrap();
        assert_eq!((scene.nodes().len(), scene.relations.len()), (2, 0));
        assert_eq!(scene.definitions().len(), definitions);
    }
    let mut twice = house();
    twice.graft(None, house());
    twice.remove(twice.find("upper")).unwrap();
    let make = &twice[twice[twice.find("bed").unwrap()].links[0].to];
    assert_eq!(twice[make.links[0].to].name.as_deref(), Some("oak"));
    assert_eq!(twice.definitions().len(), 2);
}

#[test]
fn an_origin_at_the_model_leaves_no_large_number() {
    let site = [3_412_345.0, 5_123_456.0, -881_234.0];
    let turn = Transform::from_rotation([0.0, 1.0, 0.0], 0.5);
    let mut scene = Scene::new();
    let near = scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3]));
    let far = Geometry::cuboid(site.map(|part| part as f32), site.map(|part| part as f32 + 2.0));
    let far = scene.add_geometry(far);
    let root = scene.add_node(None, Node::named("root").with_mesh(Mesh::new(far)));
    let group = scene.add_node(Some(root), Node::named("group").with_transform(turn));
    let placed = turn.inverse().unwrap() * at(site) * at([-0.25; 3]);
    scene.add_node(Some(group), Node::default().with_transform(placed).with_mesh(Mesh::new(near)));

    scene.move_origin(site);
    let bounds = scene.bounds().unwrap();
    assert!(bounds.distance(&scene_core::Bounds { min: [-0.25; 3], max: [2.0; 3] }) < 1e-8);
    let transforms = scene.nodes().flat_map(|(_, node)| {
        node.meshes.iter().map(|mesh| mesh.transform).chain([node.transform])
    });
    assert!(transforms.flat_map(|transform| transform.translation).all(|part| part.abs() < 3.0));
    let positions = scene.geometries().flat_map(|(_, geometry)| geometry.positions.as_flattened());
    assert!(positions.into_iter().all(|part| part.abs() < 3.0));
}

#[test]
fn the_anchor_moves_with_the_origin() {
    let mut scene = house();
    scene.georeference.anchor = Some(Anchor { longitude: 0.0, latitude: 0.0, altitude: 10.0 });
    // At the equator a degree is 111.319 km along it and 110.574 km across it.
    scene.move_origin([111.319, 5.0, -110.574]);
    let Anchor { longitude, latitude, altitude } = scene.georeference.anchor.unwrap();
    assert!((longitude - 0.001).abs() < 1e-8 && (latitude - 0.001).abs() < 1e-8);
    assert!((altitude - 15.0).abs() < 0.005, "{altitude}");
}

#[test]
fn a_shared_name_counts_at_each_use() {
    let mut scene = Scene::new();
    let mut material = Material::default();
    material.name = Some("x".repeat(1000));
    let cube = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3])));
    let cube = cube.with_material(scene.add_material(material));
    let mut limits = Limits::default();
    limits.max_bytes = 2500;
    for uses in 1..=3 {
        scene.add_node(None, Node::default().with_mesh(cube));
        assert_eq!(scene.check_limits(&limits).is_ok(), uses < 3);
    }
}

#[test]
fn tangents_follow_a_mirror_and_other_attributes_follow_their_vertices() {
    let mut cube = Geometry::cuboid([0.0; 3], [1.0; 3]);
    let heights = cube.positions.iter().map(|position| position[1] as u32).collect();
    cube.attributes = vec![
        VertexAttribute::floats(VertexAttribute::TANGENT, 4, [1.0, 0.0, 0.0, 1.0].repeat(8)),
        VertexAttribute::integers("_HEIGHT", 1, heights),
    ];
    let mirrored = cube.transformed(&Transform::from_scale([-2.0, 1.0, 1.0])).with_normals(0.0);
    let heights = mirrored.positions.iter().map(|position| position[1] as u32).collect();
    let expected = [
        VertexAttribute::floats(VertexAttribute::TANGENT, 4, [-1.0, 0.0, 0.0, -1.0].repeat(24)),
        VertexAttribute::integers("_HEIGHT", 1, heights),
    ];
    assert_eq!(mirrored.attributes, expected);
    cube.attributes[1].width = 2;
    assert!(cube.flaw().is_some());
}

#[test]
fn an_edit_replaces_adds_to_its_group_or_removes() {
    let node = house().roots()[0];
    let mut properties = vec![Property::new("A", "x", 1), Property::new("B", "x", 2)];
    PropertyEdit::set(node, Property::new("A", "y", 3)).apply(&mut properties);
    PropertyEdit::set(node, Property::new("B", "x", 4)).apply(&mut properties);
    PropertyEdit::remove(node, "A", "x").apply(&mut properties);
    assert_eq!(properties, [Property::new("A", "y", 3), Property::new("B", "x", 4)]);
}

#[cfg(feature = "images")]
#[test]
fn a_flat_colour_is_the_product_of_the_means() {
    use scene_core::{Image, Texture, TextureRole};
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 2, 1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&[255, 0, 0, 255, 255, 0]).unwrap();
    let mut scene = Scene::new();
    let mut material = Material::from_color([1.0; 4]);
    material.textures =
        vec![Texture::new(TextureRole::BaseColor, scene.add_image(Image::new(file)))];
    let material = Some(scene.add_material(material));
    let mut cube = Geometry::cuboid([0.0; 3], [1.0; 3]);
    cube.colors = Some(vec![[0.5, 1.0, 1.0, 1.0]; 8]);

    let (mut report, mut limits) = (Report::default(), Limits::default());
    let flat = FlatColors::new(&scene, &limits).material(&cube, material, "cube", &mut report);
    assert_eq!(flat.base_color, [0.5, 0.5, 0.0, 1.0]);
    limits.max_bytes = 7;
    FlatColors::new(&scene, &limits).material(&cube, material, "cube", &mut report);
    let codes: Vec<_> = report.entries().iter().map(|entry| &entry.code).collect();
    assert_eq!(codes, ["texture-mean", "vertex-colour-mean", "material-tinted", "texture-dropped"]);
}

#[test]
fn vertex_colours_tint_the_material() {
    let (scene, mut report) = (Scene::new(), Report::default());
    let mut cube = Geometry::cuboid([0.0; 3], [1.0; 3]);
    cube.colors = Some(vec![[0.5, 1.0, 0.0, 1.0]; 8]);
    let flat = FlatColors::new(&scene, &Limits::default()).material(&cube, None, "", &mut report);
    assert_eq!(flat.base_color, [0.4, 0.8, 0.0, 1.0]);
    assert_eq!(report.losses().count(), 1);
}

/// Three sheared groups, each with an instance of one bolt; or with copies of it.
fn bolts(are_instances: bool) -> Scene {
    let mut scene = Scene::new();
    let cube = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3])));
    let bolt = Node::named("bolt").with_mesh(cube).with_transform(at([0.0, 1.0, 0.0]));
    let mut first = None;
    for shear in [0.0, 0.5, 0.0] {
        let mut frame = at([5.0 * scene.roots().len() as f64, 0.0, 0.0]);
        frame.axes[1][0] = shear;
        let group = Some(scene.add_node(None, Node::named("group").with_transform(frame)));
        match first.filter(|_| are_instances) {
            Some(original) => _ = scene.add_instance(group, original),
            None => first = Some(scene.add_node(group, bolt.clone())),
        }
    }
    scene
}

#[test]
fn instances_behave_as_copies_do() {
    let changes: [fn(&mut Scene); 5] = [
        |scene| {
            let first = scene.find("bolt").unwrap();
            scene[first].name = Some("screw".into());
        },
        |scene| drop(scene.remove([scene.roots()[0]]).unwrap()),
        |scene| drop(scene.reparent(scene.find("bolt").unwrap(), Some(scene.roots()[2])).unwrap()),
        |scene| scene.graft(Some(scene.roots()[1]), scene.clone()),
        |scene| scene.keep_level(1),
    ];
    let restated = |scene: &Scene| {
        let layout = scene.layout(scene_core::Allowed::AnyScale, &mut Default::default()).unwrap();
        Vec::from_iter(
            scene.nodes().map(|(id, _)| (layout.transform(id), layout.meshes(id).to_vec())),
        )
    };
    for change in changes {
        let [mut shared, mut copied] = [true, false].map(bolts);
        change(&mut shared);
        change(&mut copied);
        assert_eq!(shared, copied);
        assert_eq!(restated(&shared), restated(&copied));
    }
}
