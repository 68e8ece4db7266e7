#![doc = include_str!("../README.md")]

mod calendar;
mod container;
mod diagnostics;
mod error;
mod glb;
mod limits;
mod read;
pub mod rows;
mod rules;
mod space;
mod table;
mod threads;
mod value;
mod write;

pub use container::is_brz;
pub use diagnostics::{Change, ChangeKind, Severity, Violation, Warning, WarningKind};
pub use error::{Error, Result};
pub use glb::Glb;
pub use limits::Limits;
pub use read::archive::Archive;
pub use read::entity::{Entity, Instance};
pub use rows::{AttributeId, EntityId, GeometryId, TypeId};
pub use space::{Bounds, Transform};
pub use value::{DataType, Value};
pub use write::builder::Builder;
