//! Changing an archive in place, by the nodes of its scene.

mod extract;
mod set;

use brz::{Archive, EntityId};
use scene_core::{Context, Scene};

use crate::{Error, ReadOptions, Result, inner_context};

pub use extract::extract;
pub use set::set;

/// The scene without geometry, and the entity of each node. The archive itself loses nothing by
/// what a scene cannot hold, so none of that is reported.
fn outline(archive: &Archive, context: &mut Context) -> Result<(Scene, Vec<EntityId>)> {
    crate::resave::report_further_files(archive, &mut context.report);
    let mut quiet = inner_context(context);
    quiet.monitor = context.monitor.clone();
    let options = ReadOptions { geometry: false, ..ReadOptions::default() };
    crate::read::to_scene_with_entities(archive, &options, &mut quiet)
}

fn refused(place: impl Into<String>, problem: impl Into<String>) -> Error {
    Error::Edit { place: place.into(), problem: problem.into() }
}
