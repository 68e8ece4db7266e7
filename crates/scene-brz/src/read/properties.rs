//! Names, identifiers, properties, relations and the georeference.

use brz::{Archive, AttributeId, Entity, Value as Stored};
use foldhash::HashMap;
use scene_core::{
    Anchor, Aspect, Context, Georeference, Node, NodeId, Property, Relation, Report, Scene,
    TextPool, Value,
};

use crate::Result;
use crate::reserved::{self, Form, Meaning, NEXTSPACE, Scope};

/// How much larger than its text parsed JSON can be.
const JSON_GROWTH: usize = 32;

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
    /// Prototypes repeat their values for each instance, so these are metered.
    values: u64,
    bytes: u64,
}

impl<'a> Reader<'a> {
    pub(super) fn new(archive: &'a Archive, context: &mut Context) -> Result<Self> {
        let Context { limits, report, .. } = context;
        let root = archive.roots().next();
        let own = |name| root.and_then(|root| root.value(reserved::CATEGORY, name));
        let version = own(reserved::VERSION);
        let is_ours = version == Some(Stored::Number(reserved::CURRENT_VERSION));
        if version.is_some() && !is_ours {
            report.warning(
                Aspect::Other,
                "reserved attributes of another version are read as plain ones",
                "",
            );
        }
        let meanings: Vec<(String, String, Meaning)> = match own(reserved::ATTRIBUTES) {
            Some(Stored::Text(json)) if is_ours => {
                limits
                    .check_bytes((json.len() * JSON_GROWTH) as u64, "the record of attributes")?;
                serde_json::from_str(json).unwrap_or_else(|_| {
                    report.dropped(
                        Aspect::Property,
                        "units and original names, whose record is damaged",
                        "",
                    );
                    Vec::new()
                })
            }
            _ => Vec::new(),
        };
        let meanings: HashMap<_, _> =
            meanings.iter().map(|(category, name, m)| ((&**category, &**name), m)).collect();
        let (mut templates, mut pool, plain) =
            (HashMap::default(), TextPool::default(), Meaning::default());
        for attribute in &archive.tables().attributes {
            let meaning = meanings.get(&attribute.key()).copied().unwrap_or(&plain);
            let property = meaning.property(attribute.key(), &mut pool);
            let says = |text: &Option<String>, known: &str| {
                text.as_deref().is_some_and(|t| !t.is_empty() && t != known)
            };
            if says(&attribute.pattern, "")
                || says(&attribute.display_name, &property.name)
                || says(&attribute.description, property.unit.as_deref().unwrap_or_default())
            {
                report.dropped(
                    Aspect::Property,
                    "an attribute's label, description or pattern",
                    &property.name,
                );
            }
            templates.entry(attribute.id).or_insert((meaning.scope, meaning.form, property));
        }
        let (georeference, targets, relations) = Default::default();
        Ok(Self {
            archive,
            root,
            is_ours,
            templates,
            pool,
            georeference,
            targets,
            relations,
            values: 0,
            bytes: 0,
        })
    }

    /// Fills in the node, and what the root says of the scene.
    pub(super) fn describe(
        &mut self,
        entity: Entity<'a>,
        node: &mut Node,
        scene: &mut Scene,
        context: &Context,
    ) -> Result<Marks> {
        node.name = Some(entity.name().to_owned()).filter(|name| !name.is_empty());
        let category = entity.entity_type().and_then(|kind| kind.name.as_deref());
        node.category = category.filter(|name| !name.is_empty()).map(|name| self.pool.get(name));
        let (mut marks, is_root) = (Marks::default(), Some(entity) == self.root);
        for (attribute, stored) in entity.values() {
            let (category, name) = attribute.key();
            let is_json =
                category == reserved::CATEGORY || self.templates[&attribute.id].1 == Form::Json;
            self.meter(stored, is_json && name != reserved::GUID, context)?;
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
        for own in std::mem::take(&mut marks.nulls).chunk_by(|a, b| a.1.scope == b.1.scope) {
            let nulls =
                own.iter().map(|(at, meaning)| (*at, meaning.property(("", ""), &mut self.pool)));
            let nulls = Vec::from_iter(nulls);
            insert_all(self.list(own[0].1.scope, is_root, node, scene), nulls);
        }
        add_columns(entity, is_root, self.archive, node);
        node.properties.shrink_to_fit();
        self.meter(entity.name().into(), false, context).map(|()| marks)
    }

    fn meter(&mut self, stored: Stored<'_>, is_json: bool, context: &Context) -> Result<()> {
        let length = if let Stored::Text(text) = stored { text.len() } else { 0 };
        self.values += 1;
        self.bytes +=
            (size_of::<Property>() + length * if is_json { JSON_GROWTH } else { 1 }) as u64;
        context.limits.check_items(self.values, "the number of properties")?;
        Ok(context.limits.check_bytes(self.bytes, "the size of the properties")?)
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
                None => report.dropped(
                    Aspect::Relation,
                    "a relation to an entity that is gone",
                    scene[from].label(),
                ),
            }
        }
        scene.georeference = Georeference::take_from(&mut self.georeference);
        scene.georeference.anchor = self.root.and_then(position).or(scene.georeference.anchor);
        let tables = self.archive.tables();
        if !self.is_ours {
            scene.name = tables
                .components
                .first()
                .and_then(|row| row.name.clone())
                .filter(|name| !name.is_empty());
        }
        let mut add = |group: &str, name: &str, text: &Option<String>| {
            scene.properties.extend(
                text.as_deref()
                    .map(|text| Property::new(format!("{NEXTSPACE}.{group}"), name, text)),
            );
        };
        tables.parameters.iter().for_each(|row| add("parameters", &row.name, &row.value));
        for row in &tables.accounts {
            add("account", "id", &row.id);
            add("account", "name", &row.name);
            add("account", "environment", &row.environment);
        }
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

/// Adds what an entity has in columns and not in attributes.
fn add_columns(entity: Entity<'_>, is_root: bool, archive: &Archive, node: &mut Node) {
    let mut columns: Vec<(_, Value)> = Vec::new();
    if let Some(id) = entity.row().source_id.as_deref().filter(|id| !id.is_empty()) {
        if node.property(NEXTSPACE, reserved::SOURCE_ID).is_none() {
            node.guid.get_or_insert_with(|| id.into());
        }
        columns.push((reserved::SOURCE_ID, id.into()));
    }
    if let Some(Anchor { longitude, latitude, altitude }) = position(entity).filter(|_| !is_root) {
        columns.extend(
            [("longitude", longitude), ("latitude", latitude), ("altitude", altitude)]
                .map(|(n, v)| (n, v.into())),
        );
    }
    let url = entity.geometry().and_then(|geometry| archive.remote_url(geometry));
    columns.extend(url.map(|url| ("geometryUrl", url.into())));
    columns.retain(|(name, _)| node.property(NEXTSPACE, name).is_none());
    node.properties
        .extend(columns.into_iter().map(|(name, value)| Property::new(NEXTSPACE, name, value)));
}
