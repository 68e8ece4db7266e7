//! Writing a model in its wrapper.
//!
//! A zlib stream is made of blocks that are compressed apart, so that threads can share the work and
//! their number does not show in the bytes. Blocks are counted from the end, where a FlatBuffer
//! starts to grow, so that each can be compressed and freed before the model is finished.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use miniz_oxide::DataFormat;
use miniz_oxide::deflate::CompressionLevel;
use miniz_oxide::deflate::core::{CompressorOxide, TDEFLFlush, compress_to_output};

use crate::{Compression, Error, Result, threads};

pub(crate) const BLOCK: usize = 1 << 18;
/// How many blocks may wait for each other thread. Beyond that, the one that makes them helps.
const BACKLOG: usize = 4;

pub(crate) struct Packer {
    compression: Compression,
    /// From the last to the first.
    blocks: Vec<Arc<Mutex<Block>>>,
    /// The blocks that were left to other threads, which may not have come to them yet.
    waiting: Vec<Arc<Mutex<Block>>>,
}

struct Block {
    bytes: Vec<u8>,
    /// Once it is compressed, the checksum and the length of what it was.
    source: Option<(u32, usize)>,
}

impl Packer {
    pub(crate) fn new(compression: Compression) -> Self {
        Self { compression, blocks: Vec::new(), waiting: Vec::new() }
    }

    /// Writes a model that is whole.
    pub(crate) fn write_whole(
        model: &[u8],
        compression: Compression,
        mut out: impl Write,
    ) -> Result<()> {
        if compression == Compression::Raw {
            return out.write_all(model).and_then(|()| out.flush()).map_err(Error::Io);
        }
        let mut packer = Self::new(compression);
        model.rchunks(BLOCK).for_each(|block| packer.prepend(block));
        packer.write(out)
    }

    /// Takes the block that lies before all that it has.
    pub(crate) fn prepend(&mut self, bytes: &[u8]) {
        // A thread lets go of a block when it is done with it.
        self.waiting.retain(|block| Arc::strong_count(block) > 2);
        let is_zlib = self.compression == Compression::Zlib;
        let is_due = is_zlib && self.waiting.len() >= BACKLOG * (threads::count() - 1);
        let block =
            if is_due { deflate(bytes) } else { Block { bytes: bytes.into(), source: None } };
        let block = Arc::new(Mutex::new(block));
        self.blocks.push(block.clone());
        if is_zlib && !is_due {
            self.waiting.push(block.clone());
            threads::spawn(move || drop(deflated(&block)));
        }
    }

    pub(crate) fn write(self, mut out: impl Write) -> Result<()> {
        let mut blocks = self.blocks.into_iter().rev();
        match self.compression {
            Compression::Zlib => write_stream(blocks, &mut out),
            Compression::Raw => blocks.try_for_each(|block| {
                out.write_all(&block.lock().unwrap_or_else(PoisonError::into_inner).bytes)
            }),
        }
        .and_then(|()| out.flush())
        .map_err(Error::Io)
    }
}

fn write_stream(
    blocks: impl Iterator<Item = Arc<Mutex<Block>>>,
    out: &mut impl Write,
) -> io::Result<()> {
    const HEADER: [u8; 2] = [0x78, 0x9C];
    const EMPTY_FINAL_BLOCK: [u8; 2] = [0x03, 0x00];
    const EMPTY_CHECKSUM: u32 = 1;
    out.write_all(&HEADER)?;
    let mut checksum = EMPTY_CHECKSUM;
    for block in blocks {
        let mut block = deflated(&block);
        let (bytes, source) = (std::mem::take(&mut block.bytes), block.source);
        drop(block);
        checksum = source.iter().fold(checksum, |sum, &(next, size)| join(sum, next, size));
        out.write_all(&bytes)?;
    }
    out.write_all(&EMPTY_FINAL_BLOCK)?;
    out.write_all(&checksum.to_be_bytes())
}

/// Compresses a block unless another thread has, so that nothing waits for work that has not begun.
fn deflated(block: &Mutex<Block>) -> MutexGuard<'_, Block> {
    let mut block = block.lock().unwrap_or_else(PoisonError::into_inner);
    if block.source.is_none() {
        *block = deflate(&block.bytes);
    }
    block
}

/// This level takes matches of three bytes, of which a FlatBuffer is full. So its files are smaller
/// than those of zlib's usual level, in a third of the time.
fn deflate(raw: &[u8]) -> Block {
    let mut deflater =
        CompressorOxide::with_format_and_level(DataFormat::Raw, CompressionLevel::BestSpeed);
    let mut bytes = Vec::with_capacity(raw.len() / 2);
    compress_to_output(&mut deflater, raw, TDEFLFlush::Sync, |packed| {
        bytes.extend_from_slice(packed);
        true
    });
    // A copy has no slack.
    Block { bytes: bytes.as_slice().into(), source: Some((simd_adler32::adler32(&raw), raw.len())) }
}

/// The Adler-32 checksum of two runs of bytes, from that of each and the length of the second.
fn join(first: u32, second: u32, length: usize) -> u32 {
    const MODULUS: u64 = 65_521;
    let halves = |checksum: u32| (u64::from(checksum & 0xFFFF), u64::from(checksum >> 16));
    let ((first_sum, first_total), (second_sum, second_total)) = (halves(first), halves(second));
    // Each sum starts at one.
    let carried = first_sum + MODULUS - 1;
    let total = first_total + second_total + carried * length as u64;
    let (sum, total) = ((carried + second_sum) % MODULUS, total % MODULUS);
    (total << 16 | sum) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_library_gets_every_length_back() {
        let mut state = 1_u32;
        let mut next = |at: usize| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            if at % 10_000 < 5000 { (state >> 24) as u8 } else { 0xFF }
        };
        let bytes = Vec::from_iter((0..12 * BLOCK + 1).map(&mut next));
        for length in [1, BLOCK - 1, BLOCK, BLOCK + 1, bytes.len()] {
            let mut stream = Vec::new();
            Packer::write_whole(&bytes[..length], Compression::Zlib, &mut stream).unwrap();
            let again = crate::container::inflate(&stream, &crate::Limits::default()).unwrap();
            assert!(again == bytes[..length]);
        }
    }
}
