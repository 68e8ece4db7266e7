//! Writing a model in its wrapper.
//!
//! A zlib stream is made of blocks that are compressed apart, so that threads can share the work and
//! their number does not show in the bytes. Blocks are counted from the end, where a FlatBuffer
//! starts to grow, so that some can be compressed before it is finished.

use std::io::{self, Write};
use std::sync::{Arc, OnceLock};

use flate2::{Compress, FlushCompress};

use crate::{Compression, Error, Result, threads};

const BLOCK: usize = 1 << 18;
const BLOCKS_A_THREAD: usize = 8;

pub(crate) struct Packer {
    compression: Compression,
    /// The last blocks, which were handed to other threads. Nothing ever waits for those.
    early: Vec<Arc<OnceLock<Vec<u8>>>>,
}

impl Packer {
    pub(crate) fn new(compression: Compression) -> Self {
        Self { compression, early: Vec::new() }
    }

    /// Lets idle threads start on the end of a model.
    #[inline]
    pub(crate) fn offer(&mut self, end: &[u8]) {
        if end.len() / BLOCK > self.early.len() && self.compression == Compression::Zlib {
            self.hand_on(end);
        }
    }

    fn hand_on(&mut self, end: &[u8]) {
        let is_pending = |slot: &Arc<OnceLock<_>>| slot.get().is_none();
        // Each block is copied, so only two wait for a thread.
        let oldest = self.early.len().checked_sub(2 * threads::count() - 2);
        if threads::count() == 1 || oldest.is_some_and(|at| is_pending(&self.early[at])) {
            return;
        }
        let Some(block) = end.rchunks(BLOCK).nth(self.early.len()) else { return };
        let (block, slot) = (block.to_vec(), Arc::new(OnceLock::new()));
        self.early.push(slot.clone());
        threads::spawn(move || _ = deflate_block(&block).map(|packed| slot.set(packed)));
    }

    /// `model` ends with all that was offered.
    pub(crate) fn write(&self, model: &[u8], mut out: impl Write) -> Result<()> {
        match self.compression {
            Compression::Zlib => self.deflate(model, &mut out),
            Compression::Raw => out.write_all(model),
        }
        .and_then(|()| out.flush())
        .map_err(Error::Io)
    }

    fn deflate(&self, model: &[u8], out: &mut impl Write) -> io::Result<()> {
        const EMPTY_FINAL_BLOCK: [u8; 2] = [0x03, 0x00];
        out.write_all(&[0x78, 0x9C])?;
        let blocks = Vec::from_iter(model.rchunks(BLOCK).enumerate().rev());
        for batch in blocks.chunks(BLOCKS_A_THREAD * threads::count()) {
            let pack = |index: usize| {
                let (number, block) = batch[index];
                let early = self.early.get(number).and_then(|slot| slot.get());
                early.cloned().map_or_else(|| deflate_block(block), Ok)
            };
            for block in threads::map(batch.len(), pack) {
                out.write_all(&block?)?;
            }
        }
        out.write_all(&EMPTY_FINAL_BLOCK)?;
        out.write_all(&simd_adler32::adler32(&model).to_be_bytes())
    }
}

fn deflate_block(block: &[u8]) -> io::Result<Vec<u8>> {
    /// The usual level, 6, takes a quarter longer for a file that is 0.1 % smaller.
    const LEVEL: u32 = 5;
    // Room for the worst case, so that one call takes the whole block.
    let mut packed = Vec::with_capacity(block.len() + block.len() / 4 + 64);
    let mut deflater = Compress::new(flate2::Compression::new(LEVEL), false);
    deflater.compress_vec(block, &mut packed, FlushCompress::Sync)?;
    packed.shrink_to_fit();
    Ok(packed)
}
