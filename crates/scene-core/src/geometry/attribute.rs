//! Vertex data beyond positions, normals, UVs and colours.

use crate::Transform;

/// Further data for each vertex, such as tangents, feature ids or simulation results.
///
/// ```
/// use scene_core::{Geometry, VertexAttribute};
///
/// let mut block = Geometry::cuboid([0.0; 3], [1.0; 3]);
/// block.attributes.push(VertexAttribute::floats("_TEMPERATURE", 1, vec![20.5; 8]));
/// assert_eq!(block.flaw(), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct VertexAttribute {
    /// Its name, as glTF would give it: [`TANGENT`](Self::TANGENT), or one that starts with `_`.
    pub name: String,
    /// How many numbers each vertex has; at least one.
    pub width: usize,
    /// The numbers of each vertex in turn.
    pub values: AttributeValues,
}

/// The numbers of a [`VertexAttribute`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum AttributeValues {
    /// Measurements and directions.
    Floats(Vec<f32>),
    /// Ids and counts, which stay exact.
    Integers(Vec<u32>),
}

impl AttributeValues {
    /// How many numbers there are, over all vertices.
    pub fn len(&self) -> usize {
        match self {
            Self::Floats(numbers) => numbers.len(),
            Self::Integers(numbers) => numbers.len(),
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number at `index`, exactly.
    pub fn get(&self, index: usize) -> Option<f64> {
        match self {
            Self::Floats(numbers) => numbers.get(index).copied().map(f64::from),
            Self::Integers(numbers) => numbers.get(index).copied().map(f64::from),
        }
    }
}

impl VertexAttribute {
    /// The name of tangents: a unit direction, and ±1 for the side of the bitangent. They alone
    /// turn with the geometry.
    pub const TANGENT: &str = "TANGENT";

    /// An attribute of `width` real numbers for each vertex.
    pub fn floats(name: impl Into<String>, width: usize, values: Vec<f32>) -> Self {
        Self { name: name.into(), width, values: AttributeValues::Floats(values) }
    }

    /// An attribute of `width` whole numbers for each vertex.
    pub fn integers(name: impl Into<String>, width: usize, values: Vec<u32>) -> Self {
        Self { name: name.into(), width, values: AttributeValues::Integers(values) }
    }

    pub(super) fn check(&self, vertices: usize) -> Result<(), String> {
        let Self { name, width, values } = self;
        if *width == 0 || width.checked_mul(vertices) != Some(values.len()) {
            let found = values.len();
            return Err(format!("{found} numbers of {name:?} for {vertices} vertices of {width}"));
        }
        match values {
            AttributeValues::Floats(numbers) if !numbers.iter().all(|x| x.is_finite()) => {
                Err(format!("a number of {name:?} is not finite"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn is_tangent(&self) -> bool {
        self.name == Self::TANGENT && self.width == 4
    }

    pub(super) fn transform(&mut self, transform: &Transform) {
        let (true, AttributeValues::Floats(numbers)) = (self.is_tangent(), &mut self.values) else {
            return;
        };
        let (linear, is_mirror) = (transform.linear(), transform.is_mirror());
        for [x, y, z, side] in numbers.as_chunks_mut().0 {
            if let Some(turned) = (linear * super::widen([*x, *y, *z])).try_normalize() {
                [*x, *y, *z] = turned.as_vec3().into();
            }
            *side = if is_mirror { -*side } else { *side };
        }
    }

    /// An attribute whose vertex `i` is this one's vertex `sources[i]`.
    pub(super) fn gathered(&self, sources: &[u32]) -> Self {
        fn gather<T: Copy>(numbers: &[T], width: usize, sources: &[u32]) -> Vec<T> {
            let of_vertex = |&source: &u32| &numbers[source as usize * width..][..width];
            sources.iter().flat_map(of_vertex).copied().collect()
        }
        let Self { name, width, values } = self;
        match values {
            AttributeValues::Floats(all) => {
                Self::floats(name, *width, gather(all, *width, sources))
            }
            AttributeValues::Integers(all) => {
                Self::integers(name, *width, gather(all, *width, sources))
            }
        }
    }
}
