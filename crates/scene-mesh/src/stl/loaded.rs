//! A solid that has been read, as a node.

use glam::DVec3;
use scene_core::{Geometry, Mesh, Node, Report, Scene, Topology, Transform};

use crate::codes;
use crate::frame::{self, Frame};

/// A solid as the file has it.
pub(super) struct Loaded {
    pub(super) name: Option<String>,
    pub(super) positions: Vec<[f64; 3]>,
    pub(super) colors: Option<Vec<[f32; 4]>>,
    pub(super) triangles: Vec<[u32; 3]>,
}

impl Loaded {
    /// Its node, whose geometry is added to `scene`.
    pub(super) fn into_node(self, frame: Frame, scene: &mut Scene, report: &mut Report) -> Node {
        let Self { name, positions, colors, mut triangles } = self;
        let mut node = Node::default();
        node.name = name;
        let points: Vec<DVec3> = positions.into_iter().map(|at| frame.point_to_scene(at)).collect();
        let is_whole = points.iter().copied().all(frame::is_usable);
        if !is_whole {
            let count = triangles.len();
            triangles
                .retain(|corners| corners.iter().all(|&at| frame::is_usable(points[at as usize])));
            report.record_many(codes::BAD_ELEMENT, node.label(), (count - triangles.len()) as u64);
        }
        if triangles.is_empty() {
            return node;
        }
        let origin = frame::local_origin(points.iter().copied().filter(|at| frame::is_usable(*at)));
        let positions = points.iter().map(|point| (*point - origin).as_vec3().into()).collect();
        let mut geometry =
            Geometry::new(Topology::Triangles, positions, triangles.into_flattened());
        geometry.colors = colors;
        let geometry = scene.add_geometry(if is_whole { geometry } else { geometry.compacted() });
        node.with_transform(Transform::from_translation(origin.into()))
            .with_mesh(Mesh::new(geometry))
    }
}
