//! The pieces that evaluation passes around.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DMat3, DVec3};

use super::graph::Address;
use super::solid::Solid;
use crate::bounds::{Bounds, furthest};
use crate::polyhedron::Operation;
use crate::primitives::Drawn;
use crate::shape::area_vector;
use crate::surface::{Form, Surface};

/// One surface of a primitive.
pub(super) struct Source {
    pub(super) surface: Surface,
    /// `None` for a surface that evaluation made.
    pub(super) address: Option<Address>,
    /// Given when a shaded surface first enters a boolean.
    pub(super) tag: OnceLock<i32>,
}

#[derive(Clone)]
pub(super) enum Piece {
    /// A surface that has not been through a boolean.
    Whole(Arc<Source>),
    Cut(Arc<Solid>),
}

/// A placed piece.
#[derive(Clone)]
pub(super) struct Part {
    pub(super) piece: Piece,
    pub(super) placement: DAffine3,
    pub(super) bounds: Bounds,
}

/// A union of parts.
#[derive(Clone, Default)]
pub(super) struct Parts {
    pub(super) parts: Vec<Part>,
    /// Whether the union still has to be worked out.
    pub(super) may_overlap: bool,
    /// Lines and points, which booleans pass by.
    pub(super) marks: Vec<(Address, Arc<Drawn>, DAffine3)>,
}

impl Source {
    pub(super) fn new(surface: Surface, address: Option<Address>) -> Arc<Self> {
        Arc::new(Self { surface, address, tag: OnceLock::new() })
    }
}

impl Part {
    pub(super) fn whole(surface: Surface, address: Option<Address>) -> Self {
        let bounds = surface.bounds();
        let piece = Piece::Whole(Source::new(surface, address));
        Self { piece, placement: DAffine3::IDENTITY, bounds }
    }

    /// The part for a boolean's result, unless that is empty.
    pub(super) fn cut(solid: Solid) -> Option<Self> {
        let bounds = solid.bounds(&DAffine3::IDENTITY);
        (solid.triangle_count() > 0).then(|| Self {
            piece: Piece::Cut(solid.into()),
            placement: DAffine3::IDENTITY,
            bounds,
        })
    }

    pub(super) fn form(&self) -> Form {
        match &self.piece {
            Piece::Whole(source) => source.surface.form,
            Piece::Cut(_) => Form::Closed,
        }
    }

    pub(super) fn triangle_count(&self) -> usize {
        match &self.piece {
            Piece::Whole(source) => source.surface.triangles.len(),
            Piece::Cut(solid) => solid.triangle_count(),
        }
    }

    /// The vertex that lies furthest in a direction.
    pub(super) fn support(&self, direction: DVec3) -> DVec3 {
        let direction = self.placement.matrix3.transpose() * direction;
        self.placement.transform_point3(match &self.piece {
            Piece::Whole(source) => furthest(&source.surface.positions, |point| *point, direction),
            Piece::Cut(solid) => solid.furthest(direction),
        })
    }

    pub(super) fn placed(mut self, outer: &DAffine3) -> Self {
        self.placement = *outer * self.placement;
        let place = |point| self.placement.transform_point3(point);
        self.bounds = match &self.piece {
            _ if outer.matrix3 == DMat3::IDENTITY => self.bounds.transformed(outer),
            Piece::Whole(source) => {
                Bounds::around(source.surface.positions.iter().copied().map(place))
            }
            Piece::Cut(solid) => solid.bounds(&self.placement),
        };
        self
    }

    /// The boolean with another part, if both turn about one axis. The part inside may be empty.
    pub(super) fn coaxial_boolean(&self, other: &Self, operation: Operation) -> Option<Self> {
        let [Piece::Whole(own), Piece::Whole(theirs)] = [&self.piece, &other.piece] else {
            return None;
        };
        let (own, theirs) = (own.surface.revolved.as_ref()?, theirs.surface.revolved.as_ref()?);
        let (own, theirs) = (own.placed(&self.placement)?, theirs.placed(&other.placement)?);
        let keeps: fn(bool, bool) -> bool = match operation {
            Operation::Union => |a, b| a || b,
            Operation::Intersection => |a, b| a && b,
            Operation::Subtraction => |a, b| a && !b,
        };
        let mut result = own.boolean(&theirs, keeps, self.noise().min(other.noise()))?;
        if operation == Operation::Union {
            result.segments = own.segments.max(theirs.segments);
        }
        Some(Self::whole(result.to_surface()?, None))
    }

    pub(super) fn is_revolved(&self) -> bool {
        matches!(&self.piece, Piece::Whole(source) if source.surface.revolved.is_some())
    }

    pub(super) fn noise(&self) -> f64 {
        self.bounds.noise()
    }

    /// A convex part, widened by its [noise](Bounds::noise). As a cutter it then opens a hole that
    /// is flush with a face, instead of leaving a film over it.
    pub(super) fn widened(&self) -> Self {
        let Piece::Whole(source) = &self.piece else { return self.clone() };
        let (surface, place) = (&source.surface, |point| self.placement.transform_point3(point));
        if !matches!(surface.form, Form::Convex) {
            return self.clone();
        }
        // A scale along the part's own axes keeps its faces flat.
        let faces = (0..surface.triangles.len())
            .map(|t| (area_vector(surface.corners(t)).length_squared(), t));
        let largest =
            faces.fold((0.0, 0), |best, next| if next.0 > best.0 * 1.001 { next } else { best }).1;
        let [a, b, c] = surface.corners(largest).map(place);
        let shortest = [c - b, a - c]
            .into_iter()
            .fold(b - a, |x, y| if y.length() < x.length() { y } else { x });
        let (x, z) = (shortest.normalize(), area_vector([a, b, c]).normalize());
        let axes = DMat3::from_cols(x, z.cross(x), z);
        let extent =
            Bounds::around(surface.positions.iter().map(|&point| axes.transpose() * place(point)));
        let center =
            place(surface.positions.iter().sum::<DVec3>() / surface.positions.len() as f64);
        let growth = (2.0 * self.noise() / extent.size()).min(DVec3::splat(2e-3));
        let stretch = axes * DMat3::from_diagonal(growth + 1.0) * axes.transpose();
        let widening = DAffine3::from_mat3_translation(stretch, center - stretch * center);
        if widening.is_finite() { self.clone().placed(&widening) } else { self.clone() }
    }
}

impl Parts {
    pub(super) fn disjoint(parts: Vec<Part>) -> Self {
        Self { parts, ..Self::default() }
    }

    pub(super) fn bounds(&self) -> Bounds {
        enclosing(&self.parts)
    }

    pub(super) fn placed(mut self, outer: &DAffine3) -> Self {
        self.parts = self.parts.into_iter().map(|part| part.placed(outer)).collect();
        self.marks.iter_mut().for_each(|mark| mark.2 = *outer * mark.2);
        self
    }

    pub(super) fn unite(&mut self, mut other: Self) {
        self.may_overlap |= other.may_overlap || !(self.parts.is_empty() || other.parts.is_empty());
        self.parts.append(&mut other.parts);
        self.marks.append(&mut other.marks);
    }
}

pub(super) fn enclosing(parts: &[Part]) -> Bounds {
    parts.iter().fold(Bounds::EMPTY, |all, part| all.union(part.bounds))
}
