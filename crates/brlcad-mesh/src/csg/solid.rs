//! Solids that booleans apply to: polyhedra while those can decide them, and else the kernel's.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec3};

use super::kernel::Manifold;
use super::part::Source;
use crate::Result;
use crate::bounds::{Bounds, furthest};
use crate::error::Attempt;
use crate::polyhedron::{Operation, Polyhedron, Triangles};

/// A solid that took more steps in a row goes to the kernel, so that recipes cannot overflow the stack.
const MOST_STEPS: u32 = 256;

/// Is told of the triangles that are about to pass through a boolean, and may refuse them.
pub(super) type Meter<'a> = &'a dyn Fn(usize) -> Result<()>;

pub(super) enum Solid {
    Local(Polyhedron, Arc<Recipe>),
    General(Box<Manifold>),
}

/// How a polyhedron was made. The kernel relies on exact coincidences, which nudges have undone, so
/// it starts again from the primitives.
pub(super) struct Recipe {
    step: Step,
    depth: u32,
    /// The kernel's solid, kept for the other booleans that share this one.
    general: OnceLock<Box<Manifold>>,
}

enum Step {
    Surface(Arc<Source>, DAffine3, Option<i32>),
    Transformed(Arc<Recipe>, DAffine3),
    Composed(Vec<Arc<Recipe>>),
    Boolean([Arc<Recipe>; 2], Operation),
}

impl Recipe {
    fn new(step: Step) -> Arc<Self> {
        let inputs = match &step {
            Step::Surface(..) => &[],
            Step::Transformed(inner, _) => std::slice::from_ref(inner),
            Step::Composed(inputs) => &inputs[..],
            Step::Boolean(inputs, _) => inputs,
        };
        let depth = inputs.iter().map(|input| input.depth + 1).max().unwrap_or(0);
        Arc::new(Self { step, depth, general: OnceLock::new() })
    }

    fn kept(&self, meter: Meter<'_>) -> Attempt<&Manifold> {
        if let Some(general) = self.general.get() {
            return Ok(general.as_ref());
        }
        // Two threads may both get here. Waiting instead could deadlock the thread pool.
        let general = self.work_out(meter)?;
        Ok(self.general.get_or_init(|| general).as_ref())
    }

    fn follow(self: &Arc<Self>, meter: Meter<'_>) -> Attempt<Box<Manifold>> {
        if Arc::strong_count(self) > 1 || self.general.get().is_some() {
            return Ok(Box::new(self.kept(meter)?.clone()));
        }
        self.work_out(meter)
    }

    fn work_out(&self, meter: Meter<'_>) -> Attempt<Box<Manifold>> {
        Ok(match &self.step {
            Step::Surface(source, placement, tag) => {
                Manifold::new(&source.surface, placement, *tag)?.into()
            }
            Step::Transformed(inner, affine) => inner.follow(meter)?.transformed(affine).into(),
            Step::Composed(inputs) => {
                let solids = inputs.iter().map(|input| input.follow(meter));
                let solids = solids.collect::<Attempt<Vec<_>>>()?;
                Manifold::compose(&solids.iter().map(Box::as_ref).collect::<Vec<_>>()).into()
            }
            Step::Boolean([left, right], operation) => {
                let (left, right) = (left.follow(meter)?, right.follow(meter)?);
                meter(left.triangle_count() + right.triangle_count())?;
                match (left.boolean(&right, *operation)?, operation) {
                    (Some(result), _) => result.into(),
                    (None, Operation::Union) => Manifold::compose(&[&left, &right]).into(),
                    (None, Operation::Intersection) => Manifold::compose(&[]).into(),
                    (None, Operation::Subtraction) => left,
                }
            }
        })
    }
}

impl Solid {
    /// Places a closed surface. `tag` comes back with the triangles if it is shaded.
    pub(super) fn new(
        source: &Arc<Source>,
        placement: &DAffine3,
        tag: Option<i32>,
    ) -> Attempt<Self> {
        let Some(mut local) = Polyhedron::new(&source.surface, tag) else {
            return Ok(Self::General(Manifold::new(&source.surface, placement, tag)?.into()));
        };
        if *placement != DAffine3::IDENTITY {
            local = local.transformed(placement);
        }
        Ok(Self::Local(local, Recipe::new(Step::Surface(source.clone(), *placement, tag))))
    }

    /// Joins solids that do not overlap.
    pub(super) fn compose(solids: &[Arc<Self>], meter: Meter<'_>) -> Attempt<Self> {
        let locals: Option<(Vec<_>, Vec<_>)> = solids.iter().map(|solid| solid.local()).collect();
        if let Some((locals, recipes)) = locals {
            return Ok(Self::Local(
                Polyhedron::compose(&locals),
                Recipe::new(Step::Composed(recipes)),
            ));
        }
        let solids =
            solids.iter().map(|solid| solid.general(meter)).collect::<Attempt<Vec<_>>>()?;
        Ok(Self::General(Manifold::compose(&solids).into()))
    }

    pub(super) fn transformed(&self, affine: &DAffine3) -> Self {
        match self {
            Self::Local(local, recipe) => {
                let recipe = Recipe::new(Step::Transformed(recipe.clone(), *affine));
                Self::Local(local.transformed(affine), recipe)
            }
            Self::General(general) => Self::General(general.transformed(affine).into()),
        }
    }

    /// The result, or `None` if neither solid reaches into the other.
    pub(super) fn boolean(
        &self,
        other: &Self,
        operation: Operation,
        meter: Meter<'_>,
    ) -> Attempt<Option<Self>> {
        meter(self.triangle_count() + other.triangle_count())?;
        if let Some(((left, first), (right, second))) = self.local().zip(other.local())
            && let Ok(result) = left.boolean(right, operation)
        {
            let recipe = Recipe::new(Step::Boolean([first, second], operation));
            return Ok(result.map(|result| Self::Local(result, recipe)));
        }
        let result = self.general(meter)?.boolean(other.general(meter)?, operation)?;
        Ok(result.map(|result| Self::General(result.into())))
    }

    fn local(&self) -> Option<(&Polyhedron, Arc<Recipe>)> {
        match self {
            Self::Local(local, recipe) if recipe.depth < MOST_STEPS => {
                Some((local, recipe.clone()))
            }
            _ => None,
        }
    }

    fn general(&self, meter: Meter<'_>) -> Attempt<&Manifold> {
        match self {
            Self::Local(_, recipe) => recipe.kept(meter),
            Self::General(general) => Ok(general),
        }
    }

    pub(super) fn triangle_count(&self) -> usize {
        match self {
            Self::Local(local, _) => local.triangle_count(),
            Self::General(general) => general.triangle_count(),
        }
    }

    /// The box around it, once it is placed.
    pub(super) fn bounds(&self, placement: &DAffine3) -> Bounds {
        let place = |point: DVec3| placement.transform_point3(point);
        match self {
            Self::Local(local, _) if *placement == DAffine3::IDENTITY => local.bounds(),
            Self::Local(local, _) => Bounds::around(local.points().iter().copied().map(place)),
            Self::General(general) => Bounds::around(general.positions().map(place)),
        }
    }

    pub(super) fn furthest(&self, direction: DVec3) -> DVec3 {
        match self {
            Self::Local(local, _) => furthest(local.points(), |point| *point, direction),
            Self::General(general) => general.furthest(direction),
        }
    }

    pub(super) fn triangles(&self) -> Triangles {
        match self {
            Self::Local(local, _) => local.triangles(),
            Self::General(general) => general.triangles(),
        }
    }
}
