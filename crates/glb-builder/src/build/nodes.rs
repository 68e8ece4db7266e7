//! Adding nodes, and their instances.

use glam::{DQuat, DVec3};

use super::{Builder, FOREIGN_HANDLE, refused};
use crate::schema::{self, Int};
use crate::transform::{NO_ROTATION, Parts};
use crate::{Json, Node, NodeId, Result, SceneId, Transform};

impl Builder<'_> {
    /// Adds a node at the top of the default scene.
    ///
    /// # Errors
    /// If a transform is not one that glTF allows, the node has instances but no mesh, or a handle
    /// is from another builder.
    pub fn add_root(&mut self, node: Node) -> Result<NodeId> {
        self.add_root_to(self.default_scene(), node)
    }

    /// Adds a node at the top of a scene.
    ///
    /// # Errors
    /// As for [`Builder::add_root`].
    pub fn add_root_to(&mut self, scene: SceneId, node: Node) -> Result<NodeId> {
        let id = self.add_node(node, scene.0 < self.root.scenes.len())?;
        self.root.scenes[scene.0].nodes.push(Int(id.0));
        Ok(id)
    }

    /// Adds a node as the last child of another.
    ///
    /// # Errors
    /// As for [`Builder::add_root`].
    pub fn add_child(&mut self, parent: NodeId, node: Node) -> Result<NodeId> {
        let id = self.add_node(node, parent.0 < self.root.nodes.len())?;
        self.root.nodes[parent.0].children.push(Int(id.0));
        Ok(id)
    }

    fn add_node(&mut self, node: Node, owner_exists: bool) -> Result<NodeId> {
        let Node { name, transform, mesh, instances, extras, extensions } = node;
        let refuse = |problem| refused("node", &name, problem);
        if !owner_exists || mesh.is_some_and(|mesh| mesh.0 >= self.root.meshes.len()) {
            return Err(refuse(FOREIGN_HANDLE));
        }
        if mesh.is_none() && !instances.is_empty() {
            return Err(refuse("it has instances but no mesh"));
        }
        let own = transform.parts().map_err(refuse)?;
        let instances: Vec<Parts> =
            instances.iter().map(Transform::parts).collect::<Result<_, _>>().map_err(refuse)?;
        let fits =
            |parts: &Parts| parts.translation.abs().max(parts.scale.abs()).max_element() < 1e38;
        if self.options.gpu_instancing && !instances.iter().all(fits) {
            return Err(refuse("an instance does not fit in single precision"));
        }

        let mesh = mesh.map(|mesh| Int(mesh.0));
        let drawn = mesh.filter(|_| instances.is_empty());
        let children = if self.options.gpu_instancing {
            self.batches(instances, mesh)?
        } else {
            instances.iter().map(|parts| placed(parts, mesh)).collect()
        };
        self.declare_all(&extensions);
        let id = self.root.nodes.len();
        let child_ids = (id + 1..).take(children.len()).map(Int).collect();
        self.root.nodes.push(schema::Node {
            name,
            extras,
            extensions,
            children: child_ids,
            ..placed(&own, drawn)
        });
        self.root.nodes.extend(children);
        Ok(NodeId(id))
    }

    /// One node for the plain instances, and one for the mirrored ones.
    fn batches(&mut self, instances: Vec<Parts>, mesh: Option<Int>) -> Result<Vec<schema::Node>> {
        let (mirrored, plain) =
            instances.into_iter().partition(|own| own.scale.element_product() < 0.0);
        let batches: [(Vec<Parts>, f64); 2] = [(plain, 1.0), (mirrored, -1.0)];
        let filled = batches.into_iter().filter(|(batch, _)| !batch.is_empty());
        filled.map(|(batch, side)| self.batch(&batch, side, mesh)).collect()
    }

    /// `side` is −1 to put a mirror along X on the node, and take it out of each instance.
    fn batch(&mut self, instances: &[Parts], side: f64, mesh: Option<Int>) -> Result<schema::Node> {
        let mirror = DVec3::new(side, 1.0, 1.0);
        let middle =
            instances.iter().map(|own| own.translation).sum::<DVec3>() / instances.len() as f64;
        let (mut translations, mut rotations, mut scales) = (Vec::new(), Vec::new(), Vec::new());
        for Parts { translation, rotation, scale } in instances {
            translations.extend(((translation - middle) * mirror).as_vec3().to_array());
            rotations.extend(
                [rotation.x, rotation.y * side, rotation.z * side, rotation.w]
                    .map(|part| part as f32),
            );
            scales.extend((scale * mirror).as_vec3().to_array());
        }
        let mut instancing = schema::Instancing::default();
        for (name, width, values) in
            [("TRANSLATION", 3, translations), ("ROTATION", 4, rotations), ("SCALE", 3, scales)]
        {
            instancing.attributes.insert(name.into(), Int(self.add_accessor(width, values)?));
        }
        self.require_extension(schema::INSTANCING);
        let mut node =
            placed(&Parts { translation: middle, rotation: DQuat::IDENTITY, scale: mirror }, mesh);
        node.extensions.insert(schema::INSTANCING.into(), Json::new(&instancing)?);
        Ok(node)
    }
}

fn placed(parts: &Parts, mesh: Option<Int>) -> schema::Node {
    // A scale that is 1 but for the rounding of a decomposed matrix is left out.
    let is_scaled = !parts.scale.abs_diff_eq(DVec3::ONE, 4.0 * f64::EPSILON);
    schema::Node {
        mesh,
        translation: Some(parts.translation.to_array()).filter(|own| *own != [0.0; 3]),
        rotation: Some(parts.rotation.to_array()).filter(|own| *own != NO_ROTATION),
        scale: is_scaled.then(|| parts.scale.to_array()),
        ..Default::default()
    }
}
