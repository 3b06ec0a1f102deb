//! The traits that encoding and decoding jobs share.

use std::fmt::Debug;

use crate::Error;
use crate::frame::grammar::SEGMENT_LEN;

/// The uncompressed length of a typical version 1 job. It is large enough to amortise the hand-over
/// between threads, and small enough that input and output stay in one core's cache.
pub const JOB_LEN: usize = SEGMENT_LEN;

/// Consecutive whole blocks, with buffers for their input and output. In version 2 they are one
/// span, unless a flush ended the job early.
pub trait Job: Debug + Send + Sync + 'static {
    /// The method's state and scratch memory.
    type Coder: Debug + Default + Send + Sync;

    /// Whether this job must run on the coder that ran the previous job. If not, any coder will do,
    /// and no later job depends on anything before this one.
    fn follows(&self) -> bool;

    /// Compresses or decompresses the blocks.
    fn run(&mut self, coder: &mut Self::Coder);

    /// The output that has not been taken. It is complete once the job is joined.
    fn output(&self) -> &[u8];

    /// Marks up to `len` bytes of the output as taken.
    fn consume(&mut self, len: usize);

    /// The approximate size of its buffers once it has run.
    fn footprint(&self) -> usize;

    /// The length of its blocks' data.
    fn uncompressed_len(&self) -> usize;

    /// The window of its frame if that is long, which the splitter holds beside the jobs.
    fn long_window(&self) -> Option<usize>;

    /// As [`sliced::set_level`](crate::frame::sliced::set_level), for its next run. Decoding has no
    /// level.
    fn set_level(&mut self, _level: u32) {}
}

/// Cuts one stream into jobs, and puts their results together.
pub trait Splitter: Debug {
    /// The kind of job that it produces.
    type Job: Job;

    /// Whether it takes more input: it has not failed, and has not reached the end.
    fn is_open(&self) -> bool;

    /// The buffer to fill with the next input. It is not empty if the splitter is open and
    /// [`split`](Self::split) has just returned `None`.
    fn room(&mut self) -> &mut [u8];

    /// Takes the first `len` bytes of [`room`](Self::room) as input.
    fn commit(&mut self, len: usize);

    /// Releases all input so far as jobs, even if it does not fill one.
    fn flush(&mut self);

    /// Declares that the input has ended.
    fn finish(&mut self);

    /// The next job, if one is ready. The job after it reuses the buffers of one from `spare`, if
    /// there is any.
    fn split(&mut self, spare: &mut Vec<Self::Job>) -> Option<Self::Job>;

    /// Completes the output of the oldest job, which has run. Returns `false` if the stream fails
    /// after that output, so that later jobs must be discarded. It then hands out no more.
    fn join(&mut self, job: &mut Self::Job) -> bool;

    /// The stream's error, if it has one. It comes after the output of every job that was not
    /// discarded.
    fn outcome(&self) -> Result<(), Error>;
}
