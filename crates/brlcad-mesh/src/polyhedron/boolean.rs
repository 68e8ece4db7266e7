//! One boolean, from the pairs of faces that may meet to the faces of the result.

use glam::DVec3;

use super::faces::mixed;
use super::nudge::{FURTHEST, NUDGE, Nudger};
use super::seam::Seam;
use super::sides::inside;
use super::{Face, Operation, Polyhedron};
use crate::bounds::Bounds;
use crate::box_tree::BoxTree;

/// How many nudges are tried.
const MOST_TRIES: u32 = 3;
/// Details must be this many nudges across, or they are too fine for their distance from the origin.
const LEAST_DETAIL: f64 = 4.0;
/// The steps that a boolean may take for each edge of its operands, and besides.
const STEPS_PER_EDGE: usize = 256;
const FREE_STEPS: usize = 1 << 20;
const UNUSED: u32 = u32::MAX;

/// The boolean is one for the general kernel.
pub(crate) struct Undecided;

/// The steps that are left. They keep time and memory in proportion to the operands.
pub(super) struct Budget(usize);

impl Budget {
    pub(super) fn spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0.checked_sub(steps)?;
        Some(())
    }
}

impl Polyhedron {
    /// The result, or `None` if neither solid reaches into the other.
    pub(crate) fn boolean(
        &self,
        other: &Self,
        operation: Operation,
    ) -> Result<Option<Self>, Undecided> {
        if self.faces.is_empty() || other.faces.is_empty() {
            return Ok(None);
        }
        let step = NUDGE * self.bounds.union(other.bounds).reach();
        let finest = self.detail.min(other.detail).min(self.tolerance).min(other.tolerance);
        if !step.is_normal() || finest < LEAST_DETAIL * step {
            return Err(Undecided);
        }
        let mut budget =
            Budget(STEPS_PER_EDGE * (self.edges.len() + other.edges.len()) + FREE_STEPS);
        let margin = FURTHEST * step;
        let near = [
            self.faces_near(other.bounds.grown(margin)),
            other.faces_near(self.bounds.grown(margin)),
        ];
        let pairs = pairs([self, other], &near, margin, &mut budget).ok_or(Undecided)?;
        let nudger = Nudger::new([self, other], &pairs, operation, step);
        for attempt in 0..MOST_TRIES {
            let seed = mixed(self.edges.len() as u32, other.edges.len() as u32) >> 32;
            let motion = nudger.motion(seed as u32 ^ attempt).ok_or(Undecided)?;
            let solids = [self, &other.transformed(&motion)];
            let Some(seam) = Seam::new(solids, &pairs, &mut budget) else { continue };
            let mut sides = |own: usize| {
                inside(solids[own], &near[own], &seam.piercings[own], solids[1 - own], &mut budget)
            };
            let (Some(first), Some(second)) = (sides(0), sides(1)) else { continue };
            let is_apart =
                seam.points.is_empty() && !first.contains(&true) && !second.contains(&true);
            return Ok((!is_apart).then(|| assemble(solids, &seam, [&first, &second], operation)));
        }
        Err(Undecided)
    }

    fn faces_near(&self, window: Bounds) -> Vec<u32> {
        let near = (0..).zip(&self.faces).filter(|(_, face)| face.bounds.overlaps(&window));
        near.map(|(index, _)| index).collect()
    }
}

/// The faces of the first solid and of the second whose boxes come within `margin`.
fn pairs(
    solids: [&Polyhedron; 2],
    near: &[Vec<u32>; 2],
    margin: f64,
    budget: &mut Budget,
) -> Option<Vec<[u32; 2]>> {
    /// A pair has to be stored, and so counts for more than a step.
    const STEPS_PER_PAIR: usize = 8;
    let fewer = usize::from(near[1].len() < near[0].len());
    let bounds = |side: usize, face: u32| solids[side].faces[face as usize].bounds;
    let boxes = near[fewer].iter().map(|&face| (face as usize, bounds(fewer, face).grown(margin)));
    let (index, mut pairs) = (BoxTree::new(boxes), Vec::new());
    for &face in &near[1 - fewer] {
        let before = pairs.len();
        index.search(&bounds(1 - fewer, face), |found| {
            pairs.push(if fewer == 0 { [found as u32, face] } else { [face, found as u32] });
        });
        budget.spend(STEPS_PER_PAIR * (pairs.len() - before))?;
    }
    Some(pairs)
}

fn assemble(
    solids: [&Polyhedron; 2],
    seam: &Seam,
    is_inside: [&[bool]; 2],
    operation: Operation,
) -> Polyhedron {
    let total = |count: fn(&Polyhedron) -> usize| count(solids[0]) + count(solids[1]);
    let mut result = Polyhedron {
        points: Vec::with_capacity(total(|solid| solid.points.len()) + seam.points.len()),
        edges: Vec::with_capacity(total(|solid| solid.edges.len()) + 4 * seam.points.len()),
        faces: Vec::with_capacity(total(|solid| solid.faces.len())),
        detail: solids[0].detail.min(solids[1].detail),
        tolerance: solids[0].tolerance.max(solids[1].tolerance),
        ..Polyhedron::empty()
    };
    result.points.extend(&seam.points);
    for (side, solid) in solids.into_iter().enumerate() {
        let is_cutter = side == 1 && operation == Operation::Subtraction;
        let keeps_inside = is_cutter || operation == Operation::Intersection;
        let number = |(point, is_inside): (&DVec3, &bool)| {
            if *is_inside != keeps_inside {
                return UNUSED;
            }
            result.points.push(*point);
            result.points.len() as u32 - 1
        };
        let numbers: Vec<u32> = solid.points.iter().zip(is_inside[side]).map(number).collect();
        let reverses_lines = (side == 0) != keeps_inside;
        result.add_faces(solid, &numbers, (seam, side), reverses_lines, is_cutter);
        result.sources.extend(&solid.sources);
    }
    result.bounds = result.faces.iter().fold(Bounds::EMPTY, |all, face| all.union(face.bounds));
    result
}

impl Polyhedron {
    /// Adds what is left of an operand's faces. `numbers` are those of its vertices here.
    fn add_faces(
        &mut self,
        solid: &Self,
        numbers: &[u32],
        (seam, side): (&Seam, usize),
        reverses_lines: bool,
        is_inside_out: bool,
    ) {
        let mut piercings = seam.piercings[side].iter().peekable();
        let mut lines = seam.lines[side].iter().peekable();
        for (index, face) in (0..).zip(&solid.faces) {
            let start = self.edges.len();
            while let Some(&(_, [from, to])) = lines.next_if(|line| line.0 == index) {
                self.edges.push(if reverses_lines { [to, from] } else { [from, to] });
            }
            let is_whole = self.edges.len() == start;
            for (edge, &[from, to]) in (face.edges[0]..).zip(solid.edges_of(face)) {
                let mut from = numbers[from as usize];
                while let Some(piercing) = piercings.next_if(|piercing| piercing.edge == edge) {
                    if from == UNUSED {
                        from = piercing.vertex;
                    } else {
                        self.edges.push([std::mem::replace(&mut from, UNUSED), piercing.vertex]);
                    }
                }
                if from != UNUSED {
                    self.edges.push([from, numbers[to as usize]]);
                }
            }
            if self.edges.len() == start {
                continue;
            }
            let mut face = Face {
                bounds: if is_whole { face.bounds } else { self.around(start..self.edges.len()) },
                edges: [start as u32, self.edges.len() as u32],
                ..face.after_sources(self.sources.len())
            };
            if is_inside_out {
                (face.normal, face.offset) = (-face.normal, -face.offset);
                self.edges[start..].iter_mut().for_each(|edge| edge.swap(0, 1));
            }
            self.faces.push(face);
        }
    }
}
