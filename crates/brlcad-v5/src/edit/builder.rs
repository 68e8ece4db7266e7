//! Writing a new database.

use std::io::Write;
use std::path::Path;

use bstr::{BString, ByteSlice};

use super::record::check_name;
use super::save_atomically;
use super::store::Store;
use crate::global::GLOBAL;
use crate::wrapper::HEADER;
use crate::{Attributes, Body, Database, Encoded, Error, Global, Record, Result, Severity};

/// Collects objects for a new database.
///
/// The builder refuses what BRL-CAD would reject or misdraw: an invalid solid when it is added,
/// and a missing member, a cycle or an unusable matrix when the database is written. Objects may
/// be added in any order.
///
/// ```
/// use brlcad_v5::{Builder, Record, solids::Ell};
///
/// let mut builder = Builder::new();
/// builder.add_record(&Record::region("ball.r", "ball.s"))?;
/// assert!(builder.to_bytes().is_err(), "its member is missing");
/// builder.add("ball.s", Ell::sphere([0.0; 3], 25.0))?;
/// assert!(brlcad_v5::is_brlcad(&builder.to_bytes()?));
/// # Ok::<(), brlcad_v5::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder {
    store: Store,
    global: Global,
    global_attributes: Attributes,
    is_strict: bool,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// An empty, untitled database.
    pub fn new() -> Self {
        Self {
            store: Store::empty(),
            global: Global::default(),
            global_attributes: Attributes::new(),
            is_strict: true,
        }
    }

    /// A builder that checks only what the layout needs. Use it to copy from a file with flaws,
    /// or to make such a file for a test.
    pub fn unchecked() -> Self {
        Self { is_strict: false, ..Self::new() }
    }

    /// The title, display units and colour table.
    pub fn global_mut(&mut self) -> &mut Global {
        &mut self.global
    }

    /// Further attributes of `_GLOBAL`. Those that [`Global`] stands for are taken from it.
    pub fn global_attributes_mut(&mut self) -> &mut Attributes {
        &mut self.global_attributes
    }

    /// The objects so far.
    pub fn database(&self) -> &Database<'static> {
        &self.store.database
    }

    /// Adds a primitive, an expression or an array without attributes.
    ///
    /// # Errors
    /// As for [`Builder::add_record`].
    pub fn add(&mut self, name: impl AsRef<[u8]>, body: impl Into<Body>) -> Result<()> {
        self.add_record(&Record::new(name, body))
    }

    /// Adds any object, such as a [region](Record::region) or a [group](Record::group).
    ///
    /// # Errors
    /// If the name is taken or not allowed, or the object is invalid.
    pub fn add_record(&mut self, record: &Record) -> Result<()> {
        self.check_free(&record.name)?;
        if self.is_strict {
            check_name(record.name.as_bstr())?;
            record.check()?;
        }
        self.store.put(record)
    }

    /// Adds an object that has been [encoded](Record::encode).
    ///
    /// # Errors
    /// If the name is taken.
    pub fn add_encoded(&mut self, object: &Encoded) -> Result<()> {
        self.add_bytes(&object.name, &object.bytes)
    }

    pub(super) fn add_bytes(&mut self, name: &BString, object: &[u8]) -> Result<()> {
        self.check_free(name).map(|()| self.store.replace(None, Some((name, object))))
    }

    fn check_free(&self, name: &BString) -> Result<()> {
        let is_taken = name == GLOBAL || self.database().contains(name);
        if is_taken { Err(Error::NameTaken(name.clone())) } else { Ok(()) }
    }

    /// Copies an object of another database with [all that it needs](Database::dependencies).
    /// If one of those names is taken here by a different object, nothing is copied.
    ///
    /// # Errors
    /// If `source` has no such object, or a different object has one of the names here.
    pub fn copy_from(&mut self, source: &Database<'_>, name: impl AsRef<[u8]>) -> Result<()> {
        self.store.copy_from(source, name.as_ref().as_bstr())
    }

    /// Renames an object and every reference to it.
    ///
    /// # Errors
    /// If `old` does not exist, `new` is taken or not allowed, or an object that refers to it
    /// cannot be rewritten.
    pub fn rename(&mut self, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Result<()> {
        self.store.rename(old.as_ref().as_bstr(), new.as_ref().as_bstr())
    }

    /// Writes the database.
    ///
    /// # Errors
    /// If the objects do not fit together, or the writer fails.
    pub fn write_to(&self, mut out: impl Write) -> Result<()> {
        self.check()?;
        self.write_unchecked(&mut out)
    }

    pub(super) fn check(&self) -> Result<()> {
        let mut violations =
            if self.is_strict { self.database().structural_errors() } else { vec![] };
        violations.retain(|violation| violation.severity == Severity::Error);
        if violations.is_empty() { Ok(()) } else { Err(Error::Violations(violations)) }
    }

    pub(super) fn write_unchecked(&self, out: &mut dyn Write) -> Result<()> {
        let global = Record::global(&self.global, self.global_attributes.clone()).to_bytes()?;
        out.write_all(&HEADER)?;
        out.write_all(&global)?;
        self.store.write_compact(HEADER.len(), out)
    }

    /// The bytes of the database.
    ///
    /// # Errors
    /// If the objects do not fit together.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(self.database().as_bytes().len() + 256);
        self.write_to(&mut bytes)?;
        Ok(bytes)
    }

    /// Saves the database. The file appears whole or not at all.
    ///
    /// # Errors
    /// If the objects do not fit together, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save_atomically(path.as_ref(), |out| self.write_to(out))
    }
}
