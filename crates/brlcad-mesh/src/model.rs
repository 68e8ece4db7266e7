//! Meshing one object in one call.

use std::ops::ControlFlow;

use brlcad_v5::{Database, Instance};

use crate::csg::affine;
use crate::shape::area_vector;
use crate::{Mesher, Options, Result, Shape, ShapeId, Warning};

/// The meshed regions of one object.
#[derive(Debug, Clone)]
pub struct Model<'a> {
    regions: Vec<(Instance<'a>, ShapeId)>,
    shapes: Vec<Shape>,
    warnings: Vec<Warning>,
}

/// Meshes everything under `top`. Use a [`Mesher`] for several tops, groups, outside files,
/// progress or cancellation.
///
/// # Errors
/// If `top` does not exist, the tolerance is not positive, or a limit is passed.
pub fn mesh<'a>(
    database: &'a Database<'a>,
    top: impl AsRef<[u8]>,
    options: &Options,
) -> Result<Model<'a>> {
    let mut mesher = Mesher::new(database, options)?;
    let mut regions = Vec::new();
    mesher.add_tree(top, |instance, shape| {
        regions.extend(shape.map(|id| (instance.clone(), id)));
        ControlFlow::Continue(())
    })?;
    let (shapes, warnings) = mesher.finish(|shape| shape, |_, _| ControlFlow::Continue(()))?;
    Ok(Model { regions, shapes, warnings })
}

impl<'a> Model<'a> {
    /// Each region instance that draws something, with its shape. Instances share shapes, and
    /// [`Instance::matrix`] places them.
    pub fn regions(&self) -> impl Iterator<Item = (&Instance<'a>, &Shape)> {
        let all = self.regions.iter().map(|(instance, id)| (instance, &self.shapes[id.index()]));
        all.filter(|(_, shape)| !shape.is_empty())
    }

    /// The volume in cubic millimetres. Where regions overlap, each counts.
    pub fn volume(&self) -> f64 {
        let scale =
            |instance: &Instance<'_>| affine(&instance.matrix()).matrix3.determinant().abs();
        self.regions().map(|(instance, shape)| shape.solid.volume() * scale(instance)).sum()
    }

    /// The area of all solids and of one side of all sheets, in square millimetres.
    pub fn area(&self) -> f64 {
        let area = |(instance, shape): (&Instance<'_>, &Shape)| {
            let linear = affine(&instance.matrix()).matrix3;
            let triangles = shape.solid.corners().chain(shape.sheets.corners());
            triangles.map(|corners| area_vector(corners.map(|p| linear * p)).length()).sum::<f64>()
        };
        self.regions().map(area).sum()
    }

    /// What was left out or changed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
