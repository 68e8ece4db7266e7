//! Writing a file whole or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use crate::{Error, Result};

/// Makes the file at `path` from what `write` writes, whole or not at all.
///
/// The bytes go to a temporary file beside it, which is synced and renamed only if all went well.
/// A symbolic link is followed, and a device or pipe is written to directly.
///
/// # Errors
/// If the file cannot be written, or `write` fails.
pub fn save(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    let failed = |cause| Error::Write { path: path.to_owned(), cause };
    let fill = |file: &mut dyn Write| {
        let mut out = Watched { inner: io::BufWriter::with_capacity(1 << 16, file), failure: None };
        let written = write(&mut out).and_then(|()| Ok(out.flush()?));
        out.failure.map_or(written, |cause| Err(failed(cause)))
    };
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return fill(&mut File::options().write(true).open(path).map_err(failed)?);
    }
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut file = atomic_write_file::AtomicWriteFile::open(real).map_err(failed)?;
    fill(&mut file)?;
    file.commit().map_err(failed)
}

/// Remembers why a write failed, as each format wraps that in an error of its own.
struct Watched<W> {
    inner: W,
    failure: Option<io::Error>,
}

impl<W: Write> Watched<W> {
    fn watch<T>(&mut self, action: impl FnOnce(&mut W) -> io::Result<T>) -> io::Result<T> {
        action(&mut self.inner).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => self.failure.insert(error).kind().into(),
        })
    }
}

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(|inner| inner.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(W::flush)
    }
}
