#![doc = include_str!("../README.md")]

mod backend;
mod batch;
mod converter;
mod error;
mod format;
mod inspect;
#[cfg_attr(
    not(any(feature = "brlcad", feature = "brz", feature = "fragments", feature = "gltf")),
    allow(dead_code, reason = "with no format, nothing is written")
)]
mod io;
mod options;
#[cfg(feature = "render")]
pub mod render;
#[cfg(not(target_family = "wasm"))]
mod save;
mod suggest;
mod violation;

pub use batch::output_paths;
pub use converter::{Converter, Summary};
pub use error::{Error, Result};
pub use format::Format;
pub use inspect::{Info, InfoOptions, OutlineRow};
pub use io::{Input, Output};
pub use options::{ReadOptions, UpAxis, WriteOptions};
#[cfg(not(target_family = "wasm"))]
pub use save::save;
#[cfg(feature = "brlcad")]
pub use scene_brlcad;
#[cfg(feature = "brz")]
pub use scene_brz;
pub use scene_core;
#[cfg(feature = "fragments")]
pub use scene_fragments;
#[cfg(feature = "gltf")]
pub use scene_glb;
pub use violation::{Severity, Violation};

use scene_core::{Limits, Report, Scene};

/// Converts a file with the default options.
///
/// # Errors
/// As for [`Converter::convert`].
pub fn convert<'a>(input: impl Into<Input<'a>>, output: impl Into<Output<'a>>) -> Result<Summary> {
    Converter::new().convert(input, output)
}

/// Reads a file with the default options.
///
/// # Errors
/// As for [`Converter::read`].
pub fn read<'a>(input: impl Into<Input<'a>>) -> Result<(Scene, Report)> {
    Converter::new().read(input)
}

/// Writes a scene with the default options.
///
/// # Errors
/// As for [`Converter::write`].
pub fn write<'a>(scene: &Scene, output: impl Into<Output<'a>>) -> Result<Summary> {
    Converter::new().write(scene, output)
}

/// Guards work that visits every triangle of every instance, which a small file can make endless.
fn check_drawable(scene: &Scene, limits: &Limits) -> Result<()> {
    scene.check()?;
    let what = "a tenth of the number of triangles drawn";
    Ok(limits.check_triangles(scene.drawn_elements() / 10, what)?)
}
