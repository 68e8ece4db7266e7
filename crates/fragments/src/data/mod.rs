//! The plain values that reading returns and building takes.

pub(crate) mod attribute;
pub(crate) mod civil;
pub(crate) mod crs;
pub(crate) mod index;
pub(crate) mod value;
