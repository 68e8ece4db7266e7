//! Closing the surfaces that exporters leave unjoined or wind at random.

use foldhash::{HashMap, HashMapExt};
use glam::{DVec3, I64Vec3};

use super::{COINCIDENT, Surface};

/// Points in one cell of this size, in metres, are the same point written twice.
const SAME_POINT: f64 = 1e-8;
/// With more open edges than this a surface is truly open, and searching them would take long.
const MAX_SEAM_EDGES: usize = 2048;

impl Surface {
    /// Joins the points that share a cell, and leaves out the triangles that then have no area.
    fn weld(&mut self, cell: f64) {
        let origin = self.points.first().copied().unwrap_or_default();
        let mut firsts: HashMap<I64Vec3, u32> = HashMap::with_capacity(self.points.len());
        let first = |(index, point): (u32, &DVec3)| {
            *firsts.entry(((point - origin) / cell).round().as_i64vec3()).or_insert(index)
        };
        let joined: Vec<u32> = (0..).zip(&self.points).map(first).collect();
        if firsts.len() < joined.len() {
            self.join(&joined);
        }
    }

    fn join(&mut self, joined: &[u32]) {
        self.triangles.retain_mut(|triangle| {
            *triangle = triangle.map(|corner| joined[corner as usize]);
            let [a, b, c] = *triangle;
            a != b && b != c && c != a
        });
        self.normals.clear();
        self.compact();
    }

    /// The edges that are used more often in their direction than in the other.
    fn open_edges(&self) -> Vec<[u32; 2]> {
        let edges = self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let undirected =
            |&[from, to]: &[u32; 2]| u64::from(from.min(to)) << 32 | u64::from(from.max(to));
        let mut edges: Vec<[u32; 2]> = edges.collect();
        edges.sort_unstable_by_key(undirected);
        let surplus = |uses: &[[u32; 2]]| {
            let rising = uses.iter().filter(|[from, to]| from < to).count();
            let wanted = (2 * rising).cmp(&uses.len());
            uses.iter().find(|[from, to]| to.cmp(from) == wanted).copied()
        };
        edges
            .chunk_by(|one, next| undirected(one) == undirected(next))
            .filter_map(surplus)
            .collect()
    }

    /// Makes a solid of the surface if it is one but for its seams and its winding.
    pub(super) fn close(&mut self) {
        self.weld(SAME_POINT);
        let mut open = self.open_edges();
        if !open.is_empty() && self.orient() {
            open = self.open_edges();
        }
        if !open.is_empty() && open.len() <= MAX_SEAM_EDGES {
            let mut sewn = self.clone();
            sewn.join_near(&open);
            sewn.split_at_junctions();
            if sewn.open_edges().is_empty() || (sewn.orient() && sewn.open_edges().is_empty()) {
                *self = sewn;
                open.clear();
            }
        }
        self.is_solid = open.is_empty() && !self.triangles.is_empty();
        if self.is_solid && self.volume() < 0.0 {
            self.flip();
        }
    }

    /// Winds neighbouring triangles alike, and says whether any changed.
    fn orient(&mut self) -> bool {
        let origin = self.points.first().copied().unwrap_or_default();
        let mut mesh = ifc_lite_geometry::Mesh::new();
        let near = |point: &DVec3| (point - origin).as_vec3().to_array();
        mesh.positions = self.points.iter().flat_map(near).collect();
        mesh.indices = self.triangles.as_flattened().to_vec();
        let has_changed = ifc_lite_geometry::orient_mesh_outward(&mut mesh);
        if has_changed {
            self.triangles = mesh.indices.as_chunks().0.to_vec();
        }
        has_changed
    }

    /// Joins the ends of open edges that nearly coincide.
    fn join_near(&mut self, open: &[[u32; 2]]) {
        let ends = distinct_ends(open);
        let mut joined: Vec<u32> = (0..self.points.len() as u32).collect();
        for (count, &end) in ends.iter().enumerate() {
            let point = self.points[end as usize];
            let is_near =
                |other: &&u32| self.points[**other as usize].abs_diff_eq(point, COINCIDENT);
            if let Some(&earlier) = ends[..count].iter().find(is_near) {
                joined[end as usize] = joined[earlier as usize];
            }
        }
        self.join(&joined);
    }

    /// Divides each open edge where the end of another lies on it.
    fn split_at_junctions(&mut self) {
        let open = self.open_edges();
        let ends = distinct_ends(&open);
        let mut junctions: HashMap<[u32; 2], Vec<u32>> = HashMap::new();
        for edge in open {
            let [from, to] = edge.map(|end| self.points[end as usize]);
            let share = |end: u32| {
                (self.points[end as usize] - from).dot(to - from) / from.distance_squared(to)
            };
            let lies_on = |&end: &u32| {
                let share = share(end);
                (0.0..1.0).contains(&share)
                    && !edge.contains(&end)
                    && from.lerp(to, share).abs_diff_eq(self.points[end as usize], COINCIDENT)
            };
            let mut on_edge: Vec<u32> = ends.iter().copied().filter(lies_on).collect();
            on_edge.sort_by(|&one, &other| share(one).total_cmp(&share(other)));
            junctions.insert(edge, on_edge);
        }
        junctions.retain(|_, on_edge| !on_edge.is_empty());
        let mut pending = std::mem::take(&mut self.triangles);
        while let Some([a, b, c]) = pending.pop() {
            let mut turns = [[a, b, c], [b, c, a], [c, a, b]].into_iter();
            let found = turns.find_map(|[from, to, apex]| {
                Some((from, to, apex, junctions.remove(&[from, to])?))
            });
            let Some((from, to, apex, on_edge)) = found else {
                self.triangles.push([a, b, c]);
                continue;
            };
            let stops: Vec<u32> = [from].into_iter().chain(on_edge).chain([to]).collect();
            let parts = stops.windows(2).filter(|part| !part.contains(&apex));
            pending.extend(parts.map(|part| [part[0], part[1], apex]));
        }
    }
}

fn distinct_ends(edges: &[[u32; 2]]) -> Vec<u32> {
    let mut ends = edges.as_flattened().to_vec();
    ends.sort_unstable();
    ends.dedup();
    ends
}
