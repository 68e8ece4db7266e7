//! The databases that a model draws on.

use brlcad_v5::{BString, Database, Object, Resolver};
use foldhash::HashMap;
use glam::DVec3;

use super::graph::Address;
use super::site::far_point;
use crate::error::{Attempt, Failure, enforce};

/// A body up to this many bytes is decoded sooner than it is looked up.
pub(super) const SMALL_BODY: usize = 256;

/// The main database and those that its submodels name.
pub(super) struct Library<'a> {
    pub(super) main: &'a Database<'a>,
    others: Vec<Database<'static>>,
    by_file: HashMap<BString, usize>,
    origins: HashMap<Address, DVec3>,
    pub(super) files: &'a dyn Resolver,
}

impl<'a> Library<'a> {
    pub(super) fn new(main: &'a Database<'a>, files: &'a dyn Resolver) -> Self {
        Self {
            main,
            others: Vec::new(),
            by_file: HashMap::default(),
            origins: HashMap::default(),
            files,
        }
    }

    pub(super) fn database(&self, number: usize) -> &Database<'a> {
        number.checked_sub(1).map_or(self.main, |other| &self.others[other])
    }

    pub(super) fn object(&self, address: Address) -> Object<'_> {
        let object = self.database(address.database).get_by_id(address.object);
        object.expect("an address is only made from an object of its database")
    }

    /// Chooses the point that a primitive is meshed about: zero, unless it lies far out.
    pub(super) fn locate(&mut self, address: Address) -> DVec3 {
        if let Some(&known) = self.origins.get(&address) {
            return known;
        }
        let object = self.object(address);
        let far = far_point(&object);
        if far.is_some() || object.body_bytes().len() > SMALL_BODY {
            self.origins.insert(address, far.unwrap_or_default());
        }
        far.unwrap_or_default()
    }

    /// What [`locate`](Self::locate) chose.
    pub(super) fn origin(&self, address: Address) -> DVec3 {
        self.origins.get(&address).copied().unwrap_or_default()
    }

    /// The number of the database in `file`.
    pub(super) fn open(&mut self, file: &BString) -> Attempt<usize> {
        if let Some(&known) = self.by_file.get(file) {
            return Ok(known);
        }
        let limits = self.main.limits();
        let used: u64 = self.others.iter().map(|other| other.as_bytes().len() as u64).sum();
        let unreadable = |error| Failure::Part(format!("cannot read {file:?}: {error}"));
        let room = limits.max_bytes.saturating_sub(used).saturating_add(1);
        let bytes = self.files.read(file.as_ref(), room).map_err(unreadable)?;
        enforce(
            used + bytes.len() as u64,
            ("max_bytes", limits.max_bytes),
            "the size of the submodels",
        )?;
        self.others.push(Database::from_bytes_with(bytes, limits)?);
        self.by_file.insert(file.clone(), self.others.len());
        Ok(self.others.len())
    }
}
