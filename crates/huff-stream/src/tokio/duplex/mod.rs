//! Both directions on one socket.

mod inbox;

use std::future::poll_fn;
use std::io::{self, ErrorKind, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::face::Io;
use crate::generic::budget::yield_now;
use crate::generic::coder::{Coder, Decoding, Encoding};
use crate::generic::methods::methods;
use crate::generic::reader::Reader;
use crate::generic::writer::Writer;
use crate::{DecodeOptions, Level, Options};
use inbox::{Buffered, Inbox, PollRead};

/// A tokio socket looks empty until the runtime has asked the system for events, which it does at
/// the latest after 61 polls of its tasks.
const TURNS_UNTIL_EVENTS: u8 = 64;
/// TCP sends about this much without waiting for the peer, so a reset comes too late to drop it.
const FIRST_FLIGHT_LEN: u64 = 8 << 10;

pin_project! {
    /// Compresses what is written to a socket, and decompresses what is read from it.
    ///
    /// **End with [`close`](Self::close)**, or with `shutdown` and a read to the end. The peer's
    /// `shutdown` sends a few bytes, and TCP answers bytes that reach a dropped socket with a reset,
    /// which discards all that is still on its way to the peer.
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
        // Shutting down reads, and `AsyncWrite` is promised for every `S` that has it.
        poll_read: PollRead<S>,
        farewell: Farewell,
    }
}

/// The part of `shutdown` after the socket's own, which takes in the peer's end if it has arrived.
#[derive(Debug)]
enum Farewell {
    NotBegun,
    Listening { turns_left: u8, outcome: io::Result<()> },
    Done,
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
    /// `limits` replaces the 1 MiB limit on blocks: `DecodeOptions::default()` allows 16 MiB.
    pub fn with_options(inner: S, options: Options, limits: DecodeOptions) -> Self {
        Self {
            inner,
            state: Writer::new(crate::network::options(options)),
            reader: Reader::new(crate::network::limits(limits)),
            inbox: Inbox::default(),
            poll_read: S::poll_read,
            farewell: Farewell::NotBegun,
        }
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
            let shut = this.as_mut().poll_shutdown(cx)?;
            while let len @ 1.. = ready!(this.as_mut().poll_fill_buf(cx))?.len() {
                this.as_mut().consume(len);
            }
            shut.map(Ok)
        })
        .await
    }
}

methods!(inner of HuffStream<S>);
methods!(frames of HuffStream<S: AsyncWrite>, Io);

impl<S> HuffStream<S> {
    /// The plain bytes that have been written to it.
    pub fn plain_written(&self) -> u64 {
        self.state.totals.taken
    }

    /// The coded bytes that it has written to the socket.
    pub fn coded_written(&self) -> u64 {
        self.state.totals.given
    }

    /// The plain bytes that have been read from it.
    pub fn plain_read(&self) -> u64 {
        self.reader.totals.given
    }

    /// The coded bytes from the socket that its decoder has taken.
    pub fn coded_read(&self) -> u64 {
        self.reader.totals.taken
    }

    fn incoming(self: Pin<&mut Self>) -> (&mut Reader<Decoding>, Buffered<'_, S>) {
        let this = self.project();
        let source = Buffered { socket: this.inner, poll_read: *this.poll_read, inbox: this.inbox };
        (this.reader, source)
    }

    /// Reads on, without waiting, as far as the end of the peer's frame or its next data. Says
    /// whether the frame has ended, unless that is still open.
    fn peer_has_ended(self: Pin<&mut Self>) -> Option<bool> {
        let (reader, source) = self.incoming();
        // This takes the place of a waiting read at the socket, so that read has to come again.
        source.inbox.wake_reader();
        let multiple_members = reader.coder.multiple_members(false);
        let open = reader.look_ahead(source);
        let ended = reader.coder.is_done();
        reader.coder.multiple_members(multiple_members);
        (!open).then_some(ended)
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

    /// Afterwards it takes in the end of the peer's frame, if that has arrived, so that it does not
    /// lie unread when the socket is dropped.
    ///
    /// A peer that has shut down and left has no use for the end of this frame. If all data was
    /// flushed before, failing to send it is no error.
    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let this = self.as_mut().project();
        let (turns_left, outcome) = match std::mem::replace(this.farewell, Farewell::NotBegun) {
            Farewell::NotBegun => {
                let outcome = ready!(this.state.poll_close(Io(this.inner), cx));
                let at_stake = match &outcome {
                    Ok(()) => this.state.totals.given > FIRST_FLIGHT_LEN,
                    Err(error) if is_hang_up(error) && this.state.was_flushed() => true,
                    Err(_) => return Poll::Ready(outcome),
                };
                (if at_stake { TURNS_UNTIL_EVENTS } else { 0 }, outcome)
            }
            Farewell::Listening { turns_left, outcome } => (turns_left, outcome),
            Farewell::Done => {
                *this.farewell = Farewell::Done;
                return Poll::Ready(Ok(()));
            }
        };
        let ended = self.as_mut().peer_has_ended();
        let farewell = self.project().farewell;
        if ended.is_none() && turns_left > 0 {
            *farewell = Farewell::Listening { turns_left: turns_left - 1, outcome };
            return yield_now(cx);
        }
        if let Err(error) = outcome {
            // On a busy machine the runtime may still not have seen the peer's last bytes. TCP says
            // `BrokenPipe`, and not `ConnectionReset`, of a peer that had shut down in order.
            if !ended.unwrap_or(error.kind() == ErrorKind::BrokenPipe) {
                return Poll::Ready(Err(error));
            }
        }
        *farewell = Farewell::Done;
        Poll::Ready(Ok(()))
    }
}

fn is_hang_up(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, NotConnected};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | NotConnected)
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
