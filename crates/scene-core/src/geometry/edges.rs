//! The sides of some faces, sorted so that those of one edge stand together.

use super::watertight::Face;

/// One side of a face.
#[derive(Clone, Copy)]
pub(super) struct Side {
    /// The higher of its vertices.
    high: u32,
    /// Side `3 * f + i` starts at corner `i` of face `f`.
    pub(super) number: u32,
    low: u32,
    /// Whether it runs from the lower vertex to the higher.
    pub(super) is_rising: bool,
}

impl Side {
    /// Its vertices, the lower first.
    pub(super) fn edge(self) -> [u32; 2] {
        [self.low, self.high]
    }
}

pub(super) struct Edges(Vec<Side>);

impl Edges {
    /// Counts the sides at each vertex, so that only the few of one vertex need comparing.
    pub(super) fn of(faces: &[Face], vertices: usize) -> Self {
        let mut ends = vec![0_u32; vertices + 1];
        for &([a, b, c], _) in faces {
            for low in [a.min(b), b.min(c), c.min(a)] {
                ends[low as usize + 1] += 1;
            }
        }
        (1..ends.len()).for_each(|vertex| ends[vertex] += ends[vertex - 1]);
        let mut sides =
            vec![Side { high: 0, number: 0, low: 0, is_rising: false }; 3 * faces.len()];
        for (first, &([a, b, c], _)) in (0..).step_by(3).zip(faces) {
            for (number, from, to) in [(first, a, b), (first + 1, b, c), (first + 2, c, a)] {
                let (low, high) = (from.min(to), from.max(to));
                sides[ends[low as usize] as usize] =
                    Side { high, number, low, is_rising: from < to };
                ends[low as usize] += 1;
            }
        }
        let mut start = 0;
        for &end in &ends[..vertices] {
            let of_vertex = &mut sides[start..end as usize];
            of_vertex
                .sort_unstable_by_key(|side| u64::from(side.high) << 32 | u64::from(side.number));
            start = end as usize;
        }
        Self(sides)
    }

    /// The sides of each edge, in the order of their numbers.
    pub(super) fn iter(&self) -> impl Iterator<Item = &[Side]> {
        self.0.chunk_by(|a, b| a.edge() == b.edge())
    }

    /// Whether each edge is used exactly once in each direction.
    pub(super) fn is_manifold(&self) -> bool {
        self.iter().all(|sides| matches!(sides, [one, other] if one.is_rising != other.is_rising))
    }

    /// The edges that are used more often in one direction than in the other, lower vertex first.
    pub(super) fn loose(&self) -> Vec<[u32; 2]> {
        let is_loose =
            |sides: &&[Side]| 2 * sides.iter().filter(|side| side.is_rising).count() != sides.len();
        self.iter().filter(is_loose).map(|sides| sides[0].edge()).collect()
    }
}
