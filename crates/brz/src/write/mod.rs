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
    let failed = Error::file("write", path);
    let mut file = AtomicWriteFile::open(path).map_err(&failed)?;
    match write(&mut file) {
        Ok(()) => file.commit().map_err(failed),
        Err(Error::Io(cause)) => Err(failed(cause)),
        Err(other) => Err(other),
    }
}
