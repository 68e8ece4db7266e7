//! Turning a geometry into accessors.

use std::borrow::Cow;

use super::streams::{Usage, bytes_of};
use super::{Builder, refused};
use crate::geometry::bounds;
use crate::schema::{self, Component, Int, Shape};
use crate::{Geometry, GeometryId, Result, Topology};

#[derive(Clone, Debug)]
pub(super) struct StoredGeometry {
    /// What every primitive of this geometry has in common.
    pub(super) primitive: schema::Primitive,
    pub(super) uv_sets: usize,
    pub(super) has_normals: bool,
}

/// The data of one accessor.
pub(super) struct Column<'data> {
    pub(super) usage: Usage,
    pub(super) component: Component,
    pub(super) width: usize,
    pub(super) count: usize,
    pub(super) bytes: Cow<'data, [u8]>,
    pub(super) bounds: Option<[[f32; 3]; 2]>,
}

impl<'data> Column<'data> {
    pub(super) fn floats<T: bytemuck::Pod>(values: Cow<'data, [T]>, width: usize) -> Self {
        let bytes = bytes_of(values);
        let (usage, count) = (Usage::Vertices(4 * width), bytes.len() / (4 * width));
        Self { usage, component: Component::F32, width, count, bytes, bounds: None }
    }

    fn positions(positions: Cow<'data, [[f32; 3]]>) -> Self {
        Self { bounds: Some(bounds(&positions)), ..Self::floats(positions, 3) }
    }

    /// The highest value of each type is reserved for restarting a strip.
    pub(super) fn indices(indices: Cow<'data, [u32]>, highest: u32) -> Self {
        let count = indices.len();
        let (component, bytes) = if highest < u8::MAX.into() {
            (Component::U8, indices.iter().map(|&index| index as u8).collect())
        } else if highest < u16::MAX.into() {
            let narrow: Vec<[u8; 2]> =
                indices.iter().map(|&index| (index as u16).to_le_bytes()).collect();
            (Component::U16, narrow.into_flattened().into())
        } else {
            (Component::U32, bytes_of(indices))
        };
        Self {
            usage: Usage::Indices(component.size()),
            component,
            width: 1,
            count,
            bytes,
            bounds: None,
        }
    }
}

/// How each kind of vertex data is stored.
pub(super) trait Encoding {
    fn positions(positions: Cow<'_, [[f32; 3]]>) -> Column<'_>;
    fn directions<const N: usize>(directions: Cow<'_, [[f32; N]]>) -> Column<'_>;
    fn colors(colors: Cow<'_, [[f32; 4]]>) -> Column<'_>;
    fn others<T: bytemuck::Pod>(values: Cow<'_, [T]>, width: usize) -> Column<'_>;
    fn triangles(indices: Cow<'_, [u32]>, highest: u32) -> Column<'_>;
}

/// Floats as they were given.
struct Plain;

impl Encoding for Plain {
    fn positions(positions: Cow<'_, [[f32; 3]]>) -> Column<'_> {
        Column::positions(positions)
    }

    fn directions<const N: usize>(directions: Cow<'_, [[f32; N]]>) -> Column<'_> {
        match directions {
            Cow::Borrowed(all) => Column::floats(all.as_flattened().into(), N),
            Cow::Owned(all) => Column::floats::<f32>(all.into_flattened().into(), N),
        }
    }

    fn colors(colors: Cow<'_, [[f32; 4]]>) -> Column<'_> {
        Column::floats(colors, 4)
    }

    fn others<T: bytemuck::Pod>(values: Cow<'_, [T]>, width: usize) -> Column<'_> {
        Column::floats(values, width)
    }

    fn triangles(indices: Cow<'_, [u32]>, highest: u32) -> Column<'_> {
        Column::indices(indices, highest)
    }
}

impl<'data> Builder<'data> {
    /// Adds vertex data, which any number of meshes can then use with any material.
    ///
    /// # Errors
    /// If it is empty, its arrays differ in length, an index is out of range, or a value is not one
    /// that glTF allows.
    pub fn add_geometry(&mut self, geometry: Geometry<'data>) -> Result<GeometryId> {
        let highest = check(&geometry).map_err(|problem| refused("geometry", &None, problem))?;
        #[cfg(feature = "meshopt")]
        if self.options.compress {
            self.require_extension(schema::QUANTIZATION);
            self.require_extension(schema::MESHOPT);
            return Ok(self.store::<super::quantize::Quantized>(geometry, highest));
        }
        Ok(self.store::<Plain>(geometry, highest))
    }

    /// Stores `width` floats for each element, for an extension, and returns their accessor's index.
    ///
    /// # Errors
    /// If `width` is not 1 to 4, or the values are not finite or do not make whole elements.
    pub fn add_accessor(
        &mut self,
        width: usize,
        values: impl Into<Cow<'data, [f32]>>,
    ) -> Result<usize> {
        let values = values.into();
        if !(1..=4).contains(&width) || values.is_empty() || !values.len().is_multiple_of(width) {
            let problem =
                format!("{} numbers do not make elements of {width}, from 1 to 4", values.len());
            return Err(refused("accessor", &None, problem));
        }
        if !values.iter().all(|value| value.is_finite()) {
            return Err(refused("accessor", &None, "a number is not finite"));
        }
        Ok(self.accessor(Column { usage: Usage::Numbers, ..Column::floats(values, width) }).0)
    }

    fn store<E: Encoding>(&mut self, geometry: Geometry<'data>, highest: u32) -> GeometryId {
        let Geometry {
            topology,
            positions,
            indices,
            normals,
            tangents,
            uv_sets,
            colors,
            attributes,
        } = geometry;
        let (uv_count, has_normals) = (uv_sets.len(), normals.is_some());
        let mut columns = vec![("POSITION".to_owned(), E::positions(positions))];
        columns.extend(normals.map(|all| ("NORMAL".into(), E::directions(all))));
        columns.extend(tangents.map(|all| ("TANGENT".into(), E::directions(all))));
        columns.extend(
            (0..).zip(uv_sets).map(|(set, all)| (format!("TEXCOORD_{set}"), E::others(all, 2))),
        );
        columns.extend(colors.map(|all| ("COLOR_0".into(), E::colors(all))));
        columns
            .extend(attributes.into_iter().map(|own| (own.name, E::others(own.values, own.width))));

        let is_triangles = topology == Topology::Triangles;
        let encode_indices = |indices| match is_triangles {
            true => E::triangles(indices, highest),
            false => Column::indices(indices, highest),
        };
        let primitive = schema::Primitive {
            attributes: columns
                .into_iter()
                .map(|(name, column)| (name, self.accessor(column)))
                .collect(),
            indices: indices.map(|indices| self.accessor(encode_indices(indices))),
            mode: (!is_triangles).then_some(Int(topology.mode_and_corners().0)),
            ..Default::default()
        };
        self.geometries.push(StoredGeometry { primitive, uv_sets: uv_count, has_normals });
        GeometryId(self.geometries.len() - 1)
    }

    fn accessor(&mut self, column: Column<'data>) -> Int {
        let (view, byte_offset) = self.streams.push(column.usage, column.bytes);
        let [min, max] = column
            .bounds
            .map(|both| both.map(|own| own.map(f64::from).to_vec()))
            .unwrap_or_default();
        self.root.accessors.push(schema::Accessor {
            component_type: Int(column.component as usize),
            count: Int(column.count),
            r#type: Shape::VECTORS[column.width - 1],
            buffer_view: Some(view),
            byte_offset,
            // The only whole numbers that are not indices are quantised fractions.
            normalized: column.component != Component::F32 && column.width > 1,
            min,
            max,
            sparse: None,
        });
        Int(self.root.accessors.len() - 1)
    }
}

/// The highest index, or what is wrong.
fn check(geometry: &Geometry<'_>) -> Result<u32, String> {
    let vertices = geometry.positions.len();
    let used = geometry.indices.as_ref().map_or(vertices, |indices| indices.len());
    let corners = geometry.topology.mode_and_corners().1;
    if used == 0 || vertices == 0 {
        return Err("it is empty".into());
    }
    if !used.is_multiple_of(corners) {
        return Err(format!("{used} corners do not make whole elements of {corners}"));
    }
    let highest =
        geometry.indices.as_deref().unwrap_or_default().iter().fold(0, |high, &own| high.max(own));
    if highest as usize >= vertices {
        return Err(format!("index {highest} is beyond the {vertices} vertices"));
    }
    for (at, attribute) in geometry.attributes.iter().enumerate() {
        let is_repeat = geometry.attributes[..at].iter().any(|other| other.name == attribute.name);
        if is_repeat || !attribute.name.starts_with('_') {
            return Err(format!(
                "attribute {:?} needs a unique name that starts with _",
                attribute.name
            ));
        }
    }
    geometry.check_values().map(|()| highest)
}
