//! Evaluating the graph.
//!
//! Every node is evaluated for a window, and need only be right inside it. So operands that miss
//! what they cut are never touched, and a half-space is just a box around the window.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use brlcad_v5::{BStr, Operator};
use foldhash::HashMap;
use glam::{DAffine3, DVec3, Vec3};

use super::Compiler;
use super::edits::Edit;
use super::graph::{Address, Graph, NodeId, Op};
use super::library::Library;
use super::part::{Part, Parts, Source};
use super::site::is_far;
use crate::bounds::Bounds;
use crate::box_tree::BoxTree;
use crate::error::{Attempt, enforce};
use crate::surface::{Surface, across};
use crate::{Error, Options, Result, Shape, Tolerance, Warning, WarningKind};

/// Subtrees up to this height are evaluated by plain recursion.
const SHALLOW: u32 = 24;

type Progress<'a> = dyn Fn() -> ControlFlow<()> + Sync + 'a;

pub(crate) struct Evaluator<'a> {
    pub(super) library: Library<'a>,
    pub(super) graph: Graph,
    pub(super) options: Options,
    pub(super) facts: Vec<Facts>,
    /// The places of the operands of each wide union that is evaluated more than once.
    pub(super) indexes: HashMap<NodeId, BoxTree>,
    pub(super) tolerance: Tolerance,
    /// Meshed primitives, and results that are needed more than once.
    pub(super) kept: Mutex<HashMap<NodeId, Parts>>,
    /// The shaded surfaces that have entered the kernel, by their tags.
    pub(super) tagged: Mutex<Vec<Arc<Source>>>,
    warnings: Mutex<BTreeSet<Warning>>,
    work: AtomicU64,
    made: AtomicU64,
    progress: &'a Progress<'a>,
}

/// What is known of a node before any boolean.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    pub(super) bounds: Bounds,
    /// Of all its primitives, once shared nodes are expanded.
    pub(super) triangles: u64,
    /// The same without its cutters, which may well lie elsewhere.
    pub(super) base_triangles: u64,
    /// Whether its result is worth keeping.
    pub(super) is_shared: bool,
}

pub(crate) struct Outcome {
    pub(crate) shape: Shape,
    pub(crate) is_clipped: bool,
    /// An estimate of how much more volume the true surfaces enclose.
    pub(crate) missing_volume: f64,
}

impl Outcome {
    /// The outcome of a [copy](Evaluator::copies), which has nothing but solids.
    pub(crate) fn moved(&self, motion: &DAffine3) -> Self {
        let mut solid = self.shape.solid.clone();
        for point in &mut solid.positions {
            *point = motion.transform_point3((*point).into()).into();
        }
        let turn = motion.matrix3.as_mat3();
        solid.normals.iter_mut().for_each(|normal| *normal = (turn * Vec3::from(*normal)).into());
        if turn.determinant() < 0.0 {
            solid.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        Self { shape: Shape { solid, ..Shape::default() }, ..*self }
    }
}

/// An operand that has been evaluated ahead of its turn.
type Ready = Option<(NodeId, Parts)>;

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Evaluator<'a> {
    /// An evaluator that has yet to be [prepared](Self::prepare).
    pub(crate) fn new(compiler: Compiler<'a>, progress: &'a Progress<'a>) -> Self {
        let Compiler { library, mut graph, options, warnings, .. } = compiler;
        graph.seal();
        Self {
            library,
            graph,
            options,
            facts: Vec::new(),
            indexes: HashMap::default(),
            tolerance: Tolerance::default(),
            kept: Mutex::default(),
            tagged: Mutex::default(),
            warnings: Mutex::new(warnings),
            work: AtomicU64::new(0),
            made: AtomicU64::new(0),
            progress,
        }
    }

    pub(crate) fn bounds(&self, id: NodeId) -> Bounds {
        self.facts[id.index()].bounds
    }

    pub(crate) fn triangles(&self, id: NodeId) -> u64 {
        self.facts[id.index()].triangles
    }

    pub(crate) fn warn(&self, kind: WarningKind, object: &BStr, message: &str) {
        lock(&self.warnings).insert(Warning::new(kind, object, message));
    }

    pub(super) fn remark(&self, address: Address, kind: WarningKind, message: &str) {
        self.warn(kind, self.library.object(address).name(), message);
    }

    pub(crate) fn into_warnings(self) -> Vec<Warning> {
        std::mem::take(&mut *lock(&self.warnings)).into_iter().collect()
    }

    pub(crate) fn checkpoint(&self) -> Result<()> {
        if (self.progress)().is_break() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(super) fn triangle_limit(&self) -> (&'static str, u64) {
        ("max_triangles", self.library.main.limits().max_triangles)
    }

    /// Counts work, in triangles handed to booleans, against the limit.
    pub(super) fn spend(&self, triangles: usize) -> Result<()> {
        let total = self.work.fetch_add(triangles as u64, Ordering::Relaxed) + triangles as u64;
        enforce(total, self.triangle_limit(), "the number of triangles that pass through booleans")
    }

    /// Counts the triangles of a shape against the limit, before it is put together.
    pub(crate) fn reserve(&self, triangles: usize) -> Result<()> {
        let total = self.made.fetch_add(triangles as u64, Ordering::Relaxed) + triangles as u64;
        enforce(total, self.triangle_limit(), "the number of triangles in the regions")
    }

    /// The tag by which a boolean's triangles lead back to a shaded surface.
    pub(super) fn tag(&self, source: &Arc<Source>) -> Option<i32> {
        let register = || {
            let mut tagged = lock(&self.tagged);
            tagged.push(source.clone());
            tagged.len() as i32 - 1
        };
        source.surface.is_shaded().then(|| *source.tag.get_or_init(register))
    }

    /// The shape of a region. If it is unbounded, it is clipped to about `model`.
    pub(crate) fn shape(&self, root: NodeId, model: Bounds) -> Attempt<Outcome> {
        let (parts, is_clipped) = match self.graph[root].is_endless {
            true => self.clipped(root, model)?,
            false => (self.bounded(root)?, false),
        };
        self.reserve(parts.parts.iter().map(Part::triangle_count).sum())?;
        let (shape, missing_volume) = self.output(parts);
        Ok(Outcome { shape, is_clipped, missing_volume })
    }

    /// The parts of a bounded node, merged before they are moved far out.
    fn bounded(&self, root: NodeId) -> Attempt<Parts> {
        match &self.graph[root].op {
            Op::Placed(inner, placement) if is_far(placement.translation) => {
                Ok(self.merge(self.solve(*inner, Bounds::EVERYTHING)?)?.placed(placement))
            }
            _ => self.merge(self.solve(root, Bounds::EVERYTHING)?),
        }
    }

    /// An endless node within bounds, and whether those cut anything off.
    fn clipped(&self, root: NodeId, model: Bounds) -> Attempt<(Parts, bool)> {
        let features = self.features(root);
        let within = |window: Bounds| {
            let cuboid = Parts::disjoint(vec![Part::whole(Surface::cuboid(window), None)]);
            self.intersect(self.solve(root, window)?, cuboid)
        };
        // Half-spaces can enclose a volume between them, which then lies well inside a vast box.
        let margin = 100.0 * features.diagonal().max(1.0);
        let whole = within(features.grown(2.0 * margin))?;
        if whole.bounds().union(features.grown(margin)) == features.grown(margin) {
            return Ok((whole, false));
        }
        let window = if model.is_empty() { features } else { model };
        let mut margin = if window.diagonal() > 0.0 { 0.1 * window.diagonal() } else { 1000.0 };
        for _ in 0..64 {
            let clipped = within(window.grown(margin))?;
            if !clipped.parts.is_empty() {
                return Ok((clipped, true));
            }
            margin *= 2.0;
        }
        Ok((whole, true))
    }

    /// A box around the bounded solids under an endless node, and a point of each of its planes.
    fn features(&self, root: NodeId) -> Bounds {
        let (mut features, mut pending) = (Bounds::EMPTY, vec![(root, DAffine3::IDENTITY)]);
        while let Some((id, to_root)) = pending.pop() {
            let mut add = |bounds: Bounds| features = features.union(bounds.transformed(&to_root));
            match &self.graph[id].op {
                _ if !self.graph[id].is_endless => add(self.bounds(id)),
                Op::Half(normal, distance) => add(Bounds::around([*normal * *distance])),
                Op::Placed(operand, placement) => pending.push((*operand, to_root * **placement)),
                op => pending.extend(op.operands().iter().map(|operand| (*operand, to_root))),
            }
        }
        features
    }

    /// Goes down the heaviest operands in a loop and recurses only into the others, each of which
    /// is at most half as heavy. So no tree can overflow the stack.
    pub(super) fn solve(&self, mut id: NodeId, mut window: Bounds) -> Attempt<Parts> {
        if self.graph[id].height <= SHALLOW {
            return self.step(id, self.narrowed(id, window), None);
        }
        let mut spine = Vec::new();
        loop {
            window = self.narrowed(id, window);
            spine.push((id, window));
            let node = &self.graph[id];
            if node.height <= SHALLOW || window.is_empty() || lock(&self.kept).contains_key(&id) {
                break;
            }
            if let Op::Placed(_, placement) = &node.op {
                window = window.transformed(&placement.inverse());
            }
            let heaviest =
                node.op.operands().iter().max_by_key(|operand| self.graph[**operand].weight);
            id = heaviest.copied().unwrap_or(NodeId::EMPTY);
        }
        let (mut below, mut run) = (None, Vec::new());
        for (id, window) in spine.into_iter().rev() {
            match below.map(|base| self.edit(id, base, window)).transpose()?.flatten() {
                Some(edit) => run.push(edit),
                None => {
                    let ready = below.zip(Some(self.edited(std::mem::take(&mut run))?));
                    run.push(Edit::Add(self.step(id, window, ready)?));
                }
            }
            below = Some(id);
        }
        self.edited(run)
    }

    /// The operands of a node, without those of a wide union that miss the window.
    pub(super) fn operands_near(&self, id: NodeId, window: Bounds) -> Result<Cow<'_, [NodeId]>> {
        let all = self.graph[id].op.operands();
        let near: Cow<'_, [NodeId]> = match self.indexes.get(&id) {
            Some(index) => index.meeting(&window).into_iter().map(|found| all[found]).collect(),
            None => all.into(),
        };
        self.spend(near.len())?;
        Ok(near)
    }

    pub(super) fn is_kept(&self, id: NodeId) -> bool {
        self.facts[id.index()].is_shared && !self.graph[id].is_endless
    }

    /// The window that a node is evaluated for. One that is kept must be right everywhere.
    fn narrowed(&self, id: NodeId, window: Bounds) -> Bounds {
        let bounds = self.bounds(id).padded();
        let common = window.intersection(bounds);
        if self.is_kept(id) && !common.is_empty() { bounds } else { common }
    }

    fn step(&self, id: NodeId, window: Bounds, mut ready: Ready) -> Attempt<Parts> {
        if window.is_empty() {
            return Ok(Parts::default());
        }
        if let Some(kept) = lock(&self.kept).get(&id) {
            return Ok(kept.clone());
        }
        let mut operand = |id: NodeId, window: Bounds| match ready.take_if(|ready| ready.0 == id) {
            Some((_, parts)) => Ok(parts),
            None => self.solve(id, window),
        };
        let parts = match &self.graph[id].op {
            Op::Empty => Parts::default(),
            Op::Primitive(address, matrix) => {
                self.primitive(*address, matrix.as_deref(), 1.0, &AtomicU64::new(0))?
            }
            Op::Half(normal, distance) => half_space(*normal, *distance, window),
            Op::Placed(inner, placement) => {
                operand(*inner, window.transformed(&placement.inverse()))?.placed(placement)
            }
            Op::Boolean(operator, _) => {
                self.combine(*operator, &self.operands_near(id, window)?, window, &mut operand)?
            }
        };
        self.spend(parts.parts.len() / 8)?;
        if self.is_kept(id) {
            // Two threads may both get here. Waiting instead could deadlock the thread pool.
            lock(&self.kept).insert(id, parts.clone());
        }
        Ok(parts)
    }

    fn combine(
        &self,
        operator: Operator,
        operands: &[NodeId],
        window: Bounds,
        operand: &mut dyn FnMut(NodeId, Bounds) -> Attempt<Parts>,
    ) -> Attempt<Parts> {
        let Some((&first, rest)) = operands.split_first() else { return Ok(Parts::default()) };
        let mut result = operand(first, window)?;
        let near = |parts: &Parts| parts.bounds().padded().intersection(window);
        let mut cutters = Vec::new();
        let base = if operator == Operator::Subtraction { near(&result) } else { window };
        for &next in rest {
            match operator {
                Operator::Union => result.unite(operand(next, window)?),
                Operator::Subtraction => cutters.append(&mut operand(next, base)?.parts),
                Operator::Intersection => {
                    let other = operand(next, near(&result))?;
                    result = self.intersect(result, other)?;
                }
                Operator::Xor => {
                    let (left, right) = (self.merge(result)?, self.merge(operand(next, window)?)?);
                    result = self.subtract(left.clone(), &right.parts)?;
                    result.unite(self.subtract(right, &left.parts)?);
                    result.may_overlap = false;
                }
            }
        }
        if cutters.is_empty() { Ok(result) } else { self.subtract(result, &cutters) }
    }
}

/// A box that is the half-space as far as `window` can tell.
fn half_space(normal: DVec3, distance: f64, window: Bounds) -> Parts {
    let (center, radius) = (window.center(), window.diagonal());
    let top = (distance - normal.dot(center)).min(radius);
    if top <= -radius || !top.is_finite() {
        return Parts::default();
    }
    let [x, y] = across(normal);
    let foot =
        center - normal * normal.dot(center) + normal * distance.min(normal.dot(center) + radius);
    let extent = Bounds {
        min: DVec3::new(-radius, -radius, -radius - top),
        max: DVec3::new(radius, radius, 0.0),
    };
    let cuboid = Surface::cuboid(extent).transformed(&DAffine3::from_cols(x, y, normal, foot));
    Parts::disjoint(vec![Part::whole(cuboid, None)])
}
