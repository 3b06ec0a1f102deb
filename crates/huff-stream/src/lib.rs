//! Streaming Huffman compression for async Rust, at gigabytes per second.
//!
//! ```
//! # #[cfg(feature = "tokio")]
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! use huff_stream::tokio::{bufread::HuffDecoder, write::HuffEncoder};
//! use tokio::io::AsyncWriteExt;
//!
//! let raw = b"how much wood would a woodchuck chuck".repeat(100);
//! let mut encoder = HuffEncoder::new(Vec::new());
//! tokio::io::copy(&mut &raw[..], &mut encoder).await?;
//! encoder.shutdown().await?;
//!
//! let compressed = encoder.into_inner();
//! let mut restored = Vec::new();
//! tokio::io::copy(&mut HuffDecoder::new(&compressed[..]), &mut restored).await?;
//! assert_eq!(restored, raw);
//! # Ok(()) }
//! # #[cfg(not(feature = "tokio"))]
//! # fn main() {}
//! ```
//!
//! # Which type to pick
//!
//! | you have | use | feature |
//! | --- | --- | --- |
//! | a tokio `AsyncWrite` | `tokio::write::{HuffEncoder, HuffDecoder}` | `tokio` (default) |
//! | a tokio `AsyncBufRead` | `tokio::bufread::{HuffEncoder, HuffDecoder}` | `tokio` |
//! | a socket, both ways | `tokio::HuffStream` | `tokio` |
//! | a compressed file to seek in | `tokio::seek` | `tokio` |
//! | a file, by its path | `tokio::fs::{compress, decompress}` | `fs` |
//! | a log to append to, or to follow | `tokio::log::{Appender, Follower}` | `fs` |
//! | bulk data and cores to spare | `tokio::parallel::{read, write}` | `parallel` |
//! | messages, with `Framed` | `codec::HuffCodec` | `tokio-util-07` |
//! | an HTTP server or client | `http::{ServerLayer, ClientLayer}` | `tower` |
//! | any `Stream` of `Bytes` | `stream::{HuffEncoder, HuffDecoder}` | `stream` |
//! | smol or another executor | `futures::{write, bufread}` | `futures-io` |
//! | a driver of `EncodeV2` and `DecodeV2` | `compression_codecs` | `compression-codecs-04` |
//! | a reader that needs gzip, zlib or DEFLATE | `tokio::write::GzipEncoder` and its kin, or any encoder with a [`Format`] | `gzip` |
//! | a slice, or blocking I/O | the `huff-core` crate | |
//!
//! By default all of them write and read the same format. A stream's faults come as an `io::Error` that wraps
//! an [`Error`].
//!
//! # Which level to pick
//!
//! `new` gives level 1, which is Huffman coding alone: the fastest, and right for numbers and other
//! data without repeats. For logs, JSON and text, `with_quality(inner, Level::Precise(2))` is
//! several times smaller. See [`Level`]. [`Options`] has the other settings of an encoder, and
//! [`DecodeOptions`] limits what a decoder accepts. `with_adaptive_level` lets the speed of the
//! sink choose the level, and `with_dictionary` makes small messages smaller.
//!
//! # What every adapter promises
//!
//! - After `flush` the peer can read everything written. A reading encoder yields what it has when
//!   its source goes pending, and a decoder yields each block without waiting for the next.
//! - `shutdown` ends the frame and flushes the sink. A stream that stops anywhere else is an error
//!   to its decoder.
//! - A dropped `read` or `write` future loses and repeats nothing.
//! - Only verified data is released, and all good data comes before an error.
//! - Buffers are bounded, and a busy adapter yields after about a millisecond of work at any level,
//!   so other tasks run and timeouts fire. Under tokio, that needs the feature `tokio` or `tower`.
//!
//! Do not compress secrets together with text that an attacker can choose: the compressed length
//! gives them away, even through encryption, and far sooner from level 2.

#[cfg(any(feature = "tokio", feature = "futures-io", feature = "stream"))]
mod adaptive;
#[cfg(feature = "tokio-util-07")]
pub mod codec;
#[cfg(feature = "compression-codecs-04")]
pub mod compression_codecs;
#[cfg(feature = "parallel")]
mod engine;
#[cfg(feature = "futures-io")]
pub mod futures;
#[cfg(any(feature = "tokio", feature = "futures-io", feature = "stream"))]
mod generic;
#[cfg(feature = "tower")]
pub mod http;
#[cfg(feature = "fs")]
#[doc(hidden)]
pub mod internal;
#[cfg(any(feature = "tokio", feature = "tokio-util-07", feature = "tower"))]
mod network;
#[cfg(feature = "stream")]
pub mod stream;
#[cfg(feature = "tokio")]
pub mod tokio;

pub use huff_core::{
    DecodeOptions, Dictionary, Error, Filter, Format, Layout, Level, Method, Options,
    ParseLayoutError, Reference,
};
