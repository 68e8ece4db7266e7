//! A scene's geometry as the builder takes it.

use std::borrow::Cow;

use glb_builder as gltf;
use scene_core::{AttributeValues, Geometry, Report, Topology, VertexAttribute};

use crate::codes;

/// The crease angle of normals that replace broken ones, in radians.
const CREASE_ANGLE: f64 = 0.5;
/// The most numbers that an attribute can have for each vertex.
const MAX_WIDTH: usize = 4;

/// The geometry's own arrays where it lives as long as the builder, and else the arrays themselves.
pub(crate) fn convert<'scene>(
    source: Cow<'scene, Geometry>,
    place: &str,
    report: &mut Report,
) -> gltf::Geometry<'scene> {
    let mut geometry = gltf::Geometry::default();
    geometry.topology = match source.topology {
        Topology::Triangles => gltf::Topology::Triangles,
        Topology::Lines => gltf::Topology::Lines,
        Topology::Points => gltf::Topology::Points,
    };
    for attribute in &source.attributes {
        add_attribute(&mut geometry, attribute, source.colors.is_some(), place, report);
    }
    match source {
        Cow::Borrowed(source) => {
            (geometry.positions, geometry.indices) =
                (Cow::from(&source.positions), Some(Cow::from(&source.indices)));
            geometry.normals = source.normals.as_ref().map(Cow::from);
            geometry.uv_sets = source.uv_sets.iter().map(Cow::from).collect();
            geometry.colors = source.colors.as_ref().map(Cow::from);
        }
        Cow::Owned(source) => {
            (geometry.positions, geometry.indices) =
                (source.positions.into(), Some(source.indices.into()));
            geometry.normals = source.normals.map(Cow::from);
            geometry.uv_sets = source.uv_sets.into_iter().map(Cow::from).collect();
            geometry.colors = source.colors.map(Cow::from);
        }
    }
    geometry
}

fn add_attribute(
    geometry: &mut gltf::Geometry<'_>,
    attribute: &VertexAttribute,
    has_colors: bool,
    place: &str,
    report: &mut Report,
) {
    let VertexAttribute { name, width, values, .. } = attribute;
    let numbers = || {
        Vec::from_iter(
            (0..values.len()).filter_map(|at| values.get(at)).map(|number| number as f32),
        )
    };
    if name == VertexAttribute::TANGENT && *width == MAX_WIDTH && geometry.tangents.is_none() {
        geometry.tangents = Some(numbers().as_chunks().0.to_vec().into());
        return;
    }
    let color_sets =
        geometry.attributes.iter().filter(|known| known.name.starts_with("COLOR_")).count();
    let is_color = has_colors
        && *name == format!("COLOR_{}", color_sets + 1)
        && *width >= 3
        && matches!(values, AttributeValues::Floats(parts) if parts.iter().all(|part| (0.0..=1.0).contains(part)));
    let name = if is_color || name.starts_with('_') {
        name.clone()
    } else {
        report.record(codes::ATTRIBUTE_RENAMED, place);
        format!("_{name}")
    };
    if *width > MAX_WIDTH || geometry.attribute(&name).is_some() {
        return report.record(codes::ATTRIBUTE_UNFIT, place);
    }
    geometry.attributes.push(match values {
        AttributeValues::Integers(integers)
            if integers.iter().all(|&integer| integer <= u16::MAX.into()) =>
        {
            gltf::Attribute::from_integers(name, *width, integers.clone())
        }
        AttributeValues::Integers(integers) => {
            let is_exact =
                integers.iter().all(|&integer| f64::from(integer as f32) == f64::from(integer));
            report.record(
                if is_exact { codes::ATTRIBUTE_AS_FLOATS } else { codes::ATTRIBUTE_ROUNDED },
                place,
            );
            gltf::Attribute::new(name, *width, numbers())
        }
        _ => gltf::Attribute::new(name, *width, numbers()),
    });
}

/// A copy whose normals, tangents and colours are as glTF needs them.
pub(crate) fn repaired(source: &Geometry) -> Geometry {
    let mut geometry = source.clone();
    for part in geometry.colors.iter_mut().flatten().flatten() {
        *part = part.clamp(0.0, 1.0);
    }
    geometry.repair_normals(CREASE_ANGLE);
    for attribute in &mut geometry.attributes {
        let is_tangent = attribute.name == VertexAttribute::TANGENT && attribute.width == MAX_WIDTH;
        let (true, AttributeValues::Floats(numbers)) = (is_tangent, &mut attribute.values) else {
            continue;
        };
        for [x, y, z, side] in numbers.as_chunks_mut().0 {
            let length = x.hypot(*y).hypot(*z);
            [*x, *y, *z] = if length.is_normal() {
                [*x, *y, *z].map(|part| part / length)
            } else {
                [1.0, 0.0, 0.0]
            };
            *side = side.signum();
        }
    }
    geometry
}
