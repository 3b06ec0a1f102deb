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
//! Do not compress secrets together with text that an attacker can choose: the compressed length
//! gives them away, even through encryption, and far sooner from level 2.
//!
//! # What every adapter promises
//!
//! For `futures-io`, read `close` for `shutdown`. The decoders of gzip, zlib and DEFLATE are
//! async-compression's, and make none of these promises.
//!
//! ## Delivery
//!
//! - After `flush` the peer can read everything written. A flush with nothing buffered writes
//!   nothing. Without a flush, an encoder holds up to a block.
//! - A reading encoder yields all it has when its source goes pending or fails.
//! - A decoder releases each block once its last byte has arrived and its checksum holds. If a
//!   writing decoder's sink is pending, the block goes out with the next write or flush.
//! - The bytes depend only on the data, the options and the flush points. A reading encoder flushes
//!   wherever its source goes pending, so its bytes can differ with the source's timing.
//!
//! ## The end
//!
//! - `shutdown` ends the frame once, flushes the sink and shuts it down. A later `flush` or
//!   `shutdown` succeeds, and a later write fails with `BrokenPipe`. A `flush` amid a pending
//!   `shutdown` completes it.
//! - Dropping an encoder does not end its frame, so the reader gets an error and never mistakes a
//!   part for the whole.
//! - Nor does a source that ends straight after an error end the frame. A reading encoder then fails
//!   with `UnexpectedEof`, and a `stream` encoder ends.
//! - Input that ends inside a frame, or holds no frame, is `UnexpectedEof`. A writing decoder reports
//!   that from `shutdown`. It flushes its sink and leaves it open.
//! - Concatenated frames decode as one stream, so a reading decoder ends when its source does. With
//!   `multiple_members(false)` it ends with the frame, and leaves what follows unread.
//!
//! ## Polling
//!
//! - A dropped `read` or `write` future loses and repeats nothing.
//! - `Pending` comes only with a waker registered.
//! - A read returns 0 only at the true end, or for an empty buffer.
//! - A slow peer slows the writer, and a slow reader holds the source back.
//! - An adapter yields after about a millisecond of work at any level, so other tasks run and
//!   timeouts fire. Input that produces nothing, such as endless empty frames, counts too.
//! - One poll processes at most 256 KiB or one block. From level 4 a block's match search is spread
//!   over many polls. Any other block, and any short frame, is coded in one.
//! - In a spawned tokio task an adapter yields as `yield_now` does, so timers and sockets are checked
//!   first. That needs the feature `tokio` or `tower`, and the task's own waker. Under any other
//!   waker, such as that of `FuturesUnordered`, it wakes itself at once, and timers wait for up to
//!   61 yields.
//!
//! ## Errors
//!
//! - All good data comes before an error, and no unverified byte is released.
//! - Bytes that cannot begin a frame fail at the first wrong byte of the magic, and a damaged length
//!   fails at its header, even while the connection stays open.
//! - A decoder that has failed keeps failing. A `stream` adapter yields the fault once and then
//!   `None`, and is a `FusedStream`.
//! - An error from the inner value is passed on once. **After a sink's error, discard the output**,
//!   unless you know that the sink lost nothing. tokio's `File` reports a failed write only after it
//!   has dropped the bytes, so a retry would succeed and leave a damaged file.
//!
//! ## Traits
//!
//! - An I/O adapter is `Send`, `Sync` and `Debug` if its inner value is, which need not be `Unpin`.
//! - A writing adapter takes vectored writes, and passes reads through unchanged.
//! - A reading adapter is an `AsyncBufRead`, so `lines` and `copy_buf` need no second buffer. It
//!   passes writes through unchanged.
//!
//! # Tracing
//!
//! The target is `huff`. No span or event holds payload bytes.
//!
//! | what | level | fields |
//! | --- | --- | --- |
//! | span `frame` | debug | `direction`, `method`, `block_size` |
//! | event `block` | trace | `kind`, `bytes_in`, `bytes_out` |
//! | event `failed` | debug | `error` |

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
