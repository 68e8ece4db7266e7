//! Shapes that are far away, scaled, wild or coloured by their vertices.

use scene_core::{Context, Geometry, Material, Mesh, Scene, Transform};

use crate::{element, read, write};

fn scene_of(shape: Geometry, places: &[Transform]) -> Scene {
    let mut scene = Scene::new();
    let mesh = Mesh::new(scene.add_geometry(shape));
    for (index, &place) in places.iter().enumerate() {
        scene.add_node(None, element(&index.to_string()).with_mesh(mesh).with_transform(place));
    }
    scene
}

fn losses(context: &Context) -> Vec<(&str, &str)> {
    context.report.losses().map(|entry| (&*entry.code, &*entry.places[0])).collect()
}

#[test]
fn far_points_keep_their_place_under_a_scale_or_a_turn() {
    let corner = [500_000., 0., 4_000_000.];
    let cube = Geometry::cuboid(corner, corner.map(|part| part + 2.));
    let feet = Transform::from_scale([0.3048; 3]);
    let turn = Transform::from_rotation([0., 1., 0.], 0.7);
    for place in [feet, turn, turn * feet] {
        let model = write(&scene_of(cube.clone(), &[place]), &mut Context::default());
        let sample = model.samples().next().unwrap();
        let shift = model.coordinates().position;
        for point in sample.geometry().mesh(Default::default()).unwrap().positions {
            let found = sample.place(point);
            let is_there = |source: &[f32; 3]| {
                let wanted = place.apply(source.map(f64::from));
                (0..3).all(|axis| (found[axis] - shift[axis] - wanted[axis]).abs() < 1e-5)
            };
            assert!(cube.positions.iter().any(is_there), "{found:?} under {place:?}");
        }
    }
}

#[test]
fn a_shape_that_a_scale_of_zero_removes_is_reported() {
    let places = [[1., 0., 1.], [0.; 3], [1., 0., 0.]].map(Transform::from_scale);
    let mut context = Context::default();
    let model = write(&scene_of(Geometry::cuboid([0.; 3], [1.; 3]), &places), &mut context);
    assert_eq!(model.samples().count(), 1);
    assert_eq!(context.report.losses().next().unwrap().places, ["1", "2"]);
}

#[test]
fn wild_nodes_neither_move_nor_lose_a_sound_one() {
    let sound = Transform::from_translation([0.123, 0., 0.]);
    for (distance, lost) in [(6e6, 0), (1e12, 0), (1e20, 0), (3.4e38, 1)] {
        let wild = Transform::from_translation([distance, 0., 0.]);
        let mut context = Context::default();
        let model =
            write(&scene_of(Geometry::cuboid([0.; 3], [1.; 3]), &[sound, wild]), &mut context);
        assert_eq!(losses(&context), [("frag-far-sample", "1")][..lost]);
        assert_eq!(model.coordinates().position, [0.; 3]);
        let scene = read(&model);
        assert_eq!(scene[scene.find("0").unwrap()].transform, sound);
    }
}

#[test]
fn a_scale_that_overflows_costs_only_its_own_node() {
    let places = [Transform::IDENTITY, Transform::from_scale([1e40; 3])];
    let mut context = Context::default();
    let model = write(&scene_of(Geometry::cuboid([0.; 3], [1.; 3]), &places), &mut context);
    assert_eq!((model.samples().count(), losses(&context)), (1, vec![("scale-overflow", "1")]));
}

#[test]
fn a_stray_at_the_origin_does_not_keep_a_far_model_far() {
    let far = Transform::from_translation([500_000., 0., -6_000_000.]);
    let scene = scene_of(Geometry::cuboid([0.; 3], [0.1; 3]), &[Transform::IDENTITY, far, far]);
    assert_eq!(
        write(&scene, &mut Context::default()).coordinates().position,
        [-500_000., 0., 6_000_000.]
    );
}

#[test]
fn vertex_colours_tint_the_colour_by_their_mean() {
    let mut shape = Geometry::cuboid([0.; 3], [1.; 3]);
    shape.colors = Some(vec![[1., 1., 0., 1.]; shape.positions.len()]);
    let mut scene = scene_of(shape, &[Transform::IDENTITY]);
    let (node, white) = (scene.roots()[0], scene.add_material(Material::from_color([1.; 4])));
    scene[node].meshes[0].material = Some(white);
    let mut context = Context::default();
    let color = write(&scene, &mut context).samples().next().unwrap().material().color;
    assert_eq!((color, losses(&context)), ([255, 255, 0, 255], vec![("vertex-colour-mean", "0")]));
}
