//! Adding features and their property tables.

use std::collections::HashSet;

use super::streams::Usage;
use super::{Builder, refused};
use crate::features::encode::{self, TRUTH, is_identifier};
use crate::features::schema::{
    Class, EnumValue, Enumeration, FeatureIds, Features, Metadata, Number, Ordered, TRUTH_NAMES,
    Table, TableProperty,
};
use crate::features::{
    INSTANCE_FEATURES, MESH_FEATURES, PropertyTable, Run, STRUCTURAL_METADATA, attribute_name,
};
use crate::{Attribute, Geometry, Json, Node, NodeId, Primitive, Result};

/// Below this many bytes, the JSON of compression takes more than it saves.
#[cfg(feature = "meshopt")]
const LEAST_PACKED: usize = 256;

impl<'data> Builder<'data> {
    /// Adds a table of `EXT_structural_metadata` with its class, and returns its index.
    ///
    /// # Errors
    /// If it has no rows or over [`PropertyTable::MAX_ROWS`], an id is repeated or no identifier, a
    /// column mixes kinds of cell, another table of its class has other columns, or the extension
    /// has been set by hand.
    pub fn add_property_table(&mut self, table: &PropertyTable<'_>) -> Result<usize> {
        let refuse = |problem: String| refused("property table", &table.name, problem);
        let mut ids = HashSet::new();
        if !(1..=PropertyTable::MAX_ROWS).contains(&table.count) {
            return Err(refuse(format!(
                "it has {} rows, not 1 to {}",
                table.count,
                PropertyTable::MAX_ROWS
            )));
        } else if !is_identifier(&table.class)
            || !table.columns.iter().all(|column| ids.insert(&column.id))
        {
            return Err(refuse(
                "its class must be an identifier, and its columns have different ids".into(),
            ));
        } else if self.metadata.property_tables.is_empty()
            && self.extensions.contains_key(STRUCTURAL_METADATA)
        {
            return Err(refuse(format!("{STRUCTURAL_METADATA} has been set by hand")));
        }
        let mut class = Class::default();
        let mut data = Vec::new();
        for column in &table.columns {
            let encoded = encode::encode(column, table.count);
            let encoded =
                encoded.map_err(|problem| refuse(format!("column {:?}: {problem}", column.id)))?;
            class.properties.0.push((column.id.clone(), encoded.definition));
            data.push((column.id.clone(), encoded.values, encoded.stride, encoded.string_offsets));
        }
        define(&mut self.metadata, &table.class, class)
            .map_err(|problem| refuse(problem.into()))?;
        let stored = data.into_iter().map(|(id, values, stride, string_offsets)| {
            let values = self.add_column_view(values, stride);
            let string_offsets =
                string_offsets.map(|offsets| self.add_column_view(offsets, Some(size_of::<u32>())));
            (id, TableProperty { values, string_offsets, ..Default::default() })
        });
        let properties = Ordered(stored.collect());
        let (name, class) = (table.name.clone(), table.class.clone());
        self.metadata.property_tables.push(Table { name, class, count: table.count, properties });
        self.set_extension(STRUCTURAL_METADATA, Json::new(&self.metadata)?);
        Ok(self.metadata.property_tables.len() - 1)
    }

    #[cfg_attr(not(feature = "meshopt"), expect(unused_variables))]
    fn add_column_view(&mut self, bytes: Vec<u8>, stride: Option<usize>) -> usize {
        #[cfg(feature = "meshopt")]
        if let Some(stride) =
            stride.filter(|_| self.options.compress && bytes.len() >= LEAST_PACKED)
        {
            self.require_extension(crate::schema::MESHOPT);
            return self.streams.push(Usage::PackedAlone(stride), bytes.into()).0.0;
        }
        self.streams.push(Usage::Alone, bytes.into()).0.0
    }

    /// Adds a geometry that is many things, one run of vertices after another, and returns a primitive
    /// of it that has no material yet. With a table, each vertex gets its run's feature.
    ///
    /// # Errors
    /// As for [`add_geometry`](Self::add_geometry), or if the runs do not add up to its vertices, a
    /// step is not positive, or the table lacks a feature.
    pub fn add_batch(
        &mut self,
        mut geometry: Geometry<'data>,
        runs: &[Run],
        table: Option<usize>,
    ) -> Result<Primitive> {
        let vertices = runs.iter().try_fold(0_usize, |sum, run| sum.checked_add(run.vertices));
        if vertices != Some(geometry.positions.len()) || !runs.iter().all(|run| run.step > 0.0) {
            return Err(refused(
                "batch",
                &None,
                "its runs must add up to its vertices, and have positive steps",
            ));
        }
        let features = runs.iter().filter(|run| run.vertices > 0).map(|run| run.feature);
        let extension = table.map(|table| self.feature_extension(features, table)).transpose()?;
        if extension.is_some() {
            let ids = runs.iter().flat_map(|run| std::iter::repeat_n(run.feature, run.vertices));
            geometry.attributes.push(Attribute::from_integers(attribute_name(0), 1, ids.collect()));
        }
        #[cfg(feature = "meshopt")]
        let normals = self.take_plain_normals(&mut geometry)?;
        let id = self.add_geometry(geometry)?;
        #[cfg(feature = "meshopt")]
        if let Some(normals) = normals {
            let accessor = self.accessor(octahedral(&normals));
            self.geometries[id.0].primitive.attributes.insert("NORMAL".into(), accessor);
        }
        #[cfg(feature = "meshopt")]
        if let Some(positions) = self.geometries[id.0].waiting_positions.take() {
            let accessor =
                self.geometries[id.0].primitive.attributes["POSITION"].0 - self.first.accessors;
            self.accessors[accessor] =
                super::accessors::describe(&mut self.streams, on_grids(&positions, runs));
        }
        let mut primitive = Primitive::new(id, None);
        primitive.extensions.extend(extension.map(|json| (MESH_FEATURES.to_owned(), json)));
        Ok(primitive)
    }

    /// The normals, if they are to be compressed and no other data builds on them.
    #[cfg(feature = "meshopt")]
    fn take_plain_normals(
        &self,
        geometry: &mut Geometry<'data>,
    ) -> Result<Option<std::borrow::Cow<'data, [[f32; 3]]>>> {
        if !self.options.compress
            || geometry.tangents.is_some()
            || !geometry.morph_targets.is_empty()
        {
            return Ok(None);
        }
        geometry.check_values().map_err(|problem| refused("geometry", &None, problem))?;
        Ok(geometry.normals.take())
    }

    /// Adds a root whose instances are each a feature: the row of `table` that `features` gives.
    ///
    /// # Errors
    /// As for [`add_root`](Self::add_root), or if the features differ in number from the instances, or
    /// the table lacks one.
    pub fn add_instanced_features(
        &mut self,
        mut node: Node,
        features: &[u32],
        table: usize,
    ) -> Result<NodeId> {
        let extension = self.feature_extension(features.iter().copied(), table)?;
        // Floats hold every row of a table exactly, and WebGL 1 has no 32-bit integers.
        let ids = Vec::from_iter(features.iter().map(|&feature| feature as f32));
        node.instance_attributes.push(Attribute::new(attribute_name(0), 1, ids));
        node.instance_extensions.insert(INSTANCE_FEATURES.into(), extension);
        self.add_root(node)
    }

    fn feature_extension(&self, features: impl Iterator<Item = u32>, table: usize) -> Result<Json> {
        let rows = self.metadata.property_tables.get(table).map_or(0, |table| table.count);
        let distinct: HashSet<u32> = features.collect();
        if distinct.is_empty() || distinct.iter().any(|&feature| feature as usize >= rows) {
            return Err(refused(
                "features",
                &None,
                format!("each must be one of the {rows} rows of table {table}"),
            ));
        }
        let set = FeatureIds {
            feature_count: distinct.len(),
            attribute: Some(0),
            property_table: Some(table),
            ..Default::default()
        };
        Json::new(&Features { feature_ids: vec![set] })
    }
}

/// Adds a class to the schema, unless the same is there.
fn define(metadata: &mut Metadata, id: &str, class: Class) -> Result<(), &'static str> {
    let schema = metadata.schema.get_or_insert_default();
    if let Some(known) = schema.classes.by_key().get(id) {
        let is_same = serde_json::to_string(known).ok() == serde_json::to_string(&class).ok();
        return if is_same { Ok(()) } else { Err("another table of its class has other columns") };
    }
    if schema.enums.0.is_empty()
        && class.properties.0.iter().any(|(_, property)| property.enum_type.is_some())
    {
        let values =
            (0..).zip(TRUTH_NAMES).map(|(value, name)| EnumValue { name: name.into(), value });
        schema.enums.0.push((
            TRUTH.into(),
            Enumeration { value_type: Some(Number::Uint8), values: values.collect() },
        ));
    }
    schema.id = "features".into();
    schema.classes.0.push((id.into(), class));
    Ok(())
}

/// Positions for the exponential filter, which gives each number its own power of two. So each run
/// has its own grid, and nodes need no transform to undo it.
#[cfg(feature = "meshopt")]
fn on_grids(positions: &[[f32; 3]], runs: &[Run]) -> super::columns::Column<'static> {
    use super::quantize::{EXPONENTS, MANTISSA_BITS};

    let mut words: Vec<u32> = Vec::with_capacity(3 * positions.len());
    let mut corners = Vec::new();
    let mut rest = positions;
    for run in runs.iter().filter(|run| run.vertices > 0) {
        let of_run;
        (of_run, rest) = rest.split_at(run.vertices);
        let bounds = crate::geometry::bounds(of_run);
        let reach =
            bounds.as_flattened().iter().fold(f32::MIN_POSITIVE, |far, part| part.abs().max(far));
        // One bit is the sign, and rounding up may need one more.
        let finest = reach.log2().floor() as i32 + 1 - (MANTISSA_BITS - 2);
        let exponent = (run.step.log2().floor() as i32)
            .min(*EXPONENTS.end())
            .max(finest)
            .max(*EXPONENTS.start());
        let per_metre = 2_f64.powi(-exponent);
        // The grid keeps the count small, and a cast is faster than `round`, which is a call.
        let steps = |part: f32| {
            let exact = f64::from(part) * per_metre;
            (exact + 0.5_f64.copysign(exact)) as i32
        };
        let word = |&part: &f32| {
            steps(part) as u32 & ((1 << MANTISSA_BITS) - 1) | (exponent as u32) << MANTISSA_BITS
        };
        words.extend(of_run.as_flattened().iter().map(word));
        corners.extend(
            bounds.map(|corner| corner.map(|part| (f64::from(steps(part)) / per_metre) as f32)),
        );
    }
    super::columns::Column {
        usage: Usage::PackedVertices(size_of::<[f32; 3]>(), Some("EXPONENTIAL")),
        bounds: Some(crate::geometry::bounds(&corners).map(Vec::from)),
        ..super::columns::Column::floats::<u32>(words.into(), 3)
    }
}

/// Normals for the octahedral filter, which stores two bytes that vary in place of three.
#[cfg(feature = "meshopt")]
fn octahedral(normals: &[[f32; 3]]) -> super::columns::Column<'static> {
    use crate::schema::Component;

    const STRIDE: usize = 4;
    let padded = Vec::from_iter(normals.iter().map(|&[x, y, z]| [x, y, z, 0.0]));
    let mut bytes = vec![0_u8; STRIDE * normals.len()];
    optimesh::vertexfilter::encode_filter_oct8(
        bytemuck::cast_slice_mut(&mut bytes),
        u8::BITS,
        padded.as_flattened(),
    );
    super::columns::Column {
        usage: Usage::PackedVertices(STRIDE, Some("OCTAHEDRAL")),
        normalized: true,
        width: 3,
        ..super::columns::Column::new(Component::I8, STRIDE, bytes.into())
    }
}
