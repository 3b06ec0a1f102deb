//! The polling logic, written once. Each runtime's face supplies a [`Source`] and a [`Sink`].

pub(crate) mod budget;
mod coder;
mod methods;
mod reader;
pub(crate) mod writer;

use std::io;
use std::task::{Context, Poll};

pub(crate) use coder::{Coder, Decoding, Encoding};
pub(crate) use methods::{accessors, constructors};
pub(crate) use reader::Reader;
pub(crate) use writer::Writer;

/// Where a reading adapter gets its input.
pub(crate) trait Source {
    /// The next bytes, which are empty only at the end.
    fn poll_fill(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>>;

    fn consume(&mut self, len: usize);
}

/// Where a writing adapter puts its output.
pub(crate) trait Sink {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>>;

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>>;

    fn poll_close(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>>;

    /// As `poll_write`, for `bytes` that are not empty: a sink that takes none has failed.
    fn poll_write_some(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        match self.poll_write(cx, bytes) {
            Poll::Ready(Ok(0)) => Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
            other => other,
        }
    }
}
