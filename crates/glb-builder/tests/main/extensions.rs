//! Typed extensions, further attributes, raw data, and handles.

use glb_builder::extensions::{Anisotropy, Clearcoat, Extension, Ior, Volume};
use glb_builder::{
    Attribute, Builder, Document, Error, Geometry, Image, Json, Material, Mesh, Node, Texture,
    Transform,
};
use serde_json::json;

use crate::common::{CORNERS, PNG, add_mesh, assert_refused, builder_of, first_geometry, json_of};

#[test]
fn a_material_extension_comes_back_with_its_texture() {
    let mut builder = Builder::new();
    let mut texture = Texture::new(builder.add_image(Image::new(PNG)).unwrap());
    texture.uv_set = 1;
    let mut coat = Clearcoat::default();
    (coat.clearcoat_factor, coat.clearcoat_texture) =
        (0.5, Some(builder.add_texture(texture).unwrap()));
    let id = builder.add_material(Material::default().with_extension(&coat).unwrap()).unwrap();
    let one_set =
        builder.add_geometry(Geometry::triangles(&CORNERS).with_uvs(&[[0.0; 2]; 3])).unwrap();
    assert_refused(builder.add_mesh(Mesh::new().with_primitive(one_set, id)), "needs UV set 1");

    let glb = builder.to_bytes().unwrap();
    let expected = json!({"clearcoatFactor": 0.5, "clearcoatRoughnessFactor": 0.0, "clearcoatTexture": {"index": 0, "texCoord": 1}});
    assert_eq!(json_of(&glb)["materials"][0]["extensions"]["KHR_materials_clearcoat"], expected);
    let document = Document::from_bytes(&glb).unwrap();
    let found = Clearcoat::read(&document[id].extensions).unwrap().unwrap();
    assert_eq!(document.texture(&found.clearcoat_texture.unwrap()), Some(texture));
}

#[test]
fn material_extensions_are_held_to_their_rules() {
    let mut builder = Builder::new();
    let (mut thin, mut clear) = (Ior::default(), Volume::default());
    (thin.ior, clear.attenuation_distance) = (0.5, Some(0.0));
    assert_refused(
        builder.add_material(Material::default().with_extension(&thin).unwrap()),
        "ior is out",
    );
    assert_refused(
        builder.add_material(Material::default().with_extension(&clear).unwrap()),
        "attenuation",
    );
    let brushed = builder
        .add_material(Material::default().with_extension(&Anisotropy::default()).unwrap())
        .unwrap();
    let bare = builder.add_geometry(Geometry::triangles(&CORNERS)).unwrap();
    assert_refused(builder.add_mesh(Mesh::new().with_primitive(bare, brushed)), "tangents");
}

#[test]
fn webp_and_ktx2_images_go_through_their_extensions() {
    for (bytes, extension) in
        [(&b"RIFF....WEBPVP8 "[..], "EXT_texture_webp"), (b"\xabKTX 20\xbb", "KHR_texture_basisu")]
    {
        let mut builder = Builder::new();
        let image = builder.add_image(Image::new(bytes)).unwrap();
        let id = builder.add_material(Material::from_image(image)).unwrap();
        let glb = builder.to_bytes().unwrap();
        assert_eq!(
            json_of(&glb)["textures"],
            json!([{"sampler": 0, "extensions": {extension: {"source": 0}}}])
        );
        assert_eq!(json_of(&glb)["extensionsRequired"], json!([extension]));
        let document = Document::from_bytes(&glb).unwrap();
        assert_eq!(*document.image(document[id].base_color_texture.unwrap().image).bytes, *bytes);
    }
}

#[test]
fn whole_numbers_of_vertices_take_the_smallest_type_that_gltf_allows() {
    let with_id = |id| {
        let mut geometry = Geometry::triangles(&CORNERS);
        geometry.attributes.push(Attribute::from_integers("_ID", 1, vec![0, 1, id]));
        geometry
    };
    for (id, component) in [(255, 5121), (256, 5123), (65_536, 5126), (1 << 24, 5126)] {
        let glb = builder_of(with_id(id)).to_bytes().unwrap();
        let json = json_of(&glb);
        assert_eq!(
            (&json["accessors"][1]["componentType"], &json["bufferViews"][1]["byteStride"]),
            (&json!(component), &json!(4))
        );
        let geometry = first_geometry(&Document::from_bytes(&glb).unwrap()).unwrap();
        assert_eq!(*geometry.attributes[0].values, [0.0, 1.0, id as f32]);
    }
    assert_refused(Builder::new().add_geometry(with_id((1 << 24) + 1)), "cannot hold");
}

#[test]
fn instance_attributes_follow_their_instances_into_batches() {
    let mut builder = Builder::new();
    let mesh = add_mesh(&mut builder, Geometry::triangles(&CORNERS));
    let places = [0.0001, 6e6, 1.0].map(|x| Transform::from_translation([x, 0.0, 0.0]));
    let mut node = Node::default().with_mesh(mesh).with_instances(places);
    node.instance_attributes.push(Attribute::from_integers("_ID", 1, vec![7, u32::MAX, 9]));
    node.instance_extensions.insert("ACME_ids".into(), Json::from_text("{}").unwrap());
    let root = builder.add_root(node).unwrap();
    let glb = builder.to_bytes().unwrap();
    let document = Document::from_bytes(&glb).unwrap();
    let [near, far] = [0, 1].map(|at| &document[document.children(root)[at]]);
    assert_eq!(near.instance_attributes[0].integers().unwrap(), [7, 9]);
    assert_eq!(far.instance_attributes[0].integers().unwrap(), [u32::MAX]);
    assert!(near.extensions.contains_key("ACME_ids") && far.extensions.contains_key("ACME_ids"));
    let x = near.transform.to_matrix()[12] + near.instances[0].to_matrix()[12];
    assert!((x - 0.0001).abs() < 1e-7, "{x}");
}

#[test]
fn raw_views_and_accessors_come_back() {
    let mut builder = Builder::new();
    let views = [&b"abc"[..], &[1; 8]].map(|bytes| builder.add_buffer_view(bytes).unwrap());
    let integers = builder.add_integer_accessor(1, &[3, u32::MAX]).unwrap();
    let sparse = builder.add_sparse_accessor(2, 3, &[1], &[4.0, 5.0]).unwrap();
    assert_refused(builder.add_sparse_accessor(1, 3, &[3], &[4.0]), "below the count");
    let glb = builder.to_bytes().unwrap();
    assert_eq!(json_of(&glb)["bufferViews"][views[1]]["byteOffset"], 8);
    let document = Document::from_bytes(&glb).unwrap();
    assert_eq!(document.buffer_view(views[0]).unwrap(), b"abc");
    assert_eq!(document.integer_accessor(integers).unwrap(), [3, u32::MAX]);
    assert_eq!(document.accessor(sparse).unwrap(), [0.0, 0.0, 4.0, 5.0, 0.0, 0.0]);
}

#[test]
fn a_handle_from_elsewhere_is_refused_even_if_its_index_exists() {
    let [mut ours, mut theirs] = [Builder::new(), Builder::new()];
    let [mesh, foreign] =
        [&mut ours, &mut theirs].map(|builder| add_mesh(builder, Geometry::triangles(&CORNERS)));
    assert_refused(ours.add_root(Node::default().with_mesh(foreign)), "another builder");
    assert_refused(ours.add_root_to(theirs.default_scene(), Node::default()), "another builder");

    let mut twin = ours.clone();
    let [_, later] = [&mut ours, &mut twin]
        .map(|builder| builder.add_root(Node::default().with_mesh(mesh)).unwrap());
    assert_refused(ours.add_child(later, Node::default()), "another builder");

    let glb = ours.to_bytes().unwrap();
    let [first, second] = [(); 2].map(|()| Document::from_bytes(&glb).unwrap());
    let (id, found) = first.meshes().next().unwrap();
    assert!(first.get(id).is_ok() && matches!(second.get(id), Err(Error::ForeignHandle)));
    assert!(matches!(second.geometry(found.primitives[0].geometry), Err(Error::ForeignHandle)));
}
