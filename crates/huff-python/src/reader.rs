//! The decoder under `huff.HuffFile`, which reads from a Python file object.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Mutex;

use huff_core::io::{read, seek};
use pyo3::exceptions::{PyBlockingIOError, PyOSError, PyValueError};
use pyo3::prelude::*;

use crate::buffer::{Input, Output};
use crate::error::io_exception;
use crate::lock::with_lock;
use crate::settings::{Keywords, Settings};

pyo3::import_exception!(io, UnsupportedOperation);

/// Reads the data of the frames in `file`, from its current position to its end.
#[pyclass(module = "huff._huff", frozen)]
pub struct Reader(Mutex<Decoding>);

enum Decoding {
    Seekable(Box<seek::HuffDecoder<PythonFile>>),
    Stream { decoder: Box<read::HuffDecoder<PythonFile>>, position: u64 },
}

#[pymethods]
impl Reader {
    #[new]
    #[pyo3(signature = (file, seekable, **options))]
    fn new(
        file: &Bound<'_, PyAny>,
        seekable: bool,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Self> {
        let settings = Settings::decompression(options)?;
        let file = PythonFile::new(file, seekable)?;
        let decoding = if seekable {
            let decoder = seek::HuffDecoder::with_options(file, settings.options);
            Decoding::Seekable(settings.attach(decoder, seek::HuffDecoder::with_dictionary).into())
        } else {
            let decoder = read::HuffDecoder::with_options(file, settings.options);
            let decoder = settings.attach(decoder, read::HuffDecoder::with_dictionary).into();
            Decoding::Stream { decoder, position: 0 }
        };
        Ok(Self(decoding.into()))
    }

    /// Read at most one block into `buffer`, and return the length. It is 0 at the end.
    fn readinto(&self, buffer: &Bound<'_, PyAny>) -> PyResult<usize> {
        let mut output = Output::new(buffer)?;
        let output = output.as_mut_slice();
        with_lock(buffer.py(), &self.0, |decoding| match decoding {
            Decoding::Seekable(decoder) => decoder.read(output).map_err(io_exception),
            Decoding::Stream { decoder, position } => {
                decoder.read(output).inspect(|&len| *position += len as u64).map_err(io_exception)
            }
        })
    }

    /// Move to a position in the uncompressed data, and return it.
    fn seek(&self, py: Python<'_>, offset: i64, whence: i32) -> PyResult<u64> {
        let to = match (whence, offset.try_into()) {
            (0, Ok(offset)) => SeekFrom::Start(offset),
            (0, Err(_)) => return Err(PyValueError::new_err("negative seek position")),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(PyValueError::new_err(format!("invalid whence: {whence}"))),
        };
        with_lock(py, &self.0, |decoding| match decoding {
            Decoding::Seekable(decoder) => decoder.seek(to).map_err(io_exception),
            Decoding::Stream { .. } => Err(UnsupportedOperation::new_err("the file cannot seek")),
        })
    }

    /// Return the position in the uncompressed data.
    fn tell(&self, py: Python<'_>) -> PyResult<u64> {
        with_lock(py, &self.0, |decoding| match decoding {
            Decoding::Seekable(decoder) => decoder.stream_position().map_err(io_exception),
            Decoding::Stream { position, .. } => Ok(*position),
        })
    }
}

/// A file object whose offset 0 is where it stood at first. Each call takes the GIL.
struct PythonFile {
    file: Py<PyAny>,
    /// `read1` where there is one, since `read` on a pipe waits until it has all that was asked for.
    read_method: &'static str,
    start: u64,
}

impl PythonFile {
    fn new(file: &Bound<'_, PyAny>, seekable: bool) -> PyResult<Self> {
        let start = if seekable { file.call_method0("tell")?.extract()? } else { 0 };
        let read_method = if !seekable && file.hasattr("read1")? { "read1" } else { "read" };
        Ok(Self { file: file.clone().unbind(), read_method, start })
    }

    fn call<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        Python::attach(|py| call(self.file.bind(py))).map_err(io::Error::other)
    }
}

impl Read for PythonFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.call(|file| {
            let chunk = file.call_method1(self.read_method, (buffer.len(),))?;
            if chunk.is_none() {
                return Err(PyBlockingIOError::new_err("the file has no data yet"));
            }
            let chunk = Input::new(&chunk)?;
            let chunk = chunk.as_slice();
            let too_long = || PyOSError::new_err("the file returned more than was asked for");
            buffer.get_mut(..chunk.len()).ok_or_else(too_long)?.copy_from_slice(chunk);
            Ok(chunk.len())
        })
    }
}

impl Seek for PythonFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.call(|file| {
            let arguments: (i128, u8) = match to {
                SeekFrom::Start(offset) => (i128::from(self.start) + i128::from(offset), 0),
                SeekFrom::Current(distance) => (distance.into(), 1),
                SeekFrom::End(distance) => (distance.into(), 2),
            };
            file.call_method1("seek", arguments)?;
            Ok(file.call_method0("tell")?.extract::<u64>()?.saturating_sub(self.start))
        })
    }
}
