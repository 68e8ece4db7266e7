//! The layers around the rows: the ZIP file, the database, and the zlib stream of each geometry.

pub(crate) mod blob;
pub(crate) mod database;
mod headers;
pub(crate) mod schema;
pub(crate) mod unzip;
pub(crate) mod zip;

const ENTRY: &str = "model.db";
const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";
const APPLICATION_ID: &[u8] = b"BRDB";
const APPLICATION_ID_AT: std::ops::Range<usize> = 68..72;

/// Whether the first bytes of a file are those of a BRZ archive, or of one of the look-alikes that
/// [`Archive`](crate::Archive) refuses by name: a Brickadia save or an unzipped `model.db`.
pub fn is_brz(bytes: &[u8]) -> bool {
    bytes.starts_with(headers::LOCAL_HEADER)
        || is_brickadia(bytes)
        || (bytes.starts_with(SQLITE_MAGIC) && bytes.get(APPLICATION_ID_AT) == Some(APPLICATION_ID))
}

fn is_brickadia(bytes: &[u8]) -> bool {
    matches!(bytes, [b'B', b'R', b'Z', 0..16, ..])
}
