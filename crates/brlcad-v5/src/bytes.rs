//! Where the bytes of a database live.

use std::borrow::Cow;
use std::ops::Deref;

pub(crate) enum Bytes<'a> {
    Memory(Cow<'a, [u8]>),
    #[cfg(feature = "mmap")]
    Mapped(memmap2::Mmap),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Memory(bytes) => bytes,
            #[cfg(feature = "mmap")]
            Self::Mapped(map) => map,
        }
    }
}

impl Bytes<'_> {
    pub(crate) fn to_mut(&mut self) -> &mut Vec<u8> {
        match self {
            Self::Memory(bytes) => bytes.to_mut(),
            #[cfg(feature = "mmap")]
            Self::Mapped(map) => {
                *self = Self::Memory(map.to_vec().into());
                self.to_mut()
            }
        }
    }

    /// Hands mapped pages back, so that a scan of the whole file does not leave it resident.
    #[allow(unsafe_code)]
    pub(crate) fn release_pages(&self) {
        #[cfg(all(feature = "mmap", unix))]
        if let Self::Mapped(map) = self {
            // SAFETY: the mapping is read-only, and the caller of `Database::open_mapped` keeps the
            // file unchanged, so a dropped page comes back with the same bytes.
            let _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }
}
