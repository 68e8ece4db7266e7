#![doc = include_str!("../README.md")]

mod civil;
mod error;
mod metadata;
mod read;
mod transform;
mod value;
mod write;

pub use error::{Error, Result};
pub use fragments;
pub use read::{ReadOptions, read, to_scene};
pub use scene_core;
pub use write::{WriteOptions, from_scene, write};

/// A scene's limits, for opening a [`fragments::Model`].
pub fn limits(limits: &scene_core::Limits) -> fragments::Limits {
    let mut own = fragments::Limits::default();
    own.max_bytes = limits.max_bytes;
    own.max_items = limits.max_items;
    own.max_depth = limits.max_depth;
    own.max_instances = limits.max_instances;
    own.max_triangles = limits.max_triangles;
    own
}

/// The relations that restate the spatial tree, each as parent to child and child to parent.
const CONTAINMENT: [&str; 2] = ["ContainsElements", "ContainedInStructure"];
const DECOMPOSITION: [&str; 2] = ["IsDecomposedBy", "Decomposes"];

/// Holds the placement of a node that has neither geometry nor children, as a column-major matrix.
const PLACEMENT_ATTRIBUTE: &str = "sceneport:placement";

/// How often long loops report progress and look for cancellation.
const PROGRESS_INTERVAL: usize = 4096;

fn restates_tree(relation: &scene_core::Relation, scene: &scene_core::Scene) -> bool {
    [CONTAINMENT, DECOMPOSITION].iter().any(|&[down, up]| {
        (&*relation.name == down && scene.parent(relation.to) == Some(relation.from))
            || (&*relation.name == up && scene.parent(relation.from) == Some(relation.to))
    })
}
