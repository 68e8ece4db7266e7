//! Joining vertices that coincide.

use std::hash::BuildHasher;

use foldhash::quality::RandomState;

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

    /// A number that two positions or normals share exactly if they are equal, to key a map with.
    #[inline]
    pub fn vector_key([x, y, z]: [f32; 3]) -> u128 {
        // Adding zero turns −0 into +0. One word hashes faster than its parts.
        let bits = |part: f32| u128::from((part + 0.0).to_bits());
        bits(x) << 64 | bits(y) << 32 | bits(z)
    }

    /// For each vertex, the first vertex that has its position.
    pub(super) fn first_at_same_position(&self) -> Vec<u32> {
        self.first_equal_vertices(|_| 0)
    }

    /// For each vertex, the first that has its position and for which `further` gives the same number.
    pub fn first_equal_vertices(&self, further: impl Fn(usize) -> u32) -> Vec<u32> {
        const FREE: u32 = u32::MAX;
        let key =
            |(vertex, &position)| Self::vector_key(position) << 32 | u128::from(further(vertex));
        let keys = Vec::from_iter(self.positions.iter().enumerate().map(key));
        // A table of bare indices stays in the cache, where a map that held the keys would not.
        let mut table = vec![FREE; (2 * keys.len()).next_power_of_two()];
        let (hasher, last) = (RandomState::default(), table.len() - 1);
        let mut firsts = Vec::with_capacity(keys.len());
        for (vertex, key) in (0..).zip(&keys) {
            let mut slot = hasher.hash_one(key) as usize & last;
            while table[slot] != FREE && keys[table[slot] as usize] != *key {
                slot = (slot + 1) & last;
            }
            table[slot] = table[slot].min(vertex);
            firsts.push(table[slot]);
        }
        firsts
    }
}
