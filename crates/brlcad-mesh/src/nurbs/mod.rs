//! Solids and sheets with NURBS faces.

mod brep;
mod bspline;
mod curve;
mod face;
mod patch;
mod spline;

pub(crate) use spline::Spline;
