//! Triangles from polygons, which may be concave.

use std::collections::BTreeSet;

use earcut::Earcut;
use glam::{DVec2, DVec3};

/// Keeps its buffers from one polygon to the next.
#[derive(Default)]
pub(crate) struct Triangulator {
    earcut: Earcut<f64>,
    outline: Vec<DVec2>,
    indices: Vec<u32>,
}

impl Triangulator {
    /// The triangles of a polygon of three or more corners, as positions among those. They face as
    /// it does, and have all of its edges, so that a closed solid stays closed.
    pub(crate) fn triangulate(&mut self, corners: &[DVec3]) -> &[[u32; 3]] {
        self.flatten(corners);
        let count = corners.len();
        let turns_left = |at: usize| {
            let [before, corner, after] = [0, 1, 2].map(|step| self.outline[(at + step) % count]);
            (corner - before).perp_dot(after - corner) > 0.0
        };
        self.indices.clear();
        if (0..count).all(turns_left) {
            self.indices.extend((2..count as u32).flat_map(|last| [0, last - 1, last]));
        } else {
            self.cut_ears();
            if self.indices.len() != 3 * (count - 2) {
                self.fill_gaps();
            }
        }
        self.indices.as_chunks().0
    }

    /// Lays the corners out as they look from the front.
    fn flatten(&mut self, corners: &[DVec3]) {
        let from_first = || corners.iter().map(|corner| *corner - corners[0]);
        let normal: DVec3 = from_first().zip(from_first().skip(1)).map(|(a, b)| a.cross(b)).sum();
        // Leaving out an axis, unlike turning the polygon, keeps straight runs exactly straight.
        let axis = normal.abs().max_position();
        let (mut across, mut up) = ((axis + 1) % 3, (axis + 2) % 3);
        if normal[axis] < 0.0 {
            (across, up) = (up, across);
        }
        self.outline.clear();
        self.outline.extend(from_first().map(|corner| DVec2::new(corner[across], corner[up])));
    }

    fn cut_ears(&mut self) {
        let outline = self.outline.iter().map(DVec2::to_array);
        self.earcut.earcut(outline, &[], &mut self.indices);
        let area = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|corner| self.outline[corner as usize]);
            (b - a).perp_dot(c - a)
        };
        if self.indices.as_chunks().0.iter().map(area).sum::<f64>() < 0.0 {
            self.indices.reverse();
        }
    }

    /// Earcut skips corners that lie in a straight run. This adds the flat triangles that hold them.
    fn fill_gaps(&mut self) {
        let count = self.outline.len() as u32;
        let mut open: BTreeSet<_> = (0..count).map(|from| (from, (from + 1) % count)).collect();
        for &[a, b, c] in self.indices.as_chunks().0 {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                if !open.remove(&(from, to)) {
                    open.insert((to, from));
                }
            }
        }
        while let Some((first, mut previous)) = open.pop_first() {
            while let Some(&(_, next)) = open.range((previous, 0)..(previous + 1, 0)).next() {
                open.remove(&(previous, next));
                if next == first {
                    break;
                }
                self.indices.extend([first, previous, next]);
                previous = next;
            }
        }
    }
}
