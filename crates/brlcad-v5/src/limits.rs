//! Caps on what a file may demand.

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
    /// Bytes read from outside files, in total.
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
