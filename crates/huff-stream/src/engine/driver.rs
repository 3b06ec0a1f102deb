//! The loops that move a source to a sink.
//!
//! One thread reads and writes with blocking calls while the workers compress or decompress, and it
//! runs jobs too when it has time. So I/O and computation overlap, and no byte is copied just to
//! cross between threads.

use std::io;
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::thread::{self, Thread};

use huff_core::internal::batch::Splitter;

use super::endpoints::{Endpoints, Input};
use super::pipeline::{Pipeline, Status};
use crate::generic::coder::Coder;

/// Small enough that input and output both stay in a core's own cache.
const BUFFER_LEN: usize = 256 << 10;
const MIN_BUFFER_LEN: usize = 8 << 10;
/// Output of this length is worth a write of its own, straight from the coder.
const MIN_DIRECT_LEN: usize = 64 << 10;

/// A buffer of `factor` times the source's length, within limits. Zeroing a full-sized one would
/// take as long as compressing a small file.
fn buffer(endpoints: &Endpoints<'_>, factor: u64) -> Vec<u8> {
    let len = endpoints.len.map_or(u64::MAX, |len| len.saturating_mul(factor));
    vec![0; len.clamp(MIN_BUFFER_LEN as u64, BUFFER_LEN as u64) as usize]
}

/// Copies the source unchanged.
pub(super) fn copy(endpoints: &mut Endpoints<'_>) -> io::Result<()> {
    let mut input = buffer(endpoints, 1);
    loop {
        match endpoints.read(&mut input)? {
            Input::Data(len) => endpoints.write(&input[..len])?,
            Input::Pause => {}
            Input::End => return Ok(()),
        }
        endpoints.flush()?;
    }
}

/// Compresses or decompresses on this thread alone.
pub(super) fn serial(coder: &mut impl Coder, endpoints: &mut Endpoints<'_>) -> io::Result<()> {
    let mut output = Output { buffer: buffer(endpoints, 4), filled: 0, block_len: 0 };
    let outcome = fill(coder, endpoints, &mut output);
    // The good data before an error is delivered too.
    outcome.and(output.send(endpoints))
}

fn fill(
    coder: &mut impl Coder,
    endpoints: &mut Endpoints<'_>,
    output: &mut Output,
) -> io::Result<()> {
    let mut input = buffer(endpoints, 1);
    loop {
        match endpoints.read(&mut input) {
            Ok(Input::Data(len)) => output.feed(coder, &input[..len], endpoints)?,
            Ok(Input::End) => {
                coder.finish()?;
                return output.feed(coder, &[], endpoints);
            }
            pause_or_error => {
                coder.flush()?;
                output.feed(coder, &[], endpoints)?;
                pause_or_error?;
            }
        }
        // A file's output goes out in large writes, and a pipe's before the next read can block.
        if endpoints.len.is_none() {
            output.send(endpoints)?;
            endpoints.flush()?;
            coder.note_delivered();
        }
    }
}

/// Where the coder writes, so that several blocks go out in one call.
struct Output {
    buffer: Vec<u8>,
    filled: usize,
    /// The uncompressed length of the latest block, which the next is likely to have too.
    block_len: usize,
}

impl Output {
    /// Feeds the coder all of `input`, and leaves nothing pending in the coder.
    fn feed(
        &mut self,
        coder: &mut impl Coder,
        mut input: &[u8],
        endpoints: &mut Endpoints<'_>,
    ) -> io::Result<()> {
        while !input.is_empty() || !coder.pending().is_empty() {
            if self.filled >= self.buffer.len() / 2 {
                self.send(endpoints)?;
                coder.note_delivered();
                // A small source can decompress to a large output.
                self.buffer.resize(BUFFER_LEN, 0);
            }
            let is_direct = self.block_len >= MIN_DIRECT_LEN && coder.pending().is_empty();
            let room = if is_direct { &mut [] } else { &mut self.buffer[self.filled..] };
            let step = coder.step(input, room)?;
            input = &input[step.read..];
            self.filled += step.written;
            if step.block_len > 0 {
                self.block_len = step.block_len;
            }
            if let len @ MIN_DIRECT_LEN.. = coder.pending().len() {
                self.send(endpoints)?;
                endpoints.write(coder.pending())?;
                coder.consume(len);
                coder.note_delivered();
            }
        }
        Ok(())
    }

    fn send(&mut self, endpoints: &mut Endpoints<'_>) -> io::Result<()> {
        endpoints.write(&self.buffer[..std::mem::take(&mut self.filled)])
    }
}

/// Compresses or decompresses on this thread and the pipeline's workers. The source is read straight
/// into a job, and the sink is written straight from one.
pub(super) fn parallel<S: Splitter>(
    pipeline: &mut Pipeline<S>,
    endpoints: &mut Endpoints<'_>,
) -> io::Result<()> {
    let waker = unparker();
    let (mut paused, mut failure) = (false, None);
    loop {
        pipeline.dispatch();
        // A pause drains the pipeline, so a source that keeps filling jobs must not count as paused.
        endpoints.extend_deadline();
        while !paused && pipeline.wants_input() {
            match endpoints.read(pipeline.splitter.room()) {
                Ok(Input::Data(len)) => pipeline.splitter.commit(len),
                Ok(Input::End) => pipeline.splitter.finish(),
                pause_or_error => {
                    pipeline.splitter.flush();
                    (paused, failure) = (true, pause_or_error.err());
                }
            }
            if pipeline.dispatch() {
                break;
            }
        }
        let can_read = !paused && pipeline.wants_input();
        match pipeline.collect((!can_read).then_some(&waker))? {
            Status::Output => {
                endpoints.write(pipeline.output())?;
                pipeline.consume(pipeline.output().len());
                if endpoints.len.is_none() {
                    endpoints.flush()?;
                }
            }
            Status::Busy if can_read => {}
            Status::Busy => thread::park(),
            Status::Idle => {
                pipeline.splitter.outcome()?;
                failure.take().map_or(Ok(()), Err)?;
                if !pipeline.splitter.is_open() {
                    return Ok(());
                }
                paused = false;
            }
        }
    }
}

/// A waker that unparks this thread.
pub(super) fn unparker() -> Waker {
    Waker::from(Arc::new(Unpark(thread::current())))
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}
