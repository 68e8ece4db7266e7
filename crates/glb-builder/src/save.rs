//! Writing to a path, whole or not at all.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use crate::{Result, SplitGltf, Writer};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;
/// Leaves room for a number and `.bin` in the 255 bytes that file systems allow a name.
const MAX_STEM_BYTES: usize = 240;

impl Writer<'_> {
    /// Saves a `.gltf` and a `.bin` if the path ends in `.gltf`, and otherwise a `.glb`.
    ///
    /// The result appears whole or not at all, and a symbolic link is written through. A buffer is
    /// never overwritten or removed, as a copy of the old `.gltf` may use it: if `NAME.bin` holds
    /// other bytes, `NAME-1.bin` is used, and so on. The pair thus changes in one step, when the
    /// `.gltf` is replaced.
    ///
    /// # Errors
    /// If the file is read-only or cannot be written, or a GLB would pass 4 GiB.
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.replace(path).map_err(|error| error.while_writing(path))
    }

    fn replace(self, path: &Path) -> Result<()> {
        let is_text = path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("gltf"));
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            // A device or a pipe cannot be replaced, and has nothing beside it.
            let out = File::options().write(true).open(path)?;
            return if is_text { self.write_embedded_gltf_to(out) } else { self.write_to(out) };
        }
        let permissions = existing.map(|existing| existing.permissions());
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only").into());
        }
        let target = follow_links(path)?;
        let mut new_buffer = None;
        let staged = Staged::beside(&target, |file| {
            if let Some(permissions) = permissions {
                file.set_permissions(permissions)?;
            }
            if !is_text {
                return self.write_to(file);
            }
            // A reader looks for the buffer beside the path that it is given.
            let parts = self.split()?;
            let (name, staged) = stage_buffer(&parts, path)?;
            new_buffer = staged;
            parts.write_json_to(file, &name)
        })?;
        new_buffer.map(Reserved::fill).transpose()?;
        Ok(staged.move_to(&target)?)
    }
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.with_file_name("").join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// The buffer's name, and its file unless one with the same bytes is there already.
fn stage_buffer(parts: &SplitGltf<'_>, gltf: &Path) -> Result<(String, Option<Reserved>)> {
    if parts.buffer_len() == 0 {
        return Ok((String::new(), None));
    }
    // Readers take a backslash for a separator.
    let mut stem = gltf.file_stem().unwrap_or_default().to_string_lossy().replace('\\', "_");
    while stem.len() > MAX_STEM_BYTES {
        stem.pop();
    }
    let content = Staged::beside(gltf, |file| parts.write_buffer_to(file))?;
    let mut name = format!("{stem}.bin");
    let mut number = 0_u64;
    loop {
        let path = gltf.with_file_name(&name);
        match File::create_new(&path) {
            Ok(_) => return Ok((name, Some(Reserved { name: Staged(Some(path)), content }))),
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error.into()),
            Err(_) if holds_buffer(&path, parts) => return Ok((name, None)),
            Err(_) => number += 1,
        }
        name = format!("{stem}-{number}.bin");
    }
}

fn holds_buffer(path: &Path, parts: &SplitGltf<'_>) -> bool {
    let is_alike = |found: fs::Metadata| found.is_file() && found.len() == parts.buffer_len();
    let compare = |file| parts.write_buffer_to(Comparison(BufReader::new(file))).is_ok();
    path.symlink_metadata().is_ok_and(is_alike) && File::open(path).is_ok_and(compare)
}

/// A writer that fails at the first byte which differs from its file's.
struct Comparison(BufReader<File>);

impl Write for Comparison {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let stored = self.0.fill_buf()?;
        let length = stored.len().min(bytes.len());
        if stored[..length] != bytes[..length] {
            return Err(ErrorKind::InvalidData.into());
        }
        self.0.consume(length);
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An empty file that keeps a name from other processes, and what is to take its place.
struct Reserved {
    name: Staged,
    content: Staged,
}

impl Reserved {
    fn fill(mut self) -> io::Result<()> {
        if let Some(path) = &self.name.0 {
            self.content.move_to(path)?;
        }
        self.name.0 = None;
        Ok(())
    }
}

/// A file that is removed unless it is moved into place.
struct Staged(Option<PathBuf>);

impl Staged {
    /// Its name is short, as one made from the target's could be too long.
    fn beside(target: &Path, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<Self> {
        let path = target.with_file_name(format!(".{:016x}.tmp", RandomState::new().hash_one(0)));
        let mut file = AtomicWriteFile::open(&path)?;
        fill(file.as_file_mut())?;
        file.commit()?;
        Ok(Self(Some(path)))
    }

    fn move_to(mut self, target: &Path) -> io::Result<()> {
        self.0.iter().try_for_each(|path| fs::rename(path, target))?;
        self.0 = None;
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            // The failure that led here is the one to report.
            let _ = fs::remove_file(path);
        }
    }
}
