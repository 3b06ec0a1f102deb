//! Joins tokio's traits to the generic loops.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncBufRead, AsyncWrite, ReadBuf};

use crate::generic::coder::Coder;
use crate::generic::impls::io_face;
use crate::generic::reader::{Reader, Source};
use crate::generic::writer::Sink;

io_face!(poll_shutdown);

/// Codes straight into `buf` if it is initialised. Otherwise one copy is cheaper than zeroing a
/// buffer of any size for what may be a few bytes.
pub(super) fn poll_read(
    reader: &mut Reader<impl Coder>,
    source: impl Source,
    cx: &mut Context<'_>,
    buf: &mut ReadBuf<'_>,
) -> Poll<io::Result<()>> {
    if buf.initialized().len() == buf.capacity() {
        let len = ready!(reader.poll_read(source, cx, buf.initialize_unfilled()))?;
        buf.advance(len);
    } else {
        let len = put(ready!(reader.poll_fill(source, cx))?, buf);
        reader.consume(len);
    }
    Poll::Ready(Ok(()))
}

/// Copies what fits of `bytes`, and returns its length.
pub(super) fn put(bytes: &[u8], buf: &mut ReadBuf<'_>) -> usize {
    let len = bytes.len().min(buf.remaining());
    buf.put_slice(&bytes[..len]);
    len
}

/// `AsyncRead` and `AsyncBufRead`, straight from `inner`.
macro_rules! plain_reads {
    ($adapter:ident) => {
        /// Reads pass through unchanged.
        impl<W: AsyncRead> AsyncRead for $adapter<W> {
            fn poll_read(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
                buf: &mut ReadBuf<'_>,
            ) -> Poll<io::Result<()>> {
                self.get_pin_mut().poll_read(cx, buf)
            }
        }

        crate::generic::impls::plain_buf_reads!($adapter);
    };
}

/// `AsyncWrite`, straight to `inner`.
macro_rules! plain_writes {
    ($adapter:ident) => {
        crate::generic::impls::plain_writes!(
            $adapter,
            poll_shutdown,
            fn is_write_vectored(&self) -> bool {
                self.inner.is_write_vectored()
            }
        );
    };
}

pub(super) use {plain_reads, plain_writes};
