//! The formats, and telling them apart.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::{Error, Result};

/// A file format.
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
    /// BRL-CAD v5: `.g`.
    Brlcad,
}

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

impl Format {
    /// Every format, whether or not its feature is on.
    pub const ALL: &[Self] = &[Self::Glb, Self::Gltf, Self::Brz, Self::Fragments, Self::Brlcad];

    /// The format of a whole file, by its content. Only formats whose feature is on are found.
    ///
    /// A near relative, such as a BRL-CAD v4 database, counts as the format, whose reader then says
    /// what it is and what to do.
    ///
    /// # Errors
    /// If the file is empty, or in none of the formats.
    pub fn detect(bytes: &[u8]) -> Result<Self> {
        if bytes.is_empty() {
            return Err(Error::Empty);
        }
        let recognizes = |format: &Self| format.backend().is_ok_and(|own| own.recognizes(bytes));
        // Fragments has no magic number, so the others go first.
        let order = [Self::Glb, Self::Gltf, Self::Brz, Self::Brlcad, Self::Fragments];
        let looks_like =
            LOOK_ALIKES.iter().find(|(start, _)| bytes.starts_with(start)).map(|own| own.1);
        order.into_iter().find(recognizes).ok_or(Error::UnknownContent { looks_like })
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

    /// Its extension, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Glb => "glb",
            Self::Gltf => "gltf",
            Self::Brz => "brz",
            Self::Fragments => "frag",
            Self::Brlcad => "g",
        }
    }

    /// Whether it is glTF, in either container.
    pub fn is_gltf(self) -> bool {
        matches!(self, Self::Glb | Self::Gltf)
    }
}

impl FromStr for Format {
    type Err = Error;

    /// Takes an extension or a name, such as `frag`, `.frag` or `Fragments`, in any letter case.
    fn from_str(text: &str) -> Result<Self> {
        let word = text.trim_start_matches('.').replace('-', "");
        let names = |format: &Self| {
            [format.extension(), &format.to_string().replace('-', "")]
                .iter()
                .any(|own| own.eq_ignore_ascii_case(&word))
        };
        Self::ALL.iter().copied().find(names).ok_or_else(|| Error::UnknownFormat(text.to_owned()))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Glb => "GLB",
            Self::Gltf => "glTF",
            Self::Brz => "BRZ",
            Self::Fragments => "Fragments",
            Self::Brlcad => "BRL-CAD",
        })
    }
}
