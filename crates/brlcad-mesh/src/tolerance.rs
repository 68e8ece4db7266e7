//! How finely curved surfaces are divided.

use std::f64::consts::TAU;

use crate::{Error, Result};

/// How far a mesh may depart from a curved surface. Every bound that is set must hold.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Tolerance {
    /// The largest turn from one facet to the next, in radians. An ellipse is divided as the
    /// circle that it is a stretched copy of.
    pub angle: f64,
    /// The largest distance between a facet's edge and the surface, in millimetres.
    pub chord: Option<f64>,
    /// The same distance, as a fraction of the diameter of the primitive's curve.
    pub relative_chord: Option<f64>,
}

impl Tolerance {
    /// Few triangles, for previews: 16 segments in a circle.
    pub const DRAFT: Self = Self::segments(16.0);
    /// Volumes within a few per cent: 32 segments in a circle.
    pub const NORMAL: Self = Self::segments(32.0);
    /// Volumes within one per cent: 96 segments in a circle.
    pub const FINE: Self = Self::segments(96.0);

    const fn segments(count: f64) -> Self {
        Self { angle: TAU / count, chord: None, relative_chord: None }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let names = ["angle", "chord", "relative chord"];
        for (name, bound) in
            names.into_iter().zip([Some(self.angle), self.chord, self.relative_chord])
        {
            if let Some(value) = bound.filter(|value| !(value.is_finite() && *value > 0.0)) {
                return Err(Error::InvalidTolerance { name, value });
            }
        }
        Ok(())
    }

    /// The distance that a chord may keep from a curve of this diameter.
    pub(crate) fn sag(&self, diameter: f64) -> f64 {
        let relative = self.relative_chord.map(|fraction| fraction * diameter);
        self.chord.into_iter().chain(relative).fold(f64::INFINITY, f64::min)
    }

    /// The segments in a circle. A multiple of four puts a vertex at each extreme.
    pub(crate) fn circle(&self, radius: f64) -> usize {
        let by_chord = 4.0 * (self.sag(2.0 * radius) / (2.0 * radius)).min(1.0).sqrt().asin();
        let quarter = (TAU / 4.0 / self.angle.min(by_chord) - 1e-9).ceil();
        4 * (quarter.clamp(1.0, f64::from(1 << 28)) as usize)
    }

    /// The segments in an arc of `sweep` radians.
    pub(crate) fn arc(&self, radius: f64, sweep: f64) -> usize {
        ((self.circle(radius) as f64 * sweep.abs() / TAU - 1e-9).ceil() as usize).max(1)
    }
}

impl Default for Tolerance {
    fn default() -> Self {
        Self::NORMAL
    }
}
