//! What can be asked of a model as a whole.

use std::collections::BTreeMap;

use super::table::List;
use super::{decode, legacy};
use crate::generated as fb;
use crate::{
    Alignment, Crs, Generation, Grid, Index, Item, LocalId, Model, Relation, Transform, Value,
};

impl Model<'_> {
    /// The model's own identifier, usually a UUID.
    pub fn guid(&self) -> &str {
        self.root().string(fb::Model::VT_GUID).unwrap_or_default()
    }

    /// The next free local id, as the file states it.
    pub fn max_local_id(&self) -> u32 {
        self.root().inline(fb::Model::VT_MAX_LOCAL_ID).map_or(0, u32::from_le_bytes)
    }

    /// An object with keys such as `schema`, `names` and `crs`.
    pub fn metadata(&self) -> Option<Value<'_>> {
        Value::from_json(self.root().string(fb::Model::VT_METADATA)?)
    }

    /// The coordinate reference system in the metadata.
    pub fn crs(&self) -> Option<Crs> {
        serde_json::from_str(&self.metadata()?.get("crs")?.to_string()).ok()
    }

    /// The move from original to stored positions, which is already applied. A site at easting
    /// 720,000 has an X position of −720,000 here.
    pub fn coordinates(&self) -> Transform {
        let stored = self.meshes_table().inline(fb::Meshes::VT_COORDINATES);
        stored.as_ref().map(decode::transform).unwrap_or_default()
    }

    /// Every item, in stored order.
    pub fn items(&self) -> impl DoubleEndedIterator<Item = Item<'_>> + ExactSizeIterator {
        (0..self.item_count()).map(|index| Item::new(self, index))
    }

    /// The item with a local id, in constant time.
    pub fn item(&self, id: LocalId) -> Option<Item<'_>> {
        self.position_of(id).map(|index| Item::new(self, index))
    }

    /// The item with a GUID, in constant time.
    pub fn item_by_guid(&self, guid: &str) -> Option<Item<'_>> {
        self.position_of_guid(guid).map(|index| Item::new(self, index))
    }

    /// The items of one category, such as `IFCWALL`, in any letter case.
    pub fn items_in_category(&self, category: &str) -> impl Iterator<Item = Item<'_>> {
        self.items()
            .filter(|item| item.category().is_some_and(|c| c.eq_ignore_ascii_case(category)))
    }

    /// How many items each category has.
    pub fn categories(&self) -> BTreeMap<&str, usize> {
        let mut counts = BTreeMap::new();
        for category in self.items().filter_map(Item::category) {
            *counts.entry(category).or_default() += 1;
        }
        counts
    }

    /// The relations of ids that are not items. Importers leave some entities out, such as the parts
    /// of a road, and keep the relations that lead through them.
    pub fn orphan_relations(&self) -> impl Iterator<Item = (LocalId, Relation<'_>)> {
        let orphans = self.relation_entries().filter(|(owner, _)| self.item(*owner).is_none());
        orphans.flat_map(|(owner, json)| json.filter_map(Relation::parse).map(move |r| (owner, r)))
    }

    /// The look-up tables that applications stored.
    pub fn indexes(&self) -> impl Iterator<Item = Index> {
        self.index_tables().tables().filter_map(decode::index)
    }

    /// The look-up table with a name.
    pub fn index(&self, name: &str) -> Option<Index> {
        let mut tables = self.index_tables().tables();
        decode::index(tables.find(|table| table.string(fb::ModelIndex::VT_NAME) == Some(name))?)
    }

    /// Every alignment: those that are items, then [those that are not](Model::legacy_alignments).
    pub fn alignments(&self) -> impl Iterator<Item = Alignment> {
        self.items().filter_map(Item::alignment).chain(self.legacy_alignments())
    }

    /// The alignments of a 3.0 or 3.1 file, which keeps them in tables of their own.
    pub fn legacy_alignments(&self) -> impl Iterator<Item = Alignment> {
        self.legacy_tables().alignments()
    }

    /// Every grid.
    pub fn grids(&self) -> impl Iterator<Item = Grid> {
        self.items().filter_map(Item::grid)
    }

    pub(super) fn legacy_tables(&self) -> legacy::Tables<'_> {
        legacy::Tables::new(self.root(), self.generation())
    }

    pub(super) fn index_tables(&self) -> List<'_> {
        let is_current = self.generation() == Generation::V3_2;
        if is_current { self.root().list(fb::Model::VT_INDEXES) } else { List::default() }
    }
}
