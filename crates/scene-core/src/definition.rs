//! What nodes share apart from shapes and looks: types, materials, classifications and sets.

use crate::{DefinitionId, Property, Scene, Text};

/// What a [`Definition`] defines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum DefinitionKind {
    /// A type of element, such as one make of door.
    Type,
    /// A building material, or a layer, profile or set of them. How it looks is a
    /// [`Material`](crate::Material).
    Material,
    /// A classification system, or a code in one.
    Classification,
    /// A set of properties or quantities.
    PropertySet,
    /// A member of such a set.
    Property,
    /// A unit, or a model's list of units.
    Unit,
    /// A group, system or zone.
    Group,
    /// Anything else that the source stores as an item.
    #[default]
    Other,
}

/// An item that is stored once, and that nodes and other definitions refer to.
///
/// [`Node::properties`](crate::Node::properties) lists the values that a node gets from its
/// definitions too, and is the truth where the two differ. So a program that only reads or edits
/// values can leave definitions alone.
///
/// ```
/// use scene_core::{Definition, DefinitionKind, Link, Node, Scene};
///
/// let mut scene = Scene::new();
/// let oak = scene.add_definition(Definition::new(DefinitionKind::Material).with_name("Oak"));
/// let door = scene.add_node(None, Node::named("Door").with_link(Link::new("HasAssociations", oak)));
/// assert_eq!(scene[scene[door].links[0].to].name.as_deref(), Some("Oak"));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Definition {
    /// What it defines.
    pub kind: DefinitionKind,
    /// Its name.
    pub name: Option<Text>,
    /// An identifier that lasts from file to file.
    pub guid: Option<String>,
    /// The source's name for its kind, such as `IFCWALLTYPE`.
    pub category: Option<Text>,
    /// Its number in the file that it came from; see [`Node::source_id`](crate::Node::source_id).
    pub source_id: Option<u64>,
    /// Its own values, in order.
    pub properties: Vec<Property>,
    /// The definitions that it refers to, in order.
    pub links: Vec<Link>,
}

impl Definition {
    /// A definition of this kind, with nothing in it.
    pub fn new(kind: DefinitionKind) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Sets the name.
    #[must_use]
    pub fn with_name(self, name: impl Into<Text>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets the category.
    #[must_use]
    pub fn with_category(self, category: impl Into<Text>) -> Self {
        Self { category: Some(category.into()), ..self }
    }

    /// Adds a property.
    #[must_use]
    pub fn with_property(mut self, property: Property) -> Self {
        self.properties.push(property);
        self
    }

    /// Adds a link.
    #[must_use]
    pub fn with_link(mut self, link: Link) -> Self {
        self.links.push(link);
        self
    }
}

/// A named reference to a [`Definition`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Link {
    /// What it means, such as `IsDefinedBy`.
    pub name: Text,
    /// The definition.
    pub to: DefinitionId,
}

impl Link {
    /// A reference to `to`.
    pub fn new(name: impl Into<Text>, to: DefinitionId) -> Self {
        Self { name: name.into(), to }
    }
}

impl Scene {
    /// Removes the definitions that no link of the scene or of a node leads to, however
    /// indirectly. The rest keep their order, and their ids change.
    pub fn remove_unused_definitions(&mut self) {
        let mut is_used = vec![false; self.definitions.len()];
        let starts = self.nodes.iter().flat_map(|node| &node.links).chain(&self.links);
        let mut pending: Vec<usize> = starts.map(|link| link.to.index()).collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_used[index], true) {
                pending.extend(self.definitions[index].links.iter().map(|link| link.to.index()));
            }
        }
        let mut new_indices = Vec::with_capacity(is_used.len());
        let mut kept = 0;
        self.definitions.retain(|_| {
            let stays = is_used[new_indices.len()];
            new_indices.push(kept);
            kept += usize::from(stays);
            stays
        });
        self.renumber_links(|old| new_indices[old]);
    }

    pub(crate) fn renumber_links(&mut self, new_index: impl Fn(usize) -> usize) {
        let of_nodes = self.nodes.distinct_mut().flat_map(|node| &mut node.links);
        let of_definitions = self.definitions.iter_mut().flat_map(|item| &mut item.links);
        for link in of_nodes.chain(of_definitions).chain(&mut self.links) {
            link.to = DefinitionId::new(new_index(link.to.index()));
        }
    }
}
