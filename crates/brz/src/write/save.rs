//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use crate::{Error, Result};

/// Linux gives up on a chain of symbolic links after this many.
const MAX_LINKS: usize = 40;
/// File systems allow 255 bytes, and the name that `AtomicWriteFile` stages under is longer than
/// the file's own.
const LONGEST_STAGED_NAME: usize = 240;

/// Writes beside `path`, syncs, and renames. A device or pipe is written to directly.
pub(crate) fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    replace(path, write).map_err(|error| error.while_writing(path))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(existing) if !existing.is_file() => {
            return write(&mut File::options().write(true).open(path).map_err(Error::Io)?);
        }
        Some(existing) if existing.permissions().readonly() => {
            let refusal = io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only");
            return Err(Error::Io(refusal));
        }
        _ => {}
    }
    let target = link_target(path).map_err(Error::Io)?;
    if target.file_name().is_none_or(|name| name.len() <= LONGEST_STAGED_NAME) {
        let mut file = AtomicWriteFile::open(target).map_err(Error::Io)?;
        write(&mut file)?;
        return file.commit().map_err(Error::Io);
    }
    let folder = target.parent().unwrap_or(Path::new(""));
    // `File::create_new` gives the usual permissions, where a temporary file would be private.
    let staged = tempfile::Builder::new().make_in(folder, |name| File::create_new(name));
    let mut staged = staged.map_err(Error::Io)?;
    if let Some(existing) = existing {
        staged.as_file().set_permissions(existing.permissions()).map_err(Error::Io)?;
    }
    write(&mut staged)?;
    staged.as_file().sync_all().map_err(Error::Io)?;
    staged.persist(target).map(drop).map_err(|failure| Error::Io(failure.error))
}

/// Where symbolic links lead, whether or not a file is there yet.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&target) else { return Ok(target) };
        target.pop();
        target.push(next);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}
