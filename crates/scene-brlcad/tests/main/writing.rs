use scene_brlcad::brlcad_v5::solids::Bot;

use super::*;

fn bots(bytes: &[u8]) -> Vec<Bot> {
    let database = Database::from_bytes(bytes).unwrap();
    assert_eq!(database.validate(), []);
    let bot = |body| if let Body::Bot(bot) = body { Some(bot) } else { None };
    database.objects().filter_map(|object| bot(object.body().unwrap())).collect()
}

fn alone(geometry: Geometry) -> Scene {
    let mut scene = Scene::new();
    let geometry = scene.add_geometry(geometry);
    scene.add_node(None, Node::named("part").with_mesh(Mesh::new(geometry)));
    scene
}

fn cube() -> Geometry {
    Geometry::cuboid([0.0; 3], [1.0; 3])
}

#[test]
fn no_matrix_mirrors_a_bot() {
    let mut scene = alone(cube());
    let mesh = scene[scene.roots()[0]].meshes[0];
    let mirror = scene.add_node(
        None,
        Node::named("mirror").with_transform(Transform::from_scale([-2.0, 2.0, 2.0])),
    );
    scene.add_node(Some(mirror), Node::named("twin").with_mesh(mesh));
    let bytes = written(&scene);
    assert_eq!(bots(&bytes).iter().map(|bot| bot.mode).collect::<Vec<_>>(), [BotMode::Solid; 2]);
    assert_eq!(super::scene(&bytes).measure().bounds, scene.measure().bounds);
}

#[test]
fn a_bot_has_as_many_normals_as_vertices() {
    // Fewer normals than corners, and then one for each corner of each triangle.
    let mut few = cube();
    few.normals = Some(vec![[0.0, 1.0, 0.0]; 8]);
    let corners = cube().indices.iter().map(|&index| cube().positions[index as usize]).collect();
    let mut many = Geometry::new(few.topology, corners, (0..36).collect());
    many.normals = Some((0..36u8).map(|i| [f32::from(i).cos(), f32::from(i).sin(), 0.0]).collect());
    for (geometry, count) in [(few, 8), (many, 36)] {
        let bot = bots(&written(&alone(geometry))).remove(0);
        assert_eq!(
            (bot.mode, bot.vertices.len(), bot.normals.unwrap().values.len()),
            (BotMode::Solid, count, count)
        );
    }
}

#[test]
fn a_shape_that_is_closed_but_for_a_junction_is_a_solid() {
    let mut geometry = cube();
    let [a, b, c] = geometry.triangles()[0];
    let [from, to] = [a, b].map(|index| geometry.positions[index as usize]);
    geometry.positions.push([0, 1, 2].map(|axis| from[axis].midpoint(to[axis])));
    geometry.indices.splice(..3, [a, 8, c, 8, b, c]);
    let (mut bytes, mut context) = (Vec::new(), Context::default());
    write(&alone(geometry), &mut bytes, &WriteOptions::default(), &mut context).unwrap();
    assert_eq!((bots(&bytes)[0].mode, bots(&bytes)[0].faces.len()), (BotMode::Solid, 14));
    assert_eq!(codes(&context), ["brlcad-seams"]);
}

#[test]
fn regions_keep_what_their_database_said() {
    let original = Database::from_bytes(case("air")).unwrap();
    let mut global = original.object("_GLOBAL").unwrap().to_record();
    global.attributes.set("units", "25.4");
    let tagged =
        original.object("part.r").unwrap().to_record().with_attribute("part_number", "0042");
    let mut options = ReadOptions::default();
    options.air = true;
    let mut bytes = original.with_records([global, tagged]).unwrap().to_bytes();
    // The second round starts from a file of our own.
    for _ in 0..2 {
        bytes = written(&read(&bytes, &options, &mut Context::default()).unwrap());
        let database = Database::from_bytes(&bytes).unwrap();
        let [part, cabin] =
            ["part.r", "cabin.air"].map(|name| database.object(name).unwrap().attributes());
        assert_eq!(cabin.air_code(), original.object("cabin.air").unwrap().attributes().air_code());
        assert_eq!(
            (part.material_name(), part.shader()),
            (Some("steel".into()), Some("glass".into()))
        );
        assert_eq!(
            (part.get("part_number"), cabin.los(), database.global().units),
            (Some("0042".into()), 0, 25.4)
        );
    }
}

#[test]
fn regions_from_other_formats_have_a_weight() {
    let database = Database::from_bytes(written(&alone(cube()))).unwrap();
    let region = database.object("part").unwrap().attributes();
    assert_eq!((region.los(), region.material_id()), (100, 1));
}

#[test]
fn vertex_colours_give_their_mean() {
    let mut geometry = cube();
    geometry.colors = Some(vec![[1.0, 0.0, 0.0, 1.0]; 8]);
    let mut scene = alone(geometry);
    let (white, root) = (scene.add_material(Material::from_color([1.0; 4])), scene.roots()[0]);
    scene[root].meshes[0].material = Some(white);
    let database = Database::from_bytes(written(&scene)).unwrap();
    assert_eq!(database.object("part").unwrap().attributes().color(), Some([255, 0, 0]));
}

#[test]
fn a_material_counts_against_the_limits_on_each_region() {
    let mut scene = alone(cube());
    let mut material = Material::default();
    material.name = Some("x".repeat(1 << 20));
    let mesh = scene[scene.roots()[0]].meshes[0].with_material(scene.add_material(material));
    for _ in 0..300 {
        scene.add_node(None, Node::default().with_mesh(mesh));
    }
    let mut context = Context::default();
    context.limits = Limits::untrusted();
    let error = write(&scene, Vec::new(), &WriteOptions::default(), &mut context).unwrap_err();
    assert!(matches!(
        error,
        Error::Scene(scene_core::Error::LimitExceeded { limit: "max_bytes", .. })
    ));
}
