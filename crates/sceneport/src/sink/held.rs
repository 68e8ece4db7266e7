//! Destinations that are not on disk.

use std::collections::BTreeMap;
use std::io::Write;

use super::{Fill, NAME_TAKEN, Store, candidates, refusal, watched};
use crate::{Error, Result};

/// The caller's files by name.
pub(super) struct Memory<'a> {
    files: &'a mut BTreeMap<String, Vec<u8>>,
    main_name: &'a str,
    new: BTreeMap<String, Vec<u8>>,
}

impl<'a> Memory<'a> {
    pub(super) fn new(files: &'a mut BTreeMap<String, Vec<u8>>, main_name: &'a str) -> Self {
        Self { files, main_name, new: BTreeMap::new() }
    }
}

impl Store for Memory<'_> {
    fn write_main(&mut self, fill: Fill<'_>) -> Result<()> {
        fill(self.new.entry(self.main_name.into()).or_default())
    }

    fn write_other(&mut self, name: &str, may_rename: bool, fill: Fill<'_>) -> Result<String> {
        let mut bytes = Vec::new();
        fill(&mut bytes)?;
        let folder = &self.main_name[..self.main_name.rfind('/').map_or(0, |at| at + 1)];
        let is_free = |name: &String| {
            let key = format!("{folder}{name}");
            let holds_other = self.files.get(&key).is_some_and(|old| *old != bytes);
            key != self.main_name && !self.new.contains_key(&key) && !(may_rename && holds_other)
        };
        let free =
            candidates(name, may_rename).find(is_free).ok_or_else(|| refusal(name, NAME_TAKEN))?;
        self.new.insert(format!("{folder}{free}"), bytes);
        Ok(free)
    }

    fn commit(mut self: Box<Self>) -> Result<()> {
        self.files.append(&mut self.new);
        Ok(())
    }
}

/// A writer, and the bytes that are kept from it while the conversion may still be refused.
pub(super) struct Stream<'a> {
    out: &'a mut dyn Write,
    held: Option<Vec<u8>>,
}

impl<'a> Stream<'a> {
    pub(super) fn new(out: &'a mut dyn Write, holds_back: bool) -> Self {
        Self { out, held: holds_back.then(Vec::new) }
    }
}

impl Store for Stream<'_> {
    fn write_main(&mut self, fill: Fill<'_>) -> Result<()> {
        match &mut self.held {
            Some(held) => fill(held),
            None => watched::fill(&mut *self.out, fill, Error::Io),
        }
    }

    fn write_other(&mut self, name: &str, _: bool, _: Fill<'_>) -> Result<String> {
        Err(refusal(name, "a stream takes one file"))
    }

    fn takes_many(&self) -> bool {
        false
    }

    fn commit(self: Box<Self>) -> Result<()> {
        self.out.write_all(&self.held.unwrap_or_default())?;
        Ok(self.out.flush()?)
    }
}
