//! Caps on what a file may demand.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Result};

/// Caps on the work and memory that a database may demand.
///
/// A [`Database`](crate::Database) keeps the limits that it was opened with, and they govern
/// everything done with it, meshing included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of a file that is opened by its path, and of the outside files that it names.
    pub max_bytes: u64,
    /// Objects in the database.
    pub max_items: u64,
    /// Combinations along one path.
    pub max_depth: u64,
    /// Placed objects in one tree, once shared members are expanded.
    pub max_instances: u64,
    /// Triangles made by meshing.
    pub max_triangles: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_bytes: 4 << 30,
            max_items: 100_000_000,
            max_depth: 10_000,
            max_instances: 10_000_000,
            max_triangles: 100_000_000,
        }
    }
}

impl Limits {
    /// Tight limits for files from strangers.
    pub fn untrusted() -> Self {
        Self {
            max_bytes: 256 << 20,
            max_items: 5_000_000,
            max_depth: 256,
            max_instances: 250_000,
            max_triangles: 20_000_000,
        }
    }
}

/// Fails if `count` is above `maximum`, the value of the field `limit`.
pub(crate) fn enforce(
    count: usize,
    (limit, maximum): (&'static str, u64),
    what: impl FnOnce() -> String,
) -> Result<()> {
    if count as u64 > maximum {
        return Err(Error::LimitExceeded { limit, maximum, what: what() });
    }
    Ok(())
}

impl Limits {
    /// Fails if `what` has more bytes than are allowed.
    pub(crate) fn check_bytes(&self, count: usize, what: &str) -> Result<()> {
        enforce(count, ("max_bytes", self.max_bytes), || what.into())
    }

    /// Reads the rest of `file`, which was opened from `path`, unless it is too large.
    pub(crate) fn read(&self, file: &File, path: &Path) -> Result<Vec<u8>> {
        let failed = Error::reading(path);
        let stated = file.metadata().map_err(failed)?.len().try_into().unwrap_or(usize::MAX);
        self.check_bytes(stated, "the size of the file")?;
        // A pipe states no length, and a file can grow.
        let mut bytes = Vec::with_capacity(stated);
        file.take(self.max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(failed)?;
        self.check_bytes(bytes.len(), "the size of the file").map(|()| bytes)
    }
}
