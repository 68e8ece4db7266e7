//! Opening the files that a glTF file names.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

/// Opens the buffers and images that a file names. Nothing else in this crate does.
///
/// A closure with the signature of [`read`](Self::read) is a resolver too.
pub trait Resolver: Sync {
    /// The content of the file, or at least its first `max_bytes`. The name has been
    /// percent-decoded, and comes from the glTF file, so distrust it.
    ///
    /// # Errors
    /// If the file may not be read, or cannot be.
    fn read(&self, name: &str, max_bytes: u64) -> io::Result<Vec<u8>>;
}

impl<F: Fn(&str, u64) -> io::Result<Vec<u8>> + Sync> Resolver for F {
    fn read(&self, name: &str, max_bytes: u64) -> io::Result<Vec<u8>> {
        self(name, max_bytes)
    }
}

/// A resolver that opens nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoFiles;

impl Resolver for NoFiles {
    fn read(&self, _: &str, _: u64) -> io::Result<Vec<u8>> {
        let why = "other files are not opened when reading from bytes";
        Err(io::Error::new(ErrorKind::PermissionDenied, why))
    }
}

/// A resolver for regular files in one folder or below it. It refuses URLs, absolute paths, and any
/// `..` or symbolic link that leads outside.
#[derive(Clone, Debug)]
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
        Self::new(file.as_ref().parent().unwrap_or(Path::new("")))
    }

    /// Takes names as relative to `start`, the glTF file's own folder, while reading stays
    /// confined as before. That admits `../textures/brick.png` within a project's folder.
    #[must_use]
    pub fn resolving_from(self, start: impl Into<PathBuf>) -> Self {
        Self { start: Some(start.into()), ..self }
    }
}

impl Resolver for Folder {
    fn read(&self, name: &str, max_bytes: u64) -> io::Result<Vec<u8>> {
        let refuse = |why: &str| io::Error::new(ErrorKind::PermissionDenied, why);
        if name.contains("://") {
            return Err(refuse("URLs are never fetched"));
        }
        // Exporters on Windows write backslashes.
        let relative = PathBuf::from(name.replace('\\', "/"));
        let real = |folder: &Path| Path::new(".").join(folder).canonicalize();
        let folder = real(&self.allowed)?;
        let start = self.start.as_deref().map_or_else(|| Ok(folder.clone()), real)?;
        let outside = || match self.start {
            Some(_) if start != folder => refuse("it lies outside the folder that may be read"),
            _ => refuse("it lies outside the input's folder"),
        };
        // Judging the name first keeps a file from learning what exists elsewhere.
        let mut named = start.clone();
        for part in relative.components() {
            match part {
                Component::Normal(name) => named.push(name),
                Component::CurDir => {}
                Component::ParentDir if named.pop() => {}
                _ => return Err(outside()),
            }
        }
        if !named.starts_with(&folder) {
            return Err(outside());
        }
        let path = named.canonicalize()?;
        if !path.starts_with(&folder) {
            return Err(outside());
        }
        if !path.is_file() {
            return Err(refuse("it is not a regular file"));
        }
        let mut content = Vec::new();
        File::open(path)?.take(max_bytes).read_to_end(&mut content)?;
        Ok(content)
    }
}
