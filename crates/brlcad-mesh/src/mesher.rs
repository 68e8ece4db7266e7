//! Collecting the regions of trees, and meshing each distinct one once.

use std::cmp::Reverse;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use brlcad_v5::{BStr, Database, Instance, NoFiles, Resolver, Role};
use foldhash::HashMap;
use glam::DAffine3;

use crate::bounds::Bounds;
use crate::csg::{Compiler, Evaluator, NodeId, Outcome, affine, scale};
use crate::error::{Failure, contain, enforce};
use crate::{Error, Result, Shape, Tolerance, Warning, WarningKind, parallel};

/// The multiples of the segments at which regions are meshed until their volume is right.
const REFINEMENTS: [f64; 7] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, MOST_REFINEMENT];
const MOST_REFINEMENT: f64 = 8.0;

/// What to mesh, and how finely.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Options {
    /// How closely curved surfaces are followed.
    pub tolerance: Tolerance,
    /// Whether regions of air are meshed.
    pub air: bool,
    /// How to read terrain heights that lie in an array object. Releases of BRL-CAD disagree, so
    /// by default the order that gives the smoother terrain is taken.
    pub terrain_byte_order: Option<ByteOrder>,
}

/// The order of the two bytes of a height.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ByteOrder {
    /// As BRL-CAD reads arrays from release 7.44 on.
    BigEndian,
    /// As earlier releases read them on common machines.
    LittleEndian,
}

impl From<Tolerance> for Options {
    fn from(tolerance: Tolerance) -> Self {
        Self { tolerance, ..Self::default() }
    }
}

/// Stands for one [`Shape`] of a [`Mesher`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeId(usize);

impl ShapeId {
    /// The shape's position in what [`Mesher::finish`] returns.
    pub fn index(self) -> usize {
        self.0
    }
}

/// Meshes trees in two steps: add them, then [`finish`](Self::finish).
///
/// The [limits](Database::limits) of the database apply to all the trees together.
pub struct Mesher<'a> {
    database: &'a Database<'a>,
    compiler: Compiler<'a>,
    jobs: Vec<Job<'a>>,
    shapes: HashMap<NodeId, ShapeId>,
    /// Each region instance's tree and place, from which the extent of the model follows.
    placements: Vec<(NodeId, DAffine3)>,
    instances: u64,
    is_outline: bool,
}

struct Job<'a> {
    root: NodeId,
    name: &'a BStr,
    /// The most that an instance enlarges it.
    scale: f64,
    /// For a tree that is unbounded, and so is not shared, the place of its instance.
    to_world: Option<Box<DAffine3>>,
}

impl<'a> Mesher<'a> {
    /// A mesher that opens no outside files.
    pub fn new(database: &'a Database<'a>, options: &Options) -> Result<Self> {
        Self::with_files(database, options, &NoFiles)
    }

    /// A mesher that gets outside files, such as terrains and submodels, from `files`.
    pub fn with_files(
        database: &'a Database<'a>,
        options: &Options,
        files: &'a dyn Resolver,
    ) -> Result<Self> {
        options.tolerance.check()?;
        let compiler = Compiler::new(database, options.clone(), files);
        let (jobs, shapes, placements) = Default::default();
        Ok(Self { database, compiler, jobs, shapes, placements, instances: 0, is_outline: false })
    }

    /// Makes [`add_tree`](Self::add_tree) give no instance a shape, so that only the hierarchy is
    /// read, within the same limits and with the same warnings.
    #[must_use]
    pub fn without_shapes(self) -> Self {
        Self { is_outline: true, ..self }
    }

    /// Walks the tree under `top`, and calls `visit` with each instance in the order of
    /// [`Database::walk`]. Groups have no shape, and nor has air unless it was asked for.
    /// If `visit` breaks, the result is [`Error::Cancelled`].
    pub fn add_tree(
        &mut self,
        top: impl AsRef<[u8]>,
        mut visit: impl FnMut(&Instance<'a>, Option<ShapeId>) -> ControlFlow<()>,
    ) -> Result<()> {
        let limit = ("max_instances", self.database.limits().max_instances);
        let suspicious = self.instances + 10_000 + 4 * self.database.object_count() as u64;
        let mut walk = self.database.walk(&top)?;
        for instance in walk.by_ref() {
            let instance = instance?;
            self.instances += 1;
            enforce(self.instances, limit, "the number of instances")?;
            if self.instances == suspicious {
                // Find out whether the tree is too large before the caller stores it.
                self.database.walk(&top)?.try_for_each(|instance| instance.map(drop))?;
            }
            self.compiler.follow(&instance);
            let is_wanted = instance.air_code() == 0 || self.compiler.options().air;
            let has_shape = instance.role() != Role::Group && is_wanted && !self.is_outline;
            let shape = has_shape.then(|| self.add_region(&instance)).transpose()?;
            if visit(&instance, shape).is_break() {
                return Err(Error::Cancelled);
            }
        }
        for skipped in walk.warnings() {
            self.compiler.warn(WarningKind::BadMember, skipped.object.as_ref(), &skipped.message);
        }
        Ok(())
    }

    fn add_region(&mut self, instance: &Instance<'a>) -> Result<ShapeId> {
        let root = self.compiler.region(instance)?;
        let to_world = affine(&instance.matrix());
        self.placements.push((root, to_world));
        let new = ShapeId(self.jobs.len());
        let is_shared = !self.compiler.graph()[root].is_endless;
        let id = if is_shared { *self.shapes.entry(root).or_insert(new) } else { new };
        if id == new {
            let to_world = (!is_shared).then(|| to_world.into());
            self.jobs.push(Job { root, name: instance.object().name(), scale: 0.0, to_world });
        }
        self.jobs[id.0].scale = self.jobs[id.0].scale.max(scale(&to_world));
        Ok(id)
    }

    /// Meshes every shape, and returns what `convert` makes of each, with all warnings.
    ///
    /// `progress` is given the number of shapes that are done and their total, and can cancel.
    /// It is also called between booleans. Both functions are called from several threads.
    pub fn finish<T: Send>(
        self,
        convert: impl Fn(Shape) -> T + Sync,
        progress: impl Fn(u64, u64) -> ControlFlow<()> + Sync,
    ) -> Result<(Vec<T>, Vec<Warning>)> {
        let (jobs, done) = (self.jobs, AtomicU64::new(0));
        let report = || progress(done.load(Ordering::Relaxed), jobs.len() as u64);
        let tolerance = self.compiler.options().tolerance;
        let mut evaluator = Evaluator::new(self.compiler, &report);
        let roots = |indices: &[usize]| -> Vec<_> {
            indices.iter().map(|&i| (jobs[i].root, jobs[i].scale)).collect()
        };

        let everything = roots(&Vec::from_iter(0..jobs.len()));
        let model = extent(&mut evaluator, &everything, self.placements)?;
        let (mut copies, mut is_original) =
            (HashMap::<_, Vec<_>>::default(), vec![true; jobs.len()]);
        for found in evaluator.copies(&everything) {
            copies.entry(found.original).or_default().push((found.copy, found.motion));
            is_original[found.copy] = false;
        }
        let copies_of = |index: &usize| copies.get(index).map_or(&[][..], Vec::as_slice);

        let originals = (0..jobs.len()).filter(|&index| is_original[index]);
        let mut pending: Vec<_> = originals.map(|index| (index, 1.0)).collect();
        let mut volumes = vec![None; jobs.len()];
        let mut results: Vec<Option<T>> = jobs.iter().map(|_| None).collect();
        for factor in REFINEMENTS {
            let mut due: Vec<usize> =
                pending.extract_if(.., |job| job.1 <= factor).map(|job| job.0).collect();
            if due.is_empty() {
                continue;
            }
            // Copies too have their solids checked, and count against the limits.
            let followers = due.iter().flat_map(copies_of).map(|copy| copy.0);
            let all: Vec<usize> = due.iter().copied().chain(followers).collect();
            evaluator.prepare(&roots(&all), tolerance.resolved(model.diagonal(), factor))?;
            due.sort_by_key(|&index| Reverse(evaluator.triangles(jobs[index].root)));
            let accept = |index: usize, outcome| {
                let shape = jobs[index].accept(&evaluator, outcome);
                done.fetch_add(1, Ordering::Relaxed);
                evaluator.checkpoint().map(|()| (index, convert(shape)))
            };
            let outcomes = parallel::map(&due, |&index| {
                let outcome = jobs[index].run(&evaluator, model)?;
                let shortfall =
                    outcome.as_ref().and_then(|it| shortfall(it, volumes[index], &tolerance));
                if let Some((times, volume)) = shortfall.filter(|_| factor < MOST_REFINEMENT) {
                    return Ok(Err(((factor * times).min(MOST_REFINEMENT), volume)));
                }
                let follow = |&(copy, motion): &(usize, DAffine3)| match &outcome {
                    Some(outcome) => accept(copy, Some(outcome.moved(&motion))),
                    None => accept(copy, jobs[copy].run(&evaluator, model)?),
                };
                let followers: Vec<_> =
                    copies_of(&index).iter().map(follow).collect::<Result<_>>()?;
                Ok::<_, Error>(Ok((accept(index, outcome)?, followers)))
            });
            for (index, outcome) in due.into_iter().zip(outcomes) {
                match outcome? {
                    Ok((own, followers)) => {
                        for (index, converted) in followers.into_iter().chain([own]) {
                            results[index] = Some(converted);
                        }
                    }
                    Err((needed, volume)) => {
                        volumes[index] = Some(volume);
                        pending.push((index, needed));
                    }
                }
            }
        }
        Ok((results.into_iter().flatten().collect(), evaluator.into_warnings()))
    }
}

/// The box around everything in the model that is bounded.
fn extent(
    evaluator: &mut Evaluator<'_>,
    roots: &[(NodeId, f64)],
    placements: Vec<(NodeId, DAffine3)>,
) -> Result<Bounds> {
    evaluator.prepare(roots, Tolerance::ROUGH)?;
    let placed = placements.into_iter().map(|(root, to)| evaluator.bounds(root).transformed(&to));
    Ok(placed.filter(|bounds| !bounds.is_endless()).fold(Bounds::EMPTY, Bounds::union))
}

/// If a region's volume is not yet within the tolerance: how many times the segments it should
/// get next, and that volume. Creases mislead the estimate, so a volume that has hardly changed
/// since the `previous` try is taken as right.
fn shortfall(
    outcome: &Outcome,
    previous: Option<f64>,
    tolerance: &Tolerance,
) -> Option<(f64, f64)> {
    const LARGEST_STEP: f64 = 2.0;
    let share = tolerance.volume.filter(|_| outcome.missing_volume != 0.0)?;
    let volume = outcome.shape.solid.volume();
    let times = (outcome.missing_volume / volume / share).abs().sqrt();
    let has_settled = previous.is_some_and(|before| (volume - before).abs() < share * volume / 2.0);
    (times > 1.0 && !has_settled).then_some((times.min(LARGEST_STEP), volume))
}

impl Job<'_> {
    /// Gives `None` for a region that cannot be evaluated.
    fn run(&self, evaluator: &Evaluator<'_>, model: Bounds) -> Result<Option<Outcome>> {
        let model = self.to_world.as_ref().map_or(model, |to| model.transformed(&to.inverse()));
        match contain(|| evaluator.shape(self.root, model)) {
            Ok(outcome) => Ok(Some(outcome)),
            Err(Failure::Part(cause)) => {
                evaluator.warn(WarningKind::Failed, self.name, &cause);
                Ok(None)
            }
            Err(Failure::Fatal(error)) => Err(error),
        }
    }

    fn accept(&self, evaluator: &Evaluator<'_>, outcome: Option<Outcome>) -> Shape {
        let Some(Outcome { shape, is_clipped, .. }) = outcome else { return Shape::default() };
        if is_clipped {
            evaluator.warn(WarningKind::Clipped, self.name, "it was clipped to the model");
        } else if shape.is_empty() {
            evaluator.warn(WarningKind::Empty, self.name, "it comes out empty");
        }
        shape
    }
}

impl fmt::Debug for Mesher<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesher").field("shapes", &self.jobs.len()).finish_non_exhaustive()
    }
}
