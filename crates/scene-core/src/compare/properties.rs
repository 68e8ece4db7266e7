//! Comparing lists of properties.

use std::collections::BTreeMap;

use super::Findings;
use crate::{Aspect, Property, Value};

/// That Open's importer draws this at random for each import, so it is no part of the content.
const MODEL_GUID: (&str, &str) = ("", "modelGuid");

pub(super) fn compare(
    old: &[Property],
    new: &[Property],
    aspect: Aspect,
    exact: bool,
    found: &mut Findings,
) {
    let [old, new] = [old, new]
        .map(|all| all.iter().filter(|property| key(property) != MODEL_GUID).collect::<Vec<_>>());
    let same = |ours: &Property, theirs: &Property| {
        same_value(&ours.value, &theirs.value, exact)
            && ours.unit == theirs.unit
            && (!exact || ours.source_type == theirs.source_type)
    };
    if old.len() == new.len() && old.iter().zip(&new).all(|(a, b)| key(a) == key(b) && same(a, b)) {
        return;
    }
    let mut by_key: BTreeMap<(&str, &str), [Vec<&Property>; 2]> = BTreeMap::new();
    for (side, properties) in [old, new].into_iter().enumerate() {
        for property in properties {
            by_key.entry(key(property)).or_default()[side].push(property);
        }
    }
    let known = found.0.len();
    for ((group, name), [ours, theirs]) in by_key {
        if ours.len() != theirs.len() || !ours.iter().zip(&theirs).all(|(a, b)| same(a, b)) {
            let slash = if group.is_empty() { "" } else { "/" };
            let (ours, theirs) = (describe(&ours, exact), describe(&theirs, exact));
            found.changed(aspect, format!("{group}{slash}{name} {ours} -> {theirs}"));
        }
    }
    if exact && found.0.len() == known {
        found.changed(aspect, "the order of the properties".to_owned());
    }
}

fn key(property: &Property) -> (&str, &str) {
    (&property.group, &property.name)
}

/// Unless `exact`, 3 is 3.0, and a date is the text that spells it.
fn same_value(ours: &Value, theirs: &Value, exact: bool) -> bool {
    match (ours, theirs) {
        (Value::Real(a), Value::Real(b)) => a == b || (a.is_nan() && b.is_nan()),
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_value(a, b, exact))
        }
        _ if exact => ours == theirs,
        (Value::Integer(whole), Value::Real(real)) | (Value::Real(real), Value::Integer(whole)) => {
            real.fract() == 0.0 && *real as i128 == i128::from(*whole)
        }
        _ => ours == theirs || ours.as_str().is_some_and(|text| Some(text) == theirs.as_str()),
    }
}

fn describe(properties: &[&Property], exact: bool) -> String {
    let one = |property: &&Property| {
        let source_type = property.source_type.as_ref().filter(|_| exact);
        let words = property.unit.iter().chain(source_type);
        words.fold(property.value.to_json(), |text, word| format!("{text} {word}"))
    };
    match properties {
        [] => "none".to_owned(),
        _ => properties.iter().map(one).collect::<Vec<_>>().join(", "),
    }
}
