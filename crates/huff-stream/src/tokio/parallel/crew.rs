//! Threads that serve one pipeline, for an owner that blocks.
//!
//! They need no runtime, and tokio's pool would panic where the system refuses it a thread.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

type Task = Box<dyn FnOnce() + Send>;

/// Its threads wait for tasks, and end once it is dropped.
#[derive(Debug)]
pub(super) struct Crew {
    sender: Sender<Task>,
    receiver: Arc<Mutex<Receiver<Task>>>,
    /// How many threads it has, and whether the system has refused one.
    size: Mutex<(usize, bool)>,
}

impl Crew {
    pub fn new() -> Self {
        let (sender, receiver) = channel();
        Self { sender, receiver: Arc::new(Mutex::new(receiver)), size: Mutex::default() }
    }

    /// Adds a thread unless it has more than the `busy` ones. Returns whether one is free.
    pub fn make_room(&self, busy: usize) -> bool {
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

    pub fn run(&self, task: impl FnOnce() + Send + 'static) {
        // The crew holds the receiver, so this cannot fail.
        let _ = self.sender.send(Box::new(task));
    }
}
