//! An opened archive.

pub(crate) mod archive;
pub(crate) mod check_rows;
pub(crate) mod entity;
mod hierarchy;
pub(crate) mod links;
pub(crate) mod load;
mod validate;
