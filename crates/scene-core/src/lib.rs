#![doc = include_str!("../README.md")]

mod bounds;
mod compare;
mod context;
mod error;
mod geometry;
mod georeference;
mod id;
mod layout;
mod limits;
mod material;
mod measure;
mod merge;
mod node;
pub mod parallel;
mod property;
mod report;
mod scene;
mod select;
mod tolerance;
mod transform;
mod value;

pub use bounds::Bounds;
pub use compare::{Change, CompareOptions, Difference, compare};
pub use context::{Context, ExternalFiles, Monitor, Progress};
pub use error::{Error, Result};
pub use geometry::{Geometry, Topology};
pub use georeference::{Anchor, Crs, Georeference};
pub use id::{GeometryId, ImageId, MaterialId, NodeId};
pub use layout::Layout;
pub use limits::Limits;
pub use material::{
    AlphaMode, Image, Material, Sampler, Texture, TextureRole, UvTransform, Wrap, linear_to_srgb,
    srgb_to_linear,
};
pub use measure::Measures;
pub use node::{Mesh, Node, Relation};
pub use property::{Property, Text, TextPool};
pub use report::{Aspect, Entry, EntryKind, Report};
pub use scene::Scene;
pub use select::Selection;
pub use tolerance::{Quality, Tolerance};
pub use transform::{Allowed, Split, Transform, Trs};
pub use value::Value;
