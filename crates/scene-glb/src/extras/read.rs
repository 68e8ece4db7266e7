//! Reading `extras`, ours and other tools'.

use std::borrow::Cow;

use foldhash::HashMap;
use glb_builder::Json;
use scene_core::{Anchor, Crs, Limits, Property, Result, Text, TextPool, Value};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::pairs::{Grouped, Pairs, Word, parse};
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
    limits: Limits,
    /// A group's name is written once, and spent on each of its members.
    spent: u64,
}

/// The keys under `sceneport` that are about properties.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Details<'json> {
    #[serde(borrow)]
    units: Option<Grouped<'json, Word<'json>>>,
    #[serde(borrow)]
    types: Option<Grouped<'json, Word<'json>>>,
    exact: Vec<ExactProperty>,
    #[serde(flatten)]
    others: HashMap<String, serde::de::IgnoredAny>,
}

#[derive(Deserialize)]
struct ExactProperty(String, String, Json, Option<String>, Option<String>);

impl Reader {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { pool: TextPool::default(), limits: *limits, spent: 0 }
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
            let taken = match &*key {
                "guid" if is_node => parse(json).map(|guid| found.guid = Some(guid)),
                "category" if is_node => {
                    parse(json).map(|Word(text)| found.category = Some(self.pool.get(&text)))
                }
                "georeference" if !is_node => {
                    parse(json).map(|stored| found.georeference = Some(decode(stored)))
                }
                "properties" => {
                    let listed = parse(json).map(|groups| self.grouped(groups)).transpose()?;
                    listed.map(|listed| match found.properties.is_empty() {
                        true => found.properties = listed,
                        false => found.properties.extend(listed),
                    })
                }
                "sceneport" => parse::<Details<'_>>(json).and_then(|parsed| {
                    // Most nodes have only details, and need no second pass.
                    found.structure =
                        if parsed.others.is_empty() { Structure::default() } else { parse(json)? };
                    details = parsed;
                    Some(())
                }),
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
        self.spent = self.spent.saturating_add(bytes);
        self.check()
    }

    /// Counts what another reader has spent too.
    pub(crate) fn absorb(&mut self, other: Self) -> Result<()> {
        self.spent = self.spent.saturating_add(other.spent);
        self.check()
    }

    fn check(&self) -> Result<()> {
        self.limits.check_bytes(self.spent, "the size of the names of groups at all their uses")
    }

    fn grouped(&mut self, groups: Grouped<'_, &RawValue>) -> Result<Vec<Property>> {
        let mut properties = Vec::with_capacity(groups.members().count());
        for (group, members) in groups.0 {
            self.spend(&group, members.0.len())?;
            let group = self.pool.get(&group);
            let property = |(name, json): (Cow<'_, str>, &RawValue)| {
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

    /// Sets a field of each property that `texts` has a text for.
    fn annotate(
        &mut self,
        properties: &mut [Property],
        texts: Option<Grouped<'_, Word<'_>>>,
        field: fn(&mut Property) -> &mut Option<Text>,
    ) {
        let Some(texts) = texts else { return };
        // We write both in one order, so only a file that has been edited needs a search.
        let mut rest = texts.members().peekable();
        for property in &mut *properties {
            let found = rest.next_if(|(key, _)| *key == (&*property.group, &*property.name));
            *field(property) = found.map(|(_, Word(text))| self.pool.get(text));
        }
        if rest.next().is_some() {
            let by_key: HashMap<_, _> = texts.members().collect();
            for property in properties {
                let found = by_key.get(&(&*property.group, &*property.name)).copied();
                *field(property) = found.map(|Word(text)| self.pool.get(text));
            }
        }
    }

    /// Adds what the readable properties leave out.
    fn refine(&mut self, properties: &mut Vec<Property>, details: Details<'_>) {
        self.annotate(properties, details.units, |property| &mut property.unit);
        self.annotate(properties, details.types, |property| &mut property.source_type);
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

/// The keys and values of `extras`. Anything but an object is one value, called `extras`.
fn entries(extras: Option<&Json>) -> Vec<(Cow<'_, str>, &str)> {
    let Some(json) = extras.map(Json::as_str) else { return Vec::new() };
    match parse::<Pairs<&RawValue>>(json) {
        Some(pairs) => pairs.0.into_iter().map(|(key, value)| (key, value.get())).collect(),
        None => vec![("extras".into(), json)],
    }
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
