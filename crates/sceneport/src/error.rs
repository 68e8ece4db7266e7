//! What can go wrong.

use std::io;
use std::path::PathBuf;

use scene_core::Report;

use crate::{Format, Registry};
use scene_core::OperationError;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read, written or converted.
///
/// Its message is whole, and so repeats that of its [`source`](std::error::Error::source).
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
        #[source]
        cause: io::Error,
    },
    /// An output file could not be written. What was there before is unchanged.
    #[error("cannot write {path:?}: {cause}")]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// Why not.
        #[source]
        cause: io::Error,
    },
    /// A writer failed.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The input has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The input is in none of the formats that this build reads.
    #[error("not a {known} file{}", .looks_like.map(|kind| format!("; it looks like {kind}")).unwrap_or_default())]
    #[non_exhaustive]
    UnknownContent {
        /// What it seems to be instead.
        looks_like: Option<&'static str>,
        /// The names of the formats that are read.
        known: String,
    },
    /// An extension or format name is not one of ours.
    #[error("{0:?} names no format; use {known}", known = output_extensions())]
    UnknownFormat(String),
    /// The Cargo feature of this format is off.
    #[error("this build has no support for {0}; turn on its Cargo feature")]
    Disabled(Format),
    /// Something that was asked for is not in the model.
    #[error("{}", scene_core::Error::not_found(kind, name, suggestions))]
    #[non_exhaustive]
    NotFound {
        /// What kind of thing, such as `"object"`, `"GUID"` or `"category"`.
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
    /// A selection takes nothing of the [`Part`](crate::Part) that it is made in.
    #[error("nothing is selected: the model has such nodes, but not in this part of it")]
    EmptyPart,
    /// One of several inputs failed.
    #[error("{name:?}: {cause}")]
    #[non_exhaustive]
    Input {
        /// Its name.
        name: String,
        /// Why.
        #[source]
        cause: Box<Error>,
    },
    /// The scene is invalid, a limit was passed in any format, or the work was cancelled.
    #[error("{0}")]
    Scene(#[source] scene_core::Error),
    /// A BRL-CAD database could not be read or written.
    #[cfg(feature = "brlcad")]
    #[error("{0}")]
    Brlcad(#[source] scene_brlcad::Error),
    /// A BRZ archive could not be read or written.
    #[cfg(feature = "brz")]
    #[error("{0}")]
    Brz(#[source] scene_brz::Error),
    /// A Fragments model could not be read or written.
    #[cfg(feature = "fragments")]
    #[error("{0}")]
    Fragments(#[source] scene_fragments::Error),
    /// A glTF file could not be read or written.
    #[cfg(feature = "gltf")]
    #[error("{0}")]
    Gltf(#[source] scene_glb::Error),
    /// The format cannot be used in that direction.
    #[error("{format} cannot be {action}")]
    #[non_exhaustive]
    Unsupported {
        /// Its name.
        format: &'static str,
        /// `"read"` or `"written"`.
        action: &'static str,
    },
    /// Another format or an operation failed. Its own error can be had by downcasting.
    #[error("{0}")]
    Other(#[source] OperationError),
}

fn output_extensions() -> String {
    Registry::default().list(|format| format.writes.then(|| format.extension()))
}

impl From<scene_core::Error> for Error {
    fn from(error: scene_core::Error) -> Self {
        match error {
            scene_core::Error::NotFound { kind, name, suggestions, .. } => {
                Self::NotFound { kind, name, suggestions }
            }
            other => Self::Scene(other),
        }
    }
}

impl From<OperationError> for Error {
    fn from(error: OperationError) -> Self {
        let of_scene = |error: OperationError| error.downcast::<scene_core::Error>();
        match error.downcast::<Self>().map_err(of_scene) {
            Ok(ours) => *ours,
            Err(Ok(of_scene)) => (*of_scene).into(),
            Err(Err(other)) => Self::Other(other),
        }
    }
}

impl Error {
    /// Any error or message, as a [`FileFormat`](crate::FileFormat) of your own returns it.
    pub fn other(error: impl Into<OperationError>) -> Self {
        error.into().into()
    }

    /// Whether the work stopped because its [`Monitor`](scene_core::Monitor) was cancelled.
    pub fn is_cancelled(&self) -> bool {
        match self {
            Self::Input { cause, .. } => cause.is_cancelled(),
            other => matches!(other, Self::Scene(scene_core::Error::Cancelled)),
        }
    }
}
