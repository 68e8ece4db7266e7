#![doc = include_str!("../README.md")]

pub mod codes;
mod edit;
mod error;
mod read;
mod schema;
mod shape;
mod step;
mod validate;
mod write;

pub use edit::{extract, set};
pub use error::{Error, Result};
pub use read::{Draft, ReadOptions, read, to_draft, to_scene};
pub use scene_core;
pub use schema::Schema;
pub use step::{Model, is_ifc};
pub use validate::{Rule, Violation};
pub use write::{WriteOptions, from_scene, write};
