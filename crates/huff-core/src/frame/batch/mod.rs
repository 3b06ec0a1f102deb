//! The frame layer cut into jobs, so that threads can code blocks side by side.
//!
//! One thread drives a [`Splitter`]: it feeds it input and takes [`Job`]s from it. Any thread runs
//! a job. The first thread then joins the jobs in their order, and each yields the next output.
//! Splitting and joining touch only headers, so they cost next to nothing.

mod decode;
mod encode;

use std::fmt::Debug;

pub use decode::DecodeSplitter;
pub use encode::EncodeSplitter;

use super::Decoder;
use crate::Error;

/// The plain bytes of a typical job of version 1: enough to repay a hand-over between threads, and
/// few enough that input and output stay in a core's own cache.
pub const JOB_LEN: usize = super::sequence::STRETCH_LEN;

/// Consecutive whole blocks, with buffers for their input and output. In version 2 they are one
/// span, unless a flush cut it.
pub trait Job: Debug + Send + Sync + 'static {
    /// The method's state and scratch memory.
    type Coder: Debug + Default + Send + Sync;

    /// Whether it needs the coder that ran the job before it. If not, any coder will do, and no
    /// later job needs anything from before this one.
    fn follows(&self) -> bool;

    /// Codes the blocks.
    fn run(&mut self, coder: &mut Self::Coder);

    /// The output that has not been taken. It is complete once the job is joined.
    fn output(&self) -> &[u8];

    /// Marks up to `len` bytes of the output as taken.
    fn consume(&mut self, len: usize);

    /// The size of its buffers once it has run, or near enough.
    fn footprint(&self) -> usize;
}

/// Cuts one stream into jobs, and puts their results together.
pub trait Splitter: Debug {
    /// What it cuts.
    type Job: Job;

    /// Whether it takes more input: it has not failed, and has not reached the end.
    fn is_open(&self) -> bool;

    /// Where the next input goes. It is not empty if the splitter is open and
    /// [`split`](Self::split) has just given `None`.
    fn room(&mut self) -> &mut [u8];

    /// Takes the first `len` bytes of the room as input.
    fn commit(&mut self, len: usize);

    /// Makes all input so far due, even if it does not fill a job.
    fn flush(&mut self);

    /// Declares that the input has ended.
    fn finish(&mut self);

    /// The next job, if one is due. It goes on in the buffers of one from `spare`, if there is any.
    fn split(&mut self, spare: &mut Vec<Self::Job>) -> Option<Self::Job>;

    /// Completes the output of the oldest job, which has run. Returns `false` if the stream fails
    /// after that output, so that later jobs are void.
    fn join(&mut self, job: &mut Self::Job) -> bool;

    /// The stream's failure, if it has one. It lies after the output of every job that is not void.
    fn outcome(&self) -> Result<(), Error>;
}

/// The most plain bytes that the next call to [`Decoder::decode`] can produce.
pub fn max_step(decoder: &Decoder) -> usize {
    decoder.block_size()
}

/// How much input can be fetched for `decoder` with no risk of passing the end of its frame.
pub fn safe_read_len(decoder: &Decoder) -> usize {
    decoder.missing()
}
