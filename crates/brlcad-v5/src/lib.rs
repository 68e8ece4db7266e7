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
mod density;
mod edit;
mod error;
mod expression;
mod form;
mod global;
mod kind;
#[cfg(feature = "legacy")]
mod legacy;
mod limits;
mod matrix;
mod object;
mod pairs;
mod references;
mod resolver;
mod samples;
mod shader;
pub mod solids;
mod text;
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
pub use density::Densities;
pub use edit::{Builder, Editor, Encoded, Record, Stream};
pub use error::{Error, Result};
pub use expression::{Expression, Member, Operator, Token};
pub use form::Form;
pub use global::{ColorRange, Global};
pub use kind::Kind;
#[cfg(feature = "legacy")]
pub use legacy::{Description, Parameter, amend};
pub use limits::Limits;
pub use matrix::Matrix;
pub use object::{Object, ObjectId};
pub use resolver::{Folder, NoFiles, Resolver};
pub use shader::{Shader, Surface};
pub use validate::{Severity, Violation};
pub use walk::{Cut, Instance, Role, Walk};
pub use warning::{Warning, WarningKind};
