//! Meshing the primitives, and learning from them the size and place of every node.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use brlcad_v5::{Body, Kind, Matrix, Operator};
use glam::DAffine3;

use super::evaluate::{Evaluator, Facts, lock};
use super::graph::{Address, NodeId, Op};
use super::part::{Part, Parts};
use super::placement::affine;
use crate::bounds::Bounds;
use crate::error::{Attempt, Failure, contain};
use crate::primitives::Workshop;
use crate::{Result, WarningKind, parallel};

const NOTHING: Facts = Facts { bounds: Bounds::EMPTY, triangles: 0, is_shared: false };

impl Evaluator<'_> {
    pub(super) fn survey(&self, roots: impl Iterator<Item = NodeId>) -> Result<Vec<Facts>> {
        let visits = self.count_visits(roots);
        let is_needed = |(id, node): &(NodeId, &super::graph::Node)| {
            matches!(node.op, Op::Primitive(..)) && visits[id.index()] > 0
        };
        let primitives: Vec<NodeId> =
            self.graph.nodes().filter(is_needed).map(|(id, _)| id).collect();
        let reserved = AtomicU64::new(0);
        let measured = parallel::map(&primitives, |&id| self.measure(id, &reserved));

        let mut facts = vec![NOTHING; visits.len()];
        for (id, measured) in primitives.into_iter().zip(measured) {
            facts[id.index()] = measured?;
        }
        for (id, node) in self.graph.nodes() {
            let operands = node.op.operands().iter().map(|operand| facts[operand.index()]);
            let triangles =
                operands.clone().fold(0u64, |sum, facts| sum.saturating_add(facts.triangles));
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
            facts[id.index()] =
                Facts { bounds: bounds.unwrap_or(Bounds::EMPTY), triangles, is_shared };
        }
        Ok(facts)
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

    fn measure(&self, id: NodeId, reserved: &AtomicU64) -> Result<Facts> {
        let Op::Primitive(address, matrix) = &self.graph[id].op else { return Ok(NOTHING) };
        self.checkpoint()?;
        let parts = match contain(|| self.primitive(*address, matrix.as_deref(), reserved)) {
            Ok(parts) => parts,
            Err(Failure::Fatal(error)) => return Err(error),
            Err(Failure::Part(cause)) => {
                self.remark(*address, WarningKind::InvalidSolid, &cause);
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
        if self.library.object(*address).kind() != Kind::Bot {
            lock(&self.kept).insert(id, parts);
        }
        Ok(Facts { bounds, triangles, is_shared: false })
    }

    /// Meshes a primitive as it is under `matrix`, and gives the result in its own coordinates.
    pub(super) fn primitive(
        &self,
        address: Address,
        matrix: Option<&Matrix>,
        reserved: &AtomicU64,
    ) -> Attempt<Parts> {
        let object = self.library.object(address);
        let (mut body, mut tolerance) = (object.body()?, self.options.tolerance);
        let flaw = |body: &Body| body.flaw().map_or(Ok(()), Err);
        flaw(&body)?;
        let applied = matrix.filter(|matrix| body.transform(matrix));
        match (matrix, applied) {
            (_, Some(_)) => flaw(&body)?,
            (Some(matrix), None) => {
                let scale = affine(matrix).matrix3.determinant().abs().cbrt();
                tolerance.chord = tolerance.chord.map(|chord| chord / scale);
            }
            _ => {}
        }
        let (database, options) = (self.library.database(address.database), &self.options);
        let mut drawn =
            Workshop { database, object, files: self.library.files, options, tolerance, reserved }
                .draw(body)?;
        if let Some(matrix) = applied {
            drawn = drawn.transformed(&affine(matrix).inverse());
        }
        if !drawn.surfaces.iter().all(|surface| {
            surface.positions.iter().all(|p| p.abs().max_element() < 1e19 && p.is_finite())
        }) {
            return Err("its surface is not finite".into());
        }
        drawn.remarks.iter().for_each(|(kind, message)| self.remark(address, *kind, message));
        let surfaces =
            std::mem::take(&mut drawn.surfaces).into_iter().filter(|s| !s.triangles.is_empty());
        let parts: Vec<_> = surfaces.map(|surface| Part::whole(surface, Some(address))).collect();
        let has_marks = !drawn.mark_bounds().is_empty();
        let marks =
            Vec::from_iter(has_marks.then(|| (address, Arc::new(drawn), DAffine3::IDENTITY)));
        Ok(Parts { may_overlap: parts.len() > 1, parts, marks })
    }
}

/// Whether a node needs booleans of its own. A union is only a list until its user merges it.
fn is_work(op: &Op) -> bool {
    matches!(op, Op::Boolean(operator, _) if *operator != Operator::Union)
}
