//! Points, directions, placements and transformation operators.

use foldhash::HashMap;
use glam::{DAffine3, DMat3, DVec3};

use super::{Attempt, Failure, Mesher};
use crate::step::{Entity, Param};

/// Two or three numbers.
pub(super) fn vector(list: Param<'_>) -> Attempt<DVec3> {
    let [x, y, z] = list.list().first();
    let z = if z.is_null() { Some(0.0) } else { z.number() };
    let vector = || Some(DVec3::new(x.number()?, y.number()?, z?));
    Ok(vector().ok_or("a point or direction of its shape has no proper coordinates")?)
}

/// Axes at right angles, from a Z axis and a hint of the X axis.
fn axes(z: Option<DVec3>, x: Option<DVec3>) -> DMat3 {
    /// A hint that is closer than this to the Z axis, in radians, says nothing.
    const PARALLEL: f64 = 1e-9;
    let z = z.unwrap_or(DVec3::Z);
    let hints =
        x.into_iter().chain([DVec3::X, DVec3::Y]).map(|hint| hint.reject_from_normalized(z));
    let x = hints.filter(|hint| hint.length() > PARALLEL).find_map(DVec3::try_normalize);
    let x = x.unwrap_or(DVec3::X);
    DMat3::from_cols(x, z.cross(x), z)
}

impl<'m> Mesher<'_, 'm> {
    pub(super) fn point(&mut self, param: Param<'_>) -> Attempt<DVec3> {
        let mut point = self.entity(param)?;
        if point.kind() == "IfcVertexPoint" {
            point = self.entity(point.first::<1>()[0])?;
        }
        if point.kind() != "IfcCartesianPoint" {
            return Err(Failure::unsupported(point));
        }
        self.coordinates(point.first::<1>()[0])
    }

    pub(super) fn coordinates(&self, list: Param<'_>) -> Attempt<DVec3> {
        Ok(vector(list)? * self.shop.scales.length)
    }

    /// The points of an `IfcCartesianPointList`.
    pub(super) fn point_list(&mut self, param: Param<'_>) -> Attempt<Vec<DVec3>> {
        let [points] = self.entity(param)?.first();
        points.list().map(|point| self.coordinates(point)).collect()
    }

    /// A unit vector, unless the direction is left out or has no length.
    pub(super) fn direction(&mut self, param: Param<'_>) -> Attempt<Option<DVec3>> {
        if param.is_null() {
            return Ok(None);
        }
        Ok(vector(self.entity(param)?.first::<1>()[0])?.try_normalize())
    }

    /// An `IfcPlacement`, which may be left out.
    pub(crate) fn frame(&mut self, param: Param<'_>) -> Attempt<DAffine3> {
        if param.is_null() {
            return Ok(DAffine3::IDENTITY);
        }
        let placement = self.entity(param)?;
        let [location, first, second] = placement.first();
        let axes = match placement.kind() {
            "IfcAxis2Placement3D" | "IfcAxis1Placement" => {
                axes(self.direction(first)?, self.direction(second)?)
            }
            "IfcAxis2Placement2D" => axes(None, self.direction(first)?),
            _ => return Err(Failure::unsupported(placement)),
        };
        let origin = if location.is_null() { DVec3::ZERO } else { self.point(location)? };
        Ok(DAffine3::from_mat3_translation(axes, origin))
    }

    /// An `IfcCartesianTransformationOperator`, which may scale and mirror.
    pub(crate) fn operator(&mut self, param: Param<'_>) -> Attempt<DAffine3> {
        if param.is_null() {
            return Ok(DAffine3::IDENTITY);
        }
        let operator = self.entity(param)?;
        if !operator.is_a("IfcCartesianTransformationOperator") {
            return Err(Failure::unsupported(operator));
        }
        let [x, y, origin, scale] = operator.first();
        let y = self.direction(y)?;
        let z = self.direction(operator.get("Axis3"))?;
        // Only in a plane does the Y axis stand in for a missing X axis.
        let is_flat = operator.is_a("IfcCartesianTransformationOperator2D");
        let x = self.direction(x)?.or(y.filter(|_| is_flat).map(|y| y.cross(DVec3::Z)));
        let mut axes = axes(z, x);
        if y.is_some_and(|y| y.dot(axes.y_axis) < 0.0) {
            axes.y_axis = -axes.y_axis;
        }
        let scale = scale.number().unwrap_or(1.0);
        let further = |name: &str| operator.get(name).number().unwrap_or(scale);
        let scales = DMat3::from_diagonal(DVec3::new(scale, further("Scale2"), further("Scale3")));
        Ok(DAffine3::from_mat3_translation(axes * scales, self.point(origin)?))
    }
}

/// The world frames of the object placements that have been asked for.
#[derive(Default)]
pub(crate) struct Placements(HashMap<u32, Attempt<DAffine3>>);

impl Placements {
    /// The frame of a product in the world. Without a placement it is the world's own.
    pub(crate) fn of<'m>(
        &mut self,
        product: Entity<'m>,
        mesher: &mut Mesher<'_, 'm>,
    ) -> Attempt<DAffine3> {
        let mut chain = Vec::new();
        let mut next = product.get("ObjectPlacement");
        let mut world = loop {
            let Some(id) = next.reference() else { break Ok(DAffine3::IDENTITY) };
            if let Some(known) = self.0.get(&id) {
                break known.clone();
            }
            match mesher.entity(next) {
                Ok(placement) if placement.kind() == "IfcLocalPlacement" => {
                    let [above, relative] = placement.first();
                    // This stays if the chain comes back here.
                    self.0.insert(id, Err("its placement is relative to itself".into()));
                    chain.push((id, relative));
                    next = above;
                }
                other => {
                    let world = other.and_then(|placement| mesher.engine_placement(placement));
                    break self.0.entry(id).or_insert(world).clone();
                }
            }
        };
        for (id, relative) in chain.into_iter().rev() {
            world = world.and_then(|above| Ok(above * mesher.frame(relative)?));
            self.0.insert(id, world.clone());
        }
        world.and_then(|frame| match frame.is_finite() {
            true => Ok(frame),
            false => Err("its placement is out of range".into()),
        })
    }
}
