//! The records of a model that have been changed, added or removed.

use std::collections::BTreeMap;
use std::io::Write;

use crate::schema::Class;
use crate::step::{Entity, Model, Param, Params, pack};
use crate::write::records::{Id, List, Records};
use crate::{Error, Result, WriteOptions};

/// A record whose parameters can be replaced one by one.
#[derive(Clone)]
pub(super) struct Record {
    pub(super) class: Class,
    /// Each parameter as it is written, after an opening bracket so that it parses as a list.
    params: Vec<Vec<u8>>,
}

fn bracketed(param: &[u8]) -> Vec<u8> {
    [b"(", param].concat()
}

impl Record {
    pub(super) fn of(entity: Entity<'_>) -> Self {
        let mut rest = entity.params();
        let params = std::iter::from_fn(|| rest.next_text()).map(bracketed).collect();
        Self { class: entity.class().clone(), params }
    }

    /// A record in which no attribute has a value.
    pub(super) fn empty(class: Class) -> Self {
        Self { params: vec![bracketed(b"$"); class.attributes.len()], class }
    }

    pub(super) fn get(&self, attribute: &str) -> Param<'_> {
        let text = self.class.position(attribute).and_then(|position| self.params.get(position));
        text.and_then(|text| Params::of_list(text).next()).unwrap_or_default()
    }

    /// Sets an attribute, if the class has it.
    pub(super) fn put(&mut self, attribute: &str, param: impl ToString) {
        if let Some(position) = self.class.position(attribute) {
            self.params.resize(self.params.len().max(position + 1), bracketed(b"$"));
            self.params[position] = bracketed(param.to_string().as_bytes());
        }
    }

    /// Takes those of the attributes from another record that both have.
    pub(super) fn copy(&mut self, other: &Self, attributes: &[&str]) {
        for attribute in attributes {
            let source =
                other.class.position(attribute).and_then(|position| other.params.get(position));
            if let Some((position, param)) = self.class.position(attribute).zip(source) {
                self.params[position].clone_from(param);
            }
        }
    }

    pub(super) fn put_references(&mut self, attribute: &str, ids: &[u32]) {
        self.put(attribute, List(ids.iter().map(|&id| Id(id.into()))));
    }

    fn write(&self, id: u32, out: &mut dyn Write) -> std::io::Result<()> {
        let params: Vec<&[u8]> = self.params.iter().map(|param| &param[1..]).collect();
        write!(out, "#{id}={}(", self.class.category)?;
        out.write_all(&params.join(&b','))?;
        out.write_all(b");")
    }
}

pub(super) struct Overlay<'m> {
    pub(super) model: &'m Model<'m>,
    /// By their numbers. One that has been removed is none.
    changed: BTreeMap<u32, Option<Record>>,
    /// New records that will not change again.
    pub(super) records: Records,
}

impl<'m> Overlay<'m> {
    pub(super) fn new(model: &'m Model<'m>) -> Self {
        let last = model.index.ids().last().copied().unwrap_or_default();
        // A broken record or reference may have a higher number, which must not come to mean ours.
        let named = model.entities(|_| true).flat_map(|entity| entity.params().all_references());
        let last = named.chain(model.malformed_numbers()).fold(last, u32::max);
        Self { model, changed: BTreeMap::new(), records: Records::after(last.into()) }
    }

    pub(super) fn get(&self, id: u32) -> Option<Record> {
        self.changed.get(&id).cloned().unwrap_or_else(|| self.model.entity(id).map(Record::of))
    }

    /// An attribute of an entity, if that is there.
    pub(super) fn attribute(&self, id: u32, attribute: &str) -> Option<Param<'_>> {
        match self.changed.get(&id) {
            Some(record) => Some(record.as_ref()?.get(attribute)),
            None => Some(self.model.entity(id)?.get(attribute)),
        }
    }

    pub(super) fn is_changed(&self, id: u32) -> bool {
        self.changed.contains_key(&id)
    }

    pub(super) fn put(&mut self, id: u32, record: Option<Record>) {
        self.changed.insert(id, record);
    }

    pub(super) fn add(&mut self, record: Record) -> Result<u32> {
        let id = u32::try_from(self.records.reserve().0)
            .map_err(|_| Error::Invalid("the file has no entity numbers left".into()))?;
        self.put(id, Some(record));
        Ok(id)
    }

    /// Writes the file with the changes, and without the entities that are not to be kept.
    pub(super) fn write(
        &self,
        is_kept: impl Fn(Entity<'_>) -> bool,
        out: impl Write,
        options: &WriteOptions,
    ) -> Result<()> {
        let text = &*self.model.text;
        let line_end =
            if text.windows(2).take(4096).any(|pair| pair == b"\r\n") { "\r\n" } else { "\n" };
        let is_touched =
            |entity: &Entity<'_>| !is_kept(*entity) || self.changed.contains_key(&entity.id());
        let mut touched: Vec<Entity<'_>> =
            self.model.entities(|_| true).filter(is_touched).collect();
        touched.sort_unstable_by_key(|entity| entity.span().start);
        pack(out, options, |out| {
            let mut copied = 0;
            for entity in touched {
                out.write_all(&text[copied..entity.span().start])?;
                copied = entity.span().end;
                match self.changed.get(&entity.id()).filter(|_| is_kept(entity)) {
                    Some(Some(record)) => record.write(entity.id(), out)?,
                    _ => {
                        copied += text[copied..]
                            .iter()
                            .take_while(|byte| byte.is_ascii_whitespace())
                            .count();
                    }
                }
            }
            let end = self.model.data_end.max(copied);
            out.write_all(&text[copied..end])?;
            out.write_all(self.records.text.replace('\n', line_end).as_bytes())?;
            for (&id, record) in
                self.changed.iter().filter(|(id, _)| self.model.entity(**id).is_none())
            {
                if let Some(record) = record {
                    record.write(id, out)?;
                    out.write_all(line_end.as_bytes())?;
                }
            }
            Ok(out.write_all(&text[end..])?)
        })
    }
}
