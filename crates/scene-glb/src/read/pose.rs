//! Skins and morph targets, applied as a viewer shows them at rest.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;
use glb_builder::{self as gltf, Document};
use scene_core::Transform;

use super::from_gltf;

/// How one or more nodes bend their mesh.
#[derive(Default)]
pub(super) struct Pose<'file> {
    weights: &'file [f32],
    /// For each joint, the transform from the mesh's frame to the world.
    joints: Option<Arc<[Transform]>>,
}

/// The distinct poses of a file. The first changes nothing.
pub(super) struct Poses<'file> {
    document: &'file Document<'file>,
    pub(super) all: Vec<Pose<'file>>,
    known: HashMap<(Option<gltf::SkinId>, WeightSource), usize>,
    skins: HashMap<gltf::SkinId, Option<Arc<[Transform]>>>,
    /// By glTF node. It is filled for the first skin.
    world: Vec<Transform>,
}

#[derive(PartialEq, Eq, Hash)]
enum WeightSource {
    Mesh(gltf::MeshId),
    /// The bits of the node's own weights.
    Node(Vec<u32>),
}

impl<'file> Poses<'file> {
    pub(super) const NONE: usize = 0;

    pub(super) fn new(document: &'file Document<'file>) -> Self {
        let all = vec![Pose::default()];
        Self {
            document,
            all,
            known: HashMap::default(),
            skins: HashMap::default(),
            world: Vec::new(),
        }
    }

    /// The number of the pose in which a node draws a mesh, and whether its skin is unreadable.
    pub(super) fn of(&mut self, node: gltf::NodeId, mesh: gltf::MeshId) -> (usize, bool) {
        let document = self.document;
        let skin = document.skin_of(node).ok().flatten();
        let (weights, source) = match &document[node].weights[..] {
            [] => (&document[mesh].weights[..], WeightSource::Mesh(mesh)),
            weights => (
                weights,
                WeightSource::Node(weights.iter().map(|weight| weight.to_bits()).collect()),
            ),
        };
        if skin.is_none() && weights.is_empty() {
            return (Self::NONE, false);
        }
        let joints = skin.and_then(|skin| self.joints(skin));
        let is_unreadable = skin.is_some() && joints.is_none();
        let number = *self.known.entry((skin, source)).or_insert_with(|| {
            if joints.is_none() && weights.iter().all(|&weight| weight == 0.0) {
                return Self::NONE;
            }
            self.all.push(Pose { weights, joints });
            self.all.len() - 1
        });
        (number, is_unreadable)
    }

    fn joints(&mut self, id: gltf::SkinId) -> Option<Arc<[Transform]>> {
        if self.world.is_empty() {
            self.world = world_transforms(self.document);
        }
        let joints = self.skins.entry(id).or_insert_with(|| {
            let skin = self.document.skin(id).ok()?;
            let unbind = skin
                .inverse_bind_matrices
                .iter()
                .map(|matrix| Transform::from_matrix(matrix.map(f64::from)));
            let unbind = unbind.chain(std::iter::repeat(Transform::IDENTITY));
            let joints = skin
                .joints
                .iter()
                .zip(unbind)
                .map(|(joint, unbind)| self.world[joint.index()] * unbind);
            Some(joints.collect())
                .filter(|joints: &Arc<[Transform]>| joints.iter().all(Transform::is_finite))
        });
        joints.clone()
    }
}

fn world_transforms(document: &Document<'_>) -> Vec<Transform> {
    let mut world: Vec<Transform> =
        document.nodes().map(|(_, node)| from_gltf(&node.transform)).collect();
    let mut is_child = vec![false; world.len()];
    document
        .nodes()
        .flat_map(|(id, _)| document.children(id))
        .for_each(|child| is_child[child.index()] = true);
    let mut pending: Vec<_> =
        document.nodes().map(|(id, _)| id).filter(|id| !is_child[id.index()]).collect();
    while let Some(parent) = pending.pop() {
        for &child in document.children(parent) {
            world[child.index()] = world[parent.index()] * world[child.index()];
            pending.push(child);
        }
    }
    world
}

impl Pose<'_> {
    pub(super) fn is_none(&self) -> bool {
        self.weights.is_empty() && self.joints.is_none()
    }

    /// Bends a geometry. If a skin places it, returns where in the world its origin then is.
    pub(super) fn apply(&self, geometry: &mut gltf::Geometry<'static>) -> Option<[f64; 3]> {
        let targets = std::mem::take(&mut geometry.morph_targets);
        for (target, &weight) in
            targets.iter().zip(self.weights).filter(|(_, weight)| **weight != 0.0)
        {
            shift(Some(&mut geometry.positions), &target.positions, weight);
            shift(geometry.normals.as_mut(), &target.normals, weight);
            shift(geometry.tangents.as_mut(), &target.tangents, weight);
        }
        let origin = self.joints.as_deref().and_then(|joints| skin(geometry, joints));
        if origin.is_some() || !self.weights.is_empty() {
            geometry.normals.iter_mut().flat_map(Cow::to_mut).for_each(normalize);
            geometry.tangents.iter_mut().flat_map(Cow::to_mut).for_each(normalize);
        }
        origin
    }
}

fn shift<const N: usize>(
    vectors: Option<&mut Cow<'_, [[f32; N]]>>,
    shifts: &Option<Cow<'_, [[f32; 3]]>>,
    weight: f32,
) {
    let (Some(vectors), Some(shifts)) = (vectors, shifts) else { return };
    for (vector, shift) in vectors.to_mut().iter_mut().zip(shifts.iter()) {
        vector.iter_mut().zip(shift).for_each(|(part, by)| *part += weight * by);
    }
}

fn normalize<const N: usize>(direction: &mut [f32; N]) {
    let length = direction[..3].iter().map(|part| part * part).sum::<f32>().sqrt();
    if length > 0.0 {
        direction[..3].iter_mut().for_each(|part| *part /= length);
    }
}

/// Moves each vertex by the blend of its joints, about the first vertex, which is returned. That
/// keeps single precision enough far from the origin.
fn skin(geometry: &mut gltf::Geometry<'static>, joints: &[Transform]) -> Option<[f64; 3]> {
    let blends: Vec<Transform> = {
        let sets: Vec<_> = geometry.joint_sets().collect();
        sets.first()?;
        let pulls = |vertex: usize| {
            sets.iter().flat_map(move |(numbers, weights)| {
                numbers[vertex].into_iter().zip(weights[vertex])
            })
        };
        (0..geometry.positions.len())
            .map(|vertex| blend(pulls(vertex), joints))
            .collect::<Option<_>>()?
    };
    let origin = blends.first()?.apply(geometry.positions[0].map(f64::from));
    for (position, blend) in geometry.positions.to_mut().iter_mut().zip(&blends) {
        let placed = blend.apply(position.map(f64::from));
        *position = std::array::from_fn(|axis| (placed[axis] - origin[axis]) as f32);
    }
    let turned = |by: &Transform, direction: [f32; 3]| {
        by.apply_to_vector(direction.map(f64::from)).map(|part| part as f32)
    };
    for (normal, blend) in geometry.normals.iter_mut().flat_map(Cow::to_mut).zip(&blends) {
        *normal = turned(&blend.for_normals(), *normal);
    }
    for ([x, y, z, side], blend) in geometry.tangents.iter_mut().flat_map(Cow::to_mut).zip(&blends)
    {
        [*x, *y, *z] = turned(blend, [*x, *y, *z]);
        *side = if blend.is_mirror() { -*side } else { *side };
    }
    let is_mirrored = 2 * blends.iter().filter(|blend| blend.is_mirror()).count() > blends.len();
    if is_mirrored && geometry.topology == gltf::Topology::Triangles {
        let indices = geometry.indices.get_or_insert_with(|| (0..blends.len() as u32).collect());
        indices.to_mut().chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
    }
    Some(origin)
}

/// The weighted mean of the joints that exist. Viewers give a vertex that none pulls to the first.
fn blend(pulls: impl Iterator<Item = (f32, f32)>, joints: &[Transform]) -> Option<Transform> {
    let mut sum = [0.0; 16];
    let mut total = 0.0;
    for (number, weight) in pulls.filter(|&(_, weight)| weight > 0.0) {
        let Some(joint) = joints.get(number as usize) else { continue };
        sum.iter_mut()
            .zip(joint.to_matrix())
            .for_each(|(part, more)| *part += f64::from(weight) * more);
        total += f64::from(weight);
    }
    if total > 0.0 {
        Some(Transform::from_matrix(sum.map(|part| part / total)))
    } else {
        joints.first().copied()
    }
}
