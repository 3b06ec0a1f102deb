//! Runs jobs on worker threads, and returns them in the order they were submitted.
//!
//! A worker stays for as long as there is a job it can start, so a busy stream spawns nothing. It
//! never waits: with no such job it returns its thread to the executor. The *owner* is the thread
//! or task that submits the jobs and takes their output.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::thread;
use std::time::{Duration, Instant};

use huff_core::internal::batch::Job;

use super::executor::Executor;

/// The owner is woken when no more than this many jobs per worker are left to start. That is early
/// enough to refill the queue, and late enough for one wake-up to serve several jobs.
const LOW_WATER: usize = 2;
/// A blocking pool with a thread to spare starts a worker well within this, even on a busy machine.
const MAX_START_DELAY: Duration = Duration::from_millis(10);

#[derive(Debug)]
pub(super) struct Pool<J: Job> {
    shared: Arc<Mutex<State<J>>>,
    /// A dedicated one may get no thread at all, so the owner must [`run_next`](Self::run_next)
    /// before it waits.
    executor: Executor,
}

/// A job that has run.
#[derive(Debug)]
pub(super) struct Done<J> {
    pub job: J,
    pub time: Duration,
}

impl<J: Job> Done<J> {
    fn by_running(mut job: J, coder: &mut J::Coder) -> Self {
        let start = Instant::now();
        job.run(coder);
        Self { job, time: start.elapsed() }
    }
}

/// Jobs are numbered from 0, and start in that order.
#[derive(Debug)]
struct State<J: Job> {
    waiting: VecDeque<J>,
    /// A slot for each job that has started and was not taken yet, empty while it runs.
    started: VecDeque<Option<Done<J>>>,
    /// The number of the first slot.
    taken: u64,
    /// The idle coders, each with the number of the job that may continue from its state.
    coders: Vec<(u64, J::Coder)>,
    workers: usize,
    /// Those of the workers that have been given a thread.
    running: usize,
    /// When a job was first found with no thread to run it, unless the executor has run one since.
    stalled_since: Option<Instant>,
    waker: Option<Waker>,
    /// Why a job will never finish.
    broken: Option<&'static str>,
}

impl<J: Job> Pool<J> {
    pub fn new(executor: Executor) -> Self {
        let state = State {
            waiting: VecDeque::new(),
            started: VecDeque::new(),
            taken: 0,
            coders: vec![(0, J::Coder::default())],
            workers: 0,
            running: 0,
            stalled_since: None,
            waker: None,
            broken: None,
        };
        Self { shared: Arc::new(Mutex::new(state)), executor }
    }

    /// Queues `job`, and adds a worker if there are fewer than `threads`.
    pub fn submit(&self, job: J, threads: usize) {
        lock(&self.shared).waiting.push_back(job);
        self.add_worker(threads);
    }

    fn add_worker(&self, threads: usize) {
        let mut state = lock(&self.shared);
        if state.workers >= threads || !state.can_start() || !self.executor.reserve(state.workers) {
            return;
        }
        state.workers += 1;
        drop(state);
        let worker = Worker { shared: Arc::clone(&self.shared), retired: false };
        if let Err(cause) = self.executor.spawn(Box::new(move || worker.run(Origin::Executor))) {
            lock(&self.shared).broken = Some(cause);
        }
    }

    /// The oldest job, if it has run. If not, `waker` is woken some time after it has.
    pub fn take(&self, waker: Option<&Waker>) -> io::Result<Option<Done<J>>> {
        let mut state = lock(&self.shared);
        if let Some(job) = state.started.front_mut().and_then(Option::take) {
            state.started.pop_front();
            state.taken += 1;
            return Ok(Some(job));
        }
        if let Some(cause) = state.broken {
            return Err(io::Error::other(cause));
        }
        state.waker = waker.cloned();
        Ok(None)
    }

    /// Runs the next job on this thread. Returns whether there was one to start.
    pub fn run_next(&self) -> bool {
        let Some((number, job, mut coder)) = lock(&self.shared).start() else { return false };
        let job = Done::by_running(job, &mut coder);
        lock(&self.shared).complete(number, job, coder);
        true
    }

    /// Starts a worker on a new thread if the blocking pool has none for the next job. Returns
    /// whether the caller must come back without being woken.
    ///
    /// The pool may be full of tasks that wait for this very output. It does not say so, and the
    /// runtime may have no timer, so the only test is to look again until a worker is overdue.
    pub fn run_if_stalled(&self) -> bool {
        let mut state = lock(&self.shared);
        if state.running > 0 || !state.can_start() {
            return false;
        }
        if state.stalled_since.get_or_insert_with(Instant::now).elapsed() < MAX_START_DELAY {
            return true;
        }
        let shared = Arc::clone(&self.shared);
        let work = move || Worker { shared, retired: false }.run(Origin::Fallback);
        if thread::Builder::new().name("huff".to_owned()).spawn(work).is_ok() {
            state.workers += 1;
            state.running += 1;
            return false;
        }
        // A job here holds up the thread's other tasks, so it is the last resort.
        drop(state);
        if self.run_next() {
            // A worker that came meanwhile has left, if the next job needs that one's coder.
            self.add_worker(1);
        }
        true
    }

    /// Drops the jobs that have not started.
    pub fn cancel(&self) {
        let mut state = lock(&self.shared);
        state.waiting.clear();
        state.waker = None;
    }
}

impl<J: Job> Drop for Pool<J> {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl<J: Job> State<J> {
    fn next_number(&self) -> u64 {
        self.taken + self.started.len() as u64
    }

    /// Where the coder of the latest job is, unless that job is still running.
    fn latest_coder(&self) -> Option<usize> {
        self.coders.iter().position(|&(next, _)| next == self.next_number())
    }

    /// A job that cannot start yet is left to the worker that runs the job before it.
    fn can_start(&self) -> bool {
        self.waiting.front().is_some_and(|job| !job.follows() || self.latest_coder().is_some())
    }

    fn start(&mut self) -> Option<(u64, J, J::Coder)> {
        if !self.can_start() {
            return None;
        }
        let job = self.waiting.pop_front()?;
        // The last coder in the list is the one that this thread has just used.
        let idle =
            if job.follows() { self.latest_coder() } else { self.coders.len().checked_sub(1) };
        let coder = idle.map(|index| self.coders.swap_remove(index).1).unwrap_or_default();
        let number = self.next_number();
        self.started.push_back(None);
        Some((number, job, coder))
    }

    /// Returns the waker if it is time to wake it.
    fn complete(&mut self, number: u64, job: Done<J>, coder: J::Coder) -> Option<Waker> {
        self.started[(number - self.taken) as usize] = Some(job);
        self.coders.push((number + 1, coder));
        let due = self.started[0].is_some() && self.waiting.len() <= LOW_WATER * self.workers;
        self.waker.take_if(|_| due)
    }
}

/// Where a worker's thread came from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Executor,
    /// [`Pool::run_if_stalled`], which has counted it as running already.
    Fallback,
}

struct Worker<J: Job> {
    shared: Arc<Mutex<State<J>>>,
    retired: bool,
}

impl<J: Job> Worker<J> {
    fn run(mut self, origin: Origin) {
        let mut done = None;
        lock(&self.shared).running += usize::from(origin == Origin::Executor);
        while !self.retired {
            let mut state = lock(&self.shared);
            let waker = done.take().and_then(|(n, job, coder)| state.complete(n, job, coder));
            let next = state.start();
            self.retired = next.is_none();
            if self.retired {
                state.workers -= 1;
                state.running -= 1;
            } else if origin == Origin::Executor {
                state.stalled_since = None;
            }
            drop(state);
            if let Some(waker) = waker {
                waker.wake();
            }
            if let Some((number, job, mut coder)) = next {
                let job = Done::by_running(job, &mut coder);
                done = Some((number, job, coder));
            }
        }
    }
}

/// A runtime that shuts down drops a worker without running it. The owner must not wait for ever.
impl<J: Job> Drop for Worker<J> {
    fn drop(&mut self) {
        if !self.retired {
            let mut state = lock(&self.shared);
            state.broken = Some("the blocking pool stopped before the work was done");
            let waker = state.waker.take();
            drop(state);
            if let Some(waker) = waker {
                waker.wake();
            }
        }
    }
}

/// No job runs under the lock, so a panic leaves the state whole.
fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    #[derive(Debug)]
    struct Probe {
        runs: AtomicUsize,
        /// The first job meets the test here twice: once it has started, and before it ends.
        meeting: Barrier,
    }

    #[derive(Debug)]
    struct Counted(Arc<Probe>);

    impl Job for Counted {
        type Coder = ();

        fn follows(&self) -> bool {
            false
        }

        fn run(&mut self, (): &mut ()) {
            if self.0.runs.fetch_add(1, Relaxed) == 0 {
                self.0.meeting.wait();
                self.0.meeting.wait();
            }
        }

        fn output(&self) -> &[u8] {
            &[]
        }

        fn consume(&mut self, _len: usize) {}

        fn footprint(&self) -> usize {
            0
        }

        fn uncompressed_len(&self) -> usize {
            0
        }

        fn long_window(&self) -> Option<usize> {
            None
        }
    }

    #[test]
    fn dropping_the_pool_lets_only_the_running_job_finish() {
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let probe = Arc::new(Probe { runs: AtomicUsize::new(0), meeting: Barrier::new(2) });
        let pool = Pool::new(Executor::Runtime(|task| {
            tokio::task::spawn_blocking(task);
            Ok(())
        }));
        runtime.block_on(async { (0..10).for_each(|_| pool.submit(Counted(probe.clone()), 1)) });
        probe.meeting.wait();
        drop(pool);
        probe.meeting.wait();
        // This waits for the worker.
        drop(runtime);
        assert_eq!((probe.runs.load(Relaxed), Arc::strong_count(&probe)), (1, 1));
    }

    #[test]
    fn a_job_that_the_executor_never_starts_runs_off_the_owners_thread() {
        let probe = Arc::new(Probe { runs: AtomicUsize::new(0), meeting: Barrier::new(2) });
        let pool = Pool::new(Executor::Runtime(|task| {
            std::mem::forget(task);
            Ok(())
        }));
        pool.submit(Counted(probe.clone()), 1);
        while pool.run_if_stalled() {}
        // Only another thread can meet this one.
        probe.meeting.wait();
        assert!(pool.take(None).unwrap().is_none());
        probe.meeting.wait();
        while pool.take(None).unwrap().is_none() {
            thread::yield_now();
        }
    }
}
