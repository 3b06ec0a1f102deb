//! Lets several Python threads share one object.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const NOBODY: usize = 0;

pub struct Lock<S> {
    state: Mutex<S>,
    /// The thread that has the state. A signal handler may call in again on that very thread.
    holder: AtomicUsize,
}

impl<S: Send> Lock<S> {
    pub fn new(state: S) -> Self {
        Self { state: state.into(), holder: NOBODY.into() }
    }

    /// Runs `work` with the GIL released. Waiting for the lock while holding the GIL could deadlock.
    pub fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut S) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        thread_local!(static MARK: u8 = const { 0 });

        let thread = MARK.with(|mark| std::ptr::from_ref(mark).addr());
        if self.holder.load(Relaxed) == thread {
            return Err(PyRuntimeError::new_err("reentrant call, or an earlier one has panicked"));
        }
        py.detach(|| {
            let panicked = |_| PyRuntimeError::new_err("an earlier call has panicked");
            let mut state = self.state.lock().map_err(panicked)?;
            self.holder.store(thread, Relaxed);
            let result = work(&mut state);
            self.holder.store(NOBODY, Relaxed);
            result
        })
    }
}
