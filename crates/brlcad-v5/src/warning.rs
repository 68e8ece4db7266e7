//! Oddities that reading tolerates.

use std::fmt;

use bstr::{BStr, BString};

/// Something odd that did not stop the work.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Warning {
    /// The class of oddity.
    pub kind: WarningKind,
    /// The object concerned.
    pub object: BString,
    /// What was found, and what was done about it.
    pub message: String,
}

/// The class of a [`Warning`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum WarningKind {
    /// An earlier object has the same name.
    DuplicateName,
    /// The object is marked as compressed, which BRL-CAD never implemented.
    Compressed,
    /// The database has no `_GLOBAL` object.
    MissingGlobal,
    /// A combination names a member that does not exist.
    MissingMember,
    /// A combination contains itself.
    Cycle,
    /// A member is not geometry, or cannot be decoded.
    UnusableMember,
    /// An array's type is not the one asked for.
    ArrayType,
    /// An array's `purpose` attribute is not the one asked for.
    ArrayPurpose,
    /// An object was left out, as the form that is read or written cannot give it.
    LeftOut,
    /// An object lost a detail that the form which is read or written cannot give.
    Simplified,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, object: &BStr, message: impl Into<String>) -> Self {
        Self { kind, object: object.into(), message: message.into() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.object, self.message)
    }
}
