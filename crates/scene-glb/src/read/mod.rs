//! From glTF to a scene.

mod meshes;

use foldhash::HashMap;
use glb_builder::{self as gltf, Document, Folder, WarningKind};
use scene_core::{
    Aspect, Context, EntryKind, ExternalFiles, Mesh, Node, NodeId, Property, Relation, Report,
    Scene, Transform,
};

use crate::extras::{self, VERSION};
use crate::{Result, limits};
use meshes::Meshes;

/// How a file is read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Decode the meshes. Without them the scene has only its hierarchy and properties. Default true.
    pub geometry: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { geometry: true }
    }
}

/// Reads a `.glb` or `.gltf` as a scene.
///
/// # Errors
/// As for [`open`] and [`to_scene`].
pub fn read(bytes: &[u8], options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    to_scene(&open(bytes, context)?, options, context)
}

/// Opens a file within the context's limits, with the external files that it allows.
///
/// # Errors
/// As for [`Document::from_bytes_with_files`].
pub fn open<'data>(bytes: &'data [u8], context: &Context) -> Result<Document<'data>> {
    let limits = limits(&context.limits);
    Ok(match &context.files {
        ExternalFiles::Within(folder) => {
            Document::from_bytes_with_files(bytes, &limits, &Folder::new(folder))
        }
        ExternalFiles::Custom(open) => {
            Document::from_bytes_with_files(bytes, &limits, &|name: &str, max_bytes| {
                open(name, max_bytes)
            })
        }
        _ => Document::from_bytes_with(bytes, &limits),
    }?)
}

/// Converts a document's default scene, at rest. A file with no scene gives all its nodes.
///
/// # Errors
/// If the scene passes a limit, its transforms overflow, or the work is cancelled.
pub fn to_scene(
    document: &Document<'_>,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<Scene> {
    report_unread(document, &mut context.report);
    let mut tree = Tree::new(document);
    tree.describe(&mut context.report);
    tree.grow(context)?;
    tree.report_left_out(&mut context.report);
    tree.link(&mut context.report);
    let Tree { mut scene, uses, .. } = tree;
    if options.geometry {
        let meshes =
            Meshes::decode(document, uses.iter().map(|own| own.mesh), &mut scene, context)?;
        let mut placed = 0;
        for Use { node, mesh, transform, level } in uses {
            placed += meshes.of(mesh).len() as u64;
            context.limits.check_instances(placed, "the number of mesh instances")?;
            let place = |own: &Mesh| own.with_transform(transform).with_level(level);
            scene[node].meshes.extend(meshes.of(mesh).iter().map(place));
        }
    }
    scene.check()?;
    Ok(scene)
}

pub(crate) fn is_copyright(property: &Property) -> bool {
    (&*property.group, &*property.name) == COPYRIGHT
}

const COPYRIGHT: (&str, &str) = ("asset", "copyright");

/// A glTF mesh that a node of the scene draws.
struct Use {
    node: NodeId,
    mesh: gltf::MeshId,
    transform: Transform,
    level: u32,
}

/// The scene while its nodes are being added.
struct Tree<'file> {
    document: &'file Document<'file>,
    scene: Scene,
    extras: extras::Reader,
    mesh_ids: Vec<gltf::MeshId>,
    uses: Vec<Use>,
    visited: usize,
    properties: u64,
    ids: HashMap<u64, NodeId>,
    relations: Vec<(NodeId, String, u64)>,
}

impl<'file> Tree<'file> {
    fn new(document: &'file Document<'file>) -> Self {
        let mesh_ids = document.meshes().map(|(id, _)| id).collect();
        let (scene, extras, uses, ids, relations) = Default::default();
        Self { document, scene, extras, mesh_ids, uses, visited: 0, properties: 0, ids, relations }
    }

    /// Reads what the file says of itself.
    fn describe(&mut self, report: &mut Report) {
        let (document, scene) = (self.document, &mut self.scene);
        let shown = document.default_scene().map(|id| &document[id]);
        let found = self.extras.scene(shown.and_then(|own| own.extras.as_ref()));
        if found.structure.version.is_some_and(|version| version > VERSION) {
            report.warning(
                Aspect::Other,
                "a later Sceneport wrote this file; its newer extras are not read",
                "",
            );
        }
        scene.name = shown.and_then(|own| own.name.clone());
        (scene.properties, scene.georeference) =
            (found.properties, found.georeference.unwrap_or_default());
        scene.properties.extend(self.extras.foreign(document.extras()));
        scene.properties.extend(self.extras.foreign(document.asset_extras()));
        let notice = document.copyright().filter(|_| !scene.properties.iter().any(is_copyright));
        scene
            .properties
            .extend(notice.map(|notice| Property::new(COPYRIGHT.0, COPYRIGHT.1, notice)));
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

    fn grow(&mut self, context: &Context) -> Result<()> {
        let mut pending: Vec<_> = self.roots().into_iter().rev().map(|root| (root, None)).collect();
        while let Some((id, parent)) = pending.pop() {
            if self.visited.is_multiple_of(1024) {
                context.monitor.step(
                    "reading glTF",
                    self.visited as u64,
                    self.document.nodes().len() as u64,
                )?;
            }
            self.visited += 1;
            let added = self.add(id, parent);
            context.limits.check_items(self.properties, "the number of properties")?;
            pending.extend(self.document.children(id).iter().rev().map(|&child| (child, added)));
        }
        Ok(())
    }

    /// Adds a node with its level of detail, unless it is only a part of its parent.
    fn add(&mut self, id: gltf::NodeId, parent: Option<(NodeId, u32)>) -> Option<(NodeId, u32)> {
        let source = &self.document[id];
        let mut found = self.extras.node(source.extras.as_ref());
        let transform = from_gltf(&source.transform);
        let is_part = found.structure.part
            && found.properties.is_empty()
            && self.document.children(id).is_empty();
        if let Some((owner, level)) = parent.filter(|_| is_part) {
            self.place(source, owner, transform, level);
            return None;
        }
        found.properties.extend(
            self.extras.foreign(source.mesh.and_then(|own| self.document[own].extras.as_ref())),
        );
        self.properties += found.properties.len() as u64;

        let mut node = Node::default().with_transform(transform);
        (node.name, node.guid, node.category) = (source.name.clone(), found.guid, found.category);
        node.properties = found.properties;
        let node = self.scene.add_node(parent.map(|(parent, _)| parent), node);
        let extras::Structure { id, relations, level, coarser, .. } = found.structure;
        self.ids.extend(id.map(|id| (id, node)));
        self.relations.extend(relations.into_iter().map(|(name, target)| (node, name, target)));
        self.place(source, node, Transform::IDENTITY, level.unwrap_or(0));
        for own in coarser {
            let (transform, level) = (Transform::from_matrix(own.matrix), own.level);
            self.uses.extend(self.mesh_ids.get(own.mesh).map(|&mesh| Use {
                node,
                mesh,
                transform,
                level,
            }));
        }
        Some((node, level.unwrap_or(0)))
    }

    fn place(&mut self, source: &gltf::Node, node: NodeId, within: Transform, level: u32) {
        let Some(mesh) = source.mesh else { return };
        let instances = source.instances.iter().map(|instance| within * from_gltf(instance));
        let transforms = instances.chain(source.instances.is_empty().then_some(within));
        self.uses.extend(transforms.map(|transform| Use { node, mesh, transform, level }));
    }

    fn link(&mut self, report: &mut Report) {
        let mut names = scene_core::TextPool::default();
        for (from, name, target) in self.relations.drain(..) {
            match self.ids.get(&target) {
                Some(&to) => self.scene.relations.push(Relation::new(names.get(&name), from, to)),
                None => report.dropped(
                    Aspect::Relation,
                    "a relation to a missing node",
                    self.scene[from].label(),
                ),
            }
        }
    }

    fn report_left_out(&self, report: &mut Report) {
        let mut is_used = vec![false; self.mesh_ids.len()];
        self.uses.iter().for_each(|own| is_used[own.mesh.index()] = true);
        let left_out = [
            (
                Aspect::Hierarchy,
                "scenes other than the default one",
                self.document.scenes().len().saturating_sub(1),
            ),
            (
                Aspect::Hierarchy,
                "nodes outside the default scene",
                self.document.nodes().len() - self.visited,
            ),
            (
                Aspect::Geometry,
                "meshes that the default scene does not draw",
                is_used.iter().filter(|used| !**used).count(),
            ),
        ];
        for (aspect, message, count) in left_out {
            report.add(EntryKind::Dropped, aspect, message, "", count as u64);
        }
    }
}

fn report_unread(document: &Document<'_>, report: &mut Report) {
    for warning in document.warnings() {
        let aspect =
            if warning.kind == WarningKind::MissingImage { Aspect::Texture } else { Aspect::Other };
        report.warning(aspect, &warning.message, "");
    }
    for (what, count) in document.untyped_content() {
        report.add(EntryKind::Dropped, Aspect::Other, what, "", count as u64);
    }
    for name in document.unknown_extensions() {
        let aspect = if name.contains("_materials_") { Aspect::Material } else { Aspect::Other };
        report.dropped(aspect, "the data of a glTF extension", name);
    }
}

fn from_gltf(transform: &gltf::Transform) -> Transform {
    Transform::from_matrix(transform.to_matrix())
}
