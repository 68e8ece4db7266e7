//! Files that wait beside their destination, and changes that can be taken back.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that is removed when this is dropped, unless it has been kept or moved.
pub(super) struct Temporary(Option<PathBuf>);

impl Temporary {
    /// A free name in the folder of `target`. It is short, as one made from that could be too long.
    fn beside(target: &Path) -> Self {
        Self(Some(target.with_file_name(format!(".{:016x}.tmp", RandomState::new().hash_one(0)))))
    }

    /// An empty file at `path`, which keeps the name from other processes.
    pub(super) fn reserve(path: &Path) -> io::Result<Self> {
        File::create_new(path).map(|_| Self(Some(path.to_owned())))
    }

    /// A second name for the file at `path`, or else a copy of it.
    pub(super) fn backup(path: &Path) -> io::Result<Self> {
        let backup = Self::beside(path);
        fs::hard_link(path, backup.path()).or_else(|_| fs::copy(path, backup.path()).map(drop))?;
        Ok(backup)
    }

    pub(super) fn path(&self) -> &Path {
        self.0.as_deref().unwrap_or(Path::new(""))
    }

    pub(super) fn keep(mut self) {
        self.0 = None;
    }

    pub(super) fn move_to(self, target: &Path) -> io::Result<()> {
        fs::rename(self.path(), target).map(|()| self.keep())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            // The failure that led here is the one to report.
            let _ = fs::remove_file(path);
        }
    }
}

/// A file that is being written. Where the system allows, it has no name until it is whole, so
/// that a kill leaves nothing behind.
pub(super) struct Draft {
    pub(super) file: AtomicWriteFile,
    name: Temporary,
}

impl Draft {
    pub(super) fn beside(target: &Path) -> io::Result<Self> {
        let name = Temporary::beside(target);
        Ok(Self { file: AtomicWriteFile::open(name.path())?, name })
    }

    /// A draft with the permissions of the file that it is to replace, if there is one.
    pub(super) fn replacing(target: &Path) -> io::Result<Self> {
        let old = match target.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Self::beside(target),
            old => old?,
        };
        if old.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        } else if old.permissions().readonly() {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        }
        let draft = Self::beside(target)?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only the superuser may give a file away, and anyone else's result is their own.
            let _ = fchown(draft.file.as_file(), Some(old.uid()), Some(old.gid()));
        }
        draft.file.set_permissions(old.permissions())?;
        Ok(draft)
    }

    /// Syncs the file, and gives it its temporary name.
    pub(super) fn finish(self) -> io::Result<Temporary> {
        self.file.commit().map(|()| self.name)
    }
}

/// Where a chain of symbolic links ends, whether or not a file is there.
pub(super) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.with_file_name("").join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Whether both are regular files with the same bytes.
pub(super) fn are_equal(paths: [&Path; 2]) -> io::Result<bool> {
    let [first, second] = paths.map(Path::symlink_metadata);
    let (first, second) = (first?, second?);
    if !(first.is_file() && second.is_file() && first.len() == second.len()) {
        return Ok(false);
    }
    let [first, second] = paths.map(|path| File::open(path).map(BufReader::new));
    let (mut first, mut second) = (first?, second?);
    loop {
        let (ours, theirs) = (first.fill_buf()?, second.fill_buf()?);
        let length = ours.len().min(theirs.len());
        if length == 0 || ours[..length] != theirs[..length] {
            return Ok(ours.is_empty() && theirs.is_empty());
        }
        first.consume(length);
        second.consume(length);
    }
}
