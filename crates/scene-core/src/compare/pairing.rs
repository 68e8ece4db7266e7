//! Deciding which node of one scene is which of the other.

use std::hash::Hash;

use foldhash::HashMap;

use super::shape::Placed;
use super::{Matching, hash_of};
use crate::{Bounds, Fields, NodeId, Scene};

/// Positions pair by the cell that they lie in, which is this many tolerances wide.
const CELL_TOLERANCES: f64 = 10.0;
/// Where the cells start, in cells. No round number lies on a border, and a position that is
/// near one of the first is far from those of the second.
const GRID_OFFSETS: [f64; 2] = [0.381_966, 0.881_966];

/// Nodes that nothing else tells apart pair by nearness, if that leaves at most this many to weigh.
const MAX_WEIGHED: usize = 1 << 16;

/// A node of the first scene (0) or the second (1).
type Member = (usize, NodeId);
/// A hash of what is known of a node, unless nothing of that kind is.
type Key<'a> = &'a dyn Fn(Member) -> Option<u64>;

pub(super) struct Pairing {
    /// For each side, each node's partner on the other.
    partners: [Vec<Option<NodeId>>; 2],
}

/// What nodes can be known by.
struct Evidence<'a> {
    sides: &'a [Placed<'a>; 2],
    paths: [Vec<u64>; 2],
    cell: f64,
}

impl Pairing {
    /// Pairs by ever weaker evidence, each round taking only the nodes that are left.
    pub(super) fn new(sides: &[Placed<'_>; 2], matching: &Matching, tolerance: f64) -> Self {
        let scenes = sides.each_ref().map(|side| side.scene);
        let cell = (CELL_TOLERANCES * tolerance).max(1e-9);
        let evidence = Evidence { sides, paths: scenes.map(path_hashes), cell };
        let mut pairing = Self { partners: scenes.map(|scene| vec![None; scene.nodes().len()]) };
        let fields = scenes.map(|scene| match matching {
            Matching::Property(name) => Fields::new(scene).find(name).ok(),
            _ => None,
        });
        let chosen = |grid: usize, (side, id): Member| {
            let node = &scenes[side][id];
            match matching {
                Matching::Best => None,
                Matching::Guid => evidence.guid((side, id)),
                Matching::Name => evidence.name((side, id)),
                Matching::Position => {
                    evidence.spot(grid, (side, id)).filter(|_| !node.meshes.is_empty())
                }
                Matching::Property(_) => {
                    let (value, _) = fields[side].as_ref()?.values(id).next()?;
                    Some(value.to_string()).filter(|text| !text.is_empty()).map(hash_of)
                }
            }
        };
        if *matching != Matching::Best {
            for grid in 0..GRID_OFFSETS.len() {
                pairing.pair_alike(&evidence, &|member| chosen(grid, member));
            }
        }
        pairing.pair_by_best(&evidence, &|member| chosen(0, member).is_none());
        pairing
    }

    pub(super) fn new_of(&self, old: NodeId) -> Option<NodeId> {
        self.partners[0][old.index()]
    }

    pub(super) fn old_of(&self, new: NodeId) -> Option<NodeId> {
        self.partners[1][new.index()]
    }

    /// Pairs the nodes that have one key. Where several have it, the other evidence decides.
    fn pair_alike(&mut self, evidence: &Evidence<'_>, key: Key<'_>) {
        let ties: [Key<'_>; 7] = [
            &|member| Some(hash_of((evidence.guid(member)?, evidence.path(member)))),
            &|member| evidence.guid(member),
            &|member| Some(hash_of((evidence.path(member), evidence.spot(0, member)))),
            &|member| evidence.spot(0, member),
            &|member| evidence.spot(1, member),
            &|member| Some(evidence.path(member)),
            &|_| Some(0),
        ];
        for tie in ties {
            self.pair_by(evidence, |member| Some((key(member)?, tie(member)?)), true);
        }
    }

    fn pair_by_best(&mut self, evidence: &Evidence<'_>, takes_part: &dyn Fn(Member) -> bool) {
        let round = |pairing: &mut Self, across_guids: bool, key: Key<'_>| {
            pairing.pair_by(
                evidence,
                |member| key(member).filter(|_| takes_part(member)),
                across_guids,
            );
        };
        let (guid, path) = (|member| evidence.guid(member), |member| evidence.path(member));
        round(self, true, &|member| Some(hash_of((guid(member)?, path(member)))));
        round(self, true, &guid);
        // Where GUIDs last, a new one is more likely a new element than an old one that has changed.
        let guids_are_new = self.lacks_most_guids(evidence);
        let grids = 0..GRID_OFFSETS.len();
        for grid in grids.clone() {
            round(self, true, &|member| Some(hash_of((path(member), evidence.spot(grid, member)))));
        }
        // The storeys or the project may have been renamed, or put in.
        for grid in grids.clone() {
            round(self, true, &|member| {
                Some(hash_of((evidence.name(member)?, evidence.spot(grid, member)?)))
            });
        }
        let repeats = evidence.paths.each_ref().map(|paths| count_each(paths));
        round(self, true, &|member| {
            let is_sole = repeats.iter().all(|counts| counts.get(&path(member)) == Some(&1));
            evidence.name(member).filter(|_| is_sole).map(|_| path(member))
        });
        round(self, guids_are_new, &|member| Some(path(member)));
        round(self, guids_are_new, &|member| {
            Some(hash_of((evidence.name(member), evidence.spot(0, member))))
        });
        round(self, guids_are_new, &|member| evidence.name(member));
        for grid in grids {
            round(self, guids_are_new, &|member| evidence.spot(grid, member));
        }
    }

    /// Whether most nodes that have a GUID, in the scene that has fewer, are still without a partner.
    fn lacks_most_guids(&self, evidence: &Evidence<'_>) -> bool {
        (0..2).all(|side| {
            let nodes = evidence.sides[side].scene.nodes().map(|(id, _)| id);
            let identified = nodes.filter(|&id| evidence.guid((side, id)).is_some());
            let paired = identified.clone().filter(|id| self.partners[side][id.index()].is_some());
            2 * paired.count() < identified.count()
        })
    }

    /// Pairs the free nodes that have equal keys: the nearest first, and else in tree order.
    fn pair_by<K: Hash + Eq>(
        &mut self,
        evidence: &Evidence<'_>,
        key: impl Fn(Member) -> Option<K>,
        across_guids: bool,
    ) {
        let mut alike: HashMap<K, [Vec<NodeId>; 2]> = HashMap::default();
        for side in 0..2 {
            let nodes = evidence.sides[side].scene.walk().map(|(node, _)| node);
            for node in nodes.filter(|node| self.partners[side][node.index()].is_none()) {
                if let Some(key) = key((side, node)) {
                    alike.entry(key).or_default()[side].push(node);
                }
            }
        }
        for [olds, news] in alike.into_values() {
            let mut pairs: Vec<(NodeId, NodeId)> = if olds.len() * news.len() <= MAX_WEIGHED {
                olds.iter().flat_map(|&old| news.iter().map(move |&new| (old, new))).collect()
            } else {
                olds.into_iter().zip(news).collect()
            };
            pairs.sort_by_cached_key(|&(old, new)| evidence.distance(old, new).to_bits());
            for (old, new) in pairs {
                let is_free = self.new_of(old).is_none() && self.old_of(new).is_none();
                if is_free
                    && (across_guids
                        || evidence.guid((0, old)).and(evidence.guid((1, new))).is_none())
                {
                    self.partners[0][old.index()] = Some(new);
                    self.partners[1][new.index()] = Some(old);
                }
            }
        }
    }
}

impl Evidence<'_> {
    fn guid(&self, (side, node): Member) -> Option<u64> {
        self.sides[side].scene[node].guid.as_ref().filter(|guid| !guid.is_empty()).map(hash_of)
    }

    fn name(&self, (side, node): Member) -> Option<u64> {
        self.sides[side].scene[node].name.as_ref().filter(|name| !name.is_empty()).map(hash_of)
    }

    fn path(&self, (side, node): Member) -> u64 {
        self.paths[side][node.index()]
    }

    /// The box around a node and its descendants. A node that only marks a place is that point.
    fn extent(&self, (side, node): Member) -> Option<Bounds> {
        let placed = &self.sides[side];
        let is_marker = placed.scene.children(node).is_empty();
        placed.extent(node).or(Bounds::around(is_marker.then(|| placed.world(node).translation)))
    }

    fn distance(&self, old: NodeId, new: NodeId) -> f64 {
        let extents = self.extent((0, old)).zip(self.extent((1, new)));
        extents.map_or(f64::INFINITY, |(old, new)| old.distance(&new))
    }

    /// The box around a node and its descendants, and whether it draws anything itself.
    fn spot(&self, grid: usize, (side, node): Member) -> Option<u64> {
        let extent = self.extent((side, node))?;
        let cell = |part: f64| (part / self.cell + GRID_OFFSETS[grid]).floor() as i64;
        let has_meshes = !self.sides[side].scene[node].meshes.is_empty();
        Some(hash_of((extent.min.map(cell), extent.max.map(cell), has_meshes)))
    }
}

/// For each node, a hash of the names from its root down to it.
fn path_hashes(scene: &Scene) -> Vec<u64> {
    let mut hashes: Vec<u64> = Vec::with_capacity(scene.nodes().len());
    for (id, node) in scene.nodes() {
        let above = scene.parent(id).map(|parent| hashes[parent.index()]);
        hashes.push(hash_of((above, node.name.as_deref().unwrap_or(""))));
    }
    hashes
}

fn count_each(hashes: &[u64]) -> HashMap<u64, usize> {
    let mut counts = HashMap::default();
    hashes.iter().for_each(|&hash| *counts.entry(hash).or_default() += 1);
    counts
}
