use crate::{Error, Result};

/// Caps on what a file may cost. Passing one gives [`Error::LimitExceeded`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes after inflating, and again with shared strings and tables counted at each use.
    pub max_bytes: u64,
    /// Items, values, relations, nodes of the spatial tree, geometries and tube parts, together.
    pub max_items: u64,
    /// Items above one another in the spatial tree. Each comes with a grouping level.
    pub max_depth: u64,
    /// Samples.
    pub max_instances: u64,
    /// Triangles made by one meshing call.
    pub max_triangles: u64,
}

impl Default for Limits {
    /// 4 GiB, 100 million items, depth 10,000, 10 million instances, 100 million triangles.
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
    /// For uploads: 256 MiB, 5 million items, depth 256, 250,000 instances, 20 million triangles.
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

/// Fails if `amount` of `what` passes the field `limit`, whose value is `maximum`.
#[inline]
pub(crate) fn check(amount: u64, limit: &'static str, maximum: u64, what: &str) -> Result<()> {
    if amount > maximum {
        return Err(Error::LimitExceeded { limit, maximum, what: what.to_owned() });
    }
    Ok(())
}
