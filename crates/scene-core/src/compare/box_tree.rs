//! Finding the boxes that hold a point.

use std::ops::ControlFlow;

use glam::DVec3;

/// The least and greatest corner of a box.
pub(super) type Corners = [DVec3; 2];

const LEAF_SIZE: usize = 4;

/// Items in an order that halves them by position again and again, with a box around each half.
pub(super) struct BoxTree {
    items: Vec<u32>,
    /// The halves of branch `n` are `2n` and `2n + 1`, and the root is 1.
    boxes: Vec<Corners>,
}

impl BoxTree {
    pub(super) fn new(boxes: &[Corners]) -> Self {
        let mut items: Vec<u32> = (0..).take(boxes.len()).collect();
        let branches = 2 * boxes.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut tree = Self { items: Vec::new(), boxes: vec![[DVec3::ZERO; 2]; branches] };
        tree.divide(1, &mut items, boxes);
        Self { items, ..tree }
    }

    fn divide(&mut self, branch: usize, items: &mut [u32], boxes: &[Corners]) {
        let each = items.iter().map(|&item| boxes[item as usize]);
        let union = |[min, max]: Corners, [low, high]: Corners| [min.min(low), max.max(high)];
        let [min, max] = each.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], union);
        self.boxes[branch] = [min, max];
        if items.len() > LEAF_SIZE {
            let axis = (max - min).max_position();
            let key = |&item: &u32| boxes[item as usize][0][axis] + boxes[item as usize][1][axis];
            let half = items.len() / 2;
            items.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b)));
            let (lower, upper) = items.split_at_mut(half);
            self.divide(2 * branch, lower, boxes);
            self.divide(2 * branch + 1, upper, boxes);
        }
    }

    /// Visits the items whose boxes may hold `point`, until `visit` breaks.
    pub(super) fn search(&self, point: DVec3, visit: &mut impl FnMut(usize) -> ControlFlow<()>) {
        let _ = self.descend(1, &self.items, point, visit);
    }

    fn descend(
        &self,
        branch: usize,
        items: &[u32],
        point: DVec3,
        visit: &mut impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let [min, max] = self.boxes[branch];
        if !(point.cmpge(min) & point.cmple(max)).all() {
            return ControlFlow::Continue(());
        } else if items.len() <= LEAF_SIZE {
            return items.iter().try_for_each(|&item| visit(item as usize));
        }
        let (lower, upper) = items.split_at(items.len() / 2);
        self.descend(2 * branch, lower, point, visit)?;
        self.descend(2 * branch + 1, upper, point, visit)
    }
}
