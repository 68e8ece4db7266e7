//! A model's items as IFC entities.

use foldhash::HashSet;
use fragments::{Item, LocalId, Model, Value as Stored};
use scene_core::TextPool;
use scene_core::ifc::{self, Entities, Entity};

use crate::{PLACEMENT_ATTRIBUTE, value};

/// What the importer writes for a reference that is not set.
const UNSET: LocalId = LocalId(0);

pub(super) struct Items<'a> {
    model: &'a Model<'a>,
    items: Vec<Item<'a>>,
}

impl<'a> Items<'a> {
    pub(super) fn of(model: &'a Model<'_>) -> Self {
        Self { model, items: model.items().collect() }
    }
}

impl Entities for Items<'_> {
    fn count(&self) -> usize {
        self.items.len()
    }

    fn unused_id(&self) -> Option<u64> {
        let after_items = self.items.iter().map(|item| u64::from(item.id().0) + 1);
        after_items.chain([self.model.max_local_id().into()]).max()
    }

    fn read(&self, index: usize, pool: &mut TextPool) -> Entity {
        let item = self.items[index];
        let mut entity = Entity::default();
        entity.source_id = Some(item.id().0.into());
        entity.guid = item.guid().map(str::to_owned);
        entity.category =
            item.category().filter(|name| !name.is_empty()).map(|name| pool.get(name));
        for attribute in item.attributes() {
            match (&*attribute.name, &attribute.value) {
                ("Name", Stored::Text(name)) => entity.name = Some(pool.get(name)),
                ("Name", Stored::Null) | (PLACEMENT_ATTRIBUTE, _) => {}
                (name, stored) => {
                    let value = value::to_scene(stored, pool);
                    let type_name = attribute.type_name.as_deref();
                    entity.attributes.push(ifc::attribute(name, value, type_name, pool));
                }
            }
        }
        let mut relations: Vec<_> = item.relations().collect();
        if relations.len() > 1 {
            // Of relations with one name only the last counts.
            let mut names = HashSet::default();
            relations.reverse();
            relations.retain(|relation| names.insert(relation.name.clone()));
            relations.reverse();
        }
        for relation in relations {
            let target = |&id: &LocalId| match self.model.item(id) {
                None if id == UNSET => None,
                found => Some(found.map(Item::index)),
            };
            entity.relate(pool.get(&relation.name), relation.targets.iter().filter_map(target));
        }
        entity
    }
}
