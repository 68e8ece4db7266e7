//! The reserved attributes, which the README describes.

use brz::rows::Attribute;
use brz::{Archive, Builder, EntityId, Value as Stored};
use foldhash::HashMap;
use scene_core::{Limits, Property, TextPool, Value};
use serde::{Deserialize, Serialize};

use crate::Result;

pub(crate) const CATEGORY: &str = "sceneport";
pub(crate) const CURRENT_VERSION: f64 = 2.0;

pub(crate) const VERSION: &str = "version";
pub(crate) const NAME: &str = "name";
pub(crate) const WRAPPER: &str = "wrapper";
pub(crate) const ATTRIBUTES: &str = "attributes";
pub(crate) const GUID: &str = "guid";
pub(crate) const NULLS: &str = "nulls";
pub(crate) const ID: &str = "id";
pub(crate) const RELATIONS: &str = "relations";

/// How much larger than its text parsed JSON can be.
pub(crate) const JSON_GROWTH: usize = 32;

/// The category, name and meaning of each attribute that does not explain itself.
pub(crate) type Meanings = Vec<(String, String, Meaning)>;

pub(crate) fn of_root<'a>(archive: &'a Archive, name: &str) -> Option<Stored<'a>> {
    archive.roots().next()?.value(CATEGORY, name)
}

/// Whether the archive has reserved attributes of this version or an earlier one.
pub(crate) fn is_ours(archive: &Archive) -> bool {
    let is_known =
        |version: f64| version.fract() == 0.0 && (1.0..=CURRENT_VERSION).contains(&version);
    matches!(of_root(archive, VERSION), Some(Stored::Number(version)) if is_known(version))
}

pub(crate) fn mark_as_ours(
    root: EntityId,
    name: Option<&str>,
    builder: &mut Builder,
) -> Result<()> {
    builder.set(root, CATEGORY, VERSION, CURRENT_VERSION)?;
    Ok(name.map_or(Ok(()), |name| builder.set(root, CATEGORY, NAME, name))?)
}

/// `None` if their record is damaged.
pub(crate) fn meanings(archive: &Archive, limits: &Limits) -> Result<Option<Meanings>> {
    match of_root(archive, ATTRIBUTES) {
        Some(Stored::Text(json)) if is_ours(archive) => {
            limits.check_bytes((json.len() * JSON_GROWTH) as u64, "the record of attributes")?;
            Ok(serde_json::from_str(json).ok())
        }
        _ => Ok(Some(Vec::new())),
    }
}

/// Each attribute with its meaning.
pub(crate) fn explain<'a>(
    attributes: &'a [Attribute],
    meanings: &'a Meanings,
) -> impl Iterator<Item = (&'a Attribute, &'a Meaning)> {
    static PLAIN: Meaning = Meaning {
        scope: Scope::Node,
        group: None,
        name: None,
        form: Form::Plain,
        unit: None,
        source_type: None,
    };
    let by_key: HashMap<_, _> = meanings
        .iter()
        .map(|(category, name, meaning)| ((&**category, &**name), meaning))
        .collect();
    attributes.iter().map(move |row| (row, by_key.get(&row.key()).copied().unwrap_or(&PLAIN)))
}

/// What a property belongs to.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Scope {
    #[default]
    Node,
    Model,
    Georeference,
}

/// How a stored value becomes the property's.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Form {
    #[default]
    Plain,
    /// Whole numbers are integers.
    Integer,
    /// The text is JSON.
    Json,
}

/// What an attribute stands for. A group or name that is absent is the attribute's own.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Meaning {
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) scope: Scope,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) group: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) name: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) form: Form,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) unit: Option<String>,
    #[serde(rename = "type", skip_serializing_if = "is_default")]
    pub(crate) source_type: Option<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Meaning {
    pub(crate) fn of(property: &Property, scope: Scope, form: Form) -> Self {
        Self {
            scope,
            group: Some(property.group.to_string()),
            name: Some(property.name.to_string()),
            form,
            unit: property.unit.as_deref().map(Into::into),
            source_type: property.source_type.as_deref().map(Into::into),
        }
    }

    /// The property that the attribute with this key stands for, still without a value.
    pub(crate) fn property(&self, (category, name): (&str, &str), pool: &mut TextPool) -> Property {
        let group = pool.get(self.group.as_deref().unwrap_or(category));
        let mut property =
            Property::new(group, pool.get(self.name.as_deref().unwrap_or(name)), Value::Null);
        property.unit = self.unit.as_deref().map(|unit| pool.get(unit));
        property.source_type = self.source_type.as_deref().map(|name| pool.get(name));
        property
    }
}

/// Whether a number is an integer that a double holds exactly.
pub(crate) fn is_exact_integer(number: f64) -> bool {
    number.fract() == 0.0 && number.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64
}
