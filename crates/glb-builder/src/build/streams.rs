//! The binary buffer while it is being built: one stream of pieces for each buffer view.

use std::borrow::Cow;

use crate::Result;
use crate::container::Binary;
use crate::schema::{Int, View};

const ARRAY_BUFFER: Int = Int(34962);
const ELEMENT_ARRAY_BUFFER: Int = Int(34963);

/// What a stream holds. Data of equal usage shares one view, which keeps the JSON short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    /// A view of its own.
    Alone,
    /// Floats that are not vertex attributes.
    Numbers,
    /// Vertex attributes of this stride.
    Vertices(usize),
    /// Indices of this size.
    Indices(usize),
    /// Vertex attributes of this stride to compress, which the decoder passes through this filter.
    #[cfg(feature = "meshopt")]
    PackedVertices(usize, Option<&'static str>),
    /// Triangle indices to compress, which decode to this size. They wait here as `u32`.
    #[cfg(feature = "meshopt")]
    PackedTriangles(usize),
}

#[derive(Clone, Debug)]
struct Stream<'data> {
    usage: Usage,
    pieces: Vec<Cow<'data, [u8]>>,
    /// The length as a reader will see it.
    length: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Streams<'data> {
    all: Vec<Stream<'data>>,
    /// The streams that can take more.
    shared: Vec<usize>,
}

impl<'data> Streams<'data> {
    /// Stores `bytes`, and returns their view and their offset in it.
    pub(super) fn push(&mut self, usage: Usage, bytes: Cow<'data, [u8]>) -> (Int, Int) {
        let known = self.shared.iter().copied().find(|&view| self.all[view].usage == usage);
        let view = known.unwrap_or_else(|| {
            self.shared.extend((usage != Usage::Alone).then_some(self.all.len()));
            self.all.push(Stream { usage, pieces: Vec::new(), length: 0 });
            self.all.len() - 1
        });
        let stream = &mut self.all[view];
        let offset = stream.length;
        stream.length += match usage {
            #[cfg(feature = "meshopt")]
            Usage::PackedTriangles(size) => bytes.len() / 4 * size,
            _ => bytes.len(),
        };
        stream.pieces.push(bytes);
        (Int(view), Int(offset))
    }

    /// The views, the buffer, and the JSON of the empty buffer that compressed views decode into.
    pub(super) fn lay_out(&self) -> Result<(Vec<View>, Binary<'_>, Vec<String>)> {
        let (mut views, mut binary, mut decoded) = (Vec::new(), Binary::default(), 0);
        for stream in &self.all {
            let mut view = stream.view();
            if let Some((mut packing, packed)) = stream.packed() {
                packing.byte_offset = Int(binary.append([packed.into()]));
                (view.buffer, view.byte_offset) = (Int(1), Int(decoded));
                view.extensions.meshopt = Some(Box::new(packing));
                decoded += stream.length.next_multiple_of(4);
            } else {
                view.byte_offset =
                    Int(binary.append(stream.pieces.iter().map(|piece| Cow::from(&**piece))));
            }
            views.push(view);
        }
        let mut fallback =
            crate::schema::Buffer { byte_length: Int(decoded), ..Default::default() };
        fallback.extensions.meshopt = Some(crate::schema::Fallback { fallback: true });
        let further = (decoded > 0).then(|| serde_json::to_string(&fallback)).transpose();
        Ok((views, binary, further.map_err(crate::Error::json)?.into_iter().collect()))
    }
}

impl Stream<'_> {
    fn view(&self) -> View {
        let (target, stride) = match self.usage {
            Usage::Alone | Usage::Numbers => (None, None),
            Usage::Vertices(stride) => (Some(ARRAY_BUFFER), Some(Int(stride))),
            Usage::Indices(_) => (Some(ELEMENT_ARRAY_BUFFER), None),
            #[cfg(feature = "meshopt")]
            Usage::PackedVertices(stride, _) => (Some(ARRAY_BUFFER), Some(Int(stride))),
            #[cfg(feature = "meshopt")]
            Usage::PackedTriangles(_) => (Some(ELEMENT_ARRAY_BUFFER), None),
        };
        View { byte_length: Int(self.length), byte_stride: stride, target, ..View::default() }
    }

    #[cfg(feature = "meshopt")]
    fn packed(&self) -> Option<(crate::schema::Meshopt, Vec<u8>)> {
        let (mode, stride, filter, packed) = match self.usage {
            Usage::PackedVertices(stride, filter) => (
                "ATTRIBUTES",
                stride,
                filter,
                crate::meshopt::encode_attributes(&self.pieces.concat(), stride),
            ),
            Usage::PackedTriangles(size) => {
                let words = self.pieces.iter().flat_map(|piece| piece.as_chunks().0);
                let indices: Vec<u32> = words.map(|word| u32::from_le_bytes(*word)).collect();
                ("TRIANGLES", size, None, crate::meshopt::encode_triangles(&indices))
            }
            _ => return None,
        };
        let packing = crate::schema::Meshopt {
            byte_length: Int(packed.len()),
            byte_stride: Int(stride),
            count: Int(self.length / stride),
            mode: mode.into(),
            filter: filter.map(Into::into),
            ..Default::default()
        };
        Some((packing, packed))
    }

    #[cfg(not(feature = "meshopt"))]
    fn packed(&self) -> Option<(crate::schema::Meshopt, Vec<u8>)> {
        None
    }
}

/// The little-endian bytes of values that are made of 4-byte numbers, borrowed where they can be.
pub(super) fn bytes_of<T: bytemuck::Pod>(values: Cow<'_, [T]>) -> Cow<'_, [u8]> {
    let mut bytes = match values {
        Cow::Borrowed(values) => Cow::Borrowed(bytemuck::cast_slice(values)),
        Cow::Owned(values) => Cow::Owned(bytemuck::cast_slice(&values).to_vec()),
    };
    if cfg!(target_endian = "big") {
        bytes.to_mut().chunks_exact_mut(4).for_each(<[u8]>::reverse);
    }
    bytes
}
