//! Finding what differs between two scenes.

mod appearance;
mod pairing;
mod properties;
mod shape;

use std::collections::BTreeMap;
use std::fmt;

use crate::{Aspect, NodeId, Scene};
use pairing::Pairing;
use shape::Placed;

/// How closely [`compare`] looks.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The distance in metres within which positions count as equal. Default 1 mm.
    pub tolerance: f64,
    /// Also compare what formats commonly restate: the types and order of properties, the finish of
    /// materials, coarser levels of detail, UVs and vertex colours, and a GUID or category that
    /// only the second scene has.
    pub exact: bool,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self { tolerance: 1e-3, exact: false }
    }
}

/// The way in which two scenes differ at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Change {
    /// Only the second scene has the node.
    Added,
    /// Only the first scene has the node.
    Removed,
    /// The node has the same shape in another position.
    Moved,
    /// The node has another shape.
    Reshaped,
    /// The node has another parent.
    Reparented,
    /// Something else about the node or the scene differs; the [`Aspect`] says what.
    Changed,
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Moved => "moved",
            Self::Reshaped => "reshaped",
            Self::Reparented => "reparented",
            Self::Changed => "changed",
        })
    }
}

/// One difference between two scenes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Difference {
    /// How they differ.
    pub change: Change,
    /// What differs.
    pub aspect: Aspect,
    /// The node's [path](Scene::path), in the first scene if it is there; empty for the scene itself.
    pub path: String,
    /// The node's GUID.
    pub guid: Option<String>,
    /// The particulars, for people to read; may be empty.
    pub detail: String,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = if self.path.is_empty() { "(model)" } else { &self.path };
        let colon = if self.detail.is_empty() { "" } else { ": " };
        write!(f, "{} {place}{colon}{}", self.change, self.detail)
    }
}

/// What differs between two scenes, which must pass [`Scene::check`].
///
/// Nodes are paired by GUID, then by name and place in the tree, then by position. Shapes are
/// compared in world coordinates, by their box, area, volume and moments, so neither another
/// triangulation nor a transform that was baked into the geometry is a difference.
pub fn compare(before: &Scene, after: &Scene, options: &CompareOptions) -> Vec<Difference> {
    let sides = [Placed::new(before), Placed::new(after)];
    let pairing = Pairing::new(&sides, options.tolerance);
    let mut differences = Vec::new();
    let mut record = |place: Option<(&Scene, NodeId)>, found: Findings| {
        for (change, aspect, detail) in found.0 {
            let path = place.map(|(scene, node)| scene.path(node)).unwrap_or_default();
            let guid = place.and_then(|(scene, node)| scene[node].guid.clone());
            differences.push(Difference { change, aspect, path, guid, detail });
        }
    };
    let only = |change| Findings(vec![(change, Aspect::Hierarchy, String::new())]);

    record(None, compare_models(before, after, options));
    for (old, _) in before.walk() {
        let found = match pairing.new_of(old) {
            Some(new) => compare_nodes(&sides, &pairing, [old, new], options),
            None => only(Change::Removed),
        };
        record(Some((before, old)), found);
    }
    for (new, _) in after.walk().filter(|&(new, _)| pairing.old_of(new).is_none()) {
        record(Some((after, new)), only(Change::Added));
    }
    for (from, found) in compare_relations(before, after, &pairing) {
        record(Some((before, from)), found);
    }
    differences
}

/// The differences at one place.
#[derive(Default)]
struct Findings(Vec<(Change, Aspect, String)>);

impl Findings {
    fn changed(&mut self, aspect: Aspect, detail: String) {
        self.0.push((Change::Changed, aspect, detail));
    }

    fn compare_text(&mut self, aspect: Aspect, what: &str, old: Option<&str>, new: Option<&str>) {
        let show = |text: Option<&str>| text.map_or("none".into(), |text| format!("{text:?}"));
        if old.unwrap_or_default() != new.unwrap_or_default() {
            self.changed(aspect, format!("{what} {} -> {}", show(old), show(new)));
        }
    }
}

fn compare_models(before: &Scene, after: &Scene, options: &CompareOptions) -> Findings {
    let mut found = Findings::default();
    // Origins show in where the nodes are.
    let [old, new] = [before, after].map(|scene| {
        crate::Georeference { origin: [0.0; 3], ..scene.georeference.clone() }.to_properties()
    });
    properties::compare(&old, &new, Aspect::Georeference, false, &mut found);
    let (old, new) = (&before.properties, &after.properties);
    properties::compare(old, new, Aspect::Property, options.exact, &mut found);
    found
}

fn compare_nodes(
    sides @ [before, after]: &[Placed<'_>; 2],
    pairing: &Pairing,
    ids @ [old_id, new_id]: [NodeId; 2],
    options: &CompareOptions,
) -> Findings {
    let (old, new) = (&before.scene[old_id], &after.scene[new_id]);
    let mut found = Findings::default();
    // A group that only one side has is a difference once, not again for each of its children.
    let old_parent = before.scene.ancestors(old_id).find_map(|above| pairing.new_of(above));
    let new_parent = after.scene.ancestors(new_id).find(|&above| pairing.old_of(above).is_some());
    if old_parent != new_parent {
        let detail = format!("now {}", after.scene.path(new_id));
        found.0.push((Change::Reparented, Aspect::Hierarchy, detail));
    }
    found.compare_text(Aspect::Name, "name", old.name.as_deref(), new.name.as_deref());
    let labels = [
        (Aspect::Identifier, "GUID", old.guid.as_deref(), new.guid.as_deref()),
        (Aspect::Category, "category", old.category.as_deref(), new.category.as_deref()),
    ];
    // Some formats give these to every node that lacks them.
    for (aspect, what, old, new) in
        labels.into_iter().filter(|own| options.exact || own.2.is_some())
    {
        found.compare_text(aspect, what, old, new);
    }
    shape::compare(sides, ids, options.tolerance, &mut found);
    appearance::compare([(before.scene, old), (after.scene, new)], options.exact, &mut found);
    properties::compare(
        &old.properties,
        &new.properties,
        Aspect::Property,
        options.exact,
        &mut found,
    );
    found
}

/// Relations between paired nodes that one side lacks, by the first scene's node that has them.
fn compare_relations(before: &Scene, after: &Scene, pairing: &Pairing) -> Vec<(NodeId, Findings)> {
    let mut present: BTreeMap<(NodeId, &str, NodeId), [bool; 2]> = BTreeMap::new();
    for relation in &before.relations {
        if pairing.new_of(relation.from).and(pairing.new_of(relation.to)).is_some() {
            present.entry((relation.from, &relation.name, relation.to)).or_default()[0] = true;
        }
    }
    for relation in &after.relations {
        if let Some((from, to)) = pairing.old_of(relation.from).zip(pairing.old_of(relation.to)) {
            present.entry((from, &relation.name, to)).or_default()[1] = true;
        }
    }
    let one_sided = present.into_iter().filter(|(_, [old, new])| old != new);
    let describe = |((from, name, to), [_, new]): ((NodeId, &str, NodeId), [bool; 2])| {
        let how = if new { "added" } else { "removed" };
        let detail = format!("relation {name} to {} {how}", before[to].label());
        (from, Findings(vec![(Change::Changed, Aspect::Relation, detail)]))
    };
    one_sided.map(describe).collect()
}
