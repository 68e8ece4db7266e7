//! The rules about how objects fit together.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use super::{MISSING_DATA, Rule, Severity, Violation};
use crate::solids::{BotMode, Orientation};
use crate::{Body, Database, Kind, Matrix, Member, Object, ObjectId};

const MISSING: Rule = Rule("missing-member", Severity::Error, "add it or remove the reference");
const NOT_GEOMETRY: Rule = Rule("member-not-geometry", Severity::Error, "remove the reference");
const CYCLE: Rule = Rule("cycle", Severity::Error, "remove the reference");
const BAD_MATRIX: Rule =
    Rule("bad-matrix", Severity::Error, "apply the matrix to the solid itself");
const MIRRORED_BOT: Rule =
    Rule("mirrored-bot", Severity::Warning, "make the bot unoriented, or mirror its vertices");
const TOO_MANY: Rule = Rule("too-many-instances", Severity::Warning, "raise Limits::max_instances");

/// The objects that refer to others, and their references.
#[derive(Default)]
struct Graph {
    nodes: Vec<(ObjectId, Range<usize>)>,
    numbers: HashMap<ObjectId, usize>,
    edges: Vec<Edge>,
}

struct Edge {
    target: ObjectId,
    /// Only kept if it does more than move.
    matrix: Option<Box<Matrix>>,
    closes_cycle: bool,
}

impl Database<'_> {
    /// Missing members and data, cycles, and matrices under which BRL-CAD drops a solid.
    pub(crate) fn structural_errors(&self) -> Vec<Violation> {
        let mut found = Vec::new();
        let mut graph = self.graph(&mut found);
        let order = self.find_cycles(&mut graph, &mut found);
        if graph.edges.iter().any(|edge| edge.matrix.is_some()) {
            self.find_bad_matrices(&graph, &order, &mut found);
        }
        found
    }

    fn graph(&self, found: &mut Vec<Violation>) -> Graph {
        let mut graph = Graph::default();
        for object in self.objects().filter(|object| Body::can_refer(object.kind())) {
            let start = graph.edges.len();
            let mut link = |member: &Member| match self.edge(&object, member) {
                Ok(edge) => graph.edges.push(edge),
                Err(violation) if found.last() == Some(&violation) => {}
                Err(violation) => found.push(violation),
            };
            match object.body() {
                Ok(Body::Combination(combination)) => {
                    combination.expression.members().for_each(link);
                }
                Ok(Body::Submodel(model)) if model.file.is_empty() => link(&Member::new(model.top)),
                Ok(body) => found.extend(
                    self.data_flaw(&body).map(|flaw| MISSING_DATA.broken_by(object.name(), flaw)),
                ),
                Err(_) => {}
            }
            if matches!(object.kind(), Kind::Combination | Kind::Submodel) {
                graph.numbers.insert(object.id(), graph.nodes.len());
                graph.nodes.push((object.id(), start..graph.edges.len()));
            }
        }
        graph
    }

    fn edge(&self, user: &Object<'_>, member: &Member) -> Result<Edge, Violation> {
        let broken = |rule: Rule, problem| {
            Err(rule.broken_by(user.name(), format_args!("its member {:?} {problem}", member.name)))
        };
        let mut matrix = member.placement();
        match self.get(&member.name) {
            None => broken(MISSING, "does not exist"),
            Some(target) if !target.kind().is_geometry() => broken(NOT_GEOMETRY, "is not geometry"),
            Some(_) if !matrix.is_finite() => broken(BAD_MATRIX, "has a matrix that is not finite"),
            Some(target) => {
                (matrix.0[3], matrix.0[7], matrix.0[11], matrix.0[15]) = (0.0, 0.0, 0.0, 1.0);
                let matrix = (matrix != Matrix::IDENTITY).then(|| Box::new(matrix));
                Ok(Edge { target: target.id(), matrix, closes_cycle: false })
            }
        }
    }

    /// Marks the references that close a cycle. Gives the nodes with members before their users.
    fn find_cycles(&self, graph: &mut Graph, found: &mut Vec<Violation>) -> Vec<usize> {
        let mut order = Vec::with_capacity(graph.nodes.len());
        // `Some(true)` while a node is on the path, `Some(false)` once it is done.
        let mut is_open = vec![None; graph.nodes.len()];
        for root in 0..graph.nodes.len() {
            let mut path = Vec::new();
            let mut entering = is_open[root].is_none().then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    is_open[node] = Some(true);
                    path.push((node, graph.nodes[node].1.clone()));
                }
                let Some((node, edges)) = path.last_mut() else { break };
                let Some(edge) = edges.next().map(|edge| &mut graph.edges[edge]) else {
                    is_open[*node] = Some(false);
                    order.push(*node);
                    path.pop();
                    continue;
                };
                let target = graph.numbers.get(&edge.target).copied();
                entering = target.filter(|&target| is_open[target].is_none());
                edge.closes_cycle = target.is_some_and(|target| is_open[target] == Some(true));
                if edge.closes_cycle {
                    let message = format!("its member {:?} contains it", self.name_of(edge.target));
                    found.push(CYCLE.broken_by(self.name_of(graph.nodes[*node].0), message));
                }
            }
        }
        order
    }

    /// Follows every path, but enters a combination only once for each way of turning it.
    fn find_bad_matrices(&self, graph: &Graph, order: &[usize], found: &mut Vec<Violation>) {
        let mut is_reached = vec![false; graph.nodes.len()];
        let (mut entered, mut reported) = (HashSet::default(), HashSet::default());
        let mut steps_left = self.limits().max_instances.saturating_add(graph.edges.len() as u64);
        for &top in order.iter().rev() {
            let mut pending = Vec::from_iter((!is_reached[top]).then_some((top, Matrix::IDENTITY)));
            while let Some((node, above)) = pending.pop() {
                is_reached[node] = true;
                let (id, edges) = &graph.nodes[node];
                let Some(left) = steps_left.checked_sub(edges.len() as u64) else {
                    let message = "it has too many instances to check all their matrices";
                    return found
                        .push(TOO_MANY.broken_by(self.name_of(graph.nodes[top].0), message));
                };
                steps_left = left;
                for edge in graph.edges[edges.clone()].iter().filter(|edge| !edge.closes_cycle) {
                    let total = edge.matrix.as_ref().map_or(above, |matrix| above * **matrix);
                    if let Some(&member) = graph.numbers.get(&edge.target) {
                        let key =
                            FixedState::default().hash_one((member, total.0.map(f64::to_bits)));
                        pending.extend(entered.insert(key).then_some((member, total)));
                    } else if !total.is_traceable() && reported.insert((*id, edge.target)) {
                        let message = format!(
                            "BRL-CAD drops its member {:?}, whose matrix from {:?} down is sheared",
                            self.name_of(edge.target),
                            self.name_of(graph.nodes[top].0),
                        );
                        found.push(BAD_MATRIX.broken_by(self.name_of(*id), message));
                    } else if self.is_turned_inside_out(edge.target, &total)
                        && reported.insert((*id, edge.target))
                    {
                        let message = format!(
                            "BRL-CAD gets no hit on its member {:?}, a mirrored solid bot",
                            self.name_of(edge.target),
                        );
                        found.push(MIRRORED_BOT.broken_by(self.name_of(*id), message));
                    }
                }
            }
        }
    }

    /// BRL-CAD keeps a bot's winding under a mirror, and trusts it if the bot is oriented.
    fn is_turned_inside_out(&self, id: ObjectId, matrix: &Matrix) -> bool {
        let header = || self.get_by_id(id)?.bot_header();
        matrix.is_mirror()
            && header().is_some_and(|bot| {
                bot.mode == BotMode::Solid && bot.orientation != Orientation::Unoriented
            })
    }

    fn name_of(&self, id: ObjectId) -> &bstr::BStr {
        self.get_by_id(id).map(|object| object.name()).unwrap_or_default()
    }
}
