//! The coders behind one type, so that all run the same measuring code.

use std::io;
use std::time::Duration;

use async_compression::Level;
use async_compression::tokio::bufread::{GzipDecoder, ZstdDecoder};
use async_compression::tokio::write::{GzipEncoder, ZstdEncoder};
use huff_stream::tokio::{HuffStream, bufread::HuffDecoder, write::HuffEncoder};
use huff_stream::{DecodeOptions, Options};
use tokio::io::{AsyncBufRead, AsyncRead, AsyncReadExt, AsyncWrite, BufReader};
use tokio::runtime::Builder;

/// The size of each write and read in bulk.
pub const CHUNK_LEN: usize = 64 << 10;

pub trait Duplex: AsyncRead + AsyncWrite + Unpin {}

impl<T: AsyncRead + AsyncWrite + Unpin> Duplex for T {}

#[derive(Clone, Copy, PartialEq)]
pub enum Contender {
    /// At this level.
    Huff(u32),
    /// At level 1.
    Zstd,
    /// At its default level, 6.
    Gzip,
}

pub const CONTENDERS: [Contender; 4] =
    [Contender::Huff(1), Contender::Huff(2), Contender::Zstd, Contender::Gzip];

/// A figure for each of [`CONTENDERS`].
pub type Figures = [f64; 4];

pub fn at_level(level: u32) -> Options {
    Options::default().with_level(level)
}

impl Contender {
    pub fn encoder<'a>(
        self,
        sink: impl AsyncWrite + Unpin + 'a,
    ) -> Box<dyn AsyncWrite + Unpin + 'a> {
        match self {
            Self::Huff(level) => Box::new(HuffEncoder::with_options(sink, at_level(level))),
            Self::Zstd => Box::new(ZstdEncoder::with_quality(sink, Level::Precise(1))),
            Self::Gzip => Box::new(GzipEncoder::new(sink)),
        }
    }

    pub fn decoder<'a>(
        self,
        source: impl AsyncBufRead + Unpin + 'a,
    ) -> Box<dyn AsyncRead + Unpin + 'a> {
        match self {
            Self::Huff(_) => Box::new(HuffDecoder::new(source)),
            Self::Zstd => Box::new(ZstdDecoder::new(source)),
            Self::Gzip => Box::new(GzipDecoder::new(source)),
        }
    }

    /// The peers read through a buffer of `buffer_len`. `HuffStream` sizes its own.
    pub fn duplex<'a>(self, socket: impl Duplex + 'a, buffer_len: usize) -> Box<dyn Duplex + 'a> {
        let buffered = |socket| BufReader::with_capacity(buffer_len, socket);
        match self {
            Self::Huff(level) => Box::new(HuffStream::with_options(
                socket,
                at_level(level),
                DecodeOptions::default(),
            )),
            Self::Zstd => {
                let decoder = ZstdDecoder::new(buffered(socket));
                Box::new(ZstdEncoder::with_quality(decoder, Level::Precise(1)))
            }
            Self::Gzip => Box::new(GzipEncoder::new(GzipDecoder::new(buffered(socket)))),
        }
    }

    pub async fn verify(self, compressed: &[u8], raw: &[u8]) -> io::Result<()> {
        let mut restored = Vec::new();
        self.decoder(compressed).read_to_end(&mut restored).await?;
        assert!(restored == raw, "a round trip differs");
        Ok(())
    }

    /// How many of `count` repeats to do. gzip is so much slower that an eighth take as long.
    pub fn repeats(self, count: usize) -> usize {
        if self == Self::Gzip { count.div_ceil(8) } else { count }
    }
}

/// Runs `future` on this thread, in a runtime of its own.
pub fn block_on<T>(future: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    Builder::new_current_thread().enable_all().build()?.block_on(future)
}

pub fn each(mut measure: impl AsyncFnMut(Contender) -> io::Result<f64>) -> io::Result<Figures> {
    let mut figures = Figures::default();
    for (figure, contender) in figures.iter_mut().zip(CONTENDERS) {
        *figure = block_on(measure(contender))?;
    }
    Ok(figures)
}

/// What one repeat of a timed run took.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub seconds: f64,
    /// The bytes that crossed the socket one way.
    pub compressed_len: f64,
}

impl Outcome {
    pub fn mean(time: Duration, compressed_len: usize, repeats: usize) -> Self {
        let repeats = repeats as f64;
        Self {
            seconds: time.as_secs_f64() / repeats,
            compressed_len: compressed_len as f64 / repeats,
        }
    }
}

/// Runs the contenders in turn, and keeps the fastest outcome of each.
pub fn best_of(
    rounds: u32,
    run: impl Fn(Contender) -> io::Result<Outcome>,
) -> io::Result<[Outcome; 4]> {
    let turns = harness::in_turn(CONTENDERS, rounds, |one| run(*one))?;
    let faster = |a: Outcome, b: &Outcome| if a.seconds <= b.seconds { a } else { *b };
    Ok(std::array::from_fn(|one| turns[one].iter().fold(turns[one][0], faster)))
}
