//! Solids and sheets with NURBS faces.

mod brep;
mod bspline;
mod curve;
mod face;
mod nmg;
mod patch;
mod spline;
mod trim;

pub(crate) use spline::Spline;
