//! The other forms that a database comes in: two of text, and the binary one of version 4.

mod amend;
mod collector;
mod composite;
mod description;
mod fields;
mod old;
mod parameters;
mod records;
mod script;
mod syntax;
mod tree;
mod units;
mod version4;
mod writer;

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;

pub use amend::amend;
pub use description::Description;
pub use parameters::Parameter;

use crate::text::decoded;
use crate::{Database, Error, Form, Limits, Result};

impl Database<'static> {
    /// Reads a file of any [`Form`]; see [`Database::import`].
    ///
    /// # Errors
    /// If the file cannot be read, or as for [`Database::import`].
    pub fn import_file(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let file = File::open(&path).map_err(Error::reading(path.as_ref()))?;
        Self::import(limits.read(&file, path.as_ref())?, limits)
    }
}

impl<'a> Database<'a> {
    /// Reads a database of any [`Form`]. One that is not binary v5 becomes that in memory, as
    /// BRL-CAD's `asc2g` or `dbupgrade` would make it. A script is read as data, and nothing is run.
    ///
    /// ```
    /// use brlcad_v5::{Database, Form, Limits};
    ///
    /// let text = "title {A ball}\nput ball.s ell V {0 0 0} A {5 0 0} B {0 5 0} C {0 0 5}\n";
    /// let database = Database::import(text.as_bytes(), &Limits::default())?;
    /// assert_eq!((database.form(), database.global().title), (Form::Script, "A ball".into()));
    /// assert!(database.contains("ball.s"));
    /// # Ok::<(), brlcad_v5::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bytes are no database, a line or a record cannot be understood, or a limit is passed.
    pub fn import(bytes: impl Into<Cow<'a, [u8]>>, limits: &Limits) -> Result<Self> {
        let bytes = bytes.into();
        let form = Form::of(&bytes).ok_or(Error::NotBrlcad)?;
        let collector = match form {
            Form::Version5 => return Self::from_bytes_with(bytes, limits),
            Form::Version4 => version4::read(&bytes, limits)?,
            Form::Records => records::read(&decoded(&bytes), limits)?,
            Form::Script => script::read(&decoded(&bytes), limits)?,
        };
        collector.finish(form)
    }
}
