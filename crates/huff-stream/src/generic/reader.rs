//! The loop of every adapter that pulls from a source.

use std::io;
use std::task::{Context, Poll, ready};

use huff_core::Error;

use super::budget::{Budget, yield_now};
use super::coder::Coder;

/// Where a reading adapter gets its input.
pub(crate) trait Source {
    /// The next bytes, which are empty only at the end. A source whose buffer the user cannot reach
    /// takes no more than `limit` into it.
    fn poll_fill(&mut self, cx: &mut Context<'_>, limit: usize) -> Poll<io::Result<&[u8]>>;

    fn consume(&mut self, len: usize);
}

#[derive(Debug)]
pub(crate) struct Reader<C> {
    pub coder: C,
    /// The source's error. It waits until the output before it has been read, and is given once.
    error: Option<io::Error>,
    /// The coder's error. It waits too, and is then given for ever.
    failure: Option<Error>,
    ended: bool,
}

/// The state of one poll.
#[derive(Default)]
struct Turn {
    budget: Budget,
    written: usize,
    /// The source went pending, so it holds the waker.
    paused: bool,
    /// Going on would mean asking the source for more, or a detour through the coder's buffer.
    /// Output in hand does not wait for either.
    good_stop: bool,
}

impl<C: Coder> Reader<C> {
    pub fn new(coder: impl Into<C>) -> Self {
        Self { coder: coder.into(), error: None, failure: None, ended: false }
    }

    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    pub fn poll_read(
        &mut self,
        source: impl Source,
        cx: &mut Context<'_>,
        out: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        if out.is_empty() { Poll::Ready(Ok(0)) } else { self.poll_output(source, cx, out) }
    }

    /// Lends the next output, which is empty only at the end.
    pub fn poll_fill(
        &mut self,
        source: impl Source,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<&[u8]>> {
        ready!(self.poll_output(source, cx, &mut []))?;
        Poll::Ready(Ok(self.coder.pending()))
    }

    pub fn consume(&mut self, len: usize) {
        self.coder.consume(len);
    }

    /// Runs until there is output, in `out` or pending in the coder, or until the end.
    fn poll_output(
        &mut self,
        mut source: impl Source,
        cx: &mut Context<'_>,
        out: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let mut turn = Turn::default();
        loop {
            turn.written += self.drain_into(&mut out[turn.written..]);
            if !self.coder.pending().is_empty() || self.ended || self.coder.is_done() {
                return Poll::Ready(Ok(turn.written));
            }
            let spent = !turn.budget.allows(self.coder.block_size());
            if turn.written > 0 {
                let full = turn.written == out.len();
                let failed = self.error.is_some() || self.failure.is_some();
                if full || spent || failed || turn.good_stop || turn.paused {
                    return Poll::Ready(Ok(turn.written));
                }
            } else if let Some(error) = self.error.take() {
                return Poll::Ready(Err(error));
            } else if let Some(failure) = &self.failure {
                return Poll::Ready(Err(failure.clone().into()));
            } else if turn.paused {
                return Poll::Pending;
            } else if spent {
                return yield_now(cx);
            }
            self.failure = self.advance(&mut source, cx, &mut out[turn.written..], &mut turn).err();
        }
    }

    /// Polls the source once, and tells the coder what it said.
    fn advance(
        &mut self,
        source: &mut impl Source,
        cx: &mut Context<'_>,
        out: &mut [u8],
        turn: &mut Turn,
    ) -> Result<(), Error> {
        match source.poll_fill(cx, self.coder.read_limit()) {
            Poll::Pending => {
                turn.paused = true;
                self.coder.flush()?;
            }
            Poll::Ready(Err(error)) => {
                self.error = Some(error);
                self.coder.flush()?;
            }
            Poll::Ready(Ok([])) => {
                self.coder.finish()?;
                self.ended = true;
            }
            Poll::Ready(Ok(input)) => {
                let step = self.coder.step(input, out)?;
                turn.good_stop = step.read == input.len() || out.len() - step.written < step.coded;
                turn.written += step.written;
                turn.budget.spend(&step);
                source.consume(step.read);
            }
        }
        Ok(())
    }

    fn drain_into(&mut self, out: &mut [u8]) -> usize {
        let pending = self.coder.pending();
        let len = pending.len().min(out.len());
        out[..len].copy_from_slice(&pending[..len]);
        self.coder.consume(len);
        len
    }
}
