//! Building, editing and repairing.

mod attributes;
pub(crate) mod builder;
mod edit;
mod geometry;
mod keys;
mod placement;
mod repair;
mod store;

use std::path::Path;

use atomic_write_file::AtomicWriteFile;

use crate::{Error, Result};

pub(crate) fn collect(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write(&mut bytes).map(|()| bytes)
}

/// Writes beside `path`, syncs, and renames.
pub(crate) fn save(
    path: &Path,
    write: impl FnOnce(&mut AtomicWriteFile) -> Result<()>,
) -> Result<()> {
    let failed = |cause| Error::Io(cause).while_writing(path);
    // Replace what a link points to, not the link.
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut file = AtomicWriteFile::open(real).map_err(failed)?;
    write(&mut file).map_err(|error| error.while_writing(path))?;
    file.commit().map_err(failed)
}
