//! The loop of every adapter that pushes into a sink.

use std::io;
use std::task::{Context, Poll, ready};

use huff_core::Error;

use super::budget::Budget;
use super::coder::Coder;

/// Where a writing adapter puts its output.
pub(crate) trait Sink {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>>;

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>>;

    fn poll_close(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>>;

    /// As `poll_write`, for `bytes` that are not empty: a sink that takes none has failed.
    fn poll_write_some(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        match self.poll_write(cx, bytes) {
            Poll::Ready(Ok(0)) => Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
            other => other,
        }
    }
}

/// The work between a writing adapter's caller and its sink.
pub(crate) trait Push {
    /// Takes some of `input`. It takes nothing when it returns `Pending` or an error that a retry
    /// may clear.
    fn poll_push(
        &mut self,
        sink: &mut impl Sink,
        cx: &mut Context<'_>,
        input: &[u8],
    ) -> Poll<io::Result<usize>>;

    /// Hands the sink the output for all input so far, and with `end` the end of the stream too.
    /// The inner error is the stream's own, and comes after all the good output.
    fn poll_deliver(
        &mut self,
        sink: &mut impl Sink,
        cx: &mut Context<'_>,
        end: bool,
    ) -> Poll<io::Result<Result<(), Error>>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Open,
    /// The end of the stream is on its way to the sink.
    Ending,
    /// The sink has all output, and is being closed.
    Closing,
    Closed,
}

/// The order of writes, flushes and the close.
#[derive(Debug)]
pub(crate) struct Writer<P> {
    pub coder: P,
    phase: Phase,
    /// What the sink said during a write that had already taken input, and so had to succeed.
    error: Option<io::Error>,
}

impl<P: Push> Writer<P> {
    pub fn new(coder: impl Into<P>) -> Self {
        Self { coder: coder.into(), phase: Phase::Open, error: None }
    }

    pub fn poll_write(
        &mut self,
        sink: impl Sink,
        cx: &mut Context<'_>,
        input: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.error.take().map_or(Ok(()), Err)?;
        if self.phase != Phase::Open {
            return Poll::Ready(Err(Error::Finished.into()));
        }
        let mut sink = Watched { sink, error: &mut self.error };
        match self.coder.poll_push(&mut sink, cx, input) {
            Poll::Pending => self.error.take().map_or(Poll::Pending, |e| Poll::Ready(Err(e))),
            ready => ready,
        }
    }

    /// Once a close has begun, this completes it: a sink that is closing may refuse a flush.
    pub fn poll_flush(
        &mut self,
        mut sink: impl Sink,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        if self.phase != Phase::Open {
            return self.poll_close(sink, cx);
        }
        self.error.take().map_or(Ok(()), Err)?;
        let outcome = ready!(self.coder.poll_deliver(&mut sink, cx, false))?;
        ready!(sink.poll_flush(cx))?;
        Poll::Ready(Ok(outcome?))
    }

    /// A stream that has failed leaves the sink flushed but open, so that whoever reads from it
    /// does not take a part for the whole.
    pub fn poll_close(
        &mut self,
        mut sink: impl Sink,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        self.error.take().map_or(Ok(()), Err)?;
        if matches!(self.phase, Phase::Open | Phase::Ending) {
            self.phase = Phase::Ending;
            if let Err(error) = ready!(self.coder.poll_deliver(&mut sink, cx, true))? {
                ready!(sink.poll_flush(cx))?;
                return Poll::Ready(Err(error.into()));
            }
            self.phase = Phase::Closing;
        }
        if self.phase == Phase::Closing {
            ready!(sink.poll_close(cx))?;
            self.phase = Phase::Closed;
        }
        Poll::Ready(Ok(()))
    }
}

/// A sink that looks pending once it has failed, and puts the error aside. [`Push::poll_push`] can
/// thus offer it output after taking input.
struct Watched<'a, S> {
    sink: S,
    error: &'a mut Option<io::Error>,
}

impl<S: Sink> Sink for Watched<'_, S> {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        if self.error.is_none() {
            match ready!(self.sink.poll_write_some(cx, bytes)) {
                Ok(len) => return Poll::Ready(Ok(len)),
                Err(error) => *self.error = Some(error),
            }
        }
        Poll::Pending
    }

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.sink.poll_flush(cx)
    }

    fn poll_close(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.sink.poll_close(cx)
    }
}

impl<C: Coder> Push for C {
    fn poll_push(
        &mut self,
        sink: &mut impl Sink,
        cx: &mut Context<'_>,
        input: &[u8],
    ) -> Poll<io::Result<usize>> {
        ready!(poll_drain(self, sink, cx))?;
        if self.is_done() && !input.is_empty() {
            return Poll::Ready(Err(Error::Finished.into()));
        }
        let mut budget = Budget::default();
        let mut read = 0;
        loop {
            let step = match self.step(&input[read..], &mut []) {
                Ok(step) => step,
                Err(error) if read == 0 => return Poll::Ready(Err(error.into())),
                // The coder repeats the error to the next call.
                Err(_) => return Poll::Ready(Ok(read)),
            };
            read += step.read;
            budget.spend(&step);
            let last = read == input.len() || self.is_done() || !budget.allows(self.block_size());
            let stuck = (last || step.read == 0) && poll_drain(self, sink, cx)?.is_pending();
            if last || stuck {
                return Poll::Ready(Ok(read));
            }
        }
    }

    fn poll_deliver(
        &mut self,
        sink: &mut impl Sink,
        cx: &mut Context<'_>,
        end: bool,
    ) -> Poll<io::Result<Result<(), Error>>> {
        let outcome = if end { self.finish() } else { self.flush() };
        ready!(poll_drain(self, sink, cx))?;
        Poll::Ready(Ok(outcome))
    }
}

fn poll_drain(
    coder: &mut impl Coder,
    sink: &mut impl Sink,
    cx: &mut Context<'_>,
) -> Poll<io::Result<()>> {
    while !coder.pending().is_empty() {
        let len = ready!(sink.poll_write_some(cx, coder.pending()))?;
        coder.consume(len);
    }
    Poll::Ready(Ok(()))
}
