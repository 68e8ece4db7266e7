//! Levels of detail.

use std::f64::consts::{PI, TAU};

use scene_core::{Context, Geometry, Mesh, Node, Scene, Topology, Transform};
use scene_ops::levels::{LevelOptions, add_levels, add_meshed_levels};

/// A profile of radii and heights, turned about the Y axis in `sides` steps.
fn turned(profile: &[[f64; 2]], sides: u32) -> Geometry {
    let ring = |[radius, y]: [f64; 2]| {
        (0..sides).map(move |side| {
            let (sin, cos) = (TAU * f64::from(side) / f64::from(sides)).sin_cos();
            [radius * cos, y, radius * sin].map(|part| part as f32)
        })
    };
    let quads = (0..profile.len() as u32 - 1).flat_map(|row| {
        (0..sides).flat_map(move |side| {
            let [a, b] = [side, (side + 1) % sides].map(|side| row * sides + side);
            [a, a + sides, b, b, a + sides, b + sides]
        })
    });
    Geometry::new(
        Topology::Triangles,
        profile.iter().copied().flat_map(ring).collect(),
        quads.collect(),
    )
    .welded()
}

fn ball(sides: u32) -> Geometry {
    let angles = (0..=sides / 2).map(|step| TAU * f64::from(step) / f64::from(sides));
    let pole = |radius: f64| if radius < 1e-9 { 0.0 } else { radius };
    turned(&Vec::from_iter(angles.map(|angle| [pole(angle.sin()), -angle.cos()])), sides)
}

fn scene_of(geometry: Geometry, scale: f64) -> Scene {
    let mut scene = Scene::new();
    let mesh = Mesh::new(scene.add_geometry(geometry));
    scene.add_node(
        None,
        Node::named("part").with_mesh(mesh).with_transform(Transform::from_scale([scale; 3])),
    );
    scene
}

fn shape_at(scene: &Scene, level: u32) -> &Geometry {
    &scene[scene[scene.roots()[0]].meshes_at(level).next().unwrap().geometry]
}

/// How far the middles of triangles lie inside the unit sphere.
fn depth(shape: &Geometry) -> f64 {
    let radius = |triangle: &[u32; 3]| {
        let middle = |axis: usize| {
            triangle.iter().map(|&at| f64::from(shape.positions[at as usize][axis])).sum::<f64>()
                / 3.0
        };
        (0..3).map(|axis| middle(axis).powi(2)).sum::<f64>().sqrt()
    };
    1.0 - shape.triangles().iter().map(radius).fold(1.0, f64::min)
}

#[test]
fn each_level_is_coarser_and_states_its_error_in_the_worlds_metres() {
    let mut scene = scene_of(ball(64).with_normals(1.0), 10.0);
    let mut options = LevelOptions::new(3);
    options.tolerance = Some(0.1);
    let levels = add_levels(&mut scene, &options, &mut Context::default()).unwrap();
    let own_error = 10.0 * depth(shape_at(&scene, 0));
    let mut finer = scene.measure().triangles;
    for (level, tolerance) in levels.iter().zip([0.1, 0.4, 1.6]) {
        let shape = shape_at(&scene, level.level);
        assert!(
            level.triangles < finer && shape.normals.is_some() && shape.welded().is_closed(),
            "{level:?}"
        );
        assert!(
            10.0 * depth(shape) - own_error <= level.error && level.error <= tolerance,
            "{level:?}"
        );
        assert_eq!(scene.level_error(level.level), Some(level.error));
        finer = level.triangles;
    }
    assert!(
        (scene.measure().volume / (4000.0 / 3.0 * PI) - 1.0).abs() < 0.01,
        "the finest level stays"
    );
}

#[test]
fn thin_things_keep_their_bulk_under_any_tolerance() {
    let rod = turned(&[[0.0, 0.0], [0.01, 0.0], [0.01, 6.0], [0.0, 6.0]], 48);
    let pipe = turned(&[[0.09, 0.0], [0.1, 0.0], [0.1, 6.0], [0.09, 6.0], [0.09, 0.0]], 96);
    let disc = turned(&[[0.0, 0.0], [2.0, 0.0], [2.0, 0.01], [0.0, 0.01]], 256);
    // A rod beside a large block, in one geometry.
    let mut mixed = rod.clone();
    let block = Geometry::cuboid([1.0; 3], [1.1; 3]);
    mixed.indices.extend(block.indices.iter().map(|index| index + rod.positions.len() as u32));
    mixed.positions.extend(block.positions);
    for shape in [rod, pipe, disc, mixed] {
        let whole = shape.measure(&Transform::IDENTITY);
        let mut scene = scene_of(shape, 1.0);
        let mut options = LevelOptions::new(4);
        options.tolerance = Some(1.0);
        add_levels(&mut scene, &options, &mut Context::default()).unwrap();
        for level in 1..=4 {
            let shape = shape_at(&scene, level);
            let found = shape.measure(&Transform::IDENTITY);
            assert!(
                shape.is_closed() && found.triangles < whole.triangles,
                "level {level} of {whole:?}"
            );
            assert!(found.volume >= 0.6 * whole.volume && found.area >= 0.8 * whole.area);
        }
    }
}

#[test]
fn the_first_level_keeps_the_edge_of_an_open_surface() {
    let rows = Vec::from_iter((0..=8).map(|row| [1.0, f64::from(row)]));
    let mut scene = scene_of(turned(&rows, 64), 1.0);
    add_levels(&mut scene, &LevelOptions::new(1), &mut Context::default()).unwrap();
    let shape = shape_at(&scene, 1);
    assert!(shape.element_count() < shape_at(&scene, 0).element_count());
    assert_eq!(shape.positions.iter().filter(|position| position[1] == 0.0).count(), 64);
}

#[test]
fn a_coarser_meshing_becomes_a_level_with_its_measured_error() {
    let prism =
        |sides| scene_of(turned(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]], sides), 2.0);
    let mut scene = prism(48);
    let mesh =
        |level, _: &mut Context| Ok::<_, scene_core::Error>(prism([48, 12, 6][level as usize]));
    let levels = add_meshed_levels(&mut scene, 2, &mut Context::default(), mesh).unwrap();
    for (level, sides) in levels.iter().zip([12.0, 6.0]) {
        // The sagitta of a circle of radius 2.
        assert!((level.error - 2.0 * (1.0 - (PI / sides).cos())).abs() < 1e-6, "{level:?}");
        assert_eq!(level.triangles as f64, 4.0 * sides);
    }
}

#[test]
fn making_levels_again_replaces_them_and_bad_options_are_refused() {
    let mut scene = scene_of(ball(32), 1.0);
    let mut context = Context::default();
    for count in [3, 1] {
        add_levels(&mut scene, &LevelOptions::new(count), &mut context).unwrap();
    }
    assert!(
        scene[scene.roots()[0]].meshes.iter().all(|mesh| mesh.level <= 1)
            && scene.level_error(2).is_none()
    );
    assert!(context.report.entries().iter().any(|entry| entry.code == "levels-replaced"));
    assert!(add_levels(&mut scene, &LevelOptions::new(99), &mut context).is_err());
}
