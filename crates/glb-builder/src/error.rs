//! What can go wrong.

use std::io;
use std::path::{Path, PathBuf};

use crate::Violation;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read, built or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error("cannot read {path:?}: {cause}")]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        #[source]
        cause: io::Error,
    },
    /// A file could not be written.
    #[error("cannot write {path:?}: {cause}")]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        #[source]
        cause: io::Error,
    },
    /// The writer failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The bytes are neither a GLB nor a JSON object.
    #[error("not a glTF file: it starts with neither the GLB magic nor a JSON object")]
    NotGltf,
    /// The file is glTF 1, or a version after 2.
    #[error("glTF version {0:?} is not supported; convert the file to glTF 2.0")]
    UnsupportedVersion(String),
    /// The GLB header or a chunk is cut short or damaged.
    #[error("damaged GLB: {0}")]
    Damaged(String),
    /// The JSON does not parse, or lacks what glTF requires.
    #[error("invalid glTF JSON: {0}")]
    Json(String),
    /// The file cannot be read without this extension.
    #[error("the file requires the glTF extension {0:?}, {advice}", advice = advice_for(.0))]
    UnsupportedExtension(String),
    /// A buffer that the file names could not be loaded.
    #[error("cannot load {name:?}, which the glTF file needs: {cause}")]
    #[non_exhaustive]
    External {
        /// The URI, shortened if it holds data.
        name: String,
        /// Why not.
        #[source]
        cause: io::Error,
    },
    /// The file, or the part that was asked for, breaks these rules and cannot be read.
    #[error("invalid glTF: {}", summary(.0))]
    Violations(Vec<Violation>),
    /// The builder was given something that a valid file cannot hold.
    #[error("cannot add {what}: {problem}")]
    #[non_exhaustive]
    Invalid {
        /// What was being added.
        what: String,
        /// What is wrong with it.
        problem: String,
    },
    /// A GLB's length is a 32-bit number, and this one would not fit.
    #[error(
        "the GLB would be {0} bytes, past the format's 4 GiB; write a .gltf with a .bin, \
         compress it, or split the model"
    )]
    TooLargeForGlb(u64),
    /// The file is larger than the [`Limits`](crate::Limits) allow.
    #[error("{what} exceeds the limit {limit} = {maximum}; raise Limits::{limit} to allow it")]
    LimitExceeded {
        /// The name of the field of `Limits`.
        limit: &'static str,
        /// The value of that field.
        maximum: u64,
        /// What was too large.
        what: String,
    },
    /// A document or an editor was given a handle that it did not give out.
    #[error("the handle is from another builder or document")]
    ForeignHandle,
}

impl Error {
    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |cause| Self::Read { path: path.to_owned(), cause }
    }

    /// Names the file in a failure of its writer.
    #[cfg(not(target_family = "wasm"))]
    pub(crate) fn while_writing(self, path: &Path) -> Self {
        match self {
            Self::Io(cause) => Self::Write { path: path.to_owned(), cause },
            other => other,
        }
    }

    pub(crate) fn json(error: serde_json::Error) -> Self {
        if error.is_io() { Self::Io(error.into()) } else { Self::Json(error.to_string()) }
    }
}

impl From<Violation> for Error {
    fn from(violation: Violation) -> Self {
        Self::Violations(vec![violation])
    }
}

fn advice_for(extension: &str) -> &'static str {
    match extension {
        crate::schema::MESHOPT | crate::schema::KHR_MESHOPT => {
            "which needs the Cargo feature `meshopt`"
        }
        crate::schema::DRACO => "which needs the Cargo feature `draco`",
        _ => "which is not supported; export it again without that extension",
    }
}

fn summary(violations: &[Violation]) -> String {
    match violations {
        [] => String::new(),
        [only] => format!("{}: {}", only.place, only.message),
        [first, rest @ ..] => {
            format!("{}: {} (and {} more)", first.place, first.message, rest.len())
        }
    }
}
