//! The loop of every adapter that pulls from a source.

use std::io::{self, ErrorKind};
use std::task::{Context, Poll};

use huff_core::Error;

use super::budget::Budget;
use super::coder::Coder;
use super::totals::Totals;
use super::yielding::yield_now;

/// Where a reading adapter gets its input.
pub(crate) trait Source {
    /// The next bytes, which are empty only at the end. A source whose buffer the user cannot reach
    /// takes no more than `limit` into it.
    fn poll_fill(&mut self, cx: &mut Context<'_>, limit: usize) -> Poll<io::Result<&[u8]>>;

    fn consume(&mut self, len: usize);
}

/// The errors of a source. Each is returned once, after the output before it has been read.
#[derive(Debug, Default)]
pub(crate) struct SourceErrors {
    waiting: Option<io::Error>,
    /// No data has come since the last one.
    unrecovered: bool,
}

impl SourceErrors {
    pub fn note(&mut self, error: io::Error) {
        // These two only ask for a retry, and do not mean that data was lost.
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
    /// The coder's error. Every read returns it, once the output before it has been read.
    failure: Option<Error>,
    /// The source has ended. The coder is finished as soon as it is not busy.
    source_ended: bool,
    ended: bool,
}

/// The state of one poll.
#[derive(Default)]
struct Call {
    /// The poll returns as soon as it has any output.
    one_block: bool,
    written: usize,
    /// The source went pending, so it holds the waker.
    paused: bool,
    /// More output would need another poll of the source, or a copy through the coder's buffer, so
    /// any that is ready is returned now.
    good_stop: bool,
}

impl<C: Coder> Reader<C> {
    pub fn new(coder: impl Into<C>) -> Self {
        let (totals, budget, errors) = Default::default();
        Self {
            coder: coder.into(),
            totals,
            budget,
            errors,
            failure: None,
            source_ended: false,
            ended: false,
        }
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

    /// Writes the next block into `out`, and leaves what does not fit pending in the coder.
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

    /// Reads ahead to the first output, error or end of input, and keeps that for the next read.
    #[cfg(feature = "tokio")]
    pub fn poll_ahead(&mut self, mut source: impl Source, cx: &mut Context<'_>) -> Poll<()> {
        let polled = loop {
            if self.has_result() || self.has_error() {
                break Poll::Ready(());
            }
            if !self.budget.allows(0) {
                break yield_now(cx);
            }
            match source.poll_fill(cx, self.coder.read_limit()) {
                Poll::Pending => break Poll::Pending,
                Poll::Ready(Err(error)) => self.errors.note(error),
                // If the input was cut, the next read reports that.
                Poll::Ready(Ok([])) => break Poll::Ready(()),
                Poll::Ready(Ok(_)) => {
                    self.failure =
                        self.advance(&mut source, cx, &mut [], &mut Call::default()).err();
                }
            }
        };
        self.budget.settle(polled)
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
            } else if self.coder.is_busy() {
                if spent {
                    break yield_now(cx);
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

    /// Takes one step: on the block that the coder is busy with, or else on the source's next input.
    fn advance(
        &mut self,
        source: &mut impl Source,
        cx: &mut Context<'_>,
        out: &mut [u8],
        call: &mut Call,
    ) -> Result<(), Error> {
        if self.coder.is_busy() {
            self.budget.spend(&self.coder.step(&[], &mut [])?);
        } else {
            self.take_input(source, cx, out, call)?;
        }
        if self.source_ended && !self.coder.is_busy() {
            self.coder.finish()?;
            self.ended = true;
        }
        Ok(())
    }

    /// Polls the source once, and passes the result to the coder.
    fn take_input(
        &mut self,
        source: &mut impl Source,
        cx: &mut Context<'_>,
        out: &mut [u8],
        call: &mut Call,
    ) -> Result<(), Error> {
        // The reader has come back for more.
        self.coder.note_delivered();
        match source.poll_fill(cx, self.coder.read_limit()) {
            Poll::Pending => call.paused = true,
            Poll::Ready(Err(error)) => self.errors.note(error),
            Poll::Ready(Ok([])) => self.source_ended = !C::SEALS || self.errors.admit_end(),
            Poll::Ready(Ok(input)) => {
                self.errors.note_data();
                let step = self.coder.step(input, out)?;
                call.good_stop =
                    step.read == input.len() || out.len() - step.written < step.block_len;
                call.written += step.written;
                self.totals.taken += step.read as u64;
                self.budget.spend(&step);
                source.consume(step.read);
                return Ok(());
            }
        }
        if self.source_ended { self.coder.start_finish() } else { self.coder.start_flush() }
    }

    fn drain_into(&mut self, out: &mut [u8]) -> usize {
        let pending = self.coder.pending();
        let len = pending.len().min(out.len());
        out[..len].copy_from_slice(&pending[..len]);
        self.coder.consume(len);
        len
    }
}
