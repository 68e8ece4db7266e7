//! Entities with their rows joined.

use std::fmt;

use foldhash::HashSet;
use glam::{DAffine3, DMat4};

use crate::rows::{self, Attribute, EntityLOD, EntityType};
use crate::{Archive, EntityId, GeometryId, Result, Transform, Value};

/// How many prototypes of prototypes are followed.
const MAX_PROTOTYPE_CHAIN: usize = 8;

/// A part or group of an [`Archive`].
#[derive(Clone, Copy)]
pub struct Entity<'a> {
    archive: &'a Archive,
    position: usize,
}

/// One appearance of an entity in the assembly. Only the parts of a prototype have several.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Instance<'a> {
    /// The entity.
    pub entity: Entity<'a>,
    /// The position of its parent in [`Archive::instances`], which is before its own.
    pub parent: Option<usize>,
}

impl Archive {
    /// Every entity, prototypes included, in stored order.
    pub fn entities(&self) -> impl ExactSizeIterator<Item = Entity<'_>> {
        (0..self.tables.entities.len()).map(|position| Entity { archive: self, position })
    }

    /// The entity with an id.
    pub fn entity(&self, id: EntityId) -> Option<Entity<'_>> {
        self.links.entities.get(&id).map(|&position| Entity { archive: self, position })
    }

    /// The components' roots, then any entity that has lost its parent.
    pub fn roots(&self) -> impl DoubleEndedIterator<Item = Entity<'_>> + ExactSizeIterator {
        self.links.hierarchy.roots.iter().map(|&position| Entity { archive: self, position })
    }

    /// The assembly as it is drawn, each instance just before those below it. Prototypes are left
    /// out, and an entity without a shape of its own gets its prototype's children.
    ///
    /// # Errors
    /// If expanding prototypes passes the limit on instances or depth.
    pub fn instances(&self) -> Result<Vec<Instance<'_>>> {
        let mut instances = Vec::with_capacity(self.tables.entities.len());
        let mut pending: Vec<_> = self.roots().rev().map(|root| (root, None, 1, false)).collect();
        while let Some((entity, parent, depth, is_lent)) = pending.pop() {
            self.limits.depth(depth, "the depth of the hierarchy with prototypes expanded")?;
            let above = Some(instances.len());
            instances.push(Instance { entity, parent });
            for lender in entity.lenders().filter(|&lender| lender != entity) {
                pending
                    .extend(lender.children().rev().map(|child| (child, above, depth + 1, true)));
            }
            let children =
                entity.children().rev().filter(|child| is_lent || !child.row().is_prototype);
            pending.extend(children.map(|child| (child, above, depth + 1, is_lent)));
            self.limits
                .instances((instances.len() + pending.len()) as u64, "the number of entities")?;
        }
        Ok(instances)
    }

    /// The entities that add nothing to [`Archive::instances`]: prototypes that no instance uses,
    /// and their parts.
    ///
    /// # Errors
    /// As for [`Archive::instances`].
    pub fn unused_entities(&self) -> Result<Vec<Entity<'_>>> {
        let mut is_used = vec![false; self.tables.entities.len()];
        for Instance { entity, .. } in self.instances()? {
            entity
                .lenders()
                .chain(entity.prototype())
                .for_each(|used| is_used[used.position] = true);
        }
        Ok(self.entities().filter(|entity| !is_used[entity.position]).collect())
    }
}

impl<'a> Entity<'a> {
    fn at(self, position: usize) -> Self {
        Self { position, ..self }
    }

    /// Its key within the archive.
    pub fn id(self) -> EntityId {
        self.row().id
    }

    /// Its name, which is empty if it has none.
    pub fn name(self) -> &'a str {
        self.row().name.as_deref().unwrap_or_default()
    }

    /// Its row, which also has its source ID and geographic position.
    pub fn row(self) -> &'a rows::Entity {
        &self.archive.tables.entities[self.position]
    }

    /// Its type.
    pub fn entity_type(self) -> Option<&'a EntityType> {
        Some(&self.archive.tables.types[*self.archive.links.types.get(&self.row().type_id?)?])
    }

    /// The entity above it.
    pub fn parent(self) -> Option<Self> {
        self.archive.links.hierarchy.parents[self.position].map(|parent| self.at(parent))
    }

    /// The entities directly below it, in order.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        self.archive.links.hierarchy.children.of(self.position).map(move |child| self.at(child))
    }

    /// Its place in its parent's frame. A root can have one too.
    pub fn transform(self) -> Transform {
        let edge = self.archive.links.hierarchy.edges[self.position];
        edge.map(|edge| self.archive.tables.edges[edge].transform()).unwrap_or_default()
    }

    /// From its own frame to the assembly's, column by column.
    pub fn world_matrix(self) -> [f64; 16] {
        let upwards = std::iter::successors(Some(self), |entity| entity.parent());
        let world =
            upwards.fold(DAffine3::IDENTITY, |below, entity| entity.transform().affine() * below);
        DMat4::from(world).to_cols_array()
    }

    /// The entity that lends it a shape and values.
    pub fn prototype(self) -> Option<Self> {
        self.archive.links.prototype_of.get(&self.position).map(|&prototype| self.at(prototype))
    }

    /// Itself and its prototypes, up to the first that has geometry.
    pub(crate) fn lenders(self) -> impl Iterator<Item = Self> {
        let next = move |entity: &Self| {
            entity
                .prototype()
                .filter(|&next| next != self && entity.own_levels().all(EntityLOD::is_bounds))
        };
        std::iter::successors(Some(self), next).take(MAX_PROTOTYPE_CHAIN)
    }

    fn own_levels(self) -> impl Iterator<Item = &'a EntityLOD> {
        self.archive.links.levels.of(self.position).map(move |row| &self.archive.tables.levels[row])
    }

    /// Its values with their attributes, without those of its prototype.
    pub fn own_values(self) -> impl Iterator<Item = (&'a Attribute, Value<'a>)> {
        let Archive { tables, links, .. } = self.archive;
        links.values.of(self.position).filter_map(move |row| {
            let row = &tables.values[row];
            let attribute = &tables.attributes[*links.attributes.get(&row.attribute)?];
            Some((attribute, Value::read(row, attribute.data_type)?))
        })
    }

    /// Its values with their attributes, then those of its prototype that it does not override.
    pub fn values(self) -> impl Iterator<Item = (&'a Attribute, Value<'a>)> {
        let inherited = self.prototype().into_iter().flat_map(move |prototype| {
            let overridden: HashSet<_> =
                self.own_values().map(|(attribute, _)| attribute.id).collect();
            prototype.own_values().filter(move |(attribute, _)| !overridden.contains(&attribute.id))
        });
        self.own_values().chain(inherited)
    }

    /// Its first value of an attribute.
    pub fn value(self, category: &str, name: &str) -> Option<Value<'a>> {
        self.values()
            .find(|(attribute, _)| attribute.key() == (category, name))
            .map(|(_, value)| value)
    }

    /// Its geometry of every level, category and group, or its prototype's if it has none.
    pub fn levels(self) -> impl Iterator<Item = &'a EntityLOD> {
        let lent = self.lenders().skip(1).flat_map(Self::own_levels);
        self.own_levels().chain(lent.filter(|row| !row.is_bounds()))
    }

    /// Its real shapes, finest first: those of the default group if it has any, else those of its
    /// first group.
    pub fn shapes(self) -> Vec<&'a EntityLOD> {
        let mut shapes: Vec<_> = self.levels().filter(|row| row.is_shape()).collect();
        if shapes.iter().any(|row| row.is_default_group()) {
            shapes.retain(|row| row.is_default_group());
        } else if let Some(&first) = shapes.first() {
            shapes.retain(|row| row.group == first.group);
        }
        shapes.sort_by_key(|row| row.level.unwrap_or_default());
        shapes
    }

    /// Its finest real shape.
    pub fn geometry(self) -> Option<GeometryId> {
        self.shapes().first().map(|row| row.geometry)
    }
}

impl PartialEq for Entity<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.archive, other.archive) && self.position == other.position
    }
}

impl Eq for Entity<'_> {}

impl fmt::Debug for Entity<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Entity").field(&self.id().0).field(&self.name()).finish()
    }
}
