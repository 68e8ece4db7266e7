//! How the fields of the schema's objects are read and written.

use serde::de::{Error as _, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// An index, count or code. glTF lets one be written as `3.0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub(crate) struct Int(pub(crate) usize);

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match f64::deserialize(deserializer)? {
            whole if whole >= 0.0 && whole.fract() == 0.0 => Ok(Self(whole as usize)),
            other => Err(D::Error::custom(format!("{other} is not a whole number from 0 up"))),
        }
    }
}

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Reads a field that may be absent, but not `null`, so that the reader notices and mends that.
pub(crate) fn not_null<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    T::deserialize(NotNull(deserializer))
}

struct NotNull<D>(D);

impl<'de, D: Deserializer<'de>> Deserializer<'de> for NotNull<D> {
    type Error = D::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        visitor.visit_some(self.0)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_f32(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.0.deserialize_enum(name, variants, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

/// A JSON object whose fields in braces are required, and whose others are left out when empty.
/// `; extras` adds that field, which may hold anything.
macro_rules! object {
    (
        $name:ident {$($required:ident: $required_type:ty),*}
        $($(#[$meta:meta])* $field:ident: $type:ty),* $(,)? $(; $extras:ident)?
    ) => {
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "camelCase")]
        pub(crate) struct $name {
            $(pub(crate) $required: $required_type,)*
            $(
                $(#[$meta])*
                #[serde(default, skip_serializing_if = "crate::schema::is_default")]
                #[serde(deserialize_with = "crate::schema::not_null")]
                pub(crate) $field: $type,
            )*
            $(
                #[serde(default, skip_serializing_if = "Option::is_none")]
                pub(crate) $extras: Option<crate::Json>,
            )?
        }
    };
}
pub(crate) use object;
