//! Long runs of unions and subtractions in turn.
//!
//! Taken one at a time, each step would handle all that the steps before it have made. But a run
//! comes to its first half, less the cutters of its second half, and that half's own result. So
//! what a step adds is handled as often as the run can be halved.

use brlcad_v5::Operator;

use super::evaluate::Evaluator;
use super::graph::{NodeId, Op};
use super::part::{Part, Parts};
use crate::bounds::Bounds;
use crate::error::Attempt;
use crate::parallel;

/// The halves of a shorter run are not worth handing to another thread.
const WORTH_SHARING: usize = 64;

/// One step of a run.
pub(super) enum Edit {
    Add(Parts),
    Cut(Vec<Part>),
}

impl Evaluator<'_> {
    /// What a node does to its operand `base`, if it only adds to it or cuts from it.
    pub(super) fn edit(&self, id: NodeId, base: NodeId, window: Bounds) -> Attempt<Option<Edit>> {
        let Op::Boolean(operator, operands) = &self.graph[id].op else { return Ok(None) };
        let is_cut = *operator == Operator::Subtraction && operands[0] == base;
        if !is_cut && *operator != Operator::Union || self.is_kept(id) {
            return Ok(None);
        }
        let mut others = Parts::default();
        for &operand in self.operands_near(id, window)?.iter().filter(|&&operand| operand != base) {
            others.unite(self.solve(operand, window)?);
        }
        Ok(Some(if is_cut { Edit::Cut(others.parts) } else { Edit::Add(others) }))
    }

    /// What a run makes, starting from nothing.
    pub(super) fn edited(&self, mut first: Vec<Edit>) -> Attempt<Parts> {
        if first.len() < 2 {
            return Ok(if let Some(Edit::Add(parts)) = first.pop() {
                parts
            } else {
                Parts::default()
            });
        }
        let is_long = first.len() > WORTH_SHARING;
        let second = first.split_off(first.len() / 2);
        let mut cutters = Vec::new();
        for edit in &second {
            if let Edit::Cut(parts) = edit {
                cutters.extend_from_slice(parts);
            }
        }
        let earlier = || match self.edited(first)? {
            parts if cutters.is_empty() => Ok(parts),
            parts => self.subtract(parts, &cutters),
        };
        let (earlier, later) = parallel::join_if(is_long, earlier, || self.edited(second));
        let mut all = earlier?;
        all.unite(later?);
        Ok(all)
    }
}
