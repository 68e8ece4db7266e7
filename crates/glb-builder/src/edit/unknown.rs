//! The extensions in a file, and the indices that the unknown ones may hold.

use std::collections::{BTreeMap, BTreeSet};

use crate::Array;
use crate::tree::Tree;

/// No extension lies deeper in the objects that glTF and the known extensions define.
const MAX_DEPTH: usize = 12;

/// For each extension that is present, the whole numbers in its data, unless it `is_known`.
pub(super) fn survey(
    file: &mut Tree,
    is_known: &dyn Fn(&str) -> bool,
) -> BTreeMap<String, BTreeSet<usize>> {
    let mut found = BTreeMap::new();
    search(file, 0, is_known, &mut found);
    found
}

fn search(
    value: &mut Tree,
    depth: usize,
    is_known: &dyn Fn(&str) -> bool,
    found: &mut BTreeMap<String, BTreeSet<usize>>,
) {
    if depth > MAX_DEPTH || value.text().is_some_and(|text| !text.contains("\"extensions\"")) {
        return;
    }
    for item in value.items().into_iter().flatten() {
        search(item, depth + 1, is_known, found);
    }
    for (key, member) in value.members().into_iter().flatten().filter(|(key, _)| key != "extras") {
        if key != "extensions" {
            search(member, depth + 1, is_known, found);
            continue;
        }
        for (name, data) in member.members().into_iter().flatten() {
            let numbers = found.entry(name.clone()).or_default();
            if is_known(name) {
                search(data, depth + 1, is_known, found);
            } else if let Ok(text) = serde_json::to_string(data) {
                collect_indices(&text, numbers);
            }
        }
    }
}

/// The whole numbers of some JSON, and those of texts that are pointers to an element.
fn collect_indices(json: &str, numbers: &mut BTreeSet<usize>) {
    let mut rest = json;
    while !rest.is_empty() {
        let (bare, quoted) = rest.split_once('"').unwrap_or((rest, ""));
        let words = bare.split(|letter: char| letter.is_whitespace() || "[]{}:,".contains(letter));
        numbers.extend(words.filter_map(|word| word.parse::<usize>().ok()));
        let mut is_escaped = false;
        let end = quoted.bytes().position(|byte| {
            let ends = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            ends
        });
        let text = &quoted[..end.unwrap_or(quoted.len())];
        numbers.extend(Array::entered_by(text).and_then(|(_, step, _)| step.parse::<usize>().ok()));
        rest = quoted.get(text.len() + 1..).unwrap_or_default();
    }
}
