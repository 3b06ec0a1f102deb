//! Compresses a stream into a sink, on one thread or several.

use std::num::NonZeroUsize;

use huff_core::internal::batch::{EncodeSplitter, Splitter};
use huff_core::{Encoder, Options};
use huff_stream::internal::Feeder;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::error::{exception, io_exception};
use crate::settings::Settings;
use crate::signals::Signals;

/// What follows a piece of input. The numbers are those of `compression.zstd`.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Continue = 0,
    FlushBlock = 1,
    FlushFrame = 2,
}

impl Mode {
    pub fn new(number: u8) -> PyResult<Self> {
        let modes = [Self::Continue, Self::FlushBlock, Self::FlushFrame];
        let mode = modes.into_iter().find(|&mode| mode as u8 == number);
        mode.ok_or_else(|| PyValueError::new_err(format!("{number} is not a mode")))
    }

    pub fn of_flush(number: u8) -> PyResult<Self> {
        let mode = Self::new(number).ok().filter(|&mode| mode != Self::Continue);
        mode.ok_or_else(|| PyValueError::new_err("the mode must be FLUSH_BLOCK or FLUSH_FRAME"))
    }
}

/// Takes some of the bytes that it is given, and returns their number.
pub trait Sink: FnMut(&[u8]) -> PyResult<usize> {}
impl<F: FnMut(&[u8]) -> PyResult<usize>> Sink for F {}

pub struct Encoding {
    coder: Coder,
    /// The frame has ended, but some of it has not reached a sink.
    is_ending: bool,
    /// The uncompressed bytes of all frames so far.
    pub taken: u64,
}

enum Coder {
    Serial(Box<Encoder>),
    Threaded(Box<Feeder<EncodeSplitter>>),
}

impl Encoding {
    pub fn new(settings: &Settings<Options>, threads: usize) -> PyResult<Self> {
        // Only an encoder can tell whether the options take the dictionary.
        let mut encoder = settings.attach(
            Encoder::new(settings.options),
            Encoder::with_dictionary,
            Encoder::with_reference,
        );
        encoder.flush().map_err(exception)?;
        let coder = if threads == 1 {
            Coder::Serial(encoder.into())
        } else {
            let mut splitter = EncodeSplitter::from(settings.options);
            settings.dictionary.iter().for_each(|each| splitter.set_dictionary(each));
            settings.reference.iter().for_each(|each| splitter.set_reference(each));
            Coder::Threaded(Feeder::new(splitter, NonZeroUsize::new(threads)).into())
        };
        Ok(Self { coder, is_ending: false, taken: 0 })
    }

    /// Compresses `input`, and gives `sink` whatever is ready.
    ///
    /// If the sink or a signal handler raises, only a start of `input` has been taken. No output is
    /// lost, so later calls go on with a valid stream.
    pub fn run(&mut self, mut input: &[u8], mode: Mode, mut sink: impl Sink) -> PyResult<()> {
        let mut signals = Signals::new();
        if self.is_ending {
            self.deliver(true, &mut sink, &mut signals)?;
        }
        while !input.is_empty() {
            let len = match &mut self.coder {
                Coder::Serial(encoder) => encoder.encode(input, &mut []).map_err(exception)?.read,
                Coder::Threaded(feeder) => feeder.push(input),
            };
            self.taken += len as u64;
            input = &input[len..];
            self.deliver(false, &mut sink, &mut signals)?;
        }
        match (&mut self.coder, mode) {
            (_, Mode::Continue) => return Ok(()),
            (Coder::Serial(encoder), Mode::FlushBlock) => encoder.flush().map_err(exception)?,
            (Coder::Serial(encoder), Mode::FlushFrame) => encoder.finish().map_err(exception)?,
            (Coder::Threaded(feeder), Mode::FlushBlock) => feeder.splitter().flush(),
            (Coder::Threaded(feeder), Mode::FlushFrame) => feeder.splitter().finish(),
        }
        self.is_ending = mode == Mode::FlushFrame;
        self.deliver(true, &mut sink, &mut signals)
    }

    /// Gives `sink` the output that is ready, or all of it if that `is_due`.
    fn deliver(
        &mut self,
        is_due: bool,
        sink: &mut impl Sink,
        signals: &mut Signals,
    ) -> PyResult<()> {
        loop {
            signals.check()?;
            match &mut self.coder {
                Coder::Serial(encoder) => match encoder.pending() {
                    [] => break,
                    ready => encoder.consume(sink(ready)?),
                },
                Coder::Threaded(feeder) => match feeder.output(is_due).map_err(io_exception)? {
                    [] => break,
                    ready => sink(ready).map(|len| feeder.consume(len))?,
                },
            }
        }
        match (&mut self.coder, std::mem::take(&mut self.is_ending)) {
            (Coder::Serial(encoder), true) => encoder.reset(),
            (Coder::Threaded(feeder), true) => feeder.splitter().reset(),
            (_, false) => {}
        }
        Ok(())
    }
}
