#![doc = include_str!("../README.md")]

pub mod codes;
#[cfg(feature = "levels")]
pub mod levels;

pub use scene_core;
