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

use crate::generic::coder::{Coder, Decoding, Encoding};
use crate::generic::methods::methods;
use crate::generic::reader::{Reader, Source};
use crate::generic::yielding::yield_now;

/// After this many empty chunks in a row, the stream counts as pending.
const MAX_EMPTY_CHUNKS: usize = 64;
/// A chunk shares the output buffer only if that is at most this many times as long as the chunk.
const MAX_SLACK: usize = 3;

pin_project! {
    /// Takes chunks of uncompressed bytes from `S` and yields chunks of one frame.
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
    /// let body = stream::iter(["da", "ta"].map(|text| Ok(Bytes::from(text))));
    /// let chunks: Vec<Bytes> = HuffEncoder::new(body).try_collect().await?;
    /// assert_eq!(chunks.concat(), huff_core::compress(b"data"));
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
    /// let body = stream::iter([Ok(Bytes::from(huff_core::compress(b"data")))]);
    /// let limits = DecodeOptions::default().with_max_block_size(1 << 20).with_max_output(10 << 20);
    /// let chunks: Vec<Bytes> = HuffDecoder::with_options(body, limits).try_collect().await?;
    /// assert_eq!(chunks.concat(), b"data");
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

#[cfg(all(feature = "gzip", feature = "tower"))]
pub(crate) use gzip::GzipDecoder;

#[cfg(all(feature = "gzip", feature = "tower"))]
mod gzip {
    use super::*;
    use crate::generic::inflating::Inflating;
    use crate::{DecodeOptions, Format};

    pin_project! {
        /// As [`HuffDecoder`], for one or more gzip members.
        pub(crate) struct GzipDecoder<S> {
            #[pin]
            inner: S,
            state: Reader<Inflating>,
            chunks: Chunks,
        }
    }

    impl<S> GzipDecoder<S> {
        pub fn new(inner: S, limits: DecodeOptions) -> Self {
            let state = Reader::new(Inflating::new(Format::Gzip, limits));
            Self { inner, state, chunks: Chunks::default() }
        }

        pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut S> {
            self.project().inner
        }
    }

    impl<S: Stream<Item = io::Result<Bytes>>> Stream for GzipDecoder<S> {
        type Item = io::Result<Bytes>;

        fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
            let this = self.project();
            this.chunks.poll_next(this.state, this.inner, cx)
        }
    }
}

/// Turns a [`Reader`]'s output into a stream of chunks.
#[derive(Default)]
struct Chunks {
    intake: Intake,
    /// While blocks are large, they are written directly into this, and a chunk is a slice of it. It
    /// is reused if that chunk has been dropped by the next poll, and freed when the stream pauses.
    buffer: Bytes,
    /// How much input had been taken at the last chunk.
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
        if polled.is_pending() && self.intake.paused {
            (self.buffer, self.blocks_are_large) = (Bytes::new(), false);
        }
        let item = match ready!(polled) {
            Ok(written) => Some(self.chunk(reader, written)).filter(|c| !c.is_empty()).map(Ok),
            // The inner stream's own error has been yielded already.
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
        let uncompressed_len = taken.max(chunk.len() as u64);
        // A stream that pauses in every block would allocate a buffer each time, and never use it.
        let paused = mem::take(&mut self.intake.paused);
        self.blocks_are_large = !paused && uncompressed_len > reader.coder.block_size() as u64 / 2;
        if !self.blocks_are_large {
            self.buffer = Bytes::new();
        }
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
    /// The input that has not been taken yet.
    rest: Bytes,
    /// The last item was an error.
    failed: bool,
    ended: bool,
    /// The inner stream has been pending since the last chunk was yielded.
    paused: bool,
}

impl Intake {
    /// An empty `Bytes` can still keep the whole allocation of its chunk alive, so it is dropped.
    fn set_rest(&mut self, rest: Bytes) {
        self.rest = if rest.is_empty() { Bytes::new() } else { rest };
    }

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
            let polled = self.stream.as_mut().poll_next(cx);
            self.intake.paused |= polled.is_pending();
            match ready!(polled) {
                Some(chunk) => {
                    self.intake.failed = chunk.is_err();
                    self.intake.set_rest(chunk?);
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
        let rest = mem::take(&mut self.intake.rest);
        self.intake.set_rest(rest);
    }
}
