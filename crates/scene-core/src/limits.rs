//! Caps on what a file may expand to.

use crate::{Error, Result};

/// Caps on the work and memory that one file may demand.
///
/// The defaults admit any real model. Use [`Limits::untrusted`] for uploads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of inflated, decoded or external data. Default 4 GiB, untrusted 256 MiB.
    pub max_bytes: u64,
    /// Objects, entities, items, rows or values. Default 100 million, untrusted 5 million.
    pub max_items: u64,
    /// Levels of a hierarchy. Default 10,000, untrusted 256.
    pub max_depth: u64,
    /// Instances after shared subtrees are expanded. Default 10 million, untrusted 250,000.
    pub max_instances: u64,
    /// Triangles. Default 100 million, untrusted 20 million.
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

macro_rules! check {
    ($($method:ident $limit:ident)*) => {$(
        #[doc = concat!("Holds `found` to [`", stringify!($limit), "`](Self::", stringify!($limit), ").")]
        /// `what` names the thing counted, as in `"the number of nodes"`.
        ///
        /// # Errors
        /// If it is above the limit.
        pub fn $method(&self, found: u64, what: &str) -> Result<()> {
            if found <= self.$limit {
                return Ok(());
            }
            Err(Error::LimitExceeded {
                limit: stringify!($limit),
                maximum: self.$limit,
                what: what.to_owned(),
            })
        }
    )*};
}

impl Limits {
    /// Limits for files from strangers: about ten times a large building or vehicle.
    pub fn untrusted() -> Self {
        Self {
            max_bytes: 256 << 20,
            max_items: 5_000_000,
            max_depth: 256,
            max_instances: 250_000,
            max_triangles: 20_000_000,
        }
    }

    check! {
        check_bytes max_bytes
        check_items max_items
        check_depth max_depth
        check_instances max_instances
        check_triangles max_triangles
    }
}

/// A running count against [`Limits`], for work that copies shared data to each of its uses.
///
/// ```
/// use scene_core::{Budget, Limits};
///
/// let mut budget = Budget::new(&Limits::untrusted());
/// assert!(budget.spend_bytes(200 << 20, "the size of the names").is_ok());
/// assert!(budget.spend_bytes(200 << 20, "the size of the names").is_err());
/// ```
#[derive(Clone, Debug)]
pub struct Budget {
    limits: Limits,
    bytes: u64,
    items: u64,
}

impl Budget {
    /// A budget of which nothing is spent.
    pub fn new(limits: &Limits) -> Self {
        Self { limits: *limits, bytes: 0, items: 0 }
    }

    /// Counts bytes that are about to be made. `what` names them all, for the error.
    ///
    /// # Errors
    /// If the total would pass [`Limits::max_bytes`]. Nothing is then spent.
    pub fn spend_bytes(&mut self, bytes: u64, what: &str) -> Result<()> {
        let total = self.bytes.saturating_add(bytes);
        self.limits.check_bytes(total, what).map(|()| self.bytes = total)
    }

    /// Counts items that are about to be made.
    ///
    /// # Errors
    /// If the total would pass [`Limits::max_items`]. Nothing is then spent.
    pub fn spend_items(&mut self, items: u64, what: &str) -> Result<()> {
        let total = self.items.saturating_add(items);
        self.limits.check_items(total, what).map(|()| self.items = total)
    }
}
