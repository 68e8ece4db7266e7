//! What can stop a conversion.

use std::io;
use std::path::PathBuf;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a conversion stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is some other kind of file.
    #[error("not an IFC file: {0}")]
    NotIfc(String),
    /// The input begins as an IFC file, but is cut short or broken beyond reading.
    #[error("the IFC file is damaged: {0}")]
    Damaged(String),
    /// A file could not be opened.
    #[error("cannot read {}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The writer failed.
    #[error("cannot write the IFC file")]
    Io(#[from] io::Error),
    /// An argument was refused.
    #[error("{0}")]
    Invalid(String),
    /// The scene is invalid, a limit was passed in any layer, or the work was cancelled.
    #[error(transparent)]
    Scene(#[from] scene_core::Error),
}
