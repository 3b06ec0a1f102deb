//! Joins tokio's traits to the generic loops.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncBufRead, AsyncWrite, ReadBuf};

use crate::generic::coder::Coder;
use crate::generic::reader::{Reader, Source};
use crate::generic::writer::Sink;

/// A tokio reader or writer, as the generic loops see it.
pub(super) struct Io<'a, T>(pub Pin<&'a mut T>);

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
        self.0.as_mut().poll_shutdown(cx)
    }
}

impl<C: Coder> Reader<C> {
    /// Writes directly into `buf` if it is initialised. Otherwise one copy is cheaper than zeroing a
    /// buffer of any size for what may be a few bytes.
    pub(super) fn poll_read_buf(
        &mut self,
        source: impl Source,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if buf.initialized().len() == buf.capacity() {
            let len = ready!(self.poll_read(source, cx, buf.initialize_unfilled()))?;
            buf.advance(len);
        } else {
            let len = put(ready!(self.poll_fill(source, cx))?, buf);
            self.consume(len);
        }
        Poll::Ready(Ok(()))
    }
}

/// Copies what fits of `bytes`, and returns its length.
pub(super) fn put(bytes: &[u8], buf: &mut ReadBuf<'_>) -> usize {
    let len = bytes.len().min(buf.remaining());
    buf.put_slice(&bytes[..len]);
    len
}

/// `poll_read` for a `reader` that has a buffer of its own.
pub(super) fn read_buffered(
    mut reader: Pin<&mut impl AsyncBufRead>,
    cx: &mut Context<'_>,
    buf: &mut ReadBuf<'_>,
) -> Poll<io::Result<()>> {
    if buf.remaining() > 0 {
        let len = put(ready!(reader.as_mut().poll_fill_buf(cx))?, buf);
        reader.consume(len);
    }
    Poll::Ready(Ok(()))
}

/// Implements tokio's I/O traits for an adapter. The direction that it codes goes through its `state`,
/// and the other straight to `inner`. `in frames` adds the method that ends a frame.
macro_rules! adapter {
    ($adapter:ident reads from $source:ident) => {
        crate::generic::methods::methods!($adapter<R: $source>, Reader);

        const _: () = {
            use std::io::{IoSlice, Result};
            use std::pin::Pin;
            use std::task::{Context, Poll};

            use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

            use crate::tokio::face::Io;

            impl<R: $source> AsyncRead for $adapter<R> {
                fn poll_read(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                    buf: &mut ReadBuf<'_>,
                ) -> Poll<Result<()>> {
                    let this = self.project();
                    this.state.poll_read_buf(Io(this.inner), cx, buf)
                }
            }

            impl<R: $source> AsyncBufRead for $adapter<R> {
                fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<&[u8]>> {
                    let this = self.project();
                    this.state.poll_fill(Io(this.inner), cx)
                }

                fn consume(self: Pin<&mut Self>, len: usize) {
                    self.project().state.consume(len);
                }
            }

            /// Writes pass through unchanged.
            impl<R: AsyncWrite> AsyncWrite for $adapter<R> {
                fn poll_write(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                    buf: &[u8],
                ) -> Poll<Result<usize>> {
                    self.get_pin_mut().poll_write(cx, buf)
                }

                fn poll_write_vectored(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                    bufs: &[IoSlice<'_>],
                ) -> Poll<Result<usize>> {
                    self.get_pin_mut().poll_write_vectored(cx, bufs)
                }

                fn is_write_vectored(&self) -> bool {
                    self.inner.is_write_vectored()
                }

                fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<()>> {
                    self.get_pin_mut().poll_flush(cx)
                }

                fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<()>> {
                    self.get_pin_mut().poll_shutdown(cx)
                }
            }
        };
    };
    ($adapter:ident writes to $sink:ident, in frames) => {
        adapter!($adapter writes to $sink);
        crate::generic::methods::methods!(frames of $adapter<W: $sink>, crate::tokio::face::Io);
    };
    ($adapter:ident writes to $sink:ident) => {
        crate::generic::methods::methods!($adapter<W: $sink>, Writer);

        const _: () = {
            use std::io::{IoSlice, Result};
            use std::pin::Pin;
            use std::task::{Context, Poll};

            use tokio::io::{AsyncBufRead, AsyncRead, ReadBuf};

            use crate::tokio::face::Io;

            impl<W: $sink> $sink for $adapter<W> {
                fn poll_write(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                    buf: &[u8],
                ) -> Poll<Result<usize>> {
                    self.poll_write_vectored(cx, &[IoSlice::new(buf)])
                }

                fn poll_write_vectored(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                    bufs: &[IoSlice<'_>],
                ) -> Poll<Result<usize>> {
                    let this = self.project();
                    this.state.poll_write(Io(this.inner), cx, bufs)
                }

                fn is_write_vectored(&self) -> bool {
                    true
                }

                fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<()>> {
                    let this = self.project();
                    this.state.poll_flush(Io(this.inner), cx)
                }

                fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<()>> {
                    let this = self.project();
                    this.state.poll_close(Io(this.inner), cx)
                }
            }

            /// Reads pass through unchanged.
            impl<W: AsyncRead> AsyncRead for $adapter<W> {
                fn poll_read(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                    buf: &mut ReadBuf<'_>,
                ) -> Poll<Result<()>> {
                    self.get_pin_mut().poll_read(cx, buf)
                }
            }

            /// Reads pass through unchanged.
            impl<W: AsyncBufRead> AsyncBufRead for $adapter<W> {
                fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<&[u8]>> {
                    self.get_pin_mut().poll_fill_buf(cx)
                }

                fn consume(self: Pin<&mut Self>, len: usize) {
                    self.get_pin_mut().consume(len);
                }
            }
        };
    };
}

pub(super) use adapter;
