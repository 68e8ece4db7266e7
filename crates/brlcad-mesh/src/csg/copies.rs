//! Finding trees that are moved or mirrored copies of one another.
//!
//! Modellers copy solids and push their matrices into them, so a part that occurs many times often
//! has no instances. Its booleans need still be worked out only once.

use std::hash::BuildHasher;

use brlcad_v5::{Body, Kind, Operator};
use foldhash::fast::FixedState;
use glam::{DAffine3, DMat3, DVec3};

use super::evaluate::Evaluator;
use super::graph::{NodeId, Op};
use super::library::SMALL_BODY;
use super::placement::keeps_lengths;
use crate::parallel;

/// Larger trees are not compared, since shared nodes are expanded for it.
const MOST_SOLIDS: u64 = 4096;
/// Nor are the largest of trees that together expand to more than this many times the graph.
const MOST_EXPANSION: u64 = 8;
/// How many trees of the same size each is held against.
const MOST_RIVALS: usize = 8;

/// A tree that is another one under a motion.
pub(crate) struct Match {
    /// The positions of the two among the trees that were compared.
    pub(crate) original: usize,
    pub(crate) copy: usize,
    pub(crate) motion: DAffine3,
}

#[derive(PartialEq, Eq, Hash)]
enum Step {
    Boolean(Operator, usize),
    Solid(Kind),
}

/// All that decides the shape of a tree.
#[derive(Default)]
struct Signature {
    steps: Vec<Step>,
    landmarks: Vec<DVec3>,
    radii: Vec<f64>,
}

impl Evaluator<'_> {
    /// The copies among `roots`, each of which the model enlarges by the factor beside it. No
    /// original is itself a copy.
    pub(crate) fn copies(&self, roots: &[(NodeId, f64)]) -> Vec<Match> {
        let weight = |index: &usize| self.graph[roots[*index].0].weight;
        let has_booleans = |index: &usize| {
            (2..=MOST_SOLIDS).contains(&weight(index)) && !self.graph[roots[*index].0].is_endless
        };
        let mut candidates: Vec<usize> = (0..roots.len()).filter(has_booleans).collect();
        candidates.sort_by_key(weight);
        let mut room = MOST_EXPANSION * self.graph.nodes().len() as u64;
        candidates
            .retain(|index| room.checked_sub(weight(index)).map(|left| room = left).is_some());
        candidates.sort_unstable();
        let summaries = parallel::map(&candidates, |&index| {
            let signature = self.signature(roots[index].0)?;
            Some((FixedState::default().hash_one(&signature.steps), signature.spread(), index))
        });
        let mut summaries: Vec<_> = summaries.into_iter().flatten().collect();
        summaries.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

        let slack = |index: usize| 2.0 * self.bounds(roots[index].0).noise();
        let alike = summaries.chunk_by(|a, b| a.0 == b.0 && b.1 - a.1 <= slack(b.2));
        let alike: Vec<_> = alike.filter(|run| run.len() > 1).collect();
        let found = parallel::map(&alike, |run| {
            let (mut originals, mut copies) = (Vec::<(usize, Signature)>::new(), Vec::new());
            for &(.., copy) in *run {
                let Some(signature) = self.signature(roots[copy].0) else { continue };
                let matched = originals.iter().rev().find_map(|(original, known)| {
                    let is_as_fine = roots[*original].1 >= roots[copy].1 * (1.0 - 1e-5);
                    let slack = slack(*original).max(slack(copy));
                    let motion = known.motion_to(&signature, slack).filter(|_| is_as_fine)?;
                    Some(Match { original: *original, copy, motion })
                });
                match matched {
                    Some(matched) => copies.push(matched),
                    None => originals.push((copy, signature)),
                }
                originals.drain(..originals.len().saturating_sub(MOST_RIVALS));
            }
            copies
        });
        found.into_iter().flatten().collect()
    }

    /// `None` if the tree scales a solid, or has one that is not of the commonest kinds.
    fn signature(&self, root: NodeId) -> Option<Signature> {
        let (mut signature, mut pending) = (Signature::default(), vec![(root, DAffine3::IDENTITY)]);
        // Chains of placements add to the work and not to the weight.
        for _ in 0..8 * self.graph[root].weight {
            let Some((id, to_root)) = pending.pop() else { return Some(signature) };
            match &self.graph[id].op {
                Op::Primitive(address, None) => {
                    let object = self.library.object(*address);
                    signature.steps.push(Step::Solid(object.kind()));
                    let is_small = object.body_bytes().len() <= SMALL_BODY;
                    let to_origin = DAffine3::from_translation(-self.library.origin(*address));
                    signature
                        .add(&is_small.then(|| object.body().ok())??, &(to_root * to_origin))?;
                }
                Op::Placed(operand, placement) if keeps_lengths(placement) => {
                    pending.push((*operand, to_root * **placement));
                }
                Op::Boolean(operator, operands) => {
                    signature.steps.push(Step::Boolean(*operator, operands.len()));
                    pending.extend(operands.iter().map(|operand| (*operand, to_root)));
                }
                _ => return None,
            }
        }
        None
    }
}

impl Signature {
    fn add(&mut self, body: &Body, placement: &DAffine3) -> Option<()> {
        let mut mark = |origin: [f64; 3], vectors: &[[f64; 3]]| {
            let tips = vectors.iter().map(|&vector| DVec3::from(origin) + DVec3::from(vector));
            let points = tips.chain([origin.into()]);
            self.landmarks.extend(points.map(|point| placement.transform_point3(point)));
        };
        match body {
            _ if body.flaw().is_some() => return None,
            Body::Arb8(arb) => arb.points.iter().for_each(|point| mark(*point, &[])),
            Body::Ell(ell) | Body::Sph(ell) => mark(ell.center, &ell.axes),
            Body::Tgc(tgc) | Body::Rec(tgc) => {
                let ([a, b], [c, d]) = (tgc.base_axes, tgc.top_axes);
                mark(tgc.base, &[tgc.height, a, b, c, d]);
            }
            Body::Tor(tor) => {
                let axis = DVec3::from(tor.normal).normalize();
                mark(tor.center, &[(axis * (tor.ring_radius + tor.tube_radius)).into()]);
                self.radii.push(tor.tube_radius);
            }
            _ => return None,
        }
        Some(())
    }

    fn middle(&self) -> DVec3 {
        self.landmarks.iter().sum::<DVec3>() / self.landmarks.len() as f64
    }

    /// The mean distance of the landmarks from their middle, which no motion changes.
    fn spread(&self) -> f64 {
        let middle = self.middle();
        let distances = self.landmarks.iter().map(|point| point.distance(middle));
        distances.sum::<f64>() / self.landmarks.len() as f64
    }

    /// The motion that takes every landmark to within `slack` of its fellow, if there is one.
    fn motion_to(&self, other: &Self, slack: f64) -> Option<DAffine3> {
        let is_near = |(first, second): (&f64, &f64)| (first - second).abs() <= slack;
        if self.steps != other.steps || !self.radii.iter().zip(&other.radii).all(is_near) {
            return None;
        }
        let (from, to) = (self.middle(), other.middle());
        let (mut own_axes, mut their_axes) = ([DVec3::ZERO; 3], [DVec3::ZERO; 3]);
        // Each axis runs to the landmark that lies furthest from the axes before it.
        for axis in 0..3 {
            let rest = |offset: DVec3, axes: &[DVec3; 3]| {
                axes.iter().fold(offset, |rest, axis| rest - *axis * rest.dot(*axis))
            };
            let offsets = self.landmarks.iter().map(|point| rest(*point - from, &own_axes));
            let (furthest, offset) = offsets
                .enumerate()
                .max_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared()))?;
            own_axes[axis] = offset.try_normalize()?;
            their_axes[axis] = rest(other.landmarks[furthest] - to, &their_axes).try_normalize()?;
        }
        let [source, target] = [own_axes, their_axes].map(|[x, y, z]| DMat3::from_cols(x, y, z));
        let turn = target * source.transpose();
        let motion = DAffine3::from_mat3_translation(turn, to - turn * from);
        let lands = |(landmark, fellow): (&DVec3, &DVec3)| {
            motion.transform_point3(*landmark).distance(*fellow) <= slack
        };
        // A flat tree, such as tori about one axis, gives axes that are only rounding.
        let fits = keeps_lengths(&motion) && self.landmarks.iter().zip(&other.landmarks).all(lands);
        fits.then_some(motion)
    }
}
