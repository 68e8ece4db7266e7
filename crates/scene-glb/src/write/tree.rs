//! The nodes of a file, with a child for each further part.

use foldhash::{HashMap, HashSet};
use glb_builder::{self as gltf, Builder, Json};
use scene_core::{Allowed, Layout, Mesh, NodeId, Relation, Scene, Transform, parallel};

use super::to_gltf;
use crate::Result;
use crate::extras::{CoarserMesh, Extras, Structure};

/// How many nodes get their `extras` side by side before they are added.
const BATCH: usize = 2048;

/// A glTF mesh within a node.
pub(super) struct Part {
    pub(super) mesh: gltf::MeshId,
    pub(super) transform: Transform,
    level: u32,
}

/// What one node draws.
pub(super) struct Plan {
    pub(super) node: NodeId,
    pub(super) finest: Vec<Part>,
    pub(super) coarser: Vec<Part>,
}

impl Plan {
    /// Neighbouring meshes that lie alike become one glTF mesh, which `add` makes unless it is empty.
    pub(super) fn new(
        node: NodeId,
        layout: &Layout<'_>,
        mut add: impl FnMut(&[Mesh]) -> Result<Option<gltf::MeshId>>,
    ) -> Result<Self> {
        let all = layout.meshes(node);
        let finest = all.iter().map(|mesh| mesh.level).min();
        let mut plan = Self { node, finest: Vec::new(), coarser: Vec::new() };
        for group in all.chunk_by(|a, b| (a.level, a.transform) == (b.level, b.transform)) {
            let Mesh { level, transform, .. } = group[0];
            let parts = if Some(level) == finest { &mut plan.finest } else { &mut plan.coarser };
            parts.extend(add(group)?.map(|mesh| Part { mesh, transform, level }));
        }
        Ok(plan)
    }
}

pub(super) struct Tree<'a> {
    scene: &'a Scene,
    layout: &'a Layout<'a>,
    relations: HashMap<NodeId, Vec<&'a Relation>>,
    targets: HashSet<NodeId>,
    part_extras: Option<Json>,
    added: Vec<gltf::NodeId>,
    pub(super) has_extras: bool,
}

impl<'a> Tree<'a> {
    pub(super) fn new(scene: &'a Scene, layout: &'a Layout<'a>) -> Result<Self> {
        let mut relations: HashMap<NodeId, Vec<_>> = HashMap::default();
        for relation in &scene.relations {
            relations.entry(relation.from).or_default().push(relation);
        }
        let structure = Structure { part: true, ..Structure::default() };
        Ok(Self {
            scene,
            layout,
            relations,
            targets: scene.relations.iter().map(|relation| relation.to).collect(),
            part_extras: Extras { structure, ..Extras::default() }.to_json()?,
            added: Vec::with_capacity(scene.nodes().len()),
            has_extras: false,
        })
    }

    /// Adds the next nodes of the scene.
    pub(super) fn add(&mut self, plans: &[Plan], builder: &mut Builder<'_>) -> Result<()> {
        let (mut added, mut has_extras) = (std::mem::take(&mut self.added), self.has_extras);
        parallel::stream(
            plans,
            BATCH,
            |plan| self.nodes(plan),
            |plan, nodes| -> Result<()> {
                let (node, parts) = nodes?;
                has_extras |= node.extras.is_some();
                let written = match self.scene.parent(plan.node) {
                    Some(parent) => builder.add_child(added[parent.index()], node)?,
                    None => builder.add_root(node)?,
                };
                added.push(written);
                Ok(parts
                    .into_iter()
                    .try_for_each(|part| builder.add_child(written, part).map(drop))?)
            },
        )?;
        (self.added, self.has_extras) = (added, has_extras);
        Ok(())
    }

    /// A node, and the children that draw its further parts.
    fn nodes(&self, plan: &Plan) -> Result<(gltf::Node, Vec<gltf::Node>)> {
        let mut transform = self.layout.transform(plan.node);
        let mut own = plan.finest.iter().position(|part| part.transform.is_identity());
        // A leaf with one part needs no child for it, if the two transforms make one without shear.
        if let ([only], [], []) =
            (&plan.finest[..], self.scene.children(plan.node), &plan.coarser[..])
        {
            let joined = transform * only.transform;
            if joined.split(Allowed::AnyScale).remainder.is_none() {
                (transform, own) = (joined, Some(0));
            }
        }
        let mut node = gltf::Node::default().with_transform(to_gltf(&transform));
        (node.name, node.extras) = (self.scene[plan.node].name.clone(), self.extras(plan)?);
        node.mesh = own.map(|at| plan.finest[at].mesh);
        let child = |(_, part): (usize, &Part)| {
            let mut child = gltf::Node::default().with_transform(to_gltf(&part.transform));
            (child.mesh, child.extras) = (Some(part.mesh), self.part_extras.clone());
            child
        };
        let others = plan.finest.iter().enumerate().filter(|&(at, _)| Some(at) != own);
        Ok((node, others.map(child).collect()))
    }

    fn extras(&self, plan: &Plan) -> gltf::Result<Option<Json>> {
        let node = &self.scene[plan.node];
        let outgoing = self.relations.get(&plan.node).into_iter().flatten();
        let coarser = |part: &Part| CoarserMesh {
            level: part.level,
            mesh: part.mesh.index(),
            matrix: part.transform.to_matrix(),
        };
        let structure = Structure {
            id: self.targets.contains(&plan.node).then_some(plan.node.index() as u64),
            relations: outgoing
                .map(|relation| (relation.name.to_string(), relation.to.index() as u64))
                .collect(),
            level: plan.finest.first().map(|part| part.level).filter(|&level| level > 0),
            coarser: plan.coarser.iter().map(coarser).collect(),
            ..Structure::default()
        };
        let (guid, category) = (node.guid.as_deref(), node.category.as_deref());
        Extras { guid, category, properties: &node.properties, georeference: None, structure }
            .to_json()
    }
}
