//! One walk over the whole buffer: every offset is in range, every string is UTF-8, and what the
//! file appears to hold is within the limits.

use super::legacy;
use super::table::{List, Slot, Table};
use crate::container::Storage;
use crate::generated as fb;
use crate::{Error, Generation, Limits, Result, limits};

/// What a table costs at the least: its own offset, and the one to its vtable.
const TABLE_BYTES: usize = 8;
/// No writer shares tables or vectors on this scale. Strings are shared freely.
const MAX_SHARING: u64 = 16;
const CHECK_INTERVAL: u64 = 8 << 20;

pub(super) struct Verifier<'a> {
    storage: &'a Storage<'a>,
    limits: &'a Limits,
    /// The size that the model would have if nothing were shared.
    apparent_bytes: u64,
    text_bytes: u64,
    next_check: u64,
    items: u64,
}

pub(super) fn damaged(what: &str) -> Error {
    Error::Damaged(format!("{what} is cut off or malformed"))
}

pub(super) fn verify(storage: &Storage<'_>, limits: &Limits) -> Result<Generation> {
    let bytes = storage.bytes();
    limits::check(bytes.len() as u64, "max_bytes", limits.max_bytes, "the model")?;
    let root = Table::root(bytes).ok_or(Error::NotFragments)?;
    let generation = Generation::of(root)?;
    let mut verifier =
        Verifier { storage, limits, apparent_bytes: 0, text_bytes: 0, next_check: 0, items: 0 };
    verifier.item_data(root)?;
    verifier.spatial_tree(root)?;
    verifier.meshes(root.table(fb::Model::VT_MESHES).ok_or_else(|| damaged("`meshes`"))?)?;
    match generation {
        Generation::V3_2 => verifier.lookup_tables(root)?,
        _ => legacy::verify(&mut verifier, root, generation)?,
    }
    verifier.check_size()?;
    Ok(generation)
}

impl Verifier<'_> {
    #[inline]
    pub(super) fn charge(&mut self, bytes: usize) -> Result<()> {
        self.apparent_bytes += bytes as u64;
        if self.apparent_bytes > self.next_check { self.check_size() } else { Ok(()) }
    }

    #[cold]
    fn check_size(&mut self) -> Result<()> {
        let what = "the model's size with its shared offsets expanded";
        limits::check(self.apparent_bytes, "max_bytes", self.limits.max_bytes, what)?;
        let size = self.storage.bytes().len() as u64;
        if self.apparent_bytes - self.text_bytes > MAX_SHARING * size + 2 * CHECK_INTERVAL {
            return Err(Error::Damaged(format!(
                "its offsets are shared so that {size} bytes read as over {MAX_SHARING} times that"
            )));
        }
        self.storage.release_pages();
        self.next_check = self.apparent_bytes + CHECK_INTERVAL;
        Ok(())
    }

    fn count_items(&mut self, count: usize) -> Result<()> {
        self.items += count as u64;
        let what = "the number of items, values and relations";
        limits::check(self.items, "max_items", self.limits.max_items, what)
    }

    #[inline]
    pub(super) fn array<const N: usize>(
        &mut self,
        table: Table<'_>,
        slot: Slot,
        what: &str,
    ) -> Result<usize> {
        let count = table.try_array::<N>(slot).ok_or_else(|| damaged(what))?.len();
        self.charge(count * N).map(|()| count)
    }

    #[inline]
    pub(super) fn tables<'t>(
        &mut self,
        (table, slot): (Table<'t>, Slot),
        what: &str,
        mut verify: impl FnMut(&mut Self, Table<'t>) -> Result<()>,
    ) -> Result<()> {
        let list = table.try_list(slot).ok_or_else(|| damaged(what))?;
        self.charge(list.len() * TABLE_BYTES)?;
        (0..list.len()).try_for_each(|i| verify(self, list.table(i).ok_or_else(|| damaged(what))?))
    }

    fn text(&mut self, text: Option<&str>, what: &str) -> Result<()> {
        /// Shorter JSON holds too few values to matter.
        const LONG: usize = 64;
        let text = text.ok_or_else(|| damaged(what))?;
        if text.len() > LONG {
            // Two bytes of JSON can become a value of thirty-two.
            self.count_items(text.bytes().filter(|&byte| byte == b',').count())?;
        }
        self.text_bytes += text.len() as u64;
        self.charge(text.len())
    }

    fn string(&mut self, table: Table<'_>, slot: Slot, what: &str) -> Result<()> {
        if table.has(slot) { self.text(table.string(slot), what) } else { Ok(()) }
    }

    fn strings(&mut self, table: Table<'_>, slot: Slot, what: &str) -> Result<usize> {
        let list = table.try_list(slot).ok_or_else(|| damaged(what))?;
        self.charge(list.len() * 4)?;
        (0..list.len()).try_for_each(|index| self.text(list.string(index), what))?;
        Ok(list.len())
    }

    fn item_data(&mut self, root: Table<'_>) -> Result<()> {
        self.string(root, fb::Model::VT_METADATA, "`metadata`")?;
        self.string(root, fb::Model::VT_GUID, "`guid`")?;
        let items = self.array::<4>(root, fb::Model::VT_LOCAL_IDS, "`local_ids`")?;
        self.count_items(items)?;
        self.array::<4>(root, fb::Model::VT_GUIDS_ITEMS, "`guids_items`")?;
        self.array::<4>(root, fb::Model::VT_RELATIONS_ITEMS, "`relations_items`")?;
        self.strings(root, fb::Model::VT_GUIDS, "`guids`")?;
        self.strings(root, fb::Model::VT_CATEGORIES, "`categories`")?;
        let lists =
            [(fb::Model::VT_ATTRIBUTES, "an attribute"), (fb::Model::VT_RELATIONS, "a relation")];
        lists.into_iter().try_for_each(|(slot, what)| {
            self.tables((root, slot), what, |this, entry| {
                let count = this.strings(entry, fb::Attribute::VT_DATA, what)?;
                this.count_items(count)
            })
        })
    }

    fn spatial_tree(&mut self, root: Table<'_>) -> Result<()> {
        const WHAT: &str = "the spatial structure";
        if !root.has(fb::Model::VT_SPATIAL_STRUCTURE) {
            return Ok(());
        }
        let mut path: Vec<(List<'_>, usize)> = Vec::new();
        let mut next = root.table(fb::Model::VT_SPATIAL_STRUCTURE);
        loop {
            let node = next.ok_or_else(|| damaged(WHAT))?;
            let depth = path.len() as u64 / 2;
            limits::check(depth, "max_depth", self.limits.max_depth, "the spatial tree's depth")?;
            self.count_items(1)?;
            self.charge(TABLE_BYTES)?;
            self.string(node, fb::SpatialStructure::VT_CATEGORY, WHAT)?;
            let children = node.try_list(fb::SpatialStructure::VT_CHILDREN);
            path.push((children.ok_or_else(|| damaged(WHAT))?, 0));
            while path.pop_if(|(children, done)| *done == children.len()).is_some() {}
            let Some((children, done)) = path.last_mut() else { return Ok(()) };
            next = children.table(*done);
            *done += 1;
        }
    }

    fn meshes(&mut self, meshes: Table<'_>) -> Result<()> {
        use fb::Meshes as M;
        if meshes.has(M::VT_COORDINATES) && meshes.inline::<48>(M::VT_COORDINATES).is_none() {
            return Err(damaged("`coordinates`"));
        }
        let samples = self.array::<16>(meshes, M::VT_SAMPLES, "`samples`")? as u64;
        limits::check(
            samples,
            "max_instances",
            self.limits.max_instances,
            "the number of samples",
        )?;
        self.array::<4>(meshes, M::VT_MESHES_ITEMS, "`meshes_items`")?;
        self.array::<32>(meshes, M::VT_REPRESENTATIONS, "`representations`")?;
        self.array::<6>(meshes, M::VT_MATERIALS, "`materials`")?;
        self.array::<48>(meshes, M::VT_LOCAL_TRANSFORMS, "`local_transforms`")?;
        self.array::<48>(meshes, M::VT_GLOBAL_TRANSFORMS, "`global_transforms`")?;
        for slot in (M::VT_MATERIAL_IDS..=M::VT_GLOBAL_TRANSFORM_IDS).step_by(2) {
            self.array::<4>(meshes, slot, "a vector of ids")?;
        }
        let geometries =
            meshes.list(M::VT_SHELLS).len() + meshes.list(M::VT_CIRCLE_EXTRUSIONS).len();
        self.count_items(geometries)?;
        self.tables((meshes, M::VT_SHELLS), "a shell", Self::shell)?;
        self.tables((meshes, M::VT_CIRCLE_EXTRUSIONS), "a circle extrusion", |this, extrusion| {
            this.array::<8>(extrusion, fb::CircleExtrusion::VT_RADIUS, "a tube's radius")?;
            this.tables((extrusion, fb::CircleExtrusion::VT_AXES), "an axis", Self::axis)
        })
    }

    fn shell(&mut self, shell: Table<'_>) -> Result<()> {
        self.array::<12>(shell, fb::Shell::VT_POINTS, "a shell's points")?;
        self.array::<2>(shell, fb::Shell::VT_PROFILES_FACE_IDS, "a shell's face ids")?;
        self.rings::<2>(shell, fb::Shell::VT_PROFILES)?;
        self.rings::<2>(shell, fb::Shell::VT_HOLES)?;
        self.rings::<4>(shell, fb::Shell::VT_BIG_PROFILES)?;
        self.rings::<4>(shell, fb::Shell::VT_BIG_HOLES)
    }

    fn rings<const N: usize>(&mut self, shell: Table<'_>, slot: Slot) -> Result<()> {
        const WHAT: &str = "a shell's profile or hole";
        self.tables((shell, slot), WHAT, |this, ring| {
            this.array::<N>(ring, fb::ShellProfile::VT_INDICES, WHAT).map(drop)
        })
    }

    fn axis(&mut self, axis: Table<'_>) -> Result<()> {
        self.array::<24>(axis, fb::Axis::VT_WIRES, "an axis's wires")?;
        self.array::<44>(axis, fb::Axis::VT_CIRCLE_CURVES, "an axis's arcs")?;
        self.array::<4>(axis, fb::Axis::VT_ORDER, "an axis's order")?;
        let parts = self.array::<1>(axis, fb::Axis::VT_PARTS, "an axis's parts")?;
        self.count_items(1 + parts)?;
        let points = |this: &mut Self, set| this.array::<12>(set, fb::WireSet::VT_PS, "a wire set");
        self.tables((axis, fb::Axis::VT_WIRE_SETS), "a wire set", |t, s| points(t, s).map(drop))?;
        // Parts may name one wire set many times, which is sharing by another route.
        let sets = axis.list(fb::Axis::VT_WIRE_SETS);
        for (&[class], index) in
            axis.array(fb::Axis::VT_PARTS).iter().zip(axis.numbers(fb::Axis::VT_ORDER))
        {
            if fb::AxisPartClass(class as i8) == fb::AxisPartClass::WIRE_SET {
                points(self, sets.table(index as usize).unwrap_or_default())?;
            }
        }
        Ok(())
    }

    fn lookup_tables(&mut self, root: Table<'_>) -> Result<()> {
        use fb::ModelIndex as I;
        self.strings(root, fb::Model::VT_UNIQUE_ATTRIBUTES, "`unique_attributes`")?;
        self.strings(root, fb::Model::VT_RELATION_NAMES, "`relation_names`")?;
        self.tables((root, fb::Model::VT_INDEXES), "an index", |this, index| {
            this.string(index, I::VT_NAME, "an index's name")?;
            let keys = this.strings(index, I::VT_STRING_KEYS, "an index's keys")?;
            let values = this.strings(index, I::VT_STRING_VALUES, "an index's values")?;
            this.count_items(1 + keys + values)?;
            [I::VT_NUMBER_KEYS, I::VT_NUMBER_VALUES, I::VT_END, I::VT_START]
                .into_iter()
                .try_for_each(|slot| this.array::<4>(index, slot, "an index's numbers").map(drop))
        })
    }
}
