//! Reading `extras`, ours and other tools'.

use std::fmt;
use std::marker::PhantomData;

use foldhash::HashMap;
use glb_builder::Json;
use scene_core::{Anchor, Budget, Crs, Limits, Property, Result, Text, TextPool, Value};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::write::readable;
use super::{Georeference, Structure};

/// Objects nested deeper than this are kept as JSON text.
pub(super) const MAX_GROUP_DEPTH: usize = 8;

/// What one `extras` held.
#[derive(Default)]
pub(crate) struct Found {
    pub(crate) guid: Option<String>,
    pub(crate) category: Option<Text>,
    pub(crate) properties: Vec<Property>,
    /// How many of those, from the first, are in our layout.
    pub(super) listed: usize,
    pub(crate) georeference: Option<scene_core::Georeference>,
    pub(crate) structure: Structure,
}

impl Found {
    pub(crate) fn has(&self, group: &str, name: &str) -> bool {
        self.properties.iter().any(|found| (&*found.group, &*found.name) == (group, name))
    }
}

/// Our keys of a node's `extras`, without its properties.
pub(crate) fn structure_of(extras: Option<&Json>) -> Structure {
    let ours = entries(extras).into_iter().find(|(key, _)| key == "sceneport");
    ours.and_then(|(_, json)| parse(json)).unwrap_or_default()
}

/// Reads `extras`, sharing the names that recur in them.
pub(crate) struct Reader {
    pool: TextPool,
    /// A group's name is written once, and spent on each of its members.
    budget: Budget,
}

/// The entries of a JSON object, in order.
pub(super) struct Pairs<T>(pub(super) Vec<(String, T)>);

type Grouped<T> = Pairs<Pairs<T>>;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Details {
    units: Option<Grouped<String>>,
    types: Option<Grouped<String>>,
    exact: Vec<ExactProperty>,
}

#[derive(Deserialize)]
struct ExactProperty(String, String, Json, Option<String>, Option<String>);

impl Reader {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { pool: TextPool::default(), budget: Budget::new(limits) }
    }

    /// Reads a node's `extras`. A key of ours that does not have our shape is another tool's.
    pub(crate) fn node(&mut self, extras: Option<&Json>) -> Result<Found> {
        self.read(extras, true)
    }

    /// Reads a scene's `extras`.
    pub(crate) fn scene(&mut self, extras: Option<&Json>) -> Result<Found> {
        self.read(extras, false)
    }

    /// Reads `extras` that we never write, as properties.
    pub(crate) fn foreign(&mut self, extras: Option<&Json>) -> Result<Vec<Property>> {
        let mut properties = Vec::new();
        for (key, json) in entries(extras) {
            self.flatten("", &key, json, 0, &mut properties)?;
        }
        Ok(properties)
    }

    fn read(&mut self, extras: Option<&Json>, is_node: bool) -> Result<Found> {
        let mut found = Found::default();
        let mut details = Details::default();
        let mut others = Vec::new();
        for (key, json) in entries(extras) {
            let taken = match key.as_str() {
                "guid" if is_node => parse(json).map(|guid| found.guid = Some(guid)),
                "category" if is_node => {
                    parse::<String>(json).map(|text| found.category = Some(self.pool.get(&text)))
                }
                "georeference" if !is_node => {
                    parse(json).map(|stored| found.georeference = Some(decode(stored)))
                }
                "properties" => {
                    let listed = parse(json).map(|groups| self.grouped(groups)).transpose()?;
                    listed.map(|listed| found.properties.extend(listed))
                }
                "sceneport" => {
                    parse(json).zip(parse(json)).map(|both| (found.structure, details) = both)
                }
                _ => None,
            };
            if taken.is_none() {
                self.flatten("", &key, json, 0, &mut others)?;
            }
        }
        for groups in [&details.units, &details.types].into_iter().flatten() {
            groups.0.iter().try_for_each(|(group, members)| self.spend(group, members.0.len()))?;
        }
        self.refine(&mut found.properties, details);
        found.listed = found.properties.len();
        found.properties.append(&mut others);
        found.properties.shrink_to_fit();
        Ok(found)
    }

    fn spend(&mut self, group: &str, members: usize) -> Result<()> {
        let bytes = (group.len() as u64).saturating_mul(members as u64);
        self.budget.spend_bytes(bytes, "the size of the names of groups at all their uses")
    }

    fn grouped(&mut self, groups: Grouped<&RawValue>) -> Result<Vec<Property>> {
        let mut properties = Vec::new();
        for (group, members) in groups.0 {
            self.spend(&group, members.0.len())?;
            let group = self.pool.get(&group);
            let property = |(name, json): (String, &RawValue)| {
                Property::new(group.clone(), self.pool.get(&name), value_of(json.get()))
            };
            properties.extend(members.0.into_iter().map(property));
        }
        Ok(properties)
    }

    fn flatten(
        &mut self,
        group: &str,
        name: &str,
        json: &str,
        depth: usize,
        into: &mut Vec<Property>,
    ) -> Result<()> {
        let members = parse::<Pairs<&RawValue>>(json)
            .filter(|members| depth < MAX_GROUP_DEPTH && !members.0.is_empty());
        let Some(Pairs(members)) = members else {
            into.push(Property::new(self.pool.get(group), self.pool.get(name), value_of(json)));
            return Ok(());
        };
        let inner = if depth == 0 { name.to_owned() } else { format!("{group}.{name}") };
        self.spend(&inner, members.len())?;
        members
            .into_iter()
            .try_for_each(|(name, json)| self.flatten(&inner, &name, json.get(), depth + 1, into))
    }

    /// Adds what the readable properties leave out.
    fn refine(&mut self, properties: &mut Vec<Property>, details: Details) {
        let mut pooled = |text: Option<&str>| text.map(|text| self.pool.get(text));
        let (units, types) = (by_key(&details.units), by_key(&details.types));
        for property in properties.iter_mut() {
            let key = (&*property.group, &*property.name);
            (property.unit, property.source_type) =
                (pooled(units.get(&key).copied()), pooled(types.get(&key).copied()));
        }
        let exact = details.exact.into_iter().map(
            |ExactProperty(group, name, value, unit, source_type)| {
                let mut property = Property::new(
                    self.pool.get(&group),
                    self.pool.get(&name),
                    value_of(value.as_str()),
                );
                [property.unit, property.source_type] =
                    [unit, source_type].map(|text| text.map(|text| self.pool.get(&text)));
                property
            },
        );
        let exact: Vec<Property> = exact.collect();
        if !exact.is_empty() && is_unedited(properties, &exact) {
            *properties = exact;
        }
    }
}

/// Whether `listed` is still what writing `exact` gave, allowing for JavaScript turning 3.0 into 3.
fn is_unedited(listed: &[Property], exact: &[Property]) -> bool {
    fn loosely(value: &Value) -> String {
        match value {
            Value::List(values) => values.iter().map(|item| loosely(item) + ",").collect(),
            _ => match value.as_f64().filter(|number| number.is_finite()) {
                Some(number) => (number + 0.0).to_string(),
                None => serde_json::to_string(&value.plain()).unwrap_or_default(),
            },
        }
    }
    let [listed, exact] = [listed, exact].map(|all| {
        let entries = readable(all)
            .into_iter()
            .map(|first| ((&first.group, &first.name), loosely(&first.value)));
        entries.collect::<HashMap<_, _>>()
    });
    listed == exact
}

fn by_key(groups: &Option<Grouped<String>>) -> HashMap<(&str, &str), &str> {
    let groups = groups.iter().flat_map(|groups| &groups.0);
    groups
        .flat_map(|(group, members)| {
            members.0.iter().map(move |(name, text)| ((&**group, &**name), &**text))
        })
        .collect()
}

/// The keys and values of `extras`. Anything but an object is one value, called `extras`.
fn entries(extras: Option<&Json>) -> Vec<(String, &str)> {
    let Some(json) = extras.map(Json::as_str) else { return Vec::new() };
    match parse::<Pairs<&RawValue>>(json) {
        Some(pairs) => pairs.0.into_iter().map(|(key, value)| (key, value.get())).collect(),
        None => vec![("extras".into(), json)],
    }
}

pub(super) fn parse<'json, T: Deserialize<'json>>(json: &'json str) -> Option<T> {
    serde_json::from_str(json).ok()
}

/// JSON that is too deep or too large to be a value stays text.
fn value_of(json: &str) -> Value {
    Value::from_json(json).unwrap_or_else(|| json.into())
}

fn decode(stored: Georeference) -> scene_core::Georeference {
    let mut georeference = scene_core::Georeference::default();
    georeference.origin = stored.origin;
    georeference.heading = stored.heading;
    georeference.source = stored.source.as_deref().and_then(scene_core::PlaceSource::from_name);
    georeference.map_conversion = stored.map_conversion.filter(|map| map.scale > 0.0).map(|map| {
        let mut conversion = scene_core::MapConversion::new(map.position, map.rotation, map.scale);
        conversion.unit = map.unit;
        conversion
    });
    georeference.anchor = stored.anchor.map(|[longitude, latitude, altitude]| Anchor {
        longitude,
        latitude,
        altitude,
    });
    georeference.crs = stored.crs.map(Crs::named);
    for (name, value) in stored.crs_parameters {
        georeference.crs.get_or_insert_default().parameters.push((name, value_of(value.as_str())));
    }
    georeference
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Pairs<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Collect<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Collect<T> {
            type Value = Pairs<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Pairs<T>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose())
                    .collect::<Result<_, _>>()
                    .map(Pairs)
            }
        }
        deserializer.deserialize_map(Collect(PhantomData))
    }
}
