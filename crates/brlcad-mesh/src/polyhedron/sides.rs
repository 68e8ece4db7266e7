//! Which vertices of one solid lie inside another.

use glam::DVec3;

use super::boolean::Budget;
use super::seam::Piercing;
use super::{Face, Polyhedron};
use crate::bounds::Bounds;
use crate::box_tree::BoxTree;
use crate::sets::Sets;

/// After this many rays through a solid, its faces are worth an index.
const MANY_RAYS: usize = 16;

/// For each vertex of `solid`, whether `other` holds it. Only the faces in `near` reach the box
/// around `other`. `None` if the piercings contradict one another.
pub(super) fn inside(
    solid: &Polyhedron,
    near: &[u32],
    mut piercings: &[Piercing],
    other: &Polyhedron,
    budget: &mut Budget,
) -> Option<Vec<bool>> {
    let faces = || near.iter().map(|&face| &solid.faces[face as usize]);
    let mut sets = Sets::new(solid.points.len());
    let mut known = Vec::new();
    for edge in faces().flat_map(Face::edge_range) {
        let [from, to] = solid.edges[edge];
        let count = piercings.iter().take_while(|piercing| piercing.edge == edge as u32).count();
        let own = piercings.split_off(..count)?;
        match (own.first(), own.last()) {
            (Some(first), Some(last)) => {
                own.windows(2).all(|pair| pair[0].goes_in != pair[1].goes_in).then_some(())?;
                known.extend([(from, !first.goes_in), (to, last.goes_in)]);
            }
            _ if from < to => sets.join(from, to),
            _ => {}
        }
    }

    let mut verdicts = vec![None; solid.points.len()];
    let mut settle = |vertex: u32, is_inside: bool| {
        let verdict = verdicts[sets.leader(vertex) as usize].get_or_insert(is_inside);
        (*verdict == is_inside).then_some(())
    };
    known.into_iter().try_for_each(|(vertex, is_inside)| settle(vertex, is_inside))?;
    let mut is_within = vec![false; solid.points.len()];
    for (vertex, &point) in solid.points.iter().enumerate() {
        is_within[vertex] = other.bounds.overlaps(&Bounds { min: point, max: point });
        if !is_within[vertex] {
            settle(vertex as u32, false)?;
        }
    }

    let mut rays = Rays { solid: other, count: 0, index: None };
    let mut is_inside = vec![false; solid.points.len()];
    for &[vertex, _] in faces().flat_map(|face| solid.edges_of(face)) {
        if std::mem::take(&mut is_within[vertex as usize]) {
            let verdict = &mut verdicts[sets.leader(vertex) as usize];
            if verdict.is_none() {
                *verdict = Some(rays.holds(solid.point(vertex), budget)?);
            }
            is_inside[vertex as usize] = *verdict == Some(true);
        }
    }
    Some(is_inside)
}

struct Rays<'a> {
    solid: &'a Polyhedron,
    count: usize,
    index: Option<BoxTree>,
}

impl Rays<'_> {
    fn holds(&mut self, point: DVec3, budget: &mut Budget) -> Option<bool> {
        let (solid, size) = (self.solid, self.solid.bounds.size());
        // A ray along a row of parts meets many faces, and one through a plate its largest.
        let axis =
            (0..3).find(|&axis| axis != size.min_position() && axis != size.max_position())?;
        let mut ray = Bounds { min: point, max: point };
        ray.max[axis] = f64::INFINITY;
        let (mut winding, mut visited) = (0, 1);
        let mut visit = |face: &Face| {
            visited += face.edge_range().len();
            winding += exits(solid, face, point, axis);
        };
        self.count += 1;
        if self.count > MANY_RAYS {
            let build = || BoxTree::new(solid.faces.iter().map(|face| face.bounds).enumerate());
            self.index.get_or_insert_with(build).search(&ray, |face| visit(&solid.faces[face]));
        } else {
            solid.faces.iter().filter(|face| face.bounds.overlaps(&ray)).for_each(visit);
        }
        budget.spend(visited)?;
        matches!(winding, 0 | 1).then_some(winding == 1)
    }
}

/// One if a ray along an axis leaves the solid through a face, and minus one if it enters.
fn exits(solid: &Polyhedron, face: &Face, start: DVec3, axis: usize) -> i32 {
    let (x, y) = ((axis + 1) % 3, (axis + 2) % 3);
    let turn = |&[from, to]: &[u32; 2]| {
        let (low, high) = (solid.point(from.min(to)) - start, solid.point(from.max(to)) - start);
        let rises = high[y] > 0.0;
        let is_beside = (low[y] > 0.0) != rises && (low[x] * high[y] > low[y] * high[x]) == rises;
        i32::from(is_beside) * if rises == (from < to) { 1 } else { -1 }
    };
    let winding: i32 = solid.edges_of(face).iter().map(turn).sum();
    if (winding > 0) == (face.height_of(start) < 0.0) { winding } else { 0 }
}
