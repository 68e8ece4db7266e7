//! NURBS curves and surfaces.

mod spline;

pub(crate) use spline::Spline;
