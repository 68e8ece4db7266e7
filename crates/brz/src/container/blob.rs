//! The zlib stream that holds each GLB.

use std::cell::RefCell;
use std::io::{self, Read};

use flate2::bufread::ZlibDecoder;
use flate2::{Compress, Compression, FlushCompress, Status};

/// A GLB up to this size is mostly JSON that others share. The quickest level has fixed codes, so
/// equal text stays equal bytes, which the ZIP file around the database then stores once.
const SMALL: usize = 4096;

thread_local! {
    /// For small GLBs and for the rest. Setting one up costs more than a small GLB does.
    static DEFLATERS: RefCell<[Compress; 2]> =
        RefCell::new([1, 5].map(|level| Compress::new(Compression::new(level), true)));
}

pub(crate) fn deflate(glb: &[u8]) -> io::Result<Vec<u8>> {
    let mut blob = Vec::with_capacity(glb.len() / 2 + 64);
    DEFLATERS.with_borrow_mut(|[quick, thorough]| {
        let deflater = if glb.len() <= SMALL { quick } else { thorough };
        deflater.reset();
        loop {
            let rest = &glb[deflater.total_in() as usize..];
            if deflater.compress_vec(rest, &mut blob, FlushCompress::Finish)? == Status::StreamEnd {
                return Ok(blob);
            }
            blob.reserve(blob.len());
        }
    })
}

pub(crate) fn is_plain_glb(blob: &[u8]) -> bool {
    blob.starts_with(b"glTF")
}

/// The length that the GLB's header states, which is all that will be inflated.
pub(crate) fn stated_length(blob: &[u8]) -> Option<u32> {
    let mut header = [0; 12];
    if is_plain_glb(blob) {
        return u32::try_from(blob.len()).ok();
    }
    ZlibDecoder::new(blob).read_exact(&mut header).ok()?;
    let [b'g', b'l', b'T', b'F', _, _, _, _, length @ ..] = header else { return None };
    Some(u32::from_le_bytes(length))
}

/// Inflates a GLB of a known length, and checks the stream to its end.
pub(crate) fn inflate(blob: &[u8], length: u32) -> Result<Vec<u8>, &'static str> {
    /// Some writers pad the file past its stated length.
    const SLACK: usize = 16;
    /// No deflate stream expands further.
    const MAX_RATIO: usize = 1040;
    if is_plain_glb(blob) {
        return Ok(blob.to_vec());
    }
    let mut glb = Vec::new();
    let room = (length as usize).min(blob.len().saturating_mul(MAX_RATIO)) + SLACK;
    glb.try_reserve_exact(room).or(Err("there is not enough memory to inflate it"))?;
    match flate2::Decompress::new(true).decompress_vec(
        blob,
        &mut glb,
        flate2::FlushDecompress::Finish,
    ) {
        Ok(Status::StreamEnd) => Ok(glb),
        Ok(_) if glb.len() >= room => Err("it inflates past the length that its GLB header states"),
        _ => Err("its zlib stream is corrupt or truncated"),
    }
}
