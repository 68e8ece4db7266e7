//! glTF for browsers.

use scene_core::{
    Context, Geometry, Material, Mesh, Node, Property, Relation, Report, Scene, Topology,
    Transform, Value, VertexAttribute, compare,
};
use scene_glb::glb_builder::Document;
use scene_glb::web::{self, Options, Properties};

use crate::common::{codes_in, read};

fn written(scene: &Scene, options: &Options) -> (Document<'static>, Vec<u8>, Report) {
    let (mut glb, mut context) = (Vec::new(), Context::default());
    web::write(scene, &mut glb, options, &mut context).unwrap();
    let document = Document::from_bytes(glb.clone()).unwrap();
    assert_eq!(document.validate(), []);
    (document, glb, context.report)
}

/// Expects the same scene back, and no loss either way.
fn through_web(scene: &Scene, options: &Options) -> (Document<'static>, Scene) {
    let (document, glb, report) = written(scene, options);
    let (again, reading) = read(&glb);
    assert_eq!((report.losses().next(), codes_in(&reading)), (None, vec![]));
    assert_eq!(compare(scene, &again, &Default::default()), []);
    (document, again)
}

fn draw_calls(document: &Document<'_>) -> usize {
    document
        .nodes()
        .filter_map(|(_, node)| node.mesh)
        .map(|mesh| document[mesh].primitives.len())
        .sum()
}

/// A stair of `steps` blocks, which is its own mirror image in no plane.
fn stair(steps: u16) -> Geometry {
    let mut whole = Geometry::default();
    for step in 0..steps {
        let at = f32::from(step) * 0.3;
        let block = Geometry::cuboid([at, at, 0.0], [at + 0.29, at + 0.2, 1.0 + at]);
        whole.indices.extend(block.indices.iter().map(|index| index + 8 * u32::from(step)));
        whole.positions.extend(block.positions);
    }
    whole.with_normals(0.0)
}

#[test]
fn merged_instanced_mirrored_sheared_and_far_parts_stay_in_place_with_their_nodes() {
    let mut scene = Scene::new();
    let [solid, glass] = [1.0, 0.3]
        .map(|opacity| scene.add_material(Material::from_color([0.2, 0.4, 0.9, opacity])));
    let stair = Mesh::new(scene.add_geometry(stair(12))).with_material(solid);
    let pane = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0, 2.0, 0.01])))
        .with_material(glass);
    let site = scene.add_node(
        None,
        Node::named("site").with_transform(Transform::from_translation([5e5, 40.0, -6e6])),
    );
    let shear = Transform {
        axes: [[1.0, 0.0, 0.0], [0.5, 1.0, 0.0], [0.0, 0.0, 1.0]],
        ..Transform::IDENTITY
    };
    let kinds = [
        Transform::IDENTITY,
        Transform::from_scale([1.0, -1.0, 1.0]),
        Transform::from_scale([3.0, 1.0, 2.0]),
        shear,
    ];
    for number in 0..24 {
        let place = Transform::from_translation([f64::from(number) * 7.123, 0.0, 0.0])
            * Transform::from_rotation([1.0, 2.0, 3.0], number.into())
            * kinds[number as usize % kinds.len()];
        let node = Node::named("flight")
            .with_guid(format!("g{number}"))
            .with_category("Stair")
            .with_transform(place);
        scene.add_node(Some(site), node.with_mesh(stair).with_mesh(pane));
    }
    scene.add_node(
        Some(site),
        Node::named("marker").with_transform(Transform::from_translation([1.0, 2.0, 3.0])),
    );
    let (document, _) = through_web(&scene, &Options::default());
    // Plain and mirrored instances, the sheared stairs, and the glass.
    assert_eq!(draw_calls(&document), 4);
    let instances = document.nodes().flat_map(|(_, node)| &node.instances);
    assert_eq!(
        instances
            .filter(|instance| !Transform::from_matrix(instance.to_matrix()).is_mirror())
            .count(),
        18
    );

    let mut options = Options::default();
    options.draw_calls = 0;
    assert_eq!(draw_calls(&through_web(&scene, &options).0), 2);
    scene.add_node(
        None,
        Node::named("stray")
            .with_mesh(pane.with_transform(Transform::from_translation([0.1234; 3]))),
    );
    assert_eq!(draw_calls(&through_web(&scene, &options).0), 3);
}

#[test]
fn a_tiny_part_far_from_the_middle_keeps_its_area() {
    let mut scene = Scene::new();
    for (at, size) in [(0.0, [10.0; 3]), (1.0, [10.0; 3]), (50.3337, [0.0021, 0.0013, 0.5])] {
        let mesh = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], size)));
        scene.add_node(
            None,
            Node::named(format!("{at}"))
                .with_mesh(mesh)
                .with_transform(Transform::from_translation([at; 3])),
        );
    }
    let (_, again) = through_web(&scene, &Options::default());
    let [before, after] = [&scene, &again]
        .map(|scene| scene.measure_node(scene.find("50.3337").unwrap()).unwrap().area);
    assert!((after / before - 1.0).abs() < 0.011, "{before} {after}");
}

#[test]
fn a_long_thin_element_keeps_its_centroid() {
    let mut scene = Scene::new();
    for number in 0..20 {
        let rail = Geometry::cuboid([0.0; 3], [30.0 + number as f32, 0.03, 0.03]);
        let place = Transform::from_rotation([1.0, 2.0, 3.0], number.into());
        let node = Node::named(number.to_string()).with_transform(place);
        let mesh = Mesh::new(scene.add_geometry(rail));
        scene.add_node(None, node.with_mesh(mesh));
    }
    through_web(&scene, &Options::default());
}

#[test]
fn lines_points_and_vertex_data_are_merged_only_with_their_like() {
    let mut scene = Scene::new();
    let mut tinted = Geometry::cuboid([0.0; 3], [1.0; 3]);
    tinted.colors = Some(vec![[1.0, 0.0, 0.0, 1.0]; 8]);
    tinted.uv_sets.push(vec![[0.25, 0.5]; 8]);
    tinted.attributes.push(VertexAttribute::floats("_HEAT", 1, vec![20.5; 8]));
    let ends = vec![[0.0; 3], [1.0; 3]];
    let shapes = [
        tinted,
        stair(1),
        Geometry::new(Topology::Lines, ends.clone(), vec![0, 1]),
        Geometry::new(Topology::Points, ends, vec![1]),
    ];
    for (number, shape) in shapes.iter().chain(&shapes).enumerate() {
        let mesh = Mesh::new(scene.add_geometry(shape.clone()));
        scene.add_node(None, Node::named(number.to_string()).with_mesh(mesh));
    }
    let (document, again) = through_web(&scene, &Options::default());
    let found = &again[again[again.find("4").unwrap()].meshes[0].geometry];
    assert_eq!(
        (draw_calls(&document), &found.colors, &found.attributes),
        (4, &shapes[0].colors, &shapes[0].attributes)
    );
    assert_eq!(found.uv_sets, shapes[0].uv_sets);
}

/// A pump with every kind of property and a part without a GUID, and a tank that has the pump's GUID.
fn plant() -> Scene {
    let mut pump = Node::named("pump").with_guid("same");
    pump.properties = vec![
        Property::new("", "guid", "mine"),
        Property::new("a.b", "c", 2.5).with_unit("kg").with_source_type("IFCMASSMEASURE"),
        Property::new("a", "b.c", 7),
        Property::new("泵", "on", true),
        Property::new("泵", "day", Value::Date("2026-07-27".into())),
        Property::new("泵", "note", ""),
        Property::new("泵", "note", "again"),
        Property::new("泵", "none", Value::Null),
        Property::new("泵", "list", vec![Value::from(1), "two".into()]),
        Property::new("泵", "endless", f64::INFINITY),
    ];
    let mut scene = Scene::new();
    let block = Mesh::new(scene.add_geometry(stair(1)));
    let pump = scene.add_node(None, pump);
    scene.add_node(Some(pump), Node::named("casing").with_mesh(block));
    let tank = scene.add_node(
        None,
        Node::named("tank").with_guid("same").with_property(Property::new("a.b", "c", "text")),
    );
    scene.relations.push(Relation::new("feeds", pump, tank));
    scene.properties.push(Property::new("", "author", "us"));
    scene
}

#[test]
fn properties_come_back_with_their_types_and_a_part_is_picked_as_its_element() {
    let scene = plant();
    let (document, again) = through_web(&scene, &Options::default());
    for (id, node) in scene.nodes() {
        assert_eq!((&again[id].guid, &again[id].properties), (&node.guid, &node.properties));
    }
    assert_eq!(again.relations, scene.relations);
    let columns = document.property_tables(&Default::default()).unwrap().remove(0).columns;
    assert_eq!((&*columns[0].id, columns[0].cells.len()), ("guid", 3));
    assert!(
        columns
            .iter()
            .any(|column| (&*column.id, column.name.as_deref()) == ("a_b_c", Some("a.b.c")))
    );
}

#[test]
fn properties_can_be_left_out_or_put_beside() {
    let scene = plant();
    let mut options = Options::default();
    for (properties, is_loss) in [(Properties::None, true), (Properties::Sidecar, false)] {
        options.properties = properties;
        let (_, glb, report) = written(&scene, &options);
        assert_eq!(report.losses().next().is_some(), is_loss);
        assert!(read(&glb).0.nodes().all(|(_, node)| node.properties.is_empty()));
    }
    let mut sidecar = Vec::new();
    web::write_sidecar(&scene, &mut sidecar, &mut Context::default()).unwrap();
    let sidecar: serde_json::Value = serde_json::from_slice(&sidecar).unwrap();
    assert_eq!(
        (&sidecar["same"]["properties"]["a.b"]["c"], &sidecar["#2"]["properties"]["a.b"]["c"]),
        (&2.5.into(), &"text".into())
    );
}

#[test]
fn a_shape_counts_against_the_limits_at_each_merged_use() {
    let mut scene = Scene::new();
    let shear = Transform {
        axes: [[1.0, 0.0, 0.0], [0.5, 1.0, 0.0], [0.0, 0.0, 1.0]],
        ..Transform::IDENTITY
    };
    let mesh = Mesh::new(scene.add_geometry(stair(1))).with_transform(shear);
    (0..100).for_each(|_| _ = scene.add_node(None, Node::default().with_mesh(mesh)));
    let mut context = Context::default();
    context.limits.max_triangles = 1000;
    let error = web::write(&scene, std::io::sink(), &Options::default(), &mut context).unwrap_err();
    assert!(error.to_string().contains("max_triangles"), "{error}");
    through_web(&Scene::new(), &Options::default());
}
