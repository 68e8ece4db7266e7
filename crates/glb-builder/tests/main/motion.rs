//! Animations, skins, morph targets, cameras and lights.

use glb_builder::{
    Animation, Builder, Camera, Channel, Document, Geometry, Interpolation, Keyframes, Light,
    LightKind, Mesh, MorphTarget, Node, Projection, Scene, Skin,
};

use crate::animated::flag;
use crate::common::{CORNERS, add_mesh, assert_refused, first_geometry, json_of, node_named};

#[test]
fn an_animated_skinned_and_morphed_model_comes_back() {
    let glb = flag().unwrap().to_bytes().unwrap();
    let document = Document::from_bytes(&glb).unwrap();
    assert_eq!(document.validate(), []);
    let [pole, hinge, cloth, eye] =
        ["pole", "hinge", "flag", "eye"].map(|name| node_named(&document, name));

    let skin = document.skin(document.skin_of(cloth).unwrap().unwrap()).unwrap();
    assert_eq!((&skin.joints[..], skin.inverse_bind_matrices[1][12]), (&[pole, hinge][..], -1.0));
    let geometry = first_geometry(&document).unwrap();
    let (joints, weights) = geometry.joint_sets().next().unwrap();
    assert_eq!((joints[2], weights[2]), ([0.0, 1.0, 0.0, 0.0], [0.5, 0.5, 0.0, 0.0]));
    assert_eq!(
        geometry.morph_targets[0].positions.as_ref().unwrap()[4..],
        [[0.0; 3], [0.0, -0.4, 0.0]]
    );
    let json = json_of(&glb);
    let target = json["meshes"][0]["primitives"][0]["targets"][0]["POSITION"].as_u64().unwrap();
    assert_eq!(json["accessors"][target as usize]["sparse"]["count"], 1);

    let wave = document.animation(document.animations().next().unwrap()).unwrap();
    let [swing, sag] = &wave.channels[..] else { panic!("{wave:?}") };
    assert_eq!((swing.node, &*swing.times), (hinge, &[0.0, 1.0, 2.0][..]));
    assert_eq!((sag.node, sag.interpolation), (cloth, Interpolation::CubicSpline));
    assert_eq!(sag.keyframes, Keyframes::Weights(vec![0.0, 0.0, 0.0, 0.0, 1.0, 0.0].into()));
    assert_eq!(document.camera_of(eye).unwrap(), Some(Camera::perspective(0.8, 0.1)));
    assert_eq!(document.light_of(eye).unwrap().unwrap().intensity, 50.0);
    let variants = document.variants().unwrap();
    assert_eq!(
        (&*variants[0].name, document[variants[0].materials[0].2].base_color[2]),
        ("blue", 0.8)
    );
}

#[test]
fn weights_are_scaled_to_sum_to_one() {
    let mut builder = Builder::new();
    add_mesh(
        &mut builder,
        Geometry::points(&[[0.0; 3]]).with_joints(&[[0, 300, 0, 0]], &[[1.0, 3.0, 0.0, 0.0]]),
    );
    let glb = builder.to_bytes().unwrap();
    let geometry = first_geometry(&Document::from_bytes(&glb).unwrap()).unwrap();
    assert_eq!(*geometry.attribute("WEIGHTS_0").unwrap().values, [0.25, 0.75, 0.0, 0.0]);
    assert_eq!(geometry.attribute("JOINTS_0").unwrap().integers().unwrap(), [0, 300, 0, 0]);
}

#[test]
fn animations_that_the_validator_would_reject_are_refused() {
    let mut builder = Builder::new();
    let node = builder.add_root(Node::default()).unwrap();
    let moves = |count| Keyframes::Translations(vec![[0.0; 3]; count].into());
    let still = Channel::new(node, &[0.0], moves(1));
    let cases = [
        (vec![], "no channels"),
        (vec![still.clone(), still.clone()], "translation of a node twice"),
        (vec![still.with_interpolation(Interpolation::CubicSpline)], "fewer than 2"),
        (vec![Channel::new(node, &[1.0, 1.0], moves(2))], "do not rise"),
        (vec![Channel::new(node, &[-1.0], moves(1))], "do not rise"),
        (vec![Channel::new(node, &[0.0, 1.0], moves(3))], "9 keyframe numbers where 6"),
        (vec![Channel::new(node, &[0.0], Keyframes::Rotations(vec![[0.0; 4]].into()))], "unit"),
        (vec![Channel::new(node, &[0.0], Keyframes::Weights(vec![1.0].into()))], "without morph"),
    ];
    for (channels, problem) in cases {
        let animation = channels.into_iter().fold(Animation::default(), Animation::with_channel);
        assert_refused(builder.add_animation(animation), problem);
    }
}

#[test]
fn skins_and_morph_targets_that_the_validator_would_reject_are_refused() {
    let mut builder = Builder::new();
    let point = || Geometry::points(&[[0.0; 3]]);
    let bound = |joints| point().with_joints(&[joints], &[[0.5, 0.5, 0.0, 0.0]]);
    assert_refused(builder.add_geometry(bound([1, 1, 0, 0])), "distinct joints");
    assert_refused(builder.add_geometry(point().with_attribute("JOINTS_0", 4, &[0.0; 4])), "name");
    assert_refused(
        builder.add_geometry(point().with_morph_target(MorphTarget::new(&CORNERS))),
        "3 shifts",
    );
    let plain = builder.add_geometry(point()).unwrap();
    let morphed =
        builder.add_geometry(point().with_morph_target(MorphTarget::new(&[[1.0; 3]]))).unwrap();
    let mut mesh = Mesh::new().with_primitive(morphed, None);
    assert_refused(
        builder.add_mesh(mesh.clone().with_primitive(plain, None)),
        "number of morph targets",
    );
    mesh.weights = vec![0.5, 0.5];
    assert_refused(builder.add_mesh(mesh), "2 weights where 1");

    let [hip, other] = [(); 2].map(|()| builder.add_root(Node::default()).unwrap());
    let knee = builder.add_child(hip, Node::default()).unwrap();
    assert_refused(builder.add_skin(Skin::new([])), "no joints");
    assert_refused(builder.add_skin(Skin::new([hip, hip])), "twice");
    assert_refused(builder.add_skin(Skin::new([knee, other])), "one tree");
    assert_refused(
        builder.add_skin(Skin::new([hip]).with_inverse_bind_matrices([[0.0; 16]])),
        "last row",
    );
    let skin = builder.add_skin(Skin::new([hip, knee])).unwrap();
    let (shown, hidden) = (builder.default_scene(), builder.add_scene(Scene::default()));
    let cases = [
        (point(), shown, "has no joints"),
        (bound([0, 2, 0, 0]), shown, "skin lacks"),
        (bound([0, 1, 0, 0]), hidden, "another scene"),
    ];
    for (geometry, scene, problem) in cases {
        let mesh = add_mesh(&mut builder, geometry);
        let node = builder.add_root_to(scene, Node::default().with_mesh(mesh)).unwrap();
        assert_refused(builder.attach_skin(node, skin), problem);
    }
}

#[test]
fn cameras_and_lights_out_of_range_are_refused() {
    let mut builder = Builder::new();
    let node = builder.add_root(Node::default()).unwrap();
    let flat = Projection::Orthographic { half_size: [1.0; 2], near: 2.0, far: 2.0 };
    assert_refused(builder.attach_camera(node, Camera::perspective(45.0, 0.1)), "field of view");
    assert_refused(builder.attach_camera(node, Camera::new(flat)), "near and far");
    let cone = LightKind::Spot { inner_angle: 0.5, outer_angle: 0.5 };
    assert_refused(builder.attach_light(node, Light::new(cone, 1.0)), "angles");
    assert_refused(builder.attach_light(node, Light::new(LightKind::Point, f32::NAN)), "intensity");
}
