//! Scenes to BRZ and back.

use scene_brz::brz::{self, Archive};
use scene_brz::{ReadOptions, UpAxis, WriteOptions};
use scene_core::{
    Anchor, Aspect, CompareOptions, Context, Geometry, Image, Material, Mesh, Node, Property,
    Relation, Scene, Texture, TextureRole, Topology, Transform, Value, VertexAttribute, compare,
};

fn testdata(name: &str, options: &ReadOptions, context: &mut Context) -> Scene {
    scene_brz::to_scene(&crate::open(name), options, context).unwrap()
}

/// Writes and reads with one up axis, and expects no difference and no loss.
pub(crate) fn through_brz(scene: &Scene, up_axis: UpAxis) -> Archive {
    let (mut writing, mut reading) = (WriteOptions::default(), ReadOptions::default());
    (writing.up_axis, reading.up_axis) = (up_axis, up_axis);
    let (mut bytes, mut context, mut exactly) =
        (Vec::new(), Context::default(), CompareOptions::default());
    exactly.exact = true;
    scene_brz::write(scene, &mut bytes, &writing, &mut context).unwrap();
    let archive = Archive::from_bytes(&bytes).unwrap();
    assert_eq!(archive.validate(), []);
    let again = scene_brz::to_scene(&archive, &reading, &mut context).unwrap();
    assert_eq!((compare(scene, &again, &exactly), context.report.losses().next()), (vec![], None));
    archive
}

#[test]
fn the_office_has_its_published_figures_and_equals_its_glb() {
    let mut context = Context::default();
    let office = testdata("office", &Default::default(), &mut context);
    let measures = office.measure();
    assert!(measures.triangles == 48 && (measures.area - 34.102).abs() < 1e-5);
    let mut glb = Vec::new();
    scene_glb::write(&office, &mut glb, &Default::default(), &mut context).unwrap();
    let again = scene_glb::read(&glb, &Default::default(), &mut context).unwrap();
    assert_eq!(
        (compare(&office, &again, &Default::default()), context.report.entries()),
        (vec![], &[][..])
    );
}

#[test]
fn every_table_draws_its_prototype_and_reports_its_remote_tank() {
    let mut context = Context::default();
    let scene = testdata("every-table", &Default::default(), &mut context);
    assert!(scene.measure().triangles == 72 && (scene.measure().area - 35.46).abs() < 1e-5);
    assert_eq!(scene.georeference.anchor.map(|anchor| anchor.latitude), Some(-36.8485));
    assert!(
        context
            .report
            .losses()
            .any(|entry| entry.aspect == Aspect::Geometry && entry.places == ["Remote tank"])
    );
    let archive = through_brz(&scene, UpAxis::Y);
    let skid = archive.entities().find(|entity| entity.name() == "Skid").unwrap();
    assert_eq!(skid.row().source_id, scene[scene.find("Skid").unwrap()].guid);
    assert_eq!(archive.roots().len(), 1);
}

#[test]
fn a_level_can_be_chosen() {
    for (level, height) in [(0, 1.0), (1, 1.25), (7, 1.25)] {
        let mut options = ReadOptions::default();
        options.level = Some(level);
        let scene = testdata("station", &options, &mut Context::default());
        assert_eq!((scene.bounds().unwrap().max[1], scene.measure().triangles), (height, 36));
    }
}

#[test]
fn instances_share_a_glb_while_shear_mirrors_and_far_parts_stay_in_place() {
    let mut scene = Scene::new();
    let block = Mesh::new(scene.add_geometry(Geometry::cuboid([0.; 3], [1., 2., 3.])));
    let root = scene.add_node(
        None,
        Node::named("root").with_transform(Transform::from_translation([1., 2., 3.])),
    );
    let turn = Transform::from_rotation([1., 2., 3.], 0.7);
    let shear =
        Transform { axes: [[1., 0., 0.], [0.5, 1., 0.], [0., 0., 1.]], ..Transform::IDENTITY };
    let far = block.with_transform(Transform::from_translation([0.123, 0., 6e6]));
    for node in [
        Node::named("turned")
            .with_transform(turn * Transform::from_scale([1., 2., 3.]))
            .with_mesh(block),
        Node::named("turned within").with_mesh(block.with_transform(turn)),
        Node::named("mirrored")
            .with_transform(Transform::from_scale([-1., 1., 1.]))
            .with_mesh(block),
        Node::named("sheared").with_transform(shear).with_mesh(block),
        Node::named("spread out").with_mesh(block).with_mesh(far),
    ] {
        scene.add_node(Some(root), node);
    }
    for (up_axis, translation) in [(UpAxis::Y, [1., 2., 3.]), (UpAxis::Z, [1., -3., 2.])] {
        let archive = through_brz(&scene, up_axis);
        let root = archive.roots().next().unwrap();
        assert_eq!(root.transform().translation, translation);
        assert_eq!(
            Vec::from_iter(root.children().filter_map(brz::Entity::geometry))
                .windows(2)
                .filter(|two| two[0] == two[1])
                .count(),
            1
        );
        let proxy = archive.geometry(root.levels().next().unwrap().geometry).unwrap();
        assert_eq!(proxy.max_z, Some(6_000_003.0));
    }
}

#[test]
fn properties_keep_their_types_and_never_fall_under_a_reserved_name() {
    let mut node = Node::named("pump").with_guid("0abc").with_category("Pump");
    node.properties = vec![
        Property::new("Bruce", "ID", 7),
        Property::new("_Bruce", "ID", 8),
        Property::new("sceneport", "guid", "mine"),
        Property::new("", "location", Value::Null).with_unit("m"),
        Property::new("a/b..c", "x.y", 2.0).with_unit("kg").with_source_type("IFCMASSMEASURE"),
        Property::new("a/b..c", "x.y", 2.5).with_unit("kg").with_source_type("IFCMASSMEASURE"),
        Property::new("a/b..c", "x.y", "text"),
        Property::new("泵", "large", i64::MAX),
        Property::new("泵", "endless", f64::INFINITY),
        Property::new("泵", "list", vec![Value::from(true), "two".into()]),
        Property::new("泵", "day", Value::Date("2026-07-27".into())),
        Property::new("泵", "vague", Value::Date("July".into())),
        Property::new("泵", "long", "é".repeat(241)),
    ];
    let mut scene = Scene::new();
    let (pump, other) = (scene.add_node(None, node), scene.add_node(None, Node::default()));
    scene.relations.push(Relation::new("feeds", pump, other));
    scene.properties =
        vec![Property::new("", "author", Value::Null), Property::new("泵", "large", 1)];
    scene.georeference.origin = [500_000.25, 0., -6e6];
    scene.georeference.anchor = Some(Anchor { longitude: 9.0, latitude: 54.1, altitude: 3.0 });
    let archive = through_brz(&scene, UpAxis::Y);
    let root = archive.roots().next().unwrap();
    let pump = root.children().next().unwrap();
    assert_eq!((root.row().latitude, &pump.row().source_id), (Some(54.1), &None));
    assert_eq!(pump.value("_Bruce", "ID"), Some(7.0.into()));
    assert_eq!(pump.value("a_b._.c", "x_y (2)"), Some(2.5.into()));
    assert_eq!(pump.value("泵", "day"), Some(brz::Value::Date("2026-07-27")));
}

#[test]
fn textures_are_kept_and_lines_are_reported() {
    let mut scene = Scene::new();
    let mut material = Material::default();
    // One grey pixel.
    let png = b"\x89PNG\x0d\x0a\x1a\x0a\0\0\0\x0dIHDR\0\0\0\x01\0\0\0\x01\x08\0\0\0\0\x3a\x7e\x9bU\
        \0\0\0\x0aIDATx\x9cch\0\0\0\x82\0\x81w\xcdr\xb6\
        \0\0\0\0IEND\xaeB\x60\x82";
    let image = scene.add_image(Image::new(&png[..]));
    material.textures.push(Texture::new(TextureRole::BaseColor, image));
    let material = scene.add_material(material);
    for size in [1., 2.] {
        let mut block = Geometry::cuboid([0.; 3], [size; 3]);
        block.uv_sets.push(vec![[0.5; 2]; 8]);
        let mesh = Mesh::new(scene.add_geometry(block)).with_material(material);
        scene.add_node(None, Node::named("crate").with_mesh(mesh));
    }
    let mut context = Context::default();
    let again =
        scene_brz::to_scene(&through_brz(&scene, UpAxis::Y), &Default::default(), &mut context)
            .unwrap();
    assert_eq!((again.images().len(), again.materials().len()), (1, 1));

    let line =
        scene.add_geometry(Geometry::new(Topology::Lines, vec![[0.; 3], [1.; 3]], vec![0, 1]));
    scene.add_node(None, Node::named("axis").with_mesh(Mesh::new(line)));
    scene_brz::write(&scene, std::io::sink(), &Default::default(), &mut context).unwrap();
    let losses = Vec::from_iter(context.report.losses().map(ToString::to_string));
    assert_eq!(losses, ["dropped: lines, which BRZ cannot hold (axis)"]);
}

#[test]
fn the_triangle_limit_holds_for_all_glbs_together() {
    let archive =
        Archive::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/office.brz")).unwrap();
    let mut context = Context::default();
    context.limits.max_triangles = 47;
    let error = scene_brz::to_scene(&archive, &Default::default(), &mut context).unwrap_err();
    assert!(error.to_string().contains("max_triangles"), "{error}");
}

#[test]
fn white_vertices_of_a_gltf_without_a_material_stay_white() {
    let file =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/cases/gltf/white-vertices.gltf");
    let mut context = Context::default();
    let scene =
        scene_glb::read(&std::fs::read(file).unwrap(), &Default::default(), &mut context).unwrap();
    let mut bytes = Vec::new();
    scene_brz::write(&scene, &mut bytes, &Default::default(), &mut context).unwrap();
    let again = scene_brz::read(&bytes, &Default::default(), &mut context).unwrap();
    let colors = again.materials().map(|(_, material)| material.base_color);
    assert_eq!(Vec::from_iter(colors), [[1.; 4]]);
}

#[test]
fn tangents_and_custom_attributes_are_kept() {
    let mut block = Geometry::cuboid([0.; 3], [1.; 3]).with_normals(0.0);
    let count = block.positions.len();
    block.attributes = vec![
        VertexAttribute::floats(VertexAttribute::TANGENT, 4, [1., 0., 0., -1.].repeat(count)),
        VertexAttribute::integers("_FACE", 1, (0..count as u32).collect()),
    ];
    let mut scene = Scene::new();
    let mesh = Mesh::new(scene.add_geometry(block.clone()));
    scene.add_node(None, Node::named("block").with_mesh(mesh));
    let archive = through_brz(&scene, UpAxis::Y);
    let again =
        scene_brz::to_scene(&archive, &Default::default(), &mut Context::default()).unwrap();
    assert_eq!(again.geometries().next().unwrap().1.attributes, block.attributes);
}

#[test]
fn a_types_name_counts_at_each_use() {
    let mut builder = brz::Builder::new("").unwrap();
    let kind = builder.define_type(&"T".repeat(100_000)).unwrap();
    for _ in 0..100 {
        let entity = builder.add_entity(builder.root(), "", brz::Transform::IDENTITY).unwrap();
        builder.set_type(entity, kind).unwrap();
    }
    let mut context = Context::default();
    context.limits.max_bytes = 1 << 20;
    let error = scene_brz::read(&builder.to_bytes().unwrap(), &Default::default(), &mut context)
        .unwrap_err();
    assert!(error.to_string().contains("max_bytes"), "{error}");
}

#[test]
fn a_scene_too_large_to_hold_as_rows_keeps_its_order_nulls_and_relations() {
    let mut scene = Scene::new();
    let block = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3])));
    let site = scene
        .add_node(None, Node::named("Site").with_property(Property::new("", "Note", Value::Null)));
    let rows = ["North", "South"].map(|name| scene.add_node(Some(site), Node::named(name)));
    // Added in turn, so that the order of the tree is not that of the ids.
    let posts = Vec::from_iter((0..9000).map(|number| {
        let post = Node::named(number.to_string())
            .with_transform(Transform::from_translation([number.into(), 0.0, 0.0]))
            .with_property(Property::new("Post", "Painted", Value::Null))
            .with_property(Property::new("Post", "Number", i64::from(number)));
        scene.add_node(Some(rows[number as usize % 2]), post.with_mesh(block))
    }));
    let ends = (posts[0], posts[8999]);
    scene.relations =
        vec![Relation::new("Faces", ends.0, ends.1), Relation::new("Faces", ends.1, ends.0)];
    let archive = through_brz(&scene, UpAxis::Y);
    let proxy = archive.tables().geometries.last().unwrap().bounds();
    assert_eq!(proxy, Some(brz::Bounds { min: [0.0; 3], max: [9000.0, 1.0, 1.0] }));
}
