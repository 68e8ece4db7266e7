//! Taking values and entities away, and extracting a part of an archive.

use foldhash::HashSet;

use super::keys::find;
use crate::rows::{EntityLOD, Tables};
use crate::{Archive, AttributeId, Builder, Entity, EntityId, Error, GeometryId, Result};

impl Archive {
    /// Turns the archive into a builder that holds only a part of it, with its ids and unknown
    /// content as they were.
    ///
    /// The entities of `parts` stay whole, but for their children, which must be listed too. Those of
    /// `holders`, and all ancestors, stay without their shapes. So do the prototypes, geometry,
    /// types and attributes that these use, and nothing else. A root's bounds proxy is made anew.
    ///
    /// ```no_run
    /// let archive = brz::Archive::open("plant.brz")?;
    /// let pumps = archive.entities().filter(|entity| entity.name().starts_with("P-"));
    /// let pumps: Vec<_> = pumps.map(brz::Entity::id).collect();
    /// archive.extract(&pumps, &[])?.save("pumps.brz")?;
    /// # Ok::<(), brz::Error>(())
    /// ```
    ///
    /// # Errors
    /// If both lists are empty, an id is not the archive's, or the database fails.
    pub fn extract(self, parts: &[EntityId], holders: &[EntityId]) -> Result<Builder> {
        let entities = |ids: &[EntityId]| -> Result<Vec<Entity<'_>>> {
            ids.iter().try_for_each(|&id| find(&self.links.entities, id, "entity").map(drop))?;
            Ok(ids.iter().filter_map(|&id| self.entity(id)).collect())
        };
        let mut pending: Vec<_> = entities(parts)?.into_iter().flat_map(Entity::lenders).collect();
        let drawn: HashSet<_> = pending.iter().map(|entity| entity.id()).collect();
        pending.extend(entities(holders)?);
        let mut kept = HashSet::default();
        while let Some(entity) = pending.pop() {
            if kept.insert(entity.id()) {
                pending.extend(entity.parent().into_iter().chain(entity.prototype()));
            }
        }
        if kept.is_empty() {
            return Err(Error::invalid("change", "an extract needs at least one entity"));
        }
        // A proxy encloses all that is below its entity, and is wrong once a shape of that is gone.
        let mut emptied = HashSet::default();
        for entity in self.entities().filter(|entity| !drawn.contains(&entity.id())) {
            let upwards = std::iter::successors(Some(entity), |entity| entity.parent());
            upwards.take_while(|entity| emptied.insert(entity.id())).for_each(drop);
        }
        let has_proxy = self.roots().any(|root| root.levels().any(EntityLOD::is_bounds));
        let gone = self.entities().map(Entity::id).filter(|id| !kept.contains(id)).collect();

        let mut builder = self.edit()?;
        let mut tables = std::mem::take(&mut builder.tables);
        remove_entities(&mut tables, &gone);
        tables.levels.retain(|row| {
            drawn.contains(&row.entity) && !(row.is_bounds() && emptied.contains(&row.entity))
        });
        let used: HashSet<_> = tables.levels.iter().map(|row| row.geometry).collect();
        retain_geometries(&mut tables, |id| used.contains(&id));
        remove_unused_definitions(&mut tables);
        builder.replace_tables(tables);
        (builder.adds_bounds_proxy, builder.has_shrunk) = (has_proxy, true);
        Ok(builder)
    }
}

impl Builder {
    /// Takes an attribute's values off an entity.
    ///
    /// # Errors
    /// If there is no such entity.
    pub fn remove_value(&mut self, entity: EntityId, attribute: AttributeId) -> Result<()> {
        self.remove_values([(entity, attribute)])
    }

    /// As [`Builder::remove_value`] for many, in one pass over the archive.
    ///
    /// # Errors
    /// If one of the entities does not exist.
    pub fn remove_values(
        &mut self,
        values: impl IntoIterator<Item = (EntityId, AttributeId)>,
    ) -> Result<()> {
        self.require_whole()?;
        let gone: HashSet<_> = values.into_iter().collect();
        let missing = gone.iter().map(|&(entity, _)| entity);
        if let Some(entity) =
            missing.filter(|entity| !self.keys.entities.contains_key(entity)).min()
        {
            self.entity(entity)?;
        }
        let mut tables = std::mem::take(&mut self.tables);
        tables.values.retain(|row| !gone.contains(&(row.entity, row.attribute)));
        self.replace_tables(tables);
        Ok(())
    }

    /// Removes an entity and all below it, with their values and the geometry that only they used.
    ///
    /// # Errors
    /// If it is the root of the only component.
    pub fn remove_entity(&mut self, entity: EntityId) -> Result<()> {
        self.entity(entity)?;
        self.require_whole()?;
        let mut children = self.children();
        let (mut gone, mut pending) = (HashSet::default(), vec![entity]);
        while let Some(next) = pending.pop() {
            gone.insert(next);
            pending.extend(children.remove(&Some(next)).into_iter().flatten());
        }
        let components = &self.tables.components;
        if !components.is_empty() && components.iter().all(|row| gone.contains(&row.root)) {
            return Err(Error::invalid("change", "an archive needs the root of one component"));
        }
        self.flush_geometry()?;
        let mut tables = std::mem::take(&mut self.tables);
        remove_entities(&mut tables, &gone);
        self.replace_tables(tables);
        Ok(())
    }
}

fn remove_entities(tables: &mut Tables, gone: &HashSet<EntityId>) {
    tables.entities.retain(|row| !gone.contains(&row.id));
    tables.edges.retain(|row| !gone.contains(&row.child));
    tables.values.retain(|row| !gone.contains(&row.entity));
    tables.entity_urls.retain(|row| !gone.contains(&row.entity));
    tables.components.retain(|row| !gone.contains(&row.root));
    tables.prototypes.retain(|row| !gone.contains(&row.instance) && !gone.contains(&row.prototype));
    let freed = tables.levels.extract_if(.., |row| gone.contains(&row.entity));
    let mut unused: HashSet<_> = freed.map(|row| row.geometry).collect();
    tables.levels.iter().for_each(|row| _ = unused.remove(&row.geometry));
    retain_geometries(tables, |id| !unused.contains(&id));
}

fn retain_geometries(tables: &mut Tables, stays: impl Fn(GeometryId) -> bool) {
    tables.geometries.retain(|row| stays(row.id));
    tables.geometry_urls.retain(|row| stays(row.geometry));
    tables.materials.retain(|row| stays(row.geometry));
}

/// A strict type keeps its whole list, which says what may be added to its entities.
fn remove_unused_definitions(tables: &mut Tables) {
    let types: HashSet<_> = tables.entities.iter().filter_map(|row| row.type_id).collect();
    tables.types.retain(|row| types.contains(&row.id));
    let strict: HashSet<_> =
        tables.types.iter().filter(|row| row.is_strict).map(|row| row.id).collect();
    let mut attributes: HashSet<_> = tables.values.iter().map(|row| row.attribute).collect();
    tables.schema_attributes.retain(|row| {
        strict.contains(&row.type_id)
            || (types.contains(&row.type_id) && attributes.contains(&row.attribute))
    });
    attributes.extend(tables.schema_attributes.iter().map(|row| row.attribute));
    tables.attributes.retain(|row| attributes.contains(&row.id));
}
