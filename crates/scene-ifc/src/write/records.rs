//! Numbering and spelling the records of a file.

use std::fmt::{self, Display, Write};

use glam::DVec3;

use crate::step::text::{Quoted, Real};

/// The number of an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(pub(crate) u64);

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// Shows `$` for nothing.
pub(crate) struct Optional<T>(pub(crate) Option<T>);

impl<T: Display> Display for Optional<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => value.fmt(f),
            None => f.write_char('$'),
        }
    }
}

/// Shows a string, or `$`.
pub(crate) fn label(text: Option<&str>) -> Optional<Quoted<'_>> {
    Optional(text.map(Quoted))
}

/// Shows items in brackets, with commas between.
pub(crate) struct List<I>(pub(crate) I);

impl<I: IntoIterator<Item: Display> + Clone> Display for List<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('(')?;
        for (count, item) in self.0.clone().into_iter().enumerate() {
            f.write_str(if count > 0 { "," } else { "" })?;
            item.fmt(f)?;
        }
        f.write_char(')')
    }
}

/// Records that have not been written out yet.
pub(crate) struct Records {
    pub(crate) text: String,
    last: u64,
}

impl Records {
    /// The first record gets the number after `last`.
    pub(crate) fn after(last: u64) -> Self {
        Self { text: String::new(), last }
    }

    /// A number for a record that is written in some other way.
    pub(crate) fn reserve(&mut self) -> Id {
        self.last += 1;
        Id(self.last)
    }

    /// Adds a record, given from its keyword to its last bracket.
    pub(crate) fn add(&mut self, record: impl Display) -> Id {
        let id = self.reserve();
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{id}={record};");
        id
    }

    pub(super) fn point(&mut self, point: DVec3) -> Id {
        self.add(format_args!("IFCCARTESIANPOINT({})", List(point.to_array().map(Real))))
    }

    pub(super) fn direction(&mut self, direction: DVec3) -> Id {
        self.add(format_args!("IFCDIRECTION({})", List(direction.to_array().map(Real))))
    }
}
