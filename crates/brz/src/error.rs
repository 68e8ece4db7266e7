use std::io;
use std::path::{Path, PathBuf};

use crate::GeometryId;

/// The result of this crate's fallible functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an archive could not be read, built or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are not a ZIP file with a BRZ database in it.
    #[error("not a BRZ archive: {0}")]
    NotBrz(String),
    /// The bytes are a save of the game Brickadia, which has the same extension.
    #[error("this is a Brickadia save, not a Nextspace BRZ archive; the brdb crate reads those")]
    Brickadia,
    /// The bytes are a database without the ZIP around it.
    #[error("this is a bare SQLite database; it must be zipped, as the one entry model.db")]
    BareDatabase,
    /// The ZIP file is truncated, corrupt or encrypted.
    #[error("damaged BRZ archive: {0}; get a fresh copy")]
    Damaged(String),
    /// SQLite refused the database or a change to it.
    #[error("the BRZ archive's database is damaged or cannot be changed: {0:?}")]
    Database(String),
    /// A geometry has no embedded data, or data that does not inflate.
    #[error("cannot read geometry {id}: {problem}")]
    #[non_exhaustive]
    Geometry {
        /// The geometry.
        id: GeometryId,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// An argument would break a rule of the format.
    #[error("invalid {what}: {problem}")]
    #[non_exhaustive]
    Invalid {
        /// The kind of thing refused, such as `GLB` or `value`.
        what: &'static str,
        /// What is wrong with it.
        problem: String,
    },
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
    /// The writer or a temporary file failed.
    #[error("cannot write the archive or its temporary file: {0}")]
    Io(#[source] io::Error),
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

/// Keeps the dependencies' error types out of the public API, which `From` would not.
pub(crate) trait OrError<T> {
    fn or_error(self) -> Result<T>;
}

impl<T> OrError<T> for rusqlite::Result<T> {
    fn or_error(self) -> Result<T> {
        self.map_err(|error| Error::Database(error.to_string().chars().take(200).collect()))
    }
}

impl<T> OrError<T> for io::Result<T> {
    fn or_error(self) -> Result<T> {
        self.map_err(Error::Io)
    }
}
