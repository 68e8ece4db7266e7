//! The entries of JSON objects in order, with keys that borrow from the text where they can.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// A JSON string, which is copied only if it has an escape.
#[derive(Deserialize)]
pub(super) struct Word<'json>(#[serde(borrow)] pub(super) Cow<'json, str>);

/// The entries of a JSON object, in order.
pub(super) struct Pairs<'json, T>(pub(super) Vec<(Cow<'json, str>, T)>);

pub(super) type Grouped<'json, T> = Pairs<'json, Pairs<'json, T>>;

impl<T> Grouped<'_, T> {
    /// Each member with its group and name.
    pub(super) fn members(&self) -> impl Iterator<Item = ((&str, &str), &T)> {
        self.0.iter().flat_map(|(group, members)| {
            members.0.iter().map(move |(name, value)| ((&**group, &**name), value))
        })
    }
}

pub(super) fn parse<'json, T: Deserialize<'json>>(json: &'json str) -> Option<T> {
    serde_json::from_str(json).ok()
}

impl<'de: 'json, 'json, T: Deserialize<'de>> Deserialize<'de> for Pairs<'json, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Collect<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Collect<T> {
            type Value = Pairs<'de, T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut pairs = Vec::new();
                while let Some((Word(key), value)) = map.next_entry()? {
                    pairs.push((key, value));
                }
                Ok(Pairs(pairs))
            }
        }
        deserializer.deserialize_map(Collect(PhantomData))
    }
}
