//! The names of our own formats.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::{Error, Profile, Registry, Result, Source};

/// One of our file formats, whether or not its feature is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Format {
    /// Binary glTF 2.0: `.glb`.
    Glb,
    /// glTF 2.0 as JSON: `.gltf`.
    Gltf,
    /// Nextspace BRZ: `.brz`.
    Brz,
    /// That Open Fragments: `.frag`.
    Fragments,
    /// A binary BRL-CAD database: `.g`.
    Brlcad,
    /// A BRL-CAD database as text: `.asc`.
    Asc,
    /// STL, binary or text: `.stl`.
    Stl,
    /// Wavefront OBJ: `.obj`.
    Obj,
    /// 3D Tiles 1.1, which is only written: `tileset.json` and a folder of tiles.
    #[cfg_attr(feature = "serde", serde(rename = "3dtiles"))]
    Tiles,
    /// IFC: `.ifc`. An `.ifczip` file is read as this too.
    Ifc,
    /// IFC in a ZIP file: `.ifczip`.
    IfcZip,
    /// A format that a program has added to its [`Registry`].
    Other,
}

/// The name and extensions of each.
const NAMES: &[(Format, &str, &[&str])] = &[
    (Format::Glb, "GLB", &["glb"]),
    (Format::Gltf, "glTF", &["gltf"]),
    (Format::Brz, "BRZ", &["brz"]),
    (Format::Fragments, "Fragments", &["frag"]),
    (Format::Brlcad, "BRL-CAD", &["g"]),
    (Format::Asc, "BRL-CAD ASCII", &["asc"]),
    (Format::Stl, "STL", &["stl"]),
    (Format::Obj, "OBJ", &["obj"]),
    (Format::Tiles, "3D Tiles", &["json"]),
    (Format::Ifc, "IFC", &["ifc"]),
    (Format::IfcZip, "IFC-ZIP", &["ifczip"]),
];

impl Format {
    /// The core formats, which the default features turn on. Each is read and written with its
    /// hierarchy and properties. A [`Registry`] lists every format of a build.
    pub const ALL: &[Self] = &[Self::Glb, Self::Gltf, Self::Brz, Self::Fragments, Self::Brlcad];

    /// The format of a whole file, by its content. Only formats whose feature is on are found.
    ///
    /// A near relative, such as Fragments from before 3.0, counts as the format, whose reader then
    /// says what it is and what to do.
    ///
    /// # Errors
    /// If the file is empty, or in none of the formats.
    pub fn detect(bytes: &[u8]) -> Result<Self> {
        Ok(Registry::default().detect(&Source::new(bytes))?.profile().format)
    }

    /// The format that a path's extension names, in any letter case.
    ///
    /// # Errors
    /// If it names none.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let known = path.extension().and_then(|extension| extension.to_str()?.parse().ok());
        known.ok_or_else(|| Error::UnknownFormat(path.display().to_string()))
    }

    /// The main file of an output that a user has called `target`. That is `target` itself, unless
    /// it is the folder of a tileset.
    ///
    /// ```
    /// use std::path::Path;
    ///
    /// assert_eq!(sceneport::Format::Tiles.main_file("site"), Path::new("site/tileset.json"));
    /// assert_eq!(sceneport::Format::Tiles.main_file("site.json"), Path::new("site.json"));
    /// ```
    pub fn main_file(self, target: impl AsRef<Path>) -> PathBuf {
        let target = target.as_ref();
        let is_folder = self == Self::Tiles && Self::from_path(target).ok() != Some(self);
        if is_folder { target.join("tileset.json") } else { target.to_owned() }
    }

    /// Its extension, without the dot.
    pub fn extension(self) -> &'static str {
        self.profile().extension()
    }

    /// Whether it is glTF, in either container.
    pub fn is_gltf(self) -> bool {
        matches!(self, Self::Glb | Self::Gltf)
    }

    /// A profile with its names, and defaults for the rest.
    pub(crate) fn profile(self) -> Profile {
        let row = NAMES.iter().find(|(format, ..)| *format == self);
        let (_, name, extensions) = row.copied().unwrap_or((self, "another format", &[]));
        Profile { format: self, ..Profile::new(name, extensions) }
    }
}

impl FromStr for Format {
    type Err = Error;

    /// Takes an extension or a name, such as `frag`, `.frag` or `Fragments`, in any letter case.
    fn from_str(text: &str) -> Result<Self> {
        let mut formats = NAMES.iter().map(|&(format, ..)| format);
        let found = formats.find(|format| format.profile().is_called(text));
        found.ok_or_else(|| Error::UnknownFormat(text.to_owned()))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.profile().name)
    }
}
