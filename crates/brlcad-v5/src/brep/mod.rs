//! The geometry and topology inside a [`Brep`].
//!
//! Elements refer to each other by their positions in a [`Model`]'s lists. Every such reference has
//! been checked, so indexing with it cannot panic.

mod archive;
mod geometry;
mod topology;

pub use geometry::{ArcCurve, Curve, LineCurve, NurbsCurve, PolyCurve, PolylineCurve};
pub use geometry::{NurbsSurface, Plane, PlaneSurface, RevSurface, SumSurface, Surface};
pub use topology::{CurveUse, Edge, Face, Loop, LoopKind, Model, Trim, TrimKind, Vertex};

use crate::solids::Brep;
use crate::{Error, Result};

impl Brep {
    /// Decodes the archive.
    ///
    /// # Errors
    /// If the archive is damaged, or holds a class of curve or surface that is not known.
    pub fn decode(&self) -> Result<Model> {
        archive::find_brep(&self.archive).and_then(Model::read).map_err(Error::Brep)
    }
}
