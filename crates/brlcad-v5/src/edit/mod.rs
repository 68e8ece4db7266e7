//! Making databases and changing them.

mod atomic;
mod builder;
mod derived;
mod editor;
mod record;
mod store;
mod stream;

pub(crate) use atomic::save_atomically;
pub use builder::Builder;
pub use editor::Editor;
pub use record::Record;
pub use stream::{Encoded, Stream};
#[cfg(feature = "legacy")]
pub(crate) use {editor::tolerate_missing_locks, record::check_name};
