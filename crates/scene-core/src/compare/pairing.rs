//! Deciding which node of one scene is which of the other.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::shape::Placed;
use crate::{NodeId, Scene};

pub(super) struct Pairing {
    /// For each side, each node's partner on the other.
    partners: [Vec<Option<NodeId>>; 2],
}

impl Pairing {
    /// Pairs by ever weaker evidence, each round taking only the nodes that are left.
    pub(super) fn new(sides: &[Placed<'_>; 2], tolerance: f64) -> Self {
        let scenes = sides.each_ref().map(|side| side.scene);
        let mut pairing = Self { partners: scenes.map(|scene| vec![None; scene.nodes().len()]) };
        let paths = scenes.map(path_hashes);
        let path = |side: usize, node: NodeId| paths[side][node.index()];
        let guid = |side: usize, node: NodeId| scenes[side][node].guid.as_deref();
        let name = |side: usize, node: NodeId| scenes[side][node].name.as_deref();
        let spot = |side: usize, node: NodeId| {
            let cell = |part: f64| (part / (10.0 * tolerance).max(1e-9)).round() as i64;
            sides[side].extent(node).map(|extent| [extent.min.map(cell), extent.max.map(cell)])
        };
        let has_meshes = |side: usize, node: NodeId| !scenes[side][node].meshes.is_empty();

        pairing.pair_by(scenes, |side, node| Some((guid(side, node)?, path(side, node))));
        pairing.pair_by(scenes, guid);
        pairing.pair_by(scenes, |side, node| Some((path(side, node), spot(side, node))));
        pairing.pair_by(scenes, |side, node| Some(path(side, node)));
        pairing.pair_by(scenes, |side, node| {
            Some((name(side, node), spot(side, node), has_meshes(side, node)))
        });
        pairing.pair_by(scenes, name);
        pairing.pair_by(scenes, |side, node| Some((spot(side, node)?, has_meshes(side, node))));
        pairing
    }

    pub(super) fn new_of(&self, old: NodeId) -> Option<NodeId> {
        self.partners[0][old.index()]
    }

    pub(super) fn old_of(&self, new: NodeId) -> Option<NodeId> {
        self.partners[1][new.index()]
    }

    /// Pairs the free nodes that have equal keys, in tree order. Different GUIDs never pair.
    fn pair_by<K: Hash + Eq>(
        &mut self,
        scenes: [&Scene; 2],
        key: impl Fn(usize, NodeId) -> Option<K>,
    ) {
        let free = |side: usize| {
            let nodes = scenes[side].walk().map(|(node, _)| node);
            let nodes = nodes.filter(|node| self.partners[side][node.index()].is_none());
            nodes.filter_map(|node| Some((key(side, node)?, node))).collect::<Vec<_>>()
        };
        let (olds, news) = (free(0), free(1));
        let mut waiting: HashMap<K, VecDeque<NodeId>> = HashMap::default();
        for (key, new) in news {
            waiting.entry(key).or_default().push_back(new);
        }
        for (key, old) in olds {
            let Some(queue) = waiting.get_mut(&key) else { continue };
            let Some(&new) = queue.front() else { continue };
            let guids = scenes[0][old].guid.as_ref().zip(scenes[1][new].guid.as_ref());
            if guids.is_none_or(|(ours, theirs)| ours == theirs) {
                queue.pop_front();
                self.partners[0][old.index()] = Some(new);
                self.partners[1][new.index()] = Some(old);
            }
        }
    }
}

/// For each node, a hash of the names from its root down to it.
fn path_hashes(scene: &Scene) -> Vec<u64> {
    let mut hashes: Vec<u64> = Vec::with_capacity(scene.nodes().len());
    for (id, node) in scene.nodes() {
        let above = scene.parent(id).map(|parent| hashes[parent.index()]);
        hashes.push(FixedState::default().hash_one((above, node.name.as_deref().unwrap_or(""))));
    }
    hashes
}
