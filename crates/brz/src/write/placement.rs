//! The builder's helpers that work from bounds.

use foldhash::HashMap;
use glam::{DAffine3, DVec3};

use crate::{Bounds, Builder, EntityId, Error, Result, Transform};

/// By parent. A walk takes out each list that it follows, and so ends on a cycle too.
type Children = HashMap<Option<EntityId>, Vec<EntityId>>;

impl Builder {
    /// Moves `part` straight up or down until the bottom of its shape's box is level with the top of
    /// that of `support`. Both may be turned, scaled, and anywhere in the tree.
    ///
    /// # Errors
    /// If either has no shape at level 0, or the part's parent is scaled to nothing.
    pub fn stand_on(&mut self, part: EntityId, support: EntityId) -> Result<()> {
        let world_box = |entity| {
            let bounds = self
                .shape_bounds(entity)
                .and_then(|b| Bounds::around(b.corners(self.world(entity))));
            bounds
                .ok_or_else(|| Error::invalid("placement", format!("entity {entity} has no shape")))
        };
        let rise = world_box(support)?.max[1] - world_box(part)?.min[1];
        let above = self.parent(part).map_or(DAffine3::IDENTITY, |parent| self.world(parent));
        let mut transform = self.local(part);
        transform.translation =
            (above.matrix3.inverse() * DVec3::Y * rise + DVec3::from(transform.translation)).into();
        self.set_transform(part, transform)
    }

    fn local(&self, entity: EntityId) -> Transform {
        self.keys
            .edges
            .get(&entity)
            .map(|&edge| self.tables.edges[edge].transform())
            .unwrap_or_default()
    }

    fn parent(&self, entity: EntityId) -> Option<EntityId> {
        let parent = self.tables.edges[*self.keys.edges.get(&entity)?].parent;
        parent.filter(|parent| self.keys.entities.contains_key(parent))
    }

    /// The entity and its ancestors.
    pub(super) fn upwards(&self, entity: EntityId) -> impl Iterator<Item = EntityId> {
        // An opened archive may have a cycle.
        std::iter::successors(Some(entity), |&e| self.parent(e)).take(self.tables.entities.len())
    }

    fn world(&self, entity: EntityId) -> DAffine3 {
        self.upwards(entity)
            .fold(DAffine3::IDENTITY, |below, entity| self.local(entity).affine() * below)
    }

    fn shape_bounds(&self, entity: EntityId) -> Option<Bounds> {
        let level = &self.tables.levels[*self.keys.levels.get(&(entity, Some(0)))?];
        self.tables.geometries[*self.keys.geometries.get(&level.geometry)?].bounds()
    }

    pub(super) fn children(&self) -> Children {
        let mut children = Children::default();
        for edge in &self.tables.edges {
            children.entry(edge.parent).or_default().push(edge.child);
        }
        children
    }

    /// The box around the shapes of the entities that count and of those that are sealed, in the
    /// frame of their root.
    pub(super) fn bounds_below(
        &self,
        root: EntityId,
        children: &mut Children,
        counts: impl Fn(EntityId) -> bool,
    ) -> Option<Bounds> {
        let mut pending = vec![(root, DAffine3::IDENTITY)];
        let shapes = std::iter::from_fn(|| {
            let (entity, frame) = pending.pop()?;
            let below = children.remove(&Some(entity)).into_iter().flatten();
            pending.extend(below.map(|child| (child, frame * self.local(child).affine())));
            let bounds = self.shape_bounds(entity).filter(|_| counts(entity));
            Some(bounds.into_iter().flat_map(move |bounds| bounds.corners(frame)))
        });
        let sealed =
            self.sealed.bounds.iter().flat_map(|bounds| bounds.corners(DAffine3::IDENTITY));
        Bounds::around(shapes.flatten().chain(sealed))
    }

    pub(super) fn add_bounds_proxies(&mut self) -> Result<()> {
        let mut children = self.children();
        for root in Vec::from_iter(self.tables.components.iter().map(|component| component.root)) {
            let fits_f32 =
                |b: &Bounds| b.min.iter().chain(&b.max).all(|&part| (part as f32).is_finite());
            let bounds = self.bounds_below(root, &mut children, |_| true).filter(fits_f32);
            if let Some(bounds) = bounds.filter(|_| !self.keys.levels.contains_key(&(root, None))) {
                self.set_bounds_proxy(root, bounds)?;
            }
        }
        Ok(())
    }
}
