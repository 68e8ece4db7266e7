//! Geometries, put once in the order in which they compress and draw best.

use foldhash::{HashMap, HashMapExt};
use glam::{DVec3, Vec3};
use optimesh::vcacheoptimizer::optimize_vertex_cache_strip;
use scene_core::{AttributeValues, Geometry, Topology, VertexAttribute};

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
    let mut copy = geometry.clone();
    copy.name = None;
    if copy.topology != Topology::Triangles {
        return copy.compacted();
    }
    if copy.uv_sets.is_empty() && copy.colors.is_none() && copy.attributes.is_empty() {
        let mut known = HashMap::with_capacity(copy.positions.len());
        let first_equal = (0..).zip(&copy.positions).map(|(vertex, position)| {
            let normal = copy.normals.as_ref().map_or([0.0; 3], |normals| normals[vertex as usize]);
            // Adding zero turns −0 into +0.
            let key = (
                position.map(|part| (part + 0.0).to_bits()),
                normal.map(|part| (part * NORMAL_STEPS) as i8),
            );
            *known.entry(key).or_insert(vertex)
        });
        let first_equal: Vec<u32> = first_equal.collect();
        copy.indices.iter_mut().for_each(|index| *index = first_equal[*index as usize]);
    }
    let unordered = copy.indices.clone();
    optimize_vertex_cache_strip(&mut copy.indices, &unordered, copy.positions.len());
    copy.compacted()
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

/// Adds a geometry of the same [`Format`].
pub(super) fn append(whole: &mut Geometry, part: Geometry) {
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
