//! What the builder writes, and what it refuses.

use crate::common::{CORNERS, PNG, add_mesh, builder_of, first_geometry, json_of};
use glb_builder::{
    AlphaMode, Builder, Document, Error, Filter, Geometry, Image, Json, Material, Mesh, Node,
    Options, Scene, Texture, Transform, UvTransform, Wrap,
};
use serde_json::json;

#[test]
fn every_attribute_comes_back() {
    let geometry = Geometry::triangles(&CORNERS)
        .with_indices(&[2, 1, 0])
        .with_normals(&[[0.0, 0.0, 1.0]; 3])
        .with_tangents(&[[1.0, 0.0, 0.0, -1.0]; 3])
        .with_uvs(&[[0.25, 0.5]; 3])
        .with_uvs(&[[7.0, -1.0]; 3])
        .with_colors(&[[1.0, 0.5, 0.0, 1.0]; 3])
        .with_attribute("_HEAT", 1, &[20.0, 21.0, 22.0]);
    let glb = builder_of(geometry.clone()).to_bytes().unwrap();
    let document = Document::from_bytes(&glb).unwrap();
    assert_eq!(first_geometry(&document).unwrap(), geometry);
    assert_eq!(document.validate(), []);
    let position = &json_of(&glb)["accessors"][0];
    assert_eq!(
        (&position["min"], &position["max"]),
        (&json!([0.0, 0.0, -3.0]), &json!([1.0, 2.0, 0.0]))
    );
    assert!(glb.len().is_multiple_of(4));
}

#[test]
fn indices_take_the_smallest_type_that_keeps_its_restart_value_free() {
    for (highest, component) in [(254, 5121), (255, 5123), (65_534, 5123), (65_535, 5125)] {
        let points =
            Geometry::points(vec![[0.0; 3]; highest as usize + 1]).with_indices(vec![highest]);
        let json = json_of(&builder_of(points).to_bytes().unwrap());
        assert_eq!(json["accessors"][1]["componentType"], component, "{highest}");
    }
}

#[test]
fn geometry_that_the_validator_would_reject_is_refused() {
    let triangle = || Geometry::triangles(&CORNERS);
    let cases = [
        (Geometry::triangles(vec![]), "it is empty"),
        (triangle().with_indices(vec![]), "it is empty"),
        (Geometry::lines(&CORNERS), "3 corners do not make whole elements of 2"),
        (triangle().with_indices(&[0, 1, 3]), "index 3 is beyond the 3 vertices"),
        (Geometry::points(&[[0.0, f32::NAN, 0.0]]), "position 0 is not finite"),
        (triangle().with_normals(&[[0.0; 3]; 3]), "normal 0 is not of unit length"),
        (triangle().with_uvs(&[[0.0; 2]; 2]), "2 UVs where 3 are needed"),
        (triangle().with_colors(&[[2.0; 4]; 3]), "colour 0 is not between 0 and 1"),
        (triangle().with_attribute("HEAT", 1, &[0.0; 3]), "starts with _"),
        (triangle().with_attribute("_WIDE", 5, &[0.0; 15]), "a width of 5"),
    ];
    let mut builder = Builder::new();
    for (geometry, problem) in cases {
        let error = builder.add_geometry(geometry).unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
    }
    assert_eq!(builder.to_bytes().unwrap(), Builder::new().to_bytes().unwrap());
}

#[test]
fn other_parts_that_the_validator_would_reject_are_refused() {
    let mut builder = Builder::new();
    let image = builder.add_image(Image::new(PNG)).unwrap();
    let textured = builder.add_material(Material::from_image(image)).unwrap();
    let bare = builder.add_geometry(Geometry::triangles(&CORNERS)).unwrap();
    let mut sheared = Transform::default().to_matrix();
    sheared[4] = 0.5;
    let errors = [
        (builder.add_image(Image::new(b"GIF89a")).map(drop), "not a PNG or JPEG"),
        (builder.add_material(Material::from_color([1.5; 4])).map(drop), "between 0 and 1"),
        (builder.add_mesh(Mesh::new()).map(drop), "no primitives"),
        (builder.add_mesh(Mesh::new().with_primitive(bare, textured)).map(drop), "needs UV set 0"),
        (
            builder.add_root(Node::named("n").with_transform(Transform::Matrix(sheared))).map(drop),
            "shear",
        ),
        (Builder::new().add_material(Material::from_image(image)).map(drop), "another builder"),
    ];
    for (result, problem) in errors {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
    }
}

#[test]
fn materials_textures_scenes_and_extras_come_back() {
    let mut builder = Builder::new();
    let mut texture = Texture::new(builder.add_image(Image::new(PNG)).unwrap());
    (texture.uv_set, texture.strength) = (1, 0.5);
    texture.uv_transform =
        Some(UvTransform { offset: [0.5, 0.0], rotation: 1.0, scale: [2.0, 2.0] });
    texture.sampler.wrap = [Wrap::Clamp, Wrap::Mirror];
    (texture.sampler.minify, texture.sampler.mipmap) =
        (Some(Filter::Nearest), Some(Filter::Linear));
    let mut material = Material::from_color([0.1, 0.2, 0.3, 0.4]);
    (material.normal_texture, material.occlusion_texture) = (Some(texture), Some(texture));
    material.alpha_mode = AlphaMode::Mask(0.25);
    material.extensions.insert("KHR_materials_unlit".into(), Json::from_text("{}").unwrap());
    let id = builder.add_material(material.clone()).unwrap();
    let other = builder.add_scene(Scene::named("other"));
    let extras = Json::from_text(r#"{"z":1,"a":12345678901234567890123}"#).unwrap();
    let far = Transform::from_translation([6_240_703.526, 0.0, 0.001]);
    let node = Node::named("壁 \"1\"").with_transform(far).with_extras(extras);
    let node_id = builder.add_root_to(other, node.clone()).unwrap();

    let glb = builder.to_bytes().unwrap();
    let document = Document::from_bytes(&glb).unwrap();
    assert_eq!((&document[id], &document[node_id]), (&material, &node));
    assert_eq!(
        (document.roots(other), &*document.image(texture.image).bytes),
        (&[node_id][..], PNG)
    );
    assert_eq!(document.extensions_used(), ["KHR_texture_transform", "KHR_materials_unlit"]);
    assert_eq!(
        json_of(&glb)["samplers"],
        json!([{"minFilter": 9986, "wrapS": 33071, "wrapT": 33648}])
    );
}

#[test]
fn instances_are_drawn_in_the_same_places_with_or_without_the_extension() {
    let placed = |x: f64, side: f64| Transform::Trs {
        translation: [6e6 + x, 2.0, 0.0],
        rotation: [0.5, 0.5, 0.5, 0.5],
        scale: [1.0, 2.0 * side, 1.0],
    };
    let instances = [placed(0.001, 1.0), placed(5.0, 1.0), placed(9.0, -1.0), placed(12.0, -1.0)];
    for (gpu_instancing, children) in [(false, 4), (true, 2)] {
        let mut options = Options::default();
        options.gpu_instancing = gpu_instancing;
        let mut builder = Builder::with_options(options);
        let mesh = add_mesh(&mut builder, Geometry::triangles(&CORNERS));
        let root =
            builder.add_root(Node::default().with_mesh(mesh).with_instances(instances)).unwrap();
        let glb = builder.to_bytes().unwrap();
        let document = Document::from_bytes(&glb).unwrap();
        assert_eq!(document.children(root).len(), children);

        let matrix = |given: &Transform| glam::DMat4::from_cols_array(&given.to_matrix());
        let mut drawn = Vec::new();
        for node in document.children(root).iter().map(|&child| &document[child]) {
            assert!(node.instances.iter().all(|given| matrix(given).determinant() > 0.0));
            drawn
                .extend(node.instances.iter().map(|given| matrix(&node.transform) * matrix(given)));
            drawn.extend(node.instances.is_empty().then(|| matrix(&node.transform)));
        }
        assert_eq!(drawn.len(), 4);
        assert!(
            drawn
                .iter()
                .zip(&instances)
                .all(|(found, given)| found.abs_diff_eq(matrix(given), 1e-6))
        );
    }
}

#[test]
fn a_glb_past_four_gibibytes_is_refused_with_advice_before_anything_is_written() {
    let block = vec![0_u8; 1 << 20];
    let mut builder = Builder::new();
    for _ in 0..4096 {
        builder.add_buffer_view(&block).unwrap();
    }
    let mut out = Vec::new();
    let error = builder.write_to(&mut out).unwrap_err();
    assert!(matches!(error, Error::TooLargeForGlb(_)) && error.to_string().contains(".gltf"));
    assert!(out.is_empty());
    builder.writer().write_gltf_to(&mut out, std::io::sink(), "big.bin").unwrap();
}

#[cfg(feature = "meshopt")]
#[test]
fn compression_shrinks_a_site_and_keeps_its_millimetres() {
    let height = |at: u32| (at % 100 * (at / 100)) as f32 / 997.0;
    let positions: Vec<_> =
        (0..10_000).map(|at| [(at % 100) as f32 * 3.1, height(at), (at / 100) as f32]).collect();
    let indices: Vec<_> = (0..9_899).flat_map(|at| [at, at + 100, at + 1]).collect();
    let site =
        Geometry::triangles(&positions)
            .with_indices(&indices)
            .with_normals(vec![[0.6, 0.8, 0.0]; 10_000]);
    let mut options = Options::default();
    options.compress = true;
    let mut builder = Builder::with_options(options);
    add_mesh(&mut builder, site.clone());

    let glb = builder.to_bytes().unwrap();
    assert!(glb.len() < builder_of(site).to_bytes().unwrap().len() / 4);
    let document = Document::from_bytes(&glb).unwrap();
    assert_eq!(document.validate(), []);
    let decoded = first_geometry(&document).unwrap();
    let mut pairs = decoded.positions.as_flattened().iter().zip(positions.as_flattened());
    assert!(pairs.all(|(found, given)| (found - given).abs() <= 0.00013));
    assert!((decoded.normals.unwrap()[7][0] - 0.6).abs() < 0.005);
}

#[cfg(feature = "meshopt")]
#[test]
fn compression_moves_no_point_far_in_the_world_however_it_is_scaled() {
    use glb_builder::{Animation, Channel, Keyframes};
    let points: Vec<_> =
        (1..200).map(|at| [0.7, 0.31, 0.13].map(|step| at as f32 * step % 1.0)).collect();
    let scaled = |by: f64| Transform::Trs {
        translation: [0.0; 3],
        rotation: [0.0, 0.0, 0.0, 1.0],
        scale: [by; 3],
    };
    for [of_parent, of_instance, of_animation] in
        [[1000.0, 1.0, 1.0], [30.0, 30.0, 1.0], [2.0, 1.0, 90.0], [1e7, 1.0, 1.0]]
    {
        let mut options = Options::default();
        (options.compress, options.gpu_instancing) = (true, true);
        let mut builder = Builder::with_options(options);
        let mesh = add_mesh(&mut builder, Geometry::points(&points));
        let parent = builder.add_root(Node::default().with_transform(scaled(of_parent))).unwrap();
        let node = Node::default().with_mesh(mesh).with_instances([scaled(of_instance)]);
        let node = builder.add_child(parent, node).unwrap();
        let growth = Keyframes::Scales(vec![[of_animation as f32; 3]].into());
        builder
            .add_animation(Animation::default().with_channel(Channel::new(node, &[0.0], growth)))
            .unwrap();

        let glb = builder.to_bytes().unwrap();
        let decoded = first_geometry(&Document::from_bytes(&glb).unwrap()).unwrap();
        for (found, given) in decoded.positions.iter().zip(&points) {
            let moved = f64::from(glam::Vec3::from(*found).distance((*given).into()));
            assert!(moved * of_parent * of_instance * of_animation <= 0.00013, "{moved}");
        }
    }
}
