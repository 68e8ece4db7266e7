//! Turning combinations into nodes of the graph, without recursion.

use std::collections::BTreeSet;
use std::sync::Arc;

use brlcad_v5::solids::{Half, Submodel};
use brlcad_v5::{Attributes, BStr, Body, Cut, Database, Instance, Kind, Matrix, Member};
use brlcad_v5::{Resolver, Role, Token};
use foldhash::HashMap;
use glam::{DAffine3, DVec3};

use super::cuts::GroupCuts;
use super::graph::{Address, Graph, NodeId, Op, Term};
use super::library::Library;
use super::placement::{Distortion, affine, linear};
use crate::error::{Attempt, Failure, enforce};
use crate::{Options, Result, Warning, WarningKind};

type MatrixBits = Box<[u64; 16]>;

pub(crate) struct Compiler<'a> {
    pub(super) library: Library<'a>,
    pub(super) graph: Graph,
    pub(super) options: Options,
    pub(super) warnings: BTreeSet<Warning>,
    /// Combinations that are compiled: for any rigid matrix above them, or for one other.
    compiled: HashMap<(Visit, Option<MatrixBits>), NodeId>,
    /// Those above the current instance.
    groups: Vec<Group>,
    /// The depth of each combination on the current path.
    on_path: HashMap<Address, usize>,
    steps: u64,
}

struct Group {
    address: Address,
    local_matrix: Matrix,
    matrix: Matrix,
    /// Each of its cuts that is compiled, with all beyond it. The walk holds the group's tokens
    /// until it leaves the group, so their address and count tell the cuts apart.
    cuts: HashMap<(usize, usize), Arc<GroupCuts>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Visit {
    address: Address,
    /// Air vanishes until a path has passed its first region.
    is_inside_region: bool,
}

/// A combination whose expression is being worked through.
struct Frame {
    visit: Visit,
    /// Where its members are looked up, and whether they are inside a region.
    members: (usize, bool),
    tokens: std::vec::IntoIter<Token>,
    terms: Vec<Term>,
    matrix: Matrix,
    /// From its coordinates to those of the frame before.
    placement: DAffine3,
    /// Whether a cycle was cut below it, so that it depends on the path to it.
    has_cycle: bool,
    /// Whether a matrix below it scales, so that it depends on how it is turned.
    is_stretched: bool,
}

enum Entered {
    Node(NodeId),
    Frame(Box<Frame>),
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(main: &'a Database<'a>, options: Options, files: &'a dyn Resolver) -> Self {
        Self {
            library: Library::new(main, files),
            graph: Graph::new(),
            options,
            warnings: BTreeSet::new(),
            compiled: HashMap::default(),
            groups: Vec::new(),
            on_path: HashMap::default(),
            steps: 0,
        }
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    pub(crate) fn warn(&mut self, kind: WarningKind, object: &BStr, message: &str) {
        self.warnings.insert(Warning::new(kind, object, message));
    }

    fn skip(&mut self, kind: WarningKind, address: Address, message: &str) -> Entered {
        self.warnings.insert(Warning::new(kind, self.library.object(address).name(), message));
        Entered::Node(NodeId::EMPTY)
    }

    /// Keeps track of the path. Every instance of a walk must pass through here, in order.
    pub(crate) fn follow(&mut self, instance: &Instance<'_>) {
        for left in self.groups.drain(instance.depth()..) {
            self.on_path.remove(&left.address);
        }
        if instance.role() == Role::Group {
            let address = Address { database: 0, object: instance.object().id() };
            self.on_path.insert(address, instance.depth());
            let (local_matrix, matrix) = (instance.local_matrix(), instance.matrix());
            self.groups.push(Group { address, local_matrix, matrix, cuts: HashMap::default() });
        }
    }

    /// The shape of a region or loose primitive in its own coordinates, with the cuts of its groups.
    pub(crate) fn region(&mut self, instance: &Instance<'_>) -> Result<NodeId> {
        let address = Address { database: 0, object: instance.object().id() };
        // A region that is no air is the same inside another, and its attributes need not be read.
        let is_inside_region = instance.role() == Role::Region && instance.air_code() == 0;
        let visit = Visit { address, is_inside_region };
        let mut term = Term::Node(match self.enter(visit, instance.matrix())? {
            Entered::Node(id) => id,
            Entered::Frame(frame) => self.run(*frame, instance.depth())?,
        });
        let (mut to_group, mut depth) = (instance.local_matrix(), instance.depth());
        let cuts = self.group_cuts(instance)?;
        for cut in cuts.iter().flat_map(|cuts| cuts.nearest_first()) {
            while depth > cut.depth + 1 {
                depth -= 1;
                to_group = self.groups[depth].local_matrix * to_group;
            }
            self.spend(1)?;
            let from_group = Some(affine(&to_group).inverse()).filter(DAffine3::is_finite);
            let operand =
                from_group.map_or(NodeId::EMPTY, |from| self.graph.place(cut.operand, from));
            term = self.graph.combine(cut.operator, term, Term::Node(operand));
        }
        let root = self.graph.settle(term);
        let limit = ("max_instances", self.library.main.limits().max_instances);
        let name = instance.object().name();
        let what = format_args!("the number of solids in {name:?}");
        enforce(self.graph[root].weight, limit, what)?;
        Ok(root)
    }

    /// The cuts on an instance, of which only those are compiled that no other has had.
    fn group_cuts(&mut self, instance: &Instance<'_>) -> Result<Option<Arc<GroupCuts>>> {
        let key = |cut: &Cut<'_>| (cut.operand().as_ptr().addr(), cut.operand().len());
        let (mut known, mut new) = (None, Vec::new());
        for cut in instance.cuts() {
            known = self.groups[cut.depth()].cuts.get(&key(cut)).cloned();
            if known.is_some() {
                break;
            }
            new.push(cut);
        }
        for cut in new.into_iter().rev() {
            let Group { address, matrix, .. } = self.groups[cut.depth()];
            let visit = Visit { address, is_inside_region: false };
            let mut frame = Frame::new(visit, cut.operand().to_vec(), matrix);
            // This is a part of the group's expression, which must not be remembered as all of it.
            frame.has_cycle = true;
            let operand = self.run(frame, cut.depth() + 1)?;
            let mut cuts = known.take().map(Arc::unwrap_or_clone).unwrap_or_default();
            cuts.push(cut.depth(), cut.operator(), operand, &mut self.graph);
            self.spend(cuts.nearest_first().len() / 8)?;
            let cuts = known.insert(Arc::new(cuts));
            self.groups[cut.depth()].cuts.insert(key(cut), cuts.clone());
        }
        Ok(known)
    }

    fn spend(&mut self, members: usize) -> Result<()> {
        self.steps += members as u64;
        let limit = ("max_instances", self.library.main.limits().max_instances);
        enforce(self.steps, limit, "the number of members in regions")
    }

    /// Works through a frame. Only the first `depth` groups are its ancestors.
    fn run(&mut self, first: Frame, depth: usize) -> Result<NodeId> {
        let limits = *self.library.main.limits();
        let mut inside = foldhash::HashSet::from_iter([first.visit.address]);
        let (mut frame, mut above) = (first, Vec::new());
        loop {
            match frame.tokens.next() {
                Some(Token::Member(member)) => {
                    self.spend(1)?;
                    let is_ancestor = |at| {
                        inside.contains(&at) || self.on_path.get(&at).is_some_and(|d| *d < depth)
                    };
                    let found = self.library.database(frame.members.0).get(&member.name);
                    let address =
                        found.map(|o| Address { database: frame.members.0, object: o.id() });
                    let is_cycle = address.is_some_and(is_ancestor);
                    if let Some(inner) = self.member(&mut frame, &member, address, is_cycle)? {
                        inside.insert(inner.visit.address);
                        above.push(std::mem::replace(&mut frame, *inner));
                        let depth = (depth + above.len() + 1) as u64;
                        enforce(depth, ("max_depth", limits.max_depth), "the depth of a region")?;
                    }
                }
                Some(Token::Operator(operator)) => {
                    let (right, left) = (frame.pop(), frame.pop());
                    frame.terms.push(self.graph.combine(operator, left, right));
                }
                Some(Token::Complement) => {
                    let message = "it takes a complement, which BRL-CAD cannot evaluate";
                    self.skip(WarningKind::BadMember, frame.visit.address, message);
                    frame.pop();
                    frame.terms.push(Term::Node(NodeId::EMPTY));
                }
                None => {
                    let id = self.close(&mut frame);
                    let Some(mut outer) = above.pop() else { return Ok(id) };
                    inside.remove(&frame.visit.address);
                    outer.terms.push(Term::Node(self.graph.place(id, frame.placement)));
                    outer.has_cycle |= frame.has_cycle;
                    outer.is_stretched |= frame.is_stretched;
                    frame = outer;
                }
            }
        }
    }

    /// Pushes a member on to its frame, or gives the frame that has to be worked through first.
    fn member(
        &mut self,
        frame: &mut Frame,
        member: &Member,
        address: Option<Address>,
        is_cycle: bool,
    ) -> Result<Option<Box<Frame>>> {
        let (placement, user) = (member.placement(), frame.visit.address);
        frame.has_cycle |= is_cycle;
        frame.is_stretched |=
            member.matrix.is_some() && Distortion::of(&placement) == Distortion::General;
        let mut bad = |problem| {
            self.skip(
                WarningKind::BadMember,
                user,
                &format!("its member {:?} {problem}", member.name),
            )
        };
        let entered = match address {
            None => bad("does not exist"),
            Some(_) if is_cycle => bad("contains itself"),
            Some(address) => {
                let visit = Visit { address, is_inside_region: frame.members.1 };
                let matrix = frame.matrix * placement;
                match self.remembered(visit, &matrix) {
                    Some((id, is_stretched)) => {
                        frame.is_stretched |= is_stretched;
                        Entered::Node(id)
                    }
                    None => self.enter(visit, matrix)?,
                }
            }
        };
        match entered {
            Entered::Node(id) => {
                frame.terms.push(Term::Node(self.graph.place(id, affine(&placement))));
            }
            Entered::Frame(inner) => {
                return Ok(Some(Box::new(Frame { placement: affine(&placement), ..*inner })));
            }
        }
        Ok(None)
    }

    /// A node that was compiled before, and whether it holds for this very matrix only.
    fn remembered(&self, visit: Visit, matrix: &Matrix) -> Option<(NodeId, bool)> {
        let general = self.compiled.get(&(visit, None)).filter(|_| is_rigid(matrix));
        let special = || self.compiled.get(&(visit, Some(bits(matrix)))).map(|id| (*id, true));
        general.map(|id| (*id, false)).or_else(special)
    }

    fn close(&mut self, frame: &mut Frame) -> NodeId {
        let id = self.graph.settle(frame.pop());
        if !frame.has_cycle {
            let is_special = frame.is_stretched || !is_rigid(&frame.matrix);
            self.compiled.insert((frame.visit, is_special.then(|| bits(&frame.matrix))), id);
        }
        id
    }

    fn enter(&mut self, visit: Visit, matrix: Matrix) -> Result<Entered> {
        let kind = self.library.object(visit.address).kind();
        let entered = match kind {
            Kind::Combination | Kind::Submodel => self.open(visit, matrix),
            _ if kind.is_auxiliary() => {
                return Ok(self.skip(
                    WarningKind::NoShape,
                    visit.address,
                    &format!("a {kind} has no shape"),
                ));
            }
            _ if !kind.is_geometry() => {
                return Ok(self.skip(WarningKind::BadMember, visit.address, "it is not geometry"));
            }
            _ => self.primitive(visit.address, &matrix).map(Entered::Node),
        };
        match entered {
            Ok(entered) => Ok(entered),
            Err(Failure::Part(cause)) => {
                Ok(self.skip(WarningKind::InvalidSolid, visit.address, &cause))
            }
            Err(Failure::Fatal(error)) => Err(error),
        }
    }

    fn open(&mut self, visit: Visit, matrix: Matrix) -> Attempt<Entered> {
        if let Some((id, _)) = self.remembered(visit, &matrix) {
            return Ok(Entered::Node(id));
        }
        let object = self.library.object(visit.address);
        let frame = match object.body()? {
            Body::Combination(combination) => {
                let attributes = (!visit.is_inside_region).then(|| object.standard_attributes());
                let first_region = attributes.filter(Attributes::is_region);
                if first_region.as_ref().is_some_and(|it| !self.options.air && it.air_code() != 0) {
                    return Ok(Entered::Node(NodeId::EMPTY));
                }
                let mut frame = Frame::new(visit, combination.expression.into(), matrix);
                frame.members.1 |= first_region.is_some();
                frame
            }
            Body::Submodel(Submodel { file, top, .. }) => {
                check_placement(&matrix)?;
                let database = if file.is_empty() {
                    visit.address.database
                } else {
                    self.library.open(&file)?
                };
                // BRL-CAD moves the ray into a submodel, so no matrix reaches the solids inside.
                let tokens = vec![Token::Member(Member::new(top))];
                Frame { members: (database, false), ..Frame::new(visit, tokens, Matrix::IDENTITY) }
            }
            _ => return Err("its body is compressed".into()),
        };
        Ok(Entered::Frame(frame.into()))
    }

    fn primitive(&mut self, address: Address, matrix: &Matrix) -> Attempt<NodeId> {
        check_placement(matrix)?;
        let object = self.library.object(address);
        let tolerated = match object.bot_header() {
            Some(header) if header.is_plate() => Distortion::Mirror,
            _ => Distortion::tolerated_by(object.kind()),
        };
        let above = (Distortion::of(matrix) > tolerated).then(|| linear(matrix));
        if object.kind() == Kind::Half {
            let half = half_space(object.body()?, &above.unwrap_or_default())?;
            return Ok(self.graph.add(half));
        }
        let origin = self.library.locate(address);
        let primitive = self.graph.add(Op::Primitive(address, above.map(Box::new)));
        Ok(self.graph.place(primitive, DAffine3::from_translation(origin)))
    }
}

fn check_placement(matrix: &Matrix) -> Attempt<()> {
    /// Past this, products of lengths lose all meaning.
    const LARGEST: f64 = 1e18;
    let placement = affine(matrix);
    let is_usable = matrix.is_traceable()
        && placement.inverse().is_finite()
        && placement.to_cols_array().iter().all(|element| element.abs() <= LARGEST);
    if is_usable {
        Ok(())
    } else {
        Err("the matrix above it is sheared, flat or not finite".into())
    }
}

/// The plane that `matrix` takes, as any surface, to where BRL-CAD puts the half-space.
fn half_space(mut body: Body, matrix: &Matrix) -> Attempt<Op> {
    body.flaw().map_or(Ok(()), Err)?;
    body.transform(matrix);
    let Body::Half(Half { normal, distance, .. }) = body else {
        return Err("its body is compressed".into());
    };
    let normal = affine(matrix).matrix3.transpose() * DVec3::from(normal);
    Ok(Op::Half(normal.normalize(), distance / normal.length()))
}

fn is_rigid(matrix: &Matrix) -> bool {
    Distortion::of(matrix) == Distortion::Rigid && matrix.is_finite()
}

fn bits(matrix: &Matrix) -> MatrixBits {
    linear(matrix).0.map(f64::to_bits).into()
}

impl Frame {
    fn new(visit: Visit, tokens: Vec<Token>, matrix: Matrix) -> Self {
        Self {
            visit,
            members: (visit.address.database, visit.is_inside_region),
            tokens: tokens.into_iter(),
            terms: Vec::new(),
            matrix,
            placement: DAffine3::IDENTITY,
            has_cycle: false,
            is_stretched: false,
        }
    }

    fn pop(&mut self) -> Term {
        self.terms.pop().unwrap_or(Term::Node(NodeId::EMPTY))
    }
}
