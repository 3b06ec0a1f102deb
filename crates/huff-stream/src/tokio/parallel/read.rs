//! Parallel adapters that pull from an [`AsyncRead`], which needs no buffer of its own.

use std::io;
use std::num::NonZeroUsize;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter, Splitter};
use pin_project_lite::pin_project;
use tokio::io::{AsyncRead, ReadBuf};

use super::direction::Direction;
use crate::engine::pipeline::{Pipeline, Status};
use crate::generic::Totals;
use crate::generic::budget::{Budget, MAX_WORK};
use crate::generic::reader::SourceErrors;
use crate::generic::yielding::yield_now;
use crate::tokio::face::{Io, adapter, put};

pin_project! {
    /// Reads uncompressed bytes from `R` and yields one frame, compressed on several cores.
    ///
    /// Whenever `R` goes pending, the encoder cuts a short block from what it has. tokio's `File` goes
/// pending at each read and gives at most 2 MiB, so larger blocks are cut short there.
    ///
    /// ```
    /// use huff_stream::tokio::parallel::read::HuffEncoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let data = b"many cores make light work".repeat(50_000);
    /// let mut compressed = Vec::new();
    /// tokio::io::copy_buf(&mut HuffEncoder::new(&data[..]), &mut compressed).await?;
    /// assert_eq!(compressed, huff_core::compress(&data));
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffEncoder<R> {
        #[pin]
        inner: R,
        state: Reader<EncodeSplitter>,
    }
}

pin_project! {
    /// Reads one or more frames from `R` and yields their data, decompressed on several cores.
    ///
    /// It reads ahead, unless `multiple_members(false)` is set before the first read. It then reads
    /// a block at a time, which is slower.
    ///
    /// ```
    /// use std::num::NonZeroUsize;
    ///
    /// use huff_stream::tokio::parallel::read::HuffDecoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let compressed = huff_core::compress(b"hello");
    /// let mut decoder = HuffDecoder::new(&compressed[..]).with_threads(NonZeroUsize::new(4).unwrap());
    /// let mut data = Vec::new();
    /// tokio::io::copy_buf(&mut decoder, &mut data).await?;
    /// assert_eq!(data, b"hello");
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffDecoder<R> {
        #[pin]
        inner: R,
        state: Reader<DecodeSplitter>,
    }
}

adapter!(HuffEncoder reads from AsyncRead);
adapter!(HuffDecoder reads from AsyncRead);

impl<R> HuffEncoder<R> {
    /// Encodes on at most `threads` threads at once. The default is one for each core.
    #[must_use]
    pub fn with_threads(mut self, threads: NonZeroUsize) -> Self {
        self.state.coder.set_threads(threads);
        self
    }
}

impl<R> HuffDecoder<R> {
    /// Decodes on at most `threads` threads at once. The default is one for each core.
    #[must_use]
    pub fn with_threads(mut self, threads: NonZeroUsize) -> Self {
        self.state.coder.set_threads(threads);
        self
    }
}

#[derive(Debug)]
struct Reader<S: Splitter> {
    coder: Pipeline<S>,
    totals: Totals,
    budget: Budget,
    errors: SourceErrors,
}

impl<S: Direction> Reader<S> {
    fn new(coder: impl Into<Pipeline<S>>) -> Self {
        let (totals, budget, errors) = Default::default();
        Self { coder: coder.into(), totals, budget, errors }
    }

    fn poll_read_buf(
        &mut self,
        source: Io<'_, impl AsyncRead>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if buf.remaining() > 0 {
            let output = ready!(self.poll_fill(source, cx))?;
            let len = put(&output[..output.len().min(MAX_WORK)], buf);
            self.consume(len);
        }
        Poll::Ready(Ok(()))
    }

    fn poll_fill(
        &mut self,
        source: Io<'_, impl AsyncRead>,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<&[u8]>> {
        if self.coder.output().is_empty() {
            let polled = self.poll_job(source.0, cx);
            ready!(self.budget.settle(polled))?;
        }
        Poll::Ready(Ok(self.coder.output()))
    }

    fn consume(&mut self, len: usize) {
        self.totals.given += len.min(self.coder.output().len()) as u64;
        self.coder.consume(len);
    }

    /// Runs until the next job's output is there, or until the end.
    fn poll_job(
        &mut self,
        source: Pin<&mut impl AsyncRead>,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        if !self.budget.allows(0) {
            return yield_now(cx);
        }
        let paused = self.poll_input(source, cx).is_pending();
        let can_read = !paused && self.wants_input();
        match self.coder.collect((!can_read).then(|| cx.waker()))? {
            Status::Output => self.budget.spend_moving(self.coder.output().len()),
            Status::Busy if can_read || self.coder.run_if_stalled() => return yield_now(cx),
            Status::Busy => return Poll::Pending,
            Status::Idle => {
                self.coder.splitter.outcome()?;
                self.errors.take()?;
                if self.coder.splitter.is_open() {
                    return if paused { Poll::Pending } else { yield_now(cx) };
                }
            }
        }
        Poll::Ready(Ok(()))
    }

    fn wants_input(&self) -> bool {
        !self.errors.is_waiting() && self.coder.wants_input()
    }

    /// Reads one job's worth, if there is room for it. `Pending` means that the source is.
    fn poll_input(
        &mut self,
        mut source: Pin<&mut impl AsyncRead>,
        cx: &mut Context<'_>,
    ) -> Poll<()> {
        self.coder.dispatch();
        let mut read = 0;
        while self.wants_input() && read < MAX_WORK {
            let splitter = &mut self.coder.splitter;
            let mut room = ReadBuf::new(splitter.room());
            let polled = source.as_mut().poll_read(cx, &mut room);
            let len = room.filled().len();
            match polled {
                Poll::Pending => {
                    splitter.flush();
                    return Poll::Pending;
                }
                Poll::Ready(Err(error)) => {
                    splitter.flush();
                    self.errors.note(error);
                }
                Poll::Ready(Ok(())) if len == 0 => {
                    if !S::SEALS || self.errors.admit_end() {
                        splitter.finish();
                    }
                }
                Poll::Ready(Ok(())) => {
                    self.errors.note_data();
                    splitter.commit(len);
                }
            }
            self.totals.taken += len as u64;
            self.budget.spend_moving(len);
            read += len;
            if self.coder.dispatch() {
                break;
            }
        }
        Poll::Ready(())
    }
}
