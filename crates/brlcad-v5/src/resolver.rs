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

/// A resolver for regular files inside one folder. It refuses absolute paths, `..`, URLs and
/// symbolic links that lead out.
#[derive(Debug, Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// Confines reading to `folder`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self(folder.into())
    }

    /// Confines reading to the folder that holds `file`.
    pub fn beside(file: impl AsRef<Path>) -> Self {
        Self(Path::new(".").join(file.as_ref().parent().unwrap_or(Path::new(""))))
    }
}

impl Resolver for Folder {
    fn read(&self, name: &BStr, max_bytes: u64) -> io::Result<Vec<u8>> {
        let refuse = |why: &str| Err(io::Error::new(ErrorKind::PermissionDenied, why));
        let relative = name.to_path().map_err(io::Error::other)?;
        let descends = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        if !relative.components().all(descends) || name.contains_str("://") {
            return refuse("only files inside the database's folder are read");
        }
        let folder = self.0.canonicalize()?;
        let path = folder.join(relative).canonicalize()?;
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
