//! The other compressors that `--bench` runs, all through async-compression.

use std::pin::Pin;

use async_compression::Level;
use async_compression::tokio::bufread;
use tokio::io::AsyncRead;

/// Wraps bytes in a reader of their coded or decoded form.
pub type Adapter = fn(&[u8]) -> Pin<Box<dyn AsyncRead + '_>>;

pub struct Peer {
    pub name: &'static str,
    pub encoder: Adapter,
    pub decoder: Adapter,
}

pub const PEERS: &[Peer] = &[
    Peer {
        name: "gzip -6",
        encoder: |plain| Box::pin(bufread::GzipEncoder::with_quality(plain, Level::Precise(6))),
        decoder: |coded| Box::pin(bufread::GzipDecoder::new(coded)),
    },
    #[cfg(feature = "c-peers")]
    Peer {
        name: "zstd -1",
        encoder: |plain| Box::pin(bufread::ZstdEncoder::with_quality(plain, Level::Precise(1))),
        decoder: |coded| Box::pin(bufread::ZstdDecoder::new(coded)),
    },
    #[cfg(feature = "c-peers")]
    Peer {
        name: "lz4",
        encoder: |plain| Box::pin(bufread::Lz4Encoder::new(plain)),
        decoder: |coded| Box::pin(bufread::Lz4Decoder::new(coded)),
    },
];
