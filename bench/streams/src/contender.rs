//! huff and zstd behind one trait, so that both run the same measuring code.

use std::io;

use async_compression::Level;
use async_compression::tokio::{bufread::ZstdDecoder, write::ZstdEncoder};
use huff_stream::tokio::{HuffStream, bufread::HuffDecoder, write::HuffEncoder};
use tokio::io::{AsyncBufRead, AsyncRead, AsyncReadExt, AsyncWrite, BufReader};
use tokio::runtime::Builder;

/// The size of each write and read in bulk.
pub const CHUNK_LEN: usize = 64 << 10;

pub trait Contender {
    fn encoder(sink: impl AsyncWrite + Unpin) -> impl AsyncWrite + Unpin;

    fn decoder(source: impl AsyncBufRead + Unpin) -> impl AsyncRead + Unpin;

    fn duplex(socket: impl AsyncRead + AsyncWrite + Unpin) -> impl AsyncRead + AsyncWrite + Unpin;
}

pub struct Huff;

impl Contender for Huff {
    fn encoder(sink: impl AsyncWrite + Unpin) -> impl AsyncWrite + Unpin {
        HuffEncoder::new(sink)
    }

    fn decoder(source: impl AsyncBufRead + Unpin) -> impl AsyncRead + Unpin {
        HuffDecoder::new(source)
    }

    fn duplex(socket: impl AsyncRead + AsyncWrite + Unpin) -> impl AsyncRead + AsyncWrite + Unpin {
        HuffStream::new(socket)
    }
}

pub struct Zstd;

impl Contender for Zstd {
    fn encoder(sink: impl AsyncWrite + Unpin) -> impl AsyncWrite + Unpin {
        ZstdEncoder::with_quality(sink, Level::Precise(1))
    }

    fn decoder(source: impl AsyncBufRead + Unpin) -> impl AsyncRead + Unpin {
        ZstdDecoder::new(source)
    }

    /// The read buffer is as large as `HuffStream`'s grows.
    fn duplex(socket: impl AsyncRead + AsyncWrite + Unpin) -> impl AsyncRead + AsyncWrite + Unpin {
        let decoder = ZstdDecoder::new(BufReader::with_capacity(2 * CHUNK_LEN, socket));
        ZstdEncoder::with_quality(decoder, Level::Precise(1))
    }
}

/// Runs `future` on this thread, in a runtime of its own.
pub fn block_on<T>(future: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    Builder::new_current_thread().enable_io().build()?.block_on(future)
}

pub async fn verify<C: Contender>(coded: &[u8], plain: &[u8]) -> io::Result<()> {
    let mut restored = Vec::new();
    C::decoder(coded).read_to_end(&mut restored).await?;
    assert!(restored == plain, "a round trip differs");
    Ok(())
}
