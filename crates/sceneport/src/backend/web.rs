//! glTF for browsers.

use scene_core::{Context, Scene};
use scene_glb::glb_builder::Builder;
use scene_glb::web::{self, Properties};

use crate::{Result, Sink, WriteOptions};

/// Writes the sidecar if there is one, and returns the model for its container.
pub(super) fn build<'scene>(
    scene: &'scene Scene,
    sink: &mut Sink<'_>,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<Builder<'scene>> {
    let mut web_options = web::Options::default();
    web_options.properties = options.properties;
    let builder = web::from_scene(scene, &web_options, context)?;
    write_sidecar(scene, sink, options, context).map(|()| builder)
}

pub(super) fn write_sidecar(
    scene: &Scene,
    sink: &mut Sink<'_>,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    if options.properties != Properties::Sidecar {
        return Ok(());
    }
    let name = format!("{}.properties.json", sink.stem());
    sink.write_named(&name, |out| Ok(web::write_sidecar(scene, out, context)?))
}
