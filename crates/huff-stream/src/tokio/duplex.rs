//! Both directions on one socket.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, io};

use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::face::{self, Io};
use crate::generic::coder::{Decoding, Encoding};
use crate::generic::impls::coded_writes;
use crate::generic::methods::accessors;
use crate::generic::reader::{Reader, Source};
use crate::generic::writer::Writer;
use crate::{DecodeOptions, Options};

/// The read buffer starts small, for the sake of servers with many quiet connections, and grows
/// whenever a read fills it.
const MIN_INBOX_LEN: usize = 2 << 10;
const MAX_INBOX_LEN: usize = 128 << 10;

pin_project! {
    /// Compresses what is written to a socket, and decompresses what is read from it.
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
    /// server.shutdown().await?;
    /// let mut reply = String::new();
    /// client.read_to_string(&mut reply).await?;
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
    }
}

impl<S: AsyncRead + AsyncWrite> HuffStream<S> {
    /// A stream with the default [`Options`], which refuses blocks of more than 1 MiB.
    pub fn new(inner: S) -> Self {
        Self::with_options(inner, Options::default(), crate::network_limits())
    }

    /// A stream that writes with `options` and reads within `limits`.
    ///
    /// `limits` replaces the 1 MiB limit on blocks: `DecodeOptions::default()` allows 16 MiB.
    pub fn with_options(inner: S, options: Options, limits: DecodeOptions) -> Self {
        let inbox = Inbox::default();
        Self { inner, state: Writer::new(options), reader: Reader::new(limits), inbox }
    }

    /// Sets whether frames after the first are decoded, as they are by default.
    ///
    /// With `false`, set before the first read, reading ends with the peer's frame and leaves what
    /// follows in the socket. That takes two reads of the socket for each block.
    pub fn multiple_members(&mut self, enabled: bool) {
        self.reader.coder.multiple_members(enabled);
    }
}

accessors!(HuffStream<S>);
coded_writes!(HuffStream, poll_shutdown);

impl<S: AsyncRead> HuffStream<S> {
    fn incoming(self: Pin<&mut Self>) -> (&mut Reader<Decoding>, Buffered<'_, S>) {
        let this = self.project();
        (this.reader, Buffered { socket: this.inner, inbox: this.inbox })
    }
}

impl<S: AsyncRead> AsyncRead for HuffStream<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let (reader, source) = self.incoming();
        face::poll_read(reader, source, cx, buf)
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

/// Bytes that were read from the socket and not yet decoded.
#[derive(Default)]
struct Inbox {
    storage: Box<[u8]>,
    start: usize,
    end: usize,
}

/// Shows no payload.
impl fmt::Debug for Inbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.end - self.start)
    }
}

struct Buffered<'a, S> {
    socket: Pin<&'a mut S>,
    inbox: &'a mut Inbox,
}

impl<S: AsyncRead> Source for Buffered<'_, S> {
    fn poll_fill(&mut self, cx: &mut Context<'_>, limit: usize) -> Poll<io::Result<&[u8]>> {
        let Inbox { storage, start, end } = &mut *self.inbox;
        if start == end {
            if *end == storage.len() && *end < MAX_INBOX_LEN {
                *storage = vec![0; (*end * 4).max(MIN_INBOX_LEN)].into();
            }
            (*start, *end) = (0, 0);
            let len = storage.len().min(limit);
            let mut room = ReadBuf::new(&mut storage[..len]);
            ready!(self.socket.as_mut().poll_read(cx, &mut room))?;
            *end = room.filled().len();
        }
        Poll::Ready(Ok(&storage[*start..*end]))
    }

    fn consume(&mut self, len: usize) {
        self.inbox.start += len;
    }
}
