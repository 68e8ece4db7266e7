//! Axis-aligned boxes.

use std::array::from_fn;

/// An axis-aligned box around at least one point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bounds {
    /// The least x, y and z.
    pub min: [f64; 3],
    /// The greatest x, y and z.
    pub max: [f64; 3],
}

impl Bounds {
    /// The smallest box around `points`, if there are any.
    pub fn around(points: impl IntoIterator<Item = [f64; 3]>) -> Option<Self> {
        Self::enclosing(points.into_iter().map(|point| Self { min: point, max: point }))
    }

    /// The smallest box around `boxes`, if there are any.
    pub fn enclosing(boxes: impl IntoIterator<Item = Bounds>) -> Option<Self> {
        boxes.into_iter().reduce(Self::union)
    }

    /// The smallest box around both.
    #[must_use]
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: from_fn(|axis| self.min[axis].min(other.min[axis])),
            max: from_fn(|axis| self.max[axis].max(other.max[axis])),
        }
    }

    /// The middle.
    pub fn center(&self) -> [f64; 3] {
        from_fn(|axis| self.min[axis].midpoint(self.max[axis]))
    }

    /// The length along each axis.
    pub fn size(&self) -> [f64; 3] {
        from_fn(|axis| self.max[axis] - self.min[axis])
    }

    /// The distance between opposite corners.
    pub fn diagonal(&self) -> f64 {
        glam::DVec3::from(self.size()).length()
    }

    /// The eight corners. Bit `n` of a corner's position picks the greatest value along axis `n`.
    pub fn corners(&self) -> [[f64; 3]; 8] {
        from_fn(|corner| from_fn(|axis| [self.min, self.max][corner >> axis & 1][axis]))
    }

    /// The farthest that any of the six faces lies from the same face of `other`.
    pub fn distance(&self, other: &Self) -> f64 {
        let pairs = self.min.iter().zip(other.min).chain(self.max.iter().zip(other.max));
        pairs.map(|(ours, theirs)| (ours - theirs).abs()).fold(0.0, f64::max)
    }
}
