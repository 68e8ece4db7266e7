//! Finding what differs between two scenes.

mod appearance;
mod box_tree;
mod definitions;
mod difference;
mod exact;
mod options;
mod pairing;
mod properties;
mod shape;
mod surface;

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash};

use crate::report::abridged;
use crate::{Aspect, Budget, Context, Georeference, NodeId, Result, Scene, parallel};
use definitions::Fingerprints;
pub use difference::{Change, Difference};
pub use options::{CompareOptions, Matching};
use pairing::Pairing;
use shape::Placed;

/// A longer name is shown by its start.
const MAX_QUOTED: usize = 200;
/// Nodes are compared in runs of this many, with the limits and the monitor heeded between.
const RUN: usize = 256;

/// What differs between two scenes, which must pass [`Scene::check`].
///
/// Nodes are paired as [`Matching`] says. Shapes are compared in world coordinates, by their box,
/// area, volume and moments, and if [exact](CompareOptions::exact) also point by point. Neither
/// another triangulation nor a transform that was baked into the geometry is a difference.
///
/// ```
/// use scene_core::{CompareOptions, Node, Scene, compare};
///
/// let mut after = Scene::new();
/// after.add_node(None, Node::named("Door"));
/// let differences = compare(&Scene::new(), &after, &CompareOptions::default());
/// assert_eq!(differences[0].to_string(), "added Door");
/// ```
pub fn compare(before: &Scene, after: &Scene, options: &CompareOptions) -> Vec<Difference> {
    let mut context = Context::default();
    context.limits.max_bytes = u64::MAX;
    compare_with(before, after, options, &context).expect("nothing limits or cancels it")
}

/// As [`compare`], within the limits of `context` and under its monitor.
///
/// # Errors
/// If the differences, each with its path, pass the limit on bytes, or the work is cancelled.
pub fn compare_with(
    before: &Scene,
    after: &Scene,
    options: &CompareOptions,
    context: &Context,
) -> Result<Vec<Difference>> {
    let comparison = Comparison::new([before, after], options);
    let pairing = &comparison.pairing;
    let mut differences = Vec::new();
    let mut budget = Budget::new(&context.limits);
    let mut record = |place: Option<(&Scene, NodeId)>, found: Findings| -> Result<()> {
        for (change, aspect, detail) in found.0 {
            let path = place.map(|(scene, node)| scene.path(node)).unwrap_or_default();
            let guid = place.and_then(|(scene, node)| scene[node].guid.clone());
            let bytes = path.len() + detail.len() + guid.as_ref().map_or(0, String::len);
            budget.spend_bytes(bytes as u64, "the size of the differences")?;
            differences.push(Difference { change, aspect, path, guid, detail });
        }
        Ok(())
    };
    let only = |change, detail| Findings(vec![(change, Aspect::Hierarchy, detail)]);

    record(None, comparison.of_models())?;
    let olds: Vec<NodeId> = before.walk().map(|(old, _)| old).collect();
    for (done, run) in (0..).step_by(RUN).zip(olds.chunks(RUN)) {
        context.monitor.step("comparing", done, olds.len() as u64)?;
        let findings = parallel::map(run, |&old| match pairing.new_of(old) {
            Some(new) => comparison.of_nodes([old, new]),
            None => only(Change::Removed, String::new()),
        });
        for (&old, found) in run.iter().zip(findings) {
            if let Some(new) = pairing.new_of(old).filter(|&new| comparison.is_reparented(old, new))
            {
                let detail = format!("now {}", after.path(new));
                record(Some((before, old)), only(Change::Reparented, detail))?;
            }
            record(Some((before, old)), found)?;
        }
    }
    for (new, _) in after.walk().filter(|&(new, _)| pairing.old_of(new).is_none()) {
        record(Some((after, new)), only(Change::Added, String::new()))?;
    }
    for (from, found) in compare_relations(before, after, pairing) {
        record(Some((before, from)), found)?;
    }
    Ok(differences)
}

fn hash_of(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// A name in quotes. A long one ends in a hash, so that it still differs from its like.
fn quoted(name: Option<&str>) -> String {
    match name.filter(|name| !name.is_empty()) {
        None => "none".into(),
        Some(name) if name.len() <= MAX_QUOTED => format!("{name:?}"),
        Some(name) => format!("{:?} ({:x})", abridged(name, MAX_QUOTED), hash_of(name)),
    }
}

/// The differences at one place.
#[derive(Default)]
struct Findings(Vec<(Change, Aspect, String)>);

impl Findings {
    fn add(&mut self, change: Change, aspect: Aspect, detail: String) {
        self.0.push((change, aspect, detail));
    }

    fn changed(&mut self, aspect: Aspect, detail: String) {
        self.add(Change::Changed, aspect, detail);
    }

    fn has(&self, wanted: Aspect) -> bool {
        self.0.iter().any(|&(_, aspect, _)| aspect == wanted)
    }

    fn compare_text(&mut self, aspect: Aspect, what: &str, old: Option<&str>, new: Option<&str>) {
        if old.unwrap_or_default() != new.unwrap_or_default() {
            self.changed(aspect, format!("{what} {} -> {}", quoted(old), quoted(new)));
        }
    }

    fn compare_sets(
        &mut self,
        aspect: Aspect,
        what: &str,
        old: BTreeSet<String>,
        new: BTreeSet<String>,
    ) {
        let list = |all: BTreeSet<String>| match all.len() {
            0 => "none".to_owned(),
            _ => Vec::from_iter(all).join(" "),
        };
        if old != new {
            self.changed(aspect, format!("{what} {} -> {}", list(old), list(new)));
        }
    }
}

/// Two scenes with their nodes paired.
struct Comparison<'a> {
    sides: [Placed<'a>; 2],
    pairing: Pairing,
    options: &'a CompareOptions,
    /// Definitions and source ids count only where both formats hold them.
    definitions: Option<[Fingerprints<'a>; 2]>,
    compares_source_ids: bool,
}

impl<'a> Comparison<'a> {
    fn new(scenes: [&'a Scene; 2], options: &'a CompareOptions) -> Self {
        let both = |holds: fn(&Scene) -> bool| options.exact && scenes.into_iter().all(holds);
        let sides = scenes.map(Placed::new);
        Self {
            pairing: Pairing::new(&sides, &options.matching, options.tolerance),
            sides,
            options,
            definitions: both(|scene| !scene.definitions.is_empty())
                .then(|| scenes.map(Fingerprints::new)),
            compares_source_ids: both(|scene| {
                scene.nodes.iter().any(|node| node.source_id.is_some())
            }),
        }
    }

    fn of_models(&self) -> Findings {
        let [before, after] = self.sides.each_ref().map(|side| side.scene);
        let mut found = Findings::default();
        let places = self.comparable_places();
        let [old, new] = places.map(|place| place.to_properties());
        properties::compare(&old, &new, Aspect::Georeference, false, &mut found);
        let (old, new) = (&before.properties, &after.properties);
        properties::compare(old, new, Aspect::Property, self.options.exact, &mut found);
        if self.options.exact {
            found.compare_text(
                Aspect::Name,
                "title",
                before.name.as_deref(),
                after.name.as_deref(),
            );
        }
        if let Some(sides) = &self.definitions {
            definitions::compare_links(sides, [&before.links, &after.links], &mut found);
            definitions::compare_unused(sides, &mut found);
        }
        found
    }

    /// The two georeferences, without what only restates where the nodes are.
    fn comparable_places(&self) -> [Georeference; 2] {
        let mut places = self.sides.each_ref().map(|side| side.scene.georeference.clone());
        let has = |test: fn(&Georeference) -> bool| places.each_ref().map(test);
        let conversions = has(|place| place.map_conversion.is_some());
        // An anchor that was worked out from a place on a map says nothing more.
        let is_worked_out = has(Georeference::is_on_map) == [true; 2]
            && (!self.options.exact || has(|place| place.anchor.is_some()) != [true; 2]);
        if self.anchors_agree() {
            places[1].anchor = places[0].anchor;
        }
        for place in &mut places {
            place.origin = [0.0; 3];
            if is_worked_out {
                (place.anchor, place.heading) = (None, None);
            }
            if conversions[0] != conversions[1] {
                place.map_conversion = None;
                place.clear_conversion_parameters();
            }
            place.source =
                place.source.filter(|_| self.options.exact && conversions[0] == conversions[1]);
        }
        places
    }

    /// Whether both scenes put the middle of the model at one place on Earth, each from its origin.
    fn anchors_agree(&self) -> bool {
        let extents =
            self.sides[0].scene.roots().iter().filter_map(|&root| self.sides[0].extent(root));
        let middle = crate::Bounds::enclosing(extents).map_or([0.0; 3], |bounds| bounds.center());
        let [old, new] = self.sides.each_ref().map(|side| {
            let place = &side.scene.georeference;
            let in_scene = place.to_world().inverse()?.apply(middle);
            Some(glam::DVec3::from(place.to_earth()?.apply(in_scene)))
        });
        old.zip(new).is_some_and(|(old, new)| old.distance(new) <= self.options.tolerance)
    }

    /// A group that only one side has is a difference once, not again for each of its children.
    fn is_reparented(&self, old: NodeId, new: NodeId) -> bool {
        let old_parent =
            self.sides[0].scene.ancestors(old).find_map(|above| self.pairing.new_of(above));
        let mut new_ancestors = self.sides[1].scene.ancestors(new);
        old_parent != new_ancestors.find(|&above| self.pairing.old_of(above).is_some())
    }

    fn of_nodes(&self, ids: [NodeId; 2]) -> Findings {
        let (sides, &CompareOptions { tolerance, exact, .. }) = (&self.sides, self.options);
        let nodes @ [old, new] = [0, 1].map(|side| &sides[side].scene[ids[side]]);
        let mut found = Findings::default();
        found.compare_text(Aspect::Name, "name", old.name.as_deref(), new.name.as_deref());
        let labels = [
            (Aspect::Identifier, "GUID", old.guid.as_deref(), new.guid.as_deref()),
            (Aspect::Category, "category", old.category.as_deref(), new.category.as_deref()),
        ];
        // Some formats give these to every node that lacks them.
        for (aspect, what, old, new) in
            labels.into_iter().filter(|(_, _, old, _)| exact || old.is_some())
        {
            found.compare_text(aspect, what, old, new);
        }
        if self.compares_source_ids {
            let [old, new] = nodes.map(|node| node.source_id.iter().map(u64::to_string).collect());
            found.compare_sets(Aspect::Identifier, "source id", old, new);
        }
        shape::compare(sides, ids, tolerance, &mut found);
        let looks = [0, 1].map(|side| (sides[side].scene, &sides[side].looks, nodes[side]));
        appearance::compare(looks, exact, &mut found);
        if exact {
            exact::compare(sides, ids, tolerance, &mut found);
        }
        properties::compare(&old.properties, &new.properties, Aspect::Property, exact, &mut found);
        if let Some(sides) = self.definitions.as_ref().filter(|_| !found.has(Aspect::Property)) {
            definitions::compare_links(sides, [&old.links, &new.links], &mut found);
        }
        found
    }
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
        let detail =
            format!("relation {name} to {} {how}", abridged(before[to].label(), MAX_QUOTED));
        (from, Findings(vec![(Change::Changed, Aspect::Relation, detail)]))
    };
    one_sided.map(describe).collect()
}
