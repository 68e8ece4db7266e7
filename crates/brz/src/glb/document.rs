//! A parsed GLB, and the triangles of its primitives.

use super::schema::{self, Accessor, Primitive, Root, Shape, Whole};
use super::{container, invalid};
use crate::Result;

pub(super) struct Document<'a> {
    pub(super) root: Root,
    pub(super) text: &'a [u8],
    pub(super) binary: &'a [u8],
}

/// An accessor's elements within the binary chunk.
#[derive(Clone, Copy)]
pub(super) struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
    pub(super) count: usize,
}

/// A primitive's positions, and the vertices of each of its triangles in turn.
pub(super) struct Surface<'a> {
    pub(super) positions: Elements<'a>,
    pub(super) corners: Vec<u32>,
}

impl Elements<'_> {
    /// An element of those that [`Document::vectors`] gave.
    #[inline]
    pub(super) fn vector(&self, at: usize) -> [f32; 3] {
        let numbers = self.bytes[at * self.stride..][..size_of::<[f32; 3]>()].as_chunks().0;
        [0, 1, 2].map(|axis| f32::from_le_bytes(numbers[axis]))
    }
}

/// An entry of the top-level array with this name.
pub(super) fn entry<'a, T>(array: &'a [T], name: &str, index: Option<Whole>) -> Result<&'a T> {
    let found = index.and_then(|index| array.get(index.0));
    found.ok_or_else(|| invalid(format!("an index into {name} is out of range")))
}

pub(super) fn malformed(error: serde_json::Error) -> crate::Error {
    invalid(format!("its JSON is malformed: {error:.200}", error = error.to_string()))
}

impl<'a> Document<'a> {
    pub(super) fn parse(glb: &'a [u8]) -> Result<Self> {
        let (text, binary) = container::split(glb)?;
        Ok(Self { root: serde_json::from_slice(text).map_err(malformed)?, text, binary })
    }

    fn elements(&self, accessor: &Accessor, width: usize) -> Result<Elements<'a>> {
        if accessor.sparse.is_some() {
            return Err(invalid("it has a sparse accessor; export it without"));
        }
        let view = entry(&self.root.buffer_views, "bufferViews", accessor.buffer_view)?;
        let (stride, count) = (view.byte_stride.map_or(width, |stride| stride.0), accessor.count.0);
        let bytes = || {
            let length = stride.checked_mul(count.checked_sub(1)?)?.checked_add(width)?;
            let of_view = self.binary.get(view.byte_offset.0..)?.get(..view.byte_length.0)?;
            of_view.get(accessor.byte_offset.0..)?.get(..length)
        };
        match bytes().filter(|_| stride >= width && view.buffer.0 == 0) {
            Some(bytes) => Ok(Elements { bytes, stride, count }),
            None => Err(invalid("an accessor lies outside the binary chunk")),
        }
    }

    pub(super) fn vectors(&self, accessor: Option<Whole>) -> Result<Elements<'a>> {
        let accessor = entry(&self.root.accessors, "accessors", accessor)?;
        if accessor.component_type.0 != schema::FLOAT || accessor.shape != Shape::Vec3 {
            return Err(invalid("positions and normals must be triples of floats"));
        }
        self.elements(accessor, size_of::<[f32; 3]>())
    }

    fn indices(&self, accessor: Whole) -> Result<Vec<u32>> {
        let accessor = entry(&self.root.accessors, "accessors", Some(accessor))?;
        let width = match accessor.component_type.0 {
            schema::UNSIGNED_BYTE => size_of::<u8>(),
            schema::UNSIGNED_SHORT => size_of::<u16>(),
            schema::UNSIGNED_INT => size_of::<u32>(),
            _ => return Err(invalid("indices must be unsigned integers")),
        };
        let Elements { bytes, stride, .. } = self.elements(accessor, width)?;
        let read =
            |bytes: &[u8]| bytes[..width].iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte));
        Ok(bytes.chunks(stride).map(read).collect())
    }

    /// `None` for lines and points.
    pub(super) fn surface(&self, primitive: &Primitive) -> Result<Option<Surface<'a>>> {
        let mode @ schema::TRIANGLES..=schema::FAN = primitive.mode() else { return Ok(None) };
        let positions = self.vectors(primitive.attributes.position)?;
        let mut corners = match primitive.indices {
            Some(accessor) => self.indices(accessor)?,
            None => (0..positions.count as u32).collect(),
        };
        if corners.iter().max().is_some_and(|&largest| largest as usize >= positions.count) {
            return Err(invalid("an index is beyond its vertices"));
        } else if mode == schema::TRIANGLES && !corners.len().is_multiple_of(3) {
            return Err(invalid("the indices do not make whole triangles"));
        } else if mode != schema::TRIANGLES {
            let triangle = |(at, three): (usize, &[u32])| match (mode, at % 2) {
                (schema::STRIP, 0) => [three[0], three[1], three[2]],
                (schema::STRIP, _) => [three[0], three[2], three[1]],
                _ => [three[1], three[2], corners[0]],
            };
            corners = corners.windows(3).enumerate().flat_map(triangle).collect();
        }
        Ok((!corners.is_empty()).then_some(Surface { positions, corners }))
    }
}
