use std::borrow::Cow;
use std::fmt;
use std::io::Write;
use std::path::Path;

use super::lookup::Lookup;
use super::table::Table;
use super::verify::verify;
use crate::container::{self, Storage};
use crate::generated as fb;
use crate::packer::Packer;
use crate::{Builder, Compression, Error, Generation, Limits, Result, Severity, Violation, file};

/// An opened Fragments file.
///
/// Opening verifies the whole structure. After that, items and geometry are views that decode what
/// they are asked for, and each look-up table is built when it is first needed.
///
/// ```
/// # let mut builder = fragments::Builder::new();
/// # builder.add_item("IFCWALL");
/// # let bytes = builder.to_bytes()?;
/// let model = fragments::Model::from_bytes(bytes)?;
/// assert_eq!(model.items_in_category("IFCWALL").count(), 1);
/// # Ok::<(), fragments::Error>(())
/// ```
pub struct Model<'a> {
    storage: Storage<'a>,
    generation: Generation,
    compression: Compression,
    pub(super) limits: Limits,
    pub(super) lookup: Lookup,
}

/// Whether the bytes of a whole file look like Fragments of any age. Nothing is inflated.
pub fn is_fragments(bytes: &[u8]) -> bool {
    let is_model = |root| !matches!(Generation::of(root), Err(Error::NotFragments));
    container::has_zlib_header(bytes) || Table::root(bytes).is_some_and(is_model)
}

impl Model<'static> {
    /// Reads a file with the default limits.
    ///
    /// # Errors
    /// If the file cannot be read, or for any reason that [`Model::from_bytes_with`] has.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Limits::default())
    }

    /// Reads a file.
    ///
    /// # Errors
    /// As for [`Model::open`].
    pub fn open_with(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        Self::from_bytes_with(file::read(path.as_ref(), limits)?, limits)
    }

    /// Maps a file into memory. A raw file is verified and queried in place, without staying
    /// resident; a compressed one is inflated as usual.
    ///
    /// # Safety
    /// Nothing may change or truncate the file while the model lives. Replacing it, as
    /// [`Model::save`] does, is fine.
    ///
    /// # Errors
    /// As for [`Model::open`].
    #[cfg(all(feature = "mmap", not(target_family = "wasm")))]
    #[allow(unsafe_code)]
    pub unsafe fn open_mapped(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let failed = Error::reading(path.as_ref());
        let opened = std::fs::File::open(&path).map_err(failed)?;
        // SAFETY: the caller keeps the file unchanged.
        let map = unsafe { memmap2::Mmap::map(&opened) }.map_err(failed)?;
        Self::from_storage(Storage::Mapped(map), limits)
    }
}

impl<'a> Model<'a> {
    /// Reads a slice or a vector with the default limits. A raw model is not copied.
    ///
    /// # Errors
    /// As for [`Model::from_bytes_with`].
    pub fn from_bytes(bytes: impl Into<Cow<'a, [u8]>>) -> Result<Self> {
        Self::from_bytes_with(bytes, &Limits::default())
    }

    /// Reads a slice or a vector. A raw model is not copied.
    ///
    /// # Errors
    /// If the bytes are not Fragments 3.0 or later, are damaged, or pass a limit.
    pub fn from_bytes_with(bytes: impl Into<Cow<'a, [u8]>>, limits: &Limits) -> Result<Self> {
        Self::from_storage(Storage::Memory(bytes.into()), limits)
    }

    fn from_storage(mut storage: Storage<'a>, limits: &Limits) -> Result<Self> {
        let mut compression = Compression::Raw;
        let mut inflate_error = None;
        if container::has_zlib_header(storage.bytes()) {
            match container::inflate(storage.bytes(), limits) {
                Ok(raw) => {
                    (storage, compression) = (Storage::Memory(raw.into()), Compression::Zlib);
                }
                // A raw model can start like a zlib stream by chance.
                Err(error) => inflate_error = Some(error),
            }
        }
        let generation =
            verify(&storage, limits).map_err(|error| match (error, inflate_error) {
                (Error::NotFragments | Error::Damaged(_) | Error::LegacyGroup, Some(first)) => {
                    first
                }
                (error, _) => error,
            })?;
        Ok(Self { storage, generation, compression, limits: *limits, lookup: Lookup::default() })
    }

    /// The layout that the file has.
    pub fn generation(&self) -> Generation {
        self.generation
    }

    /// How the file was wrapped, and so how it will be saved.
    pub fn compression(&self) -> Compression {
        self.compression
    }

    /// Chooses how the model will be saved.
    pub fn set_compression(&mut self, compression: Compression) {
        self.compression = compression;
    }

    /// The FlatBuffer itself, inflated.
    pub fn raw_bytes(&self) -> &[u8] {
        self.storage.bytes()
    }

    /// Copies the model into a builder, to change and save it.
    ///
    /// Local ids stay, and a new item gets one that the file has not used. Whatever
    /// [`Model::validate`] finds is mended, or else left out as
    /// [`Model::warnings`] and [`Mesh::damaged_parts`](crate::Mesh::damaged_parts) tell.
    ///
    /// # Errors
    /// If an id is too large for the format's signed fields.
    pub fn edit(&self) -> Result<Builder> {
        Builder::from_model(self)
    }

    /// Whether [`Model::write_to`] keeps every byte of the FlatBuffer, or else rebuilds it.
    pub fn is_written_verbatim(&self) -> bool {
        *self.lookup.is_sound.get_or_init(|| {
            let needs_mending =
                |found: &Violation| found.severity == Severity::Error || found.rule == "editable";
            self.generation == Generation::V3_2 && !self.validate().iter().any(needs_mending)
        })
    }

    /// Whether a later schema has added fields to the model, its meshes or a shell. An edit leaves
    /// those out.
    pub fn has_unknown_fields(&self) -> bool {
        let meshes = self.meshes_table();
        let mut shells = meshes.list(fb::Meshes::VT_SHELLS).tables();
        self.generation == Generation::V3_2
            && (self.root().has_any_after(fb::Model::VT_INDEXES)
                || meshes.has_any_after(fb::Meshes::VT_GLOBAL_TRANSFORM_IDS)
                || shells.any(|shell| shell.has_any_after(fb::Shell::VT_PROFILES_FACE_IDS)))
    }

    /// Writes the model. A sound file in the current layout keeps every byte of its FlatBuffer,
    /// unknown fields included. An older one, or one with errors, goes through [`Model::edit`].
    ///
    /// # Errors
    /// If the writer fails, or the rewritten model is too large.
    pub fn write_to(&self, out: impl Write) -> Result<()> {
        if self.is_written_verbatim() {
            Packer::write_whole(self.raw_bytes(), self.compression, out)
        } else {
            self.edit()?.write_to(out)
        }
    }

    /// The bytes that [`Model::write_to`] writes.
    ///
    /// # Errors
    /// If the rewritten model is too large.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_to(&mut bytes).map(|()| bytes)
    }

    /// Writes the model to a file, which appears whole or not at all.
    ///
    /// # Errors
    /// As for [`Model::write_to`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        file::save(path.as_ref(), |file| self.write_to(file))
    }

    #[inline]
    pub(crate) fn root(&self) -> Table<'_> {
        Table::root(self.raw_bytes()).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn meshes_table(&self) -> Table<'_> {
        self.root().table(fb::Model::VT_MESHES).unwrap_or_default()
    }
}

impl fmt::Debug for Model<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("guid", &self.guid())
            .field("generation", &self.generation)
            .field("items", &self.items().len())
            .finish_non_exhaustive()
    }
}
