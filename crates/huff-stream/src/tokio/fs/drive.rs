//! The loops that move a source to a sink.
//!
//! One thread reads and writes with plain blocking calls while the others code, and it codes too
//! when it has time. So the three overlap, and no byte is copied just to cross between threads.

use std::io;
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::thread::{self, Thread};

use huff_core::internal::batch::Splitter;

use super::ends::{Ends, Intake};
use crate::generic::coder::Coder;
use crate::tokio::parallel::pipeline::{Pipeline, Status};

/// Small enough that input and output both stay in a core's own cache.
const BUFFER_LEN: usize = 256 << 10;
const MIN_BUFFER_LEN: usize = 8 << 10;

/// Room for `factor` times the source, since clearing a full buffer costs as much as a small file.
fn buffer(ends: &Ends<'_>, factor: u64) -> Vec<u8> {
    let len = ends.len.map_or(u64::MAX, |len| len.saturating_mul(factor));
    vec![0; len.clamp(MIN_BUFFER_LEN as u64, BUFFER_LEN as u64) as usize]
}

/// Passes the source on as it is.
pub(super) fn copy(ends: &mut Ends<'_>) -> io::Result<()> {
    let mut input = buffer(ends, 1);
    loop {
        match ends.read(&mut input)? {
            Intake::Data(len) => ends.write(&input[..len])?,
            Intake::Pause => {}
            Intake::End => return Ok(()),
        }
        ends.flush()?;
    }
}

/// Codes on this thread alone.
pub(super) fn serial(coder: &mut impl Coder, ends: &mut Ends<'_>) -> io::Result<()> {
    let mut output = Output { buffer: buffer(ends, 4), filled: 0 };
    let outcome = fill(coder, ends, &mut output);
    // The good data before an error is delivered too.
    outcome.and(output.send(ends))
}

fn fill(coder: &mut impl Coder, ends: &mut Ends<'_>, output: &mut Output) -> io::Result<()> {
    let mut input = buffer(ends, 1);
    loop {
        match ends.read(&mut input) {
            Ok(Intake::Data(len)) => output.code(coder, &input[..len], ends)?,
            Ok(Intake::End) => {
                coder.finish()?;
                return output.code(coder, &[], ends);
            }
            pause_or_error => {
                coder.flush()?;
                output.code(coder, &[], ends)?;
                pause_or_error?;
            }
        }
        // A file's output goes out in large writes, and a pipe's before the next read can block.
        if ends.len.is_none() {
            output.send(ends)?;
            ends.flush()?;
        }
    }
}

/// Where the coder writes, so that several blocks go out in one call.
struct Output {
    buffer: Vec<u8>,
    filled: usize,
}

impl Output {
    /// Codes all of `input`, and leaves nothing pending in the coder.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        mut input: &[u8],
        ends: &mut Ends<'_>,
    ) -> io::Result<()> {
        while !input.is_empty() || !coder.pending().is_empty() {
            if self.filled >= self.buffer.len() / 2 {
                self.send(ends)?;
                // A small source can hold a great deal.
                self.buffer.resize(BUFFER_LEN, 0);
            }
            let step = coder.step(input, &mut self.buffer[self.filled..])?;
            input = &input[step.read..];
            self.filled += step.written;
        }
        Ok(())
    }

    fn send(&mut self, ends: &mut Ends<'_>) -> io::Result<()> {
        ends.write(&self.buffer[..std::mem::take(&mut self.filled)])
    }
}

/// Codes on this thread and the pipeline's. The source reads straight into a job, and the sink
/// writes straight out of one.
pub(super) fn parallel<S: Splitter>(
    pipeline: &mut Pipeline<S>,
    ends: &mut Ends<'_>,
) -> io::Result<()> {
    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    let (mut paused, mut failure) = (false, None);
    loop {
        pipeline.dispatch();
        while !paused && pipeline.wants_input() {
            match ends.read(pipeline.splitter.room()) {
                Ok(Intake::Data(len)) => pipeline.splitter.commit(len),
                Ok(Intake::End) => pipeline.splitter.finish(),
                pause_or_error => {
                    pipeline.splitter.flush();
                    (paused, failure) = (true, pause_or_error.err());
                }
            }
            if pipeline.dispatch() {
                break;
            }
        }
        let hungry = !paused && pipeline.wants_input();
        match pipeline.collect((!hungry).then_some(&waker))? {
            Status::Output => {
                ends.write(pipeline.output())?;
                pipeline.consume(pipeline.output().len());
            }
            Status::Busy if hungry => {}
            Status::Busy => thread::park(),
            Status::Idle => {
                pipeline.splitter.outcome()?;
                failure.take().map_or(Ok(()), Err)?;
                if !pipeline.splitter.is_open() {
                    return Ok(());
                }
                if std::mem::take(&mut paused) {
                    ends.flush()?;
                }
            }
        }
    }
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}
