//! The outer compression of a `.brz` or `.frag`, off and on, without our own readers and writers.

use std::io::{self, Cursor, Read, Write};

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

/// The stream that a `.frag` is wrapped in.
pub(crate) fn zlib(mut content: impl Read) -> Result<Vec<u8>> {
    let mut stream = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    io::copy(&mut content, &mut stream)?;
    Ok(stream.finish()?)
}

/// The archive that a `.brz` is.
pub(crate) fn zip(database: impl Read) -> Result<Vec<u8>> {
    zip_as("model.db", database)
}

/// A ZIP file with one entry.
pub(crate) fn zip_as(name: &str, mut content: impl Read) -> Result<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    archive.start_file(name, options.large_file(true))?;
    io::copy(&mut content, &mut archive)?;
    Ok(archive.finish()?.into_inner())
}
