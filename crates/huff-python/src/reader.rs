//! The decoder under `huff.HuffFile`. It reads in order until it is told to seek.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::num::NonZeroUsize;
use std::sync::Arc;

use huff_core::internal::batch::{DecodeSplitter, Splitter};
use huff_core::io::seek::HuffDecoder as SeekingDecoder;
use huff_core::{DecodeOptions, Decoder};
use huff_stream::internal::Feeder;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::buffer::Output;
use crate::error::{file_exception, truncated_file};
use crate::lock::Lock;
use crate::settings::{Keywords, Settings};
use crate::source::Source;

const BUFFER_LEN: usize = 128 << 10;

/// Reads the data of the frames in `file`, from its current position to its end.
#[pyclass(module = "huff._huff", frozen)]
pub struct Reader {
    /// Every `Source` shares this one reference, so the collector can see it without the lock.
    file: Arc<Py<PyAny>>,
    state: Lock<State>,
}

struct State {
    settings: Settings<DecodeOptions>,
    threads: usize,
    source: BufReader<Source>,
    decoding: Decoding,
    position: u64,
}

enum Decoding {
    Serial(Box<Decoder>),
    Threaded(Box<Feeder<DecodeSplitter>>),
    /// The decoder goes by the length that the file had when it was made.
    Seeking {
        decoder: Box<SeekingDecoder<Source>>,
        file_len: u64,
    },
}

#[pymethods]
impl Reader {
    #[new]
    #[pyo3(signature = (file, *, threads = 1, **options))]
    fn new(file: Py<PyAny>, threads: usize, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        let (settings, file) = (Settings::decompression(options)?, Arc::new(file));
        let source = BufReader::with_capacity(BUFFER_LEN, Source::new(Arc::clone(&file)));
        let decoding = Decoding::in_order(&settings, threads);
        let state = Lock::new(State { settings, threads, source, decoding, position: 0 });
        Ok(Self { file, state })
    }

    /// Read some data into `buffer`, and return the length. It is 0 at the end.
    fn readinto(&self, buffer: &Bound<'_, PyAny>) -> PyResult<usize> {
        let mut output = Output::new(buffer)?;
        let output = output.as_mut_slice();
        self.state.with(buffer.py(), |state| {
            let len =
                if output.is_empty() { 0 } else { state.read(output).map_err(file_exception)? };
            state.position += len as u64;
            Ok(len)
        })
    }

    /// Move as near to a position in the uncompressed data as it reaches, and return where that is.
    fn seek(&self, py: Python<'_>, offset: i64, whence: i32) -> PyResult<u64> {
        self.state.with(py, |state| {
            let base = match whence {
                0 => 0,
                1 => state.position,
                2 => state.len().map_err(file_exception)?,
                _ => return Err(PyValueError::new_err(format!("invalid whence: {whence}"))),
            };
            state.seek(base.saturating_add_signed(offset)).map_err(file_exception)?;
            Ok(state.position)
        })
    }

    /// Return the position in the uncompressed data.
    fn tell(&self, py: Python<'_>) -> PyResult<u64> {
        self.state.with(py, |state| Ok(state.position))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&*self.file)
    }
}

impl Decoding {
    fn in_order(settings: &Settings<DecodeOptions>, threads: usize) -> Self {
        if threads == 1 {
            let decoder = Decoder::new(settings.options);
            return Self::Serial(
                settings.attach(decoder, Decoder::with_dictionary, Decoder::with_reference).into(),
            );
        }
        let mut splitter = DecodeSplitter::from(settings.options);
        settings.dictionary.iter().for_each(|each| splitter.add_dictionary(each));
        settings.reference.iter().for_each(|each| splitter.set_reference(each));
        Self::Threaded(Feeder::new(splitter, NonZeroUsize::new(threads)).into())
    }
}

impl State {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        match &mut self.decoding {
            Decoding::Serial(decoder) => read_serial(decoder, &mut self.source, output),
            Decoding::Threaded(feeder) => read_threaded(feeder, &mut self.source, output),
            Decoding::Seeking { decoder, .. } => {
                let position = self.position;
                // A failed seek may have left the decoder elsewhere.
                if decoder.stream_position()? == position {
                    match decoder.read(output) {
                        Ok(0) => {}
                        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {}
                        result => return result,
                    }
                }
                let decoder = self.up_to_date()?;
                decoder.seek(SeekFrom::Start(position))?;
                decoder.read(output)
            }
        }
    }

    /// The length of all the data.
    fn len(&mut self) -> io::Result<u64> {
        self.up_to_date()?.seek(SeekFrom::End(0))
    }

    fn seek(&mut self, target: u64) -> io::Result<()> {
        if target == self.position {
            return Ok(());
        }
        if target == 0 {
            self.source.rewind()?;
            (self.decoding, self.position) = (Decoding::in_order(&self.settings, self.threads), 0);
            return Ok(());
        }
        let decoder = match &mut self.decoding {
            Decoding::Seeking { decoder, .. } => decoder,
            _ => self.up_to_date()?,
        };
        decoder.seek(SeekFrom::Start(target))?;
        self.position = match decoder.fill_buf() {
            Ok([]) => target.min(self.len()?),
            Err(error) if error.kind() == ErrorKind::Other => return Err(error),
            // A fault in the data is for the next read to report.
            _ => target,
        };
        Ok(())
    }

    /// A seeking decoder that knows of all that the file holds now.
    fn up_to_date(&mut self) -> io::Result<&mut SeekingDecoder<Source>> {
        let mut source = self.source.get_mut().for_seeking()?;
        let len = source.seek(SeekFrom::End(0))?;
        if !matches!(self.decoding, Decoding::Seeking { file_len, .. } if file_len == len) {
            let decoder = SeekingDecoder::with_options(source, self.settings.options);
            let decoder = self
                .settings
                .attach(decoder, SeekingDecoder::with_dictionary, SeekingDecoder::with_reference)
                .into();
            self.decoding = Decoding::Seeking { decoder, file_len: len };
        }
        let Decoding::Seeking { decoder, .. } = &mut self.decoding else { unreachable!() };
        // This tells the decoder that the file has moved.
        decoder.get_mut();
        Ok(decoder)
    }
}

/// The end of the file is never final, since a writer may yet add to it.
fn read_serial(
    decoder: &mut Decoder,
    source: &mut impl BufRead,
    output: &mut [u8],
) -> io::Result<usize> {
    let mut written = decoder.decode(&[], output)?.written;
    while written == 0 {
        let progress = match source.fill_buf()? {
            [] if decoder.at_frame_end() => break,
            [] => return Err(io::Error::other(truncated_file(decoder.total_in()))),
            input => decoder.decode(input, output)?,
        };
        source.consume(progress.read);
        written = progress.written;
    }
    Ok(written)
}

fn read_threaded(
    feeder: &mut Feeder<DecodeSplitter>,
    source: &mut impl BufRead,
    output: &mut [u8],
) -> io::Result<usize> {
    loop {
        let is_open = feeder.splitter().is_open();
        let len = feeder.output(!is_open)?.read(output)?;
        feeder.consume(len);
        if len > 0 || !is_open {
            return Ok(len);
        }
        match source.fill_buf()? {
            [] => feeder.splitter().finish(),
            input => {
                let len = feeder.push(input);
                source.consume(len);
            }
        }
    }
}
