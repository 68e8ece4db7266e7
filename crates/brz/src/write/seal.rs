//! Moving finished entities out of memory.

use foldhash::HashSet;

use super::store;
use crate::rows::Tables;
use crate::{Bounds, Builder, EntityId, Error, Result};

/// What the builder still knows of the entities that it has sealed.
#[derive(Default)]
pub(super) struct Sealed {
    /// The entities that were in the builder at the last sealing, and stayed there.
    open: Vec<EntityId>,
    /// Around their shapes, in the frame of the root.
    pub(super) bounds: Option<Bounds>,
}

impl Builder {
    /// Moves all entities but `open` and its ancestors to the database, with their places, shapes and
    /// values. A tree that is added depth first then needs little memory, however large it is.
    ///
    /// The ids of those entities are no longer the builder's, and [`Builder::tables`] lacks their
    /// rows. Whatever would have to see them is refused from now on: removing, editing rows, and
    /// moving an entity that they may lie below.
    ///
    /// ```
    /// use brz::{Archive, Builder, Transform};
    ///
    /// let mut builder = Builder::new("Yard")?;
    /// for row in ["North", "South"] {
    ///     let row = builder.add_entity(builder.root(), row, Transform::IDENTITY)?;
    ///     builder.add_entity(row, "Post", Transform::IDENTITY)?;
    ///     builder.seal_all_but(builder.root())?;
    /// }
    /// assert_eq!(builder.tables().entities.len(), 1);
    /// assert_eq!(Archive::from_bytes(&builder.to_bytes()?)?.entities().count(), 5);
    /// # Ok::<(), brz::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such entity, the archive is not a new one with one component, or the database
    /// fails.
    pub fn seal_all_but(&mut self, open: EntityId) -> Result<()> {
        self.entity(open)?;
        if !self.is_new || self.tables.components.len() != 1 {
            let problem = "only a new archive with one component can seal its entities";
            return Err(Error::invalid("change", problem));
        }
        let open = Vec::from_iter(self.upwards(open).chain([self.root()]));
        let stays = HashSet::from_iter(open.iter().copied());
        let is_sealed = |entity: EntityId| !stays.contains(&entity);
        let bounds = self.bounds_below(self.root(), &mut self.children(), is_sealed);
        let Tables { entities, edges, values, levels, .. } = &mut self.tables;
        self.database.lock().change(|connection| {
            store::insert(connection, entities.iter().filter(|row| is_sealed(row.id)))?;
            store::insert(connection, edges.iter().filter(|row| is_sealed(row.child)))?;
            store::insert(connection, values.iter().filter(|row| is_sealed(row.entity)))?;
            store::insert(connection, levels.iter().filter(|row| is_sealed(row.entity)))
        })?;
        entities.retain(|row| !is_sealed(row.id));
        edges.retain(|row| !is_sealed(row.child));
        values.retain(|row| !is_sealed(row.entity));
        levels.retain(|row| !is_sealed(row.entity));
        self.keys.next_child.retain(|&parent, _| !is_sealed(parent));
        self.keys.find_entities(&self.tables);
        self.sealed = Sealed { open, bounds };
        Ok(())
    }

    /// Refuses a change that needs every row.
    pub(super) fn require_whole(&self) -> Result<()> {
        self.require_movable(self.root())
    }

    pub(super) fn require_movable(&self, entity: EntityId) -> Result<()> {
        if self.sealed.open.contains(&entity) {
            return Err(Error::invalid("change", "it concerns entities that have been sealed"));
        }
        Ok(())
    }
}
