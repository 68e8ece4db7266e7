//! A scene as the flat list of placed shapes that both formats are.

use glam::DVec3;
use scene_core::{
    Bounds, Content, Context, Geometry, MaterialId, Node, Report, Scene, Topology, Transform,
};

use crate::frame::{self, Decimals, Frame};
use crate::{Error, Result, codes};

/// A name is cut to this many characters for the nodes below, each of which repeats it.
const LONGEST_INHERITED: usize = 100;

/// A node that draws something.
pub(crate) struct Part<'scene> {
    pub(crate) node: &'scene Node,
    /// Its own name, or that of the nearest node above that has one.
    pub(crate) label: &'scene str,
    pub(crate) shapes: Vec<Shape<'scene>>,
    /// In the file's frame.
    pub(crate) bounds: Bounds,
    pub(crate) decimals: Decimals,
}

/// One use of a geometry.
pub(crate) struct Shape<'scene> {
    pub(crate) geometry: &'scene Geometry,
    pub(crate) material: Option<MaterialId>,
    pub(crate) to_file: Transform,
}

impl Shape<'_> {
    pub(crate) fn position(&self, vertex: u32) -> DVec3 {
        self.to_file.apply(self.geometry.positions[vertex as usize].map(f64::from)).into()
    }

    /// The vertices of each element in turn. Fronts stay fronts under a mirror.
    pub(crate) fn indices(&self) -> impl Iterator<Item = u32> {
        let is_reversed = self.geometry.topology == Topology::Triangles && self.to_file.is_mirror();
        let indices = &self.geometry.indices;
        (0..indices.len()).map(move |at| match at % 3 {
            1 if is_reversed => indices[at + 1],
            2 if is_reversed => indices[at - 1],
            _ => indices[at],
        })
    }
}

/// Reports what a file that holds only `held` loses of a scene.
pub(crate) fn report_losses(scene: &Scene, held: &[Content], report: &mut Report) {
    scene.report_unheld(held, report);
    if scene.name.is_some() || scene.geometries().any(|(_, geometry)| geometry.name.is_some()) {
        report.record(codes::TITLE, "");
    }
}

/// The parts of a scene, in the order of its tree, with the shapes that `is_held` accepts.
/// Every instance is written out, so all count against the limits.
pub(crate) fn collect<'scene>(
    scene: &'scene Scene,
    frame: Frame,
    is_held: fn(&Geometry) -> bool,
    context: &Context,
) -> Result<Vec<Part<'scene>>> {
    scene.check()?;
    scene.check_limits(&context.limits)?;
    let what = "the number of triangles, with every instance written out";
    context.limits.check_triangles(scene.drawn_elements(), what)?;

    let to_file = frame.scene_to_file();
    let mut labels: Vec<&str> = Vec::new();
    let mut parts =
        Vec::with_capacity(scene.nodes().filter(|(_, node)| !node.meshes.is_empty()).count());
    for ((id, depth), (_, world)) in scene.walk().zip(scene.walk_placed()) {
        let node = &scene[id];
        labels.truncate(depth);
        let own_name = [node.name.as_deref(), node.guid.as_deref()].into_iter().flatten();
        let mut names = own_name.chain(labels.last().copied()).filter(|name| !name.is_empty());
        let label = names.next().unwrap_or("part");
        labels.push(
            label.char_indices().nth(LONGEST_INHERITED).map_or(label, |(end, _)| &label[..end]),
        );

        let placed = node.drawn_meshes().map(|mesh| Shape {
            geometry: &scene[mesh.geometry],
            material: mesh.material,
            to_file: to_file * world * mesh.transform,
        });
        // Most nodes have one shape, and collecting would make room for four.
        let mut shapes = Vec::with_capacity(node.meshes.len());
        shapes.extend(placed.filter(|shape| is_held(shape.geometry) && !shape.geometry.is_empty()));
        let boxes = shapes.iter().filter_map(|shape| shape.geometry.bounds(&shape.to_file));
        let Some(bounds) = Bounds::enclosing(boxes) else { continue };
        if !(frame::is_usable(bounds.min.into()) && frame::is_usable(bounds.max.into())) {
            return Err(Error::TooFar(label.to_owned()));
        }
        parts.push(Part {
            node,
            label,
            shapes,
            bounds,
            decimals: Decimals::for_box(&bounds, frame),
        });
    }
    Ok(parts)
}
