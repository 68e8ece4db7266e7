#![doc = include_str!("../README.md")]

mod bounds;
mod box_tree;
mod csg;
mod error;
mod jobs;
mod mass;
mod mesher;
mod model;
mod nurbs;
mod options;
mod parallel;
mod polyhedron;
mod primitives;
mod sets;
mod shape;
mod surface;
mod tolerance;
mod warning;

pub use brlcad_v5;
pub use error::{Error, Result};
pub use mass::{Mass, Unweighed};
pub use mesher::{Mesher, ShapeId};
pub use model::{Model, mesh};
pub use options::{ByteOrder, Options};
pub use shape::{Mesh, Points, Shape};
pub use tolerance::Tolerance;
pub use warning::{Warning, WarningKind};
