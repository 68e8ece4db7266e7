//! JSON that is opened only as deep as it is changed. The rest keeps its text, and keys their order.

use std::fmt;

use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Error, Json, Result};

#[derive(Clone, Debug)]
pub(crate) enum Tree {
    Closed(Json),
    Object(Vec<(String, Tree)>),
    Array(Vec<Tree>),
}

impl Tree {
    pub(crate) fn of(value: &impl Serialize) -> Result<Self> {
        Json::new(value).map(Self::Closed)
    }

    pub(crate) fn from_text(text: &str) -> Result<Self> {
        serde_json::from_str(text)
            .map(|Members(members)| Self::Object(members))
            .map_err(Error::json)
    }

    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        match self {
            Self::Closed(json) => json.parse(),
            opened => Json::new(opened)?.parse(),
        }
    }

    /// Its text, unless it has been opened.
    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            Self::Closed(json) => Some(json.as_str()),
            _ => None,
        }
    }

    /// The number, if it is a whole one from 0 up.
    pub(crate) fn index(&self) -> Option<usize> {
        let number: f64 = self.text()?.parse().ok()?;
        (number >= 0.0 && number.fract() == 0.0).then_some(number as usize)
    }

    fn open(&mut self) {
        let Self::Closed(json) = self else { return };
        let opened = match json.as_str().as_bytes().first() {
            Some(b'{') => json.parse().map(|Members(members)| Self::Object(members)),
            Some(b'[') => json
                .parse()
                .map(|items: Vec<Json>| Self::Array(items.into_iter().map(Self::Closed).collect())),
            _ => return,
        };
        if let Ok(opened) = opened {
            *self = opened;
        }
    }

    pub(crate) fn members(&mut self) -> Option<&mut Vec<(String, Self)>> {
        self.open();
        if let Self::Object(members) = self { Some(members) } else { None }
    }

    pub(crate) fn items(&mut self) -> Option<&mut Vec<Self>> {
        self.open();
        if let Self::Array(items) = self { Some(items) } else { None }
    }

    /// The member with this key, or the item with this number.
    pub(crate) fn child(&mut self, step: &str) -> Option<&mut Self> {
        self.open();
        match self {
            Self::Object(members) => {
                members.iter_mut().rfind(|(key, _)| key == step).map(|(_, value)| value)
            }
            Self::Array(items) => items.get_mut(step.parse::<usize>().ok()?),
            Self::Closed(_) => None,
        }
    }

    /// What lies at a path of steps with `/` between.
    pub(crate) fn at(&mut self, path: &str) -> Option<&mut Self> {
        path.split('/').try_fold(self, Self::child)
    }

    /// Sets or removes a member of an object. One that exists keeps its place.
    pub(crate) fn put(&mut self, key: &str, value: Option<Self>) {
        let Some(members) = self.members() else { return };
        match (members.iter().rposition(|(known, _)| known == key), value) {
            (Some(at), Some(value)) => members[at].1 = value,
            (None, Some(value)) => members.push((key.to_owned(), value)),
            (_, None) => members.retain(|(known, _)| known != key),
        }
    }

    /// Like [`put`](Self::put) at the end of a path of keys. The objects along it are made if need
    /// be, and go if a removal leaves them empty.
    pub(crate) fn put_at(&mut self, path: &[&str], value: Option<Self>) {
        let Some((key, rest)) = path.split_first() else { return };
        if rest.is_empty() {
            return self.put(key, value);
        }
        if value.is_some() && self.child(key).and_then(Self::members).is_none() {
            self.put(key, Some(Self::Object(Vec::new())));
        }
        let is_there = path.iter().try_fold(&mut *self, |inner, key| inner.child(key)).is_some();
        let Some(inner) = self.child(key).filter(|_| is_there || value.is_some()) else { return };
        inner.put_at(rest, value);
        if inner.is_emptied() {
            self.put(key, None);
        }
    }

    /// Sets a member of an object to the JSON of `value`.
    pub(crate) fn set(&mut self, key: &str, value: &impl Serialize) -> Result<()> {
        self.put(key, Some(Self::of(value)?));
        Ok(())
    }

    /// Appends to the array that is a member of this object, and makes it if need be.
    pub(crate) fn extend(&mut self, key: &str, more: impl IntoIterator<Item = Self>) {
        match self.child(key).and_then(Self::items) {
            Some(items) => items.extend(more),
            None => {
                let items = Vec::from_iter(more);
                self.put(key, (!items.is_empty()).then_some(Self::Array(items)));
            }
        }
    }

    /// Whether it is an object or array that has been opened, and holds nothing.
    pub(crate) fn is_emptied(&self) -> bool {
        match self {
            Self::Object(members) => members.is_empty(),
            Self::Array(items) => items.is_empty(),
            Self::Closed(_) => false,
        }
    }
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Closed(json) => json.serialize(serializer),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(key, value)| (key, value)))
            }
            Self::Array(items) => serializer.collect_seq(items),
        }
    }
}

struct Members(Vec<(String, Tree)>);

impl<'de> Deserialize<'de> for Members {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry()? {
            self.0.push((key, Tree::Closed(value)));
        }
        Ok(self)
    }
}
