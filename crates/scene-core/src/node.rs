//! The things in a scene's tree.

use crate::{GeometryId, Link, MaterialId, NodeId, Property, Text, Transform, Value};

/// An element, part or group. It needs no geometry.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Node {
    /// Its name, which need not be unique.
    pub name: Option<String>,
    /// From its own frame to its parent's.
    pub transform: Transform,
    /// What it draws, at every level of detail.
    pub meshes: Vec<Mesh>,
    /// An identifier that lasts from file to file.
    pub guid: Option<String>,
    /// What kind of thing it is, such as `IFCWALL`.
    pub category: Option<Text>,
    /// Its properties, in order.
    pub properties: Vec<Property>,
    /// Its number in the file that it came from, such as a Fragments local id or an IFC entity
    /// number. Applications store these, so a format that numbers its items keeps them.
    #[cfg_attr(feature = "serde", serde(default))]
    pub source_id: Option<u64>,
    /// The definitions that it has, such as its type and its property sets.
    #[cfg_attr(feature = "serde", serde(default))]
    pub links: Vec<Link>,
}

impl Node {
    /// A node with a name and nothing else.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::default() }
    }

    /// Sets the transform.
    #[must_use]
    pub fn with_transform(mut self, transform: Transform) -> Self {
        self.transform = transform;
        self
    }

    /// Adds a mesh.
    #[must_use]
    pub fn with_mesh(mut self, mesh: Mesh) -> Self {
        self.meshes.push(mesh);
        self
    }

    /// Sets the GUID.
    #[must_use]
    pub fn with_guid(mut self, guid: impl Into<String>) -> Self {
        self.guid = Some(guid.into());
        self
    }

    /// Sets the category.
    #[must_use]
    pub fn with_category(mut self, category: impl Into<Text>) -> Self {
        self.category = Some(category.into());
        self
    }

    /// Adds a property.
    #[must_use]
    pub fn with_property(mut self, property: Property) -> Self {
        self.properties.push(property);
        self
    }

    /// Adds a link to a definition.
    #[must_use]
    pub fn with_link(mut self, link: Link) -> Self {
        self.links.push(link);
        self
    }

    /// The value of the first property with this group and name.
    pub fn property(&self, group: &str, name: &str) -> Option<&Value> {
        let wanted = |property: &&Property| (&*property.group, &*property.name) == (group, name);
        self.properties.iter().find(wanted).map(|property| &property.value)
    }

    /// The meshes of its finest level of detail: those that are measured and drawn.
    pub fn drawn_meshes(&self) -> impl Iterator<Item = &Mesh> {
        Mesh::finest(&self.meshes)
    }

    /// What to call it in a message: its name, else its GUID, else its category.
    pub fn label(&self) -> &str {
        let labels = [self.name.as_deref(), self.guid.as_deref(), self.category.as_deref()];
        labels.into_iter().flatten().find(|label| !label.is_empty()).unwrap_or("(unnamed)")
    }
}

/// One use of a geometry by a node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Mesh {
    /// The shape.
    pub geometry: GeometryId,
    /// How it looks; without one, like [`Material::default`](crate::Material::default).
    pub material: Option<MaterialId>,
    /// From the geometry's frame to the node's, so that the parts of one element can share shapes.
    pub transform: Transform,
    /// The level of detail that it belongs to; 0 is the finest.
    pub level: u32,
}

impl Mesh {
    /// A use of `geometry` as it lies, at the finest level, with no material.
    pub fn new(geometry: GeometryId) -> Self {
        Self { geometry, material: None, transform: Transform::IDENTITY, level: 0 }
    }

    /// Sets the material.
    #[must_use]
    pub fn with_material(mut self, material: MaterialId) -> Self {
        self.material = Some(material);
        self
    }

    /// Sets the transform.
    #[must_use]
    pub fn with_transform(mut self, transform: Transform) -> Self {
        self.transform = transform;
        self
    }

    /// Sets the level of detail.
    #[must_use]
    pub fn with_level(mut self, level: u32) -> Self {
        self.level = level;
        self
    }

    /// Those of `meshes` that have the lowest level.
    pub fn finest(meshes: &[Mesh]) -> impl Iterator<Item = &Mesh> {
        let finest = meshes.iter().map(|mesh| mesh.level).min();
        meshes.iter().filter(move |mesh| Some(mesh.level) == finest)
    }
}

/// A named edge between two nodes, apart from the tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Relation {
    /// What it means, such as `FillsVoids`.
    pub name: Text,
    /// The node that has the relation.
    pub from: NodeId,
    /// The node that it points at.
    pub to: NodeId,
}

impl Relation {
    /// An edge from `from` to `to`.
    pub fn new(name: impl Into<Text>, from: NodeId, to: NodeId) -> Self {
        Self { name: name.into(), from, to }
    }
}
