//! Huffman compression at gigabytes per second, in checksummed frames.
//!
//! ```
//! let data = b"how much wood would a woodchuck chuck".repeat(100);
//! let compressed = huff_core::compress(&data);
//! assert!(compressed.len() < data.len() / 2);
//! assert_eq!(huff_core::decompress(&compressed)?, data);
//! # Ok::<(), huff_core::Error>(())
//! ```
//!
//! # Which type to pick
//!
//! | you have | use |
//! | --- | --- |
//! | a slice | [`compress`], [`decompress`] |
//! | many slices, your own buffers, or options | [`Compressor`], [`Decompressor`] |
//! | a `Read` or a `Write` | [`io::read`], [`io::write`] |
//! | a `BufRead`, or a frame amid other data | [`io::bufread`] |
//! | a compressed file to seek in or list | [`io::seek`] |
//! | a log to append to, or to follow | [`io::log`] |
//! | an old version of the data | [`Reference`], with any of the above |
//! | a damaged file | [`io::salvage`] |
//! | weights, and want a code, its tree or its analysis | [`code`] |
//! | tokio or futures | the `huff-stream` crate |
//! | another runtime | the state machines [`Encoder`] and [`Decoder`] |
//!
//! All of them write and read the same format. [`Options`] configures an encoder, and
//! [`DecodeOptions`] limits what a decoder accepts.
//!
//! # Which level to pick
//!
//! The default is level 1, which is Huffman coding alone, and the fastest. Level 2 also finds
//! repeats and numeric records, as logs, JSON and text need, and the levels up to 9 search harder.
//! See [`Options::with_level`].

mod arch;
mod block;
mod bypass;
pub mod code;
mod deflate;
mod dictionary;
mod error;
mod format;
mod frame;
#[doc(hidden)]
pub mod internal;
pub mod io;
mod level;
mod log;
mod lz;
mod method;
mod oneshot;
mod options;
mod reference;
mod salvage;
mod seek;
mod sequence;
mod train;

pub use arch::kernel_tier;
pub use block::Filter;
pub use block::records::{Layout, ParseLayoutError};
pub use dictionary::Dictionary;
pub use error::Error;
pub use format::Format;
pub use frame::{Decoder, Encoder, Progress};
pub use level::Level;
pub use method::Method;
pub use oneshot::{
    Compressor, Decompressor, compress, decompress, decompressed_len, max_compressed_len,
};
pub use options::{DecodeOptions, Options};
pub use reference::Reference;
