//! The owned, editable model and its encoding.

pub(crate) mod builder;
mod encode;
mod encode_meshes;
mod import;
mod model_data;
pub(crate) mod placement;
mod strings;
mod tree;
