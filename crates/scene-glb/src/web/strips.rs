//! Ordering triangles so that each shares an edge with the last, which the index codec stores in a byte.
//!
//! This takes one step for each triangle. A search for the best order in a vertex cache takes several
//! times as long, for files between 1 % larger and 6 % smaller.

/// A fan of more triangles than this is not searched to its end for a neighbour.
const MOST_TRIED: usize = 32;

/// The triangles at each vertex that have not been taken yet.
struct Fans {
    /// Where each vertex's triangles start in `members`, and how many are left.
    spans: Vec<(u32, u32)>,
    members: Vec<u32>,
    is_taken: Vec<bool>,
}

impl Fans {
    fn new(triangles: &[[u32; 3]], vertices: usize) -> Self {
        let mut spans = vec![(0, 0); vertices];
        triangles.as_flattened().iter().for_each(|&vertex| spans[vertex as usize].1 += 1);
        let mut total = 0;
        for span in &mut spans {
            (*span, total) = ((total, 0), total + span.1);
        }
        let mut members = vec![0; total as usize];
        for (number, triangle) in (0..).zip(triangles) {
            for &vertex in triangle {
                let (start, count) = &mut spans[vertex as usize];
                members[(*start + *count) as usize] = number;
                *count += 1;
            }
        }
        Self { spans, members, is_taken: vec![false; triangles.len()] }
    }

    /// The first triangle at a vertex that is left and wanted. Those that are taken are dropped on the way.
    fn find(&mut self, vertex: u32, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let (start, count) = &mut self.spans[vertex as usize];
        let mut tried = 0;
        while tried < (*count as usize).min(MOST_TRIED) {
            let (first, at) = (*start as usize, *start as usize + tried);
            let triangle = self.members[at];
            if self.is_taken[triangle as usize] {
                self.members[at] = self.members[first];
                (*start, *count) = (*start + 1, *count - 1);
            } else if is_wanted(triangle) {
                return Some(triangle);
            } else {
                tried += 1;
            }
        }
        None
    }
}

/// The indices of the same triangles, in strips.
pub(super) fn in_strips(triangles: &[[u32; 3]], vertices: usize) -> Vec<u32> {
    let mut fans = Fans::new(triangles, vertices);
    let mut indices: Vec<u32> = Vec::with_capacity(3 * triangles.len());
    // The corners that may still have triangles, the latest on top.
    let mut behind: Vec<u32> = Vec::new();
    for seed in 0..triangles.len() as u32 {
        let mut next = (!fans.is_taken[seed as usize]).then(|| (seed, triangles[seed as usize]));
        while let Some((number, [a, b, c])) = next {
            fans.is_taken[number as usize] = true;
            indices.extend([a, b, c]);
            behind.extend([a, b, c]);
            // The newest vertex is `c`. Turning about the older end of the last edge first keeps
            // a strip beside the one before it.
            let edges = if a < b { [(a, c), (c, b), (b, a)] } else { [(c, b), (a, c), (b, a)] };
            next = edges.into_iter().find_map(|(from, to)| {
                let turned = |other: u32| starting_with(triangles[other as usize], from);
                fans.find(from, |other| turned(other)[1] == to).map(|other| (other, turned(other)))
            });
            while let (None, Some(&corner)) = (next, behind.last()) {
                let found = fans.find(corner, |_| true);
                next = found.map(|other| (other, starting_with(triangles[other as usize], corner)));
                behind.truncate(behind.len() - usize::from(found.is_none()));
            }
        }
    }
    indices
}

fn starting_with([a, b, c]: [u32; 3], corner: u32) -> [u32; 3] {
    match corner {
        _ if corner == a => [a, b, c],
        _ if corner == b => [b, c, a],
        _ => [c, a, b],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_triangle_stays_with_its_winding_and_a_band_becomes_one_strip() {
        let band = (0..50).flat_map(|at| {
            [[2 * at, 2 * at + 1, 2 * at + 2], [2 * at + 2, 2 * at + 1, 2 * at + 3]]
        });
        let band = Vec::from_iter(band);
        let shuffled = Vec::from_iter((0..100).map(|at| band[at * 37 % 100]));
        let strip = in_strips(&shuffled, 102);
        let shared =
            |pair: &[[u32; 3]]| pair[0].iter().filter(|corner| pair[1].contains(corner)).count();
        assert!(strip.as_chunks().0.windows(2).all(|pair| shared(pair) == 2));

        let mut soup = [shuffled, vec![[5, 5, 7], [0, 1, 2], [9, 9, 9]]].concat();
        soup.extend((1..100).map(|at| [0, at + 1, at]));
        let sorted = |triangles: &[[u32; 3]]| {
            let least = |&[a, b, c]: &[u32; 3]| [a, b, c].min([b, c, a]).min([c, a, b]);
            let mut all = Vec::from_iter(triangles.iter().map(least));
            all.sort_unstable();
            all
        };
        assert_eq!(sorted(in_strips(&soup, 102).as_chunks().0), sorted(&soup));
    }
}
