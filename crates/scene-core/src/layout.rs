//! A scene's placements, restated for a format that allows only some transforms.

use foldhash::HashMap;
use glam::DVec3;

use crate::geometry::widen;
use crate::{
    Allowed, Context, Geometry, GeometryId, Mesh, NodeId, Result, Scene, Transform, codes,
};

/// Remainders that agree to this step share a baked copy. It is about the precision of a position.
const REMAINDER_STEP: f64 = 2.5e-7;
/// Within this distance of their origin, rounding moves points by under a hundred-thousandth.
const FAR: f64 = 100.0;

/// A scene's transforms and meshes, restated with only the transforms that a format allows.
/// Everything is drawn where it was; see [`Scene::layout`].
#[derive(Clone, Debug)]
pub struct Layout<'scene> {
    scene: &'scene Scene,
    /// For each node, its position in `transforms` and `mesh_starts`. Instances share one.
    entries: Vec<u32>,
    transforms: Vec<Transform>,
    meshes: Vec<Mesh>,
    mesh_starts: Vec<usize>,
    baked: Vec<Geometry>,
}

impl Scene {
    /// Restates every node and mesh transform as one that is `allowed`.
    ///
    /// What a node's transform cannot hold is handed down to its children and meshes, and at last
    /// baked into a copy of the geometry, which instances with the same remainder share. The scene
    /// is [checked](Self::check) first. Its names and properties count against the limits at each
    /// use, as a file will hold them, and so do the copies. A copy that overflows is empty, and reported.
    ///
    /// # Errors
    /// If the scene is invalid or passes a limit.
    pub fn layout(&self, allowed: Allowed, context: &mut Context) -> Result<Layout<'_>> {
        self.check()?;
        self.check_data_size(&context.limits)?;
        let mut layout = Layout {
            scene: self,
            entries: Vec::with_capacity(self.nodes.len()),
            transforms: Vec::new(),
            meshes: Vec::new(),
            mesh_starts: vec![0],
            baked: Vec::new(),
        };
        let mut remainders: HashMap<NodeId, Transform> = HashMap::default();
        let mut entries_of_slots: HashMap<u32, u32> = HashMap::default();
        let mut bakery = Bakery::default();
        let under = |above: Option<Transform>, own: Transform| {
            above.map_or(own, |above| above * own).split(allowed)
        };
        for (id, node) in self.nodes() {
            let above = self.parent(id).and_then(|parent| remainders.get(&parent).copied());
            let mut slot = self.nodes.shared_slot(id.index()).filter(|_| above.is_none());
            if let Some(&known) = slot.and_then(|slot| entries_of_slots.get(&slot)) {
                layout.entries.push(known);
                continue;
            }
            let (own, entry) = (under(above, node.transform), layout.transforms.len() as u32);
            layout.entries.push(entry);
            layout.transforms.push(own.allowed);
            remainders.extend(own.remainder.map(|remainder| (id, remainder)));
            if own.remainder.is_some_and(|rest| !is_rounding(&rest))
                && node.meshes.is_empty()
                && self.children(id).is_empty()
            {
                context.report.record(codes::MARKER_AXES, node.label());
            }
            for mesh in &node.meshes {
                let part = under(own.remainder, mesh.transform);
                let mut restated = Mesh { transform: part.allowed, ..*mesh };
                if let Some(remainder) = part.remainder {
                    slot = None;
                    let pivot = bakery.pivot(self, mesh.geometry);
                    let mut offset = DVec3::from(remainder.apply(pivot.into()));
                    if is_rounding(&remainder) {
                        offset -= pivot;
                    } else {
                        restated.geometry = bakery.order(self, id, mesh.geometry, remainder);
                        context.report.record(codes::BAKED, node.label());
                    }
                    restated.transform.translation = part.allowed.apply(offset.into());
                }
                layout.meshes.push(restated);
            }
            layout.mesh_starts.push(layout.meshes.len());
            // A remainder is handed down and reported at each use.
            entries_of_slots.extend(slot.filter(|_| own.remainder.is_none()).zip(Some(entry)));
        }
        layout.baked = bakery.bake(self, context)?;
        Ok(layout)
    }
}

impl Layout<'_> {
    /// What stands for a node's transform.
    pub fn transform(&self, node: NodeId) -> Transform {
        self.transforms[self.entries[node.index()] as usize]
    }

    /// What stands for a node's meshes, in the same order. Look their geometry up
    /// [here](Self::geometry), not in the scene.
    pub fn meshes(&self, node: NodeId) -> &[Mesh] {
        let entry = self.entries[node.index()] as usize;
        &self.meshes[self.mesh_starts[entry]..self.mesh_starts[entry + 1]]
    }

    /// A geometry of the scene, or a baked copy.
    pub fn geometry(&self, id: GeometryId) -> &Geometry {
        match id.index().checked_sub(self.scene.geometries.len()) {
            Some(copy) => &self.baked[copy],
            None => &self.scene[id],
        }
    }

    /// One more than the highest [`GeometryId::index`], baked copies included.
    pub fn geometry_count(&self) -> usize {
        self.scene.geometries.len() + self.baked.len()
    }

    /// For each node, by [`NodeId::index`], the product of the restated transforms above it and its own.
    pub fn world_transforms(&self) -> Vec<Transform> {
        self.scene.accumulate(self.entries.iter().map(|&entry| self.transforms[entry as usize]))
    }

    /// As [`Scene::walk_placed`], with the restated transforms.
    pub fn walk_placed(&self) -> impl Iterator<Item = (NodeId, Transform)> {
        self.scene.walk_with(|node| self.transform(node))
    }
}

/// Whether a remainder is no more than single precision leaves of a rotation.
fn is_rounding(remainder: &Transform) -> bool {
    remainder.linear().abs_diff_eq(glam::DMat3::IDENTITY, 2.0 * REMAINDER_STEP)
}

/// The copies that are wanted, each once.
#[derive(Default)]
struct Bakery {
    known: HashMap<(GeometryId, [[u64; 3]; 3]), GeometryId>,
    /// Each with the first node that wants it.
    orders: Vec<(GeometryId, Transform, NodeId)>,
    pivots: HashMap<GeometryId, DVec3>,
}

impl Bakery {
    /// The point of a geometry that becomes the origin of its copies: one of its own if it lies far
    /// out for its size, where single precision could not hold the scaled positions.
    fn pivot(&mut self, scene: &Scene, source: GeometryId) -> DVec3 {
        *self.pivots.entry(source).or_insert_with(|| {
            let geometry = &scene[source];
            let mut points =
                geometry.indices.iter().map(|&at| widen(geometry.positions[at as usize]));
            let first = points.next().unwrap_or_default();
            let reach = first.abs().max_element();
            // Within half the distance, the differences are exact.
            let is_far = reach > FAR
                && points.all(|point| (point - first).abs().max_element() < reach / 2.0);
            if is_far { first } else { DVec3::ZERO }
        })
    }

    /// The id that the copy will have.
    fn order(
        &mut self,
        scene: &Scene,
        node: NodeId,
        source: GeometryId,
        remainder: Transform,
    ) -> GeometryId {
        let count = |part: f64| ((part / REMAINDER_STEP).round() + 0.0).to_bits();
        let steps = remainder.axes.map(|axis| axis.map(count));
        *self.known.entry((source, steps)).or_insert_with(|| {
            let to_pivot = Transform::from_translation((-self.pivots[&source]).into());
            self.orders.push((source, remainder * to_pivot, node));
            GeometryId::new(scene.geometries.len() + self.orders.len() - 1)
        })
    }

    fn bake(self, scene: &Scene, context: &mut Context) -> Result<Vec<Geometry>> {
        let sources = || self.orders.iter().map(|(source, ..)| &scene[*source]);
        let elements = sources().map(|source| source.element_count() as u64).sum();
        context.limits.check_triangles(elements, "the number of triangles in baked copies")?;
        let bytes = sources().map(|source| source.byte_size() as u64).sum();
        context.limits.check_bytes(bytes, "the size of the baked copies of geometry")?;
        let copies = crate::parallel::map(&self.orders, |(source, remainder, _)| {
            Some(scene[*source].transformed(remainder)).filter(|copy| copy.flaw().is_none())
        });
        let or_nothing =
            |(copy, &(source, _, node)): (Option<Geometry>, &(GeometryId, _, NodeId))| {
                copy.unwrap_or_else(|| {
                    context.report.record(codes::OVERFLOW, scene[node].label());
                    Geometry::new(scene[source].topology, Vec::new(), Vec::new())
                })
            };
        Ok(copies.into_iter().zip(&self.orders).map(or_nothing).collect())
    }
}
