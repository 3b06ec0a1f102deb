//! The other compressors that `--bench` runs, all through async-compression.

use std::pin::Pin;

use async_compression::Level;
use async_compression::tokio::bufread;
use tokio::io::AsyncRead;

/// Wraps bytes in a reader of their compressed or decompressed form.
pub type Adapter = fn(&[u8]) -> Pin<Box<dyn AsyncRead + '_>>;

pub struct Peer {
    pub name: &'static str,
    pub encoder: Adapter,
    pub decoder: Adapter,
}

pub const PEERS: &[Peer] = &[
    Peer {
        name: "gzip -6",
        encoder: |data| Box::pin(bufread::GzipEncoder::with_quality(data, Level::Precise(6))),
        decoder: |compressed| Box::pin(bufread::GzipDecoder::new(compressed)),
    },
    #[cfg(feature = "c-peers")]
    Peer {
        name: "zstd -1",
        encoder: |data| Box::pin(bufread::ZstdEncoder::with_quality(data, Level::Precise(1))),
        decoder: |compressed| Box::pin(bufread::ZstdDecoder::new(compressed)),
    },
    #[cfg(feature = "c-peers")]
    Peer {
        name: "lz4",
        encoder: |data| Box::pin(bufread::Lz4Encoder::new(data)),
        decoder: |compressed| Box::pin(bufread::Lz4Decoder::new(compressed)),
    },
];
