//! A builder to a FlatBuffer: everything but the meshes.

use hashbrown::HashMap;

use super::buffer::{Buffer, Field, Offset};
use super::builder::{NO_TARGET, Record, State};
use super::encode_meshes::Meshes;
use super::strings::Symbol;
use super::tree::TOP;
use crate::generated as fb;
use crate::packer::Packer;
use crate::{Builder, Column, Index, IndexValues, LocalId, Result};

struct Encoder<'a> {
    builder: &'a Builder,
    buffer: Buffer,
    /// For each symbol, where its string was written.
    written: Vec<Option<Offset>>,
    /// The elements of the list that is being written.
    listed: Vec<Offset>,
}

/// `meshes` are what [`encode_meshes`](super::encode_meshes::encode_meshes) made of the builder.
pub(super) fn encode(builder: &Builder, meshes: Meshes) -> Result<Packer> {
    let Meshes { buffer, table: meshes, max_local_id } = meshes;
    let written = vec![None; builder.strings.len()];
    let mut encoder = Encoder { builder, buffer, written, listed: Vec::new() };
    let [local_ids, categories, guids, guids_items] = encoder.identities();
    let [attributes, unique_attributes] = encoder.attributes();
    let [relations, relations_items, relation_names] = encoder.relations();
    let spatial_structure = encoder.spatial_tree();
    let mut buffer = encoder.buffer;
    let indexes = Vec::from_iter(builder.indexes.iter().map(|it| index(it, &mut buffer)));
    let indexes = buffer.list(&indexes);
    let metadata = builder.metadata.as_ref().map_or("{}".into(), ToString::to_string);
    let metadata = buffer.string(metadata.as_bytes());
    let guid = builder.guid.clone().unwrap_or_else(|| uuid(buffer.hash()));
    let guid = buffer.string(guid.as_bytes());
    let root = buffer.table([
        (fb::Model::VT_METADATA, metadata.into()),
        (fb::Model::VT_GUIDS, guids.into()),
        (fb::Model::VT_GUIDS_ITEMS, guids_items.into()),
        (fb::Model::VT_MAX_LOCAL_ID, Field::Number(max_local_id)),
        (fb::Model::VT_LOCAL_IDS, local_ids.into()),
        (fb::Model::VT_CATEGORIES, categories.into()),
        (fb::Model::VT_MESHES, meshes.into()),
        (fb::Model::VT_ATTRIBUTES, attributes.into()),
        (fb::Model::VT_RELATIONS, relations.into()),
        (fb::Model::VT_RELATIONS_ITEMS, relations_items.into()),
        (fb::Model::VT_GUID, guid.into()),
        (fb::Model::VT_SPATIAL_STRUCTURE, spatial_structure.into()),
        (fb::Model::VT_UNIQUE_ATTRIBUTES, unique_attributes.into()),
        (fb::Model::VT_RELATION_NAMES, relation_names.into()),
        (fb::Model::VT_INDEXES, indexes.into()),
    ]);
    buffer.finish(root, fb::MODEL_IDENTIFIER)
}

/// A version 8 UUID.
fn uuid(hash: u128) -> String {
    let hex = format!("{hash:032x}");
    format!("{}-{}-8{}-a{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..])
}

impl<'a> Encoder<'a> {
    fn items(&self) -> impl Iterator<Item = &'a Record> + use<'a> {
        self.builder.records.iter().filter(|record| record.state == State::Item)
    }

    fn symbol(&mut self, symbol: Symbol) -> Offset {
        let write = || self.buffer.string(self.builder.strings.get(symbol).as_bytes());
        *self.written[symbol.index()].get_or_insert_with(write)
    }

    fn symbols(&mut self, symbols: impl Iterator<Item = Symbol>) -> Offset {
        self.listed.clear();
        for symbol in symbols {
            let offset = self.symbol(symbol);
            self.listed.push(offset);
        }
        self.buffer.list(&self.listed)
    }

    /// The symbols that are marked, in the order in which the builder first saw them.
    fn marked(&mut self, marks: &[bool]) -> Offset {
        self.symbols((0..marks.len()).filter(|&index| marks[index]).map(Symbol::new))
    }

    fn ids(&mut self, records: impl Iterator<Item = &'a Record>) -> Offset {
        self.buffer.numbers(Vec::from_iter(records.map(|record| record.id.0)).into_iter())
    }

    /// The items' ids, their categories, the GUIDs, and the ids of those that have one.
    fn identities(&mut self) -> [Offset; 4] {
        [
            self.ids(self.items()),
            self.symbols(self.items().map(|item| item.category)),
            self.symbols(self.items().filter_map(|item| item.guid)),
            self.ids(self.items().filter(|item| item.guid.is_some())),
        ]
    }

    /// Each item's table, and the distinct attributes.
    fn attributes(&mut self) -> [Offset; 2] {
        let mut is_used = vec![false; self.written.len()];
        let mut groups = Groups::new(self.written.len());
        let mut tables = Vec::with_capacity(self.builder.records.len());
        for item in self.items() {
            let latest = groups.of(&item.attributes).map(|group| group[group.len() - 1].2);
            let data = self.symbols(latest.inspect(|&json| is_used[json.index()] = true));
            tables.push(self.buffer.table([(fb::Attribute::VT_DATA, data.into())]));
        }
        [self.buffer.list(&tables), self.marked(&is_used)]
    }

    /// The tables, the id of each one's owner, and the distinct names.
    fn relations(&mut self) -> [Offset; 3] {
        let Builder { records, positions, strings, .. } = self.builder;
        let has_removals = records.iter().any(|record| record.state == State::Removed);
        let is_removed = |id: &LocalId| {
            has_removals
                && positions.get(*id).is_some_and(|at| records[at as usize].state == State::Removed)
        };
        let owners =
            records.iter().filter(|r| r.state != State::Removed && !r.relations.is_empty());
        let mut is_used = vec![false; self.written.len()];
        let mut groups = Groups::new(self.written.len());
        let mut openings = HashMap::new();
        let (mut tables, mut json) = (Vec::with_capacity(records.len()), Vec::new());
        for record in owners.clone() {
            self.listed.clear();
            for group in groups.of(&record.relations) {
                let name = group[0].1;
                is_used[name.index()] = true;
                let open = || format!("[{}", crate::Value::from(strings.get(name)));
                json.clear();
                json.extend_from_slice(openings.entry(name).or_insert_with(open).as_bytes());
                let targets = group.iter().map(|entry| entry.2);
                for target in targets.filter(|id| *id != NO_TARGET && !is_removed(id)) {
                    json.push(b',');
                    // Nothing fails in writing a number to memory.
                    let _ = serde_json::to_writer(&mut json, &target.0);
                }
                json.push(b']');
                self.listed.push(self.buffer.string(&json));
            }
            let data = self.buffer.list(&self.listed);
            tables.push(self.buffer.table([(fb::Relation::VT_DATA, data.into())]));
        }
        [self.buffer.list(&tables), self.ids(owners), self.marked(&is_used)]
    }

    fn spatial_tree(&mut self) -> Option<Offset> {
        let tree = &self.builder.tree;
        // What was written for each node whose parent is still to come.
        let mut finished: Vec<Option<Offset>> = Vec::new();
        let mut children = Vec::new();
        for index in tree.bottom_up() {
            let node = tree.node(index);
            children.clear();
            children.extend(tree.children(index).filter_map(|_| finished.pop()?));
            finished.push(match children[..] {
                [] if node.id.is_none() => None,
                [only] if index == TOP => Some(only),
                _ => {
                    // That Open's editor throws on a node that has neither an id nor a category.
                    let category = match node.category {
                        Some(symbol) => Some(self.symbol(symbol)),
                        None if node.id.is_some() => None,
                        None if index == TOP => Some(self.buffer.string(b"IFCPROJECT")),
                        None => Some(self.buffer.string(b"UNDEFINED")),
                    };
                    let id = node.id.map_or(Field::Absent, |id| Field::Number(id.0));
                    let children = self.buffer.list(&children);
                    Some(self.buffer.table([
                        (fb::SpatialStructure::VT_LOCAL_ID, id),
                        (fb::SpatialStructure::VT_CATEGORY, category.into()),
                        (fb::SpatialStructure::VT_CHILDREN, children.into()),
                    ]))
                }
            });
        }
        finished.pop()?
    }
}

/// Groups an item's named entries by name, in the order in which the names first occur.
struct Groups<T> {
    /// For each name, where it first occurs in the current item.
    first: Vec<u32>,
    sorted: Vec<(u32, Symbol, T)>,
}

impl<T: Copy> Groups<T> {
    fn new(symbols: usize) -> Self {
        Self { first: vec![0; symbols], sorted: Vec::new() }
    }

    fn of(&mut self, entries: &[(Symbol, T)]) -> impl Iterator<Item = &[(u32, Symbol, T)]> {
        for (position, &(name, _)) in entries.iter().enumerate().rev() {
            self.first[name.index()] = position as u32;
        }
        self.sorted.clear();
        self.sorted
            .extend(entries.iter().map(|&(name, value)| (self.first[name.index()], name, value)));
        self.sorted.sort_by_key(|entry| entry.0);
        self.sorted.chunk_by(|a, b| a.0 == b.0)
    }
}

fn index(index: &Index, buffer: &mut Buffer) -> Offset {
    let name = buffer.string(index.name.as_bytes());
    let mut column = |column: Option<&Column>| match column {
        Some(Column::Text(texts)) => {
            let texts = Vec::from_iter(texts.iter().map(|text| buffer.string(text.as_bytes())));
            (Some(buffer.list(&texts)), None)
        }
        Some(Column::Numbers(numbers)) => (None, Some(buffer.numbers(numbers.iter().copied()))),
        None => (None, None),
    };
    let (string_keys, number_keys) = column(Some(&index.keys));
    let (string_values, number_values) = column(index.values.column());
    let (start, end) = match &index.values {
        IndexValues::Runs { ends, .. } => (None, Some(buffer.numbers(ends.iter().copied()))),
        IndexValues::Ranges { ranges, .. } => (
            Some(buffer.numbers(ranges.iter().map(|range| range.start))),
            Some(buffer.numbers(ranges.iter().map(|range| range.end))),
        ),
        IndexValues::None | IndexValues::OneEach(_) => (None, None),
    };
    buffer.table([
        (fb::ModelIndex::VT_NAME, name.into()),
        (fb::ModelIndex::VT_STRING_KEYS, string_keys.into()),
        (fb::ModelIndex::VT_NUMBER_KEYS, number_keys.into()),
        (fb::ModelIndex::VT_STRING_VALUES, string_values.into()),
        (fb::ModelIndex::VT_NUMBER_VALUES, number_values.into()),
        (fb::ModelIndex::VT_END, end.into()),
        (fb::ModelIndex::VT_START, start.into()),
    ])
}
