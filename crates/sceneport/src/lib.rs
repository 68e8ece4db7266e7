#![doc = include_str!("../README.md")]

/// Lets references to these types convert into an input or output.
macro_rules! from_references {
    ($target:ident::$constructor:ident: $($source:ty),*) => {$(
        impl<'a> From<&'a $source> for $target<'a> {
            fn from(source: &'a $source) -> Self {
                Self::$constructor(source)
            }
        }
    )*};
}

mod backend;
mod batch;
mod codes;
mod combine;
mod converter;
mod error;
mod error_kind;
mod file_format;
mod flat;
mod format;
mod ignored;
mod input;
mod inspect;
mod levels;
mod model;
mod options;
mod output;
pub mod parse;
mod placing;
mod profile;
mod registry;
#[cfg(feature = "render")]
pub mod render;
mod revise;
#[cfg(feature = "tables")]
mod schedules;
mod sink;
mod summary;
#[cfg(feature = "tables")]
mod tables;
mod violation;

pub use batch::{Batch, output_paths};
pub use codes::codes;
pub use converter::Converter;
pub use error::{Error, Result};
pub use error_kind::ErrorKind;
pub use file_format::{FileFormat, FinishScene, OpenFile, Revision, Transfer};
pub use flat::{Anchoring, Limit, Options};
pub use format::Format;
pub use input::{Input, Source};
pub use inspect::{Info, InfoOptions, OutlineRow};
pub use model::{Model, Part, Triangles};
pub use options::{ReadOptions, UpAxis, WriteOptions};
pub use output::Output;
pub use placing::Place;
pub use profile::{Profile, Setting};
pub use registry::Registry;
#[cfg(feature = "brlcad")]
pub use scene_brlcad;
#[cfg(feature = "brz")]
pub use scene_brz;
pub use scene_core;
#[cfg(feature = "fragments")]
pub use scene_fragments;
#[cfg(feature = "gltf")]
pub use scene_glb;
#[cfg(feature = "ifc")]
pub use scene_ifc;
#[cfg(feature = "mesh")]
pub use scene_mesh;
#[cfg(any(feature = "levels", feature = "projection", feature = "tables"))]
pub use scene_ops;
#[cfg(feature = "tiles")]
pub use scene_tiles;
#[cfg(all(feature = "tables", not(target_family = "wasm")))]
pub use schedules::save_table;
pub use sink::Sink;
#[cfg(not(target_family = "wasm"))]
pub use sink::save;
pub use summary::{Summary, Treatment};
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
