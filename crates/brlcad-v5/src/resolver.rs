//! Opening the files that a database names.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

use bstr::{BStr, ByteSlice};

/// Opens the files that a database names. Nothing else in this crate does.
///
/// A closure with the signature of [`read`](Self::read) is a resolver too.
pub trait Resolver: Sync {
    /// The content of the file, or at least its first `max_bytes`. The name comes straight from
    /// the database, so distrust it.
    ///
    /// # Errors
    /// If the file may not be read, or cannot be.
    fn read(&self, name: &BStr, max_bytes: u64) -> io::Result<Vec<u8>>;
}

impl<F: Fn(&BStr, u64) -> io::Result<Vec<u8>> + Sync> Resolver for F {
    fn read(&self, name: &BStr, max_bytes: u64) -> io::Result<Vec<u8>> {
        self(name, max_bytes)
    }
}

/// A resolver that opens nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct NoFiles;

impl Resolver for NoFiles {
    fn read(&self, _: &BStr, _: u64) -> io::Result<Vec<u8>> {
        Err(io::Error::new(ErrorKind::Unsupported, "no resolver for outside files was given"))
    }
}

/// A resolver for regular files inside one folder. It refuses absolute paths, URLs, and
/// any `..` or symbolic link that leads out.
#[derive(Debug, Clone)]
pub struct Folder {
    allowed: PathBuf,
    /// Where names start from, if not from `allowed`.
    start: Option<PathBuf>,
}

impl Folder {
    /// Confines reading to `folder`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { allowed: folder.into(), start: None }
    }

    /// Confines reading to the folder that holds `file`.
    pub fn beside(file: impl AsRef<Path>) -> Self {
        Self::new(Path::new(".").join(file.as_ref().parent().unwrap_or(Path::new(""))))
    }

    /// Takes names as relative to `start`, the database's own folder, while reading stays confined
    /// as before. That admits `../terrain/heights.dsp` within a project's folder.
    #[must_use]
    pub fn resolving_from(self, start: impl Into<PathBuf>) -> Self {
        Self { start: Some(start.into()), ..self }
    }
}

impl Resolver for Folder {
    fn read(&self, name: &BStr, max_bytes: u64) -> io::Result<Vec<u8>> {
        let refuse = |why: &str| Err(io::Error::new(ErrorKind::PermissionDenied, why));
        let relative = name.to_path().map_err(io::Error::other)?;
        let folder = self.allowed.canonicalize()?;
        let mut named =
            self.start.as_deref().map_or_else(|| Ok(folder.clone()), Path::canonicalize)?;
        // Judging the name first keeps a file from learning what exists elsewhere.
        let is_relative = relative.components().all(|part| match part {
            Component::Normal(step) => {
                named.push(step);
                true
            }
            Component::ParentDir => named.pop(),
            other => other == Component::CurDir,
        });
        if !is_relative || !named.starts_with(&folder) || name.contains_str("://") {
            return refuse("only files inside the database's folder are read");
        }
        let path = named.canonicalize()?;
        if !path.starts_with(&folder) {
            return refuse("a link leads out of the database's folder");
        }
        if !path.is_file() {
            return refuse("it is not a regular file");
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(max_bytes).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}
