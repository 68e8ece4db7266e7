//! Setting and removing properties.

use std::collections::BTreeMap;
use std::io::Write;

use brz::{Archive, AttributeId, Builder, DataType, Entity, EntityId, TypeId, rows};
use foldhash::{HashMap, HashSet};
use scene_core::{Context, EditKind, Property, PropertyEdit, Report, Scene, Text, TextPool, Value};

use super::{outline, refused};
use crate::reserved::{self, Form, Meaning, Scope};
use crate::write::properties::{Names, Storable, set_json};
use crate::{Result, codes, columns};

const THROUGH_PROTOTYPE: &str = "it is shared with other entities through a prototype; \
    repair the archive first, which gives each its own";

type Name = (Text, Text);

/// Writes the archive with these changes, and with its ids and all else as it was.
///
/// The edits name nodes of the scene that [`to_scene`](crate::to_scene) gives without geometry. A
/// strict type comes to list what is set on its entities, which the report says.
///
/// # Errors
/// If an edit names no node, or would change other entities that share a prototype, type or
/// geometry; if a column cannot take its value; or if the writer or a temporary file fails.
pub fn set(
    archive: Archive,
    edits: &[PropertyEdit],
    out: impl Write,
    context: &mut Context,
) -> Result<()> {
    let (scene, entities) = outline(&archive, context)?;
    let mut attributes = Attributes::of(&archive, context)?;
    let plans = plan(&archive, &scene, &entities, &attributes, edits)?;
    let root = archive.roots().next().map(Entity::id).unwrap_or_default();
    let is_ours = reserved::is_ours(&archive);

    let mut builder = archive.edit()?;
    let mut removed = Vec::new();
    for plan in plans.values() {
        removed.extend(plan.apply(&mut attributes, &mut builder, &mut context.report)?);
    }
    builder.remove_values(removed)?;
    if plans.values().any(|plan| plan.columns.is_some()) {
        builder.edit_rows(|tables| {
            for row in &mut tables.entities {
                *row =
                    plans.get(&row.id).and_then(|plan| plan.columns.clone()).unwrap_or(row.clone());
            }
        })?;
    }
    let has_new_meanings = attributes.names.meanings.len() > attributes.known_meanings;
    if has_new_meanings {
        set_json(root, reserved::ATTRIBUTES, &attributes.names.meanings, &mut builder)?;
    }
    let has_nulls =
        plans.values().any(|plan| plan.nulls.as_ref().is_some_and(|nulls| !nulls.is_empty()));
    if !is_ours && (has_new_meanings || has_nulls) {
        reserved::mark_as_ours(root, scene.name.as_deref(), &mut builder)?;
    }
    context.monitor.step("writing", 0, 1)?;
    Ok(builder.write_to(out)?)
}

/// An attribute, and what it adds to a value.
struct Known {
    id: AttributeId,
    data_type: DataType,
    form: Form,
    template: Property,
}

/// The archive's attributes by the properties that they stand for.
struct Attributes {
    by_name: HashMap<Name, Vec<Known>>,
    names: Names,
    known_meanings: usize,
    is_ours: bool,
    nulls: Option<AttributeId>,
    strict_lists: HashMap<TypeId, HashSet<AttributeId>>,
}

impl Attributes {
    fn of(archive: &Archive, context: &Context) -> Result<Self> {
        let tables = archive.tables();
        let is_ours = reserved::is_ours(archive);
        let meanings = reserved::meanings(archive, &context.limits)?.unwrap_or_default();
        let mut by_name: HashMap<_, Vec<_>> = HashMap::default();
        let mut pool = TextPool::default();
        for (row, meaning) in reserved::explain(&tables.attributes, &meanings) {
            if meaning.scope == Scope::Node && !(is_ours && row.key().0 == reserved::CATEGORY) {
                let template = meaning.property(row.key(), &mut pool);
                let name = (template.group.clone(), template.name.clone());
                let known =
                    Known { id: row.id, data_type: row.data_type, form: meaning.form, template };
                by_name.entry(name).or_default().push(known);
            }
        }
        let strict_types = tables.types.iter().filter(|row| row.is_strict);
        let mut strict_lists: HashMap<_, HashSet<_>> =
            strict_types.map(|row| (row.id, HashSet::default())).collect();
        for row in &tables.schema_attributes {
            strict_lists.entry(row.type_id).and_modify(|list| _ = list.insert(row.attribute));
        }
        let nulls =
            tables.attributes.iter().find(|row| row.key() == (reserved::CATEGORY, reserved::NULLS));
        Ok(Self {
            by_name,
            known_meanings: meanings.len(),
            names: Names::after(&tables.attributes, meanings),
            is_ours,
            nulls: nulls.map(|row| row.id),
            strict_lists,
        })
    }

    /// An attribute that reads back as `property`: the first of `held` if it does, else one that
    /// the entity lacks, else a new one.
    fn for_property(
        &mut self,
        property: &Property,
        storable: &Storable<'_>,
        held: &[AttributeId],
        builder: &mut Builder,
        report: &mut Report,
    ) -> Result<AttributeId> {
        let data_type = storable.value().data_type();
        let fits = |known: &&Known| {
            (known.data_type, known.form == Form::Json) == (data_type, storable.form == Form::Json)
                && known.template.unit == property.unit
                && (property.source_type.is_none()
                    || known.template.source_type == property.source_type)
        };
        let list = self.by_name.entry((property.group.clone(), property.name.clone())).or_default();
        let first = list.iter().filter(fits).find(|known| held.first() == Some(&known.id));
        if let Some(known) =
            first.or(list.iter().filter(fits).find(|known| !held.contains(&known.id)))
        {
            return Ok(known.id);
        }
        // Another tool's archive gets no reserved attributes only to tell 5 from 5.0.
        let is_plain = !self.is_ours && storable.form == Form::Integer;
        let form = if is_plain { Form::Plain } else { storable.form };
        let id = self.names.define(property, Scope::Node, data_type, form, builder, report)?;
        list.push(Known { id, data_type, form, template: property.clone() });
        Ok(id)
    }

    fn allow(
        &mut self,
        plan: &Plan<'_>,
        id: AttributeId,
        builder: &mut Builder,
        report: &mut Report,
    ) -> Result<()> {
        if let Some(kind) = plan.kind
            && self.strict_lists.get_mut(&kind).is_some_and(|list| list.insert(id))
        {
            builder.allow_attribute(kind, id)?;
            report.record(codes::STRICT_TYPE_WIDENED, plan.label);
        }
        Ok(())
    }
}

/// What becomes of one property of an entity.
struct Outcome<'e> {
    /// The attributes that hold it now, in order.
    held: Vec<AttributeId>,
    /// Whether those after the first go too.
    clears_all: bool,
    value: Option<&'e Property>,
}

/// What becomes of one entity.
struct Plan<'e> {
    entity: EntityId,
    label: &'e str,
    kind: Option<TypeId>,
    outcomes: BTreeMap<Name, Outcome<'e>>,
    /// Its row, if a column changes.
    columns: Option<rows::Entity>,
    /// Its properties without values, if they change.
    nulls: Option<Vec<(usize, Meaning)>>,
}

fn plan<'e>(
    archive: &Archive,
    scene: &'e Scene,
    entities: &[EntityId],
    attributes: &Attributes,
    edits: &'e [PropertyEdit],
) -> Result<BTreeMap<EntityId, Plan<'e>>> {
    let mut seen = HashSet::default();
    let mut shared: HashSet<_> = entities.iter().copied().filter(|&id| !seen.insert(id)).collect();
    shared.extend(archive.tables().prototypes.iter().map(|row| row.prototype));
    let mut plans = BTreeMap::new();
    for edit in edits {
        let entity = entities.get(edit.node.index()).and_then(|&id| archive.entity(id));
        let entity = entity.ok_or_else(|| refused("a node", "it is of another model"))?;
        let node = &scene[edit.node];
        let plan = plans.entry(entity.id()).or_insert_with(|| Plan {
            entity: entity.id(),
            label: node.label(),
            kind: entity.row().type_id,
            outcomes: BTreeMap::new(),
            columns: None,
            nulls: None,
        });
        let result = match shared.contains(&entity.id()) {
            true => Err(THROUGH_PROTOTYPE),
            false => plan.add(edit, entity, node, attributes),
        };
        let Property { group, name, .. } = &edit.property;
        result
            .map_err(|problem| refused(format!("{group}.{name} of {:?}", node.label()), problem))?;
    }
    Ok(plans)
}

impl<'e> Plan<'e> {
    fn add(
        &mut self,
        edit: &'e PropertyEdit,
        entity: Entity<'_>,
        node: &scene_core::Node,
        attributes: &Attributes,
    ) -> Result<(), &'static str> {
        let property = &edit.property;
        let name = (property.group.clone(), property.name.clone());
        let candidates = attributes.by_name.get(&name).map_or(&[][..], Vec::as_slice);
        let held_by = |entity: Entity<'_>| -> Vec<AttributeId> {
            let ids = entity.own_values().map(|(attribute, _)| attribute.id);
            ids.filter(|&id| candidates.iter().any(|known| known.id == id)).collect()
        };
        let held = held_by(entity);
        let is_removal = edit.kind == EditKind::Remove;
        let value = Some(property).filter(|_| !is_removal && property.value != Value::Null);
        let inherited = entity.prototype().map(held_by).unwrap_or_default();
        // A value of the same attribute hides the prototype's, and nothing else does.
        let can_hide = |value: &Property| {
            let data_type = Storable::new(&value.value).value().data_type();
            let inherited = candidates.iter().filter(|known| inherited.contains(&known.id));
            inherited
                .into_iter()
                .all(|known| (known.data_type, &known.template.unit) == (data_type, &value.unit))
        };
        if !inherited.is_empty() && !value.is_some_and(can_hide) {
            return Err(THROUGH_PROTOTYPE);
        }
        let old = node.property(&property.group, &property.name);
        if &*property.group == columns::GROUP {
            let mut row = self.columns.clone().unwrap_or_else(|| entity.row().clone());
            if columns::set_in_row(&mut row, &property.name, value.map(|value| &value.value)) {
                self.columns = Some(row);
                if held.is_empty() {
                    return Ok(());
                }
            } else if value.is_none()
                && held.is_empty()
                && old.is_some_and(|old| *old != Value::Null)
            {
                return Err("it belongs to a type or geometry, which other entities may share");
            }
        }
        let becomes_null = !is_removal && value.is_none();
        if becomes_null
            || self.nulls.is_some()
            || node.properties.iter().any(|old| old.value == Value::Null)
        {
            self.change_nulls(property, becomes_null, entity, node);
        }
        let outcome =
            self.outcomes.entry(name).or_insert(Outcome { held, clears_all: false, value });
        (outcome.clears_all, outcome.value) = (outcome.clears_all || is_removal, value);
        Ok(())
    }

    fn change_nulls(
        &mut self,
        property: &Property,
        becomes_null: bool,
        entity: Entity<'_>,
        node: &scene_core::Node,
    ) {
        let mut nulls = self.nulls.clone().unwrap_or_else(|| {
            let json =
                entity.value(reserved::CATEGORY, reserved::NULLS).map(|json| json.to_string());
            json.and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default()
        });
        let before = nulls.len();
        let meaning = Meaning::of(property, Scope::Node, Form::Plain);
        nulls.retain(|(_, old)| {
            (old.scope, &old.group, &old.name) != (Scope::Node, &meaning.group, &meaning.name)
        });
        if becomes_null {
            let is_it =
                |old: &Property| (&old.group, &old.name) == (&property.group, &property.name);
            nulls.push((
                node.properties.iter().position(is_it).unwrap_or(node.properties.len()),
                meaning,
            ));
        }
        if becomes_null || nulls.len() != before {
            self.nulls = Some(nulls);
        }
    }

    /// Sets the new values, and returns those that are to be removed.
    fn apply(
        &self,
        attributes: &mut Attributes,
        builder: &mut Builder,
        report: &mut Report,
    ) -> Result<Vec<(EntityId, AttributeId)>> {
        let mut removed = Vec::new();
        for Outcome { held, clears_all, value } in self.outcomes.values() {
            let mut written = None;
            if let Some(property) = value {
                let storable = Storable::new(&property.value);
                let id = attributes.for_property(property, &storable, held, builder, report)?;
                attributes.allow(self, id, builder, report)?;
                builder.set_value(self.entity, id, storable.value())?;
                written = Some(id);
            }
            let replaced = held.iter().take(if *clears_all { held.len() } else { 1 });
            removed
                .extend(replaced.filter(|&&id| Some(id) != written).map(|&id| (self.entity, id)));
        }
        match self.nulls.as_deref() {
            Some([]) => removed.extend(attributes.nulls.map(|id| (self.entity, id))),
            Some(nulls) => {
                let id = builder.define_attribute(
                    reserved::CATEGORY,
                    reserved::NULLS,
                    DataType::Text,
                )?;
                attributes.allow(self, id, builder, report)?;
                set_json(self.entity, reserved::NULLS, &nulls, builder)?;
            }
            None => {}
        }
        Ok(removed)
    }
}
