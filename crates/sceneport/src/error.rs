//! What can go wrong.

use std::io;
use std::path::PathBuf;

use scene_core::Report;

use crate::Format;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read, written or converted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input file could not be read.
    #[error("cannot read {path:?}: {cause}")]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// Why not.
        cause: io::Error,
    },
    /// An output file could not be written. What was there before is unchanged.
    #[error("cannot write {path:?}: {cause}")]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// Why not.
        cause: io::Error,
    },
    /// A writer failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The input has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The input is in none of the formats that this build reads.
    #[error("not a BRZ, Fragments, BRL-CAD v5 or glTF file{}", .looks_like.map(|kind| format!("; it looks like {kind}")).unwrap_or_default())]
    #[non_exhaustive]
    UnknownContent {
        /// What it seems to be instead.
        looks_like: Option<&'static str>,
    },
    /// An extension or format name is not one of ours.
    #[error("{0:?} names no format; use glb, gltf, brz, frag or g")]
    UnknownFormat(String),
    /// The Cargo feature of this format is off.
    #[error("this build has no support for {0}; turn on its Cargo feature")]
    Disabled(Format),
    /// A name, GUID or category that was asked for is not in the model.
    #[error("the model has no {kind} {name:?}{}", crate::suggest::sentence(.suggestions))]
    #[non_exhaustive]
    NotFound {
        /// `"object"`, `"GUID"` or `"category"`.
        kind: &'static str,
        /// What was asked for.
        name: String,
        /// The nearest ones that exist.
        suggestions: Vec<String>,
    },
    /// An option has a value that cannot be used.
    #[error("{0}")]
    InvalidOption(String),
    /// Something would be lost, and [`Converter::strict`](crate::Converter::strict) is set.
    #[error("nothing was written, as the conversion is strict and would lose something")]
    Lossy(Report),
    /// A picture was asked for of a model with no geometry.
    #[error("the model has no geometry to draw")]
    NothingToDraw,
    /// One of several inputs failed.
    #[error("{name:?}: {cause}")]
    #[non_exhaustive]
    Input {
        /// Its name.
        name: String,
        /// Why.
        cause: Box<Error>,
    },
    /// The scene is invalid, a limit was passed in any format, or the work was cancelled.
    #[error(transparent)]
    Scene(#[from] scene_core::Error),
    /// A BRL-CAD database could not be read or written.
    #[cfg(feature = "brlcad")]
    #[error(transparent)]
    Brlcad(scene_brlcad::Error),
    /// A BRZ archive could not be read or written.
    #[cfg(feature = "brz")]
    #[error(transparent)]
    Brz(scene_brz::Error),
    /// A Fragments model could not be read or written.
    #[cfg(feature = "fragments")]
    #[error(transparent)]
    Fragments(scene_fragments::Error),
    /// A glTF file could not be read or written.
    #[cfg(feature = "gltf")]
    #[error(transparent)]
    Gltf(scene_glb::Error),
}

impl Error {
    /// Whether the work stopped because its [`Monitor`](scene_core::Monitor) was cancelled.
    pub fn is_cancelled(&self) -> bool {
        match self {
            Self::Input { cause, .. } => cause.is_cancelled(),
            other => matches!(other, Self::Scene(scene_core::Error::Cancelled)),
        }
    }
}
