use std::fmt;
use std::io::Write;
use std::path::Path;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::encode::encode;
use super::encode_meshes::encode_meshes;
use super::paged::Paged;
use super::placement::Drawing;
use super::strings::{Strings, Symbol};
use super::tree::Tree;
use crate::positions::Positions;
use crate::{Attribute, Compression, Error, Index, LocalId, Result, Transform, Value, file};

/// Makes a model, or changes one that [`Model::edit`](crate::Model::edit) copied.
///
/// It hands out ids, keeps parallel vectors in step, shares equal strings, materials and
/// transforms, and writes only what That Open's library can load, draw, query and edit.
///
/// ```
/// use fragments::{Attribute, Builder, Model};
///
/// let mut builder = Builder::new();
/// let door = builder.add_item("IFCDOOR");
/// builder.set_attribute(door, Attribute::new("Name", "Front door"))?;
/// let model = Model::from_bytes(builder.to_bytes()?)?;
/// assert_eq!(model.item(door).unwrap().name().unwrap(), "Front door");
/// # Ok::<(), fragments::Error>(())
/// ```
#[derive(Clone)]
pub struct Builder {
    pub(super) strings: Strings,
    pub(super) records: Paged<Record>,
    pub(super) positions: Positions,
    pub(super) next_id: u32,
    pub(super) tree: Tree,
    pub(super) drawing: Drawing,
    pub(super) guid: Option<String>,
    pub(super) metadata: Option<Value<'static>>,
    pub(super) coordinates: Transform,
    pub(super) indexes: Vec<Index>,
    pub(super) compression: Compression,
    /// How many relations lead to each item, once a change of a property has needed to know.
    pub(super) users: Option<HashMap<LocalId, u32>>,
}

#[derive(Clone)]
pub(super) struct Record {
    pub(super) id: LocalId,
    pub(super) state: State,
    pub(super) category: Symbol,
    pub(super) guid: Option<Symbol>,
    /// Each name with the attribute's JSON. A later entry replaces an earlier one on writing.
    pub(super) attributes: Entries<Symbol>,
    /// Each name with one target, or with [`NO_TARGET`].
    pub(super) relations: Entries<LocalId>,
}

/// Most items have one or two, which need no allocation.
pub(super) type Entries<T> = SmallVec<[(Symbol, T); 2]>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Item,
    Removed,
    /// Imported files keep the relations of entities that they left out.
    RelationsOnly,
}

/// Stands in for the targets of a relation that has none.
pub(super) const NO_TARGET: LocalId = LocalId(u32::MAX);

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// The highest id that leaves the format's signed fields room for 16 million more.
    pub const MAX_ID: LocalId = LocalId(i32::MAX as u32 - (1 << 24));

    /// An empty model.
    pub fn new() -> Self {
        Self {
            strings: Strings::default(),
            records: Paged::default(),
            positions: Positions::default(),
            next_id: 1,
            tree: Tree::default(),
            drawing: Drawing::default(),
            guid: None,
            metadata: None,
            coordinates: Transform::IDENTITY,
            indexes: Vec::new(),
            compression: Compression::default(),
            users: None,
        }
    }

    /// Adds an item of a category such as `IFCWALL`.
    pub fn add_item(&mut self, category: &str) -> LocalId {
        let id = LocalId(self.next_id);
        // Writing refuses the model long before this saturates.
        self.next_id = self.next_id.saturating_add(1);
        self.add_record(id, State::Item, category);
        id
    }

    /// Adds an item under an id of the caller's, such as its IFC line number.
    ///
    /// # Errors
    /// If an item has or had that id, or it is above [`Builder::MAX_ID`].
    pub fn add_item_with_id(&mut self, id: LocalId, category: &str) -> Result<()> {
        if id > Self::MAX_ID {
            return Err(Error::invalid("local id", format!("{id} is above {}", Self::MAX_ID)));
        } else if self.positions.get(id).is_some() {
            return Err(Error::invalid("local id", format!("{id} is in use")));
        }
        self.reserve_id(id);
        self.add_record(id, State::Item, category);
        Ok(())
    }

    /// Keeps [`Builder::add_item`] from handing out this id or a lower one. One above
    /// [`Builder::MAX_ID`] is ignored.
    pub fn reserve_id(&mut self, id: LocalId) {
        if id <= Self::MAX_ID {
            self.next_id = self.next_id.max(id.0 + 1);
        }
    }

    /// Removes an item with its geometry and every relation to it. In the spatial tree its children
    /// move up to its parent.
    ///
    /// # Errors
    /// If there is no such item, as for every method that takes one.
    pub fn remove_item(&mut self, item: LocalId) -> Result<()> {
        self.record(item)?.state = State::Removed;
        self.tree.remove(item);
        Ok(())
    }

    /// Changes an item's category. Its group in the spatial tree follows at the next
    /// [`Builder::set_parent`].
    ///
    /// # Errors
    /// If there is no such item.
    pub fn set_category(&mut self, item: LocalId, category: &str) -> Result<()> {
        self.record(item)?.category = self.strings.intern(category);
        Ok(())
    }

    /// Gives an item a GUID, which viewers use to recognise it across versions of the model. They
    /// take items that have the same one for one, of which [`Model::validate`](crate::Model::validate) warns.
    ///
    /// # Errors
    /// If there is no such item.
    pub fn set_guid(&mut self, item: LocalId, guid: &str) -> Result<()> {
        self.record(item)?.guid = Some(self.strings.add(guid));
        Ok(())
    }

    /// Adds an attribute, or replaces the one of the same name.
    ///
    /// # Errors
    /// If the value is NaN or infinite, or the name is `_category`, `_localId` or `_guid`, which
    /// That Open's library adds to its query results.
    pub fn set_attribute(&mut self, item: LocalId, attribute: Attribute<'_>) -> Result<()> {
        let Attribute { name, value, type_name } = attribute;
        let is_reserved = matches!(&*name, "_category" | "_localId" | "_guid");
        if let Some(problem) = value.unwritable(0).or(is_reserved.then_some("the name is reserved"))
        {
            return Err(Error::invalid("attribute", format!("{name:?} of item {item}: {problem}")));
        }
        let json = serde_json::to_string(&(&name, value, type_name))
            .map_err(|error| Error::invalid("attribute", error.to_string()))?;
        let entry = (self.strings.intern(&name), self.strings.intern(&json));
        self.record(item)?.attributes.push(entry);
        Ok(())
    }

    /// Removes an attribute, if the item has it.
    ///
    /// # Errors
    /// If there is no such item.
    pub fn remove_attribute(&mut self, item: LocalId, name: &str) -> Result<()> {
        let name = self.strings.find(name);
        self.record(item)?.attributes.retain(|&mut (found, _)| Some(found) != name);
        Ok(())
    }

    /// Adds `target` to the relation `name` of `item`. An inverse is a relation of its own.
    ///
    /// # Errors
    /// If either item does not exist.
    pub fn add_relation(&mut self, item: LocalId, name: &str, target: LocalId) -> Result<()> {
        self.record(target)?;
        let name = self.strings.intern(name);
        self.push_relation(item, name, target)
    }

    pub(super) fn push_relation(
        &mut self,
        item: LocalId,
        name: Symbol,
        target: LocalId,
    ) -> Result<()> {
        self.record(item)?.relations.push((name, target));
        if let Some(users) = &mut self.users {
            *users.entry(target).or_default() += 1;
        }
        Ok(())
    }

    /// Takes `target` out of the relation `name` of `item`, if it is there.
    ///
    /// # Errors
    /// If there is no such item.
    pub fn remove_relation(&mut self, item: LocalId, name: &str, target: LocalId) -> Result<()> {
        let entry = self.strings.find(name).map(|name| (name, target));
        self.record(item)?.relations.retain(|&mut found| Some(found) != entry);
        Ok(())
    }

    /// Removes the relation `name` of `item` with all its targets, if it has one.
    ///
    /// # Errors
    /// If there is no such item.
    pub fn clear_relation(&mut self, item: LocalId, name: &str) -> Result<()> {
        let name = self.strings.find(name);
        self.record(item)?.relations.retain(|&mut (found, _)| Some(found) != name);
        Ok(())
    }

    /// Adds a property set whose members are single values, and attaches it to `item`. Returns the
    /// set, which [`Builder::attach_property_set`] can give to further items.
    ///
    /// # Errors
    /// If a value is NaN or infinite. Nothing is added then.
    pub fn add_property_set<'a>(
        &mut self,
        item: LocalId,
        name: &str,
        properties: impl IntoIterator<Item = Attribute<'a>>,
    ) -> Result<LocalId> {
        self.record(item)?;
        let properties: Vec<_> = properties.into_iter().collect();
        if let Some((name, why)) =
            properties.iter().find_map(|p| Some((&p.name, p.value.unwritable(0)?)))
        {
            return Err(Error::invalid("property", format!("{name:?} of item {item}: {why}")));
        }
        let set = self.add_item("IFCPROPERTYSET");
        self.set_attribute(set, Attribute::new("Name", name))?;
        for Attribute { name, value, type_name } in properties {
            let property = self.add_single_value(&name)?;
            self.set_attribute(
                property,
                Attribute { name: "NominalValue".into(), value, type_name },
            )?;
            self.add_relation(set, "HasProperties", property)?;
        }
        self.attach_property_set(item, set).map(|()| set)
    }

    /// Relates an item and a property set in both directions.
    ///
    /// # Errors
    /// If either item does not exist.
    pub fn attach_property_set(&mut self, item: LocalId, set: LocalId) -> Result<()> {
        self.add_relation(item, "IsDefinedBy", set)?;
        self.add_relation(set, "DefinesOccurrence", item)
    }

    /// Puts an item, with everything below it, last under `parent` in the spatial tree, or at its
    /// top. A parent that is not in the tree yet goes to the top. Consecutive siblings of one
    /// category share a group.
    ///
    /// # Errors
    /// If the item would lie below itself.
    pub fn set_parent(&mut self, item: LocalId, parent: Option<LocalId>) -> Result<()> {
        let category = self.record(item)?.category;
        if let Some(parent) = parent {
            self.record(parent)?;
            if self.tree.is_within(parent, item) {
                let problem =
                    format!("item {item} cannot lie below {parent}, which lies within it");
                return Err(Error::invalid("parent", problem));
            } else if !self.tree.contains(parent) {
                self.set_parent(parent, None)?;
            }
        }
        self.tree.place(item, category, parent);
        Ok(())
    }

    /// Chooses between a zlib stream, which is the default, and a raw file.
    pub fn set_compression(&mut self, compression: Compression) {
        self.compression = compression;
    }

    /// Writes the model. The same calls always give the same bytes.
    ///
    /// # Errors
    /// If the writer fails, or the model is too large for the format.
    pub fn write_to(&self, out: impl Write) -> Result<()> {
        encode(self, encode_meshes(self)?)?.write(out)
    }

    /// As [`Builder::write_to`], in less memory: the geometry is freed once it has been encoded.
    ///
    /// # Errors
    /// As for [`Builder::write_to`].
    pub fn finish(mut self, out: impl Write) -> Result<()> {
        let meshes = encode_meshes(&self)?;
        self.drawing = Drawing::default();
        let packer = encode(&self, meshes)?;
        drop(self);
        packer.write(out)
    }

    /// The bytes that [`Builder::write_to`] writes.
    ///
    /// # Errors
    /// If the model is too large for the format.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_to(&mut bytes).map(|()| bytes)
    }

    /// Writes the model to a file, which appears whole or not at all.
    ///
    /// # Errors
    /// As for [`Builder::write_to`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        file::save(path.as_ref(), |file| self.write_to(file))
    }

    pub(super) fn add_record(&mut self, id: LocalId, state: State, category: &str) -> &mut Record {
        let (position, category) = (self.records.len(), self.strings.intern(category));
        self.positions.insert(id, position as u32, position);
        let (attributes, relations) = (Entries::new(), Entries::new());
        self.records.push(Record { id, state, category, guid: None, attributes, relations });
        &mut self.records[position]
    }

    #[inline]
    pub(super) fn position(&self, item: LocalId) -> Result<u32> {
        let is_item = |&position: &u32| self.records[position as usize].state == State::Item;
        self.positions.get(item).filter(is_item).ok_or(Error::NoSuchItem(item))
    }

    pub(super) fn record(&mut self, item: LocalId) -> Result<&mut Record> {
        self.position(item).map(|position| &mut self.records[position as usize])
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("next_id", &self.next_id).finish_non_exhaustive()
    }
}
