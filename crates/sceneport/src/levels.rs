//! Making the levels of detail that [`ReadOptions::lods`] asks for.

use scene_core::{Context, Scene};

use crate::{ReadOptions, Result};

/// Simplifies the scene's meshes.
#[cfg(feature = "levels")]
pub(crate) fn simplify(scene: &mut Scene, count: u32, context: &mut Context) -> Result<()> {
    use scene_ops::levels::{LevelOptions, add_levels};

    Ok(add_levels(scene, &LevelOptions::new(count), context).map(drop)?)
}

/// Has `read` mesh the exact shapes again for each level, with half the facets each time.
#[cfg(feature = "levels")]
pub(crate) fn remesh(
    scene: &mut Scene,
    options: &ReadOptions,
    context: &mut Context,
    read: impl Fn(&ReadOptions, &mut Context) -> Result<Scene>,
) -> Result<()> {
    use std::f64::consts::TAU;

    use scene_core::Quality;

    /// An octagon has 90 % of its circle's area, and a square only 64 %.
    const FEWEST_SEGMENTS: f64 = 8.0;
    let finest_angle = options.tolerance.angle.unwrap_or(match options.tolerance.quality {
        Quality::Draft => TAU / 16.0,
        Quality::Fine => TAU / 64.0,
        _ => TAU / 32.0,
    });
    let mut last: Option<(f64, Scene)> = None;
    scene_ops::levels::add_meshed_levels(scene, options.lods, context, |level, context| {
        let angle = (finest_angle * f64::from(1 << level)).min(TAU / FEWEST_SEGMENTS);
        if let Some((_, same)) = last.as_ref().filter(|(last_angle, _)| *last_angle == angle) {
            return Ok(same.clone());
        }
        // The draft preset has no bound but the angle.
        let mut coarser = ReadOptions { tolerance: Quality::Draft.into(), ..options.clone() };
        coarser.tolerance.angle = Some(angle);
        // The finest meshing has said what is wrong with the model.
        let found = read(&coarser, &mut context.clone())?;
        last = (level < options.lods).then(|| (angle, found.clone()));
        Ok(found)
    })
    .map(drop)
}

#[cfg(not(feature = "levels"))]
pub(crate) fn simplify(_: &mut Scene, _: u32, _: &mut Context) -> Result<()> {
    Err(crate::Error::InvalidOption("levels of detail need the Cargo feature `levels`".into()))
}

#[cfg(not(feature = "levels"))]
pub(crate) fn remesh(
    scene: &mut Scene,
    options: &ReadOptions,
    context: &mut Context,
    _: impl Fn(&ReadOptions, &mut Context) -> Result<Scene>,
) -> Result<()> {
    simplify(scene, options.lods, context)
}
