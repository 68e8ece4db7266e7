//! `EXT_meshopt_compression` and its `KHR_` successor: one buffer view's bytes, to and from their compressed form.

use bytemuck::{cast_slice, cast_slice_mut};
use optimesh::{indexcodec, vertexcodec, vertexfilter};

use crate::schema::Meshopt;

/// `EXT_meshopt_compression` allows only the first version of the vertex codec.
const VERTEX_CODEC_VERSION: i32 = 0;
/// The codec's own default effort.
const LEVEL: i32 = 2;
/// No mode expands further than this, so a larger count is damage, and is never allocated.
const MAX_EXPANSION: usize = 1024;

pub(crate) fn encode_attributes(bytes: &[u8], stride: usize) -> Vec<u8> {
    let count = bytes.len() / stride;
    let mut encoded = vec![0; vertexcodec::encode_vertex_buffer_bound(count, stride)];
    let length = vertexcodec::encode_vertex_buffer_level(
        &mut encoded,
        bytes,
        count,
        stride,
        LEVEL,
        VERTEX_CODEC_VERSION,
    );
    encoded.truncate(length);
    encoded
}

pub(crate) fn encode_triangles(indices: &[u32]) -> Vec<u8> {
    let vertices = indices.iter().max().map_or(0, |&last| last as usize + 1);
    let mut encoded = vec![0; indexcodec::encode_index_buffer_bound(indices.len(), vertices)];
    let length = indexcodec::encode_index_buffer(&mut encoded, indices);
    encoded.truncate(length);
    encoded
}

/// The caller has held `count` times `byte_stride` against the limits.
pub(crate) fn decode(view: &Meshopt, encoded: &[u8]) -> Result<Vec<u8>, String> {
    let (count, stride) = (view.count.0, view.byte_stride.0);
    if count.saturating_mul(stride) / MAX_EXPANSION > encoded.len() {
        return Err(format!("{count} elements cannot come from {} bytes", encoded.len()));
    }
    let damaged = |_| "the compressed data is damaged".to_owned();
    match (view.mode.as_str(), stride) {
        ("ATTRIBUTES", 4..=256) if stride.is_multiple_of(4) => {
            let mut words = vec![0_u32; count * stride / 4];
            vertexcodec::decode_vertex_buffer(cast_slice_mut(&mut words), count, stride, encoded)
                .map_err(|_| damaged(()))?;
            unfilter(view.filter.as_deref().unwrap_or("NONE"), stride, &mut words)?;
            Ok(cast_slice(&words).to_vec())
        }
        (mode @ ("TRIANGLES" | "INDICES"), 2 | 4)
            if mode == "INDICES" || count.is_multiple_of(3) =>
        {
            let decode = match mode {
                "INDICES" => indexcodec::decode_index_sequence::<u32>,
                _ => indexcodec::decode_index_buffer::<u32>,
            };
            let mut indices = vec![0; count];
            decode(&mut indices, encoded).map_err(|_| damaged(()))?;
            Ok(indices
                .iter()
                .flat_map(|index| index.to_le_bytes().into_iter().take(stride))
                .collect())
        }
        (mode, _) => Err(format!("mode {mode:?} cannot hold {count} elements of {stride} bytes")),
    }
}

fn unfilter(filter: &str, stride: usize, words: &mut [u32]) -> Result<(), String> {
    match (filter, stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => vertexfilter::decode_filter_oct8(cast_slice_mut(words)),
        ("OCTAHEDRAL", 8) => vertexfilter::decode_filter_oct16(cast_slice_mut(words)),
        ("QUATERNION", 8) => vertexfilter::decode_filter_quat(cast_slice_mut(words)),
        ("COLOR", 4) => vertexfilter::decode_filter_color8(cast_slice_mut(words)),
        ("COLOR", 8) => vertexfilter::decode_filter_color16(cast_slice_mut(words)),
        ("EXPONENTIAL", _) => vertexfilter::decode_filter_exp(words),
        _ => return Err(format!("filter {filter:?} cannot apply to elements of {stride} bytes")),
    }
    Ok(())
}
