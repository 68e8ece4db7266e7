//! The JSON of the three extensions.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::Json;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Features {
    pub(crate) feature_ids: Vec<FeatureIds>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct FeatureIds {
    pub(crate) feature_count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) null_feature_id: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) attribute: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) texture: Option<Json>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) property_table: Option<usize>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Metadata {
    pub(crate) schema: Option<Schema>,
    pub(crate) property_tables: Vec<Table>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Schema {
    pub(crate) id: String,
    pub(crate) classes: Ordered<Class>,
    #[serde(skip_serializing_if = "Ordered::is_empty")]
    pub(crate) enums: Ordered<Enumeration>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Class {
    #[serde(skip_serializing_if = "Ordered::is_empty")]
    pub(crate) properties: Ordered<ClassProperty>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(crate) enum Kind {
    #[default]
    Scalar,
    Vec2,
    Vec3,
    Vec4,
    Mat2,
    Mat3,
    Mat4,
    String,
    Boolean,
    Enum,
}

impl Kind {
    /// How many components one element has.
    pub(crate) fn width(self) -> usize {
        match self {
            Self::Scalar | Self::String | Self::Boolean | Self::Enum => 1,
            Self::Vec2 => 2,
            Self::Vec3 => 3,
            Self::Vec4 | Self::Mat2 => 4,
            Self::Mat3 => 9,
            Self::Mat4 => 16,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(crate) enum Number {
    Int8,
    Uint8,
    Int16,
    Uint16,
    Int32,
    Uint32,
    Int64,
    Uint64,
    Float32,
    Float64,
}

impl Number {
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Int8 | Self::Uint8 => 1,
            Self::Int16 | Self::Uint16 => 2,
            Self::Int32 | Self::Uint32 | Self::Float32 => 4,
            Self::Int64 | Self::Uint64 | Self::Float64 => 8,
        }
    }

    pub(crate) fn is_signed(self) -> bool {
        matches!(self, Self::Int8 | Self::Int16 | Self::Int32 | Self::Int64)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct ClassProperty {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) name: Option<String>,
    #[serde(rename = "type")]
    pub(crate) kind: Kind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) component_type: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) enum_type: Option<String>,
    #[serde(skip_serializing)]
    pub(crate) array: bool,
    #[serde(skip_serializing)]
    pub(crate) count: Option<usize>,
    #[serde(skip_serializing)]
    pub(crate) normalized: bool,
    #[serde(skip_serializing)]
    pub(crate) offset: Option<Value>,
    #[serde(skip_serializing)]
    pub(crate) scale: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) no_data: Option<Value>,
    #[serde(skip_serializing)]
    pub(crate) default: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) extras: Option<Json>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Enumeration {
    pub(crate) value_type: Option<Number>,
    pub(crate) values: Vec<EnumValue>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct EnumValue {
    pub(crate) name: String,
    pub(crate) value: i64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Table {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) name: Option<String>,
    pub(crate) class: String,
    pub(crate) count: usize,
    #[serde(skip_serializing_if = "Ordered::is_empty")]
    pub(crate) properties: Ordered<TableProperty>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct TableProperty {
    pub(crate) values: usize,
    #[serde(skip_serializing)]
    pub(crate) array_offsets: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) string_offsets: Option<usize>,
    #[serde(skip_serializing)]
    pub(crate) array_offset_type: Option<Number>,
    #[serde(skip_serializing)]
    pub(crate) string_offset_type: Option<Number>,
    #[serde(skip_serializing)]
    pub(crate) offset: Option<Value>,
    #[serde(skip_serializing)]
    pub(crate) scale: Option<Value>,
}

/// The names of the enumeration that stands for booleans with gaps, by their values.
pub(crate) const TRUTH_NAMES: [&str; 3] = ["false", "true", "unknown"];

/// The entries of a JSON object, in order.
#[derive(Clone, Debug)]
pub(crate) struct Ordered<T>(pub(crate) Vec<(String, T)>);

impl<T> Default for Ordered<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Ordered<T> {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn by_key(&self) -> std::collections::HashMap<&str, &T> {
        self.0.iter().map(|(key, value)| (key.as_str(), value)).collect()
    }
}

impl<T: Serialize> Serialize for Ordered<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Ordered<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(PhantomData))
    }
}

struct Entries<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
    type Value = Ordered<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Ordered<T>, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
        }
        Ok(Ordered(entries))
    }
}
