#![doc = include_str!("../README.md")]

mod array;
mod attributes;
mod body;
#[cfg(feature = "brep")]
pub mod brep;
mod bytes;
mod chain;
mod combination;
mod database;
mod edit;
mod error;
mod expression;
mod global;
mod kind;
mod limits;
mod matrix;
mod object;
mod references;
mod resolver;
mod samples;
mod shader;
pub mod solids;
mod validate;
mod vector;
mod walk;
mod warning;
mod wire;
mod wrapper;

pub use array::{Array, ArrayType, Element, Values};
pub use attributes::Attributes;
pub use body::{Body, RawBody};
/// Names and attributes are bytes in no declared encoding. These types hold them unchanged, compare
/// with `str`, and display lossily.
pub use bstr::{BStr, BString};
pub use combination::Combination;
pub use database::{Database, is_brlcad};
pub use edit::{Builder, Editor, Record};
pub use error::{Error, Result};
pub use expression::{Expression, Member, Operator, Token};
pub use global::{ColorRange, Global};
pub use kind::Kind;
pub use limits::Limits;
pub use matrix::Matrix;
pub use object::{Object, ObjectId};
pub use resolver::{Folder, NoFiles, Resolver};
pub use shader::{Shader, Surface};
pub use validate::{Severity, Violation};
pub use walk::{Cut, Instance, Role, Walk};
pub use warning::{Warning, WarningKind};
