//! Getting inside the outer compression of a `.brz` or `.frag`, without our own readers.

use std::io::{self, Cursor, Write};

use anyhow::Result;

pub(crate) fn is_zip(file: &[u8]) -> bool {
    file.starts_with(b"PK")
}

/// Inflates the file into `out` and returns the length, unless it is not compressed.
pub(crate) fn inflate(file: &[u8], mut out: impl Write) -> Result<Option<u64>> {
    Ok(match file {
        _ if is_zip(file) => Some(io::copy(
            &mut zip::ZipArchive::new(Cursor::new(file))?.by_name("model.db")?,
            &mut out,
        )?),
        [0x78, ..] => Some(io::copy(&mut flate2::read::ZlibDecoder::new(file), &mut out)?),
        _ => None,
    })
}

pub(crate) fn unwrap(file: &[u8]) -> Result<Option<Vec<u8>>> {
    let mut inner = Vec::new();
    Ok(inflate(file, &mut inner)?.map(|_| inner))
}
