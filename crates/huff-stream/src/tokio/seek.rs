//! Random access to a compressed source that is [`AsyncRead`] and [`AsyncSeek`].

use std::io::{self, SeekFrom};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use huff_core::internal::seek::{Cache, Halt, Seeker};
use huff_core::{DecodeOptions, Dictionary};
use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncSeek, ReadBuf};

use crate::generic::budget::{Budget, Step};
use crate::generic::yielding::yield_now;
use crate::tokio::face::read_buffered;

/// After this many fetches in a row from a source that is always ready, other tasks get a turn.
const FETCHES_PER_TURN: u32 = 32;

pin_project! {
    /// Reads any part of the data in one or more frames, each block once it is verified.
    ///
    /// The stream is the whole source, from offset 0 to its end. Positions count uncompressed bytes.
    /// Costs and errors are those of [`huff_core::io::seek::HuffDecoder`]. A read that is
    /// cancelled loses nothing.
    ///
    /// ```
    /// use std::io::{Cursor, SeekFrom};
    /// use tokio::io::{AsyncReadExt, AsyncSeekExt};
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let compressed = huff_core::compress(b"skip this, read that");
    /// let mut decoder = huff_stream::tokio::seek::HuffDecoder::new(Cursor::new(compressed));
    /// decoder.seek(SeekFrom::Start(11)).await?;
    /// let mut raw = String::new();
    /// decoder.read_to_string(&mut raw).await?;
    /// assert_eq!(raw, "read that");
    /// # Ok(())
    /// # }
    /// ```
    #[derive(Debug)]
    pub struct HuffDecoder<R> {
        #[pin]
        inner: R,
        source: Source,
        seeker: Seeker,
        // A seek that has been started and not completed.
        seeking: Option<SeekFrom>,
        budget: Budget,
    }
}

/// What is known of the source's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Unknown,
    Seeking(SeekFrom),
    At(u64),
}

impl<R: AsyncRead + AsyncSeek> HuffDecoder<R> {
    /// A decoder at the start of the data, with the default [`DecodeOptions`].
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecodeOptions::default())
    }

    /// A decoder with the limits in `options`. Data past the output limit cannot be reached.
    pub fn with_options(inner: R, options: DecodeOptions) -> Self {
        let (seeker, budget) = (Seeker::new(options), Budget::default());
        Self { inner, source: Source::Unknown, seeker, seeking: None, budget }
    }

    /// Adds a dictionary that frames may name. Call it again for each further one.
    #[must_use]
    pub fn with_dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.seeker.add_dictionary(dictionary);
        self
    }

    fn poll_step<T>(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        step: impl Fn(&mut Seeker) -> Result<T, Halt>,
    ) -> Poll<io::Result<T>> {
        let mut this = self.project();
        for _ in 0..FETCHES_PER_TURN {
            match step(this.seeker) {
                Ok(value) => return Poll::Ready(Ok(value)),
                Err(Halt::Fail(error)) => return Poll::Ready(Err(error.into())),
                Err(Halt::Pause) => break,
                Err(Halt::Fetch) => {
                    let cache = &mut this.seeker.cache;
                    ready!(this.source.poll_fetch(this.inner.as_mut(), cx, cache))
                        .inspect_err(|_| *this.source = Source::Unknown)?;
                }
            }
        }
        yield_now(cx)
    }
}

impl<R> HuffDecoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The source. Moving its position does no harm.
    pub fn get_mut(&mut self) -> &mut R {
        self.source = Source::Unknown;
        &mut self.inner
    }

    /// The source, pinned. Moving its position does no harm.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut R> {
        let this = self.project();
        *this.source = Source::Unknown;
        this.inner
    }

    /// Gives the source back, at no particular position.
    pub fn into_inner(self) -> R {
        self.inner
    }
}

impl Source {
    /// Gives `cache` what it wants. That may differ from what a cancelled call was fetching.
    fn poll_fetch<R: AsyncRead + AsyncSeek>(
        &mut self,
        mut inner: Pin<&mut R>,
        cx: &mut Context<'_>,
        cache: &mut Cache,
    ) -> Poll<io::Result<()>> {
        loop {
            match (*self, cache.request()) {
                (Self::Seeking(to), _) => {
                    let offset = ready!(inner.as_mut().poll_complete(cx))?;
                    *self = Self::At(if let SeekFrom::Start(to) = to { to } else { offset });
                    if to == SeekFrom::End(0) {
                        cache.set_stream_len(offset);
                        return Poll::Ready(Ok(()));
                    }
                }
                (Self::At(at), Some((offset, room))) if at == offset => {
                    let mut room = ReadBuf::new(room);
                    ready!(inner.poll_read(cx, &mut room))?;
                    let len = room.filled().len();
                    *self = Self::At(at + len as u64);
                    return Poll::Ready(Ok(cache.supply(len)?));
                }
                (_, request) => {
                    // A source may refuse to seek until its last operation has been waited for.
                    ready!(inner.as_mut().poll_complete(cx))?;
                    let to = request.map_or(SeekFrom::End(0), |(at, _)| SeekFrom::Start(at));
                    inner.as_mut().start_seek(to)?;
                    *self = Self::Seeking(to);
                }
            }
        }
    }
}

impl<R: AsyncRead + AsyncSeek> AsyncRead for HuffDecoder<R> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        read_buffered(self, cx, buf)
    }
}

impl<R: AsyncRead + AsyncSeek> AsyncBufRead for HuffDecoder<R> {
    fn poll_fill_buf(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        ready!(self.as_mut().poll_complete(cx))?;
        if self.seeker.pending().is_empty() {
            let allowed = self.budget.allows(0);
            let polled =
                if allowed { self.as_mut().poll_step(cx, Seeker::fill) } else { yield_now(cx) };
            let this = self.as_mut().project();
            this.budget.spend(&Step { cost: this.seeker.pending().len(), ..Step::default() });
            ready!(this.budget.settle(polled))?;
        }
        Poll::Ready(Ok(self.project().seeker.pending()))
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.project().seeker.consume(len);
    }
}

impl<R: AsyncRead + AsyncSeek> AsyncSeek for HuffDecoder<R> {
    fn start_seek(self: Pin<&mut Self>, to: SeekFrom) -> io::Result<()> {
        let seeking = self.project().seeking;
        if seeking.is_some() {
            return Err(io::Error::other("another seek has not completed"));
        }
        *seeking = Some(to);
        Ok(())
    }

    fn poll_complete(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<u64>> {
        let Some(to) = self.seeking else { return Poll::Ready(Ok(self.seeker.position())) };
        let result = ready!(self.as_mut().poll_step(cx, |seeker| seeker.seek(to)));
        *self.project().seeking = None;
        Poll::Ready(result?)
    }
}
