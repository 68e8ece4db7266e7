#![doc = include_str!("../README.md")]

mod container;
mod data;
mod diagnostics;
mod error;
mod file;
mod geometry;
mod limits;
mod packer;
mod positions;
mod read;
mod threads;
mod write;

#[rustfmt::skip]
#[allow(unsafe_code, unreachable_pub, unused, missing_debug_implementations)]
#[allow(mismatched_lifetime_syntaxes, unsafe_op_in_unsafe_fn)]
#[allow(clippy::all, clippy::undocumented_unsafe_blocks, clippy::semicolon_if_nothing_returned)]
mod generated;

pub use container::Compression;
pub use data::attribute::{Attribute, LocalId, Relation};
pub use data::civil::{Alignment, Curve, CurveKind, Grid, GridAxis};
pub use data::crs::{Crs, MapConversion};
pub use data::index::{Cell, Column, Index, IndexValues};
pub use data::value::Value;
pub use diagnostics::{Severity, Violation, Warning, WarningKind};
pub use error::{Error, Result};
pub use geometry::extrusion::{Axis, AxisPart, CircleExtrusion};
pub use geometry::shell::{Profile, Shell};
pub use geometry::{Material, Mesh, Shape, Tolerance, Transform};
pub use limits::Limits;
pub use read::generation::Generation;
pub use read::item::Item;
pub use read::model::{Model, is_fragments};
pub use read::properties::{Property, PropertySet};
pub use read::sample::{Geometry, Sample};
pub use read::spatial::SpatialNode;
pub use write::builder::Builder;
pub use write::placement::{GeometryId, Part};
