#![doc = include_str!("../README.md")]

mod attributes;
pub mod codes;
mod copy;
mod edit;
mod error;
mod material;
mod native;
mod read;
mod space;
mod write;

pub use brlcad_v5;
pub use copy::{Storage, copy};
pub use edit::{extract, set};
pub use error::{Error, Result};
pub use read::{ReadOptions, default_tops, read, resolver, resolver_of, to_scene};
pub use scene_core;
pub use write::{WriteOptions, from_scene, write};

/// The limits to open a [`brlcad_v5::Database`] with, for a conversion within `limits`.
pub fn limits(limits: &scene_core::Limits) -> brlcad_v5::Limits {
    let mut database = brlcad_v5::Limits::default();
    database.max_bytes = limits.max_bytes;
    database.max_items = limits.max_items;
    database.max_depth = limits.max_depth;
    database.max_instances = limits.max_instances;
    database.max_triangles = limits.max_triangles;
    database
}
