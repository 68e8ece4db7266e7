//! The few kinds that errors fall into.

use std::error::Error as StdError;
use std::fmt;

use scene_core::Report;

use crate::Error;

/// What kind of thing went wrong, whatever the format. A binding maps these to its exceptions.
///
/// ```
/// use sceneport::ErrorKind;
///
/// let error = sceneport::read(&b"a letter"[..]).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::UnknownFormat);
/// assert_eq!(error.kind().as_str(), "unknown-format");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a stream could not be read or written.
    Io,
    /// An input's content, or an output's name, is of no known format.
    UnknownFormat,
    /// An input is empty, damaged, or breaks the rules of its format.
    InvalidFile,
    /// The format, its version or this build cannot do what was asked.
    Unsupported,
    /// Something that was asked for is not in the model.
    NotFound,
    /// An option, a value or a sheet cannot be used.
    InvalidOption,
    /// The model is larger than the limits allow.
    Limit,
    /// A strict conversion would lose something.
    Lossy,
    /// The work was cancelled.
    Cancelled,
    /// A format or an operation of the program's own failed.
    Other,
}

impl ErrorKind {
    /// Its stable name, such as `invalid-file`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Io => "io",
            Self::UnknownFormat => "unknown-format",
            Self::InvalidFile => "invalid-file",
            Self::Unsupported => "unsupported",
            Self::NotFound => "not-found",
            Self::InvalidOption => "invalid-option",
            Self::Limit => "limit",
            Self::Lossy => "lossy",
            Self::Cancelled => "cancelled",
            Self::Other => "other",
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Error {
    /// What kind of error it is. That of one of several inputs has the kind of its cause.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Read { .. } | Self::Write { .. } | Self::Io(_) => ErrorKind::Io,
            Self::Empty => ErrorKind::InvalidFile,
            Self::UnknownContent { .. } | Self::UnknownFormat(_) => ErrorKind::UnknownFormat,
            Self::Disabled(_) | Self::Unsupported { .. } => ErrorKind::Unsupported,
            Self::NotFound { .. } | Self::NothingToDraw | Self::EmptyPart => ErrorKind::NotFound,
            Self::InvalidOption(_) => ErrorKind::InvalidOption,
            Self::Lossy(_) => ErrorKind::Lossy,
            Self::Input { cause, .. } => cause.kind(),
            Self::Scene(error) => of_scene(error),
            #[cfg(feature = "brlcad")]
            Self::Brlcad(error) => of_brlcad(error),
            #[cfg(feature = "brz")]
            Self::Brz(error) => of_brz(error),
            #[cfg(feature = "fragments")]
            Self::Fragments(error) => of_fragments(error),
            #[cfg(feature = "gltf")]
            Self::Gltf(error) => of_gltf(error),
            Self::Other(error) => of_other(&**error),
        }
    }

    /// What a strict conversion would have lost, if that is what went wrong.
    pub fn report(&self) -> Option<&Report> {
        match self {
            Self::Lossy(report) => Some(report),
            Self::Input { cause, .. } => cause.report(),
            _ => None,
        }
    }
}

fn of_scene(error: &scene_core::Error) -> ErrorKind {
    use scene_core::Error::*;

    match error {
        Cancelled => ErrorKind::Cancelled,
        LimitExceeded { .. } => ErrorKind::Limit,
        InvalidTolerance { .. } | Syntax { .. } => ErrorKind::InvalidOption,
        NotFound { .. } | NothingSelected { .. } => ErrorKind::NotFound,
        _ => ErrorKind::InvalidFile,
    }
}

#[cfg(feature = "brlcad")]
fn of_brlcad(error: &scene_brlcad::Error) -> ErrorKind {
    use scene_brlcad::Error::{Brlcad, UnknownObject};
    use scene_brlcad::brlcad_v5::Error::*;

    match error {
        Brlcad(Read { .. } | Write { .. } | Io(_)) => ErrorKind::Io,
        Brlcad(Version4) => ErrorKind::Unsupported,
        Brlcad(NotFound(_)) | UnknownObject { .. } => ErrorKind::NotFound,
        _ => ErrorKind::InvalidFile,
    }
}

#[cfg(feature = "brz")]
fn of_brz(error: &scene_brz::Error) -> ErrorKind {
    use scene_brz::Error::{Brz, Edit};
    use scene_brz::brz::Error::*;

    match error {
        Brz(Read { .. } | Write { .. } | Io(_)) => ErrorKind::Io,
        Brz(Brickadia | BareDatabase) | Edit { .. } => ErrorKind::Unsupported,
        _ => ErrorKind::InvalidFile,
    }
}

#[cfg(feature = "fragments")]
fn of_fragments(error: &scene_fragments::Error) -> ErrorKind {
    use scene_fragments::Error::Fragments;
    use scene_fragments::fragments::Error::*;

    match error {
        Fragments(Read { .. } | Write { .. } | Io(_)) => ErrorKind::Io,
        Fragments(LegacyGroup | TooLarge) => ErrorKind::Unsupported,
        Fragments(OutOfMemory(_)) => ErrorKind::Limit,
        _ => ErrorKind::InvalidFile,
    }
}

#[cfg(feature = "gltf")]
fn of_gltf(error: &scene_glb::Error) -> ErrorKind {
    use scene_glb::Error::Gltf;
    use scene_glb::glb_builder::Error::*;

    match error {
        Gltf(Read { .. } | Write { .. } | Io(_) | External { .. }) => ErrorKind::Io,
        Gltf(UnsupportedVersion(_) | UnsupportedExtension(_) | TooLargeForGlb(_)) => {
            ErrorKind::Unsupported
        }
        _ => ErrorKind::InvalidFile,
    }
}

/// Our newer formats and operations have no variant of their own.
fn of_other(error: &(dyn StdError + Send + Sync + 'static)) -> ErrorKind {
    #[cfg(feature = "ifc")]
    if let Some(error) = error.downcast_ref() {
        return match error {
            scene_ifc::Error::Read { .. } | scene_ifc::Error::Io(_) => ErrorKind::Io,
            _ => ErrorKind::InvalidFile,
        };
    }
    #[cfg(feature = "mesh")]
    if let Some(error) = error.downcast_ref() {
        return match error {
            scene_mesh::Error::InvalidUnit(_) => ErrorKind::InvalidOption,
            scene_mesh::Error::TooFar(_) => ErrorKind::Unsupported,
            scene_mesh::Error::NoParts(_) => ErrorKind::NotFound,
            _ => ErrorKind::InvalidFile,
        };
    }
    #[cfg(feature = "tables")]
    if error.is::<scene_ops::tables::Error>() {
        return ErrorKind::InvalidOption;
    }
    if error.is::<std::io::Error>() { ErrorKind::Io } else { ErrorKind::Other }
}
