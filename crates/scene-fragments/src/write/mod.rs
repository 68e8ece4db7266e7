//! A scene to Fragments.

mod drawing;
mod items;
mod properties;
mod units;

use std::io::Write;

use fragments::{Builder, Compression};
pub(crate) use properties::is_reserved;
use scene_core::ifc::Identities;
use scene_core::{Context, Scene, parallel};
pub(crate) use units::UnitWriter;

use crate::{Result, metadata};

/// How a scene becomes a model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Default zlib.
    pub compression: Compression,
    /// Store a model that is over 100 km from the origin where it is. Otherwise it is stored near
    /// the origin, with the shift in `coordinates`, as viewers need to draw it steadily.
    pub keep_origin: bool,
    /// Any text that tells this model from others. Generated GUIDs come from it and from the names
    /// of nodes, and so last from revision to revision. Without it they come from the content.
    pub model_key: Option<String>,
}

/// Writes a scene as a `.frag` file.
///
/// # Errors
/// If the scene is invalid or too large, the writer fails, or the work is cancelled.
pub fn write(
    scene: &Scene,
    out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    let builder = from_scene(scene, options, context)?;
    context.monitor.step("writing", 0, 1)?;
    Ok(builder.finish(out)?)
}

/// A builder that holds the scene, to be added to or saved.
///
/// # Errors
/// If the scene is invalid or too large, or the work is cancelled.
pub fn from_scene(scene: &Scene, options: &WriteOptions, context: &mut Context) -> Result<Builder> {
    let mut builder = Builder::new();
    builder.set_compression(options.compression);
    let limits = context.limits;
    let (identities, drawing) = parallel::beside(
        || Identities::prepared(scene, options.model_key.as_deref(), &limits),
        || drawing::Drawing::new(scene, options, context),
    );
    let (mut drawing, identities) = (drawing?, identities?);
    let items =
        drawing.start_during(|| items::add_items(scene, identities, &mut builder, context))?;
    let place = drawing::draw(drawing, &items, &mut builder, context)?;
    metadata::write(scene, &place, &mut builder)?;
    Ok(builder)
}
