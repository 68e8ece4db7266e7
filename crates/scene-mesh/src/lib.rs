#![doc = include_str!("../README.md")]

pub mod codes;
mod distinct;
mod error;
mod frame;
mod names;
pub mod obj;
mod options;
mod parts;
mod polygon;
pub mod stl;
mod text;
mod touching;

pub use error::{Error, Result};
pub use options::{ReadOptions, Unit, Up, WriteOptions};
pub use scene_core;

/// Takes the name and the content of each further file that a writer makes, and returns the name
/// that it got, by which other files will refer to it.
pub type Save<'a> = dyn FnMut(&str, &[u8]) -> std::io::Result<String> + 'a;

/// About what a node with a small geometry takes in memory, which a short line can ask for.
const NODE_BYTES: u64 = 1024;
