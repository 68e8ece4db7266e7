#![doc = include_str!("../README.md")]

pub mod codes;
mod edit;
mod elements;
mod error;
mod extras;
mod material;
mod read;
#[cfg(feature = "web")]
pub mod web;
mod write;

pub use edit::{Copied, CopyOptions, can_edit, copy, extract, outgrows_scene, set};
pub use error::{Error, Result};
pub use glb_builder;
pub use read::{ReadOptions, open, read, to_scene};
pub use scene_core;
pub use write::{WriteOptions, from_scene, write};

/// How the `generator` of our files starts.
const GENERATOR: &str = "Sceneport ";

/// The same limits, for the format crate.
pub fn limits(limits: &scene_core::Limits) -> glb_builder::Limits {
    let mut same = glb_builder::Limits::default();
    (same.max_bytes, same.max_items, same.max_depth) =
        (limits.max_bytes, limits.max_items, limits.max_depth);
    (same.max_instances, same.max_triangles) = (limits.max_instances, limits.max_triangles);
    same
}
