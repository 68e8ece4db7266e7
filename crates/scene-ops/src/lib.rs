#![doc = include_str!("../README.md")]

pub mod codes;
#[cfg(feature = "levels")]
pub mod levels;
#[cfg(feature = "projection")]
pub mod projection;
#[cfg(feature = "tables")]
pub mod tables;

pub use scene_core;
