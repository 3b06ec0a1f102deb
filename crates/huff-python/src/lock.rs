//! Lets several Python threads share one object.

use std::sync::Mutex;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// Runs `work` with the GIL released. Waiting for the lock while holding the GIL could deadlock.
pub fn with_lock<S: Send, T: Send>(
    py: Python<'_>,
    state: &Mutex<S>,
    work: impl FnOnce(&mut S) -> PyResult<T> + Send,
) -> PyResult<T> {
    py.detach(|| match state.lock() {
        Ok(mut state) => work(&mut state),
        Err(_) => Err(PyRuntimeError::new_err("an earlier call has panicked")),
    })
}
