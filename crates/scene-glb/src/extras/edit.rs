//! Changing one property within `extras`, with all other text as it was.

use glb_builder::{Json, Result};
use scene_core::{EditKind, Property, PropertyEdit};
use serde_json::value::RawValue;

use super::pairs::{Pairs, parse};
use super::read::{Found, MAX_GROUP_DEPTH};
use super::write::{Extras, is_plain};

/// Where our layout keeps a property's value, unit and type, each under its group and name.
const PLACES: [&[&str]; 3] = [&["properties"], &["sceneport", "units"], &["sceneport", "types"]];
const EXACT: &[&str] = &["sceneport", "exact"];

/// Makes an edit in a node's `extras`, of which `found` has been read. Returns whether the unit and
/// type have a place: they have none if another tool uses our keys for other things.
pub(crate) fn change(
    extras: &mut Option<Json>,
    mut found: Found,
    edit: &PropertyEdit,
) -> Result<bool> {
    let Property { group, name, value, unit, source_type, .. } = &edit.property;
    let is_set = edit.kind == EditKind::Set;
    let is_target = |property: &Property| property.group == *group && property.name == *name;
    let others = found.properties.split_off(found.listed);
    let mut ours = found.properties;
    let is_ours = ours.iter().any(is_target);
    if others.iter().any(is_target) && !(is_set && is_ours) && change_foreign(extras, edit)? {
        return Ok(true);
    }
    if !is_set && !is_ours {
        return Ok(true);
    }
    let is_taken = |key: &str| {
        others.iter().any(|other| {
            other.group.split('.').next() == Some(key)
                || (other.group.is_empty() && &*other.name == key)
        })
    };
    let joins_others = !is_ours
        && !group.is_empty()
        && is_bare(&edit.property)
        && others.iter().any(|other| other.group == *group);
    if is_set && !is_ours && (joins_others || is_taken("properties") || is_taken("sceneport")) {
        let sibling = others.iter().find(|other| other.group == *group && !group.is_empty());
        let known =
            sibling.and_then(|other| paths(extras.as_ref(), group, &other.name).into_iter().next());
        let mut path = known.unwrap_or_else(|| {
            [&**group, ""].into_iter().skip(group.is_empty().into()).map(String::from).collect()
        });
        path.pop();
        path.push(name.to_string());
        put(extras, &path, Some(Json::new(&value.plain())?))?;
        return Ok(is_bare(&edit.property));
    }

    let has_exact = extras.as_ref().is_some_and(|json| member(json.as_str(), EXACT).is_some());
    if has_exact || !is_plain(value) {
        edit.apply(&mut ours);
        let written = Extras { properties: &ours, ..Extras::default() }.to_json()?;
        for path in PLACES.into_iter().chain([EXACT]) {
            let part = written.as_ref().and_then(|json| member(json.as_str(), path));
            put(extras, path, part.map(Json::from_text).transpose()?)?;
        }
        return Ok(true);
    }
    let [unit, source_type] =
        [unit, source_type].map(|text| text.as_deref().map(|text| Json::new(&text)));
    for (place, part) in
        PLACES.into_iter().zip([Some(Json::new(&value.plain())), unit, source_type])
    {
        put(extras, &[place, &[group, name]].concat(), part.filter(|_| is_set).transpose()?)?;
    }
    Ok(true)
}

/// Whether another tool's `extras` have this property.
pub(crate) fn has_foreign(extras: Option<&Json>, group: &str, name: &str) -> bool {
    !paths(extras, group, name).is_empty()
}

/// Makes an edit where another tool keeps the property. Returns whether that set it: a value that
/// needs our layout is only removed from there.
pub(crate) fn change_foreign(extras: &mut Option<Json>, edit: &PropertyEdit) -> Result<bool> {
    let Property { group, name, value, .. } = &edit.property;
    let paths = paths(extras.as_ref(), group, name);
    if let (EditKind::Set, true, Some(first)) = (edit.kind, is_bare(&edit.property), paths.first())
    {
        return put(extras, first, Some(Json::new(&value.plain())?)).map(|()| true);
    }
    let count = if edit.kind == EditKind::Set { 1 } else { paths.len() };
    paths.iter().take(count).try_for_each(|path| put(extras, path, None)).map(|()| false)
}

/// Whether a JSON value says all of it.
fn is_bare(property: &Property) -> bool {
    property.unit.is_none() && property.source_type.is_none() && is_plain(&property.value)
}

/// The keys that lead to each value which is read as the property of this group and name.
fn paths(extras: Option<&Json>, group: &str, name: &str) -> Vec<Vec<String>> {
    fn search(
        json: &str,
        rest: Option<&str>,
        name: &str,
        above: &mut Vec<String>,
        found: &mut Vec<Vec<String>>,
    ) {
        let Some(Pairs(members)) = parse::<Pairs<&RawValue>>(json) else { return };
        for (key, value) in members {
            let inner = rest.and_then(|rest| rest.strip_prefix(&*key));
            let is_name = rest.is_none() && key == name;
            above.push(key.into_owned());
            match inner {
                _ if is_name => {
                    let is_group = parse::<Pairs<&RawValue>>(value.get())
                        .is_some_and(|members| !members.0.is_empty());
                    found.extend(
                        (!is_group || above.len() > MAX_GROUP_DEPTH).then(|| above.clone()),
                    );
                }
                Some(inner)
                    if above.len() <= MAX_GROUP_DEPTH
                        && (inner.is_empty() || inner.starts_with('.')) =>
                {
                    search(value.get(), inner.strip_prefix('.'), name, above, found);
                }
                _ => {}
            }
            above.pop();
        }
    }
    let mut found = Vec::new();
    if let Ok(json) = as_object(extras.cloned()) {
        search(
            json.as_str(),
            Some(group).filter(|group| !group.is_empty()),
            name,
            &mut Vec::new(),
            &mut found,
        );
    }
    found
}

fn member<'json>(json: &'json str, path: &[&str]) -> Option<&'json str> {
    path.iter().try_fold(json, |json, key| {
        let Pairs(members) = parse::<Pairs<&RawValue>>(json)?;
        members.into_iter().find(|(known, _)| known == key).map(|(_, value)| value.get())
    })
}

fn put(extras: &mut Option<Json>, path: &[impl AsRef<str>], value: Option<Json>) -> Result<()> {
    let mut json = as_object(extras.take())?;
    json.put(&Vec::from_iter(path.iter().map(AsRef::as_ref)), value)?;
    *extras = Some(json).filter(|json| json.as_str() != "{}");
    Ok(())
}

/// `extras` of another type are read as one value called `extras`, and so are kept as that.
fn as_object(extras: Option<Json>) -> Result<Json> {
    match extras {
        Some(json) if json.as_str().starts_with('{') => Ok(json),
        Some(json) => Json::from_text(format!(r#"{{"extras":{}}}"#, json.as_str())),
        None => Json::from_text("{}"),
    }
}
