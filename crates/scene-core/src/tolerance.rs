//! How finely curved shapes are meshed.

use crate::{Error, Result};

/// A preset for meshing curved shapes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Quality {
    /// Few triangles, for previews.
    Draft,
    /// Right to a few per cent in volume.
    #[default]
    Normal,
    /// Right to about one per cent in volume.
    Fine,
}

/// How far a mesh may depart from a curved shape: a preset, and bounds that replace the preset's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Tolerance {
    /// The preset that gives every bound not set below.
    pub quality: Quality,
    /// The largest angle between neighbouring facets, in radians.
    pub angle: Option<f64>,
    /// The largest distance between facet and surface, in metres.
    pub chord: Option<f64>,
    /// The same distance, as a fraction of the shape's size.
    pub relative_chord: Option<f64>,
}

impl Tolerance {
    /// Checks the bounds that are set.
    ///
    /// # Errors
    /// If one is not positive and finite.
    pub fn check(&self) -> Result<()> {
        let bounds =
            [("angle", self.angle), ("chord", self.chord), ("relative chord", self.relative_chord)];
        for (name, bound) in bounds {
            if let Some(value) = bound.filter(|value| !(value.is_finite() && *value > 0.0)) {
                return Err(Error::InvalidTolerance { name, value });
            }
        }
        Ok(())
    }
}

impl From<Quality> for Tolerance {
    fn from(quality: Quality) -> Self {
        Self { quality, ..Self::default() }
    }
}
