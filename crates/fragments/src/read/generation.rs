use std::fmt;

use super::table::{Table, slot};
use crate::generated as fb;
use crate::{Error, Result};

/// The layouts that files have had. They carry no version, so it is told from their structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Generation {
    /// Release 3.0 and its pre-releases.
    V3_0,
    /// Release 3.1.
    V3_1,
    /// Release 3.2 and later, which is what this crate writes.
    V3_2,
}

impl Generation {
    pub(super) fn of(root: Table<'_>) -> Result<Self> {
        let has_bad_metadata =
            root.has(fb::Model::VT_METADATA) && root.string(fb::Model::VT_METADATA).is_none();
        if (has_bad_metadata || !root.has(fb::Model::VT_MESHES)) && is_legacy_group(root) {
            return Err(Error::LegacyGroup);
        } else if !root.has(fb::Model::VT_MESHES) {
            return Err(Error::NotFragments);
        }
        let meshes = root.table(fb::Model::VT_MESHES).unwrap_or_default();
        if (9..=13).any(|number| meshes.has(slot(number))) {
            return Ok(Self::V3_2);
        }
        // Slot 13 was a table once, and a table can pass for a vector of a string or two.
        let is_name = |text: &str| !text.is_empty() && !text.contains(char::is_control);
        let has_names =
            root.try_list(slot(13)).is_some_and(|list| list.strings().take(8).all(is_name));
        Ok(if !has_names {
            if root.has(slot(14)) || root.has(slot(15)) { Self::V3_1 } else { Self::V3_0 }
        } else {
            let shell = meshes.list(fb::Meshes::VT_SHELLS).table(0);
            match shell {
                Some(shell) if !shell.has(fb::Shell::VT_BIG_PROFILES) => Self::V3_0,
                Some(shell) if !shell.has(fb::Shell::VT_PROFILES_FACE_IDS) => Self::V3_1,
                _ => Self::V3_2,
            }
        })
    }
}

/// A `FragmentsGroup` starts with a vector of tables, each of which starts with its positions.
fn is_legacy_group(root: Table<'_>) -> bool {
    let has_positions = |mesh: Table<'_>| !mesh.array::<4>(slot(0)).is_empty();
    root.list(slot(0)).table(0).is_some_and(has_positions)
}

impl fmt::Display for Generation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::V3_0 => "3.0",
            Self::V3_1 => "3.1",
            Self::V3_2 => "3.2 or later",
        })
    }
}
