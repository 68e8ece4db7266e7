//! From the database to the ZIP file.
//!
//! The one entry is written here and not by the `zip` crate, which deflates on one thread, at one
//! level, and needs to seek or else leaves the sizes out of the local header.

use std::io::{self, Read, Seek, Write};

use flate2::write::DeflateEncoder;

use super::database::{HAS_FILES, IN_MEMORY};
use super::headers::Entry;

/// Blocks are deflated apart, so that the number of threads does not show in the bytes.
const BLOCK: usize = 1 << 18;
const BLOCKS_A_THREAD: usize = 4;

/// An empty last block, which ends a deflate stream.
const LAST_BLOCK: [u8; 2] = [3, 0];
const STORED: u32 = 0;
const QUICK: u32 = 4;

pub(crate) fn zip(image: &mut dyn Read, size: u64, out: impl Write) -> io::Result<()> {
    // Deflating can add a little.
    zip_as(image, size + size / 256 >= u64::from(u32::MAX), out)
}

fn zip_as(image: &mut dyn Read, is_zip64: bool, mut out: impl Write) -> io::Result<()> {
    let in_memory = if HAS_FILES { IN_MEMORY as usize / 2 } else { usize::MAX };
    let mut packed = tempfile::spooled_tempfile(in_memory);
    let (mut crc, mut size) = (crc32fast::Hasher::new(), 0);
    let batch_size = BLOCK * BLOCKS_A_THREAD * crate::threads::count();
    let mut batch = Vec::with_capacity(batch_size);
    while (&mut *image).take(batch_size as u64).read_to_end(&mut batch)? > 0 {
        crc.update(&batch);
        size += batch.len() as u64;
        for block in
            crate::threads::map(&Vec::from_iter(batch.chunks(BLOCK)), |block| deflate(block))
        {
            packed.write_all(&block?)?;
        }
        batch.clear();
    }
    packed.write_all(&LAST_BLOCK)?;
    let entry =
        Entry { crc: crc.finalize(), size, packed_size: packed.stream_position()?, is_zip64 };
    let header = entry.local_header();
    out.write_all(&header)?;
    packed.rewind()?;
    io::copy(&mut io::BufReader::with_capacity(BLOCK, packed), &mut out)?;
    out.write_all(&entry.directory(header.len() as u64 + entry.packed_size))?;
    out.flush()
}

fn deflate(block: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = DeflateEncoder::new(Vec::new(), flate2::Compression::new(level_for(block)));
    encoder.write_all(block)?;
    // Flushing ends on a byte without ending the stream.
    encoder.flush()?;
    Ok(std::mem::take(encoder.get_mut()))
}

/// Pages full of a large geometry are compressed already. Others have rows and slack between the
/// geometries, which shrink well at a quick level.
fn level_for(block: &[u8]) -> u32 {
    /// A prime, so that the sample does not fall in step with pages or records.
    const SAMPLE_STEP: usize = 13;
    /// Zeros are slack. Below one in this many bytes, deflating does not pay.
    const LEAST_SLACK: u32 = 50;
    let mut counts = [0u32; 256];
    block.iter().step_by(SAMPLE_STEP).for_each(|&byte| counts[usize::from(byte)] += 1);
    let filled: u32 = counts[1..].iter().sum();
    let squares: u64 = counts[1..].iter().map(|&count| u64::from(count).pow(2)).sum();
    // Two bytes of noise are equal once in 255 times; this allows a quarter more.
    let is_noise = squares * 255 < u64::from(filled).pow(2) * 5 / 4;
    if is_noise && counts[0] < filled / LEAST_SLACK { STORED } else { QUICK }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::container::ENTRY;

    #[test]
    fn another_reader_gets_the_bytes_back_with_and_without_zip64() {
        let mut state = 1u32;
        let mut noise = || {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 24) as u8
        };
        let mut image: Vec<u8> = (0..BLOCK).map(|_| noise()).collect();
        image.extend((0..BLOCK).map(|at| if at % 4096 < 500 { 0 } else { noise() }));
        image.extend(b"rows ".repeat(BLOCK / 3));
        assert_eq!(Vec::from_iter(image.chunks(BLOCK).map(level_for)), [0, 4, 4, 4]);
        for is_zip64 in [false, true] {
            let mut bytes = Vec::new();
            zip_as(&mut &image[..], is_zip64, &mut bytes).unwrap();
            let mut archive = ::zip::ZipArchive::new(io::Cursor::new(bytes)).unwrap();
            let mut again = Vec::new();
            archive.by_name(ENTRY).unwrap().read_to_end(&mut again).unwrap();
            assert!(again == image);
        }
    }
}
