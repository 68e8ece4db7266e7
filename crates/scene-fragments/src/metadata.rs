//! What belongs to the model as a whole: its metadata and CRS, in both directions.
//!
//! Plain scene properties are keys of the metadata. What those cannot say is under `sceneport`.

use foldhash::HashSet;
use fragments::{Builder, Model, Value as Stored};
use scene_core::{Crs, Georeference, Property, Scene, TextPool, Value};

use crate::{Result, value};

const OWN_KEY: &str = "sceneport";
const VERSION: i64 = 2;
/// From this version on, our key holds the whole georeference, and none is worked out on reading.
const PLACED_VERSION: i64 = 2;
const CRS_KEY: &str = "crs";
const MAP_CONVERSION: &str = "mapConversion";
pub(crate) const GENERATOR_KEY: &str = "generator";
pub(crate) const GENERATOR: &str = concat!("Sceneport ", env!("CARGO_PKG_VERSION"));
/// The scene property that holds the model's GUID.
const MODEL_GUID: &str = "modelGuid";
/// The source type of text that stands for a JSON object.
const JSON: &str = "JSON";

/// Returns whether the georeference is complete but for its origin.
pub(crate) fn read(model: &Model<'_>, scene: &mut Scene, pool: &mut TextPool) -> bool {
    let metadata = model.metadata().unwrap_or_default();
    let stated = metadata.get(OWN_KEY).and_then(|fields| fields.get("version"));
    let version = (1..=VERSION).find(|&version| stated == Some(&version.into()));
    let own = version.and(metadata.get(OWN_KEY));
    let is_placed = version >= Some(PLACED_VERSION);
    let own_field = |name: &str| own.and_then(|fields| fields.get(name));
    scene.name = own_field("name").and_then(Stored::as_str).map(str::to_owned);
    scene.georeference.crs = metadata.get(CRS_KEY).and_then(|crs| read_crs(crs, pool));
    if let Some(mut properties) = own_field("georeference").map(read_list) {
        scene.georeference = Georeference::take_from(&mut properties);
    }
    if let Some(list) = own_field("properties") {
        scene.properties = read_list(list);
        return is_placed;
    }
    if own_field("generatedGuid").is_none() && !model.guid().is_empty() {
        scene.properties.push(Property::new("", MODEL_GUID, model.guid()));
    }
    for (key, stored) in entries(&metadata) {
        let is_ours = key == GENERATOR_KEY
            && stored.as_str().is_some_and(|name| name.starts_with("Sceneport "));
        if !is_ours && key != CRS_KEY && (key != OWN_KEY || own.is_none()) {
            let mut property = Property::new("", key, value::to_scene(stored, pool));
            property.source_type = matches!(stored, Stored::Object(_)).then(|| JSON.into());
            scene.properties.push(property);
        }
    }
    is_placed
}

fn entries<'a>(object: &'a Stored<'a>) -> impl Iterator<Item = (&'a str, &'a Stored<'a>)> {
    let entries = if let Stored::Object(entries) = object { &entries[..] } else { &[] };
    entries.iter().map(|(key, value)| (&**key, value))
}

fn object<'a>(entries: impl IntoIterator<Item = (&'a str, Stored<'a>)>) -> Stored<'a> {
    Stored::Object(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
}

/// The fields of the map conversion become parameters named `mapConversion.eastings` and so on.
fn read_crs(stored: &Stored<'_>, pool: &mut TextPool) -> Option<Crs> {
    entries(stored).next()?;
    let mut crs = Crs::named(stored.get("name").and_then(Stored::as_str).unwrap_or_default());
    let mut add = |name: String, stored: &Stored<'_>| {
        if *stored != Stored::Null {
            crs.parameters.push((name, value::to_scene(stored, pool)));
        }
    };
    for (key, field) in entries(stored) {
        match key {
            "name" => {}
            MAP_CONVERSION => entries(field).for_each(|(k, part)| add(format!("{key}.{k}"), part)),
            _ => add(key.to_owned(), field),
        }
    }
    Some(crs)
}

fn stored_crs(crs: &Crs) -> Stored<'_> {
    let mut fields = vec![("name", crs.name.as_str().into())];
    let mut conversion = Vec::new();
    for (name, parameter) in crs.parameters.iter().filter(|(name, _)| name != "name") {
        match name.split_once('.') {
            Some((MAP_CONVERSION, part)) => conversion.push((part, value::to_stored(parameter))),
            _ => fields.push((name, value::to_stored(parameter))),
        }
    }
    fields.extend((!conversion.is_empty()).then(|| (MAP_CONVERSION, object(conversion))));
    object(fields)
}

/// Each property as `[group, name, value as JSON text, unit, source type]`.
fn stored_list(properties: &[Property]) -> Stored<'_> {
    fn optional(text: Option<&str>) -> Stored<'_> {
        text.map(Stored::from).unwrap_or_default()
    }
    let rows = properties.iter().map(|property| {
        Stored::List(vec![
            (&*property.group).into(),
            (&*property.name).into(),
            property.value.to_json().into(),
            optional(property.unit.as_deref()),
            optional(property.source_type.as_deref()),
        ])
    });
    Stored::List(rows.collect())
}

fn read_list(list: &Stored<'_>) -> Vec<Property> {
    let row = |row: &Stored<'_>| {
        let Stored::List(fields) = row else { return None };
        let text = |index: usize| fields.get(index)?.as_str();
        let mut property = Property::new(text(0)?, text(1)?, Value::from_json(text(2)?)?);
        (property.unit, property.source_type) = (text(3).map(Into::into), text(4).map(Into::into));
        Some(property)
    };
    if let Stored::List(rows) = list { rows.iter().filter_map(row).collect() } else { Vec::new() }
}

/// The property's value under a key of the metadata, if it would read back the same from there.
fn as_key(property: &Property) -> Option<Stored<'_>> {
    let is_reserved = matches!(&*property.name, OWN_KEY | CRS_KEY | MODEL_GUID | GENERATOR_KEY);
    if is_reserved || !property.group.is_empty() || property.unit.is_some() {
        return None;
    }
    match (property.source_type.as_deref(), &property.value) {
        (Some(JSON), Value::Text(json)) => Stored::from_json(json)
            .filter(|parsed| matches!(parsed, Stored::Object(_)) && parsed.to_string() == **json),
        (Some(_), _) | (_, Value::Timestamp(_) | Value::Date(_)) => None,
        (None, plain) => value::survives(property).then(|| value::to_stored(plain)),
    }
}

/// `place` is the georeference of the geometry as it is stored.
pub(crate) fn write(scene: &Scene, place: &Georeference, builder: &mut Builder) -> Result<()> {
    let mut own = vec![("version", VERSION.into())];
    own.extend(scene.name.as_deref().map(|name| ("name", name.into())));
    let mut properties = &scene.properties[..];
    let guid = properties
        .first()
        .and_then(|first| first.value.as_str())
        .filter(|&guid| !guid.is_empty() && properties[0] == Property::new("", MODEL_GUID, guid));
    match guid {
        Some(guid) => {
            builder.set_model_guid(guid);
            properties = &properties[1..];
        }
        None => own.push(("generatedGuid", true.into())),
    }
    // Setting a key takes time in proportion to the number of keys.
    const MAX_KEYS: usize = 1000;
    let mut keys = HashSet::default();
    for property in properties.iter().take(MAX_KEYS) {
        if let Some(stored) = as_key(property).filter(|_| keys.insert(&*property.name)) {
            builder.set_metadata(&property.name, stored)?;
        }
    }
    if keys.len() < properties.len() {
        own.push(("properties", stored_list(&scene.properties)));
    }
    let crs = place.crs.as_ref().map(stored_crs).unwrap_or_default();
    let mut rest = place.clone();
    rest.origin = [0.0; 3];
    let georeference = rest.to_properties();
    let is_native = rest.crs.take() == read_crs(&crs, &mut TextPool::default()) && rest.is_empty();
    if !is_native {
        own.push(("georeference", stored_list(&georeference)));
    }
    builder.set_metadata(CRS_KEY, crs)?;
    builder.set_metadata(GENERATOR_KEY, GENERATOR)?;
    Ok(builder.set_metadata(OWN_KEY, object(own))?)
}
