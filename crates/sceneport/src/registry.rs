//! The formats that a converter knows.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::{Error, FileFormat, Format, Profile, Result, Source};

/// Starts of files that people may take for one of our formats.
const LOOK_ALIKES: [(&[u8], &str); 8] = [
    (b"ISO-10303-21", "IFC or STEP"),
    (b"version https://git-lfs", "a Git LFS pointer, so fetch the file with `git lfs pull`"),
    (b"\x1f\x8b", "gzip, so unpack it first"),
    (b"solid ", "STL"),
    (b"Kaydara FBX", "FBX"),
    (b"%PDF", "a PDF"),
    (b"\x89PNG", "a PNG"),
    (b"<", "HTML or XML"),
];

/// A list of formats. The default has ours, as far as their features are on.
///
/// ```
/// let formats = sceneport::Registry::default();
/// assert_eq!(formats.for_path("truck.G")?.profile().name, "BRL-CAD");
/// # Ok::<(), sceneport::Error>(())
/// ```
#[derive(Clone)]
pub struct Registry(Vec<Arc<dyn FileFormat>>);

impl Default for Registry {
    fn default() -> Self {
        let mut registry = Self::empty();
        crate::backend::register_all(&mut registry);
        registry
    }
}

impl Registry {
    /// A registry with no format.
    pub fn empty() -> Self {
        Self(Vec::new())
    }

    /// Adds a format. It is asked before those that are here already, and so may stand in for one.
    pub fn register(&mut self, format: impl FileFormat + 'static) {
        self.0.insert(0, Arc::new(format));
    }

    /// The formats, in the order in which they are asked.
    pub fn iter(&self) -> impl Iterator<Item = &dyn FileFormat> {
        self.0.iter().map(|format| &**format)
    }

    /// What each of them says of itself.
    pub fn profiles(&self) -> Vec<Profile> {
        self.iter().map(FileFormat::profile).collect()
    }

    /// The format of a file, by its content.
    ///
    /// # Errors
    /// If the file is empty, or in none of the formats.
    pub fn detect(&self, source: &Source<'_>) -> Result<&dyn FileFormat> {
        if source.bytes().is_empty() {
            return Err(Error::Empty);
        }
        self.iter().find(|format| format.recognizes(source)).ok_or_else(|| {
            let alike = LOOK_ALIKES.iter().find(|(start, _)| source.bytes().starts_with(start));
            let known = self.list(|profile| profile.reads.then_some(profile.name));
            Error::UnknownContent { looks_like: alike.map(|&(_, kind)| kind), known }
        })
    }

    /// The format with this name or extension, such as `frag`, `.frag` or `Fragments`, in any
    /// letter case.
    ///
    /// # Errors
    /// If there is none.
    pub fn find(&self, name: &str) -> Result<&dyn FileFormat> {
        let found = self.iter().find(|format| format.profile().is_called(name));
        found.ok_or_else(|| name.parse().map_or_else(|unknown| unknown, Error::Disabled))
    }

    /// The format that a path's extension names.
    ///
    /// # Errors
    /// If there is none.
    pub fn for_path(&self, path: impl AsRef<Path>) -> Result<&dyn FileFormat> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        self.find(&extension).map_err(|error| match error {
            Error::UnknownFormat(_) => Error::UnknownFormat(path.display().to_string()),
            disabled => disabled,
        })
    }

    /// One of our formats.
    ///
    /// # Errors
    /// If it is not here.
    pub fn get(&self, format: Format) -> Result<&dyn FileFormat> {
        if format == Format::Other {
            return Err(Error::UnknownFormat(format.to_string()));
        }
        self.iter().find(|known| known.profile().format == format).ok_or(Error::Disabled(format))
    }

    /// The words that `word` gives for the formats, the shortest first, as in `"brz, glb or frag"`.
    pub fn list(&self, word: impl Fn(Profile) -> Option<&'static str>) -> String {
        let mut words: Vec<&str> =
            self.iter().filter_map(|format| word(format.profile())).collect();
        words.sort_unstable_by_key(|word| (word.len(), *word));
        match words.split_last() {
            Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
            _ => words.concat(),
        }
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(|format| format.profile().name)).finish()
    }
}
