//! What meshing gives.

use glam::DVec3;

/// Everything that one region or loose primitive draws, in its own coordinates and millimetres.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Shape {
    /// The boundary of the volume: closed, and counter-clockwise from outside.
    pub solid: Mesh,
    /// Surfaces that enclose nothing, and should be drawn from both sides.
    pub sheets: Mesh,
    /// The curves of sketches, as straight pieces.
    pub lines: Vec<[[f64; 3]; 2]>,
    /// The points of point clouds.
    pub points: Points,
}

/// Indexed triangles. Where normals differ across an edge, each side has its own vertices, at
/// exactly the same positions.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Mesh {
    /// The vertices.
    pub positions: Vec<[f64; 3]>,
    /// A unit normal for each vertex; or none, if every triangle is to be shaded flat.
    pub normals: Vec<[f32; 3]>,
    /// The texture coordinates of each vertex, if the mesh is a single bot that has them.
    pub texture_coordinates: Vec<[f32; 2]>,
    /// Indices into `positions`.
    pub triangles: Vec<[u32; 3]>,
}

/// A point cloud.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Points {
    /// The points.
    pub positions: Vec<[f64; 3]>,
    /// Red, green and blue from 0 to 1 for each point, or none.
    pub colors: Vec<[f32; 3]>,
}

impl Shape {
    /// Whether it draws nothing.
    pub fn is_empty(&self) -> bool {
        self.solid.triangles.is_empty()
            && self.sheets.triangles.is_empty()
            && self.lines.is_empty()
            && self.points.positions.is_empty()
    }
}

impl Mesh {
    /// The volume that the triangles enclose, if they are closed.
    pub fn volume(&self) -> f64 {
        signed_volume(self.corners())
    }

    /// The area of the triangles.
    pub fn area(&self) -> f64 {
        self.corners().map(|corners| area_vector(corners).length()).sum()
    }

    pub(crate) fn corners(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|i| self.positions[i as usize].into()))
    }
}

/// The normal of a triangle, as long as the triangle's area.
pub(crate) fn area_vector([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a) / 2.0
}

pub(crate) fn signed_volume(triangles: impl Iterator<Item = [DVec3; 3]>) -> f64 {
    // Measuring from a vertex keeps precision far from the origin.
    let mut origin = None;
    triangles.map(|t| area_vector(t).dot(t[0] - *origin.get_or_insert(t[0])) / 3.0).sum()
}
