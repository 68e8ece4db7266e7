use std::fs::File;
use std::path::Path;

use crate::{Error, Result};

/// Caps on what an archive may cost. Passing one gives [`Error::LimitExceeded`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of the file, of the database, of all its geometry once inflated, and of the text that
    /// a repair copies from prototypes: each on its own. Default 4 GiB.
    pub max_bytes: u64,
    /// Rows in all tables. Default 100 million.
    pub max_items: u64,
    /// Levels of the hierarchy. Default 10,000.
    pub max_depth: u64,
    /// Entities after prototypes are expanded. Default 10 million.
    pub max_instances: u64,
    /// Triangles in the GLBs that one call inspects. Default 100 million.
    pub max_triangles: u64,
}

const fn limits(
    [max_bytes, max_items, max_depth, max_instances, max_triangles]: [u64; 5],
) -> Limits {
    Limits { max_bytes, max_items, max_depth, max_instances, max_triangles }
}

impl Default for Limits {
    fn default() -> Self {
        limits([4 << 30, 100_000_000, 10_000, 10_000_000, 100_000_000])
    }
}

macro_rules! checks {
    ($($method:ident: $field:ident),*) => {$(
        pub(crate) fn $method(&self, amount: u64, what: &str) -> Result<()> {
            let (limit, maximum) = (stringify!($field), self.$field);
            if amount <= maximum { Ok(()) } else { Err(Error::LimitExceeded { limit, maximum, what: what.into() }) }
        }
    )*};
}

impl Limits {
    /// For uploads: 256 MiB, 5 million rows, depth 256, 250,000 instances, 20 million triangles.
    pub fn untrusted() -> Self {
        limits([256 << 20, 5_000_000, 256, 250_000, 20_000_000])
    }

    /// Opens a file that is no larger than the limit.
    pub(crate) fn open(&self, path: &Path) -> Result<File> {
        let file = File::open(path).map_err(Error::reading(path))?;
        self.bytes(file.metadata().map_err(Error::reading(path))?.len(), "the file")?;
        Ok(file)
    }

    checks!(bytes: max_bytes, items: max_items, depth: max_depth);
    checks!(instances: max_instances, triangles: max_triangles);
}
