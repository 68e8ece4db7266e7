//! The owned, editable model and its encoding.

pub(crate) mod builder;
mod encode;
mod encode_meshes;
mod extract;
mod import;
mod model_data;
pub(crate) mod placement;
mod properties;
mod strings;
mod tree;
