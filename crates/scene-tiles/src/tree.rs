//! The spatial tree. Each tile holds the largest things of its box, and its children add the rest.

use scene_core::Bounds;

use crate::items::{Item, Items};

/// A tile's box is cut in two this many times, which gives it up to four children.
const CUTS: u32 = 2;
/// A coarser copy of a tile is worth a request of its own if it is at most this share of the finer.
const MOST_KEPT: f64 = 0.6;

/// What the children of a tile do to its content.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refine {
    Add,
    Replace,
}

pub(crate) struct Tile {
    pub(crate) bounds: Bounds,
    /// How wrong the picture is without its children, in metres: the size of the largest thing that
    /// they add, or the error of its level of detail.
    pub(crate) error: f64,
    pub(crate) refine: Refine,
    /// A position among the planned contents.
    pub(crate) content: Option<usize>,
    pub(crate) children: Vec<Tile>,
}

/// Items at a level of detail.
pub(crate) struct Content<'a> {
    pub(crate) items: Vec<&'a Item>,
    pub(crate) level: u32,
}

struct Planner<'a> {
    items: &'a Items<'a>,
    max_bytes: usize,
    contents: Vec<Content<'a>>,
}

/// The root, unless nothing is drawn, and the contents of all tiles.
pub(crate) fn plan<'a>(items: &'a Items<'a>, max_bytes: usize) -> (Option<Tile>, Vec<Content<'a>>) {
    let mut by_size = Vec::from_iter(&items.all);
    by_size.sort_by(|a, b| b.size.total_cmp(&a.size));
    let mut planner = Planner { items, max_bytes, contents: Vec::new() };
    (planner.tile(by_size), planner.contents)
}

fn bounds_of(items: &[&Item]) -> Option<Bounds> {
    Bounds::enclosing(items.iter().map(|item| item.bounds))
}

/// How many of the first items have at most this many bytes together.
fn count_within<'i>(items: impl Iterator<Item = &'i Item>, max_bytes: usize) -> usize {
    let totals = items.scan(0, |total, item| {
        *total += item.bytes;
        Some(*total)
    });
    totals.take_while(|&total| total <= max_bytes).count()
}

impl<'a> Planner<'a> {
    /// `items` are in falling order of size, which every step keeps.
    fn tile(&mut self, mut items: Vec<&'a Item>) -> Option<Tile> {
        let bounds = bounds_of(&items)?;
        let rest = items.split_off(count_within(items.iter().copied(), self.max_bytes).max(1));
        let rest_bounds = bounds_of(&rest);
        let largest_left = rest.first().map_or(0.0, |item| item.size);
        let held = self.levels_of(items)?;
        let groups = self.cut(rest, CUTS);
        let children: Vec<_> = groups.into_iter().filter_map(|group| self.tile(group)).collect();
        let Some(rest_bounds) = rest_bounds else { return Some(held) };
        let error = children.iter().map(|child| child.error).fold(largest_left, f64::max);
        if held.children.is_empty() {
            return Some(Tile { bounds, error, children, ..held });
        }
        // One tile cannot both replace and add, so an empty one joins the two. It is opened as soon
        // as it is seen, as all that it stands for is missing until then.
        let adding =
            Tile { bounds: rest_bounds, error, refine: Refine::Add, content: None, children };
        let error = bounds.diagonal().max(error).max(held.error);
        Some(Tile {
            bounds,
            error,
            refine: Refine::Add,
            content: None,
            children: vec![held, adding],
        })
    }

    /// The items at their coarsest useful level, each level replaced by the next finer.
    fn levels_of(&mut self, items: Vec<&'a Item>) -> Option<Tile> {
        let bounds = bounds_of(&items)?;
        let all = self.items;
        let bytes_at =
            |level| items.iter().map(|item| all.bytes_at(item, level)).sum::<usize>() as f64;
        let content = self.add_content(items.clone(), 0);
        let mut tile =
            Tile { bounds, error: 0.0, refine: Refine::Add, content, children: Vec::new() };
        let mut finer_bytes = bytes_at(0);
        for &(level, error) in &all.levels {
            let bytes = bytes_at(level);
            if bytes <= MOST_KEPT * finer_bytes && error > tile.error {
                let content = self.add_content(items.clone(), level);
                tile =
                    Tile { bounds, error, refine: Refine::Replace, content, children: vec![tile] };
                finer_bytes = bytes;
            }
        }
        Some(tile)
    }

    fn add_content(&mut self, items: Vec<&'a Item>, level: u32) -> Option<usize> {
        self.contents.push(Content { items, level });
        Some(self.contents.len() - 1)
    }

    /// Groups of about equal bytes, cut across the longest side of the box around their middles.
    fn cut(&self, items: Vec<&'a Item>, cuts: u32) -> Vec<Vec<&'a Item>> {
        let bytes: usize = items.iter().map(|item| item.bytes).sum();
        let spread = Bounds::around(items.iter().map(|item| item.bounds.center()))
            .map(|bounds| bounds.size());
        let Some(spread) = spread.filter(|_| cuts > 0 && bytes > self.max_bytes && items.len() > 1)
        else {
            return vec![items];
        };
        let axis = (0..3).max_by(|&a, &b| spread[a].total_cmp(&spread[b])).unwrap_or_default();
        let mut along =
            Vec::from_iter(items.iter().map(|item| item.bounds.center()[axis]).zip(0..));
        along.sort_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0));
        let low_count = count_within(along.iter().map(|&(_, at)| items[at]), bytes / 2)
            .clamp(1, items.len() - 1);
        let mut sides = vec![1; items.len()];
        along[..low_count].iter().for_each(|&(_, at)| sides[at] = 0);
        let mut halves = [Vec::new(), Vec::new()];
        items.into_iter().zip(sides).for_each(|(item, side)| halves[side].push(item));
        halves.into_iter().flat_map(|half| self.cut(half, cuts - 1)).collect()
    }
}
