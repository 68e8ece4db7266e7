//! Where a result goes.

use std::collections::BTreeMap;
use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::{Error, FileFormat, Format, Registry, Result};

/// Where to write: a path, a folder, memory or a writer. Paths and strings convert into one.
///
/// All of a conversion's files appear, or none. An output takes any writer, such as a locked
/// standard output, and so is not `Send`: make it on the thread that converts.
///
/// ```
/// use sceneport::Output;
/// use sceneport::scene_core::{Geometry, Mesh, Node, Scene};
///
/// let mut scene = Scene::new();
/// let cube = scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0; 3]));
/// scene.add_node(None, Node::default().with_mesh(Mesh::new(cube)));
///
/// let mut files = Default::default();
/// sceneport::write(&scene, Output::memory(&mut files, "cube.gltf"))?;
/// assert!(files.keys().eq(["cube.bin", "cube.gltf"]));
/// # Ok::<(), sceneport::Error>(())
/// ```
pub struct Output<'a> {
    pub(crate) destination: Destination<'a>,
    choice: Choice<'a>,
    pub(crate) spared: Vec<PathBuf>,
}

pub(crate) enum Destination<'a> {
    Path(&'a Path),
    Folder(&'a Path),
    Memory(&'a mut BTreeMap<String, Vec<u8>>, &'a str),
    Writer(&'a mut dyn Write),
}

#[derive(Clone, Copy, Debug)]
enum Choice<'a> {
    ByExtension,
    BuiltIn(Format),
    Named(&'a str),
}

impl<'a> Output<'a> {
    fn new(destination: Destination<'a>, choice: Choice<'a>) -> Self {
        Self { destination, choice, spared: Vec::new() }
    }

    /// A file, in the format that its extension names. Files that it needs go beside it, as the
    /// `.bin` of a `.gltf` does.
    pub fn path(path: &'a (impl AsRef<Path> + ?Sized)) -> Self {
        Self::new(Destination::Path(path.as_ref()), Choice::ByExtension)
    }

    /// A folder, which is made if need be. The format names the files in it.
    pub fn folder(path: &'a (impl AsRef<Path> + ?Sized), format: Format) -> Self {
        Self::new(Destination::Folder(path.as_ref()), Choice::BuiltIn(format))
    }

    /// Files by name, added to `files`. The main one is called `name`, and its extension names the format.
    pub fn memory(files: &'a mut BTreeMap<String, Vec<u8>>, name: &'a str) -> Self {
        Self::new(Destination::Memory(files, name), Choice::ByExtension)
    }

    /// A writer, such as a `Vec<u8>`, which takes one file. [`Format::Gltf`] embeds its binary data.
    pub fn writer(writer: &'a mut dyn Write, format: Format) -> Self {
        Self::new(Destination::Writer(writer), Choice::BuiltIn(format))
    }

    /// Sets the format, whatever the extension says.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { choice: Choice::BuiltIn(format), ..self }
    }

    /// Sets any format of the converter's [`Registry`], by its name or an extension.
    #[must_use]
    pub fn with_format_named(self, name: &'a str) -> Self {
        Self { choice: Choice::Named(name), ..self }
    }

    /// Keeps further files of this output off a path, such as one that you will write yourself.
    #[must_use]
    pub fn sparing(mut self, path: impl Into<PathBuf>) -> Self {
        self.spared.push(path.into());
        self
    }

    pub(crate) fn format<'r>(&self, formats: &'r Registry) -> Result<&'r dyn FileFormat> {
        let format = match (self.choice, &self.destination) {
            (Choice::BuiltIn(format), _) => formats.get(format),
            (Choice::Named(name), _) => formats.find(name),
            (Choice::ByExtension, Destination::Path(path)) => formats.for_path(path),
            (Choice::ByExtension, Destination::Memory(_, name)) => formats.for_path(name),
            (Choice::ByExtension, _) => Err(Error::UnknownFormat(String::new())),
        }?;
        let profile = format.profile();
        profile.writes.then_some(format).ok_or_else(|| profile.unsupported("written"))
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let choice = self.choice;
        match self.destination {
            Destination::Path(path) | Destination::Folder(path) => {
                write!(f, "Output({path:?}, {choice:?})")
            }
            Destination::Memory(_, name) => write!(f, "Output({name:?} in memory, {choice:?})"),
            Destination::Writer(_) => write!(f, "Output(writer, {choice:?})"),
        }
    }
}

from_references!(Output::path: Path, PathBuf, str, String);
