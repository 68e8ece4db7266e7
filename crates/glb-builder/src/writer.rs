//! Writing a builder or a document in any container.

use std::fmt;
use std::io::Write;

use crate::container::Package;
use crate::{Builder, Document, Result};

/// What can be written.
pub(crate) trait Contents: Sync {
    fn package(&self) -> Result<Package<'_>>;

    /// A GLB that was read and holds all its data, and so needs no repacking.
    fn whole_glb(&self) -> Option<&[u8]> {
        None
    }
}

/// Every way to write a [`Builder`](crate::Builder::writer) or a
/// [`Document`](crate::Document::writer).
#[derive(Clone, Copy)]
pub struct Writer<'a>(pub(crate) &'a dyn Contents);

impl<'a> Writer<'a> {
    /// Writes a `.glb` that holds every buffer and image. One that was read so is copied unchanged.
    ///
    /// # Errors
    /// If `out` fails, or the file would pass the 4 GiB that a GLB can hold.
    pub fn write_to(self, mut out: impl Write) -> Result<()> {
        match self.0.whole_glb() {
            Some(glb) => Ok(out.write_all(glb)?),
            None => self.0.package()?.write_glb(out),
        }
    }

    /// The bytes that [`write_to`](Self::write_to) writes.
    ///
    /// # Errors
    /// If they would pass the 4 GiB that a GLB can hold.
    pub fn to_bytes(self) -> Result<Vec<u8>> {
        if let Some(glb) = self.0.whole_glb() {
            return Ok(glb.to_vec());
        }
        let package = self.0.package()?;
        let size = u32::try_from(package.head_length() + package.binary.length + 256);
        let mut bytes = Vec::with_capacity(size.unwrap_or(0) as usize);
        package.write_glb(&mut bytes)?;
        Ok(bytes)
    }

    /// Writes a `.gltf`, and the binary data that it expects beside it as `binary_name`.
    ///
    /// # Errors
    /// If `json` or `binary` fails.
    pub fn write_gltf_to(
        self,
        json: impl Write,
        binary: impl Write,
        binary_name: &str,
    ) -> Result<()> {
        let parts = self.split()?;
        parts.write_buffer_to(binary)?;
        parts.write_json_to(json, binary_name)
    }

    /// Lays out a `.gltf` and its buffer, which can then be written one at a time.
    ///
    /// # Errors
    /// If the JSON cannot be made.
    pub fn split(self) -> Result<SplitGltf<'a>> {
        self.0.package().map(SplitGltf)
    }

    /// Writes a `.gltf` that holds its binary data as a data URI.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_embedded_gltf_to(self, out: impl Write) -> Result<()> {
        self.0.package()?.write_embedded(out)
    }
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}

impl Builder<'_> {
    /// Every way to write it, the two forms of `.gltf` included.
    pub fn writer(&self) -> Writer<'_> {
        Writer(self)
    }

    /// Short for [`Writer::write_to`].
    #[expect(clippy::missing_errors_doc, reason = "the link has them")]
    pub fn write_to(&self, out: impl Write) -> Result<()> {
        self.writer().write_to(out)
    }

    /// Short for [`Writer::to_bytes`].
    #[expect(clippy::missing_errors_doc, reason = "the link has them")]
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.writer().to_bytes()
    }

    /// Short for [`Writer::save`].
    #[cfg(not(target_family = "wasm"))]
    #[expect(clippy::missing_errors_doc, reason = "the link has them")]
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
        self.writer().save(path)
    }
}

impl Document<'_> {
    /// Every way to write it, the two forms of `.gltf` included.
    pub fn writer(&self) -> Writer<'_> {
        Writer(self)
    }

    /// Short for [`Writer::write_to`].
    #[expect(clippy::missing_errors_doc, reason = "the link has them")]
    pub fn write_to(&self, out: impl Write) -> Result<()> {
        self.writer().write_to(out)
    }

    /// Short for [`Writer::to_bytes`].
    #[expect(clippy::missing_errors_doc, reason = "the link has them")]
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.writer().to_bytes()
    }

    /// Short for [`Writer::save`].
    #[cfg(not(target_family = "wasm"))]
    #[expect(clippy::missing_errors_doc, reason = "the link has them")]
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
        self.writer().save(path)
    }
}

/// A `.gltf` and its one buffer, to be written in any order and any number of times.
pub struct SplitGltf<'a>(Package<'a>);

impl SplitGltf<'_> {
    /// The size of the buffer in bytes. If it is 0, the JSON names no buffer, and needs none.
    pub fn buffer_len(&self) -> u64 {
        self.0.binary.length
    }

    /// Writes the buffer.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_buffer_to(&self, out: impl Write) -> Result<()> {
        Ok(self.0.binary.write_to(out)?)
    }

    /// Writes the JSON, which expects the buffer beside it as the file `buffer_name`.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_json_to(&self, out: impl Write, buffer_name: &str) -> Result<()> {
        self.0.write_json_naming(out, buffer_name)
    }
}

impl fmt::Debug for SplitGltf<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SplitGltf").field("buffer_len", &self.buffer_len()).finish_non_exhaustive()
    }
}
