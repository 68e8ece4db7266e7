//! The record of what a conversion could not keep exactly.

use std::fmt;

use foldhash::HashMap;

use crate::Code;

/// What happened to a part of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum EntryKind {
    /// It is missing from the result.
    Dropped,
    /// The result holds something close to it.
    Approximated,
    /// It was faulty or incomplete, and was made good.
    Repaired,
    /// The source is suspect here, and was taken as it is.
    Warning,
    /// A choice was made, or something was added or stored differently, with nothing lost.
    Note,
}

impl EntryKind {
    /// Whether the result holds less than the source did.
    pub fn is_loss(self) -> bool {
        matches!(self, Self::Dropped | Self::Approximated)
    }
}

impl fmt::Display for EntryKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dropped => "dropped",
            Self::Approximated => "approximated",
            Self::Repaired => "repaired",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

/// The side of a model that a report [`Entry`] or a [`Difference`](crate::Difference) concerns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Aspect {
    /// Which nodes exist, and their parents.
    Hierarchy,
    /// The names of nodes.
    Name,
    /// GUIDs.
    Identifier,
    /// Categories.
    Category,
    /// Where things are.
    Placement,
    /// Triangles, lines and points.
    Geometry,
    /// Normals, texture coordinates and vertex colours.
    VertexData,
    /// The sharing of geometry between nodes.
    Instancing,
    /// Levels of detail other than the finest.
    LevelOfDetail,
    /// Colour, transparency and finish.
    Material,
    /// Textures.
    Texture,
    /// Properties of nodes or of the scene: their values, types and units.
    Property,
    /// Relations between nodes.
    Relation,
    /// The origin offset, CRS or anchor.
    Georeference,
    /// The file itself, or content that a scene has no place for, such as animation.
    Other,
}

/// One thing that happened, with every place where it did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Entry {
    /// What happened.
    pub kind: EntryKind,
    /// What it happened to.
    pub aspect: Aspect,
    /// The thing and the cause: `"lines, which BRZ cannot hold"`.
    pub message: String,
    /// The first [`Report::MAX_PLACES`] places, as the source names them.
    pub places: Vec<String>,
    /// How often it happened.
    pub count: u64,
    /// The [name](Code::name) by which programs know it.
    #[cfg_attr(feature = "serde", serde(default))]
    pub code: String,
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 3;
        write!(f, "{}: {}", self.kind, self.message)?;
        let shown = &self.places[..self.places.len().min(SHOWN)];
        match (shown.join(", "), self.count) {
            (places, 1) if places.is_empty() => Ok(()),
            (places, count) if places.is_empty() => write!(f, " ({count} times)"),
            (places, count) if count == shown.len() as u64 => write!(f, " ({places})"),
            (places, count) if self.places.len() > SHOWN => {
                write!(f, " ({count} times: {places}, ...)")
            }
            (places, count) => write!(f, " ({count} times: {places})"),
        }
    }
}

/// What a conversion dropped, approximated or repaired. Repeats fold into one [`Entry`].
///
/// Add to it with a [`Code`], as [`codes!`](crate::codes!) shows.
#[derive(Clone, Debug, Default)]
pub struct Report {
    entries: Vec<Entry>,
    by_message: HashMap<String, Vec<usize>>,
}

macro_rules! shorthand {
    ($($method:ident $kind:ident)*) => {$(
        #[doc = concat!("Adds one [`EntryKind::", stringify!($kind), "`]; see [`add`](Self::add).")]
        pub fn $method(&mut self, aspect: Aspect, message: &str, place: impl fmt::Display) {
            self.add(EntryKind::$kind, aspect, message, place, 1);
        }
    )*};
}

impl Report {
    /// How many places an entry lists. Its count goes on past that.
    pub const MAX_PLACES: usize = 1000;

    /// A longer place is cut short, as one name of a file can stand in every entry.
    const MAX_PLACE_BYTES: usize = 1000;

    /// Records that something happened at `place`, which is empty for the whole file.
    pub fn record(&mut self, code: Code, place: impl fmt::Display) {
        self.record_many(code, place, 1);
    }

    /// Records that something happened `count` times at `place`.
    pub fn record_many(&mut self, code: Code, place: impl fmt::Display, count: u64) {
        self.record_as(code, code.message, place, count);
    }

    /// The same with a message of its own. Keep names and numbers out of it, so that repeats fold.
    pub fn record_as(&mut self, code: Code, message: &str, place: impl fmt::Display, count: u64) {
        if count == 0 {
            return;
        }
        let entry = self.entry(code.name, code.kind, code.aspect, message);
        entry.count = entry.count.saturating_add(count);
        if entry.places.len() < Self::MAX_PLACES {
            let place = abridged(place, Self::MAX_PLACE_BYTES);
            if !place.is_empty() && entry.places.last() != Some(&place) {
                entry.places.push(place);
            }
        }
    }

    /// As [`record_as`](Self::record_as), under the code [`Code::UNSPECIFIED`].
    pub fn add(
        &mut self,
        kind: EntryKind,
        aspect: Aspect,
        message: &str,
        place: impl fmt::Display,
        count: u64,
    ) {
        self.record_as(Code::new(Code::UNSPECIFIED, kind, aspect, ""), message, place, count);
    }

    shorthand! {
        dropped Dropped
        approximated Approximated
        repaired Repaired
        warning Warning
        note Note
    }

    /// Adds everything in `other`.
    pub fn append(&mut self, other: Report) {
        for Entry { kind, aspect, message, places, count, code } in other.entries {
            let entry = self.entry(&code, kind, aspect, &message);
            entry.count = entry.count.saturating_add(count);
            entry.places.extend(places);
            entry.places.truncate(Self::MAX_PLACES);
        }
    }

    /// The entries, in the order in which each first happened.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entries that mean the result holds less than the source did.
    pub fn losses(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.kind.is_loss())
    }

    /// Whether nothing has been recorded.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    fn entry(&mut self, code: &str, kind: EntryKind, aspect: Aspect, message: &str) -> &mut Entry {
        /// Up to this many entries, comparing codes is quicker than hashing a message.
        const FEW: usize = 32;
        let is_same = |&at: &usize| {
            let entry = &self.entries[at];
            (&*entry.code, entry.kind, entry.aspect, &*entry.message)
                == (code, kind, aspect, message)
        };
        let known = match self.entries.len() {
            count @ ..=FEW => (0..count).find(is_same),
            _ => self.by_message.get(message).into_iter().flatten().copied().find(is_same),
        };
        let at = known.unwrap_or_else(|| {
            let (at, message) = (self.entries.len(), message.to_owned());
            self.by_message.entry(message.clone()).or_default().push(at);
            let (places, code) = (Vec::new(), code.to_owned());
            self.entries.push(Entry { kind, aspect, message, places, count: 0, code });
            at
        });
        &mut self.entries[at]
    }
}

/// The text of `value`, or its first `max_bytes` and an ellipsis. The rest is never made.
pub(crate) fn abridged(value: impl fmt::Display, max_bytes: usize) -> String {
    struct Start(String, usize);
    impl fmt::Write for Start {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let room = (self.1 - self.0.len()).min(text.len());
            let end = (0..=room).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
            self.0.push_str(&text[..end]);
            if end == text.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }
    let mut start = Start(String::new(), max_bytes);
    let is_whole = fmt::write(&mut start, format_args!("{value}")).is_ok();
    if is_whole { start.0 } else { start.0 + "..." }
}

impl fmt::Display for Report {
    /// One line an entry.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.iter().try_for_each(|entry| writeln!(f, "{entry}"))
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Report {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.entries.serialize(serializer)
    }
}
