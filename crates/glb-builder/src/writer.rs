//! Writing a builder or a document in any container.

use std::fmt;
use std::io::Write;

use crate::Result;
use crate::container::Package;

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

impl Writer<'_> {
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
        let size = u32::try_from(package.json.len() as u64 + package.binary.length + 256);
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
        self.0.package()?.write_gltf(json, binary, binary_name)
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

/// Gives a type that has [`Contents`] the output methods that every format crate has.
macro_rules! outputs {
    ($owner:ident) => {
        impl $owner<'_> {
            /// Every way to write it, the two forms of `.gltf` included.
            pub fn writer(&self) -> $crate::Writer<'_> {
                $crate::Writer(self)
            }

            /// Writes a `.glb`.
            ///
            /// # Errors
            /// As for [`Writer::write_to`](crate::Writer::write_to).
            pub fn write_to(&self, out: impl std::io::Write) -> $crate::Result<()> {
                self.writer().write_to(out)
            }

            /// The bytes of a `.glb`.
            ///
            /// # Errors
            /// As for [`Writer::to_bytes`](crate::Writer::to_bytes).
            pub fn to_bytes(&self) -> $crate::Result<Vec<u8>> {
                self.writer().to_bytes()
            }

            /// Saves a `.gltf` and a `.bin` if the path ends in `.gltf`, and otherwise a `.glb`.
            ///
            /// # Errors
            /// As for [`Writer::save`](crate::Writer::save).
            #[cfg(not(target_family = "wasm"))]
            pub fn save(&self, path: impl AsRef<std::path::Path>) -> $crate::Result<()> {
                self.writer().save(path)
            }
        }
    };
}
pub(crate) use outputs;
