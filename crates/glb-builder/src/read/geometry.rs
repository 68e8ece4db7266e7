//! Decoding a primitive's accessors into a geometry.

use std::collections::BTreeMap;

use super::Document;
use super::accessor::Reader;
use crate::diagnostics::Rule;
use crate::limits::within;
use crate::schema::{Component, Int};
use crate::{Attribute, Geometry, Limits, Result, Topology, Violation};

/// The accessors and mode that one or more primitives have in common.
#[derive(Debug)]
pub(super) struct Source {
    pub(super) attributes: BTreeMap<String, Int>,
    pub(super) indices: Option<Int>,
    pub(super) mode: usize,
    /// The mesh and primitive, for messages.
    pub(super) first_use: (usize, usize),
}

impl Source {
    pub(super) fn broken(&self, rule: Rule, message: impl Into<String>) -> Violation {
        let (mesh, primitive) = self.first_use;
        rule.broken(format!("/meshes/{mesh}/primitives/{primitive}"), message)
    }
}

impl Document<'_> {
    /// Holds what decoding would allocate against the limits: accessors can be shared, overlap, or
    /// have no data at all, so the size of the file says nothing about it.
    pub(super) fn check_decoded_size(&self, limits: &Limits) -> Result<()> {
        let count = |accessor: &Int| self.root.accessors[accessor.0].count.0 as f64;
        let width =
            |accessor: &Int| self.root.accessors[accessor.0].r#type.width().unwrap_or(4) as f64;
        let (mut numbers, mut elements) = (0.0, 0.0);
        for Source { attributes, indices, mode, .. } in &self.sources {
            let vertices = attributes.values().map(count).fold(0.0, f64::max);
            let corners = indices.as_ref().map_or(vertices, count);
            let own = corners / [1.0, 2.0, 1.0, 1.0, 3.0].get(*mode).unwrap_or(&1.0);
            numbers +=
                3.0 * own + vertices.min(corners) * attributes.values().map(width).sum::<f64>();
            elements += own;
        }
        let all = self.root.accessors.iter();
        let without_data =
            all.clone().filter(|own| own.buffer_view.is_none()).map(|own| own.count.0 as f64);
        let overrides = all.filter_map(|own| own.sparse.as_ref()).map(|own| own.count.0 as f64);
        let numbers = numbers.max(4.0 * without_data.chain(overrides).sum::<f64>());
        let images: f64 = self.images().map(|image| self.data.image(image.0).len() as f64).sum();
        within!(limits.max_triangles, elements as u64, "the number of triangles")?;
        within!(
            limits.max_bytes,
            (4.0 * numbers + images) as u64,
            "the size of the decoded geometry and images"
        )?;

        for index in 0..self.root.accessors.len() {
            if self.reader(Int(index)).is_ok_and(|reader| !reader.has_sound_overrides()) {
                let message = "its sparse indices do not rise, or pass its count";
                return Err(Rule::INDEX.broken(format!("/accessors/{index}"), message).into());
            }
        }
        Ok(())
    }

    pub(super) fn decode_geometry(&self, source: &Source) -> Result<Geometry<'static>, Violation> {
        let position = source.attributes.get("POSITION");
        let vertices = self
            .reader(*position.ok_or_else(|| source.broken(Rule::EMPTY, "it has no POSITION"))?)?
            .count;
        let mut indices = source
            .indices
            .map(|accessor| self.decode_indices(source, accessor, vertices))
            .transpose()?;
        let picks = indices
            .as_mut()
            .filter(|indices| indices.len() < vertices)
            .map(|indices| renumber(indices));

        let mut geometry = Geometry::default();
        let mut uv_sets = BTreeMap::new();
        for (name, &accessor) in &source.attributes {
            let reader = self.reader(accessor)?;
            if reader.count != vertices {
                let message =
                    format!("{name:?} has {} elements for {vertices} vertices", reader.count);
                return Err(source.broken(Rule::RANGE, message));
            }
            let picks = picks.as_deref();
            let misshapen =
                || source.broken(Rule::FORMAT, format!("{name:?} has {} components", reader.width));
            let uv_set = name.strip_prefix("TEXCOORD_").and_then(|set| set.parse::<usize>().ok());
            match (name.as_str(), uv_set) {
                ("POSITION", _) => {
                    geometry.positions = reader.vectors(picks).ok_or_else(misshapen)?.into();
                }
                ("NORMAL", _) => {
                    geometry.normals =
                        Some(directions(&reader, picks).ok_or_else(misshapen)?.into());
                }
                ("TANGENT", _) => {
                    geometry.tangents =
                        Some(directions(&reader, picks).ok_or_else(misshapen)?.into());
                }
                ("COLOR_0", _) => {
                    geometry.colors = Some(colors(&reader, picks).ok_or_else(misshapen)?.into());
                }
                (_, Some(set)) => {
                    uv_sets.insert(set, reader.vectors(picks).ok_or_else(misshapen)?);
                }
                _ => {
                    let values = reader.floats(picks).into();
                    geometry.attributes.push(Attribute {
                        name: name.clone(),
                        width: reader.width,
                        values,
                    });
                }
            }
        }
        for (set, uvs) in uv_sets {
            if set == geometry.uv_sets.len() {
                geometry.uv_sets.push(uvs.into());
            } else {
                geometry =
                    geometry.with_attribute(format!("TEXCOORD_{set}"), 2, uvs.into_flattened());
            }
        }
        let unknown_mode =
            || source.broken(Rule::FORMAT, format!("mode {} is unknown", source.mode));
        let (topology, indices) =
            as_list(source.mode, indices, vertices).ok_or_else(unknown_mode)?;
        Ok(Geometry { topology, indices: indices.map(Into::into), ..geometry })
    }

    fn decode_indices(
        &self,
        source: &Source,
        accessor: Int,
        vertices: usize,
    ) -> Result<Vec<u32>, Violation> {
        let indices = self.reader(accessor)?.indices();
        let indices = indices
            .ok_or_else(|| source.broken(Rule::FORMAT, "its indices are not unsigned scalars"))?;
        match indices.iter().max().filter(|&&highest| highest as usize >= vertices) {
            Some(highest) => Err(source
                .broken(Rule::INDEX, format!("index {highest} is beyond the {vertices} vertices"))),
            None => Ok(indices),
        }
    }
}

/// Makes `indices` count only the vertices that they use, and returns those in order.
fn renumber(indices: &mut [u32]) -> Vec<u32> {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    for index in indices {
        *index = used.partition_point(|vertex| vertex < index) as u32;
    }
    used
}

/// Normals or tangents. Quantised ones are only near unit length, so they are normalised.
fn directions<const N: usize>(reader: &Reader<'_>, picks: Option<&[u32]>) -> Option<Vec<[f32; N]>> {
    let mut all = reader.vectors::<N>(picks)?;
    if reader.component != Component::F32 {
        for direction in all.iter_mut().filter_map(|own| own.first_chunk_mut::<3>()) {
            *direction = glam::Vec3::from(*direction).normalize_or_zero().into();
        }
    }
    Some(all)
}

fn colors(reader: &Reader<'_>, picks: Option<&[u32]>) -> Option<Vec<[f32; 4]>> {
    let opaque = |[red, green, blue]: [f32; 3]| [red, green, blue, 1.0];
    reader.vectors(picks).or_else(|| Some(reader.vectors(picks)?.into_iter().map(opaque).collect()))
}

/// Unrolls loops, strips and fans.
fn as_list(
    mode: usize,
    indices: Option<Vec<u32>>,
    vertices: usize,
) -> Option<(Topology, Option<Vec<u32>>)> {
    match mode {
        0 => return Some((Topology::Points, indices)),
        1 => return Some((Topology::Lines, indices)),
        4 => return Some((Topology::Triangles, indices)),
        _ => {}
    }
    let order = indices.unwrap_or_else(|| (0..vertices as u32).collect());
    let strip = order.windows(2).flatten().copied();
    let closing = order.last().zip(order.first()).filter(|_| order.len() > 1);
    let triples = order.windows(3);
    let (topology, list) = match mode {
        2 => (
            Topology::Lines,
            strip.chain(closing.into_iter().flat_map(|(a, b)| [*a, *b])).collect(),
        ),
        3 => (Topology::Lines, strip.collect()),
        5 => (
            Topology::Triangles,
            triples.enumerate().flat_map(|(at, v)| [v[0], v[1 + at % 2], v[2 - at % 2]]).collect(),
        ),
        6 => (Topology::Triangles, triples.flat_map(|v| [v[1], v[2], order[0]]).collect()),
        _ => return None,
    };
    Some((topology, Some(list)))
}
