//! Adapters from one [`Stream`] of [`Bytes`] to another, as HTTP bodies are.
//!
//! An error from the inner stream is passed on, after the data before it. If that stream then ends,
//! so does the adapter, and an encoder leaves its frame open: the receiver sees a cut. A fault in
//! the compressed data is yielded once, and `None` follows it.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, io, mem};

use bytes::{Buf, Bytes, BytesMut};
use futures_core::{FusedStream, Stream};
use pin_project_lite::pin_project;

use crate::generic::budget::yield_now;
use crate::generic::coder::{Coder, Decoding, Encoding};
use crate::generic::methods::methods;
use crate::generic::reader::{Reader, Source};

/// After this many empty chunks in a row, the stream counts as pending.
const MAX_EMPTY_CHUNKS: usize = 64;
/// A chunk keeps at most this many times its length alive. A smaller one is copied out.
const MAX_SLACK: usize = 3;

pin_project! {
    /// Takes chunks of plain bytes from `S` and yields chunks of one frame.
    ///
    /// Whenever `S` goes pending, the encoder yields all it has, so events reach the peer as they
    /// happen.
    ///
    /// ```
    /// use bytes::Bytes;
    /// use futures_util::{TryStreamExt, stream};
    /// use huff_stream::stream::HuffEncoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let body = stream::iter(["pl", "ain"].map(|text| Ok(Bytes::from(text))));
    /// let chunks: Vec<Bytes> = HuffEncoder::new(body).try_collect().await?;
    /// assert_eq!(chunks.concat(), huff_core::compress(b"plain"));
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffEncoder<S> {
        #[pin]
        inner: S,
        state: Reader<Encoding>,
        chunks: Chunks,
    }
}

pin_project! {
    /// Takes chunks of one or more frames from `S` and yields their data, a block to a chunk.
    ///
    /// For a body from an untrusted peer, set the limits of
    /// [`DecodeOptions`](crate::DecodeOptions).
    ///
    /// ```
    /// use bytes::Bytes;
    /// use futures_util::{TryStreamExt, stream};
    /// use huff_stream::DecodeOptions;
    /// use huff_stream::stream::HuffDecoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let body = stream::iter([Ok(Bytes::from(huff_core::compress(b"plain")))]);
    /// let limits = DecodeOptions::default().with_max_block_size(1 << 20).with_max_output(10 << 20);
    /// let chunks: Vec<Bytes> = HuffDecoder::with_options(body, limits).try_collect().await?;
    /// assert_eq!(chunks.concat(), b"plain");
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffDecoder<S> {
        #[pin]
        inner: S,
        state: Reader<Decoding>,
        chunks: Chunks,
    }
}

impl<S> HuffDecoder<S> {
    /// What is left of the last chunk taken from `S`. When a decoder has ended under
    /// `multiple_members(false)`, these are the bytes that follow the frame, and `S` has the rest.
    pub fn remainder(&self) -> &Bytes {
        &self.chunks.intake.rest
    }
}

methods!(HuffEncoder<S: Stream<Item = io::Result<Bytes>>>, Reader, chunks);
methods!(HuffDecoder<S: Stream<Item = io::Result<Bytes>>>, Reader, chunks);

impl<S: Stream<Item = io::Result<Bytes>>> Stream for HuffEncoder<S> {
    type Item = io::Result<Bytes>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let this = self.project();
        this.chunks.poll_next(this.state, this.inner, cx)
    }
}

impl<S: Stream<Item = io::Result<Bytes>>> FusedStream for HuffEncoder<S> {
    fn is_terminated(&self) -> bool {
        self.chunks.terminated
    }
}

impl<S: Stream<Item = io::Result<Bytes>>> Stream for HuffDecoder<S> {
    type Item = io::Result<Bytes>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let this = self.project();
        this.chunks.poll_next(this.state, this.inner, cx)
    }
}

impl<S: Stream<Item = io::Result<Bytes>>> FusedStream for HuffDecoder<S> {
    fn is_terminated(&self) -> bool {
        self.chunks.terminated
    }
}

/// What makes a stream of a [`Reader`].
#[derive(Default)]
struct Chunks {
    intake: Intake,
    /// While blocks are large, they are coded straight into this, and a chunk is a part of it. It
    /// serves again if that chunk has been dropped by the next poll.
    buffer: Bytes,
    /// How much input had been coded at the last chunk.
    taken: u64,
    blocks_are_large: bool,
    terminated: bool,
}

impl Chunks {
    fn poll_next(
        &mut self,
        reader: &mut Reader<impl Coder>,
        stream: Pin<&mut impl Stream<Item = io::Result<Bytes>>>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Bytes>>> {
        if self.terminated {
            return Poll::Ready(None);
        }
        let mut room = self.room(reader.coder.block_size());
        let polled = reader.poll_block(Feed { stream, intake: &mut self.intake }, cx, &mut room);
        self.buffer = room.freeze();
        let item = match ready!(polled) {
            Ok(written) => Some(self.chunk(reader, written)).filter(|c| !c.is_empty()).map(Ok),
            // The inner stream has said why it stops short.
            Err(_) if self.intake.is_cut() => None,
            Err(error) => Some(Err(error)),
        };
        self.terminated = item.as_ref().is_none_or(|item| item.is_err() && reader.has_failed());
        Poll::Ready(item)
    }

    fn room(&mut self, block_size: usize) -> BytesMut {
        let len = if self.blocks_are_large { huff_core::max_compressed_len(block_size) } else { 0 };
        let spare = mem::take(&mut self.buffer).try_into_mut().ok();
        spare.filter(|spare| spare.len() == len).unwrap_or_else(|| BytesMut::zeroed(len))
    }

    /// The `written` bytes of the buffer, and those that are pending.
    fn chunk(&mut self, reader: &mut Reader<impl Coder>, written: usize) -> Bytes {
        let rest = reader.coder.pending();
        let chunk = if rest.is_empty() && written >= self.buffer.len() / MAX_SLACK {
            self.buffer.slice(..written)
        } else {
            [&self.buffer[..written], rest].concat().into()
        };
        reader.consume(usize::MAX);
        let taken = reader.totals.taken - mem::replace(&mut self.taken, reader.totals.taken);
        let plain_len = taken.max(chunk.len() as u64);
        self.blocks_are_large = plain_len > reader.coder.block_size() as u64 / 2;
        chunk
    }
}

/// Shows no payload.
impl fmt::Debug for Chunks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.intake.rest.len())
    }
}

/// What has come from the inner stream.
#[derive(Default)]
struct Intake {
    /// The input that has not been coded yet.
    rest: Bytes,
    /// The last item was an error.
    failed: bool,
    ended: bool,
}

impl Intake {
    fn is_cut(&self) -> bool {
        self.failed && self.ended
    }
}

struct Feed<'a, S> {
    stream: Pin<&'a mut S>,
    intake: &'a mut Intake,
}

impl<S: Stream<Item = io::Result<Bytes>>> Source for Feed<'_, S> {
    fn poll_fill(&mut self, cx: &mut Context<'_>, _limit: usize) -> Poll<io::Result<&[u8]>> {
        let mut taken = 0;
        while self.intake.rest.is_empty() && !self.intake.ended {
            if taken == MAX_EMPTY_CHUNKS {
                return yield_now(cx);
            }
            match ready!(self.stream.as_mut().poll_next(cx)) {
                Some(chunk) => {
                    self.intake.failed = chunk.is_err();
                    self.intake.rest = chunk?;
                }
                None => self.intake.ended = true,
            }
            taken += 1;
        }
        if self.intake.is_cut() {
            return Poll::Ready(Err(io::ErrorKind::UnexpectedEof.into()));
        }
        Poll::Ready(Ok(&self.intake.rest))
    }

    fn consume(&mut self, len: usize) {
        self.intake.rest.advance(len);
    }
}
