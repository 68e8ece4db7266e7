//! Representation items to triangles and lines, in metres with Z up.
//!
//! The engine meshes the free-form items and gives the standard steel sections. What it does in
//! single precision, at one fixed fineness or under environment variables is done here: facets,
//! arcs, simple sweeps and booleans.

mod booleans;
mod clip;
mod curves;
mod engine;
mod faces;
mod frames;
mod items;
mod paths;
mod profiles;
mod repair;
mod surface;
mod sweeps;

use std::borrow::Cow;
use std::f64::consts::TAU;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use booleans::Cutter;
pub(crate) use frames::Placements;
use glam::DAffine3;
use ifc_lite_core::EntityDecoder;
use scene_core::{Code, Context, Limits, Monitor, Quality, Tolerance};
pub(crate) use surface::Surface;

use crate::read::styles::{Paint, Styles};
use crate::read::units::Scales;
use crate::step::{Entity, Model, Param};

/// Points and faces that are closer than this, in metres, are meant to coincide. Exporters round
/// directions to six digits, which is this much over the length of a building's wall.
const COINCIDENT: f64 = 5e-5;
/// Levels of items, curves and profiles within each other. Real files have a handful.
const MAX_NESTING: usize = 48;
/// Steps between two looks at the limits and at cancellation.
const STEPS_A_LOOK: u64 = 4096;
/// Steps that a file may take for each of its bytes, whatever the limit on items says.
const STEPS_A_BYTE: u64 = 4;
/// The most segments in a whole circle, however large it is.
const MAX_SEGMENTS: f64 = 8192.0;

/// Why a shape was not made.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// This item alone is lost.
    Item(Cow<'static, str>),
    /// The whole conversion ends.
    Stop(scene_core::Error),
}

pub(crate) type Attempt<T> = Result<T, Failure>;

impl From<&'static str> for Failure {
    fn from(cause: &'static str) -> Self {
        Self::Item(cause.into())
    }
}

impl From<scene_core::Error> for Failure {
    fn from(error: scene_core::Error) -> Self {
        Self::Stop(error)
    }
}

impl Failure {
    fn unsupported(entity: Entity<'_>) -> Self {
        Self::Item(format!("{} is not supported there", entity.class().category).into())
    }
}

/// Something to report of a product.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Remark {
    pub(crate) code: Code,
    pub(crate) cause: Cow<'static, str>,
    /// The number of the entity at fault.
    pub(crate) at: u32,
}

/// A part of an item that has one look.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) surface: Surface,
    /// From the surface's frame to the representation's.
    pub(crate) frame: DAffine3,
    pub(crate) paint: Option<Paint>,
}

impl From<Surface> for Piece {
    fn from(surface: Surface) -> Self {
        Self { surface, frame: DAffine3::IDENTITY, paint: None }
    }
}

/// What all threads share while they mesh one model.
pub(crate) struct Workshop<'m> {
    pub(crate) model: &'m Model<'m>,
    pub(crate) styles: Styles,
    scales: Scales,
    tolerance: Tolerance,
    limits: Limits,
    monitor: Monitor,
    steps: AtomicU64,
    triangles: AtomicU64,
    instances: AtomicU64,
    /// A decoder learns some facts by reading the whole file, so it is used again.
    decoders: Mutex<Vec<EntityDecoder<'m>>>,
}

impl<'m> Workshop<'m> {
    pub(crate) fn new(
        model: &'m Model<'m>,
        styles: Styles,
        scales: Scales,
        tolerance: Tolerance,
        context: &Context,
    ) -> Self {
        Self {
            model,
            styles,
            scales,
            tolerance,
            limits: context.limits,
            monitor: context.monitor.clone(),
            steps: AtomicU64::new(0),
            triangles: AtomicU64::new(0),
            instances: AtomicU64::new(0),
            decoders: Mutex::default(),
        }
    }

    /// Counts uses of shapes that are about to be made.
    pub(crate) fn count_instances(&self, count: usize) -> scene_core::Result<()> {
        let total = self.instances.fetch_add(count as u64, Ordering::Relaxed) + count as u64;
        self.limits.check_instances(total, "the number of parts in all shapes")
    }

    /// Does one job, and gives what there is to report of it.
    pub(crate) fn run<T>(
        &self,
        job: impl FnOnce(&mut Mesher<'_, 'm>) -> Attempt<T>,
    ) -> (Attempt<T>, Vec<Remark>) {
        let mut mesher = Mesher {
            shop: self,
            path: Vec::new(),
            unpaid: 0,
            is_curved: false,
            remarks: Vec::new(),
        };
        let outcome = mesher.guarded(job);
        (mesher.pay().and(outcome), mesher.remarks)
    }
}

/// One thread's job.
pub(crate) struct Mesher<'w, 'm> {
    pub(crate) shop: &'w Workshop<'m>,
    /// The positions of the entities whose parts are being worked on.
    path: Vec<u32>,
    /// Steps that the workshop has not been told of.
    unpaid: u64,
    /// Whether a curve has been divided for the item in hand.
    is_curved: bool,
    remarks: Vec<Remark>,
}

impl<'m> Mesher<'_, 'm> {
    /// Counts work. Entities that are shared count at each use, so a small file cannot keep us busy.
    pub(crate) fn spend(&mut self, steps: usize) -> Attempt<()> {
        self.unpaid += steps as u64;
        if self.unpaid < STEPS_A_LOOK { Ok(()) } else { self.pay() }
    }

    fn pay(&mut self) -> Attempt<()> {
        let steps = std::mem::take(&mut self.unpaid);
        let total = self.shop.steps.fetch_add(steps, Ordering::Relaxed) + steps;
        let beyond = total.saturating_sub(STEPS_A_BYTE * self.shop.model.text.len() as u64);
        self.shop.limits.check_items(beyond, "the number of points and parts in all shapes")?;
        if self.shop.monitor.is_cancelled() {
            return Err(scene_core::Error::Cancelled.into());
        }
        Ok(())
    }

    /// Counts triangles that are about to be made.
    fn spend_triangles(&mut self, count: usize) -> Attempt<()> {
        let total = self.shop.triangles.fetch_add(count as u64, Ordering::Relaxed) + count as u64;
        Ok(self.shop.limits.check_triangles(total, "the number of triangles")?)
    }

    /// Works on the parts of an entity.
    pub(crate) fn within<T>(
        &mut self,
        entity: Entity<'_>,
        work: impl FnOnce(&mut Self) -> Attempt<T>,
    ) -> Attempt<T> {
        if self.path.contains(&entity.position) {
            return Err("an entity of its shape contains itself".into());
        } else if self.path.len() == MAX_NESTING {
            return Err("the entities of its shape are nested too deeply".into());
        }
        self.path.push(entity.position);
        let outcome = self.guarded(work);
        self.path.pop();
        outcome
    }

    /// A panic of the engine or the kernel costs only this much of the work.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self)));
        outcome.unwrap_or_else(|_| Err("the geometry engine broke down on it".into()))
    }

    /// Turns the failure of a part into a remark, so that the rest goes on.
    pub(crate) fn tolerate<T>(
        &mut self,
        attempt: Attempt<T>,
        code: Code,
        at: u32,
    ) -> Attempt<Option<T>> {
        match attempt {
            Err(Failure::Item(cause)) => {
                self.remark(code, cause, at);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    pub(crate) fn remark(&mut self, code: Code, cause: impl Into<Cow<'static, str>>, at: u32) {
        let remark = Remark { code, cause: cause.into(), at };
        if self.remarks.last() != Some(&remark) {
            self.remarks.push(remark);
        }
    }

    /// The entity that a parameter must name.
    pub(crate) fn entity(&mut self, param: Param<'_>) -> Attempt<Entity<'m>> {
        /// Parsing so many bytes of a record is one step.
        const BYTES_A_STEP: usize = 32;
        let id = param.reference().ok_or("an entity of its shape lacks a reference")?;
        let entity = self.shop.model.entity(id).ok_or("it refers to an entity that is missing")?;
        self.spend(1 + entity.span().len() / BYTES_A_STEP)?;
        Ok(entity)
    }

    /// A length that must be given, in metres.
    fn length(&self, param: Param<'_>) -> Attempt<f64> {
        Ok(param.number().ok_or("a size of its shape is missing")? * self.shop.scales.length)
    }

    /// The segments of an arc of `sweep` radians.
    fn segments(&mut self, radius: f64, sweep: f64) -> Attempt<usize> {
        let Tolerance { quality, angle, chord, relative_chord, .. } = self.shop.tolerance;
        // A circle of 12, 24 and 64 segments lacks 4.5, 1.1 and 0.2 % of its area.
        let (per_circle, preset_chord) = match quality {
            Quality::Draft => (12.0, 0.05),
            Quality::Fine => (64.0, 0.001),
            _ => (24.0, 0.005),
        };
        let diameter = 2.0 * radius.abs();
        let relative = relative_chord.map_or(f64::INFINITY, |share| share * diameter);
        let sag = chord.unwrap_or(preset_chord).min(relative);
        let by_chord = 4.0 * (sag / diameter).min(1.0).sqrt().asin();
        let step = angle.unwrap_or(TAU / per_circle).min(by_chord).max(TAU / MAX_SEGMENTS);
        // The margin keeps a rounded right angle from getting a segment more. A multiple of four
        // in the circle puts a vertex at each extreme.
        let count = |share: f64| (share - 1e-6).ceil().max(1.0);
        let in_circle = 4.0 * count(TAU / 4.0 / step);
        let segments = count(in_circle * sweep.abs().min(TAU) / TAU) as usize;
        self.is_curved = true;
        self.spend(segments).map(|()| segments)
    }
}
