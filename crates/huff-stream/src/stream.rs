//! Adapters from one [`Stream`] of [`Bytes`] to another, as HTTP bodies are.
//!
//! An error from the inner stream is passed on once, after the data before it. A fault in the
//! compressed data is yielded by every later poll and `None` never is, so stop at the first error.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, io};

use bytes::{Buf, Bytes};
use futures_core::Stream;
use pin_project_lite::pin_project;

use crate::generic::budget::yield_now;
use crate::generic::coder::{Coder, Decoding, Encoding};
use crate::generic::methods::{accessors, constructors};
use crate::generic::reader::{Reader, Source};

/// After this many empty chunks in a row, the stream counts as pending.
const MAX_EMPTY_CHUNKS: usize = 64;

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
        chunk: Chunk,
    }
}

pin_project! {
    /// Takes chunks of one or more frames from `S` and yields their data, a block to a chunk.
    ///
    /// For a body from an untrusted peer, set both limits of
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
        chunk: Chunk,
    }
}

impl<S> HuffDecoder<S> {
    /// What is left of the last chunk taken from `S`. When a decoder has ended under
    /// `multiple_members(false)`, these are the bytes that follow the frame, and `S` has the rest.
    pub fn remainder(&self) -> &Bytes {
        &self.chunk.0
    }
}

macro_rules! adapter {
    ($adapter:ident) => {
        constructors!($adapter<S: Stream<Item = io::Result<Bytes>>>, Reader, chunk);
        accessors!($adapter<S>);

        impl<S: Stream<Item = io::Result<Bytes>>> Stream for $adapter<S> {
            type Item = io::Result<Bytes>;

            fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
                let this = self.project();
                poll_chunk(this.state, Chunks { stream: this.inner, chunk: &mut this.chunk.0 }, cx)
            }
        }
    };
}

adapter!(HuffEncoder);
adapter!(HuffDecoder);

fn poll_chunk(
    reader: &mut Reader<impl Coder>,
    source: impl Source,
    cx: &mut Context<'_>,
) -> Poll<Option<io::Result<Bytes>>> {
    let chunk = Bytes::copy_from_slice(ready!(reader.poll_fill(source, cx))?);
    reader.consume(chunk.len());
    Poll::Ready((!chunk.is_empty()).then_some(Ok(chunk)))
}

/// The input that has not been coded yet.
#[derive(Default)]
struct Chunk(Bytes);

/// Shows no payload.
impl fmt::Debug for Chunk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.0.len())
    }
}

struct Chunks<'a, S> {
    stream: Pin<&'a mut S>,
    chunk: &'a mut Bytes,
}

impl<S: Stream<Item = io::Result<Bytes>>> Source for Chunks<'_, S> {
    fn poll_fill(&mut self, cx: &mut Context<'_>, _limit: usize) -> Poll<io::Result<&[u8]>> {
        let mut taken = 0;
        while self.chunk.is_empty() {
            if taken == MAX_EMPTY_CHUNKS {
                return yield_now(cx);
            }
            let Some(chunk) = ready!(self.stream.as_mut().poll_next(cx)) else { break };
            *self.chunk = chunk?;
            taken += 1;
        }
        Poll::Ready(Ok(self.chunk))
    }

    fn consume(&mut self, len: usize) {
        self.chunk.advance(len);
    }
}
