//! The booleans of groups, which fall on every region below them.

use std::sync::Arc;

use brlcad_v5::Operator;

use super::graph::{Graph, NodeId, Term};

/// This many cutters of one size are put in one union, whose members can be found by their place.
const BUNDLE: usize = 16;

/// One operation of a group, or several of its subtractions.
#[derive(Clone)]
pub(super) struct GroupCut {
    /// That of the group.
    pub(super) depth: usize,
    pub(super) operator: Operator,
    /// In the coordinates of the group.
    pub(super) operand: NodeId,
    /// What `operand` unites.
    members: Arc<[NodeId]>,
}

/// The cuts that fall on a part of a group, the outermost first. The list stays short however many
/// subtractions there are, so that each region need not name them all.
#[derive(Clone, Default)]
pub(super) struct GroupCuts(Vec<GroupCut>);

impl GroupCuts {
    pub(super) fn push(
        &mut self,
        depth: usize,
        operator: Operator,
        operand: NodeId,
        graph: &mut Graph,
    ) {
        self.0.push(GroupCut { depth, operator, operand, members: [operand].into() });
        while let Some(last) = self.0.last_chunk::<BUNDLE>() {
            let is_alike = |cut: &GroupCut| {
                (cut.depth, cut.operator, cut.members.len())
                    == (depth, Operator::Subtraction, last[0].members.len())
            };
            if !last.iter().all(is_alike) {
                break;
            }
            let members: Arc<[NodeId]> =
                last.iter().flat_map(|cut| &*cut.members).copied().collect();
            let unite =
                |all, member: &NodeId| graph.combine(Operator::Union, all, Term::Node(*member));
            let union = members.iter().fold(Term::Node(NodeId::EMPTY), unite);
            self.0.truncate(self.0.len() - BUNDLE);
            self.0.push(GroupCut { depth, operator, operand: graph.settle(union), members });
        }
    }

    pub(super) fn nearest_first(&self) -> impl ExactSizeIterator<Item = &GroupCut> {
        self.0.iter().rev()
    }
}
