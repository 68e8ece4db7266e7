//! The binary buffer while it is being built: one stream of pieces for each buffer view.

use std::borrow::Cow;

use super::Stored;
use crate::container::Binary;
use crate::schema::{ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER, Int, Meshopt, View};

/// What a stream holds. Data of equal usage shares one view, which keeps the JSON short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    /// A view of its own.
    Alone,
    /// The indices and values of sparse accessors, all of 4 bytes.
    Sparse,
    /// Elements of this size that are not vertex attributes.
    Numbers(usize),
    /// Vertex attributes of this stride.
    Vertices(usize),
    /// Indices of this size.
    Indices(usize),
    /// A view of its own with elements of this size, to compress.
    #[cfg(feature = "meshopt")]
    PackedAlone(usize),
    /// Like `Numbers`, to compress.
    #[cfg(feature = "meshopt")]
    PackedNumbers(usize),
    /// Vertex attributes of this stride to compress, which the decoder passes through this filter.
    #[cfg(feature = "meshopt")]
    PackedVertices(usize, Option<&'static str>),
    /// Triangle indices to compress, which decode to this size. They wait here as `u32`.
    #[cfg(feature = "meshopt")]
    PackedTriangles(usize),
}

impl Usage {
    fn is_alone(self) -> bool {
        #[cfg(feature = "meshopt")]
        return matches!(self, Self::Alone | Self::PackedAlone(_));
        #[cfg(not(feature = "meshopt"))]
        matches!(self, Self::Alone)
    }

    /// The same bytes, compressed if the codec can take them as they are.
    #[cfg(feature = "meshopt")]
    pub(crate) fn packed(self) -> Self {
        match self {
            Self::Vertices(stride) => Self::PackedVertices(stride, None),
            Self::Numbers(size) if size.is_multiple_of(crate::schema::ALIGNMENT) => {
                Self::PackedNumbers(size)
            }
            other => other,
        }
    }
}

#[derive(Clone, Debug)]
struct Stream<'data> {
    usage: Usage,
    pieces: Vec<Cow<'data, [u8]>>,
    /// The length as a reader will see it.
    length: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Streams<'data> {
    /// The index of the first stream's view.
    first: usize,
    all: Vec<Stream<'data>>,
    /// The streams that can take more.
    shared: Vec<usize>,
}

impl<'data> Streams<'data> {
    /// Streams whose views follow `first` others.
    pub(crate) fn after(first: usize) -> Self {
        Self { first, ..Self::default() }
    }

    /// The index that the next new view will have.
    #[cfg(feature = "meshopt")]
    pub(crate) fn end(&self) -> usize {
        self.first + self.all.len()
    }

    /// Stores `bytes`, and returns their view and their offset in it.
    pub(crate) fn push(&mut self, usage: Usage, bytes: Cow<'data, [u8]>) -> (Int, Int) {
        let known = self.shared.iter().copied().find(|&view| self.all[view].usage == usage);
        let view = known.unwrap_or_else(|| {
            self.shared.extend((!usage.is_alone()).then_some(self.all.len()));
            self.all.push(Stream { usage, pieces: Vec::new(), length: 0 });
            self.all.len() - 1
        });
        let stream = &mut self.all[view];
        let offset = stream.length;
        stream.length += match usage {
            #[cfg(feature = "meshopt")]
            Usage::PackedTriangles(size) => bytes.len() / size_of::<u32>() * size,
            _ => bytes.len(),
        };
        stream.pieces.push(bytes);
        (Int(self.first + view), Int(offset))
    }

    /// Appends each stream to `binary`, and its view to `stored`.
    pub(crate) fn lay_out<'all>(
        &'all self,
        binary: &mut Binary<'all>,
        stand_in: usize,
        stored: &mut Stored<'_>,
    ) {
        for (Stream { usage, pieces, length }, packed) in self.all.iter().zip(self.packed()) {
            let pieces = pieces.iter().map(|piece| Cow::from(&**piece)).collect();
            Stream { usage: *usage, pieces, length: *length }
                .lay_out(packed, binary, stand_in, stored);
        }
    }

    /// Like [`lay_out`](Self::lay_out), for streams that are not needed again.
    pub(crate) fn lay_out_owned(
        self,
        binary: &mut Binary<'data>,
        stand_in: usize,
        stored: &mut Stored<'_>,
    ) {
        let packed = self.packed();
        for (stream, packed) in self.all.into_iter().zip(packed) {
            stream.lay_out(packed, binary, stand_in, stored);
        }
    }

    fn packed(&self) -> Vec<Option<Packed>> {
        #[cfg(all(feature = "parallel", feature = "meshopt"))]
        if self.all.iter().any(|stream| matches!(stream.usage, Usage::PackedVertices(..))) {
            use rayon::prelude::*;
            return self.all.par_iter().with_max_len(1).map(Stream::packed).collect();
        }
        self.all.iter().map(Stream::packed).collect()
    }
}

/// How a stream has been compressed, and the bytes.
type Packed = (Meshopt, Vec<u8>);

impl<'data> Stream<'data> {
    fn lay_out(
        self,
        packed: Option<Packed>,
        binary: &mut Binary<'data>,
        stand_in: usize,
        stored: &mut Stored<'_>,
    ) {
        let mut view = self.view();
        if let Some((mut packing, packed)) = packed {
            packing.byte_offset = Int(binary.append([packed.into()]));
            if self.usage.is_alone() {
                stored.decoded = stored.decoded.next_multiple_of(size_of::<u64>());
            }
            (view.buffer, view.byte_offset) = (Int(stand_in), Int(stored.decoded));
            view.extensions.meshopt = Some(Box::new(packing));
            stored.decoded += self.length.next_multiple_of(crate::schema::ALIGNMENT);
        } else {
            if self.usage == Usage::Alone {
                binary.align_for_any_number();
            }
            view.byte_offset = Int(binary.append(self.pieces));
        }
        stored.views.push(view);
    }

    fn view(&self) -> View {
        let (target, stride) = match self.usage {
            Usage::Vertices(stride) => (Some(ARRAY_BUFFER), Some(Int(stride))),
            Usage::Indices(_) => (Some(ELEMENT_ARRAY_BUFFER), None),
            #[cfg(feature = "meshopt")]
            Usage::PackedVertices(stride, _) => (Some(ARRAY_BUFFER), Some(Int(stride))),
            #[cfg(feature = "meshopt")]
            Usage::PackedTriangles(_) => (Some(ELEMENT_ARRAY_BUFFER), None),
            _ => (None, None),
        };
        View { byte_length: Int(self.length), byte_stride: stride, target, ..View::default() }
    }

    #[cfg(feature = "meshopt")]
    fn packed(&self) -> Option<Packed> {
        use crate::meshopt::{encode_attributes, encode_triangles};
        let attributes = |stride, filter| {
            ("ATTRIBUTES", stride, filter, encode_attributes(&self.pieces.concat(), stride))
        };
        let (mode, stride, filter, packed) = match self.usage {
            Usage::PackedAlone(size) | Usage::PackedNumbers(size) => attributes(size, None),
            Usage::PackedVertices(stride, filter) => attributes(stride, filter),
            Usage::PackedTriangles(size) => {
                let words = self.pieces.iter().flat_map(|piece| piece.as_chunks().0);
                let indices: Vec<u32> = words.map(|word| u32::from_le_bytes(*word)).collect();
                ("TRIANGLES", size, None, encode_triangles(&indices))
            }
            _ => return None,
        };
        let packing = Meshopt {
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
    fn packed(&self) -> Option<Packed> {
        None
    }
}
