//! The loop of every adapter that pulls from a source.

use std::io::{self, ErrorKind};
use std::task::{Context, Poll};

use huff_core::Error;

use super::Totals;
use super::budget::{Budget, yield_now};
use super::coder::Coder;

/// Where a reading adapter gets its input.
pub(crate) trait Source {
    /// The next bytes, which are empty only at the end. A source whose buffer the user cannot reach
    /// takes no more than `limit` into it.
    fn poll_fill(&mut self, cx: &mut Context<'_>, limit: usize) -> Poll<io::Result<&[u8]>>;

    fn consume(&mut self, len: usize);
}

/// The errors of a source. Each waits until the output before it has been read, and is given once.
#[derive(Debug, Default)]
pub(crate) struct SourceErrors {
    waiting: Option<io::Error>,
    /// No data has come since the last one.
    unrecovered: bool,
}

impl SourceErrors {
    pub fn note(&mut self, error: io::Error) {
        // These two ask for a retry, and say nothing of the data.
        self.unrecovered |= !matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock);
        self.waiting = Some(error);
    }

    pub fn note_data(&mut self) {
        self.unrecovered = false;
    }

    /// Whether an encoder may take the source's end for the end of the data. A socket that was
    /// reset reports that once and then ends, as do many streams. Such an end is one more error.
    pub fn admit_end(&mut self) -> bool {
        if self.unrecovered {
            let cause = "the source ended straight after an error, so the frame is left open";
            self.note(io::Error::new(ErrorKind::UnexpectedEof, cause));
        }
        !self.unrecovered
    }

    pub fn is_waiting(&self) -> bool {
        self.waiting.is_some()
    }

    pub fn take(&mut self) -> io::Result<()> {
        self.waiting.take().map_or(Ok(()), Err)
    }
}

#[derive(Debug)]
pub(crate) struct Reader<C> {
    pub coder: C,
    pub totals: Totals,
    budget: Budget,
    errors: SourceErrors,
    /// The coder's error. It waits for the output before it too, and is then given for ever.
    failure: Option<Error>,
    ended: bool,
}

/// The state of one poll.
#[derive(Default)]
struct Call {
    /// The first output ends it.
    one_block: bool,
    written: usize,
    /// The source went pending, so it holds the waker.
    paused: bool,
    /// Going on would mean asking the source for more, or a detour through the coder's buffer.
    /// Output in hand does not wait for either.
    good_stop: bool,
}

impl<C: Coder> Reader<C> {
    pub fn new(coder: impl Into<C>) -> Self {
        let (totals, budget, errors) = Default::default();
        Self { coder: coder.into(), totals, budget, errors, failure: None, ended: false }
    }

    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    pub fn poll_read(
        &mut self,
        source: impl Source,
        cx: &mut Context<'_>,
        out: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        if out.is_empty() {
            return Poll::Ready(Ok(0));
        }
        self.poll_output(source, cx, out, Call::default())
    }

    /// Lends the next output, which is empty only at the end.
    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    pub fn poll_fill(
        &mut self,
        source: impl Source,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<&[u8]>> {
        self.poll_block(source, cx, &mut []).map_ok(|_| self.coder.pending())
    }

    /// Codes the next block into `out`, and leaves what does not fit pending in the coder.
    pub fn poll_block(
        &mut self,
        source: impl Source,
        cx: &mut Context<'_>,
        out: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_output(source, cx, out, Call { one_block: true, ..Call::default() })
    }

    pub fn consume(&mut self, len: usize) {
        self.totals.given += len.min(self.coder.pending().len()) as u64;
        self.coder.consume(len);
    }

    #[cfg(feature = "stream")]
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// Takes the input that is there already, up to the first output or error, which it keeps for
    /// the next read. Returns whether there may be more to take later.
    #[cfg(feature = "tokio")]
    pub fn look_ahead(&mut self, mut source: impl Source) -> bool {
        let cx = &mut Context::from_waker(std::task::Waker::noop());
        let more = loop {
            if self.has_result() || self.has_error() {
                break false;
            }
            if !self.budget.allows(0) {
                break true;
            }
            match source.poll_fill(cx, self.coder.read_limit()) {
                Poll::Pending => break true,
                Poll::Ready(Err(error)) => self.errors.note(error),
                // Whether that is a fault is for a read to say, if one ever comes.
                Poll::Ready(Ok([])) => break false,
                Poll::Ready(Ok(_)) => {
                    self.failure =
                        self.advance(&mut source, cx, &mut [], &mut Call::default()).err();
                }
            }
        };
        self.budget = Budget::default();
        more
    }

    /// Whether there is output, or will be no more.
    fn has_result(&self) -> bool {
        !self.coder.pending().is_empty() || self.ended || self.coder.is_done()
    }

    fn has_error(&self) -> bool {
        self.errors.is_waiting() || self.failure.is_some()
    }

    /// Runs until there is output, in `out` or pending in the coder, or until the end.
    fn poll_output(
        &mut self,
        mut source: impl Source,
        cx: &mut Context<'_>,
        out: &mut [u8],
        mut call: Call,
    ) -> Poll<io::Result<usize>> {
        let polled = loop {
            call.written += self.drain_into(&mut out[call.written..]);
            if self.has_result() {
                break Poll::Ready(Ok(call.written));
            }
            let spent = !self.budget.allows(self.coder.block_size());
            if call.written > 0 {
                let enough = call.written == out.len() || call.one_block || call.good_stop;
                if enough || spent || self.has_error() || call.paused {
                    break Poll::Ready(Ok(call.written));
                }
            } else if let Err(error) = self.errors.take() {
                break Poll::Ready(Err(error));
            } else if let Some(failure) = &self.failure {
                break Poll::Ready(Err(failure.clone().into()));
            } else if call.paused {
                break Poll::Pending;
            } else if spent {
                break yield_now(cx);
            }
            self.failure = self.advance(&mut source, cx, &mut out[call.written..], &mut call).err();
        };
        self.totals.given += call.written as u64;
        self.budget.settle(polled)
    }

    /// Polls the source once, and tells the coder what it said.
    fn advance(
        &mut self,
        source: &mut impl Source,
        cx: &mut Context<'_>,
        out: &mut [u8],
        call: &mut Call,
    ) -> Result<(), Error> {
        match source.poll_fill(cx, self.coder.read_limit()) {
            Poll::Pending => {
                call.paused = true;
                self.coder.flush()?;
            }
            Poll::Ready(Err(error)) => {
                self.errors.note(error);
                self.coder.flush()?;
            }
            Poll::Ready(Ok([])) => {
                if !C::SEALS || self.errors.admit_end() {
                    self.coder.finish()?;
                    self.ended = true;
                }
            }
            Poll::Ready(Ok(input)) => {
                self.errors.note_data();
                let step = self.coder.step(input, out)?;
                call.good_stop = step.read == input.len() || out.len() - step.written < step.coded;
                call.written += step.written;
                self.totals.taken += step.read as u64;
                self.budget.spend(&step, self.coder.effort());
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
