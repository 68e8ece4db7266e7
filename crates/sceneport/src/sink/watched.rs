//! Telling a writer's failure from that of the format which writes to it.

use std::io::{self, BufWriter, Write};

use super::Fill;
use crate::{Error, Result};

const BUFFER_BYTES: usize = 1 << 16;

/// Runs `fill` on a buffer over `out`. If `out` fails, that is the error, however `fill` wraps it.
pub(super) fn fill(
    out: impl Write,
    fill: Fill<'_>,
    failed: impl FnOnce(io::Error) -> Error,
) -> Result<()> {
    let mut out = Watched { inner: BufWriter::with_capacity(BUFFER_BYTES, out), failure: None };
    let written = fill(&mut out).and_then(|()| Ok(out.flush()?));
    // What is still buffered belongs to a result that has failed.
    drop(out.inner.into_parts());
    out.failure.map_or(written, |cause| Err(failed(cause)))
}

struct Watched<W> {
    inner: W,
    failure: Option<io::Error>,
}

impl<W: Write> Watched<W> {
    fn watch<T>(&mut self, action: impl FnOnce(&mut W) -> io::Result<T>) -> io::Result<T> {
        action(&mut self.inner).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => self.failure.insert(error).kind().into(),
        })
    }
}

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(|inner| inner.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(W::flush)
    }
}
