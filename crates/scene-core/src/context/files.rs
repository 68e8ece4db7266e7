//! Opening the files that an input names.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

use crate::{Context, ExternalFiles};

impl Context {
    /// The content of a file that the input names, or at least its first `max_bytes`.
    ///
    /// # Errors
    /// If [`files`](Self::files) does not allow it, or it cannot be read. Within a folder, URLs,
    /// absolute paths, devices, and any `..` or symbolic link that leads outside are refused.
    pub fn read_file(&self, name: &str, max_bytes: u64) -> io::Result<Vec<u8>> {
        match &self.files {
            ExternalFiles::Refuse => {
                Err(refused("other files are not opened when reading from bytes"))
            }
            ExternalFiles::Custom(read) => read(name, max_bytes),
            ExternalFiles::Within(allowed) => {
                let path = resolve(name, self.folder.as_ref().unwrap_or(allowed), allowed)?;
                let mut content = Vec::new();
                File::open(path)?.take(max_bytes).read_to_end(&mut content)?;
                Ok(content)
            }
        }
    }
}

fn resolve(name: &str, start: &Path, allowed: &Path) -> io::Result<PathBuf> {
    if name.contains("://") {
        return Err(refused("URLs are never fetched"));
    }
    let outside = || refused("it lies outside the folder in which files may be opened");
    let real = |folder: &Path| Path::new(".").join(folder).canonicalize();
    let (mut path, allowed) = (real(start)?, real(allowed)?);
    // Exporters on Windows write backslashes.
    for part in Path::new(&name.replace('\\', "/")).components() {
        match part {
            Component::Normal(part) => path.push(part),
            Component::ParentDir => _ = path.pop(),
            Component::CurDir => {}
            Component::RootDir | Component::Prefix(_) => return Err(outside()),
        }
    }
    // Asking before the disk is looked at keeps an error from telling what exists outside.
    if !path.starts_with(&allowed) {
        return Err(outside());
    }
    let path = path.canonicalize()?;
    if !path.starts_with(&allowed) {
        return Err(outside());
    }
    if path.is_file() { Ok(path) } else { Err(refused("it is not a regular file")) }
}

fn refused(why: &str) -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, why)
}
