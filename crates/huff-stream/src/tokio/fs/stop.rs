//! How a dropped future reaches the thread that works for it.

use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::sys::{self, Interest};

/// How long a quiet pipe can keep the thread from noticing.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// Tells whether the work is still wanted. The default always is.
#[derive(Clone, Debug, Default)]
pub(super) struct Stop(Option<Arc<AtomicBool>>);

/// Stops the work when it is dropped.
#[derive(Default)]
pub(super) struct StopOnDrop(Arc<AtomicBool>);

impl StopOnDrop {
    pub fn stop(&self) -> Stop {
        Stop(Some(Arc::clone(&self.0)))
    }
}

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl Stop {
    pub fn check(&self) -> io::Result<()> {
        match &self.0 {
            Some(stopped) if stopped.load(Relaxed) => Err(io::Error::other("the work was dropped")),
            _ => Ok(()),
        }
    }

    /// Repeats `call`, a read or a write of `file`, until it is neither interrupted nor would block.
    pub fn retry(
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
