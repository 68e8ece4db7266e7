//! The primitives: a plain struct for each kind of body.
//!
//! Lengths are millimetres. A field that names an axis is a vector from the solid's own origin,
//! and its length is the size along it, unless its description says "direction".

mod analytic;
mod auxiliary;
mod bot;
mod check;
mod grid;
mod nmg;
mod nmg_polygons;
mod nmg_splines;
mod planar;
mod sketch;
mod spline;
pub(crate) mod text;
mod transform;

pub use analytic::{Cline, Ehy, Ell, Epa, Eto, Hrt, Hyp, Part, Rhc, Rpc, Superell, Tgc, Tor};
pub use analytic::{Metaball, MetaballPoint, Pipe, PipePoint};
pub use auxiliary::{Annot, Constraint, Datum, Grip, Joint, Material, Pnts, Script, Submodel};
pub use bot::{Bot, BotHeader, BotMode, CornerData, Orientation};
pub use grid::{DataSource, Diagonal, Dsp, Ebm, Storage, Vol};
pub use nmg::{Nmg, NmgEdge, NmgFace, NmgRecord};
pub use nmg_splines::NmgTrim;
pub use planar::{Arb8, Arbn, Ars, Half};
pub use sketch::{Drawing, Extrude, Revolve, Segment, Sketch};
pub(crate) use spline::coordinates_of;
pub use spline::{Brep, Bspline, BsplineSurface};
