//! Evaluating B-splines.

use glam::{DVec3, DVec4};

use crate::error::Attempt;
use crate::surface::sample_count;

/// The highest order that is evaluated. Modellers stay far below it.
const MAX_ORDER: usize = 32;
/// A span gets one more break for each this many of its order, as higher degrees can bend back.
const ORDERS_PER_BREAK: usize = 5;

/// A knot vector in the textbook form, with its order.
#[derive(Debug, Clone)]
pub(crate) struct Basis {
    knots: Vec<f64>,
    order: usize,
}

impl Basis {
    pub(crate) fn new(knots: Vec<f64>, points: usize) -> Attempt<Self> {
        let order = knots.len().saturating_sub(points);
        if order > MAX_ORDER {
            return Err("a spline's degree is above 31".into());
        }
        let is_valid = (2..=points).contains(&order)
            && knots.is_sorted()
            && knots[order - 1] < knots[points]
            && (knots[knots.len() - 1] - knots[0]).is_finite();
        if is_valid {
            Ok(Self { knots, order })
        } else {
            Err("a spline's knots are invalid".into())
        }
    }

    fn inner_knots(&self) -> &[f64] {
        &self.knots[self.order - 1..=self.knots.len() - self.order]
    }

    pub(crate) fn domain(&self) -> [f64; 2] {
        [self.knots[self.order - 1], self.knots[self.knots.len() - self.order]]
    }

    /// The distinct knots, and points between them that are enough to reveal every bend.
    pub(crate) fn breaks(&self) -> Vec<f64> {
        let spans = self.inner_knots().windows(2).filter(|span| span[0] < span[1]);
        let mut breaks: Vec<_> = spans
            .flat_map(|span| sample_count(span[0], span[1], self.order / ORDERS_PER_BREAK + 1))
            .collect();
        breaks.dedup();
        breaks
    }

    /// The control points that act at `t`, each with its weight.
    pub(crate) fn weights(&self, t: f64) -> Weights {
        let inner = self.inner_knots();
        let end = inner[inner.len() - 1];
        let t = t.clamp(inner[0], end);
        let first = inner.partition_point(|&knot| knot <= t && knot < end).max(1) - 1;
        let span = first + self.order - 1;
        let mut weights = [0.0; MAX_ORDER];
        weights[0] = 1.0;
        for degree in 1..self.order {
            let mut carried = 0.0;
            for (i, weight) in weights[..degree].iter_mut().enumerate() {
                let (low, high) = (self.knots[span + 1 + i - degree], self.knots[span + 1 + i]);
                let share = *weight / (high - low);
                (*weight, carried) = (carried + (high - t) * share, (t - low) * share);
            }
            weights[degree] = carried;
        }
        Weights { first, count: self.order, weights }
    }
}

/// The weights of a run of control points.
pub(crate) struct Weights {
    first: usize,
    count: usize,
    weights: [f64; MAX_ORDER],
}

impl Weights {
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.first..).zip(self.weights[..self.count].iter().copied())
    }
}

/// A NURBS curve.
#[derive(Debug, Clone)]
pub(crate) struct Spline {
    basis: Basis,
    /// Homogeneous.
    points: Vec<DVec4>,
}

impl Spline {
    pub(crate) fn new(knots: Vec<f64>, points: Vec<DVec4>) -> Attempt<Self> {
        Ok(Self { basis: Basis::new(knots, points.len())?, points })
    }

    pub(crate) fn at(&self, t: f64) -> DVec3 {
        project(
            self.basis.weights(t).iter().map(|(index, weight)| self.points[index] * weight).sum(),
        )
    }

    pub(crate) fn breaks(&self) -> Vec<f64> {
        self.basis.breaks()
    }

    pub(crate) fn domain(&self) -> [f64; 2] {
        self.basis.domain()
    }
}

pub(crate) fn project(point: DVec4) -> DVec3 {
    point.truncate() / point.w
}
