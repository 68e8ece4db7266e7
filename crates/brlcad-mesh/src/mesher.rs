//! Collecting the regions of trees, and meshing each distinct one once.

use std::cmp::Reverse;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use brlcad_v5::{BStr, Database, Instance, NoFiles, Resolver, Role};
use foldhash::HashMap;
use glam::DAffine3;

use crate::bounds::Bounds;
use crate::csg::{Compiler, Evaluator, NodeId, affine};
use crate::error::{Failure, contain, enforce};
use crate::{Error, Result, Shape, Tolerance, Warning, WarningKind, parallel};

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
    /// The place of the first instance, which is the only one if the tree has a half-space.
    to_world: DAffine3,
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
            self.jobs.push(Job { root, name: instance.object().name(), to_world });
        }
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
        let evaluator = Evaluator::new(self.compiler, jobs.iter().map(|job| job.root), &report)?;
        let placed =
            self.placements.into_iter().map(|(root, to)| evaluator.bounds(root).transformed(&to));
        let model = placed.filter(|bounds| !bounds.is_endless()).fold(Bounds::EMPTY, Bounds::union);

        let mut order: Vec<usize> = (0..jobs.len()).collect();
        order.sort_by_key(|&index| Reverse(evaluator.triangles(jobs[index].root)));
        let results = parallel::map(&order, |&index| {
            let shape = jobs[index].run(&evaluator, model)?;
            done.fetch_add(1, Ordering::Relaxed);
            evaluator.checkpoint()?;
            Ok((index, convert(shape)))
        });
        let mut results: Vec<(usize, T)> = results.into_iter().collect::<Result<_>>()?;
        results.sort_unstable_by_key(|result| result.0);
        Ok((results.into_iter().map(|result| result.1).collect(), evaluator.into_warnings()))
    }
}

impl Job<'_> {
    fn run(&self, evaluator: &Evaluator<'_>, model: Bounds) -> Result<Shape> {
        let model = model.transformed(&self.to_world.inverse());
        let warn = |kind, message: &str| evaluator.warn(kind, self.name, message);
        match contain(|| evaluator.shape(self.root, model)) {
            Ok((shape, is_clipped)) => {
                if is_clipped {
                    warn(WarningKind::Clipped, "it is unbounded, and was clipped to the model");
                } else if shape.is_empty() {
                    warn(WarningKind::Empty, "nothing of it is left to draw");
                }
                Ok(shape)
            }
            Err(Failure::Part(cause)) => {
                warn(WarningKind::Failed, &cause);
                Ok(Shape::default())
            }
            Err(Failure::Fatal(error)) => Err(error),
        }
    }
}

impl fmt::Debug for Mesher<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesher").field("shapes", &self.jobs.len()).finish_non_exhaustive()
    }
}
