use std::io;
use std::path::{Path, PathBuf};

use crate::LocalId;

/// The result of this crate's fallible functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a model could not be read, built or written.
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
    #[error("cannot write the model: {0}")]
    Io(#[source] io::Error),
    /// The bytes are neither a zlib stream nor a FlatBuffer.
    #[error("not a Fragments file: found neither a zlib stream nor a model table")]
    NotFragments,
    /// The file is a `FragmentsGroup`, an unrelated format with the same extension.
    #[error(
        "this is a FragmentsGroup file from before Fragments 3.0, which is not supported; \
         import the IFC file again with a current release"
    )]
    LegacyGroup,
    /// The file is truncated or its structure is broken.
    #[error("damaged Fragments file: {0}; get a fresh copy")]
    Damaged(String),
    /// One of the [`Limits`](crate::Limits) was passed.
    #[error("{what} exceeds the limit {limit} = {maximum}; raise Limits::{limit} to allow it")]
    LimitExceeded {
        /// The name of the field.
        limit: &'static str,
        /// Its value.
        maximum: u64,
        /// What was being counted.
        what: String,
    },
    /// The system refused an allocation that the limits allow.
    #[error("not enough memory for {0} bytes of model; lower Limits::max_bytes to refuse it early")]
    OutOfMemory(usize),
    /// The builder has no item with this id.
    #[error("the model has no item with the local id {0}")]
    NoSuchItem(LocalId),
    /// An argument was refused.
    #[error("invalid {what}: {problem}")]
    #[non_exhaustive]
    Invalid {
        /// The kind of thing refused, such as `shell` or `tolerance`.
        what: &'static str,
        /// What is wrong with it.
        problem: String,
    },
    /// The model passes the 2 GiB or the 2³¹ ids that the format can address.
    #[error("the model is too large for one Fragments file (2 GiB, 2^31 ids); split it")]
    TooLarge,
}

impl Error {
    pub(crate) fn invalid(what: &'static str, problem: impl Into<String>) -> Self {
        Self::Invalid { what, problem: problem.into() }
    }

    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |cause| Self::Read { path: path.to_owned(), cause }
    }

    /// Names the file in a failure of its writer.
    pub(crate) fn while_writing(self, path: &Path) -> Self {
        match self {
            Self::Io(cause) => Self::Write { path: path.to_owned(), cause },
            other => other,
        }
    }
}
