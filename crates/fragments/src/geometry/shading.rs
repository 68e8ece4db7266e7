//! A shell's vertices and normals, by the format's crease rule.

use std::array::from_fn;

use glam::{Vec3, Vec4};

use super::polygon::{Triangulator, area_vector};
use crate::{Mesh, Shell};

/// The cosine of 22.5°.
const CREASE: f32 = 0.923_879_5;
/// Faces at a point are smoothed in groups of this size, so that a huge fan costs linear time.
const MAX_FAN: usize = 256;
const NO_FACE: u32 = u32::MAX;

pub(super) fn mesh(shell: &Shell, triangulator: &mut Triangulator) -> Mesh {
    let mut mesh = Mesh::default();
    mesh.triangles.reserve(shell.max_triangles() as usize);
    let mut face_normals = Vec::with_capacity(shell.profiles().len());
    let mut face_of_corner = vec![NO_FACE; shell.corners.len()];
    for profile in shell.profiles() {
        if profile.is_damaged(&shell.points) {
            mesh.damaged_parts += 1;
            continue;
        }
        let facing = area_vector(profile.outline(), &shell.points);
        let triangles = triangulator.triangulate(profile, &shell.points, facing);
        if triangles.is_empty() {
            continue;
        }
        mesh.triangles.extend(triangles.iter().map(|t| t.map(|corner| profile.start + corner)));
        face_of_corner[profile.start as usize..][..profile.corners.len()]
            .fill(face_normals.len() as u32);
        face_normals.push(facing.normalize_or_zero().as_vec3());
    }
    let vertex_of_corner = add_vertices(shell, &face_of_corner, &face_normals, &mut mesh);
    for corner in mesh.triangles.as_flattened_mut() {
        *corner = vertex_of_corner[*corner as usize];
    }
    mesh
}

/// Gives each point one vertex for each distinct normal, and returns each corner's vertex.
fn add_vertices(
    shell: &Shell,
    face_of_corner: &[u32],
    normals: &[Vec3],
    mesh: &mut Mesh,
) -> Vec<u32> {
    let (ends, corners) = corners_by_point(shell, face_of_corner);
    let mut vertex_of_corner = vec![0; shell.corners.len()];
    let (mut fan_normals, mut smoothed) = (Vec::new(), Vec::new());
    mesh.positions.reserve(corners.len());
    mesh.normals.reserve(corners.len());
    let mut start = 0;
    for (&point, &end) in shell.points.iter().zip(&ends) {
        for fan in corners[start..end as usize].chunks(MAX_FAN) {
            fan_normals.clear();
            fan_normals.extend(fan.iter().map(|&c| normals[face_of_corner[c as usize] as usize]));
            let first = mesh.normals.len();
            smooth(&fan_normals, &mut smoothed);
            for (&corner, normal) in fan.iter().zip(smoothed.iter().map(Vec3::to_array)) {
                let known = mesh.normals[first..].iter().position(|other| *other == normal);
                let vertex = known.map_or(mesh.normals.len(), |offset| first + offset);
                if known.is_none() {
                    mesh.positions.push(point);
                    mesh.normals.push(normal);
                }
                vertex_of_corner[corner as usize] = vertex as u32;
            }
        }
        start = end as usize;
    }
    mesh.positions.shrink_to_fit();
    mesh.normals.shrink_to_fit();
    vertex_of_corner
}

/// For each face of a fan, the mean normal of those that meet it at less than the crease angle.
/// Every face is held against every other, so four are done at once.
fn smooth(fan: &[Vec3], smoothed: &mut Vec<Vec3>) {
    smoothed.clear();
    for faces in fan.chunks(4) {
        let face = |lane: usize| faces.get(lane).copied().unwrap_or_default();
        let [x, y, z] = [0, 1, 2].map(|axis| Vec4::from(from_fn(|lane| face(lane)[axis])));
        let mut sums = [Vec4::ZERO; 3];
        for other in fan {
            let is_near = (x * other.x + y * other.y + z * other.z).cmpgt(Vec4::splat(CREASE));
            for (sum, part) in sums.iter_mut().zip(other.to_array()) {
                *sum += Vec4::select(is_near, Vec4::splat(part), Vec4::ZERO);
            }
        }
        // A face without area has no direction, but its vertices still need a unit normal.
        let normal = |lane: usize| Vec3::from(sums.map(|sum| sum[lane])).normalize_or(Vec3::Y);
        smoothed.extend((0..faces.len()).map(normal));
    }
}

/// The drawn corners sorted by their point, and where each point's run of them ends.
fn corners_by_point(shell: &Shell, face_of_corner: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let drawn = || {
        let corners = (0u32..).zip(&shell.corners).zip(face_of_corner);
        corners.filter(|&(_, &face)| face != NO_FACE).map(|((at, &point), _)| (at, point as usize))
    };
    let mut cursors = vec![0u32; shell.points.len()];
    drawn().for_each(|(_, point)| cursors[point] += 1);
    let mut total = 0;
    for cursor in &mut cursors {
        total += std::mem::replace(cursor, total);
    }
    let mut sorted = vec![0; total as usize];
    for (corner, point) in drawn() {
        sorted[cursors[point] as usize] = corner;
        cursors[point] += 1;
    }
    (cursors, sorted)
}
