//! Measuring, drawing and comparing a part of an open model.

use scene_core::{
    Bounds, CompareOptions, Difference, Geometry, Measures, Monitor, NodeId, Transform, parallel,
};

use super::{Model, Part};
use crate::{Error, Result};

/// Triangles in the scene's frame, with every instance written out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Triangles {
    /// The vertices, in metres with Y up.
    pub positions: Vec<[f64; 3]>,
    /// The vertices of each triangle, counter-clockwise seen from the front.
    pub indices: Vec<[u32; 3]>,
    /// The node that draws each triangle.
    pub nodes: Vec<NodeId>,
}

impl Model {
    /// The size of all that `part` holds, in the scene's frame.
    ///
    /// # Errors
    /// If the part is of another model, or draws more than the limits allow.
    pub fn measure(&self, part: &Part) -> Result<Measures> {
        let placements = self.placements(part, 10)?;
        if part.is_all_of(&self.scene) {
            return Ok(self.scene.measure());
        }
        let mut sum = Measures::default();
        for one in parallel::map(&placements, |(_, geometry, at)| geometry.measure(at)) {
            sum.triangles += one.triangles;
            sum.lines += one.lines;
            sum.points += one.points;
            sum.area += one.area;
            sum.volume += one.volume;
            sum.bounds = Bounds::enclosing(sum.bounds.into_iter().chain(one.bounds));
        }
        Ok(sum)
    }

    /// The triangles that `part` draws. Lines and points are not among them.
    ///
    /// # Errors
    /// If the part is of another model, or has more triangles or bytes than the limits allow.
    pub fn triangles(&self, part: &Part) -> Result<Triangles> {
        let mut placements = self.placements(part, 1)?;
        placements.retain(|(_, geometry, _)| !geometry.triangles().is_empty());
        let vertices: u64 = placements.iter().map(|(_, of, _)| of.positions.len() as u64).sum();
        let bytes = vertices.saturating_mul(size_of::<[f64; 3]>() as u64);
        self.reader.limits.check_bytes(bytes, "the size of the vertices of every instance")?;
        if u32::try_from(vertices).is_err() {
            let problem = format!("{vertices} vertices are too many for one mesh; select fewer");
            return Err(Error::InvalidOption(problem));
        }
        let mut all = Triangles::default();
        for (node, geometry, at) in placements {
            let first = all.positions.len() as u32;
            let order = if at.is_mirror() { [0, 2, 1] } else { [0, 1, 2] };
            let corners = |triangle: &[u32; 3]| order.map(|next| first + triangle[next]);
            all.positions.extend(geometry.positions.iter().map(|of| at.apply(of.map(f64::from))));
            all.indices.extend(geometry.triangles().iter().map(corners));
            all.nodes.resize(all.indices.len(), node);
        }
        Ok(all)
    }

    /// A picture of `part`.
    ///
    /// # Errors
    /// As for [`render`](crate::render::render).
    #[cfg(feature = "render")]
    pub fn render(
        &self,
        part: &Part,
        options: &crate::render::RenderOptions,
        monitor: &Monitor,
    ) -> Result<crate::render::Picture> {
        crate::render::render(&*part.cut_from(&self.scene)?, options, &self.context(monitor))
    }

    /// What differs between `part` and a part of a later model.
    ///
    /// # Errors
    /// As for [`Converter::diff`](crate::Converter::diff).
    pub fn diff(
        &self,
        part: &Part,
        (later, later_part): (&Self, &Part),
        options: &CompareOptions,
        monitor: &Monitor,
    ) -> Result<Vec<Difference>> {
        let (before, after) = (part.cut_from(&self.scene)?, later_part.cut_from(&later.scene)?);
        crate::combine::check_tolerance(options)?;
        crate::check_drawable(&before, &self.reader.limits)?;
        crate::check_drawable(&after, &later.reader.limits)?;
        crate::combine::compare(&before, &after, options, &self.context(monitor))
    }

    /// Each geometry that `part` draws, if that is within `leeway` times the limit on triangles.
    fn placements(&self, part: &Part, leeway: u64) -> Result<Vec<(NodeId, &Geometry, Transform)>> {
        let mut placements = Vec::new();
        for &node in part.held_in(&self.scene)? {
            if !self.scene[node].meshes.is_empty() {
                let world = self.scene.world_transform(node)?;
                let meshes = self.scene[node].drawn_meshes();
                placements.extend(
                    meshes.map(|mesh| (node, &self.scene[mesh.geometry], world * mesh.transform)),
                );
            }
        }
        let drawn: u64 = placements.iter().map(|(_, of, _)| of.element_count() as u64).sum();
        self.reader.limits.check_triangles(drawn / leeway, "the number of triangles drawn")?;
        Ok(placements)
    }
}
