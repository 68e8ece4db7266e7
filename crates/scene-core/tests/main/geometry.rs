//! Normals, welding and measures.

use scene_core::{Geometry, Material, Mesh, Node, Scene, Topology, Transform};

fn block() -> Geometry {
    Geometry::cuboid([0.0; 3], [1.0, 2.0, 3.0])
}

#[test]
fn a_box_keeps_its_area_and_volume_when_mirrored_and_far_away() {
    let far_mirror =
        Transform::from_translation([6e6, 0.0, -6e6]) * Transform::from_scale([-1.0, 1.0, 1.0]);
    let mirror = Transform::from_scale([1.0, -1.0, 1.0]);
    for measures in
        [block().measure(&far_mirror), block().transformed(&mirror).measure(&Transform::IDENTITY)]
    {
        assert!(
            (measures.area - 22.0).abs() < 1e-9 && (measures.volume - 6.0).abs() < 1e-9,
            "{measures:?}"
        );
    }
}

#[test]
fn normals_are_sharp_at_creases_and_smooth_below_the_angle() {
    let sharp = block().with_normals(0.5);
    assert_eq!(sharp.positions.len(), 24);
    for (position, normal) in sharp.positions.iter().zip(sharp.normals.as_ref().unwrap()) {
        let axis = normal.iter().position(|part| part.abs() == 1.0).unwrap();
        assert_eq!(normal[axis] > 0.0, position[axis] > 0.0);
    }
    assert_eq!(block().with_normals(2.0).positions.len(), 8);
}

#[test]
fn a_triangle_without_area_still_gets_a_unit_normal() {
    let sliver = Geometry::new(Topology::Triangles, vec![[0.0; 3], [1.0, 0.0, 0.0]], vec![0, 1, 1]);
    let normals = sliver.with_normals(0.5).normals.unwrap();
    assert!(normals.iter().all(|normal| normal.iter().map(|part| part * part).sum::<f32>() == 1.0));
}

#[test]
fn normals_stay_square_to_a_stretched_and_mirrored_surface() {
    let slope = vec![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let slope = Geometry::new(Topology::Triangles, slope, vec![0, 1, 2]).with_normals(0.0);
    let stretched = slope.transformed(&Transform::from_scale([-2.0, 1.0, 2.0]));
    let wanted = [-1.0, 2.0, 1.0].map(|part| part / 6f32.sqrt());
    for found in
        [stretched.normals.as_ref().unwrap()[0], stretched.with_normals(0.0).normals.unwrap()[0]]
    {
        assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
    }
}

#[test]
fn welding_closes_a_box_that_was_split_for_shading() {
    let mut split = block().with_normals(0.0);
    assert!(!split.is_closed());
    split.indices.extend([0, 0, 1]);
    let mut welded = split.welded();
    assert_eq!((welded.positions.len(), welded.element_count()), (8, 12));
    assert!(welded.is_closed());
    welded.indices.truncate(33);
    assert!(!welded.is_closed());
}

#[test]
fn far_points_keep_their_millimetres() {
    let points = [[6e6 + 0.001, 0.0, 0.0], [6e6 + 1.002, 0.0, 0.0]];
    let (line, back) = Geometry::from_far_points(Topology::Lines, &points, vec![0, 1]);
    assert!((line.bounds(&back).unwrap().max[0] - points[1][0]).abs() < 1e-6);
}

#[test]
fn only_the_finest_level_is_measured() {
    let mut scene = Scene::new();
    let fine = scene.add_geometry(block());
    let coarse = scene.add_geometry(Geometry::cuboid([0.0; 3], [2.0; 3]));
    let node =
        Node::default().with_mesh(Mesh::new(coarse).with_level(2)).with_mesh(Mesh::new(fine));
    scene.add_node(None, node);
    assert!((scene.measure().volume - 6.0).abs() < 1e-9);
    scene.keep_level(5);
    assert!((scene.measure().volume - 8.0).abs() < 1e-9);
    assert_eq!(scene.geometries().len(), 1);
}

#[test]
fn a_check_names_the_fault() {
    let faulty = |spoil: fn(&mut Geometry)| {
        let mut scene = Scene::new();
        let id = scene.add_geometry(block());
        spoil(&mut scene[id]);
        scene.check().unwrap_err().to_string()
    };
    assert!(faulty(|shape| shape.indices[0] = 8).contains("index 8 is beyond the 8 vertices"));
    assert!(faulty(|shape| shape.positions[0][0] = f32::NAN).contains("position is not finite"));
    assert!(faulty(|shape| shape.normals = Some(vec![])).contains("0 normals for 8 vertices"));
}

#[test]
fn every_srgb_byte_survives_linear_light() {
    assert!((Material::from_srgb([128; 4]).base_color[0] - 0.215_861).abs() < 1e-5);
    for byte in 0..=255 {
        assert_eq!(Material::from_srgb([byte; 4]).to_srgb(), [byte; 4]);
    }
}
