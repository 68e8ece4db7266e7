#![doc = include_str!("../README.md")]

mod extras;
mod material;
mod read;
mod write;

pub use glb_builder;
pub use read::{ReadOptions, open, read, to_scene};
pub use write::{WriteOptions, from_scene, write};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a conversion failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read or written.
    #[error(transparent)]
    Gltf(#[from] glb_builder::Error),
    /// The scene is invalid or too large, or the work was cancelled.
    #[error(transparent)]
    Scene(#[from] scene_core::Error),
}

/// The same limits, for the format crate.
pub fn limits(limits: &scene_core::Limits) -> glb_builder::Limits {
    let mut same = glb_builder::Limits::default();
    (same.max_bytes, same.max_items, same.max_depth) =
        (limits.max_bytes, limits.max_items, limits.max_depth);
    (same.max_instances, same.max_triangles) = (limits.max_instances, limits.max_triangles);
    same
}
