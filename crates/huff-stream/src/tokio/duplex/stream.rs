//! An encoder and a decoder on one socket, and how such a connection ends.

use std::future::poll_fn;
use std::io::{self, ErrorKind, IoSlice};
use std::ops::RangeInclusive;
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};

use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::inbox::{Buffered, Inbox};
use crate::generic::coder::{Decoding, Encoding};
use crate::generic::methods::methods;
use crate::generic::reader::Reader;
use crate::generic::writer::Writer;
use crate::generic::yielding::yield_now;
use crate::tokio::face::Io;
use crate::{DecodeOptions, Dictionary, Level, Options, network};

/// A tokio socket looks empty until the runtime has asked the system for events, which it does
/// while a task yields. That can take 61 yields if other tasks are ready too.
const YIELDS_UNTIL_EVENTS: u8 = 64;
/// TCP sends about this much without waiting for the peer, so a reset comes too late to drop it.
const FIRST_FLIGHT_LEN: u64 = 8 << 10;

pin_project! {
    /// Compresses what is written to a socket, and decompresses what is read from it.
    ///
    /// **End with [`close`](Self::close)**, or with `shutdown` and a read to the end. The peer's
    /// `shutdown` sends a few bytes, and TCP answers bytes that reach a dropped socket with a reset,
    /// which discards all that is still on its way to the peer. For code that only knows
    /// `AsyncWrite`, use [`lingering`](Self::lingering). `shutdown` does not wait by default, since that
/// would hang every protocol in which the peer closes later.
    ///
    /// The directions are independent, so it works under `tokio::io::split` and
    /// `copy_bidirectional`. As with any buffered writer, `flush` before waiting for a reply.
    /// `shutdown` ends the outgoing frame and half-closes the socket; reading goes on. If the peer
    /// closes without its own `shutdown`, reading fails with `UnexpectedEof`.
    ///
    /// ```
    /// use huff_stream::tokio::HuffStream;
    /// use tokio::io::{AsyncReadExt, AsyncWriteExt};
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let (near, far) = tokio::io::duplex(1024);
    /// let (mut client, mut server) = (HuffStream::new(near), HuffStream::new(far));
    ///
    /// client.write_all(b"ping").await?;
    /// client.flush().await?;
    /// let mut request = [0; 4];
    /// server.read_exact(&mut request).await?;
    /// assert_eq!(&request, b"ping");
    ///
    /// server.write_all(b"pong").await?;
    /// let mut reply = String::new();
    /// tokio::try_join!(server.close(), async {
    ///     client.read_to_string(&mut reply).await?;
    ///     client.close().await
    /// })?;
    /// assert_eq!(reply, "pong");
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffStream<S> {
        #[pin]
        inner: S,
        state: Writer<Encoding>,
        reader: Reader<Decoding>,
        inbox: Inbox,
        // `shutdown` has succeeded, perhaps by ignoring the error of a peer that had left.
        is_shut_down: bool,
    }
}

impl<S: AsyncRead + AsyncWrite> HuffStream<S> {
    /// A stream with the default [`Options`], which refuses blocks of more than 1 MiB.
    pub fn new(inner: S) -> Self {
        Self::with_options(inner, Options::default(), DecodeOptions::default())
    }

    /// As [`new`](Self::new), but it writes at `level`, with a window of 64 KiB.
    ///
    /// **From level 2, the length of what is sent shows whether two parts of it are alike**, even
    /// through encryption. Keep secrets off a connection that also carries an attacker's text.
    pub fn with_quality(inner: S, level: Level) -> Self {
        Self::with_options(inner, level.into(), DecodeOptions::default())
    }

    /// A stream that writes with `options` and reads within `limits`. From level 2 its window is
    /// 64 KiB and its blocks 128 KiB, unless `options` set others. It reads any window that
    /// `limits` allow.
    ///
    /// **From level 2, the length of what is sent shows whether two parts of it are alike**, even
    /// through encryption. Keep secrets off a connection that also carries an attacker's text.
    ///
    /// Blocks are limited to 1 MiB, unless `limits` set another size. Invalid options fail every
    /// write, and [`Options::validate`] finds them beforehand.
    pub fn with_options(inner: S, options: Options, limits: DecodeOptions) -> Self {
        Self {
            inner,
            state: Writer::new(network::options(options)),
            reader: Reader::new(network::limits(limits)),
            inbox: Inbox::default(),
            is_shut_down: false,
        }
    }

    /// Writes with `dictionary`, and reads frames that name it. It is shared and not copied.
    ///
    /// Call it again for each further one that the peer may use: the last is the one it writes with.
    /// It implies level 2 unless the options set a level, and at level 1 every write fails. A frame
    /// that has begun goes on without it.
    #[must_use]
    pub fn with_dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.state.coder.set_dictionary(dictionary);
        self.state.coder.change_options(network::options);
        self.reader.coder.add_dictionary(dictionary);
        self
    }

    /// Lets the level that it writes at follow the link, as
    /// [`HuffEncoder::with_adaptive_level`](crate::tokio::write::HuffEncoder::with_adaptive_level) does.
    #[must_use]
    pub fn with_adaptive_level(mut self, levels: RangeInclusive<u32>) -> Self {
        self.state.coder.set_adaptive_level(levels);
        self.state.coder.change_options(network::options);
        self
    }

    /// Sets whether frames after the first are decoded, as they are by default.
    ///
    /// With `false`, set before the first read, reading ends with the peer's frame and leaves what
    /// follows in the socket. That takes two reads of the socket for each block.
    pub fn multiple_members(&mut self, enabled: bool) {
        self.reader.coder.multiple_members(enabled);
    }

    /// Shuts down and reads to the peer's end, so that dropping the socket loses nothing that was
    /// written. Data that the peer still sends is discarded.
    ///
    /// It waits for the peer's `shutdown`, so put a timeout around it for a peer you do not trust.
    ///
    /// # Errors
    ///
    /// If the socket fails, or the peer's stream is damaged or cut.
    pub async fn close(&mut self) -> io::Result<()>
    where
        S: Unpin,
    {
        let mut this = Pin::new(self);
        poll_fn(|cx| {
            // Both at once: the peer may not read until its own writes have gone through.
            let shut = match this.as_mut().poll_shutdown(cx) {
                // The reads below tell whether the peer had ended in order.
                Poll::Ready(Err(error)) if this.is_harmless_if_peer_ended(&error) => {
                    Poll::Ready(())
                }
                polled => polled?,
            };
            while let len @ 1.. = ready!(this.as_mut().poll_fill_buf(cx))?.len() {
                this.as_mut().consume(len);
            }
            shut.map(Ok)
        })
        .await
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> HuffStream<S> {
    /// As `AsyncWriteExt::shutdown`, and then it reads the end of the peer's frame if that has
    /// arrived, so that it does not lie unread when the socket is dropped. It does not wait for the
    /// peer, and takes no data away from later reads.
    ///
    /// The trait's method cannot do this, since it is implemented for sockets that cannot be read.
    /// Storing a function that reads them would make this type invariant in `S`.
    ///
    /// # Errors
    ///
    /// If the socket fails, or the options are invalid.
    pub async fn shutdown(&mut self) -> io::Result<()> {
        let mut this = Pin::new(self);
        let outcome = poll_fn(|cx| this.as_mut().poll_close_socket(cx)).await;
        let mut yields_left = match &outcome {
            Ok(()) if this.state.totals.given <= FIRST_FLIGHT_LEN => 0,
            Err(error) if !this.is_harmless_if_peer_ended(error) => return outcome,
            _ => YIELDS_UNTIL_EVENTS,
        };
        let peer_ended = poll_fn(|cx| {
            // This replaces the waker of a read that is waiting, so that read has to poll again.
            this.inbox.wake_reader();
            match this.as_mut().poll_peer_end(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(ended) => Poll::Ready(Some(ended)),
                Poll::Pending if yields_left == 0 => Poll::Ready(None),
                Poll::Pending => {
                    yields_left -= 1;
                    yield_now(cx)
                }
            }
        })
        .await;
        this.conclude_shutdown(outcome, peer_ended)
    }
}

methods!(inner of HuffStream<S>);
methods!(frames of HuffStream<S: AsyncWrite>, Io);

impl<S> HuffStream<S> {
    /// The uncompressed bytes that have been written to it.
    pub fn plain_written(&self) -> u64 {
        self.state.totals.taken
    }

    /// The compressed bytes that it has written to the socket.
    pub fn coded_written(&self) -> u64 {
        self.state.totals.given
    }

    /// The uncompressed bytes that have been read from it.
    pub fn plain_read(&self) -> u64 {
        self.reader.totals.given
    }

    /// The compressed bytes from the socket that its decoder has taken.
    pub fn coded_read(&self) -> u64 {
        self.reader.totals.taken
    }

    /// Whether `error` can only have cost the end of this frame, which a peer that has shut down
    /// and left does not need.
    fn is_harmless_if_peer_ended(&self, error: &io::Error) -> bool {
        use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, NotConnected};
        matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | NotConnected)
            && self.state.was_flushed()
    }

    /// The result of `shutdown`, given the socket's `outcome` and what is known of the peer.
    fn conclude_shutdown(
        self: Pin<&mut Self>,
        outcome: io::Result<()>,
        peer_ended: Option<bool>,
    ) -> io::Result<()> {
        if let Err(error) = outcome {
            // TCP reports `BrokenPipe`, and not `ConnectionReset`, if the peer had shut down in order.
            let peer_ended = peer_ended.unwrap_or(error.kind() == ErrorKind::BrokenPipe);
            if !(peer_ended && self.is_harmless_if_peer_ended(&error)) {
                return Err(error);
            }
        }
        *self.project().is_shut_down = true;
        Ok(())
    }
}

impl<S: AsyncWrite> HuffStream<S> {
    /// Ends the outgoing frame and shuts the socket down.
    fn poll_close_socket(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let this = self.project();
        if *this.is_shut_down {
            return Poll::Ready(Ok(()));
        }
        this.state.poll_close(Io(this.inner), cx)
    }
}

impl<S: AsyncRead> HuffStream<S> {
    fn incoming(self: Pin<&mut Self>) -> (&mut Reader<Decoding>, Buffered<'_, S>) {
        let this = self.project();
        (this.reader, Buffered { socket: this.inner, inbox: this.inbox })
    }

    /// Reads ahead to the next data, error or end of input, and keeps that for the next read.
    pub(super) fn poll_ahead(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let (reader, source) = self.incoming();
        reader.poll_ahead(source, cx)
    }

    /// As [`poll_ahead`](Self::poll_ahead), but it stops at the end of the peer's frame, and returns
    /// whether it got there.
    fn poll_peer_end(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<bool> {
        let (reader, source) = self.incoming();
        let multiple_members = reader.coder.multiple_members(false);
        let polled = reader.poll_ahead(source, cx);
        reader.coder.multiple_members(multiple_members);
        polled.map(|()| reader.coder.at_frame_end())
    }
}

impl<S: AsyncWrite> AsyncWrite for HuffStream<S> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(buf)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let this = self.project();
        this.state.poll_write(Io(this.inner), cx, bufs)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        if self.state.is_closing() {
            return self.poll_shutdown(cx);
        }
        let this = self.project();
        this.state.poll_flush(Io(this.inner), cx)
    }

    /// A peer that has shut down and left has no use for the end of this frame. If all data was
    /// flushed before, failing to send it is no error.
    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let outcome = ready!(self.as_mut().poll_close_socket(cx));
        let peer_ended = self.reader.coder.at_frame_end().then_some(true);
        Poll::Ready(self.conclude_shutdown(outcome, peer_ended))
    }
}

impl<S: AsyncRead> AsyncRead for HuffStream<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let (reader, source) = self.incoming();
        reader.poll_read_buf(source, cx, buf)
    }
}

impl<S: AsyncRead> AsyncBufRead for HuffStream<S> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let (reader, source) = self.incoming();
        reader.poll_fill(source, cx)
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.project().reader.consume(len);
    }
}
