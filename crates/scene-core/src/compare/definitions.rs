//! Comparing definitions by what they hold, wherever they stand in their scenes.

use foldhash::HashMap;

use super::{Findings, hash_of, quoted};
use crate::{Aspect, Definition, Link, Property, Scene};

/// From an element through its material's usage, set and layer to a unit is the longest real chain.
const LINK_DEPTH: usize = 8;

/// A hash of each definition of one scene, and of all that it leads to.
pub(super) struct Fingerprints<'scene> {
    scene: &'scene Scene,
    hashes: Vec<u64>,
}

impl<'scene> Fingerprints<'scene> {
    pub(super) fn new(scene: &'scene Scene) -> Self {
        let of_property = |Property { group, name, value, unit, source_type }: &Property| {
            hash_of((group, name, value.to_json(), unit, source_type))
        };
        let of_content = |definition: &Definition| {
            let Definition { kind, name, guid, category, source_id, properties, .. } = definition;
            let properties: Vec<u64> = properties.iter().map(of_property).collect();
            hash_of((kind, name, guid, category, source_id, properties))
        };
        let mut all = Self { scene, hashes: crate::parallel::map(&scene.definitions, of_content) };
        for _ in 0..LINK_DEPTH {
            let with_links = |(definition, &hash): (&Definition, &u64)| {
                definition.links.iter().fold(hash, |hash, link| hash_of((hash, all.of_link(link))))
            };
            all.hashes = scene.definitions.iter().zip(&all.hashes).map(with_links).collect();
        }
        all
    }

    fn of_link(&self, link: &Link) -> u64 {
        hash_of((&link.name, self.hashes[link.to.index()]))
    }
}

/// Compares what two nodes, or two scenes, refer to.
pub(super) fn compare_links(
    sides: &[Fingerprints<'_>; 2],
    links: [&[Link]; 2],
    found: &mut Findings,
) {
    let each = [0, 1].map(|side| {
        let all = &sides[side];
        links[side].iter().map(move |link| (all.of_link(link), &all.scene[link.to]))
    });
    report_unmatched("its definitions", each, found);
}

/// Compares the definitions that nothing refers to, as the others show where they are used.
pub(super) fn compare_unused(sides: &[Fingerprints<'_>; 2], found: &mut Findings) {
    let each = sides.each_ref().map(|Fingerprints { scene, hashes }| {
        let of_nodes = scene.nodes.iter().flat_map(|node| &node.links);
        let of_definitions = scene.definitions.iter().flat_map(|definition| &definition.links);
        let mut is_used = vec![false; hashes.len()];
        of_nodes
            .chain(of_definitions)
            .chain(&scene.links)
            .for_each(|link| is_used[link.to.index()] = true);
        let all = hashes.iter().copied().zip(&scene.definitions).zip(is_used);
        all.filter_map(|(definition, is_used)| (!is_used).then_some(definition))
    });
    report_unmatched("unused definitions", each, found);
}

fn report_unmatched<'scene>(
    what: &str,
    sides: [impl Iterator<Item = (u64, &'scene Definition)> + Clone; 2],
    found: &mut Findings,
) {
    let mut counts: HashMap<u64, [usize; 2]> = HashMap::default();
    for (side, definitions) in sides.iter().enumerate() {
        definitions.clone().for_each(|(hash, _)| counts.entry(hash).or_default()[side] += 1);
    }
    let mut both = sides.into_iter().flatten();
    if let Some((_, first)) = both.find(|(hash, _)| counts[hash][0] != counts[hash][1]) {
        let label = quoted(first.name.as_deref().or(first.category.as_deref()));
        found.changed(Aspect::Property, format!("{what}, the first being {label}"));
    }
}
