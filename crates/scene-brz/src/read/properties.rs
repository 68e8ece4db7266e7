//! Names, identifiers, properties, relations and the georeference.

use brz::{Archive, AttributeId, Entity, TypeId, Value as Stored};
use foldhash::{HashMap, HashSet};
use scene_core::{
    Anchor, Budget, Context, Georeference, Node, NodeId, Property, Relation, Report, Scene, Text,
    TextPool, Value,
};

use super::shapes::chosen_shapes;
use crate::reserved::{self, Form, JSON_GROWTH, Meaning, Scope};
use crate::{Result, codes, columns};

const NUMBER: &str = "the number of properties";
const SIZE: &str = "the size of the properties";

/// What an entity's reserved attributes say that a node has no field for.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) is_wrapper: bool,
    id: Option<u64>,
    relations: Vec<(String, u64)>,
    nulls: Vec<(usize, Meaning)>,
}

pub(super) struct Reader<'a> {
    archive: &'a Archive,
    /// The root that speaks for the whole model.
    root: Option<Entity<'a>>,
    is_ours: bool,
    templates: HashMap<AttributeId, (Scope, Form, Property)>,
    pool: TextPool,
    georeference: Vec<Property>,
    targets: HashMap<u64, NodeId>,
    relations: Vec<(NodeId, String, u64)>,
    /// Each type's name, which is hashed once however many entities have it.
    categories: HashMap<TypeId, Option<Text>>,
    level: Option<u32>,
    /// Prototypes, types and geometries repeat their text for each entity.
    budget: Budget,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        archive: &'a Archive,
        level: Option<u32>,
        context: &mut Context,
    ) -> Result<Self> {
        let Context { limits, report, .. } = context;
        let is_ours = reserved::is_ours(archive);
        if !is_ours && reserved::of_root(archive, reserved::VERSION).is_some() {
            report.record(codes::OTHER_VERSION, "");
        }
        let meanings = reserved::meanings(archive, limits)?.unwrap_or_else(|| {
            report.record(codes::DAMAGED_MEANINGS, "");
            Vec::new()
        });
        let mut templates = HashMap::default();
        let mut pool = TextPool::default();
        let mut budget = Budget::new(limits);
        for (attribute, meaning) in reserved::explain(&archive.tables().attributes, &meanings) {
            let texts = [&meaning.group, &meaning.name, &meaning.unit, &meaning.source_type];
            budget.spend_bytes(
                texts.into_iter().flatten().map(|text| text.len() as u64).sum(),
                SIZE,
            )?;
            let property = meaning.property(attribute.key(), &mut pool);
            let says = |text: &Option<String>, known: &str| {
                text.as_deref().is_some_and(|text| !text.is_empty() && text != known)
            };
            if says(&attribute.pattern, "")
                || says(&attribute.display_name, &property.name)
                || says(&attribute.description, property.unit.as_deref().unwrap_or_default())
            {
                report.record(codes::ATTRIBUTE_DETAILS, &property.name);
            }
            templates.entry(attribute.id).or_insert((meaning.scope, meaning.form, property));
        }
        Ok(Self {
            archive,
            root: archive.roots().next(),
            is_ours,
            templates,
            pool,
            georeference: Vec::new(),
            targets: HashMap::default(),
            relations: Vec::new(),
            categories: HashMap::default(),
            level,
            budget,
        })
    }

    /// Fills in the node, and what the root says of the scene.
    pub(super) fn describe(
        &mut self,
        entity: Entity<'a>,
        node: &mut Node,
        scene: &mut Scene,
    ) -> Result<Marks> {
        node.name = Some(entity.name().to_owned()).filter(|name| !name.is_empty());
        node.category = entity.entity_type().and_then(|kind| {
            let name = || kind.name.as_deref().filter(|name| !name.is_empty()).map(Text::from);
            self.categories.entry(kind.id).or_insert_with(name).clone()
        });
        let (mut marks, is_root) = (Marks::default(), Some(entity) == self.root);
        for (attribute, stored) in entity.values() {
            let (category, name) = attribute.key();
            let is_json =
                category == reserved::CATEGORY || self.templates[&attribute.id].1 == Form::Json;
            self.meter(stored, is_json && name != reserved::GUID)?;
            if self.is_ours
                && category == reserved::CATEGORY
                && marks.absorb(name, stored, node, scene).is_some()
            {
                continue;
            }
            let (scope, form, template) = &self.templates[&attribute.id];
            let (scope, mut property) = (*scope, template.clone());
            property.value = value(stored, *form, &mut self.pool);
            self.list(scope, is_root, node, scene).push(property);
        }
        for of_scope in std::mem::take(&mut marks.nulls).chunk_by(|a, b| a.1.scope == b.1.scope) {
            let nulls = of_scope
                .iter()
                .map(|(at, meaning)| (*at, meaning.property(("", ""), &mut self.pool)));
            let nulls = Vec::from_iter(nulls);
            insert_all(self.list(of_scope[0].1.scope, is_root, node, scene), nulls);
        }
        self.add_columns(entity, is_root, node)?;
        node.properties.shrink_to_fit();
        self.meter(entity.name().into(), false).map(|()| marks)
    }

    /// Adds what an entity has in columns and not in attributes.
    fn add_columns(&mut self, entity: Entity<'a>, is_root: bool, node: &mut Node) -> Result<()> {
        // The position of an only root is the anchor and no more.
        let is_anchor = is_root && self.archive.roots().len() == 1 && position(entity).is_some();
        self.budget.spend_items(entity.levels().count() as u64, NUMBER)?;
        let shapes = chosen_shapes(entity, self.level);
        let mut columns = columns::of_entity(self.archive, entity, &shapes, !is_anchor);
        let attributes =
            node.properties.iter().filter(|property| &*property.group == columns::GROUP);
        let attributes: HashSet<&str> = attributes.map(|property| &*property.name).collect();
        columns.retain(|(name, _)| !attributes.contains(&**name));
        drop(attributes);
        for (name, stored) in columns {
            self.meter(stored, false)?;
            if name == columns::SOURCE_ID {
                node.guid.get_or_insert_with(|| stored.to_string());
            }
            let value = value(stored, Form::Plain, &mut self.pool);
            node.properties.push(Property::new(
                self.pool.get(columns::GROUP),
                self.pool.get(&name),
                value,
            ));
        }
        Ok(())
    }

    fn meter(&mut self, stored: Stored<'_>, is_json: bool) -> Result<()> {
        let length = match stored {
            Stored::Text(text) | Stored::Timestamp(text) | Stored::Date(text) => text.len(),
            _ => 0,
        };
        let bytes = size_of::<Property>() + length * if is_json { JSON_GROWTH } else { 1 };
        self.budget.spend_items(1, NUMBER)?;
        Ok(self.budget.spend_bytes(bytes as u64, SIZE)?)
    }

    fn list<'l>(
        &'l mut self,
        scope: Scope,
        is_root: bool,
        node: &'l mut Node,
        scene: &'l mut Scene,
    ) -> &'l mut Vec<Property> {
        match scope {
            Scope::Model if is_root => &mut scene.properties,
            Scope::Georeference if is_root => &mut self.georeference,
            _ => &mut node.properties,
        }
    }

    pub(super) fn note_links(&mut self, node: NodeId, marks: &Marks) {
        self.targets.extend(marks.id.map(|id| (id, node)));
        self.relations
            .extend(marks.relations.iter().map(|(name, target)| (node, name.clone(), *target)));
    }

    pub(super) fn finish(mut self, scene: &mut Scene, report: &mut Report) {
        for (from, name, target) in self.relations {
            match self.targets.get(&target) {
                Some(&to) => scene.relations.push(Relation::new(self.pool.get(&name), from, to)),
                None => report.record(codes::DANGLING_RELATION, scene[from].label()),
            }
        }
        scene.georeference = Georeference::take_from(&mut self.georeference);
        if let Some(back) = crate::to_compass(&scene.georeference).and_then(|turn| turn.inverse()) {
            scene.transform_roots(&back);
        }
        scene.georeference.anchor = self.root.and_then(position).or(scene.georeference.anchor);
        let tables = self.archive.tables();
        if !self.is_ours {
            scene.name = tables
                .components
                .first()
                .and_then(|row| row.name.clone())
                .filter(|name| !name.is_empty());
        }
        scene.properties.extend(columns::of_model(tables));
    }
}

impl Marks {
    /// `None` if the value is not one that this crate writes, and so is an ordinary property.
    fn absorb(
        &mut self,
        name: &str,
        stored: Stored<'_>,
        node: &mut Node,
        scene: &mut Scene,
    ) -> Option<()> {
        match (name, stored) {
            (reserved::VERSION | reserved::ATTRIBUTES, _) => {}
            (reserved::NAME, Stored::Text(name)) => scene.name = Some(name.into()),
            (reserved::WRAPPER, Stored::Boolean(is_wrapper)) => self.is_wrapper = is_wrapper,
            (reserved::GUID, Stored::Text(guid)) => node.guid = Some(guid.into()),
            (reserved::ID, Stored::Number(id)) => self.id = Some(id as u64),
            (reserved::RELATIONS, Stored::Text(json)) => {
                self.relations = serde_json::from_str(json).ok()?;
            }
            (reserved::NULLS, Stored::Text(json)) => {
                self.nulls = serde_json::from_str(json).ok()?;
                self.nulls.sort_by_key(|(position, meaning)| (meaning.scope as u8, *position));
            }
            _ => return None,
        }
        Some(())
    }
}

/// Puts properties at their positions, which ascend.
fn insert_all(list: &mut Vec<Property>, additions: Vec<(usize, Property)>) {
    let mut rest = std::mem::take(list).into_iter();
    for (position, property) in additions {
        list.extend(rest.by_ref().take(position.saturating_sub(list.len())));
        list.push(property);
    }
    list.extend(rest);
}

fn value(stored: Stored<'_>, form: Form, pool: &mut TextPool) -> Value {
    match stored {
        Stored::Number(number) if form == Form::Integer && reserved::is_exact_integer(number) => {
            Value::Integer(number as i64)
        }
        Stored::Number(number) => number.into(),
        Stored::Boolean(truth) => truth.into(),
        Stored::Timestamp(text) => Value::Timestamp(pool.get(text)),
        Stored::Date(text) => Value::Date(pool.get(text)),
        Stored::Text(json) if form == Form::Json => {
            Value::from_json(json).unwrap_or_else(|| json.into())
        }
        Stored::Text(text) => pool.get(text).into(),
        other => other.to_string().into(),
    }
}

fn position(entity: Entity<'_>) -> Option<Anchor> {
    let row = entity.row();
    Some(Anchor {
        longitude: row.longitude?,
        latitude: row.latitude?,
        altitude: row.altitude.unwrap_or_default(),
    })
}
