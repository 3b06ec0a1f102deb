//! Moves a source to a sink through the right adapter of the libraries.
//!
//! This thread reads and writes, with plain blocking calls, while the pool's threads code, and it
//! codes too when it has time. So the three overlap, and no byte is copied just to cross from one
//! thread to another.

mod feed;

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::thread;
use std::time::Duration;

use huff_core::Options;
use huff_stream::internal::OwnThread;
use huff_stream::tokio::{bufread, parallel};
use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader};
use tokio::runtime::{Builder, Runtime};

use crate::files::{Sink, Source};
use feed::Feed;

/// Small enough that input and output both stay in a core's own cache.
const BUFFER_LEN: usize = 256 << 10;
const MIN_BUFFER_LEN: usize = 8 << 10;
/// A shorter file is done before a second thread could help.
const MIN_PARALLEL_LEN: u64 = 512 << 10;
/// How long a quiet pipe may hold back data that other threads have decoded.
const DECODE_PATIENCE: Duration = Duration::from_millis(10);

/// What is set up once, and serves every file.
pub struct Coder {
    /// Never dropped: that would wait for a thread that may be watching a quiet pipe.
    runtime: ManuallyDrop<Runtime>,
    threads: NonZeroUsize,
    buffer: Vec<u8>,
}

impl Coder {
    pub fn new(threads: Option<NonZeroUsize>) -> io::Result<Self> {
        let threads = threads.or_else(|| thread::available_parallelism().ok());
        Ok(Self {
            runtime: ManuallyDrop::new(Builder::new_current_thread().build()?),
            threads: threads.unwrap_or(NonZeroUsize::MIN),
            buffer: vec![0; BUFFER_LEN],
        })
    }

    pub fn compress(
        &mut self,
        source: &mut Source<'_>,
        sink: &mut Sink,
        options: Options,
        flush_interval: Option<Duration>,
    ) -> io::Result<()> {
        let shape = Shape::of(source);
        let feed = Feed::new(source, flush_interval);
        // A read that waits for the next flush would hold up the last one on another thread.
        if self.is_parallel(shape) && (flush_interval.is_none() || shape.len.is_some()) {
            let encoder = parallel::read::HuffEncoder::with_options(feed, options);
            self.lend(encoder.with_threads(self.threads).on_own_thread(), sink)
        } else {
            self.pump(bufread::HuffEncoder::with_options(shape.buffer(feed), options), shape, sink)
        }
    }

    pub fn decompress(&mut self, source: &mut Source<'_>, sink: &mut Sink) -> io::Result<()> {
        let shape = Shape::of(source);
        if self.is_parallel(shape) {
            let decoder =
                parallel::read::HuffDecoder::new(Feed::new(source, Some(DECODE_PATIENCE)));
            self.lend(decoder.with_threads(self.threads).on_own_thread(), sink)
        } else {
            self.pump(bufread::HuffDecoder::new(shape.buffer(Feed::new(source, None))), shape, sink)
        }
    }

    fn is_parallel(&self, shape: Shape) -> bool {
        self.threads.get() > 1 && shape.len.is_none_or(|len| len >= MIN_PARALLEL_LEN)
    }

    /// Writes straight out of the adapter's own buffers.
    fn lend(&self, mut adapter: impl AsyncBufRead + Unpin, sink: &mut Sink) -> io::Result<()> {
        self.runtime.block_on(async {
            loop {
                let output = adapter.fill_buf().await?;
                let len = output.len();
                if len == 0 {
                    return Ok(());
                }
                sink.write_all(output)?;
                adapter.consume(len);
            }
        })
    }

    /// Has the adapter code into the shared buffer. A file's output goes out in large writes, and a
    /// pipe's before the next read can block.
    fn pump(
        &mut self,
        mut adapter: impl AsyncRead + Unpin,
        shape: Shape,
        sink: &mut Sink,
    ) -> io::Result<()> {
        let enough = if shape.len.is_some() { BUFFER_LEN / 2 } else { 1 };
        self.runtime.block_on(async {
            let mut filled = 0;
            loop {
                let result = adapter.read(&mut self.buffer[filled..]).await;
                let len = *result.as_ref().unwrap_or(&0);
                filled += len;
                if filled >= enough || len == 0 {
                    sink.write_all(&self.buffer[..std::mem::take(&mut filled)])?;
                }
                if len == 0 {
                    return result.map(drop);
                }
            }
        })
    }
}

/// What is known of a source in advance.
#[derive(Clone, Copy)]
struct Shape {
    /// The length of a regular file.
    len: Option<u64>,
}

impl Shape {
    fn of(source: &Source<'_>) -> Self {
        Self { len: source.metadata.is_file().then_some(source.metadata.len()) }
    }

    fn buffer<R: AsyncRead>(self, feed: R) -> BufReader<R> {
        let len = self.len.unwrap_or(u64::MAX).clamp(MIN_BUFFER_LEN as u64, BUFFER_LEN as u64);
        BufReader::with_capacity(len as usize, feed)
    }
}

/// Restores `length` bytes from `offset`, or as many as there are.
pub fn range(source: &mut Source<'_>, sink: &mut Sink, offset: u64, length: u64) -> io::Result<()> {
    if !source.is_seekable() {
        let mut decoder = huff_core::io::read::HuffDecoder::new(source);
        io::copy(&mut (&mut decoder).take(offset), &mut io::sink())?;
        return copy(io::BufReader::with_capacity(BUFFER_LEN, decoder.take(length)), sink);
    }
    let mut decoder = huff_core::io::seek::HuffDecoder::new(&source.file);
    decoder.seek(SeekFrom::Start(offset))?;
    copy(decoder.take(length), sink)
}

fn copy(mut from: impl BufRead, sink: &mut Sink) -> io::Result<()> {
    loop {
        let output = from.fill_buf()?;
        let len = output.len();
        if len == 0 {
            return Ok(());
        }
        sink.write_all(output)?;
        from.consume(len);
    }
}
