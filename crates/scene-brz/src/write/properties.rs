//! Properties as typed attributes.

use brz::rows::Attribute;
use brz::{AttributeId, Builder, DataType, EntityId, Value as Stored};
use foldhash::{HashMap, HashSet};
use scene_core::{Property, Report, Value};

use crate::reserved::{self, Form, Meaning, Meanings, Scope};
use crate::{Result, codes};

/// Properties share an attribute if all of this is equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key<'a> {
    scope: Scope,
    group: &'a str,
    name: &'a str,
    unit: Option<&'a str>,
    data_type: DataType,
    is_json: bool,
}

struct Definition<'a> {
    id: AttributeId,
    form: Form,
    source_type: Option<&'a str>,
}

/// The attributes of one key: a further one for each repeat on a node.
#[derive(Default)]
struct Definitions<'a> {
    list: Vec<Definition<'a>>,
    /// The last entity that used any, and how many it used.
    used: (EntityId, usize),
}

#[derive(Default)]
pub(super) struct Writer<'a> {
    definitions: HashMap<Key<'a>, Definitions<'a>>,
    names: Names,
    nulls: HashMap<EntityId, Vec<(usize, Meaning)>>,
}

/// Makes attributes whose names the platform accepts, and notes what they stand for.
#[derive(Default)]
pub(crate) struct Names {
    taken: HashSet<(String, String)>,
    /// How many attributes have wanted each category and name.
    wanted: HashMap<(String, String), u32>,
    pub(crate) meanings: Meanings,
}

/// A value in the form in which it is stored.
pub(crate) struct Storable<'a> {
    native: Option<Stored<'a>>,
    json: String,
    pub(crate) form: Form,
}

impl<'a> Storable<'a> {
    pub(crate) fn new(value: &'a Value) -> Self {
        match native(value) {
            Some((native, form)) => Self { native: Some(native), json: String::new(), form },
            None => Self { native: None, json: value.to_json(), form: Form::Json },
        }
    }

    pub(crate) fn value(&self) -> Stored<'_> {
        self.native.unwrap_or(Stored::Text(&self.json))
    }
}

/// The value as BRZ holds it, unless only JSON text can.
fn native(value: &Value) -> Option<(Stored<'_>, Form)> {
    let plain = match value {
        &Value::Integer(number) => {
            return reserved::is_exact_integer(number as f64)
                .then_some(((number as f64).into(), Form::Integer));
        }
        &Value::Real(number) => number.into(),
        &Value::Boolean(truth) => truth.into(),
        Value::Text(text) => Stored::Text(text),
        Value::Timestamp(text) => Stored::Timestamp(text),
        Value::Date(text) => Stored::Date(text),
        _ => return None,
    };
    plain.is_valid().then_some((plain, Form::Plain))
}

pub(crate) fn set_json(
    entity: EntityId,
    name: &str,
    value: &impl serde::Serialize,
    builder: &mut Builder,
) -> Result<()> {
    let json = serde_json::to_string(value).unwrap_or_default();
    Ok(builder.set(entity, reserved::CATEGORY, name, json.as_str())?)
}

impl<'a> Writer<'a> {
    pub(super) fn write(
        &mut self,
        entity: EntityId,
        scope: Scope,
        properties: impl IntoIterator<Item = &'a Property>,
        builder: &mut Builder,
        report: &mut Report,
    ) -> Result<()> {
        for (position, property) in properties.into_iter().enumerate() {
            if property.value == Value::Null {
                let meaning = Meaning::of(property, scope, Form::Plain);
                self.nulls.entry(entity).or_default().push((position, meaning));
                continue;
            }
            let storable = Storable::new(&property.value);
            let (value, form) = (storable.value(), storable.form);
            let (group, name, unit) = (&*property.group, &*property.name, property.unit.as_deref());
            let key = Key {
                scope,
                group,
                name,
                unit,
                data_type: value.data_type(),
                is_json: form == Form::Json,
            };
            let Definitions { list, used } = self.definitions.entry(key).or_default();
            *used = (entity, if used.0 == entity { used.1 + 1 } else { 1 });
            let source_type = property.source_type.as_deref();
            if list.len() < used.1 {
                let id =
                    self.names.define(property, scope, key.data_type, form, builder, report)?;
                list.push(Definition { id, form, source_type });
            }
            let definition = &list[used.1 - 1];
            let is_whole =
                matches!(value, Stored::Number(number) if reserved::is_exact_integer(number));
            if definition.source_type != source_type || (definition.form != form && is_whole) {
                report.record(codes::FIRST_TYPE, name);
            }
            builder.set_value(entity, definition.id, value)?;
        }
        Ok(())
    }

    /// Records the nulls that [`write`](Self::write) has met on an entity, after the last call for it.
    pub(super) fn finish_entity(&mut self, entity: EntityId, builder: &mut Builder) -> Result<()> {
        self.nulls
            .remove(&entity)
            .map_or(Ok(()), |nulls| set_json(entity, reserved::NULLS, &nulls, builder))
    }

    pub(super) fn finish(mut self, builder: &mut Builder) -> Result<()> {
        self.finish_entity(builder.root(), builder)?;
        if self.names.meanings.is_empty() {
            return Ok(());
        }
        set_json(builder.root(), reserved::ATTRIBUTES, &self.names.meanings, builder)
    }
}

/// One level of a path. The platform cannot escape these characters.
fn segment(text: &str) -> String {
    if text.is_empty() { "_".into() } else { text.replace(['.', '/', '"', '\0'], "_") }
}

fn category(scope: Scope, group: &str) -> String {
    let path = match (scope, group) {
        (Scope::Model, "") => "model".into(),
        (Scope::Model, _) => format!("model.{group}"),
        // At the top, names such as `ID` and `location` would clash with the platform's own.
        (_, "") => "attributes".into(),
        _ => group.to_owned(),
    };
    let path = Vec::from_iter(path.split('.').map(segment)).join(".");
    let is_reserved =
        Attribute::is_reserved(&path, "") || path.split('.').next() == Some(reserved::CATEGORY);
    if is_reserved { format!("_{path}") } else { path }
}

impl Names {
    /// For an archive that has these already.
    pub(crate) fn after(attributes: &[Attribute], meanings: Meanings) -> Self {
        let keys = attributes.iter().map(Attribute::key);
        let taken = keys.map(|(category, name)| (category.into(), name.into())).collect();
        Self { taken, wanted: HashMap::default(), meanings }
    }

    pub(crate) fn define(
        &mut self,
        property: &Property,
        scope: Scope,
        data_type: DataType,
        form: Form,
        builder: &mut Builder,
        report: &mut Report,
    ) -> Result<AttributeId> {
        let (category, base) = (category(scope, &property.group), segment(&property.name));
        if scope == Scope::Node && Attribute::is_reserved(&property.group, "") {
            report.record(codes::RENAMED_CATEGORY, &property.name);
        }
        let count = self.wanted.entry((category.clone(), base.clone())).or_default();
        let name = loop {
            *count += 1;
            let name = if *count == 1 { base.clone() } else { format!("{base} ({count})") };
            if self.taken.insert((category.clone(), name.clone())) {
                break name;
            }
        };
        let id = builder.define_attribute(&category, &name, data_type)?;
        builder.describe_attribute(id, &property.name, property.unit.as_deref())?;
        let mut meaning = Meaning::of(property, scope, form);
        meaning.group.take_if(|group| *group == category);
        meaning.name.take_if(|given| *given == name);
        if meaning != Meaning::default() {
            self.meanings.push((category, name, meaning));
        }
        Ok(id)
    }
}
