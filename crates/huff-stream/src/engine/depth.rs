//! How many jobs a pipeline keeps in flight: enough to keep its threads busy, within a bound on memory.

use huff_core::internal::batch::{JOB_LEN, Job};

/// Deep enough that the workers stay busy while the owner wakes up and refills.
const JOBS_PER_THREAD: usize = 6;
/// An owner that runs jobs is awake anyway, and fewer buffers stay closer in cache.
const JOBS_PER_THREAD_IF_OWNER_RUNS_JOBS: usize = 3;
/// The most memory that a level 1 job with the default block size takes.
const SMALL_FOOTPRINT: usize = 4 * JOB_LEN;
/// The most memory that a job of one span takes. It runs so long that one in reserve is enough.
const SPAN_FOOTPRINT: usize = 16 * JOB_LEN;
const SPAN_JOBS_PER_THREAD: usize = 2;

/// A long frame may take 1.3 times its window and 64 MiB. The 64 MiB hold this many jobs in flight,
/// beside the one being filled and the one being written.
const MIN_LONG_JOBS: usize = 2;
/// Each this many bytes of window make room for one more job.
const WINDOW_PER_LONG_JOB: usize = 64 << 20;

/// What the jobs so far have shown of their size.
#[derive(Debug, Default)]
pub(super) struct Depth {
    /// The size of the largest job's buffers.
    footprint: usize,
    /// The largest window of a long frame.
    long_window: Option<usize>,
}

impl Depth {
    pub fn note(&mut self, job: &impl Job) {
        self.footprint = self.footprint.max(job.footprint());
        self.long_window = self.long_window.max(job.long_window());
    }

    /// The most jobs in flight or spare.
    pub fn jobs(&self, threads: usize, owner_runs_jobs: bool) -> usize {
        match self.long_window {
            Some(window) => (MIN_LONG_JOBS + window / WINDOW_PER_LONG_JOB).min(threads + 1),
            None if self.footprint > SPAN_FOOTPRINT => threads + 1,
            None if self.footprint > SMALL_FOOTPRINT => threads * SPAN_JOBS_PER_THREAD,
            None if owner_runs_jobs => threads * JOBS_PER_THREAD_IF_OWNER_RUNS_JOBS,
            None => threads * JOBS_PER_THREAD,
        }
    }
}
