//! Taking a level of detail from another meshing of the same model.

use foldhash::HashMap;
use scene_core::{Geometry, GeometryId, NodeId, Scene, Transform, parallel};

use super::distance::{self, Surface};
use super::{stretch, triangle_count};

/// Pairs nodes by their labels, from the roots down. Those of one label pair in order.
fn pair_nodes(scene: &Scene, other: &Scene) -> Vec<(NodeId, NodeId)> {
    let mut pairs = Vec::new();
    let mut pending = vec![(scene.roots(), other.roots())];
    while let Some((ours, theirs)) = pending.pop() {
        let mut by_label: HashMap<&str, Vec<NodeId>> = HashMap::default();
        theirs
            .iter()
            .rev()
            .for_each(|&node| by_label.entry(other[node].label()).or_default().push(node));
        for &node in ours {
            if let Some(partner) = by_label.get_mut(scene[node].label()).and_then(Vec::pop) {
                pairs.push((node, partner));
                pending.push((scene.children(node), other.children(partner)));
            }
        }
    }
    pairs
}

/// Moves the meshes of `coarser` into the scene as a level, and returns their error.
pub(super) fn adopt(scene: &mut Scene, coarser: &Scene, level: u32) -> f64 {
    let mut pairs = pair_nodes(scene, coarser);
    pairs.retain(|&(node, partner)| {
        let triangles = triangle_count(coarser, coarser[partner].drawn_meshes());
        (1..triangle_count(scene, scene[node].meshes_at(level))).contains(&triangles)
    });
    // Instances of one shape have one error, which is measured at the largest of them.
    let world = scene.world_transforms();
    let mut largest: HashMap<Vec<GeometryId>, (f64, NodeId, NodeId)> = HashMap::default();
    for &(node, partner) in &pairs {
        let shapes = scene[node].drawn_meshes().chain(coarser[partner].drawn_meshes());
        let scale =
            scene[node].drawn_meshes().map(|mesh| stretch(&(world[node.index()] * mesh.transform)));
        let candidate = (scale.fold(0.0, f64::max), node, partner);
        let known = largest.entry(shapes.map(|mesh| mesh.geometry).collect()).or_insert(candidate);
        *known = if candidate.0 > known.0 { candidate } else { *known };
    }
    let errors = parallel::map(&Vec::from_iter(largest.into_values()), |&(_, node, partner)| {
        let frame = Transform { translation: [0.0; 3], ..world[node.index()] };
        let [fine, coarse] = [(&*scene, node), (coarser, partner)].map(|(scene, node)| {
            let placed = scene[node]
                .drawn_meshes()
                .map(|mesh| (&scene[mesh.geometry], frame * mesh.transform));
            Surface::new(placed.flat_map(|(geometry, at)| placed_triangles(geometry, at)).collect())
        });
        fine.distance_to(&coarse, f64::INFINITY)
    });
    let mut copies = HashMap::default();
    let mut materials = HashMap::default();
    for (node, partner) in pairs {
        for mesh in coarser[partner].drawn_meshes() {
            let mut copy = mesh.with_level(level);
            copy.geometry = *copies
                .entry(mesh.geometry)
                .or_insert_with(|| scene.add_geometry(coarser[mesh.geometry].clone()));
            copy.material = mesh.material.map(|id| {
                *materials.entry(id).or_insert_with(|| {
                    let mut finer = scene[node].drawn_meshes().filter_map(|mesh| mesh.material);
                    let known = finer.find(|&other| scene[other] == coarser[id]);
                    drop(finer);
                    known.unwrap_or_else(|| {
                        let mut material = coarser[id].clone();
                        for texture in &mut material.textures {
                            texture.image = scene.add_image(coarser[texture.image].clone());
                        }
                        scene.add_material(material)
                    })
                })
            });
            scene[node].meshes.push(copy);
        }
    }
    errors.into_iter().fold(0.0, f64::max)
}

fn placed_triangles(
    geometry: &Geometry,
    at: Transform,
) -> impl Iterator<Item = distance::Triangle> {
    let place =
        move |vertex: u32| at.apply(geometry.positions[vertex as usize].map(f64::from)).into();
    geometry.triangles().iter().map(move |triangle| triangle.map(place))
}
