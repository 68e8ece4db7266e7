//! From a scene to glTF.

mod instancing;
pub(crate) mod materials;
pub(crate) mod meshes;
pub(crate) mod vertices;

use std::io::Write;

use foldhash::{HashMap, HashSet};
use glb_builder::{self as gltf, Builder, Json};
use scene_core::{Allowed, Context, Layout, Mesh, NodeId, Scene, Transform, Trs, parallel};

use crate::extras::{CoarserMesh, Extras, Structure, VERSION};
use crate::{GENERATOR, Result, codes};
use instancing::Batches;
use meshes::Meshes;

/// How many nodes are written between two reports of progress.
const STEP: usize = 1024;

/// How a scene is written. The default is plain glTF that needs no extension.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Draw each mesh that several nodes use as one `EXT_mesh_gpu_instancing` batch. That draws
    /// faster, but the nodes no longer own those shapes, which the report says.
    pub gpu_instancing: bool,
    /// Round and compress the geometry; see [`glb_builder::Options::compress`].
    #[cfg(feature = "meshopt")]
    pub compress: bool,
    /// Write for a reader of core glTF that has no default material, as inside a BRZ: WebP and KTX2
    /// textures are dropped and reported, and glTF's default material is written out.
    pub core_only: bool,
}

/// Writes a scene as a `.glb`.
///
/// # Errors
/// If the scene is invalid or too large, the writer fails, or the work is cancelled.
pub fn write(
    scene: &Scene,
    out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    Ok(from_scene(scene, options, context)?.write_to(out)?)
}

/// A builder that holds the scene, to be added to or saved as `.glb` or `.gltf`.
///
/// # Errors
/// If the scene is invalid or too large, or the work is cancelled.
pub fn from_scene<'scene>(
    scene: &'scene Scene,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<Builder<'scene>> {
    let layout = scene.layout(Allowed::AnyScale, context)?;
    let mut builder = new_builder(options, context);
    let mut meshes = Meshes::new(scene, &layout, options);
    let mut plans = Vec::with_capacity(scene.nodes().len());
    for (id, _) in scene.nodes() {
        if id.index().is_multiple_of(STEP) {
            context.monitor.step("writing glTF", id.index() as u64, scene.nodes().len() as u64)?;
        }
        plans.push(Plan::new(id, &layout, |group| {
            meshes.add(group, id, &mut builder, &mut context.report)
        })?);
    }
    let batches = options
        .gpu_instancing
        .then(|| Batches::take(&mut plans, scene, &layout, &mut context.report));
    let extras = node_extras(scene, &plans)?;
    let has_extras = extras.iter().any(Option::is_some);
    add_nodes(&mut builder, scene, &layout, plans, extras)?;
    batches.into_iter().try_for_each(|batches| batches.add_to(&mut builder))?;
    describe(&mut builder, scene, has_extras)?;
    if scene.definitions().len() > 0 || scene.nodes().any(|(_, node)| node.source_id.is_some()) {
        context.report.record(codes::ITEMS, "");
    }
    Ok(builder)
}

#[cfg_attr(not(feature = "meshopt"), expect(unused_variables, reason = "only compression reports"))]
pub(crate) fn new_builder<'scene>(
    options: &WriteOptions,
    context: &mut Context,
) -> Builder<'scene> {
    let mut extensions = gltf::Options::default();
    extensions.gpu_instancing = options.gpu_instancing;
    #[cfg(feature = "meshopt")]
    if options.compress {
        extensions.compress = true;
        context.report.record(codes::COMPRESSED, "");
    }
    let mut builder = Builder::with_options(extensions);
    builder.set_generator(format!("{GENERATOR}{}", env!("CARGO_PKG_VERSION")));
    builder
}

/// A glTF mesh within a node.
struct Part {
    mesh: gltf::MeshId,
    transform: Transform,
    level: u32,
}

/// What one node draws.
struct Plan {
    node: NodeId,
    finest: Vec<Part>,
    coarser: Vec<Part>,
}

impl Plan {
    /// Neighbouring meshes that lie alike become one glTF mesh, which `add` makes unless it is empty.
    fn new(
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

fn node_extras(scene: &Scene, plans: &[Plan]) -> Result<Vec<Option<Json>>> {
    let targets: HashSet<NodeId> = scene.relations.iter().map(|relation| relation.to).collect();
    let mut relations: HashMap<NodeId, Vec<_>> = HashMap::default();
    for relation in &scene.relations {
        relations.entry(relation.from).or_default().push(relation);
    }
    let extras = parallel::map(plans, |plan| {
        let node = &scene[plan.node];
        let outgoing = relations.get(&plan.node).into_iter().flatten();
        let coarser = |part: &Part| CoarserMesh {
            level: part.level,
            mesh: part.mesh.index(),
            matrix: part.transform.to_matrix(),
        };
        let structure = Structure {
            id: targets.contains(&plan.node).then_some(plan.node.index() as u64),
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
    });
    Ok(extras.into_iter().collect::<gltf::Result<_>>()?)
}

fn add_nodes(
    builder: &mut Builder<'_>,
    scene: &Scene,
    layout: &Layout<'_>,
    plans: Vec<Plan>,
    extras: Vec<Option<Json>>,
) -> Result<()> {
    let part_extras =
        Extras { structure: Structure { part: true, ..Structure::default() }, ..Extras::default() }
            .to_json()?;
    let mut added: Vec<gltf::NodeId> = Vec::with_capacity(plans.len());
    for (Plan { node: id, finest: mut parts, coarser }, extras) in plans.into_iter().zip(extras) {
        let mut transform = layout.transform(id);
        // A leaf with one part needs no child for it, if the two transforms make one without shear.
        if let ([only], true) =
            (&mut parts[..], scene.children(id).is_empty() && coarser.is_empty())
        {
            let joined = transform * only.transform;
            if joined.split(Allowed::AnyScale).remainder.is_none() {
                (transform, only.transform) = (joined, Transform::IDENTITY);
            }
        }
        let mut node = gltf::Node::default().with_transform(to_gltf(&transform));
        (node.name, node.extras) = (scene[id].name.clone(), extras);
        node.mesh = parts
            .iter()
            .position(|part| part.transform.is_identity())
            .map(|at| parts.remove(at).mesh);
        let written = match scene.parent(id) {
            Some(parent) => builder.add_child(added[parent.index()], node)?,
            None => builder.add_root(node)?,
        };
        added.push(written);
        for Part { mesh, transform, .. } in parts {
            let mut child =
                gltf::Node::default().with_transform(to_gltf(&transform)).with_mesh(mesh);
            child.extras.clone_from(&part_extras);
            builder.add_child(written, child)?;
        }
    }
    Ok(())
}

/// Writes what the scene says of itself.
pub(crate) fn describe(
    builder: &mut Builder<'_>,
    scene: &Scene,
    nodes_have_extras: bool,
) -> Result<()> {
    let mut shown = gltf::Scene::default();
    shown.name.clone_from(&scene.name);
    shown.extras = scene_extras(scene, nodes_have_extras)?;
    builder.set_default_scene(shown);
    if let Some(notice) = scene.properties.iter().find(|found| crate::read::is_copyright(found)) {
        builder.set_copyright(notice.value.to_string());
    }
    Ok(())
}

pub(crate) fn scene_extras(scene: &Scene, nodes_have_extras: bool) -> Result<Option<Json>> {
    let georeference = Some(&scene.georeference).filter(|place| !place.is_empty());
    let is_ours = nodes_have_extras || georeference.is_some() || !scene.properties.is_empty();
    let structure = Structure { version: is_ours.then_some(VERSION), ..Structure::default() };
    let extras =
        Extras { properties: &scene.properties, georeference, structure, ..Extras::default() };
    Ok(extras.to_json()?)
}

pub(crate) fn to_gltf(transform: &Transform) -> gltf::Transform {
    let Trs { translation, rotation, scale } = transform.to_trs();
    gltf::Transform::Trs { translation, rotation, scale }
}
