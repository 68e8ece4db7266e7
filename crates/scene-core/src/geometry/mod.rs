//! Indexed triangles, lines and points.

mod attribute;
mod edges;
mod junctions;
mod normals;
mod watertight;
mod weld;

use glam::{DVec3, Vec3};

pub use watertight::Watertight;

use crate::{Bounds, Transform};
pub use attribute::{AttributeValues, VertexAttribute};

/// What a geometry's indices describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Topology {
    /// Three indices each, counter-clockwise seen from the front.
    #[default]
    Triangles,
    /// Two indices each.
    Lines,
    /// One index each.
    Points,
}

impl Topology {
    /// How many indices make one element.
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// A shape that any number of nodes can draw, each with its own material.
///
/// Positions are single precision, so keep them near their own origin and put the offset in a
/// transform; [`from_far_points`](Self::from_far_points) does that. The methods expect a geometry
/// that has no [`flaw`](Self::flaw), and may panic on an index that is out of range.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Geometry {
    /// Its name.
    pub name: Option<String>,
    /// What the indices describe.
    pub topology: Topology,
    /// The vertices, in metres.
    pub positions: Vec<[f32; 3]>,
    /// A unit normal for each vertex.
    pub normals: Option<Vec<[f32; 3]>>,
    /// Sets of texture coordinates, each with a pair for each vertex.
    pub uv_sets: Vec<Vec<[f32; 2]>>,
    /// A linear colour and opacity for each vertex, by which the material's is multiplied.
    pub colors: Option<Vec<[f32; 4]>>,
    /// The vertices of each element in turn.
    pub indices: Vec<u32>,
    /// Further data for each vertex.
    #[cfg_attr(feature = "serde", serde(default))]
    pub attributes: Vec<VertexAttribute>,
}

impl Geometry {
    /// A geometry of positions alone.
    pub fn new(topology: Topology, positions: Vec<[f32; 3]>, indices: Vec<u32>) -> Self {
        Self { topology, positions, indices, ..Self::default() }
    }

    /// A geometry about the middle of `points`, and the translation that puts it back.
    pub fn from_far_points(
        topology: Topology,
        points: &[[f64; 3]],
        indices: Vec<u32>,
    ) -> (Self, Transform) {
        let middle = Bounds::around(points.iter().copied()).map_or([0.0; 3], |all| all.center());
        let near = |point: &[f64; 3]| (DVec3::from(*point) - DVec3::from(middle)).as_vec3().into();
        let geometry = Self::new(topology, points.iter().map(near).collect(), indices);
        (geometry, Transform::from_translation(middle))
    }

    /// A closed box of 8 vertices and 12 triangles, without normals.
    pub fn cuboid(min: [f32; 3], max: [f32; 3]) -> Self {
        const FACES: [[u32; 4]; 6] =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        let corners = Bounds { min: min.map(f64::from), max: max.map(f64::from) }.corners();
        let positions = corners.map(|corner| corner.map(|part| part as f32)).to_vec();
        let indices = FACES.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]).collect();
        Self::new(Topology::Triangles, positions, indices)
    }

    /// How many triangles, lines or points it has.
    pub fn element_count(&self) -> usize {
        self.indices.len() / self.topology.corners()
    }

    /// Whether it draws nothing.
    pub fn is_empty(&self) -> bool {
        self.element_count() == 0
    }

    /// The bytes that its vertices and indices take up.
    pub fn byte_size(&self) -> usize {
        let normals = self.normals.as_deref().map_or(0, size_of_val);
        let colors = self.colors.as_deref().map_or(0, size_of_val);
        let uvs: usize = self.uv_sets.iter().map(|uvs| size_of_val(&uvs[..])).sum();
        let numbers: usize = self.attributes.iter().map(|attribute| attribute.values.len()).sum();
        let vertex_data = normals + uvs + colors + numbers * size_of::<f32>();
        size_of_val(&self.positions[..]) + vertex_data + size_of_val(&self.indices[..])
    }

    /// The vertices of each triangle; none for lines and points.
    pub fn triangles(&self) -> &[[u32; 3]] {
        if self.topology == Topology::Triangles { self.indices.as_chunks().0 } else { &[] }
    }

    /// What is wrong, if an index is out of range, an array has the wrong length, or a number
    /// is not finite.
    pub fn flaw(&self) -> Option<String> {
        self.check().err()
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        let vertices = self.positions.len();
        if !self.indices.len().is_multiple_of(self.topology.corners()) {
            return Err(format!("{} indices do not make whole elements", self.indices.len()));
        }
        if let Some(index) = self.indices.iter().max().filter(|&&index| index as usize >= vertices)
        {
            return Err(format!("index {index} is beyond the {vertices} vertices"));
        }
        check_attribute("position", &self.positions, vertices)?;
        self.normals.iter().try_for_each(|all| check_attribute("normal", all, vertices))?;
        self.uv_sets.iter().try_for_each(|all| check_attribute("UV", all, vertices))?;
        self.attributes.iter().try_for_each(|attribute| attribute.check(vertices))?;
        self.colors.iter().try_for_each(|all| check_attribute("colour", all, vertices))
    }

    /// A copy with `transform` applied. Under a mirror the winding is reversed, so that the fronts
    /// of triangles stay their fronts.
    #[must_use]
    pub fn transformed(&self, transform: &Transform) -> Self {
        let mut copy = self.clone();
        let affine = transform.affine();
        for position in &mut copy.positions {
            *position = affine.transform_point3(widen(*position)).as_vec3().into();
        }
        let turn = transform.for_normals().linear();
        for normal in copy.normals.iter_mut().flatten() {
            if let Some(turned) = (turn * widen(*normal)).try_normalize() {
                *normal = turned.as_vec3().into();
            }
        }
        copy.attributes.iter_mut().for_each(|attribute| attribute.transform(transform));
        if transform.is_mirror() && self.topology == Topology::Triangles {
            copy.indices.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
        copy
    }

    /// A copy without the vertices that no element uses.
    #[must_use]
    pub fn compacted(&self) -> Self {
        self.compacted_with(&self.indices)
    }

    /// A geometry of these indices into this one's vertices, which it has in the order of their first use.
    #[must_use]
    pub fn compacted_with(&self, indices: &[u32]) -> Self {
        let mut renumbered = vec![u32::MAX; self.positions.len()];
        let mut sources = Vec::with_capacity(self.positions.len());
        let renumber = |&old: &u32| {
            let new = &mut renumbered[old as usize];
            if *new == u32::MAX {
                *new = sources.len() as u32;
                sources.push(old);
            }
            *new
        };
        let indices = indices.iter().map(renumber).collect();
        self.gathered(&sources, indices)
    }

    /// A geometry of these indices into this one's vertices, with only the vertices that they use.
    /// It takes time by its own size, not by this one's.
    #[must_use]
    pub fn part(&self, indices: &[u32]) -> Self {
        let mut sources = indices.to_vec();
        sources.sort_unstable();
        sources.dedup();
        let renumber = |old: &u32| sources.partition_point(|source| source < old) as u32;
        self.gathered(&sources, indices.iter().map(renumber).collect())
    }

    /// A geometry whose vertex `i` is this one's vertex `sources[i]`.
    fn gathered(&self, sources: &[u32], indices: Vec<u32>) -> Self {
        fn gather<T: Copy>(values: &[T], sources: &[u32]) -> Vec<T> {
            sources.iter().map(|&source| values[source as usize]).collect()
        }
        Self {
            name: self.name.clone(),
            topology: self.topology,
            positions: gather(&self.positions, sources),
            normals: self.normals.as_ref().map(|normals| gather(normals, sources)),
            uv_sets: self.uv_sets.iter().map(|uvs| gather(uvs, sources)).collect(),
            colors: self.colors.as_ref().map(|colors| gather(colors, sources)),
            indices,
            attributes: self.attributes.iter().map(|all| all.gathered(sources)).collect(),
        }
    }
}

pub(crate) fn widen(vector: [f32; 3]) -> DVec3 {
    Vec3::from(vector).as_dvec3()
}

fn check_attribute<const N: usize>(
    name: &str,
    values: &[[f32; N]],
    vertices: usize,
) -> Result<(), String> {
    if values.len() != vertices {
        return Err(format!("{} {name}s for {vertices} vertices", values.len()));
    }
    // Without an early exit the loop is vectorised.
    if values.as_flattened().iter().fold(true, |finite, number| finite & number.is_finite()) {
        Ok(())
    } else {
        Err(format!("a {name} is not finite"))
    }
}
