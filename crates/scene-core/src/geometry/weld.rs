//! Joining vertices that coincide.

use foldhash::{HashMap, HashMapExt};

use super::{Geometry, Topology};

impl Geometry {
    /// The bare shape: one vertex for each distinct position, with no other vertex data, and
    /// without the triangles and lines that have two corners at one position.
    #[must_use]
    pub fn welded(&self) -> Self {
        let first = self.first_at_same_position();
        let mut indices = Vec::with_capacity(self.indices.len());
        for element in self.indices.chunks_exact(self.topology.corners()) {
            let start = indices.len();
            indices.extend(element.iter().map(|&vertex| first[vertex as usize]));
            let corners = &indices[start..];
            if (1..corners.len()).any(|corner| corners[..corner].contains(&corners[corner])) {
                indices.truncate(start);
            }
        }
        let bare = Self::new(self.topology, self.positions.clone(), indices);
        Self { name: self.name.clone(), ..bare.compacted() }
    }

    /// Whether the triangles enclose a volume: every edge is used as often in one direction as in
    /// the other. Vertices count as the same only by index, so [weld](Self::welded) first.
    pub fn is_closed(&self) -> bool {
        let edges = || self.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
        let mut rising: Vec<_> = edges().filter(|(from, to)| from < to).collect();
        let mut falling: Vec<_> =
            edges().filter(|(from, to)| from > to).map(|(from, to)| (to, from)).collect();
        rising.sort_unstable();
        falling.sort_unstable();
        self.topology == Topology::Triangles && !rising.is_empty() && rising == falling
    }

    /// For each vertex, the first vertex that has its position.
    pub(super) fn first_at_same_position(&self) -> Vec<u32> {
        let mut first = HashMap::with_capacity(self.positions.len());
        // Adding zero turns −0 into +0.
        let key = |position: &[f32; 3]| position.map(|part| (part + 0.0).to_bits());
        (0..)
            .zip(&self.positions)
            .map(|(vertex, at)| *first.entry(key(at)).or_insert(vertex))
            .collect()
    }
}
