//! What meshing left out or changed.

use std::fmt;

use brlcad_v5::{BStr, BString};

/// A fault or a compromise that concerns one object. The rest of the model is not affected.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Warning {
    /// What happened.
    pub kind: WarningKind,
    /// The solid or combination concerned.
    pub object: BString,
    /// The cause.
    pub message: String,
}

/// The class of a [`Warning`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum WarningKind {
    /// A member is missing, is not geometry, or contains its own parent. It counts as empty.
    BadMember,
    /// A solid is invalid, or lacks its data. It counts as empty, as it does in BRL-CAD.
    InvalidSolid,
    /// An object such as a grip or an annotation has no shape to mesh.
    NoShape,
    /// The booleans of a region could not be evaluated, so it has no mesh.
    Failed,
    /// The booleans of a region leave nothing.
    Empty,
    /// A region is unbounded, and was clipped to the rest of the model.
    Clipped,
    /// A solid's boundary has gaps. It is shown as it is wherever no boolean needs it.
    Open,
    /// An object is a surface without volume.
    Sheet,
    /// A faulty boundary was made into a solid.
    Repaired,
    /// Something close to the shape stands in for it.
    Approximated,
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
