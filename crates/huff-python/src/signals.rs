//! Lets Ctrl-C stop a long call that has released the GIL.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// Taking the GIL from a busy thread costs 5 ms, so looking more often would slow the work down.
const CHECK_INTERVAL: Duration = Duration::from_millis(100);

/// When Python's signal handlers last had their turn in this call.
pub struct Signals(Instant);

impl Signals {
    pub fn new() -> Self {
        Self(Instant::now())
    }

    /// Runs the handlers if they are due, and returns what one of them raises.
    pub fn check(&mut self) -> PyResult<()> {
        if self.0.elapsed() >= CHECK_INTERVAL {
            Python::attach(|py| py.check_signals())?;
            self.0 = Instant::now();
        }
        Ok(())
    }
}

/// A sink that checks for signals as it is written to.
pub struct Interruptible<W>(pub W, pub Signals);

impl<W: Write> Write for Interruptible<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
