//! Changes that are worked out on a scene, and that a format can then make in its own file.

use crate::{Node, NodeId, Property, Scene, Text, Value};

/// What a [`PropertyEdit`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum EditKind {
    /// The node's first property of that group and name gets the value, unit and source type.
    /// If it has none, the property is added.
    Set,
    /// The node loses every property of that group and name.
    Remove,
}

/// A change to one property of one node. Other nodes stay as they are, even if the file shares
/// the property with them.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct PropertyEdit {
    /// The node.
    pub node: NodeId,
    /// What is done.
    pub kind: EditKind,
    /// The property as it should be. For a removal, only its group and name count.
    pub property: Property,
}

impl PropertyEdit {
    /// Gives `node` the property.
    pub fn set(node: NodeId, property: Property) -> Self {
        Self { node, kind: EditKind::Set, property }
    }

    /// Takes a property from `node`.
    pub fn remove(node: NodeId, group: impl Into<Text>, name: impl Into<Text>) -> Self {
        Self { node, kind: EditKind::Remove, property: Property::new(group, name, Value::Null) }
    }

    /// Makes the change in the node's list of properties. A new one goes at the end of its group.
    pub fn apply(&self, properties: &mut Vec<Property>) {
        let Property { group, name, .. } = &self.property;
        let is_target = |property: &Property| property.group == *group && property.name == *name;
        match (self.kind, properties.iter().position(is_target)) {
            (EditKind::Remove, _) => properties.retain(|property| !is_target(property)),
            (EditKind::Set, Some(at)) => properties[at] = self.property.clone(),
            (EditKind::Set, None) => {
                let last = properties.iter().rposition(|property| property.group == *group);
                properties
                    .insert(last.map_or(properties.len(), |at| at + 1), self.property.clone());
            }
        }
    }
}

/// The nodes of one scene that a part of it takes, and the ancestors that hold those in place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picks {
    taken: Vec<bool>,
    needed: Vec<bool>,
}

impl Picks {
    /// Takes the nodes for which `take` is true. It is asked of parents before their children.
    pub fn new(scene: &Scene, mut take: impl FnMut(NodeId, &Node) -> bool) -> Self {
        let taken: Vec<bool> = scene.nodes().map(|(id, node)| take(id, node)).collect();
        let mut needed = taken.clone();
        for (id, _) in scene.nodes().rev() {
            if let Some(parent) = scene.parent(id).filter(|_| needed[id.index()]) {
                needed[parent.index()] = true;
            }
        }
        Self { taken, needed }
    }

    /// Whether the node is taken, with its own shapes. Each of its children has its own answer.
    pub fn is_taken(&self, node: NodeId) -> bool {
        self.taken.get(node.index()) == Some(&true)
    }

    /// Whether the node is taken, or stays without its shapes as an ancestor of one that is.
    pub fn is_needed(&self, node: NodeId) -> bool {
        self.needed.get(node.index()) == Some(&true)
    }

    /// The nodes that are taken, parents first.
    pub fn taken(&self) -> impl Iterator<Item = NodeId> {
        (0..self.taken.len()).map(NodeId::new).filter(|&node| self.is_taken(node))
    }

    /// How many nodes the scene has, to tell picks of another scene by.
    pub fn node_count(&self) -> usize {
        self.taken.len()
    }
}
