//! The adaptive level on each encoder. How well it chooses is simulated beside its source.

use std::ops::RangeInclusive;
use std::task::{Context, Waker};
use std::thread;
use std::time::Instant;

use huff_core::{Compressor, decompress};
use huff_stream::tokio::{HuffStream, bufread, parallel, write};
use huff_stream::{DecodeOptions, Options, futures, stream};
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};
use tokio_util::io::StreamReader;

use crate::adapters::{THREADS, in_runtime, reading, writing};
use crate::data::{KIB, text};
use crate::driver::{Reading, Writing};
use crate::wire::{PACES, Wire};

fn options() -> Options {
    Options::default().with_window(32 * KIB).with_block_size(16 * KIB)
}

fn writers(sink: &Wire, levels: &RangeInclusive<u32>) -> [Writing; 4] {
    macro_rules! new {
        ($new:expr $(, $limits:expr)?) => {
            $new(sink.clone(), options() $(, $limits)?).with_adaptive_level(levels.clone())
        };
    }
    [
        writing(new!(write::HuffEncoder::with_options)),
        writing(new!(futures::write::HuffEncoder::with_options).compat_write()),
        writing(new!(HuffStream::with_options, DecodeOptions::default())),
        writing(new!(parallel::write::HuffEncoder::with_options).with_threads(THREADS)),
    ]
}

fn readers(source: impl Fn() -> Wire, levels: &RangeInclusive<u32>) -> [Reading; 4] {
    macro_rules! new {
        ($new:expr) => {
            $new(source(), options()).with_adaptive_level(levels.clone())
        };
    }
    [
        reading(new!(bufread::HuffEncoder::with_options)),
        reading(new!(futures::bufread::HuffEncoder::with_options).compat()),
        reading(StreamReader::new(new!(stream::HuffEncoder::with_options))),
        reading(new!(parallel::read::HuffEncoder::with_options).with_threads(THREADS)),
    ]
}

fn all_outputs(data: &[u8], levels: &RangeInclusive<u32>, pace: usize) -> Vec<Vec<u8>> {
    let sink = Wire::sink().paced(PACES[pace]);
    let written = writers(&sink, levels).map(|mut writer| {
        writer.finish(data).unwrap();
        sink.state().closes = 0;
        std::mem::take(&mut sink.state().written)
    });
    let readers = readers(|| Wire::source(data).paced(PACES[pace]), levels);
    [written, readers.map(|mut reader| reader.read_to_end(8 * KIB))].concat()
}

#[test]
fn every_encoder_writes_version_2_within_its_range() {
    let data = text(100 * KIB);
    let at = |level| Compressor::new(options().with_level(level)).compress(&data).unwrap().len();
    in_runtime(|| {
        for (levels, pace) in [(1..=9, 0), (1..=9, 3), (1..=1, 0), (9..=9, 0)] {
            for output in all_outputs(&data, &levels, pace) {
                assert!(output.starts_with(b"\xF5HUF\x02") && decompress(&output).unwrap() == data);
                assert!(*levels.end() > 1 || output.len() > at(2));
                assert!(*levels.start() < 9 || output.len() < at(2));
            }
        }
    });
}

/// The sink takes many times as long as the encoder has just taken, so it is the slower side however
/// fast or busy the machine is.
#[test]
fn a_writer_goes_down_while_its_sink_is_idle_and_up_once_that_is_behind() {
    const SLOWDOWN: u32 = 30;
    const MAX_MESSAGES: usize = 2000;
    let message = text(KIB).repeat(4);
    in_runtime(|| {
        for index in 0..4 {
            let sink = Wire::sink();
            let mut writer = writers(&sink, &(1..=2)).into_iter().nth(index).unwrap();
            let mut has_matches = |is_behind: bool| {
                let (before, start) = (sink.state().written.len(), Instant::now());
                sink.move_gate(if is_behind { before } else { usize::MAX });
                writer.write_all(&message).unwrap();
                sink.state().waker = None;
                while is_behind && sink.state().waker.is_none() {
                    let _ = writer.0.as_mut().poll_flush(&mut Context::from_waker(Waker::noop()));
                }
                thread::sleep(SLOWDOWN * start.elapsed());
                sink.move_gate(usize::MAX);
                writer.flush().unwrap();
                sink.state().written.len() - before < message.len() / 3
            };
            assert!((0..MAX_MESSAGES).any(|_| !has_matches(false)), "{index} never went down");
            assert!((0..MAX_MESSAGES).any(|_| has_matches(true)), "{index} never went up");
        }
    });
}
