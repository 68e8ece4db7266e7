#![doc = include_str!("../README.md")]

mod build;
mod container;
mod diagnostics;
mod error;
mod geometry;
mod id;
mod json;
mod limits;
mod material;
#[cfg(feature = "meshopt")]
mod meshopt;
mod node;
mod read;
mod resolver;
#[cfg(not(target_family = "wasm"))]
mod save;
mod schema;
mod transform;
mod writer;

pub use build::{Builder, Options};
pub use container::{is_glb, is_gltf};
pub use diagnostics::{Severity, Violation, Warning, WarningKind};
pub use error::{Error, Result};
pub use geometry::{Attribute, Geometry, Topology};
pub use id::{GeometryId, ImageId, MaterialId, MeshId, NodeId, SceneId};
pub use json::{Extensions, Json};
pub use limits::Limits;
pub use material::{AlphaMode, Filter, Image, Material, Sampler, Texture, UvTransform, Wrap};
pub use node::{Mesh, Node, Primitive, Scene};
pub use read::Document;
pub use resolver::{Folder, NoFiles, Resolver};
pub use transform::Transform;
pub use writer::{SplitGltf, Writer};
