//! A value whose blocking calls run on tokio's pool, one at a time.

use std::io;
use std::panic::resume_unwind;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::runtime::Handle;
use tokio::task::{JoinError, JoinHandle};

pub(super) struct Offload<T> {
    /// `None` while a job has it, and for good if the runtime has dropped that job.
    value: Option<Box<T>>,
    job: Option<JoinHandle<(Box<T>, io::Result<()>)>>,
}

impl<T: Send + 'static> Offload<T> {
    pub fn new(value: T) -> Self {
        Self { value: Some(Box::new(value)), job: None }
    }

    /// Waits for the latest job. Its error is returned once.
    pub fn poll_idle(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<&mut T>> {
        if let Some(job) = &mut self.job {
            let joined = ready!(Pin::new(job).poll(cx));
            self.job = None;
            let (value, outcome) = joined.map_err(join_error)?;
            self.value = Some(value);
            outcome?;
        }
        Poll::Ready(self.get_mut().ok_or_else(|| io::Error::other("the runtime has shut down")))
    }

    /// The value, unless a job has it.
    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.value.as_deref_mut()
    }

    /// Starts `work`. Call it when [`poll_idle`](Self::poll_idle) is ready.
    pub fn start(&mut self, work: fn(&mut T) -> io::Result<()>) -> io::Result<()> {
        let runtime = Handle::try_current().map_err(io::Error::other)?;
        if let Some(mut value) = self.value.take() {
            self.job = Some(runtime.spawn_blocking(move || {
                let outcome = work(&mut value);
                (value, outcome)
            }));
        }
        Ok(())
    }
}

pub(super) fn join_error(error: JoinError) -> io::Error {
    match error.try_into_panic() {
        Ok(panic) => resume_unwind(panic),
        Err(error) => error.into(),
    }
}
