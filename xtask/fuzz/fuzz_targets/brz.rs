//! The BRZ reader. A bare database is zipped first, so that changes to it pass the checksum.

#![no_main]

use std::io::{Cursor, Write};

fn zipped(database: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    archive.start_file("model.db", options.compression_method(zip::CompressionMethod::Stored))?;
    archive.write_all(database)?;
    Ok(archive.finish()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let archive = input.starts_with(b"SQLite").then(|| zipped(input).expect("memory takes it"));
    let file = archive.as_deref().unwrap_or(input);
    sceneport_fuzz::inspect(file);
    sceneport_fuzz::convert(file);
});
