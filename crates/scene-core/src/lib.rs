#![doc = include_str!("../README.md")]

mod bounds;
mod code;
pub mod codes;
mod compare;
mod content;
mod context;
mod definition;
mod edit;
mod error;
mod flat_colors;
mod geometry;
mod georeference;
mod id;
pub mod ifc;
#[cfg(feature = "images")]
mod image;
mod layout;
mod limits;
mod material;
mod measure;
mod merge;
mod node;
mod operation;
pub mod parallel;
mod property;
mod report;
mod scene;
mod select;
mod suggest;
mod tolerance;
mod transform;
mod unit;
mod value;

pub use bounds::Bounds;
pub use code::Code;
pub use compare::{Change, CompareOptions, Difference, Matching, compare, compare_with};
pub use content::Content;
pub use context::{Context, ExternalFiles, Monitor, Progress};
pub use definition::{Definition, DefinitionKind, Link};
pub use edit::{EditKind, Picks, PropertyEdit};
pub use error::{Error, Result};
pub use flat_colors::FlatColors;
pub use geometry::{AttributeValues, Geometry, Topology, VertexAttribute, Watertight};
pub use georeference::{
    Anchor, AnchorAtSite, Crs, Georeference, MapConversion, Move, PlaceSource, SetAnchor,
    SetHeading, Turn,
};
pub use id::{DefinitionId, GeometryId, ImageId, MaterialId, NodeId};
#[cfg(feature = "images")]
pub use image::Pixels;
pub use layout::Layout;
pub use limits::{Budget, Limits};
pub use material::{
    AlphaMode, Image, Material, Sampler, Texture, TextureRole, UvTransform, Wrap, linear_to_srgb,
    srgb_to_linear,
};
pub use measure::Measures;
pub use node::{Mesh, Node, Relation};
pub use operation::{KeepLevel, MoveOrigin, Operation, OperationError};
pub use property::{Property, Text, TextPool};
pub use report::{Aspect, Entry, EntryKind, Report};
pub use scene::{Renumbering, Scene};
pub use select::{Condition, Field, Fields, Selection};
pub use tolerance::{Quality, Tolerance};
pub use transform::{Allowed, Split, Transform, Trs};
pub use unit::Unit;
pub use value::Value;
