//! Writing a database that is too large to hold, or making its objects on several threads.

use std::fmt;
use std::io::Write;

use bstr::{BString, ByteSlice};

use super::record::check_name;
use crate::solids::Bot;
use crate::{Attributes, Body, Builder, Record, Result};

/// A record that has been checked and laid out, which is most of the work of adding it.
#[derive(Clone, PartialEq, Eq)]
pub struct Encoded {
    pub(super) name: BString,
    pub(super) bytes: Vec<u8>,
    /// The object without what no other object depends on: its attributes and triangles.
    outline: Vec<u8>,
}

impl Record {
    /// Prepares it for [`Builder::add_encoded`] or [`Stream::add_encoded`], on any thread.
    ///
    /// # Errors
    /// If the name is not allowed, or the object is invalid.
    pub fn encode(mut self) -> Result<Encoded> {
        check_name(self.name.as_bstr())?;
        self.check()?;
        let bytes = self.to_bytes()?;
        self.attributes = Attributes::new();
        if let Body::Bot(bot) = &mut self.body {
            let (mode, orientation) = (bot.mode, bot.orientation);
            *bot = Bot { mode, orientation, ..Bot::surface(Vec::new(), Vec::new()) };
        }
        Ok(Encoded { outline: self.to_bytes()?, name: self.name, bytes })
    }
}

impl fmt::Debug for Encoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Encoded({:?}, {} bytes)", self.name, self.bytes.len())
    }
}

/// A [`Builder`] that writes each object as it comes, and keeps only how they fit together. What
/// has been written is a sound database only once [`finish`](Self::finish) has succeeded.
///
/// ```
/// use brlcad_v5::{Builder, Database, Record, solids::Ell};
///
/// let mut stream = Builder::new().into_stream(Vec::new())?;
/// stream.add_record(Record::region("ball.r", "ball.s"))?;
/// stream.add_record(Record::new("ball.s", Ell::sphere([0.0; 3], 25.0)))?;
/// assert!(Database::from_bytes(stream.finish()?)?.contains("ball.r"));
/// # Ok::<(), brlcad_v5::Error>(())
/// ```
pub struct Stream<W> {
    outline: Builder,
    out: W,
}

impl Builder {
    /// Writes the settings and the objects so far, and goes on writing objects as they are added.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn into_stream<W: Write>(self, mut out: W) -> Result<Stream<W>> {
        self.write_unchecked(&mut out)?;
        Ok(Stream { outline: self, out })
    }
}

impl<W: Write> Stream<W> {
    /// Writes any object.
    ///
    /// # Errors
    /// If the name is taken or not allowed, the object is invalid, or the writer fails.
    pub fn add_record(&mut self, record: Record) -> Result<()> {
        self.add_encoded(&record.encode()?)
    }

    /// Writes an object that has been encoded.
    ///
    /// # Errors
    /// If the name is taken, or the writer fails.
    pub fn add_encoded(&mut self, object: &Encoded) -> Result<()> {
        self.outline.add_bytes(&object.name, &object.outline)?;
        Ok(self.out.write_all(&object.bytes)?)
    }

    /// Checks that the objects fit together, and gives the writer back.
    ///
    /// # Errors
    /// If they do not, or the writer fails.
    pub fn finish(mut self) -> Result<W> {
        self.outline.check()?;
        Ok(self.out.flush().map(|()| self.out)?)
    }
}

impl<W> fmt::Debug for Stream<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let objects = self.outline.database().object_count();
        f.debug_struct("Stream").field("objects", &objects).finish_non_exhaustive()
    }
}
