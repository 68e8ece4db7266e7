//! Geometries, put once in the order in which they compress and draw best.

use glam::{DVec3, Vec3};
use scene_core::{AttributeValues, Geometry, Topology, VertexAttribute};

use super::strips;

/// What compression leaves of a vertex's position, normal and feature id, and of a triangle's
/// indices, in the buildings that were measured.
const VERTEX_BYTES: usize = 8;
const ELEMENT_BYTES: usize = 2;
/// Normals that agree to the 8 bits in which they are stored are one.
const NORMAL_STEPS: f32 = 127.0;

/// About how many bytes a geometry takes once it is compressed.
pub(super) fn packed_size(geometry: &Geometry) -> usize {
    let usual = size_of_val(&geometry.positions[..])
        + geometry.normals.as_deref().map_or(0, size_of_val)
        + size_of_val(&geometry.indices[..]);
    VERTEX_BYTES * geometry.positions.len()
        + ELEMENT_BYTES * geometry.element_count()
        + geometry.byte_size()
        - usual
}

/// Whether its directions are of unit length and its colours within 0 and 1, as glTF needs.
pub(super) fn is_sound(geometry: &Geometry) -> bool {
    /// What 8 bits leave of a direction passes this.
    const SQUARED_LENGTH_TOLERANCE: f32 = 0.0134;
    let is_unit = |direction: &[f32]| {
        (Vec3::from_slice(direction).length_squared() - 1.0).abs() <= SQUARED_LENGTH_TOLERANCE
    };
    let tangents = geometry.attributes.iter().filter_map(|attribute| match &attribute.values {
        AttributeValues::Floats(numbers)
            if attribute.name == VertexAttribute::TANGENT && attribute.width == 4 =>
        {
            Some(numbers)
        }
        _ => None,
    });
    geometry.normals.iter().flatten().all(|normal| is_unit(normal))
        && geometry.colors.iter().flatten().flatten().all(|part| (0.0..=1.0).contains(part))
        && tangents
            .flat_map(|numbers| numbers.chunks(4))
            .all(|tangent| is_unit(tangent) && tangent[3].abs() == 1.0)
}

/// A copy with equal vertices joined, its triangles in strips and its vertices in order of use.
pub(super) fn ordered(geometry: &Geometry) -> Geometry {
    let is_bare =
        geometry.uv_sets.is_empty() && geometry.colors.is_none() && geometry.attributes.is_empty();
    let in_strips =
        |indices: &[u32]| strips::in_strips(indices.as_chunks().0, geometry.positions.len());
    let indices = match geometry.topology {
        Topology::Triangles if is_bare => in_strips(&with_equal_vertices_joined(geometry)),
        Topology::Triangles => in_strips(&geometry.indices),
        _ => geometry.indices.clone(),
    };
    let mut copy = geometry.compacted_with(&indices);
    copy.name = None;
    copy
}

/// The indices, with each vertex replaced by the first that has its position and normal.
fn with_equal_vertices_joined(geometry: &Geometry) -> Vec<u32> {
    let first_equal = geometry.first_equal_vertices(|vertex| {
        let normal = geometry.normals.as_ref().map_or([0.0; 3], |normals| normals[vertex]);
        let step = |axis: usize| (normal[axis] * NORMAL_STEPS) as i8 as u8;
        u32::from_le_bytes([step(0), step(1), step(2), 0])
    });
    geometry.indices.iter().map(|&index| first_equal[index as usize]).collect()
}

/// Halves a geometry across its length until each piece is within `max_bytes`.
pub(super) fn split(geometry: Geometry, max_bytes: usize) -> Vec<Geometry> {
    let corners = geometry.topology.corners();
    if packed_size(&geometry) <= max_bytes || geometry.element_count() < 2 {
        return vec![geometry];
    }
    let bounds = geometry.bounds(&scene_core::Transform::IDENTITY);
    let axis = bounds.map_or(0, |bounds| DVec3::from(bounds.size()).max_position());
    let along = |element: &[u32]| {
        element.iter().map(|&at| geometry.positions[at as usize][axis]).sum::<f32>()
    };
    let mut elements = Vec::from_iter(geometry.indices.chunks(corners));
    let middle = elements.len() / 2;
    elements.select_nth_unstable_by(middle, |a, b| along(a).total_cmp(&along(b)));
    let halves =
        [&elements[..middle], &elements[middle..]].map(|half| geometry.part(&half.concat()));
    drop(geometry);
    halves.into_iter().flat_map(|half| split(half, max_bytes)).collect()
}

/// What geometries must have in common to be merged.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Format {
    topology: Topology,
    has_normals: bool,
    has_colors: bool,
    uv_sets: usize,
    attributes: Vec<(String, usize, std::mem::Discriminant<AttributeValues>)>,
}

impl Format {
    pub(super) fn of(geometry: &Geometry) -> Self {
        let describe = |attribute: &VertexAttribute| {
            (attribute.name.clone(), attribute.width, std::mem::discriminant(&attribute.values))
        };
        Self {
            topology: geometry.topology,
            has_normals: geometry.normals.is_some(),
            has_colors: geometry.colors.is_some(),
            uv_sets: geometry.uv_sets.len(),
            attributes: geometry.attributes.iter().map(describe).collect(),
        }
    }
}

/// One geometry of some that have the same [`Format`].
pub(super) fn joined(parts: Vec<Geometry>) -> Geometry {
    let sum = |of: fn(&Geometry) -> usize| parts.iter().skip(1).map(of).sum::<usize>();
    let (vertices, indices) = (sum(|part| part.positions.len()), sum(|part| part.indices.len()));
    let mut parts = parts.into_iter();
    let mut whole = parts.next().unwrap_or_default();
    whole.indices.reserve_exact(indices);
    whole.positions.reserve_exact(vertices);
    whole.normals.iter_mut().for_each(|normals| normals.reserve_exact(vertices));
    parts.for_each(|part| append(&mut whole, part));
    whole
}

fn append(whole: &mut Geometry, part: Geometry) {
    use AttributeValues::{Floats, Integers};

    let start = whole.positions.len() as u32;
    whole.indices.extend(part.indices.iter().map(|index| start + index));
    whole.positions.extend(part.positions);
    whole.normals.iter_mut().zip(part.normals).for_each(|(all, more)| all.extend(more));
    whole.colors.iter_mut().zip(part.colors).for_each(|(all, more)| all.extend(more));
    whole.uv_sets.iter_mut().zip(part.uv_sets).for_each(|(all, more)| all.extend(more));
    for (all, more) in whole.attributes.iter_mut().zip(part.attributes) {
        match (&mut all.values, more.values) {
            (Floats(all), Floats(more)) => all.extend(more),
            (Integers(all), Integers(more)) => all.extend(more),
            // The builder refuses the attribute that this leaves short.
            _ => {}
        }
    }
}
