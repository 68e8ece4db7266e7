//! Shells and tubes to triangles, and triangles to shells.

use std::f64::consts::PI;

use fragments::{AxisPart, CircleExtrusion, Mesh, Shell, Tolerance};
use glam::Vec3;
use proptest::prelude::*;

fn corners(mesh: &Mesh) -> impl Iterator<Item = [Vec3; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|at| mesh.positions[at as usize].into()))
}

fn volume(mesh: &Mesh) -> f64 {
    corners(mesh).map(|[a, b, c]| a.as_dvec3().dot(b.as_dvec3().cross(c.as_dvec3())) / 6.0).sum()
}

fn normals_face_front(mesh: &Mesh) -> bool {
    let agrees = |(triangle, [a, b, c]): (&[u32; 3], [Vec3; 3])| {
        triangle.iter().all(|&at| (b - a).cross(c - a).dot(mesh.normals[at as usize].into()) > 0.0)
    };
    mesh.triangles.iter().zip(corners(mesh)).all(agrees)
}

#[test]
fn a_concave_face_with_a_hole_keeps_its_area_and_facing_in_every_plane() {
    let flat = [
        [0., 0.],
        [4., 0.],
        [4., 2.],
        [2., 2.],
        [2., 4.],
        [0., 4.],
        [0.5, 0.5],
        [1.5, 0.5],
        [1.5, 1.5],
        [0.5, 1.5],
    ];
    for (axis, sign, hole) in
        (0..12).map(|case| (case % 3, [1., -1.][case % 2], [[6, 7, 8, 9], [9, 8, 7, 6]][case / 6]))
    {
        let place = |[u, v]: [f32; 2]| {
            let mut point = [0., sign * u, v];
            point.rotate_right(axis);
            point
        };
        let mesh = Shell::new(flat.map(place).to_vec())
            .add_profile_with_holes(&[0, 1, 2, 3, 4, 5], &[&hole])
            .mesh();
        assert_eq!(mesh.area(), 11.0);
        assert!(
            normals_face_front(&mesh) && mesh.normals.iter().all(|normal| normal[axis] == sign)
        );
    }
}

#[test]
fn a_concave_quad_is_not_overfilled_from_any_corner() {
    for first in 0..4 {
        let mut dart = Shell::new(vec![[0., 0., 0.], [2., 1., 0.], [4., 0., 0.], [2., 3., 0.]]);
        dart.add_profile(&[0, 1, 2, 3].map(|corner| (first + corner) % 4));
        assert_eq!(dart.mesh().area(), 4.0);
        let mut builder = fragments::Builder::new();
        crate::add_drawn(&mut builder, dart);
        assert_eq!(crate::drawn_area(&crate::reopen(&builder)), 4.0);
    }
}

#[test]
fn faces_are_smoothed_only_below_the_crease_angle() {
    for (degrees, vertices) in [(22f32, 4), (23., 6)] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let mut fold = Shell::new(vec![[0., 0., 0.], [0., 1., 0.], [-1., 0., 0.], [cos, 0., sin]]);
        let mesh = fold.add_profile(&[0, 1, 2]).add_profile(&[1, 0, 3]).mesh();
        assert_eq!(mesh.positions.len(), vertices);
        let tilt = Vec3::from(mesh.normals[0]).angle_between(Vec3::Z).to_degrees();
        assert!((tilt - if vertices == 4 { 11. } else { 0. }).abs() < 0.05, "{tilt}");
    }
}

#[test]
fn tubes_approach_their_true_volume_and_face_outwards() {
    for aperture in [1.5, -1.5] {
        let arc = AxisPart::Arc {
            center: [1., 2., 3.],
            radius: 2.,
            normal: [0., 0., 1.],
            start: [1., 0., 0.],
            aperture,
        };
        let tubes = CircleExtrusion::new(0.25, vec![AxisPart::Wire([0.; 3], [3., 4., 0.]), arc]);
        for (distance, shortfall) in [(1e-2, 6e-2), (1e-4, 1e-3)] {
            let mesh = tubes.mesh(Tolerance::new(distance, 1.0)).unwrap();
            let share = volume(&mesh) / (PI * 0.25 * 0.25 * (5. + 3.));
            assert!((1.0 - shortfall..1.0).contains(&share), "{share}");
            assert!(normals_face_front(&mesh));
            let end = Vec3::new(1. + 2. * aperture.cos(), 2. + 2. * aperture.sin(), 3.);
            assert!(
                (Vec3::from(*mesh.positions.last().unwrap()).distance(end) - 0.25).abs() < 1e-5
            );
        }
    }
}

#[test]
fn bad_numbers_cost_only_their_part_and_a_zero_tolerance_is_refused() {
    let arc = AxisPart::Arc {
        center: [0.; 3],
        radius: 1.,
        normal: [0., 0., 1.],
        start: [1., 0., 0.],
        aperture: f32::NAN,
    };
    let mut tubes = CircleExtrusion::new(0.1, vec![arc, AxisPart::Wire([0.; 3], [1., 0., 0.])]);
    let mesh = tubes.mesh(Tolerance::new(f64::MIN_POSITIVE, 1e-300)).unwrap();
    assert!(mesh.damaged_parts == 1 && (mesh.area() - 0.22 * PI).abs() < 1e-4);
    for bad in [0.0, -1.0, f64::NAN] {
        assert!(
            tubes.mesh(Tolerance::new(bad, 1.0)).unwrap_err().to_string().contains("tolerance")
        );
    }
    tubes.axes[0].radius = 1e300;
    assert_eq!(tubes.mesh(Tolerance::default()).unwrap().damaged_parts, 2);

    let mut shell = Shell::new(vec![[0., 0., 0.], [2., 0., 0.], [0., 1., 0.], [f32::INFINITY; 3]]);
    let mesh = shell.add_profile(&[0, 1, 2]).add_profile(&[0, 1, 3]).add_profile(&[0, 1, 4]).mesh();
    assert_eq!((mesh.area(), mesh.damaged_parts), (1.0, 2));
}

/// The chosen cells of a 6 by 6 grid, as unwelded triangles.
fn cells(
    chosen: impl Fn(usize) -> bool,
    height: impl Fn(usize) -> f32,
) -> (Vec<[f32; 3]>, Vec<[u32; 3]>) {
    let point = |x: usize, y: usize| [x as f32, y as f32, height(y * 7 + x)];
    let cell = |at: usize| {
        [(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)].map(|(x, y)| point(at % 6 + x, at / 6 + y))
    };
    let positions: Vec<_> = (0..36).filter(|&at| chosen(at)).flat_map(cell).collect();
    let triangles =
        (0..positions.len() as u32 / 3).map(|at| [0, 1, 2].map(|k| 3 * at + k)).collect();
    (positions, triangles)
}

#[test]
fn a_flat_mesh_becomes_one_profile_and_an_opening_a_hole() {
    let rings = |shell: Shell| {
        Vec::from_iter(shell.profiles().map(|face| (face.outline().len(), face.holes().len())))
    };
    let (positions, triangles) = cells(|_| true, |_| 0.);
    assert_eq!(rings(Shell::from_triangles(&positions, &triangles)), [(24, 0)]);

    let frame = [[0., 0.], [6., 0.], [6., 3.], [0., 3.], [2., 1.], [4., 1.], [4., 2.], [2., 2.]];
    let sides = (0..4)
        .flat_map(|at| [[at, (at + 1) % 4, at + 4], [(at + 1) % 4, (at + 1) % 4 + 4, at + 4]]);
    let shell = Shell::from_triangles(&frame.map(|[x, y]| [x, y, 0.]), &Vec::from_iter(sides));
    assert_eq!((shell.mesh().area(), rings(shell)), (16.0, vec![(4, 1)]));
}

proptest! {
    #![proptest_config(crate::damage::seeded(200))]

    #[test]
    fn merging_keeps_area_and_volume(chosen: u64, raised: [u64; 3]) {
        let is_raised = |at: usize| raised.iter().all(|bits| bits >> at & 1 == 1);
        let (positions, triangles) = cells(|at| (chosen | chosen >> 20) >> at & 1 == 1, |at| if is_raised(at) { 2. } else { 1. });
        let merged = Shell::from_triangles(&positions, &triangles).mesh();
        let mut plain = Mesh::default();
        (plain.positions, plain.triangles) = (positions, triangles);
        prop_assert!((merged.area() - plain.area()).abs() < 1e-9);
        prop_assert!((volume(&merged) - volume(&plain)).abs() < 1e-9);
        prop_assert!(normals_face_front(&merged));
    }
}
