//! A stream whose `shutdown` waits until the socket can be dropped safely.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker, ready};

use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::stream::HuffStream;
use crate::generic::methods::methods;

pin_project! {
    /// A [`HuffStream`] whose `shutdown` also waits for the peer, so that dropping it afterwards is
    /// as safe as dropping a bare socket. Give it to code that is generic over `AsyncWrite`, and so
    /// cannot call [`HuffStream::close`].
    ///
    /// `shutdown` returns once the peer has shut down, closed the connection or sent data that is
    /// still to be read. It discards nothing, and reading goes on. A peer that does none of these
    /// keeps it waiting, so put a timeout around it for a peer that you do not trust.
    ///
    /// ```
    /// use huff_stream::tokio::HuffStream;
    /// use tokio::io::{AsyncWrite, AsyncWriteExt};
    ///
    /// async fn send(mut socket: impl AsyncWrite + Unpin) -> std::io::Result<()> {
    ///     socket.write_all(b"report").await?;
    ///     socket.shutdown().await
    /// }
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let (near, far) = tokio::io::duplex(1024);
    /// let mut peer = HuffStream::new(far);
    /// tokio::try_join!(send(HuffStream::new(near).lingering()), peer.close())?;
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct LingeringStream<S> {
        #[pin]
        inner: HuffStream<S>,
        waiters: Waiters,
    }
}

impl<S> HuffStream<S> {
    /// The same stream, with a `shutdown` that waits for the peer's.
    pub fn lingering(self) -> LingeringStream<S> {
        LingeringStream { inner: self, waiters: Waiters::default() }
    }
}

methods!(inner of LingeringStream<S>, HuffStream<S>);

/// The tasks that wait for the socket to become readable. A socket keeps only one waker for that,
/// and under `tokio::io::split` a read and a shutdown can be in different tasks.
#[derive(Clone, Debug, Default)]
struct Waiters {
    read: Option<Waker>,
    shutdown: Option<Waker>,
}

impl Waiters {
    fn waker(&self) -> Waker {
        Arc::new(self.clone()).into()
    }

    fn poll_read<T>(
        &mut self,
        cx: &mut Context<'_>,
        read: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        self.read.get_or_insert_with(|| cx.waker().clone()).clone_from(cx.waker());
        if self.shutdown.is_none() {
            return read(cx);
        }
        let polled = read(&mut Context::from_waker(&self.waker()));
        if polled.is_ready() {
            // This read may have taken what the shutdown is waiting for.
            self.shutdown.take().into_iter().for_each(Waker::wake);
        }
        polled
    }
}

impl Wake for Waiters {
    fn wake(self: Arc<Self>) {
        self.read.iter().chain(&self.shutdown).for_each(Waker::wake_by_ref);
    }
}

impl<S: AsyncRead + AsyncWrite> AsyncWrite for LingeringStream<S> {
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
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.get_pin_mut().poll_write_vectored(cx, bufs)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_pin_mut().poll_flush(cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let mut this = self.project();
        ready!(this.inner.as_mut().poll_shutdown(cx))?;
        this.waiters.shutdown = Some(cx.waker().clone());
        let both = this.waiters.waker();
        ready!(this.inner.poll_ahead(&mut Context::from_waker(&both)));
        // A waiting read gets whatever has just been taken from the socket.
        std::mem::take(this.waiters).read.into_iter().for_each(Waker::wake);
        Poll::Ready(Ok(()))
    }
}

impl<S: AsyncRead> AsyncRead for LingeringStream<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.project();
        this.waiters.poll_read(cx, |cx| this.inner.poll_read(cx, buf))
    }
}

impl<S: AsyncRead> AsyncBufRead for LingeringStream<S> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let this = self.project();
        this.waiters.poll_read(cx, |cx| this.inner.poll_fill_buf(cx))
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.get_pin_mut().consume(len);
    }
}
