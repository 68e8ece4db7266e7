//! The crate's error type.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use bstr::{BStr, BString};

use crate::{Kind, Violation};

/// The result of any fallible operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file could not be written.
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The writer failed.
    Io(io::Error),
    /// The input is not a BRL-CAD database of any version.
    NotBrlcad,
    /// The input is a binary database of version 4.
    Version4,
    /// The input is a database in one of the ASCII forms.
    Ascii,
    /// The run of objects breaks off.
    #[non_exhaustive]
    Damaged {
        /// Where the faulty object starts, in bytes.
        offset: u64,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// An object's body does not have the layout of its kind.
    #[non_exhaustive]
    Malformed {
        /// The object.
        name: BString,
        /// Its kind.
        kind: Kind,
        /// What is wrong with the body.
        problem: String,
    },
    /// The archive inside a brep cannot be decoded, for this reason.
    Brep(String),
    /// No object has this name.
    NotFound(BString),
    /// Another object already has this name.
    NameTaken(BString),
    /// The object would not be accepted by BRL-CAD, or cannot be encoded.
    #[non_exhaustive]
    Invalid {
        /// The object.
        name: BString,
        /// The rule that it breaks.
        problem: String,
    },
    /// A [`Builder`](crate::Builder) holds objects that do not fit together.
    Violations(Vec<Violation>),
    /// The samples or the file that a solid needs cannot be had.
    #[non_exhaustive]
    MissingData {
        /// The name of the array or file.
        name: BString,
        /// Why it cannot be used.
        problem: String,
    },
    /// Someone else changed the file that an [`Editor`](crate::Editor) has open.
    ChangedOnDisk,
    /// The [`Editor`](crate::Editor) stopped writing after an earlier failure.
    ReadOnly,
    /// The input is larger than the [`Limits`](crate::Limits) allow.
    LimitExceeded {
        /// The name of the field of `Limits`.
        limit: &'static str,
        /// Its value.
        maximum: u64,
        /// What grew past it.
        what: String,
    },
    /// A text file cannot be understood.
    #[non_exhaustive]
    Syntax {
        /// The line on which the faulty entry starts, counting from 1.
        line: u64,
        /// What is wrong with it.
        problem: String,
    },
}

impl Error {
    pub(crate) fn invalid(name: &BStr, problem: impl Into<String>) -> Self {
        Self::Invalid { name: name.into(), problem: problem.into() }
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

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read { path, cause } => write!(f, "cannot read {path:?}: {cause}"),
            Self::Write { path, cause } => write!(f, "cannot write {path:?}: {cause}"),
            Self::Io(error) => error.fmt(f),
            Self::NotBrlcad => f.write_str("not a BRL-CAD database: the v5 header is missing"),
            Self::Version4 => f.write_str(
                "this is a BRL-CAD v4 database; convert it to v5 with `dbupgrade old.g new.g`",
            ),
            Self::Ascii => f.write_str(
                "this is an ASCII BRL-CAD database; convert it with `asc2g model.asc model.g`",
            ),
            Self::Damaged { offset, problem } => {
                write!(f, "the database is damaged: the object at byte {offset} {problem}")
            }
            Self::Malformed { name, kind, problem } => {
                write!(f, "cannot decode the {kind} {name:?}: {problem}")
            }
            Self::Syntax { line, problem } => write!(f, "line {line}: {problem}"),
            Self::Brep(problem) => write!(f, "cannot decode the brep: {problem}"),
            Self::NotFound(name) => write!(f, "no object is named {name:?}"),
            Self::NameTaken(name) => {
                write!(f, "another object is already named {name:?}; choose a different name")
            }
            Self::Invalid { name, problem } => write!(f, "{name:?} is invalid: {problem}"),
            Self::Violations(violations) => match violations.as_slice() {
                [] => f.write_str("the objects do not fit together"),
                [only] => only.fmt(f),
                [first, rest @ ..] => write!(f, "{first} (and {} more)", rest.len()),
            },
            Self::MissingData { name, problem } => {
                write!(f, "cannot use the data {name:?}: {problem}")
            }
            Self::ChangedOnDisk => {
                f.write_str("another program changed the file; open it again to go on editing")
            }
            Self::ReadOnly => {
                f.write_str("this editor is read-only after a failed write; open the file again")
            }
            Self::LimitExceeded { limit, maximum, what } => write!(
                f,
                "{what} exceeds the limit {limit} = {maximum}; raise Limits::{limit} to allow it"
            ),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Read { cause, .. } | Self::Write { cause, .. } | Self::Io(cause) => Some(cause),
            _ => None,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
