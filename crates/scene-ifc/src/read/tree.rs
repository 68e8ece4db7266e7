//! Which product lies below which, and where.

use foldhash::HashMap;
use glam::{DAffine3, DVec3};
use scene_core::{Context, Node, NodeId, Report, Scene, Transform};

use super::graph::{FILLS, Graph, HAS_OPENINGS};
use crate::shape::{Failure, Placements, Workshop};
use crate::step::Entity;
use crate::{Result, codes};

/// The relations that lead from a parent to its children. A product with several parents goes
/// below the one that comes first here.
const CHILDREN: [&str; 8] = [
    "IsDecomposedBy",
    "ContainsElements",
    "IsNestedBy",
    HAS_OPENINGS,
    "ProjectsElement",
    "AdheresToElement",
    FILLS,
    "ReferencesElements",
];

/// A model further than this from the origin, in metres, is moved to it, for the many programs
/// that draw in single precision.
const FAR: f64 = 100_000.0;

/// The nodes of a scene, and their products.
pub(crate) struct Tree<'m> {
    /// For each item of the graph, its node if it has one.
    pub(crate) nodes: Vec<Option<NodeId>>,
    /// For each node, its product.
    pub(crate) products: Vec<Entity<'m>>,
}

/// For each node, its frame in the file's world, or why that is not known.
pub(super) type Frames = Vec<Result<DAffine3, std::borrow::Cow<'static, str>>>;

impl<'m> Tree<'m> {
    /// Adds an empty node for each product and project, depth first.
    pub(crate) fn grow(graph: &Graph<'m>, scene: &mut Scene, report: &mut Report) -> Self {
        let mut parents: HashMap<u32, Entity<'m>> = HashMap::default();
        let mut children: HashMap<u32, Vec<Entity<'m>>> = HashMap::default();
        let hosts: HashMap<_, _> =
            graph.all(HAS_OPENINGS).map(|(host, hole)| (hole.position, host)).collect();
        for name in CHILDREN {
            let pairs = graph.all(name).filter_map(|(from, to)| match name {
                FILLS => Some((*hosts.get(&to.position)?, from)),
                _ => Some((from, to)),
            });
            for (parent, child) in pairs.filter(|(parent, child)| {
                graph.is_node(parent.class()) && graph.is_node(child.class())
            }) {
                parents.entry(child.position).or_insert_with(|| {
                    children.entry(parent.position).or_default().push(child);
                    parent
                });
            }
        }
        let mut tree = Self { nodes: vec![None; graph.items.len()], products: Vec::new() };
        let (mut roots, others): (Vec<_>, Vec<_>) = graph
            .model
            .entities(|class| graph.is_node(class))
            .partition(|product| !parents.contains_key(&product.position));
        roots.sort_by_key(|root| !root.is_a("IfcProject"));
        for root in roots {
            tree.add_subtree(root, graph, &mut children, scene);
        }
        for mut product in others {
            if tree.node(graph, product).is_none() {
                // Going up ends in the cycle, where the first step that is taken twice is cut.
                while let Some(parent) = parents.remove(&product.position) {
                    product = parent;
                }
                report.record(codes::PARENT_CYCLE, product);
                tree.add_subtree(product, graph, &mut children, scene);
            }
        }
        tree
    }

    pub(crate) fn node(&self, graph: &Graph<'_>, product: Entity<'_>) -> Option<NodeId> {
        self.nodes[graph.index(product)?]
    }

    fn add_subtree(
        &mut self,
        root: Entity<'m>,
        graph: &Graph<'m>,
        children: &mut HashMap<u32, Vec<Entity<'m>>>,
        scene: &mut Scene,
    ) {
        let mut pending = vec![(root, None)];
        while let Some((product, parent)) = pending.pop() {
            let Some(index) = graph.index(product).filter(|&index| self.nodes[index].is_none())
            else {
                continue;
            };
            let node = scene.add_node(parent, Node::default());
            self.nodes[index] = Some(node);
            self.products.push(product);
            // Siblings of one class stand together, as in That Open's trees.
            let mut below = children.remove(&product.position).unwrap_or_default();
            let mut ranks = HashMap::default();
            for (rank, child) in below.iter().enumerate() {
                ranks.entry(child.class_index()).or_insert(rank);
            }
            below.sort_by_key(|child| ranks[&child.class_index()]);
            pending.extend(below.into_iter().rev().map(|child| (child, Some(node))));
        }
    }

    /// A product with neither placement nor shape lies where its parent does.
    pub(super) fn place(
        &self,
        shop: &Workshop<'m>,
        scene: &Scene,
        context: &mut Context,
    ) -> Result<Frames> {
        let mut placements = Placements::default();
        let mut frames = Frames::with_capacity(self.products.len());
        for ((node, _), &product) in scene.nodes().zip(&self.products) {
            let is_nowhere =
                ["ObjectPlacement", "Representation"].iter().all(|it| product.get(it).is_null());
            let above = scene.parent(node).and_then(|parent| frames[parent.index()].as_ref().ok());
            frames.push(match above.filter(|_| is_nowhere) {
                Some(&above) => Ok(above),
                None => match shop.run(|mesher| placements.of(product, mesher)).0 {
                    Ok(frame) => Ok(frame),
                    Err(Failure::Stop(error)) => return Err(error.into()),
                    Err(Failure::Item(cause)) => {
                        let message = format!("{}: {cause}", codes::NOT_PLACED.message);
                        context.report.record_as(codes::NOT_PLACED, &message, product, 1);
                        Err(cause)
                    }
                },
            });
        }
        Ok(frames)
    }
}

/// IFC's (x, y, z) in the scene's axes. Adding zero turns −0 into 0.
pub(super) fn y_up(vector: DVec3) -> DVec3 {
    DVec3::new(vector.x, vector.z, -vector.y) + 0.0
}

/// The transform that does in the scene's axes what `frame` does in IFC's.
pub(super) fn to_transform(frame: &DAffine3) -> Transform {
    let axes = [frame.matrix3.x_axis, frame.matrix3.z_axis, -frame.matrix3.y_axis];
    Transform {
        axes: axes.map(|axis| y_up(axis).into()),
        translation: y_up(frame.translation).into(),
    }
}

/// The middle one of some places, in whole metres, if it is far from the origin.
fn far_middle(mut places: Vec<DVec3>) -> Option<DVec3> {
    let middle = places.len() / 2;
    if places.is_empty() {
        return None;
    }
    let median = DVec3::from(std::array::from_fn(|axis| {
        places.select_nth_unstable_by(middle, |one, other| one[axis].total_cmp(&other[axis])).1
            [axis]
    }));
    (median.length() > FAR).then(|| median.round())
}

/// Where a model lies if that is far away. The placements say it best, as they are there without
/// the meshes too. But some exporters leave them at the origin, and put the distance in the shapes.
fn far_origin(worlds: &[DAffine3], scene: &Scene) -> Option<DVec3> {
    let by_placements = far_middle(worlds.iter().map(|world| world.translation).collect());
    let of_mesh = |((_, node), world): ((NodeId, &Node), &DAffine3)| {
        let [x, y, z] = node.meshes.first()?.transform.translation;
        Some(world.transform_point3(DVec3::new(x, -z, y)))
    };
    let places: Vec<DVec3> = scene.nodes().zip(worlds).filter_map(of_mesh).collect();
    if places.is_empty() {
        return by_placements;
    }
    let by_meshes = far_middle(places)?;
    Some(by_placements.filter(|place| place.distance(by_meshes) < FAR).unwrap_or(by_meshes))
}

/// Gives each node its transform, and moves a model that is far away to the origin.
pub(super) fn set_transforms(frames: &Frames, scene: &mut Scene) {
    let mut worlds: Vec<DAffine3> = Vec::with_capacity(frames.len());
    for ((node, _), frame) in scene.nodes().zip(frames) {
        let above = scene.parent(node).map(|parent| worlds[parent.index()]);
        worlds.push(frame.as_ref().ok().copied().or(above).unwrap_or_default());
    }
    let origin = far_origin(&worlds, scene).filter(|_| scene.georeference.origin == [0.0; 3]);
    if let Some(origin) = origin {
        let step = y_up(origin).into();
        scene.georeference = scene.georeference.shifted(step, step);
        for ((_, node), world) in scene.nodes().zip(&mut worlds) {
            // What only groups others, and stood at the old origin, stands at the new one.
            if *world != DAffine3::IDENTITY || !node.meshes.is_empty() {
                world.translation -= origin;
            }
        }
    }
    let nodes: Vec<NodeId> = scene.nodes().map(|(node, _)| node).collect();
    for (node, world) in nodes.into_iter().zip(&worlds) {
        let above = scene.parent(node).map_or(DAffine3::IDENTITY, |parent| worlds[parent.index()]);
        if above != *world {
            let back = above.matrix3.inverse();
            let step = back * (world.translation - above.translation);
            let turn = if above.matrix3 == world.matrix3 {
                glam::DMat3::IDENTITY
            } else {
                back * world.matrix3
            };
            scene[node].transform = to_transform(&DAffine3::from_mat3_translation(turn, step));
        }
    }
}
