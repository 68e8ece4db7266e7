//! Opening the files that a glTF file names.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

/// Opens the buffers and images that a file names. A closure `Fn(&str) -> io::Result<Vec<u8>>` is one.
pub trait Resolver {
    /// The content of the file `name`, which has been percent-decoded.
    /// There is no need to read more than `max_bytes` of it.
    fn resolve(&self, name: &str, max_bytes: u64) -> io::Result<Vec<u8>>;
}

impl<F: Fn(&str) -> io::Result<Vec<u8>>> Resolver for F {
    fn resolve(&self, name: &str, _max_bytes: u64) -> io::Result<Vec<u8>> {
        self(name)
    }
}

/// Opens regular files in one folder or below it. It refuses URLs, absolute paths, and any `..` or
/// symbolic link that leads outside.
#[derive(Clone, Debug)]
pub struct FolderResolver(PathBuf);

impl FolderResolver {
    /// A resolver for `folder`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self(folder.into())
    }
}

impl Resolver for FolderResolver {
    fn resolve(&self, name: &str, max_bytes: u64) -> io::Result<Vec<u8>> {
        let refuse = |why: &str| io::Error::new(ErrorKind::PermissionDenied, why);
        if name.contains("://") {
            return Err(refuse("URLs are never fetched"));
        }
        // Exporters on Windows write backslashes.
        let relative = PathBuf::from(name.replace('\\', "/"));
        let depth = relative.components().try_fold(0_usize, |depth, part| match part {
            Component::Normal(_) => Some(depth + 1),
            Component::CurDir => Some(depth),
            Component::ParentDir => depth.checked_sub(1),
            Component::RootDir | Component::Prefix(_) => None,
        });
        let outside = || refuse("it lies outside the input's folder");
        depth.ok_or_else(outside)?;
        let folder = Path::new(".").join(&self.0).canonicalize()?;
        let path = folder.join(relative).canonicalize()?;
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
