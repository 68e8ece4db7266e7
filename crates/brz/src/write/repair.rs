//! Rebuilding an archive by the rules.

use foldhash::{HashMap, HashSet};

use super::keys::{Keys, next_id};
use crate::read::check_rows::has_sound_position;
use crate::rows::{self, Attribute, EntityLOD, EntityRemoteURL, EntityType, GeometryMaterial};
use crate::{
    Archive, AttributeId, Bounds, Builder, DataType, Entity, EntityId, Error, GeometryId, Glb,
    Instance, Result, Transform, TypeId, Value,
};

/// The new archive, and its id for each id of the old one.
struct Repair<'a> {
    old: &'a Archive,
    new: Builder,
    attributes: HashMap<AttributeId, (AttributeId, DataType)>,
    types: HashMap<TypeId, TypeId>,
    geometries: HashMap<GeometryId, GeometryId>,
    entities: HashMap<EntityId, EntityId>,
}

impl Archive {
    /// Rebuilds the archive so that it breaks no rule. [`Archive::validate`] lists what that changes.
    ///
    /// It clears `filepath`, recomputes what describes each GLB and [conforms](Glb::conform) it,
    /// turns prototypes into shared geometry, gives every root a component, and moves values to
    /// their columns. Ids are renumbered. Geometry that cannot be read, rows that name nothing, and
    /// unknown tables and columns are left out.
    ///
    /// # Errors
    /// If a limit is passed, or a temporary file fails.
    pub fn repair(&self) -> Result<Builder> {
        let (attributes, types, geometries, entities) = Default::default();
        let mut repair = Repair {
            old: self,
            new: Builder::without_root()?,
            attributes,
            types,
            geometries,
            entities,
        };
        repair.copy_definitions()?;
        repair.copy_geometries()?;
        let mut copies = Vec::new();
        let names: HashMap<_, _> =
            self.tables.components.iter().map(|row| (row.root, &row.name)).collect();
        for Instance { entity, parent } in self.instances()? {
            copies.push(repair.copy_entity(entity, parent.map(|parent| copies[parent]))?);
            if let (None, Some(&name)) = (parent, names.get(&entity.id())) {
                repair
                    .new
                    .tables
                    .components
                    .last_mut()
                    .into_iter()
                    .for_each(|row| row.name.clone_from(name));
            }
            let rows = repair.new.tables.values.len() + repair.new.tables.levels.len();
            self.limits.items(rows as u64, "the number of rows with prototypes expanded")?;
        }
        if copies.is_empty() {
            repair.new.add_root("Assembly", Transform::IDENTITY)?;
        }
        repair.copy_the_rest();
        repair.new.keys = Keys::new(&repair.new.tables, repair.new.keys.last);
        Ok(repair.new)
    }
}

fn nonempty(text: &Option<String>) -> Option<String> {
    text.clone().filter(|text| !text.is_empty())
}

impl Repair<'_> {
    fn copy_definitions(&mut self) -> Result<()> {
        let Archive { tables, links, .. } = self.old;
        let is_mixed = |row: &&rows::EntityAttribute| {
            let kind =
                links.attributes.get(&row.attribute).map(|&at| tables.attributes[at].data_type);
            kind.is_some_and(|kind| {
                Value::read(row, kind).is_some_and(|v| v.data_type() != kind || !v.is_valid())
            })
        };
        let mixed: HashSet<_> =
            tables.values.iter().filter(is_mixed).map(|row| row.attribute).collect();
        for row in &tables.attributes {
            let mut copy = Attribute {
                id: AttributeId(next_id(&mut self.new.keys.last.attribute)?),
                ..row.clone()
            };
            if mixed.contains(&row.id) || matches!(row.data_type, DataType::Unknown(_)) {
                copy.data_type = DataType::Text;
            }
            if Attribute::is_reserved(row.key().0, row.key().1) {
                copy.category = Some(format!("_{}", row.key().0));
            }
            self.attributes.entry(row.id).or_insert((copy.id, copy.data_type));
            self.new.tables.attributes.push(copy);
        }
        for row in &tables.types {
            let id = TypeId(next_id(&mut self.new.keys.last.entity_type)?);
            self.types.entry(row.id).or_insert(id);
            self.new.tables.types.push(EntityType {
                id,
                source_id: nonempty(&row.source_id),
                ..row.clone()
            });
        }
        let mut listed: Vec<_> = tables.schema_attributes.iter().collect();
        listed.sort_by_key(|row| (row.type_id, row.number));
        for row in listed {
            if let (Some(&kind), Some(&(attribute, _))) =
                (self.types.get(&row.type_id), self.attributes.get(&row.attribute))
            {
                self.new.list_attribute(kind, attribute)?;
            }
        }
        Ok(())
    }

    fn copy_geometries(&mut self) -> Result<()> {
        let (old, mut triangles) = (self.old, 0);
        for row in &old.tables.geometries {
            let glb = old
                .glb(row.id)
                .and_then(|bytes| Glb::from_bytes_with(bytes, &old.limits)?.conform());
            let copy = match (glb, old.remote_url(row.id).filter(|url| !url.is_empty())) {
                (Ok(glb), _) => {
                    triangles += glb.triangle_count();
                    old.limits.triangles(triangles, "the number of triangles")?;
                    self.new.add_geometry(glb)?
                }
                (Err(limit @ Error::LimitExceeded { .. }), _) => return Err(limit),
                (Err(_), Some(url)) => {
                    let unknown = Bounds { min: [0.0; 3], max: [0.0; 3] };
                    self.new.add_remote_geometry(url, row.bounds().unwrap_or(unknown))?
                }
                (Err(_), None) => continue,
            };
            self.new.tables.geometries[self.new.keys.geometries[&copy]].source_id =
                nonempty(&row.source_id);
            self.geometries.entry(row.id).or_insert(copy);
        }
        Ok(())
    }

    fn copy_entity(&mut self, entity: Entity<'_>, parent: Option<EntityId>) -> Result<EntityId> {
        let id = match parent {
            Some(parent) => self.new.add_entity(parent, entity.name(), entity.transform())?,
            None => self.new.add_root(entity.name(), entity.transform())?,
        };
        self.entities.entry(entity.id()).or_insert(id);
        let old = entity.row();
        let source_id =
            nonempty(&old.source_id).filter(|text| self.new.keys.source_ids.insert(text.clone()));
        let type_id = old.type_id.and_then(|kind| self.types.get(&kind).copied());
        let mut row = rows::Entity { id, source_id, type_id, is_prototype: false, ..old.clone() };
        if !has_sound_position(&row) {
            (row.longitude, row.latitude, row.altitude) = (None, None, None);
        }
        *self.new.entity(id)? = row;
        for (attribute, value) in entity.values() {
            let (attribute, data_type) = self.attributes[&attribute.id];
            if value.data_type() == data_type {
                self.new.push_value(id, attribute, value);
            } else {
                self.new.push_value(id, attribute, Value::Text(&value.to_string()));
            }
            if let Some(kind) =
                type_id.filter(|_| entity.entity_type().is_some_and(|kind| kind.is_strict))
            {
                self.new.list_attribute(kind, attribute)?;
            }
        }
        self.copy_levels(entity, id).map(|()| id)
    }

    /// A second shape for one level moves to a child, as the server keeps only one.
    fn copy_levels(&mut self, entity: Entity<'_>, id: EntityId) -> Result<()> {
        let mut slots = HashSet::default();
        for row in entity.levels() {
            let Some(&geometry) = self.geometries.get(&row.geometry) else { continue };
            let mut copy =
                EntityLOD { entity: id, geometry, level: row.level.or(Some(0)), ..row.clone() };
            if !slots.insert(copy.slot()) {
                copy.entity = self.new.add_entity(id, entity.name(), Transform::IDENTITY)?;
            }
            copy.id = Some(next_id(&mut self.new.keys.last.level)?);
            copy.category = copy.slot().2.or(Some("GLB".into()));
            self.new.tables.levels.push(copy);
        }
        Ok(())
    }

    fn copy_the_rest(&mut self) {
        let (old, new) = (&self.old.tables, &mut self.new.tables);
        new.accounts.clone_from(&old.accounts);
        let mut names = HashSet::default();
        new.parameters =
            old.parameters.iter().filter(|row| names.insert(&row.name)).cloned().collect();
        let mut entities = HashSet::default();
        let urls = old.entity_urls.iter().filter_map(|row| {
            let entity = *self.entities.get(&row.entity)?;
            entities.insert(entity).then(|| EntityRemoteURL { entity, url: row.url.clone() })
        });
        new.entity_urls = urls.collect();
        let mut slots = HashSet::default();
        let materials = old.materials.iter().zip(1..).filter_map(|(row, id)| {
            let geometry = *self.geometries.get(&row.geometry)?;
            slots.insert((geometry, &row.path)).then(|| GeometryMaterial {
                id: Some(id),
                geometry,
                ..row.clone()
            })
        });
        new.materials = materials.collect();
    }
}
