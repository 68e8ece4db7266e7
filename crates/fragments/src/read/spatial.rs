use std::fmt;

use super::table::Table;
use crate::generated as fb;
use crate::{Item, LocalId, Model};

/// A node of the spatial tree.
///
/// Levels alternate between groups, which have only a category, and the items of that category.
/// [`Item::parent`] skips the groups.
#[derive(Clone, Copy)]
pub struct SpatialNode<'a> {
    model: &'a Model<'a>,
    table: Table<'a>,
}

impl Model<'_> {
    /// The top of the spatial tree, which covers only some of the items.
    pub fn spatial_root(&self) -> Option<SpatialNode<'_>> {
        let table = self.root().table(fb::Model::VT_SPATIAL_STRUCTURE)?;
        Some(SpatialNode { model: self, table })
    }
}

impl<'a> SpatialNode<'a> {
    /// The id that the node names, which may not be an item's.
    pub fn local_id(self) -> Option<LocalId> {
        self.table.inline(fb::SpatialStructure::VT_LOCAL_ID).map(u32::from_le_bytes).map(LocalId)
    }

    /// The item that the node stands for.
    pub fn item(self) -> Option<Item<'a>> {
        self.model.item(self.local_id()?)
    }

    /// The category of a group.
    pub fn category(self) -> Option<&'a str> {
        self.table.string(fb::SpatialStructure::VT_CATEGORY)
    }

    /// The nodes directly below.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        let tables = self.table.list(fb::SpatialStructure::VT_CHILDREN).tables();
        tables.map(move |table| Self { table, ..self })
    }

    /// This node and all below it, parents first.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|node| pending.extend(node.children().rev()))
        })
    }
}

impl fmt::Debug for SpatialNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SpatialNode").field(&self.local_id()).field(&self.category()).finish()
    }
}
