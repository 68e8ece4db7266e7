use std::fmt;

use crate::rules::Rule;

/// Something wrong in an archive that reading got past. Repeats are folded into a count.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Warning {
    /// The part of the archive concerned.
    pub kind: WarningKind,
    /// What is wrong.
    pub message: String,
    /// Where it first occurs.
    pub place: String,
    /// How often it occurs.
    pub count: u64,
}

/// The kinds of [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum WarningKind {
    /// The ZIP file or the database's header is unusual. Nothing is lost.
    Container,
    /// A table, column or index is missing or is not the format's. What is missing reads as empty.
    Schema,
    /// A cell has the wrong type or a row names something that is not there, and is left out.
    BadRow,
    /// The entities do not form trees below the components, and were made to.
    Hierarchy,
    /// A transform is incomplete or not normalised, and was mended.
    Transform,
    /// Nextspace's importer would not show a geometry that this crate reads.
    Geometry,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { place, message, count, .. } = self;
        if *count > 1 {
            return write!(f, "{place} and {} more: {message}", count - 1);
        }
        write!(f, "{place}: {message}")
    }
}

/// How much a [`Violation`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Severity {
    /// Deprecated, advised against, or a habit of Nextspace's own client.
    Warning,
    /// The importer is documented to fail, or to lose something.
    Error,
}

/// A broken rule of the format, found by [`Archive::validate`](crate::Archive::validate).
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Violation {
    /// How much it matters.
    pub severity: Severity,
    /// The rule's name, such as `filepath-null`.
    pub rule: &'static str,
    /// The row or entry that breaks it.
    pub place: String,
    /// What was found.
    pub message: String,
    /// What to do about it.
    pub remedy: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { place, message, rule, remedy, .. } = self;
        write!(f, "{place}: {message} [{rule}]; {remedy}")
    }
}

/// Something that [a repair](crate::Archive::repair_with_changes) did. Repeats are folded into a count.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Change {
    /// Whether anything was lost by it.
    pub kind: ChangeKind,
    /// The name of the rule that called for it, as in a [`Violation`].
    pub rule: &'static str,
    /// The fault that was mended, or the thing that was dropped.
    pub message: String,
    /// The first 100 places.
    pub places: Vec<String>,
    /// How often it was done.
    pub count: u64,
}

/// The kinds of [`Change`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum ChangeKind {
    /// A fault was made good, and the content is all there.
    Mended,
    /// Content was left out.
    Dropped,
}

/// What a repair has left out so far.
#[derive(Default)]
pub(crate) struct Drops(pub(crate) Vec<Change>);

impl Drops {
    pub(crate) fn add(&mut self, rule: Rule, what: &str, place: impl fmt::Display) {
        let known = self.0.iter().position(|change| change.message == what);
        let at = known.unwrap_or_else(|| {
            let (kind, rule, message) = (ChangeKind::Dropped, rule.name(), what.into());
            self.0.push(Change { kind, rule, message, places: Vec::new(), count: 0 });
            self.0.len() - 1
        });
        let change = &mut self.0[at];
        change.count += 1;
        if change.places.len() < MAX_PLACES {
            change.places.push(place.to_string());
        }
    }
}

/// Past this many places for one rule, the rest are only counted.
const MAX_PLACES: usize = 100;

/// The broken rules, each with its first places and its count.
#[derive(Clone, Default)]
pub(crate) struct Findings(Vec<(Rule, Vec<String>, u64)>);

impl Findings {
    pub(crate) fn add(&mut self, rule: Rule, place: impl fmt::Display) {
        if self.count(rule) == 0 {
            self.0.push((rule, Vec::new(), 0));
        }
        for (_, places, count) in self.0.iter_mut().filter(|entry| entry.0 == rule) {
            *count += 1;
            if places.len() < MAX_PLACES {
                places.push(place.to_string());
            }
        }
    }

    #[inline]
    pub(crate) fn require(&mut self, holds: bool, rule: Rule, place: impl fmt::Display) -> bool {
        if !holds {
            self.add(rule, place);
        }
        holds
    }

    fn count(&self, rule: Rule) -> u64 {
        self.0.iter().find(|entry| entry.0 == rule).map_or(0, |entry| entry.2)
    }

    /// An error that occurs more often here than in `before`.
    pub(crate) fn new_error(&self, before: &Self) -> Option<Violation> {
        let is_worse = |&&(rule, _, count): &&(Rule, _, u64)| {
            rule.severity() == Severity::Error && count > before.count(rule)
        };
        let (rule, places, _) = self.0.iter().find(is_worse)?;
        Some(rule.violation(places.last()?.clone()))
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let warning = |(rule, places, count): &(Rule, Vec<String>, u64)| {
            let (kind, place) = (rule.warning_kind()?, places.first()?.clone());
            Some(Warning { kind, message: rule.message().into(), place, count: *count })
        };
        self.0.iter().filter_map(warning).collect()
    }

    /// What becomes of each finding in an archive that is made anew from the rows.
    pub(crate) fn changes(&self) -> Vec<Change> {
        let change = |(rule, places, count): &(Rule, Vec<String>, u64)| Change {
            kind: if rule.is_read_by_dropping() { ChangeKind::Dropped } else { ChangeKind::Mended },
            rule: rule.name(),
            message: rule.message().into(),
            places: places.clone(),
            count: *count,
        };
        self.0.iter().map(change).collect()
    }

    /// Forgets the rules that are met only by leaving out what breaks them.
    pub(crate) fn without(mut self, rules: &[Rule]) -> Self {
        self.0.retain(|(rule, ..)| !rules.contains(rule));
        self
    }

    pub(crate) fn into_violations(self) -> Vec<Violation> {
        let each = self.0.into_iter().flat_map(|(rule, places, count)| {
            let unlisted = count - places.len() as u64;
            let rest = (unlisted > 0).then(|| format!("{unlisted} more places"));
            places.into_iter().chain(rest).map(move |place| rule.violation(place))
        });
        each.collect()
    }
}
