//! Where a pool's workers get their threads.

pub(crate) type Task = Box<dyn FnOnce() + Send>;

#[derive(Debug)]
pub(crate) enum Executor {
    /// An async runtime's blocking pool. The function queues a task there, or says why it cannot.
    Runtime(fn(Task) -> Result<(), &'static str>),
    /// Threads that serve one pool only. They need no runtime, and work goes on if the system
    /// refuses one, where tokio's blocking pool would panic.
    #[cfg(feature = "fs")]
    Dedicated(Threads),
}

impl Executor {
    /// Makes sure that a task can be spawned beside `busy` others, and returns whether it can.
    #[cfg_attr(not(feature = "fs"), expect(unused_variables))]
    pub fn reserve(&self, busy: usize) -> bool {
        match self {
            Self::Runtime(_) => true,
            #[cfg(feature = "fs")]
            Self::Dedicated(threads) => threads.reserve(busy),
        }
    }

    pub fn spawn(&self, task: Task) -> Result<(), &'static str> {
        match self {
            Self::Runtime(spawn) => spawn(task),
            #[cfg(feature = "fs")]
            Self::Dedicated(threads) => threads.spawn(task),
        }
    }
}

#[cfg(feature = "fs")]
pub(crate) use dedicated::Threads;

#[cfg(feature = "fs")]
mod dedicated {
    use std::sync::mpsc::{Receiver, Sender, channel};
    use std::sync::{Arc, Mutex, PoisonError};
    use std::thread;

    use super::Task;

    /// Threads that start on demand, wait for tasks, and exit once this is dropped.
    #[derive(Debug)]
    pub(crate) struct Threads {
        sender: Sender<Task>,
        receiver: Arc<Mutex<Receiver<Task>>>,
        /// How many threads there are, and whether the system has refused one.
        size: Mutex<(usize, bool)>,
    }

    impl Threads {
        pub fn new() -> Self {
            let (sender, receiver) = channel();
            Self { sender, receiver: Arc::new(Mutex::new(receiver)), size: Mutex::default() }
        }

        pub(super) fn reserve(&self, busy: usize) -> bool {
            let (threads, refused) = &mut *self.size.lock().unwrap_or_else(PoisonError::into_inner);
            if *threads <= busy && !*refused {
                let receiver = Arc::clone(&self.receiver);
                let next = move || receiver.lock().ok()?.recv().ok();
                let serve = move || std::iter::from_fn(next).for_each(|task| task());
                *refused = thread::Builder::new().name("huff".to_owned()).spawn(serve).is_err();
                *threads += usize::from(!*refused);
            }
            *threads > busy
        }

        pub(super) fn spawn(&self, task: Task) -> Result<(), &'static str> {
            self.sender.send(task).map_err(|_| "the worker threads have exited")
        }
    }
}
