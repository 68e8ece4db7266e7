//! Telling the forms of a database apart.

use std::fmt;

use bstr::ByteSlice;

use crate::text::{decoded, words};
use crate::wrapper::is_header;

/// How far into a text its first command is looked for, past comments such as a licence.
const MOST_PREAMBLE: usize = 1 << 16;

/// How a database is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Form {
    /// A binary `.g` of version 5.
    Version5,
    /// A binary `.g` of version 4.
    Version4,
    /// An `.asc` of version 4, with a record on each line.
    Records,
    /// An `.asc` of version 5, which is a script in Tcl.
    Script,
}

impl Form {
    /// The form of a file that starts with these bytes, if it is a database.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            _ if is_header(start) => return Some(Self::Version5),
            [b'I', 0..=9, b'v', b'4', 0, ..] => return Some(Self::Version4),
            _ => {}
        }
        let text = decoded(&start[..start.len().min(MOST_PREAMBLE)]);
        let mut lines = text.lines().map(<[u8]>::trim_ascii);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"#"))?;
        match words(first).take(3).collect::<Vec<_>>()[..] {
            [b"I", [b'0'..=b'9'], b"v4"] => Some(Self::Records),
            [b"title" | b"units" | b"put", _, ..] | [b"db", b"title" | b"units" | b"put", _] => {
                Some(Self::Script)
            }
            _ => None,
        }
    }

    /// Whether it is one of the two that are named `.asc`.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Records | Self::Script)
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Version5 => "v5",
            Self::Version4 => "v4",
            Self::Records => "v4 ASCII",
            Self::Script => "v5 ASCII",
        })
    }
}
