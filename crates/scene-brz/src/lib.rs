#![doc = include_str!("../README.md")]

pub mod codes;
mod columns;
mod edit;
mod error;
mod read;
mod resave;
mod reserved;
mod write;

pub use brz;
pub use edit::{extract, set};
pub use error::{Error, Result};
pub use read::{ReadOptions, read, to_scene};
pub use resave::{copy, repair};
pub use scene_core;
pub use write::{WriteOptions, from_scene, write};

/// Which axis is up in the transforms of an archive. Its GLBs are Y up either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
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
    let mut same = brz::Limits::default();
    (same.max_bytes, same.max_items, same.max_depth) =
        (limits.max_bytes, limits.max_items, limits.max_depth);
    (same.max_instances, same.max_triangles) = (limits.max_instances, limits.max_triangles);
    same
}

/// A context for one embedded GLB: its own report, and no access to files.
fn inner_context(outer: &scene_core::Context) -> scene_core::Context {
    let mut inner = scene_core::Context::default();
    inner.limits = outer.limits;
    inner
}

/// How many entities or GLBs are handled between two reports of progress.
const BATCH: usize = 256;

/// The turn that the stored roots have had. An entity has a position and no heading, so a model on
/// the globe is stored with north along −Z.
fn to_compass(place: &scene_core::Georeference) -> Option<scene_core::Transform> {
    Some(place.to_compass()).filter(|turn| place.anchor.is_some() && !turn.is_identity())
}
