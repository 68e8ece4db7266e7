//! Collecting the distinct regions of trees.

use std::fmt;
use std::ops::ControlFlow;

use brlcad_v5::{Database, Instance, NoFiles, Resolver, Role, Walk};
use foldhash::HashMap;

use crate::bounds::Bounds;
use crate::csg::{Compiler, NodeId, affine, scale};
use crate::error::enforce;
use crate::jobs::{self, Job, Placements};
use crate::{Error, Options, Result, Shape, Warning, WarningKind, parallel};

/// So many instances are found on another thread, while those before them are compiled.
const WALKED_AHEAD: usize = 512;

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
///
/// ```
/// use std::ops::ControlFlow::Continue;
///
/// use brlcad_mesh::brlcad_v5::{Builder, solids::Arb8};
/// use brlcad_mesh::{Mesher, Options};
///
/// let mut builder = Builder::new();
/// builder.add("box.s", Arb8::cuboid([0.0; 3], [10.0; 3]))?;
/// let mut mesher = Mesher::new(builder.database(), &Options::default())?;
/// mesher.add_tree("box.s", |_instance, _shape| Continue(()))?;
/// let (counts, _warnings) = mesher.finish(|shape| shape.solid.triangles.len(), |_, _| Continue(()))?;
/// assert_eq!(counts, [12]);
/// # Ok::<(), brlcad_mesh::Error>(())
/// ```
pub struct Mesher<'a> {
    database: &'a Database<'a>,
    compiler: Compiler<'a>,
    jobs: Vec<Job<'a>>,
    shapes: HashMap<NodeId, ShapeId>,
    /// Of all instances of regions. The extent of the model follows from them.
    placements: Vec<Placements>,
    instances: u64,
    is_outline: bool,
}

impl<'a> Mesher<'a> {
    /// A mesher that opens no outside files.
    ///
    /// # Errors
    /// If a bound of the tolerance is not positive and finite.
    pub fn new(database: &'a Database<'a>, options: &Options) -> Result<Self> {
        Self::with_files(database, options, &NoFiles)
    }

    /// A mesher that gets outside files, such as terrains and submodels, from `files`.
    ///
    /// # Errors
    /// As for [`Mesher::new`].
    pub fn with_files(
        database: &'a Database<'a>,
        options: &Options,
        files: &'a dyn Resolver,
    ) -> Result<Self> {
        options.tolerance.check()?;
        let compiler = Compiler::new(database, options.clone(), files);
        Ok(Self {
            database,
            compiler,
            jobs: Vec::new(),
            shapes: HashMap::default(),
            placements: Vec::new(),
            instances: 0,
            is_outline: false,
        })
    }

    /// Makes [`add_tree`](Self::add_tree) give no instance a shape, so that only the hierarchy is
    /// read, within the same limits and with the same warnings.
    #[must_use]
    pub fn without_shapes(self) -> Self {
        Self { is_outline: true, ..self }
    }

    /// Walks the tree under `top`, and calls `visit` with each instance in the order of
    /// [`Database::walk`]. Groups have no shape, and nor have the regions that the options leave out.
    ///
    /// # Errors
    /// If there is no such object or a limit is passed, and [`Error::Cancelled`] if `visit` breaks.
    pub fn add_tree(
        &mut self,
        top: impl AsRef<[u8]>,
        mut visit: impl FnMut(&Instance<'a>, Option<ShapeId>) -> ControlFlow<()>,
    ) -> Result<()> {
        let limit = ("max_instances", self.database.limits().max_instances);
        let suspicious = self.instances + 10_000 + 4 * self.database.object_count() as u64;
        let top = top.as_ref();
        let mut walk = self.database.walk(top)?;
        let mut advance = || next_instances(&mut walk);
        let mut batch = advance();
        while !batch.is_empty() {
            let is_full = batch.len() == WALKED_AHEAD;
            let add_all = || {
                batch.into_iter().try_for_each(|instance| {
                    let instance = instance?;
                    self.instances += 1;
                    enforce(self.instances, limit, "the number of instances")?;
                    if self.instances == suspicious {
                        // Find out whether the tree is too large before the caller stores it.
                        self.database.walk(top)?.try_for_each(|instance| instance.map(drop))?;
                    }
                    let shape = self.add_instance(&instance)?;
                    if visit(&instance, shape).is_break() { Err(Error::Cancelled) } else { Ok(()) }
                })
            };
            let (next, outcome) = parallel::beside_if(is_full, &mut advance, add_all);
            batch = outcome.map(|()| next)?;
        }
        for skipped in walk.warnings() {
            self.compiler.warn(WarningKind::BadMember, skipped.object.as_ref(), &skipped.message);
        }
        Ok(())
    }

    fn add_instance(&mut self, instance: &Instance<'a>) -> Result<Option<ShapeId>> {
        self.compiler.follow(instance);
        let options = self.compiler.options();
        let is_wanted = (instance.air_code() == 0 || options.air)
            && (instance.is_drawn() || !options.only_drawn);
        let has_shape = instance.role() != Role::Group && is_wanted && !self.is_outline;
        has_shape.then(|| self.add_region(instance)).transpose()
    }

    fn add_region(&mut self, instance: &Instance<'a>) -> Result<ShapeId> {
        let root = self.compiler.region(instance)?;
        let to_world = affine(&instance.matrix());
        let new = ShapeId(self.jobs.len());
        let is_shared = !self.compiler.graph()[root].is_endless;
        let id = if is_shared { *self.shapes.entry(root).or_insert(new) } else { new };
        if id == new {
            let to_world = (!is_shared).then(|| to_world.into());
            self.jobs.push(Job {
                root,
                name: instance.object().name(),
                scale: 0.0,
                latest: usize::MAX,
                to_world,
            });
        }
        let job = &mut self.jobs[id.0];
        job.scale = job.scale.max(scale(&to_world));
        let (linear, translations) = (to_world.matrix3, Bounds::around([to_world.translation]));
        let is_alike = |latest: &&mut Placements| latest.linear == linear && to_world.is_finite();
        match self.placements.get_mut(job.latest).filter(is_alike) {
            Some(latest) => latest.translations = latest.translations.union(translations),
            None => {
                job.latest = if to_world.is_finite() { self.placements.len() } else { usize::MAX };
                self.placements.push(Placements { root, linear, translations });
            }
        }
        Ok(id)
    }

    /// Meshes every shape, and returns what `convert` makes of each, with all warnings.
    ///
    /// `progress` is given the number of shapes that are done and their total, and can cancel.
    /// It is also called between booleans. Both functions are called from several threads.
    ///
    /// # Errors
    /// If a limit is passed, and [`Error::Cancelled`] if `progress` breaks. A region that cannot be
    /// evaluated is only a warning.
    pub fn finish<T: Send>(
        self,
        convert: impl Fn(Shape) -> T + Sync,
        progress: impl Fn(u64, u64) -> ControlFlow<()> + Sync,
    ) -> Result<(Vec<T>, Vec<Warning>)> {
        jobs::run(self.compiler, &self.jobs, self.placements, convert, progress)
    }
}

/// Each instance may hold a shader and a group's expression of its own, so large ones end a batch.
fn next_instances<'a>(walk: &mut Walk<'a>) -> Vec<brlcad_v5::Result<Instance<'a>>> {
    const MOST_BYTES: usize = 1 << 17;
    let size = |instance: &Instance<'_>| {
        let body =
            if instance.role() == Role::Group { instance.object().body_bytes() } else { &[] };
        body.len() + instance.shader().map_or(0, |shader| shader.to_string().len())
    };
    let (mut batch, mut bytes) = (Vec::new(), 0);
    while batch.len() < WALKED_AHEAD
        && bytes < MOST_BYTES
        && let Some(next) = walk.next()
    {
        bytes += next.as_ref().map_or(0, size);
        batch.push(next);
    }
    batch
}

impl fmt::Debug for Mesher<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesher").field("shapes", &self.jobs.len()).finish_non_exhaustive()
    }
}
