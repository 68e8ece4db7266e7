//! The reserved attributes, which the README describes.

use scene_core::{Property, Text, TextPool, Value};
use serde::{Deserialize, Serialize};

pub(crate) const CATEGORY: &str = "sceneport";
pub(crate) const CURRENT_VERSION: f64 = 1.0;

pub(crate) const VERSION: &str = "version";
pub(crate) const NAME: &str = "name";
pub(crate) const WRAPPER: &str = "wrapper";
pub(crate) const ATTRIBUTES: &str = "attributes";
pub(crate) const GUID: &str = "guid";
pub(crate) const NULLS: &str = "nulls";
pub(crate) const ID: &str = "id";
pub(crate) const RELATIONS: &str = "relations";

/// The group of the properties that stand for columns of the archive.
pub(crate) const NEXTSPACE: &str = "nextspace";
pub(crate) const SOURCE_ID: &str = "ID";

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
        let own = |text: &Text| text.to_string();
        let (unit, source_type) =
            (property.unit.as_ref().map(own), property.source_type.as_ref().map(own));
        Self {
            scope,
            group: Some(own(&property.group)),
            name: Some(own(&property.name)),
            form,
            unit,
            source_type,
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
    number.fract() == 0.0 && number.abs() < 9_007_199_254_740_992.0
}
