//! Counts, area, volume and bounds.

use glam::DVec3;

use crate::geometry::widen;
use crate::{Bounds, Geometry, Node, NodeId, Result, Scene, Topology, Transform, parallel};

/// The size of something as it is drawn, counting every instance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Measures {
    /// Triangles.
    pub triangles: u64,
    /// Line segments.
    pub lines: u64,
    /// Points.
    pub points: u64,
    /// The area of the triangles, in square metres.
    pub area: f64,
    /// The volume that they enclose, in cubic metres: positive if they face outwards, mirrored or
    /// not, and without meaning unless they are closed.
    pub volume: f64,
    /// The box around every vertex that is drawn.
    pub bounds: Option<Bounds>,
}

impl Measures {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            triangles: self.triangles + other.triangles,
            lines: self.lines + other.lines,
            points: self.points + other.points,
            area: self.area + other.area,
            volume: self.volume + other.volume,
            bounds: Bounds::enclosing(self.bounds.into_iter().chain(other.bounds)),
        }
    }
}

impl Geometry {
    /// The box around the vertices that its elements use, after `transform`.
    pub fn bounds(&self, transform: &Transform) -> Option<Bounds> {
        Bounds::around(self.placed(transform, &self.indices).map(Into::into))
    }

    /// Its measures after `transform`.
    pub fn measure(&self, transform: &Transform) -> Measures {
        let bounds = self.bounds(transform);
        let middle = bounds.map_or([0.0; 3], |bounds| bounds.center());
        Measures { bounds, ..self.measure_about(transform, middle) }
    }

    /// All but the bounds. The volume is summed about `middle`, which keeps it exact far from the origin.
    pub(crate) fn measure_about(&self, transform: &Transform, middle: [f64; 3]) -> Measures {
        let mut measures = Measures::default();
        *match self.topology {
            Topology::Triangles => &mut measures.triangles,
            Topology::Lines => &mut measures.lines,
            Topology::Points => &mut measures.points,
        } = self.element_count() as u64;
        let centred = Transform::from_translation(middle.map(|part| -part)) * *transform;
        for [a, b, c] in self.placed_triangles(centred) {
            let normal = (b - a).cross(c - a);
            measures.area += normal.length() / 2.0;
            measures.volume += a.dot(normal) / 6.0;
        }
        if transform.is_mirror() {
            measures.volume = -measures.volume;
        }
        measures
    }

    pub(crate) fn placed_triangles(
        &self,
        transform: Transform,
    ) -> impl Iterator<Item = [DVec3; 3]> {
        let affine = transform.affine();
        let place =
            move |vertex: u32| affine.transform_point3(widen(self.positions[vertex as usize]));
        self.triangles().iter().map(move |triangle| triangle.map(place))
    }

    fn placed(&self, transform: &Transform, vertices: &[u32]) -> impl Iterator<Item = DVec3> {
        let affine = transform.affine();
        vertices.iter().map(move |&at| affine.transform_point3(widen(self.positions[at as usize])))
    }
}

impl Scene {
    /// The box around all that is drawn, in the scene's frame.
    pub fn bounds(&self) -> Option<Bounds> {
        bounds_of(&self.placements())
    }

    /// The measures of all that is drawn, in the scene's frame.
    pub fn measure(&self) -> Measures {
        measures_of(&self.placements())
    }

    /// The measures of a node's own meshes, in the scene's frame.
    ///
    /// # Errors
    /// If the scene has no such node.
    pub fn measure_node(&self, node: NodeId) -> Result<Measures> {
        let world = self.world_transform(node)?;
        Ok(measures_of(&Vec::from_iter(self.placements_of(&self[node], world))))
    }

    /// The measures of a node and its descendants, in the scene's frame.
    ///
    /// # Errors
    /// If the scene has no such node.
    pub fn measure_subtree(&self, node: NodeId) -> Result<Measures> {
        let mut pending = vec![(node, self.world_transform(node)?)];
        let mut placements = Vec::new();
        while let Some((next, world)) = pending.pop() {
            placements.extend(self.placements_of(&self[next], world));
            let children = self.children(next).iter();
            pending.extend(children.map(|&child| (child, world * self[child].transform)));
        }
        Ok(measures_of(&placements))
    }

    /// Each geometry that is drawn, with the transform from its frame to the scene's.
    pub fn placements(&self) -> Vec<(&Geometry, Transform)> {
        let nodes = self.nodes.iter().zip(self.world_transforms());
        nodes.flat_map(|(node, world)| self.placements_of(node, world)).collect()
    }

    /// The corners of every triangle that is drawn, in the scene's frame, counter-clockwise seen
    /// from the front.
    pub fn triangles(&self) -> impl Iterator<Item = [[f64; 3]; 3]> {
        self.placements().into_iter().flat_map(|(geometry, at)| {
            let order = if at.is_mirror() { [0, 2, 1] } else { [0, 1, 2] };
            geometry.placed_triangles(at).map(move |corners| order.map(|next| corners[next].into()))
        })
    }

    fn placements_of(
        &self,
        node: &Node,
        world: Transform,
    ) -> impl Iterator<Item = (&Geometry, Transform)> {
        node.drawn_meshes().map(move |mesh| (&self[mesh.geometry], world * mesh.transform))
    }
}

fn measures_of(placements: &[(&Geometry, Transform)]) -> Measures {
    let bounds = bounds_of(placements);
    let middle = bounds.map_or([0.0; 3], |bounds| bounds.center());
    let each = parallel::map(placements, |(shape, at)| shape.measure_about(at, middle));
    each.into_iter().fold(Measures { bounds, ..Measures::default() }, Measures::plus)
}

fn bounds_of(placements: &[(&Geometry, Transform)]) -> Option<Bounds> {
    let each = parallel::map(placements, |(geometry, transform)| geometry.bounds(transform));
    Bounds::enclosing(each.into_iter().flatten())
}
