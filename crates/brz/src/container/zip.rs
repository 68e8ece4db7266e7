//! From the database to the ZIP file.
//!
//! The one entry is written here and not by the `zip` crate, which deflates on one thread, at one
//! level, and needs to seek or else leaves the sizes out of the local header.

use std::io::{self, Read, Seek, Write};

use flate2::write::DeflateEncoder;

use super::ENTRY;
use super::database::IN_MEMORY;

/// Blocks are deflated apart, so that the number of threads does not show in the bytes.
const BLOCK: usize = 1 << 18;
const BLOCKS_A_THREAD: usize = 4;

struct Entry {
    crc: u32,
    size: u64,
    packed_size: u64,
    is_zip64: bool,
}

pub(crate) fn zip(image: &mut dyn Read, size: u64, out: impl Write) -> io::Result<()> {
    // Deflating can add a little.
    zip_as(image, size + size / 256 >= u64::from(u32::MAX), out)
}

fn zip_as(image: &mut dyn Read, is_zip64: bool, mut out: impl Write) -> io::Result<()> {
    let mut packed = tempfile::spooled_tempfile(IN_MEMORY as usize / 2);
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
    // An empty last block ends the stream.
    packed.write_all(&[3, 0])?;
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
    let mut counts = [0u32; 256];
    block.iter().step_by(13).for_each(|&byte| counts[usize::from(byte)] += 1);
    let filled: u32 = counts[1..].iter().sum();
    let squares: u64 = counts[1..].iter().map(|&count| u64::from(count).pow(2)).sum();
    let is_noise = squares * 255 < u64::from(filled).pow(2) * 5 / 4;
    if is_noise && counts[0] < filled / 50 { 0 } else { 4 }
}

/// Little-endian fields, each with its width in bytes.
fn record(signature: &[u8], fields: &[(u64, usize)]) -> Vec<u8> {
    let bytes =
        fields.iter().flat_map(|&(value, width)| value.to_le_bytes().into_iter().take(width));
    signature.iter().copied().chain(bytes).collect()
}

impl Entry {
    fn version(&self) -> (u64, usize) {
        (if self.is_zip64 { 45 } else { 20 }, 2)
    }

    fn narrow(&self, value: u64) -> (u64, usize) {
        (if self.is_zip64 { u64::MAX } else { value }, 4)
    }

    /// The fields that both headers have, and the name and extra field that end them.
    fn shared(&self) -> [Vec<u8>; 2] {
        const DEFLATE: u64 = 8;
        const FIRST_OF_JANUARY_1980: u64 = 0x21;
        let mut tail = ENTRY.as_bytes().to_vec();
        if self.is_zip64 {
            tail.extend(record(&[1, 0, 16, 0], &[(self.size, 8), (self.packed_size, 8)]));
        }
        let lengths = [(ENTRY.len() as u64, 2), ((tail.len() - ENTRY.len()) as u64, 2)];
        let kind = [self.version(), (0, 2), (DEFLATE, 2), (0, 2), (FIRST_OF_JANUARY_1980, 2)];
        let content = [(self.crc.into(), 4), self.narrow(self.packed_size), self.narrow(self.size)];
        [record(&[], &[&kind[..], &content, &lengths].concat()), tail]
    }

    fn local_header(&self) -> Vec<u8> {
        let [fields, tail] = self.shared();
        [b"PK\x03\x04".to_vec(), fields, tail].concat()
    }

    fn directory(&self, start: u64) -> Vec<u8> {
        let [fields, tail] = self.shared();
        // No comment, the first disk, no attributes, and the local header at offset zero.
        let mut bytes =
            [record(b"PK\x01\x02", &[self.version()]), fields, vec![0; 14], tail].concat();
        let size = bytes.len() as u64;
        if self.is_zip64 {
            let end = [
                (44, 8),
                self.version(),
                self.version(),
                (0, 8),
                (1, 8),
                (1, 8),
                (size, 8),
                (start, 8),
            ];
            bytes.extend(record(b"PK\x06\x06", &end));
            bytes.extend(record(b"PK\x06\x07", &[(0, 4), (start + size, 8), (1, 4)]));
        }
        bytes.extend(record(
            b"PK\x05\x06",
            &[(0, 4), (1, 2), (1, 2), (size, 4), self.narrow(start), (0, 2)],
        ));
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
