//! A job's round: filled by the splitter, run by the pool, joined, emptied, and filled again.

use std::io;
use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::task::Waker;

use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter, JOB_LEN, Job, Splitter};
use huff_core::{DecodeOptions, Options};

use super::pool::Pool;

/// Deep enough that the workers stay busy while the owner wakes up and refills.
const JOBS_PER_THREAD: usize = 6;
/// An owner that codes is awake anyway, and fewer buffers stay closer in cache.
const JOBS_PER_THREAD_IF_OWNER_CODES: usize = 3;
/// A job of level 1's usual blocks holds no more than this.
const SMALL_FOOTPRINT: usize = 4 * JOB_LEN;
/// A job of one span holds no more than this. It runs so long that one in reserve is enough.
const SPAN_FOOTPRINT: usize = 16 * JOB_LEN;
const SPAN_JOBS_PER_THREAD: usize = 2;
/// The default size of tokio's blocking pool.
const MAX_THREADS: usize = 512;

pub(crate) fn cores() -> NonZeroUsize {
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
    /// The next output is still being coded.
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
    owner_codes: bool,
    /// The jobs that the pool has and that are not void.
    in_flight: usize,
    /// That of the largest job so far.
    footprint: usize,
    /// The job whose output is being taken.
    current: Option<S::Job>,
    /// A stack, so that the buffers filled next are those most likely to be in cache.
    spare: Vec<S::Job>,
}

impl From<Options> for Pipeline<EncodeSplitter> {
    fn from(options: Options) -> Self {
        Self::new(options.into())
    }
}

impl From<DecodeOptions> for Pipeline<DecodeSplitter> {
    fn from(options: DecodeOptions) -> Self {
        Self::new(options.into())
    }
}

impl Pipeline<DecodeSplitter> {
    pub fn multiple_members(&mut self, enabled: bool) {
        self.splitter.multiple_members(enabled);
    }
}

impl<S: Splitter> Pipeline<S> {
    fn new(splitter: S) -> Self {
        Self {
            splitter,
            pool: Pool::new(),
            threads: cores().get().min(MAX_THREADS),
            owner_codes: false,
            in_flight: 0,
            footprint: 0,
            current: None,
            spare: Vec::new(),
        }
    }

    pub fn set_threads(&mut self, threads: NonZeroUsize) {
        self.threads = threads.get().min(MAX_THREADS);
    }

    /// For an owner that has a thread to itself. It counts as one of the `threads`, and the others
    /// are the pipeline's own.
    ///
    /// A thread that only read and wrote would be one more than there are cores, and the workers
    /// would run dry whenever the scheduler kept it waiting.
    #[cfg(feature = "fs")]
    pub fn with_crew(mut self, threads: NonZeroUsize) -> Self {
        self.set_threads(threads);
        self.pool.crew = Some(super::crew::Crew::new());
        self.owner_codes = true;
        self
    }

    /// The most jobs in flight or spare.
    fn depth(&self) -> usize {
        if self.footprint > SPAN_FOOTPRINT {
            self.threads + 1
        } else if self.footprint > SMALL_FOOTPRINT {
            self.threads * SPAN_JOBS_PER_THREAD
        } else if self.owner_codes {
            self.threads * JOBS_PER_THREAD_IF_OWNER_CODES
        } else {
            self.threads * JOBS_PER_THREAD
        }
    }

    /// Hands the pool the jobs that are due, as far as there is room. Returns whether there were
    /// any.
    pub fn dispatch(&mut self) -> bool {
        if let Some(job) = self.current.take_if(|job| job.output().is_empty()) {
            self.spare.truncate(self.depth().saturating_sub(self.in_flight));
            self.spare.push(job);
        }
        let before = self.in_flight;
        while self.in_flight < self.depth()
            && let Some(job) = self.splitter.split(&mut self.spare)
        {
            self.footprint = self.footprint.max(job.footprint());
            self.in_flight += 1;
            self.pool.submit(job, (self.threads - usize::from(self.owner_codes)).max(1));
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
            let Some(mut job) = self.pool.take(waker)? else {
                if self.owner_codes && waker.is_some() && self.pool.help() {
                    continue;
                }
                return Ok(Status::Busy);
            };
            self.in_flight -= 1;
            if !self.splitter.join(&mut job) {
                self.pool.cancel();
                self.in_flight = 0;
            }
            self.current = Some(job);
        }
    }

    /// Follows [`Status::Busy`] when the output is owed now, since the input has paused. It sees to
    /// it that the output comes even if the blocking pool never gives a thread.
    pub fn insist(&self, waker: &Waker) {
        if self.pool.rescue() {
            waker.wake_by_ref();
        }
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
