#![doc = include_str!("../README.md")]

mod animation;
mod attribute;
mod build;
mod camera;
mod container;
mod diagnostics;
mod edit;
mod error;
pub mod extensions;
pub mod features;
mod geometry;
#[cfg(feature = "gltf-json")]
mod gltf_rs;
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
mod tree;
mod writer;

pub use animation::{Animation, Channel, Interpolation, Keyframes, Skin};
pub use attribute::Attribute;
pub use build::{Builder, Options};
pub use camera::{Camera, Light, LightKind, Projection};
pub use container::{is_glb, is_gltf};
pub use diagnostics::{Severity, Violation, Warning, WarningKind};
pub use edit::Editor;
pub use error::{Error, Result};
pub use geometry::{Geometry, MorphTarget, Topology};
#[cfg(feature = "gltf-json")]
pub use gltf_json;
#[cfg(feature = "gltf-json")]
pub use gltf_rs::GltfJson;
pub use id::{
    AnimationId, Array, GeometryId, Handle, ImageId, MaterialId, MeshId, NodeId, SceneId, SkinId,
};
pub use json::{Extensions, Json};
pub use limits::Limits;
pub use material::{
    AlphaMode, Filter, Image, Material, Sampler, Texture, UvTransform, Variant, Wrap,
};
pub use node::{Mesh, Node, Primitive, Scene};
pub use read::Document;
pub use resolver::{Folder, NoFiles, Resolver};
pub use transform::Transform;
pub use writer::{SplitGltf, Writer};
