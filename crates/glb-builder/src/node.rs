//! Scenes, nodes and meshes.

use crate::{Attribute, Extensions, GeometryId, Json, MaterialId, MeshId, Transform};

/// A set of root nodes that are shown together.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// Its name.
    pub name: Option<String>,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The data of extensions.
    pub extensions: Extensions,
}

impl Scene {
    /// A scene with a name.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::default() }
    }
}

/// A place in the tree, which may draw a mesh.
///
/// ```
/// use glb_builder::{Builder, Node, Transform};
///
/// let mut gltf = Builder::new();
/// let site = Transform::from_translation([500_000.123, 0.0, -5_700_000.456]);
/// let site = gltf.add_root(Node::named("site").with_transform(site))?;
/// gltf.add_child(site, Node::named("building"))?;
/// # Ok::<(), glb_builder::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Its name.
    pub name: Option<String>,
    /// From its own frame to its parent's.
    pub transform: Transform,
    /// What it draws.
    pub mesh: Option<MeshId>,
    /// If there are any, the mesh is drawn once at each of these, within the node's frame.
    /// [`Options::gpu_instancing`](crate::Options::gpu_instancing) decides how they are written.
    pub instances: Vec<Transform>,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The data of extensions, apart from `EXT_mesh_gpu_instancing`.
    pub extensions: Extensions,
    /// The weights of its mesh's morph targets, in place of the mesh's own; one each, or none.
    pub weights: Vec<f32>,
    /// The application's own attributes, with values for each instance. A node that has any is
    /// written with `EXT_mesh_gpu_instancing`.
    pub instance_attributes: Vec<Attribute<'static>>,
    /// The data of extensions that describe the instances, such as `EXT_instance_features`. It is
    /// written on each child node that draws a batch, and so is read as that node's `extensions`.
    pub instance_extensions: Extensions,
}

impl Node {
    /// A node with a name and nothing else.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::default() }
    }

    /// Sets the transform.
    #[must_use]
    pub fn with_transform(self, transform: Transform) -> Self {
        Self { transform, ..self }
    }

    /// Sets the mesh.
    #[must_use]
    pub fn with_mesh(self, mesh: MeshId) -> Self {
        Self { mesh: Some(mesh), ..self }
    }

    /// Sets the places at which the mesh is drawn.
    #[must_use]
    pub fn with_instances(self, instances: impl IntoIterator<Item = Transform>) -> Self {
        Self { instances: instances.into_iter().collect(), ..self }
    }

    /// Sets the application's own data.
    #[must_use]
    pub fn with_extras(self, extras: Json) -> Self {
        Self { extras: Some(extras), ..self }
    }
}

/// Geometries with their materials, which any number of nodes can draw.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// Its name.
    pub name: Option<String>,
    /// What it draws; one or more.
    pub primitives: Vec<Primitive>,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The data of extensions.
    pub extensions: Extensions,
    /// The weights of its morph targets at rest; one each, or none for zeros.
    pub weights: Vec<f32>,
}

impl Mesh {
    /// A mesh that has no primitives yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a geometry with a material, or with `None` for the viewer's default.
    #[must_use]
    pub fn with_primitive(
        mut self,
        geometry: GeometryId,
        material: impl Into<Option<MaterialId>>,
    ) -> Self {
        self.primitives.push(Primitive::new(geometry, material));
        self
    }
}

/// One geometry in one material.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Primitive {
    /// The shape.
    pub geometry: GeometryId,
    /// How it looks.
    pub material: Option<MaterialId>,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The data of extensions.
    pub extensions: Extensions,
}

impl Primitive {
    /// A geometry with a material, or with `None` for the viewer's default.
    pub fn new(geometry: GeometryId, material: impl Into<Option<MaterialId>>) -> Self {
        Self { geometry, material: material.into(), extras: None, extensions: Extensions::new() }
    }
}
