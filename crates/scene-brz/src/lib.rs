#![doc = include_str!("../README.md")]

mod error;
mod read;
mod reserved;
mod write;

pub use brz;
pub use error::{Error, Result};
pub use read::{ReadOptions, read, to_scene};
pub use scene_core;
pub use write::{WriteOptions, from_scene, write};

/// Which axis is up in the transforms of an archive. Its GLBs are Y up either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UpAxis {
    /// As the format's documentation says.
    #[default]
    Y,
    /// As Nextspace's own converters seem to write: east, north and height.
    Z,
}

/// A scene's limits, for opening a [`brz::Archive`].
pub fn limits(limits: &scene_core::Limits) -> brz::Limits {
    let mut own = brz::Limits::default();
    (own.max_bytes, own.max_items, own.max_depth) =
        (limits.max_bytes, limits.max_items, limits.max_depth);
    (own.max_instances, own.max_triangles) = (limits.max_instances, limits.max_triangles);
    own
}

/// A context for one embedded GLB: its own report, and no access to files.
fn inner_context(outer: &scene_core::Context) -> scene_core::Context {
    let mut inner = scene_core::Context::default();
    inner.limits = outer.limits;
    inner
}

/// How many entities or GLBs are handled between two reports of progress.
const BATCH: usize = 256;
