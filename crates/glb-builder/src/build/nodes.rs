//! Adding nodes, and their instances.

use std::collections::BTreeMap;

use glam::{DQuat, DVec3};

use super::columns::Column;
use super::meshes::check_weights;
use super::node_list::Parent;
use super::{Builder, refused};
use crate::attribute::check_names;
use crate::schema::{self, Int};
use crate::transform::{NO_ROTATION, Parts};
use crate::{Attribute, Json, Node, NodeId, Result, SceneId, Transform};

/// How far apart the instances of one batch may be along an axis, in metres. Single precision then
/// places each to 0.06 mm.
const BATCH_SIZE: f64 = 2048.0;

impl Builder<'_> {
    /// Adds a node at the top of the default scene.
    ///
    /// # Errors
    /// If a transform is not one that glTF allows, the node has instances but no mesh, its weights
    /// or instance attributes have the wrong length, or a handle is from another builder.
    pub fn add_root(&mut self, node: Node) -> Result<NodeId> {
        self.add_root_to(self.default_scene(), node)
    }

    /// Adds a node at the top of a scene.
    ///
    /// # Errors
    /// As for [`Builder::add_root`].
    pub fn add_root_to(&mut self, scene: SceneId, node: Node) -> Result<NodeId> {
        self.admit(scene.1).map_err(|problem| refused("node", &node.name, problem))?;
        let id = self.add_node(node, Parent::Scene(scene.0 as u32))?;
        self.root.scenes[scene.0].nodes.push(Int(id.0));
        Ok(id)
    }

    /// Adds a node as the last child of another.
    ///
    /// # Errors
    /// As for [`Builder::add_root`].
    pub fn add_child(&mut self, parent: NodeId, node: Node) -> Result<NodeId> {
        self.admit(parent.1).map_err(|problem| refused("node", &node.name, problem))?;
        self.add_node(node, Parent::Node(parent.0 as u32))
    }

    /// A node, its parent, and so on up to a root.
    pub(super) fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&below| match self.nodes.parent(below) {
            Parent::Node(above) => Some(above as usize),
            Parent::Scene(_) => None,
        })
    }

    pub(super) fn scene_of(&self, node: usize) -> Option<Parent> {
        self.lineage(node).last().map(|root| self.nodes.parent(root))
    }

    fn add_node(&mut self, node: Node, parent: Parent) -> Result<NodeId> {
        let (id, encoded, children) = self.encode_node(node, self.nodes.len())?;
        self.nodes.push(encoded, parent)?;
        children
            .into_iter()
            .try_for_each(|child| self.nodes.push(child, Parent::Node(id.0 as u32)))?;
        Ok(id)
    }

    /// The node that will have `index`, and those that follow it to draw its instances.
    pub(crate) fn encode_node(
        &mut self,
        mut node: Node,
        index: usize,
    ) -> Result<(NodeId, schema::Node, Vec<schema::Node>)> {
        let is_batched = self.options.gpu_instancing
            || !(node.instance_attributes.is_empty() && node.instance_extensions.is_empty());
        let checked = self.check_node(&node, is_batched);
        let (parts, instances) = checked.map_err(|problem| refused("node", &node.name, problem))?;
        let mesh = node.mesh.map(|mesh| Int(mesh.0));
        let drawing =
            schema::Node { mesh, weights: std::mem::take(&mut node.weights), ..Default::default() };
        let mut children = Vec::new();
        if is_batched {
            for batch in batches(&instances) {
                let largest = batch.iter().map(|(_, parts)| parts.scale.abs().max_element());
                self.scalings
                    .instanced
                    .insert(index + 1 + children.len(), largest.fold(0.0, f64::max));
                children.push(self.encode_batch(&batch, &node, drawing.clone())?);
            }
        } else {
            children.extend(instances.iter().map(|parts| placed(parts, drawing.clone())));
        }
        self.declare_all(&node.extensions);
        let encoded = schema::Node {
            name: node.name,
            extras: node.extras,
            extensions: node.extensions,
            children: (index + 1..).take(children.len()).map(Int).collect(),
            ..placed(&parts, if instances.is_empty() { drawing } else { schema::Node::default() })
        };
        Ok((NodeId(index, self.issuer.issue()), encoded, children))
    }

    /// The node's own transform and those of its instances, or what is wrong.
    fn check_node(&self, node: &Node, is_batched: bool) -> Result<(Parts, Vec<Parts>), String> {
        node.mesh.map(|mesh| self.admit(mesh.1)).transpose()?;
        if node.mesh.is_none() && !node.instances.is_empty() {
            return Err("it has instances but no mesh".into());
        }
        check_weights(
            &node.weights,
            node.mesh.map_or(0, |mesh| self.meshes[mesh.0].morph_targets),
        )?;
        if node.instances.is_empty() && !node.instance_extensions.is_empty() {
            return Err("it has instance extensions but no instances".into());
        }
        if !node.instance_attributes.is_empty() {
            check_names(&node.instance_attributes, |_| false)?;
            node.instance_attributes.iter().try_for_each(|all| all.check(node.instances.len()))?;
        }
        let instances: Vec<Parts> =
            node.instances.iter().map(Transform::parts).collect::<Result<_, _>>()?;
        let fits =
            |parts: &Parts| parts.translation.abs().max(parts.scale.abs()).as_vec3().is_finite();
        if is_batched && !instances.iter().all(fits) {
            return Err("an instance does not fit in single precision".into());
        }
        Ok((node.transform.parts()?, instances))
    }

    /// A mirror along X is put on the batch's node, and taken out of each instance.
    fn encode_batch(
        &mut self,
        batch: &[(usize, Parts)],
        node: &Node,
        mut drawing: schema::Node,
    ) -> Result<schema::Node> {
        let side = if is_mirrored(&batch[0].1) { -1.0 } else { 1.0 };
        let mirror = DVec3::new(side, 1.0, 1.0);
        let middle =
            batch.iter().map(|(_, parts)| parts.translation).sum::<DVec3>() / batch.len() as f64;
        let mut translations: Vec<[f32; 3]> = Vec::with_capacity(batch.len());
        let mut rotations: Vec<[f32; 4]> = Vec::with_capacity(batch.len());
        let mut scales: Vec<[f32; 3]> = Vec::with_capacity(batch.len());
        for (_, Parts { translation, rotation, scale }) in batch {
            translations.push(((translation - middle) * mirror).as_vec3().into());
            rotations.push(
                [rotation.x, rotation.y * side, rotation.z * side, rotation.w]
                    .map(|part| part as f32),
            );
            scales.push((scale * mirror).as_vec3().into());
        }
        let mut columns = vec![
            ("TRANSLATION", Column::vectors(translations.into())),
            ("ROTATION", Column::vectors(rotations.into())),
            ("SCALE", Column::vectors(scales.into())),
        ];
        let further = node.instance_attributes.iter();
        columns.extend(further.map(|attribute| (&*attribute.name, share_of(attribute, batch))));
        let attributes =
            columns.into_iter().map(|(name, column)| (name.into(), self.numbers(column)));
        let instancing = schema::Instancing { attributes: attributes.collect() };

        self.require_extension(schema::INSTANCING);
        self.declare_all(&node.instance_extensions);
        drawing.extensions.clone_from(&node.instance_extensions);
        drawing.extensions.insert(schema::INSTANCING.into(), Json::new(&instancing)?);
        Ok(placed(
            &Parts { translation: middle, rotation: DQuat::IDENTITY, scale: mirror },
            drawing,
        ))
    }
}

fn is_mirrored(parts: &Parts) -> bool {
    parts.scale.element_product() < 0.0
}

/// The instances that can share a node, each with its position among all.
fn batches(instances: &[Parts]) -> impl Iterator<Item = Vec<(usize, Parts)>> + use<> {
    let corner =
        instances.iter().fold(DVec3::INFINITY, |least, parts| least.min(parts.translation));
    let mut batches: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (at, parts) in instances.iter().enumerate() {
        let cell = ((parts.translation - corner) / BATCH_SIZE).floor().to_array().map(f64::to_bits);
        batches.entry((is_mirrored(parts), cell)).or_default().push((at, *parts));
    }
    batches.into_values()
}

/// The values of an attribute that belong to the instances of one batch.
fn share_of(attribute: &Attribute<'_>, batch: &[(usize, Parts)]) -> Column<'static> {
    let width = attribute.width;
    let places = batch.iter().flat_map(|(at, _)| at * width..(at + 1) * width);
    match attribute.integers() {
        Some(integers) => Column::integers(&Vec::from_iter(places.map(|at| integers[at])), width),
        None => Column::floats::<f32>(places.map(|at| attribute.values[at]).collect(), width),
    }
}

/// `node` with this transform.
pub(crate) fn placed(parts: &Parts, node: schema::Node) -> schema::Node {
    // A scale that is 1 but for the rounding of a decomposed matrix is left out.
    let is_scaled = !parts.scale.abs_diff_eq(DVec3::ONE, 4.0 * f64::EPSILON);
    schema::Node {
        translation: Some(parts.translation.to_array()).filter(|shift| *shift != [0.0; 3]),
        rotation: Some(parts.rotation.to_array()).filter(|turn| *turn != NO_ROTATION),
        scale: is_scaled.then(|| parts.scale.to_array()),
        ..node
    }
}
