//! How finely curved surfaces are divided.

use std::f64::consts::TAU;

use crate::{Error, Result};

/// How far a mesh may depart from a curved surface. Every bound that is set must hold.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Tolerance {
    /// The largest turn from one facet to the next, in radians. An ellipse is divided as the
    /// circle that it is a stretched copy of.
    pub angle: f64,
    /// The largest distance between a facet's edge and the surface, in millimetres.
    pub chord: Option<f64>,
    /// The same distance, as a fraction of the diameter of the primitive's curve.
    pub relative_chord: Option<f64>,
    /// The same distance, as a fraction of the diagonal of the whole model. This is what keeps
    /// large, thin shells from losing their walls.
    pub model_chord: Option<f64>,
    /// The share of a region's volume that may be gained or lost at its facets. A region that is
    /// estimated to miss this is meshed again, with up to eight times the segments.
    pub volume: Option<f64>,
}

impl Tolerance {
    /// Few triangles, for previews: 16 segments in a circle.
    pub const DRAFT: Self = Self::segments(16.0, None, None);
    /// Volumes within 3 %: at least 32 segments in a circle.
    pub const NORMAL: Self = Self::segments(32.0, Some(1.5e-4), Some(0.025));
    /// Volumes within 1 %: at least 64 segments in a circle.
    pub const FINE: Self = Self::segments(64.0, Some(3e-5), Some(0.007));
    /// Enough to learn how large a model is.
    pub(crate) const ROUGH: Self = Self::segments(8.0, None, Some(f64::INFINITY));

    const fn segments(count: f64, model_chord: Option<f64>, volume: Option<f64>) -> Self {
        Self { angle: TAU / count, chord: None, relative_chord: None, model_chord, volume }
    }

    /// The same bounds for a model with this diagonal, and with `factor` times the segments.
    pub(crate) fn resolved(self, diagonal: f64, factor: f64) -> Self {
        let by_model = self.model_chord.map(|fraction| fraction * diagonal).filter(|c| *c > 0.0);
        let refined = |chord: f64| chord / factor.powi(2);
        Self {
            angle: self.angle / factor,
            chord: self.chord.into_iter().chain(by_model).reduce(f64::min).map(refined),
            relative_chord: self.relative_chord.map(refined),
            model_chord: None,
            ..self
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let bounds = [
            ("angle", Some(self.angle)),
            ("chord", self.chord),
            ("relative chord", self.relative_chord),
            ("model chord", self.model_chord),
            ("volume", self.volume),
        ];
        for (name, bound) in bounds {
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
