//! GUIDs for nodes that have none.
//!
//! A GUID comes from the names on the way down to the node, and its rank among siblings of the same
//! name. So it survives changes of shape, position and properties, and new parts elsewhere.

use foldhash::HashSet;
use scene_core::{NodeId, Scene};

/// The digits of an IFC GUID.
const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";

pub(super) struct Guids {
    /// For each node that has been visited, the hash of its path.
    paths: Vec<u128>,
    /// How often each path has occurred.
    ranks: foldhash::HashMap<u128, u64>,
    given: HashSet<u128>,
}

/// FNV-1a with a final mix. It is written out because the GUIDs must never change.
fn hash(seed: u128, bytes: &[u8]) -> u128 {
    const OFFSET: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
    const PRIME: u128 = (1 << 88) + 0x13b;
    let step = |hash: u128, &byte: &u8| (hash ^ u128::from(byte)).wrapping_mul(PRIME);
    let hash = bytes.iter().fold(seed ^ OFFSET, step);
    (hash ^ hash >> 64).wrapping_mul(OFFSET)
}

fn spell(number: u128) -> String {
    (0..22).rev().map(|digit| DIGITS[(number >> (6 * digit)) as usize & 63] as char).collect()
}

impl Guids {
    pub(super) fn new(scene: &Scene) -> Self {
        let guids = scene.nodes().filter_map(|(_, node)| node.guid.as_deref());
        let given = guids.map(|guid| hash(0, guid.as_bytes())).collect();
        Self { paths: vec![0; scene.nodes().len()], ranks: Default::default(), given }
    }

    /// A new GUID if the node has none. Call it for every node, parents first.
    pub(super) fn generate(&mut self, scene: &Scene, id: NodeId) -> Option<String> {
        let node = &scene[id];
        if let Some(guid) = node.guid.as_ref().filter(|guid| !guid.is_empty()) {
            self.paths[id.index()] = hash(0, guid.as_bytes());
            return None;
        }
        let above = scene.parent(id).map_or(0, |parent| self.paths[parent.index()]);
        let path = hash(above, node.name.as_deref().unwrap_or_default().as_bytes());
        let rank = self.ranks.entry(path).or_default();
        loop {
            self.paths[id.index()] = hash(path, &rank.to_le_bytes());
            *rank += 1;
            // A part that was converted before may be here again with the GUID that it got then.
            let guid = spell(self.paths[id.index()]);
            if !self.given.contains(&hash(0, guid.as_bytes())) {
                return Some(guid);
            }
        }
    }
}
