//! Views into the bytes of a verified model.

mod decode;
pub(crate) mod generation;
mod inspect;
pub(crate) mod item;
mod legacy;
mod lookup;
pub(crate) mod model;
pub(crate) mod properties;
mod queries;
pub(crate) mod sample;
pub(crate) mod spatial;
pub(crate) mod table;
mod validate;
mod verify;
