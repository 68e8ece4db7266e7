//! Finding which of many boxes meet another.

use crate::bounds::Bounds;

/// A branch with no more boxes than this is searched one by one.
const LEAF: usize = 6;

/// Numbered boxes, halved by position again and again.
pub(crate) struct BoxTree {
    items: Vec<(Bounds, u32)>,
    /// Each before its two halves.
    branches: Vec<Branch>,
}

struct Branch {
    bounds: Bounds,
    /// Its items, if it is a leaf.
    items: [u32; 2],
    /// The first branch that is no part of this one.
    after: u32,
}

impl BoxTree {
    pub(crate) fn new(boxes: impl IntoIterator<Item = (usize, Bounds)>) -> Self {
        let boxes = boxes.into_iter().filter(|(_, bounds)| !bounds.is_empty());
        let items: Vec<_> = boxes.map(|(number, bounds)| (bounds, number as u32)).collect();
        let count = items.len();
        let mut tree = Self { items, branches: Vec::with_capacity(count / 2 + 1) };
        if count > 0 {
            tree.add_branch(0, count);
        }
        tree
    }

    fn add_branch(&mut self, from: usize, to: usize) {
        let (items, index) = (&mut self.items[from..to], self.branches.len());
        let bounds = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.0));
        self.branches.push(Branch { bounds, items: [from as u32, to as u32], after: 0 });
        if items.len() > LEAF {
            let centers = Bounds::around(items.iter().map(|item| item.0.min + item.0.max));
            let (axis, half) = (centers.size().max_position(), items.len() / 2);
            let place = |item: &(Bounds, u32)| item.0.min[axis] + item.0.max[axis];
            items.select_nth_unstable_by(half, |a, b| place(a).total_cmp(&place(b)));
            self.branches[index].items = [0, 0];
            self.add_branch(from, from + half);
            self.add_branch(from + half, to);
        }
        self.branches[index].after = self.branches.len() as u32;
    }

    /// Calls `visit` with the number of each box that overlaps or touches `window`.
    pub(crate) fn search(&self, window: &Bounds, visit: impl FnMut(usize)) {
        self.search_where(|bounds| bounds.overlaps(window), visit);
    }

    /// The same for any test that a box passes if one inside it does.
    pub(crate) fn search_where(
        &self,
        mut passes: impl FnMut(&Bounds) -> bool,
        mut visit: impl FnMut(usize),
    ) {
        let mut index = 0;
        while let Some(branch) = self.branches.get(index) {
            if !passes(&branch.bounds) {
                index = branch.after as usize;
                continue;
            }
            for (bounds, number) in &self.items[branch.items[0] as usize..branch.items[1] as usize]
            {
                if passes(bounds) {
                    visit(*number as usize);
                }
            }
            index += 1;
        }
    }

    /// What [`search`](Self::search) finds, in ascending order.
    pub(crate) fn meeting(&self, window: &Bounds) -> Vec<usize> {
        let mut found = Vec::new();
        self.search(window, |number| found.push(number));
        found.sort_unstable();
        found
    }
}
