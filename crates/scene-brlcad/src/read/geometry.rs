//! Shapes as a scene's geometry.

use brlcad_mesh::{Mesh, Shape};
use scene_core::{Bounds, Geometry, Topology, Transform, srgb_to_linear};

use crate::space::{direction_to_scene, point_to_scene};

/// A shape this many times its size from its origin would lose detail in single precision.
const FAR: f64 = 256.0;

/// One geometry of a shape.
pub(super) struct Piece {
    pub(super) geometry: Geometry,
    pub(super) offset: Transform,
    pub(super) is_sheet: bool,
}

pub(super) fn convert(shape: Shape) -> Vec<Piece> {
    let in_order = |topology, positions: Vec<[f64; 3]>| {
        let indices = (0..positions.len() as u32).collect();
        piece(topology, positions, indices)
    };
    let mut points = in_order(Topology::Points, shape.points.positions);
    let linear = |color: &[f32; 3]| {
        let [red, green, blue] = color.map(srgb_to_linear);
        [red, green, blue, 1.0]
    };
    points.geometry.colors = non_empty(shape.points.colors.iter().map(linear).collect());
    let lines = in_order(Topology::Lines, shape.lines.into_flattened());
    let sheets = Piece { is_sheet: true, ..triangles(shape.sheets) };
    let pieces = [triangles(shape.solid), sheets, lines, points];
    let mut pieces: Vec<_> =
        pieces.into_iter().filter(|piece| !piece.geometry.is_empty()).collect();
    pieces.shrink_to_fit();
    pieces
}

fn triangles(mesh: Mesh) -> Piece {
    let mut piece = piece(Topology::Triangles, mesh.positions, mesh.triangles.into_flattened());
    piece.geometry.normals =
        non_empty(mesh.normals.iter().copied().map(direction_to_scene).collect());
    // BRL-CAD counts v from the bottom of an image, a scene from the top.
    let uvs = mesh.texture_coordinates.into_iter().map(|[u, v]| [u, 1.0 - v]).collect();
    piece.geometry.uv_sets = Vec::from_iter(non_empty(uvs));
    piece
}

fn piece(topology: Topology, mut positions: Vec<[f64; 3]>, indices: Vec<u32>) -> Piece {
    positions.iter_mut().for_each(|position| *position = point_to_scene(*position));
    let is_far = |all: Bounds| glam::DVec3::from(all.center()).length() > FAR * all.diagonal();
    let (geometry, offset) = if Bounds::around(positions.iter().copied()).is_some_and(is_far) {
        Geometry::from_far_points(topology, &positions, indices)
    } else {
        let narrowed = positions.iter().map(|position| position.map(|part| part as f32)).collect();
        (Geometry::new(topology, narrowed, indices), Transform::IDENTITY)
    };
    Piece { geometry, offset, is_sheet: false }
}

fn non_empty<T>(values: Vec<T>) -> Option<Vec<T>> {
    (!values.is_empty()).then_some(values)
}
