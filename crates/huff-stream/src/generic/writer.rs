//! The loop of every adapter that pushes into a sink.

use std::io::{self, IoSlice};
use std::task::{Context, Poll, ready};

use huff_core::Error;

use super::budget::Budget;
use super::coder::Coder;
use super::totals::Totals;
use super::yielding::yield_now;

/// Where a writing adapter puts its output.
pub(crate) trait Sink {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>>;

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>>;

    fn poll_close(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>>;
}

/// Wraps a sink so that its error is saved and it appears pending instead. A write that has taken
/// input must succeed, and can still offer its output this way. The next call reports the error.
pub(crate) struct Outlet<'a, S> {
    sink: &'a mut S,
    error: &'a mut Option<io::Error>,
    given: &'a mut u64,
    pub budget: &'a mut Budget,
}

impl<S: Sink> Outlet<'_, S> {
    /// Writes some of `bytes`, which are not empty.
    pub fn poll_send(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<usize> {
        if self.error.is_none() {
            match ready!(self.sink.poll_write(cx, bytes)) {
                Ok(0) => *self.error = Some(io::ErrorKind::WriteZero.into()),
                Ok(len) => {
                    *self.given += len as u64;
                    return Poll::Ready(len);
                }
                Err(error) => *self.error = Some(error),
            }
        }
        Poll::Pending
    }
}

/// The work between a writing adapter's caller and its sink.
pub(crate) trait Push {
    /// Takes some of `input`, in one step and as many more as the budget allows. It takes nothing
    /// when it returns `Pending`, and repeats an error to every later call.
    fn poll_push(
        &mut self,
        outlet: &mut Outlet<'_, impl Sink>,
        cx: &mut Context<'_>,
        input: &[u8],
    ) -> Poll<io::Result<usize>>;

    /// Hands the sink the output for all input so far, and with `end` the end of the frame too.
    /// The inner error is the stream's own, and comes after all the good output.
    fn poll_deliver(
        &mut self,
        outlet: &mut Outlet<'_, impl Sink>,
        cx: &mut Context<'_>,
        end: bool,
    ) -> Poll<io::Result<Result<(), Error>>>;

    /// The sink has flushed all output.
    fn note_flushed(&mut self) {}

    /// The largest block that the next push can complete in one step.
    fn step_len(&self) -> usize;

    /// Takes input again, once the end of a frame has been delivered.
    fn next_frame(&mut self);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Open,
    /// The frame has been ended, and the next write begins another.
    BetweenFrames,
    /// The end of the stream is on its way to the sink.
    Ending,
    /// The sink has flushed all output, and is being closed.
    Closing,
    Closed,
}

/// The order of writes, flushes and the close.
#[derive(Debug)]
pub(crate) struct Writer<P> {
    pub coder: P,
    pub totals: Totals,
    /// How much input had been taken at the last flush that succeeded.
    flushed: u64,
    phase: Phase,
    budget: Budget,
    /// The sink's error, until it has been returned to the caller.
    error: Option<io::Error>,
}

impl<P: Push> Writer<P> {
    pub fn new(coder: impl Into<P>) -> Self {
        Self {
            coder: coder.into(),
            totals: Totals::default(),
            flushed: 0,
            phase: Phase::Open,
            budget: Budget::default(),
            error: None,
        }
    }

    /// Takes from one slice after another.
    pub fn poll_write(
        &mut self,
        mut sink: impl Sink,
        cx: &mut Context<'_>,
        input: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        if self.is_closing() {
            return Poll::Ready(Err(self.error.take().unwrap_or_else(|| Error::Finished.into())));
        }
        if self.phase == Phase::BetweenFrames && input.iter().any(|slice| !slice.is_empty()) {
            ready!(self.poll_deliver(&mut sink, cx, true))?;
            self.coder.next_frame();
            self.phase = Phase::Open;
        }
        let polled = self.run(&mut sink, |coder, outlet| poll_gather(coder, outlet, cx, input));
        polled.map_ok(|len| {
            self.totals.taken += len as u64;
            len
        })
    }

    /// Once a close has begun, this completes it: a sink that is closing may refuse a flush.
    pub fn poll_flush(
        &mut self,
        mut sink: impl Sink,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        if self.is_closing() {
            return self.poll_close(sink, cx);
        }
        ready!(self.poll_deliver(&mut sink, cx, self.phase == Phase::BetweenFrames))?;
        self.flushed = self.totals.taken;
        Poll::Ready(Ok(()))
    }

    pub fn poll_end_frame(
        &mut self,
        sink: impl Sink,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        self.phase = self.phase.max(Phase::BetweenFrames);
        self.poll_flush(sink, cx)
    }

    /// The sink is flushed first, since the close of some, such as tokio's `Stdout`, does not wait
    /// for what they hold. A stream that has failed leaves the sink open, so that whoever reads
    /// from it does not mistake truncated data for complete.
    pub fn poll_close(
        &mut self,
        mut sink: impl Sink,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        self.error.take().map_or(Ok(()), Err)?;
        if self.phase < Phase::Closing {
            self.phase = Phase::Ending;
            ready!(self.poll_deliver(&mut sink, cx, true))?;
            self.phase = Phase::Closing;
        }
        if self.phase == Phase::Closing {
            ready!(sink.poll_close(cx))?;
            self.phase = Phase::Closed;
        }
        Poll::Ready(Ok(()))
    }

    pub fn is_closing(&self) -> bool {
        self.phase >= Phase::Ending
    }

    /// Whether all input had been flushed before the close began.
    #[cfg(feature = "tokio")]
    pub fn was_flushed(&self) -> bool {
        self.flushed == self.totals.taken
    }

    /// Delivers the output and flushes the sink.
    fn poll_deliver(
        &mut self,
        sink: &mut impl Sink,
        cx: &mut Context<'_>,
        end: bool,
    ) -> Poll<io::Result<()>> {
        let outcome = ready!(self.run(sink, |coder, outlet| coder.poll_deliver(outlet, cx, end)))?;
        ready!(self.budget.settle(sink.poll_flush(cx)))?;
        self.coder.note_flushed();
        Poll::Ready(Ok(outcome?))
    }

    /// Lets the coder work, and reports the sink's error unless there is progress to report first.
    fn run<S: Sink, T>(
        &mut self,
        sink: &mut S,
        work: impl FnOnce(&mut P, &mut Outlet<'_, S>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        let Self { coder, totals, budget, error, .. } = self;
        error.take().map_or(Ok(()), Err)?;
        let polled = work(coder, &mut Outlet { sink, error, given: &mut totals.given, budget });
        match budget.settle(polled) {
            Poll::Pending => error.take().map_or(Poll::Pending, |error| Poll::Ready(Err(error))),
            ready => ready,
        }
    }
}

fn poll_gather(
    coder: &mut impl Push,
    outlet: &mut Outlet<'_, impl Sink>,
    cx: &mut Context<'_>,
    input: &[IoSlice<'_>],
) -> Poll<io::Result<usize>> {
    if input.iter().all(|slice| slice.is_empty()) {
        return coder.poll_push(outlet, cx, &[]);
    }
    let mut taken = 0;
    for slice in input.iter().filter(|slice| !slice.is_empty()) {
        let allowed = outlet.budget.allows(coder.step_len());
        match if allowed { coder.poll_push(outlet, cx, slice) } else { Poll::Pending } {
            Poll::Ready(Ok(len)) if len == slice.len() => taken += len,
            Poll::Ready(Ok(len)) => return Poll::Ready(Ok(taken + len)),
            _ if taken > 0 => break,
            _ if !allowed => return yield_now(cx),
            stopped => return stopped,
        }
    }
    Poll::Ready(Ok(taken))
}

impl<C: Coder> Push for C {
    fn poll_push(
        &mut self,
        outlet: &mut Outlet<'_, impl Sink>,
        cx: &mut Context<'_>,
        input: &[u8],
    ) -> Poll<io::Result<usize>> {
        ready!(poll_complete_block(self, outlet, cx))?;
        ready!(poll_make_room(self, outlet, cx));
        if self.is_done() && !input.is_empty() {
            return Poll::Ready(Err(Error::Finished.into()));
        }
        let mut read = 0;
        loop {
            let step = match self.step(&input[read..], &mut []) {
                Ok(step) => step,
                Err(error) if read == 0 => return Poll::Ready(Err(error.into())),
                // The coder repeats the error to the next call.
                Err(_) => return Poll::Ready(Ok(read)),
            };
            read += step.read;
            outlet.budget.spend(&step);
            let spent = !outlet.budget.allows(self.block_size());
            let last = read == input.len() || self.is_done() || spent;
            let stuck = (last || step.read == 0) && poll_make_room(self, outlet, cx).is_pending();
            if last || stuck {
                return Poll::Ready(Ok(read));
            }
        }
    }

    fn poll_deliver(
        &mut self,
        outlet: &mut Outlet<'_, impl Sink>,
        cx: &mut Context<'_>,
        end: bool,
    ) -> Poll<io::Result<Result<(), Error>>> {
        let mut outcome = if end { self.start_finish() } else { self.start_flush() };
        ready!(poll_complete_block(self, outlet, cx))?;
        if end {
            outcome = outcome.and_then(|()| self.finish());
        }
        poll_drain(self, outlet, cx).map(|()| Ok(outcome))
    }

    fn note_flushed(&mut self) {
        self.note_delivered();
    }

    fn step_len(&self) -> usize {
        self.block_size()
    }

    fn next_frame(&mut self) {
        self.reset();
    }
}

/// Completes the block that `coder` is busy with, if there is one.
fn poll_complete_block(
    coder: &mut impl Coder,
    outlet: &mut Outlet<'_, impl Sink>,
    cx: &Context<'_>,
) -> Poll<Result<(), Error>> {
    while coder.is_busy() {
        if !outlet.budget.allows(0) {
            return yield_now(cx);
        }
        outlet.budget.spend(&coder.step(&[], &mut [])?);
    }
    Poll::Ready(Ok(()))
}

/// Drains `coder` for a write. A flush differs in that it goes on to wait for the sink's own.
fn poll_make_room(
    coder: &mut impl Coder,
    outlet: &mut Outlet<'_, impl Sink>,
    cx: &mut Context<'_>,
) -> Poll<()> {
    poll_drain(coder, outlet, cx).map(|()| coder.note_delivered())
}

fn poll_drain(
    coder: &mut impl Coder,
    outlet: &mut Outlet<'_, impl Sink>,
    cx: &mut Context<'_>,
) -> Poll<()> {
    while !coder.pending().is_empty() {
        let len = ready!(outlet.poll_send(cx, coder.pending()));
        coder.consume(len);
    }
    Poll::Ready(())
}
