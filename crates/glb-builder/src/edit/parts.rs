//! Adding and changing nodes, meshes and materials.

use super::Editor;
use crate::build::placed;
use crate::extensions::TextureRef;
use crate::schema;
use crate::tree::Tree;
use crate::{
    Array, Error, Geometry, GeometryId, Image, ImageId, Material, MaterialId, Mesh, MeshId, Node,
    NodeId, Result, SceneId, Texture, Transform,
};

impl<'doc> Editor<'doc> {
    /// Sets a node's transform.
    ///
    /// # Errors
    /// If it is not one that glTF allows, or the handle is from elsewhere.
    pub fn set_transform(&mut self, node: NodeId, transform: Transform) -> Result<()> {
        let parts = transform.parts().map_err(|problem| refused("the transform", problem))?;
        let mut encoded = Tree::of(&placed(&parts, schema::Node::default()))?;
        let node = self.element(node)?;
        for key in ["matrix", "translation", "rotation", "scale"] {
            node.put(key, encoded.child(key).cloned());
        }
        Ok(())
    }

    /// Sets or removes what a node draws. It loses its skin and its weights, and their animation.
    ///
    /// # Errors
    /// If a handle is from elsewhere.
    pub fn set_mesh(&mut self, node: NodeId, mesh: Option<MeshId>) -> Result<()> {
        mesh.map(|mesh| self.element(mesh).map(drop)).transpose()?;
        let index = mesh.map(|mesh| Tree::of(&mesh.0)).transpose()?;
        let element = self.element(node)?;
        element.put("mesh", index);
        forget_old_mesh(element);
        self.remeshed.insert(node.0);
        Ok(())
    }

    /// Gives a node a copy of its mesh, which can then be changed for that node alone. The vertex
    /// data stays shared.
    ///
    /// # Errors
    /// If the node has no mesh, or the handle is from elsewhere.
    pub fn unshare_mesh(&mut self, node: NodeId) -> Result<MeshId> {
        let mesh = self.element(node)?.child("mesh").and_then(|index| index.index());
        let mesh = mesh.ok_or_else(|| refused("a copy of the mesh", "the node has none"))?;
        let copy = self.tree.elements(Array::Meshes)[mesh].clone();
        self.tree.extend(Array::Meshes.path(), [copy]);
        let id = self.additions.copy_mesh(mesh);
        self.element(node)?.set("mesh", &id.0).map(|()| id)
    }

    /// Changes a material. Of its JSON, only the fields that differ are written anew.
    ///
    /// # Errors
    /// As for [`Builder::add_material`](crate::Builder::add_material), or if a geometry that has
    /// the material lacks what it now needs.
    pub fn set_material(&mut self, id: MaterialId, material: Material) -> Result<()> {
        self.element(id)?;
        let mut users = Vec::new();
        for (index, mesh) in self.tree.elements(Array::Meshes).iter_mut().enumerate() {
            let primitives = mesh.child("primitives").and_then(Tree::items).into_iter().flatten();
            for (number, primitive) in primitives.enumerate() {
                let is_user =
                    primitive.child("material").is_some_and(|at| at.index() == Some(id.0));
                users.extend(is_user.then_some((index, number)));
            }
        }
        let [old, new] = self.additions.replace_material(id, material, &users)?;
        merge(self.element(id)?, Tree::of(&old)?, Tree::of(&new)?);
        Ok(())
    }

    /// Gives one primitive of a mesh a material, or with `None` the viewer's default.
    ///
    /// # Errors
    /// If there is no such primitive, its geometry lacks what the material needs, or a handle is
    /// from elsewhere.
    pub fn assign_material(
        &mut self,
        mesh: MeshId,
        primitive: usize,
        material: Option<MaterialId>,
    ) -> Result<()> {
        let checked = self.additions.check_primitive(mesh, primitive, material);
        checked.map_err(|problem| refused("the material", &problem))?;
        let index = material.map(|material| Tree::of(&material.0)).transpose()?;
        if let Some(primitive) = self.element(mesh)?.at(&format!("primitives/{primitive}")) {
            primitive.put("material", index);
        }
        Ok(())
    }

    /// Adds a node at the top of a scene.
    ///
    /// # Errors
    /// As for [`Builder::add_root`](crate::Builder::add_root).
    pub fn add_root_to(&mut self, scene: SceneId, node: Node) -> Result<NodeId> {
        self.element(scene)?;
        let id = self.add_node(node)?;
        self.element(scene)?.extend("nodes", [Tree::of(&id.0)?]);
        Ok(id)
    }

    /// Adds a node as the last child of another.
    ///
    /// # Errors
    /// As for [`Builder::add_root`](crate::Builder::add_root).
    pub fn add_child(&mut self, parent: NodeId, node: Node) -> Result<NodeId> {
        self.element(parent)?;
        let id = self.add_node(node)?;
        self.element(parent)?.extend("children", [Tree::of(&id.0)?]);
        Ok(id)
    }

    /// Adds vertex data.
    ///
    /// # Errors
    /// As for [`Builder::add_geometry`](crate::Builder::add_geometry).
    pub fn add_geometry(&mut self, geometry: Geometry<'doc>) -> Result<GeometryId> {
        self.additions.add_geometry(geometry)
    }

    /// Adds a mesh of new geometries or the document's.
    ///
    /// # Errors
    /// As for [`Builder::add_mesh`](crate::Builder::add_mesh).
    pub fn add_mesh(&mut self, mesh: Mesh) -> Result<MeshId> {
        let id = self.additions.add_mesh(mesh)?;
        append(&mut self.tree, Array::Meshes, &std::mem::take(&mut self.additions.root.meshes))
            .map(|()| id)
    }

    /// Adds a material.
    ///
    /// # Errors
    /// As for [`Builder::add_material`](crate::Builder::add_material).
    pub fn add_material(&mut self, material: Material) -> Result<MaterialId> {
        let id = self.additions.add_material(material)?;
        append(
            &mut self.tree,
            Array::Materials,
            &std::mem::take(&mut self.additions.root.materials),
        )
        .map(|()| id)
    }

    /// Adds an image.
    ///
    /// # Errors
    /// As for [`Builder::add_image`](crate::Builder::add_image).
    pub fn add_image(&mut self, image: Image<'doc>) -> Result<ImageId> {
        let id = self.additions.add_image(image)?;
        append(&mut self.tree, Array::Images, &std::mem::take(&mut self.additions.root.images))
            .map(|()| id)
    }

    /// Adds a texture for the data of an extension.
    ///
    /// # Errors
    /// As for [`Builder::add_texture`](crate::Builder::add_texture).
    pub fn add_texture(&mut self, texture: Texture) -> Result<TextureRef> {
        self.additions.add_texture(texture)
    }

    fn add_node(&mut self, node: Node) -> Result<NodeId> {
        let index = self.tree.elements(Array::Nodes).len();
        let (id, encoded, children) = self.additions.encode_node(node, index)?;
        append(&mut self.tree, Array::Nodes, &[encoded])?;
        append(&mut self.tree, Array::Nodes, &children).map(|()| id)
    }
}

pub(super) fn append(
    tree: &mut Tree,
    array: Array,
    elements: &[impl serde::Serialize],
) -> Result<()> {
    let elements: Vec<Tree> = elements.iter().map(Tree::of).collect::<Result<_>>()?;
    tree.extend(array.path(), elements);
    Ok(())
}

/// Takes from a node what made sense only with the mesh that it had.
pub(super) fn forget_old_mesh(node: &mut Tree) {
    node.put("skin", None);
    node.put("weights", None);
    if node.child("mesh").is_none() {
        node.put_at(&["extensions", schema::INSTANCING], None);
        node.put_at(&["extensions", "EXT_instance_features"], None);
    }
}

/// Makes in `target` the changes that lead from `old` to `new`.
fn merge(target: &mut Tree, mut old: Tree, mut new: Tree) {
    let mut keys: Vec<String> = Vec::new();
    for side in [&mut old, &mut new] {
        keys.extend(side.members().into_iter().flatten().map(|(key, _)| key.clone()));
    }
    for key in keys {
        let (before, after) = (old.child(&key).cloned(), new.child(&key).cloned());
        if before.as_ref().map(Tree::text) == after.as_ref().map(Tree::text) {
            continue;
        }
        match (target.child(&key), before, after) {
            (Some(inner), Some(before), Some(after)) if key == "pbrMetallicRoughness" => {
                merge(inner, before, after);
            }
            (_, _, after) => target.put(&key, after),
        }
    }
}

fn refused(what: &str, problem: &str) -> Error {
    Error::Invalid { what: what.into(), problem: problem.into() }
}
