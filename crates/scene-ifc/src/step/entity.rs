//! One record of a model.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use super::token::{skip_blank, skip_word};
use super::{Model, Param, Params};
use crate::schema::Class;

/// An entity of a model. Its parameters are parsed each time that they are asked for.
#[derive(Clone, Copy)]
pub(crate) struct Entity<'a> {
    pub(crate) model: &'a Model<'a>,
    /// Its place in the order of the entities' numbers.
    pub(crate) position: u32,
}

impl<'a> Entity<'a> {
    /// Its number in the file.
    pub(crate) fn id(self) -> u32 {
        self.model.index.ids()[self.position as usize]
    }

    /// An index into [`Model::classes`].
    pub(crate) fn class_index(self) -> usize {
        self.model.class_indices[self.position as usize].into()
    }

    pub(crate) fn class(self) -> &'a Class {
        &self.model.classes[self.class_index()]
    }

    /// The name of its class, as the schema spells it.
    pub(crate) fn kind(self) -> &'static str {
        self.class().name()
    }

    pub(crate) fn is_a(self, class: &str) -> bool {
        self.class().is_a(class)
    }

    /// Where its record is, from the `#` to the semicolon.
    pub(crate) fn span(self) -> Range<usize> {
        let start = self.model.index.starts()[self.position as usize] as usize;
        start..start + self.model.index.lengths()[self.position as usize] as usize
    }

    pub(crate) fn params(self) -> Params<'a> {
        let record = &self.model.text[self.span()];
        let equals = skip_blank(record, skip_word(record, 1));
        let keyword = skip_blank(record, equals + 1);
        let open = skip_blank(record, keyword + self.class().category.len());
        Params::of_list(&record[open..])
    }

    /// Its first few parameters, with null for any that are missing.
    pub(crate) fn first<const N: usize>(self) -> [Param<'a>; N] {
        self.params().first()
    }

    /// The attribute of that name, or null if its class has none.
    pub(crate) fn get(self, attribute: &str) -> Param<'a> {
        let position = self.class().position(attribute);
        position.and_then(|position| self.params().nth(position)).unwrap_or_default()
    }

    /// The entity that an attribute names.
    pub(crate) fn follow(self, attribute: &str) -> Option<Self> {
        self.model.follow(self.get(attribute))
    }

    /// The entities that an attribute names or lists.
    pub(crate) fn related(self, attribute: &str) -> impl Iterator<Item = Self> + use<'a> {
        self.get(attribute).references().filter_map(|id| self.model.entity(id))
    }

    /// The text of an attribute, unless it is empty.
    pub(crate) fn text(self, attribute: &str) -> Option<Cow<'a, str>> {
        self.get(attribute).text().filter(|text| !text.is_empty())
    }
}

/// How messages name it: by its GUID if it has one, and by its number.
impl fmt::Display for Entity<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(guid) = self.text("GlobalId") {
            write!(f, "{guid} ")?;
        }
        write!(f, "#{}={}", self.id(), self.class().category)
    }
}
