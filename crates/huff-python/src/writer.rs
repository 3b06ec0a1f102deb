//! The encoder under `huff.HuffFile`, which writes to a Python file object.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use huff_core::Options;
use huff_core::internal::{log_frame_len, open_repaired};
use pyo3::exceptions::{PyBlockingIOError, PyOSError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

use crate::buffer::Input;
use crate::encoding::{Encoding, Mode};
use crate::error::io_exception;
use crate::lock::Lock;
use crate::output::bytes_from;
use crate::settings::{Keywords, Settings};

/// Compresses into the file that each call names. One lock covers both the encoder and the write,
/// so the bytes of several threads reach the file in order.
#[pyclass(module = "huff._huff", frozen)]
pub struct Writer(Lock<Option<Open>>);

struct Open {
    settings: Settings<Options>,
    encoding: Encoding,
    /// A frame ends once it holds this much data.
    frame_len: u64,
    /// How much data there was when the last frame ended.
    ended_at: Option<u64>,
}

#[pymethods]
impl Writer {
    #[new]
    #[pyo3(signature = (level = None, *, threads = 1, **options))]
    fn new(level: Option<i64>, threads: usize, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        let settings = Settings::compression(level, options)?;
        let encoding = Encoding::new(&settings, threads)?;
        Ok(Self(Lock::new(Some(Open { settings, encoding, frame_len: u64::MAX, ended_at: None }))))
    }

    /// Open, lock and repair the log at `path`, and end frames as a log's writer does from now on.
    ///
    /// Return its descriptor, or on Windows its handle, and the length of the torn tail. Return
    /// `None` if the format is not huff's.
    fn open_log(&self, py: Python<'_>, path: PathBuf) -> PyResult<Option<(isize, u64)>> {
        self.0.with(py, |state| {
            let Open { settings, frame_len, .. } = open(state)?;
            if !settings.options.format().is_huff() {
                return Ok(None);
            }
            let (file, removed) = open_repaired(&path, settings.dictionary.as_slice())
                .map_err(|error| exception_for(path, error))?;
            *frame_len = log_frame_len(&settings.options);
            Ok(Some((give_away(file), removed)))
        })
    }

    /// Compress `data`, and return its length in bytes.
    fn write(&self, py: Python<'_>, file: Py<PyAny>, data: &Bound<'_, PyAny>) -> PyResult<usize> {
        let input = Input::new(data)?;
        let input = input.as_slice();
        self.0.with(py, |state| {
            let open = open(state)?;
            open.run(&file, input, Mode::Continue)?;
            let is_full = open.encoding.taken - open.ended_at.unwrap_or(0) >= open.frame_len;
            if is_full { open.run(&file, &[], Mode::FlushFrame) } else { Ok(()) }
        })?;
        Ok(input.len())
    }

    /// Write out all data so far, and with `FLUSH_FRAME` end the frame.
    fn flush(&self, py: Python<'_>, file: Py<PyAny>, mode: u8) -> PyResult<()> {
        let mode = Mode::of_flush(mode)?;
        self.0.with(py, |state| open(state)?.run(&file, &[], mode))
    }

    /// End the frame, and refuse all later calls but this one.
    fn close(&self, py: Python<'_>, file: Py<PyAny>) -> PyResult<()> {
        self.0.with(py, |state| {
            state.take().map_or(Ok(()), |mut open| open.run(&file, &[], Mode::FlushFrame))
        })
    }

    /// Return how many uncompressed bytes have been taken.
    fn tell(&self, py: Python<'_>) -> PyResult<u64> {
        self.0.with(py, |state| Ok(open(state)?.encoding.taken))
    }
}

fn open(state: &mut Option<Open>) -> PyResult<&mut Open> {
    state.as_mut().ok_or_else(|| PyValueError::new_err("I/O operation on closed file"))
}

/// As `open` raises it, with the error's number and the file's name.
fn exception_for(path: PathBuf, error: io::Error) -> PyErr {
    match error.raw_os_error() {
        Some(number) if cfg!(unix) => {
            PyOSError::new_err((number, error.to_string(), path.into_os_string()))
        }
        _ => io_exception(error),
    }
}

#[cfg(unix)]
fn give_away(file: File) -> isize {
    std::os::fd::IntoRawFd::into_raw_fd(file) as isize
}

#[cfg(windows)]
fn give_away(file: File) -> isize {
    std::os::windows::io::IntoRawHandle::into_raw_handle(file) as isize
}

impl Open {
    fn run(&mut self, file: &Py<PyAny>, input: &[u8], mut mode: Mode) -> PyResult<()> {
        // No empty frame follows another frame.
        if self.ended_at == Some(self.encoding.taken) && mode == Mode::FlushFrame {
            mode = Mode::FlushBlock;
        }
        if mode == Mode::FlushFrame {
            self.ended_at = Some(self.encoding.taken);
        }
        self.encoding
            .run(input, mode, |bytes: &[u8]| Python::attach(|py| send(file.bind(py), bytes)))
    }
}

/// Returns how many of `bytes` the file took.
fn send(file: &Bound<'_, PyAny>, bytes: &[u8]) -> PyResult<usize> {
    static RAW_IO_BASE: PyOnceLock<Py<PyType>> = PyOnceLock::new();

    let py = file.py();
    // Only an unbuffered file may take a part, and others may not say what they took. This comes
    // first because it runs Python code, which a signal may interrupt.
    let is_raw = file.is_instance(RAW_IO_BASE.import(py, "io", "RawIOBase")?)?;
    let written = file.call_method1(intern!(py, "write"), (bytes_from(py, bytes)?,))?;
    if !is_raw {
        return Ok(bytes.len());
    }
    let blocked =
        || PyBlockingIOError::new_err("the file is non-blocking, and cannot take more data");
    written.extract::<Option<usize>>()?.ok_or_else(blocked)
}
