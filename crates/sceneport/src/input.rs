//! Where bytes come from.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use scene_core::Limits;

use crate::{Error, Result};

const FILE_SIZE: &str = "the size of the file";

/// A file to read: a path, or its bytes. Paths, strings and byte slices convert into one.
///
/// ```
/// use sceneport::Input;
///
/// let upload = br#"{"asset": {"version": "2.0"}, "nodes": [{"name": "Pump"}]}"#;
/// let (scene, _report) = sceneport::read(Input::bytes(upload).with_name("plant.gltf"))?;
/// assert!(scene.find("Pump").is_some());
/// # Ok::<(), sceneport::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Input<'a> {
    origin: Origin<'a>,
    name: Option<&'a Path>,
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    Path(&'a Path),
    Bytes(&'a [u8]),
}

impl<'a> Input<'a> {
    /// The file at `path`. By default, the files that it names may be opened within its folder.
    pub fn path(path: &'a (impl AsRef<Path> + ?Sized)) -> Self {
        Self { origin: Origin::Path(path.as_ref()), name: Some(path.as_ref()) }
    }

    /// A file in memory. By default, the files that it names are not opened.
    pub fn bytes(bytes: &'a [u8]) -> Self {
        Self { origin: Origin::Bytes(bytes), name: None }
    }

    /// Gives it a file name, for messages, for the root of a merged model, and as a hint to formats
    /// that their content hardly tells apart. Nothing is opened by that name.
    #[must_use]
    pub fn with_name(self, name: &'a (impl AsRef<Path> + ?Sized)) -> Self {
        Self { name: Some(name.as_ref()), ..self }
    }

    pub(crate) fn name(&self) -> Option<&'a Path> {
        self.name
    }

    pub(crate) fn as_path(&self) -> Option<&'a Path> {
        match self.origin {
            Origin::Path(path) => Some(path),
            Origin::Bytes(_) => None,
        }
    }

    /// Reads the whole of it.
    ///
    /// # Errors
    /// If it cannot be read, or has more bytes than the limit.
    pub fn load(&self, limits: &Limits) -> Result<Source<'a>> {
        let bytes = match self.origin {
            Origin::Bytes(bytes) => Cow::Borrowed(bytes),
            Origin::Path(path) => read_file(path, limits)?.into(),
        };
        limits.check_bytes(bytes.len() as u64, FILE_SIZE)?;
        Ok(Source { bytes, name: self.name })
    }
}

/// At most one byte more than the limit, as a pipe or a device has no size and may never end.
fn read_file(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let failed = |cause| Error::Read { path: path.to_owned(), cause };
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    limits.check_bytes(size, FILE_SIZE)?;
    #[cfg(unix)]
    if let Some(bytes) = read_in_parts(&file, size as usize) {
        return Ok(bytes);
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize + 1).map_err(|error| failed(error.into()))?;
    file.take(limits.max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(failed)?;
    Ok(bytes)
}

/// Reads a large file on all threads. If that fails, or the file has another size, nothing is given,
/// and plain reading finds the cause.
#[cfg(unix)]
fn read_in_parts(file: &File, size: usize) -> Option<Vec<u8>> {
    use std::os::unix::fs::FileExt;
    use std::sync::Mutex;

    const PART: usize = 16 << 20;
    if size < 2 * PART {
        return None;
    }
    let mut bytes = bytemuck::allocation::try_zeroed_vec(size).ok()?;
    let parts = Vec::from_iter(bytes.chunks_mut(PART).map(Mutex::new).zip((0..).step_by(PART)));
    let outcomes = scene_core::parallel::map(&parts, |(part, start)| {
        part.lock().is_ok_and(|mut part| file.read_exact_at(&mut part, *start).is_ok())
    });
    let has_ended = matches!(file.read_at(&mut [0], size as u64), Ok(0));
    (has_ended && !outcomes.contains(&false)).then_some(bytes)
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.origin {
            Origin::Path(path) => write!(f, "Input({path:?})"),
            Origin::Bytes(bytes) => write!(f, "Input({} bytes)", bytes.len()),
        }
    }
}

from_references!(Input::path: Path, PathBuf, str, String);
from_references!(Input::bytes: [u8], Vec<u8>);

/// An [`Input`] as a [`FileFormat`](crate::FileFormat) gets it. The files that it names are opened
/// through the [`Context`](scene_core::Context) that comes with it.
pub struct Source<'a> {
    bytes: Cow<'a, [u8]>,
    name: Option<&'a Path>,
}

impl<'a> Source<'a> {
    /// A source without a name.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes: bytes.into(), name: None }
    }

    /// Other bytes under the same name.
    pub(crate) fn with_bytes(&self, bytes: &'a [u8]) -> Self {
        Self { bytes: bytes.into(), name: self.name }
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file's name without its extension.
    pub fn stem(&self) -> Option<Cow<'a, str>> {
        Some(self.name?.file_stem()?.to_string_lossy())
    }

    /// Whether the file's name ends in this extension, in any letter case.
    pub fn has_extension(&self, extension: &str) -> bool {
        self.name
            .and_then(Path::extension)
            .is_some_and(|found| found.eq_ignore_ascii_case(extension))
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Source({:?}, {} bytes)", self.name, self.bytes.len())
    }
}
