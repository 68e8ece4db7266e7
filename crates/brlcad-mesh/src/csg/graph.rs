//! The graph of shapes. Each node comes after those that it is made of.

use std::ops::Index;

use brlcad_v5::{Matrix, ObjectId, Operator};
use foldhash::HashMap;
use glam::{DAffine3, DVec3};

use super::site::{are_neighbors, is_far};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub(super) const EMPTY: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An object of the main database, which is number 0, or of one that a submodel names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Address {
    pub(super) database: usize,
    pub(super) object: ObjectId,
}

#[derive(Debug)]
pub(super) enum Op {
    Empty,
    /// About its [origin](super::library::Library::origin). With the matrix above it, if that does
    /// to the primitive what it would not do to its mesh.
    Primitive(Address, Option<Box<Matrix>>),
    /// A unit normal that points out, and the plane's distance along it.
    Half(DVec3, f64),
    Placed(NodeId, Box<DAffine3>),
    /// Applied from left to right.
    Boolean(Operator, Vec<NodeId>),
}

impl Op {
    pub(super) fn operands(&self) -> &[NodeId] {
        match self {
            Self::Placed(operand, _) => std::slice::from_ref(operand),
            Self::Boolean(_, operands) => operands,
            _ => &[],
        }
    }
}

#[derive(Debug)]
pub(crate) struct Node {
    pub(super) op: Op,
    /// Whether only half-spaces bound it.
    pub(crate) is_endless: bool,
    /// How many primitives it has once shared nodes are expanded.
    pub(super) weight: u64,
    pub(super) height: u32,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Primitive(Address, Option<Box<[u64; 16]>>),
    Placed(NodeId, Box<[u64; 12]>),
    Boolean(Operator, Vec<NodeId>),
}

/// How often common cutters are sought in one union, and in the unions that this makes.
const MOST_FACTORS: usize = 16;
const FACTORING_DEPTH: u32 = 3;

pub(crate) struct Graph {
    nodes: Vec<Node>,
    known: HashMap<Key, NodeId>,
}

/// An operand that later operations of the same kind can still be appended to.
pub(super) enum Term {
    Node(NodeId),
    Chain(Operator, Vec<NodeId>),
}

impl Graph {
    pub(super) fn new() -> Self {
        let empty = Node { op: Op::Empty, is_endless: false, weight: 0, height: 0 };
        Self { nodes: vec![empty], known: HashMap::default() }
    }

    pub(super) fn nodes(
        &self,
    ) -> impl DoubleEndedIterator<Item = (NodeId, &Node)> + ExactSizeIterator {
        self.nodes.iter().enumerate().map(|(index, node)| (NodeId(index as u32), node))
    }

    /// Frees what is only needed to add nodes.
    pub(super) fn seal(&mut self) {
        self.known = HashMap::default();
    }

    pub(super) fn add(&mut self, op: Op) -> NodeId {
        let new = NodeId(self.nodes.len() as u32);
        let key = match &op {
            Op::Empty | Op::Half(..) => None,
            Op::Primitive(at, m) => {
                Some(Key::Primitive(*at, m.as_ref().map(|m| m.0.map(f64::to_bits).into())))
            }
            Op::Placed(id, to) => {
                Some(Key::Placed(*id, to.to_cols_array().map(f64::to_bits).into()))
            }
            Op::Boolean(operator, operands) => Some(Key::Boolean(*operator, operands.clone())),
        };
        let id = key.map_or(new, |key| *self.known.entry(key).or_insert(new));
        if id == new {
            let mut operands = op.operands().iter().map(|&operand| &self[operand]);
            let weight =
                operands.clone().fold(0u64, |sum, node| sum.saturating_add(node.weight)).max(1);
            let height = operands.clone().map(|node| node.height + 1).max().unwrap_or(0);
            let is_endless = match op {
                Op::Half(..) => true,
                Op::Boolean(Operator::Intersection, _) => operands.all(|node| node.is_endless),
                Op::Boolean(Operator::Subtraction, _) => {
                    operands.take(1).any(|node| node.is_endless)
                }
                _ => operands.any(|node| node.is_endless),
            };
            self.nodes.push(Node { op, is_endless, weight, height });
        }
        id
    }

    pub(super) fn place(&mut self, id: NodeId, affine: DAffine3) -> NodeId {
        if id == NodeId::EMPTY || affine == DAffine3::IDENTITY {
            return id;
        }
        match &self[id].op {
            // One placement for both lets large offsets cancel before they touch a vertex.
            Op::Placed(inner, first) if is_far(first.translation) || is_far(affine.translation) => {
                let (inner, both) = (*inner, affine * **first);
                if both == DAffine3::IDENTITY {
                    inner
                } else {
                    self.add(Op::Placed(inner, both.into()))
                }
            }
            _ => self.add(Op::Placed(id, affine.into())),
        }
    }

    /// The far place near which all bounded operands lie, if there is one.
    fn shared_site(&self, operands: &[NodeId]) -> Option<DVec3> {
        let bounded = operands.iter().map(|&id| &self[id]).filter(|node| !node.is_endless);
        let mut places = bounded.map(|node| match &node.op {
            Op::Placed(_, placement) => placement.translation,
            _ => DVec3::ZERO,
        });
        let site = places.next().filter(|site| is_far(*site))?;
        places.all(|place| are_neighbors(site, place)).then_some(site)
    }

    pub(super) fn combine(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        match (operator, left, self.settle(right)) {
            (Operator::Intersection, _, NodeId::EMPTY) => Term::Node(NodeId::EMPTY),
            (_, left, NodeId::EMPTY) => left,
            (Operator::Union | Operator::Xor, Term::Node(NodeId::EMPTY), right) => {
                Term::Node(right)
            }
            (_, Term::Node(NodeId::EMPTY), _) => Term::Node(NodeId::EMPTY),
            (_, Term::Chain(same, mut operands), right) if same == operator => {
                operands.push(right);
                Term::Chain(operator, operands)
            }
            // (a − x) ∩ b is (a ∩ b) − x, which leaves less to cut.
            (Operator::Intersection, Term::Chain(Operator::Subtraction, mut operands), right) => {
                operands[0] = self.settle(Term::Chain(operator, vec![operands[0], right]));
                Term::Chain(Operator::Subtraction, operands)
            }
            (_, left, right) => Term::Chain(operator, vec![self.settle(left), right]),
        }
    }

    pub(super) fn settle(&mut self, term: Term) -> NodeId {
        let (operator, mut operands) = match term {
            Term::Node(id) => return id,
            Term::Chain(operator, operands) => (operator, operands),
        };
        let site = self.shared_site(&operands);
        if let Some(site) = site {
            for operand in &mut operands {
                *operand = self.place(*operand, DAffine3::from_translation(-site));
            }
        }
        let id = match operator {
            Operator::Union => self.factored(operands, FACTORING_DEPTH),
            _ => self.boolean(operator, operands),
        };
        site.map_or(id, |site| self.place(id, DAffine3::from_translation(site)))
    }

    /// A union, with (a − x) ∪ (b − x) rewritten as (a ∪ b) − x. Modellers often cut the same
    /// solids from every member of a region, and then one cut does for all.
    fn factored(&mut self, mut terms: Vec<NodeId>, depth: u32) -> NodeId {
        let mut finished = Vec::new();
        for _ in 0..if depth > 0 { MOST_FACTORS } else { 0 } {
            let mut uses: HashMap<NodeId, usize> = HashMap::default();
            terms
                .iter()
                .flat_map(|term| self.difference(term).1)
                .for_each(|cutter| *uses.entry(*cutter).or_default() += 1);
            let Some((commonest, 2..)) =
                uses.into_iter().max_by_key(|&(cutter, count)| (count, cutter))
            else {
                break;
            };
            let is_cut =
                |term: &NodeId, by: &NodeId| self.difference(term).1.binary_search(by).is_ok();
            let group: Vec<NodeId> =
                terms.extract_if(.., |term| is_cut(term, &commonest)).collect();
            let mut common = self.difference(&group[0]).1.to_vec();
            common.retain(|cutter| group.iter().all(|term| is_cut(term, cutter)));
            let without_common = |term: &NodeId| {
                let (base, cutters) = self.difference(term);
                let rest = cutters.iter().filter(|cutter| common.binary_search(cutter).is_err());
                self.boolean(Operator::Subtraction, [base].iter().chain(rest).copied().collect())
            };
            let bases = group.iter().map(without_common).collect();
            common.insert(0, self.factored(bases, depth - 1));
            finished.push(self.boolean(Operator::Subtraction, common));
        }
        terms.append(&mut finished);
        self.boolean(Operator::Union, terms)
    }

    /// A node as a base and its sorted cutters.
    fn difference(&self, id: &NodeId) -> (NodeId, &[NodeId]) {
        match &self[*id].op {
            Op::Boolean(Operator::Subtraction, operands) => (operands[0], &operands[1..]),
            _ => (*id, &[]),
        }
    }

    fn boolean(&mut self, operator: Operator, mut operands: Vec<NodeId>) -> NodeId {
        if operator != Operator::Xor {
            let first_free = usize::from(operator == Operator::Subtraction);
            let mut free = operands.split_off(first_free);
            free.sort_unstable();
            free.dedup();
            if operands.first().is_some_and(|base| free.contains(base)) {
                return NodeId::EMPTY;
            }
            operands.append(&mut free);
        }
        if let [only] = operands[..] { only } else { self.add(Op::Boolean(operator, operands)) }
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}
