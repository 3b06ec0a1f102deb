//! Parallel adapters that push into an [`AsyncWrite`].
//!
//! A write returns once its bytes are copied into a batch. Their output reaches the sink during a
//! later write, or at the latest during `flush` or `shutdown`. So does the error for a damaged block.

use std::io;
use std::num::NonZeroUsize;
use std::task::{Context, Poll, ready};

use huff_core::Error;
use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter, Splitter};
use pin_project_lite::pin_project;
use tokio::io::AsyncWrite;

use super::direction::Direction;
use crate::engine::pipeline::{Pipeline, Status};
use crate::generic::budget::MAX_WORK;
use crate::generic::writer::{Outlet, Push, Sink, Writer};
use crate::generic::yielding::yield_now;
use crate::tokio::face::adapter;

pin_project! {
    /// Takes uncompressed bytes and writes one frame to `W`, compressed on several cores.
    ///
    /// ```
    /// use huff_stream::tokio::parallel::write::HuffEncoder;
    /// use tokio::io::AsyncWriteExt;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let data = b"many cores make light work".repeat(50_000);
    /// let mut encoder = HuffEncoder::new(Vec::new());
    /// encoder.write_all(&data).await?;
    /// encoder.shutdown().await?;
    /// assert_eq!(encoder.into_inner(), huff_core::compress(&data));
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffEncoder<W> {
        #[pin]
        inner: W,
        state: Writer<Pipeline<EncodeSplitter>>,
    }
}

pin_project! {
    /// Takes one or more frames and writes their data to `W`, decompressed on several cores.
    ///
    /// Call `shutdown` at the end: only that can tell a truncated stream from a complete one.
    ///
    /// ```
    /// use huff_stream::tokio::parallel::write::HuffDecoder;
    /// use tokio::io::AsyncWriteExt;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let mut decoder = HuffDecoder::new(Vec::new());
    /// decoder.write_all(&huff_core::compress(b"hello")).await?;
    /// decoder.shutdown().await?;
    /// assert_eq!(decoder.into_inner(), b"hello");
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffDecoder<W> {
        #[pin]
        inner: W,
        state: Writer<Pipeline<DecodeSplitter>>,
    }
}

adapter!(HuffEncoder writes to AsyncWrite, in frames);
adapter!(HuffDecoder writes to AsyncWrite);

impl<W> HuffEncoder<W> {
    /// Encodes on at most `threads` threads at once. The default is one for each core.
    #[must_use]
    pub fn with_threads(mut self, threads: NonZeroUsize) -> Self {
        self.state.coder.set_threads(threads);
        self
    }
}

impl<W> HuffDecoder<W> {
    /// Decodes on at most `threads` threads at once. The default is one for each core.
    #[must_use]
    pub fn with_threads(mut self, threads: NonZeroUsize) -> Self {
        self.state.coder.set_threads(threads);
        self
    }
}

impl<S: Splitter> Pipeline<S> {
    /// Writes out the rest of the current job's output.
    fn poll_send(&mut self, outlet: &mut Outlet<'_, impl Sink>, cx: &mut Context<'_>) -> Poll<()> {
        while !self.output().is_empty() {
            let len = ready!(outlet.poll_send(cx, self.output()));
            outlet.budget.spend_moving(len);
            self.consume(len);
        }
        Poll::Ready(())
    }

    /// Writes out job after job until `enough` holds, or until none is left.
    fn poll_send_until(
        &mut self,
        outlet: &mut Outlet<'_, impl Sink>,
        cx: &mut Context<'_>,
        enough: impl Fn(&Self) -> bool,
    ) -> Poll<io::Result<()>> {
        let mut sent = 0;
        loop {
            self.dispatch();
            let waker = (!enough(self)).then(|| cx.waker());
            match self.collect(waker)? {
                Status::Output if sent == 0 || sent + self.output().len() <= MAX_WORK => {
                    sent += self.output().len();
                    ready!(self.poll_send(outlet, cx));
                }
                Status::Idle => return Poll::Ready(Ok(())),
                _ if enough(self) => return Poll::Ready(Ok(())),
                Status::Output => return yield_now(cx),
                Status::Busy if waker.is_some() => {
                    return if self.run_if_stalled() { yield_now(cx) } else { Poll::Pending };
                }
                // A job without output was passed over, and others have filled the room.
                Status::Busy => {}
            }
        }
    }
}

impl<S: Direction> Push for Pipeline<S> {
    fn poll_push(
        &mut self,
        outlet: &mut Outlet<'_, impl Sink>,
        cx: &mut Context<'_>,
        input: &[u8],
    ) -> Poll<io::Result<usize>> {
        ready!(self.poll_send_until(outlet, cx, Self::wants_input))?;
        if !self.splitter.is_open() {
            self.splitter.outcome()?;
            return Poll::Ready(if input.is_empty() { Ok(0) } else { Err(Error::Finished.into()) });
        }
        let room = self.splitter.room();
        let len = room.len().min(input.len());
        room[..len].copy_from_slice(&input[..len]);
        self.splitter.commit(len);
        outlet.budget.spend_moving(len);
        self.dispatch();
        if self.splitter.outcome().is_err() {
            // No later write is promised, so this one reports it. It takes no more input from now
            // on, so a retry after `Pending` repeats nothing.
            return self.poll_push(outlet, cx, input);
        }
        Poll::Ready(Ok(len))
    }

    fn poll_deliver(
        &mut self,
        outlet: &mut Outlet<'_, impl Sink>,
        cx: &mut Context<'_>,
        end: bool,
    ) -> Poll<io::Result<Result<(), Error>>> {
        if end {
            self.splitter.finish();
        }
        self.splitter.flush();
        ready!(self.poll_send_until(outlet, cx, |_| false))?;
        Poll::Ready(Ok(self.splitter.outcome()))
    }

    fn step_len(&self) -> usize {
        0
    }

    fn next_frame(&mut self) {
        self.splitter.next_frame();
    }
}
