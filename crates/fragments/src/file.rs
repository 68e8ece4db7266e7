//! Reading and replacing whole files.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use crate::{Error, Limits, Result, limits};

/// A file's bytes, if they are within the limit. A pipe has no size to go by.
pub(crate) fn read(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let failed = Error::reading(path);
    let check = |size| limits::check(size, "max_bytes", limits.max_bytes, "the file");
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    check(size)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).or(Err(Error::OutOfMemory(size as usize)))?;
    file.take(limits.max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(failed)?;
    check(bytes.len() as u64).map(|()| bytes)
}

/// Replaces the file at `path` with what `write` produces, whole or not at all.
pub(crate) fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    replace(path, write).map_err(|error| error.while_writing(path))
}

#[cfg(target_family = "wasm")]
fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    std::fs::write(path, bytes).map_err(Error::Io)
}

#[cfg(not(target_family = "wasm"))]
fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let previous = std::fs::metadata(path).ok();
    if previous.as_ref().is_some_and(|found| !found.is_file()) {
        // A device or a pipe can only be written to, and a folder gives its own error.
        return write(&mut File::create(path).map_err(Error::Io)?);
    }
    let permissions = previous.map(|found| found.permissions());
    if permissions.as_ref().is_some_and(std::fs::Permissions::readonly) {
        return Err(Error::Io(std::io::Error::new(
            std::io::ErrorKind::PermissionDenied,
            "it is read-only",
        )));
    }
    let target = follow_links(path).map_err(Error::Io)?;
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let create = |name: &Path| File::options().write(true).create_new(true).open(name);
    let staged = tempfile::Builder::new().make_in(folder.unwrap_or(Path::new(".")), create);
    let mut staged = staged.map_err(Error::Io)?;
    if let Some(permissions) = permissions {
        staged.as_file().set_permissions(permissions).map_err(Error::Io)?;
    }
    write(staged.as_file_mut())?;
    staged.as_file().sync_all().map_err(Error::Io)?;
    staged.persist(target).map(drop).map_err(|failure| Error::Io(failure.error))
}

/// What a chain of symbolic links ends at, whether or not that exists.
#[cfg(not(target_family = "wasm"))]
fn follow_links(path: &Path) -> std::io::Result<std::path::PathBuf> {
    /// As many as Linux follows.
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = std::fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(std::io::Error::other("its symbolic links form a loop"))
}
