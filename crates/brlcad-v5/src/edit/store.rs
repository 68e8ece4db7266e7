//! Edits on the image of a file, as writes that each leave a readable database.
//!
//! A new object is laid inside free space, where no reader looks, and then made visible by
//! writing its first bytes. Only after that is the object that it replaces turned into free space.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::ops::Range;

use bstr::{BStr, BString, ByteSlice};

use super::record::check_name;
use crate::bytes::Bytes;
use crate::global::GLOBAL;
use crate::wrapper::{FREE_UNIT, HEADER, free_header};
use crate::{Database, Error, Global, Limits, Object, Record, Result};

/// Covers the longest header that free space can have. No named object is shorter.
const HEAD: usize = 16;

/// One write to the file.
#[derive(Debug)]
pub(super) struct Patch {
    pub(super) offset: usize,
    /// What the write replaces; nothing for an append.
    pub(super) old: Vec<u8>,
    pub(super) new: Vec<u8>,
}

#[derive(Debug)]
pub(super) struct Store {
    pub(super) database: Database<'static>,
    /// The writes so far, if a file is to follow the image.
    pub(super) patches: Option<Vec<Patch>>,
    /// The end of each run of free space, by its start.
    free: BTreeMap<usize, usize>,
    /// The length and start of each run.
    free_by_length: BTreeSet<(usize, usize)>,
}

impl Store {
    pub(super) fn empty() -> Self {
        let bytes = Bytes::Memory(HEADER.to_vec().into());
        Self::new(Database::unindexed(bytes, &Limits::default()), None)
    }

    pub(super) fn new(database: Database<'static>, patches: Option<Vec<Patch>>) -> Self {
        let free = database.wrappers().filter(|(_, wrapper)| wrapper.is_free());
        let runs: Vec<_> =
            free.map(|(start, wrapper)| start..start + wrapper.bytes.len()).collect();
        let mut store =
            Self { database, patches, free: BTreeMap::new(), free_by_length: BTreeSet::new() };
        for run in runs {
            store.add_free(run);
        }
        store
    }

    /// Adds an object, in the place of any that has its name.
    pub(super) fn put(&mut self, record: &Record) -> Result<()> {
        let bytes = record.to_bytes()?;
        self.settle_duplicates(record.name.as_bstr())?;
        let old = self.database.get(&record.name).map(|object| extent(&object));
        self.replace(old, Some((&record.name, &bytes)));
        Ok(())
    }

    pub(super) fn delete(&mut self, name: &BStr) -> Result<()> {
        self.settle_duplicates(name)?;
        self.replace(Some(extent(&self.database.object(name)?)), None);
        Ok(())
    }

    pub(super) fn set_global(&mut self, global: &Global) -> Result<()> {
        let other = self.database.get(GLOBAL).map(|object| object.attributes());
        self.put(&Record::global(global, other.unwrap_or_default()))
    }

    /// Adds the copy first and deletes the original last, so that no reference ever dangles.
    pub(super) fn rename(&mut self, old: &BStr, new: &BStr) -> Result<()> {
        let original = self.database.object(old)?;
        check_name(new)?;
        if self.database.contains(new) {
            return Err(Error::NameTaken(new.into()));
        }
        let mut copy =
            self.redirected(&original, old, new)?.unwrap_or_else(|| original.to_record());
        copy.name = new.into();
        let mut records = vec![copy];
        for object in self.database.objects().filter(|object| object.id() != original.id()) {
            records.extend(self.redirected(&object, old, new)?);
        }
        records.iter().try_for_each(|record| record.to_bytes().map(drop))?;
        records.iter().try_for_each(|record| self.put(record))?;
        self.delete(old)
    }

    /// The object with its references to `old` changed, if it has any.
    fn redirected(&self, object: &Object<'_>, old: &BStr, new: &BStr) -> Result<Option<Record>> {
        let in_body = object.references().is_ok_and(|names| names.iter().any(|name| name == old));
        let in_attributes = self.database.attribute_references(object).iter().any(|n| n == old);
        if !in_body && !in_attributes {
            return Ok(None);
        }
        let mut record = object.to_record();
        if in_body {
            record.body = object.body()?;
            record.body.rename_references(old, new);
        }
        if in_attributes {
            record.rename_in_attributes(old, new);
        }
        Ok(Some(record))
    }

    /// Copies an object and all that it needs. Objects that are already here must be the same.
    pub(super) fn copy_from(&mut self, source: &Database<'_>, name: &BStr) -> Result<()> {
        let mut objects = source.dependencies(name)?;
        objects.insert(0, source.object(name)?);
        let mut records = Vec::new();
        for object in objects.iter().rev() {
            let record = object.to_record();
            match self.database.get(object.name()).map(|existing| existing.to_record() == record) {
                None => records.push(record),
                Some(true) => {}
                Some(false) => return Err(Error::NameTaken(record.name)),
            }
        }
        records.iter().try_for_each(|record| self.put(record))
    }

    /// Writes everything from `start` on but free space.
    pub(super) fn write_compact(&self, mut start: usize, out: &mut dyn Write) -> Result<()> {
        for (&free_start, &free_end) in &self.free {
            out.write_all(&self.database.bytes[start..free_start])?;
            start = free_end;
        }
        Ok(out.write_all(&self.database.bytes[start..])?)
    }

    pub(super) fn free_bytes(&self) -> usize {
        self.free_by_length.iter().map(|run| run.0).sum()
    }

    /// Stores duplicates under the names that they go by, before an edit of `name` could hand
    /// their stored name, or their alias, to a different object.
    fn settle_duplicates(&mut self, name: &BStr) -> Result<()> {
        let database = &self.database;
        let stored = database.get(name).map_or(name, |object| object.stored_name());
        let mut duplicates = Vec::new();
        for &offset in database.aliases.keys() {
            match database.object_at(offset) {
                Some(object) if object.stored_name() == stored => {
                    duplicates.push((extent(&object), object.to_record()));
                }
                Some(_) => {}
                None => {
                    return Err(Error::invalid(name, "the file has over 27 objects of one name"));
                }
            }
        }
        // The last first, so that an interruption leaves the earlier ones their aliases.
        duplicates.sort_unstable_by_key(|(extent, _)| std::cmp::Reverse(extent.start));
        for (old, record) in duplicates {
            self.replace(Some(old), Some((&record.name, &record.to_bytes()?)));
        }
        Ok(())
    }

    pub(super) fn replace(&mut self, old: Option<Range<usize>>, new: Option<(&BString, &[u8])>) {
        if let Some((name, bytes)) = new {
            let offset = self.place(bytes);
            self.database.link(name, offset);
        }
        if let Some(old) = old {
            self.database.unlink(old.start);
            self.write(old.start, &free_header(old.len()));
            // Deleted content should not linger in the file.
            let inside = old.start + free_header(old.len()).len()..old.end - 1;
            self.write(inside.start, &vec![0; inside.len()]);
            let run = self.add_free(old);
            self.write(run.start, &free_header(run.len()));
        }
    }

    fn place(&mut self, object: &[u8]) -> usize {
        let end = self.database.bytes.len();
        let fitting = self.free_by_length.range((object.len(), 0)..).next();
        let run = match fitting {
            Some(&(length, start)) => start..start + length,
            None if self.patches.is_none() => {
                self.write(end, object);
                return end;
            }
            None => {
                // A run of the smallest free objects is valid wherever a full disk cuts it off.
                let last = self.free.last_key_value().filter(|run| *run.1 == end);
                let missing = object.len() - last.map_or(0, |(start, _)| end - start);
                self.write(end, &FREE_UNIT.repeat(missing / 8));
                self.add_free(end..end + missing)
            }
        };
        self.remove_free(&run);
        self.write(run.start, &free_header(run.len()));
        let rest = run.start + object.len()..run.end;
        let mut inside = object[HEAD..].to_vec();
        if !rest.is_empty() {
            inside.extend(free_header(rest.len()));
            self.add_free(rest);
        }
        self.write(run.start + HEAD, &inside);
        self.write(run.start, &object[..HEAD]);
        run.start
    }

    /// Notes free space, and gives the whole run that it is part of.
    fn add_free(&mut self, mut run: Range<usize>) -> Range<usize> {
        let before = self.free.range(..run.start).next_back().filter(|free| *free.1 == run.start);
        let after = self.free.get_key_value(&run.end);
        for neighbor in [before, after].map(|free| free.map(|(&start, &end)| start..end)) {
            let Some(neighbor) = neighbor else { continue };
            self.remove_free(&neighbor);
            run = run.start.min(neighbor.start)..run.end.max(neighbor.end);
        }
        self.free.insert(run.start, run.end);
        self.free_by_length.insert((run.len(), run.start));
        run
    }

    fn remove_free(&mut self, run: &Range<usize>) {
        self.free.remove(&run.start);
        self.free_by_length.remove(&(run.len(), run.start));
    }

    /// Overwrites bytes of the image, or appends to it.
    fn write(&mut self, offset: usize, new: &[u8]) {
        let image = self.database.bytes.to_mut();
        let old = offset..image.len().min(offset + new.len());
        if image[old.clone()] == *new {
            return;
        }
        if let Some(patches) = &mut self.patches {
            patches.push(Patch { offset, old: image[old.clone()].to_vec(), new: new.to_vec() });
        }
        image[old.clone()].copy_from_slice(&new[..old.len()]);
        image.extend_from_slice(&new[old.len()..]);
    }
}

fn extent(object: &Object<'_>) -> Range<usize> {
    object.offset..object.offset + object.wrapper.bytes.len()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Array;

    type Model = BTreeMap<BString, Vec<u8>>;

    fn contents(image: &[u8]) -> Model {
        let database = Database::from_bytes(image).expect("every step leaves a readable file");
        database
            .objects()
            .map(|object| (object.name().into(), object.body_bytes().into()))
            .collect()
    }

    /// A name, and the length of its new content or `None` to delete it.
    fn edit() -> impl Strategy<Value = (String, Option<usize>)> {
        let length = prop_oneof![8 => 0..80usize, 4 => 1900..2200usize, 1 => 524_200..524_400usize];
        ("[a-f]", prop::option::weighted(0.7, length))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 48, rng_seed: RngSeed::Fixed(5), ..ProptestConfig::default()
        })]

        #[test]
        fn an_edit_stopped_after_any_write_leaves_each_object_old_or_new(
            edits in prop::collection::vec(edit(), 1..30),
        ) {
            let mut file = HEADER.to_vec();
            let mut store = Store::new(Database::from_bytes(file.clone())?, Some(Vec::new()));
            let mut model = Model::new();
            for (step, (name, length)) in edits.into_iter().enumerate() {
                let (name, before) = (BString::from(name), model.clone());
                if let Some(content) = length.map(|length| vec![step as u8; length]) {
                    store.put(&Record::new(&name, Array::from(content.clone())))?;
                    model.insert(name.clone(), content);
                } else {
                    prop_assert_eq!(store.delete(name.as_bstr()).is_ok(), model.remove(&name).is_some());
                }
                for patch in store.patches.replace(Vec::new()).unwrap() {
                    file.splice(patch.offset..patch.offset + patch.old.len(), patch.new);
                    let mut found = contents(&file);
                    if let Some(spare) = found.remove(format!("A_{name}").as_bytes().as_bstr()) {
                        prop_assert!([&before, &model].iter().any(|m| m.get(&name) == Some(&spare)));
                    }
                    prop_assert!(found == before || found == model);
                }
                prop_assert!(contents(&file) == model);
                prop_assert!(store.database.as_bytes() == file);
                prop_assert_eq!(store.database.object_count(), model.len());
            }
        }
    }
}
