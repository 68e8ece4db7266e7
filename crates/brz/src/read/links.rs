//! The references between rows, resolved to positions in their tables.

use std::fmt;
use std::hash::Hash;

use foldhash::HashMap;

use super::hierarchy::Hierarchy;
use crate::diagnostics::Findings;
use crate::rows::{self, Tables};
use crate::rules::Rule;
use crate::{AttributeId, EntityId, GeometryId, TypeId};

pub(crate) struct Links {
    pub(crate) entities: HashMap<EntityId, usize>,
    pub(crate) attributes: HashMap<AttributeId, usize>,
    pub(crate) geometries: HashMap<GeometryId, usize>,
    pub(crate) types: HashMap<TypeId, usize>,
    pub(super) hierarchy: Hierarchy,
    pub(super) values: Groups,
    pub(super) levels: Groups,
    pub(super) prototype_of: HashMap<usize, usize>,
    pub(crate) url_of: HashMap<GeometryId, usize>,
}

/// Positions of rows, grouped by the position of their entity.
pub(super) struct Groups {
    sorted: Vec<u32>,
    starts: Vec<u32>,
}

impl Groups {
    /// From pairs of an entity and a row. Rows keep their order within a group.
    pub(super) fn new(entities: usize, pairs: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut pairs: Vec<_> = pairs.map(|(entity, row)| (entity as u32, row as u32)).collect();
        pairs.sort_by_key(|&(entity, _)| entity);
        let mut starts = Vec::with_capacity(entities + 1);
        for (at, &(entity, _)) in pairs.iter().enumerate() {
            starts.resize(entity as usize + 1, at as u32);
        }
        starts.resize(entities + 1, pairs.len() as u32);
        Self { sorted: pairs.into_iter().map(|(_, row)| row).collect(), starts }
    }

    pub(super) fn of(
        &self,
        entity: usize,
    ) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        let rows = &self.sorted[self.starts[entity] as usize..self.starts[entity + 1] as usize];
        rows.iter().map(|&row| row as usize)
    }
}

/// An entity as messages name it.
pub(crate) struct Named<'a>(pub(crate) &'a rows::Entity);

impl fmt::Display for Named<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "entity {} {:.80?}", self.0.id, self.0.name.as_deref().unwrap_or_default())
    }
}

fn positions<K: Copy + Eq + Hash + fmt::Display>(
    table: &str,
    ids: impl ExactSizeIterator<Item = K>,
    findings: &mut Findings,
) -> HashMap<K, usize> {
    let mut positions = HashMap::with_capacity_and_hasher(ids.len(), Default::default());
    for (position, id) in ids.enumerate() {
        let is_first = *positions.entry(id).or_insert(position) == position;
        findings.require(is_first, Rule::UniqueId, format_args!("{table} {id}"));
    }
    positions
}

pub(super) fn resolve<K: Eq + Hash + fmt::Display>(
    positions: &HashMap<K, usize>,
    id: K,
    column: &str,
    findings: &mut Findings,
) -> Option<usize> {
    let position = positions.get(&id).copied();
    findings.require(position.is_some(), Rule::Reference, format_args!("{column} {id}"));
    position
}

impl Links {
    pub(crate) fn new(tables: &Tables, findings: &mut Findings) -> Self {
        let entities = positions("entity", tables.entities.iter().map(|row| row.id), findings);
        let attributes =
            positions("attribute", tables.attributes.iter().map(|row| row.id), findings);
        let geometries =
            positions("geometry", tables.geometries.iter().map(|row| row.id), findings);
        let types = positions("type", tables.types.iter().map(|row| row.id), findings);
        let values = tables.values.iter().enumerate().filter_map(|(at, row)| {
            resolve(&attributes, row.attribute, "EntityAttribute.AttributeID", findings)?;
            let entity = resolve(&entities, row.entity, "EntityAttribute.entityID", findings)?;
            crate::Value::read(row, crate::DataType::Text).map(|_| (entity, at))
        });
        let values = Groups::new(tables.entities.len(), values);
        let levels = tables.levels.iter().enumerate().filter_map(|(at, row)| {
            resolve(&geometries, row.geometry, "EntityLOD.geometryID", findings)?;
            Some((resolve(&entities, row.entity, "EntityLOD.entityID", findings)?, at))
        });
        let levels = Groups::new(tables.entities.len(), levels);
        let prototypes = tables.prototypes.iter().rev().filter_map(|row| {
            let instance =
                resolve(&entities, row.instance, "PrototypeRelationship.instanceID", findings);
            instance.zip(resolve(
                &entities,
                row.prototype,
                "PrototypeRelationship.prototypeID",
                findings,
            ))
        });
        let prototype_of = prototypes.collect();
        let hierarchy = Hierarchy::new(tables, &entities, findings);
        let url_of = tables.geometry_urls.iter().map(|row| row.geometry).zip(0..).collect();
        let links = Self {
            entities,
            attributes,
            geometries,
            types,
            hierarchy,
            values,
            levels,
            prototype_of,
            url_of,
        };
        links.check_other_references(tables, findings);
        links
    }

    fn check_other_references(&self, tables: &Tables, findings: &mut Findings) {
        for id in tables.entities.iter().filter_map(|row| row.type_id) {
            resolve(&self.types, id, "Entity.typeid", findings);
        }
        for row in &tables.schema_attributes {
            resolve(&self.types, row.type_id, "SchemaAttribute.typeID", findings);
            resolve(&self.attributes, row.attribute, "SchemaAttribute.attributeID", findings);
        }
        for row in &tables.materials {
            resolve(&self.geometries, row.geometry, "GeometryMaterial.geometryID", findings);
        }
        for row in &tables.geometry_urls {
            resolve(&self.geometries, row.geometry, "GeometryRemoteURL.geometryID", findings);
        }
        for row in &tables.entity_urls {
            resolve(&self.entities, row.entity, "EntityRemoteURL.entityID", findings);
        }
        for row in &tables.geometries {
            let is_unset = row.filepath.as_deref().is_none_or(str::is_empty);
            findings.require(is_unset, Rule::Filepath, format_args!("geometry {}", row.id));
        }
    }
}
