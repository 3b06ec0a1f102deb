//! `huff.Compressor` and `huff.Decompressor`, which take their input a piece at a time.

use huff_core::Decoder;
use pyo3::exceptions::PyEOFError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::Input;
use crate::encoding::{Encoding, Mode};
use crate::error::exception;
use crate::lock::Lock;
use crate::output::{append, bytes_from};
use crate::settings::{Keywords, Settings};

/// Compresses a stream a piece at a time. Takes the level and options of `compress`.
///
/// After a frame has ended, further data begins a new one. A call that Ctrl-C interrupts has taken a
/// start of its data, and the stream stays valid.
#[pyclass(module = "huff", frozen)]
pub struct Compressor(Lock<Compressing>);

struct Compressing {
    encoding: Encoding,
    /// What an interrupted call had produced, and the next one returns.
    output: Vec<u8>,
}

#[pymethods]
impl Compressor {
    /// Keep buffering.
    #[classattr]
    const CONTINUE: u8 = Mode::Continue as u8;
    /// Emit all data so far, and leave the frame open.
    #[classattr]
    const FLUSH_BLOCK: u8 = Mode::FlushBlock as u8;
    /// End the frame.
    #[classattr]
    const FLUSH_FRAME: u8 = Mode::FlushFrame as u8;

    #[new]
    #[pyo3(signature = (level = None, *, threads = 1, **options))]
    fn new(level: Option<i64>, threads: usize, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        let encoding = Encoding::new(&Settings::compression(level, options)?, threads)?;
        Ok(Self(Lock::new(Compressing { encoding, output: Vec::new() })))
    }

    /// Take in `data`, and return the compressed bytes that are ready, which may be none.
    ///
    /// With `FLUSH_BLOCK` the bytes so far decompress to all data so far. `FLUSH_FRAME` also ends
    /// the frame.
    #[pyo3(signature = (data, mode = 0))]
    fn compress<'py>(&self, data: &Bound<'py, PyAny>, mode: u8) -> PyResult<Bound<'py, PyBytes>> {
        self.encode(data.py(), Input::new(data)?.as_slice(), Mode::new(mode)?)
    }

    /// Return the compressed bytes that are still buffered. By default this ends the frame.
    #[pyo3(signature = (mode = 2))]
    fn flush<'py>(&self, py: Python<'py>, mode: u8) -> PyResult<Bound<'py, PyBytes>> {
        self.encode(py, &[], Mode::of_flush(mode)?)
    }
}

impl Compressor {
    fn encode<'py>(
        &self,
        py: Python<'py>,
        input: &[u8],
        mode: Mode,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let output = self.0.with(py, |Compressing { encoding, output }| {
            encoding
                .run(input, mode, |bytes: &[u8]| append(output, bytes).map(|()| bytes.len()))?;
            Ok(std::mem::take(output))
        })?;
        bytes_from(py, &output)
    }
}

/// Decompresses one frame a piece at a time. Takes the options of `decompress`.
///
/// The frame is complete only once `eof` is true. For several frames, use `decompress` or `open`.
#[pyclass(module = "huff", frozen)]
pub struct Decompressor(Lock<Decoding>);

struct Decoding {
    decoder: Decoder,
    /// Input that was left over. The bytes from `position` on have not been decoded.
    buffered: Vec<u8>,
    position: usize,
}

#[pymethods]
impl Decompressor {
    #[new]
    #[pyo3(signature = (**options))]
    fn new(options: Option<&Keywords<'_>>) -> PyResult<Self> {
        let settings = Settings::decompression(options)?;
        let decoder = settings.attach(
            Decoder::new(settings.options),
            Decoder::with_dictionary,
            Decoder::with_reference,
        );
        Ok(Self(Lock::new(Decoding { decoder, buffered: Vec::new(), position: 0 })))
    }

    /// Take in `data`, and return the verified data that is ready, which may be none.
    ///
    /// If `max_length` is not negative, return at most that much. While `needs_input` is false,
    /// call again with `b""` for the rest.
    #[pyo3(signature = (data, max_length = -1), text_signature = "($self, data, max_length=-1)")]
    fn decompress<'py>(
        &self,
        data: &Bound<'py, PyAny>,
        max_length: isize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (input, max_len) = (Input::new(data)?, max_length.try_into().unwrap_or(usize::MAX));
        let source = input.as_slice();
        let output = self.0.with(data.py(), |decoding| decoding.feed(source, max_len))?;
        bytes_from(data.py(), &output)
    }

    /// Whether the frame has ended, and all of its data has been returned.
    #[getter]
    fn eof(&self, py: Python<'_>) -> PyResult<bool> {
        self.0.with(py, |decoding| Ok(decoding.is_done()))
    }

    /// Whether `decompress` needs more input before it can return more data.
    #[getter]
    fn needs_input(&self, py: Python<'_>) -> PyResult<bool> {
        self.0.with(py, |decoding| {
            let is_drained = decoding.decoder.pending().is_empty() && decoding.rest().is_empty();
            Ok(is_drained && !decoding.is_done())
        })
    }

    /// The bytes that came after the end of the frame.
    #[getter]
    fn unused_data<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let unused = self.0.with(py, |decoding| {
            let mut unused = Vec::new();
            append(&mut unused, if decoding.is_done() { decoding.rest() } else { &[] })?;
            Ok(unused)
        })?;
        bytes_from(py, &unused)
    }
}

impl Decoding {
    fn rest(&self) -> &[u8] {
        &self.buffered[self.position..]
    }

    fn is_done(&self) -> bool {
        self.decoder.at_frame_end() && self.decoder.pending().is_empty()
    }

    fn feed(&mut self, mut input: &[u8], max_len: usize) -> PyResult<Vec<u8>> {
        if self.is_done() {
            return Err(PyEOFError::new_err("the frame has already ended"));
        }
        let mut output = Vec::new();
        let buffered = &self.buffered[self.position..];
        self.position += decode(&mut self.decoder, buffered, &mut output, max_len)?;
        if self.rest().is_empty() {
            input = &input[decode(&mut self.decoder, input, &mut output, max_len)?..];
        }
        // Only once the rest is the smaller part, so that many small reads take linear time.
        if self.position >= self.rest().len() {
            self.buffered.drain(..std::mem::take(&mut self.position));
        }
        append(&mut self.buffered, input)?;
        Ok(output)
    }
}

/// Decodes until `input` or the frame ends, or `output` is full. Returns how much input it took.
fn decode(
    decoder: &mut Decoder,
    input: &[u8],
    output: &mut Vec<u8>,
    max_len: usize,
) -> PyResult<usize> {
    let mut taken = 0;
    loop {
        let len = decoder.pending().len().min(max_len - output.len());
        append(output, &decoder.pending()[..len])?;
        decoder.consume(len);
        if !decoder.pending().is_empty() || decoder.at_frame_end() {
            return Ok(taken);
        }
        // With no input left, this still reports an earlier failure.
        taken += decoder.decode(&input[taken..], &mut []).map_err(exception)?.read;
        if taken == input.len() && decoder.pending().is_empty() {
            return Ok(taken);
        }
    }
}
