//! Cutting a model down to some of its elements.

use hashbrown::HashSet;

use super::builder::State;
use super::properties::INVERSES;
use crate::{Alignment, Builder, Grid, LocalId, Result};

/// The relations that lead from an element to what it lies in, and those that lead back.
const UPWARDS: [&str; 3] = ["ContainedInStructure", "Decomposes", "Nests"];
const DOWNWARDS: [&str; 4] =
    ["ContainsElements", "IsDecomposedBy", "IsNestedBy", "ReferencesElements"];

impl Builder {
    /// Removes all but `items` and what they need, with every id staying as it is.
    ///
    /// What they lie in stays without its geometry. So do the sets, types, materials and other data
    /// that any of these lead to, and the model's units, metadata and indexes. An item's children
    /// stay only if they are among `items`.
    ///
    /// # Errors
    /// If one of `items` does not exist. Nothing is removed then.
    pub fn retain(&mut self, items: impl IntoIterator<Item = LocalId>) -> Result<()> {
        let taken: HashSet<u32> =
            items.into_iter().map(|item| self.position(item)).collect::<Result<_>>()?;
        let is_needed = self.needed_by(&taken);
        for (record, _) in
            self.records.iter_mut().zip(is_needed).filter(|(_, is_needed)| !is_needed)
        {
            record.state = State::Removed;
            self.tree.remove(record.id);
        }
        self.drawing.placements.iter_mut().for_each(|placement| {
            placement.parts.retain(|_| taken.contains(&placement.record));
        });
        Ok(())
    }

    /// For each record, whether the taken ones need it.
    fn needed_by(&self, taken: &HashSet<u32>) -> Vec<bool> {
        let symbols = |names: &[&str]| -> Vec<_> {
            names.iter().filter_map(|name| self.strings.find(name)).collect()
        };
        let upwards = symbols(&UPWARDS);
        let mut unfollowed = symbols(&DOWNWARDS);
        unfollowed.extend(symbols(&INVERSES.map(|(_, back)| back)));
        let civil = symbols(&[Alignment::CATEGORY, Grid::CATEGORY]);
        let drawn: HashSet<u32> =
            self.drawing.placements.iter().map(|found| found.record).collect();
        let is_element = |position: u32| {
            let record = &self.records[position as usize];
            drawn.contains(&position)
                || self.tree.contains(record.id)
                || civil.contains(&record.category)
        };
        let units = self.strings.find("IFCUNITASSIGNMENT");
        let assignments =
            (0..).zip(self.records.iter()).filter(|(_, record)| Some(record.category) == units);
        let mut pending: Vec<u32> = assignments.map(|(position, _)| position).collect();
        pending.extend(taken);
        let mut is_needed = vec![false; self.records.len()];
        while let Some(position) = pending.pop() {
            let record = &self.records[position as usize];
            if record.state == State::Removed
                || std::mem::replace(&mut is_needed[position as usize], true)
            {
                continue;
            }
            pending.extend(self.tree.parent(record.id).and_then(|above| self.positions.get(above)));
            for (name, target) in
                record.relations.iter().filter(|(name, _)| !unfollowed.contains(name))
            {
                let is_wanted = |&target: &u32| match upwards.contains(name) {
                    true => !self.tree.contains(record.id),
                    false => record.state == State::Item && !is_element(target),
                };
                pending.extend(self.positions.get(*target).filter(is_wanted));
            }
        }
        is_needed
    }
}
