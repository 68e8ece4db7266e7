//! Writing `extras`.

use foldhash::{HashMap, HashSet};
use glb_builder::Json;
use scene_core::{Property, Value};
use serde::ser::{Error as _, SerializeMap};
use serde::{Serialize, Serializer};

use super::{Georeference, Structure};

/// Up to this many properties, comparing each with each is faster than hashing.
const MAX_SCANNED: usize = 64;

/// What goes in the `extras` of one node or scene.
#[derive(Default)]
pub(crate) struct Extras<'scene> {
    pub(crate) guid: Option<&'scene str>,
    pub(crate) category: Option<&'scene str>,
    pub(crate) properties: &'scene [Property],
    pub(crate) georeference: Option<&'scene scene_core::Georeference>,
    pub(crate) structure: Structure,
}

impl Extras<'_> {
    /// The JSON, unless there is nothing to say.
    pub(crate) fn to_json(&self) -> glb_builder::Result<Option<Json>> {
        let is_empty = self.guid.or(self.category).is_none()
            && self.properties.is_empty()
            && self.georeference.is_none()
            && self.structure == Structure::default();
        (!is_empty).then(|| Json::new(self)).transpose()
    }
}

impl Serialize for Extras<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let readable = readable(self.properties);
        let details = Details::new(self.properties, &readable, &self.structure);
        let mut map = serializer.serialize_map(None)?;
        for (key, text) in [("guid", self.guid), ("category", self.category)] {
            text.iter().try_for_each(|text| map.serialize_entry(key, text))?;
        }
        if let Some(properties) = Grouped::of(&readable, |property| Some(property.value.plain())) {
            map.serialize_entry("properties", &properties)?;
        }
        if let Some(georeference) = self.georeference {
            map.serialize_entry("georeference", &encode(georeference).map_err(S::Error::custom)?)?;
        }
        if !details.is_empty() {
            map.serialize_entry("sceneport", &details)?;
        }
        map.end()
    }
}

/// The first property of each name, with each group's together, otherwise in order.
pub(super) fn readable(properties: &[Property]) -> Vec<&Property> {
    // Most nodes have a few properties in tidy groups, which a scan confirms without hashing.
    let groups = || properties.chunk_by(|a, b| a.group == b.group);
    let is_tidy = properties.len() <= MAX_SCANNED
        && groups().enumerate().all(|(at, group)| {
            groups().take(at).all(|earlier| earlier[0].group != group[0].group)
                && (1..group.len()).all(|member| {
                    group[..member].iter().all(|other| other.name != group[member].name)
                })
        });
    if is_tidy {
        return properties.iter().collect();
    }
    let (mut seen, mut ranks) = (HashSet::default(), HashMap::default());
    let mut firsts: Vec<&Property> = properties
        .iter()
        .filter(|property| seen.insert((&property.group, &property.name)))
        .collect();
    for (at, property) in firsts.iter().enumerate() {
        ranks.entry(&property.group).or_insert(at);
    }
    firsts.sort_by_key(|property| ranks[&property.group]);
    firsts
}

/// The object under `sceneport`.
#[derive(Serialize)]
struct Details<'scene> {
    #[serde(flatten)]
    structure: &'scene Structure,
    #[serde(skip_serializing_if = "Option::is_none")]
    units: Option<Grouped<'scene, &'scene str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    types: Option<Grouped<'scene, &'scene str>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    exact: Vec<Exact<'scene>>,
}

impl<'scene> Details<'scene> {
    fn new(
        all: &'scene [Property],
        readable: &[&'scene Property],
        structure: &'scene Structure,
    ) -> Self {
        let says_all = all.len() == readable.len()
            && all.iter().zip(readable).all(|(property, listed)| {
                std::ptr::eq(property, *listed) && is_plain(&property.value)
            });
        let readable = if says_all { readable } else { &[] };
        Self {
            structure,
            units: Grouped::of(readable, |property| property.unit.as_deref()),
            types: Grouped::of(readable, |property| property.source_type.as_deref()),
            exact: all.iter().filter(|_| !says_all).map(Exact).collect(),
        }
    }

    fn is_empty(&self) -> bool {
        self.units.is_none()
            && self.types.is_none()
            && self.exact.is_empty()
            && *self.structure == Structure::default()
    }
}

/// Serialises as `{GROUP: {NAME: T}}`.
struct Grouped<'scene, T>(Vec<(&'scene Property, T)>);

impl<'scene, T> Grouped<'scene, T> {
    fn of(
        readable: &[&'scene Property],
        part: impl Fn(&'scene Property) -> Option<T>,
    ) -> Option<Self> {
        let entries: Vec<_> =
            readable.iter().filter_map(|&property| Some((property, part(property)?))).collect();
        (!entries.is_empty()).then_some(Self(entries))
    }
}

impl<T: Serialize> Serialize for Grouped<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Group<'list, 'scene, T>(&'list [(&'scene Property, T)]);

        impl<T: Serialize> Serialize for Group<'_, '_, T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer
                    .collect_map(self.0.iter().map(|(property, part)| (&*property.name, part)))
            }
        }
        let groups = self.0.chunk_by(|(a, _), (b, _)| a.group == b.group);
        serializer.collect_map(groups.map(|group| (&*group[0].0.group, Group(group))))
    }
}

pub(super) fn is_plain(value: &Value) -> bool {
    match value {
        Value::Null | Value::Text(_) | Value::Integer(_) | Value::Boolean(_) => true,
        Value::Real(number) => number.is_finite(),
        Value::List(values) => values.iter().all(is_plain),
        _ => false,
    }
}

struct Exact<'scene>(&'scene Property);

impl Serialize for Exact<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Property { group, name, value, unit, source_type, .. } = self.0;
        let (unit, source_type) = (unit.as_deref(), source_type.as_deref());
        let value = Json::from_text(value.to_json()).map_err(S::Error::custom)?;
        (&**group, &**name, value, unit, source_type).serialize(serializer)
    }
}

fn encode(georeference: &scene_core::Georeference) -> glb_builder::Result<Georeference> {
    let parameters = georeference.crs.iter().flat_map(|crs| &crs.parameters);
    let parameters =
        parameters.map(|(name, value)| Ok((name.clone(), Json::from_text(value.to_json())?)));
    Ok(Georeference {
        origin: georeference.origin,
        heading: georeference.heading,
        map_conversion: georeference.map_conversion.map(|map| {
            let scene_core::MapConversion { position, rotation, scale, unit, .. } = map;
            super::MapConversion { position, rotation, scale, unit }
        }),
        source: georeference.source.map(|source| source.name().to_owned()),
        anchor: georeference.anchor.map(|at| [at.longitude, at.latitude, at.altitude]),
        crs: georeference.crs.as_ref().map(|crs| crs.name.clone()),
        crs_parameters: parameters.collect::<glb_builder::Result<_>>()?,
    })
}
