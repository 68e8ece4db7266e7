//! Copies an opened model into a builder.

use hashbrown::{HashMap, HashSet};

use super::builder::{Entries, NO_TARGET, State};
use super::encode_meshes::transform;
use super::placement::{Piece, Placement};
use super::tree::TOP;
use crate::generated as fb;
use crate::{
    Alignment, Attribute, Builder, Error, Grid, Item, LocalId, Model, Part, Relation, Result,
    threads,
};

/// Owners of relations are stored as signed numbers.
const MAX_ID: u32 = i32::MAX as u32;

/// The vectors of ids that share the items' range.
const MESH_IDS: [u16; 5] = [
    fb::Meshes::VT_MATERIAL_IDS,
    fb::Meshes::VT_REPRESENTATION_IDS,
    fb::Meshes::VT_SAMPLE_IDS,
    fb::Meshes::VT_LOCAL_TRANSFORM_IDS,
    fb::Meshes::VT_GLOBAL_TRANSFORM_IDS,
];

impl Builder {
    pub(crate) fn from_model(model: &Model<'_>) -> Result<Self> {
        let mut builder = Self {
            guid: Some(model.guid().to_owned()).filter(|guid| !guid.is_empty()),
            metadata: model.metadata().map(|metadata| metadata.into_owned()),
            coordinates: model.coordinates(),
            indexes: model.indexes().collect(),
            compression: model.compression(),
            ..Self::default()
        };
        builder.reserve_id(LocalId(model.max_local_id().saturating_sub(1)));
        // Some writers leave `max_local_id` too low.
        let mesh_ids = MESH_IDS.into_iter().flat_map(|slot| model.meshes_table().numbers(slot));
        mesh_ids.for_each(|id| builder.reserve_id(LocalId(id)));
        let (first, repeated): (Vec<_>, Vec<_>) =
            model.items().partition(|item| model.item(item.id()) == Some(*item));
        let mut record_of = vec![0; model.items().len()];
        for item in first {
            if item.id().0 >= MAX_ID {
                return Err(Error::TooLarge);
            }
            record_of[item.index()] = builder.import_item(item, item.id());
        }
        builder.import_relations(model);
        builder.import_tree(model);
        for item in repeated {
            record_of[item.index()] = builder.import_item(item, LocalId(builder.next_id));
        }
        builder.import_geometry(model, &record_of);
        for alignment in model.legacy_alignments() {
            builder.add_alignment(&alignment)?;
        }
        Ok(builder)
    }

    fn import_item(&mut self, item: Item<'_>, id: LocalId) -> u32 {
        self.next_id = self.next_id.max(id.0 + 1);
        let has_bad_payload = match item.category() {
            Some(Alignment::CATEGORY) => item.alignment().is_none(),
            Some(Grid::CATEGORY) => item.grid().is_none(),
            _ => false,
        };
        let attributes = item.attribute_strings().strings().filter_map(|json| {
            let name = Attribute::parse(json)?.name;
            let is_kept = !(has_bad_payload && name == "data");
            is_kept.then(|| (self.strings.intern(&name), self.strings.intern(json)))
        });
        let attributes = attributes.collect();
        let guid = item.guid().map(|guid| self.strings.intern(guid));
        let record = self.add_record(id, State::Item, item.category().unwrap_or_default());
        (record.attributes, record.guid) = (attributes, guid);
        self.records.len() as u32 - 1
    }

    fn import_relations(&mut self, model: &Model<'_>) {
        let mut names = HashSet::new();
        for (owner, strings) in model.relation_entries().filter(|(owner, _)| owner.0 < MAX_ID) {
            self.reserve_id(owner);
            let mut relations: Vec<_> = strings.filter_map(Relation::parse).collect();
            // Of relations with one name only the last counts.
            names.clear();
            relations.reverse();
            relations.retain(|relation| names.insert(self.strings.intern(&relation.name)));
            let mut entries = Entries::new();
            for Relation { name, targets } in relations.into_iter().rev() {
                let name = self.strings.intern(&name);
                targets.iter().for_each(|&target| self.reserve_id(target));
                entries.extend(targets.is_empty().then_some((name, NO_TARGET)));
                entries.extend(targets.into_iter().map(|target| (name, target)));
            }
            let record = match self.positions.get(owner) {
                Some(position) => &mut self.records[position as usize],
                None => self.add_record(owner, State::RelationsOnly, ""),
            };
            record.relations = entries;
        }
    }

    fn import_tree(&mut self, model: &Model<'_>) {
        let mut pending: Vec<_> =
            model.spatial_root().map(|root| (root, TOP)).into_iter().collect();
        while let Some((node, parent)) = pending.pop() {
            node.local_id().into_iter().for_each(|id| self.reserve_id(id));
            let category = node.category().map(|category| self.strings.intern(category));
            let copy = self.tree.push(parent, node.local_id(), category);
            pending.extend(node.children().rev().map(|child| (child, copy)));
        }
    }

    fn import_geometry(&mut self, model: &Model<'_>, record_of: &[u32]) {
        let stored: Vec<_> = model.geometries().collect();
        let pieces = threads::map(stored.len(), |index| Piece::split(stored[index].shape()));
        let geometries: Vec<_> =
            pieces.into_iter().map(|pieces| self.drawing.add(pieces)).collect();
        let id_at = |slot, index: u32| model.meshes_table().number(slot, index as usize);
        let mut placement_of = HashMap::new();
        for sample in model.samples() {
            let placements = &mut self.drawing.placements;
            let placement = *placement_of.entry(sample.stored.item()).or_insert_with(|| {
                placements.push(Placement {
                    record: record_of[sample.item().index()],
                    transform: sample.global_transform(),
                    parts: Default::default(),
                    id: id_at(fb::Meshes::VT_GLOBAL_TRANSFORM_IDS, sample.stored.item()),
                });
                placements.len() - 1
            });
            let part = Part::new(geometries[sample.geometry().index()], sample.material())
                .with_transform(sample.local_transform());
            let placed =
                self.drawing.placed(part, id_at(fb::Meshes::VT_SAMPLE_IDS, sample.index() as u32));
            let first_piece = self.drawing.pieces_of(placed.geometry).next();
            self.drawing.placements[placement].parts.push(placed);
            let known = &mut self.drawing.known_ids;
            if let Some(id) = id_at(fb::Meshes::VT_MATERIAL_IDS, sample.stored.material()) {
                known.materials.entry(part.material).or_insert(id);
            }
            if let Some(id) =
                id_at(fb::Meshes::VT_LOCAL_TRANSFORM_IDS, sample.stored.local_transform())
            {
                known.local_transforms.entry(transform(&part.transform).0).or_insert(id);
            }
            let id = id_at(fb::Meshes::VT_REPRESENTATION_IDS, sample.stored.representation());
            if let Some((piece, id)) = first_piece.zip(id) {
                known.representations.entry(piece).or_insert(id);
            }
        }
    }
}
