use std::borrow::Cow;
use std::fmt;

use serde::de::DeserializeOwned;

use super::table::List;
use crate::generated as fb;
use crate::{Alignment, Attribute, Grid, LocalId, Model, Relation, Sample, Value};

/// Anything that has a local id: an element, a storey, a property set, a single property.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    model: &'a Model<'a>,
    index: usize,
}

/// Whether the stored attribute or relation may have this name, judged without parsing it.
fn may_be_named(json: &str, name: &str) -> bool {
    let Some(rest) = json.strip_prefix("[\"") else { return true };
    match rest.bytes().position(|byte| byte == b'"' || byte == b'\\') {
        Some(end) if rest.as_bytes()[end] == b'"' => &rest[..end] == name,
        _ => true,
    }
}

impl<'a> Item<'a> {
    pub(super) fn new(model: &'a Model<'a>, index: usize) -> Self {
        Self { model, index }
    }

    /// The item's position in [`Model::items`], for keeping data beside the model.
    pub fn index(self) -> usize {
        self.index
    }

    /// The id by which relations and the spatial tree name the item.
    pub fn id(self) -> LocalId {
        LocalId(self.model.root().number(fb::Model::VT_LOCAL_IDS, self.index).unwrap_or_default())
    }

    /// The IFC `GlobalId`. Single properties and the like have none.
    pub fn guid(self) -> Option<&'a str> {
        self.model.guid_at(self.index)
    }

    /// An upper-case IFC class such as `IFCWALL`. It is unknown only in subsets and damaged files.
    pub fn category(self) -> Option<&'a str> {
        if self.model.is_misaligned() {
            return self.model.category_in_tree(self.id());
        }
        self.model.root().list(fb::Model::VT_CATEGORIES).string(self.index)
    }

    /// The attribute `Name`, if it is text.
    pub fn name(self) -> Option<Cow<'a, str>> {
        self.attribute("Name")?.into_text()
    }

    /// The item's own attributes, in stored order.
    pub fn attributes(self) -> impl DoubleEndedIterator<Item = Attribute<'a>> {
        self.attribute_strings().strings().filter_map(Attribute::parse)
    }

    /// The value of an attribute. If the name repeats, the last one counts.
    pub fn attribute(self, name: &str) -> Option<Value<'a>> {
        let candidates = self.attribute_strings().strings().filter(|json| may_be_named(json, name));
        candidates.filter_map(Attribute::parse).rfind(|found| found.name == name).map(|a| a.value)
    }

    /// The item's relations, as stored.
    pub fn relations(self) -> impl Iterator<Item = Relation<'a>> {
        self.relation_strings().strings().filter_map(Relation::parse)
    }

    /// The items that a relation leads to. Targets that are not items are skipped. If the name
    /// repeats, the last one counts.
    pub fn related(self, name: &str) -> impl Iterator<Item = Item<'a>> + use<'a> {
        let candidates = self.relation_strings().strings().filter(|json| may_be_named(json, name));
        let relation = candidates.filter_map(Relation::parse).rfind(|found| found.name == name);
        let targets = relation.map(|relation| relation.targets).unwrap_or_default();
        targets.into_iter().filter_map(move |target| self.model.item(target))
    }

    /// The nearest item above this one in the spatial tree.
    pub fn parent(self) -> Option<Item<'a>> {
        self.model.parent_at(self.index).map(|index| Self::new(self.model, index))
    }

    /// The items above this one in the spatial tree, nearest first.
    pub fn ancestors(self) -> impl Iterator<Item = Item<'a>> {
        std::iter::successors(self.parent(), |item| item.parent())
    }

    /// The item's drawn pieces.
    pub fn samples(self) -> impl Iterator<Item = Sample<'a>> {
        let indices = self.model.samples_at(self.index).iter();
        indices.filter_map(move |&index| Sample::read(self.model, index as usize))
    }

    /// The alignment, if this item is one.
    pub fn alignment(self) -> Option<Alignment> {
        self.payload(Alignment::CATEGORY)
    }

    /// The grid, if this item is one.
    pub fn grid(self) -> Option<Grid> {
        self.payload(Grid::CATEGORY)
    }

    /// The bytes of JSON in the item's attributes and relations, which is what reading them costs.
    /// Code that follows relations through an untrusted file can bound its work by this.
    pub fn data_size(self) -> usize {
        let strings = self.attribute_strings().strings().chain(self.relation_strings().strings());
        strings.map(|json| json.len() + 4).sum()
    }

    fn payload<T: DeserializeOwned>(self, category: &str) -> Option<T> {
        self.category().filter(|&found| found == category)?;
        serde_json::from_str(self.attribute("data")?.as_str()?).ok()
    }

    pub(crate) fn attribute_strings(self) -> List<'a> {
        let table = self.model.root().list(fb::Model::VT_ATTRIBUTES).table(self.index);
        let table = table.filter(|_| !self.model.is_misaligned());
        table.unwrap_or_default().list(fb::Attribute::VT_DATA)
    }

    fn relation_strings(self) -> List<'a> {
        let tables = self.model.root().list(fb::Model::VT_RELATIONS);
        let table = self.model.relations_at(self.index).and_then(|position| tables.table(position));
        table.unwrap_or_default().list(fb::Relation::VT_DATA)
    }
}

impl PartialEq for Item<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(self.model, other.model) && self.index == other.index
    }
}

impl Eq for Item<'_> {}

impl fmt::Debug for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Item").field("id", &self.id()).field("category", &self.category()).finish()
    }
}
