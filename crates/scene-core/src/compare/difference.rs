//! What a comparison finds.

use std::fmt;

use crate::Aspect;

/// The way in which two scenes differ at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Change {
    /// Only the second scene has the node.
    Added,
    /// Only the first scene has the node.
    Removed,
    /// The node has the same shape in another position.
    Moved,
    /// The node has another shape.
    Reshaped,
    /// The node has another parent.
    Reparented,
    /// Something else about the node or the scene differs; the [`Aspect`] says what.
    Changed,
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Moved => "moved",
            Self::Reshaped => "reshaped",
            Self::Reparented => "reparented",
            Self::Changed => "changed",
        })
    }
}

/// One difference between two scenes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Difference {
    /// How they differ.
    pub change: Change,
    /// What differs.
    pub aspect: Aspect,
    /// The node's [path](crate::Scene::path), in the first scene if it is there; empty for the scene itself.
    pub path: String,
    /// The node's GUID.
    pub guid: Option<String>,
    /// The particulars, for people to read; may be empty.
    pub detail: String,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = if self.path.is_empty() { "(model)" } else { &self.path };
        let colon = if self.detail.is_empty() { "" } else { ": " };
        write!(f, "{} {place}{colon}{}", self.change, self.detail)
    }
}
