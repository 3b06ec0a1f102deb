//! The trait impls that read the same for tokio and `futures-io`. The traits and `Io` are whichever
//! the calling module has in scope, and `$close` is that runtime's name for the method.

/// `Io` itself: a `Source` and a `Sink`.
macro_rules! io_face {
    ($close:ident) => {
        /// The runtime's reader or writer, as the generic loops see it.
        pub(crate) struct Io<'a, T>(pub Pin<&'a mut T>);

        impl<R: AsyncBufRead> Source for Io<'_, R> {
            fn poll_fill(
                &mut self,
                cx: &mut Context<'_>,
                _limit: usize,
            ) -> Poll<io::Result<&[u8]>> {
                self.0.as_mut().poll_fill_buf(cx)
            }

            fn consume(&mut self, len: usize) {
                self.0.as_mut().consume(len);
            }
        }

        impl<W: AsyncWrite> Sink for Io<'_, W> {
            fn poll_write(
                &mut self,
                cx: &mut Context<'_>,
                bytes: &[u8],
            ) -> Poll<io::Result<usize>> {
                self.0.as_mut().poll_write(cx, bytes)
            }

            fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                self.0.as_mut().poll_flush(cx)
            }

            fn poll_close(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                self.0.as_mut().$close(cx)
            }
        }
    };
}

/// `AsyncWrite`, through the `Writer` in `state`.
macro_rules! coded_writes {
    ($adapter:ident, $close:ident) => {
        impl<W: AsyncWrite> AsyncWrite for $adapter<W> {
            fn poll_write(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
                buf: &[u8],
            ) -> Poll<io::Result<usize>> {
                let this = self.project();
                this.state.poll_write(Io(this.inner), cx, buf)
            }

            fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                let this = self.project();
                this.state.poll_flush(Io(this.inner), cx)
            }

            fn $close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                let this = self.project();
                this.state.poll_close(Io(this.inner), cx)
            }
        }
    };
}

/// `AsyncBufRead`, through the `Reader` in `state`.
macro_rules! coded_buf_reads {
    ($adapter:ident) => {
        impl<R: AsyncBufRead> AsyncBufRead for $adapter<R> {
            fn poll_fill_buf(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
            ) -> Poll<io::Result<&[u8]>> {
                let this = self.project();
                this.state.poll_fill(Io(this.inner), cx)
            }

            fn consume(self: Pin<&mut Self>, len: usize) {
                self.project().state.consume(len);
            }
        }
    };
}

/// `AsyncWrite`, straight to `inner`.
macro_rules! plain_writes {
    ($adapter:ident, $close:ident $(, $extra:item)?) => {
        /// Writes pass through unchanged.
        impl<R: AsyncWrite> AsyncWrite for $adapter<R> {
            fn poll_write(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
                buf: &[u8],
            ) -> Poll<io::Result<usize>> {
                self.get_pin_mut().poll_write(cx, buf)
            }

            fn poll_write_vectored(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
                bufs: &[io::IoSlice<'_>],
            ) -> Poll<io::Result<usize>> {
                self.get_pin_mut().poll_write_vectored(cx, bufs)
            }

            $($extra)?

            fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                self.get_pin_mut().poll_flush(cx)
            }

            fn $close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                self.get_pin_mut().$close(cx)
            }
        }
    };
}

/// `AsyncBufRead`, straight from `inner`.
macro_rules! plain_buf_reads {
    ($adapter:ident) => {
        /// Reads pass through unchanged.
        impl<W: AsyncBufRead> AsyncBufRead for $adapter<W> {
            fn poll_fill_buf(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
            ) -> Poll<io::Result<&[u8]>> {
                self.get_pin_mut().poll_fill_buf(cx)
            }

            fn consume(self: Pin<&mut Self>, len: usize) {
                self.get_pin_mut().consume(len);
            }
        }
    };
}

pub(crate) use {coded_buf_reads, coded_writes, io_face, plain_buf_reads, plain_writes};
