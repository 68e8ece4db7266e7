//! Removing what is thinner than any feature. Every step leaves a closed mesh closed.

use std::collections::BinaryHeap;

use foldhash::HashMap;
use glam::DVec3;

use super::{Triangle, Triangles};
use crate::sets::Sets;
use crate::shape::area_vector;
use crate::surface::{edges, is_proper};

/// Splitting can leave short edges, and merging those can leave slivers again.
const MOST_ROUNDS: usize = 3;
/// Bounds the splits in a run of slivers, for each that there was at first.
const SPLITS_PER_SLIVER: usize = 16;

impl Triangles {
    /// Removes the edges, triangles and shells that are less than `detail` across.
    pub(super) fn remove_slivers(&mut self, detail: f64) {
        let mut has_changed = false;
        for _ in 0..MOST_ROUNDS {
            let all = self.triangles.iter().map(|triangle| triangle.vertices);
            let thin: Vec<_> = all.filter(|&it| self.sliver(it, detail).is_some()).collect();
            if thin.is_empty() {
                break;
            }
            let is_near = self.merge_short_edges(&thin, detail);
            self.remove_folds(&is_near);
            self.split_at_slivers(&is_near, detail);
            self.remove_folds(&is_near);
            has_changed = true;
        }
        if has_changed {
            self.remove_films(detail);
        }
    }

    fn position(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize]
    }

    /// If a triangle is thin: the square of its longest edge, and its corners with that edge first.
    fn sliver(&self, [a, b, c]: [u32; 3], detail: f64) -> Option<(f64, [u32; 3])> {
        let (first, second) =
            (self.position(b) - self.position(a), self.position(c) - self.position(b));
        let mut longest = (first.length_squared(), [a, b, c]);
        for other in
            [(second.length_squared(), [b, c, a]), ((first + second).length_squared(), [c, a, b])]
        {
            longest = if other.0 > longest.0 { other } else { longest };
        }
        (first.cross(second).length_squared() <= detail * detail * longest.0).then_some(longest)
    }

    /// Returns which vertices are left of the `thin` triangles.
    fn merge_short_edges(&mut self, thin: &[[u32; 3]], detail: f64) -> Vec<bool> {
        let mut sets = Sets::new(self.positions.len());
        for [from, to] in thin.iter().copied().flat_map(edges) {
            // Leaders are compared, because a run of short edges may be long.
            let (from, to) = (sets.leader(from), sets.leader(to));
            if self.position(from).distance_squared(self.position(to)) < detail * detail {
                sets.join(from, to);
            }
        }
        self.triangles.retain_mut(|triangle| {
            triangle.vertices.iter_mut().for_each(|vertex| *vertex = sets.leader(*vertex));
            is_proper(triangle.vertices)
        });
        let mut is_near = vec![false; self.positions.len()];
        thin.as_flattened().iter().for_each(|&vertex| is_near[sets.leader(vertex) as usize] = true);
        is_near
    }

    /// The triangles that have at least `count` of the marked vertices.
    fn touching(
        &self,
        is_marked: &[bool],
        count: usize,
    ) -> impl Iterator<Item = (usize, [u32; 3])> {
        let all = self.triangles.iter().map(|triangle| triangle.vertices).enumerate();
        all.filter(move |(_, it)| {
            it.iter().filter(|&&vertex| is_marked[vertex as usize]).count() >= count
        })
    }

    /// Removes the pairs of triangles that lie back to back.
    fn remove_folds(&mut self, is_near: &[bool]) {
        let (mut unpaired, mut is_folded) = (HashMap::default(), vec![false; self.triangles.len()]);
        for (index, [a, b, c]) in self.touching(is_near, 1) {
            let [a, b, c] = [a, b, c].min([b, c, a]).min([c, a, b]);
            match unpaired.remove(&[a, c, b]) {
                Some(other) => [index, other].into_iter().for_each(|it| is_folded[it] = true),
                None => _ = unpaired.insert([a, b, c], index),
            }
        }
        let mut is_folded = is_folded.into_iter();
        self.triangles.retain(|_| is_folded.next() == Some(false));
    }

    /// Replaces each sliver, and the triangle across its longest edge, by the two halves of that
    /// triangle which meet at the sliver's third corner. The longest go first.
    fn split_at_slivers(&mut self, is_near: &[bool], detail: f64) {
        let entry = |mesh: &Self, index: usize| {
            let (length, corners) = mesh.sliver(mesh.triangles[index].vertices, detail)?;
            Some((length.to_bits(), corners, index))
        };
        let mut pending: BinaryHeap<_> =
            self.touching(is_near, 3).filter_map(|(index, _)| entry(self, index)).collect();
        if pending.is_empty() {
            return;
        }
        let mut owners: HashMap<[u32; 2], usize> = HashMap::default();
        for (index, vertices) in self.touching(is_near, 2) {
            owners.extend(edges(vertices).map(|edge| (edge, index)));
        }
        for _ in 0..SPLITS_PER_SLIVER * pending.len() {
            let Some(next @ (length, [a, b, c], sliver)) = pending.pop() else { break };
            let Some(&other) = owners.get(&[b, a]) else { continue };
            let sides = edges(self.triangles[other].vertices);
            let Some(shared) = sides.iter().position(|side| *side == [b, a]) else { continue };
            let d = sides[(shared + 1) % 3][1];
            let is_current = entry(self, sliver) == Some(next);
            // Between two slivers, only a shorter edge is progress.
            let is_progress = entry(self, other).is_none()
                || self.position(c).distance_squared(self.position(d)) < f64::from_bits(length);
            if !is_current || !is_progress || c == d {
                continue;
            }
            for (index, vertices) in [(sliver, [a, d, c]), (other, [d, b, c])] {
                self.triangles[index] = Triangle { vertices, ..self.triangles[other] };
                owners.extend(edges(vertices).map(|edge| (edge, index)));
                pending.extend(entry(self, index).filter(|it| it.0 < length));
            }
        }
    }

    /// Removes each shell that is thinner on average than half of `detail`.
    fn remove_films(&mut self, detail: f64) {
        let mut shells = Sets::new(self.positions.len());
        for [a, b, c] in self.triangles.iter().map(|triangle| triangle.vertices) {
            shells.join(a, b);
            shells.join(a, c);
        }
        let mut sizes = vec![(0.0, 0.0); self.positions.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.vertices;
            let shell = shells.leader(a);
            let front = area_vector([self.position(a), self.position(b), self.position(c)]);
            let (volume, area) = &mut sizes[shell as usize];
            *volume += front.dot(self.position(a) - self.position(shell)) / 3.0;
            *area += front.dot(triangle.normal).abs();
        }
        self.triangles.retain(|triangle| {
            let (volume, area) = sizes[shells.leader(triangle.vertices[0]) as usize];
            f64::abs(volume) > area * detail / 4.0
        });
    }
}
