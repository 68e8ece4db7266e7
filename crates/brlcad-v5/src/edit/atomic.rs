//! Replacing a file in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::Result;

/// Writes a temporary file beside `path`, syncs it and renames it over `path`.
pub(crate) fn save_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    replace(path, write).map_err(|error| error.while_writing(path))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let path = past_links(path)?;
    match fs::metadata(&path) {
        // A rename needs only the folder to be writable, so it would not notice.
        Ok(old) if old.permissions().readonly() => {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only").into());
        }
        // A device or a pipe must stay what it is.
        Ok(old) if !old.is_file() => return write(&mut File::options().write(true).open(&path)?),
        _ => {}
    }
    let (temporary, file) = create_beside(&path)?;
    let saved = fill(file, &path, write).and_then(|()| Ok(fs::rename(&temporary, &path)?));
    if saved.is_err() {
        let _ = fs::remove_file(&temporary);
    } else if let Some(folder) = path.parent().and_then(|folder| File::open(folder).ok()) {
        // Not every system can sync a folder, and the file is whole either way.
        let _ = folder.sync_all();
    }
    saved
}

/// Where a chain of symbolic links ends, whether or not a file is there yet.
fn past_links(path: &Path) -> io::Result<PathBuf> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut path = Path::new(".").join(path);
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn create_beside(path: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0u32;
    loop {
        let temporary = path.with_file_name(format!(".brlcad-v5.{attempt}.tmp"));
        match File::create_new(&temporary) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            file => return Ok((temporary, file?)),
        }
    }
}

fn fill(file: File, old: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    if let Ok(old) = fs::metadata(old) {
        file.set_permissions(old.permissions())?;
    }
    let mut out = BufWriter::new(&file);
    write(&mut out)?;
    out.flush()?;
    Ok(file.sync_all()?)
}
