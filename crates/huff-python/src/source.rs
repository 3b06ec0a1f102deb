//! A Python file object, as a Rust reader.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use pyo3::exceptions::{PyAttributeError, PyBlockingIOError, PyOSError};
use pyo3::prelude::*;

use crate::buffer::Input;

pyo3::import_exception!(io, UnsupportedOperation);

/// A file object whose offset 0 is where it stood at first. Each call takes the GIL.
#[derive(Clone)]
pub struct Source {
    file: Arc<Py<PyAny>>,
    /// `read1` for as long as the file seems to have it and is read in order, since `read` on a pipe
    /// waits until it has all that was asked for.
    uses_read1: bool,
    /// How much has been read before the first seek.
    fetched: u64,
    /// The file's own offset for offset 0. Only a seek asks the file for it.
    start: Option<u64>,
}

impl Source {
    pub fn new(file: Arc<Py<PyAny>>) -> Self {
        Self { file, uses_read1: true, fetched: 0, start: None }
    }

    /// The same file, for reads of just the parts that a seek needs.
    pub fn for_seeking(&mut self) -> io::Result<Self> {
        self.start()?;
        Ok(Self { uses_read1: false, ..self.clone() })
    }

    fn start(&mut self) -> io::Result<u64> {
        let start = match self.start {
            Some(start) => start,
            None => attached(&self.file, tell)?.saturating_sub(self.fetched),
        };
        Ok(*self.start.insert(start))
    }
}

fn attached<T>(
    file: &Py<PyAny>,
    call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>,
) -> io::Result<T> {
    Python::attach(|py| call(file.bind(py))).map_err(io::Error::other)
}

fn tell(file: &Bound<'_, PyAny>) -> PyResult<u64> {
    file.call_method0("tell")?.extract()
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        attached(&self.file, |file| {
            let py = file.py();
            // `io.BufferedIOBase` gives its subclasses a `read1` that only raises.
            let is_missing = |error: &PyErr| {
                error.is_instance_of::<PyAttributeError>(py)
                    || error.is_instance_of::<UnsupportedOperation>(py)
            };
            let chunk = match self.uses_read1.then(|| file.call_method1("read1", (buffer.len(),))) {
                Some(result) if !result.as_ref().is_err_and(is_missing) => result?,
                _ => {
                    self.uses_read1 = false;
                    file.call_method1("read", (buffer.len(),))?
                }
            };
            if chunk.is_none() {
                return Err(PyBlockingIOError::new_err("the file has no data yet"));
            }
            let chunk = Input::new(&chunk)?;
            let chunk = chunk.as_slice();
            let too_long = || PyOSError::new_err("the file returned more than was asked for");
            buffer.get_mut(..chunk.len()).ok_or_else(too_long)?.copy_from_slice(chunk);
            self.fetched += chunk.len() as u64;
            Ok(chunk.len())
        })
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let start = self.start()?;
        let arguments: (i128, u8) = match to {
            SeekFrom::Start(offset) => (i128::from(start) + i128::from(offset), 0),
            SeekFrom::Current(distance) => (distance.into(), 1),
            SeekFrom::End(distance) => (distance.into(), 2),
        };
        attached(&self.file, |file| {
            file.call_method1("seek", arguments)?;
            Ok(tell(file)?.saturating_sub(start))
        })
    }
}
