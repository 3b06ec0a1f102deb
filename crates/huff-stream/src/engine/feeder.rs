//! A pipeline that its owner feeds a piece at a time, with blocking calls.

use std::io;
use std::num::NonZeroUsize;
use std::thread;

use huff_core::internal::batch::Splitter;

use super::driver::unparker;
use super::pipeline::{Pipeline, Status, cores};

/// Codes a stream on several threads, of which the caller's is one.
#[derive(Debug)]
pub struct Feeder<S: Splitter>(Pipeline<S>);

impl<S: Splitter> Feeder<S> {
    /// Runs the jobs of `splitter` on at most `threads` threads, or on one for each core.
    pub fn new(splitter: S, threads: Option<NonZeroUsize>) -> Self {
        Self(Pipeline::blocking(splitter, threads.unwrap_or_else(cores)))
    }

    /// The splitter, by which the input is flushed and ended.
    pub fn splitter(&mut self) -> &mut S {
        &mut self.0.splitter
    }

    /// Takes as much of `input` as there is room for, and returns its length. Taking the
    /// [`output`](Self::output) makes room.
    pub fn push(&mut self, input: &[u8]) -> usize {
        self.0.dispatch();
        if !self.0.wants_input() {
            return 0;
        }
        let room = self.0.splitter.room();
        let len = room.len().min(input.len());
        room[..len].copy_from_slice(&input[..len]);
        self.0.splitter.commit(len);
        len
    }

    /// The next output, or nothing if none is ready. It waits for a running job if that `is_due`, or
    /// if there is no room for input.
    ///
    /// # Errors
    ///
    /// The stream's, after all the output before it.
    pub fn output(&mut self, is_due: bool) -> io::Result<&[u8]> {
        loop {
            self.0.dispatch();
            let waker = (is_due || !self.0.wants_input()).then(unparker);
            match self.0.collect(waker.as_ref())? {
                Status::Busy if waker.is_some() => thread::park(),
                Status::Idle => return Ok(self.0.splitter.outcome().map(|()| &[][..])?),
                Status::Output | Status::Busy => return Ok(self.0.output()),
            }
        }
    }

    /// Marks up to `len` bytes of the output as taken.
    pub fn consume(&mut self, len: usize) {
        self.0.consume(len);
    }
}
