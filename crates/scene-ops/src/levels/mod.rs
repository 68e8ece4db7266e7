//! Coarser levels of detail, each with its error in metres.

mod adopt;
mod distance;
mod simplify;

use foldhash::HashMap;
use scene_core::{
    Context, GeometryId, Mesh, Operation, OperationError, Result, Scene, Transform, parallel,
};

use crate::codes;
use adopt::adopt;
use simplify::{Goal, simplify};

/// The first level may be off by this share of a typical part's size. A pipe then keeps its round look.
const FIRST_TOLERANCE: f64 = 1.0 / 256.0;
/// Halving the facets of a curve makes its error four times as large.
const GROWTH: f64 = 4.0;
/// How many geometries are simplified between two reports of progress.
const BATCH: usize = 256;

/// Which levels of detail [`add_levels`] makes.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct LevelOptions {
    /// How many levels are added to the finest, at most [`LevelOptions::MAX_COUNT`]. Default 2.
    pub count: u32,
    /// The largest error of the first of them, in metres. Each further one may have four times
    /// that of the one before. By default it is 1/256 of the size of the model's typical part.
    pub tolerance: Option<f64>,
}

impl LevelOptions {
    /// By this level the tolerance is far larger than a typical part, so more would add nothing.
    pub const MAX_COUNT: u32 = 8;

    /// This many levels beside the finest, with the default tolerance.
    pub fn new(count: u32) -> Self {
        Self { count, tolerance: None }
    }
}

impl Default for LevelOptions {
    fn default() -> Self {
        Self::new(2)
    }
}

/// As an operation, it is [`add_levels`].
impl Operation for LevelOptions {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        Ok(add_levels(scene, self, context).map(drop)?)
    }

    fn needs_definitions(&self) -> bool {
        false
    }
}

/// A level of detail that was added.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Level {
    /// Its number; the finest is 0.
    pub level: u32,
    /// The farthest that its surface was found from the finest one, or that from it, in metres.
    pub error: f64,
    /// The triangles of the whole model at this level, counting every instance.
    pub triangles: u64,
}

/// Simplifies the finest meshes into coarser levels, in place of any that the scene has.
///
/// Each connected piece is simplified alone and keeps most of its area and volume, so thin walls
/// and pipes stay. A node gets a level only where that saves triangles; elsewhere its finer one
/// stands in. The errors are also kept in the scene; see [`Scene::level_error`].
///
/// ```
/// use scene_core::{Context, Geometry, Mesh, Node, Scene};
/// use scene_ops::levels::{LevelOptions, add_levels};
///
/// let mut scene = Scene::new();
/// let wall = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [5.0, 3.0, 0.01])));
/// scene.add_node(None, Node::named("wall").with_mesh(wall));
/// let levels = add_levels(&mut scene, &LevelOptions::new(3), &mut Context::default())?;
/// assert!(levels.iter().all(|level| level.triangles == 12 && level.error == 0.0));
/// # Ok::<(), scene_core::Error>(())
/// ```
///
/// # Errors
/// If the scene or an option is invalid, a limit is passed, or the work is cancelled.
pub fn add_levels(
    scene: &mut Scene,
    options: &LevelOptions,
    context: &mut Context,
) -> Result<Vec<Level>> {
    check(options)?;
    keep_finest(scene, context)?;
    let uses = largest_uses(scene);
    let first = options.tolerance.unwrap_or_else(|| FIRST_TOLERANCE * typical_size(scene, &uses));
    let mut current: HashMap<GeometryId, GeometryId> =
        uses.iter().map(|used| (used.id, used.id)).collect();
    let mut levels = Vec::new();
    let mut error: f64 = 0.0;
    for level in 1..=options.count {
        let tolerance = first * GROWTH.powi(level as i32 - 1);
        let finer = current.clone();
        for (done, batch) in (0..).step_by(BATCH).zip(uses.chunks(BATCH)) {
            context.monitor.step("simplifying", done, uses.len() as u64)?;
            let results = parallel::map(batch, |used| {
                let to_beat = scene[finer[&used.id]].element_count();
                simplify(
                    &scene[used.id],
                    &Goal { tolerance: tolerance / used.scale, level, to_beat },
                )
            });
            for (used, (geometry, found)) in
                batch.iter().zip(results).filter_map(|(used, result)| Some((used, result?)))
            {
                error = error.max(found * used.scale);
                current.insert(used.id, scene.add_geometry(geometry));
            }
        }
        let coarser = |id| current.get(&id).copied().unwrap_or(id);
        for node in Vec::from_iter(scene.nodes().map(|(id, _)| id)) {
            let mut meshes = Vec::from_iter(scene[node].drawn_meshes().copied());
            if meshes.iter().any(|mesh| current.get(&mesh.geometry) != finer.get(&mesh.geometry)) {
                meshes
                    .iter_mut()
                    .for_each(|mesh| (mesh.geometry, mesh.level) = (coarser(mesh.geometry), level));
                scene[node].meshes.extend(meshes);
            }
        }
        levels.push(finish_level(scene, level, error, context)?);
    }
    Ok(levels)
}

/// Makes levels from the same model, meshed more and more coarsely by `mesh`, which is given the
/// number of each. That is better than simplifying where the exact shapes are known.
///
/// A node takes the meshes of the one with its path, if they have fewer triangles.
///
/// # Errors
/// As for [`add_levels`], or if `mesh` fails.
pub fn add_meshed_levels<E: From<scene_core::Error>>(
    scene: &mut Scene,
    count: u32,
    context: &mut Context,
    mut mesh: impl FnMut(u32, &mut Context) -> Result<Scene, E>,
) -> Result<Vec<Level>, E> {
    check(&LevelOptions::new(count))?;
    keep_finest(scene, context)?;
    let mut levels = Vec::new();
    let mut error: f64 = 0.0;
    for level in 1..=count {
        let coarser = mesh(level, context)?;
        coarser.check()?;
        error = error.max(adopt(scene, &coarser, level));
        levels.push(finish_level(scene, level, error, context)?);
    }
    Ok(levels)
}

fn check(options: &LevelOptions) -> Result<()> {
    if let Some(value) = options.tolerance.filter(|value| !(value.is_finite() && *value > 0.0)) {
        return Err(scene_core::Error::InvalidTolerance { name: "level of detail", value });
    } else if options.count > LevelOptions::MAX_COUNT {
        let problem =
            format!("{} are asked for, and {} is the most", options.count, LevelOptions::MAX_COUNT);
        return Err(scene_core::Error::Invalid { place: "levels of detail".into(), problem });
    }
    Ok(())
}

/// Leaves each node its finest meshes alone, as level 0.
fn keep_finest(scene: &mut Scene, context: &mut Context) -> Result<()> {
    scene.check()?;
    for id in Vec::from_iter(scene.nodes().map(|(id, _)| id)) {
        let finest = Vec::from_iter(scene[id].drawn_meshes().map(|mesh| mesh.with_level(0)));
        if finest.len() < scene[id].meshes.len() {
            context.report.record(codes::LEVELS_REPLACED, scene[id].label());
        }
        scene[id].meshes = finest;
    }
    scene.clear_level_errors();
    Ok(())
}

fn finish_level(scene: &mut Scene, level: u32, error: f64, context: &mut Context) -> Result<Level> {
    scene.check_limits(&context.limits)?;
    scene.set_level_error(level, error);
    let triangles =
        scene.nodes().map(|(_, node)| triangle_count(scene, node.meshes_at(level))).sum();
    let place = format_args!("level {level}: {triangles} triangles, within {error:.4} m");
    context.report.record(codes::LEVEL_ADDED, place);
    Ok(Level { level, error, triangles })
}

fn triangle_count<'m>(scene: &Scene, meshes: impl Iterator<Item = &'m Mesh>) -> u64 {
    meshes.map(|mesh| scene[mesh.geometry].triangles().len() as u64).sum()
}

/// A geometry of triangles that is drawn.
struct Use {
    id: GeometryId,
    /// The most that any of its places stretches it.
    scale: f64,
}

/// An upper bound of how much a transform lengthens any line, which is exact without shear.
fn stretch(transform: &Transform) -> f64 {
    let dot = |a: &[f64; 3], b: &[f64; 3]| (0..3).map(|axis| a[axis] * b[axis]).sum::<f64>();
    let row_sum = |axis| transform.axes.iter().map(|other| dot(axis, other).abs()).sum::<f64>();
    transform.axes.iter().map(row_sum).fold(0.0, f64::max).sqrt()
}

fn largest_uses(scene: &Scene) -> Vec<Use> {
    let mut scales = vec![0.0_f64; scene.geometries().len()];
    for ((_, node), world) in scene.nodes().zip(scene.world_transforms()) {
        for mesh in &node.meshes {
            let scale = &mut scales[mesh.geometry.index()];
            *scale = scale.max(stretch(&(world * mesh.transform)));
        }
    }
    let drawn = scene.geometries().zip(scales);
    let drawn =
        drawn.filter(|((_, geometry), scale)| *scale > 0.0 && !geometry.triangles().is_empty());
    drawn.map(|((id, _), scale)| Use { id, scale }).collect()
}

/// The size that half of the stored triangles belong to a smaller geometry than.
fn typical_size(scene: &Scene, uses: &[Use]) -> f64 {
    let mut sizes = parallel::map(uses, |used| {
        let size =
            scene[used.id].bounds(&Transform::IDENTITY).map_or(0.0, |bounds| bounds.diagonal());
        (size * used.scale, scene[used.id].element_count())
    });
    sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut to_pass = sizes.iter().map(|&(_, triangles)| triangles).sum::<usize>() / 2;
    let median = sizes.into_iter().find(|&(_, triangles)| {
        to_pass = to_pass.saturating_sub(triangles);
        to_pass == 0
    });
    median.map_or(0.0, |(size, _)| size)
}
