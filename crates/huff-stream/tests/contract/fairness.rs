//! A busy adapter in a spawned task must let the runtime see to its sockets. These tests count bytes
//! and polls, and never read the clock.

use std::io::{Cursor, Write};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Waker};

use huff_core::Compressor;
use huff_stream::tokio::{HuffStream, bufread, seek, write};
use huff_stream::{DecodeOptions, Method, Options, futures, stream};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, empty, sink};
use tokio::runtime::{Builder, Runtime};
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};
use tokio_util::io::StreamReader;

use crate::adapters::{reading, reading_encoders, writing_encoders};
use crate::data::{KIB, MIB, text};
use crate::driver::wait;
use crate::wire::Wire;

/// A turn is at most 1 MiB, and tokio may run the busy task once more before the one that it woke.
const MAX_BYTES_BEFORE_SERVED: usize = 3 * MIB;
const LEN: usize = 8 * MIB;

/// An adapter that is always ready, and how to move its next bytes.
enum Busy {
    Reads(Pin<Box<dyn AsyncRead + Send>>),
    /// A reading encoder, whose progress is what it has taken from this source.
    Pulls(Pin<Box<dyn AsyncRead + Send>>, Wire),
    Writes(Pin<Box<dyn AsyncWrite + Send>>),
}

impl Busy {
    async fn run(mut self, progress: &AtomicUsize) {
        let mut buffer = vec![0; 8 * KIB];
        while progress.load(Relaxed) < LEN {
            let total = match &mut self {
                Self::Reads(reader) => {
                    progress.load(Relaxed) + reader.read(&mut buffer).await.unwrap()
                }
                Self::Pulls(reader, source) => {
                    reader.read_u8().await.unwrap();
                    source.state().read
                }
                Self::Writes(writer) => {
                    progress.load(Relaxed) + writer.write(&buffer).await.unwrap()
                }
            };
            progress.store(total, Relaxed);
        }
    }
}

/// The uncompressed bytes that `busy` moves between a socket becoming ready and its task running.
fn bytes_before_served(runtime: &Runtime, busy: Busy) -> usize {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let mut client = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let server = listener.accept().unwrap().0;
    server.set_nonblocking(true).unwrap();
    let probe = server.try_clone().unwrap();
    let progress = Arc::new(AtomicUsize::new(0));
    let served = runtime.spawn(async move {
        let mut server = tokio::net::TcpStream::from_std(server).unwrap();
        let moved = progress.clone();
        // On one worker, this starts only once the read below is waiting.
        let worker = tokio::spawn(async move {
            client.write_all(b"?").unwrap();
            while probe.peek(&mut [0]).is_err() {}
            busy.run(&moved).await;
        });
        server.read_u8().await.unwrap();
        worker.abort();
        progress.load(Relaxed)
    });
    runtime.block_on(served).unwrap()
}

#[test]
fn a_ready_socket_is_served_within_a_few_turns_of_a_spawned_adapter() {
    let zeros = vec![0; LEN];
    let runtimes = [Builder::new_current_thread(), Builder::new_multi_thread()]
        .map(|mut builder| builder.worker_threads(1).enable_io().build().unwrap());
    for (runtime, level) in runtimes.iter().flat_map(|runtime| [1, 2, 9].map(|l| (runtime, l))) {
        let options = Options::default().with_level(level);
        let compressed = Compressor::new(options).compress(&zeros).unwrap();
        let frame = || Wire::source(&compressed);
        let pulls = |new: &dyn Fn(Wire) -> Pin<Box<dyn AsyncRead + Send>>| {
            let source = Wire::source(&zeros);
            Busy::Pulls(new(source.clone()), source)
        };
        let adapters = [
            Busy::Writes(Box::pin(write::HuffEncoder::with_options(sink(), options))),
            Busy::Writes(Box::pin(
                futures::write::HuffEncoder::with_options(Wire::sink(), options).compat_write(),
            )),
            Busy::Writes(Box::pin(HuffStream::with_options(
                empty(),
                options,
                DecodeOptions::default(),
            ))),
            pulls(&|w| Box::pin(bufread::HuffEncoder::with_options(w, options))),
            pulls(&|w| Box::pin(futures::bufread::HuffEncoder::with_options(w, options).compat())),
            pulls(&|w| Box::pin(StreamReader::new(stream::HuffEncoder::with_options(w, options)))),
            Busy::Reads(Box::pin(bufread::HuffDecoder::new(frame()))),
            Busy::Reads(Box::pin(futures::bufread::HuffDecoder::new(frame()).compat())),
            Busy::Reads(Box::pin(StreamReader::new(stream::HuffDecoder::new(frame())))),
            Busy::Reads(Box::pin(HuffStream::new(frame()))),
            Busy::Reads(Box::pin(seek::HuffDecoder::new(Cursor::new(compressed.clone())))),
        ];
        for (number, busy) in adapters.into_iter().enumerate() {
            let moved = bytes_before_served(runtime, busy);
            assert!(moved <= MAX_BYTES_BEFORE_SERVED, "adapter {number}, level {level}: {moved}");
        }
    }
}

#[test]
fn a_slow_method_gets_a_shorter_turn_in_both_directions() {
    let runtime = Builder::new_current_thread().enable_io().build().unwrap();
    let options = Options::default().with_method(Method::Adaptive);
    let compressed = Compressor::new(options).compress(&vec![0; MIB]).unwrap().repeat(LEN / MIB);
    for busy in [
        Busy::Writes(Box::pin(write::HuffEncoder::with_options(sink(), options))),
        Busy::Reads(Box::pin(bufread::HuffDecoder::new(Cursor::new(compressed)))),
    ] {
        assert!(bytes_before_served(&runtime, busy) <= 128 * KIB);
    }
}

/// The second length is a full block, and the first is cut by the end of the data.
#[test]
fn one_block_at_level_9_takes_many_polls_and_comes_out_the_same() {
    const MIN_POLLS: usize = 10;
    let cx = || Context::from_waker(Waker::noop());
    for data in [text(127 * KIB), text(128 * KIB)] {
        writing_encoders(|encoder| {
            if encoder.level.is_slow() && encoder.name != "parallel" {
                let wire = Wire::sink();
                let mut writer = (encoder.new)(wire.clone(), encoder.level.options());
                writer.write_all(&data).unwrap();
                let polls = (1..).find(|_| writer.0.as_mut().poll_shutdown(&mut cx()).is_ready());
                assert!(polls >= Some(MIN_POLLS), "{polls:?}");
                assert!(wire.state().written == encoder.level.compress(&data));
            }
        });
        reading_encoders(|encoder| {
            if encoder.level.is_slow() && encoder.name != "parallel" {
                let mut reader = (encoder.new)(Wire::source(&data), encoder.level.options());
                assert!((0..MIN_POLLS).all(|_| reader.poll(&mut cx(), KIB).is_pending()));
                assert!(reader.read_to_end(KIB) == encoder.level.compress(&data));
            }
        });
    }
}

#[test]
fn a_write_after_a_flush_that_was_dropped_partway_loses_nothing() {
    let data = text(100 * KIB);
    let (first, second) = data.split_at(60 * KIB);
    let options = Options::default().with_level(9);
    let wire = Wire::sink();
    let mut writer =
        crate::adapters::writing(write::HuffEncoder::with_options(wire.clone(), options));
    writer.write_all(first).unwrap();
    assert!(writer.0.as_mut().poll_flush(&mut Context::from_waker(Waker::noop())).is_pending());
    writer.finish(second).unwrap();
    assert!(wire.state().written == crate::data::frame(options, [first, second]));
}

/// Only the blocked task's own waker would ever bring tokio's scheduler back.
#[test]
fn a_second_executor_that_blocks_a_spawned_task_is_woken() {
    let data = text(3 * MIB);
    for mut builder in [Builder::new_current_thread(), Builder::new_multi_thread()] {
        let (runtime, data) = (builder.worker_threads(1).build().unwrap(), data.clone());
        let task = runtime.spawn(async move {
            let mut encoder = write::HuffEncoder::new(Vec::new());
            // The same adapter yields to tokio first.
            encoder.write_all(&data).await.unwrap();
            let mut rest = Box::pin(encoder.write_all(&data));
            wait(|cx| rest.as_mut().poll(cx)).unwrap();
            encoder.shutdown().await.unwrap();
            let mut decoder = reading(bufread::HuffDecoder::new(Cursor::new(encoder.into_inner())));
            assert!(decoder.read_to_end(64 * KIB) == data.repeat(2));
        });
        runtime.block_on(task).unwrap();
    }
}
