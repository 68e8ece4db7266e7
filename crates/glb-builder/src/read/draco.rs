//! `KHR_draco_mesh_compression`: one primitive's compressed data, decoded.

use std::collections::BTreeMap;

use draco_core::{DataType, DecodeLimits, DecoderBuffer, MeshDecoder, PointAttribute, PointIndex};

use super::Document;
use super::accessor::Reader;
use super::geometry::Source;
use crate::Violation;
use crate::diagnostics::Rule;
use crate::schema::{self, Component};

/// The limits were checked against the accessors' counts. Encoders split and merge vertices, so
/// those are not always right: the data may be this many times as large, plus [`SLACK`] elements.
const GROWTH: u64 = 2;
const SLACK: u64 = 64;

pub(super) struct Decoded {
    /// Empty for points.
    pub(super) indices: Vec<u32>,
    columns: BTreeMap<String, Column>,
}

struct Column {
    bytes: Vec<u8>,
    component: Component,
    width: usize,
    normalized: bool,
}

impl Decoded {
    pub(super) fn reader(&self, name: &str) -> Option<Reader<'_>> {
        let Column { bytes, component, width, normalized } = self.columns.get(name)?;
        Some(Reader::over(bytes, *component, *width, *normalized))
    }
}

impl Document<'_> {
    pub(super) fn decode_draco(
        &self,
        source: &Source,
        draco: &schema::Draco,
    ) -> Result<Decoded, Violation> {
        let broken =
            |problem: &str| source.broken(Rule::DRACO, format!("its Draco data {problem}"));
        let bytes =
            self.buffer_view(draco.buffer_view.0).ok_or_else(|| broken("does not exist"))?;
        let (vertices, corners, width) = self.declared_size(source);
        let most = |count: f64| (count as u64).saturating_mul(GROWTH).saturating_add(SLACK);
        let limits = DecodeLimits::default()
            .with_max_points(most(vertices))
            .with_max_faces(most(corners / 3.0))
            .with_max_decoded_bytes(
                most(vertices).saturating_mul(most(width) * size_of::<f32>() as u64),
            );
        let mut mesh = draco_core::Mesh::new();
        let decoded = MeshDecoder::new()
            .decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh);
        decoded.map_err(|error| broken(&format!("cannot be decoded: {error}")))?;

        let mut columns = BTreeMap::new();
        for (name, accessor) in &source.attributes {
            let Some(id) = draco.attributes.get(name) else { continue };
            let attribute = u32::try_from(id.0).ok().and_then(|id| mesh.attribute_by_unique_id(id));
            let normalized =
                self.root.accessors.get(accessor.0).is_some_and(|found| found.normalized);
            let column =
                attribute.and_then(|attribute| column(attribute, mesh.num_points(), normalized));
            columns.insert(name.clone(), column.ok_or_else(|| broken(&format!("lacks {name:?}")))?);
        }
        let indices = mesh.faces().as_flattened().iter().map(|point| point.0).collect();
        Ok(Decoded { indices, columns })
    }
}

fn column(attribute: &PointAttribute, points: usize, normalized: bool) -> Option<Column> {
    let component = match attribute.data_type() {
        DataType::Int8 => Component::I8,
        DataType::Uint8 => Component::U8,
        DataType::Int16 => Component::I16,
        DataType::Uint16 => Component::U16,
        DataType::Uint32 | DataType::Int32 => Component::U32,
        DataType::Float32 => Component::F32,
        _ => return None,
    };
    let width =
        Some(usize::from(attribute.num_components())).filter(|width| (1..=4).contains(width))?;
    let (size, stride) = (width * component.size(), usize::try_from(attribute.byte_stride()).ok()?);
    let mut bytes = Vec::with_capacity(points * size);
    for point in 0..points {
        let value = attribute.mapped_index(PointIndex(point as u32)).0 as usize;
        bytes.extend_from_slice(
            attribute.buffer().data().get(value.checked_mul(stride)?..)?.get(..size)?,
        );
    }
    Some(Column { bytes, component, width, normalized })
}
