//! Building, editing and repairing.

mod attributes;
pub(crate) mod builder;
mod edit;
mod geometry;
mod keys;
mod placement;
mod remove;
mod repair;
pub(crate) mod save;
mod seal;
mod store;

use crate::Result;

pub(crate) fn collect(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write(&mut bytes).map(|()| bytes)
}
