//! Cancellation of blocking I/O, so that dropping a future stops the thread that works for it.

use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::sys::{self, Interest};

/// How often a thread that waits on a pipe checks for cancellation.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// Tells whether the work has been cancelled. The default token never is.
#[derive(Clone, Debug, Default)]
pub(crate) struct CancelToken(Option<Arc<AtomicBool>>);

/// Cancels the work when it is dropped.
#[derive(Default)]
pub(crate) struct CancelOnDrop(Arc<AtomicBool>);

impl CancelOnDrop {
    pub fn token(&self) -> CancelToken {
        CancelToken(Some(Arc::clone(&self.0)))
    }
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl CancelToken {
    pub fn check(&self) -> io::Result<()> {
        match &self.0 {
            Some(cancelled) if cancelled.load(Relaxed) => {
                Err(io::Error::other("the transfer was cancelled"))
            }
            _ => Ok(()),
        }
    }

    /// Repeats `call`, a read or a write of `file`, until it is neither interrupted nor would block.
    pub(super) fn retry(
        &self,
        mut file: &File,
        interest: Interest,
        mut call: impl FnMut(&mut &File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            self.check()?;
            match call(&mut file) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    sys::wait(file, interest, self.0.as_ref().map(|_| CHECK_INTERVAL));
                }
                result => return result,
            }
        }
    }
}
