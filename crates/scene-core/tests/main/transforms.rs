//! Splitting transforms, and baking what is left.

use proptest::prelude::*;
use scene_core::{Allowed, Context, Geometry, Mesh, Node, Scene, Transform};

const EVERY: [Allowed; 4] =
    [Allowed::Rigid, Allowed::Conformal, Allowed::PositiveScale, Allowed::AnyScale];

fn transform() -> impl Strategy<Value = Transform> {
    // Whole numbers make singular and axis-aligned matrices common.
    let element = prop_oneof![-3.0..3.0, (-1..=1).prop_map(f64::from)];
    let axes = prop::array::uniform3(prop::array::uniform3(element));
    (axes, prop::array::uniform3(-50.0..50.0))
        .prop_map(|(axes, translation)| Transform { axes, translation })
}

fn distance(a: &Transform, b: &Transform) -> f64 {
    a.to_matrix().iter().zip(b.to_matrix()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn obeys(transform: &Transform, allowed: Allowed) -> bool {
    let trs = transform.to_trs();
    let near = |a: f64, b: f64| (a - b).abs() < 1e-9;
    distance(&Transform::from_trs(trs), transform) < 1e-8
        && trs.scale.iter().all(|&scale| match allowed {
            Allowed::Rigid => near(scale, 1.0),
            Allowed::Conformal => near(scale.abs(), trs.scale[0]),
            Allowed::PositiveScale => scale > 0.0,
            _ => true,
        })
}

fn shear(amount: f64) -> Transform {
    Transform {
        axes: [[1.0, 0.0, 0.0], [amount, 1.0, 0.0], [0.0, 0.0, 1.0]],
        translation: [0.0; 3],
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_parts_of_a_split_multiply_to_the_whole(whole in transform()) {
        for allowed in EVERY {
            let split = whole.split(allowed);
            prop_assert!(obeys(&split.allowed, allowed), "{allowed:?} {split:?}");
            prop_assert!(distance(&(split.allowed * split.remainder.unwrap_or_default()), &whole) < 1e-9);
        }
    }

    #[test]
    fn a_layout_draws_what_the_scene_draws(top in transform(), below in transform(), part in transform()) {
        let mut scene = Scene::new();
        let block = scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0, 2.0, 3.0]));
        let root = scene.add_node(None, Node::default().with_transform(top));
        let leaf = Node::default().with_transform(below).with_mesh(Mesh::new(block).with_transform(part));
        let leaf = scene.add_node(Some(root), leaf);
        let wanted = scene.measure();
        let size = 1.0 + wanted.bounds.unwrap().diagonal();
        for allowed in EVERY {
            let layout = scene.layout(allowed, &mut Context::default()).unwrap();
            let mesh = layout.meshes(leaf)[0];
            let world = layout.world_transforms()[leaf.index()] * mesh.transform;
            let found = layout.geometry(mesh.geometry).measure(&world);
            prop_assert!(obeys(&layout.transform(leaf), allowed) && obeys(&mesh.transform, allowed));
            prop_assert!(found.bounds.unwrap().distance(&wanted.bounds.unwrap()) < 1e-4 * size);
            prop_assert!((found.volume - wanted.volume).abs() < 1e-4 * size.powi(3));
        }
    }
}

#[test]
fn instances_that_are_sheared_alike_share_one_baked_copy() {
    let mut scene = Scene::new();
    let block = scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3]));
    let turned =
        |angle: f64, amount: f64| Transform::from_rotation([1.0, 2.0, 3.0], angle) * shear(amount);
    let nodes =
        [turned(0.3, 0.5), turned(2.0, 0.5), turned(2.0, 0.25), turned(1.0, 0.0)].map(|at| {
            scene.add_node(None, Node::default().with_transform(at).with_mesh(Mesh::new(block)))
        });

    let mut context = Context::default();
    let layout = scene.layout(Allowed::AnyScale, &mut context).unwrap();
    assert_eq!(nodes.map(|node| layout.meshes(node)[0].geometry.index()), [1, 1, 2, 0]);
    assert_eq!(context.report.entries()[0].count, 3);
}

#[test]
fn a_tiny_shear_above_a_far_child_does_not_move_it() {
    let mut scene = Scene::new();
    let root = scene.add_node(None, Node::default().with_transform(shear(1e-8)));
    let far = Transform::from_translation([0.0, 6e6, 0.0]);
    let child = scene.add_node(Some(root), Node::default().with_transform(far));
    let layout = scene.layout(Allowed::Rigid, &mut Context::default()).unwrap();
    assert!((layout.world_transforms()[child.index()].translation[0] - 0.06).abs() < 1e-9);
}

#[test]
fn baked_copies_count_against_the_triangle_limit() {
    let mut scene = Scene::new();
    let block = scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3]));
    for amount in [0.1, 0.2] {
        scene.add_node(
            None,
            Node::default().with_transform(shear(amount)).with_mesh(Mesh::new(block)),
        );
    }
    let mut context = Context::default();
    context.limits.max_triangles = 23;
    let error = scene.layout(Allowed::Rigid, &mut context).unwrap_err();
    assert!(error.to_string().contains("max_triangles = 23"), "{error}");
}

#[test]
fn z_up_becomes_y_up() {
    assert_eq!(Transform::Z_UP_TO_Y_UP.apply([1.0, 2.0, 3.0]), [1.0, 3.0, -2.0]);
}

#[test]
fn a_walk_places_each_node_under_its_own_ancestors() {
    let mut scene = Scene::new();
    let mut add = |parent, x: f64| {
        scene.add_node(
            parent,
            Node::default().with_transform(Transform::from_translation([x, 0.0, 0.0])),
        )
    };
    let [left, right] = [1.0, 2.0].map(|x| add(None, x));
    let [lower, upper] = [(right, 10.0), (left, 20.0)].map(|(parent, x)| add(Some(parent), x));
    let leaf = add(Some(upper), 100.0);
    let wanted = [(left, 1.0), (upper, 21.0), (leaf, 121.0), (right, 2.0), (lower, 12.0)];
    let along_x = |(node, world): (_, Transform)| (node, world.translation[0]);
    assert!(scene.walk_placed().map(along_x).eq(wanted));
    let layout = scene.layout(Allowed::Rigid, &mut Context::default()).unwrap();
    assert!(layout.walk_placed().map(along_x).eq(wanted));
}
