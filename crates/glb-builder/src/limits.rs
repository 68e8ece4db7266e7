//! Caps on what a file may expand to.

use crate::{Error, Result};

/// Caps on the work and memory that one file may demand. They are checked when it is opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of a file opened by its path; of external and decompressed data; and of all geometry
    /// and images once decoded.
    /// Default 4 GiB, untrusted 256 MiB.
    pub max_bytes: u64,
    /// JSON objects. Default 100 million, untrusted 5 million.
    pub max_items: u64,
    /// Levels of the node tree. Default 10,000, untrusted 256.
    pub max_depth: u64,
    /// Primitives placed by nodes, counting each GPU instance. Default 10 million, untrusted 250,000.
    pub max_instances: u64,
    /// Triangles, lines and points of all distinct geometry. Default 100 million, untrusted 20 million.
    pub max_triangles: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self::of([4 << 30, 100_000_000, 10_000, 10_000_000, 100_000_000])
    }
}

impl Limits {
    /// Limits for files from strangers.
    pub fn untrusted() -> Self {
        Self::of([256 << 20, 5_000_000, 256, 250_000, 20_000_000])
    }

    fn of([max_bytes, max_items, max_depth, max_instances, max_triangles]: [u64; 5]) -> Self {
        Self { max_bytes, max_items, max_depth, max_instances, max_triangles }
    }
}

/// Fails if `found` is above the named field of `limits`.
macro_rules! within {
    ($limits:ident.$limit:ident, $found:expr, $what:expr) => {
        $crate::limits::check(stringify!($limit), $limits.$limit, $found, $what)
    };
}
pub(crate) use within;

pub(crate) fn check(limit: &'static str, maximum: u64, found: u64, what: &str) -> Result<()> {
    if found <= maximum {
        Ok(())
    } else {
        Err(Error::LimitExceeded { limit, maximum, what: what.into() })
    }
}
