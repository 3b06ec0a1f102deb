//! Adapters for the I/O traits of `futures-io`, which work on any executor.

pub mod bufread;
pub mod write;

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_io::{AsyncBufRead, AsyncWrite};

use crate::generic::reader::Source;
use crate::generic::writer::Sink;

/// A `futures-io` reader or writer, as the generic loops see it.
struct Io<'a, T>(Pin<&'a mut T>);

impl<R: AsyncBufRead> Source for Io<'_, R> {
    fn poll_fill(&mut self, cx: &mut Context<'_>, _limit: usize) -> Poll<io::Result<&[u8]>> {
        self.0.as_mut().poll_fill_buf(cx)
    }

    fn consume(&mut self, len: usize) {
        self.0.as_mut().consume(len);
    }
}

impl<W: AsyncWrite> Sink for Io<'_, W> {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.0.as_mut().poll_write(cx, bytes)
    }

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.as_mut().poll_flush(cx)
    }

    fn poll_close(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.as_mut().poll_close(cx)
    }
}
