//! Meshing regions on all cores, in rounds of growing fineness.

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use brlcad_v5::BStr;
use foldhash::HashMap;
use glam::{DAffine3, DMat3};

use crate::bounds::Bounds;
use crate::csg::{Compiler, Evaluator, NodeId, Outcome};
use crate::error::{Failure, contain};
use crate::{Result, Shape, Tolerance, Warning, WarningKind, parallel};

/// The multiples of the segments at which regions are meshed until their volume is right.
const REFINEMENTS: [f64; 7] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, MOST_REFINEMENT];
const MOST_REFINEMENT: f64 = 8.0;

/// A distinct region.
pub(crate) struct Job<'a> {
    pub(crate) root: NodeId,
    pub(crate) name: &'a BStr,
    /// The most that an instance enlarges it.
    pub(crate) scale: f64,
    /// Which of all [`Placements`] holds its latest instance.
    pub(crate) latest: usize,
    /// For a tree that is unbounded, and so is not shared, the place of its instance.
    pub(crate) to_world: Option<Box<DAffine3>>,
}

/// Instances of one tree that differ only in where they are moved to.
pub(crate) struct Placements {
    pub(crate) root: NodeId,
    pub(crate) linear: DMat3,
    pub(crate) translations: Bounds,
}

/// A job that is still to be done.
struct Pending {
    index: usize,
    /// The multiple of the segments that it needs.
    factor: f64,
    /// What it came to with fewer.
    volume: Option<f64>,
    /// The jobs that are this one under a motion.
    copies: Vec<(usize, DAffine3)>,
}

enum Verdict<T> {
    /// The converted shapes of a job and its copies, each with its index.
    Done(Vec<(usize, T)>),
    Again {
        factor: f64,
        volume: f64,
    },
}

/// What `convert` makes of each job's shape. `placements` are those of all instances.
pub(crate) fn run<T: Send>(
    compiler: Compiler<'_>,
    jobs: &[Job<'_>],
    placements: Vec<Placements>,
    convert: impl Fn(Shape) -> T + Sync,
    progress: impl Fn(u64, u64) -> ControlFlow<()> + Sync,
) -> Result<(Vec<T>, Vec<Warning>)> {
    let (done, tolerance) = (AtomicU64::new(0), compiler.options().tolerance);
    let report = || progress(done.load(Ordering::Relaxed), jobs.len() as u64);
    let mut evaluator = Evaluator::new(compiler, &report);
    let roots: Vec<_> = jobs.iter().map(|job| (job.root, job.scale)).collect();
    let model = extent(&mut evaluator, &roots, placements)?;
    let mut pending = originals(&evaluator, &roots);
    let mut results: Vec<Option<T>> = jobs.iter().map(|_| None).collect();
    for factor in REFINEMENTS {
        let mut due: Vec<_> = pending.extract_if(.., |job| job.factor <= factor).collect();
        if due.is_empty() {
            continue;
        }
        // Copies too have their solids checked, and count against the limits.
        let all: Vec<_> = due.iter().flat_map(Pending::indices).map(|index| roots[index]).collect();
        evaluator.prepare(&all, tolerance.resolved(model.diagonal(), factor))?;
        due.sort_by_key(|job| Reverse(evaluator.triangles(jobs[job.index].root)));
        let accept = |index: usize, outcome| {
            let shape = jobs[index].accept(&evaluator, outcome);
            done.fetch_add(1, Ordering::Relaxed);
            evaluator.checkpoint().map(|()| (index, convert(shape)))
        };
        let verdicts = parallel::map(&due, |job| -> Result<Verdict<T>> {
            let outcome = jobs[job.index].run(&evaluator, model)?;
            let shortfall = outcome.as_ref().and_then(|it| shortfall(it, job.volume, &tolerance));
            if let Some((times, volume)) = shortfall.filter(|_| factor < MOST_REFINEMENT) {
                return Ok(Verdict::Again {
                    factor: (factor * times).min(MOST_REFINEMENT),
                    volume,
                });
            }
            let mut shapes = Vec::with_capacity(job.copies.len() + 1);
            for (copy, motion) in &job.copies {
                shapes.push(match &outcome {
                    Some(outcome) => {
                        evaluator.reserve(outcome.shape.solid.triangles.len())?;
                        accept(*copy, Some(outcome.moved(motion)))?
                    }
                    None => accept(*copy, jobs[*copy].run(&evaluator, model)?)?,
                });
            }
            shapes.push(accept(job.index, outcome)?);
            Ok(Verdict::Done(shapes))
        });
        for (job, verdict) in due.into_iter().zip(verdicts) {
            match verdict? {
                Verdict::Done(shapes) => {
                    shapes.into_iter().for_each(|(index, shape)| results[index] = Some(shape));
                }
                Verdict::Again { factor, volume } => {
                    pending.push(Pending { factor, volume: Some(volume), ..job });
                }
            }
        }
    }
    Ok((results.into_iter().flatten().collect(), evaluator.into_warnings()))
}

/// The jobs that are no copy of another.
fn originals(evaluator: &Evaluator<'_>, roots: &[(NodeId, f64)]) -> Vec<Pending> {
    let (mut copies, mut is_copy) = (HashMap::<_, Vec<_>>::default(), vec![false; roots.len()]);
    for found in evaluator.copies(roots) {
        copies.entry(found.original).or_default().push((found.copy, found.motion));
        is_copy[found.copy] = true;
    }
    let pending = |index| {
        let copies = copies.remove(&index).unwrap_or_default();
        Pending { index, factor: 1.0, volume: None, copies }
    };
    (0..roots.len()).filter(|&index| !is_copy[index]).map(pending).collect()
}

impl Pending {
    fn indices(&self) -> impl Iterator<Item = usize> {
        self.copies.iter().map(|copy| copy.0).chain([self.index])
    }
}

/// The box around everything in the model that is bounded.
fn extent(
    evaluator: &mut Evaluator<'_>,
    roots: &[(NodeId, f64)],
    placements: Vec<Placements>,
) -> Result<Bounds> {
    evaluator.prepare(roots, Tolerance::ROUGH)?;
    let placed = placements.into_iter().flat_map(|Placements { root, linear, translations }| {
        let (bounds, place) = (evaluator.bounds(root), DAffine3::from_mat3_translation);
        [translations.min, translations.max].map(|to| bounds.transformed(&place(linear, to)))
    });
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
