//! Making nodes of the features in a file: those that the module `web` wrote, and other tools'.

mod rows;

use std::collections::BTreeMap;

use foldhash::HashMap;
use glb_builder::features::{
    FeatureSet, FeatureSource, INSTANCE_FEATURES, MESH_FEATURES, STRUCTURAL_METADATA,
};
use glb_builder::{self as gltf, Document};
use scene_core::{
    Budget, Context, Geometry, GeometryId, Mesh, Node, NodeId, Report, Scene, parallel,
};

use crate::{Result, codes};
use rows::Rows;

/// How the class of each of our tables starts. Their rows are numbered through, in order.
pub(crate) const CLASS: &str = "sceneport_element";
pub(crate) const GUID: &str = "guid";
pub(crate) const NAME: &str = "name";
pub(crate) const CATEGORY: &str = "category";
pub(crate) const PARENT: &str = "parent";
pub(crate) const INHERITS_GUID: &str = "inheritsGuid";
pub(crate) const POSITION: &str = "position";
pub(crate) const KEY: &str = "key";
pub(crate) const EXTRAS: &str = "extras";
pub(crate) const OWN_COLUMNS: [&str; 8] =
    [GUID, NAME, CATEGORY, PARENT, INHERITS_GUID, POSITION, KEY, EXTRAS];

/// A mesh of the scene, and where it is in the file.
pub(crate) struct Drawn<'file> {
    pub(crate) node: NodeId,
    /// Its position among the node's meshes.
    pub(crate) mesh: usize,
    pub(crate) source: &'file gltf::Node,
    pub(crate) primitive: &'file gltf::Primitive,
    /// Its position among the source's instances.
    pub(crate) instance: usize,
}

/// The first set that has a table, and gives each triangle one feature.
fn usable(sets: gltf::Result<Vec<FeatureSet>>) -> Option<(usize, FeatureSet)> {
    let mut sets = sets.ok()?.into_iter().filter(|set| set.source != FeatureSource::Texture);
    sets.find_map(|set| Some((set.table?, set)))
}

/// The tables that a node's instances or vertices have their features in.
fn tables_of(document: &Document<'_>, node: &gltf::Node) -> Vec<usize> {
    let primitives = node.mesh.iter().flat_map(|&mesh| &document[mesh].primitives);
    let of_vertices = primitives.filter_map(|primitive| usable(primitive.feature_sets()));
    match usable(node.feature_sets()).filter(|_| !node.instances.is_empty()) {
        Some((table, _)) => vec![table],
        None => of_vertices.map(|(table, _)| table).collect(),
    }
}

/// Whether the file has property tables, whose rows [`expand`] may make into nodes.
pub(crate) fn has_tables(document: &Document<'_>) -> bool {
    document.extensions().contains_key(STRUCTURAL_METADATA)
}

/// The extensions of which [`expand`] itself reports what it leaves out.
pub(crate) const EXTENSIONS: [&str; 3] = [MESH_FEATURES, INSTANCE_FEATURES, STRUCTURAL_METADATA];

/// How many attributes of instances are the ids of their features.
pub(crate) fn instance_id_count(document: &Document<'_>) -> usize {
    let has_ids = |node: &gltf::Node| {
        usable(node.feature_sets()).is_some_and(|(_, set)| set.source != FeatureSource::Index)
    };
    document
        .nodes()
        .filter(|(_, node)| !node.instance_attributes.is_empty() && has_ids(node))
        .count()
}

fn report_unused(document: &Document<'_>, report: &mut Report) {
    let primitives = || document.meshes().flat_map(|(_, mesh)| &mesh.primitives);
    let in_vertices =
        primitives().filter(|primitive| primitive.extensions.contains_key(STRUCTURAL_METADATA));
    let all_sets = primitives()
        .map(gltf::Primitive::feature_sets)
        .chain(document.nodes().map(|(_, node)| node.feature_sets()));
    let unused = |sets: gltf::Result<Vec<FeatureSet>>| {
        sets.as_ref().map_or(1, Vec::len) - usize::from(usable(sets).is_some())
    };
    report.record_many(
        codes::UNUSED_METADATA,
        "",
        (in_vertices.count() + all_sets.map(unused).sum::<usize>()) as u64,
    );
}

/// Adds a node for each row of the tables that are used, and gives it the triangles of its feature.
/// `sources` has each node with a glTF node that draws for it. The ids of nodes change.
pub(crate) fn expand(
    document: &Document<'_>,
    sources: &[(NodeId, gltf::NodeId)],
    drawn: &[Drawn<'_>],
    scene: &mut Scene,
    context: &mut Context,
) -> Result<()> {
    let tables = match document.property_tables(&crate::limits(&context.limits)) {
        Ok(tables) => tables,
        Err(limit @ gltf::Error::LimitExceeded { .. }) => return Err(limit.into()),
        Err(error) => {
            context.report.record(codes::BAD_TABLES, error);
            return Ok(());
        }
    };
    report_unused(document, &mut context.report);
    let mut first_users = vec![None; tables.len()];
    for &(node, source) in sources.iter().rev() {
        tables_of(document, &document[source])
            .into_iter()
            .filter(|&table| table < tables.len())
            .for_each(|table| first_users[table] = Some(node));
    }
    let file_nodes = scene.nodes().len();
    let worlds = scene.world_transforms();
    let mut rows = Rows::new(context);
    for (table, user) in tables.into_iter().zip(first_users) {
        let parent = user.filter(|user| worlds[user.index()].inverse().is_some());
        if table.class.starts_with(CLASS) || user.is_some() {
            rows.add(table, parent, scene, context)?;
        } else {
            context.report.record(codes::UNUSED_METADATA, &table.class);
            rows.of_tables.push(Vec::new());
        }
    }
    rows.link(scene, context);
    share_out(drawn, &rows, scene, context)?;

    // Our own batches were only there to draw the rows.
    let mut is_gone = vec![!rows.ours.is_empty(); file_nodes];
    for (id, node) in scene.nodes().take(file_nodes).rev() {
        let is_bare = *node == Node::default().with_transform(node.transform);
        is_gone[id.index()] &= is_bare
            && scene.children(id).iter().all(|child| is_gone.get(child.index()) == Some(&true));
    }
    scene.remove(Vec::from_iter(
        scene
            .nodes()
            .map(|(id, _)| id)
            .zip(is_gone)
            .filter_map(|(id, is_gone)| is_gone.then_some(id)),
    ))?;
    Ok(())
}

fn instance_id(drawn: &Drawn<'_>, set: &FeatureSet) -> Option<f64> {
    let FeatureSource::Attribute(name) = &set.source else { return Some(drawn.instance as f64) };
    let attribute =
        drawn.source.instance_attributes.iter().find(|attribute| attribute.name == *name)?;
    match attribute.integers() {
        Some(ids) => ids.get(drawn.instance).copied().map(f64::from),
        None => attribute.values.get(drawn.instance).copied().map(f64::from),
    }
}

/// The part of a geometry that each node has. A triangle belongs to the feature of its first vertex.
fn split(
    geometry: &Geometry,
    table: usize,
    set: &FeatureSet,
    rows: &Rows,
) -> Vec<(Option<NodeId>, Geometry)> {
    let name = if let FeatureSource::Attribute(name) = &set.source { Some(name) } else { None };
    let ids = geometry.attributes.iter().find(|attribute| Some(&attribute.name) == name);
    let id = |vertex: u32| {
        if name.is_some() { ids?.values.get(vertex as usize) } else { Some(vertex.into()) }
    };
    let mut by_node: BTreeMap<_, Vec<u32>> = BTreeMap::new();
    for element in geometry.indices.chunks(geometry.topology.corners()) {
        by_node.entry(rows.node(table, set, id(element[0]))).or_default().extend(element);
    }
    parallel::map(&Vec::from_iter(by_node), |(node, indices)| {
        let mut part = geometry.part(indices);
        part.name = None;
        part.attributes.retain(|attribute| Some(&attribute.name) != name);
        (*node, part)
    })
}

/// Moves each mesh, or each feature of it, to the node of its row. What has no row stays.
fn share_out(
    drawn: &[Drawn<'_>],
    rows: &Rows,
    scene: &mut Scene,
    context: &mut Context,
) -> Result<()> {
    let worlds = scene.world_transforms();
    let mut pieces: HashMap<_, Vec<(Option<NodeId>, GeometryId)>> = HashMap::default();
    let mut taken: HashMap<NodeId, Vec<Mesh>> = HashMap::default();
    let mut budget = Budget::new(&context.limits);
    let mut instances = 0;
    for of_node in drawn.chunk_by(|a, b| std::ptr::eq(a.source, b.source)) {
        let of_instances = usable(of_node[0].source.feature_sets())
            .filter(|_| !of_node[0].source.instances.is_empty());
        for drawn in of_node {
            let mesh = taken
                .entry(drawn.node)
                .or_insert_with(|| std::mem::take(&mut scene[drawn.node].meshes))[drawn.mesh];
            let whole;
            let owners = if let Some((table, set)) = &of_instances {
                whole = [(rows.node(*table, set, instance_id(drawn, set)), mesh.geometry)];
                &whole[..]
            } else if let Some((table, set)) = usable(drawn.primitive.feature_sets()) {
                let key = std::ptr::from_ref(drawn.primitive);
                if let std::collections::hash_map::Entry::Vacant(entry) = pieces.entry(key) {
                    let parts = split(&scene[mesh.geometry], table, &set, rows);
                    budget.spend_bytes(
                        parts.iter().map(|(_, part)| part.byte_size() as u64).sum(),
                        "the geometry of features",
                    )?;
                    entry.insert(
                        parts
                            .into_iter()
                            .map(|(node, part)| (node, scene.add_geometry(part)))
                            .collect(),
                    );
                }
                &pieces[&key]
            } else {
                whole = [(None, mesh.geometry)];
                &whole[..]
            };
            instances += owners.len() as u64;
            context.limits.check_instances(instances, "the number of mesh instances")?;
            for &(owner, geometry) in owners {
                let mut moved = mesh;
                moved.geometry = geometry;
                let frame = owner.and_then(|owner| Some((owner, worlds[owner.index()].inverse()?)));
                if let Some((owner, into_owner)) =
                    frame.filter(|&(owner, _)| scene.parent(owner) != Some(drawn.node))
                {
                    scene[owner].meshes.push(
                        moved.with_transform(
                            into_owner * worlds[drawn.node.index()] * mesh.transform,
                        ),
                    );
                } else {
                    scene[frame.map_or(drawn.node, |(owner, _)| owner)].meshes.push(moved);
                }
            }
        }
    }
    Ok(())
}
