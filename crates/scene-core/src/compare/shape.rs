//! Comparing where nodes are and what shape they have.

use glam::{DMat3, DVec3};

use super::appearance::Looks;
use super::{Change, Findings};
use crate::{Aspect, Bounds, Measures, Node, NodeId, Scene, Transform, parallel};

/// A scene with each node's shape summed up in world coordinates.
pub(super) struct Placed<'scene> {
    pub(super) scene: &'scene Scene,
    pub(super) looks: Looks,
    worlds: Vec<Transform>,
    shapes: Vec<Shape>,
    extents: Vec<Option<Bounds>>,
}

impl<'scene> Placed<'scene> {
    pub(super) fn new(scene: &'scene Scene) -> Self {
        let to_world = scene.georeference.to_world();
        let worlds: Vec<_> = scene.world_transforms().into_iter().map(|at| to_world * at).collect();
        let nodes: Vec<_> = scene.nodes.iter().zip(&worlds).collect();
        let shapes = parallel::map(&nodes, |&(node, &world)| Shape::of(scene, node, world));
        let mut extents: Vec<_> = shapes.iter().map(|shape| shape.measures.bounds).collect();
        for (id, _) in scene.nodes().rev() {
            if let Some(parent) = scene.parent(id) {
                let both = [extents[parent.index()], extents[id.index()]];
                extents[parent.index()] = Bounds::enclosing(both.into_iter().flatten());
            }
        }
        Self { scene, looks: Looks::new(scene), worlds, shapes, extents }
    }

    /// From a node's frame to the world's.
    pub(super) fn world(&self, node: NodeId) -> Transform {
        self.worlds[node.index()]
    }

    /// The box around a node and its descendants.
    pub(super) fn extent(&self, node: NodeId) -> Option<Bounds> {
        self.extents[node.index()]
    }
}

/// Figures of a node's own meshes that do not depend on how they are cut into triangles.
struct Shape {
    measures: Measures,
    /// The centroid of the surface, else the middle of the box, else the node's origin.
    middle: DVec3,
    /// The covariance of the surface about its centroid.
    spread: DMat3,
    /// The sum of the triangles' area vectors, which is zero for a closed surface.
    opening: DVec3,
    /// The box around its meshes, less those that are squashed into a line and so are never seen.
    seen: Option<Bounds>,
}

/// An area below this share of a squared length is what rounding leaves of none.
const NO_AREA: f64 = 1e-6;

impl Shape {
    fn of(scene: &Scene, node: &Node, world: Transform) -> Self {
        let meshes =
            || node.drawn_meshes().map(|mesh| (&scene[mesh.geometry], world * mesh.transform));
        let boxes: Vec<_> = meshes().map(|(geometry, at)| geometry.bounds(&at)).collect();
        let bounds = Bounds::enclosing(boxes.iter().flatten().copied());
        let center = bounds.map_or(world.translation, |bounds| bounds.center());
        let each: Vec<_> =
            meshes().map(|(geometry, at)| geometry.measure_about(&at, center)).collect();
        let has_area = meshes().enumerate().map(|(mesh, (geometry, at))| {
            let (size, area) =
                (boxes[mesh].map_or(0.0, |bounds| bounds.diagonal()), each[mesh].area);
            let sides = |[a, b, c]: [DVec3; 3]| a.distance_squared(b) + b.distance_squared(c);
            // Small parts far apart have little area for their box, but not for their sides.
            each[mesh].triangles == 0
                || area > NO_AREA * size * size
                || area > NO_AREA * geometry.placed_triangles(at).map(sides).sum::<f64>()
        });
        let has_area: Vec<bool> = has_area.collect();
        let is_seen = |mesh: usize| has_area[mesh];
        let seen = Bounds::enclosing(
            (0..boxes.len()).filter(|&mesh| is_seen(mesh)).filter_map(|mesh| boxes[mesh]),
        );
        // With nothing else to go by, those too say where the node is.
        let seen = seen.or(bounds);
        let measures =
            each.iter().copied().fold(Measures { bounds, ..Measures::default() }, Measures::plus);

        let (mut first, mut second, mut opening) = (DVec3::ZERO, DMat3::ZERO, DVec3::ZERO);
        for (_, (geometry, at)) in meshes().enumerate().filter(|(mesh, _)| is_seen(*mesh)) {
            let centred = Transform::from_translation(center.map(|part| -part)) * at;
            for [a, b, c] in geometry.placed_triangles(centred) {
                let (vector, sum) = ((b - a).cross(c - a) / 2.0, a + b + c);
                opening += if at.is_mirror() { -vector } else { vector };
                first += sum * (vector.length() / 3.0);
                second +=
                    (square(a) + square(b) + square(c) + square(sum)) * (vector.length() / 12.0);
            }
        }
        let per_area = if measures.area > 0.0 { measures.area.recip() } else { 0.0 };
        let centroid = first * per_area;
        let spread = second * per_area - square(centroid);
        // Summed about the centroid, the volume of an open surface too is the same however it is turned.
        let enclosed: f64 =
            (0..each.len()).filter(|&mesh| is_seen(mesh)).map(|mesh| each[mesh].volume).sum();
        let volume = enclosed - centroid.dot(opening) / 3.0;
        let middle = DVec3::from(center) + centroid;
        Self { measures: Measures { volume, ..measures }, middle, spread, opening, seen }
    }

    /// The root-mean-square distance of the surface from its centroid.
    fn radius(&self) -> f64 {
        (self.spread.x_axis.x + self.spread.y_axis.y + self.spread.z_axis.z).max(0.0).sqrt()
    }

    fn size(&self) -> f64 {
        self.measures.bounds.map_or(0.0, |bounds| bounds.diagonal())
    }

    /// What differs that no motion explains.
    fn reshaping(&self, new: &Self, tolerance: f64) -> Option<String> {
        let (ours, theirs) = (&self.measures, &new.measures);
        // How much the area can change when the outline moves by the tolerance.
        let area_slack = 4.0 * tolerance * self.size().max(new.size()) + 1e-5 * ours.area;
        if (ours.area - theirs.area).abs() > area_slack {
            Some(format!("area {:.6} -> {:.6} m2", ours.area, theirs.area))
        } else if (ours.volume - theirs.volume).abs() > tolerance * ours.area.max(theirs.area) {
            Some(format!("volume {:.6} -> {:.6} m3", ours.volume, theirs.volume))
        } else if (self.radius() - new.radius()).abs() > tolerance {
            Some(format!("size {:.4} -> {:.4} m", self.size(), new.size()))
        } else if ours.lines != theirs.lines {
            Some(format!("{} -> {} lines", ours.lines, theirs.lines))
        } else if ours.points != theirs.points {
            Some(format!("{} -> {} points", ours.points, theirs.points))
        } else if ours.bounds.is_some() != theirs.bounds.is_some() {
            Some(format!("{} -> {} triangles", ours.triangles, theirs.triangles))
        } else {
            None
        }
    }

    /// How it has moved, if it has.
    fn motion(&self, new: &Self, tolerance: f64) -> Option<String> {
        let step = new.middle - self.middle;
        if step.abs().max_element() > tolerance {
            let [x, y, z] = step.to_array().map(|part| (part * 1e6).round() / 1e6 + 0.0);
            return Some(format!("by ({x}, {y}, {z}) m"));
        }
        let boxes = self.seen.zip(new.seen);
        let turned = boxes.is_some_and(|(ours, theirs)| ours.distance(&theirs) > tolerance)
            || !self.spread.abs_diff_eq(new.spread, tolerance * self.size())
            || self.opening.distance(new.opening)
                > 4.0 * tolerance * self.size() + 1e-5 * self.measures.area;
        turned.then(|| "turned in place".to_owned())
    }
}

fn square(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

pub(super) fn compare(
    sides: &[Placed<'_>; 2],
    ids: [NodeId; 2],
    tolerance: f64,
    found: &mut Findings,
) {
    let [old, new] = [0, 1].map(|side| &sides[side].shapes[ids[side].index()]);
    // A group's position shows in its children.
    let is_group = old.measures.bounds.is_none() && !sides[0].scene.children(ids[0]).is_empty();
    if let Some(detail) = old.reshaping(new, tolerance) {
        found.add(Change::Reshaped, Aspect::Geometry, detail);
    } else if let Some(detail) = old.motion(new, tolerance).filter(|_| !is_group) {
        found.add(Change::Moved, Aspect::Placement, detail);
    }
}
