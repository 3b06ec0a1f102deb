//! An ordered pipeline of jobs. The splitter fills a job, the pool runs it, the owner takes its
//! output, and its buffers are reused. The number of jobs in flight bounds the memory.

use std::io;
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::sync::LazyLock;
use std::task::Waker;
use std::time::Instant;

use huff_core::Dictionary;
use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter, Job, Splitter};

use super::depth::Depth;
use super::executor::Executor;
use super::pool::{Done, Pool};
use crate::adaptive::{self, AdaptiveLevel, Work};

/// The default size of tokio's blocking pool.
const MAX_THREADS: usize = 512;

pub(super) fn cores() -> NonZeroUsize {
    /// Asking reads several files on Linux.
    static CORES: LazyLock<NonZeroUsize> =
        LazyLock::new(|| std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));
    *CORES
}

/// What [`Pipeline::collect`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// There is output to take.
    Output,
    /// The next output is not ready yet.
    Busy,
    /// All output that was due has been taken.
    Idle,
}

#[derive(Debug)]
pub(crate) struct Pipeline<S: Splitter> {
    pub splitter: S,
    pool: Pool<S::Job>,
    threads: usize,
    /// The owner counts as one of the threads, and runs a job where it would have waited.
    owner_runs_jobs: bool,
    /// The jobs that the pool has and that no earlier error has cancelled.
    in_flight: usize,
    depth: Depth,
    adaptive: Option<Box<AdaptiveLevel>>,
    /// The job whose output is being taken.
    current: Option<S::Job>,
    /// A stack, so that the buffers filled next are those most likely to be in cache.
    spare: Vec<S::Job>,
}

impl Pipeline<EncodeSplitter> {
    pub fn set_dictionary(&mut self, dictionary: &Dictionary) {
        self.splitter.set_dictionary(dictionary);
    }

    pub fn set_adaptive_level(&mut self, levels: RangeInclusive<u32>) {
        self.splitter.change_options(adaptive::options);
        self.adaptive = Some(AdaptiveLevel::new(levels, self.splitter.level()));
    }
}

impl Pipeline<DecodeSplitter> {
    pub fn add_dictionary(&mut self, dictionary: &Dictionary) {
        self.splitter.add_dictionary(dictionary);
    }

    pub fn multiple_members(&mut self, enabled: bool) {
        self.splitter.multiple_members(enabled);
    }
}

impl<S: Splitter> Pipeline<S> {
    pub fn new(splitter: S, executor: Executor) -> Self {
        Self {
            splitter,
            pool: Pool::new(executor),
            threads: cores().get().min(MAX_THREADS),
            owner_runs_jobs: false,
            in_flight: 0,
            depth: Depth::default(),
            adaptive: None,
            current: None,
            spare: Vec::new(),
        }
    }

    pub fn set_threads(&mut self, threads: NonZeroUsize) {
        self.threads = threads.get().min(MAX_THREADS);
    }

    /// A pipeline for an owner that may block. The owner counts as one of the `threads`, and the
    /// pipeline starts the others.
    ///
    /// A thread that only read and wrote would be one more than there are cores, and the workers
    /// would run dry whenever the scheduler kept it waiting.
    #[cfg(feature = "fs")]
    pub fn blocking(splitter: S, threads: NonZeroUsize) -> Self {
        let executor = Executor::Dedicated(super::executor::Threads::new());
        let mut pipeline = Self { owner_runs_jobs: true, ..Self::new(splitter, executor) };
        pipeline.set_threads(threads);
        pipeline
    }

    /// The most jobs in flight or spare.
    fn depth(&self) -> usize {
        self.depth.jobs(self.threads, self.owner_runs_jobs)
    }

    /// Hands the pool the jobs that are due, as far as there is room. Returns whether there were
    /// any.
    pub fn dispatch(&mut self) -> bool {
        if let Some(job) = self.current.take_if(|job| job.output().is_empty()) {
            self.spare.truncate(self.depth().saturating_sub(self.in_flight));
            self.spare.push(job);
            self.adaptive.iter_mut().for_each(|adaptive| adaptive.note_delivered(Instant::now()));
        }
        let before = self.in_flight;
        while self.in_flight < self.depth()
            && let Some(mut job) = self.splitter.split(&mut self.spare)
        {
            self.depth.note(&job);
            self.adaptive.iter().for_each(|adaptive| job.set_level(adaptive.level()));
            self.in_flight += 1;
            self.pool.submit(job, (self.threads - usize::from(self.owner_runs_jobs)).max(1));
        }
        self.in_flight > before
    }

    /// Whether the splitter has room. This holds only straight after a dispatch.
    pub fn wants_input(&self) -> bool {
        self.splitter.is_open() && self.in_flight < self.depth()
    }

    /// Moves on to the next output if the last is all taken, and dispatches. With [`Status::Busy`],
    /// `waker` is woken once that has changed.
    pub fn collect(&mut self, waker: Option<&Waker>) -> io::Result<Status> {
        loop {
            self.dispatch();
            if self.current.is_some() {
                return Ok(Status::Output);
            }
            if self.in_flight == 0 {
                return Ok(Status::Idle);
            }
            let Some(Done { mut job, time }) = self.pool.take(waker)? else {
                if self.owner_runs_jobs && waker.is_some() && self.pool.run_next() {
                    continue;
                }
                return Ok(Status::Busy);
            };
            self.in_flight -= 1;
            if !self.splitter.join(&mut job) {
                self.pool.cancel();
                self.in_flight = 0;
            }
            let threads = self.threads.min(self.depth()) as u32;
            if let Some(adaptive) = &mut self.adaptive {
                let (raw_len, compressed_len) = (job.uncompressed_len(), job.output().len());
                // The dispatch that follows fills this job's place at the present level too.
                let backlog = self.in_flight + usize::from(self.in_flight > 0);
                let work = Work { raw_len, compressed_len, busy: time / threads, backlog };
                adaptive.note_work(work, Instant::now());
            }
            self.current = Some(job);
        }
    }

    /// Call this before waiting on [`Status::Busy`]. It has the job run even if the runtime's blocking
    /// pool has no thread for it. Returns whether the caller must poll again without being woken.
    #[must_use]
    pub fn run_if_stalled(&self) -> bool {
        self.pool.run_if_stalled()
    }

    pub fn output(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], Job::output)
    }

    pub fn consume(&mut self, len: usize) {
        if let Some(job) = &mut self.current {
            job.consume(len);
        }
    }
}
