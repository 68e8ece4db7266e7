#![doc = include_str!("../README.md")]

mod attributes;
mod error;
mod material;
mod read;
mod space;
mod write;

pub use brlcad_v5;
pub use error::{Error, Result};
pub use read::{ReadOptions, default_tops, read, resolver, to_scene};
pub use scene_core;
pub use write::{WriteOptions, from_scene, write};

/// The limits to open a [`brlcad_v5::Database`] with, for a conversion within `limits`.
pub fn limits(limits: &scene_core::Limits) -> brlcad_v5::Limits {
    let mut own = brlcad_v5::Limits::default();
    own.max_bytes = limits.max_bytes;
    own.max_items = limits.max_items;
    own.max_depth = limits.max_depth;
    own.max_instances = limits.max_instances;
    own.max_triangles = limits.max_triangles;
    own
}
