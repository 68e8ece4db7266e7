//! A distinct GUID for every node, for the formats that need one.

use foldhash::{HashMap, HashSet};

use super::guid::{encode, hash};
use crate::{DefinitionId, Limits, NodeId, Result, Scene};

/// The GUID under which a node or definition is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Identity<'scene> {
    /// The one that it has.
    Given(&'scene str),
    /// A new one, as it has none.
    Generated(String),
    /// A new one, as something before it has the same.
    Replaced(String),
}

impl Identity<'_> {
    /// The property in which a writer keeps a GUID that was replaced.
    pub const ORIGINAL: &'static str = "OriginalGuid";

    /// The GUID to write.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Given(guid) => guid,
            Self::Generated(guid) | Self::Replaced(guid) => guid,
        }
    }
}

/// Hands out GUIDs that are distinct, and the same in every run.
///
/// A generated GUID comes from the model, the names on the way down to the node, and its rank
/// among siblings of the same name.
#[derive(Debug)]
pub struct Identities<'scene> {
    scene: &'scene Scene,
    /// What tells this model from others. It is worked out when first needed.
    model: Option<u128>,
    /// For each node that has been visited, the hash of its path.
    paths: Vec<u128>,
    /// How often each path has occurred.
    ranks: HashMap<u128, u64>,
    /// Each GUID of the scene, and whether it has been handed out.
    given: HashMap<&'scene str, bool>,
}

impl<'scene> Identities<'scene> {
    /// `model` names the model, so that its revisions get the same GUIDs. Without it the scene's
    /// content stands in, and any change gives new ones.
    pub fn new(scene: &'scene Scene, model: Option<&str>) -> Self {
        let of_nodes = scene.nodes().filter_map(|(_, node)| node.guid.as_deref());
        let of_definitions = scene.definitions().filter_map(|(_, item)| item.guid.as_deref());
        Self {
            scene,
            model: model.map(|name| hash(0, name.as_bytes())),
            paths: vec![0; scene.nodes().len()],
            ranks: HashMap::default(),
            given: of_nodes.chain(of_definitions).map(|guid| (guid, false)).collect(),
        }
    }

    /// As [`new`](Self::new). If a node lacks a GUID, it also works out now what generating one needs,
    /// which takes time by the size of the scene. So it can run beside [`Scene::check`].
    ///
    /// # Errors
    /// If the names and properties pass a limit.
    pub fn prepared(scene: &'scene Scene, model: Option<&str>, limits: &Limits) -> Result<Self> {
        scene.check_data_size(limits)?;
        let mut identities = Self::new(scene, model);
        if scene.nodes().any(|(_, node)| node.guid.is_none()) {
            identities.model();
        }
        Ok(identities)
    }

    fn model(&mut self) -> u128 {
        *self.model.get_or_insert_with(|| fingerprint(self.scene))
    }

    /// A node's GUID. Ask once for each node, parents first.
    pub fn node(&mut self, id: NodeId) -> Identity<'scene> {
        let node = &self.scene[id];
        let given = node.guid.as_deref().filter(|guid| !guid.is_empty());
        if let Some(guid) = given.filter(|guid| self.take(guid)) {
            self.paths[id.index()] = hash(0, guid.as_bytes());
            return Identity::Given(guid);
        }
        let above = self.scene.parent(id).map_or(0, |parent| self.paths[parent.index()]);
        let label = given.or(node.name.as_deref()).unwrap_or_default();
        let (number, guid) = self.next(hash(above, label.as_bytes()));
        self.paths[id.index()] = number;
        if given.is_some() { Identity::Replaced(guid) } else { Identity::Generated(guid) }
    }

    /// A definition's GUID, if it has one. Ask once for each.
    pub fn definition(&mut self, id: DefinitionId) -> Option<Identity<'scene>> {
        let guid = self.scene[id].guid.as_deref().filter(|guid| !guid.is_empty())?;
        let is_first = self.take(guid);
        Some(if is_first { Identity::Given(guid) } else { Identity::Replaced(self.generate(guid)) })
    }

    /// A new GUID for something that a writer makes up. Each call with one `label` gives another.
    pub fn generate(&mut self, label: &str) -> String {
        self.next(hash(1, label.as_bytes())).1
    }

    fn take(&mut self, guid: &'scene str) -> bool {
        self.given.insert(guid, true) != Some(true)
    }

    fn next(&mut self, path: u128) -> (u128, String) {
        let model = self.model();
        let rank = self.ranks.entry(path).or_default();
        loop {
            let number = hash(path ^ model, &rank.to_le_bytes());
            *rank += 1;
            // A part that was converted before may be here again with the GUID that it got then.
            let guid = encode(number);
            if !self.given.contains_key(guid.as_str()) {
                return (number, guid);
            }
        }
    }
}

/// A hash of a scene's title, place, tree, shapes, colours and properties.
fn fingerprint(scene: &Scene) -> u128 {
    let mut print = Fingerprint::default();
    print.text(scene.name.as_deref());
    print.numbers(scene.georeference.origin);
    let mut used = HashSet::default();
    for (id, node) in scene.nodes() {
        print.word(scene.parent(id).map_or(u64::MAX, |parent| parent.index() as u64));
        for text in [node.name.as_deref(), node.guid.as_deref(), node.category.as_deref()] {
            print.text(text);
        }
        print.numbers(node.transform.to_matrix());
        for property in &node.properties {
            print.text(Some(&property.name));
            print.text(property.value.as_str());
            print.numbers(property.value.as_f64());
        }
        for mesh in &node.meshes {
            print.word(mesh.geometry.index() as u64);
            print.numbers(mesh.transform.to_matrix());
            let material = mesh.material.and_then(|id| scene.material(id).ok());
            print.numbers(material.iter().flat_map(|material| material.base_color.map(f64::from)));
            if used.insert(mesh.geometry)
                && let Ok(geometry) = scene.geometry(mesh.geometry)
            {
                // By corner, so that it is all one whether normals have divided the vertices.
                let corner = |&index: &u32| geometry.positions.get(index as usize);
                geometry.indices.iter().filter_map(corner).for_each(|&point| print.point(point));
            }
        }
    }
    hash(0, &print.0.to_le_bytes())
}

/// A hash that takes a word at a step, and that no release of a dependency can change.
#[derive(Default)]
struct Fingerprint(u64);

impl Fingerprint {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

    fn word(&mut self, word: u64) {
        let product =
            u128::from(self.0 ^ word ^ Self::GOLDEN_RATIO) * u128::from(Self::GOLDEN_RATIO);
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    fn point(&mut self, point: [f32; 3]) {
        let [x, y, z] = point.map(|part| u64::from(part.to_bits()));
        self.word((x << 32 | y) ^ z.wrapping_mul(Self::GOLDEN_RATIO));
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = f64>) {
        numbers.into_iter().for_each(|number| self.word(number.to_bits()));
    }

    fn text(&mut self, text: Option<&str>) {
        let (words, rest) = text.unwrap_or_default().as_bytes().as_chunks();
        words.iter().for_each(|&word| self.word(u64::from_le_bytes(word)));
        self.word(rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte)));
    }
}
