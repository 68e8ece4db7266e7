//! What a conversion did.

use std::fmt;

use scene_core::Report;

use crate::Format;

/// What was written.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Summary {
    /// The format that was written.
    pub format: Format,
    /// The nodes of the scene, or none if the file did not pass through one.
    pub nodes: Option<u64>,
    /// The triangles that it draws, counting every instance, or none likewise.
    pub triangles: Option<u64>,
    /// What was dropped, approximated or repaired on the way.
    pub report: Report,
    /// The [name](crate::Profile::name) of the format, which tells one [`Format::Other`] from another.
    pub format_name: &'static str,
    /// How the output came from the input.
    pub treatment: Treatment,
    /// The names of the files from the output's folder, the main one first.
    pub files: Vec<String>,
}

/// How an output came from its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Treatment {
    /// It holds all that the input did, faults included.
    Copied,
    /// It is a copy whose faults were mended.
    Repaired,
    /// It was made anew from what could be read of the input.
    Rebuilt,
    /// It is a copy but for the changes that were asked for, and those that the report names.
    Edited,
}

impl fmt::Display for Treatment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Copied => "copied whole",
            Self::Repaired => "repaired",
            Self::Rebuilt => "rebuilt",
            Self::Edited => "edited",
        })
    }
}
