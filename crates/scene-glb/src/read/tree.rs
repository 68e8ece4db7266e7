//! The nodes of a file, with all but their meshes.

use foldhash::HashMap;
use glb_builder::extensions::{CesiumRtc, Extension};
use glb_builder::{self as gltf, Document};
use scene_core::{
    Budget, Context, Node, NodeId, Property, Relation, Report, Scene, Text, Transform, Value,
    parallel,
};

use super::{COPYRIGHT, MESH_NAME, from_gltf, identity, is_copyright};
use crate::extras::{self, VERSION};
use crate::{GENERATOR, Result, codes};

/// Nodes whose `extras` one thread reads at a go, and that share their text.
const CHUNK: usize = 512;
const CHUNKS_A_BATCH: usize = 8;

/// A glTF mesh that a node of the scene draws.
pub(crate) struct Use {
    pub(crate) node: NodeId,
    /// The glTF node that draws it: the node's own, or one of its parts.
    pub(crate) source: gltf::NodeId,
    pub(super) mesh: gltf::MeshId,
    pub(super) transform: Transform,
    pub(super) level: u32,
    /// Its position among the instances of the glTF node.
    pub(super) instance: usize,
}

/// The scene while its nodes are being added.
pub(crate) struct Tree<'file> {
    pub(super) document: &'file Document<'file>,
    pub(crate) scene: Scene,
    /// For each node of the scene, the glTF node that it stands for.
    pub(crate) sources: Vec<gltf::NodeId>,
    pub(crate) uses: Vec<Use>,
    /// Whether Sceneport wrote the file, so that what it leaves unsaid is to stay so.
    pub(super) is_ours: bool,
    /// For each geometry, the first mesh that has it, and so names it.
    pub(super) namers: HashMap<gltf::GeometryId, gltf::MeshId>,
    pub(super) budget: Budget,
    extras: extras::Reader,
    mesh_ids: Vec<gltf::MeshId>,
    mesh_properties: HashMap<gltf::MeshId, Vec<Property>>,
    ids: HashMap<u64, NodeId>,
    relations: Vec<(NodeId, String, u64)>,
}

impl<'file> Tree<'file> {
    pub(crate) fn grow(document: &'file Document<'file>, context: &mut Context) -> Result<Self> {
        let mut namers = HashMap::default();
        for (id, mesh) in document.meshes() {
            for primitive in &mesh.primitives {
                namers.entry(primitive.geometry).or_insert(id);
            }
        }
        let mut tree = Self {
            document,
            scene: Scene::new(),
            sources: Vec::new(),
            uses: Vec::new(),
            is_ours: document.generator().is_some_and(|name| name.starts_with(GENERATOR)),
            namers,
            budget: Budget::new(&context.limits),
            extras: extras::Reader::new(&context.limits),
            mesh_ids: document.meshes().map(|(id, _)| id).collect(),
            mesh_properties: HashMap::default(),
            ids: HashMap::default(),
            relations: Vec::new(),
        };
        tree.describe(&mut context.report)?;
        let order = tree.order();
        let chunks = Vec::from_iter(order.chunks(CHUNK));
        let read_extras = |chunk: &&[(gltf::NodeId, usize)]| {
            let mut reader = extras::Reader::new(&context.limits);
            let found = chunk.iter().map(|&(id, _)| reader.node(document[id].extras.as_ref()));
            found.collect::<scene_core::Result<Vec<_>>>().map(|found| (found, reader))
        };
        let (mut path, mut done) = (Vec::new(), 0);
        parallel::stream(&chunks, CHUNKS_A_BATCH, read_extras, |chunk, read| -> Result<()> {
            context.monitor.step("reading glTF", done, order.len() as u64)?;
            done += chunk.len() as u64;
            let (found, reader) = read?;
            tree.extras.absorb(reader)?;
            for (&(id, depth), found) in chunk.iter().zip(found) {
                path.truncate(depth);
                path.push(tree.add(id, found, path.last().copied().flatten())?);
            }
            Ok(())
        })?;
        tree.report_left_out(order.len(), &mut context.report);
        tree.link(&mut context.report);
        Ok(tree)
    }

    /// The properties that a node has from its mesh, after those of its own `extras`.
    pub(crate) fn properties_of_mesh(&mut self, mesh: Option<gltf::MeshId>) -> Result<&[Property]> {
        let Some(id) = mesh else { return Ok(&[]) };
        let mesh = &self.document[id];
        if (mesh.extras.is_some() || mesh.name.is_some()) && !self.mesh_properties.contains_key(&id)
        {
            let mut properties = self.extras.foreign(mesh.extras.as_ref())?;
            let namer =
                mesh.primitives.first().map(|first| &self.document[self.namers[&first.geometry]]);
            let is_other = |name: &&str| {
                !self.is_ours && namer.is_some_and(|namer| namer.name.as_deref() != Some(name))
            };
            let name = mesh.name.as_deref().filter(is_other);
            properties.extend(name.map(|name| Property::new(MESH_NAME.0, MESH_NAME.1, name)));
            self.mesh_properties.insert(id, properties);
        }
        let properties = self.mesh_properties.get(&id).map_or(&[][..], Vec::as_slice);
        // Their texts are shared, so only the lists among them grow with each use.
        let values: usize = properties.iter().map(|property| count_values(&property.value)).sum();
        self.budget.spend_items(values as u64, "the number of properties")?;
        Ok(properties)
    }

    /// Reads what the file says of itself.
    fn describe(&mut self, report: &mut Report) -> Result<()> {
        let (document, scene) = (self.document, &mut self.scene);
        let shown = document.default_scene().map(|id| &document[id]);
        let found = self.extras.scene(shown.and_then(|shown| shown.extras.as_ref()))?;
        self.is_ours |= found.structure.version.is_some();
        if found.structure.version.is_some_and(|version| version > VERSION) {
            report.record(codes::LATER_LAYOUT, "");
        }
        scene.name = shown.and_then(|shown| shown.name.clone());
        (scene.properties, scene.georeference) =
            (found.properties, found.georeference.unwrap_or_default());
        scene.properties.extend(self.extras.foreign(document.extras())?);
        scene.properties.extend(self.extras.foreign(document.asset_extras())?);
        let notice = document.copyright().filter(|_| !scene.properties.iter().any(is_copyright));
        scene
            .properties
            .extend(notice.map(|notice| Property::new(COPYRIGHT.0, COPYRIGHT.1, notice)));
        match CesiumRtc::read(document.extensions()) {
            // Cesium turns the model to have Z up before it adds the centre.
            Ok(Some(relative)) => {
                scene.georeference.origin = Transform::Z_UP_TO_Y_UP.apply(relative.center);
            }
            Ok(None) => {}
            Err(_) => report.record(codes::EXTENSION, CesiumRtc::NAME),
        }
        Ok(())
    }

    /// The nodes that are shown, each with its depth and just before its descendants.
    fn order(&self) -> Vec<(gltf::NodeId, usize)> {
        let mut pending: Vec<_> = self.roots().into_iter().rev().map(|root| (root, 0)).collect();
        let mut order = Vec::with_capacity(self.document.nodes().len());
        while let Some((id, depth)) = pending.pop() {
            order.push((id, depth));
            pending
                .extend(self.document.children(id).iter().rev().map(|&child| (child, depth + 1)));
        }
        order
    }

    fn roots(&self) -> Vec<gltf::NodeId> {
        let document = self.document;
        if let Some(scene) = document.default_scene() {
            return document.roots(scene).to_vec();
        }
        let mut is_child = vec![false; document.nodes().len()];
        for child in document.nodes().flat_map(|(id, _)| document.children(id)) {
            is_child[child.index()] = true;
        }
        document.nodes().map(|(id, _)| id).filter(|id| !is_child[id.index()]).collect()
    }

    /// Adds a node with its level of detail, unless it is only a part of its parent.
    fn add(
        &mut self,
        id: gltf::NodeId,
        found: extras::Found,
        parent: Option<(NodeId, u32)>,
    ) -> Result<Option<(NodeId, u32)>> {
        let source = &self.document[id];
        let transform = from_gltf(&source.transform);
        let is_part = found.structure.part
            && found.properties.is_empty()
            && self.document.children(id).is_empty();
        if let Some((owner, level)) = parent.filter(|_| is_part) {
            self.place(id, owner, transform, level);
            return Ok(None);
        }
        self.budget.spend_items(found.properties.len() as u64, "the number of properties")?;
        let mut node = Node::default().with_transform(transform);
        (node.name, node.guid, node.category) = (source.name.clone(), found.guid, found.category);
        node.properties = found.properties;
        node.properties.extend_from_slice(self.properties_of_mesh(source.mesh)?);
        if !self.is_ours {
            self.complete(&mut node, source.mesh)?;
        }
        let node = self.scene.add_node(parent.map(|(parent, _)| parent), node);
        self.sources.push(id);

        let extras::Structure { id: number, relations, level, coarser, .. } = found.structure;
        self.ids.extend(number.map(|number| (number, node)));
        self.relations.extend(relations.into_iter().map(|(name, target)| (node, name, target)));
        self.place(id, node, Transform::IDENTITY, level.unwrap_or(0));
        for extras::CoarserMesh { level, mesh, matrix } in coarser {
            let transform = Transform::from_matrix(matrix);
            self.uses.extend(self.mesh_ids.get(mesh).map(|&mesh| Use {
                node,
                source: id,
                mesh,
                transform,
                level,
                instance: 0,
            }));
        }
        Ok(Some((node, level.unwrap_or(0))))
    }

    /// Fills in what other tools say in other places.
    fn complete(&mut self, node: &mut Node, mesh: Option<gltf::MeshId>) -> Result<()> {
        let of_mesh = mesh.and_then(|mesh| self.document[mesh].name.as_ref());
        if let Some(name) = of_mesh.filter(|_| node.name.as_ref().is_none_or(String::is_empty)) {
            node.name = Some(name.clone());
        }
        identity::complete(node);
        // Each of these may be a copy of what the mesh says.
        let copied = [node.name.as_deref(), node.guid.as_deref(), node.category.as_deref()];
        let bytes: usize = copied.into_iter().flatten().map(str::len).sum();
        Ok(self.budget.spend_bytes(bytes as u64, "the size of the names at all their uses")?)
    }

    fn place(&mut self, source: gltf::NodeId, node: NodeId, within: Transform, level: u32) {
        let gltf::Node { mesh: Some(mesh), instances, .. } = &self.document[source] else { return };
        let transforms = instances.iter().map(|instance| within * from_gltf(instance));
        let transforms = transforms.chain(instances.is_empty().then_some(within));
        self.uses.extend(transforms.enumerate().map(|(instance, transform)| Use {
            node,
            source,
            mesh: *mesh,
            transform,
            level,
            instance,
        }));
    }

    fn link(&mut self, report: &mut Report) {
        let mut names = scene_core::TextPool::default();
        for (from, name, target) in self.relations.drain(..) {
            let name: Text = names.get(&name);
            match self.ids.get(&target) {
                Some(&to) => self.scene.relations.push(Relation::new(name, from, to)),
                None => report.record(codes::MISSING_NODE, self.scene[from].label()),
            }
        }
    }

    fn report_left_out(&self, visited: usize, report: &mut Report) {
        let mut is_used = vec![false; self.mesh_ids.len()];
        self.uses.iter().for_each(|drawn| is_used[drawn.mesh.index()] = true);
        let left_out = [
            (codes::OTHER_SCENES, self.document.scenes().len().saturating_sub(1)),
            (codes::OTHER_NODES, self.document.nodes().len() - visited),
            (codes::OTHER_MESHES, is_used.iter().filter(|used| !**used).count()),
        ];
        for (code, count) in left_out {
            report.record_many(code, "", count as u64);
        }
    }
}

fn count_values(value: &Value) -> usize {
    match value {
        Value::List(values) => 1 + values.iter().map(count_values).sum::<usize>(),
        _ => 1,
    }
}
