//! A builder to a FlatBuffer: everything but the meshes.

use std::fmt::Write;

use flatbuffers::{FlatBufferBuilder, ForwardsUOffset, Push, Vector, WIPOffset};

use super::builder::{NO_TARGET, Record, State};
use super::encode_meshes::encode_meshes;
use super::placement::Piece;
use super::strings::Symbol;
use super::tree::TOP;
use crate::container::MAX_BUFFER;
use crate::generated as fb;
use crate::packer::Packer;
use crate::{Builder, Column, Error, Index, IndexValues, LocalId, Result};

type Text = WIPOffset<&'static str>;
type List<T> = WIPOffset<Vector<'static, ForwardsUOffset<T>>>;

/// A FlatBuffer builder that returns an error where the plain one would panic at 2 GiB.
pub(super) struct Buffer {
    pub(super) fbb: FlatBufferBuilder<'static>,
    pub(super) packer: Packer,
}

impl Buffer {
    /// Leaves room for the tables that are written between two checks.
    /// No table is open now, so all that has been written is final.
    fn reserve(&mut self, bytes: usize) -> Result<()> {
        self.packer.offer(self.fbb.unfinished_data());
        let size = self.fbb.unfinished_data().len().saturating_add(bytes);
        if size > MAX_BUFFER - (1 << 16) { Err(Error::TooLarge) } else { Ok(()) }
    }

    pub(super) fn vector<T: Push>(
        &mut self,
        elements: impl DoubleEndedIterator<Item = T> + ExactSizeIterator,
    ) -> Result<Option<WIPOffset<Vector<'static, T::Output>>>> {
        self.reserve(elements.len().saturating_mul(T::size()))?;
        Ok(Some(self.fbb.create_vector_from_iter(elements)))
    }

    fn string(&mut self, text: &str) -> Result<Text> {
        self.reserve(text.len()).map(|()| self.fbb.create_string(text))
    }

    fn strings(&mut self, texts: &[String]) -> Result<Option<List<&'static str>>> {
        let offsets: Vec<_> = texts.iter().map(|text| self.string(text)).collect::<Result<_>>()?;
        self.vector(offsets.into_iter())
    }
}

struct Encoder<'a> {
    builder: &'a Builder,
    buffer: Buffer,
    /// For each symbol, where its string was written.
    written: Vec<Option<Text>>,
}

pub(super) fn encode(builder: &Builder) -> Result<Buffer> {
    let fbb = FlatBufferBuilder::with_capacity(size_guess(builder));
    let buffer = Buffer { fbb, packer: Packer::new(builder.compression) };
    let mut encoder = Encoder { builder, buffer, written: vec![None; builder.strings.len()] };
    let mut model = fb::ModelArgs::default();
    (model.meshes, model.max_local_id) = encode_meshes(builder, &mut encoder.buffer)?;
    encoder.identities(&mut model)?;
    encoder.attributes(&mut model)?;
    encoder.relations(&mut model)?;
    model.spatial_structure = encoder.spatial_tree()?;
    let mut buffer = encoder.buffer;
    let indexes: Vec<_> =
        builder.indexes.iter().map(|i| index(i, &mut buffer)).collect::<Result<_>>()?;
    model.indexes = buffer.vector(indexes.into_iter())?;
    let metadata = builder.metadata.as_ref().map_or("{}".into(), ToString::to_string);
    model.metadata = Some(buffer.string(&metadata)?);
    let guid = builder.guid.clone().unwrap_or_else(|| content_uuid(buffer.fbb.unfinished_data()));
    model.guid = Some(buffer.string(&guid)?);
    let root = fb::Model::create(&mut buffer.fbb, &model);
    fb::finish_model_buffer(&mut buffer.fbb, root);
    Ok(buffer)
}

/// A little more than the model needs. A buffer that has to grow is doubled and written all over.
fn size_guess(builder: &Builder) -> usize {
    let record = |item: &Record| 64 + 8 * item.attributes.len() + 40 * item.relations.len();
    let piece = |piece: &Piece| match piece {
        Piece::Shell(shell) => {
            256 + 12 * shell.points().len() + 24 * shell.profiles().len() + 4 * shell.corners.len()
        }
        Piece::Tube(axis) => 256 + 64 * axis.parts.len(),
    };
    let Builder { strings, records, tree, drawing, .. } = builder;
    let sizes = (records.iter().map(record))
        .chain(drawing.pieces.iter().map(piece))
        .chain(drawing.placements.iter().map(|placement| 64 + 72 * placement.parts.len()))
        .chain([1 << 16, strings.text_len(), 12 * strings.len(), 32 * tree.nodes.len()]);
    sizes.fold(0, usize::saturating_add).min(MAX_BUFFER)
}

/// An FNV-style hash, which no release of a dependency can change.
pub(super) fn content_hash(bytes: &[u8]) -> u128 {
    const PRIME: u128 = 0x2d35_8dcc_aa6c_78a5_8bb8_4b93_962e_acc9;
    let mix = |hash: u128, word: u128| (hash ^ word).wrapping_mul(PRIME).rotate_left(61);
    let (words, rest) = bytes.as_chunks();
    let words = words.iter().copied().map(u128::from_le_bytes);
    words.chain(rest.iter().map(|&byte| byte.into())).chain([0, 0]).fold(PRIME, mix)
}

/// A version 8 UUID.
fn content_uuid(bytes: &[u8]) -> String {
    let hex = format!("{:032x}", content_hash(bytes));
    format!("{}-{}-8{}-a{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..])
}

impl<'a> Encoder<'a> {
    fn items(&self) -> impl Iterator<Item = &'a Record> + use<'a> {
        self.builder.records.iter().filter(|record| record.state == State::Item)
    }

    fn symbol(&mut self, symbol: Symbol) -> Result<Text> {
        Ok(match &mut self.written[symbol as usize] {
            Some(known) => *known,
            slot => *slot.insert(self.buffer.string(self.builder.strings.get(symbol))?),
        })
    }

    fn symbols(
        &mut self,
        symbols: impl Iterator<Item = Symbol>,
    ) -> Result<Option<List<&'static str>>> {
        let offsets: Vec<_> = symbols.map(|symbol| self.symbol(symbol)).collect::<Result<_>>()?;
        self.buffer.vector(offsets.into_iter())
    }

    /// The symbols that are marked, in the order in which the builder first saw them.
    fn marked(&mut self, marks: &[bool]) -> Result<Option<List<&'static str>>> {
        self.symbols(
            (0..).zip(marks).filter_map(|(symbol, &is_marked)| is_marked.then_some(symbol)),
        )
    }

    fn identities(&mut self, model: &mut fb::ModelArgs<'static>) -> Result<()> {
        model.local_ids =
            self.buffer.vector(Vec::from_iter(self.items().map(|item| item.id.0)).into_iter())?;
        model.categories = self.symbols(self.items().map(|item| item.category))?;
        model.guids = self.symbols(self.items().filter_map(|item| item.guid))?;
        let owners: Vec<_> =
            self.items().filter_map(|item| item.guid.and(Some(item.id.0))).collect();
        model.guids_items = self.buffer.vector(owners.into_iter())?;
        Ok(())
    }

    fn attributes(&mut self, model: &mut fb::ModelArgs<'static>) -> Result<()> {
        let mut is_used = vec![false; self.written.len()];
        let mut groups = Groups::new(self.written.len());
        let mut tables = Vec::with_capacity(self.builder.records.len());
        for item in self.items() {
            let latest = groups.of(&item.attributes).map(|group| group[group.len() - 1].2);
            let data = self.symbols(latest.inspect(|&json| is_used[json as usize] = true))?;
            tables.push(fb::Attribute::create(&mut self.buffer.fbb, &fb::AttributeArgs { data }));
        }
        model.attributes = self.buffer.vector(tables.into_iter())?;
        model.unique_attributes = self.marked(&is_used)?;
        Ok(())
    }

    fn relations(&mut self, model: &mut fb::ModelArgs<'static>) -> Result<()> {
        let Builder { records, positions, strings, .. } = self.builder;
        let has_removals = records.iter().any(|record| record.state == State::Removed);
        let is_removed = |id: &LocalId| {
            has_removals
                && positions.get(*id).is_some_and(|at| records[at as usize].state == State::Removed)
        };
        let mut is_used = vec![false; self.written.len()];
        let mut groups = Groups::new(self.written.len());
        let (mut tables, mut owners, mut json) = (Vec::new(), Vec::new(), Vec::new());
        let mut text = String::new();
        for record in
            records.iter().filter(|r| r.state != State::Removed && !r.relations.is_empty())
        {
            for group in groups.of(&record.relations) {
                is_used[group[0].1 as usize] = true;
                let targets = group.iter().map(|entry| entry.2);
                let targets = targets.filter(|id| *id != NO_TARGET && !is_removed(id));
                text.clear();
                let _ = write!(text, "[{}", crate::Value::from(strings.get(group[0].1)));
                targets.for_each(|target| _ = write!(text, ",{target}"));
                text.push(']');
                json.push(self.buffer.string(&text)?);
            }
            let data = self.buffer.vector(json.drain(..))?;
            tables.push(fb::Relation::create(&mut self.buffer.fbb, &fb::RelationArgs { data }));
            owners.push(record.id.0 as i32);
        }
        model.relations = self.buffer.vector(tables.into_iter())?;
        model.relations_items = self.buffer.vector(owners.into_iter())?;
        model.relation_names = self.marked(&is_used)?;
        Ok(())
    }

    fn spatial_tree(&mut self) -> Result<Option<WIPOffset<fb::SpatialStructure<'static>>>> {
        let tree = &self.builder.tree;
        let mut offsets = vec![None; tree.nodes.len()];
        for index in tree.bottom_up() {
            let node = &tree.nodes[index];
            let children: Vec<_> =
                node.children.iter().filter_map(|&child| offsets[child]).collect();
            offsets[index] = match children[..] {
                [] if node.id.is_none() => None,
                [only] if index == TOP => Some(only),
                _ => {
                    // That Open's editor throws on a node that has neither an id nor a category.
                    let category = match node.category {
                        Some(symbol) => Some(self.symbol(symbol)?),
                        None if node.id.is_some() => None,
                        None if index == TOP => Some(self.buffer.string("IFCPROJECT")?),
                        None => Some(self.buffer.string("UNDEFINED")?),
                    };
                    let arguments = fb::SpatialStructureArgs {
                        local_id: node.id.map(|id| id.0),
                        category,
                        children: self.buffer.vector(children.into_iter())?,
                    };
                    Some(fb::SpatialStructure::create(&mut self.buffer.fbb, &arguments))
                }
            };
        }
        Ok(offsets[TOP])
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
            self.first[name as usize] = position as u32;
        }
        self.sorted.clear();
        self.sorted
            .extend(entries.iter().map(|&(name, value)| (self.first[name as usize], name, value)));
        self.sorted.sort_by_key(|entry| entry.0);
        self.sorted.chunk_by(|a, b| a.0 == b.0)
    }
}

fn index(index: &Index, buffer: &mut Buffer) -> Result<WIPOffset<fb::ModelIndex<'static>>> {
    let mut stored =
        fb::ModelIndexArgs { name: Some(buffer.string(&index.name)?), ..Default::default() };
    let mut column = |column: Option<&Column>| match column {
        Some(Column::Text(texts)) => buffer.strings(texts).map(|texts| (texts, None)),
        Some(Column::Numbers(numbers)) => buffer.vector(numbers.iter().copied()).map(|n| (None, n)),
        None => Ok((None, None)),
    };
    (stored.string_keys, stored.number_keys) = column(Some(&index.keys))?;
    (stored.string_values, stored.number_values) = column(index.values.column())?;
    match &index.values {
        IndexValues::Runs { ends, .. } => stored.end = buffer.vector(ends.iter().copied())?,
        IndexValues::Ranges { ranges, .. } => {
            stored.start = buffer.vector(ranges.iter().map(|range| range.start))?;
            stored.end = buffer.vector(ranges.iter().map(|range| range.end))?;
        }
        IndexValues::None | IndexValues::OneEach(_) => {}
    }
    Ok(fb::ModelIndex::create(&mut buffer.fbb, &stored))
}
