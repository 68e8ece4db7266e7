//! What is shared out among tiles: whole nodes, or the parts of one that is too large.

use std::ops::Range;

use scene_core::{Bounds, Node, Property, Scene};
use scene_glb::web::{Parts, Properties};

/// About what a row of the table takes beside its text, and a value beside its own.
const ROW_BYTES: usize = 24;
const VALUE_BYTES: usize = 6;

pub(crate) struct Item {
    /// Positions in [`Parts::all`], of one node and any of its levels.
    parts: Range<usize>,
    /// Around all its levels.
    pub(crate) bounds: Bounds,
    /// The diagonal of its whole node, as a missing piece is a hole in that.
    pub(crate) size: f64,
    /// An estimate for its finest level.
    pub(crate) bytes: usize,
}

pub(crate) struct Items<'a> {
    pub(crate) parts: &'a Parts<'a>,
    pub(crate) all: Vec<Item>,
    /// The coarser levels that can be used, with their errors, finest first.
    pub(crate) levels: Vec<(u32, f64)>,
}

fn row_bytes(node: &Node, properties: Properties) -> usize {
    let texts = [node.name.as_deref(), node.guid.as_deref(), node.category.as_deref()];
    let value_bytes =
        |property: &Property| VALUE_BYTES + property.value.as_str().map_or(0, str::len);
    let values = node.properties.iter().filter(|_| properties == Properties::All).map(value_bytes);
    ROW_BYTES + texts.into_iter().flatten().map(str::len).chain(values).sum::<usize>()
}

impl<'a> Items<'a> {
    pub(crate) fn new(
        scene: &Scene,
        parts: &'a Parts<'a>,
        properties: Properties,
        max_bytes: usize,
    ) -> Self {
        let mut levels =
            Vec::from_iter(parts.all().iter().map(|part| part.level()).filter(|&level| level > 0));
        levels.sort_unstable();
        levels.dedup();
        let levels = levels
            .into_iter()
            .filter_map(|level| Some((level, scene.level_error(level)?)))
            .collect();
        let mut items = Self { parts, all: Vec::new(), levels };
        let bounds = parts.bounds();
        let mut start = 0;
        for of_node in parts.all().chunk_by(|a, b| a.node() == b.node()) {
            let range = start..start + of_node.len();
            start = range.end;
            let row_bytes = row_bytes(&scene[of_node[0].node()], properties);
            let size = Bounds::enclosing(bounds[range.clone()].iter().copied())
                .map_or(0.0, |whole| whole.diagonal());
            let item = |parts: Range<usize>| {
                let bounds = Bounds::enclosing(bounds[parts.clone()].iter().copied())?;
                let mut item = Item { parts, bounds, size, bytes: 0 };
                item.bytes = row_bytes + items.bytes_at(&item, 0);
                Some(item)
            };
            let new: Vec<_> = match item(range) {
                Some(whole) if whole.bytes > max_bytes => {
                    items.parts_at(&whole, 0).filter_map(|at| item(at..at + 1)).collect()
                }
                whole => whole.into_iter().collect(),
            };
            items.all.extend(new);
        }
        items
    }

    /// Whether tiles can show a node's meshes of this level.
    pub(crate) fn uses_level(&self, node: &Node, level: u32) -> bool {
        self.levels.iter().any(|&(known, _)| known == level)
            || node.drawn_meshes().any(|mesh| mesh.level == level)
    }

    /// The positions of the parts that stand for an item at a level: the coarsest up to it, else its finest.
    pub(crate) fn parts_at(
        &self,
        item: &Item,
        level: u32,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let all = self.parts.all();
        let levels = || all[item.parts.clone()].iter().map(|part| part.level());
        let chosen = levels().filter(|&found| found <= level).max().or(levels().min());
        item.parts.clone().filter(move |&at| Some(all[at].level()) == chosen)
    }

    pub(crate) fn bytes_at(&self, item: &Item, level: u32) -> usize {
        self.parts_at(item, level).map(|at| self.parts.packed_size(&self.parts.all()[at])).sum()
    }
}
