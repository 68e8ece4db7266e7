//! The zlib wrapper, and where the bytes of an opened model live.

use std::borrow::Cow;

use flate2::{Decompress, FlushDecompress, Status};

use crate::{Error, Limits, Result, limits};

/// The most that a FlatBuffer can address.
pub(crate) const MAX_BUFFER: usize = i32::MAX as usize;

/// How a file wraps its model. Both forms have the extension `.frag`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Compression {
    /// A zlib stream, which is what That Open's tools write.
    #[default]
    Zlib,
    /// The bare FlatBuffer: about three times the size, and fit for memory mapping.
    Raw,
}

pub(crate) enum Storage<'a> {
    Memory(Cow<'a, [u8]>),
    #[cfg(all(feature = "mmap", not(target_family = "wasm")))]
    Mapped(memmap2::Mmap),
}

impl Storage<'_> {
    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        match self {
            Self::Memory(bytes) => bytes,
            #[cfg(all(feature = "mmap", not(target_family = "wasm")))]
            Self::Mapped(map) => map,
        }
    }

    /// Hands mapped pages back, so that a walk over the whole file does not leave it resident.
    #[allow(unsafe_code)]
    pub(crate) fn release_pages(&self) {
        #[cfg(all(feature = "mmap", unix))]
        if let Self::Mapped(map) = self {
            // SAFETY: the mapping is read-only, and the caller of `Model::open_mapped` keeps the
            // file unchanged, so a dropped page comes back with the same bytes.
            let _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }
}

pub(crate) fn has_zlib_header(bytes: &[u8]) -> bool {
    matches!(bytes, &[a, b, ..] if a & 15 == 8 && u16::from_be_bytes([a, b]) % 31 == 0)
}

pub(crate) fn inflate(stream: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let ceiling = limits.max_bytes.min(MAX_BUFFER as u64) as usize + 1;
    let mut inflater = Decompress::new(true);
    let mut model = Vec::new();
    // Real files inflate to between 2.4 and 4 times their size.
    let mut capacity = stream.len().saturating_mul(4).max(1 << 12).min(ceiling);
    loop {
        model.try_reserve_exact(capacity - model.len()).or(Err(Error::OutOfMemory(capacity)))?;
        let rest = &stream[inflater.total_in() as usize..];
        let status = inflater
            .decompress_vec(rest, &mut model, FlushDecompress::None)
            .map_err(|_| Error::Damaged("its zlib stream is corrupt".into()))?;
        limits::check(model.len() as u64, "max_bytes", limits.max_bytes, "the inflated model")?;
        if model.len() > MAX_BUFFER {
            return Err(Error::Damaged("it inflates past the 2 GiB that a model can have".into()));
        } else if status == Status::StreamEnd {
            // A little slack costs no memory, and lets the allocator reuse the block for the next file.
            model.shrink_to(2 * model.len());
            return Ok(model);
        } else if model.len() < model.capacity() {
            return Err(Error::Damaged("its zlib stream is truncated".into()));
        }
        capacity = model.len().saturating_add(model.len() / 2).min(ceiling);
    }
}
