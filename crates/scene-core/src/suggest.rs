//! Saying what was probably meant when a name matches nothing.

use std::collections::BTreeSet;

use crate::Error;

const MAX_SUGGESTIONS: usize = 5;
/// Comparing names takes quadratic time, and nobody mistypes one this long.
const MAX_NAME_BYTES: usize = 200;

impl Error {
    /// The error for a `name` that is not among the `known` ones, with the nearest of those.
    /// `kind` says what it should have named, as in `"category"`.
    pub fn not_found<S: AsRef<str>>(
        kind: &'static str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let wanted = name.to_lowercase();
        let mut near = BTreeSet::new();
        let is_short = |candidate: &S| candidate.as_ref().len().max(name.len()) <= MAX_NAME_BYTES;
        for candidate in known.into_iter().filter(is_short) {
            let lower = candidate.as_ref().to_lowercase();
            let distance = strsim::osa_distance(&wanted, &lower);
            if distance <= (wanted.chars().count() / 3).max(1)
                || (wanted.len() >= 3 && lower.contains(&wanted))
            {
                near.insert((distance, candidate.as_ref().to_owned()));
            }
        }
        let suggestions = near.into_iter().take(MAX_SUGGESTIONS).map(|(_, name)| name).collect();
        Self::NotFound { kind, name: name.to_owned(), suggestions }
    }
}

pub(crate) fn sentence(suggestions: &[String]) -> String {
    let quoted: Vec<String> = suggestions.iter().map(|name| format!("{name:?}")).collect();
    if quoted.is_empty() {
        String::new()
    } else {
        format!("; did you mean {}?", quoted.join(" or "))
    }
}
