//! What lets the builder find a row in constant time.

use std::hash::Hash;

use foldhash::{HashMap, HashSet};

use crate::rows::Tables;
use crate::{AttributeId, EntityId, Error, GeometryId, Result, TypeId};

/// Each map leads to a position in its table.
#[derive(Default)]
pub(super) struct Keys {
    pub(super) entities: HashMap<EntityId, usize>,
    pub(super) edges: HashMap<EntityId, usize>,
    pub(super) next_child: HashMap<EntityId, i64>,
    pub(super) source_ids: HashSet<String>,
    pub(super) attributes: HashMap<AttributeId, usize>,
    pub(super) attribute_names: HashMap<String, HashMap<String, usize>>,
    /// Each entity's, in the order of their attributes.
    pub(super) values: HashMap<EntityId, Vec<u32>>,
    pub(super) types: HashMap<TypeId, usize>,
    pub(super) type_names: HashMap<String, usize>,
    pub(super) listed: HashSet<(TypeId, AttributeId)>,
    pub(super) next_listed: HashMap<TypeId, i64>,
    pub(super) geometries: HashMap<GeometryId, usize>,
    pub(super) by_hash: HashMap<u32, GeometryId>,
    /// By entity and level, where `None` is the bounds proxy.
    pub(super) levels: HashMap<(EntityId, Option<i64>), usize>,
    pub(super) last: LastIds,
}

/// The largest id that each table has had.
#[derive(Clone, Copy, Default)]
pub(super) struct LastIds {
    pub(super) entity: i64,
    pub(super) attribute: i64,
    pub(super) geometry: i64,
    pub(super) entity_type: i64,
    pub(super) level: i64,
    pub(super) listed: i64,
}

pub(super) fn next_id(last: &mut i64) -> Result<i64> {
    *last = last
        .checked_add(1)
        .ok_or_else(|| Error::invalid("id", "none is left; repair the archive"))?;
    Ok(*last)
}

pub(super) fn find<K: Eq + Hash + std::fmt::Display>(
    map: &HashMap<K, usize>,
    id: K,
    what: &'static str,
) -> Result<usize> {
    map.get(&id)
        .copied()
        .ok_or_else(|| Error::invalid(what, format!("the archive has none with the id {id}")))
}

/// Where keys repeat, the first row counts.
fn positions<R, K: Eq + Hash>(rows: &[R], key: impl Fn(&R) -> Option<K>) -> HashMap<K, usize> {
    rows.iter()
        .enumerate()
        .rev()
        .filter_map(|(position, row)| Some((key(row)?, position)))
        .collect()
}

fn raise(next: &mut i64, number: Option<i64>) {
    *next = (*next).max(number.unwrap_or_default().saturating_add(1));
}

impl Keys {
    pub(super) fn new(tables: &Tables, before: LastIds) -> Self {
        fn last<R>(rows: &[R], id: impl Fn(&R) -> i64, before: i64) -> i64 {
            rows.iter().map(id).fold(before, i64::max)
        }
        let mut keys = Self {
            source_ids: tables.entities.iter().filter_map(|row| row.source_id.clone()).collect(),
            attributes: positions(&tables.attributes, |row| Some(row.id)),
            types: positions(&tables.types, |row| Some(row.id)),
            type_names: positions(&tables.types, |row| row.name.clone()),
            geometries: positions(&tables.geometries, |row| Some(row.id)),
            by_hash: tables
                .geometries
                .iter()
                .filter_map(|row| Some((row.hash? as u32, row.id)))
                .collect(),
            last: LastIds {
                entity: last(&tables.entities, |row| row.id.0, before.entity),
                attribute: last(&tables.attributes, |row| row.id.0, before.attribute),
                geometry: last(&tables.geometries, |row| row.id.0, before.geometry),
                entity_type: last(&tables.types, |row| row.id.0, before.entity_type),
                level: last(&tables.levels, |row| row.id.unwrap_or_default(), before.level),
                listed: last(
                    &tables.schema_attributes,
                    |row| row.id.unwrap_or_default(),
                    before.listed,
                ),
            },
            ..Self::default()
        };
        for edge in &tables.edges {
            raise(keys.next_child.entry(edge.parent.unwrap_or_default()).or_default(), edge.number);
        }
        for (position, attribute) in tables.attributes.iter().enumerate().rev() {
            let (category, name) = attribute.key();
            keys.attribute_names.entry(category.into()).or_default().insert(name.into(), position);
        }
        for row in &tables.schema_attributes {
            keys.listed.insert((row.type_id, row.attribute));
            raise(keys.next_listed.entry(row.type_id).or_default(), row.number);
        }
        keys.find_entities(tables);
        keys
    }

    /// Finds the rows that belong to entities anew.
    pub(super) fn find_entities(&mut self, tables: &Tables) {
        self.entities = positions(&tables.entities, |row| Some(row.id));
        self.edges = positions(&tables.edges, |row| Some(row.child));
        self.levels = positions(&tables.levels, |row| {
            let level = row.is_shape().then(|| row.level.unwrap_or_default());
            (row.is_default_group() && (row.is_shape() || row.is_bounds()))
                .then_some((row.entity, level))
        });
        self.values.clear();
        for (row, position) in tables.values.iter().zip(0..) {
            self.values.entry(row.entity).or_default().push(position);
        }
        for rows in self.values.values_mut() {
            rows.sort_by_key(|&row| tables.values[row as usize].attribute);
        }
    }
}
