//! Boxes along the axes, which may be empty or endless.

use glam::{BVec3, DAffine3, DVec3};

use crate::surface::COINCIDENT;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) min: DVec3,
    pub(crate) max: DVec3,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };
    pub(crate) const EVERYTHING: Self = Self { min: DVec3::NEG_INFINITY, max: DVec3::INFINITY };

    pub(crate) fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points
            .into_iter()
            .fold(Self::EMPTY, |all, point| all.union(Self { min: point, max: point }))
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.min.cmple(self.max).all()
    }

    pub(crate) fn is_endless(&self) -> bool {
        !(self.is_empty() || self.min.is_finite() && self.max.is_finite())
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        let common = Self { min: self.min.max(other.min), max: self.max.min(other.max) };
        if common.is_empty() { Self::EMPTY } else { common }
    }

    /// Whether the boxes overlap or touch.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        !self.intersection(*other).is_empty()
    }

    /// The same for boxes that are not empty, and quicker.
    #[inline]
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    pub(crate) fn grown(self, margin: f64) -> Self {
        if self.is_empty() { self } else { Self { min: self.min - margin, max: self.max + margin } }
    }

    /// A little larger, so that nothing in it touches its sides.
    pub(crate) fn padded(self) -> Self {
        self.grown(1e-3 * self.diagonal())
    }

    pub(crate) fn center(&self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub(crate) fn size(&self) -> DVec3 {
        if self.is_empty() { DVec3::ZERO } else { self.max - self.min }
    }

    pub(crate) fn diagonal(&self) -> f64 {
        self.size().length()
    }

    /// The largest magnitude of a coordinate.
    pub(crate) fn reach(&self) -> f64 {
        self.min.abs().max(self.max.abs()).max_element()
    }

    /// How far apart surfaces here can be that were meant to coincide. Many models were made in
    /// single precision, and BRL-CAD's ray tracer overlooks what is this thin.
    pub(crate) fn noise(&self) -> f64 {
        /// Two steps of single precision.
        const ROUNDING: f64 = 2e-7;
        /// A shape that rounding would have changed by more than this share was never rounded.
        const RUINOUS: f64 = 1e-2;
        /// No more than this share of a shape is ever taken for noise.
        const MOST: f64 = 1e-4;
        let (rounding, size) = (ROUNDING * self.reach(), self.diagonal());
        COINCIDENT.max(if rounding < RUINOUS * size { rounding } else { 0.0 }).min(MOST * size)
    }

    /// Bit 0 of a corner's index selects the greater x, bit 1 the greater y, bit 2 the greater z.
    pub(crate) fn corners(&self) -> [DVec3; 8] {
        let corner = |i: usize| BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0);
        std::array::from_fn(|i| DVec3::select(corner(i), self.max, self.min))
    }

    pub(crate) fn transformed(self, affine: &DAffine3) -> Self {
        match self {
            _ if self.is_empty() => self,
            _ if self.is_endless() => Self::EVERYTHING,
            _ => Self::around(self.corners().map(|corner| affine.transform_point3(corner))),
        }
    }
}

/// The point that lies furthest in a direction, or zero if there is none.
pub(crate) fn furthest<T>(points: &[T], place: impl Fn(&T) -> DVec3, direction: DVec3) -> DVec3 {
    let reach = |point: &T| place(point).dot(direction);
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    // Only the best run is searched for its best point, so that the others cost no branches.
    let (runs, rest) = points.as_chunks::<8>();
    let mut best = (f64::NEG_INFINITY, &points[..0]);
    for run in runs {
        let [a, b, c, d, e, f, g, h] = run.each_ref().map(reach);
        let most = larger(larger(larger(a, b), larger(c, d)), larger(larger(e, f), larger(g, h)));
        best = if most > best.0 { (most, run) } else { best };
    }
    let finalists = best.1.iter().chain(rest);
    finalists.reduce(|a, b| if reach(b) > reach(a) { b } else { a }).map_or(DVec3::ZERO, &place)
}
