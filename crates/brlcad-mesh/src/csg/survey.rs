//! Meshing the primitives, and learning from them the size and place of every node.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use brlcad_v5::{Body, Kind, Matrix, Operator};
use glam::{DAffine3, DVec3};

use super::evaluate::{Evaluator, Facts, lock};
use super::graph::{Address, NodeId, Op};
use super::part::{Part, Parts};
use super::placement::{affine, scale};
use crate::bounds::Bounds;
use crate::box_tree::BoxTree;
use crate::error::{Attempt, Failure, contain, enforce};
use crate::primitives::Workshop;
use crate::{Result, Tolerance, WarningKind, parallel};

/// The square of a larger coordinate would overflow single precision.
const MOST_REACH: f64 = 1e19;
const NOTHING: Facts = Facts::of_primitive(Bounds::EMPTY, 0);
/// A union with more operands is searched through an index.
const WIDE: usize = 12;

impl Facts {
    const fn of_primitive(bounds: Bounds, triangles: u64) -> Self {
        Self { bounds, triangles, base_triangles: triangles, is_shared: false }
    }
}

impl Evaluator<'_> {
    /// Gets ready to evaluate `roots`, each of which the model enlarges by the factor beside it.
    /// Only curved primitives are meshed anew when this is called again.
    pub(crate) fn prepare(&mut self, roots: &[(NodeId, f64)], tolerance: Tolerance) -> Result<()> {
        self.tolerance = tolerance;

        lock(&self.kept).retain(|id, _| self.is_faceted(*id));

        let visits = self.count_visits(roots.iter().map(|root| root.0));
        self.measure_primitives(&visits, &self.scales(roots))?;
        self.propagate(&visits);
        self.index_unions(&visits);
        let sizes = roots.iter().map(|root| self.facts[root.0.index()].base_triangles);
        let triangles = sizes.fold(0, u64::saturating_add);
        enforce(triangles, self.triangle_limit(), "the number of triangles in the regions' solids")
    }

    /// Whether a node is a primitive whose mesh is the same at any tolerance.
    fn is_faceted(&self, id: NodeId) -> bool {
        matches!(self.graph[id].op, Op::Primitive(address, _) if is_faceted(self.library.object(address).kind()))
    }

    /// What goes wrong in the rough meshes that only measure the model is of no interest.
    fn remark_on_primitive(&self, address: Address, kind: WarningKind, message: &str) {
        if self.tolerance != Tolerance::ROUGH || is_faceted(self.library.object(address).kind()) {
            self.remark(address, kind, message);
        }
    }

    /// The most that the model enlarges each node.
    fn scales(&self, roots: &[(NodeId, f64)]) -> Vec<f64> {
        let mut scales = vec![0.0f64; self.graph.nodes().len()];
        roots
            .iter()
            .for_each(|(root, scale)| scales[root.index()] = scales[root.index()].max(*scale));
        for (id, node) in self.graph.nodes().rev() {
            let step = if let Op::Placed(_, placement) = &node.op { scale(placement) } else { 1.0 };
            for operand in node.op.operands() {
                scales[operand.index()] = scales[operand.index()].max(step * scales[id.index()]);
            }
        }
        scales
    }

    fn measure_primitives(&mut self, visits: &[u8], scales: &[f64]) -> Result<()> {
        let is_first = self.facts.is_empty();
        self.facts.resize(visits.len(), NOTHING);
        let is_due = |id: &NodeId| {
            matches!(self.graph[*id].op, Op::Primitive(..))
                && visits[id.index()] > 0
                && (is_first || !self.is_faceted(*id))
        };
        let due: Vec<NodeId> = self.graph.nodes().map(|(id, _)| id).filter(is_due).collect();
        let reserved = AtomicU64::new(0);
        let measured = parallel::map(&due, |&id| self.measure(id, scales[id.index()], &reserved));
        for (id, facts) in due.into_iter().zip(measured) {
            self.facts[id.index()] = facts?;
        }
        Ok(())
    }

    fn propagate(&mut self, visits: &[u8]) {
        let facts = &mut self.facts;
        for (id, node) in self.graph.nodes() {
            let operands = node.op.operands().iter().map(|operand| facts[operand.index()]);
            let triangles =
                operands.clone().fold(0u64, |sum, facts| sum.saturating_add(facts.triangles));
            let mut sizes = operands.clone().map(|facts| facts.base_triangles);
            let base_triangles = match &node.op {
                Op::Boolean(Operator::Subtraction, _) => sizes.next(),
                Op::Boolean(Operator::Intersection, _) => sizes.min(),
                _ => sizes.reduce(u64::saturating_add),
            };
            let mut boxes = operands.map(|facts| facts.bounds);
            let bounds = match &node.op {
                Op::Empty | Op::Primitive(..) => continue,
                Op::Half(..) => Some(Bounds::EVERYTHING),
                Op::Placed(_, placement) => {
                    boxes.next().map(|bounds| bounds.transformed(placement))
                }
                Op::Boolean(Operator::Subtraction, _) => boxes.next(),
                Op::Boolean(Operator::Intersection, _) => boxes.reduce(Bounds::intersection),
                Op::Boolean(..) => boxes.reduce(Bounds::union),
            };
            let is_shared = visits[id.index()] > 1 && is_work(&node.op);
            facts[id.index()] = Facts {
                bounds: bounds.unwrap_or(Bounds::EMPTY),
                triangles,
                base_triangles: base_triangles.unwrap_or(0),
                is_shared,
            };
        }
    }

    fn index_unions(&mut self, visits: &[u8]) {
        let unions = self.graph.nodes().filter_map(|(id, node)| match &node.op {
            Op::Boolean(Operator::Union, operands)
                if operands.len() > WIDE && visits[id.index()] > 1 =>
            {
                let boxes = operands.iter().map(|&operand| self.bounds(operand).padded());
                Some((id, BoxTree::new(boxes.enumerate())))
            }
            _ => None,
        });
        self.indexes = unions.collect();
    }

    /// How often each node is evaluated, up to 2, given that results of real work are kept.
    fn count_visits(&self, roots: impl Iterator<Item = NodeId>) -> Vec<u8> {
        let mut visits = vec![0u8; self.graph.nodes().len()];
        roots.for_each(|root| visits[root.index()] = (visits[root.index()] + 1).min(2));
        for (id, node) in self.graph.nodes().rev() {
            let passed_on = visits[id.index()].min(if is_work(&node.op) { 1 } else { 2 });
            for operand in node.op.operands() {
                visits[operand.index()] = (visits[operand.index()] + passed_on).min(2);
            }
        }
        visits
    }

    fn measure(&self, id: NodeId, scale: f64, reserved: &AtomicU64) -> Result<Facts> {
        let Op::Primitive(address, matrix) = &self.graph[id].op else { return Ok(NOTHING) };
        self.checkpoint()?;
        if let Some(facts) = matrix.is_none().then(|| self.measure_bot(*address)).flatten() {
            return Ok(facts);
        }
        let parts = match contain(|| self.primitive(*address, matrix.as_deref(), scale, reserved)) {
            Ok(parts) => parts,
            Err(Failure::Fatal(error)) => return Err(error),
            Err(Failure::Part(cause)) => {
                self.remark_on_primitive(*address, WarningKind::InvalidSolid, &cause);
                return Ok(NOTHING);
            }
        };
        let marks = parts.marks.iter().map(|mark| mark.1.mark_bounds());
        let bounds = marks.fold(parts.bounds(), Bounds::union);
        let marks =
            parts.marks.iter().map(|mark| mark.1.lines.len() + mark.1.points.positions.len());
        let triangles =
            parts.parts.iter().map(Part::triangle_count).chain(marks).sum::<usize>() as u64;
        // A large model is mostly bots, and holding all their meshes would double its size.
        // Plates are kept, as thickening them is most of their cost.
        if self.library.object(*address).bot_header().is_none_or(|header| header.is_plate()) {
            lock(&self.kept).insert(id, parts);
        }
        Ok(Facts::of_primitive(bounds, triangles))
    }

    /// A sound bot that is no plate has the box and the size of its faces, so it need not be meshed
    /// to be measured.
    fn measure_bot(&self, address: Address) -> Option<Facts> {
        let object = self.library.object(address);
        object.bot_header().filter(|header| !header.is_plate())?;
        let body = object.body().ok().filter(|body| body.flaw().is_none())?;
        let Body::Bot(bot) = &body else { return None };
        let origin = self.library.origin(address);
        let corners = bot.faces.as_flattened().iter().map(|&index| bot.vertices[index as usize]);
        let bounds = Bounds::around(corners.map(|corner| DVec3::from(corner) - origin));
        let facts = Facts::of_primitive(bounds, bot.faces.len() as u64);
        (bounds.reach() < MOST_REACH).then_some(facts)
    }

    /// Meshes a primitive as it is under `matrix`, and gives the result in its own coordinates.
    pub(super) fn primitive(
        &self,
        address: Address,
        matrix: Option<&Matrix>,
        scale: f64,
        reserved: &AtomicU64,
    ) -> Attempt<Parts> {
        let object = self.library.object(address);
        let (mut body, mut tolerance) = (object.body()?, self.tolerance);
        let flaw = |body: &Body| body.flaw().map_or(Ok(()), Err);
        flaw(&body)?;
        let origin = self.library.origin(address);
        // Where a stretched arbn's planes go depends on where they are, and a brep cannot be moved.
        let is_moved = origin == DVec3::ZERO
            || (matrix.is_none() || object.kind() != Kind::Arbn)
                && body.transform(&Matrix::from_translation((-origin).into()));
        let applied = matrix.filter(|matrix| body.transform(matrix));
        match applied {
            Some(_) => flaw(&body)?,
            None => tolerance.chord = tolerance.chord.map(|chord| chord / scale),
        }
        let (database, options) = (self.library.database(address.database), &self.options);
        let mut drawn =
            Workshop { database, object, files: self.library.files, options, tolerance, reserved }
                .draw(body)?;
        if let Some(matrix) = applied {
            drawn = drawn.transformed(&affine(matrix).inverse());
        }
        if !is_moved {
            drawn = drawn.transformed(&DAffine3::from_translation(-origin));
        }
        if !drawn.surfaces.iter().all(|surface| {
            surface.positions.iter().all(|p| p.abs().max_element() < MOST_REACH && p.is_finite())
        }) {
            return Err("its surface is not finite".into());
        }
        drawn
            .remarks
            .iter()
            .for_each(|(kind, message)| self.remark_on_primitive(address, *kind, message));
        let surfaces =
            std::mem::take(&mut drawn.surfaces).into_iter().filter(|s| !s.triangles.is_empty());
        let parts: Vec<_> = surfaces.map(|surface| Part::whole(surface, Some(address))).collect();
        let has_marks = !drawn.mark_bounds().is_empty();
        let marks =
            Vec::from_iter(has_marks.then(|| (address, Arc::new(drawn), DAffine3::IDENTITY)));
        Ok(Parts { may_overlap: parts.len() > 1, parts, marks })
    }
}

fn is_faceted(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Arb8 | Arbn | Ars | Bot | Dsp | Ebm | Vol | Pnts)
}

/// Whether a node needs booleans of its own. A union is only a list until its user merges it.
fn is_work(op: &Op) -> bool {
    matches!(op, Op::Boolean(operator, _) if *operator != Operator::Union)
}
