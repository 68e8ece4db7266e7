//! Saying what was probably meant when a name matches nothing.

use std::collections::BTreeSet;

use scene_core::{Aspect, Node, Report, Scene, Selection};

use crate::{Error, Result};

const MAX_SUGGESTIONS: usize = 5;
/// Comparing names takes quadratic time, and nobody mistypes one this long.
const MAX_NAME_BYTES: usize = 200;

pub(crate) fn not_found<S: AsRef<str>>(
    kind: &'static str,
    name: &str,
    known: impl Iterator<Item = S>,
) -> Error {
    let wanted = name.to_lowercase();
    let mut near = BTreeSet::new();
    for candidate in known.filter(|own| own.as_ref().len().max(name.len()) <= MAX_NAME_BYTES) {
        let lower = candidate.as_ref().to_lowercase();
        let distance = strsim::osa_distance(&wanted, &lower);
        if distance <= (wanted.chars().count() / 3).max(1)
            || (wanted.len() >= 3 && lower.contains(&wanted))
        {
            near.insert((distance, candidate.as_ref().to_owned()));
        }
    }
    let suggestions = near.into_iter().take(MAX_SUGGESTIONS).map(|(_, name)| name).collect();
    Error::NotFound { kind, name: name.to_owned(), suggestions }
}

pub(crate) fn sentence(suggestions: &[String]) -> String {
    let quoted: Vec<String> = suggestions.iter().map(|name| format!("{name:?}")).collect();
    if quoted.is_empty() {
        String::new()
    } else {
        format!("; did you mean {}?", quoted.join(" or "))
    }
}

/// Fails if something that is asked for is not there. Excluding what is not there is only noted.
pub(crate) fn check_selection(
    scene: &Scene,
    selection: &Selection,
    report: &mut Report,
) -> Result<()> {
    type Field = fn(&Node) -> Option<&str>;
    let category: Field = |node| node.category.as_deref();
    let known = |field: Field| scene.nodes().filter_map(move |(_, node)| field(node));
    let is_category = |name: &str| known(category).any(|own| own.eq_ignore_ascii_case(name));
    let exact: [(_, _, Field); 2] = [
        ("object", &selection.names, |node| node.name.as_deref()),
        ("GUID", &selection.guids, |node| node.guid.as_deref()),
    ];
    for (kind, names, field) in exact {
        if let Some(name) = names.iter().find(|name| !known(field).any(|own| own == *name)) {
            return Err(not_found(kind, name, known(field)));
        }
    }
    if let Some(name) = selection.categories.iter().find(|name| !is_category(name)) {
        return Err(not_found("category", name, known(category)));
    }
    for name in selection.excluded_categories.iter().filter(|name| !is_category(name)) {
        let missing = not_found("category", name, known(category));
        report.note(Aspect::Category, &format!("nothing to exclude: {missing}"), "");
    }
    Ok(())
}
