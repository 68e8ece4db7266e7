//! Turning a geometry into accessors.

use std::borrow::Cow;

use super::columns::Column;
#[cfg(feature = "meshopt")]
use super::quantize;
use super::{Builder, refused};
use crate::attribute::{EXACT_IN_FLOAT, check_names};
use crate::geometry::bounds;
use crate::schema::{self, Attributes, Component, Int, Mode};
use crate::{Attribute, Geometry, GeometryId, MorphTarget, Result, Topology};

/// A morph target is stored sparse if it moves fewer than one vertex in this many.
const SPARSE_FROM: usize = 2;
/// How far from 1 the validator lets the weights of a vertex sum, rounded down.
const WEIGHT_TOLERANCE: f64 = 1e-7;

#[derive(Clone, Debug, Default)]
pub(super) struct StoredGeometry<'data> {
    /// What every primitive of this geometry has in common.
    pub(super) primitive: schema::Primitive,
    pub(super) highest_joint: Option<usize>,
    /// Positions that cannot be rounded until it is known how nodes scale them.
    #[cfg_attr(not(feature = "meshopt"), expect(dead_code))]
    pub(super) waiting_positions: Option<Cow<'data, [[f32; 3]]>>,
}

impl<'data> Builder<'data> {
    /// Adds vertex data, which any number of meshes can then use with any material. The weights of
    /// each vertex's joints are scaled to sum to 1.
    ///
    /// # Errors
    /// If it is empty, its arrays differ in length, an index is out of range, or a value is not one
    /// that glTF allows.
    pub fn add_geometry(&mut self, mut geometry: Geometry<'data>) -> Result<GeometryId> {
        let checked = check(&geometry).and_then(|highest| Ok((highest, bind(&mut geometry)?)));
        let (highest, highest_joint) =
            checked.map_err(|problem| refused("geometry", &None, problem))?;
        let stored = StoredGeometry { highest_joint, ..self.store(geometry, highest) };
        self.geometries.push(stored);
        Ok(GeometryId(self.geometries.len() - 1, self.issuer.issue()))
    }

    fn store(&mut self, geometry: Geometry<'data>, highest: u32) -> StoredGeometry<'data> {
        let mut stored = StoredGeometry::default();
        let position = self.store_positions(geometry.positions, &mut stored);
        let mut columns = Vec::new();
        columns.extend(
            geometry.normals.map(|normals| ("NORMAL".to_owned(), self.directions(normals))),
        );
        columns.extend(
            geometry.tangents.map(|tangents| ("TANGENT".into(), self.directions(tangents))),
        );
        for (set, uvs) in geometry.uv_sets.into_iter().enumerate() {
            columns.push((format!("TEXCOORD_{set}"), Column::vectors(uvs)));
        }
        columns.extend(geometry.colors.map(|colors| ("COLOR_0".into(), self.colors(colors))));
        columns.extend(geometry.attributes.into_iter().map(further_column));

        let primitive = &mut stored.primitive;
        primitive.attributes.insert("POSITION".into(), position);
        primitive
            .attributes
            .extend(columns.into_iter().map(|(name, column)| (name, self.packed(column))));
        let topology = geometry.topology;
        primitive.indices =
            geometry.indices.map(|indices| self.store_indices(indices, highest, topology));
        primitive.mode =
            (topology != Topology::Triangles).then_some(Int(Mode::list_of(topology) as usize));
        primitive.targets =
            geometry.morph_targets.into_iter().map(|target| self.store_target(target)).collect();
        stored
    }

    #[cfg_attr(not(feature = "meshopt"), expect(unused_variables))]
    fn store_positions(
        &mut self,
        positions: Cow<'data, [[f32; 3]]>,
        stored: &mut StoredGeometry<'data>,
    ) -> Int {
        #[cfg(feature = "meshopt")]
        if self.options.compress {
            self.require_extension(schema::QUANTIZATION);
            self.require_extension(schema::MESHOPT);
            stored.waiting_positions = Some(positions);
            return self.push_accessor(schema::Accessor::default());
        }
        self.accessor(Column::positions(positions))
    }

    #[cfg_attr(not(feature = "meshopt"), expect(unused_variables))]
    fn store_indices(
        &mut self,
        indices: Cow<'data, [u32]>,
        highest: u32,
        topology: Topology,
    ) -> Int {
        #[cfg(feature = "meshopt")]
        if self.options.compress && topology == Topology::Triangles {
            return self.accessor(quantize::triangles(indices, highest));
        }
        self.accessor(Column::indices(indices, highest))
    }

    fn directions<const N: usize>(&self, directions: Cow<'data, [[f32; N]]>) -> Column<'data> {
        #[cfg(feature = "meshopt")]
        if self.options.compress {
            return quantize::directions(&directions);
        }
        Column::vectors(directions)
    }

    fn colors(&self, colors: Cow<'data, [[f32; 4]]>) -> Column<'data> {
        #[cfg(feature = "meshopt")]
        if self.options.compress {
            return quantize::colors(colors.as_flattened(), 4);
        }
        Column::vectors(colors)
    }

    fn store_target(&mut self, target: MorphTarget<'data>) -> Attributes {
        let MorphTarget { positions, normals, tangents } = target;
        let mut attributes = Attributes::new();
        for (name, shifts) in [("POSITION", positions), ("NORMAL", normals), ("TANGENT", tangents)]
        {
            let Some(shifts) = shifts else { continue };
            let bounds = (name == "POSITION").then(|| bounds(&shifts).map(Vec::from));
            let moved =
                (0_u32..).zip(shifts.iter().copied()).filter(|(_, shift)| *shift != [0.0; 3]);
            let accessor = if moved.clone().count() * SPARSE_FROM < shifts.len() {
                let (indices, values): (Vec<u32>, Vec<[f32; 3]>) = moved.unzip();
                self.sparse(
                    shifts.len(),
                    indices,
                    Column { bounds, ..Column::vectors(values.into()) },
                )
            } else {
                self.packed(Column { bounds, ..Column::vectors(shifts) })
            };
            attributes.insert(name.into(), accessor);
        }
        attributes
    }
}

fn further_column(attribute: Attribute<'_>) -> (String, Column<'_>) {
    let narrow = attribute.integers().map(|integers| Column::integers(integers, attribute.width));
    let column = match narrow.filter(|column| column.component != Component::U32) {
        Some(column) => column.padded(),
        None => Column::floats(attribute.values, attribute.width),
    };
    (attribute.name, column)
}

/// The highest index, or what is wrong.
fn check(geometry: &Geometry<'_>) -> Result<u32, String> {
    let vertices = geometry.positions.len();
    let used = geometry.indices.as_ref().map_or(vertices, |indices| indices.len());
    let corners = geometry.topology.corners();
    if used == 0 || vertices == 0 {
        return Err("it is empty".into());
    }
    if !used.is_multiple_of(corners) {
        return Err(format!("{used} corners do not make whole elements of {corners}"));
    }
    let indices = geometry.indices.as_deref().unwrap_or_default();
    let highest = indices.iter().fold(0, |highest, &index| highest.max(index));
    if highest as usize >= vertices {
        return Err(format!("index {highest} is beyond the {vertices} vertices"));
    }
    check_names(&geometry.attributes, |attribute| is_standard(attribute, geometry))?;
    for attribute in &geometry.attributes {
        let is_rounded = |&integer: &u32| {
            integer > EXACT_IN_FLOAT && integer as f32 as u64 != u64::from(integer)
        };
        if attribute.integers().is_some_and(|integers| integers.iter().any(is_rounded)) {
            return Err(format!(
                "{:?} has a whole number that a vertex cannot hold",
                attribute.name
            ));
        }
    }
    geometry.check_values().map(|()| highest)
}

/// Whether it is a set of joints, weights or colours that follows on those before it.
fn is_standard(attribute: &Attribute<'_>, geometry: &Geometry<'_>) -> bool {
    let has =
        |semantic: &str, set: usize| geometry.attribute(&format!("{semantic}_{set}")).is_some();
    if let Some(set) = attribute.set_of("JOINTS").or(attribute.set_of("WEIGHTS")) {
        return attribute.width == 4
            && (0..=set).all(|set| has("JOINTS", set) && has("WEIGHTS", set));
    }
    attribute.set_of("COLOR").is_some_and(|set| {
        (set > 0 && geometry.colors.is_some() && (1..set).all(|set| has("COLOR", set)))
            && (3..=4).contains(&attribute.width)
            && attribute.values.iter().all(|part| (0.0..=1.0).contains(part))
    })
}

/// Makes joints whole numbers and weights sum to 1. Returns the highest joint, if there are any.
fn bind(geometry: &mut Geometry<'_>) -> Result<Option<usize>, String> {
    let sets: Vec<_> = geometry.joint_sets().collect();
    if sets.is_empty() {
        return Ok(None);
    }
    let mut sums = Vec::with_capacity(geometry.positions.len());
    let mut used = Vec::new();
    for vertex in 0..geometry.positions.len() {
        let pairs = || {
            sets.iter()
                .flat_map(|(joints, weights)| joints[vertex].into_iter().zip(weights[vertex]))
        };
        used.clear();
        used.extend(pairs().filter(|&(_, weight)| weight > 0.0).map(|(joint, _)| joint as u16));
        used.sort_unstable();
        let is_sound =
            |(joint, weight): (f32, f32)| f32::from(joint as u16) == joint && weight >= 0.0;
        if !pairs().all(is_sound) || used.is_empty() || !used.is_sorted_by(|a, b| a < b) {
            return Err(format!("vertex {vertex} needs distinct joints with positive weights"));
        }
        sums.push(pairs().map(|(_, weight)| f64::from(weight)).sum::<f64>());
    }
    let highest = sets
        .iter()
        .flat_map(|(joints, _)| joints.as_flattened())
        .map(|&joint| joint as usize)
        .max();
    for attribute in &mut geometry.attributes {
        let (name, values) = (&attribute.name, &attribute.values);
        if attribute.set_of("JOINTS").is_some() {
            *attribute = Attribute::from_integers(
                name,
                4,
                values.iter().map(|&joint| joint as u32).collect(),
            );
        } else if attribute.set_of("WEIGHTS").is_some() {
            let scaled = |(at, &weight): (usize, &f32)| match sums[at / 4] {
                sum if (sum - 1.0).abs() > WEIGHT_TOLERANCE => (f64::from(weight) / sum) as f32,
                _ => weight,
            };
            *attribute =
                Attribute::new(name, 4, Vec::from_iter(values.iter().enumerate().map(scaled)));
        }
    }
    Ok(highest)
}
