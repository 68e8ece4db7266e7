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
    // Replace what a link points to, not the link.
    let path = path.canonicalize().unwrap_or_else(|_| Path::new(".").join(path));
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
