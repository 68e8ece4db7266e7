#![doc = include_str!("../README.md")]

mod civil;
pub mod codes;
mod edit;
mod error;
mod metadata;
mod read;
mod transform;
mod value;
mod write;

pub use edit::{copy, extract, set};
pub use error::{Error, Result};
pub use fragments;
pub use read::{ReadOptions, read, to_scene};
pub use scene_core;
pub use write::{WriteOptions, from_scene, write};

/// A scene's limits, for opening a [`fragments::Model`].
pub fn limits(limits: &scene_core::Limits) -> fragments::Limits {
    let mut converted = fragments::Limits::default();
    converted.max_bytes = limits.max_bytes;
    converted.max_items = limits.max_items;
    converted.max_depth = limits.max_depth;
    converted.max_instances = limits.max_instances;
    converted.max_triangles = limits.max_triangles;
    converted
}

/// Beyond this many metres, products of transforms could overflow. No real model comes near.
const MAX_DISTANCE: f64 = 1e30;

/// Holds the placement of a node that has neither geometry nor children, as a column-major matrix.
const PLACEMENT_ATTRIBUTE: &str = "sceneport:placement";

/// How often long loops report progress and look for cancellation.
const PROGRESS_INTERVAL: usize = 4096;
