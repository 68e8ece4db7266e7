use std::f32::consts::TAU;

use glam::Vec3;

use super::{Bounds, tube};
use crate::{Mesh, Result, Tolerance};

/// Round tubes along lines and arcs. The importer uses them for reinforcing bars.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CircleExtrusion {
    /// One for each tube.
    pub axes: Vec<Axis>,
}

/// The centre line and thickness of one tube.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Axis {
    /// Of the tube, in metres.
    pub radius: f64,
    /// In order. In imported files consecutive parts seldom touch.
    pub parts: Vec<AxisPart>,
}

/// A stretch of an [`Axis`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum AxisPart {
    /// A straight segment between two points.
    Wire([f32; 3], [f32; 3]),
    /// A polyline. It is written as wires, because That Open's editor cannot save one.
    WireSet(Vec<[f32; 3]>),
    /// A circular arc.
    Arc {
        /// Of the circle.
        center: [f32; 3],
        /// Of the circle.
        radius: f32,
        /// The unit vector that the arc turns about, counter-clockwise.
        normal: [f32; 3],
        /// The unit vector from the centre to the start.
        start: [f32; 3],
        /// How far it turns, in radians.
        aperture: f32,
    },
}

impl CircleExtrusion {
    /// One tube.
    pub fn new(radius: f64, parts: Vec<AxisPart>) -> Self {
        Self { axes: vec![Axis::new(radius, parts)] }
    }

    /// Meshes each wire and arc as a closed tube with flat caps.
    ///
    /// # Errors
    /// If the tolerance is not above zero.
    pub fn mesh(&self, tolerance: Tolerance) -> Result<Mesh> {
        tolerance.check()?;
        Ok(tube::mesh(self, tolerance))
    }

    pub(crate) fn damaged_parts(&self) -> usize {
        let count = |axis: &Axis| axis.parts.len() - axis.sound_parts().count();
        self.axes.iter().map(count).sum()
    }

    /// The same tubes in the form that That Open's library handles: one axis an extrusion, and no
    /// wire sets. Damaged parts are left out.
    pub(crate) fn into_drawable(self) -> Vec<Axis> {
        let simplify = |axis: &Axis| Axis::new(axis.radius, axis.wires_and_arcs().collect());
        self.axes.iter().map(simplify).filter(|axis| axis.bounds().is_loadable()).collect()
    }
}

impl Axis {
    /// A tube of one radius.
    pub fn new(radius: f64, parts: Vec<AxisPart>) -> Self {
        Self { radius, parts }
    }

    fn sound_parts(&self) -> impl Iterator<Item = &AxisPart> {
        let has_radius = self.radius > 0.0 && is_moderate(self.radius as f32);
        self.parts.iter().filter(move |part| has_radius && part.is_sound())
    }

    /// The sound parts that have some length, with wire sets taken apart.
    pub(super) fn wires_and_arcs(&self) -> impl Iterator<Item = AxisPart> {
        let pieces = self.sound_parts().flat_map(|part| {
            let (whole, points) = match part {
                AxisPart::WireSet(points) => (None, &points[..]),
                other => (Some(other.clone()), &[][..]),
            };
            whole.into_iter().chain(points.windows(2).map(|ends| AxisPart::Wire(ends[0], ends[1])))
        });
        pieces.filter(|piece| match *piece {
            AxisPart::Wire(from, to) => from != to,
            AxisPart::Arc { radius, aperture, .. } => radius * aperture != 0.0,
            AxisPart::WireSet(_) => false,
        })
    }

    pub(crate) fn bounds(&self) -> Bounds {
        const STEPS: usize = 64;
        let mut bounds = Bounds::EMPTY;
        for part in self.wires_and_arcs() {
            // Between two samples an arc bulges by at most this much.
            let (steps, bulge) = match part {
                AxisPart::Arc { radius, .. } => (STEPS, radius * (1.0 - (TAU / 128.0).cos())),
                _ => (1, 0.0),
            };
            for station in tube::stations(&part, steps) {
                bounds = bounds.with_ball(station.center.as_vec3(), self.radius as f32 + bulge);
            }
        }
        bounds
    }
}

/// Finite, and small enough that sums of a few such numbers are too.
fn is_moderate(number: f32) -> bool {
    number.abs() < 1e30
}

impl AxisPart {
    fn is_sound(&self) -> bool {
        let are_moderate =
            |points: &[[f32; 3]]| points.as_flattened().iter().all(|&x| is_moderate(x));
        match *self {
            Self::Wire(from, to) => are_moderate(&[from, to]),
            Self::WireSet(ref points) => are_moderate(points),
            Self::Arc { center, radius, normal, start, aperture } => {
                let has_plane = Vec3::from(normal).cross(start.into()).try_normalize().is_some();
                are_moderate(&[center, [radius, aperture, 0.0]]) && radius >= 0.0 && has_plane
            }
        }
    }
}
