use scene_core::{
    Context, Geometry, Image, Material, Mesh, Node, Report, Scene, Texture, TextureRole, Topology,
    Transform, UvTransform,
};
use scene_mesh::obj;

use crate::{Files, assert_near, block_of, codes, context_with, cubes, is_watertight, names};

fn write(scene: &Scene) -> (String, Files, Report) {
    let (mut file, mut files, mut context) = (Vec::new(), Files::new(), Context::default());
    let mut save = |name: &str, bytes: &[u8]| {
        assert!(files.insert(name.into(), bytes.into()).is_none());
        Ok(name.to_owned())
    };
    let output =
        obj::Output::with_files(scene, "my model", &mut save, &Default::default(), &mut context);
    output.unwrap().write_to(&mut file, &mut context).unwrap();
    (String::from_utf8(file).unwrap(), files, context.report)
}

fn there_and_back(scene: &Scene) -> Scene {
    let (file, files, _) = write(scene);
    let mut context = context_with(files);
    let scene = obj::read(file.as_bytes(), &Default::default(), &mut context).unwrap();
    assert_eq!(context.report.losses().count(), 0, "{}", context.report);
    scene
}

/// A textured sign, a red cube and a cube with no material.
fn painted() -> Scene {
    let mut scene = cubes(&[("red", [0.0; 3]), ("bare", [2.0, 0.0, 0.0])]);
    let mut red = Material::from_color([1.0, 0.0, 0.0, 0.5]);
    (red.name, red.roughness, red.metallic, red.emissive) =
        (Some("Signal red".into()), 0.25, 1.0, [0.5, 0.0, 0.0]);
    let (node, red) = (scene.find("red").unwrap(), scene.add_material(red));
    scene[node].meshes[0].material = Some(red);

    let mut texture =
        Texture::new(TextureRole::BaseColor, scene.add_image(Image::new(*b"\x89PNG")));
    let rotation = std::f32::consts::FRAC_PI_2;
    texture.uv_transform = Some(UvTransform { offset: [0.0, 1.0], rotation, scale: [2.0, 1.0] });
    let mut printed = Material::from_color([1.0; 4]);
    printed.textures.push(texture);
    let mut sign = Geometry::new(
        Topology::Triangles,
        vec![[0.0; 3], [1., 0., 0.], [0., 1., 0.]],
        vec![0, 1, 2],
    );
    sign.uv_sets.push(vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    sign.colors = Some(vec![[0.25, 0.5, 1.0, 1.0]; 3]);
    let mesh = Mesh::new(scene.add_geometry(sign)).with_material(scene.add_material(printed));
    scene.add_node(None, Node::named("sign").with_mesh(mesh));
    scene
}

#[test]
fn another_reader_finds_closed_objects_with_their_materials() {
    let mut scene = painted();
    let cube = scene.geometries().next().unwrap().0;
    scene[cube] = scene[cube].with_normals(0.0);
    let (file, files, report) = write(&scene);
    assert_eq!(report.losses().count(), 0, "{report}");
    let library =
        |name: &std::path::Path| tobj::load_mtl_buf(&mut &files[name.to_str().unwrap()][..]);
    let (models, materials) =
        tobj::load_obj_buf(&mut file.as_bytes(), &Default::default(), library).unwrap();
    let materials = materials.unwrap();
    let material = |model: usize| &materials[models[model].mesh.material_id.unwrap()];
    assert_eq!(Vec::from_iter(models.iter().map(|model| &*model.name)), ["red", "bare", "sign"]);
    assert!(is_watertight(
        models[0].mesh.indices.as_chunks().0.iter().map(|corners| corners.map(|at| at as usize))
    ));
    assert_eq!((material(0).diffuse, material(0).dissolve), (Some([1.0, 0.0, 0.0]), Some(0.5)));
    assert_eq!(material(1).diffuse, Some([0.8; 3]));
    assert_eq!(files[material(2).diffuse_texture.as_ref().unwrap()], b"\x89PNG");
}

#[test]
fn materials_textures_and_colours_come_back() {
    let (before, after) = (painted(), there_and_back(&painted()));
    let mesh = |scene: &Scene, name: &str| scene[scene.find(name).unwrap()].meshes[0];
    let material = |scene: &Scene, name: &str| scene[mesh(scene, name).material.unwrap()].clone();
    assert_eq!(material(&after, "red"), material(&before, "red"));
    assert_eq!(after[mesh(&after, "red").geometry].colors, None);
    assert_eq!(&*after[material(&after, "sign").textures[0].image].bytes, b"\x89PNG");
    let sign = &after[mesh(&after, "sign").geometry];
    // By the matrices of KHR_texture_transform: u' = v, and v' = 1 - 2u.
    let expected = [0.0, 1.0, 0.0, -1.0, 1.0, 1.0, 0.25, 0.5, 1.0, 1.0];
    let found = sign.uv_sets[0].as_flattened().iter().chain(&sign.colors.as_ref().unwrap()[0]);
    found
        .zip(expected)
        .for_each(|(found, expected)| assert!((found - expected).abs() < 1e-5, "{sign:?}"));
}

#[test]
fn mirrors_lines_points_and_far_places_come_back() {
    let mut scene = cubes(&[("cube", [0.0; 3])]);
    for (topology, indices) in [(Topology::Lines, vec![0, 1]), (Topology::Points, vec![1])] {
        let geometry =
            scene.add_geometry(Geometry::new(topology, vec![[0.0; 3], [3.0; 3]], indices));
        scene.add_node(None, Node::named("mark").with_mesh(Mesh::new(geometry)));
    }
    scene.transform_roots(
        &(Transform::from_translation([6e6 + 0.123_456, 0.0, 0.0])
            * Transform::from_scale([-2.0, 1.0, 1.0])),
    );
    let after = there_and_back(&scene);
    let measures = after.measure();
    assert_eq!(
        (names(&after), measures.lines, measures.points),
        (vec!["cube", "mark", "mark"], 1, 1)
    );
    assert_near(measures.area, 10.0);
    assert_near(after.measure_node(after.roots()[0]).unwrap().volume, 2.0);
    assert!(measures.bounds.unwrap().distance(&scene.bounds().unwrap()) < 1e-6);
}

#[test]
fn a_name_cannot_start_a_statement() {
    let scene =
        there_and_back(&cubes(&[("a\nv 9 9 9", [0.0; 3]), ("b\\", [0.0; 3]), ("c # d", [0.0; 3])]));
    assert_eq!(names(&scene), ["a v 9 9 9", "b\\_", "c_#_d_"]);
    assert_eq!(scene.bounds().unwrap().max, [1.0; 3]);
}

#[test]
fn parts_share_one_library_and_a_stream_reports_its_lost_materials() {
    let (mut saved, mut context) = (Vec::new(), Context::default());
    let mut save = |name: &str, _: &[u8]| {
        saved.push(name.to_owned());
        Ok(name.to_owned())
    };
    obj::write_parts(&painted(), &mut save, &Default::default(), &mut context).unwrap();
    assert_eq!(
        saved,
        ["materials-texture.png", "materials.mtl", "red.obj", "bare.obj", "sign.obj"]
    );
    let mut file = Vec::new();
    obj::write(&painted(), &mut file, &Default::default(), &mut context).unwrap();
    assert!(!String::from_utf8(file).unwrap().contains("mtl"));
    assert!(context.report.losses().any(|entry| entry.aspect == scene_core::Aspect::Material));
}

#[test]
fn a_part_whose_solids_touch_has_each_edge_in_two_triangles() {
    let scene = block_of(&[[0.0; 3], [1.0, 1.0, 0.0], [2.0, 0.0, 0.0]]);
    let (mut file, mut context) = (Vec::new(), Context::default());
    let mut save = |name: &str, bytes: &[u8]| {
        file = bytes.to_vec();
        Ok(name.to_owned())
    };
    obj::write_parts(&scene, &mut save, &Default::default(), &mut context).unwrap();
    assert!(codes(&context.report).contains(&"obj-shared-edges"));

    let text = String::from_utf8(file).unwrap();
    let faces = text.lines().filter_map(|line| line.strip_prefix("f ")).map(|corners| {
        let points = corners.split(' ').map(|corner| corner.split('/').next().unwrap());
        points.map(|point| point.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap()
    });
    assert!(is_watertight(faces));
    // The faces of cubes point six ways, also where they were divided.
    assert_eq!(text.lines().filter(|line| line.starts_with("vn ")).count(), 6);
    let read = obj::read(text.as_bytes(), &Default::default(), &mut Context::default());
    let measures = read.unwrap().measure();
    assert_near(measures.volume, 3.0);
    assert_near(measures.area, 18.0);
}
