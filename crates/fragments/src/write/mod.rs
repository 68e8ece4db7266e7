//! The owned, editable model and its encoding.

mod buffer;
pub(crate) mod builder;
mod distinct;
mod encode;
mod encode_meshes;
mod extract;
mod import;
mod model_data;
mod paged;
pub(crate) mod placement;
mod properties;
mod strings;
mod tree;
