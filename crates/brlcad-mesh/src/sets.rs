//! Numbers in sets that can be joined.

/// A union-find forest. The least number of a set leads it.
pub(crate) struct Sets(Vec<u32>);

impl Sets {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub(crate) fn leader(&mut self, mut item: u32) -> u32 {
        loop {
            let parent = self.0[item as usize];
            if parent == item {
                return item;
            }
            self.0[item as usize] = self.0[parent as usize];
            item = self.0[item as usize];
        }
    }

    pub(crate) fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
